//! Block-compressed textures, and mips that keep a cut-out's coverage.

use std::path::Path;
use std::process::Command;

use block_compression::decode::decompress_blocks_as_rgba8;
use block_compression::{BC7Settings, CompressionVariant as Variant};
use ddsfile::DxgiFormat;

use crate::formats::levels;
use crate::shell::Shell;

const MATERIALS: [&str; 6] =
    ["rock", "cobblestones", "planks", "bark", "brick-wall", "rusted-metal"];
const BC7: Variant = Variant::BC7(BC7Settings::alpha_basic());

/// The peak signal-to-noise ratio of the first channels of RGBA pixels, in decibels.
fn psnr(expected: &[u8], got: &[u8], channels: usize) -> f64 {
    assert_eq!(expected.len(), got.len());
    let pairs = expected.iter().zip(got).enumerate().filter(|(index, _)| index % 4 < channels);
    let squares: Vec<f64> = pairs.map(|(_, (&a, &b))| f64::from(a.abs_diff(b)).powi(2)).collect();
    10.0 * (255.0 * 255.0 * squares.len() as f64 / squares.iter().sum::<f64>()).log10()
}

fn rgba(path: &Path) -> Vec<u8> {
    image::open(path).unwrap().into_rgba8().into_raw()
}

/// One slice's blocks as RGBA pixels, without the padding.
fn decoded(variant: Variant, [width, height]: [u32; 2], blocks: &[u8]) -> Vec<u8> {
    let [across, down] = [width, height].map(|side| side.next_multiple_of(4));
    let mut pixels = vec![0; 4 * (across * down) as usize];
    decompress_blocks_as_rgba8(variant, across, down, blocks, &mut pixels);
    let rows = pixels.chunks(4 * across as usize).take(height as usize);
    rows.flat_map(|row| &row[..4 * width as usize]).copied().collect()
}

/// Has Pillow turn each DDS file of a folder into a PNG, with `.png` after its name.
fn convert_with_pillow(shell: &Shell) {
    let script = "import glob, PIL.Image; [PIL.Image.open(it).save(it + '.png') for it in glob.glob('*.dds')]";
    let packages = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/python");
    let status = Command::new("python3")
        .args(["-c", script])
        .env("PYTHONPATH", packages)
        .current_dir(&shell.0)
        .status();
    assert!(status.unwrap().success(), "install Pillow as .ci/run does");
}

#[test]
#[ignore = "needs Python and Pillow"]
fn pillow_decodes_the_materials_above_35_decibels() {
    for (material, backend) in MATERIALS.into_iter().zip(["cpu", "gpu"].into_iter().cycle()) {
        let shell = Shell::new();
        let render = format!("render {material} --size 512 --backend {backend}");
        shell.ok(&format!("{render} --depth 8 -o {{map}}.png"));
        shell.ok(&format!("{render} --compress auto -o {{map}}.dds"));
        convert_with_pillow(&shell);
        for (map, channels) in [("albedo", 3), ("normal", 2), ("orm", 3), ("height", 1)] {
            let [expected, got] =
                ["png", "dds.png"].map(|it| rgba(&shell.0.path().join(format!("{map}.{it}"))));
            let decibels = psnr(&expected, &got, channels);
            println!("{material}, {map}: {decibels:.1} dB");
            assert!(decibels > 35.0, "{material}, {map}: {decibels}");
        }
    }
}

#[test]
#[ignore = "needs Python and Pillow"]
fn pillow_decodes_every_format() {
    let shell = Shell::new();
    let render = "render --octaves 3 --size 128x64 --range -1,1";
    shell.ok(&format!("{render} -o grey.png"));
    let formats = ["bc1", "bc4", "bc6h", "bc7"];
    formats.iter().for_each(|it| drop(shell.ok(&format!("{render} --compress {it} -o {it}.dds"))));
    convert_with_pillow(&shell);
    for format in formats {
        let [expected, got] =
            ["grey.png", &format!("{format}.dds.png")].map(|it| rgba(&shell.0.path().join(it)));
        let decibels = psnr(&expected, &got, 4);
        println!("{format}: {decibels:.1} dB");
        assert!(decibels > 35.0, "{format}: {decibels}");
    }
}

#[test]
fn auto_suits_each_map_and_marks_only_colours_as_srgb() {
    use {DxgiFormat as D, ktx2::Format as K};
    let shell = Shell::new();
    for extension in ["dds", "ktx2"] {
        shell.ok(&format!("render rock --size 32 --compress auto -o {{map}}.{extension}"));
    }
    for (map, in_dds, in_ktx2) in [
        ("albedo", D::BC7_UNorm_sRGB, K::BC7_SRGB_BLOCK),
        ("normal", D::BC5_UNorm, K::BC5_UNORM_BLOCK),
        ("orm", D::BC7_UNorm, K::BC7_UNORM_BLOCK),
        ("height", D::BC4_UNorm, K::BC4_UNORM_BLOCK),
    ] {
        let [dds, ktx2] = ["dds", "ktx2"].map(|it| shell.0.path().join(format!("{map}.{it}")));
        assert_eq!(levels(&dds), levels(&ktx2));
        let [dds, ktx2] = [dds, ktx2].map(|path| std::fs::read(path).unwrap());
        assert_eq!(ddsfile::Dds::read(&dds[..]).unwrap().get_dxgi_format(), Some(in_dds));
        let header = ktx2::Reader::new(&ktx2).unwrap().header();
        assert_eq!((header.format, header.level_count, header.type_size), (Some(in_ktx2), 6, 1));
    }
}

