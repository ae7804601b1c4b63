//! What the manual promises of any graph.

use std::cell::LazyCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use noisewright::schema::Value;
use noisewright::{
    Error, Gpu, Noise, Program, Projection, Recipe, Region, Renderer, ShaderOptions, Simd,
};

use super::draft::{Draft, Node, with_picture};
use super::rounding;
use crate::common::{coordinates, crop, gpus};
use crate::device::{buffer, floats, submit};

pub enum Verdict {
    /// The library gave one of its errors for bad input.
    Refused,
    Compared(Counts),
}

#[derive(Default)]
pub struct Counts {
    pub samples: usize,
    /// The samples that fell on the other side of a jump.
    pub at_jumps: usize,
    /// Whether some samples were beyond the tolerance where the graph magnifies rounding.
    pub is_magnified: bool,
}

pub struct Failure {
    /// The promise that was broken. Shrinking keeps it the same.
    pub promise: &'static str,
    detail: String,
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.promise, self.detail)
    }
}

/// Any error but a refusal of the whole graph is a failure.
impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { promise: "no error", detail: error.to_string() }
    }
}

macro_rules! require {
    ($holds:expr, $promise:literal, $($detail:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err(Failure { promise: $promise, detail: format!($($detail)*) });
        }
    };
}

pub fn check(draft: &Draft, on_gpu: bool) -> Result<Verdict, Failure> {
    match catch_unwind(AssertUnwindSafe(|| check_all(draft, on_gpu))) {
        Ok(verdict) => verdict,
        Err(_) => Err(Failure { promise: "no panic", detail: "see above".into() }),
    }
}

fn check_all(draft: &Draft, on_gpu: bool) -> Result<Verdict, Failure> {
    let recipe = draft.recipe();
    let region = &draft.region;
    let on_grid =
        |program: &Program, region: &Region| Renderer::reference().render(program, region);
    let (expected, program) = match recipe.compile(2).and_then(|it| Ok((on_grid(&it, region)?, it)))
    {
        Err(error) if error.is_bad_input() => return Ok(Verdict::Refused),
        accepted => accepted?,
    };
    check_bounds(&program, "reference", &expected, 1e-6)?;

    let levels = Simd::available().into_iter().map(|simd| Renderer::cpu().simd(simd).unwrap());
    let adapters = if on_gpu { gpus() } else { &[] }.iter().cloned().map(Renderer::from);
    let renderers: Vec<Renderer> = levels.chain(adapters).collect();
    let mut counts = Counts::default();
    let mut grids = Vec::new();
    for renderer in &renderers {
        let values = renderer.render(&program, region)?;
        let in_tiles = renderer.clone().tile_size(7)?.render(&program, region)?;
        require!(values == in_tiles, "the same bits in tiles", "on {renderer}");
        grids.push((renderer.to_string(), values));
    }
    for gpu in renderers.iter().filter_map(Renderer::as_gpu) {
        grids.extend(
            as_second_chunk(gpu, &program, region)?.map(|it| (format!("a chunk on {gpu}"), it)),
        );
    }
    check_all_bounds(&program, region, &grids)?;
    compare(draft, &Allowance::of(&program), &expected, &grids, &mut counts, |it, region| {
        on_grid(it, region).ok()
    })?;
    check_points(draft, &program, &expected, &renderers, &mut counts)?;
    check_gradients(draft, &renderers)?;
    check_corners(region)?;
    check_chunk(draft, &program)?;
    check_saving(&recipe, region)?;
    check_export(&program)?;
    Ok(Verdict::Compared(counts))
}

/// A region's values from a batch that starts elsewhere, unless it is no plane or that start is out of reach.
fn as_second_chunk(
    gpu: &Gpu,
    program: &Program,
    region: &Region,
) -> Result<Option<Vec<f32>>, Error> {
    let count = region.size().iter().product::<u32>() as usize * program.channels();
    let out = buffer(gpu, &vec![0; 8 * count]);
    let mut filled = Ok(());
    submit(gpu, |encoder| {
        filled = gpu.generator().fill_chunks(
            encoder,
            program,
            region,
            &[[-3, -70_001, 0], [0; 3]],
            &out,
            0,
        )
    });
    match filled {
        Err(Error::OutOfReach(_) | Error::Unsupported(_) | Error::GpuLimit(_)) => Ok(None),
        other => other.map(|()| Some(floats(gpu, &out).split_off(count))),
    }
}

