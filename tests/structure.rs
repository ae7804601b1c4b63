//! The source is laid out as docs/architecture.md says.

use std::fs;
use std::path::Path;

use noisewright::schema::Kind;
use proc_macro2::{TokenStream, TokenTree};

/// From the top. A module may use only those in later rows.
const LAYERS: [&[&str]; 15] = [
    &["frontend"],
    &["files"],
    &["render"],
    &["gpu"],
    &["wgsl"],
    &["program"],
    &["recipe", "cpu"],
    &["formula"],
    &["post", "plan", "reference"],
    &["setting"],
    &["graph"],
    &["warning"],
    &["region", "range", "raster", "lattice", "shaders", "text"],
    &["error"],
    &["advice"],
];

/// The files under a folder, each with its text.
fn files(folder: &str) -> Vec<(String, String)> {
    let entry = |entry: std::io::Result<fs::DirEntry>| {
        let path = format!("{folder}/{}", entry.unwrap().file_name().display());
        if Path::new(&path).is_dir() {
            return files(&path);
        }
        let text = fs::read_to_string(&path).unwrap();
        vec![(path, text)]
    };
    fs::read_dir(folder).unwrap().flat_map(entry).collect()
}

/// The paths that continue `prefix` with these tokens. Braces give several.
fn continuations(mut prefix: Vec<String>, tokens: &[TokenTree]) -> Vec<Vec<String>> {
    let is = |token: &TokenTree, sign: char| matches!(token, TokenTree::Punct(it) if it.as_char() == sign);
    match tokens {
        [TokenTree::Ident(word), rest @ ..] => {
            match word.to_string().as_str() {
                "crate" => prefix.clear(),
                "super" => drop(prefix.pop()),
                "self" => {}
                name => prefix.push(name.into()),
            }
            match rest {
                [a, b, rest @ ..] if is(a, ':') && is(b, ':') => continuations(prefix, rest),
                _ => vec![prefix],
            }
        }
        [TokenTree::Group(group), ..] => {
            let inside: Vec<TokenTree> = group.stream().into_iter().collect();
            let parts = inside.split(|token| is(token, ',')).filter(|part| !part.is_empty());
            parts.flat_map(|part| continuations(prefix.clone(), part)).collect()
        }
        _ => vec![prefix],
    }
}

/// Every path that starts with `crate` or `super`, in imports, code and macros, from the crate's root.
fn paths(module: &[String], stream: TokenStream) -> Vec<Vec<String>> {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    let is_colon = |index: usize| tokens.get(index).is_some_and(|it| it.to_string() == ":");
    let found = tokens.iter().enumerate().flat_map(|(index, token)| match token {
        TokenTree::Group(group) => paths(module, group.stream()),
        TokenTree::Ident(word) if (word == "crate" || word == "super") && is_colon(index + 1) => {
            let continues = index > 1 && is_colon(index - 1) && is_colon(index - 2);
            if continues { Vec::new() } else { continuations(module.to_vec(), &tokens[index..]) }
        }
        _ => Vec::new(),
    });
    found.collect()
}

fn may_use(module: &[String], path: &[String]) -> bool {
    let layer = |path: &[String]| {
        LAYERS.iter().position(|names| path.first().is_some_and(|it| names.contains(&&**it)))
    };
    // A name that is in no layer is one that the crate's root passes on.
    let (Some(own), Some(other)) = (layer(module), layer(path)) else { return false };
    let is_side = |path: &[String]| path.get(1).is_some_and(|it| it == "input" || it == "output");
    match &*path[0] {
        "files" if own == other && is_side(module) && is_side(path) => module[1] == path[1],
        same if same == module[0] => true,
        // A back end that called the reference could share a mistake with it.
        "reference" => ["formula", "program", "render"].contains(&&*module[0]),
        _ => own < other,
    }
}

/// The paths in a file that go against the layers.
fn against_the_layers(file: &str, text: &str) -> Vec<String> {
    let parts = file.trim_end_matches(".rs").split('/').skip(1).filter(|part| *part != "mod");
    let module: Vec<String> = parts.map(String::from).collect();
    let paths = paths(&module, text.parse().unwrap()).into_iter();
    paths.filter(|path| !may_use(&module, path)).map(|path| path.join("::")).collect()
}

#[test]
fn imports_go_down_the_layers() {
    let mut library = files("src");
    // The command is a crate of its own, so it can see only what is public.
    library.retain(|(file, _)| file != "src/lib.rs" && !file.starts_with("src/cli/"));
    assert!(library.len() > 100);
    let mut wrong = String::new();
    for (file, text) in library {
        wrong.extend(
            against_the_layers(&file, &text).iter().map(|it| format!("{file} uses {it}\n")),
        );
    }
    assert!(wrong.is_empty(), "these go against the layers of docs/architecture.md:\n{wrong}");
}

