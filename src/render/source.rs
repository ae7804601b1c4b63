//! What a picture is made from, and the one operation that every back end runs over it.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use crate::error::{Result, refuse};
use crate::gpu::version::wgpu;
use crate::plan::Planes;
use crate::post::encoding::{Encoding, Levels, Look};
use crate::post::statistics::Survey;
use crate::post::{Post, Sample, SeaLevel, Span};
use crate::program::Program;
use crate::range::Range;
use crate::region::{Projection, Region, Window};

/// Where heights come from.
#[derive(Clone)]
pub(crate) enum Source {
    /// Computed whenever they are needed.
    Noise(Program, Region),
    Map(Map),
}

/// Heights that exist as a whole.
#[derive(Clone)]
pub(crate) struct Map {
    pub store: Store,
    pub size: [u32; 2],
    pub step: f64,
    pub tiles: bool,
    /// What stands in for bounds and an estimate, if anything does.
    pub range: Option<Range>,
}

#[derive(Clone)]
pub(crate) enum Store {
    Host(Arc<Vec<f32>>),
    Device(wgpu::Buffer),
}

/// Planes of a source, and what is made of them before they reach the host.
pub(crate) struct Sweep<'a> {
    pub source: &'a Source,
    pub planes: Planes,
    pub finish: Finish<'a>,
    pub tile_size: Option<u32>,
}

#[derive(Clone, Copy)]
pub(crate) enum Finish<'a> {
    Planes,
    Encode(&'a Encoding),
    /// One `Run` after another.
    Summarize(Survey),
    /// A histogram.
    Count(Survey),
}

impl Sweep<'_> {
    pub fn plane_count(&self) -> usize {
        match self.planes {
            Planes::Values => self.source.outputs(),
            Planes::Gradient(axes) => 1 + axes,
        }
    }

    /// The most bytes that a sample takes at any point.
    pub fn widest(&self) -> usize {
        let stored =
            if let Finish::Encode(encoding) = self.finish { encoding.texel.bytes() } else { 0 };
        stored.max(4 * self.plane_count())
    }
}

impl Source {
    pub fn size(&self) -> [u32; 3] {
        match self {
            Self::Noise(_, region) => region.size(),
            Self::Map(map) => [map.size[0], map.size[1], 1],
        }
    }

    pub fn step(&self) -> f64 {
        match self {
            Self::Noise(_, region) => region.spacing(),
            Self::Map(map) => map.step,
        }
    }

    /// The raw values for each sample.
    pub fn outputs(&self) -> usize {
        if let Self::Noise(program, _) = self { program.channels() } else { 1 }
    }

    pub fn cost(&self) -> f64 {
        if let Self::Noise(program, _) = self { program.cost().max(1.0) } else { 1.0 }
    }

    pub fn is_flat(&self) -> bool {
        !matches!(self, Self::Noise(_, region) if region.axes() == 3 || region.projection() != Projection::Plane)
    }

    /// Whether the picture repeats across both pairs of edges.
    pub fn tiles(&self) -> bool {
        match self {
            Self::Map(map) => map.tiles,
            Self::Noise(program, region) => (0..2).all(|axis| {
                let periods = region.extent()[axis] / program.scene().period[axis];
                periods >= 0.5 && (periods - periods.round()).abs() < 1e-9
            }),
        }
    }

    /// The channels of the finished picture.
    pub fn channels(&self, post: &Post) -> usize {
        match Look::of(post) {
            Look::Heights => self.outputs(),
            Look::Hillshade => 1,
            _ => 3 + usize::from(post.colors.as_ref().is_some_and(|ramp| ramp.has_alpha())),
        }
    }

    /// World units from the bottom of the range to its top.
    pub fn relief(&self, post: &Post) -> f64 {
        post.relief.unwrap_or_else(|| match self {
            Self::Noise(program, _) => 0.5 / program.frequency(),
            Self::Map(map) => f64::from(map.size[0]) * map.step / 8.0,
        })
    }

