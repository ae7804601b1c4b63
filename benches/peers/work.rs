//! What every contender is asked to do.

use noisewright::{Noise, Region};

use contest::Contender;

/// Fills a buffer with the samples of a grid that starts at this coordinate on every axis.
pub type Fill = Box<dyn FnMut(i32, &mut [f32])>;

/// A noise, with one world unit to a sample.
#[derive(Clone, Copy)]
pub struct Workload {
    pub basis: &'static str,
    pub octaves: i32,
    /// In cells of the first octave.
    pub warp: f32,
    pub frequency: f64,
}

impl Workload {
    pub const FBM: Self = Self { basis: "perlin", octaves: 5, warp: 0.0, frequency: 1.0 / 237.0 };
    pub const WARPED: Self = Self { warp: 0.25, ..Self::FBM };

    pub fn single(basis: &'static str) -> Self {
        Self { basis, octaves: 1, warp: 0.0, frequency: 1.0 / 59.0 }
    }

    /// Each basis alone, then fBm.
    pub fn plain() -> impl Iterator<Item = Self> {
        ["value", "perlin", "worley", "simplex"].map(Self::single).into_iter().chain([Self::FBM])
    }

    pub fn noise(self) -> Noise {
        let noise = Noise::of(self.basis).frequency(self.frequency);
        let noise = if self.octaves > 1 { noise.fbm().octaves(self.octaves) } else { noise };
        if self.warp > 0.0 { noise.warp(self.warp.into()) } else { noise }
    }
}

impl std::fmt::Display for Workload {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let warped = if self.warp > 0.0 { "warped " } else { "" };
        write!(f, "{warped}{}{}", self.basis, if self.octaves > 1 { " fBm" } else { "" })
    }
}

/// The samples of one call. An image has a depth of 1.
#[derive(Clone, Copy)]
pub struct Shape(pub [u32; 3]);

impl Shape {
    pub const IMAGE: Self = Self([2048, 2048, 1]);
    pub const VOLUME: Self = Self([160; 3]);
    pub const CHUNKS: [Self; 2] = [Self([64, 64, 1]), Self([32; 3])];
    pub const ODD_CHUNKS: [Self; 3] = [Self([65, 65, 1]), Self([33; 3]), Self([16, 16, 256])];

    pub fn dimensions(self) -> usize {
        if self.0[2] == 1 { 2 } else { 3 }
    }

    pub fn samples(self) -> usize {
        self.0.iter().product::<u32>() as usize
    }

    /// Where each call of a run starts: enough of them for a million samples.
    pub fn origins(self) -> impl ExactSizeIterator<Item = i32> {
        (0..(1usize << 20).div_ceil(self.samples()) as i32).map(|call| 67 * call - 1237)
    }

    pub fn region(self, origin: i32) -> Region {
        let [width, height, depth] = self.0;
        match depth {
            1 => Region::new(width, height).step(1.0).origin([origin.into(); 2]),
            _ => Region::volume(width, height, depth).step(1.0).origin([origin.into(); 3]),
        }
    }
}

impl std::fmt::Display for Shape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let sides: Vec<String> = self.0[..self.dimensions()].iter().map(u32::to_string).collect();
        write!(f, "{}{}", sides.join("x"), if self.origins().len() > 1 { " chunks" } else { "" })
    }
}

/// Room for samples that starts at a cache line, so that no contender has better luck.
pub struct Buffer(Vec<f32>);

impl Buffer {
    const SLACK: usize = 16;

    pub fn new(samples: usize) -> Self {
        Self(vec![0.0; samples + Self::SLACK])
    }

    pub fn samples(&mut self) -> &mut [f32] {
        let length = self.0.len() - Self::SLACK;
        let start = self.0.as_ptr().align_offset(4 * Self::SLACK);
        std::hint::black_box(&mut self.0[start..][..length])
    }
}

/// The points in one batch.
pub const POINTS: usize = 1 << 16;

/// A contender that fills a buffer of its own.
pub fn filling<'a>(
    name: &'a str,
    samples: usize,
    mut fill: impl FnMut(&mut [f32]) + 'a,
) -> Contender<'a> {
    let mut buffer = Buffer::new(samples);
    (name, Box::new(move || fill(buffer.samples())))
}

/// Coordinates within 1024 of the origin, which `f32` holds exactly.
pub fn coordinates(count: usize) -> Vec<f64> {
    let scramble = |index: u64| index.wrapping_mul(index).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (0..count as u64).map(|index| (scramble(index) >> 40) as f64 / 8192.0 - 1024.0).collect()
}

/// Fills a grid from a function of one point.
pub fn pointwise(
    shape: Shape,
    origin: i32,
    out: &mut [f32],
    sample: impl Fn(f32, f32, f32) -> f32,
) {
    let [width, height, _] = shape.0.map(|side| side as usize);
    let at = |index: usize| (index as i32 + origin) as f32 + 0.5;
    for (row, out) in out.chunks_mut(width).enumerate() {
        let [y, z] = [row % height, row / height].map(at);
        out.iter_mut().enumerate().for_each(|(x, out)| *out = sample(at(x), y, z));
    }
}
