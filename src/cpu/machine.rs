//! Runs a plan's steps over one block.

use super::basis::{self, CpuBasis, Jet, simplex};
use super::block::{Block, BlockDomain, Inputs, Registers, Target, each_vector};
use super::fractal::{self, Layers};
use super::gullies::{self, Cut, Pivots};
use super::lanes::{F, Lanes};
use super::lattice::{LatticeLanes, Position};
use super::locate::Locator;
use super::real::Real;
use super::sampler::BlockSampler;
use super::workspace::Workspace;
use super::{coherent, coordinate, grid, math};
use crate::graph::basis::Basis;
use crate::plan::{
    Action, Fractal, Gullies, Gully, Kernel, Leaf, LibraryCall, Loop, Parts, Reg, Step,
};

/// The state of one block's run. `G` is the number of derivatives in each register: 0, 2 or 4.
pub(super) struct Machine<'a, L, const G: usize> {
    pub lanes: L,
    pub block: Block<'a>,
    pub registers: Registers<'a, G>,
    pub workspace: &'a mut Workspace,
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
                Action::Rounded(terms) => self.sum(out, 0.0, terms),
                &Action::Cells(source, factor, count) => each!(self, |row, x| {
                    let source = self.registers.load(lanes, source, row, x);
                    self.registers.store(out, row, x, math::to_cells(source, factor as f32, count));
                }),
                Action::Library(call) => self.ask_library(call, out),
                Action::Leaf(leaf) if coordinate::suits(leaf) => self.coordinate(leaf, out),
                Action::Leaf(leaf) if G == 0 && leaf.outputs() == 1 => {
                    self.values(leaf, out, 1.0, false)
                }
                Action::Leaf(leaf) => self.jets(leaf, out),
                Action::Fractal(fractal) => self.fractal(fractal, out),
                Action::Gullies(node) => self.gullies(node, out),
                Action::Loop(node) => self.looped(node, out),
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

    fn coordinate(&mut self, leaf: &Leaf, out: Reg) {
        if G > 0 {
            self.jets(leaf, out);
        }
        let (_, outputs) = self.registers.split(out);
        self.lanes.enter(
            #[inline(always)]
            || coordinate::fill(leaf, &self.block, outputs.lines),
        );
    }

    fn ask_library(&mut self, call: &LibraryCall, out: Reg) {
        self.sum(out, 0.0, &[(call.otherwise, 1.0)]);
        let (inputs, outputs) = self.registers.split(out);
        for (row, line) in outputs.lines[..self.block.rows].iter_mut().enumerate() {
            let [xs, ys, zs] = call.point.map(|reg| &inputs.line(reg, 0, row).0);
            for (x, out) in line.0[..self.block.width].iter_mut().enumerate() {
                *out = call.library.value([xs[x], ys[x], zs[x]]).unwrap_or(*out);
            }
        }
    }

    /// Writes `times` a leaf's value to `out`, or adds it there.
    fn values(&mut self, leaf: &Leaf, out: Reg, times: f64, add: bool) {
        let start = self.registers.start(out, 0);
        let rows = self.registers.rows;
        let (inputs, lines) = self.registers.lines.split_at_mut(start);
        let mut target =
            Target { lines: &mut lines[..rows], scale: (leaf.scale * times) as f32, add };
        if !grid::fill(self.lanes, leaf, &self.block, &mut target, self.workspace) {
            let sampler = BlockSampler {
                lanes: self.lanes,
                leaf,
                block: &self.block,
                inputs,
                rows,
                target,
                workspace: self.workspace,
            };
            match sampler.coherent_path() {
                Some(path) => coherent::fill(sampler, path),
                None => basis::values(self.lanes, leaf, sampler),
            }
        }
    }

    /// Writes a leaf's value with its gradient, or its several outputs.
    fn jets(&mut self, leaf: &Leaf, out: Reg) {
        let lanes = self.lanes;
        // Normal maps spend most of their time on 2D Perlin noise, so it is inlined into a loop of its own.
        if const { G == 2 }
            && let Kernel::Basis(Basis::Perlin(perlin)) = &leaf.kernel
            && (leaf.dimensions, leaf.parts) == (2, Parts::Value)
        {
            return self.apply_jet::<true>(
                leaf,
                out,
                #[inline(always)]
                |at| perlin.jet(LatticeLanes::new(lanes, leaf).known_flat(), at, 1),
            );
        }
        let order = usize::from(G > 0) + leaf.parts.order();
        self.apply_jet::<false>(
            leaf,
            out,
            #[inline(always)]
            |at| basis::jet(lanes, leaf, at, order),
        );
    }

    /// Runs a leaf's kernel, and applies the chain rule to its slopes. `FLAT` says that the leaf is 2D
    /// and has its value as its only output.
    #[inline(always)]
    fn apply_jet<const FLAT: bool>(
        &mut self,
        leaf: &Leaf,
        out: Reg,
        kernel: impl Fn(Position<L>) -> Jet<L>,
    ) {
        let lanes = self.lanes;
        let block = self.block;
        let is_skewed = leaf.is_skewed();
        let (inputs, mut outputs) = self.registers.split(out);
        let along_axes = f64::from(self.along_axes);
        lanes.enter(
            #[inline(always)]
            || {
                let (dimensions, count) =
                    if FLAT { (2, 1) } else { (leaf.dimensions, leaf.outputs()) };
                let mut locator = Locator::new(lanes, leaf, &block, &mut self.workspace.rulers);
                for row in 0..block.rows {
                    locator.seek(lanes, row, |reg| inputs.line(reg, 0, row));
                    each_vector!(L, block.width, |x| {
                        let jet = kernel(locator.at(lanes, dimensions, x));
                        let mut motion =
                            motion::<L, G>(lanes, leaf, dimensions, along_axes, &inputs, [x, row]);
                        for axis in 0..if is_skewed && !FLAT { G } else { 0 } {
                            motion[axis] = simplex::unskew(motion[axis], dimensions);
                        }
                        for output in 0..count {
                            let (value, slope) = if FLAT {
                                (jet.value, jet.slope)
                            } else {
                                jet.output(leaf, output)
                            };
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

    fn looped(&mut self, looped: &Loop, out: Reg) {
        (out..).zip(&looped.first).for_each(|(reg, &first)| self.sum(reg, first, &[]));
        for steps in &looped.turns {
            self.run(steps);
            (out..).zip(looped.next()).for_each(|(reg, next)| self.sum(reg, 0.0, &[(next, 1.0)]));
        }
    }

    fn gullies(&mut self, node: &Gullies, out: Reg) {
        let lanes = self.lanes;
        let [height, across, down] = node.source;
        each!(self, |row, x| {
            let r = &mut self.registers;
            let source = [
                r.load(lanes, height, row, x),
                r.load(lanes, across, row, x),
                r.load(lanes, down, row, x),
            ];
            store_cut(r, out, row, x, gullies::start(node, source));
        });
        node.octaves.iter().for_each(|octave| self.gully(node, octave, out));
    }

    fn gully(&mut self, node: &Gullies, octave: &Gully, out: Reg) {
        let lanes = self.lanes;
        let leaf = &octave.pivots;
        let block = self.block;
        let (inputs, mut r) = self.registers.split(out);
        let along_axes = f64::from(self.along_axes);
        let mut kept = matches!(block.domain, BlockDomain::Grid { .. }).then(|| Pivots::new(leaf));
        lanes.enter(
            #[inline(always)]
            || {
                let lattice = LatticeLanes::new(lanes, leaf);
                let mut locator = Locator::new(lanes, leaf, &block, &mut self.workspace.rulers);
                for row in 0..block.rows {
                    locator.seek(lanes, row, |reg| inputs.line(reg, 0, row));
                    each_vector!(L, block.width, |x| {
                        let at = locator.at(lanes, 2, x);
                        let motion = motion::<L, G>(lanes, leaf, 2, along_axes, &inputs, [x, row]);
                        let mut inside = [Real::flat(at.inside[0]), Real::flat(at.inside[1])];
                        for axis in 0..G {
                            inside[0].slope[axis] = motion[axis][0];
                            inside[1].slope[axis] = motion[axis][1];
                        }
                        let cut = load_cut(lanes, &r, row, x);
                        let wave =
                            gullies::gully_stripes(lattice, at, inside, cut.steer, kept.as_mut());
                        store_cut(&mut r, 0, row, x, gullies::add(node, octave, cut, wave));
                    });
                }
            },
        );
    }

    fn fractal(&mut self, fractal: &Fractal, out: Reg) {
        // Plain fBm needs no pass of its own: each octave's kernel adds to the total.
        if let (0, Some(leaves)) = (G, fractal.as_sum()) {
            for (index, (leaf, weight)) in leaves.enumerate() {
                self.values(leaf, out, weight, index > 0);
            }
            return;
        }

        let lanes = self.lanes;
        let gate = out + 1;
        let slopes = out + 2;
        self.sum(out, fractal::start(fractal).into(), &[]);
        self.sum(gate, 1.0, &[]);
        (0..fractal.slopes).for_each(|axis| self.sum(slopes + axis, 0.0, &[]));
        for octave in &fractal.octaves {
            self.run(&octave.steps);
            each!(self, |row, x| {
                let r = &mut self.registers;
                let mut steepness = Real::flat(lanes.float(0.0));
                for axis in 0..fractal.slopes {
                    let slope =
                        r.load(lanes, fractal.source + 1 + axis, row, x) * octave.kept as f32;
                    let sum = r.load(lanes, slopes + axis, row, x) + slope;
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

/// How a leaf's position moves with each axis of the gradient. `along_axes` is 1 if those are the graph's.
#[inline(always)]
fn motion<L: Lanes, const G: usize>(
    lanes: L,
    leaf: &Leaf,
    dimensions: usize,
    along_axes: f64,
    inputs: &Inputs<G>,
    [x, row]: [usize; 2],
) -> [[F<L>; 4]; G] {
    let mut motion = [[lanes.float(0.0); 4]; G];
    for axis in 0..G {
        for k in 0..dimensions {
            motion[axis][k] = lanes.float((leaf.map.linear[k][axis] * along_axes) as f32);
            if let Some((reg, times)) = leaf.offset[k] {
                let push = lanes.floats(&inputs.line(reg, 1 + axis, row).0, x);
                motion[axis][k] = push.mul_add(times as f32, motion[axis][k]);
            }
        }
    }
    motion
}

/// From the first five registers.
#[inline(always)]
fn load_cut<L: Lanes, const G: usize>(
    lanes: L,
    r: &Registers<G>,
    row: usize,
    x: usize,
) -> Cut<L, G> {
    Cut {
        height: r.load(lanes, 0, row, x),
        fade: r.load(lanes, 1, row, x),
        mask: r.load(lanes, 2, row, x),
        steer: [r.load(lanes, 3, row, x), r.load(lanes, 4, row, x)],
    }
}

#[inline(always)]
fn store_cut<L: Lanes, const G: usize>(
    registers: &mut Registers<G>,
    first: Reg,
    row: usize,
    x: usize,
    cut: Cut<L, G>,
) {
    let parts = [cut.height, cut.fade, cut.mask, cut.steer[0], cut.steer[1]];
    for index in 0..parts.len() {
        registers.store(first + index, row, x, parts[index]);
    }
}
