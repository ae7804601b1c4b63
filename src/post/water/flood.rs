//! Fills a map's hollows until they spill: Priority-Flood, by Barnes, Lehman and Mulla (2014).
//!
//! A sample that stands above a finished neighbour is finished too, whatever else happens. So slopes
//! need only a plain queue, as Zhou, Sun and Fu saw (2016), and only hollows go through the heap.

use std::collections::VecDeque;

use super::grid::SampleGrid;
use super::heap::RadixHeap;
use crate::error::Result;

/// The samples between two reports of progress.
const REPORT_EVERY: u64 = 1 << 18;

/// A map to flood. Its heights are integers, so that the smallest rise is never rounded away.
pub(crate) trait Floodable {
    fn ground(&self, sample: usize) -> u64;

    fn is_outlet(&self, sample: usize) -> bool;

    /// How far water must stand above a sample's `level` to run into it from each neighbour. None is 0,
    /// so water has a way down from every sample but an outlet.
    fn rises(&self, sample: usize, level: u64) -> [u64; 8];
}

/// For each sample, the lowest level from which water runs to an outlet, and at least its ground.
/// `advance` is told of finished samples, and may cancel the work.
pub(crate) fn water_levels(
    grid: SampleGrid,
    map: &impl Floodable,
    mut advance: impl FnMut(u64) -> Result<()>,
) -> Result<Vec<u64>> {
    let start = |sample| if map.is_outlet(sample) { map.ground(sample) } else { u64::MAX };
    let levels = (0..grid.count()).map(start).collect();
    let mut flood = Flood { levels, ..Flood::default() };
    let mut outlets = (0..grid.count()).filter(|&sample| map.is_outlet(sample));
    let mut finished = 0;
    while let Some(sample) = outlets.next().or_else(|| flood.next_finished()) {
        flood.spread(grid, map, sample);
        finished += 1;
        if finished % REPORT_EVERY == 0 {
            advance(REPORT_EVERY)?;
        }
    }
    advance(finished % REPORT_EVERY).map(|()| flood.levels)
}

#[derive(Default)]
struct Flood {
    /// The lowest that is known for each sample.
    levels: Vec<u64>,
    /// Samples whose level is their ground, and whose neighbours have not been visited.
    dry: VecDeque<u32>,
    /// Samples that were reached from above, with that level. Most turn out dry before they would enter the heap.
    wet: Vec<(u64, u32)>,
    heap: RadixHeap,
}

impl Flood {
    /// A sample whose level can fall no further.
    #[inline]
    fn next_finished(&mut self) -> Option<usize> {
        if let Some(sample) = self.dry.pop_front() {
            return Some(sample as usize);
        }
        for (level, sample) in self.wet.drain(..) {
            if level == self.levels[sample as usize] {
                self.heap.push(level, sample);
            }
        }
        loop {
            let (level, sample) = self.heap.pop()?;
            if level == self.levels[sample as usize] {
                return Some(sample as usize);
            }
        }
    }

    /// Lowers each neighbour that can drain through a finished sample.
    #[inline]
    fn spread(&mut self, grid: SampleGrid, map: &impl Floodable, sample: usize) {
        let level = self.levels[sample];
        let (neighbours, rises) = (grid.neighbours(sample), map.rises(sample, level));
        // Which neighbours are lowered is hard to predict, so they are found with no branch.
        let mut lowered = 0u8;
        for (k, &neighbour) in neighbours.iter().enumerate() {
            let wanted = map.ground(neighbour).max(level + rises[k]);
            lowered |= u8::from(wanted < self.levels[neighbour]) << k;
        }
        while lowered != 0 {
            let k = lowered.trailing_zeros() as usize;
            lowered &= lowered - 1;
            let (neighbour, ground) = (neighbours[k], map.ground(neighbours[k]));
            let wanted = ground.max(level + rises[k]);
            // On a narrow map that wraps, one sample is several of the neighbours.
            if wanted >= self.levels[neighbour] {
                continue;
            }
            self.levels[neighbour] = wanted;
            match wanted == ground {
                true => self.dry.push_back(neighbour as u32),
                false => self.wet.push((wanted, neighbour as u32)),
            }
        }
    }
}
