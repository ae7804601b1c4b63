//! The manual says what the code declares.

use noisewright::schema::{Accepts, Field, Kind, kinds};

fn row(field: &Field) -> String {
    let default = match field.accepts {
        Accepts::Number { default: Some(number), .. } | Accepts::Input(Some(number)) => {
            number.to_string()
        }
        Accepts::Choice(choices) => choices[0].into(),
        Accepts::Whole { default: Some(whole), .. } => whole.to_string(),
        Accepts::Seed => "0".into(),
        Accepts::Flag => "false".into(),
        _ => String::new(),
    };
    format!("| `{}` | {} | {default} | {} |\n", field.name, field.accepts, field.help)
}

fn table(rows: &str) -> String {
    match rows {
        "" => String::new(),
        _ => format!("\n| field | accepts | default | meaning |\n|---|---|---|---|\n{rows}"),
    }
}

fn has(kind: &Kind, name: &str) -> bool {
    kind.fields.iter().any(|field| field.name == name)
}

/// What a node is to the manual: its heading, and the words that introduce its shared fields.
fn family(kind: &Kind) -> (&'static str, Option<&'static str>) {
    if crate::catalogue::basis_names().any(|name| name == kind.name) {
        ("Bases", Some("Every basis has these fields, unless its entry says otherwise."))
    } else if has(kind, "same-octaves") {
        ("Fractals", Some("Every fractal has these fields, unless its entry says otherwise."))
    } else if kind.name == "fastnoise-lite" {
        ("FastNoiseLite", None)
    } else {
        ("Patterns, arithmetic and transforms", None)
    }
}

/// The nodes' entries, without the shared fields. Neighbours that then say the same share an entry.
fn entries(kinds: &[&Kind], shared: &[&Field]) -> String {
    let details = |kind: &Kind| {
        let own = kind.fields.iter().map(row).filter(|own| shared.iter().all(|it| row(it) != *own));
        let lacking = shared.iter().filter(|field| !has(kind, field.name));
        let lacking: Vec<String> = lacking.map(|field| format!("`{}`", field.name)).collect();
        let note = format!("\nIt has no {}.\n", lacking.join(" or "));
        table(&own.collect::<String>()) + if lacking.is_empty() { "" } else { &note }
    };
    let entry = |group: &[&Kind]| {
        let names: Vec<&str> = group.iter().map(|kind| kind.name).collect();
        let help: String = match group {
            [only] => format!("{}\n", only.help),
            _ => group.iter().map(|it| format!("- **{}**: {}\n", it.name, it.help)).collect(),
        };
        format!("\n#### {}\n\n{help}{}", names.join(", "), details(group[0]))
    };
    kinds.chunk_by(|a, b| details(a) == details(b)).map(entry).collect()
}

/// A family gives the fields that most of its nodes have once, before its entries.
fn reference() -> String {
    let section = |kinds: &[&Kind]| {
        let (heading, introduction) = family(kinds[0]);
        let Some(introduction) = introduction else {
            return format!("\n### {heading}\n{}", entries(kinds, &[]));
        };
        let is_shared = |field: &&Field| {
            let has_it = |kind: &&&Kind| kind.fields.iter().any(|own| row(own) == row(field));
            2 * kinds.iter().filter(has_it).count() > kinds.len()
        };
        let shared: Vec<&Field> = kinds[0].fields.iter().filter(is_shared).collect();
        let rows: String = shared.iter().map(|field| row(field)).collect();
        format!("\n### {heading}\n\n{introduction}\n{}{}", table(&rows), entries(kinds, &shared))
    };
    kinds().collect::<Vec<_>>().chunk_by(|a, b| family(a) == family(b)).map(section).collect()
}

#[test]
fn the_node_reference_is_current() {
    let (prose, stored) = include_str!("../../docs/recipes.md").split_once("## Nodes\n").unwrap();
    if stored != reference() {
        let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("recipes.md");
        std::fs::write(&path, format!("{prose}## Nodes\n{}", reference())).unwrap();
        panic!("docs/recipes.md is out of date: replace it with {}", path.display());
    }
}

#[test]
fn the_manuals_recipes_compile() {
    let blocks: Vec<&str> = include_str!("../../docs/recipes.md")
        .split("```toml\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        noisewright::Recipe::parse(block, "docs/recipes.md").unwrap().compile(2).unwrap();
    }
}
