//! Lowers fractals and loops: the steps that hold other steps, once for each octave or turn.

use super::frame::Frame;
use super::lower::Lowering;
use super::term::{Emitted, Term};
use super::{Action, Fractal, Loop, Octave, Parts, Reg, Step, bounds};
use crate::error::Result;
use crate::graph::Id;
use crate::graph::fractal::{self, Model, visibility};
use crate::range::Range;

impl Lowering<'_> {
    pub(super) fn fractal(
        &mut self,
        id: Id,
        fractal: &fractal::FractalNode,
        frame: &Frame,
    ) -> Result<Reg> {
        let fractal::FractalNode { model, offset, factor, amplitude, gain, .. } = *fractal;
        let count = fractal.octaves.ceil() as i32;
        let heaviest = gain.powi(count - 1).max(1.0);
        let mean = self.scene.means.get().and_then(|means| means.get(&(id, frame.dimensions)));
        let mean = mean.copied().unwrap_or(0.0);
        let band_limit = self.scene.graph.band_limit(fractal, frame.instance.is_some());
        if band_limit.is_some() && !self.plan.band_limited.contains(&(id, frame.dimensions)) {
            self.plan.band_limited.push((id, frame.dimensions));
        }

        let slopes = if model == Model::Eroded { frame.dimensions } else { 0 };
        let empty = Fractal { offset, factor, slopes, ..Fractal::new(model, amplitude) };
        self.layered(id, empty, count, |this, index| {
            let zoom = fractal.lacunarity.powi(index);
            let weight = gain.powi(index) * (fractal.octaves - f64::from(index)).min(1.0);
            let copy = if fractal.same_octaves { 0 } else { index as usize };
            let octave = Frame {
                pixel: frame.pixel * zoom,
                variant: frame.variant.octave(copy),
                share: frame.share * weight / heaviest,
                is_direct: false,
                ..frame.scaled([zoom; 4])
            };
            let value = if model == Model::Eroded {
                this.basis(fractal.source, &octave, Parts::ValueAndSlope)?
            } else {
                this.fresh(fractal.source, &octave)?
            };
            let cells_per_pixel = this.scene.graph.frequency(fractal.source) * octave.pixel;
            let kept = band_limit.map_or(1.0, |times| visibility(cells_per_pixel * times));
            Ok((value, Octave { kept, filler: mean * (1.0 - kept), ..Octave::new(weight) }))
        })
    }

    /// Gives a fractal `count` octaves, and adds it. `lower` adds an octave's steps, and returns the
    /// register of its value and its numbers.
    pub(super) fn layered(
        &mut self,
        id: Id,
        mut fractal: Fractal,
        count: i32,
        lower: impl Fn(&mut Self, i32) -> Result<(Reg, Octave)>,
    ) -> Result<Reg> {
        let outer_steps = std::mem::take(&mut self.plan.steps);
        let outer_registers = self.ranges.len();
        let mut total = bounds::LayerBounds::new(fractal.model);
        // A loop among the octaves' steps uses registers beyond those that are left when it ends.
        let outer_peak = std::mem::replace(&mut self.plan.registers, outer_registers);
        for index in 0..count {
            let (value, octave) = lower(self, index)?;
            fractal.source = value;
            total.add(&fractal, self.ranges[value], &octave);
            self.check(id, total.range)?;
            self.ranges.truncate(outer_registers);
            fractal.octaves.push(Octave { steps: std::mem::take(&mut self.plan.steps), ..octave });
        }
        self.plan.steps = outer_steps;

        // The result's register is above those that the octaves use. After it come the gate and
        // the sum of slopes, which pass from octave to octave.
        self.ranges.resize(self.plan.registers, Range::point(0.0));
        self.plan.registers = self.plan.registers.max(outer_peak);
        let ranges = vec![total.range.scaled(fractal.amplitude); 2 + fractal.slopes];
        Ok(self.push(Action::Fractal(fractal), &ranges, 0.1 * f64::from(count)))
    }

    /// Ends a turn of the loop that writes `out`, and takes its steps. `results` are the registers of
    /// what the loop's become, and `ranges` gets their bounds.
    pub(super) fn end_turn(
        &mut self,
        id: Id,
        out: Reg,
        results: &[Reg],
        ranges: &mut [Range],
    ) -> Result<Vec<Step>> {
        for (range, &reg) in ranges.iter_mut().zip(results) {
            *range = self.ranges[reg];
            self.sum(0.0, vec![(reg, 1.0)]);
            self.check(id, *range)?;
        }
        self.ranges.truncate(out);
        Ok(std::mem::take(&mut self.plan.steps))
    }

    /// Adds a loop whose results start as `first`. Given a turn's number and the first of their
    /// registers, `next` gives what they become.
    pub(super) fn looped(
        &mut self,
        id: Id,
        first: Vec<f64>,
        turns: i32,
        next: impl Fn(&mut Self, i32, Reg) -> Result<Vec<Term>>,
    ) -> Result<Reg> {
        let out = self.ranges.len();
        let mut ranges: Vec<Range> = first.iter().copied().map(Range::point).collect();
        let mut looped = Loop { first, turns: Vec::new() };
        let outer_steps = std::mem::take(&mut self.plan.steps);
        for turn in 0..turns {
            self.ranges.extend(&ranges);
            let mut emitted = Emitted::new();
            let terms = next(self, turn, out)?;
            let results: Vec<Reg> =
                terms.iter().map(|term| self.emit(term, &mut emitted)).collect();
            looped.turns.push(self.end_turn(id, out, &results, &mut ranges)?);
        }
        self.plan.steps = outer_steps;
        Ok(self.push(Action::Loop(looped), &ranges, 0.0))
    }
}