/// `slack` is a share of the bounds' size. The reference is not clamped, so its last bit may cross them.
fn check_bounds(program: &Program, who: &str, values: &[f32], slack: f64) -> Result<(), Failure> {
    for (&value, bounds) in values.iter().zip(program.channel_bounds().iter().cycle()) {
        let slack = slack * bounds.low.abs().max(bounds.high.abs());
        let is_inside = (bounds.low - slack..=bounds.high + slack).contains(&value.into());
        require!(is_inside, "the bounds", "{who} gives {value}, outside {bounds:?}");
    }
    Ok(())
}

/// Checks each back end's values against the program's bounds, and against those over their region.
fn check_all_bounds(
    program: &Program,
    region: &Region,
    results: &[(String, Vec<f32>)],
) -> Result<(), Failure> {
    let bounds = program.bounds_in(region)?;
    for (who, values) in results {
        check_bounds(program, who, values, 0.0)?;
        for &value in values.iter().step_by(program.channels()) {
            let is_inside = bounds.contains(value.into());
            require!(is_inside, "a region's bounds", "{who} gives {value}, outside {bounds:?}");
        }
    }
    Ok(())
}

/// A small box has close bounds, which leave rounding the least room.
fn check_small_boxes(
    draft: &Draft,
    program: &Program,
    results: &[(String, Vec<f32>)],
) -> Result<(), Failure> {
    let points = points(&draft.region, draft.dimensions);
    let channels = program.channels();
    for (index, point) in points.chunks(draft.dimensions).enumerate().step_by(13) {
        let step = draft.region.spacing() * [1e-6, 1.0, 0.03][index % 3];
        let at_point = |(who, values): &(String, Vec<f32>)| {
            (who.clone(), values[index * channels..][..channels].to_vec())
        };
        let around = Region::new(1, 1).corners().origin(point).step(step);
        check_all_bounds(program, &around, &results.iter().map(at_point).collect::<Vec<_>>())?;
    }
    Ok(())
}

/// How far results may be from the expected ones.
struct Allowance {
    /// For each number of a sample.
    tolerances: Vec<f64>,
    /// The numbers that may fall on the other side of a jump.
    at_jumps: usize,
}

impl Allowance {
    fn of(program: &Program) -> Self {
        Self { tolerances: program.channel_tolerances(), at_jumps: program.has_jumps().into() }
    }
}

/// Checks each back end's values against the expected ones, which `reference` computes.
fn compare(
    draft: &Draft,
    Allowance { tolerances, at_jumps }: &Allowance,
    expected: &[f32],
    results: &[(String, Vec<f32>)],
    counts: &mut Counts,
    reference: impl Fn(&Program, &Region) -> Option<Vec<f32>>,
) -> Result<(), Failure> {
    let tolerance = |index: usize| tolerances[index % tolerances.len()] as f32;
    // A few twins settle most doubts, and many are asked before a graph is blamed.
    let spreads = [12, 440].map(|twins| {
        let reference = &reference;
        LazyCell::new(move || rounding::spread(draft, twins, expected, reference))
    });
    for (who, got) in results {
        counts.samples += got.len();
        let error = |index: usize| (got[index] - expected[index]).abs();
        let mut beyond: Vec<usize> =
            (0..got.len()).filter(|&it| error(it) > tolerance(it)).collect();
        let mut allowed = *at_jumps;
        for (round, spread) in spreads.iter().enumerate() {
            if beyond.len() <= allowed * round {
                break;
            }
            // Rounding explains an error only where the twins stray about as far.
            beyond.retain(|&it| error(it) > tolerance(it) + 4.0 * spread[it]);
            let strays = (0..got.len()).filter(|&it| 4.0 * spread[it] > tolerance(it)).count();
            counts.is_magnified |= beyond.is_empty() || strays * 20 > got.len();
            // Where many twins stray, a few more will have agreed by chance.
            allowed = at_jumps + strays / 20;
        }
        counts.at_jumps += beyond.len();
        if let Some(&worst) = beyond.iter().max_by(|&&a, &&b| error(a).total_cmp(&error(b))) {
            require!(
                beyond.len() <= allowed,
                "the tolerance",
                "{who}: {} of {} values are beyond {}. Number {worst} is {} for {}, where twins stray by {}",
                beyond.len(),
                got.len(),
                tolerance(worst),
                got[worst],
                expected[worst],
                spreads[1][worst]
            );
        }
    }
    Ok(())
}

