//! Formulas mean what tables would, however people type them, and their mistakes are pointed at.

use noisewright::{Error, Noise, Program, Recipe, Region, Renderer};

use crate::common::{render, with};
use crate::shell::{Outcome, Shell};

fn value(formula: &str) -> f64 {
    let noise = Noise::parse(formula).unwrap_or_else(|error| panic!("{formula}: {error}"));
    noise.compile(2).unwrap().reference(&[3.0, 5.0]).unwrap()[0]
}

fn mistake(formula: &str) -> String {
    Noise::parse(formula).and_then(|noise| noise.compile(2)).expect_err(formula).to_string()
}

pub fn recipe(body: &str) -> Result<Recipe, Error> {
    Recipe::parse(&format!("version = 1\n{body}"), "r.toml")
}

fn run(shell: &Shell, arguments: &[&str]) -> Outcome {
    Outcome::of(shell.command(env!("CARGO_BIN_EXE_noisewright")).args(arguments).spawn().unwrap())
}

const CAVES: &str = r#"output = "min(ground, tunnels)"
dimensions = 3

[params]
scale = 1
roughness = { default = 24, min = 0, max = 60, help = "How far overhangs reach." }

[functions]
"worm(n)" = "abs(perlin(frequency = 0.013 * scale, seed = n))"

[nodes]
land = "remap(fbm(perlin(frequency = 0.002), octaves = 7), to = [40, 160])"
ground = "drop-dimension(land, axis = y) - y + roughness * fbm(perlin(frequency = 0.017))"
tunnels = "(max(worm(7), worm(8)) - 0.045)*60  # Two sheets meet in a line."
"#;

#[test]
fn operators_bind_as_in_mathematics() {
    for (formula, expected) in [
        ("1 + x * y", 16.0),
        ("(1 + x) * y", 20.0),
        ("y - x - 1", 1.0),
        ("x-y", -2.0),
        ("30 / x / y", 2.0),
        ("-x ^ 2", -9.0),
        ("-2 ^ 2", -4.0),
        ("2 ^ x ^ 2", 512.0),
        ("2 ^ -1", 0.5),
        ("y % x * 2", 4.0),
        ("x + 3 > y", 1.0),
        ("y < x", 0.0),
        ("(x < 3) + (x > 3)", 0.0),
        ("cos(pi) + sin(0) + pow(x, 2) + lerp(0, y, 0.2)", 9.0),
        ("log(exp(x))", 3.0),
        ("atan2(y, 0) / pi", 0.5),
        ("mix(t = 0.5, b = y, a = x)", 4.0),
    ] {
        assert!((value(formula) - expected).abs() < 1e-12, "{formula} is {}", value(formula));
    }
}

#[test]
fn formulas_as_people_type_them_work() {
    let plain = "fbm(worley(frequency = 0.5, output = f2-f1), octaves = 3) ^ 2 * 1 - 0.001";
    for typed in [
        "fbm(worley(frequency=.5,output=f2-f1,),octaves=3,)**2*1.-1e-3",
        "FBM(Worley(Frequency = 0.5, Output = 'F2-F1'), OCTAVES = 3) ^ 2 * 1 - 1E-3",
        "fbm(\r\n\tworley(frequency = 0.5, output = “f2-f1”), # cracks\r\n\toctaves = 3\r\n) ^ 2 × 1 − 0.001\r\n",
        "\u{FEFF}fbm(source = worley(frequency = 1 / 2, output = \"f2-f1\"),\u{A0}octaves = 3) ^ 2 * +1 – 1e−3",
    ] {
        assert_eq!(value(typed), value(plain), "{typed}");
    }
    assert_eq!(value("smooth_min(x, y, 4)"), value("smooth-min(x, y, 4)"));
}

