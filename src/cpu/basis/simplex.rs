//! Simplex noise.

use super::bumps::{Point, add_ramp};
use super::interpolation::Side;
use super::{CpuBasis, Jet, Sampler, jet_by_class, sample_by_class, sample_jets};
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{Hashed, LatticeLanes, LatticeType, LiteHashed, Position};
use crate::graph::basis::interpolation::Fade;
use crate::graph::basis::simplex::Simplex;
use crate::plan::Leaf;

/// The square of a bump's radius.
pub(in crate::cpu) const REACH: f32 = 0.5;

impl CpuBasis for Simplex {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        let unread = [lanes.uint(0); 4];
        sample_by_class!(
            sampler, lanes, leaf, [Hashed<2>, Hashed<3>, LiteHashed<2>],
            { Fade::Truncated, |l, sides| simplex_noise(l, unread, sides) },
            else sample_jets(lanes, leaf, sampler)
        )
    }

    #[inline(always)]
    fn jet<L: Lanes>(&self, lattice: LatticeLanes<L>, at: Position<L>, order: usize) -> Jet<L> {
        jet_by_class!([Hashed<2>, Hashed<3>], |lattice, order| simplex_jet(lattice, at, order))
    }
}

/// The sum of the bumps around the corners of the simplex. Only a tiled lattice reads `cell`.
#[inline(always)]
pub(in crate::cpu) fn simplex_noise<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    cell: [U<L>; 4],
    sides: [Side<L>; 4],
) -> F<L> {
    let path = CornerPath::new(lattice, cell, sides);
    // Written out, as a compiler might not unroll the loop.
    let mut sum = path.bump(0, lattice.lanes.float(0.0));
    sum = path.bump(1, sum);
    sum = path.bump(2, sum);
    for steps in 3..lattice.dimensions() + 1 {
        sum = path.bump(steps, sum);
    }
    sum
}

/// The corners lie along a path from the cell's first corner to its last, which takes one more
/// axis at each step.
pub(in crate::cpu) struct CornerPath<'a, L: Lanes, K: LatticeType> {
    lattice: LatticeLanes<'a, L, K>,
    cell: [U<L>; 4],
    sides: [Side<L>; 4],
    rank: [U<L>; 4],
    /// The sample's offset from the first corner, in true distances.
    from_origin: [F<L>; 4],
}

impl<'a, L: Lanes, K: LatticeType> CornerPath<'a, L, K> {
    #[inline(always)]
    pub fn new(lattice: LatticeLanes<'a, L, K>, cell: [U<L>; 4], sides: [Side<L>; 4]) -> Self {
        let inside = [sides[0].inside, sides[1].inside, sides[2].inside, sides[3].inside];
        let rank = axis_ranks(inside, lattice.dimensions());
        Self { lattice, cell, sides, rank, from_origin: unskew(inside, lattice.dimensions()) }
    }

    /// Adds the bump of the corner this many steps along to a sum.
    #[inline(always)]
    fn bump(&self, steps: usize, sum: F<L>) -> F<L> {
        self.simplex_point(steps, REACH).add_ramp_to(sum, self.lattice)
    }

    /// That corner, with a bump that ends where the offset's square is `reach`.
    #[inline(always)]
    pub fn simplex_point(&self, steps: usize, reach: f32) -> Point<L> {
        let dimensions = self.lattice.dimensions();
        let back = steps as f32 * shear(dimensions);
        let mut offset = self.from_origin;
        let mut point = self.cell;
        let mut terms = self.cell;
        for axis in 0..dimensions {
            let taken = self.rank[axis].less(steps as u32);
            let [near, far] = self.sides[axis].terms;
            (terms[axis], offset[axis]) = match steps {
                0 => (near, offset[axis]),
                _ if steps == dimensions => (far, offset[axis] + (back - 1.0)),
                _ => (taken.select_bits(far, near), offset[axis] + taken.select(back - 1.0, back)),
            };
            point[axis] = point[axis] + taken.select_bits(1, 0);
        }
        let bits = if self.lattice.tiles() {
            corner_bits(self.lattice, point)
        } else {
            self.lattice.join(terms)
        };
        Point::new(bits, offset, dimensions, reach)
    }
}

/// The path takes the axes from the largest part down. An axis's rank is how many come before it;
/// of two equal parts, the lower axis is first.
#[inline(always)]
fn axis_ranks<L: Lanes>(inside: [F<L>; 4], dimensions: usize) -> [U<L>; 4] {
    let mut rank = [inside[0].1.uint(0); 4];
    for b in 1..dimensions {
        for a in 0..b {
            let later_first = inside[a].less(inside[b]).select_bits(1, 0);
            rank[a] = rank[a] + later_first;
            rank[b] = rank[b] + 1 - later_first;
        }
    }
    rank
}

/// Lattice coordinates less this much of their sum are true distances: (1 - 1/sqrt(D + 1)) / D.
#[inline(always)]
fn shear(dimensions: usize) -> f32 {
    [0.211_324_87, 1.0 / 6.0, 0.138_196_6][dimensions - 2]
}

/// A vector in lattice coordinates, in true distances.
#[inline(always)]
pub(crate) fn unskew<L: Lanes>(mut vector: [F<L>; 4], dimensions: usize) -> [F<L>; 4] {
    let mut sum = vector[0];
    for &part in &vector[1..dimensions] {
        sum = sum + part;
    }
    for part in &mut vector[..dimensions] {
        *part = sum.mul_add(-shear(dimensions), *part);
    }
    vector
}

/// The bits of a lattice point.
#[inline(always)]
pub(in crate::cpu) fn corner_bits<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    point: [U<L>; 4],
) -> U<L> {
    lattice.cell_bits(if lattice.tiles() { halves(point, lattice.dimensions()) } else { point })
}

/// A tiled lattice wraps along the world's axes, on which its points lie half a repeat apart.
#[inline(always)]
fn halves<L: Lanes>([u, v, w, _]: [U<L>; 4], dimensions: usize) -> [U<L>; 4] {
    if dimensions == 2 { [u + u - v, v, w, w] } else { [v + w - u, u + w - v, u + v - w, w] }
}

/// The noise, with derivatives up to `order` in true distances.
#[inline(always)]
fn simplex_jet<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    order: usize,
) -> Jet<L> {
    let dimensions = lattice.dimensions();
    let path = CornerPath::new(lattice, at.cell, Side::all(lattice, at, Fade::Truncated));
    let mut jet = Jet::flat(lattice.lanes.float(0.0));
    for steps in 0..dimensions + 1 {
        add_ramp(&mut jet, &path.simplex_point(steps, REACH), lattice, order);
    }
    jet
}
