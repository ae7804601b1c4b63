//! Finds where a graph magnifies rounding, which is the manual's one exception to the tolerance.
//!
//! The reference alone decides that. It runs twins of the graph in which every node's value, number
//! and position is off by about what `f32` would round it by.

use noisewright::schema::{Accepts, Field, Value};
use noisewright::{Noise, Region, Renderer};

use super::draft::{Draft, Node, Setting};
use crate::common::Random;

/// How far a node's value is moved, as a share of its size: some tens of roundings.
const OF_VALUES: f64 = 2e-6;
/// How far a number that becomes an `f32` is moved.
const OF_NUMBERS: f64 = 2e-7;
/// These numbers, and all lists, place a lattice. That is done in `f64`.
const PLACING: [&str; 9] =
    ["frequency", "lacunarity", "angle", "at", "columns", "rows", "scale", "radius", "waves"];
const OF_POSITIONS: f64 = 1e-15;
/// These read their source's slope, whose error is so many times that of its value.
const READING_SLOPES: [&str; 3] = ["derivative", "slope", "gullies"];
const STEEPNESS: f64 = 100.0;
/// From here on even the reference has no fraction left, and cannot say what rounding does.
const BEYOND_THE_REFERENCE: f64 = 1e15;

/// So many twins shift a node alike everywhere. In later ones the shift differs from place to place, as
/// rounding does between the octaves of a fractal.
const EVEN_TWINS: u64 = 400;

/// How far so many twins' values lie from the graph's own, at the most. `values` computes them over a region.
pub fn spread(
    draft: &Draft,
    twins: u64,
    expected: &[f32],
    values: impl Fn(&noisewright::Program, &Region) -> Option<Vec<f32>>,
) -> Vec<f32> {
    let sizes = sizes(draft, &values);
    let pairs = draft.nodes.iter().map(largest_pair);
    // Every `f32` past 2^24 is even, which decides the sign of a negative number's power.
    if pairs.chain(sizes.iter().copied()).any(|size| size >= BEYOND_THE_REFERENCE)
        || largest_operand(draft, &sizes, &["power"]) >= 2f64.powi(24)
    {
        return vec![f32::INFINITY; expected.len()];
    }
    let mut spread = vec![0.0f32; expected.len()];
    for seed in 0..twins {
        let random = &mut Random(seed);
        let Ok(program) =
            draft.recipe_of(twin(random, draft, &sizes, seed >= EVEN_TWINS)).compile(2)
        else {
            continue;
        };
        let Some(values) = values(&program, &moved(random, &draft.region)) else { continue };
        for ((spread, value), expected) in spread.iter_mut().zip(values).zip(expected) {
            *spread = spread.max((value - expected).abs());
        }
    }
    spread
}

/// The largest magnitude of each node over the draft's region.
fn sizes(
    draft: &Draft,
    values: impl Fn(&noisewright::Program, &Region) -> Option<Vec<f32>>,
) -> Vec<f64> {
    let size = |noise: Noise| {
        let values = values(&draft.recipe_of(vec![noise]).compile(2).ok()?, &draft.region)?;
        values.into_iter().map(f32::abs).reduce(f32::max).map(f64::from)
    };
    draft.noises().into_iter().map(|it| size(it).unwrap_or(1.0)).collect()
}

/// The largest size that a node of one of these types reads, other than as its first input.
fn largest_operand(draft: &Draft, sizes: &[f64], kinds: &[&str]) -> f64 {
    let nodes = draft.nodes.iter().filter(|node| kinds.contains(&node.kind.name));
    let operands = nodes.flat_map(|node| {
        node.settings.iter().filter(|(field, _)| field.name != node.kind.fields[0].name)
    });
    let size = |(_, setting): &(&Field, Setting)| match setting {
        Setting::Input(index) => sizes[*index],
        Setting::Value(Value::Number(number)) => number.abs(),
        Setting::Value(_) => 0.0,
    };
    operands.map(size).fold(0.0, f64::max)
}

