//! Turns stored pixels into heights: picks the channel, finds the voids, and applies the scale.

use super::element::Element;
use super::raster::{COLORED, Raster, VOID};
use super::{ByteOrder, Decoded, HeightEncoding, Input};
use crate::error::brief;
use crate::range::Range;
use crate::warning::Warning;

/// The channel that mixes red, green and blue as they are stored, and their weights in Rec. 709.
pub(super) const LUMINANCE: &str = "luminance";
pub(super) const LUMINANCE_WEIGHTS: [f64; 3] = [0.2126, 0.7152, 0.0722];

/// What tools mark a void with.
const USUAL_VOIDS: [f64; 9] =
    [-999999.0, -99999.0, -32768.0, -32767.0, -10000.0, -9999.0, -999.0, 32767.0, 65535.0];

/// How a file stores its pixels.
#[derive(Clone)]
pub(super) struct Storage {
    pub size: [u32; 2],
    pub element: Element,
    pub order: ByteOrder,
    pub channels: usize,
    /// Whether the first three channels are red, green and blue.
    pub is_rgb: bool,
    pub alpha: Option<Alpha>,
    /// The samples that the file says are voids.
    pub nodata: Vec<f64>,
    pub meaning: Meaning,
}

#[derive(Clone, Copy)]
pub(super) struct Alpha {
    pub channel: usize,
    /// Whether a clear pixel is a void. In a painting, it may hide a height that is meant.
    pub is_mask: bool,
}

/// The height that a sample stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// The sample's share of the largest integer of `bits` bits, or if inverted, 1 less that share.
    Share { bits: u32, is_inverted: bool },
    /// `sample * scale + offset`.
    Scaled { scale: f64, offset: f64 },
}

impl Storage {
    /// One little-endian channel with no voids. Unsigned integers of 8 and 16 bits span 0 to 1.
    pub fn new(size: [u32; 2], element: Element, input: &Input) -> Decoded<Self> {
        input.check_size(size)?;
        Ok(Self {
            size,
            element,
            order: ByteOrder::Little,
            channels: 1,
            is_rgb: false,
            alpha: None,
            nodata: Vec::new(),
            meaning: match element {
                Element::U8 => Meaning::Share { bits: 8, is_inverted: false },
                Element::U16 => Meaning::Share { bits: 16, is_inverted: false },
                _ => Meaning::Scaled { scale: 1.0, offset: 0.0 },
            },
        })
    }

    /// Sets the channels to grey or RGB, either of which may have alpha after it.
    pub fn with_channels(self, channels: usize, is_mask: bool) -> Self {
        let alpha = matches!(channels, 2 | 4).then(|| Alpha { channel: channels - 1, is_mask });
        Self { channels, is_rgb: channels >= 3, alpha, ..self }
    }

    /// The bytes in all the pixels.
    pub fn length(&self) -> u64 {
        u64::from(self.size[0])
            * u64::from(self.size[1])
            * (self.channels * self.element.bytes()) as u64
    }

    /// The channel that the user named, or the first. A grey picture's red, green and blue are its grey.
    pub fn channel(&self, input: &Input) -> Decoded<usize> {
        let Some(name) = &input.channel else { return Ok(0) };
        let is_grey = self.channels == 1 + usize::from(self.alpha.is_some());
        let colors = [("red", 0), ("green", 1), ("blue", 2), (LUMINANCE, 0)].into_iter();
        let colors = colors.filter(|_| self.is_rgb || is_grey);
        let fourth = (self.is_rgb && self.channels == 4).then_some(3);
        let alpha = self.alpha.map(|it| it.channel).or(fourth).map(|it| ("alpha", it));
        let names: Vec<(&str, usize)> =
            colors.map(|(name, it)| (name, if is_grey { 0 } else { it })).chain(alpha).collect();
        let wanted = name.trim().to_lowercase();
        let is_it = |name: &str| wanted == name || (wanted == name[..1] && name != LUMINANCE);
        let named = names.iter().find(|it| is_it(it.0)).map(|it| it.1);
        let numbered = wanted.parse().ok().filter(|number| (1..=self.channels).contains(number));
        named.or(numbered.map(|number| number - 1)).ok_or_else(|| {
            let names: String = names.iter().map(|it| format!("{}, ", it.0)).collect();
            format!("it has no channel `{name}`: choose from {names}1 to {}", self.channels).into()
        })
    }

