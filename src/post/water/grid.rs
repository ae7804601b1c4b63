//! The samples of a map, and the eight neighbours of each.

/// The move to each neighbour, clockwise from the right. Those with odd numbers are diagonal.
pub(super) const MOVES: [[i32; 2]; 8] =
    [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

/// A map's shape. Its samples are numbered row by row.
#[derive(Clone, Copy)]
pub(crate) struct SampleGrid {
    pub size: [u32; 2],
    /// Whether each edge adjoins the opposite one.
    pub wraps: bool,
}

impl SampleGrid {
    pub fn count(self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    /// A sample's column and row.
    #[inline]
    pub fn place(self, sample: usize) -> [u32; 2] {
        [sample as u32 % self.size[0], sample as u32 / self.size[0]]
    }

    /// The sample at a column and a row that may lie beyond the edges, if there is one.
    pub fn sample_at(self, [x, y]: [i32; 2]) -> Option<usize> {
        let [width, height] = self.size.map(|side| side as i32);
        let exists = self.wraps || ((0..width).contains(&x) && (0..height).contains(&y));
        exists.then(|| (y.rem_euclid(height) * width + x.rem_euclid(width)) as usize)
    }

    #[inline]
    fn is_outermost(self, [x, y]: [u32; 2]) -> bool {
        x == 0 || y == 0 || x + 1 == self.size[0] || y + 1 == self.size[1]
    }

    /// Whether water can run off the map at a sample.
    #[inline]
    pub fn is_edge(self, sample: usize) -> bool {
        !self.wraps && self.is_outermost(self.place(sample))
    }

    /// The neighbour that one of [`MOVES`] leads to. Where there is none, it is the sample itself.
    #[inline]
    pub fn neighbour(self, sample: usize, direction: usize) -> usize {
        let [right, down] = MOVES[direction];
        match self.place(sample) {
            [x, y] if self.is_outermost([x, y]) => {
                self.sample_at([x as i32 + right, y as i32 + down]).unwrap_or(sample)
            }
            _ => sample.wrapping_add_signed((down * self.size[0] as i32 + right) as isize),
        }
    }

    /// Every [`Self::neighbour`].
    #[inline(always)]
    pub fn neighbours(self, sample: usize) -> [usize; 8] {
        if self.is_outermost(self.place(sample)) {
            return self.outer_neighbours(sample);
        }
        let [above, below] = [sample - self.size[0] as usize, sample + self.size[0] as usize];
        [sample + 1, below + 1, below, below - 1, sample - 1, above - 1, above, above + 1]
    }

    #[cold]
    fn outer_neighbours(self, sample: usize) -> [usize; 8] {
        std::array::from_fn(|direction| self.neighbour(sample, direction))
    }
}

/// The length of each of [`MOVES`], among cells with these sides.
pub(super) fn distances([across, down]: [f64; 2]) -> [f32; 8] {
    MOVES.map(|[x, y]| (f64::from(x) * across).hypot(f64::from(y) * down) as f32)
}