#[test]
fn each_way_of_breaking_the_layers_is_found() {
    for (file, text, wrong) in [
        ("src/gpu/mod.rs", "use crate::render::Renderer;", "render::Renderer"),
        ("src/gpu/mod.rs", "use super::render;", "render"),
        ("src/gpu/post.rs", "use super::super::{plan::Plan, render::{Band}};", "render::Band"),
        ("src/plan/leaf.rs", "fn f() { m!(crate::post::Post::default()) }", "post::Post::default"),
        ("src/wgsl/leaf.rs", "pub(crate) use crate::reference::value;", "reference::value"),
        ("src/cpu/mod.rs", "struct A { a: crate::Range }", "Range"),
        ("src/files/input/raw.rs", "use crate::files::output::Output;", "files::output::Output"),
        ("src/new.rs", "use crate::error::Error;", "error::Error"),
    ] {
        assert_eq!(against_the_layers(file, text), [wrong]);
    }
}

/// The Rust file or folder that does what a shader does, without its extension.
fn twin(shader: &str) -> Option<String> {
    let stem = shader.trim_start_matches("shaders/").trim_end_matches(".wgsl");
    match stem.split('/').next().unwrap() {
        "block" | "chunks" | "constants" | "dimensions" | "dispatch" | "position" | "real"
        | "sphere" | "token" => None,
        alternatives @ ("fade" | "metric") => Some(format!("src/cpu/{alternatives}")),
        "post" => Some(format!("src/{stem}")),
        _ => Some(format!("src/cpu/{stem}")),
    }
}

#[test]
fn a_shader_and_its_twin_share_names() {
    let rust = files("src");
    let mut shared = 0;
    let mut missing = String::new();
    for (shader, text) in files("shaders") {
        let Some(twin) = twin(&shader) else { continue };
        let is_twin =
            |file: &str| file == format!("{twin}.rs") || file.starts_with(&format!("{twin}/"));
        let code: String = rust.iter().filter(|it| is_twin(&it.0)).map(|it| &*it.1).collect();
        let twinned = text.split("// What follows has no twin in Rust.").next().unwrap();
        for name in twinned.lines().filter_map(|line| line.strip_prefix("fn ")?.split('(').next()) {
            shared += 1;
            if !["(", "<"].iter().any(|next| code.contains(&format!("fn {name}{next}"))) {
                missing += &format!("{twin} lacks `{name}` of {shader}\n");
            }
        }
    }
    assert!(missing.is_empty(), "{missing}");
    assert!(shared > 100, "{shared}");
}

#[test]
fn each_basis_opens_with_its_contract() {
    let kinds = noisewright::schema::kinds();
    let has = |kind: &Kind, name: &str| kind.fields.iter().any(|field| field.name == name);
    for kind in kinds.filter(|kind| has(kind, "seed") && has(kind, "amplitude")) {
        let path = format!("shaders/basis/{}.wgsl", kind.name.replace('-', "_"));
        let text = fs::read_to_string(&path).unwrap();
        let opening: String = text.lines().take_while(|line| line.starts_with("//")).collect();
        for part in ["Domain:", "Range:", "Period:", "Cost:"] {
            assert!(opening.contains(part), "{path} does not open with its {part}");
        }
    }
}

/// The lines where a `continuing` block reads a `let` of its own loop.
fn lets_read_late(text: &str) -> Vec<usize> {
    let lines: Vec<&str> = text.lines().collect();
    let words = |line: &str| -> Vec<String> {
        line.split(|it: char| !it.is_alphanumeric() && it != '_').map(String::from).collect()
    };
    let is_late = |&index: &usize| {
        let Some((indent, block)) = lines[index].split_once("continuing {") else { return false };
        let body = lines[..index]
            .iter()
            .rev()
            .map_while(|line| if line.is_empty() { Some("") } else { line.strip_prefix(indent) });
        let mut names = body.filter_map(|line| Some(words(line.strip_prefix("let ")?).remove(0)));
        names.any(|name| words(block).contains(&name))
    };
    (0..lines.len()).filter(is_late).map(|index| index + 1).collect()
}

/// For OpenGL, Direct3D and Metal, naga computes such a value again, from variables that may have
/// changed since. Vulkan gets the right one, so only some adapters would show the mistake.
#[test]
fn no_loop_ends_on_a_let_of_its_own() {
    let wrong = "loop {\n  let old = n;\n  n++;\n  continuing { break if old > 2; }\n}";
    assert_eq!(lets_read_late(wrong), [4]);
    for (shader, text) in files("shaders") {
        assert_eq!(lets_read_late(&text), [0; 0], "lines of {shader}");
    }
}

#[test]
fn a_type_name_has_one_meaning_in_the_library() {
    let mut homes = std::collections::HashMap::new();
    let mut shared = String::new();
    for (file, text) in files("src").into_iter().filter(|it| !it.0.starts_with("src/cli/")) {
        for line in text.lines() {
            let line =
                line.strip_prefix("pub").and_then(|it| it.split_once(' ')).map_or(line, |it| it.1);
            let line = line
                .split_once(") ")
                .filter(|it| it.0.starts_with("crate::"))
                .map_or(line, |it| it.1);
            let Some(("struct" | "enum" | "trait" | "type", rest)) = line.split_once(' ') else {
                continue;
            };
            let name: String = rest.chars().take_while(char::is_ascii_alphanumeric).collect();
            if let Some(other) = homes.insert(name.clone(), file.clone()) {
                shared += &format!("`{name}` is in {other} and {file}\n");
            }
        }
    }
    assert!(shared.is_empty(), "{shared}");
    assert!(homes.len() > 200, "{}", homes.len());
}
