//! Exported shaders, run by wgpu and by Chromium.

use noisewright::{Language, Noise, Renderer, Shader, ShaderOptions, wgpu};

use crate::catalogue;
use crate::chromium::visit;
use crate::common::{Case, coordinates, each, gpus, largest_difference, with};
use crate::device::{bind_group, buffer, compute, floats, submit};
use crate::shell::Shell;

const POINTS: usize = 64;

/// A tiled form of each basis that has one.
pub fn tiled() -> Vec<Case> {
    let tile = |case: Case| {
        Case::new(format!("tiled {}", case.name), with(case.recipe, &["period=1,2,1,1"]), 2)
    };
    catalogue::bases().into_iter().map(tile).filter(|case| case.recipe.compile(2).is_ok()).collect()
}

fn cases() -> Vec<Case> {
    let tables = [catalogue::lattices().split_off(5), catalogue::images()].concat();
    [
        catalogue::bases(),
        catalogue::presets(),
        tiled(),
        tables,
        catalogue::lites(),
        catalogue::deep_lites(),
    ]
    .concat()
}

pub fn export(case: &Case, change: impl FnOnce(&mut ShaderOptions)) -> Shader {
    let mut options = ShaderOptions::default();
    options.binding = [0, 2];
    options.raw = true;
    change(&mut options);
    case.program().shader(&options).unwrap()
}

/// Positions as a shader gets them, four floats each, and the same as the reference gets them.
pub fn points(dimensions: usize) -> (Vec<f32>, Vec<f64>) {
    let padded: Vec<f32> = coordinates(4 * POINTS, 1.0).iter().map(|&it| it as f32).collect();
    (
        padded.clone(),
        padded
            .chunks(4)
            .flat_map(|point| point[..dimensions].iter().map(|&it| f64::from(it)))
            .collect(),
    )
}

/// A compute shader that stores `call`, an expression of `p`, for each point.
fn harness(source: &str, call: &str, dimensions: usize) -> String {
    format!(
        "{source}
        @group(0) @binding(0) var<storage, read> points: array<vec4f>;
        @group(0) @binding(1) var<storage, read_write> results: array<f32>;
        @compute @workgroup_size({POINTS}) fn main(@builtin(local_invocation_index) i: u32) {{
            let p = points[i].{};
            results[i] = {call};
        }}",
        &"xyzw"[..dimensions]
    )
}

fn run(shader: &Shader, call: &str, dimensions: usize) -> Vec<f32> {
    let gpu = &gpus()[0];
    let (input, out) =
        (buffer(gpu, bytemuck::cast_slice(&points(dimensions).0)), buffer(gpu, &[0; 4 * POINTS]));
    let table = shader.table.as_ref().map(|table| buffer(gpu, table));
    let resources =
        [&input, &out].into_iter().chain(&table).map(wgpu::Buffer::as_entire_binding).collect();
    compute(gpu, &harness(&shader.source, call, dimensions), resources, [1; 3]);
    floats(gpu, &out)
}

pub fn compare(case: &Case, who: &str, got: &[f32]) {
    let expected =
        Renderer::reference().sample(&case.program(), &points(case.recipe.dimensions).1).unwrap();
    case.compare(&case.program(), who, &expected, got, 1);
}

#[test]
fn wgsl_matches_the_reference() {
    each(cases(), |case| {
        let shader = export(case, |_| {});
        let has_table = ["wavelet", "image"].iter().any(|node| case.name.contains(node));
        assert_eq!(shader.source.contains("@binding"), has_table);
        compare(case, "wgpu", &run(&shader, "noise(p)", case.recipe.dimensions));
    });
}

#[test]
fn a_shader_gives_the_heights_that_a_picture_has() {
    for settings in [
        &["sea-level=0.2", "flatten-sea=true"][..],
        &["invert=true", "sea-level=-0.1"],
        &["normalize=true", "range=-0.3,0.5", "invert=true"],
    ] {
        let case = Case::new("finished", with(Noise::perlin().fbm(), settings), 2);
        let picture = Renderer::reference().picture(&case.recipe, &noisewright::Region::new(8, 8));
        let expected = picture.unwrap().sample(2, &points(2).1).unwrap();
        let got = run(&export(&case, |it| it.raw = false), "noise(p)", 2);
        assert!(largest_difference(&got, &expected) < 1e-4, "{settings:?}");
    }
}

