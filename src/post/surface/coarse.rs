//! Coarser, blurred copies of the ground, which a surface's far taps read.
//!
//! A tap stands for all the ground between it and its neighbours. Were it one pixel, each would draw
//! its own copy of a raised shape. A level also has few samples however far its taps reach.

use rayon::prelude::*;

use super::SurfacePass;
use crate::graph::surface::{BLUR, Tap};
use crate::region::{Region, Window};

/// The samples that the blur reads on each side.
pub(crate) const MARGIN: u32 = BLUR.len() as u32 / 2;
/// Where a noise's samples lie between two multiples of their spacing. At the multiples themselves
/// they could all fall in the joints of a pattern.
const PHASE: f64 = 0.382;
/// Up to this spacing, a level of a noise is taken from the pixels and their halo, which costs less than
/// computing it. Beyond it that halo would be too wide.
const WIDEST_FROM_PIXELS: u32 = 8;

/// Where one level's samples lie among a picture's pixels.
#[derive(Clone, Copy)]
pub(crate) struct CoarseLevel {
    /// The [`Tap::spacing`] of those that read it.
    pub id: u32,
    /// Whether its samples are a noise's own, at places that need not be pixels.
    pub is_computed: bool,
    /// The pixels from one sample to the next, and the pixel at which the first lies.
    pub spacing: [f64; 2],
    first: [f64; 2],
    /// The longest offset of a tap.
    reach: f64,
}

/// What levels are made from.
#[derive(Clone, Copy)]
pub(crate) enum Extent<'a> {
    /// A noise with this period, in and beyond a region. Its samples are fixed in the world, so
    /// regions that are made apart meet.
    Noise(&'a Region, [f64; 4]),
    /// A map of this size, and whether it wraps.
    Map([u32; 2], bool),
}

fn taps(passes: &[SurfacePass], id: u32) -> impl Iterator<Item = &Tap> {
    passes.iter().flat_map(|pass| &pass.taps).filter(move |tap| tap.spacing == id)
}

/// How far some passes read from a pixel, on the level with this id.
fn reach(passes: &[SurfacePass], id: u32) -> u32 {
    taps(passes, id).flat_map(|tap| tap.offset).map(i32::unsigned_abs).max().unwrap_or(0)
}

/// The pixels of a noise that some passes and their levels read beyond a window, on every side.
pub(crate) fn halo(passes: &[SurfacePass], levels: &[CoarseLevel]) -> u32 {
    let margin = |level: &CoarseLevel| {
        level.reach + level.spacing[0].max(level.spacing[1]) * f64::from(MARGIN + 2) + 1.0
    };
    let from_pixels = levels.iter().filter(|level| !level.is_computed);
    from_pixels.map(|level| margin(level).ceil() as u32).fold(reach(passes, 1), u32::max)
}

impl CoarseLevel {
    /// The levels that some passes read, the finest first.
    pub fn all(passes: &[SurfacePass], extent: Extent) -> Vec<Self> {
        let mut ids: Vec<u32> =
            passes.iter().flat_map(|pass| &pass.taps).map(|tap| tap.spacing).collect();
        ids.sort_unstable();
        ids.dedup();
        let level = |id: u32| Self::new(id, reach(passes, id).into(), extent);
        ids.into_iter().filter(|&id| id > 1).map(level).collect()
    }

    fn new(id: u32, reach: f64, extent: Extent) -> Self {
        let wanted = f64::from(id);
        // A whole number of samples fills a period, so that a tile has no seam.
        let spacing = [0, 1].map(|axis| {
            let period = match extent {
                Extent::Noise(region, period) => period[axis] / region.spacing(),
                Extent::Map(size, wraps) => f64::from(size[axis] * u32::from(wraps)),
            };
            if period >= wanted { period / (period / wanted).round() } else { wanted }
        });
        let is_computed = matches!(extent, Extent::Noise(..)) && id > WIDEST_FROM_PIXELS;
        let first = [0, 1].map(|axis| {
            // The pixel at which some sample lies.
            let any = match extent {
                Extent::Noise(region, _) => {
                    let world_zero = -region.position([0; 3])[axis] / region.spacing();
                    let any = world_zero + PHASE * spacing[axis];
                    if is_computed { any } else { (world_zero + PHASE).floor() }
                }
                Extent::Map(..) => 0.0,
            };
            (any + reach).rem_euclid(spacing[axis]) - reach - 3.0 * spacing[axis]
        });
        Self { id, is_computed, spacing, first, reach }
    }

    /// Where a pixel falls along one axis, counted in samples.
    pub fn place(&self, axis: usize, pixel: f64) -> f64 {
        (pixel - self.first[axis]) / self.spacing[axis]
    }

    /// The samples that a window's pixels read, with one to spare for rounding.
    pub fn window(&self, pixels: Window) -> Window {
        let [start, end] = [(pixels.start, -self.reach), (pixels.end(), self.reach)]
            .map(|(at, by)| [0, 1].map(|axis| self.place(axis, f64::from(at[axis]) + by) as u32));
        Window::new(
            [start[0] - 1, start[1] - 1, 0],
            [end[0] - start[0] + 4, end[1] - start[1] + 4, 1],
        )
    }

