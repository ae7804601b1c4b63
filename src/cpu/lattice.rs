//! Random bits for cells, a vector at a time.

use std::marker::PhantomData;

use super::lanes::{F, Lanes, U};
use crate::lattice::lite::{PRIMES, SPREADER};
use crate::lattice::{AXIS_MULTIPLIERS, GOLDEN, MIXERS, Randomness, Tile};
use crate::plan::{Cells, Leaf};

/// A cell, and where in it a sample lies.
#[derive(Clone, Copy)]
pub(super) struct Position<L: Lanes> {
    pub cell: [U<L>; 4],
    pub inside: [F<L>; 4],
}

/// The kinds of lattice that have kernels of their own, in which loops unroll and branches vanish.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LatticeClass {
    /// Our hash in this many dimensions, with no wrapping.
    Hashed(usize),
    /// FastNoiseLite's hash in this many dimensions.
    Lite(usize),
    /// Any other: its dimensions, randomness and wrapping are read at run time.
    Any,
}

impl LatticeClass {
    #[inline(always)]
    pub fn of(leaf: &Leaf) -> Self {
        Self::of_cells(&leaf.cells, leaf.dimensions)
    }

    #[inline(always)]
    fn of_cells(cells: &Cells, dimensions: usize) -> Self {
        match cells.randomness {
            Randomness::Hash(_) if !cells.tiles() => Self::Hashed(dimensions),
            Randomness::Lite(_) => Self::Lite(dimensions),
            Randomness::Hash(_) | Randomness::Table(_) => Self::Any,
        }
    }
}

/// A [`LatticeClass`] as a type, for which a kernel is compiled.
pub(super) trait LatticeType: Copy + 'static {
    const CLASS: LatticeClass;
    const IS_ANY: bool = matches!(Self::CLASS, LatticeClass::Any);
    const IS_LITE: bool = matches!(Self::CLASS, LatticeClass::Lite(_));
    const DIMENSIONS: Option<usize> = match Self::CLASS {
        LatticeClass::Hashed(dimensions) | LatticeClass::Lite(dimensions) => Some(dimensions),
        LatticeClass::Any => None,
    };
}

#[derive(Clone, Copy)]
pub(super) struct Hashed<const D: usize>;
#[derive(Clone, Copy)]
pub(super) struct LiteHashed<const D: usize>;
#[derive(Clone, Copy)]
pub(super) struct AnyLattice;

impl<const D: usize> LatticeType for Hashed<D> {
    const CLASS: LatticeClass = LatticeClass::Hashed(D);
}
impl<const D: usize> LatticeType for LiteHashed<D> {
    const CLASS: LatticeClass = LatticeClass::Lite(D);
}
impl LatticeType for AnyLattice {
    const CLASS: LatticeClass = LatticeClass::Any;
}

/// A leaf's lattice, of which `K` is known at compile time.
#[derive(Clone, Copy)]
pub(super) struct LatticeLanes<'a, L: Lanes, K = AnyLattice> {
    pub lanes: L,
    cells: &'a Cells,
    dimensions: usize,
    key: U<L>,
    known: PhantomData<K>,
}

impl<'a, L: Lanes, K: LatticeType> LatticeLanes<'a, L, K> {
    #[inline(always)]
    pub fn new(lanes: L, leaf: &'a Leaf) -> Self {
        let key = match leaf.cells.randomness {
            Randomness::Hash(key) | Randomness::Lite(key) => key,
            Randomness::Table(_) => 0,
        };
        let dimensions = leaf.dimensions;
        Self { lanes, cells: &leaf.cells, dimensions, key: lanes.uint(key), known: PhantomData }
    }

    /// A hashed lattice that does not wrap, with a key for each lane. `K` gives its dimensions.
    #[inline(always)]
    pub fn hashed(key: U<L>) -> Self {
        static FREE: Cells = Cells::PLAIN;
        Self { lanes: key.1, cells: &FREE, dimensions: 0, key, known: PhantomData }
    }

    #[inline(always)]
    pub fn dimensions(self) -> usize {
        K::DIMENSIONS.unwrap_or(self.dimensions)
    }

    /// This lattice, which has so many dimensions. With that as a constant, loops over axes unroll.
    #[inline(always)]
    pub fn of_dimensions(self, dimensions: usize) -> Self {
        Self { dimensions, ..self }
    }

