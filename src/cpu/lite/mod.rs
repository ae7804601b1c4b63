//! FastNoiseLite's lattice points, and the kernels that only it has. The twins of `shaders/lite/`.

pub(super) mod cellular;
pub(super) mod open_simplex;
pub(super) mod points;
mod push;

use super::basis::{CpuBasis, Jet, Sampler, sample_with};
use super::lanes::Lanes;
use super::lattice::{LatticeLanes, LiteHashed, Position};
use crate::graph::basis::interpolation::Fade;
use crate::graph::lite::{LiteKernel, WarpType};
use crate::plan::Leaf;
use cellular::{cellular_jet, cellular_noise};
use open_simplex::{open_simplex_jet, open_simplex_noise};
use push::{grid_push, grid_push_jet, push_jet, push_noise};

impl CpuBasis for LiteKernel {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        macro_rules! sample {
            ($($kernel:tt)*) => {
                match leaf.dimensions {
                    2 => sample_with!(sampler, lanes, leaf, LiteHashed<2>, $($kernel)*),
                    _ => sample_with!(sampler, lanes, leaf, LiteHashed<3>, $($kernel)*),
                }
            };
        }
        match *self {
            Self::OpenSimplex2 => {
                sample_with!(sampler, lanes, leaf, LiteHashed<3>, |l, at| open_simplex_noise(l, at))
            }
            Self::Cellular(cellular) => sample!(|l, at| cellular_noise(l, at, &cellular)),
            Self::Push(push) if push.kind == WarpType::BasicGrid => {
                sample!(Fade::Cubic, |l, sides| grid_push(l, sides, push))
            }
            Self::Push(push) => sample!(|l, at| push_noise(l, at, push)),
        }
    }

    #[inline(always)]
    fn jet<L: Lanes>(&self, lattice: LatticeLanes<L>, at: Position<L>, order: usize) -> Jet<L> {
        match *self {
            Self::OpenSimplex2 => open_simplex_jet(lattice, at, order),
            Self::Cellular(cellular) => cellular_jet(lattice, at, &cellular),
            Self::Push(push) if push.kind == WarpType::BasicGrid => {
                grid_push_jet(lattice, at, push, order)
            }
            Self::Push(push) => push_jet(lattice, at, push, order),
        }
    }
}
