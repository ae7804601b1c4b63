//! Input past a limit is refused before it is worked on, and input below one works.

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use noisewright::{Input, Language, Noise, Recipe, Region, Renderer, ShaderOptions, Stage};

use crate::common::{Case, gpus};
use crate::heightmaps::{assert_refused, open};
use crate::shell::Shell;

#[test]
fn inline_nodes_nest_eighty_deep() {
    let nested = |depth: usize| {
        let opening = "{ type = 'abs', source = ".repeat(depth - 1);
        let text = format!(
            "version = 1\noutput = {opening}{{ type = 'perlin' }}{}",
            "}".repeat(depth - 1)
        );
        Recipe::parse(&text, "a.toml")
    };
    assert_eq!(nested(80).unwrap().nodes().unwrap().len(), 80);
    let error = nested(81).unwrap_err().to_string();
    assert!(error.starts_with("a.toml:2: tables and lists can be nested 80 deep"), "{error}");
}

#[test]
fn a_shader_takes_120_fractals_inside_one_another() {
    let nested = |depth| (0..depth).fold(Noise::perlin(), |inner, _| inner.fbm().octaves(1));
    let gpu = [Renderer::from(gpus()[0].clone())];
    let mut options = ShaderOptions::default();
    options.language = Language::Glsl;
    nested(120).compile(2).unwrap().shader(&options).unwrap();
    Case::new("nested", nested(120), 2).check(&gpu, &[Region::new(4, 4)]);
    let mixed = (0..9).fold(Noise::perlin(), |inner, level| inner.fbm().octaves(1 + level % 2));
    Case::new("mixed", mixed, 2).check(&gpu, &[Region::new(9, 7)]);

    let program = nested(121).compile(2).unwrap();
    let region = Region::new(4, 4);
    for error in
        [program.shader(&options).unwrap_err(), gpu[0].render(&program, &region).unwrap_err()]
    {
        assert!(error.is_bad_input() && error.to_string().contains("at most 120"), "{error}");
    }
    Renderer::cpu().render(&program, &region).unwrap();
}

#[test]
fn progress_says_when_a_kernel_is_compiled() {
    let stages = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&stages);
    let renderer = Renderer::from(gpus()[0].clone()).watch(move |progress| {
        seen.lock().unwrap().push(progress.stage);
        ControlFlow::Continue(())
    });
    let program = Noise::value().compile(2).unwrap();
    (0..2).for_each(|_| drop(renderer.render(&program, &Region::new(8, 8)).unwrap()));
    let stages = stages.lock().unwrap();
    let compiling = stages.iter().position(|it| *it == Stage::Compiling).unwrap();
    assert_eq!(stages[compiling + 1], Stage::Rendering);
}

/// A PNG of one pixel, with a chunk that ends in a zlib stream of 65 MiB.
fn png_with(kind: &[u8; 4], start: &[u8]) -> Vec<u8> {
    let mut stream = flate2::write::ZlibEncoder::new(start.to_vec(), flate2::Compression::fast());
    (0..65).for_each(|_| stream.write_all(&vec![b' '; 1 << 20]).unwrap());
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, 1, 1).write_header().unwrap();
    writer.write_chunk(png::chunk::ChunkType(*kind), &stream.finish().unwrap()).unwrap();
    writer.write_image_data(&[0]).unwrap();
    drop(writer);
    file
}

#[test]
fn a_png_cannot_inflate_without_end() {
    let shell = Shell::new();
    shell.write("profile.png", png_with(b"iCCP", b"name\0\0"));
    shell.run("process profile.png -o a.png", b"").assert(2, "colour profile has more than");
    shell.write("recipe.png", png_with(b"iTXt", b"noisewright\0\x01\0\0\0"));
    shell.run("recipe recipe.png", b"").assert(2, "1048576 bytes");
}

#[test]
fn a_small_picture_cannot_declare_gigabytes() {
    let side = 16384u16.to_le_bytes();
    let tga = [&[0, 0, 11, 0, 0, 0, 0, 0, 0, 0, 0, 0], &side[..], &side, &[8, 0]].concat();
    let tags: [[u32; 2]; 7] =
        [[256, 16384], [257, 16384], [258, 8], [259, 1], [262, 1], [273, 0], [279, 0]];
    let mut tiff = b"II*\0\x08\0\0\0\x07\0".to_vec();
    for [tag, value] in tags {
        let kind: u32 = if matches!(tag, 258..=262) { 3 } else { 4 };
        tiff.extend([tag | kind << 16, 1, value].iter().flat_map(|it| it.to_le_bytes()));
    }
    tiff.extend([0; 4]);
    let exr = crate::pictures::exr_with([0, 0], [0, 0, 16384, 16384]);
    for (name, file) in
        [("a.tga", tga), ("a.tif", tiff), ("a.exr", exr), ("a.pgm", b"P5 16384 16384 255 ".into())]
    {
        assert_refused(open(name, &file, &Input::default()), "the most for a file of");
    }
}

#[test]
fn a_recipes_maps_share_one_budget_for_images() {
    let shell = Shell::new();
    let mut text = "version = 1\nsize = 4\nnodes.a.type = 'perlin'\n".to_owned();
    // Each spelling is another image, of 2^24 pixels.
    shell.write("a.r8", vec![0; 1 << 24]);
    for index in 0..9 {
        let file = "./".repeat(index) + "a.r8";
        text += &format!("maps.m{index}.output = {{ type = 'image', file = '{file}' }}\n");
    }
    shell.write("a.toml", text);
    shell.run("render a.toml -o {map}.png", b"").assert(2, "more than 134217728 pixels");
    assert_eq!(shell.files(), ["a.r8", "a.toml"]);
}

#[test]
fn godots_files_have_limits() {
    let shell = Shell::new();
    let texture = "[gd_resource type=\"NoiseTexture2D\"]\n[sub_resource type=\"FastNoiseLite\" id=\"n\"]\n\
                   [resource]\nnoise = SubResource(\"n\")\n";
    for (text, words) in [
        (format!("{texture}width = 20000\nheight = 20000"), "at most 134217728 samples"),
        (format!("{texture}width = 1048576\nheight = 1\nseamless = true"), "skirts included"),
        (format!("[gd_resource type=\"{}\"]\n[resource]", "x".repeat(300)), "at most 256 bytes"),
        (format!("{texture}{}", "[resource]\n".repeat(1 << 20)), "more than 1048576 resources"),
    ] {
        shell.write("a.tres", text);
        shell.run("render a.tres -o a.png", b"").assert(2, words);
    }
    assert_eq!(shell.files(), ["a.tres"]);
}

#[test]
fn an_atlas_has_few_spare_cells() {
    let shell = Shell::new();
    shell
        .run("render --size 64 --frames 2 --atlas 256x256 -o a.png", b"")
        .assert(2, "at most 256 cells");
    shell.ok("render --size 4 --frames 2 --atlas 16x16 -o a.png");
    assert_eq!(shell.pixels("a.png").len(), 64 * 64);
}
