//! The manual says what the code declares.

use noisewright::frontend::Configurable;
use noisewright::schema::{Accepts, Field, Kind, kinds};
use noisewright::{Erosion, GodotTexture, Post, Recipe, TextureMap};

fn row(field: &Field) -> String {
    let default =
        field.default_value().map(|it| it.to_string().replace('`', "")).unwrap_or_default();
    format!("| `{}` | {} | {default} | {} |\n", field.name, field.accepts, field.help)
}

/// A struct's settings, under a heading.
fn settings<T: Configurable>(heading: &str) -> String {
    let rows = T::SETTINGS.iter().map(|setting| {
        let Field { name, accepts, help, .. } = setting.description.field;
        let flag = setting.description.flag.map(|it| format!("`--{it}`")).unwrap_or_default();
        let default = setting.default_value().map(|it| it.to_string().replace('"', ""));
        format!("| `{name}` | {flag} | {accepts} | {} | {help} |\n", default.unwrap_or_default())
    });
    let rows: String = rows.collect();
    format!(
        "\n### {heading}\n\n| key | flag | accepts | default | meaning |\n|---|---|---|---|---|\n{rows}"
    )
}

fn table(rows: &str) -> String {
    match rows {
        "" => String::new(),
        _ => format!("\n| field | accepts | default | meaning |\n|---|---|---|---|\n{rows}"),
    }
}

/// A node's call: the inputs that need no names, in order, and `...` if it has other fields.
fn call(kind: &Kind) -> String {
    let inputs = kind.fields.iter().filter(|field| matches!(field.accepts, Accepts::Input(_)));
    let mut arguments: Vec<&str> = inputs.map(|field| field.name).collect();
    arguments.extend((arguments.len() < kind.fields.len()).then_some("..."));
    format!("{}({})", kind.name, arguments.join(", "))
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
            [only] => format!("`{}`: {}\n", call(only), only.help),
            _ => group.iter().map(|it| format!("- `{}`: {}\n", call(it), it.help)).collect(),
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
fn the_reference_of_settings_and_nodes_is_current() {
    let stored = include_str!("../../docs/recipes.md");
    let prose = stored.split_once("## Settings\n").unwrap().0;
    let settings = [
        settings::<Recipe>("Seed, tiling and region"),
        settings::<Post>("Post-processing"),
        settings::<Erosion>("In an erode table"),
        settings::<TextureMap>("In a map"),
        settings::<GodotTexture>("In the godot-texture table"),
    ];
    let current = format!("{prose}## Settings\n{}\n## Nodes\n{}", settings.concat(), reference());
    if stored != current {
        let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("recipes.md");
        std::fs::write(&path, current).unwrap();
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
