//! The cookbook and the terrain page, followed from top to bottom.

use crate::shell::Shell;

#[test]
fn its_commands_run_and_make_the_files_that_it_names() {
    let shell = Shell::new();
    let manual = include_str!("../../docs/cookbook.md");
    let mut recipe = String::new();
    let mut commands = 0;
    for block in manual.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        if language == "toml" {
            recipe += text;
            shell.write("tiles.toml", &recipe);
        }
        for line in text.lines().filter(|_| language == "sh") {
            let line = line.strip_prefix("noisewright ").unwrap();
            // Smaller, to be quick.
            let size = if line.contains("--size") { "" } else { "--size 256" };
            assert_eq!(shell.warnings(&format!("{line} {size}")), "", "{line}");
            commands += 1;
        }
    }
    assert!(commands >= 8, "{commands}");
    let named = manual.split('`').filter(|word| word.starts_with("tiles_") && !word.contains('{'));
    let named: Vec<&str> = named.collect();
    assert!(
        named.len() >= 4 && named.iter().all(|name| shell.files().contains(&name.to_string())),
        "{named:?}"
    );
}

#[test]
fn the_terrain_pages_commands_and_recipes_run() {
    let shell = Shell::new();
    let manual =
        [include_str!("../../docs/terrain.md"), include_str!("../../docs/noises.md")].concat();
    for block in manual.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        if language == "toml" {
            shell.write("shown.toml", text);
            let name = if text.contains("[maps.") { "{map}" } else { "shown" };
            assert_eq!(
                shell.warnings(&format!("render shown.toml --size 256 -o {name}.png")),
                "",
                "{text}"
            );
        }
        for line in text.lines().filter(|_| language == "sh") {
            let line = line
                .strip_prefix("noisewright ")
                .unwrap()
                .replace("--size 1009", "")
                .replace("--size 1024", "");
            // Smaller, to be quick.
            let size = if line.starts_with("render") { "--size 257" } else { "" };
            assert_eq!(shell.warnings(&format!("{line} {size}")), "", "{line}");
        }
    }
    // The layers for Unreal are the splat map's channels.
    let layers =
        ["grass", "forest", "rock", "snow"].map(|name| shell.pixels(&format!("{name}.png")));
    let packed: Vec<u8> =
        (0..257 * 257).flat_map(|at| layers.iter().map(move |it| it[at])).collect();
    assert!(packed == shell.pixels("unreal_splat.png"));
}

#[test]
fn the_readmes_and_the_formula_pages_recipes_render() {
    let shell = Shell::new();
    let manual = [include_str!("../../README.md"), include_str!("../../docs/formulas.md")].concat();
    let recipes: Vec<&str> =
        manual.split("```").filter_map(|it| it.strip_prefix("toml\n")).collect();
    assert_eq!(recipes.len(), 3);
    for text in recipes {
        shell.write("shown.toml", text);
        let look = if text.contains("[maps]") { "--lit" } else { "" };
        assert_eq!(
            shell.warnings(&format!("render shown.toml --size 512 {look} -o a.png")),
            "",
            "{text}"
        );
    }
}