#[test]
fn every_mip_of_every_kind_of_texture_holds_its_pixels() {
    let shell = Shell::new();
    let colors = "--frequency 1.3 --colors #20406000,#6080a0ff";
    for (flags, size, is_volume) in [
        ("--size 260x36", [260, 36, 1], false),
        ("--size 12x20 --flip-y --backend gpu", [12, 20, 1], false),
        ("--size 20x12x5", [20, 12, 5], true),
        ("--size 12 --projection cube", [12, 12, 6], false),
    ] {
        for extension in ["dds", "ktx2"] {
            shell.ok(&format!("render {colors} {flags} -o plain.{extension}"));
            shell.ok(&format!("render {colors} {flags} --compress bc7 -o small.{extension}"));
            let [plain, small] = ["plain", "small"]
                .map(|it| levels(&shell.0.path().join(format!("{it}.{extension}"))));
            assert_eq!(plain.len(), small.len());
            for (level, (plain, small)) in plain.iter().zip(&small).enumerate() {
                let [width, height, depth] = size.map(|side: u32| (side >> level).max(1));
                let slices =
                    small.chunks(small.len() / if is_volume { depth } else { size[2] } as usize);
                let got: Vec<u8> =
                    slices.flat_map(|blocks| decoded(BC7, [width, height], blocks)).collect();
                assert!(
                    psnr(plain, &got, 4) > 38.0,
                    "{flags}, level {level}: {}",
                    psnr(plain, &got, 4)
                );
            }
        }
    }
}

#[test]
fn tiles_and_threads_change_no_block() {
    let shell = Shell::new();
    let render = "render marble --size 64x200 --compress bc1 --no-mips";
    shell.ok(&format!("{render} --threads 1 -o one.dds"));
    shell.ok(&format!("{render} --threads 3 --split 100 -o part{{x}}_{{y}}.dds"));
    assert!(
        shell.pixels("one.dds")
            == [shell.pixels("part0_0.dds"), shell.pixels("part0_1.dds")].concat()
    );
}

#[test]
fn what_cannot_be_compressed_is_refused_with_its_remedy() {
    let shell = Shell::new();
    for (line, remedy) in [
        ("--compress auto --size 30x17 -o a.dds", "32x20"),
        ("--compress auto --size 64 --split 30 -o a{x}_{y}.dds", "32x32"),
        ("--compress auto --size 70x64 --split 32 -o a{x}_{y}.dds", "8x32"),
        ("--compress bc7 --size 8 -o a.png", ".ktx2"),
        ("--compress bc7 --size 8 --depth 16 -o a.dds", "leave out depth"),
        ("--compress bc3 --size 8 -o a.dds", "bc7"),
        ("--compress bc5 --size 8 -o a.dds", "use bc4"),
        ("--compress bc6h --size 64 -o a.dds", "--range"),
        ("--compress bc1 --size 8 --colors #00000000,#ffffffff -o a.dds", "use bc7"),
        ("rock --compress bc4 --size 8 -o {map}.dds", "auto"),
        ("--compression best --size 8 -o a.dds", "compress"),
        ("--alpha-cutoff 0.5 --size 8 -o a.dds", "colours with alpha"),
        ("--alpha-cutoff 0.5 --size 8 -o a.png", "ktx2"),
    ] {
        shell.run(&format!("render {line}"), b"").assert(2, remedy);
        assert_eq!(shell.files(), [""; 0], "{line}");
    }
}

#[test]
fn a_cut_out_keeps_its_coverage_in_every_mip() {
    let shell = Shell::new();
    let render = "render --frequency 40 --size 256 --range 0,0.6 --colors #00800000,#008000ff";
    let coverages = |flags: &str| -> Vec<f64> {
        shell.ok(&format!("{render} {flags} -o a.ktx2"));
        let share = |(level, bytes): (usize, Vec<u8>)| {
            let pixels =
                if flags.contains("bc7") { decoded(BC7, [256 >> level; 2], &bytes) } else { bytes };
            pixels.chunks(4).filter(|pixel| pixel[3] >= 128).count() as f64
                / (pixels.len() / 4) as f64
        };
        levels(&shell.0.path().join("a.ktx2")).into_iter().enumerate().take(6).map(share).collect()
    };
    let plain = coverages("");
    assert!(plain[0] > 0.1 && plain[4] < plain[0] / 10.0, "{plain:?}");
    for flags in ["--alpha-cutoff 0.5", "--alpha-cutoff 0.5 --compress bc7"] {
        let kept = coverages(flags);
        assert!(kept.iter().all(|share| (share - plain[0]).abs() < 0.02), "{flags}: {kept:?}");
    }
}
