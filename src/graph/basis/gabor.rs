//! Gabor noise (Lagae et al., 2009) and phasor noise (Tricard et al., 2019).

use std::f64::consts::PI;

use super::definition::cost_of_points;
use super::{Basis, Definition, Geometry, Smoothness, basis_kind};
use crate::error::{Result, refuse};
use crate::graph::GaborOutput;
use crate::graph::fields::{choice, number};
use crate::graph::schema::Kind;
use crate::range::Range;
use crate::shaders::{Argument, Call, Name};

pub(super) const KIND: Kind = basis_kind!(
    "gabor",
    "Waves of one length and a chosen direction, in 2D and 3D.",
    [
        waves = number(
            "waves",
            Some(4.0),
            [0.5, 32.0],
            "Waves in a cell. More give longer, cleaner stripes."
        ),
        angle = number(
            "angle",
            Some(0.0),
            [-1e6, 1e6],
            "The direction of the waves, in degrees from +x: clockwise in an image.",
        ),
        anisotropy = number(
            "anisotropy",
            Some(1.0),
            [0.0, 1.0],
            "How closely the waves keep to `angle`: 1 exactly, and 0 not at all.",
        ),
        output = choice::<GaborOutput>(
            "output",
            "What the noise returns: the waves or their phase (-1 to 1), or their amplitude (0 to 1).",
        ),
    ],
    |_| Basis::Gabor(Gabor { waves, turns: (angle / 360.0).rem_euclid(1.0), anisotropy, output }),
);

/// The impulses in a cell.
pub(crate) const IMPULSES: u32 = 8;
/// The waves have zeros, where they have no phase. Under this intensity, the phase fades to 0.
pub(crate) const FAINTEST: f64 = 1.0 / 32.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gabor {
    pub waves: f64,
    /// The angle, from 0 to 1.
    pub turns: f64,
    pub anisotropy: f64,
    pub output: GaborOutput,
}

impl Gabor {
    /// What gives the sum of impulses a standard deviation of 0.25. Its own is the root of half the
    /// impulses in a cell times the integral of the squared envelope.
    pub fn scale(dimensions: usize) -> f64 {
        0.25 / if dimensions == 2 { 1.294164 } else { 1.014607 }
    }

    /// How far directions stray, as kernels take it: in 2D the width of a fan in turns, and in 3D
    /// the height of a cap of the unit sphere.
    pub fn spread(&self, dimensions: usize) -> f64 {
        let half_turns = 1.0 - self.anisotropy;
        if dimensions == 2 { half_turns / 2.0 } else { 1.0 - (half_turns * PI / 2.0).cos() }
    }
}

impl Definition for Gabor {
    fn check(&self, label: &str, dimensions: usize, _: bool) -> Result<()> {
        if dimensions == 4 {
            refuse!("{label} exists in 2D and 3D, not in 4D");
        }
        Ok(())
    }

    fn geometry(&self, _: usize) -> Geometry {
        Geometry::Square
    }

    fn peak(&self, _: usize) -> f64 {
        1.0
    }

    fn bounds(&self, _: usize) -> Range {
        Range::new(if self.output == GaborOutput::Intensity { 0.0 } else { -1.0 }, 1.0)
    }

    fn steepest(&self, dimensions: usize) -> f64 {
        // Every impulse at the steepest of its wave and of its envelope.
        let impulses = f64::from(IMPULSES) * 3f64.powi(dimensions as i32);
        let sum = Self::scale(dimensions) * impulses * (2.0 * PI * self.waves + 4.0);
        if self.output == GaborOutput::Phase { 2.0 * sum / FAINTEST } else { sum }
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness { jumps: false, has_curvature: false }
    }

    fn cost(&self, dimensions: usize) -> f64 {
        3.0 * f64::from(IMPULSES) * cost_of_points(3.0, dimensions)
    }

    fn shader(&self, dimensions: usize) -> Call {
        let jet = match self.output {
            GaborOutput::Noise => Name::gabor_jet,
            GaborOutput::Phase => Name::gabor_phase_jet,
            GaborOutput::Intensity => Name::gabor_intensity_jet,
        };
        let numbers = [self.waves, self.turns, self.spread(dimensions), Self::scale(dimensions)];
        let wave = Argument::Struct(Name::Wave, numbers.map(Argument::Float).into());
        Call { arguments: vec![wave], ..Call::new(None, jet) }
    }
}
