//! Gullies as a step.

use std::f64::consts::TAU;

use super::frame::Frame;
use super::lower::{Known, Lowering};
use super::{Action, Cells, Kernel, Leaf, Reg};
use crate::error::Result;
use crate::graph::Id;
use crate::graph::basis::Basis;
use crate::graph::basis::white::White;
use crate::graph::gullies::{self, GulliesOutput, STRIPES, lattice_of};
use crate::lattice::Randomness;
use crate::range::Range;

/// The work of an octave, in octaves of 2D Perlin noise.
const COST: f64 = 12.0;

/// Branching gullies, cut into a source an octave at a time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gullies {
    /// The source's height, and its slope along x and along y.
    pub source: [Reg; 3],
    pub output: GulliesOutput,
    pub ground: GullyGround,
    pub octaves: Vec<Gully>,
}

/// `shaders/gullies.wgsl` describes the fields.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GullyGround {
    pub middle: f64,
    pub scale: f64,
    pub unit: f64,
}

/// One octave. That file describes its numbers too.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gully {
    /// Only its lattice and its position are used.
    pub pivots: Leaf,
    pub amount: f64,
    pub turn: f64,
    pub weight: f64,
    pub detail: f64,
    pub rounding: f64,
}

#[cfg(any(feature = "_gpu", feature = "export"))]
impl GullyGround {
    /// The members of the shader's struct.
    pub fn numbers(&self) -> [&f64; 3] {
        [&self.middle, &self.scale, &self.unit]
    }
}

#[cfg(any(feature = "_gpu", feature = "export"))]
impl Gully {
    /// The members of the shader's struct.
    pub fn numbers(&self) -> [&f64; 5] {
        [&self.amount, &self.turn, &self.weight, &self.detail, &self.rounding]
    }
}

impl Lowering<'_> {
    pub(super) fn gullies(
        &mut self,
        id: Id,
        node: &gullies::GulliesNode,
        frame: &Frame,
        known: &mut Known,
    ) -> Result<Reg> {
        let gradient = self.gradient(id, node.source, frame, known)?;
        let source = [gradient.value, gradient.slopes[0], gradient.slopes[1]];
        let flat = frame.flat();
        let mut octaves = Vec::new();
        let mut most = 0.0;
        for octave in 0..node.octaves.ceil() as i32 {
            let zoom = node.lacunarity.powi(octave);
            let frequency = zoom / (node.scale * STRIPES);
            let fit = self.fit(id, &flat, [frequency, frequency, 0.0, 0.0], |_| 1.0)?;
            let variant = lattice_of(frame.variant, octave);
            let in_cells =
                flat.scaled(fit.scales).shifted(std::array::from_fn(|axis| variant.shift(axis)));
            let cells = Cells {
                randomness: Randomness::Hash(variant.key(frame.seed)),
                period: fit.counts.map(|count| count as u32),
                tile: None,
            };
            let pivots = Leaf { cells, ..Leaf::new(Kernel::Basis(Basis::White(White)), &in_cells) };
            let faded = node.gain.powi(octave);
            self.check_leaf(id, &pivots, &Frame { share: frame.share * faded, ..*frame })?;

            let share = (node.octaves - f64::from(octave)).min(1.0);
            let rise = node.strength * node.scale * faded * share / node.unit;
            let turn = TAU * node.strength * node.weight * faded * zoom;
            let amount = if node.output == GulliesOutput::Height { rise } else { share };
            most += rise;
            octaves.push(Gully {
                pivots,
                amount,
                turn,
                weight: node.weight,
                detail: node.detail,
                rounding: 2f64.powi(octave),
            });
        }
        let range = match node.output {
            GulliesOutput::Height => self.ranges[source[0]].plus(Range::new(-most, most)),
            GulliesOutput::Ridges => Range::new(-1.0, 1.0),
        };
        let cost = COST * octaves.len() as f64;
        let ground = GullyGround { middle: node.middle, scale: node.half.recip(), unit: node.unit };
        let gullies = Gullies { source, output: node.output, ground, octaves };
        // A shader passes four more values from octave to octave.
        Ok(self.push(Action::Gullies(gullies), &[range; 5], cost))
    }
}