#[test]
fn other_habits_get_advice() {
    for (formula, words) in [
        ("2x", "write `2 * x`"),
        ("2(x + 1)", "write `*`"),
        ("perlim()", "did you mean `perlin`?"),
        ("perlin", "write `perlin()`"),
        ("perlin(freq = 2)", "frequency"),
        ("perlin(x * 4, y * 4)", "reads the position by itself"),
        ("perlin(4)", "frequency = "),
        ("perlin(frequency: 4)", "write `frequency =`"),
        ("perlin(frequency = 0,5)", "decimal point"),
        ("perlin(frequency = x)", "only numbers and parameters"),
        ("perlin().fbm()", "no methods"),
        ("smoothstep(0.2, 0.8, x)", "source first"),
        ("x >= 1", "1 - (a < b)"),
        ("x > 0 ? 1 : 2", "mix("),
        ("max(x, y, 1)", "one argument too many"),
        ("fbm(perlin()", "needs a `)`"),
        ("x +", "ends where"),
        ("", "empty"),
        ("x²", "`^`"),
    ] {
        assert!(mistake(formula).contains(words), "{formula}: {}", mistake(formula));
    }
}

#[test]
fn a_formula_in_the_wrong_quotes_gets_advice() {
    for (body, words) in [
        ("output = fbm(perlin())", "goes in quotes"),
        ("output = \"fbm(perlin(),\n  octaves = 3)\"", "goes in three"),
        ("output = \"worley(output = \"edge\")\"", "a choice bare"),
        ("[functions]\nf(n) = \"n\"", "key goes in quotes"),
    ] {
        let error = recipe(body).unwrap_err().to_string();
        assert!(error.contains(words), "{body}: {error}");
    }
}

#[test]
fn a_hyphen_joins_only_a_known_name() {
    let body = "output = 'a-b - b-a'\n[nodes]\na = '1'\nb = '10'\na-b = '100'\nx = '7'";
    assert_eq!(recipe(body).unwrap().compile(2).unwrap().sample(&[0.0; 2]).unwrap(), 89.0);
    let shadowed = with(recipe(body).unwrap(), &["output=x + y"]);
    assert_eq!(shadowed.compile(2).unwrap().sample(&[1.0, 2.0]).unwrap(), 9.0);
}

#[test]
fn formulas_and_tables_read_one_another() {
    let mixed = "output = 'hills * 2'\n[params]\nsize = 3\n[nodes.hills]\ntype = 'fbm'\n\
                 source = 'perlin(frequency = size)'\noctaves = 'size + 1'";
    let built = Noise::perlin().frequency(3.0).fbm().octaves(4) * 2.0;
    let region = Region::new(9, 7);
    assert_eq!(render(recipe(mixed).unwrap(), &region), render(built, &region));
}

#[test]
fn a_mistake_has_its_line_column_and_caret() {
    let shell = Shell::new();
    let body = "version = 1\r\noutput = 'a'\r\n[nodes]\r\nhills = 'x'\r\na = \"\"\"\r\nfbm(perlin())\r\n  + hils\"\"\"\r\n";
    shell.write("r.toml", body);
    let errors = shell.run("info r.toml", b"").errors;
    assert!(errors.starts_with("error: r.toml:7:5: ") && errors.contains("`hills`?"), "{errors}");
    let lines: Vec<&str> = errors.lines().collect();
    let shown = lines.iter().position(|line| line.contains("+ hils")).expect(&errors);
    assert_eq!(lines[shown].find("hils"), lines[shown + 1].find('^'), "{errors}");

    // A mistake that only compiling finds keeps its place, also after an override.
    shell.write(
        "r.toml",
        "version = 1\ntileable = true\noutput = '1 + rotate(perlin(), angle = 10)'",
    );
    let errors = shell.run("info r.toml --set seed=1", b"").errors;
    assert!(errors.starts_with("error: r.toml:3:"), "{errors}");
}

