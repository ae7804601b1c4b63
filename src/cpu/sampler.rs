//! Applies a kernel to every sample of a block, whatever their positions.

use bytemuck::{Pod, Zeroable};

use super::basis::Sampler;
use super::basis::interpolation::Side;
use super::block::{Block, BlockDomain, Target, WIDTH, each_vector};
use super::lanes::{F, Lanes};
use super::lattice::{LatticeLanes, LatticeType, Position};
use super::locate::Locator;
use super::registers::Inputs;
use super::workspace::Workspace;
use crate::graph::basis::interpolation::Fade;
use crate::plan::Leaf;

pub(super) struct BlockSampler<'a, L> {
    pub lanes: L,
    pub leaf: &'a Leaf,
    pub block: &'a Block<'a>,
    /// The leaf's offsets.
    pub inputs: Inputs<'a>,
    pub target: Target<'a>,
    pub workspace: &'a mut Workspace,
}

/// The [`Side`]s of a row of samples along one axis.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Sides {
    terms: [[u32; WIDTH]; 2],
    inside: [f32; WIDTH],
    weight: [f32; WIDTH],
}

impl Sides {
    #[inline(always)]
    fn store<L: Lanes>(&mut self, x: usize, side: Side<L>) {
        side.terms[0].store(&mut self.terms[0], x);
        side.terms[1].store(&mut self.terms[1], x);
        side.inside.store(&mut self.inside, x);
        side.weight.store(&mut self.weight, x);
    }

    #[inline(always)]
    fn load<L: Lanes>(&self, lanes: L, x: usize) -> Side<L> {
        Side {
            terms: [lanes.uints(&self.terms[0], x), lanes.uints(&self.terms[1], x)],
            inside: lanes.floats(&self.inside, x),
            weight: lanes.floats(&self.weight, x),
        }
    }
}

impl<L: Lanes> Sampler<L> for BlockSampler<'_, L> {
    type Output = ();

    #[inline(always)]
    fn is_scattered(&self) -> bool {
        matches!(self.block.domain, BlockDomain::Points { .. })
    }

    #[inline(never)]
    fn sample<K: LatticeType>(self, kernel: impl Fn(Position<L>) -> F<L>) {
        let Self { lanes, leaf, block, inputs, mut target, workspace } = self;
        lanes.enter(
            #[inline(always)]
            move || {
                let dimensions = K::DIMENSIONS.unwrap_or(leaf.dimensions);
                let mut locator = Locator::new(lanes, leaf, block, &mut workspace.rulers);
                for row in 0..block.rows {
                    locator.seek(lanes, row, &inputs);
                    each_vector!(L, block.width, |x| target.put(
                        row,
                        x,
                        kernel(locator.at(lanes, dimensions, x))
                    ));
                }
            },
        );
    }

    /// A loop for each axis, then one for the corners. In one long loop, a processor would see too
    /// few samples at a time to keep busy.
    #[inline(never)]
    fn sample_sides<K: LatticeType>(
        self,
        lattice: LatticeLanes<L, K>,
        curve: Fade,
        kernel: impl Fn([Side<L>; 4]) -> F<L>,
    ) {
        let Self { lanes, leaf, block, inputs, mut target, workspace } = self;
        lanes.enter(
            #[inline(always)]
            move || {
                let mut locator = Locator::new(lanes, leaf, block, &mut workspace.rulers);
                let sides = &mut workspace.sides;
                for row in 0..block.rows {
                    locator.seek(lanes, row, &inputs);
                    for axis in 0..lattice.dimensions() {
                        macro_rules! measure {
                            ($curve:expr) => {
                                each_vector!(L, block.width, |x| {
                                    let (cell, inside) = locator.along(lanes, axis, x);
                                    sides[axis]
                                        .store(x, Side::new(lattice, axis, cell, inside, $curve));
                                })
                            };
                        }
                        // The usual curve gets a loop with no branch.
                        if curve == Fade::Quintic {
                            measure!(Fade::Quintic)
                        } else {
                            measure!(curve)
                        }
                    }
                    each_vector!(L, block.width, |x| {
                        let [a, b, c, d] = &*sides;
                        let sides = [
                            a.load(lanes, x),
                            b.load(lanes, x),
                            c.load(lanes, x),
                            d.load(lanes, x),
                        ];
                        target.put(row, x, kernel(sides))
                    });
                }
            },
        );
    }
}