#[test]
fn two_graphs_share_a_module_and_one_has_its_gradient() {
    let [a, b] = [Noise::perlin().fbm().warp(0.3), Noise::perlin().seed(1)]
        .map(|noise| Case::new("graph", noise, 2));
    let mut shader = export(&a, |it| (it.prefix, it.gradient) = ("a_".into(), true));
    shader.source += &export(&b, |it| it.prefix = "b_".into()).source;
    compare(&a, "first", &run(&shader, "a_noise_gradient(p).value", 2));
    compare(&b, "second", &run(&shader, "b_noise(p)", 2));
    let slopes: Vec<f32> = Renderer::reference()
        .gradients(&a.program(), &points(2).1)
        .unwrap()
        .into_iter()
        .skip(2)
        .step_by(3)
        .collect();
    assert!(largest_difference(&run(&shader, "a_noise_gradient(p).gradient.y", 2), &slopes) < 0.05);
    assert!(!shader.source.contains("worley") && !shader.source.contains("simplex"));
}

#[test]
fn wgsl_runs_in_vertex_and_fragment_stages() {
    let (gpu, case) = (&gpus()[0], Case::new("stages", Noise::simplex().fbm(), 2));
    let source = export(&case, |_| {}).source
        + "struct Out { @builtin(position) at: vec4f, @location(0) @interpolate(flat) value: f32 }
        @vertex fn vertex() -> Out { return Out(vec4(0.0, 0.0, 0.0, 1.0), noise(vec2(0.25, 0.125))); }
        @group(0) @binding(0) var<storage, read_write> results: array<f32>;
        @fragment fn fragment(in: Out) -> @location(0) vec4f { results[0] = in.value; results[1] = noise(in.at.xy); return vec4(0.0); }";
    let (device, format) = (gpu.device(), wgpu::TextureFormat::Rgba8Unorm);
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(source.into()),
    });
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(format.into())],
        }),
        primitive: wgpu::PrimitiveState {
            topology: wgpu::PrimitiveTopology::PointList,
            ..Default::default()
        },
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });
    let view = crate::device::texture(
        gpu,
        format,
        [1; 3],
        false,
        1,
        wgpu::TextureUsages::RENDER_ATTACHMENT,
    )
    .create_view(&Default::default());
    let out = buffer(gpu, &[0; 8]);
    submit(gpu, |encoder| {
        let color_attachments = &[Some(wgpu::RenderPassColorAttachment {
            view: &view,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        })];
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments,
            ..Default::default()
        });
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(
            0,
            &bind_group(gpu, &pipeline.get_bind_group_layout(0), vec![out.as_entire_binding()]),
            &[],
        );
        pass.draw(0..1, 0..1);
    });
    let expected = Renderer::reference().sample(&case.program(), &[0.25, 0.125, 0.5, 0.5]).unwrap();
    case.compare(&case.program(), "stages", &expected, &floats(gpu, &out), 1);
}

#[test]
fn every_graph_translates() {
    each([catalogue::everything(), catalogue::presets()].concat(), |case| {
        let program = case.program();
        for (language, signature) in [
            (Language::Glsl, "float noise(vec"),
            (Language::GlslEs, "float noise(vec"),
            (Language::Hlsl, "float noise_(float"),
            (Language::Msl, "float noise("),
        ] {
            let mut options = ShaderOptions::default();
            (options.language, options.gradient, options.raw) = (language, true, true);
            let source = program.shader(&options).unwrap().source;
            assert!(source.contains(signature) && !source.contains("main("), "{language}");
        }
    });
}

#[test]
#[ignore = "needs chromium"]
fn chromium_computes_the_same() {
    let job = |case: &Case| {
        let shader = export(case, |_| {});
        let table: Option<Vec<u32>> =
            shader.table.map(|table| bytemuck::pod_collect_to_vec(&table));
        serde_json::json!({ "code": harness(&shader.source, "noise(p)", case.recipe.dimensions), "table": table })
    };
    let input = serde_json::json!({ "points": points(2).0, "jobs": cases().iter().map(job).collect::<Vec<_>>() });
    let results: Vec<Vec<f32>> = visit(include_str!("../data/webgpu.html"), &input);
    assert_eq!(results.len(), cases().len());
    cases().iter().zip(&results).for_each(|(case, got)| compare(case, "Chromium", got));
}

#[test]
#[ignore = "needs chromium"]
fn webgl_2_computes_the_same() {
    let cases = [
        cases(),
        catalogue::gabors(),
        catalogue::nodes(),
        catalogue::derivatives(),
        catalogue::gullies(),
        catalogue::worleys(),
        catalogue::fractals(),
    ]
    .concat();
    let job = |case: &Case| {
        let shader = export(case, |it| it.language = Language::GlslEs);
        let table: Option<Vec<u32>> =
            shader.table.map(|table| bytemuck::pod_collect_to_vec(&table));
        let axes = &"xyzw"[..case.recipe.dimensions];
        serde_json::json!({ "code": shader.source, "axes": axes, "table": table })
    };
    let input = serde_json::json!({ "points": points(2).0, "jobs": cases.iter().map(job).collect::<Vec<_>>() });
    let results: Vec<Vec<f32>> = visit(include_str!("../browser/webgl.html"), &input);
    assert_eq!(results.len(), cases.len());
    cases.iter().zip(&results).for_each(|(case, got)| compare(case, "WebGL 2", got));
}

