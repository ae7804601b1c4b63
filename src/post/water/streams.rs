//! A drained map's streams, as smooth lines.

use std::collections::HashMap;

use super::Drainage;
use super::grid::MOVES;

/// A stream's width, over the square root of the area that it drains.
const WIDTH: f64 = 0.015;
/// The same on real ground. The other would make a large river as wide as its valley.
const REAL_WIDTH: f64 = 0.003;
/// The passes of smoothing that take the grid's steps out of a line.
const SMOOTHING: usize = 4;

/// One stream, from its source to an outlet or to a larger stream.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct River {
    /// Two or more, about a sample apart. None is higher than the one before it.
    pub points: Vec<RiverPoint>,
    /// The index of the stream that it ends on, unless it reaches an outlet. That one comes earlier.
    pub joins: Option<usize>,
}

/// A place on a stream.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RiverPoint {
    /// In world units, or in an elevation map's own coordinates. On a map that tiles, a stream runs on
    /// past the edge.
    pub position: [f64; 2],
    /// The height of the water, as a float file of the ground would hold it.
    pub height: f32,
    /// In world units, or in an elevation map's unit of height.
    pub width: f32,
    /// The share of the map's rain that passes.
    pub drainage: f32,
}

/// The samples of one stream, each with its column and row counted on from the source's.
type Path = Vec<(usize, [f64; 2])>;

impl Drainage {
    /// Whether a sample is land that drains at least this share of the map.
    pub(super) fn is_stream(&self, sample: usize, area: f64) -> bool {
        self.shares[sample] >= area as f32 && self.courses[sample].is_land()
    }

    /// The streams that start where the drainage reaches `area`, the largest first. Their positions are
    /// columns and rows.
    pub fn streams(&self, area: f64) -> Vec<River> {
        let is_source = |&sample: &usize| {
            self.is_stream(sample, area)
                && self.largest_donor(sample).is_none_or(|donor| !self.is_stream(donor, area))
        };
        let paths = (0..self.grid.count()).filter(is_source).map(|source| self.path_from(source));
        let mut paths: Vec<Path> = paths.filter(|path| path.len() > 1).collect();
        let carried = |path: &Path| self.shares[path[path.len() - 2].0];
        paths.sort_by(|a, b| carried(b).total_cmp(&carried(a)));

        // For each sample on a finished stream: that stream, and how far smoothing moved the sample.
        let mut finished: HashMap<usize, (usize, [f64; 2])> = HashMap::new();
        let mut rivers = Vec::with_capacity(paths.len());
        for path in &paths {
            let junction = finished.get(&path[path.len() - 1].0).copied();
            let points = self.points_along(path, junction.map_or([0.0; 2], |(_, moved)| moved));
            for (&(sample, [x, y]), point) in path[..path.len() - 1].iter().zip(&points) {
                let moved = [point.position[0] - x, point.position[1] - y];
                finished.insert(sample, (rivers.len(), moved));
            }
            rivers.push(River { points, joins: junction.map(|(river, _)| river) });
        }
        rivers
    }

    /// The neighbour that gives a sample the most water, if any gives it some.
    fn largest_donor(&self, sample: usize) -> Option<usize> {
        let donors = self.grid.neighbours(sample).into_iter();
        let donors = donors.filter(|&neighbour| self.next(neighbour) == Some(sample));
        donors.max_by(|&a, &b| self.shares[a].total_cmp(&self.shares[b]))
    }

    /// The way from a source to an outlet, or to the first sample that has a larger donor.
    fn path_from(&self, source: usize) -> Path {
        let (mut sample, mut place) = (source, self.grid.place(source).map(f64::from));
        let mut path = vec![(sample, place)];
        while let Some(direction) = self.courses[sample].direction() {
            let next = self.grid.neighbour(sample, direction);
            place = [0, 1].map(|axis| place[axis] + f64::from(MOVES[direction][axis]));
            path.push((next, place));
            if self.largest_donor(next) != Some(sample) {
                break;
            }
            sample = next;
        }
        path
    }

    /// A path's points, smoothed. The last is moved by `shift`, onto the stream that it joins.
    fn points_along(&self, path: &Path, shift: [f64; 2]) -> Vec<RiverPoint> {
        let last = path.len() - 1;
        let mut line: Vec<[f64; 2]> = path.iter().map(|&(_, place)| place).collect();
        line[last] = [0, 1].map(|axis| line[last][axis] + shift[axis]);
        for _ in 0..SMOOTHING {
            let mut before = line[0];
            for index in 1..last {
                let [own, after] = [line[index], line[index + 1]];
                line[index] = [0, 1].map(|k| (before[k] + 2.0 * own[k] + after[k]) / 4.0);
                before = own;
            }
        }
        let side = self.cells.mean_side(self.grid.size[1]) * (self.grid.count() as f64).sqrt();
        let widest = side * if self.is_real { REAL_WIDTH } else { WIDTH };
        let point = |(index, position): (usize, [f64; 2])| {
            // The last sample has the water of other streams too.
            let drainage = self.shares[path[index.min(last - 1)].0];
            let height = self.surface[path[index].0].max(self.sea.unwrap_or(f32::MIN));
            RiverPoint { position, height, width: widest as f32 * drainage.sqrt(), drainage }
        };
        line.into_iter().enumerate().map(point).collect()
    }
}
