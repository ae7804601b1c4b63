//! The `fastnoise-lite` node with its positions in registers, rounded step by step as the library
//! rounds them.

use super::OctaveKernel;
use crate::error::Result;
use crate::graph::Id;
use crate::graph::lite::{LAST_CELL, Library, Lite, Octaves, Rotation, Warp, WarpFractal};
use crate::plan::frame::{AffineMap, Frame};
use crate::plan::lower::Lowering;
use crate::plan::precision::MAX_SIGNED;
use crate::plan::term::Term;
use crate::plan::{Action, LibraryCall, Reg};
use crate::range::Range;

impl Lowering<'_> {
    /// Notes where a node's rounding shows, and where its coordinates stop fitting a register.
    pub(super) fn note_rounding(&mut self, lite: &Lite, frame: &Frame) {
        let plan = &mut self.plan;
        plan.exact_radius = plan.exact_radius.min(frame.map.radius_within(lite.exact_radius()));
        if let Some(library) = Library::new(lite, frame.seed, frame.dimensions) {
            plan.shader_radius = plan.shader_radius.min(frame.map.radius_within(library.reach.low));
        }
        plan.reaches.push((frame.scaled([coordinate_scale(lite); 4]).map, MAX_SIGNED));
    }

    pub(super) fn rounded_lite(&mut self, id: Id, lite: &Lite, frame: &Frame) -> Result<Reg> {
        let dimensions = frame.dimensions;
        let scale = coordinate_scale(lite);
        let coordinate = |axis: usize| self.scaled_coordinate(id, frame, axis, scale);
        let point: Vec<Reg> = (0..dimensions).map(coordinate).collect::<Result<_>>()?;
        let warped = match &lite.warp {
            Some(warp) => self.rounded_warp(id, lite, warp, frame, &point)?,
            None => point.clone(),
        };
        let scaled = |&reg: &Reg| self.rounded(&[(reg, lite.octaves.frequency)]);
        let first: Vec<Reg> = warped.iter().map(scaled).collect();
        let first = self.rounded_turn(&first, &lite.octaves, lite.is_simplex());
        let source = OctaveKernel::of_noise(lite, dimensions);
        let computed = self.lite_octaves(id, lite, dimensions, |this, index| {
            let mut cells = this.cells(&first, lite.octaves.lacunarity, index as u32);
            // In a register, so that a single point rounds the sum as a vector does.
            if let Some(shift) = source.cell_shift() {
                cells.iter_mut().for_each(|reg| *reg = this.sum(shift, vec![(*reg, 1.0)]));
            }
            this.leaf_in_cells(id, &source, &placed_by(frame, &cells), index)
        })?;
        let Some(library) = Library::new(lite, frame.seed, dimensions) else { return Ok(computed) };
        let point = [point[0], point[1], point[dimensions - 1]];
        let call = LibraryCall { library: library.into(), point, otherwise: computed };
        Ok(self.push(Action::Library(Box::new(call)), &[lite.bounds(dimensions)], 0.0))
    }

    /// The registers of a point that a warp has moved.
    fn rounded_warp(
        &mut self,
        id: Id,
        lite: &Lite,
        warp: &Warp,
        frame: &Frame,
        start: &[Reg],
    ) -> Result<Vec<Reg>> {
        let dimensions = frame.dimensions;
        let moved = self.looped(id, vec![0.0; dimensions], warp.count(), |this, index, out| {
            let so_far = |(earlier, &start): (Reg, &Reg)| {
                this.rounded(&[(earlier, 1.0), (start, (index == 0).into())])
            };
            let point: Vec<Reg> = (out..).zip(start).map(so_far).collect();
            let read = if warp.fractal == WarpFractal::Progressive { &point } else { start };
            let turned = this.rounded_turn(read, &warp.octaves, warp.is_simplex());
            let Octaves { frequency, lacunarity, .. } = warp.octaves;
            let frequency = (0..index).fold(frequency as f32, |it, _| it * lacunarity as f32);
            let cells = this.cells(&turned, frequency.into(), 1);
            let pushed = |axis: usize| {
                let source = OctaveKernel::of_push(lite, warp, axis, dimensions);
                let push = this.leaf_in_cells(id, &source, &placed_by(frame, &cells), index)?;
                let distance = warp.amplitude * warp.octaves.weight(index);
                let sum = this.rounded(&[(point[axis], 1.0), (push, distance)]);
                Ok(Term::register(sum))
            };
            (0..dimensions).map(pushed).collect()
        })?;
        Ok((moved..moved + dimensions).collect())
    }

    /// A point along the axes of a lattice, by the library's own order of operations.
    fn rounded_turn(&mut self, point: &[Reg], octaves: &Octaves, is_simplex: bool) -> Vec<Reg> {
        let mut sum = |terms: &[(Reg, f64)]| self.rounded(terms);
        let third = 3f64.sqrt().recip();
        let shear = (third - 1.0) / 2.0;
        match (point, octaves.rotation) {
            (&[x, y], _) if is_simplex => {
                let skew = f64::from((3f32.sqrt() - 1.0) / 2.0);
                let both = sum(&[(x, 1.0), (y, 1.0)]);
                [x, y].map(|along| sum(&[(along, 1.0), (both, skew)])).into()
            }
            (&[x, y, z], Rotation::None) if is_simplex => {
                let all = sum(&[(x, 1.0), (y, 1.0), (z, 1.0)]);
                [x, y, z].map(|along| sum(&[(all, 2.0 / 3.0), (along, -1.0)])).into()
            }
            (&[x, y, z], Rotation::ImproveXy) => {
                let both = sum(&[(x, 1.0), (y, 1.0)]);
                vec![
                    sum(&[(both, shear), (z, -third), (x, 1.0)]),
                    sum(&[(y, 1.0), (both, shear), (z, -third)]),
                    sum(&[(z, third), (both, third)]),
                ]
            }
            (&[x, y, z], Rotation::ImproveXz) => {
                let both = sum(&[(x, 1.0), (z, 1.0)]);
                let [x, z] = [x, z].map(|along| sum(&[(both, shear), (y, -third), (along, 1.0)]));
                vec![x, sum(&[(y, third), (both, third)]), z]
            }
            _ => point.into(),
        }
    }

    /// A position on a lattice: a point, multiplied by a factor this many times.
    fn cells(&mut self, point: &[Reg], factor: f64, times: u32) -> Vec<Reg> {
        let range = Range::new(-LAST_CELL, LAST_CELL);
        let cells = |&reg: &Reg| self.push(Action::Cells(reg, factor, times), &[range], 0.05);
        point.iter().map(cells).collect()
    }

    fn rounded(&mut self, terms: &[(Reg, f64)]) -> Reg {
        self.push(Action::Rounded(terms.into()), &[Range::new(-1e30, 1e30)], 0.05)
    }
}

/// A power of two, in whose multiples coordinates are read. With it, they fit a cell's index for as
/// long as the first octave has a fraction left.
fn coordinate_scale(lite: &Lite) -> f64 {
    (256.0 * lite.frequency().unwrap_or(1e-12)).log2().ceil().min(0.0).exp2()
}

/// A frame whose position is what some registers hold.
fn placed_by(frame: &Frame, cells: &[Reg]) -> Frame {
    let offset = std::array::from_fn(|axis| cells.get(axis).map(|&reg| (reg, 1.0)));
    Frame { map: AffineMap::identity(0), offset, is_loose: true, ..*frame }
}
