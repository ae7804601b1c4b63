//! Prints random graphs as formulas and reads them back, whole and damaged.

use std::time::{Duration, Instant};

use noisewright::schema::{Accepts, Value, kinds};
use noisewright::{Noise, Recipe};

use super::draft::{Draft, Setting};
use super::{generate, seeds};
use crate::common::Random;

/// Each operator's node, sign and precedence.
const OPERATORS: [(&str, &str, u8); 6] = [
    ("add", "+", 1),
    ("subtract", "-", 1),
    ("multiply", "*", 2),
    ("divide", "/", 2),
    ("modulo", "%", 2),
    ("power", "^", 3),
];

/// A setting with no more brackets than it needs where operators of this precedence bind it.
fn printed(draft: &Draft, setting: &Setting, precedence: u8, random: &mut Random) -> String {
    let node = match setting {
        Setting::Input(index) => &draft.nodes[*index],
        Setting::Value(Value::Number(number)) if *number < 0.0 && precedence > 3 => {
            return format!("({number:?})");
        }
        Setting::Value(Value::Number(number)) => return format!("{number:?}"),
        Setting::Value(Value::List(list)) => return format!("{list:?}"),
        Setting::Value(Value::Pairs(pairs)) => return format!("{pairs:?}"),
        Setting::Value(Value::Flag(flag)) => return flag.to_string(),
        Setting::Value(Value::Word(word)) if random.chance(0.5) => return format!("'{word}'"),
        Setting::Value(Value::Word(word)) => return word.clone(),
        Setting::Value(other) => panic!("{other:?} is not drawn"),
    };
    // An operator on two numbers would give a number, and not this node.
    if let Some(&(_, sign, own)) = OPERATORS.iter().find(|it| it.0 == node.kind.name)
        && let [(_, a), (_, b)] = &node.settings[..]
        && node.inputs().next().is_some()
    {
        let [left, right] = if sign == "^" { [4, 3] } else { [own, own + 1] };
        let text = format!(
            "{} {sign} {}",
            printed(draft, a, left, random),
            printed(draft, b, right, random)
        );
        return if own < precedence { format!("({text})") } else { text };
    }
    let mut inputs = node.kind.fields.iter().filter(|it| matches!(it.accepts, Accepts::Input(_)));
    let mut is_in_order = node.kind.name != "smoothstep";
    let arguments = node.settings.iter().map(|(field, setting)| {
        is_in_order &= inputs.next().is_some_and(|it| it.name == field.name) && random.chance(0.8);
        let text = printed(draft, setting, 0, random);
        if is_in_order { text } else { format!("{} = {text}", field.name) }
    });
    format!("{}({})", node.kind.name, arguments.collect::<Vec<_>>().join(", "))
}

fn formulas(draft: &Draft, random: &mut Random) -> Vec<String> {
    draft.outputs.iter().map(|&index| printed(draft, &Setting::Input(index), 0, random)).collect()
}

#[test]
fn a_graph_that_is_printed_reads_back_the_same() {
    for seed in seeds(0..400) {
        let random = &mut Random(seed);
        let draft = generate::draft(random);
        for (formula, built) in formulas(&draft, random).iter().zip(draft.recipe().outputs) {
            let read = Noise::parse(formula).unwrap_or_else(|error| panic!("{formula}: {error}"));
            assert_eq!(format!("{read:?}"), format!("{built:?}"), "seed {seed}: {formula}");
            let values = |noise: Noise| {
                let program = draft.recipe_of(vec![noise]).compile(2).ok()?;
                program.reference(&[0.3, 0.7, 0.2, 0.9][..draft.dimensions]).ok()
            };
            assert_eq!(values(read), values(built), "seed {seed}: {formula}");
        }
    }
}

/// The text with a few pieces cut, repeated, or replaced by words of the language.
fn damaged(text: &str, random: &mut Random) -> String {
    const WORDS: &str = "( ) ( ) [ ] , , = - - + * ** ^ / % < > # ' “ ” . e 0 1e999 1e-999 -0 nan 4294967296 \n \r \t \
                         \u{0} − × é 𝑥 \u{200B} x w pi true p q a b f g f( g( a-b : _ \\ [] [[1,2]] ()";
    let mut text: Vec<char> = text.chars().collect();
    let words: Vec<&str> = WORDS.split(' ').chain(kinds().map(|kind| kind.name)).collect();
    for _ in 0..random.pick(&[0, 1, 1, 1, 2, 4]) {
        let start = random.between(0.0, text.len() as f64) as usize;
        let end = text.len().min(start + random.pick(&[0, 0, 1, 1, 2, 5, 20]));
        let put = match random.between(0.0, 1.0) {
            ..0.2 => Vec::new(),
            ..0.3 => text[start..end].repeat(random.pick(&[2, 3, 70, 600])),
            _ => random.pick(&words).chars().collect(),
        };
        text.splice(start..end, put);
    }
    text.into_iter().collect()
}

/// It is also the fuzzer: give it seeds enough.
#[test]
fn a_damaged_formula_is_read_and_saved_or_refused_with_its_place() {
    let mut counts = [0; 2];
    for seed in seeds(0..60) {
        let random = &mut Random(seed);
        let draft = generate::draft(random);
        let whole = formulas(&draft, random).remove(0);
        for _ in 0..40 {
            let mut parts =
                [&*whole, "f(a, p) * g() - a-b", "scale(s, by = [t, q + 1]) ^ p", "f(x, 2) % a"]
                    .map(String::from);
            let at = random.pick(&[0, 0, 1, 2, 3]);
            parts[at] = damaged(&parts[at], random);
            let [a, output, f, g] = parts.map(toml::Value::String);
            let text = format!(
                "version = 1\noutput = {output}\n[params]\np = 2\nq = 0.5\n\
                 [functions]\n'f(s, t)' = {f}\n'g()' = {g}\n[nodes]\nb = 'y'\na = {a}\n"
            );
            let started = Instant::now();
            let outcome = std::panic::catch_unwind(|| read_and_save(&text));
            counts[usize::from(outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{text}")))] += 1;
            assert!(started.elapsed() < Duration::from_secs(20), "seed {seed} hangs:\n{text}");
        }
    }
    println!("{} refused, and {} read", counts[0], counts[1]);
    assert!(counts.iter().all(|&count| count > 0));
}

/// Whether the text is a recipe.
fn read_and_save(text: &str) -> bool {
    match Recipe::parse(text, "r.toml") {
        Ok(recipe) => {
            let saved = recipe.to_toml().unwrap();
            assert_eq!(Recipe::parse(&saved, "s.toml").unwrap().to_toml().unwrap(), saved);
            let changed = recipe.compile(2).and_then(|it| it.with_param("p", -1.0));
            assert!(changed.err().is_none_or(|error| error.is_bad_input()));
            true
        }
        Err(error) => {
            let message = error.to_string();
            assert!(message.starts_with("r.toml:") && message.len() < 1000, "{message}");
            assert!(
                noisewright::frontend::caret(&error).is_none_or(|it| it.contains('^')),
                "{message}"
            );
            false
        }
    }
}