#[test]
fn the_code_opens_with_what_it_is_and_what_made_it() {
    let case = Case::new("header", Noise::perlin(), 3);
    let command = "noisewright shader 'a\nb\u{2028}c' \\";
    for language in ["wgsl", "glsl", "glsl-es", "hlsl", "msl"] {
        let source = export(&case, |it| {
            (it.language, it.command) = (language.parse().unwrap(), Some(command.into()))
        })
        .source;
        let header: Vec<&str> = source.lines().take_while(|line| !line.is_empty()).collect();
        assert!(header.iter().all(|line| line.starts_with("// ")), "{header:?}");
        assert!(
            header[0].contains("3D noise") && header[0].ends_with("returns -1 to 1."),
            "{header:?}"
        );
        assert!(header[2].contains("2^-24"));
        assert_eq!(header[3..], [r"// Made by `noisewright shader 'a\nb\u{2028}c' \`."]);
    }
}

#[test]
fn shaders_and_recipes_are_written_to_files() {
    let shell = Shell::new();
    let read = |name: &str| std::fs::read_to_string(shell.0.path().join(name)).unwrap();
    assert_eq!(shell.ok("recipe marble -o a.toml"), "");
    assert_eq!(read("a.toml"), shell.ok("recipe marble"));
    for (name, flags) in
        [("a.txt", ""), ("a.GLSL", " --language glsl"), ("a.metal", " --language msl")]
    {
        assert_eq!(shell.ok(&format!("shader a.toml -o {name} --seed 3")), "");
        let command = format!("shader a.toml --seed 3{flags}");
        assert!(read(name).contains(&format!("// Made by `noisewright {command}`.")));
        assert_eq!(read(name), shell.ok(&command));
    }
    shell.ok("shader --language glsl-es --output=b.glsl");
    assert_eq!(read("b.glsl"), shell.ok("shader --language glsl-es -o -"));

    shell.run("recipe marble -o a.png", b"").assert(2, "`render` writes pictures");
    shell
        .run("shader a.toml --language wgsl -o ./a.toml", b"")
        .assert(2, "would replace the input");
    shell.run("shader --basis wavelet --table t -o t", b"").assert(2, "the same file");
    shell.run("shader --basis wavelet --table t -o no/a.wgsl", b"").assert(1, "no/a.wgsl");
    shell.run("shader --prefix 1 -o a.txt", b"").assert(2, "prefix");
    assert!(read("a.txt").contains("fn noise(") && !shell.0.path().join("t").exists());
}

#[test]
fn a_games_simplex_noise_is_right_when_exported() {
    let case = Case::new("simplex", Noise::simplex().frequency(0.01), 2);
    let far: Vec<f64> = points(2).1.iter().map(|it| it * 256.0).collect();
    let expected = Renderer::reference().sample(&case.program(), &far).unwrap();
    let got = run(&export(&case, |_| {}), "noise(p * 256.0)", 2);
    assert!(largest_difference(&expected, &got) < 1e-4);
}

/// WGSL allows a quotient or a root to be a few bits off, and software drivers never are.
#[test]
fn multiples_and_squares_are_exact_on_a_driver_that_rounds_badly() {
    let whole = |axis: &str, most: f64| {
        let scaled = Noise::of("coordinate").set("axis", axis).abs() * most + 1.0;
        Noise::of("floor").set("source", scaled)
    };
    let [n, m] = [whole("x", 2000.0), whole("y", 90.0)];
    let of_product = |kind: &str| Noise::of(kind).set("a", &n * &m).set("b", &m);
    let noises = [
        of_product("divide"),
        of_product("modulo"),
        Noise::of("sqrt").set("source", &n * &n),
        Noise::of("power").set("a", &n * &n).set("b", 0.5),
        (&n * 41.0).terrace(41.0, 0.0),
    ];
    for error in ["0.99999976", "1.00000024"] {
        let rough = |text: &str| {
            text.replace(" / ", &format!(" * {error} / "))
                .replace("sqrt(", &format!("{error} * sqrt("))
        };
        for (index, noise) in noises.iter().enumerate() {
            let case = Case::new("whole", noise, 2);
            let mut shader = export(&case, |_| {});
            assert_ne!(rough(&shader.source), shader.source);
            shader.source = rough(&shader.source);
            let expected = Renderer::reference().sample(&case.program(), &points(2).1).unwrap();
            assert_eq!(run(&shader, "noise(p)", 2), expected, "case {index}, off by {error}");
        }
        // A plain division does show the error.
        let shader = export(&Case::new("whole", &n, 2), |_| {});
        let divided = run(&shader, &rough("noise(p) * 41.0 / 41.0"), 2);
        assert_ne!(divided, run(&shader, "noise(p)", 2));
    }
}
