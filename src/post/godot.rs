//! What Godot's NoiseTexture2D and NoiseTexture3D make of a noise.
//!
//! Each step rounds to 8 bits as Godot does. A normal map multiplies one level by `bump_strength`, so
//! a more exact picture would be a different one.

use super::ramp::{from_oklab, linear_light, oklab_of};
use crate::error::{Result, refuse, within};
use crate::range::Range;
use crate::setting::{number, settings, switch};

/// The most colours in a gradient.
const MAX_STOPS: usize = 1024;

settings! {
    /// How Godot finishes a noise as a texture: a recipe's `[godot-texture]` table.
    ///
    /// [`Recipe::set`](crate::Recipe::set) changes it, with keys such as `godot-texture.seamless`.
    #[derive(Clone, Debug, PartialEq)]
    pub struct GodotTexture {
        /// Stretches the texture's own lowest and highest values to black and white.
        pub(crate) normalize: bool = switch("normalize"),
        /// Swaps black and white.
        pub(crate) invert: bool = switch("invert"),
        /// Blends opposite edges, so that the texture tiles.
        pub(crate) seamless: bool = switch("seamless"),
        /// The share of each side over which a seamless texture is blended.
        pub(crate) seamless_blend_skirt: f64 = number("seamless-blend-skirt", [0.0, 1.0]),
        /// Turns the texture into a normal map.
        pub(crate) as_normal_map: bool = switch("as-normal-map"),
        /// Multiplies the slopes of a normal map.
        pub(crate) bump_strength: f64 = number("bump-strength", [-1e6, 1e6]),
        /// Gives KTX2 and DDS files a mip chain.
        pub(crate) generate_mipmaps: bool = switch("generate-mipmaps"),
        ..
        pub(crate) color_ramp: Option<GodotGradient>,
    }
    unset = Self::default();
}

/// Godot's own colour ramp, which by default blends the numbers of sRGB.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GodotGradient {
    /// Each offset with its red, green, blue and alpha, in order.
    pub stops: Vec<(f64, [f64; 4])>,
    pub mode: GradientMode,
    pub space: ColorSpace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GradientMode {
    Linear,
    Constant,
    Cubic,
}

crate::error::spelled!(GradientMode as "interpolation-mode" { Linear = "linear", Constant = "constant", Cubic = "cubic" });

/// What a gradient's colours are blended in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColorSpace {
    Srgb,
    LinearSrgb,
    Oklab,
}

crate::error::spelled!(ColorSpace as "interpolation-color-space" { Srgb = "srgb", LinearSrgb = "linear-srgb", Oklab = "oklab" });

impl ColorSpace {
    /// An sRGB colour in this space. Alpha stays as it is.
    fn enter(self, [r, g, b, alpha]: [f64; 4]) -> [f32; 4] {
        let [x, y, z] = match self {
            Self::Srgb => [r, g, b],
            Self::LinearSrgb => [r, g, b].map(linear_light),
            Self::Oklab => oklab_of([r, g, b].map(linear_light)),
        };
        [x, y, z, alpha].map(|part| part as f32)
    }

    fn leave(self, color: [f32; 4]) -> [f32; 4] {
        let [r, g, b, _] = match self {
            Self::Srgb => return color,
            Self::LinearSrgb => color,
            Self::Oklab => from_oklab(color.map(f64::from)),
        };
        let [r, g, b] = [r, g, b].map(|light| match f64::from(light) {
            light if light < 0.0031308 => 12.92 * light,
            light => 1.055 * light.powf(1.0 / 2.4) - 0.055,
        });
        [r as f32, g as f32, b as f32, color[3]]
    }
}

impl Default for GodotTexture {
    fn default() -> Self {
        Self {
            normalize: true,
            invert: false,
            seamless: false,
            seamless_blend_skirt: 0.1,
            color_ramp: None,
            as_normal_map: false,
            bump_strength: 8.0,
            generate_mipmaps: true,
        }
    }
}

impl GodotTexture {
    /// Whether its pixels are colours, in sRGB.
    pub(crate) fn is_color(&self) -> bool {
        self.color_ramp.is_some() && !self.as_normal_map
    }

    pub(crate) fn channels(&self) -> usize {
        match &self.color_ramp {
            _ if self.as_normal_map => 3,
            Some(ramp) => 3 + usize::from(ramp.stops.iter().any(|stop| stop.1[3] < 1.0)),
            None => 1,
        }
    }

    /// The samples of noise that a side of this many pixels is made from.
    pub(crate) fn source_side(&self, side: u32) -> u32 {
        let skirt = (side as f32 * self.seamless_blend_skirt as f32) as u32;
        side + if self.seamless { skirt.max(1) } else { 0 }
    }

    /// The pixels of a texture of this size, from the noise over the [sides](Self::source_side) that
    /// it needs. Any noise after that counts only towards the range.
    pub(crate) fn draw(&self, noise: &[f32], size: &[u32]) -> Vec<u8> {
        let mut levels = self.levels(noise);
        let mut sides: Vec<usize> = size.iter().map(|&it| self.source_side(it) as usize).collect();
        levels.truncate(sides.iter().product());
        for (axis, &side) in size.iter().enumerate().filter(|_| self.seamless) {
            levels = joined(&levels, &sides[..=axis], side as usize);
            sides[axis] = side as usize;
        }
        let grey = || std::array::from_fn(|level| [level as u8; 4]);
        let colors = self.color_ramp.as_ref().map_or_else(grey, GodotGradient::table);
        if self.as_normal_map {
            let heights: Vec<u8> = levels.iter().map(|&it| colors[usize::from(it)][0]).collect();
            let slices = heights.chunks(sides[0] * sides[1]);
            return slices
                .flat_map(|it| normals(it, sides[0], self.bump_strength as f32))
                .collect();
        }
        let channels = self.channels();
        levels.iter().flat_map(|&it| &colors[usize::from(it)][..channels]).copied().collect()
    }

