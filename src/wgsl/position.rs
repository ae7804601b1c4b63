//! Writes the WGSL that finds where a sample lies on a leaf's lattice.

use super::coordinates::{Coordinates, Rule};
use super::writer::Writer;
use crate::plan::Leaf;
use crate::shaders::Name;

impl Writer<'_> {
    /// The sample's `Position`.
    pub fn position(&mut self, leaf: &Leaf) -> String {
        let dimensions = leaf.dimensions;
        let position = if let Coordinates::Offsets(_) = self.coordinates {
            let rows = self.position_rows(leaf);
            let cell = self.numbers.uints(&rows[0][..dimensions]);
            let inside = self.numbers.float_bits(&rows[1][..dimensions]);
            format!("{}({cell}, {inside})", self.item_in(dimensions, Name::Position))
        } else {
            format!("{}({})", self.item_in(dimensions, Name::position_of), self.fixed(leaf).0)
        };
        if leaf.offset.iter().all(Option::is_none) {
            return position;
        }
        let push = |offset: &Option<(usize, f64)>| match offset {
            Some((reg, times)) => format!("{} * {}", self.value(*reg), self.numbers.float(times)),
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
        let rows = self.position_rows(leaf);
        let [whole, part] = [0, 1].map(|row| self.numbers.uints(&rows[row][..dimensions]));
        let mut fixed = format!("{}({whole}, {part})", self.item_in(dimensions, Name::Fixed));
        let mut taken = Vec::new();
        for (rows, counts) in rows[2..].chunks(3).zip(self.counts(leaf)) {
            let [whole, part] = [0, 1].map(|row| self.numbers.uints(&rows[row][..dimensions]));
            let fine = self.numbers.float_bits(&rows[2][..dimensions]);
            let stride =
                format!("{}({whole}, {part}, {fine})", self.item_in(dimensions, Name::Stride));
            let name = if self.is_in_chunk { Name::advance_far } else { Name::advance };
            let advance = self.item_in(dimensions, name);
            if let Some(counts) = counts {
                fixed = format!("{advance}({fixed}, {stride}, {counts})");
            }
            taken.push(stride);
        }
        (fixed, taken)
    }

    /// How often the sample takes each `Stride`, unless that is along an axis which the leaf never reads.
    fn counts(&self, leaf: &Leaf) -> Vec<Option<String>> {
        let dimensions = leaf.dimensions;
        let counters: &[&str] = match self.coordinates {
            Coordinates::Grid(_) if self.is_in_chunk => &["vec4(index + chunk, 0u)"],
            Coordinates::Grid(_) => &["vec4(index, 0u)"],
            Coordinates::Limbs(_) => &["limb0", "limb1", "limb2"],
            Coordinates::Directions(_) => &["limb0"],
            Coordinates::Offsets(_) => &[],
        };
        let counts = |counter: &&str| match leaf.map.aligned {
            true => vec![Some(format!("{counter}.{}", &"xyzw"[..dimensions]))],
            false => (0..self.plan.dimensions)
                .map(|axis| {
                    leaf.map.may_read(axis).then(|| format!("vec{dimensions}({counter}[{axis}])"))
                })
                .collect(),
        };
        counters.iter().flat_map(counts).collect()
    }

    fn position_rows(&mut self, leaf: &Leaf) -> Vec<[u32; 4]> {
        self.rows(Rule::Position { map: leaf.map, axes: self.plan.dimensions }, [leaf])
    }
}
