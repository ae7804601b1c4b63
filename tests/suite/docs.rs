//! The manual says what the code declares.

use noisewright::schema::{Accepts, Field, kinds};

fn row(field: &Field) -> String {
    let default = match field.accepts {
        Accepts::Number { default: Some(number), .. } | Accepts::Input(Some(number)) => {
            number.to_string()
        }
        Accepts::Choice(choices) => choices[0].into(),
        Accepts::Seed => "0".into(),
        Accepts::Flag => "false".into(),
        _ => String::new(),
    };
    format!("| `{}` | {} | {default} | {} |\n", field.name, field.accepts, field.help)
}

/// Neighbouring nodes with the same fields share a table.
fn reference() -> String {
    let kinds: Vec<_> =
        kinds().map(|kind| (kind, kind.fields.iter().map(row).collect::<String>())).collect();
    let section = |group: &[(&noisewright::schema::Kind, String)]| {
        let names: Vec<&str> = group.iter().map(|it| it.0.name).collect();
        let help: String = match group {
            [(only, _)] => format!("{}\n", only.help),
            _ => group
                .iter()
                .map(|(kind, _)| format!("- **{}**: {}\n", kind.name, kind.help))
                .collect(),
        };
        format!(
            "\n### {}\n\n{help}\n| field | accepts | default | meaning |\n|---|---|---|---|\n{}",
            names.join(", "),
            group[0].1
        )
    };
    kinds.chunk_by(|a, b| a.1 == b.1).map(section).collect()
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