/// The outputs of one twin. `sizes` has the largest magnitude of each node.
fn twin(random: &mut Random, draft: &Draft, sizes: &[f64], is_uneven: bool) -> Vec<Noise> {
    let mut exact: Vec<Noise> = Vec::new();
    let mut rounded: Vec<Noise> = Vec::new();
    // A lookup moves its source by up to a cell of some noise, and a warp by its amount of them.
    let offset = |node: &Node| match (node.kind.name, node.value("amount")) {
        ("lookup", _) => OF_NUMBERS,
        ("warp", Some(Value::Number(amount))) => OF_VALUES * amount.abs(),
        ("warp", _) => OF_VALUES,
        // A place in an instance is an offset in cells, over the instance's radius.
        ("scatter", _) => match node.value("size") {
            Some(Value::List(sizes)) => OF_VALUES / sizes.iter().copied().fold(1.0, f64::min),
            _ => OF_VALUES,
        },
        _ => 0.0,
    };
    let coarsest = draft.nodes.iter().filter_map(frequency).fold(1.0, f64::min);
    let offset_error = draft.nodes.iter().map(offset).fold(0.0, f64::max) / coarsest;
    for (node, size) in draft.nodes.iter().zip(sizes) {
        let node = with_rounded_numbers(random, node);
        let mut noise = with_inputs_apart(random, &node, &rounded);
        if node.kind.name == "power" && random.chance(0.25) {
            noise = with_whole_exponent(noise, &node, &rounded, sizes);
        }
        // A noise or a remainder that is within rounding of 0 over the whole region may be exactly that.
        let dividend = node.inputs().next().filter(|_| node.kind.name == "modulo");
        let may_vanish =
            *size < OF_VALUES * dividend.map_or_else(|| leaf_size(&node, &rounded), |it| sizes[it]);
        // Nodes compute with numbers near 1 inside, as a fold does, however small their result is.
        let mut size = size.max(leaf_size(&node, &rounded)).max(largest_pair(&node)).max(1.0);
        if READING_SLOPES.contains(&node.kind.name) {
            size = node.inputs().map(|input| STEEPNESS * sizes[input]).fold(size, f64::max);
        }
        // Some nodes take only a bare basis as their last input, and then have its error.
        let is_refused = |noise: Noise| draft.recipe_of(vec![noise]).compile(2).is_err();
        if is_refused(noise.clone())
            && is_refused(noise.clone().scatter())
            && let Some(last) = node.inputs().last()
        {
            let mut inputs = rounded.clone();
            inputs[last] = exact[last].clone();
            noise = node.noise(&inputs);
            size = size.max(leaf_size(&draft.nodes[last], &exact));
        }
        exact.push(noise.clone());
        // A position has 24 bits inside a cell, or inside a world unit where there is no lattice.
        if let Some(frequency) = frequency(&node).or(node.inputs().next().is_none().then_some(1.0))
        {
            noise = noise.translate(&[0; 4].map(|_| error(random, 4.0 * OF_NUMBERS) / frequency));
        }
        // FastNoiseLite's warp is an `f32` offset inside the node.
        if node.settings.iter().any(|(field, _)| field.name.starts_with("domain-warp")) {
            let reach = match node.value("domain-warp-amp") {
                Some(Value::Number(amplitude)) => amplitude.abs(),
                _ => 1.0,
            };
            noise = noise.translate(&[0; 4].map(|_| error(random, 4.0 * OF_NUMBERS) * reach));
        }
        if offset_error > 0.0 && node.inputs().next().is_none() {
            noise = noise.translate(&[0; 4].map(|_| error(random, offset_error)));
        }
        // An error may be of any size up to the largest.
        let share = if random.chance(0.25) { 10f64.powf(random.between(-12.0, 0.0)) } else { 1.0 };
        let shift = (error(random, OF_VALUES) * size * share).clamp(-1e18, 1e18);
        rounded.push(match may_vanish && random.chance(0.3) {
            true => noise * 0.0,
            false if is_uneven => {
                noise + Noise::of("white").frequency(1e4).seed(rounded.len() as u32) * shift
            }
            false => noise * (1.0 + error(random, OF_VALUES)) + shift,
        });
    }
    draft.outputs.iter().map(|&index| rounded[index].clone()).collect()
}

/// A node that reads an input twice rounds it in two ways, so the two need not cancel.
fn with_inputs_apart(random: &mut Random, node: &Node, earlier: &[Noise]) -> Noise {
    let mut node = node.clone();
    let mut inputs = earlier.to_vec();
    let mut seen = Vec::new();
    for (_, setting) in &mut node.settings {
        let Setting::Input(index) = setting else { continue };
        if seen.contains(index) {
            inputs.push(&earlier[*index] * (1.0 + error(random, OF_VALUES)));
            *index = inputs.len() - 1;
        }
        seen.push(*index);
    }
    node.noise(&inputs)
}

