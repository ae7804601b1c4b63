//! The grids that the back ends are timed on.

use noisewright::Region;

/// A grid with one world unit to a sample, and the frequency of its first octave.
#[derive(Clone, Copy)]
pub struct Setting {
    pub dimensions: usize,
    pub side: u32,
    pub frequency: f64,
    pub origin: i32,
}

impl Setting {
    /// 2048 x 2048 or 160^3 at so many samples a cell: aligned, then with nothing a power of two.
    pub fn both(dimensions: usize, cell: f64) -> [(&'static str, Self); 2] {
        let aligned = Self {
            dimensions,
            side: if dimensions == 2 { 2048 } else { 160 },
            frequency: 1.0 / cell,
            origin: 0,
        };
        [("", aligned), (", odd", Self { frequency: 1.037 / cell, origin: -1237, ..aligned })]
    }

    pub fn samples(self) -> u64 {
        u64::from(self.side).pow(self.dimensions as u32)
    }

    pub fn region(self) -> Region {
        let region = if self.dimensions == 2 {
            Region::new(self.side, self.side)
        } else {
            Region::volume(self.side, self.side, self.side)
        };
        region.step(1.0).origin(vec![f64::from(self.origin); self.dimensions])
    }
}
