//! Every format, read back by a decoder that shares no code with its writer here.

use std::path::Path;

use exr::prelude::read_first_flat_layer_from_file;
use noisewright::{
    Compression, Format, Heightmap, Noise, Output, Picture, Post, Recipe, Region, Renderer, Sample,
};

use crate::common::{fast, largest_difference, mean, with};
use crate::post::bytes;

pub fn output(change: impl FnOnce(&mut Output)) -> Output {
    let mut output = Output::default();
    change(&mut output);
    output
}

/// The pixels of a file's largest level, as little-endian bytes.
pub fn read(path: &Path) -> Vec<u8> {
    let file = std::fs::read(path).unwrap();
    match Format::of(path).unwrap() {
        Format::Png => {
            // The decoder skips the zlib checksum, so the stream is inflated apart as well.
            let (mut rest, mut stream) = (&file[8..], Vec::new());
            while !rest.is_empty() {
                let length = u32::from_be_bytes(rest[..4].try_into().unwrap()) as usize;
                stream.extend(rest[8..8 + length].iter().filter(|_| &rest[4..8] == b"IDAT"));
                rest = &rest[12 + length..];
            }
            std::io::copy(&mut flate2::read::ZlibDecoder::new(&stream[..]), &mut std::io::sink())
                .unwrap();
            image::load_from_memory(&file).unwrap().into_bytes()
        }
        Format::Tiff => {
            let tiff = tiff_reader::TiffFile::open(path).unwrap();
            let page = |page: &tiff_reader::Ifd| {
                let [width, height] = [page.width(), page.height()].map(|side| side as usize);
                tiff.read_window_bytes_from_ifd(page, 0, 0, height, width).unwrap()
            };
            tiff.ifds().iter().flat_map(page).collect()
        }
        Format::Exr => {
            let layer = read_first_flat_layer_from_file(path).unwrap().layer_data;
            let channel = |name: &str| layer.channel_data.list.iter().find(|it| it.name.eq(name));
            let channels: Vec<_> =
                ["Y", "R", "G", "B", "A"].into_iter().filter_map(channel).collect();
            let samples = (0..layer.size.area())
                .flat_map(|i| channels.iter().map(move |it| it.sample_data.value_by_flat_index(i)));
            samples
                .flat_map(|sample| match sample {
                    exr::prelude::Sample::F16(half) => half.to_le_bytes().to_vec(),
                    other => other.to_f32().to_le_bytes().to_vec(),
                })
                .collect()
        }
        Format::Npy => file[10 + usize::from(file[8])..].into(),
        Format::Ktx2 | Format::Dds => levels(path).remove(0),
        _ => file,
    }
}

/// Each mip level, with its faces or slices one after another.
pub fn levels(path: &Path) -> Vec<Vec<u8>> {
    let file = std::fs::read(path).unwrap();
    if Format::of(path).unwrap() == Format::Ktx2 {
        return ktx2::Reader::new(&file).unwrap().levels().map(|level| level.data.into()).collect();
    }
    assert_eq!(&file[80..92], b"\x04\0\0\0DX10\0\0\0\0", "only the DXGI format describes a pixel");
    let dds = ddsfile::Dds::read(&file[..]).unwrap();
    let (mut rest, mut levels) =
        (&dds.data[..], vec![Vec::new(); dds.get_num_mipmap_levels() as usize]);
    for _ in 0..if dds.header.caps2.contains(ddsfile::Caps2::CUBEMAP) { 6 } else { 1 } {
        for (index, level) in levels.iter_mut().enumerate() {
            let [width, height, depth] = [dds.get_width(), dds.get_height(), dds.get_depth()]
                .map(|side| (side >> index).max(1));
            let format = dds.get_format().unwrap();
            let rows = height.div_ceil(format.get_pitch_height()) * depth;
            level.extend(
                rest.split_off(..(format.get_pitch(width).unwrap() * rows) as usize).unwrap(),
            );
        }
    }
    assert!(rest.is_empty());
    levels
}