    /// Reads all the pixels at once.
    pub fn read(self, bytes: &[u8], input: &Input) -> Decoded<Raster> {
        let mut reader = PixelReader::new(self, input)?;
        reader.push_bytes(bytes);
        reader.finish()
    }
}

/// Takes pixels in row order. It holds only what has arrived, whatever size the file claims.
pub(super) struct PixelReader<'a> {
    storage: Storage,
    input: &'a Input,
    channel: usize,
    is_luminance: bool,
    heights: Vec<f32>,
    ends: Ends,
    /// The place of each clear pixel that the file does not call a void.
    clear: Vec<u32>,
    /// Whether a channel that was passed over differs from the one that was read.
    has_rival: bool,
}

impl<'a> PixelReader<'a> {
    pub fn new(storage: Storage, input: &'a Input) -> Decoded<Self> {
        if input.encoding.is_some() && !(storage.is_rgb && storage.element == Element::U8) {
            return Err("--encoding needs red, green and blue of 8 bits each".into());
        }
        if input.encoding.is_some() && input.channel.is_some() {
            return Err("--encoding reads three channels, so it cannot go with --channel".into());
        }
        let channel = storage.channel(input)?;
        let is_luminance = storage.is_rgb && input.wants(LUMINANCE);
        Ok(Self {
            storage,
            input,
            channel,
            is_luminance,
            heights: Vec::new(),
            ends: Ends::new(),
            clear: Vec::new(),
            has_rival: false,
        })
    }

    pub fn push_bytes(&mut self, bytes: &[u8]) {
        let Storage { element, order, channels, .. } = self.storage;
        self.heights.reserve(bytes.len() / element.bytes() / channels);
        for run in bytes.chunks(4096 * channels * element.bytes()) {
            element.numbers(run, order).chunks_exact(channels).for_each(|pixel| self.push(pixel));
        }
    }

    #[inline]
    pub fn push(&mut self, pixel: &[f64]) {
        let height = self.height(pixel);
        self.heights.push(height);
    }

    #[inline]
    fn height(&mut self, pixel: &[f64]) -> f32 {
        let Storage { element, alpha, ref nodata, .. } = self.storage;
        let alpha = alpha.filter(|alpha| alpha.channel != self.channel);
        let is_clear = alpha.is_some_and(|alpha| pixel[alpha.channel] == 0.0);
        let is_void = |sample: f64| {
            nodata.iter().chain(&self.input.nodata).any(|&it| element.is_nodata(sample, it))
        };
        if let Some(encoding) = self.input.encoding {
            let height = unpacked(encoding, pixel);
            let is_named = self.input.nodata.is_some_and(|it| it as f32 == height as f32);
            if is_clear || is_named || pixel[..3].iter().all(|part| nodata.contains(part)) {
                return VOID;
            }
            self.ends.add(height);
            return height as f32;
        }

        let sample = match (self.is_luminance, LUMINANCE_WEIGHTS) {
            // As differences from green, so that a grey stays exactly what it is.
            (true, [red, _, blue]) => {
                pixel[1] + red * (pixel[0] - pixel[1]) + blue * (pixel[2] - pixel[1])
            }
            (false, _) => pixel[self.channel],
        };
        if is_void(sample) || (is_clear && alpha.is_some_and(|alpha| alpha.is_mask)) {
            return VOID;
        }
        if sample.is_nan() {
            return f32::NAN;
        }
        if pixel.len() > 1 && self.input.channel.is_none() {
            self.clear.extend(is_clear.then_some(self.heights.len() as u32));
            let differs = |k: usize| pixel[k] != sample && alpha.is_none_or(|it| it.channel != k);
            if self.storage.is_rgb && (1..3).any(differs) {
                return COLORED;
            }
            self.has_rival |= (1..pixel.len()).any(differs);
        }
        if !is_clear {
            self.ends.add(sample);
        }
        self.meant(sample)
    }

    #[inline]
    fn meant(&self, sample: f64) -> f32 {
        match self.storage.meaning {
            Meaning::Scaled { scale, offset } => (sample * scale + offset) as f32,
            Meaning::Share { bits, is_inverted } => {
                let top = f64::from((1 << bits) - 1);
                (if is_inverted { top - sample } else { sample } / top) as f32
            }
        }
    }

