//! Runs a plan's steps over one block.

use super::basis::{self, Sampler, simplex};
use super::block::{Block, Line, Registers, Target, each_vector};
use super::fractal::{self, Layers};
use super::lanes::{F, Lanes};
use super::lattice::{ANY, Position};
use super::locate::Locator;
use super::real::Real;
use super::{grid, math};
use crate::graph::fractal::Model;
use crate::plan::{Action, Fractal, Kernel, Leaf, Octave, Reg, Step};

/// A block under way. `G` is 4 with gradients, else 0.
pub(super) struct Machine<'a, L, const G: usize> {
    pub lanes: L,
    pub block: Block<'a>,
    pub registers: Registers<'a, G>,
    /// Whether the gradient is taken along the graph's own axes. If not, it comes only through
    /// the offsets in the first registers.
    pub along_axes: bool,
}

/// Runs `$body` for each vector of the block, compiled for the machine's instruction set.
macro_rules! each {
    ($machine:ident, |$row:ident, $x:ident| $body:expr) => {
        $machine.lanes.enter(
            #[inline(always)]
            || {
                for $row in 0..$machine.block.rows {
                    each_vector!(L, $machine.block.width, |$x| $body);
                }
            },
        )
    };
}

impl<L: Lanes, const G: usize> Machine<'_, L, G> {
    pub fn run(&mut self, steps: &[Step]) {
        let lanes = self.lanes;
        for &Step { out, ref action } in steps {
            match action {
                Action::Sum(constant, terms) => self.sum(out, *constant, terms),
                Action::Leaf(leaf) if G == 0 && leaf.outputs() == 1 => {
                    self.values(leaf, out, 1.0, false)
                }
                Action::Leaf(leaf) => self.jets(leaf, out),
                Action::Fractal(fractal) => self.fractal(fractal, out),
                Action::Math(op, operands) => {
                    let [a, b, c] = [0, 1, 2].map(|index| operands[index.min(operands.len() - 1)]);
                    each!(self, |row, x| {
                        let r = &self.registers;
                        let operands = [
                            r.load(lanes, a, row, x),
                            r.load(lanes, b, row, x),
                            r.load(lanes, c, row, x),
                        ];
                        self.registers.store(out, row, x, math::apply(*op, operands));
                    });
                }
                Action::Curve(source, first, spans) => each!(self, |row, x| {
                    let value =
                        math::curve(self.registers.load(lanes, *source, row, x), *first, spans);
                    self.registers.store(out, row, x, value);
                }),
            }
        }
    }

    fn sum(&mut self, out: Reg, constant: f64, terms: &[(Reg, f64)]) {
        let lanes = self.lanes;
        each!(self, |row, x| {
            let mut sum = Real::flat(lanes.float(constant as f32));
            for &(reg, times) in terms {
                sum = sum + self.registers.load(lanes, reg, row, x) * times as f32;
            }
            self.registers.store(out, row, x, sum);
        });
    }

    /// Writes `times` a leaf's value to `out`, or adds it there.
    fn values(&mut self, leaf: &Leaf, out: Reg, times: f64, add: bool) {
        let (start, rows) = (self.registers.start(out, 0), self.registers.rows);
        let (inputs, lines) = self.registers.lines.split_at_mut(start);
        let mut target =
            Target { lines: &mut lines[..rows], scale: (leaf.scale * times) as f32, add };
        if !grid::fill(self.lanes, leaf, &self.block, &mut target) {
            let sampler =
                BlockSampler { lanes: self.lanes, leaf, block: &self.block, inputs, rows, target };
            basis::values(self.lanes, leaf, sampler);
        }
    }

    /// Writes a leaf's value with its gradient, or its several outputs.
    fn jets(&mut self, leaf: &Leaf, out: Reg) {
        let (lanes, dimensions, block) = (self.lanes, leaf.dimensions, self.block);
        let order = usize::from(G > 0) + usize::from(leaf.with_slope);
        let (start, rows) = (self.registers.start(out, 0), self.registers.rows);
        let (inputs, outputs) = self.registers.lines.split_at_mut(start);
        let (inputs, mut outputs) = (&*inputs, Registers::<G> { lines: outputs, rows });
        let own = f64::from(self.along_axes);
        lanes.enter(
            #[inline(always)]
            || {
                let mut locator = Locator::new(leaf, &block);
                for row in 0..block.rows {
                    let plane =
                        |reg: Reg, plane: usize| &inputs[(reg * (1 + G) + plane) * rows + row];
                    locator.seek(row, |reg| plane(reg, 0));
                    each_vector!(L, block.width, |x| {
                        let jet =
                            basis::jet(lanes, leaf, locator.at(lanes, dimensions, x, false), order);
                        // How the position on the lattice moves with each axis of the gradient.
                        let mut motion = [[lanes.float(0.0); 4]; G];
                        for axis in 0..G {
                            for k in 0..dimensions {
                                motion[axis][k] =
                                    lanes.float((leaf.map.linear[k][axis] * own) as f32);
                                if let Some((reg, times)) = leaf.offset[k] {
                                    let push = lanes.floats(&plane(reg, 1 + axis).0, x);
                                    motion[axis][k] = push.mul_add(times as f32, motion[axis][k]);
                                }
                            }
                            if matches!(leaf.kernel, Kernel::Simplex) {
                                motion[axis] = simplex::unskew(motion[axis], dimensions);
                            }
                        }
                        for output in 0..leaf.outputs() {
                            let (value, slope) = jet.output(leaf, output);
                            let mut real = Real::<L, G>::flat(value);
                            for axis in 0..G {
                                for k in 0..dimensions {
                                    real.slope[axis] =
                                        slope[k].mul_add(motion[axis][k], real.slope[axis]);
                                }
                            }
                            outputs.store(output, row, x, real * leaf.scale as f32);
                        }
                    });
                }
            },
        );
    }

    fn fractal(&mut self, fractal: &Fractal, out: Reg) {
        // Plain fBm needs no pass of its own: each octave's kernel adds to the total.
        let is_plain = |octave: &Octave| octave.filler == 0.0 && octave.only_leaf().is_some();
        if G == 0 && fractal.model == Model::Fbm && fractal.octaves.iter().all(is_plain) {
            for (index, octave) in fractal.octaves.iter().enumerate() {
                if let Some(leaf) = octave.only_leaf() {
                    self.values(
                        leaf,
                        out,
                        octave.weight * octave.kept * fractal.amplitude,
                        index > 0,
                    );
                }
            }
            return;
        }

        let (lanes, gate, slopes) = (self.lanes, out + 1, out + 2);
        self.sum(out, fractal::start(fractal).into(), &[]);
        self.sum(gate, 1.0, &[]);
        (0..fractal.slopes).for_each(|axis| self.sum(slopes + axis, 0.0, &[]));
        for octave in &fractal.octaves {
            self.run(&octave.steps);
            each!(self, |row, x| {
                let r = &mut self.registers;
                let mut steepness = Real::flat(lanes.float(0.0));
                for axis in 0..fractal.slopes {
                    let own = r.load(lanes, fractal.source + 1 + axis, row, x) * octave.kept as f32;
                    let sum = r.load(lanes, slopes + axis, row, x) + own;
                    r.store(slopes + axis, row, x, sum);
                    steepness = steepness + sum * sum;
                }
                let layers =
                    Layers { total: r.load(lanes, out, row, x), gate: r.load(lanes, gate, row, x) };
                let layers = fractal::add_octave(
                    fractal,
                    octave,
                    layers,
                    r.load(lanes, fractal.source, row, x),
                    steepness,
                );
                r.store(out, row, x, layers.total);
                r.store(gate, row, x, layers.gate);
            });
        }
        if fractal.amplitude != 1.0 {
            self.sum(out, 0.0, &[(out, fractal.amplitude)]);
        }
    }
}

/// Applies a kernel to every sample of a block, whatever their positions.
struct BlockSampler<'a, L> {
    lanes: L,
    leaf: &'a Leaf,
    block: &'a Block<'a>,
    /// The registers before the target, `rows` lines each.
    inputs: &'a [Line],
    rows: usize,
    target: Target<'a>,
}

impl<L: Lanes> Sampler<L> for BlockSampler<'_, L> {
    type Output = ();

    #[inline(never)]
    fn sample<const D: usize>(self, kernel: impl Fn(Position<L>) -> F<L>) {
        let Self { lanes, leaf, block, inputs, rows, mut target } = self;
        lanes.enter(
            #[inline(always)]
            move || {
                let dimensions = if D == ANY { leaf.dimensions } else { D };
                let mut locator = Locator::new(leaf, block);
                let direct = locator.is_direct();
                for row in 0..block.rows {
                    locator.seek(row, |reg| &inputs[reg * rows + row]);
                    each_vector!(L, block.width, |x| target.put(
                        row,
                        x,
                        kernel(locator.at(lanes, dimensions, x, direct))
                    ));
                }
            },
        );
    }
}
