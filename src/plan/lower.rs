//! Turns nodes into steps.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};

use super::derivative::Gradient;
use super::frame::{AffineMap, Frame};
use super::{Action, CurveSpan, MAX_REGISTERS, Parts, Plan, Reg, Step, View, bounds};
use crate::error::{Error, Result, brief, refuse};
use crate::graph::math::{Curve, Math};
use crate::graph::surface::Quantity;
use crate::graph::transform::Transform;
use crate::graph::{Id, Op, Scene};
use crate::lattice::Variant;
use crate::range::Range;
use crate::warning::Warning;

/// The most steps, with every octave of every fractal counted.
const MAX_STEPS: usize = 8192;
/// The most work per sample, in octaves of 2D Perlin noise.
const MAX_COST: f64 = 50_000.0;
/// The largest magnitude of any value. f32 ends at 3.4e38, and sums need room.
const MAX_VALUE: f64 = 1e36;

/// A plan under construction.
pub(super) struct Lowering<'a> {
    pub scene: &'a Scene,
    pub plan: Plan,
    /// The bounds of each register now in use.
    pub ranges: Vec<Range>,
    /// The box that all samples lie in, if the plan is made only to check its precision there.
    pub place: Option<[Range; 4]>,
    /// Nodes visited and steps made, which are limited.
    work: usize,
    /// The node that is being lowered, or if that has no name, the nearest reader that has one.
    current: Id,
}

/// The nodes already lowered in one frame.
#[derive(Default)]
pub(super) struct Known {
    pub values: HashMap<Id, Reg>,
    pub gradients: HashMap<Id, Gradient>,
    /// Those in the frame without each axis, which every `drop-dimension` of that axis shares.
    without_axis: HashMap<usize, Known>,
}

pub(super) fn lower(scene: &Scene, view: View, place: Option<[Range; 4]>) -> Result<Plan> {
    let Scene { dimensions, period, seed, .. } = *scene;
    let ranges: Vec<Range> = match view.offsets {
        Some(_) => vec![Range::new(-1e9, 1e9); dimensions],
        None => scene.surfaces.iter().map(|surface| surface.1).collect(),
    };
    let root = Frame {
        map: AffineMap::identity(dimensions),
        offset: std::array::from_fn(|axis| {
            view.offsets.filter(|_| axis < dimensions).map(|_| (axis, 1.0))
        }),
        // The plan for points has already checked what warps add to a view's own offsets.
        is_loose: view.offsets.is_some(),
        may_overflow: false,
        is_direct: true,
        dimensions,
        period,
        pixel: view.pixel,
        pixel_aspect: 1.0,
        seed,
        variant: Variant::default(),
        instance: None,
        share: 1.0,
    };
    static PLANS: AtomicU64 = AtomicU64::new(0);
    let plan = Plan {
        id: PLANS.fetch_add(1, Ordering::Relaxed),
        original: None,
        steps: Vec::new(),
        outputs: Vec::new(),
        bounds: Vec::new(),
        registers: ranges.len(),
        surfaces: scene.surfaces.len(),
        dimensions,
        period,
        view,
        cost: 0.0,
        finest: 0.0,
        warnings: Vec::new(),
        shader_warnings: Vec::new(),
        exact_radius: f64::INFINITY,
        shader_radius: f64::INFINITY,
        perlin_maps: Vec::new(),
        band_limited: Vec::new(),
        fades_slopes: false,
        tables: Vec::new(),
        inexact: None,
        reaches: Vec::new(),
        displacement_radius: None,
        codes: Default::default(),
    };
    let mut lowering = Lowering { scene, plan, ranges, place, work: 0, current: 0 };
    let mut known = Known::default();
    for (reg, (surface, _)) in scene.surfaces.iter().enumerate() {
        if let Quantity::Node { id, .. } = surface.quantity {
            known.values.insert(id, reg);
        }
    }
    for &id in &scene.outputs {
        lowering.current = id;
        let reg = lowering.node(id, &root, &mut known)?;
        let rounded = lowering.ranges[reg].map(|end| f64::from(end as f32));
        lowering.plan.outputs.push(reg);
        lowering.plan.bounds.push(rounded);
    }
    Ok(lowering.plan)
}

