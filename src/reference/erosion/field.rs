//! A number for each cell of a grid.

/// A cell's column and row. It may lie beyond an edge.
pub(super) type GridCell = [isize; 2];

/// What lies beyond the edges.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BeyondEdge {
    /// Ground that falls as a plain does. What runs onto it comes back in the end.
    Wall,
    /// Ground that falls keeps falling, and what runs onto it is gone.
    Slope,
    OppositeEdge,
}

#[derive(Clone)]
pub(super) struct ScalarField {
    pub size: [usize; 2],
    /// Row by row.
    pub values: Vec<f64>,
}

/// Every cell of a grid, row by row.
pub(super) fn cells([width, height]: [usize; 2]) -> impl Iterator<Item = GridCell> {
    (0..height as isize).flat_map(move |y| (0..width as isize).map(move |x| [x, y]))
}

impl ScalarField {
    pub fn zeros(size: [usize; 2]) -> Self {
        Self { size, values: vec![0.0; size[0] * size[1]] }
    }

    pub fn from_fn(size: [usize; 2], mut value: impl FnMut(GridCell) -> f64) -> Self {
        let mut values = Vec::with_capacity(size[0] * size[1]);
        for y in 0..size[1] as isize {
            values.extend((0..size[0] as isize).map(|x| value([x, y])));
        }
        Self { size, values }
    }

    pub fn map(&self, value: impl Fn(f64) -> f64) -> Self {
        self.zip(self, |cell, _| value(cell))
    }

    pub fn zip(&self, other: &Self, value: impl Fn(f64, f64) -> f64) -> Self {
        Self::from_fn(self.size, |cell| value(self.at(cell), other.at(cell)))
    }

    pub fn mean(&self) -> f64 {
        self.values.iter().sum::<f64>() / self.values.len() as f64
    }

    pub fn lowest(&self) -> f64 {
        self.values.iter().copied().fold(f64::MAX, f64::min)
    }

    pub fn highest(&self) -> f64 {
        self.values.iter().copied().fold(f64::MIN, f64::max)
    }

    pub fn rounded(&self) -> Vec<f32> {
        self.values.iter().map(|&value| value as f32).collect()
    }

    /// The cell of the grid that is nearest.
    pub fn nearest(&self, cell: GridCell) -> GridCell {
        [0, 1].map(|axis| cell[axis].clamp(0, self.size[axis] as isize - 1))
    }

    /// The cell of the grid that this is, if it is one.
    pub fn find(&self, cell: GridCell, beyond: BeyondEdge) -> Option<GridCell> {
        if (0..2).all(|axis| (cell[axis] as usize) < self.size[axis]) {
            return Some(cell);
        }
        let wrapped = [0, 1].map(|axis| cell[axis].rem_euclid(self.size[axis] as isize));
        (beyond == BeyondEdge::OppositeEdge).then_some(wrapped)
    }

    /// The value of a cell of the grid.
    pub fn at(&self, [x, y]: GridCell) -> f64 {
        self.values[y as usize * self.size[0] + x as usize]
    }

    pub fn set(&mut self, [x, y]: GridCell, value: f64) {
        self.values[y as usize * self.size[0] + x as usize] = value;
    }

    /// The middle of the first of the lowest cells, in shares of the sides.
    pub fn lowest_place(&self) -> [f64; 2] {
        let cell =
            cells(self.size).min_by(|&a, &b| (self.at(a) + 0.0).total_cmp(&(self.at(b) + 0.0)));
        [0, 1].map(|axis| (cell.unwrap_or_default()[axis] as f64 + 0.5) / self.size[axis] as f64)
    }

    pub fn add(&mut self, [x, y]: GridCell, amount: f64) {
        self.values[y as usize * self.size[0] + x as usize] += amount;
    }

    /// Three rows of three values around a cell, unless it is on an edge.
    #[inline(always)]
    pub fn inland(&self, [x, y]: GridCell) -> Option<[[f64; 3]; 3]> {
        let [width, height] = self.size.map(|side| side as isize);
        let row = |y: isize| self.values[(y * width + x - 1) as usize..].first_chunk().copied();
        let is_inland = x > 0 && y > 0 && x + 1 < width && y + 1 < height;
        if is_inland { Some([row(y - 1)?, row(y)?, row(y + 1)?]) } else { None }
    }

    /// Three rows of three values around any cell. An edge that does not wrap repeats its own values.
    pub fn around(&self, center: GridCell, beyond: BeyondEdge) -> [[f64; 3]; 3] {
        let value = |cell: GridCell| self.at(self.find(cell, beyond).unwrap_or(self.nearest(cell)));
        self.inland(center).unwrap_or_else(|| three_by_three(center, value))
    }

    /// The mean over each cell of another grid. A finer one is then blurred, to make slopes of the
    /// steps: once if it is exactly twice as fine, and else three times.
    pub fn resized(&self, size: [usize; 2], beyond: BeyondEdge) -> Self {
        let mut resized = Self::from_fn(size, |[x, y]| {
            let mut mean = 0.0;
            for (row, tall) in overlaps(y, size[1], self.size[1]) {
                for (column, wide) in overlaps(x, size[0], self.size[0]) {
                    mean += self.at([column, row]) * wide * tall;
                }
            }
            mean
        });
        if size[0] > self.size[0] || size[1] > self.size[1] {
            let is_double = size == self.size.map(|side| 2 * side);
            for _ in 0..if is_double { 1 } else { 3 } {
                resized = resized.blurred(beyond);
            }
        }
        resized
    }

    fn blurred(&self, beyond: BeyondEdge) -> Self {
        let blur = |[a, b, c]: [f64; 3]| (a + 2.0 * b + c) / 4.0;
        Self::from_fn(self.size, |cell| blur(self.around(cell, beyond).map(blur)))
    }
}

/// Of `old` equal parts, those under part `index` of `new`, each with the share of it that they cover.
fn overlaps(index: isize, new: usize, old: usize) -> impl Iterator<Item = (isize, f64)> {
    let [start, end] = [index, index + 1].map(|edge| edge as f64 * old as f64 / new as f64);
    (start.floor() as isize..end.ceil() as isize).map(move |part| {
        (part, (end.min(part as f64 + 1.0) - start.max(part as f64)) / (end - start))
    })
}

/// Three rows of three values around a cell.
pub(super) fn three_by_three([x, y]: GridCell, value: impl Fn(GridCell) -> f64) -> [[f64; 3]; 3] {
    [-1, 0, 1].map(|down| [-1, 0, 1].map(|right| value([x + right, y + down])))
}
