//! What a picture shows, and all that is known of it before any sample is computed.

use std::sync::Arc;

use super::prepare::godot::GodotPicture;
use super::prepare::layer::LayerPicture;
use super::prepare::lit::LitPicture;
use super::source::HeightRaster;
use crate::graph::surface::Mask;
use crate::post::georeference::CellSize;
use crate::post::{Post, Span, Survey};
use crate::program::Program;
use crate::range::Range;
use crate::region::Region;

#[derive(Clone)]
pub(crate) enum Subject {
    Noise(Program, Region),
    Heightmap {
        raster: HeightRaster,
        /// The range of its values, if that is known. `None` means that it must be measured.
        range: Option<Range>,
        /// Whether its heights are in the unit of its cells.
        is_to_scale: bool,
        /// Where it lies on Earth, if its file says.
        survey: Option<Arc<Survey>>,
        /// The bits that its file's values had.
        bits: u32,
    },
    Godot(GodotPicture),
    Lit(LitPicture),
    Layer(LayerPicture),
}

impl Subject {
    /// The noise that it is made from, and where.
    pub fn noise(&self) -> Option<(&Program, &Region)> {
        match self {
            Self::Noise(program, region) => Some((program, region)),
            Self::Godot(texture) => Some((&texture.program, &texture.region)),
            Self::Heightmap { .. } | Self::Lit(_) | Self::Layer(_) => None,
        }
    }

    pub fn size(&self) -> [u32; 3] {
        match self {
            Self::Noise(_, region) | Self::Godot(GodotPicture { region, .. }) => region.size(),
            Self::Heightmap { raster, .. } => [raster.size[0], raster.size[1], 1],
            Self::Lit(lit) => lit.size,
            Self::Layer(layer) => layer.size,
        }
    }

    /// The world units between two samples.
    pub fn step(&self) -> f64 {
        match self {
            Self::Noise(_, region) | Self::Godot(GodotPicture { region, .. }) => region.spacing(),
            Self::Heightmap { raster, .. } => raster.step(),
            Self::Lit(lit) => lit.step,
            Self::Layer(layer) => layer.step,
        }
    }

    /// The size of its samples' cells. Only an elevation map's may be other than square.
    pub fn cells(&self) -> CellSize {
        match self {
            Self::Heightmap { raster, .. } => raster.cells,
            _ => CellSize::square(self.step()),
        }
    }

    /// The bits that its values need, unless they are computed from a noise.
    pub fn bits(&self) -> Option<u32> {
        match self {
            Self::Heightmap { bits, .. } => Some(*bits),
            // These two are pictures to look at, and the others are measurements.
            Self::Layer(layer) if !matches!(layer.mask, Mask::Flow | Mask::Sediment) => Some(32),
            _ => None,
        }
    }

    /// Where it lies on Earth, if it is a heightmap whose file says.
    pub fn survey(&self) -> Option<&Arc<Survey>> {
        if let Self::Heightmap { survey, .. } = self { survey.as_ref() } else { None }
    }

    /// The number of raw values in a sample.
    pub fn channels(&self) -> usize {
        match self {
            Self::Noise(program, _) => program.channels(),
            Self::Godot(texture) => texture.settings.channels(),
            Self::Heightmap { .. } | Self::Layer(_) => 1,
            Self::Lit(_) => 3,
        }
    }

    /// Whether the picture repeats across both pairs of edges.
    pub fn tiles(&self) -> bool {
        match self {
            Self::Noise(program, region) => region.repeats_with(&program.scene().period),
            Self::Godot(texture) => texture.settings.seamless,
            Self::Heightmap { raster, .. } => raster.tiles,
            Self::Lit(lit) => lit.tiles,
            Self::Layer(layer) => layer.tiles,
        }
    }

    /// The world units from the bottom of a range of its values to the top.
    pub fn relief(&self, post: &Post, range: Range) -> f64 {
        match self {
            _ if post.true_scale => range.width(),
            Self::Noise(program, _) | Self::Godot(GodotPicture { program, .. }) => {
                program.relief(post)
            }
            Self::Lit(_) | Self::Layer(_) => 1.0,
            Self::Heightmap { is_to_scale: true, .. } => post.relief.unwrap_or(range.width()),
            Self::Heightmap { raster, .. } => {
                post.relief.unwrap_or(f64::from(raster.size[0]) * raster.step() / 8.0)
            }
        }
    }

    /// Each channel's range before any sea level shifts it. `None` means that they must be measured.
    pub fn known_ranges(&self, post: &Post) -> Option<Vec<Range>> {
        match (self, post.range) {
            (Self::Noise(program, _), _) => program.known_ranges(post),
            (_, Some(Span::Fixed(range))) => Some(vec![range; self.channels()]),
            (_, Some(Span::Measured)) => None,
            (Self::Godot(_) | Self::Lit(_), _) => Some(vec![Range::new(0.0, 1.0); self.channels()]),
            (Self::Heightmap { range, .. }, _) => Some(vec![(*range)?]),
            (Self::Layer(layer), _) => Some(vec![layer.range()?]),
        }
    }

    /// A heightmap's heights, if they are on the host.
    pub fn stored_heights(&self) -> Option<&[f32]> {
        let Self::Heightmap { raster, .. } = self else { return None };
        raster.store.on_host().ok()
    }
}
