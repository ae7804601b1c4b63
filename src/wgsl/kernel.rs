//! A plan as one compute kernel.

use super::coordinates::{Coordinates, Domain, DomainKind, Fit};
use super::module::Module;
use super::params::Params;
use super::schedule::{BlockStage, Column, Schedule};
use super::writer::{Arithmetic, Writer, emit};

use crate::plan::{Plan, Planes, Reg};
use crate::range::Range;
use crate::region::unit;
use crate::shaders::Name;

/// A kernel before it is linked. The text depends on the graph's shape and the [`Fit`], and holds
/// no number.
pub(crate) struct ComputeShader {
    pub module: Module,
    pub params: Params,
    pub shape: Invocations,
}

/// How a kernel's samples are shared among its invocations.
#[derive(Clone, Copy)]
pub(crate) enum Invocations {
    /// One sample each, in workgroups of so many across and down.
    Tiled([u32; 2]),
    /// Numbered in row order within each plane, 64 to a workgroup.
    InPlanes {
        /// The samples of a block along each axis.
        block: [u32; 3],
        /// The axis that the planes follow one another along. An invocation may walk along it.
        axis: usize,
        /// The most blocks in such a walk.
        most_turns: u32,
    },
}

impl ComputeShader {
    pub fn new(plan: &Plan, domain: Domain, planes: Planes, fit: Fit) -> Self {
        let kind = domain.kind();
        let is_grid = matches!(kind, DomainKind::Grid | DomainKind::Chunks);
        let schedule =
            if is_grid && planes == Planes::Values { Schedule::in_blocks(plan) } else { None };
        let arithmetic = match &schedule {
            Some(Schedule { rows: 4, .. }) => Arithmetic::FourRows,
            Some(_) => Arithmetic::TwoRows,
            None if planes == Planes::Values => Arithmetic::Plain,
            None => Arithmetic::Dual,
        };
        let mut writer = Writer::new(plan, Coordinates::new(plan, domain), arithmetic, false);
        writer.fit = fit;
        writer.is_in_chunk = kind == DomainKind::Chunks;
        let shape = match &schedule {
            Some(schedule) => in_blocks(&mut writer, schedule),
            None => singly(&mut writer, kind, planes),
        };
        writer.line("}");

        let params = writer.numbers.finish();
        let mut module = writer.module;
        if !params.is_uniform() {
            module.replace(Name::params, |name| {
                format!("@group(0) @binding(2) var<storage, read> {name}: array<vec4<u32>>;")
            });
        }
        Self { module, params, shape }
    }
}

/// Opens the entry point. `first` is the invocation's first sample, which lies `place` beyond the job's.
fn open_main(writer: &mut Writer, [across, down]: [u32; 2], place: &str) {
    emit!(writer, "@compute @workgroup_size({across}, {down})");
    writer.line("fn main(@builtin(global_invocation_id) id: vec3<u32>) {");
    let job = writer.item(Name::job);
    emit!(writer, "var first = {job}.first + {place};");
    writer.line("let index = first;");
    if writer.is_in_chunk {
        emit!(writer, "let chunk = {}(id.y);", writer.item(Name::chunk_offset));
        emit!(writer, "let base = {job}.base + id.y * {job}.chunk_pitch;");
    } else {
        emit!(writer, "let base = {job}.base;");
    }
    emit!(writer, "var at = {}[0].x;", writer.item(Name::params));
}

/// The place of an invocation along x, y and z, if they are in planes that follow one another along `axis`.
fn place_in_planes(writer: &mut Writer, axis: usize) -> String {
    // A dispatch's second axis counts chunks, or else continues its first.
    let number = match writer.is_in_chunk {
        true => "id.x".into(),
        false => format!("id.y * {} + id.x", writer.item(Name::SPREAD)),
    };
    format!(
        "{}({number}, id.z).{}",
        writer.item(Name::invocation_place),
        ["zxy", "xzy", "xyz"][axis]
    )
}

/// A kernel whose invocations compute one sample each.
fn singly(writer: &mut Writer, kind: DomainKind, planes: Planes) -> Invocations {
    let shape = match kind {
        DomainKind::Chunks => Invocations::InPlanes { block: [1; 3], axis: 2, most_turns: 1 },
        DomainKind::Exact | DomainKind::Offsets => Invocations::Tiled([64, 1]),
        _ => Invocations::Tiled([16, 4]),
    };
    let (workgroup, place) = match shape {
        Invocations::Tiled(workgroup) => (workgroup, "id".into()),
        Invocations::InPlanes { axis, .. } => ([64, 1], place_in_planes(writer, axis)),
    };
    open_main(writer, workgroup, &place);
    emit!(writer, "if any(first >= {}.end) {{ return; }}", writer.item(Name::job));
    inputs(writer, kind);
    let plan = writer.plan;
    plan.steps.iter().for_each(|step| writer.step(step));
    store_sample(writer, planes);
    emit!(writer, "{}(first);", writer.item(Name::check_loops));
    shape
}