    /// Each channel's range before any sea level shifts it, unless it has to be measured.
    pub fn known_ranges(&self, post: &Post) -> Option<Vec<Range>> {
        match (post.range.unwrap_or(Span::Estimated), self) {
            (Span::Fixed(range), _) => Some(vec![range; self.outputs()]),
            (Span::Measured, _) => None,
            (_, Self::Map(map)) => Some(vec![map.range?]),
            (Span::Bounds, Self::Noise(program, _)) => Some(program.channel_bounds().into()),
            (_, Self::Noise(program, _)) => Some(program.channel_estimates().into()),
        }
    }

    /// The levels that follow from these ranges and this sea level.
    pub fn levels(&self, post: &Post, ranges: &[Range], sea: f64) -> Levels {
        let shift = if matches!(post.range, Some(Span::Fixed(_))) { 0.0 } else { sea };
        let steepness = self.relief(post) / ranges[0].width().max(1e-30);
        Levels {
            sea,
            ranges: ranges.iter().map(|range| range.map(|value| value - shift)).collect(),
            steepness,
        }
    }

    /// The levels, if they can be had with no look at the picture.
    pub fn fixed_levels(&self, post: &Post, sample: Sample) -> Result<Levels> {
        let (sea, ranges) = match post.sea_level {
            // Raw floats need no range, and the estimate is not free.
            None if *post == Post::default() && sample.is_float() => {
                (0.0, Some(vec![Range::new(0.0, 1.0); self.outputs()]))
            }
            None => (0.0, self.known_ranges(post)),
            Some(SeaLevel::Height(height)) => (height, self.known_ranges(post)),
            Some(SeaLevel::Percent(_)) => (0.0, None),
        };
        match ranges {
            Some(ranges) if post.erosion.is_empty() => Ok(self.levels(post, &ranges, sea)),
            _ => refuse!(
                "erosion, a measured range and a sea level in percent need results read back: use a Renderer"
            ),
        }
    }
}

/// A window of a map. `shaders/post/slopes.wgsl` is its twin, and describes the fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Cut {
    pub whole: [u32; 2],
    pub start: [u32; 2],
    pub size: [u32; 2],
    pub planes: u32,
    pub wraps: u32,
    pub step: f32,
    pub top: u32,
    pub unused: [u32; 2],
}

impl Map {
    pub fn cut(&self, window: Window, planes: usize) -> Cut {
        let [start, size] = [window.start, window.size].map(|[x, y, _]| [x, y]);
        Cut {
            whole: self.size,
            start,
            size,
            planes: planes as u32,
            wraps: self.tiles.into(),
            step: self.step as f32,
            top: 0,
            unused: [0; 2],
        }
    }
}

impl Cut {
    /// Only the rows of a map that this cut reads, which it then expects.
    pub fn narrow(&mut self, heights: &[f32]) -> Vec<f32> {
        let [width, height] = self.whole.map(|side| side as usize);
        self.top = (self.start[1] + self.whole[1] - 1) % self.whole[1];
        let rows = (0..height.min(self.size[1] as usize + 2))
            .map(|row| (self.top as usize + row) % height);
        rows.map(|y| &heights[y * width..][..width]).collect::<Vec<_>>().concat()
    }

    /// Fills one of the window's rows. Slopes are central differences, one-sided at an edge that
    /// does not wrap.
    pub fn row(&self, heights: &[f32], row: usize, out: &mut [f32]) {
        let height =
            |at: [u32; 2]| heights[at[1] as usize * self.whole[0] as usize + at[0] as usize];
        for (x, planes) in (self.start[0]..).zip(out.chunks_exact_mut(self.planes as usize)) {
            let at = [x, self.start[1] + row as u32];
            planes[0] = height(at);
            for (axis, slope) in planes[1..].iter_mut().enumerate() {
                let mut before = at;
                let mut after = at;
                let side = self.whole[axis];
                (before[axis], after[axis]) = match self.wraps {
                    0 => (at[axis].max(1) - 1, (at[axis] + 1).min(side - 1)),
                    _ => ((at[axis] + side - 1) % side, (at[axis] + 1) % side),
                };
                let run = if self.wraps == 0 { (after[axis] - before[axis]).max(1) } else { 2 };
                *slope = (height(after) - height(before)) / (run as f32 * self.step);
            }
        }
    }
}