    fn levels(&self, noise: &[f32]) -> Vec<u8> {
        let [low, high] = match self.normalize {
            true => {
                let range = Range::around(noise.iter().map(|&value| value.into()));
                [range.low as f32, range.high as f32]
            }
            false => [-1.0, 1.0],
        };
        // A flat noise divides 0 by 0, which becomes black.
        let level = |value: &f32| ((value - low) / (high - low) * 255.0) as u8;
        noise.iter().map(level).map(|it| if self.invert { 255 - it } else { it }).collect()
    }
}

/// Cuts the last of these sides to `side` pixels, and makes it repeat. Its halves change places, and
/// the pixels that were cut off fade out over the seam in the middle.
fn joined(levels: &[u8], sides: &[usize], side: usize) -> Vec<u8> {
    let (&long, inner) = sides.split_last().expect("there is an axis to cut");
    let pitch: usize = inner.iter().product();
    let half = side / 2;
    // Godot rolls rows and columns round. Slices it swaps, so the last of an odd number stays.
    let is_depth = inner.len() == 2;
    let (rolled, skirt) = if is_depth { (2 * half, side) } else { (side, 2 * half) };
    let blended = if is_depth && side == 1 { 0 } else { long - side };
    let mut out = vec![0; levels.len() / long * side];
    for (from, to) in levels.chunks(pitch * long).zip(out.chunks_mut(pitch * side)) {
        let layer = |index: usize| &from[index * pitch..][..pitch];
        for (index, to) in to.chunks_mut(pitch).enumerate() {
            to.copy_from_slice(layer(if index < rolled { (index + half) % rolled } else { index }));
        }
        for step in 0..blended {
            let t = ((step as f32 / blended as f32 - 0.1) / 0.8).clamp(0.0, 1.0);
            let share = (255.0 * (1.0 - t * t * (3.0 - 2.0 * t))) as u32;
            let under = &mut to[(half + step) % side * pitch..][..pitch];
            for (under, &over) in under.iter_mut().zip(layer(skirt + step)) {
                *under = (((share + 1) * u32::from(over) + (256 - share) * u32::from(*under)) >> 8)
                    as u8;
            }
        }
    }
    out
}

/// The normals of one slice, from each pixel's neighbours to the right and below, which wrap.
fn normals(heights: &[u8], width: usize, strength: f32) -> impl Iterator<Item = u8> {
    (0..heights.len()).flat_map(move |index| {
        let right = index / width * width + (index + 1) % width;
        let [here, right, below] = [index, right, (index + width) % heights.len()]
            .map(|it| f32::from(heights[it]) / 255.0);
        let normal = [(here - right) * strength, (below - here) * strength, 1.0];
        let length = normal.iter().map(|part| part * part).sum::<f32>().sqrt();
        normal.map(|part| (127.5 + 127.5 * part / length) as u8)
    })
}

impl GodotGradient {
    /// From Godot's two lists, in which a colour is four numbers. They need not be in order.
    pub fn new(
        offsets: Option<Vec<f64>>,
        colors: Option<Vec<f64>>,
        mode: GradientMode,
        space: ColorSpace,
    ) -> Result<Self> {
        let offsets = offsets.unwrap_or_else(|| vec![0.0, 1.0]);
        let colors = colors.unwrap_or_else(|| vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0]);
        if colors.len() != 4 * offsets.len() || offsets.len() > MAX_STOPS {
            refuse!(
                "a gradient has up to {MAX_STOPS} offsets, and four numbers of colour for each, not {} and {}",
                offsets.len(),
                colors.len()
            );
        }
        for &number in offsets.iter().chain(&colors) {
            within("a gradient's number", number, -1e6, 1e6)?;
        }
        let mut stops: Vec<(f64, [f64; 4])> =
            offsets.into_iter().zip(colors.as_chunks().0.iter().copied()).collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(Self { stops, mode, space })
    }

    /// The colour of each grey level.
    fn table(&self) -> [[u8; 4]; 256] {
        std::array::from_fn(|level| self.at(level as f32 / 255.0).map(|it| (it * 255.0) as u8))
    }

    fn at(&self, place: f32) -> [f32; 4] {
        let Some(last) = self.stops.len().checked_sub(1) else { return [0.0, 0.0, 0.0, 1.0] };
        let offset = |index: usize| self.stops[index].0 as f32;
        let color = |index: usize| self.stops[index.min(last)].1.map(|part| part as f32);
        let next = self.stops.partition_point(|stop| stop.0 as f32 <= place);
        if next == 0 || next > last || self.mode == GradientMode::Constant {
            return color(next.saturating_sub(1));
        }
        let t = (place - offset(next - 1)) / (offset(next) - offset(next - 1));
        let [before, from, to, after] = [next.saturating_sub(2), next - 1, next, next + 1]
            .map(|it| self.space.enter(self.stops[it.min(last)].1));
        self.space.leave(std::array::from_fn(|k| {
            let rise = to[k] - from[k];
            // Catmull-Rom's spline, as a bend in the straight line.
            let [leaving, arriving] =
                [to[k] - before[k], after[k] - from[k]].map(|it| it / 2.0 - rise);
            let bend = t * (1.0 - t) * (leaving * (1.0 - t) - arriving * t);
            from[k] + rise * t + if self.mode == GradientMode::Cubic { bend } else { 0.0 }
        }))
    }
}
