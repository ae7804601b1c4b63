//! What a picture is made from, and the one operation that every back end runs over it.

use std::sync::{Arc, Mutex};

use super::godot::Texture;
use super::ground::{Ground, KeptRows};
use crate::gpu::bands::{Input, Stream};
use crate::gpu::version::wgpu;
use crate::plan::Planes;
use crate::post::finish::Finish;
use crate::post::georeference::Cells;
use crate::post::slopes::SlopeParameters;
use crate::post::{Post, Span};
use crate::program::Program;
use crate::range::Range;
use crate::region::Region;

/// Where heights come from.
#[derive(Clone)]
pub(crate) enum Source {
    /// Computed whenever they are needed. A program with surface nodes needs its ground for that.
    Noise(Program, Region, Option<Arc<Ground>>),
    Map(Map),
    /// Pixels that only the host reads, once they are drawn.
    Texture(Arc<Texture>),
}

/// Heights that exist as a whole.
#[derive(Clone)]
pub(crate) struct Map {
    pub store: Store,
    pub size: [u32; 2],
    pub cells: Cells,
    /// Whether its heights are in the unit of its cells.
    pub is_to_scale: bool,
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
    pub kept: Mutex<Vec<KeptRows>>,
}

impl Sweep<'_> {
    pub fn plane_count(&self) -> usize {
        self.planes.count(self.source.outputs())
    }

    /// The same work, as a device takes it.
    pub fn on_device(&self) -> Stream<'_> {
        let planes = self.plane_count();
        let input = match self.source {
            Source::Noise(program, region, ground) => {
                Input::Noise(program, region, self.planes, ground.as_deref().map(Ground::on_device))
            }
            Source::Map(map) => match &map.store {
                Store::Host(heights) => Input::HostMap(heights, map.slopes(planes)),
                Store::Device(buffer) => Input::DeviceMap(buffer, map.slopes(planes)),
            },
            Source::Texture(_) => unreachable!("a texture is swept on the host"),
        };
        Stream { input, finish: self.finish, tile_size: self.tile_size }
    }
}

impl Source {
    /// The noise that it is made from, and where.
    pub fn noise(&self) -> Option<(&Program, &Region)> {
        match self {
            Self::Noise(program, region, _) => Some((program, region)),
            Self::Texture(texture) => Some((&texture.program, &texture.region)),
            Self::Map(_) => None,
        }
    }

    pub fn size(&self) -> [u32; 3] {
        match self {
            Self::Noise(_, region, _) => region.size(),
            Self::Texture(texture) => texture.region.size(),
            Self::Map(map) => [map.size[0], map.size[1], 1],
        }
    }

    pub fn step(&self) -> f64 {
        match self {
            Self::Noise(_, region, _) => region.spacing(),
            Self::Texture(texture) => texture.region.spacing(),
            Self::Map(map) => map.step(),
        }
    }

    /// The raw values for each sample.
    pub fn outputs(&self) -> usize {
        match self {
            Self::Noise(program, ..) => program.channels(),
            Self::Texture(texture) => texture.settings.channels(),
            Self::Map(_) => 1,
        }
    }

    /// The values that it reads of a ground for each sample.
    pub fn surfaces(&self) -> usize {
        if let Self::Noise(program, ..) = self { program.scene().surfaces.len() } else { 0 }
    }

    pub fn cost(&self) -> f64 {
        let Some((program, _)) = self.noise() else { return 1.0 };
        // Occlusion takes about as long as twenty octaves.
        let surfaces = |ground: &Program| ground.cost() + 20.0 * self.surfaces() as f64;
        program.cost().max(1.0) + program.surveyed().map_or(0.0, surfaces)
    }

    pub fn is_flat(&self) -> bool {
        self.noise().is_none_or(|(_, region)| region.is_flat())
    }

    /// Whether the picture repeats across both pairs of edges.
    pub fn tiles(&self) -> bool {
        match self {
            Self::Map(map) => map.tiles,
            Self::Texture(texture) => texture.settings.seamless,
            Self::Noise(program, region, _) => region.repeats_with(&program.scene().period),
        }
    }

    /// World units from the bottom of a range of its values to the top.
    pub fn relief(&self, post: &Post, range: Range) -> f64 {
        match self {
            Self::Noise(program, ..) => program.relief(post),
            Self::Texture(texture) => texture.program.relief(post),
            Self::Map(map) if map.is_to_scale => post.relief.unwrap_or(range.width()),
            Self::Map(map) => post.relief.unwrap_or(f64::from(map.size[0]) * map.step() / 8.0),
        }
    }

    /// Each channel's range before any sea level shifts it, unless it has to be measured.
    pub fn known_ranges(&self, post: &Post) -> Option<Vec<Range>> {
        match (self, post.range) {
            (Self::Noise(program, ..), _) => program.known_ranges(post),
            (_, Some(Span::Fixed(range))) => Some(vec![range; self.outputs()]),
            (_, Some(Span::Measured)) => None,
            (Self::Texture(_), _) => Some(vec![Range::new(0.0, 1.0); self.outputs()]),
            (Self::Map(map), _) => Some(vec![map.range?]),
        }
    }
}

impl Map {
    /// The side of a cell, for work that takes cells to be square.
    pub fn step(&self) -> f64 {
        self.cells.mean_side(self.size[1])
    }

    /// How to copy this many planes out of the map.
    pub fn slopes(&self, planes: usize) -> SlopeParameters {
        SlopeParameters::new(self.size, self.cells, self.tiles, planes)
    }
}
