//! Draws graphs from the nodes' own declarations. It names only the nodes that need a scatter around them.

use noisewright::Region;
use noisewright::schema::{Accepts, Field, Kind, Value, kinds};

use super::draft::{Draft, Node, PICTURE, Setting};
use crate::common::Random;

/// The most work for a sample, so that the reference stays quick.
const MAX_COST: f64 = 250.0;

pub fn draft(random: &mut Random) -> Draft {
    let dimensions = random.pick(&[2, 2, 2, 3, 3, 4]);
    let axes = if random.chance(0.2) { dimensions } else { 0 };
    let mut draft = Draft {
        nodes: Vec::new(),
        outputs: Vec::new(),
        dimensions,
        seed: seed(random),
        period: (0..axes).map(|_| random.pick(&[0.0, 1.0, 1.0, 0.37, 3.0])).collect(),
        region: region(random, dimensions),
    };
    for _ in 0..random.pick(&[1, 1, 1, 1, 1, 2, 3, 4]) {
        let depth = random.pick(&[0, 1, 1, 2, 2, 2, 3, 3, 4]);
        let output = add_node(random, &mut draft, depth, false);
        draft.outputs.push(output);
    }
    if random.chance(0.2) {
        draft.region = draft.region.corners();
    }
    draft.pruned()
}

fn region(random: &mut Random, dimensions: usize) -> Region {
    let reach = random.pick(&[0.0, 1.0, 1.0, 1.0, 30.0, 1e4, 1e7]);
    // Origins and steps have few bits, so a chunk's origin is exact.
    let mut number = |low: f64, high: f64| f64::from(random.between(low, high) as f32);
    let origin: Vec<f64> = (0..dimensions).map(|_| number(-reach, reach)).collect();
    let step = f64::from(10f32.powf(number(-3.5, -0.5) as f32));
    let [width, height] = random.pick(&[[17, 9], [33, 5], [9, 13], [131, 1], [3, 37], [1, 1]]);
    match random.pick(&[0, 0, 0, 1, 1, 2, 3]) {
        1 if dimensions > 2 => Region::volume(width, height.min(4), 3).step(step),
        2 if dimensions > 2 => Region::sphere(15, 7),
        3 if dimensions > 2 => Region::cube(5),
        _ => Region::new(width, height).step(step),
    }
    .origin(origin)
}

/// Adds a node that the library accepts here, with inputs up to `depth` below it. Some types accept
/// only certain inputs or settings, which are found by trying.
fn add_node(random: &mut Random, draft: &mut Draft, depth: u32, is_in_shape: bool) -> usize {
    let takes_input =
        |kind: &Kind| kind.fields.iter().any(|it| matches!(it.accepts, Accepts::Input(_)));
    let choices: Vec<&Kind> = kinds().filter(|kind| takes_input(kind) == (depth > 0)).collect();
    let before = draft.nodes.len();
    loop {
        let kind = match is_in_shape && depth == 0 && random.chance(0.5) {
            true => Kind::named(random.pick(&["random", "coordinate", "distance"])).unwrap(),
            false => random.pick(&choices),
        };
        for attempt in 0..12 {
            let depth = if attempt < 4 { depth } else { depth.min(1) };
            let is_first = |field: &Field| field.name == kind.fields[0].name;
            let setting = |field: &'static Field| {
                let is_shape = kind.name == "scatter" && ["source", "show"].contains(&field.name);
                let place = (depth, is_in_shape || is_shape);
                Some((field, setting(random, draft, field, is_first(field), place)?))
            };
            let settings = kind.fields.iter().filter_map(setting).collect();
            draft.nodes.push(Node { kind, settings });
            let noise = draft.noises().pop().unwrap();
            let noise = if is_in_shape { noise.scatter() } else { noise };
            let program = draft.recipe_of(vec![noise]).compile(2);
            if program.is_ok_and(|program| program.cost() <= MAX_COST) {
                return draft.nodes.len() - 1;
            }
            draft.nodes.truncate(before);
        }
    }
}

