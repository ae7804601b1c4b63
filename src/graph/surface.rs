//! The finished ground as an input to a map.

use std::f64::consts::TAU;

use super::fields::{choice, kind, number};
use super::schema::Kind;
use super::transform::Transform;
use super::{Graph, Id, Op, SurfaceLayer};
use crate::error::{Result, refuse};

/// The most different things that a map reads of the ground.
pub(crate) const MAX_SURFACES: usize = 8;
/// The taps in each direction.
pub(crate) const RINGS: usize = 8;
/// Taps from this many pixels away read a coarser level, on which they are that many samples away.
const COARSE_FROM: f64 = 12.0;
const COARSE_SAMPLES: f64 = 8.0;
/// The weights by which a level is blurred along each axis: a row of Pascal's triangle.
pub(crate) const BLUR: [f32; 13] = {
    let mut weights = [1.0 / 4096.0; 13];
    let mut index = 1;
    while index < 13 {
        weights[index] = weights[index - 1] * (13 - index) as f32 / index as f32;
        index += 1;
    }
    weights
};
/// In pixels. No picture is a thousandth as wide.
const FURTHEST: f64 = 2e9;
/// The least and the most of a map that a stream may drain where it starts.
pub(crate) const RIVER_AREAS: [f64; 2] = [1e-6, 1.0];

pub(super) const KINDS: &[Kind] = &[kind!(
    "surface",
    "In a map only: the recipe's finished ground, after erosion, sea level and inversion.",
    [
        layer = choice::<SurfaceLayer>(
            "layer",
            "What is read: the height that a float file holds; degrees from level; -1 in hollows to 1 on crests; the share \
             of the sky that is open; the material that erosion laid or took, from 0 to 1 over the land; or one of the \
             [layers of water](terrain.md#water).",
        ),
        radius = number(
            "radius",
            None,
            [1e-12, 1e12],
            "The radius that curvature or occlusion is measured over, in world units. By default, 1/16 of the ground's coarsest cell for \
             curvature, and 1/4 for occlusion.",
        )
        .optional(),
        area = number(
            "area",
            None,
            RIVER_AREAS,
            "The share of the map that a `river` drains where it starts. By default, the recipe's `river-area`.",
        )
        .optional(),
    ],
    |_| Op::Surface(Surface::new(layer, radius, area)?),
)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Surface {
    pub quantity: Quantity,
    pub radius: Option<f64>,
    /// For [`Quantity::RampPosition`], the position that follows the sea level.
    pub shore: Option<f64>,
}

/// What is read of the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    Height,
    /// Where the height falls on a colour ramp, from 0 to 1. Colour layers read it.
    RampPosition,
    Slope,
    /// The slope of its raw values, from the samples at this offset and at its opposite.
    Difference([i32; 2]),
    Curvature,
    Occlusion,
    Mask(Mask),
    /// The raw value of a node of the ground, which the ground's program gives in this channel. The
    /// maps of a set read it, so that they need not compute the node again.
    Node {
        id: Id,
        channel: usize,
    },
}

/// A layer that follows from the whole ground, and is stored whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mask {
    Flow,
    Sediment,
    Wear,
    Lake,
    Drainage,
    /// With the drainage at which a stream starts, unless that is the ground's own.
    River(Option<f64>),
    /// The water's direction along an axis.
    Direction(usize),
}

impl Mask {
    /// Whether it comes of draining the ground, and not of eroding it.
    pub fn is_water(self) -> bool {
        !matches!(self, Self::Sediment | Self::Wear)
    }
}

impl Surface {
    pub fn of(quantity: Quantity) -> Self {
        Self { quantity, radius: None, shore: None }
    }

    fn new(layer: SurfaceLayer, radius: Option<f64>, area: Option<f64>) -> Result<Self> {
        let quantity = match layer {
            SurfaceLayer::Height => Quantity::Height,
            SurfaceLayer::Slope => Quantity::Slope,
            SurfaceLayer::Curvature => Quantity::Curvature,
            SurfaceLayer::Occlusion => Quantity::Occlusion,
            SurfaceLayer::Flow => Quantity::Mask(Mask::Flow),
            SurfaceLayer::Sediment => Quantity::Mask(Mask::Sediment),
            SurfaceLayer::Wear => Quantity::Mask(Mask::Wear),
            SurfaceLayer::Lake => Quantity::Mask(Mask::Lake),
            SurfaceLayer::Drainage => Quantity::Mask(Mask::Drainage),
            SurfaceLayer::River => Quantity::Mask(Mask::River(area)),
            SurfaceLayer::FlowX => Quantity::Mask(Mask::Direction(0)),
            SurfaceLayer::FlowY => Quantity::Mask(Mask::Direction(1)),
        };
        if area.is_some() && layer != SurfaceLayer::River {
            refuse!("an area needs the river layer");
        }
        if radius.is_some() && !matches!(quantity, Quantity::Curvature | Quantity::Occlusion) {
            refuse!("a radius needs the curvature or occlusion layer");
        }
        Ok(Self { quantity, radius, shore: None })
    }

