//! Ordinary pictures as inputs, and the fine print of the formats that are written.

use std::io::Cursor;

use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, IntegerBounds, WritableImage};
use image::{DynamicImage, ImageFormat};
use noisewright::{Input, Warning};

use crate::common::largest_difference;
use crate::heightmaps::{assert_heights, assert_refused, input, npy, open};
use crate::shell::Shell;

const GREYS: [u8; 6] = [0, 51, 102, 153, 204, 255];
const SHARES: [f32; 6] = [0.0, 0.2, 0.4, 0.6, 0.8, 1.0];

fn encoded(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    picture.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn channel(name: &str) -> Input {
    input(|it| it.channel = Some(name.into()))
}

#[test]
fn ordinary_pictures_are_read_and_a_grey_one_has_every_colour() {
    let grey = DynamicImage::from(image::GrayImage::from_raw(3, 2, GREYS.into()).unwrap());
    for name in ["a.tga", "a.bmp", "a.webp", "a.gif", "a.pgm", "a.png"] {
        let file = match ImageFormat::from_path(name).unwrap() {
            ImageFormat::Gif => encoded(grey.to_rgb8(), ImageFormat::Gif),
            format => encoded(grey.clone(), format),
        };
        assert_heights(open(name, &file, &Input::default()), &SHARES);
        for wanted in ["red", "blue", "luminance"] {
            assert_heights(open(name, &file, &channel(wanted)), &SHARES);
        }
        assert_refused(open(name, &file[..file.len() / 3], &Input::default()), name);
    }
    // Its first bytes tell what it is.
    assert_heights(open("a.png", &encoded(grey, ImageFormat::WebP), &Input::default()), &SHARES);
}

#[test]
fn luminance_weighs_red_green_and_blue() {
    let primaries = image::RgbImage::from_raw(3, 1, vec![255, 0, 0, 0, 255, 0, 0, 0, 255]).unwrap();
    let planes = ["R", "G", "B"].into_iter().enumerate().map(|(index, name)| {
        AnyChannel::new(name, FlatSamples::F32((0..3).map(|x| f32::from(x == index)).collect()))
    });
    let mut exr = Cursor::new(Vec::new());
    Image::from_channels((3, 1), AnyChannels::sort(planes.collect()))
        .write()
        .to_buffered(&mut exr)
        .unwrap();
    for (name, file) in
        [("a.png", encoded(primaries, ImageFormat::Png)), ("a.exr", exr.into_inner())]
    {
        let map = open(name, &file, &channel("Luminance")).unwrap();
        assert!(largest_difference(map.heights(), &[0.2126, 0.7152, 0.0722]) < 1e-6, "{name}");
    }
}

#[test]
fn a_png_is_turned_as_its_exif_says() {
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, 3, 2).write_header().unwrap();
    // One tag, the orientation, which is a quarter turn clockwise.
    let exif = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    writer.write_chunk(png::chunk::eXIf, exif).unwrap();
    writer.write_image_data(&GREYS).unwrap();
    drop(writer);
    assert_heights(
        open("a.png", &file, &Input::default()),
        &[3, 0, 4, 1, 5, 2].map(|it| SHARES[it]),
    );
}