#[test]
fn what_would_not_end_is_refused_on_a_small_stack() {
    let chain =
        |count: usize, line: &dyn Fn(usize) -> String| (1..count).map(line).collect::<String>();
    let doubling = chain(60, &|n| format!("'f{n}(a)' = 'f{0}(a) + f{0}(a + 1)'\n", n - 1));
    let constant = chain(60, &|n| format!("'f{n}(a)' = 'f{0}(f{0}(a))'\n", n - 1));
    let calls = chain(250, &|n| {
        format!("'f{n}(a)' = '{}f{}(a){}'\n", "abs(".repeat(60), n - 1, ")".repeat(60))
    });
    let names = chain(2000, &|n| format!("n{n} = 'n{} + 1'\n", n - 1));
    let functions = |count: usize, lines: &str| {
        format!("output = 'f{count}(1)'\n[functions]\n'f0(a)' = 'a'\n{lines}")
    };
    let cases = [
        (format!("output = '{}x{}'", "(".repeat(9999), ")".repeat(9999)), "nests at most 64"),
        (format!("output = '{}x'", "-".repeat(9999)), "nests at most 64"),
        (format!("output = '{}x'", "x^".repeat(9999)), "nests at most 64"),
        (format!("output = '{}x'", "x+".repeat(40_000)), "at most 65536 bytes"),
        (format!("output = '{}x'", "x+".repeat(30_000)), "deep"),
        (functions(1, "'f1(a)' = 'g(a)'\n'g(a)' = 'f1(a)'"), "cannot call itself"),
        (functions(59, &doubling), "more than 100000 parts"),
        (functions(59, &constant), "more than 100000 parts"),
        (functions(249, &calls), "deep"),
        (format!("output = 'n1999'\n[nodes]\nn0 = 'x'\n{names}"), "deep"),
        ("output = 'a'\n[nodes]\na = 'b + 1'\nb = 'abs(a)'".into(), "a -> b -> a"),
    ];
    let refuse = move || {
        for (body, words) in cases {
            let error = recipe(&body).and_then(|it| it.compile(2)).expect_err(words).to_string();
            assert!(error.contains(words) && error.len() < 400, "{words}: {error}");
        }
    };
    // The stack of a main thread on Windows.
    std::thread::Builder::new().stack_size(1 << 20).spawn(refuse).unwrap().join().unwrap();
}

#[test]
fn files_and_pictures_keep_formulas_as_they_were_written() {
    let shell = Shell::new();
    shell.write("r.toml", format!("version = 1\n{CAVES}"));
    let written: toml::Table = CAVES.parse().unwrap();
    for name in ["a.toml", "a.png", "a.exr"] {
        let command = if name == "a.toml" { "recipe" } else { "render" };
        shell.ok(&format!("{command} r.toml --size 8 --set roughness=30 -o {name}"));
        let saved: toml::Table = shell.ok(&format!("recipe {name}")).parse().unwrap();
        for key in ["output", "functions", "nodes"] {
            assert_eq!(saved[key], written[key], "{name}");
        }
        let mut params = written["params"].clone();
        params["roughness"]["default"] = 30.into();
        assert_eq!(saved["params"], params, "{name}");
    }
}

#[test]
fn a_field_is_set_inside_its_formula() {
    let changed =
        with(recipe(CAVES).unwrap(), &["land.octaves=3", "land.from=0,1", "ground.gain=0.4"]);
    let saved = changed.to_toml().unwrap();
    assert!(saved.contains("octaves = 3), to = [40, 160], from = [0, 1])"), "{saved}");
    assert!(saved.contains("fbm(perlin(frequency = 0.017), gain = 0.4)"), "{saved}");
    let error = recipe("nodes.a = 'perlin() + value()'").unwrap().set("a.seed", "1").unwrap_err();
    assert!(error.to_string().contains("several calls"), "{error}");
}

