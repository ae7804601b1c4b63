//! Bounds over a box: interval arithmetic through a plan's steps.
//!
//! A register's interval holds its exact values. Each read widens that by what rounding to `f32` can
//! add, so the result holds on every back end, on both sides of any jump.

use super::bounds::{self, LayerBounds};
use super::leaf_bounds::{Prober, TOLERANCE};
use super::{Action, CurveSpan, Fractal, Plan, Reg, Step};
use crate::graph::gullies::GulliesOutput;
use crate::graph::lite::LAST_CELL;
use crate::graph::math::{Math, TINY};
use crate::range::Range;

/// Sixteen roundings of an `f32`, as a share of its magnitude.
const ROUNDING: f64 = 1e-6;
/// Beyond the numbers that a GPU may flush to zero.
const FLUSHED: f64 = 1e-30;

impl Plan {
    /// What the first channel never leaves in a box, given its lowest corner and its sides. The plan
    /// has no surfaces, and its view no offsets.
    pub fn bounds_in(&self, (corner, extent): ([f64; 4], [f64; 4]), prober: Prober) -> Range {
        let corner = self.wrapped(corner);
        let sides =
            std::array::from_fn(|axis| Range::new(corner[axis], corner[axis] + extent[axis]));
        let mut intervals = Intervals { sides, prober, ranges: vec![Range::ANY; self.registers] };
        // The steps that only other channels need come later.
        let needed = self.steps.iter().take_while(|step| step.out <= self.outputs[0]).count();
        intervals.run(&self.steps[..needed]);
        intervals.read(self.outputs[0]).clamped(self.bounds[0].low, self.bounds[0].high)
    }
}

struct Intervals<'a> {
    sides: [Range; 4],
    prober: Prober<'a>,
    ranges: Vec<Range>,
}