#[test]
fn every_format_holds_the_pictures_values() {
    use Sample::{F16, F32, U8, U16};
    let (folder, grey) =
        (tempfile::tempdir().unwrap(), Recipe::from(Noise::perlin().frequency(3.3)));
    let mut packed = grey.clone();
    packed.outputs.extend([Noise::value(), Noise::simplex(), Noise::worley()]);
    let looks = [grey.clone(), with(&grey, &["colors=fire"]), packed];
    let formats: [(&str, &[Sample], &[usize]); 8] = [
        ("png", &[U8, U16], &[0, 1, 2]),
        ("tif", &[U8, U16, F32], &[0, 1, 2]),
        ("exr", &[F16, F32], &[0, 1, 2]),
        ("npy", &[F32], &[0, 1, 2]),
        ("raw", &[U16], &[0]),
        ("r32", &[F32], &[0, 2]),
        ("ktx2", &[U8, U16, F32], &[0, 2]),
        ("dds", &[U8, U16, F32], &[0, 2]),
    ];
    for (extension, samples, which) in formats {
        for (&sample, recipe) in samples
            .iter()
            .flat_map(|sample| which.iter().map(move |&it| (sample, it)))
            .map(|(s, it)| (s, &looks[it]))
        {
            for width in [1, 63, 65, 257] {
                let (picture, path) = (
                    Renderer::cpu().picture(recipe, &Region::new(width, 19)).unwrap(),
                    folder.path().join(format!("a.{extension}")),
                );
                picture
                    .save_with(&path, &output(|it| it.depth = Some(8 * sample.bytes() as u32)))
                    .unwrap();
                assert!(
                    read(&path) == bytes(&picture, sample),
                    "{extension} {sample:?} {width} x{}",
                    picture.channels()
                );
            }
        }
    }
}

#[test]
fn integers_are_the_nearest_levels_on_every_back_end() {
    let folder = tempfile::tempdir().unwrap();
    for (renderer, width) in fast().iter().flat_map(|it| [1, 63, 65, 257].map(|width| (it, width)))
    {
        let picture = renderer
            .picture(with(Noise::perlin(), &["range=-1,1"]), &Region::new(width, 5))
            .unwrap();
        picture.save(folder.path().join("a.r16")).unwrap();
        let levels: Vec<f32> = read(&folder.path().join("a.r16"))
            .as_chunks()
            .0
            .iter()
            .map(|&it| u16::from_le_bytes(it).into())
            .collect();
        let expected: Vec<f32> =
            picture.values().unwrap().iter().map(|value| (value + 1.0) / 2.0 * 65535.0).collect();
        assert!(largest_difference(&levels, &expected) < 0.52);
    }
}

#[test]
fn every_compression_is_lossless_and_repeatable() {
    let folder = tempfile::tempdir().unwrap();
    let picture =
        Renderer::cpu().picture(Noise::perlin().fbm().max(0.0), &Region::new(1500, 3000)).unwrap();
    for (name, sample, compression) in [Compression::None, Compression::Fast, Compression::Balanced]
        .into_iter()
        .map(|it| ("a.png", Sample::U16, it))
        .chain([("a.exr", Sample::F16, Compression::Best)])
    {
        let (path, options) = (
            folder.path().join(name),
            output(|it| (it.depth, it.compression) = (Some(16), Some(compression))),
        );
        picture.save_with(&path, &options).unwrap();
        assert!(read(&path) == bytes(&picture, sample), "{compression}");
        if compression == Compression::Fast {
            let first = std::fs::read(&path).unwrap();
            picture
                .on(&Renderer::cpu().threads(5).unwrap())
                .unwrap()
                .save_with(&path, &options)
                .unwrap();
            assert!(std::fs::read(&path).unwrap() == first);
        }
    }
}