    pub fn finish(mut self) -> Decoded<Raster> {
        let bits = match (self.storage.meaning, self.input.encoding) {
            (Meaning::Share { bits, .. }, None) => Some(bits),
            _ => None,
        };
        // An image is a mask as often as it is ground, and a mask has no voids.
        if !self.input.is_image {
            self.void_clear_pixels()?;
            self.void_outlier(bits)?;
        }
        let others = || (2..=self.storage.channels).map(|number| number.to_string()).collect();
        let warnings = [
            self.has_rival
                .then(|| Warning::GuessedChannel { channel: "1".into(), others: others() }),
            (self.input.is_image && !self.clear.is_empty())
                .then_some(Warning::Transparent { pixels: self.clear.len() as u64 }),
        ];
        let warnings = warnings.into_iter().flatten().collect();
        Ok(Raster { size: self.storage.size, heights: self.heights, bits, place: None, warnings })
    }

    /// Clear pixels that all have one colour have no heights. If every pixel is clear, alpha is unused.
    fn void_clear_pixels(&mut self) -> Decoded<()> {
        let bits = |&index: &u32| self.heights[index as usize].to_bits();
        let is_blank = self.clear.iter().all(|it| bits(it) == bits(&self.clear[0]));
        match self.input.voids {
            _ if self.clear.len() == self.heights.len() => {}
            Some(false) => {}
            None if !is_blank => {
                return Err(format!(
                    "{} pixels are clear, and yet have heights: give --voids yes to fill them, or \
                     --voids no to read them",
                    self.clear.len()
                )
                .into());
            }
            _ => self.clear.iter().for_each(|&index| self.heights[index as usize] = VOID),
        }
        Ok(())
    }

    /// A value far under all the others is a void if it is one of the usual marks.
    fn void_outlier(&mut self, bits: Option<u32>) -> Decoded<()> {
        let outlier = self.ends.outlier().filter(|_| bits.is_none_or(|bits| bits > 8));
        let Some(value) = outlier.filter(|_| self.input.voids != Some(false)) else {
            return Ok(());
        };
        if self.input.voids.is_none() && !(value < 0.0 && USUAL_VOIDS.contains(&value)) {
            return Err(format!(
                "the value {} lies far from all the others: give --voids yes if it marks a void, or \
                 --voids no if it is a height",
                brief(value)
            )
            .into());
        }
        let marked = if self.input.encoding.is_some() { value as f32 } else { self.meant(value) };
        self.heights.iter_mut().filter(|it| **it == marked).for_each(|it| *it = VOID);
        Ok(())
    }
}

fn unpacked(encoding: HeightEncoding, pixel: &[f64]) -> f64 {
    let number = 65536.0 * pixel[0] + 256.0 * pixel[1] + pixel[2];
    match encoding {
        HeightEncoding::Terrarium => number / 256.0 - 32768.0,
        HeightEncoding::TerrainRgb => (number - 100_000.0) / 10.0,
    }
}

/// The two lowest distinct samples and the two highest, the most extreme first.
struct Ends {
    low: [f64; 2],
    high: [f64; 2],
}

impl Ends {
    fn new() -> Self {
        Self { low: [f64::INFINITY; 2], high: [f64::NEG_INFINITY; 2] }
    }

    #[inline]
    fn add(&mut self, sample: f64) {
        if sample < self.low[1] && sample != self.low[0] {
            self.low = [sample.min(self.low[0]), sample.max(self.low[0])];
        }
        if sample > self.high[1] && sample != self.high[0] {
            self.high = [sample.max(self.high[0]), sample.min(self.high[0])];
        }
    }

    /// A value so far from all the others that it is likelier a void than a height.
    fn outlier(&self) -> Option<f64> {
        let Self { low, high } = *self;
        let ends = [(low, Range::new(low[1], high[0])), (high, Range::new(low[0], high[1]))];
        let outlier = ends.into_iter().find(|([end, next], others)| {
            let widths = if USUAL_VOIDS.contains(end) { 1.0 } else { 100.0 };
            others.width() > 0.0 && (end - next).abs() > widths * others.width()
        });
        outlier.map(|([end, _], _)| end)
    }
}
