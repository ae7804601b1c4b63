//! A plan as one compute kernel.

use super::coordinates::{Coordinates, Domain, DomainKind};
use super::leaf::block_call;
use super::module::Module;
use super::params::Params;
use super::writer::{Arithmetic, Writer, emit};
use crate::graph::fractal::Model;
use crate::plan::{Action, Leaf, Plan, Planes, Step};
use crate::region::unit;
use crate::shaders::Name;

/// Invocations in a workgroup, across and down.
pub(super) const WORKGROUP: [u32; 2] = [16, 4];
/// The most blocks that an invocation keeps at once. Each takes 16 registers.
const MAX_BLOCKS: usize = 4;
/// Up to this cost, an invocation that also loops over its 16 samples stays far below the 65,535
/// turns that Mesa's software drivers allow.
const MAX_BLOCK_COST: f64 = 400.0;

/// A kernel before it is linked. The text depends on the graph's shape, and on no number.
pub(crate) struct ComputeShader {
    pub module: Module,
    pub params: Params,
    /// The samples across and down that an invocation computes.
    pub block: [u32; 2],
    pub workgroup: [u32; 2],
}

/// Whether a step can be computed for 4 x 4 samples at once.
fn is_blockable(step: &Step) -> bool {
    let leaf: Option<&Leaf> = match &step.action {
        Action::Leaf(leaf) => Some(leaf),
        Action::Fractal(fractal) => {
            fractal.octaves[0].only_leaf().filter(|_| fractal.model != Model::Eroded)
        }
        Action::Sum(..) | Action::Math(..) | Action::Curve(..) => None,
    };
    leaf.and_then(block_call).is_some()
}

impl ComputeShader {
    pub fn new(plan: &Plan, domain: Domain, planes: Planes) -> Self {
        let arithmetic =
            if planes == Planes::Values { Arithmetic::Plain } else { Arithmetic::Dual };
        let coordinates = Coordinates::new(plan, domain);
        let in_blocks = matches!(coordinates, Coordinates::Grid(_))
            && arithmetic == Arithmetic::Plain
            && plan.cost <= MAX_BLOCK_COST;
        let mut blocks: Vec<&Step> = Vec::new();
        let mut singles: Vec<&Step> = Vec::new();
        for step in &plan.steps {
            let fits = in_blocks && blocks.len() < MAX_BLOCKS && is_blockable(step);
            if fits { blocks.push(step) } else { singles.push(step) }
        }
        let side = if blocks.is_empty() { 1 } else { 4 };
        let workgroup = if matches!(domain, Domain::Region(_)) { WORKGROUP } else { [64, 1] };

        let mut writer = Writer::new(plan, coordinates, Arithmetic::Block, false);
        emit!(writer, "@compute @workgroup_size({}, {})", workgroup[0], workgroup[1]);
        writer.line("fn main(@builtin(global_invocation_id) id: vec3<u32>) {");
        let job = writer.item(Name::job);
        emit!(writer, "let first = {job}.first + id * vec3({side}u, {side}u, 1u);");
        emit!(writer, "if any(first >= {job}.end) {{ return; }}");
        writer.line("let index = first;");
        emit!(writer, "var at = {}[0].x;", writer.item(Name::params));
        blocks.iter().for_each(|step| writer.step(step));
        writer.arithmetic = arithmetic;
        if let ([], [output], 4) = (&singles[..], &plan.outputs[..], side) {
            emit!(writer, "{}(first, r{output});", writer.item(Name::store_block));
        } else if blocks.is_empty() {
            inputs(&mut writer, domain.kind());
            samples(&mut writer, &singles, planes);
            emit!(writer, "{}(first);", writer.item(Name::check_loops));
        } else {
            writer.line("let resume = at;");
            blocks.iter().for_each(|step| emit!(writer, "var block{0} = r{0};", step.out));
            writer.line("for (var n = 0u; n < 16u; n++) {");
            writer.line("let index = first + vec3(n % 4u, n / 4u, 0u);");
            writer.line("at = resume;");
            // Shifting keeps a block in registers, where indexing it would spill it to memory.
            for step in &blocks {
                emit!(writer, "let r{0} = block{0}[0].x;", step.out);
                emit!(
                    writer,
                    "block{0} = {1}(block{0}, 0.0);",
                    step.out,
                    writer.item(Name::shift_in)
                );
            }
            samples(&mut writer, &singles, planes);
            writer.line("}");
            emit!(writer, "{}(first);", writer.item(Name::check_loops));
        }
        writer.line("}");

        let params = writer.numbers.finish();
        let mut module = writer.module;
        if !params.is_uniform() {
            module.replace(Name::params, |name| {
                format!("@group(0) @binding(2) var<storage, read> {name}: array<vec4<u32>>;")
            });
        }
        Self { module, params, block: [side; 2], workgroup }
    }
}

/// Finds what the leaves' positions are computed from.
fn inputs(writer: &mut Writer, kind: DomainKind) {
    let dimensions = writer.plan.dimensions;
    match kind {
        DomainKind::Grid => {}
        DomainKind::Sphere | DomainKind::Cube => {
            let frame =
                if kind == DomainKind::Sphere { Name::sphere_frame } else { Name::cube_frame };
            emit!(writer, "let frame = transpose({}(index));", writer.item(frame));
            offsets(writer, |axis| match axis {
                0..3 => (format!("frame[{axis}].x"), format!("vec4(frame[{axis}].yz, 0.0, 0.0)")),
                _ => ("0.0".into(), "vec4(0.0)".into()),
            });
        }
        DomainKind::Offsets => {
            let words = writer.item_in(dimensions, Name::point_words);
            emit!(writer, "let p = bitcast<vec4<f32>>({words}(index, 0u));");
            offsets_from_p(writer);
        }
        DomainKind::Exact => {
            let words = writer.item_in(dimensions, Name::point_words);
            for limb in 0..3 {
                emit!(writer, "let limb{limb} = {words}(index, {}u);", limb * dimensions);
            }
        }
    }
}

/// Fills the first registers, given each one's value and gradient.
fn offsets(writer: &mut Writer, offset: impl Fn(usize) -> (String, String)) {
    for axis in 0..writer.plan.dimensions {
        match (offset(axis), writer.arithmetic) {
            ((value, gradient), Arithmetic::Dual) => {
                emit!(writer, "let r{axis} = {}({value}, {gradient});", writer.item(Name::dual))
            }
            ((value, _), _) => emit!(writer, "let r{axis} = {value};"),
        }
    }
}

/// Fills the first registers from the vector `p`.
pub(super) fn offsets_from_p(writer: &mut Writer) {
    offsets(writer, |axis| {
        let unit = unit(axis).map(super::numbers::literal);
        (format!("p.{}", &"xyzw"[axis..=axis]), format!("vec4({})", unit.join(", ")))
    });
}

/// Computes and stores the sample at `index`.
fn samples(writer: &mut Writer, steps: &[&Step], planes: Planes) {
    steps.iter().for_each(|step| writer.step(step));
    let outputs = &writer.plan.outputs;
    let job = writer.item(Name::job);
    for plane in 0..planes.count(writer.plan.outputs.len()) {
        let value = match planes {
            Planes::Gradient(_) if plane > 0 => format!("r{}[1][{}]", outputs[0], plane - 1),
            _ => format!(
                "clamp({}, {job}.low[{plane}], {job}.high[{plane}])",
                writer.value(outputs[plane])
            ),
        };
        emit!(writer, "{}(index, {plane}u, {value});", writer.item(Name::store_sample));
    }
}