/// An exponent that is within its error of a whole number may be exactly that, which decides the sign
/// of a negative number's power.
fn with_whole_exponent(power: Noise, node: &Node, earlier: &[Noise], sizes: &[f64]) -> Noise {
    let exponent = node.settings.iter().find(|(field, _)| field.name == "b");
    let Some(&(_, Setting::Input(index))) = exponent else { return power };
    let exponent = &earlier[index];
    let whole = (exponent + 0.5).floor();
    let distance = (exponent - &whole).abs();
    power.set("b", distance.select(whole, exponent, OF_VALUES * sizes[index], 0.0))
}

/// A noise's error is a share of its whole range, however little of that a region has.
fn leaf_size(node: &Node, earlier: &[Noise]) -> f64 {
    let leaf = node.inputs().next().is_none().then(|| node.noise(earlier).compile(3));
    let width = leaf.and_then(Result::ok).map_or(0.0, |program| program.bounds().width());
    if frequency(node).is_some() { width / 2.0 } else { width.min(1.0) }
}

/// A curve adds up its rises and falls, so its error is a share of its largest value.
fn largest_pair(node: &Node) -> f64 {
    let pairs = node.settings.iter().flat_map(|(_, setting)| match setting {
        Setting::Value(Value::Pairs(pairs)) => &pairs[..],
        _ => &[],
    });
    pairs.map(|pair| pair[1].abs()).fold(0.0, f64::max)
}

fn with_rounded_numbers(random: &mut Random, node: &Node) -> Node {
    let mut node = node.clone();
    for (field, setting) in &mut node.settings {
        let is_placing = PLACING.iter().any(|name| field.name.rsplit('-').next() == Some(name));
        match (field.accepts, setting) {
            (Accepts::Number { min, max, .. }, Setting::Value(Value::Number(number))) => {
                let by = match field.name {
                    _ if is_placing => OF_POSITIONS,
                    // It multiplies each octave's value inside the node, where no twin can move that.
                    "fractal-ping-pong-strength" => OF_VALUES,
                    _ => OF_NUMBERS,
                };
                *number = (*number * (1.0 + error(random, by))).clamp(min, max);
            }
            (Accepts::Input(_), Setting::Value(Value::Number(number))) => {
                *number = (*number * (1.0 + error(random, OF_NUMBERS))).clamp(-1e18, 1e18);
            }
            (Accepts::List { max: ..=4, .. }, Setting::Value(Value::List(list))) => {
                list.iter_mut().for_each(|it| *it *= 1.0 - error(random, OF_POSITIONS).abs());
            }
            _ => {}
        }
    }
    node
}

/// The fewest cells in a world unit along any axis, if the node has a lattice.
fn frequency(node: &Node) -> Option<f64> {
    let along = |field: &Field| match (node.value(field.name), field.accepts) {
        (Some(&Value::Number(frequency)), _) => Some(frequency.abs().max(1e-12)),
        (None, Accepts::Number { default, .. }) => default,
        _ => None,
    };
    let counts_cells = |field: &&Field| ["frequency", "columns", "rows"].contains(&field.name);
    node.kind.fields.iter().filter(counts_cells).filter_map(along).reduce(f64::min)
}

/// The region, moved by a millionth of a step and by the last bits of its origin.
fn moved(random: &mut Random, region: &Region) -> Region {
    let recipe = noisewright::Recipe::from(Noise::perlin()).over(region);
    let step = recipe.step.unwrap_or(1e-4);
    let moved = |at: &f64| at + error(random, 1e-6 * step + OF_POSITIONS * at.abs());
    region.clone().origin(recipe.origin.iter().map(moved).collect::<Vec<_>>())
}

fn error(random: &mut Random, most: f64) -> f64 {
    random.between(-most, most)
}

/// Whether a change in the last bits of a region's origin moves a sample to another fraction of a cell.
pub fn origin_matters(
    renderer: &Renderer,
    program: &noisewright::Program,
    region: &Region,
) -> bool {
    let origin = noisewright::Recipe::from(Noise::perlin()).over(region).origin;
    let values = |region: &Region| renderer.render(program, region).ok();
    [-OF_POSITIONS, OF_POSITIONS].into_iter().any(|share| {
        let moved: Vec<f64> = origin.iter().map(|at| at + share * at.abs().max(1.0)).collect();
        values(&region.clone().origin(moved)) != values(region)
    })
}
