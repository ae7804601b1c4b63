//! Reads the finished ground for a map's surface nodes: its height, slope, curvature and occlusion.

pub(crate) mod coarse;

use bytemuck::{Pod, Zeroable};

use super::encoding::{Encoding, Levels, Texel};
use super::{Post, Sample};
use crate::graph::surface::{Quantity, RINGS, Surface, Tap};
use coarse::CoarseRows;

/// The pixels of a row that are worked on together, so that their sums stay in cache.
const STRIP: usize = 512;

/// The uniform of `shaders/post/surface.wgsl`, which describes the fields.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SurfaceParameters {
    pub whole: [u32; 2],
    pub start: [u32; 2],
    pub size: [u32; 2],
    pub corner: [u32; 2],
    pub wraps: u32,
    pub plane: u32,
    pub planes: u32,
    pub sea: f32,
    pub floor: f32,
    pub steepness: f32,
    pub low: f32,
    pub scale: f32,
    pub base: f32,
    pub least: f32,
    pub most: f32,
    pub shore: f32,
    pub ramp_shore: f32,
    pub directions: u32,
    pub channel: u32,
    pub channels: u32,
}

/// How one quantity is read from raw heights.
#[derive(Clone)]
pub(crate) struct SurfacePass {
    pub quantity: Quantity,
    pub parameters: SurfaceParameters,
    pub taps: Vec<Tap>,
}

/// Raw heights in rows, with room around the pixels that are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Heights<'a> {
    pub values: &'a [f32],
    pub pitch: usize,
    /// The index of the first pixel that is wanted.
    pub first: usize,
    pub levels: &'a [CoarseRows],
    /// That pixel's column in the levels' window, and its row in the picture.
    pub column: usize,
    pub row: u32,
}

impl<'a> Heights<'a> {
    /// The heights from an offset of that pixel on.
    pub fn from(self, [x, y]: [i32; 2]) -> &'a [f32] {
        &self.values
            [self.first.wrapping_add_signed(y as isize * self.pitch as isize + x as isize)..]
    }

    /// What a tap reads from that pixel on: two rows, and the share of the second.
    pub fn tap_height(self, tap: &Tap) -> ([&'a [f32]; 2], f32) {
        let Some(level) = self.levels.iter().find(|it| it.level.id == tap.spacing) else {
            return ([self.from(tap.offset); 2], 0.0);
        };
        let (rows, share) = level.read(tap, self.row);
        (rows.map(|row| &row[self.column..]), share)
    }
}

