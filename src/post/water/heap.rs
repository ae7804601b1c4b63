//! A priority queue for levels that only rise: the radix heap of Ahuja, Mehlhorn, Orlin and Tarjan (1990).
//!
//! It reads its memory in order. A binary heap misses the cache at most of its levels, and so takes ever longer
//! for each sample as a rough map grows.

/// The bits of a level that one row of buckets tells apart.
const DIGIT: u32 = 4;
const ROWS: usize = (u64::BITS / DIGIT) as usize;

/// Samples with their levels. None may be added under the last that was taken.
pub(super) struct RadixHeap {
    last: u64,
    /// A level's row is the highest digit in which it differs from `last`, and its column is its own digit there.
    buckets: Vec<Vec<(u64, u32)>>,
    /// For each row, a bit for each bucket that is not empty.
    filled: [u16; ROWS],
}

impl Default for RadixHeap {
    fn default() -> Self {
        Self { last: 0, buckets: vec![Vec::new(); ROWS << DIGIT], filled: [0; ROWS] }
    }
}

impl RadixHeap {
    #[inline]
    pub fn push(&mut self, level: u64, sample: u32) {
        let row = ((level ^ self.last) | 1).ilog2() / DIGIT;
        let column = (level >> (row * DIGIT)) as u32 % (1 << DIGIT);
        self.buckets[(row << DIGIT | column) as usize].push((level, sample));
        self.filled[row as usize] |= 1 << column;
    }

    /// Takes a sample with the lowest level.
    #[inline]
    pub fn pop(&mut self) -> Option<(u64, u32)> {
        loop {
            let row = self.filled.iter().position(|&bits| bits != 0)?;
            let column = self.filled[row].trailing_zeros() as usize;
            let bucket = &mut self.buckets[row << DIGIT | column];
            // In the first row, all of a bucket's levels are equal.
            if row == 0 || bucket.len() == 1 {
                let lowest = bucket.pop()?;
                self.filled[row] &= !(u16::from(bucket.is_empty()) << column);
                self.last = lowest.0;
                return Some(lowest);
            }
            // Counted from their own lowest, these belong to earlier rows.
            let mut spread = std::mem::take(bucket);
            self.filled[row] &= !(1 << column);
            self.last = spread.iter().map(|&(level, _)| level).min()?;
            spread.drain(..).for_each(|(level, sample)| self.push(level, sample));
            // A small bucket is soon filled again. Keeping every large one would take many times the memory.
            if spread.capacity() <= 1024 {
                self.buckets[row << DIGIT | column] = spread;
            }
        }
    }
}