/// What a field is set to, if it is not left at its default.
fn setting(
    random: &mut Random,
    draft: &mut Draft,
    field: &Field,
    is_first: bool,
    (depth, is_in_shape): (u32, bool),
) -> Option<Setting> {
    let value = match field.accepts {
        Accepts::Input(default) => match random.between(0.0, if is_first { 0.7 } else { 1.0 }) {
            ..0.12 if !draft.nodes.is_empty() => {
                return Some(
                    Setting::Input(random.between(0.0, draft.nodes.len() as f64) as usize),
                );
            }
            ..0.68 => {
                let below = if is_first { depth - 1 } else { random.pick(&[0, depth - 1]) };
                return Some(Setting::Input(add_node(random, draft, below, is_in_shape)));
            }
            ..0.88 => number(random, default, -1e18, 1e18).into(),
            _ => return None,
        },
        Accepts::Text => random.chance(if is_first { 1.0 } else { 0.1 }).then_some(PICTURE)?.into(),
        Accepts::Pairs => {
            let mut x = random.between(-1.5, 0.0);
            let count = random.pick(&[2, 3, 5, 64]);
            let mut pair = || {
                x += random.between(0.1, 4.0) / f64::from(count);
                [x, number(random, None, -1e18, 1e18)]
            };
            Value::Pairs((0..count).map(|_| pair()).collect())
        }
        _ if random.chance(0.6) => return None,
        Accepts::Number { default, min, max, .. } => number(random, default, min, max).into(),
        Accepts::Whole { default, min, max, .. } => {
            number(random, default.map(|it| it as f64), min as f64, max as f64).round().into()
        }
        Accepts::Seed => seed(random).into(),
        Accepts::Flag => true.into(),
        Accepts::Choice(words) => {
            let word = random.pick(words);
            match word.split_once(':') {
                Some((stem, _)) => format!("{stem}:{:.1}", random.between(1.0, 9.0))[..].into(),
                None => word.into(),
            }
        }
        // A long list is a table, such as a permutation.
        Accepts::List { min: length @ 5.., .. } => {
            let mut entries: Vec<f64> = (0..length).map(|it| it as f64).collect();
            (1..length).for_each(|at| entries.swap(at, random.between(0.0, at as f64) as usize));
            random.chance(0.2).then_some(Value::List(entries))?
        }
        Accepts::List { min, max, .. } => {
            let length = random.between(min as f64, max as f64 + 1.0) as usize;
            Value::List((0..length).map(|_| number(random, None, -1e18, 1e18)).collect())
        }
        other => panic!("no values are drawn for {other:?}"),
    };
    Some(Setting::Value(value))
}

/// Mostly near the default, and sometimes round, at a limit, or of any size between the limits.
fn number(random: &mut Random, default: Option<f64>, min: f64, max: f64) -> f64 {
    let usual = default.filter(|&it| it != 0.0).unwrap_or(1.0);
    let sign = if min < 0.0 && random.chance(0.3) { -1.0 } else { 1.0 };
    let number = match random.between(0.0, 1.0) {
        ..0.74 => sign * usual * random.between(-2.0, 1.3).exp2(),
        ..0.89 => sign * random.pick(&[0.0, 0.5, 1.0, 2.0, 3.0]),
        ..0.95 => sign * 10f64.powf(random.between(-4.0, max.log10().min(4.0))),
        // A limit of 1e18 only keeps a number finite, and would drown the rest of most graphs.
        _ if max >= 1e18 && random.chance(0.8) => sign * usual,
        _ => random.pick(&[min, max]),
    };
    number.clamp(min, max)
}

fn seed(random: &mut Random) -> u32 {
    let any = random.between(0.0, u32::MAX.into()) as u32;
    random.pick(&[0, 1, any, any, u32::MAX])
}