/// The higher of two numbers that are not NaN, in one instruction.
#[inline(always)]
fn higher(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

impl SurfacePass {
    /// For a ground with this finish and these levels, whose pixels are `step` wide.
    pub fn new(surface: &Surface, taps: Vec<Tap>, post: &Post, levels: &Levels, step: f64) -> Self {
        if let Quantity::Mask(_) | Quantity::Node { .. } | Quantity::Difference(_) =
            surface.quantity
        {
            let parameters = SurfaceParameters {
                scale: 1.0,
                steepness: step.recip() as f32,
                floor: f32::MIN,
                least: f32::MIN,
                most: f32::MAX,
                ..Default::default()
            };
            return Self { quantity: surface.quantity, parameters, taps };
        }
        let is_ramp = surface.quantity == Quantity::RampPosition;
        let mut heights = post.plain();
        // Colours are picked by the sea floor, over the whole range.
        heights.normalize |= is_ramp;
        heights.flatten_sea &= !is_ramp;
        let texel = Texel { sample: Sample::F32, channels: 1, srgb: false };
        let encoded = Encoding::new(&heights, levels, texel).parameters;
        let ramp_shore = surface.shore.unwrap_or(0.5) as f32;
        let follows_sea = surface.shore.is_some() && post.sea_level.is_some();
        let sign = if post.invert { -1.0 } else { 1.0 };
        let parameters = SurfaceParameters {
            directions: (taps.len() / RINGS) as u32,
            sea: encoded.sea,
            floor: encoded.floor,
            steepness: (sign * levels.steepness / step).clamp(-1e30, 1e30) as f32,
            low: encoded.low[0],
            scale: encoded.scale[0],
            base: encoded.base[0],
            least: encoded.least,
            most: encoded.most,
            shore: if follows_sea {
                encoded.base[0] - encoded.low[0] * encoded.scale[0]
            } else {
                ramp_shore
            },
            ramp_shore,
            ..SurfaceParameters::default()
        };
        Self { quantity: surface.quantity, parameters, taps }
    }

    /// Fills a row. All is inlined, so that the caller's instruction set vectorises it.
    #[inline(always)]
    pub fn surface(&self, mut heights: Heights, out: &mut [f32]) {
        for out in out.chunks_mut(STRIP) {
            let pixels = out.iter_mut().zip(heights.from([0, 0]));
            match self.quantity {
                Quantity::Height | Quantity::Mask(_) | Quantity::Node { .. } => {
                    pixels.for_each(|(out, &raw)| *out = self.finished_height(raw))
                }
                Quantity::RampPosition => {
                    pixels.for_each(|(out, &raw)| *out = self.ramp_position(raw))
                }
                Quantity::Slope => self.slope_angle(heights, out),
                Quantity::Difference(_) => self.difference(heights, 0, out),
                Quantity::Curvature => self.curvature(heights, out),
                Quantity::Occlusion => self.occlusion(heights, out),
            }
            heights.first += STRIP;
            heights.column += STRIP;
        }
    }

    #[inline(always)]
    fn above_sea(&self, raw: f32) -> f32 {
        higher(raw - self.parameters.sea, self.parameters.floor)
    }

    fn finished_height(&self, raw: f32) -> f32 {
        let SurfaceParameters { low, scale, base, least, most, .. } = self.parameters;
        ((self.above_sea(raw) - low) * scale + base).clamp(least, most)
    }

    fn ramp_position(&self, raw: f32) -> f32 {
        let SurfaceParameters { shore, ramp_shore, .. } = self.parameters;
        match self.finished_height(raw) {
            t if t < shore => t / shore * ramp_shore,
            t => ramp_shore + (t - shore) / (1.0 - shore).max(1e-9) * (1.0 - ramp_shore),
        }
    }

    /// For each pixel of a strip, folds the slopes up to some taps into what `out` holds.
    #[inline(always)]
    fn rise<const TAPS: usize>(
        &self,
        heights: Heights,
        taps: &[Tap; TAPS],
        out: &mut [f32],
        fold: impl Fn(f32, f32) -> f32,
    ) {
        let rows = taps
            .each_ref()
            .map(|tap| (heights.tap_height(tap), self.parameters.steepness * tap.nearness));
        let floor = self.parameters.floor + self.parameters.sea;
        let mut first = 0;
        // A group of a constant size stays in vector registers from tap to tap.
        macro_rules! groups {
            ($($size:literal),*) => {$(
                while let Some(group) = out[first..].first_chunk_mut::<$size>() {
                    let centers = &heights.from([0, 0])[first..][..$size];
                    let mut sums = *group;
                    for &(([above, below], share), factor) in &rows {
                        let mut others: [f32; $size] = *above[first..].first_chunk().expect("the halo holds it");
                        if share != 0.0 {
                            let below = &below[first..][..$size];
                            for x in 0..$size {
                                others[x] += (below[x] - others[x]) * share;
                            }
                        }
                        for x in 0..$size {
                            let rise = higher(others[x], floor) - higher(centers[x], floor);
                            sums[x] = fold(sums[x], rise * factor);
                        }
                    }
                    *group = sums;
                    first += $size;
                }
            )*};
        }
        groups!(64, 8, 1);
    }

    /// The central difference between a pair of taps.
    #[inline(always)]
    fn difference(&self, heights: Heights, pair: usize, out: &mut [f32]) {
        out.fill(0.0);
        self.rise(heights, &self.taps.as_chunks::<2>().0[pair], out, |first, rise| rise - first);
        out.iter_mut().for_each(|backwards| *backwards *= -0.5);
    }

    #[inline(always)]
    fn slope_angle(&self, heights: Heights, out: &mut [f32]) {
        let mut slopes = [[0.0; STRIP]; 2];
        for (pair, slopes) in slopes.iter_mut().enumerate() {
            self.difference(heights, pair, &mut slopes[..out.len()]);
        }
        for (out, (x, y)) in out.iter_mut().zip(slopes[0].iter().zip(&slopes[1])) {
            *out = (x * x + y * y).sqrt().atan().to_degrees();
        }
    }

    #[inline(always)]
    fn curvature(&self, heights: Heights, out: &mut [f32]) {
        out.fill(0.0);
        for direction in self.taps.as_chunks::<RINGS>().0 {
            self.rise(heights, direction, out, |sum, rise| sum - rise);
        }
        for sum in out {
            *sum = sine_of_slope(*sum / self.taps.len() as f32);
        }
    }

    #[inline(always)]
    fn occlusion(&self, heights: Heights, out: &mut [f32]) {
        let share = (self.parameters.directions as f32).recip();
        out.fill(1.0);
        for direction in self.taps.as_chunks::<RINGS>().0 {
            let horizons = &mut [0.0; STRIP][..out.len()];
            self.rise(heights, direction, horizons, higher);
            for (open, &horizon) in out.iter_mut().zip(&*horizons) {
                *open -= sine_of_slope(horizon) * share;
            }
        }
    }
}

#[inline(always)]
fn sine_of_slope(slope: f32) -> f32 {
    let slope = slope.clamp(-1e9, 1e9);
    slope / (1.0 + slope * slope).sqrt()
}

/// The height at any pixel of a whole map, or beyond it.
pub(crate) fn height_at(map: &[f32], size: [u32; 2], wraps: bool, at: [i32; 2]) -> f32 {
    let size = size.map(|side| side as i32);
    let stored = |[x, y]: [i32; 2]| map[y as usize * size[0] as usize + x as usize];
    let inside = |at: [i32; 2]| [0, 1].map(|axis| at[axis].clamp(0, size[axis] - 1));
    match inside(at) {
        edge if edge == at => stored(at),
        _ if wraps => stored([0, 1].map(|axis| at[axis].rem_euclid(size[axis]))),
        edge => 2.0 * stored(edge) - stored(inside([0, 1].map(|axis| 2 * edge[axis] - at[axis]))),
    }
}