    /// What it reads, direction by direction, given a pixel's width and the ground's cells per world unit.
    pub fn taps(&self, step: f64, frequency: f64) -> Vec<Tap> {
        let pixel = |offset: [i32; 2]| Tap::new(offset, 1);
        let cell = (1.0 / frequency / step).min(FURTHEST);
        let reach_or = |cells: f64| self.radius.map_or(cells * cell, |it| it / step).min(FURTHEST);
        match self.quantity {
            Quantity::Height
            | Quantity::RampPosition
            | Quantity::Mask(_)
            | Quantity::Node { .. } => vec![pixel([0, 0])],
            Quantity::Slope => [[1, 0], [-1, 0], [0, 1], [0, -1]].map(pixel).into(),
            Quantity::Difference([x, y]) => [[x, y], [-x, -y]].map(pixel).into(),
            Quantity::Curvature => star(16, |share| reach_or(1.0 / 16.0) * share),
            Quantity::Occlusion => {
                // Past a cell only the outer taps move out, as the nearest ground hides the most sky.
                let reach = reach_or(1.0 / 4.0);
                let near = reach.min(cell);
                // With fewer directions, a cliff's shadow shows bands.
                star(32, |share| near * share * (reach / near).powf(share))
            }
        }
    }
}

impl Quantity {
    /// The channel of the ground that it reads.
    pub fn channel(self) -> usize {
        if let Self::Node { channel, .. } = self { channel } else { 0 }
    }

    /// `QUANTITY` in the shader, which reads a mask or a node as if it were a height.
    pub fn code(self) -> u32 {
        match self {
            Self::Height | Self::Mask(_) | Self::Node { .. } => 0,
            Self::RampPosition => 1,
            Self::Slope => 2,
            Self::Curvature => 3,
            Self::Occlusion => 4,
            Self::Difference(_) => 5,
        }
    }
}

/// One place at which a pixel reads the ground.
#[derive(Clone, Copy)]
pub(crate) struct Tap {
    /// In pixels.
    pub offset: [i32; 2],
    /// About how many pixels lie between the samples that it reads: 1 for the picture's own.
    pub spacing: u32,
    /// One over its length.
    pub nearness: f32,
}

impl Tap {
    fn new(offset: [i32; 2], spacing: u32) -> Self {
        let length = f64::from(offset[0]).hypot(offset[1].into()).max(1.0);
        Self { offset, spacing, nearness: (length as f32).recip() }
    }
}

/// Taps crowd near the middle, where detail matters most. Those that read single pixels are staggered,
/// or an edge would leave copies of itself. Each has its opposite, so a plane has no curvature.
/// `pixels` says how far a share of the reach is.
fn star(directions: usize, pixels: impl Fn(f64) -> f64) -> Vec<Tap> {
    let half = directions / 2;
    let tap = |index: usize| {
        let direction = index / RINGS % half;
        let length = |inwards: f64| {
            let share = ((index % RINGS + 1) as f64 - inwards) / RINGS as f64;
            pixels(share * share).max(1.0)
        };
        let (length, spacing) = match length(0.0) {
            ..COARSE_FROM => (length((direction * 7 % half) as f64 / half as f64), 1),
            ring => (ring, (ring / COARSE_SAMPLES).round() as u32),
        };
        let (sin, cos) = (TAU * direction as f64 / directions as f64).sin_cos();
        let sign = if index < half * RINGS { 1 } else { -1 };
        Tap::new([cos, sin].map(|part| (part * length).round() as i32 * sign), spacing)
    };
    (0..directions * RINGS).map(tap).collect()
}

impl Graph {
    /// The nodes that lead from this one down to a surface node, if any do.
    fn way_to_surface(&self, id: Id) -> Vec<Id> {
        let reads = |id: &Id| self.entries[*id].reads_surface;
        let next = |id: &Id| self.entries[*id].op.inputs().into_iter().find(reads);
        std::iter::successors(Some(id).filter(reads), next).collect()
    }

    /// Checks that a node can be the ground itself.
    pub fn check_ground(&self, id: Id) -> Result<()> {
        let way = self.way_to_surface(id);
        let Some(&surface) = way.last() else { return Ok(()) };
        let mut names: Vec<&str> =
            way.iter().filter_map(|&id| self.entries[id].name.as_deref()).collect();
        names.dedup();
        let way: String = names.iter().map(|name| format!("{name} -> ")).collect();
        Err(self.entries[surface].fault(format!(
            "it belongs in a map. It reads the recipe's output, so here it makes a circle: output -> {way}output"
        )))
    }

    /// Checks that a node samples no surface anywhere but at its own pixel, where alone it is known.
    pub(super) fn check_unmoved(&self, id: Id) -> Result<()> {
        let entry = &self.entries[id];
        let reads_surface = |id: Id| self.entries[id].reads_surface;
        let moves_surface = match &entry.op {
            Op::Transform(_, Transform::SeedOffset(_)) => false,
            Op::Transform(source, _)
            | Op::Warp { source, .. }
            | Op::Displace { source, .. }
            | Op::Lookup { source, .. } => reads_surface(*source),
            Op::Fractal(fractal) => reads_surface(fractal.source),
            Op::Scatter(scatter) => scatter.moved_inputs().any(reads_surface),
            _ => false,
        };
        if entry.op.differentiates() && entry.reads_surface {
            refuse!(
                "{} needs the gradient of a surface node, which has none: read its slope or curvature layer",
                entry.label
            );
        }
        if moves_surface {
            refuse!(
                "{} would move a surface node, which is known only at its own pixel: move the ground instead",
                entry.label
            );
        }
        Ok(())
    }
}
