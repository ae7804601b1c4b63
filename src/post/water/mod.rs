//! Where rain goes on a map: its lakes, the way down from each sample, and how much passes there.
//!
//! Every back end's heights are drained by this one computation, on the host.

mod descent;
pub(crate) mod flood;
pub(crate) mod grid;
mod heap;
mod lakes;
mod layers;
mod streams;

use super::georeference::CellSize;
use crate::error::{Result, refuse};
use descent::Descent;
use grid::{SampleGrid, distances};
use lakes::{Hollows, spill_height};
pub use streams::{River, RiverPoint};

/// The most samples in a map. Any heightmap can be drained.
const MAX_SAMPLES: u64 = super::Heightmap::MAX_SAMPLES;
/// The bytes for each sample that the system must grant. Hills take 23 with one layer, and white noise takes more.
const BYTES_A_SAMPLE: u64 = 32;

/// The ground that rain falls on.
pub(crate) struct Catchment<'a> {
    pub grid: SampleGrid,
    pub heights: Vec<f32>,
    pub cells: CellSize,
    /// Samples under this height are outlets.
    pub sea: Option<f32>,
    /// If it is real ground: for each sample whether it had no height, or nothing if all had one.
    pub voids: Option<&'a [bool]>,
}

/// Where a sample's water goes.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Course(u8);

impl Course {
    /// An outlet on land.
    const LEAVES: Self = Self(8);
    const SEA: Self = Self(9);
    /// A void beyond the edge of the surveyed ground. It gets no rain.
    const OUTSIDE: Self = Self(10);

    /// Which of [`grid::MOVES`] it takes, unless it is an outlet.
    #[inline]
    fn direction(self) -> Option<usize> {
        (self.0 < 8).then_some(self.0.into())
    }

    /// The sample that it leads to from this one, unless it is an outlet.
    #[inline]
    fn next(self, grid: SampleGrid, sample: usize) -> Option<usize> {
        Some(grid.neighbour(sample, self.direction()?))
    }

    fn is_land(self) -> bool {
        self != Self::SEA && self != Self::OUTSIDE
    }
}

/// A drained map.
pub(crate) struct Drainage {
    grid: SampleGrid,
    cells: CellSize,
    sea: Option<f32>,
    is_real: bool,
    ground: Vec<f32>,
    /// Each sample's spill height: that of its lake, or else its own.
    surface: Vec<f32>,
    courses: Vec<Course>,
    /// The share of the map's rain that passes each sample.
    shares: Vec<f32>,
}

impl Drainage {
    /// Checks that a map of this size is within the limit, and that the system has the memory for it.
    pub fn check_size([width, height]: [u32; 2]) -> Result<()> {
        let samples = u64::from(width) * u64::from(height);
        let bytes = samples * BYTES_A_SAMPLE;
        let needs = format!("lakes and rivers need the whole map at once, and {width}x{height}");
        if samples > MAX_SAMPLES {
            refuse!(TooLarge: "{needs} is too large: the most is {MAX_SAMPLES} samples (16384x16384)");
        }
        let mut trial = Vec::<u8>::new();
        if trial.try_reserve_exact(usize::try_from(bytes).unwrap_or(usize::MAX)).is_err() {
            let megabytes = bytes / 1_000_000;
            refuse!(TooLarge: "{needs} takes {megabytes} MB, which is more memory than there is: use a smaller size");
        }
        // The optimiser would remove an allocation that nothing uses.
        std::hint::black_box(trial);
        Ok(())
    }

    /// What [`Self::new`] reports as its progress, in all.
    pub fn work(grid: SampleGrid) -> u64 {
        2 * grid.count() as u64
    }

    /// `advance` is told of finished work, and may cancel the rest.
    pub fn new(catchment: Catchment, advance: impl Fn(u64) -> Result<()>) -> Result<Self> {
        let Catchment { grid, cells, sea, voids, .. } = catchment;
        let mut courses = catchment.outlets();
        let levels = flood::water_levels(grid, &Hollows::new(&catchment, &courses), &advance)?;
        for (y, row) in (0..).zip(courses.chunks_mut(grid.size[0] as usize)) {
            route_row(grid, &levels, y, distances(cells.in_row(y.into())), row);
            advance(row.len() as u64)?;
        }
        let surface = levels.iter().map(|&level| spill_height(level)).collect();
        drop(levels);
        let shares = gather_rain(grid, cells, &courses);
        let (ground, is_real) = (catchment.heights, voids.is_some());
        Ok(Self { grid, cells, sea, is_real, ground, surface, courses, shares })
    }

