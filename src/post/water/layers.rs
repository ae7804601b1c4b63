//! A drained map's water, as one float for each sample.

use super::descent::Descent;
use super::grid::{MOVES, distances};
use super::{Course, Drainage, RiverPoint};

/// Half the width of the thinnest stream that is drawn, in samples. A thinner one would break up.
const THINNEST: f64 = 0.7;
/// On level water, the flow points to the place this many samples downstream.
const LOOKAHEAD: usize = 16;

impl Drainage {
    /// The depth of standing water.
    pub fn lakes(&self) -> Vec<f32> {
        self.surface.iter().zip(&self.ground).map(|(surface, ground)| surface - ground).collect()
    }

    /// The share of the map's rain that passes.
    pub fn shares(&self) -> &[f32] {
        &self.shares
    }

    /// The binary logarithm of the samples' worth of rain that passes.
    pub fn flow(&self) -> Vec<f32> {
        let rained_on = self.courses.iter().filter(|&&it| it != Course::OUTSIDE).count() as f64;
        let samples = |&share: &f32| (f64::from(share) * rained_on) as f32;
        // Rounding must not give a sample with only its own rain a flow.
        self.shares.iter().map(samples).map(|it| if it < 1.001 { 0.0 } else { it.log2() }).collect()
    }

    /// Sets a layer to 0 under the sea.
    pub fn clear_sea(&self, layer: &mut [f32]) {
        let samples = layer.iter_mut().zip(&self.courses);
        samples.filter(|(_, course)| !course.is_land()).for_each(|(value, _)| *value = 0.0);
    }

    /// How much of each sample the streams cover, where they start at a drainage of `area`.
    pub fn river_mask(&self, area: f64) -> Vec<f32> {
        let is_stream = |sample: usize| f32::from(self.is_stream(sample, area));
        let mut mask: Vec<f32> = (0..self.grid.count()).map(is_stream).collect();
        self.draw_streams(area, |sample, cover, _| mask[sample] = mask[sample].max(cover));
        mask
    }

    /// One component of the unit vector along which water runs, or 0 in the sea. Across the whole width of
    /// a stream, that is the stream's direction.
    pub fn directions(&self, axis: usize, area: f64) -> Vec<f32> {
        let [width, height] = self.grid.size;
        let mut components = Vec::with_capacity(self.grid.count());
        for y in 0..height {
            let sides = self.cells.in_row(y.into());
            let distances = distances(sides);
            components.extend((0..width).map(|x| {
                let heading = self.heading((y * width + x) as usize, &distances);
                unit([0, 1].map(|axis| f64::from(heading[axis]) * sides[axis]))[axis]
            }));
        }
        self.draw_streams(area, |sample, cover, along| {
            if cover >= 0.5 {
                components[sample] = along[axis];
            }
        });
        components
    }

    /// The way that a sample's water runs, in columns and rows.
    fn heading(&self, sample: usize, distances: &[f32; 8]) -> [f32; 2] {
        let around = self.grid.neighbours(sample);
        match self.courses[sample] {
            // Water leaves as it arrived, or as it runs beside an outlet that gets none.
            Course::LEAVES => {
                let inner = around.into_iter().filter(|&other| self.next(other).is_some());
                let headings = inner.map(|other| self.heading(other, distances));
                headings.fold([0.0; 2], |[x, y], [right, down]| [x + right, y + down])
            }
            Course::SEA | Course::OUTSIDE => [0.0; 2],
            _ => {
                let drops = around.map(|other| self.surface[sample] - self.surface[other]);
                Descent::new(drops, distances).map_or_else(|| self.ahead(sample), Descent::heading)
            }
        }
    }

    /// The columns and rows to where a sample's water soon is.
    fn ahead(&self, sample: usize) -> [f32; 2] {
        let way = std::iter::successors(Some(sample), |&sample| self.next(sample)).take(LOOKAHEAD);
        let moves = way.filter_map(|sample| self.courses[sample].direction()).map(|it| MOVES[it]);
        moves.fold([0.0; 2], |[x, y], [right, down]| [x + right as f32, y + down as f32])
    }

    /// Calls `paint` for each sample of land under a piece of a stream, with the share of it that the piece
    /// covers and the piece's direction. Larger streams come later.
    fn draw_streams(&self, area: f64, mut paint: impl FnMut(usize, f32, [f32; 2])) {
        let side = self.cells.mean_side(self.grid.size[1]);
        for river in self.streams(area).iter().rev() {
            let (mut first, last) = (0, river.points.len() - 1);
            while first < last {
                // A wide stream has long pieces, so that no sample is under many.
                let length = (f64::from(river.points[first].width) / side / 4.0).max(1.0) as usize;
                let end = last.min(first + length);
                self.draw_piece([river.points[first], river.points[end]], &mut paint);
                first = end;
            }
        }
    }

    fn draw_piece(&self, ends: [RiverPoint; 2], paint: &mut impl FnMut(usize, f32, [f32; 2])) {
        let [from, to] = ends.map(|end| end.position);
        // Lengths are in cells of the mean size.
        let side = self.cells.mean_side(self.grid.size[1]);
        let sides = self.cells.in_row(from[1]).map(|it| (it / side).clamp(1.0 / 16.0, 16.0));
        let radii = ends.map(|end| (f64::from(end.width) / side / 2.0).hypot(THINNEST));
        let offset = |place: [f64; 2]| [0, 1].map(|axis| (place[axis] - from[axis]) * sides[axis]);
        let [across, down] = offset(to);
        let direction = unit([across, down]);
        let [columns, rows] = [0, 1].map(|axis| {
            let reach = (radii[1] + 0.5) / sides[axis];
            let [low, high] = [from[axis].min(to[axis]) - reach, from[axis].max(to[axis]) + reach];
            low.ceil() as i32..=high.floor() as i32
        });
        for place in rows.flat_map(|y| columns.clone().map(move |x| [x, y])) {
            let Some(sample) = self.grid.sample_at(place) else { continue };
            let [x, y] = offset(place.map(f64::from));
            let along = (x * across + y * down) / (across * across + down * down).max(1e-12);
            let along = along.clamp(0.0, 1.0);
            let distance = (x - across * along).hypot(y - down * along);
            let cover = radii[0] + (radii[1] - radii[0]) * along + 0.5 - distance;
            if cover > 0.0 && self.courses[sample].is_land() {
                paint(sample, cover.min(1.0) as f32, direction);
            }
        }
    }
}

/// A vector's direction, or 0 if it has none.
fn unit([x, y]: [f64; 2]) -> [f32; 2] {
    let length = (x * x + y * y).sqrt().max(f64::MIN_POSITIVE);
    [(x / length) as f32, (y / length) as f32]
}