/// An EXR of 3 x 2 samples from 1 to 6, at a place in a display window of this corner and size.
pub fn exr_with([x, y]: [i32; 2], [left, top, width, height]: [i32; 4]) -> Vec<u8> {
    let samples = FlatSamples::F32(vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    let mut image = Image::from_channels(
        (3, 2),
        AnyChannels::sort([AnyChannel::new("Y", samples)].into_iter().collect()),
    );
    image.layer_data.attributes.layer_position = (x, y).into();
    image.attributes.display_window =
        IntegerBounds::new((left, top), (width as usize, height as usize));
    let mut file = Cursor::new(Vec::new());
    image.write().to_buffered(&mut file).unwrap();
    file.into_inner()
}

#[test]
fn an_exr_is_its_display_window() {
    let read = |at, display| open("a.exr", &exr_with(at, display), &channel("red"));
    assert_heights(read([-1, 4], [0, 5, 2, 1]), &[5.0, 6.0]);
    let padded = read([12, 1], [10, 0, 6, 4]).unwrap();
    assert_eq!((padded.size(), &padded.heights()[14..17]), ([6, 4], &[4.0, 5.0, 6.0][..]));
    assert!(matches!(padded.warnings(), [Warning::Voids { voids: 18, .. }]));
    assert_refused(read([9, 0], [0, 0, 4, 4]), "outside its display window");
}

#[test]
fn an_exrs_unknown_compression_is_named() {
    let mut file = exr_with([0, 0], [0, 0, 3, 2]);
    let attribute = b"compression\0compression\0\x01\0\0\0";
    let at =
        file.windows(attribute.len()).position(|it| it == attribute).unwrap() + attribute.len();
    for (number, name) in [(10, "HTJ2K"), (11, "HTJ2K"), (13, "ZSTD")] {
        file[at] = number;
        assert_refused(
            open("a.exr", &file, &Input::default()),
            &format!("{name}: save it with ZIP"),
        );
    }
}

#[test]
fn a_fortran_array_may_have_channels() {
    let by_column = [0, 3, 1, 4, 2, 5].map(|it| GREYS[it]);
    let file = npy("|u1", "2, 3, 3", true, &[[9; 6], by_column, [7; 6]].concat());
    assert_heights(open("a.npy", &file, &channel("green")), &SHARES);
}

const PACKED: &str =
    "version = 1\nsize = 8\noutput = ['a', 'a', 'a', 'a']\nnodes.a.type = 'perlin'";
const CLEAR: &str = "--size 8 --colors #f000,#f00f";

#[test]
fn a_tiff_has_alpha_only_if_it_is_a_colour_and_its_pages_start_at_even_offsets() {
    let shell = Shell::new();
    shell.write("packed.toml", PACKED);
    let decoder = |line: &str| {
        shell.ok(&format!("render {line} -o a.tif"));
        let file = std::fs::read(shell.0.path().join("a.tif")).unwrap();
        tiff::decoder::Decoder::new(Cursor::new(file)).unwrap()
    };
    for (line, meaning) in [(CLEAR, 2), ("packed.toml", 0)] {
        assert_eq!(decoder(line).get_tag_u32(tiff::tags::Tag::ExtraSamples).unwrap(), meaning);
    }
    shell.ok("process a.tif --channel alpha -o fourth.png");
    let mut pages = decoder("--size 15x7x3 --depth 8");
    for page in 0..3 {
        assert_eq!(pages.ifd_pointer().unwrap().0 % 2, 0);
        assert_eq!(pages.next_image().is_ok(), page < 2);
    }
}

#[test]
fn a_dds_declares_its_depth_and_alpha_and_a_ktx2_its_writer() {
    let shell = Shell::new();
    shell.write("packed.toml", PACKED);
    let file = |line: &str, name: &str| {
        shell.ok(&format!("render {line} -o {name}"));
        std::fs::read(shell.0.path().join(name)).unwrap()
    };
    let word = |file: &[u8], at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap());
    let volume = file("--size 8x8x1", "a.dds");
    assert_eq!([word(&volume, 8) & 0x80_0000, word(&volume, 24)], [0x80_0000, 1]);
    for (line, mode) in
        [("--size 8", 0), ("--size 8 --colors sky", 0), ("packed.toml", 0), (CLEAR, 1)]
    {
        assert_eq!(word(&file(line, "a.dds"), 144), mode, "{line}");
    }
    let texture = file("--size 8 --flip-y", "a.ktx2");
    let reader = ktx2::Reader::new(&texture).unwrap();
    let keys: Vec<&str> = reader.key_value_data().map(|it| it.0).collect();
    assert_eq!(keys, ["KTXorientation", "KTXwriter"]);
    // One pixel has no smaller level.
    assert_eq!(file("--size 1", "a.dds").len(), 149);
}