    /// The sample that takes this one's water, unless it is an outlet.
    fn next(&self, sample: usize) -> Option<usize> {
        self.courses[sample].next(self.grid, sample)
    }
}

impl Catchment<'_> {
    /// The course of each outlet: the sea and the edge, or with neither, the lowest sample. Other samples
    /// get any direction.
    fn outlets(&self) -> Vec<Course> {
        let course = |(sample, &height): (usize, &f32)| match self.sea {
            Some(sea) if height < sea => Course::SEA,
            _ if self.grid.is_edge(sample) => Course::LEAVES,
            _ => Course(0),
        };
        let mut courses: Vec<Course> = self.heights.iter().enumerate().map(course).collect();
        self.mark_outside(&mut courses);
        if courses.iter().all(|course| course.direction().is_some()) {
            courses[lowest_sample(&self.heights)] = Course::LEAVES;
        }
        courses
    }

    /// Moves the edge in to where the heights begin, for a survey that was cut to a coast or a border.
    /// Water crosses any other void, which has been filled.
    fn mark_outside(&self, courses: &mut [Course]) {
        let voids = self.voids.unwrap_or_default();
        let on_edge = (0..voids.len()).filter(|&sample| voids[sample] && self.grid.is_edge(sample));
        let mut reached: std::collections::VecDeque<usize> = on_edge.collect();
        reached.iter().for_each(|&sample| courses[sample] = Course::OUTSIDE);
        while let Some(sample) = reached.pop_front() {
            for neighbour in self.grid.neighbours(sample) {
                if voids[neighbour] && courses[neighbour] != Course::OUTSIDE {
                    courses[neighbour] = Course::OUTSIDE;
                    reached.push_back(neighbour);
                } else if courses[neighbour].direction().is_some() {
                    courses[neighbour] = Course::LEAVES;
                }
            }
        }
    }
}

/// The index of the first of the lowest heights.
pub(crate) fn lowest_sample(heights: &[f32]) -> usize {
    (0..heights.len()).fold(0, |a, b| if heights[b] < heights[a] { b } else { a })
}

/// Gives a direction to each sample of a row that is no outlet: down the spill heights, or where those
/// are level, down the effort of crossing them.
fn route_row(grid: SampleGrid, levels: &[u64], y: u32, distances: [f32; 8], row: &mut [Course]) {
    for (x, course) in (0..).zip(row).filter(|(_, course)| course.direction().is_some()) {
        let sample = (y * grid.size[0] + x) as usize;
        let level = levels[sample];
        let around = grid.neighbours(sample).map(|neighbour| levels[neighbour]);
        let drops = around.map(|other| spill_height(level) - spill_height(other));
        let efforts = || around.map(|other| level.saturating_sub(other) as f32);
        let descent =
            Descent::new(drops, &distances).or_else(|| Descent::new(efforts(), &distances));
        *course = Course(descent.expect("the flood left a way down").direction([x, y]) as u8);
    }
}

/// The share of the rain that passes each sample.
fn gather_rain(grid: SampleGrid, cells: CellSize, courses: &[Course]) -> Vec<f32> {
    let next = |sample: usize| courses[sample].next(grid, sample);
    let mut rain = Vec::with_capacity(courses.len());
    for (y, row) in (0..).zip(courses.chunks(grid.size[0] as usize)) {
        let area = cells.in_row(f64::from(y))[0] / cells.sides[0];
        rain.extend(row.iter().map(|&course| if course == Course::OUTSIDE { 0.0 } else { area }));
    }
    let total: f64 = rain.iter().sum();
    // A sample passes its water on once all of its donors have passed theirs.
    const PASSED: u8 = u8::MAX;
    let mut donors = vec![0u8; courses.len()];
    (0..courses.len()).filter_map(next).for_each(|sample| donors[sample] += 1);
    for mut sample in 0..courses.len() {
        while let (0, Some(below)) = (donors[sample], next(sample)) {
            donors[sample] = PASSED;
            rain[below] += rain[sample];
            donors[below] -= 1;
            sample = below;
        }
    }
    rain.iter().map(|rain| (rain / total) as f32).collect()
}
