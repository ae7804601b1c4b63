//! Turns raw planes into stored pixels.

mod levels;
mod texel;

use std::f32::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::ramp::HALF;
use super::{Normals, Post};
pub(crate) use levels::Levels;
pub use texel::Sample;
pub(crate) use texel::Texel;

/// What a pixel shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Look {
    Heights,
    Colors,
    ShadedColors,
    Hillshade,
    Normals,
    /// Colours that are the values themselves.
    Painted,
}

impl Look {
    pub fn is_color(self) -> bool {
        matches!(self, Self::Colors | Self::ShadedColors | Self::Painted)
    }

    pub fn of(post: &Post) -> Self {
        match (post.normals, &post.colors, post.hillshade) {
            _ if post.is_painted => Self::Painted,
            (Some(_), ..) => Self::Normals,
            (_, Some(_), true) => Self::ShadedColors,
            (_, Some(_), false) => Self::Colors,
            (_, None, true) => Self::Hillshade,
            (_, None, false) => Self::Heights,
        }
    }
}

/// The numbers of an encoding: the shader's uniform.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct EncodingParameters {
    /// Each channel is `(height - low) * scale + base`, clamped between `least` and `most`.
    pub low: [f32; 4],
    pub scale: [f32; 4],
    pub base: [f32; 4],
    pub least: f32,
    pub most: f32,
    /// A height is `max(value - sea, floor)`.
    pub sea: f32,
    pub floor: f32,
    /// Turns the slopes along x and y into a normal's x and y, for a z of 1.
    pub slope_scale: [f32; 2],
    /// Where the ramp's two halves meet.
    pub shore: f32,
    /// The samples in a row, the rows, and the words from one stored row to the next.
    pub width: u32,
    pub rows: u32,
    pub pitch: u32,
    /// The word at which the first row is stored.
    pub first: u32,
    /// The first of a sample's planes that is read.
    pub first_plane: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Encoding {
    pub look: Look,
    /// The floats that are read for each pixel: its channels, or a value and two slopes.
    pub planes: usize,
    /// The floats that are computed for each pixel. There are more if several maps are swept together.
    pub stride: usize,
    pub texel: Texel,
    pub parameters: EncodingParameters,
    pub ramp: Arc<[[f32; 4]]>,
}

impl Encoding {
    /// Stores channels as they are.
    pub fn plain(planes: usize, texel: Texel) -> Self {
        let parameters = EncodingParameters {
            scale: [1.0; 4],
            least: f32::MIN,
            most: f32::MAX,
            floor: f32::MIN,
            ..EncodingParameters::default()
        };
        Self { look: Look::Heights, planes, stride: planes, texel, parameters, ramp: Arc::new([]) }
    }

    pub fn new(post: &Post, levels: &Levels, texel: Texel) -> Self {
        let look = Look::of(post);
        let channels = levels.ranges.len();
        let mut parameters = Self::plain(channels, texel).parameters;
        let mapped = post.normalize || !texel.sample.is_float() || look != Look::Heights;
        let sign = if post.invert { -1.0 } else { 1.0 };
        for channel in 0..channels {
            let range = if look == Look::Heights {
                levels.shown(post, channel)
            } else {
                levels.ranges[channel]
            };
            let [low, scale, base] = match (mapped, post.invert) {
                (true, _) if range.width() < 1e-30 => [range.low, 0.0, 0.5],
                (true, _) => [range.low, sign / range.width(), f64::from(post.invert)],
                (false, true) => [range.low, -1.0, range.high],
                (false, false) => [0.0, 1.0, 0.0],
            };
            [parameters.low[channel], parameters.scale[channel], parameters.base[channel]] =
                [low, scale, base].map(|n| n as f32);
        }
        if mapped {
            parameters.least = 0.0;
            parameters.most = 1.0;
        }
        parameters.sea = levels.sea as f32;
        parameters.floor = if post.flatten_sea { 0.0 } else { f32::MIN };
        let strength = post.normal_strength.unwrap_or(1.0);
        let across = (-sign * levels.steepness * strength).clamp(-1e30, 1e30) as f32;
        let down = if post.normals == Some(Normals::OpenGl) { -across } else { across };
        parameters.slope_scale = [across, down];
        parameters.shore = match post.colors.as_ref().and_then(|ramp| ramp.shore()) {
            Some(_) if post.sea_level.is_some() => {
                parameters.base[0] - parameters.low[0] * parameters.scale[0]
            }
            shore => shore.unwrap_or(0.5) as f32,
        };
        let ramp = post.colors.iter().flat_map(|ramp| ramp.table()).collect();
        let planes = if post.needs_slopes() { 3 } else { channels };
        Self { look, planes, stride: planes, texel, parameters, ramp }
    }

