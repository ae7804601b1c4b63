//! The parts of FastNoiseLite that are not one of our bases on its hash.

use super::{DistanceFunction, ReturnType, WarpType};
use crate::graph::basis::interpolation::Fade;
use crate::graph::basis::{Definition, Geometry, Smoothness};
use crate::lattice::lite::VECTORS;
use crate::range::Range;
use crate::shaders::{Argument, Call, Name, Settings};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LiteKernel {
    /// OpenSimplex2 in 3D.
    OpenSimplex2,
    /// Its cells have their lattice points in their middles.
    Cellular(Cellular),
    Push(Push),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cellular {
    pub function: DistanceFunction,
    pub output: ReturnType,
    pub jitter: f64,
}

/// How far one octave of a warp moves a point along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Push {
    pub kind: WarpType,
    pub axis: usize,
}

impl LiteKernel {
    /// The square of the radius of OpenSimplex2's bumps in 3D.
    pub const DEEP_REACH: f64 = 0.6;
}

impl Cellular {
    /// Nothing is divided by a distance that is shorter than this.
    pub const CLOSEST: f64 = 1e-9;

    /// How far a feature point is from its lattice point. Up to a jitter of 1, that is as far as it
    /// can be with the nearest point always among the 3^D that are searched.
    pub fn radius(&self, dimensions: usize) -> f64 {
        self.jitter * if dimensions == 2 { 0.43701595 } else { 0.39614353 }
    }

    /// What a distance is a sum of: so much of the sides' magnitudes, and so much of their squares.
    /// The Euclidean one is the root of that.
    pub fn shares(&self) -> [f64; 2] {
        match self.function {
            DistanceFunction::Euclidean | DistanceFunction::EuclideanSquared => [0.0, 1.0],
            DistanceFunction::Manhattan => [1.0, 0.0],
            DistanceFunction::Hybrid => [1.0, 1.0],
        }
    }

    /// What the distances to the nearest point and the second never exceed. The lattice points are
    /// furthest from a cell's corner, or the second from its middle.
    fn furthest(&self, dimensions: usize) -> [f64; 2] {
        let d = dimensions as f64;
        let stray = self.radius(dimensions).abs();
        let [of_sides, of_squares] = self.shares();
        [d.sqrt() / 2.0, 1.0].map(|straight| match self.function {
            DistanceFunction::Euclidean => straight + stray,
            _ => of_sides * (d / 2.0 + stray * d.sqrt()) + of_squares * (straight + stray).powi(2),
        })
    }

    pub(super) fn bounds(&self, dimensions: usize) -> Range {
        let [first, second] = self.furthest(dimensions);
        let most = match self.output {
            ReturnType::CellValue => 2.0,
            ReturnType::Distance => first,
            ReturnType::Distance2 | ReturnType::Subtract => second,
            ReturnType::Add => (first + second) / 2.0,
            ReturnType::Multiply => first * second / 2.0,
            ReturnType::Divide => 1.0,
        };
        Range::new(-1.0, most - 1.0)
    }
}

impl Definition for LiteKernel {
    fn geometry(&self, dimensions: usize) -> Geometry {
        match self {
            Self::Cellular(_) | Self::Push(Push { kind: WarpType::BasicGrid, .. }) => {
                Geometry::Square
            }
            _ if dimensions == 2 => Geometry::Simplex,
            _ => Geometry::Centered,
        }
    }

    fn peak(&self, dimensions: usize) -> f64 {
        let kind = match self {
            Self::Cellular(_) => return 1.0,
            Self::OpenSimplex2 => WarpType::OpenSimplex2,
            Self::Push(push) => push.kind,
        };
        let scales = match kind {
            WarpType::OpenSimplex2 => [38.283687591552734, 32.69428253173828],
            WarpType::Reduced => [16.0, 7.71604938271605],
            WarpType::BasicGrid => [1.0, 1.0],
        };
        1.0 / scales[dimensions - 2]
    }

    fn bounds(&self, dimensions: usize) -> Range {
        match self {
            Self::Cellular(cellular) => cellular.bounds(dimensions),
            Self::OpenSimplex2 | Self::Push(_) => Range::new(-1.0, 1.0),
        }
    }

    fn steepest(&self, dimensions: usize) -> f64 {
        let Self::Cellular(cellular) = self else {
            // Four bumps, none steeper than twice its height, or the cubic curve from -1 to 1.
            return (8.0 * Self::DEEP_REACH.powi(4) / self.peak(dimensions)).max(3.0);
        };
        let second = cellular.furthest(dimensions)[1];
        let rise = 1.0 + 2.0 * (1.5 + cellular.radius(dimensions).abs());
        match cellular.output {
            ReturnType::CellValue => 0.0,
            ReturnType::Divide => 2.0 * rise / Cellular::CLOSEST,
            _ => rise * second.max(2.0),
        }
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness {
            jumps: matches!(self, Self::Cellular(_)),
            has_curvature: !matches!(self, Self::Cellular(_)),
        }
    }

    fn cost(&self, dimensions: usize) -> f64 {
        match self {
            Self::Cellular(_) => 3f64.powi(dimensions as i32) / 3.0,
            Self::OpenSimplex2 | Self::Push(_) => dimensions as f64,
        }
    }

    fn shader(&self, dimensions: usize) -> Call {
        let vectors = Argument::Rows(bytemuck::cast_slice(&VECTORS[dimensions - 2]).into());
        match *self {
            Self::OpenSimplex2 => Call::new(None, Name::open_simplex_jet),
            Self::Cellular(cellular) => {
                let [of_sides, of_squares] = cellular.shares();
                let numbers =
                    [cellular.radius(dimensions), of_sides, of_squares].map(Argument::Float);
                let members = [vectors].into_iter().chain(numbers).collect();
                Call {
                    settings: Settings::default()
                        .set(Name::RETURN_TYPE, cellular.output as u32)
                        .set(Name::ROOTED, cellular.function == DistanceFunction::Euclidean),
                    arguments: vec![Argument::Struct(Name::Cellular, members)],
                    ..Call::new(None, Name::cellular_jet)
                }
            }
            Self::Push(Push { kind, axis }) => {
                let is_grid = kind == WarpType::BasicGrid;
                let members = vec![vectors, Argument::Word(axis as u32)];
                Call {
                    settings: Fade::Cubic.settings().set(Name::REDUCED, kind == WarpType::Reduced),
                    arguments: vec![Argument::Struct(Name::Push, members)],
                    ..Call::new(None, if is_grid { Name::grid_push_jet } else { Name::push_jet })
                }
            }
        }
    }
}
