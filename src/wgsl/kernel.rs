//! A plan as one compute kernel.

use super::coordinates::{Coordinates, Domain, DomainKind, Fit};
use super::module::Module;
use super::params::Params;
use super::schedule::Schedule;
use super::writer::{Arithmetic, Writer, emit};

use crate::plan::{Plan, Planes, Step};
use crate::range::Range;
use crate::region::unit;
use crate::shaders::Name;

/// A kernel before it is linked. The text depends on the graph's shape and the [`Fit`], and holds
/// no number.
pub(crate) struct ComputeShader {
    pub module: Module,
    pub params: Params,
    /// The samples across and down that an invocation computes.
    pub block: [u32; 2],
    pub workgroup: [u32; 2],
}

impl ComputeShader {
    pub fn new(plan: &Plan, domain: Domain, planes: Planes, fit: Fit) -> Self {
        let kind = domain.kind();
        let schedule = match (kind, planes) {
            (DomainKind::Grid, Planes::Values) => Schedule::in_blocks(plan),
            _ => Schedule::singly(plan),
        };
        let (block, arithmetic) = match schedule.rows {
            4 => ([4, 4], Arithmetic::FourRows),
            2 => ([4, 2], Arithmetic::TwoRows),
            _ if planes == Planes::Values => ([1, 1], Arithmetic::Plain),
            _ => ([1, 1], Arithmetic::Dual),
        };
        let workgroup = match domain {
            // Volumes have short rows, so half of a wider group of blocks would lie beside a chunk.
            Domain::Region(_) if block[0] > 1 && plan.dimensions > 2 => [8, 8],
            Domain::Region(_) => [16, 4],
            Domain::Exact(_) | Domain::Offsets(_) => [64, 1],
        };

        let mut writer = Writer::new(plan, Coordinates::new(plan, domain), arithmetic, false);
        writer.fit = fit;
        emit!(writer, "@compute @workgroup_size({}, {})", workgroup[0], workgroup[1]);
        writer.line("fn main(@builtin(global_invocation_id) id: vec3<u32>) {");
        let job = writer.item(Name::job);
        emit!(writer, "let first = {job}.first + id * vec3({}u, {}u, 1u);", block[0], block[1]);
        writer.line("let index = first;");
        emit!(writer, "var at = {}[0].x;", writer.item(Name::params));
        if schedule.blocks.is_empty() {
            emit!(writer, "if any(first >= {job}.end) {{ return; }}");
            inputs(&mut writer, kind);
            samples(&mut writer, &schedule.singles, planes);
            emit!(writer, "{}(first);", writer.item(Name::check_loops));
        } else {
            blocks(&mut writer, &schedule);
        }
        writer.line("}");

        let params = writer.numbers.finish();
        let mut module = writer.module;
        if !params.is_uniform() {
            module.replace(Name::params, |name| {
                format!("@group(0) @binding(2) var<storage, read> {name}: array<vec4<u32>>;")
            });
        }
        Self { module, params, block, workgroup }
    }
}

/// Computes and stores the block at `first`.
fn blocks(writer: &mut Writer, schedule: &Schedule) {
    let plan = writer.plan;
    writer.block_steps(&schedule.blocks);
    if let ([], [output]) = (&schedule.singles[..], &plan.outputs[..]) {
        return emit!(writer, "{}(first, r{output});", writer.item(Name::store_block));
    }

    writer.line("let resume = at;");
    schedule.kept.iter().for_each(|reg| emit!(writer, "var block{reg} = r{reg};"));
    // Were this a constant, a driver might unroll the loop.
    emit!(writer, "let samples = {};", writer.numbers.uint(4 * schedule.rows));
    writer.line("for (var n = 0u; n < samples; n++) {");
    writer.line("let index = first + vec3(n % 4u, n / 4u, 0u);");
    writer.line("at = resume;");
    for reg in &schedule.kept {
        emit!(writer, "let r{reg} = block{reg}[0].x;");
        emit!(writer, "block{reg} = {}(block{reg}, 0.0);", writer.item(Name::shift_in));
    }
    writer.arithmetic = Arithmetic::Plain;
    inputs(writer, DomainKind::Grid);
    samples(writer, &schedule.singles, Planes::Values);
    writer.line("}");
    emit!(writer, "{}(first);", writer.item(Name::check_loops));
}

/// Finds what the leaves' positions are computed from, and any surfaces.
fn inputs(writer: &mut Writer, kind: DomainKind) {
    let dimensions = writer.plan.dimensions;
    match kind {
        DomainKind::Grid => {
            for reg in 0..writer.plan.surfaces {
                emit!(writer, "let r{reg} = {}(index, {reg}u);", writer.item(Name::surface_at));
            }
        }
        DomainKind::Sphere | DomainKind::Cube | DomainKind::Compass => {
            let direction = match kind {
                DomainKind::Sphere => Name::sphere_direction,
                DomainKind::Cube => Name::cube_direction,
                _ => Name::compass_direction,
            };
            emit!(writer, "let direction = {}(index);", writer.item(direction));
            emit!(writer, "let limb0 = {}(direction);", writer.item(Name::steps_from_corner));
            writer.line("let frame = transpose(direction.frame);");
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
    for plane in 0..planes.count(writer.plan.outputs.len()) {
        let value = match planes {
            Planes::Gradient(_) if plane > 0 => format!("r{}[1][{}]", outputs[0], plane - 1),
            _ => {
                let Range { low, high } = writer.plan.bounds[plane];
                let [low, high] = [low, high].map(|end| writer.numbers.float(end));
                format!("clamp({}, {low}, {high})", writer.value(outputs[plane]))
            }
        };
        emit!(writer, "{}(index, {plane}u, {value});", writer.item(Name::store_sample));
    }
}