    /// Makes each of some encodings read its own part of a sample that has all their planes in turn.
    pub fn interleave(encodings: &mut [Self]) {
        let stride = encodings.iter().map(|encoding| encoding.planes).sum();
        let mut first = 0;
        for encoding in encodings {
            (encoding.stride, encoding.parameters.first_plane) = (stride, first);
            first += encoding.planes as u32;
        }
    }

    /// Whether the planes already are the stored pixels.
    pub fn changes_nothing(&self) -> bool {
        let same = EncodingParameters { slope_scale: [0.0; 2], shore: 0.0, ..self.parameters }
            == Self::plain(1, self.texel).parameters;
        same && self.look == Look::Heights
            && self.texel == self.texel.linear()
            && self.stride == self.planes
            && self.planes == self.texel.channels
    }

    #[inline(always)]
    fn mapped(parameters: &EncodingParameters, channel: usize, height: f32) -> f32 {
        let value = (height - parameters.low[channel]) * parameters.scale[channel]
            + parameters.base[channel];
        value.max(parameters.least).min(parameters.most)
    }

    /// How fast the first channel's stored height changes with its raw value, at this one.
    pub fn rate(&self, value: f32) -> f32 {
        let EncodingParameters { low, scale, base, least, most, sea, floor, .. } = self.parameters;
        let is_shown = (least..=most).contains(&((value - sea - low[0]) * scale[0] + base[0]));
        if is_shown && value - sea >= floor { scale[0] } else { 0.0 }
    }

    fn color(&self, height: f32) -> [f32; 4] {
        let t = Self::mapped(&self.parameters, 0, height);
        let shore = self.parameters.shore;
        let (half, part) =
            if t < shore { (0, t / shore) } else { (HALF, (t - shore) / (1.0 - shore).max(1e-9)) };
        let place = part * (HALF - 1) as f32;
        let entry = (place as usize).min(HALF - 2);
        let a = self.ramp[half + entry];
        let b = self.ramp[half + entry + 1];
        std::array::from_fn(|k| a[k] + (b[k] - a[k]) * (place - entry as f32))
    }

    /// One pixel in linear light.
    #[inline(always)]
    fn pixel(&self, planes: &[f32]) -> [f32; 4] {
        let parameters = &self.parameters;
        let height = planes[0] - parameters.sea;
        let normal = || {
            let slope = |axis: usize| {
                if height < parameters.floor {
                    0.0
                } else {
                    (planes[1 + axis] * parameters.slope_scale[axis]).clamp(-1e9, 1e9)
                }
            };
            let length = (slope(0) * slope(0) + slope(1) * slope(1) + 1.0).sqrt();
            [slope(0) / length, slope(1) / length, 1.0 / length]
        };
        // The sun is in the top left, 45 degrees up.
        let light = || {
            let [x, y, z] = normal();
            (FRAC_1_SQRT_2 * z - 0.5 * (x + y)).max(0.0)
        };
        let grey = |value: f32| [value, value, value, 1.0];
        let shown = |channel: usize| {
            Self::mapped(
                parameters,
                channel,
                (planes[channel] - parameters.sea).max(parameters.floor),
            )
        };
        match self.look {
            Look::Heights if planes.len() == 1 => grey(shown(0)),
            Look::Heights | Look::Painted => {
                std::array::from_fn(|k| if k < planes.len() { shown(k) } else { f32::from(k == 3) })
            }
            Look::Colors => self.color(height),
            Look::Hillshade => grey(light()),
            Look::ShadedColors => {
                // Level ground keeps its colour, and shadows keep an eighth of it.
                let [r, g, b, alpha] = self.color(height);
                let light = light();
                let [r, g, b] =
                    [r, g, b].map(|part| (part * (0.125 + 1.75 * light * light)).min(1.0));
                [r, g, b, alpha]
            }
            Look::Normals => {
                let [x, y, z] = normal().map(|part| 0.5 + 0.5 * part);
                [x, y, z, 1.0]
            }
        }
    }

    /// Encodes planes as pixels, one by one.
    pub fn encode(&self, planes: &[f32], out: &mut [u8]) {
        let samples = planes[self.parameters.first_plane as usize..].chunks(self.stride);
        for (sample, out) in samples.zip(out.chunks_exact_mut(self.texel.bytes())) {
            self.texel.store(&self.pixel(&sample[..self.planes]), out);
        }
    }
}