#[test]
fn the_command_takes_a_formula_and_parameters() {
    let shell = Shell::new();
    shell.ok("render --noise -fbm(perlin(frequency=4))*2 --size 9x7 -o a.r32");
    let built = Noise::perlin().frequency(4.0).fbm() * -1.0 * 2.0;
    assert_eq!(
        shell.pixels("a.r32"),
        bytemuck::cast_slice::<f32, u8>(&render(built, &Region::new(9, 7)))
    );
    shell.ok("render --size 8 -o mask.png");
    assert_eq!(run(&shell, &["info", "--noise", "image(file = 'mask.png') * x"]).status, Some(0));
    shell.run("render --noise image(file=mask.png) -o mask.png", b"").assert(2, "would replace");
    shell.run("info perlin()", b"").assert(2, "after --noise");
    shell.run("info rock --noise x", b"").assert(2, "--noise describes");

    shell.write("r.toml", format!("version = 1\n{CAVES}"));
    let info = shell.ok("info r.toml --set params.scale=2");
    assert!(
        info.contains("scale = 2") && info.contains("24 (0 to 60)  How far overhangs"),
        "{info}"
    );
    shell.run("info r.toml --set roughness=61", b"").assert(2, "0 to 60");
    shell.run("info r.toml --set rougness=1", b"").assert(2, "`roughness`?");
}

#[test]
fn a_parameter_gives_the_values_of_an_override_and_keeps_the_range() {
    let region = Region::new(24, 16);
    for (name, _) in Recipe::presets() {
        let recipe = Recipe::preset(name).unwrap();
        let program = recipe.compile(2).unwrap();
        for param in recipe.params() {
            for value in [param.min.unwrap(), param.max.unwrap()] {
                let changed = program.with_param(&param.name, value).unwrap();
                let set = with(&recipe, &[&format!("{}={value}", param.name)]);
                let values = |program| Renderer::cpu().render(program, &region).unwrap();
                assert_eq!(values(&changed), values(&set.compile(2).unwrap()), "{name} {param:?}");
                assert_eq!(changed.estimated(), program.estimated());
                let picture = Renderer::cpu().picture(&set, &Region::new(16, 16)).unwrap();
                assert!(
                    set.maps.iter().all(|map| picture.map(&map.name).is_ok()),
                    "{name} {param:?}"
                );
            }
            assert!(program.with_param(&param.name, param.max.unwrap() + 1.0).is_err());
            assert!(program.with_param(&param.name, f64::NAN).is_err());
        }
    }
}

#[test]
fn a_parameter_compiles_nothing_and_fills_a_texture_as_an_override_does() {
    use noisewright::wgpu::{TextureFormat, TextureUsages};

    use crate::device::{submit, texels, texture};
    let body = "output = 'warp(hills, amount = p) * p + worley(jitter = p / 2, seed = floor(4 * p)) + x ^ p'\n\
                range = [-2, 2]\nrelief = 0.1\nparams.p = 0.3\n\
                nodes.hills = 'fbm(perlin(frequency = 1 + p), gain = p / 2, octaves = 2 + p)'\n\
                [maps]\nexact.normals = 'opengl'\nsteps = { normals = 'opengl', normals-from = 'pixels' }\n\
                open.output = 'surface(layer = slope) / 90 + p * hills'";
    let (ground, region) = (recipe(body).unwrap(), Region::new(16, 16));
    let maps = ["exact", "steps", "open"].map(|name| ground.map(name).unwrap());
    for (gpu, recipe) in crate::common::gpus()
        .iter()
        .flat_map(|gpu| maps.iter().chain([&ground]).map(move |it| (gpu, it)))
    {
        let generator = noisewright::Generator::new(gpu.device()).unwrap();
        let target = texture(
            gpu,
            TextureFormat::Rgba32Float,
            region.size(),
            false,
            1,
            TextureUsages::COPY_DST,
        );
        let filled = |program: Program| {
            submit(gpu, |it| generator.fill_texture(it, &program, &region, &target).unwrap());
            texels(gpu, &target, 0)
        };
        let program = recipe.compile(2).unwrap();
        let counts = [0.3, 0.0, 0.5, 0.9, 1.0, 2.0].map(|value| {
            let changed = filled(program.with_param("p", value).unwrap());
            assert_eq!(
                changed,
                filled(with(recipe, &[&format!("p={value}")]).compile(2).unwrap()),
                "{value}"
            );
            generator.compiled()
        });
        assert_eq!(counts, [counts[0]; 6], "{:?}", recipe.map);
    }
}