/// A kernel whose invocations compute a block each, or several along a column.
fn in_blocks(writer: &mut Writer, schedule: &Schedule) -> Invocations {
    let plan = writer.plan;
    let block = [4, schedule.rows, 1];
    let axis = schedule.column.as_ref().map_or(2, |column| column.axis);
    let job = writer.item(Name::job);
    let mut reach = block.map(|side| format!("{side}u"));
    if schedule.column.is_some() {
        reach[axis] += &format!(" * {job}.turns");
    }
    let place = format!("{} * vec3({})", place_in_planes(writer, axis), reach.join(", "));
    open_main(writer, [64, 1], &place);

    let given = schedule.column.as_ref().map_or(&[][..], |column| &column.results);
    if let Some(column) = &schedule.column {
        once_for_column(writer, column, schedule.rows);
        writer.is_crowded = schedule.rows == 4;
        writer.line("let walk_start = at;");
        emit!(writer, "var turns = {job}.turns;");
        writer.line("loop {");
        writer.line("at = walk_start;");
        writer.line("let index = first;");
        given.iter().for_each(|reg| emit!(writer, "let r{reg} = column{reg};"));
    }
    let stage = &schedule.stage;
    writer.block_steps(&stage.blocks);
    // With a table, the binding for whole rows could be a fifth storage buffer, which a device may lack.
    let is_whole = stage.singles.is_empty() && plan.outputs.len() == 1 && plan.tables.is_empty();
    if is_whole {
        emit!(writer, "{}(base, first, r{});", writer.item(Name::store_block), plan.outputs[0]);
    } else {
        let samples = (4 * schedule.rows, "vec3(n % 4u, n / 4u, 0u)");
        each_sample(writer, stage, given, samples, |writer| store_sample(writer, Planes::Values));
    }
    if schedule.column.is_some() {
        emit!(writer, "first.{} += {}u;", &"xyz"[axis..=axis], block[axis]);
        writer.line("turns -= 1u;");
        writer.line("continuing { break if turns == 0u; }");
        writer.line("}");
    }
    if !is_whole {
        emit!(writer, "{}(first);", writer.item(Name::check_loops));
    }
    Invocations::InPlanes { block, axis, most_turns: schedule.most_turns(plan) }
}

/// Computes a column's steps. Each result becomes a block, `column` and its register's number.
fn once_for_column(writer: &mut Writer, Column { axis, stage, results }: &Column, rows: u32) {
    let [block, shift_in, spread] =
        [Name::Block, Name::shift_in, Name::spread].map(|name| writer.item(name));
    results.iter().for_each(|reg| emit!(writer, "var found{reg} = {block}();"));
    writer.line("{");
    writer.block_steps(&stage.blocks);
    if stage.singles.is_empty() {
        results.iter().for_each(|reg| emit!(writer, "found{reg} = r{reg};"));
    } else {
        let samples = match axis {
            0 => (rows, "vec3(0u, n, 0u)"),
            1 => (4, "vec3(n, 0u, 0u)"),
            _ => (4 * rows, "vec3(n % 4u, n / 4u, 0u)"),
        };
        each_sample(writer, stage, &[], samples, |writer| {
            for reg in results {
                emit!(writer, "found{reg} = {shift_in}(found{reg}, r{reg});");
            }
        });
    }
    writer.line("}");
    for reg in results {
        // The values that were shifted in last are at the end of the last row.
        let line = format!("found{reg}[{}]", rows - 1);
        let value = match axis {
            0 if rows == 2 => format!("{spread}(vec4(1.0), {line}.zwzw)"),
            0 => format!("{spread}(vec4(1.0), {line})"),
            1 => format!("{spread}({line}, vec4(1.0))"),
            _ => format!("found{reg}"),
        };
        emit!(writer, "let column{reg} = {value};");
    }
}

/// A loop that runs a stage's singles, and then what `finish` writes, for `count` samples. Sample `n`
/// lies at `place` in the block. The column's results are `given`.
fn each_sample(
    writer: &mut Writer,
    stage: &BlockStage,
    given: &[Reg],
    (count, place): (u32, &str),
    finish: impl FnOnce(&mut Writer),
) {
    writer.line("let resume = at;");
    stage.kept.iter().for_each(|reg| emit!(writer, "var block{reg} = r{reg};"));
    // Were this a constant, a driver might unroll the loop.
    emit!(writer, "let samples = {};", writer.numbers.uint(count));
    writer.line("for (var n = 0u; n < samples; n++) {");
    emit!(writer, "let index = first + {place};");
    writer.line("at = resume;");
    for reg in &stage.kept {
        emit!(writer, "let r{reg} = block{reg}[0].x;");
        emit!(writer, "block{reg} = {}(block{reg}, 0.0);", writer.item(Name::shift_in));
    }
    for reg in given {
        emit!(writer, "let r{reg} = {}(column{reg}, n);", writer.item(Name::value_at));
    }
    let on_blocks = std::mem::replace(&mut writer.arithmetic, Arithmetic::Plain);
    inputs(writer, DomainKind::Grid);
    stage.singles.iter().for_each(|step| writer.step(step));
    finish(writer);
    writer.arithmetic = on_blocks;
    writer.line("}");
}

/// Finds what the leaves' positions are computed from, and any surfaces.
fn inputs(writer: &mut Writer, kind: DomainKind) {
    let dimensions = writer.plan.dimensions;
    match kind {
        DomainKind::Grid | DomainKind::Chunks => {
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

/// Stores the sample at `index`.
fn store_sample(writer: &mut Writer, planes: Planes) {
    let outputs = &writer.plan.outputs;
    for plane in 0..planes.count(writer.plan.outputs.len()) {
        let value = match planes {
            Planes::Gradient(_) if plane > 0 => format!("r{}[1][{}]", outputs[0], plane - 1),
            _ => {
                let Range { low, high } = &writer.plan.bounds[plane];
                let [low, high] = [low, high].map(|end| writer.numbers.float(end));
                format!("clamp({}, {low}, {high})", writer.value(outputs[plane]))
            }
        };
        emit!(writer, "{}(base, index, {plane}u, {value});", writer.item(Name::store_sample));
    }
}
