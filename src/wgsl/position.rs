//! Writes the WGSL that finds where a sample lies on a leaf's lattice.

use super::writer::Writer;
use crate::plan::{Fixed, Leaf, Placement};
use crate::shaders::Name;

/// The bits in each of the three limbs of an exact point's coordinate.
pub(crate) const LIMB_BITS: i32 = 20;

/// How a kernel's samples relate to the graph's coordinates.
#[derive(Clone, Copy)]
pub(super) enum Coordinates {
    /// `index` counts these steps from this origin.
    Grid(([f64; 4], [f64; 3])),
    /// The first registers hold offsets from this origin.
    Offsets([f64; 4]),
    /// `limb0` to `limb2` count from -2^e to 2^e along each axis, for these exponents e.
    Limbs([i32; 4]),
}

/// A `vec4` that counts strides, and the stride for each of its parts.
type Counter = (String, Vec<[Fixed; 4]>);

impl Coordinates {
    /// Where the samples start on the leaf's lattice, and what moves them on.
    fn moves(self, Leaf { map, .. }: &Leaf) -> ([Fixed; 4], Vec<Counter>) {
        match self {
            Self::Offsets(origin) => (map.fixed(origin), Vec::new()),
            Self::Grid(grid) => {
                let Placement { start, strides } = Placement::new(map, grid);
                (start, vec![("vec4(index, 0u)".into(), strides.into())])
            }
            Self::Limbs(exponents) => {
                let stride = |limb: i32, axis: usize| {
                    let unit = 2f64.powi(exponents[axis] + 1 - LIMB_BITS * (limb + 1));
                    map.linear.map(|row| Fixed::new(row[axis] * unit))
                };
                let counter = |limb: i32| {
                    (format!("limb{limb}"), (0..4).map(|axis| stride(limb, axis)).collect())
                };
                let start = map.fixed(exponents.map(|exponent| -(2f64.powi(exponent))));
                (start, (0..3).map(counter).collect())
            }
        }
    }
}

impl Writer<'_> {
    /// The sample's `Position`.
    pub fn position(&mut self, leaf: &Leaf) -> String {
        let dimensions = leaf.dimensions;
        let position = if let Coordinates::Offsets(_) = self.coordinates {
            let start = &self.coordinates.moves(leaf).0[..dimensions];
            let cell = self.words(start, 0);
            let inside = self.fractions(start, 1);
            format!("{}({cell}, {inside})", self.item_in(dimensions, Name::Position))
        } else {
            format!("{}({})", self.item_in(dimensions, Name::position_of), self.fixed(leaf).0)
        };
        if leaf.offset.iter().all(Option::is_none) {
            return position;
        }
        let push = |offset: &Option<(usize, f64)>| match *offset {
            Some((reg, times)) => format!("{} * {}", self.value(reg), self.numbers.float(times)),
            None => "0.0".into(),
        };
        let pushes: Vec<String> = leaf.offset[..dimensions].iter().map(push).collect();
        let displace = self.item_in(dimensions, Name::displace);
        format!("{displace}({position}, vec{dimensions}({}))", pushes.join(", "))
    }

    /// The `Walk` over the block that starts at the sample.
    pub fn walk(&mut self, leaf: &Leaf) -> String {
        let (start, strides) = self.fixed(leaf);
        let name = if leaf.map.aligned { Name::aligned_walk } else { Name::skewed_walk };
        let strides = strides[..if leaf.map.aligned { 1 } else { 2 }].join(", ");
        format!("{}({start}, {strides})", self.item_in(leaf.dimensions, name))
    }

    /// The sample's position as a `Fixed`, and each `Stride` that led there.
    fn fixed(&mut self, leaf: &Leaf) -> (String, Vec<String>) {
        let dimensions = leaf.dimensions;
        let (start, counters) = self.coordinates.moves(leaf);
        let [whole, part] = [0, 1].map(|word| self.words(&start[..dimensions], word));
        let mut fixed = format!("{}({whole}, {part})", self.item_in(dimensions, Name::Fixed));
        let mut taken = Vec::new();
        for (counter, strides) in counters {
            let moves: Vec<([Fixed; 4], String)> = if leaf.map.aligned {
                // Each count moves one of the lattice's own axes, so one call does them all.
                let own = |k: usize| strides.get(k).map_or(Fixed::default(), |stride| stride[k]);
                vec![(std::array::from_fn(own), format!("{counter}.{}", &"xyzw"[..dimensions]))]
            } else {
                let counts = (0..self.plan.dimensions)
                    .map(|axis| format!("vec{dimensions}({counter}[{axis}])"));
                strides.into_iter().zip(counts).collect()
            };
            for (stride, counts) in moves {
                let [whole, part] = [0, 1].map(|word| self.words(&stride[..dimensions], word));
                let fine = self.fractions(&stride[..dimensions], 2);
                let stride =
                    format!("{}({whole}, {part}, {fine})", self.item_in(dimensions, Name::Stride));
                fixed = format!(
                    "{}({fixed}, {stride}, {counts})",
                    self.item_in(dimensions, Name::advance)
                );
                taken.push(stride);
            }
        }
        (fixed, taken)
    }

    /// One word of each number.
    fn words(&mut self, vector: &[Fixed], word: usize) -> String {
        let words: Vec<u32> = vector.iter().map(|fixed| fixed.words()[word]).collect();
        self.numbers.uints(&words)
    }

    /// The top 24 bits of that word, from 0 to 1.
    fn fractions(&mut self, vector: &[Fixed], word: usize) -> String {
        let fraction = |fixed: &Fixed| f64::from(fixed.words()[word] >> 8) / 2f64.powi(24);
        self.numbers.floats(&vector.iter().map(fraction).collect::<Vec<f64>>())
    }
}