    /// The region of all its samples for a picture, grown by the blur's margin.
    pub fn region(&self, picture: &Region) -> Region {
        let [width, height, _] = self.window(Window::whole(picture.size())).end();
        let corner = [0, 1].map(|axis| self.first[axis] + 0.5 - self.spacing[axis] / 2.0);
        picture.resampled(corner, self.spacing, [width, height]).grown(MARGIN)
    }

    /// The nearest pixels to the columns and rows of a window that is grown by the margin. `moved` is given
    /// each one's axis and index, and says where it is stored.
    fn pixels(&self, grown: Window, moved: impl Fn(usize, f64) -> f64) -> [Vec<i32>; 2] {
        [0, 1].map(|axis| {
            let pixel = |index: u32| {
                let samples = f64::from(index) - f64::from(MARGIN);
                // With the nudge, a half rounds the same way in every period.
                moved(axis, (self.first[axis] + samples * self.spacing[axis] + 1e-4).round()) as i32
            };
            (grown.start[axis]..grown.end()[axis]).map(pixel).collect()
        })
    }

    /// Those pixels in a map, or beyond it. A whole side past an edge, the ground no longer changes.
    pub fn in_map(&self, grown: Window, size: [u32; 2], wraps: bool) -> [Vec<i32>; 2] {
        self.pixels(grown, |axis, at| match f64::from(size[axis]) {
            side if wraps => at.rem_euclid(side),
            side => at.clamp(-side, 2.0 * side),
        })
    }

    /// Those that a window of pixels needs, counted from the corner of its halo.
    pub fn in_halo(&self, pixels: Window, halo: u32) -> [Vec<i32>; 2] {
        let moved = |axis: usize, at: f64| at - f64::from(pixels.start[axis]) + f64::from(halo);
        self.pixels(self.window(pixels).grown(MARGIN), moved)
    }
}

/// One level around a window of pixels. Its rows are interpolated to a value for each pixel's column,
/// so that a tap reads two runs of floats.
pub(crate) struct CoarseRows {
    pub level: CoarseLevel,
    top: u32,
    /// Each tap's offset along x, in order, and where its run starts in a row.
    runs: Vec<(i32, usize)>,
    pitch: usize,
    values: Vec<f32>,
}

impl CoarseRows {
    /// `raw` has the heights of the level's window for `pixels`, grown by the margin.
    pub fn new(level: CoarseLevel, passes: &[SurfacePass], pixels: Window, raw: &[f32]) -> Self {
        let window = level.window(pixels);
        let mut runs: Vec<(i32, usize)> =
            taps(passes, level.id).map(|tap| (tap.offset[0], 0)).collect();
        runs.sort_unstable();
        runs.dedup();
        // Runs share columns where they overlap, and the columns between them are left out.
        let mut columns: Vec<(usize, f32)> = Vec::new();
        let mut end = i64::MIN;
        for (offset, start) in &mut runs {
            let [from, to] =
                [pixels.start, pixels.end()].map(|it| i64::from(it[0]) + i64::from(*offset));
            columns.extend((from.max(end)..to).map(|x| {
                let place = level.place(0, x as f64);
                (place as usize - window.start[0] as usize, place.fract() as f32)
            }));
            *start = columns.len() - pixels.size[0] as usize;
            end = to;
        }

        let raw_pitch = window.grown(MARGIN).size[0] as usize;
        let mut values = vec![0.0; columns.len() * window.size[1] as usize];
        values.par_chunks_mut(columns.len()).enumerate().for_each(|(y, out)| {
            let row = blur(&raw[y * raw_pitch..], raw_pitch);
            for (out, &(x, share)) in out.iter_mut().zip(&columns) {
                *out = row[x] + (row[x + 1] - row[x]) * share;
            }
        });
        Self { level, top: window.start[1], runs, pitch: columns.len(), values }
    }

    /// What a tap reads for a row of the picture, from the window's first column on: the rows above
    /// and below it, and the share of the second.
    pub fn read(&self, tap: &Tap, y: u32) -> ([&[f32]; 2], f32) {
        let place = self.level.place(1, f64::from(y) + f64::from(tap.offset[1]));
        let run = self.runs[self.runs.partition_point(|run| run.0 < tap.offset[0])].1;
        let above = &self.values[(place as usize - self.top as usize) * self.pitch + run..];
        ([above, &above[self.pitch..]], place.fract() as f32)
    }
}

/// One blurred row, from the first rows of `raw`. It is shorter by both margins.
fn blur(raw: &[f32], pitch: usize) -> Vec<f32> {
    let weighted = |heights: &[f32], stride: usize, count: usize| {
        let mut sums = vec![0.0; count];
        for (index, weight) in BLUR.into_iter().enumerate() {
            let terms = sums.iter_mut().zip(&heights[index * stride..]);
            terms.for_each(|(sum, height)| *sum += weight * height);
        }
        sums
    };
    weighted(&weighted(raw, pitch, pitch), 1, pitch - 2 * MARGIN as usize)
}