#[test]
fn volumes_and_cubes_keep_their_shape() {
    let folder = tempfile::tempdir().unwrap();
    let save = |region: &Region, name: &str| {
        let picture = Renderer::cpu().picture(Noise::perlin(), region).unwrap();
        picture.save_with(folder.path().join(name), &output(|it| it.depth = Some(32))).unwrap();
        assert!(read(&folder.path().join(name)) == bytes(&picture, Sample::F32), "{name}");
        std::fs::read(folder.path().join(name)).unwrap()
    };
    let (volume, cube) = (Region::volume(9, 5, 7), Region::cube(6));
    assert!(String::from_utf8_lossy(&save(&volume, "a.npy")).contains("'shape': (7, 5, 9)"));
    save(&volume, "a.tiff");
    save(&cube, "a.exr");
    let header = |region: &Region| ktx2::Reader::new(save(region, "a.ktx2")).unwrap().header();
    assert_eq!(
        [
            header(&volume).pixel_depth,
            header(&volume).level_count,
            header(&cube).pixel_depth,
            header(&cube).face_count
        ],
        [7, 4, 0, 6]
    );
    for region in [volume, cube] {
        save(&region, "a.ktx2");
        save(&region, "a.dds");
        let [ktx2, dds] = ["a.ktx2", "a.dds"].map(|name| levels(&folder.path().join(name)));
        let means: Vec<f64> =
            ktx2.iter().map(|level| mean(&bytemuck::pod_collect_to_vec(level))).collect();
        assert!(ktx2 == dds && means.iter().all(|it| (it - means[0]).abs() < 1e-6));
    }
}

#[test]
fn mips_average_light_and_keep_normals_unit() {
    let folder = tempfile::tempdir().unwrap();
    let save = |recipe: Recipe| {
        Renderer::cpu()
            .picture(recipe, &Region::new(64, 64))
            .unwrap()
            .save(folder.path().join("a.ktx2"))
            .unwrap();
        let format = ktx2::Reader::new(std::fs::read(folder.path().join("a.ktx2")).unwrap())
            .unwrap()
            .header()
            .format;
        (format.unwrap(), levels(&folder.path().join("a.ktx2")))
    };
    let (format, levels) = save(with(Noise::checkerboard().frequency(64.0), &["colors=grey"]));
    // Half the light is 188 in sRGB, not 128.
    assert!(
        format == ktx2::Format::R8G8B8A8_SRGB
            && levels.len() == 7
            && levels[1..].iter().all(|level| level[..4] == [188, 188, 188, 255])
    );
    let (format, levels) =
        save(with(Noise::perlin().fbm(), &["normals=opengl", "normal-strength=4"]));
    let length = |pixel: &[u8]| {
        pixel[..3].iter().map(|&it| (f32::from(it) / 127.5 - 1.0).powi(2)).sum::<f32>().sqrt()
    };
    assert!(
        format == ktx2::Format::R8G8B8A8_UNORM
            && levels.concat().chunks(4).all(|pixel| (length(pixel) - 1.0).abs() < 0.01)
    );
}

#[test]
fn pictures_carry_their_recipe() {
    let folder = tempfile::tempdir().unwrap();
    let recipe = with(Noise::worley().named("größe").fbm(), &["seed=7", "colors=viridis"]);
    let picture = Renderer::cpu()
        .picture(recipe, &Region::new(20, 10).origin([1e9, -0.1, 3.0]).step(0.3))
        .unwrap();
    for name in ["a.png", "a.exr"] {
        picture.save(folder.path().join(name)).unwrap();
        let found = Recipe::from_picture(folder.path().join(name)).unwrap();
        assert!(
            Renderer::cpu().picture(&found, &found.region().unwrap()).unwrap().values().unwrap()
                == picture.values().unwrap()
        );
    }
}

fn reopened(path: &Path, size: Option<[u32; 2]>) -> Picture {
    Renderer::cpu().process(Heightmap::open(path, size).unwrap(), &Post::default()).unwrap()
}

#[test]
fn heightmaps_keep_their_bits_and_truncated_ones_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let picture = Renderer::cpu().picture(Noise::perlin(), &Region::new(33, 20)).unwrap();
    for (name, sample) in [
        ("a.png", Sample::U16),
        ("a.tiff", Sample::U16),
        ("a.r16", Sample::U16),
        ("a.exr", Sample::F32),
        ("a.npy", Sample::F32),
        ("a.r32", Sample::F32),
    ] {
        let (path, copy) = (
            folder.path().join(name),
            folder.path().join(if sample == Sample::U16 { "b.png" } else { "b.tiff" }),
        );
        picture.save_with(&path, &output(|it| it.depth = Some(8 * sample.bytes() as u32))).unwrap();
        reopened(&path, Some([33, 20])).save(&copy).unwrap();
        assert!(read(&copy) == bytes(&picture, sample), "{name}");

        let whole = std::fs::read(&path).unwrap();
        for length in [0, 20, whole.len() / 2] {
            std::fs::write(&path, &whole[..length]).unwrap();
            let error = Heightmap::open(&path, None).unwrap_err();
            assert!(error.is_bad_input() && error.to_string().contains(name), "{error}");
        }
    }
}

