//! The way down from one sample.

use super::grid::MOVES;

/// The steepest way down. It lies between a side of the grid's cell and a diagonal, as in Tarboton's
/// D-infinity (1997).
#[derive(Clone, Copy)]
pub(super) struct Descent {
    side: usize,
    diagonal: usize,
    /// From 0, straight to the side's neighbour, to 1, straight to the diagonal's.
    lean: f32,
}

impl Descent {
    /// From the drop and the distance to each neighbour, if any of them is lower.
    #[inline]
    pub fn new(drops: [f32; 8], distances: &[f32; 8]) -> Option<Self> {
        let slopes: [f32; 8] = std::array::from_fn(|k| drops[k] / distances[k]);
        let steeper = |a: usize, b: usize| if slopes[b] > slopes[a] { b } else { a };
        // A slope may be too small for a float where its drop is not.
        let steepest = (0..8).filter(|&k| drops[k] > 0.0).reduce(steeper)?;
        let beside = steeper((steepest + 7) % 8, (steepest + 1) % 8);
        let [side, diagonal] =
            if steepest % 2 == 0 { [steepest, beside] } else { [beside, steepest] };
        let aspect = distances[side] / distances[(side + 2) % 8];
        let lean = match drops[side] > 0.0 {
            true => ((drops[diagonal] / drops[side] - 1.0) * aspect * aspect).clamp(0.0, 1.0),
            false => 1.0,
        };
        Some(Self { side, diagonal, lean })
    }

    /// The one neighbour that takes the water of the sample at this column and row.
    ///
    /// The nearest direction would bend every slope's streams to one of eight. So the diagonal is taken
    /// in its share of the steps, spread evenly by the golden ratio. Samples abreast of one another
    /// share a threshold, which keeps their streams apart.
    #[inline]
    pub fn direction(self, place: [u32; 2]) -> usize {
        let along = place[self.side / 2 % 2];
        let threshold = (along.wrapping_mul(0x9E37_79B9) >> 8) as f32 / (1 << 24) as f32;
        if self.lean > threshold { self.diagonal } else { self.side }
    }

    /// The way itself, in columns and rows.
    pub fn heading(self) -> [f32; 2] {
        let [side, diagonal] = [self.side, self.diagonal].map(|k| MOVES[k].map(|it| it as f32));
        [0, 1].map(|axis| side[axis] + (diagonal[axis] - side[axis]) * self.lean)
    }
}