impl Lowering<'_> {
    pub fn label(&self, id: Id) -> &str {
        &self.scene.graph.entries[id].label
    }

    /// An error that names a node, and its line if that is known.
    pub fn fault(&self, id: Id, problem: &str) -> Error {
        self.scene.graph.entries[id].fault(problem)
    }

    pub fn warn(&mut self, warning: Warning) {
        if !self.plan.warnings.contains(&warning) {
            self.plan.warnings.push(warning);
        }
    }

    /// Adds a step whose results have these bounds.
    pub fn push(&mut self, action: Action, ranges: &[Range], cost: f64) -> Reg {
        let out = self.ranges.len();
        self.ranges.extend(ranges);
        self.plan.registers = self.plan.registers.max(self.ranges.len());
        self.plan.cost += cost;
        self.plan.steps.push(Step { out, action, bounds: ranges[0], node: self.current });
        self.work += 1;
        out
    }

    pub fn sum(&mut self, constant: f64, terms: Vec<(Reg, f64)>) -> Reg {
        let parts = terms.iter().map(|&(reg, times)| self.ranges[reg].scaled(times));
        let range = parts.fold(Range::point(constant), Range::plus);
        self.push(Action::Sum(constant, terms), &[range], 0.05)
    }

    pub fn math(&mut self, op: Math, operands: Vec<Reg>) -> Reg {
        let mut ranges = [Range::point(0.0); 3];
        ranges.iter_mut().zip(&operands).for_each(|(range, &reg)| *range = self.ranges[reg]);
        let range = match op {
            Math::Multiply if operands[0] == operands[1] => ranges[0].abs().map(|x| x * x),
            _ => bounds::math(op, ranges),
        };
        self.push(Action::Math(op, operands), &[range], 0.2)
    }

    /// The frame with the coordinates in `axes` replaced by `matrix` times them.
    pub fn mixed(&mut self, frame: &Frame, matrix: [[f64; 4]; 4], axes: &[usize]) -> Frame {
        let mut mixed = *frame;
        mixed.map.aligned = false;
        for &k in axes {
            let blend =
                |of: &dyn Fn(usize) -> f64| axes.iter().map(|&m| matrix[k][m] * of(m)).sum();
            mixed.map.linear[k] = std::array::from_fn(|a| blend(&|m| frame.map.linear[m][a]));
            mixed.map.reads[k] = axes.iter().fold(0, |bits, &m| bits | frame.map.reads[m]);
            mixed.map.constant[k] = blend(&|m| frame.map.constant[m]);
            let term = |&m: &usize| frame.offset[m].map(|(reg, times)| (reg, times * matrix[k][m]));
            let terms: Vec<(Reg, f64)> = axes.iter().filter_map(term).collect();
            mixed.offset[k] = (!terms.is_empty()).then(|| (self.sum(0.0, terms), 1.0));
        }
        mixed
    }

    /// The frame with `times` the register added to one coordinate.
    pub fn displace(&mut self, frame: &mut Frame, axis: usize, reg: Reg, times: f64) {
        frame.is_direct = false;
        frame.offset[axis] = Some(match frame.offset[axis] {
            None => (reg, times),
            Some(earlier) => (self.sum(0.0, vec![earlier, (reg, times)]), 1.0),
        });
    }

    /// Lowers a node in a frame that nothing has been lowered in.
    pub fn fresh(&mut self, id: Id, frame: &Frame) -> Result<Reg> {
        self.node(id, frame, &mut Known::default())
    }

    fn node(&mut self, id: Id, frame: &Frame, known: &mut Known) -> Result<Reg> {
        if let Some(&reg) = known.values.get(&id) {
            return Ok(reg);
        }
        let (reader, entries) = (self.current, &self.scene.graph.entries);
        if entries[id].name.is_some() || entries[reader].name.is_none() {
            self.current = id;
        }
        let reg = match &self.scene.graph.entries[id].op {
            Op::Constant(value) => self.sum(*value, Vec::new()),
            Op::Basis(_) => self.basis(id, frame, Parts::Value)?,
            Op::Lite(lite) => self.lite(id, lite, frame)?,
            Op::Pattern(pattern) => self.pattern(id, pattern, frame)?,
            Op::Image(image) => self.image(id, image, frame)?,
            Op::Surface(surface) => self.scene.surface_index(surface),
            Op::Fractal(fractal) => self.fractal(id, fractal, frame)?,
            Op::Math(op, inputs) => {
                let operands = inputs.iter().map(|&input| self.node(input, frame, known));
                let operands = operands.collect::<Result<_>>()?;
                self.math(*op, operands)
            }
            Op::Curve(source, curve) => {
                let source = self.node(*source, frame, known)?;
                self.curve(source, curve)
            }
            Op::Transform(source, transform) => {
                let moved = self.transformed(id, frame, transform)?;
                match *transform {
                    Transform::DropDimension(axis) => {
                        self.node(*source, &moved, known.without_axis.entry(axis).or_default())?
                    }
                    _ => self.fresh(*source, &moved)?,
                }
            }
            Op::Warp { source, by, distance } => {
                let mut warped = *frame;
                for axis in 0..frame.dimensions {
                    let variant = frame.variant.warp_axis(axis);
                    let copy = Frame { variant, is_direct: false, ..*frame };
                    let push = self.fresh(*by, &copy)?;
                    self.allow_for(&mut warped, *by, push);
                    self.displace(&mut warped, axis, push, *distance);
                }
                self.fresh(*source, &warped)?
            }
            Op::Displace { source, by } => {
                let mut moved = *frame;
                for (axis, by) in (0..4).filter_map(|axis| Some((axis, by[axis]?))) {
                    self.need_axis(id, frame, axis)?;
                    let push = self.node(by, frame, known)?;
                    self.allow_for(&mut moved, by, push);
                    self.displace(&mut moved, axis, push, 1.0);
                }
                self.fresh(*source, &moved)?
            }
            Op::Lookup { source, cells } => {
                let vector = self.basis(*cells, frame, Parts::Slope)?;
                let scales = self.cell_scales(*cells, frame);
                let mut moved = *frame;
                for (axis, scale) in scales[..frame.dimensions].iter().enumerate() {
                    self.displace(&mut moved, axis, vector + axis, 1.0 / scale);
                }
                let value = self.fresh(*source, &moved)?;
                self.math(Math::Flat, vec![value])
            }
            Op::Scatter(node) => {
                let background = self.node(node.background, frame, known)?;
                self.scatter(id, node, frame, background)?
            }
            Op::Random(seed) => self.random(id, *seed, frame)?,
            Op::Gullies(node) => self.gullies(id, node, frame, known)?,
            Op::Derivative(source, axis) => {
                self.need_axis(id, frame, *axis)?;
                self.gradient(id, *source, frame, known)?.slopes[*axis]
            }
            Op::Slope(source) => {
                let gradient = self.gradient(id, *source, frame, known)?;
                self.length(id, &gradient.slopes)?
            }
        };
        self.current = reader;
        self.check(id, self.ranges[reg])?;
        known.values.insert(id, reg);
        Ok(reg)
    }

    pub fn check(&self, id: Id, range: Range) -> Result<()> {
        if self.work > MAX_STEPS || self.plan.registers > MAX_REGISTERS || self.plan.cost > MAX_COST
        {
            refuse!(
                TooLarge: "the graph is too costly: with nested fractals and warps multiplied out it exceeds \
                 {MAX_STEPS} steps, or the work of {MAX_COST} Perlin octaves, for each sample"
            );
        }
        if !(0.0..=MAX_VALUE).contains(&range.magnitude()) {
            refuse!(
                "{} could exceed {}, too large for 32-bit floats: lower its gain, octaves or \
                 amplitude, or clamp its input",
                self.label(id),
                brief(MAX_VALUE)
            );
        }
        Ok(())
    }

    fn transformed(&mut self, id: Id, frame: &Frame, transform: &Transform) -> Result<Frame> {
        self.work += 1;
        let dimensions = frame.dimensions;
        Ok(match *transform {
            Transform::Translate(by) => frame.shifted(by.map(|part| -part)),
            Transform::Scale(by) => Frame {
                pixel: frame.pixel * transform.stretch(),
                pixel_aspect: frame.pixel_aspect * transform.aspect(),
                ..frame.scaled(by.map(f64::recip))
            },
            Transform::Rotate { axes: [a, b], sin, cos } => {
                self.need_axis(id, frame, b)?;
                self.need_no_period(id, frame, [a, b].into_iter())?;
                let mut matrix = [[0.0; 4]; 4];
                matrix[a][a] = cos;
                matrix[a][b] = sin;
                matrix[b][a] = -sin;
                matrix[b][b] = cos;
                self.mixed(frame, matrix, &[a, b])
            }
            Transform::AddDimension(_) if dimensions == 4 => {
                refuse!("{} would need 5 dimensions, and noise has at most 4", self.label(id))
            }
            Transform::AddDimension(at) => {
                Frame { dimensions: dimensions + 1, ..frame.pinned(dimensions, at) }
            }
            Transform::DropDimension(axis) => {
                self.need_axis(id, frame, axis)?;
                frame.without(axis)
            }
            Transform::SeedOffset(by) => Frame { seed: frame.seed.wrapping_add(by), ..*frame },
        })
    }

    pub fn need_axis(&self, id: Id, frame: &Frame, axis: usize) -> Result<()> {
        if axis >= frame.dimensions {
            let name = &"xyzw"[axis..=axis];
            refuse!(
                "{} needs the {name} axis, but is used in {}D",
                self.label(id),
                frame.dimensions
            );
        }
        Ok(())
    }

    pub fn need_no_period(
        &self,
        id: Id,
        frame: &Frame,
        mut axes: impl Iterator<Item = usize>,
    ) -> Result<()> {
        let Some(axis) = axes.find(|&axis| frame.period[axis] > 0.0) else { return Ok(()) };
        let name = &"xyzw"[axis..=axis];
        let remedy = match &self.scene.graph.entries[id].op {
            Op::Image(_) => "set its `edges` to repeat or mirror".into(),
            _ if axis >= 2 => format!(
                "to keep it the same in every slice or frame, make it the source of a \
                 `drop-dimension` node with axis = \"{name}\""
            ),
            Op::Transform(..) => format!("leave the rotation out, or give {name} a `period` of 0"),
            _ => format!("use `stripes`, which repeats, or give {name} a `period` of 0"),
        };
        Err(self.fault(id, &format!("it cannot tile along {name}: {remedy}")))
    }

    fn curve(&mut self, source: Reg, curve: &Curve) -> Reg {
        let span = |(ends, slopes): (&[[f64; 2]], &[f64; 2])| {
            let run = ends[1][0] - ends[0][0];
            let rise = ends[1][1] - ends[0][1];
            let [m0, m1] = slopes.map(|slope| slope * run);
            let coefficients = [m0, 3.0 * rise - 2.0 * m0 - m1, m0 + m1 - 2.0 * rise];
            CurveSpan { start: ends[0][0], scale: 1.0 / run, coefficients }
        };
        let spans: Vec<CurveSpan> = curve.points.windows(2).zip(&curve.slopes).map(span).collect();
        // A cubic stays between its ends and the two inner points of its Bezier form.
        let inner = curve.points.windows(2).zip(&curve.slopes).flat_map(|(ends, slopes)| {
            let third = (ends[1][0] - ends[0][0]) / 3.0;
            [ends[0][1] + slopes[0] * third, ends[1][1] - slopes[1] * third]
        });
        let range = Range::around(curve.points.iter().map(|point| point[1]).chain(inner));
        let cost = 0.1 * spans.len() as f64;
        self.push(Action::Curve(source, curve.points[0][1], spans), &[range], cost)
    }
}