    /// This lattice as one of the type `Known`, if it is one.
    #[inline(always)]
    pub fn as_known<Known: LatticeType>(self) -> Option<LatticeLanes<'a, L, Known>> {
        let Self { lanes, cells, dimensions, key, .. } = self;
        (LatticeClass::of_cells(cells, dimensions) == Known::CLASS).then_some(LatticeLanes {
            lanes,
            cells,
            dimensions,
            key,
            known: PhantomData,
        })
    }

    #[inline(always)]
    pub fn key(self) -> U<L> {
        self.key
    }

    #[inline(always)]
    pub fn with_key(self, key: U<L>) -> Self {
        Self { key, ..self }
    }

    /// Whether the hash is FastNoiseLite's, and the points hold what that library's do.
    #[inline(always)]
    pub fn is_lite(self) -> bool {
        K::IS_LITE || K::IS_ANY && matches!(self.cells.randomness, Randomness::Lite(_))
    }

    #[inline(always)]
    pub fn tiles(self) -> bool {
        K::IS_ANY && self.cells.tiles()
    }

    #[inline(always)]
    pub fn wraps(self, axis: usize) -> bool {
        K::IS_ANY && self.cells.period[axis] > 0
    }

    /// The coefficients of wavelet noise.
    #[inline(always)]
    pub fn tile(self) -> &'a Tile {
        self.cells.tile.as_ref().expect("the plan gives a tile to every lattice of wavelet noise")
    }

    /// A signed index modulo the axis's period, if it has one.
    #[inline(always)]
    pub fn wrap(self, axis: usize, mut index: U<L>) -> U<L> {
        let period = if K::IS_ANY { self.cells.period[axis] } else { 0 };
        if period == 0 {
            return index;
        }
        // Vectors cannot divide integers. An f32 quotient is off by up to 2^8 / period, so a
        // second round leaves at most one period to correct.
        for _ in 0..2 {
            index = index
                - (index.signed() * (1.0 / period as f32)).clamp(-2.1e9, 2.1e9).floor().whole()
                    * period;
        }
        index = index.less(0).select_bits(index + period, index);
        index.less(period).select_bits(index, index - period)
    }

    /// What one axis contributes to a cell's bits. Corners that share an index share this.
    #[inline(always)]
    pub fn term(self, axis: usize, index: U<L>) -> U<L> {
        if self.is_lite() {
            return index * PRIMES[axis % 3];
        }
        let index = self.wrap(axis, index);
        if K::IS_ANY && matches!(self.cells.randomness, Randomness::Table(_)) {
            return index;
        }
        let spread = index * AXIS_MULTIPLIERS[axis] + self.key;
        (spread ^ (spread >> 15)) * AXIS_MULTIPLIERS[axis]
    }

    /// The bits of the cell with these terms.
    #[inline(always)]
    pub fn join(self, terms: [U<L>; 4]) -> U<L> {
        let mut sum = self.key;
        if self.is_lite() {
            sum = sum ^ terms[0] ^ terms[1];
            return if self.dimensions() > 2 { sum ^ terms[2] } else { sum } * SPREADER;
        }
        if K::IS_ANY
            && let Randomness::Table(table) = &self.cells.randomness
        {
            for &term in &terms[..self.dimensions()] {
                sum = (sum + term).gather(|index| table.at(index));
            }
            return (sum << 24) | (draw(sum, 0) >> 8);
        }
        for &term in &terms[..self.dimensions()] {
            sum = sum + term;
        }
        sum * (sum + 1)
    }

    #[inline(always)]
    pub fn cell_bits(self, mut cell: [U<L>; 4]) -> U<L> {
        for axis in 0..self.dimensions() {
            cell[axis] = self.term(axis, cell[axis]);
        }
        self.join(cell)
    }
}

/// The `index`-th number drawn from `bits`.
#[inline(always)]
pub(super) fn draw<L: Lanes>(bits: U<L>, index: u32) -> U<L> {
    let mut bits = [bits];
    draw_all(&mut bits, index);
    bits[0]
}

/// Replaces each vector with the `index`-th number drawn from it. All take each step together.
#[inline(always)]
pub(super) fn draw_all<L: Lanes>(all: &mut [U<L>], index: u32) {
    for bits in &mut *all {
        *bits = *bits + (index + 1).wrapping_mul(GOLDEN);
        *bits = (*bits ^ (*bits >> 16)) * MIXERS[0];
    }
    for bits in &mut *all {
        *bits = (*bits ^ (*bits >> 15)) * MIXERS[1];
    }
    for bits in all {
        *bits = *bits ^ (*bits >> 16);
    }
}

/// Random bits as a value from -1 to 1.
#[inline(always)]
pub(super) fn signed_value<L: Lanes>(bits: U<L>) -> F<L> {
    bits.signed() * (1.0 / 2147483648.0)
}