fn points(region: &Region, dimensions: usize) -> Vec<f64> {
    let [width, height, depth] = region.size();
    let index = |number: u32| [number % width, number / width % height, number / width / height];
    let position = |number: u32| region.position(index(number)).into_iter().take(dimensions);
    (0..width * height * depth).flat_map(position).collect()
}

/// A grid equals its points, in batches and one by one. Only band limits and images see a grid's pixels.
fn check_points(
    draft: &Draft,
    program: &Program,
    grid: &[f32],
    renderers: &[Renderer],
    counts: &mut Counts,
) -> Result<(), Failure> {
    let at_points = |program: &Program, region: &Region| {
        Renderer::reference().sample(program, &points(region, draft.dimensions))
    };
    let expected = at_points(program, &draft.region)?;
    require!(
        draft.nodes.iter().any(sees_pixels) || expected == grid,
        "a grid equals its points",
        "on the reference"
    );

    let points = points(&draft.region, draft.dimensions);
    let mut results = Vec::new();
    for renderer in renderers {
        results.push((format!("points on {renderer}"), renderer.sample(program, &points)?));
    }
    let mut singly = results[0].1.clone();
    for (values, point) in
        singly.chunks_mut(program.channels()).zip(points.chunks(draft.dimensions))
    {
        values[0] = program.sample(point)?;
    }
    results.push(("single points".into(), singly));
    check_all_bounds(program, &draft.region, &results)?;
    check_small_boxes(draft, program, &results)?;
    let allowance = Allowance::of(program);
    compare(draft, &allowance, &expected, &results, counts, |it, region| at_points(it, region).ok())
}

fn sees_pixels(node: &Node) -> bool {
    node.kind.name == "image" || node.value("band-limit").is_some()
}

/// The first output's gradients on a grid are those at its points, in tiles too.
fn check_gradients(draft: &Draft, renderers: &[Renderer]) -> Result<(), Failure> {
    let draft = &Draft { outputs: draft.outputs[..1].into(), ..draft.clone() }.pruned();
    let (program, region) = (&draft.recipe().compile(2)?, &draft.region);
    let at_points = |program: &Program, region: &Region| match draft.nodes.iter().any(sees_pixels) {
        true => Renderer::reference().render_gradients(program, region),
        false => Renderer::cpu().gradients(program, &points(region, draft.dimensions)),
    };
    let expected = match at_points(program, region) {
        Err(Error::NoGradient(_)) => return Ok(()),
        exact => exact?,
    };
    let mut grids = Vec::new();
    for renderer in renderers {
        let planes = renderer.render_gradients(program, region)?;
        let in_tiles = renderer.clone().tile_size(7)?.render_gradients(program, region)?;
        require!(planes == in_tiles, "the same gradients in tiles", "on {renderer}");
        grids.push((format!("gradients on {renderer}"), planes));
    }

    // A slope's error is a share of the steepest, which a small region may not have.
    let count = 1 + draft.dimensions;
    let elsewhere = Renderer::cpu().gradients(program, &coordinates(64 * draft.dimensions, 1.0));
    let samples = [&expected[..], &elsewhere.unwrap_or_default()].concat();
    let slopes = samples.chunks(count).flat_map(|sample| &sample[1..]);
    let steepest = slopes.fold(0.0, |most, slope| f64::from(slope.abs()).max(most));
    // Flat noise has none, and its slopes are what rounding leaves of its values' differences.
    // Nodes compute with numbers near 1 inside, however small their result is.
    let largest = samples.iter().step_by(count).fold(1.0, |most, it| f64::from(it.abs()).max(most));
    let mut tolerances = vec![(1e-3 * steepest).max(1e-5 * largest); count];
    tolerances[0] = program.channel_tolerances()[0];
    // A slope jumps at any crease.
    let allowance = Allowance { tolerances, at_jumps: count };
    compare(draft, &allowance, &expected, &grids, &mut Counts::default(), |it, region| {
        at_points(it, region).ok()
    })
}