#[test]
fn grey_is_read_however_a_png_stores_it() {
    use png::ColorType::{Grayscale, GrayscaleAlpha, Indexed, Rgb, Rgba};
    let path = tempfile::tempdir().map(|folder| (folder.path().join("a.png"), folder)).unwrap();
    let open = |color: png::ColorType, pixels: &[u8]| {
        let mut encoder = png::Encoder::new(std::fs::File::create(&path.0).unwrap(), 2, 1);
        encoder.set_color(color);
        if color == Indexed {
            encoder.set_palette(&[255, 255, 255, 51, 51, 51][..]);
        }
        encoder.write_header().unwrap().write_image_data(pixels).unwrap();
        Heightmap::open(&path.0, None)
    };
    let files: [(_, &[u8]); 5] = [
        (Grayscale, &[51, 255]),
        (GrayscaleAlpha, &[51, 9, 255, 1]),
        (Indexed, &[1, 0]),
        (Rgb, &[51, 51, 51, 255, 255, 255]),
        (Rgba, &[51, 51, 51, 1, 255, 255, 255, 2]),
    ];
    files
        .into_iter()
        .for_each(|(color, pixels)| assert_eq!(open(color, pixels).unwrap().heights(), [0.2, 1.0]));
    assert!(
        open(Rgb, &[0, 0, 0, 255, 0, 0])
            .unwrap_err()
            .to_string()
            .contains("x = 1, y = 0 is not grey")
    );
}

#[test]
fn exr_colours_are_premultiplied_and_packed_channels_are_not() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.exr");
    let mut packed = Recipe::from(Noise::perlin());
    packed.outputs = (0..4).map(|seed| Noise::value().seed(seed)).collect();
    for (recipe, is_color) in
        [(with(Noise::perlin(), &["colors=#ff804000,#fff"]), true), (packed, false)]
    {
        let picture = Renderer::cpu().picture(recipe, &Region::new(20, 9)).unwrap();
        let straight = picture.values().unwrap();
        let factor = |at: usize| if is_color && at % 4 < 3 { straight[at | 3] } else { 1.0 };
        let expected: Vec<f32> = (0..straight.len()).map(|at| straight[at] * factor(at)).collect();
        picture.save(&path).unwrap();
        assert!(bytemuck::pod_collect_to_vec::<u8, f32>(&read(&path)) == expected);
        picture.save_with(&path, &output(|it| it.depth = Some(16))).unwrap();
        let halves = bytemuck::pod_collect_to_vec::<u8, half::f16>(&read(&path));
        let halves: Vec<f32> = halves.into_iter().map(f32::from).collect();
        assert!(largest_difference(&halves, &expected) < 1e-3);
    }
}

#[test]
fn a_flipped_ktx2_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.ktx2");
    for (region, flip, expected) in [
        (Region::new(5, 3), true, Some(&b"ru\0"[..])),
        (Region::volume(5, 3, 2), true, Some(b"rui\0")),
        (Region::new(5, 3), false, None),
    ] {
        let picture = Renderer::cpu().picture(Noise::perlin(), &region).unwrap();
        picture.save_with(&path, &output(|it| it.flip_y = flip)).unwrap();
        let reader = ktx2::Reader::new(std::fs::read(&path).unwrap()).unwrap();
        let entry = reader.key_value_data().find(|entry| entry.0 == "KTXorientation");
        assert_eq!(entry.map(|entry| entry.1), expected);
        assert_eq!(read(&path)[if flip { 10..15 } else { 0..5 }], bytes(&picture, Sample::U8)[..5]);
    }
}