impl Intervals<'_> {
    fn read(&self, reg: Reg) -> Range {
        rounded(self.ranges[reg])
    }

    fn run(&mut self, steps: &[Step]) {
        for step in steps {
            self.ranges[step.out] = self.step(step).clamped(Range::ANY.low, Range::ANY.high);
        }
    }

    /// The interval of a step's first result. It stores those of any others.
    fn step(&mut self, &Step { out, ref action, bounds, .. }: &Step) -> Range {
        match action {
            Action::Sum(constant, terms) if terms.is_empty() => Range::point(*constant),
            Action::Sum(constant, terms) => self.sum(*constant, terms),
            Action::Rounded(terms) => self.sum(0.0, terms),
            &Action::Cells(source, factor, count) => (0..count)
                .fold(self.read(source), |cells, _| rounded(cells.scaled(factor)))
                .clamped(-LAST_CELL, LAST_CELL),
            Action::Library(_) => bounds.widened(TOLERANCE * bounds.width()),
            Action::Leaf(leaf) => {
                for (output, range) in
                    (leaf.outputs() > 1).then(|| leaf.ranges()).into_iter().flatten().enumerate()
                {
                    self.ranges[out + output] = range.widened(TOLERANCE * range.width());
                }
                leaf.bounds_over(self.sides, |reg| self.read(reg), self.prober)
            }
            Action::Math(op, operands) => self.math(*op, operands),
            Action::Curve(source, first, spans) => {
                let rises = spans.iter().map(|span| rounded(rise(span, self.read(*source))));
                rises
                    .fold(Range::point(*first), Range::plus)
                    .widened(ROUNDING * spans.len() as f64 * bounds.magnitude())
            }
            Action::Fractal(fractal) => self.fractal(fractal),
            Action::Loop(looped) => {
                (out..)
                    .zip(&looped.first)
                    .for_each(|(reg, &it)| self.ranges[reg] = Range::point(it));
                for turn in &looped.turns {
                    self.run(turn);
                    (out..)
                        .zip(looped.next())
                        .for_each(|(to, it)| self.ranges[to] = self.ranges[it]);
                }
                self.ranges[out]
            }
            Action::Gullies(gullies) if gullies.output == GulliesOutput::Height => {
                let deepest: f64 = gullies.octaves.iter().map(|octave| octave.amount.abs()).sum();
                let cut = self.read(gullies.source[0]).widened(deepest * (1.0 + TOLERANCE));
                cut.widened(ROUNDING * gullies.octaves.len() as f64 * cut.magnitude())
            }
            Action::Gullies(_) => bounds.widened(TOLERANCE),
        }
    }

    fn sum(&self, constant: f64, terms: &[(Reg, f64)]) -> Range {
        let terms = terms.iter().map(|&(reg, times)| self.read(reg).scaled(times));
        terms.fold(rounded(Range::point(constant)), Range::plus)
    }

    /// Closer than [`bounds::math`], which gives a periodic or stepped function its whole range.
    fn math(&self, op: Math, operands: &[Reg]) -> Range {
        let operand = |place: usize| match operands.get(place) {
            // An exponent or a terrace's step that is a number stays that number.
            Some(&reg)
                if place > 0
                    && matches!(op, Math::Power | Math::Terrace)
                    && self.ranges[reg].width() == 0.0 =>
            {
                self.ranges[reg]
            }
            Some(&reg) => self.read(reg),
            None => Range::point(0.0),
        };
        let [a, b, c] = [0, 1, 2].map(operand);
        let anywhere = bounds::math(op, [a, b, c]);
        match op {
            Math::Multiply if operands[0] == operands[1] => a.abs().map(|size| size * size),
            Math::Edge => blurred(a.combine(b, |x, falloff| match falloff < TINY {
                true => f64::from(x >= 0.0),
                false => smoothstep(x / (2.0 * falloff) + 0.5),
            })),
            Math::Smoothstep if c.plus(b.scaled(-1.0)).abs().low > TINY => {
                let up_to = |high: f64| a.combine(b, |x, low| smoothstep((x - low) / (high - low)));
                blurred(up_to(c.low).union(up_to(c.high)))
            }
            Math::Fract if a.low.floor() == a.high.floor() => a.map(|x| x - x.floor()),
            Math::Sine => {
                let middle = Range::point(a.low.midpoint(a.high).sin());
                middle.widened(a.width() / 2.0).clamped(-1.0, 1.0).widened(TOLERANCE)
            }
            // It counts in steps, so its rounding is a share of one, however small the value is.
            Math::Terrace => {
                let error = ROUNDING * b.magnitude();
                bounds::math(op, [a.widened(error), b, c]).widened(error)
            }
            Math::Power | Math::Logarithm => anywhere
                .widened(TOLERANCE * anywhere.magnitude().max(f64::from(op == Math::Logarithm))),
            _ => anywhere,
        }
    }

    fn fractal(&mut self, fractal: &Fractal) -> Range {
        let mut total = LayerBounds::new(fractal.model);
        let mut largest: f64 = 0.0;
        for octave in &fractal.octaves {
            self.run(&octave.steps);
            total.add(fractal, self.read(fractal.source), octave);
            largest = largest.max(total.range.magnitude());
        }
        total
            .range
            .widened(ROUNDING * fractal.octaves.len() as f64 * largest)
            .scaled(fractal.amplitude)
    }
}

fn rounded(range: Range) -> Range {
    range.widened(ROUNDING * range.magnitude() + FLUSHED)
}

/// A share with room for rounding, unless it is surely 0.
fn blurred(share: Range) -> Range {
    if share.high == 0.0 { share } else { share.widened(ROUNDING) }
}

fn smoothstep(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// What one span adds to a curve. A cubic stays among the four points of its Bezier form.
fn rise(span: &CurveSpan, source: Range) -> Range {
    let [linear, square, cube] = span.coefficients;
    let start = rounded(Range::point(span.start));
    let t = source.combine(start, |x, start| ((x - start) * span.scale).clamp(0.0, 1.0));
    let value = |t: f64| t * (linear + t * (square + t * cube));
    let handle = |at: f64| (linear + at * (2.0 * square + 3.0 * at * cube)) * t.width() / 3.0;
    let [first, last] = [value(t.low), value(t.high)];
    Range::around([first, first + handle(t.low), last - handle(t.high), last])
}
