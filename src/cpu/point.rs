//! One sample at one point, with no allocation.

use super::basis::{self, Sampler};
use super::fractal::{self, Layers};
use super::lanes::{F, Lanes, Scalar};
use super::lattice::{LatticeLanes, LatticeType, Position};
use super::level::with_lanes;
use super::locate::split_float;
use super::real::Real;
use super::{Simd, coordinate, gullies, math};
use crate::plan::{Action, Gullies, Leaf, MAX_REGISTERS, Plan, Reg, Step};

/// The first channel at `point`, which is already within the plan's period.
#[inline]
pub(crate) fn sample(plan: &Plan, point: &[f64; 4]) -> f32 {
    let value = with_lanes!(Simd::best(), lanes => match (&plan.steps[..], plan.registers) {
        ([Step { action: Action::Leaf(leaf), .. }], 1) => value(lanes, leaf, point, &[]),
        (_, ..=16) => with_registers::<_, 16>(lanes, plan, point),
        (_, ..=512) => with_registers::<_, 512>(lanes, plan, point),
        _ => with_registers::<_, MAX_REGISTERS>(lanes, plan, point),
    });
    Scalar.float(value).clamp(plan.bounds[0].low as f32, plan.bounds[0].high as f32).get()
}

#[inline(never)]
fn with_registers<L: Lanes, const N: usize>(lanes: L, plan: &Plan, point: &[f64; 4]) -> f32 {
    let mut registers = [0.0; N];
    run(lanes, &plan.steps, point, &mut registers);
    registers[plan.outputs[0]]
}

fn real(value: f32) -> Real<Scalar, 0> {
    Real::flat(Scalar.float(value))
}

fn run<L: Lanes>(lanes: L, steps: &[Step], point: &[f64; 4], registers: &mut [f32]) {
    for &Step { out, ref action, .. } in steps {
        registers[out] = match action {
            Action::Sum(constant, terms) => sum(*constant, terms, registers),
            Action::Rounded(terms) => sum(0.0, terms, registers),
            &Action::Cells(source, factor, count) => {
                math::to_cells(real(registers[source]), factor as f32, count).value.get()
            }
            Action::Library(call) => {
                let point = call.point.map(|reg| registers[reg]);
                call.library.value(point).unwrap_or(registers[call.otherwise])
            }
            Action::Leaf(leaf) if coordinate::suits(leaf) => coordinate::at(leaf, *point),
            Action::Leaf(leaf) if leaf.outputs() == 1 => value(lanes, leaf, point, registers),
            Action::Leaf(leaf) => {
                let at = OnePoint { leaf, point, registers }.position(leaf.dimensions);
                let jet = basis::jet(Scalar, leaf, at, leaf.parts.order());
                for output in 0..leaf.outputs() {
                    registers[out + output] = jet.output(leaf, output).0.get() * leaf.scale as f32;
                }
                continue;
            }
            Action::Gullies(node) => cut_gullies(node, point, registers),
            Action::Loop(node) => {
                (out..).zip(&node.first).for_each(|(reg, &first)| registers[reg] = first as f32);
                for steps in &node.turns {
                    run(lanes, steps, point, registers);
                    (out..)
                        .zip(node.next())
                        .for_each(|(reg, next)| registers[reg] = registers[next]);
                }
                continue;
            }
            Action::Math(op, operands) => {
                let operand =
                    |index: usize| real(operands.get(index).map_or(0.0, |&reg| registers[reg]));
                math::apply(*op, [0, 1, 2].map(operand)).value.get()
            }
            Action::Curve(source, first, spans) => {
                math::curve(real(registers[*source]), *first, spans).value.get()
            }
            Action::Fractal(fractal) => {
                let mut layers = Layers { total: real(fractal.start()), gate: real(1.0) };
                let mut slope = [0.0; 4];
                for octave in &fractal.octaves {
                    let n = match octave.only_leaf() {
                        Some(leaf) if fractal.slopes == 0 => value(lanes, leaf, point, registers),
                        _ => {
                            run(lanes, &octave.steps, point, registers);
                            registers[fractal.source]
                        }
                    };
                    let mut steepness = 0.0;
                    for axis in 0..fractal.slopes {
                        slope[axis] += registers[fractal.source + 1 + axis] * octave.kept as f32;
                        steepness += slope[axis] * slope[axis];
                    }
                    layers =
                        fractal::add_octave(fractal.fold(octave), layers, real(n), real(steepness));
                }
                layers.total.value.get() * fractal.amplitude as f32
            }
        };
    }
}

fn sum(constant: f64, terms: &[(Reg, f64)], registers: &[f32]) -> f32 {
    terms.iter().fold(constant as f32, |sum, &(reg, times)| sum + registers[reg] * times as f32)
}

fn cut_gullies(node: &Gullies, point: &[f64; 4], registers: &[f32]) -> f32 {
    let source = node.source.map(|reg| real(registers[reg]));
    let mut cut = gullies::start(node.ground, node.output, source);
    let mut steer = gullies::first_steer([source[1], source[2]], node.ground.unit);
    for octave in &node.octaves {
        let leaf = &octave.pivots;
        let at = OnePoint { leaf, point, registers }.position(2);
        let inside = [0, 1].map(|axis| Real::flat(at.inside[axis]));
        let pivots = |index: usize| gullies::pivot(LatticeLanes::new(Scalar, leaf), at.cell, index);
        let wave = gullies::gully_stripes(inside, steer, pivots);
        cut = gullies::add(octave, node.output, cut, wave);
        steer = gullies::branched(steer, wave, octave.turn as f32);
    }
    cut.height.value.get()
}

/// One lane still gains from newer instructions: without them, `floor` is a library call.
#[inline(never)]
fn value<L: Lanes>(lanes: L, leaf: &Leaf, point: &[f64; 4], registers: &[f32]) -> f32 {
    let sampler = OnePoint { leaf, point, registers };
    lanes.enter(
        #[inline(always)]
        move || basis::values(Scalar, leaf, sampler),
    ) * leaf.scale as f32
}

#[derive(Clone, Copy)]
struct OnePoint<'a> {
    leaf: &'a Leaf,
    point: &'a [f64; 4],
    registers: &'a [f32],
}

impl OnePoint<'_> {
    #[inline(always)]
    fn position(self, dimensions: usize) -> Position<Scalar> {
        let mut at = Position { cell: [Scalar.uint(0); 4], inside: [Scalar.float(0.0); 4] };
        let map = &self.leaf.map;
        let p = self.point;
        for axis in 0..dimensions {
            let row = &map.linear[axis];
            let mut cells = map.constant[axis]
                + match map.aligned {
                    true => row[axis] * p[axis],
                    false => (row[0] * p[0] + row[1] * p[1]) + (row[2] * p[2] + row[3] * p[3]),
                };
            if let Some((reg, times)) = self.leaf.offset[axis] {
                cells += f64::from(self.registers[reg]) * times;
            }
            let (cell, inside) = split_float(cells);
            at.cell[axis] = Scalar.uint(cell);
            at.inside[axis] = Scalar.float(inside);
        }
        at
    }
}

impl Sampler<Scalar> for OnePoint<'_> {
    type Output = f32;

    #[inline(always)]
    fn sample<K: LatticeType>(self, kernel: impl Fn(Position<Scalar>) -> F<Scalar>) -> f32 {
        kernel(self.position(K::DIMENSIONS.unwrap_or(self.leaf.dimensions))).get()
    }
}
