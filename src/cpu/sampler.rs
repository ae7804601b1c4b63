//! Applies a kernel to every sample of a block, whatever their positions.

use super::basis::Sampler;
use super::basis::interpolation::Side;
use super::block::{Block, Line, Target, WIDTH, each_vector};
use super::lanes::{F, Lanes};
use super::lattice::{ANY, LatticeLanes, Position};
use super::locate::Locator;
use crate::graph::basis::interpolation::Fade;
use crate::plan::Leaf;

pub(super) struct BlockSampler<'a, L> {
    pub lanes: L,
    pub leaf: &'a Leaf,
    pub block: &'a Block<'a>,
    /// The registers before the target, `rows` lines each.
    pub inputs: &'a [Line],
    pub rows: usize,
    pub target: Target<'a>,
}

impl<L: Lanes> Sampler<L> for BlockSampler<'_, L> {
    type Output = ();

    #[inline(never)]
    fn sample<const D: usize>(self, kernel: impl Fn(Position<L>) -> F<L>) {
        let Self { lanes, leaf, block, inputs, rows, mut target } = self;
        lanes.enter(
            #[inline(always)]
            move || {
                let dimensions = if D == ANY { leaf.dimensions } else { D };
                let mut locator = Locator::new(leaf, block);
                for row in 0..block.rows {
                    locator.seek(row, |reg| &inputs[reg * rows + row]);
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
    fn sample_sides<const D: usize>(
        self,
        lattice: LatticeLanes<L, D>,
        curve: Fade,
        kernel: impl Fn([Side<L>; 4]) -> F<L>,
    ) {
        let Self { lanes, leaf, block, inputs, rows, mut target } = self;
        lanes.enter(
            #[inline(always)]
            move || {
                let mut locator = Locator::new(leaf, block);
                let blank = Side {
                    terms: [lanes.uint(0); 2],
                    inside: lanes.float(0.0),
                    weight: lanes.float(0.0),
                };
                let mut sides: Vec<[Side<L>; 4]> = vec![[blank; 4]; WIDTH / L::COUNT];
                let sides = &mut sides[..WIDTH / L::COUNT];
                for row in 0..block.rows {
                    locator.seek(row, |reg| &inputs[reg * rows + row]);
                    for axis in 0..lattice.dimensions() {
                        each_vector!(L, block.width, |x| {
                            let (cell, inside) = locator.along(lanes, axis, x);
                            sides[x / L::COUNT][axis] =
                                Side::new(lattice, axis, cell, inside, curve);
                        });
                    }
                    each_vector!(L, block.width, |x| target.put(
                        row,
                        x,
                        kernel(sides[x / L::COUNT])
                    ));
                }
            },
        );
    }
}
