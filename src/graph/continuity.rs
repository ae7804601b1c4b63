//! Whether a graph is warped, and whether its values jump. The promised tolerance depends on both.

use super::basis::Basis;
use super::basis::interpolation::{Blend, Fade};
use super::fractal::Model;
use super::image::Filter;
use super::lite::{FractalType, Lite, NoiseType, ReturnType, WarpType};
use super::math::{Math, TINY};
use super::pattern::{Pattern, TileOutput};
use super::transform::Transform;
use super::{Entry, Graph, Id, Op};

/// The worst that a node's values do anywhere, the mildest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Continuity {
    Smooth,
    /// The values are continuous, and their slope jumps.
    Creased,
    Jumps,
}

use Continuity::{Creased, Jumps, Smooth};

impl Graph {
    /// Whether any node is sampled at a position that noise has displaced.
    pub fn is_warped(&self) -> bool {
        self.entries.iter().any(|entry| match &entry.op {
            Op::Lite(lite) => lite.warp.is_some(),
            op => matches!(op, Op::Warp { .. } | Op::Displace { .. } | Op::Scatter(_)),
        })
    }

    pub fn has_lite(&self) -> bool {
        self.entries.iter().any(|entry| matches!(entry.op, Op::Lite(_)))
    }

    /// Whether any node's values jump, when the graph is used in this many dimensions.
    pub fn has_jumps(&self, dimensions: usize) -> bool {
        let adds_axis = |it: &Entry| matches!(it.op, Op::Transform(_, Transform::AddDimension(_)));
        let may_be_3d = dimensions > 2 || self.entries.iter().any(adds_axis);
        let mut known: Vec<Continuity> = Vec::new();
        for entry in &self.entries {
            let inputs = entry.op.inputs().into_iter().map(|id| known[id]).max().unwrap_or(Smooth);
            let reads_slope =
                matches!(entry.op, Op::Derivative(..) | Op::Slope(_) | Op::Gullies(_));
            let of_op = self.continuity(&entry.op, may_be_3d);
            known.push(if reads_slope && inputs != Smooth { Jumps } else { of_op.max(inputs) });
        }
        known.contains(&Jumps)
    }

    /// What an operation makes of smooth inputs.
    fn continuity(&self, op: &Op, may_be_3d: bool) -> Continuity {
        match op {
            Op::Basis(node) if node.basis.definition().smoothness().jumps => Jumps,
            Op::Basis(node) => match &node.basis {
                Basis::Worley(_) => Creased,
                Basis::Perlin(perlin) if perlin.fade == Fade::Linear => Creased,
                Basis::ValueNoise(value) if value.blend == Blend::Fade(Fade::Linear) => Creased,
                _ => Smooth,
            },
            Op::Lite(lite) => of_lite(lite, may_be_3d),
            Op::Pattern(Pattern::Coordinate(_) | Pattern::Stripes(_)) => Smooth,
            Op::Pattern(Pattern::Checkerboard(_)) | Op::Lookup { .. } | Op::Scatter(_) => Jumps,
            Op::Pattern(Pattern::Bricks(wall)) if wall.output != TileOutput::Edge => Jumps,
            Op::Pattern(Pattern::Tiles(tiles)) if tiles.output != TileOutput::Edge => Jumps,
            Op::Image(image) if image.filter == Filter::Nearest => Jumps,
            Op::Fractal(fractal) => match fractal.model {
                Model::Fbm | Model::Hetero | Model::Multifractal => Smooth,
                _ => Creased,
            },
            Op::Math(math, operands) => self.of_math(*math, operands),
            Op::Constant(_)
            | Op::Random(_)
            | Op::Transform(..)
            | Op::Warp { .. }
            | Op::Displace { .. } => Smooth,
            Op::Pattern(_)
            | Op::Image(_)
            | Op::Surface(_)
            | Op::Curve(..)
            | Op::Derivative(..)
            | Op::Slope(_)
            | Op::Gullies(_) => Creased,
        }
    }

    fn of_math(&self, math: Math, operands: &[Id]) -> Continuity {
        let constant = |index: usize| match self.entries[operands[index]].op {
            Op::Constant(value) => Some(value),
            _ => None,
        };
        // A step is sharp wherever it has no width, which only a constant rules out.
        let step =
            |width: Option<f64>| if width.is_some_and(|it| it >= TINY) { Smooth } else { Jumps };
        match math {
            Math::Add | Math::Subtract | Math::Multiply | Math::Mix | Math::Sine => Smooth,
            Math::Floor | Math::Fract | Math::Modulo | Math::Step | Math::Angle | Math::Random => {
                Jumps
            }
            Math::Edge => step(constant(1)),
            Math::Terrace => step(constant(2)),
            Math::Smoothstep => step(constant(1).zip(constant(2)).map(|(a, b)| (b - a).abs())),
            Math::Divide
            | Math::Power
            | Math::Min
            | Math::Max
            | Math::SmoothMin
            | Math::SmoothMax
            | Math::Abs
            | Math::Sqrt
            | Math::Flat
            | Math::Logarithm
            | Math::Hypotenuse => Creased,
        }
    }
}

fn of_lite(lite: &Lite, may_be_3d: bool) -> Continuity {
    let has_simplices = matches!(lite.noise, NoiseType::OpenSimplex2 | NoiseType::OpenSimplex2S)
        || lite.warp.is_some_and(|warp| warp.kind != WarpType::BasicGrid);
    // Its search of the nearest cells can miss a point that strays further, and any second point.
    let cells_jump =
        lite.cellular.output != ReturnType::Distance || lite.cellular.jitter.abs() > 1.0;
    let jumps = (has_simplices && may_be_3d)
        || (lite.noise == NoiseType::Cellular && cells_jump)
        || (lite.fractal == FractalType::PingPong && lite.ping_pong_strength < 0.0);
    if jumps { Jumps } else { Creased }
}