/// A fifth of the regions are at corners. Their samples are whole steps from the origin.
fn check_corners(region: &Region) -> Result<(), Failure> {
    let recipe = Recipe::from(Noise::perlin()).over(region);
    if recipe.corners && region.projection() == Projection::Plane {
        let last = region.size().map(|side| side - 1);
        let steps =
            |axis: usize| last.get(axis).map_or(0.0, |&it| f64::from(it) * region.spacing());
        for (axis, (origin, at)) in recipe.origin.iter().zip(region.position(last)).enumerate() {
            let is_there =
                (at - origin - steps(axis)).abs() <= 4.0 * f64::EPSILON * (at.abs() + 100.0);
            require!(is_there, "corners", "the last sample is at {at} on axis {axis}");
        }
    }
    Ok(())
}

/// Chunks of value, Perlin and wavelet noise that is neither warped nor turned have the bits of a
/// larger region, unless rounding their origin moves a sample.
fn check_chunk(draft: &Draft, program: &Program) -> Result<(), Failure> {
    let is_promised = draft.nodes.iter().all(|node| match node.kind.name {
        "value" | "perlin" | "wavelet" | "constant" => true,
        "warp" | "displace" | "lookup" | "rotate" | "gullies" => false,
        _ => node.inputs().next().is_some() && !shrinks_to_nothing(node),
    });
    let whole = &draft.region;
    if !is_promised || whole.projection() != Projection::Plane {
        return Ok(());
    }
    let [width, height, depth] = whole.size();
    let start = [width / 3, height / 2];
    let size = [width - start[0], height - start[1]];
    let mut recipe = draft.recipe();
    (0..2).for_each(|axis| recipe.origin[axis] += f64::from(start[axis]) * whole.spacing());
    recipe.size[..2].copy_from_slice(&size);
    let part = recipe.region()?;

    let cpu = Renderer::cpu();
    let channels = program.channels();
    let [start, size] = [start, size].map(|[x, y]| [x as usize * channels, y as usize]);
    let values = cpu.render(program, whole)?;
    let slices = values.chunks(values.len() / depth as usize);
    let expected: Vec<f32> =
        slices.flat_map(|it| crop(it, width as usize * channels, start, size)).collect();
    let is_same = cpu.render(program, &part)? == expected;
    let is_moved = || [&part, whole].iter().any(|it| rounding::origin_matters(&cpu, program, it));
    require!(is_same || is_moved(), "a chunk's bits", "from {start:?}");
    Ok(())
}

/// Whether a fractal's last octave is so coarse that fixed point rounds a chunk's origin on its lattice.
fn shrinks_to_nothing(node: &Node) -> bool {
    let [lacunarity, octaves] = ["lacunarity", "octaves"].map(|name| node.value(name));
    matches!((lacunarity, octaves), (Some(Value::Number(a)), Some(Value::Number(b))) if a.powf(*b) < 1e-12)
}

fn check_saving(recipe: &Recipe, region: &Region) -> Result<(), Failure> {
    let text = recipe.to_toml()?;
    let loaded = with_picture(Recipe::parse(&text, "saved")?);
    require!(loaded.to_toml()? == text, "saving", "it loads as\n{}", loaded.to_toml()?);
    let values = |recipe: &Recipe| Renderer::cpu().render(&recipe.compile(2)?, &recipe.region()?);
    require!(values(&loaded)? == values(recipe)?, "saving", "other values over {region:?}");
    Ok(())
}

fn check_export(program: &Program) -> Result<(), Failure> {
    use naga::valid::{Capabilities, ValidationFlags, Validator};
    let source = program.shader(&ShaderOptions::default())?.source;
    let module =
        naga::front::wgsl::parse_str(&source).map_err(|error| error.emit_to_string(&source));
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::empty());
    let info = module.and_then(|it| validator.validate(&it).map_err(|error| format!("{error:?}")));
    require!(info.is_ok(), "export", "{}", info.unwrap_err());
    Ok(())
}
