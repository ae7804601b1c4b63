//! Heightmaps as other tools save them. Each test writes its own files.

use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, WritableImage};
use noisewright::{ByteOrder, HeightEncoding, Heightmap, Input, Warning};

use crate::common::largest_difference;
use crate::shell::Shell;

pub const SIDE: usize = 32;

/// Whole metres from about 100 to 500, with no symmetry.
pub fn hill() -> Vec<f32> {
    let height =
        |x: f32, y: f32| 100.0 + x + 360.0 * (-(x - 19.0).hypot(y - 12.0).powi(2) / 150.0).exp();
    (0..SIDE * SIDE).map(|i| height((i % SIDE) as f32, (i / SIDE) as f32).round()).collect()
}

pub fn hill_as<T>(store: impl Fn(f32) -> T) -> Vec<T> {
    hill().into_iter().map(store).collect()
}

/// The top left quarter is missing.
pub fn is_void(index: usize) -> bool {
    index % SIDE < 16 && index / SIDE < 16
}

pub fn with_void<T: Copy>(mut samples: Vec<T>, void: T) -> Vec<T> {
    (0..samples.len()).filter(|&index| is_void(index)).for_each(|index| samples[index] = void);
    samples
}

pub fn input(change: impl FnOnce(&mut Input)) -> Input {
    let mut input = Input::default();
    change(&mut input);
    input
}

pub fn open(name: &str, content: &[u8], input: &Input) -> Result<Heightmap, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    Heightmap::open_with(folder.path().join(name), input).map_err(|error| {
        assert!(error.is_bad_input(), "{error}");
        error.to_string()
    })
}

#[track_caller]
pub fn assert_heights(map: Result<Heightmap, String>, expected: &[f32]) {
    let map = map.unwrap();
    assert_eq!((map.heights(), map.warnings()), (expected, &[][..]));
}

#[track_caller]
pub fn assert_refused(map: Result<Heightmap, String>, words: &str) {
    let error = map.unwrap_err();
    assert!(error.contains(words), "{error}");
}

/// The heights are kept, and each void is the mean of its neighbours.
#[track_caller]
pub fn assert_filled(map: Result<Heightmap, String>, expected: &[f32]) {
    let map = map.unwrap();
    assert!(
        matches!(map.warnings(), [Warning::Voids { voids: 256, samples: 1024, .. }]),
        "{:?}",
        map.warnings()
    );
    let at = |x: usize, y: usize| map.heights()[y * SIDE + x];
    for (index, (x, y)) in (0..SIDE * SIDE).map(|index| (index, (index % SIDE, index / SIDE))) {
        if is_void(index) {
            let around = at(x.max(1) - 1, y) + at(x + 1, y) + at(x, y.max(1) - 1) + at(x, y + 1);
            assert!((around / 4.0 / at(x, y) - 1.0).abs() < 1e-3, "{x}, {y}");
        } else {
            assert_eq!(at(x, y), expected[index]);
        }
    }
}

pub fn npy(kind: &str, shape: &str, by_column: bool, data: &[u8]) -> Vec<u8> {
    let order = if by_column { "True" } else { "False" };
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

fn png(color: png::ColorType, key: Option<&[u8]>, pixels: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, SIDE as u32, SIDE as u32);
    encoder.set_color(color);
    key.into_iter().for_each(|key| encoder.set_trns(key));
    encoder.write_header().unwrap().write_image_data(pixels).unwrap();
    file
}

fn exr(channels: &[(&str, Vec<f32>)]) -> Vec<u8> {
    let channels = channels.iter().map(|it| AnyChannel::new(it.0, FlatSamples::F32(it.1.clone())));
    let mut file = std::io::Cursor::new(Vec::new());
    let image = Image::from_channels((SIDE, SIDE), AnyChannels::sort(channels.collect()));
    image.write().to_buffered(&mut file).unwrap();
    file.into_inner()
}

pub fn asc(header: &str, heights: &[f32]) -> String {
    let row = |row: &[f32]| row.iter().map(|it| format!(" {it:.1}")).collect::<String>() + "\n";
    format!("{header}\n{}", heights.chunks(SIDE).map(row).collect::<String>())
}

#[test]
fn a_void_in_a_slope_is_filled_with_that_slope() {
    // Large enough that relaxing alone would not reach its middle, and on odd sides.
    let (width, height) = (801, 603);
    let slope = |index: usize| 0.5 * (index % width) as f32 - 0.25 * (index / width) as f32;
    let is_void = |i: usize| ((i % width) as f32 - 410.0).hypot((i / width) as f32 - 290.0) < 250.0;
    let heights: Vec<f32> =
        (0..width * height).map(|i| if is_void(i) { f32::NAN } else { slope(i) }).collect();
    let file = npy("<f4", "603, 801", false, bytemuck::cast_slice(&heights));
    assert_refused(open("a.npy", &file, &Input::default()), "--nodata NaN");
    let map = open("a.npy", &file, &input(|it| it.nodata = Some(f64::NAN))).unwrap();
    let expected: Vec<f32> = (0..width * height).map(slope).collect();
    let error = largest_difference(map.heights(), &expected);
    assert!(error < 2.0, "{error}, where the slope rises by 280 across the void");
    let bends = map.heights().windows(3).enumerate().filter(|it| it.0 % width < width - 2);
    let bend = bends.map(|(_, it)| (it[0] - 2.0 * it[1] + it[2]).abs()).fold(0.0, f32::max);
    assert!(bend < 0.1, "{bend}");
}

#[test]
fn one_height_fills_a_map_and_none_is_refused() {
    let nodata = input(|it| it.nodata = Some(0.0));
    for (shape, count) in [("1, 9", 9), ("9, 1", 9), ("5, 7", 35)] {
        let mut heights = vec![0i16; count];
        assert_refused(
            open("a.npy", &npy("<i2", shape, false, bytemuck::cast_slice(&heights)), &nodata),
            "every sample",
        );
        heights[count - 1] = 8;
        let map = open("a.npy", &npy("<i2", shape, false, bytemuck::cast_slice(&heights)), &nodata);
        assert_eq!(map.unwrap().heights(), vec![8.0; count]);
    }
}

#[test]
fn a_void_that_no_tag_declares_is_filled_or_asked_about() {
    for (void, is_usual) in [(-32768.0, true), (-9999.0, true), (32767.0, false), (1e20, false)] {
        let heights = with_void(hill(), void);
        let file = npy("<f4", "32, 32", false, bytemuck::cast_slice(&heights));
        let read = |voids: Option<bool>| open("a.npy", &file, &input(|it| it.voids = voids));
        match is_usual {
            true => assert_filled(read(None), &hill()),
            false => assert_refused(read(None), "--voids yes if it marks a void, or --voids no"),
        }
        assert_filled(read(Some(true)), &hill());
        assert_eq!(read(Some(false)).unwrap().heights(), heights);
    }
}

#[test]
fn srtm_tiles_are_big_endian_metres() {
    let file =
        |heights: Vec<i16>| heights.iter().flat_map(|it| it.to_be_bytes()).collect::<Vec<u8>>();
    let heights = hill_as(|it| it as i16);
    assert_heights(open("N00E000.hgt", &file(heights.clone()), &Input::default()), &hill());
    assert_filled(
        open("N00E000.HGT", &file(with_void(heights.clone(), i16::MIN)), &Input::default()),
        &hill(),
    );
    let narrow = file(heights[..16 * SIDE].into());
    assert_refused(open("a.hgt", &narrow, &Input::default()), "--size");
    assert_heights(
        open("a.hgt", &narrow, &input(|it| it.size = Some([32, 16]))),
        &hill()[..16 * SIDE],
    );
}

#[test]
fn esri_grids_read_the_same_in_any_dress() {
    let header = "ncols 32\nnrows 32\nxllcorner 0.5\nyllcorner 0\ncellsize 30\nNODATA_value -1";
    let plain = asc(header, &with_void(hill(), -1.0));
    let wide: Vec<u8> =
        format!("\u{FEFF}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [
        plain.clone(),
        plain.to_uppercase().replace('\n', "\r\n") + "\x1A",
        plain.replace('\n', "\r").replace(' ', "\t"),
        format!("\u{FEFF}\n{}", plain.replace('.', ",").trim_end()),
        plain.replace('\n', " "),
        plain.replace(".0 ", ".0\n"),
        plain.replace("-1.0", "nan").replace("-1", "NaN"),
        asc("NROWS 32\ndx 1\ndy 2\nxllcenter 0\nNCOLS 32", &with_void(hill(), -9999.0)),
    ] {
        assert_filled(open("a.ASC", file.as_bytes(), &Input::default()), &hill());
    }
    assert_filled(open("a.asc", &wide, &Input::default()), &hill());
    assert_heights(open("export.txt", asc(header, &hill()).as_bytes(), &Input::default()), &hill());
    for (file, words) in [
        (plain.clone() + "7", "line 39: there are more heights"),
        (plain.replace("nrows 32", "nrows 33"), "32 heights are missing"),
        (plain.replace("nrows 32", "nrows 3.5"), "nrows"),
        (plain.replace("cellsize", "north:"), "line 5: `north:`"),
        (plain.replacen("-1.0 -1.0", "-1.0 n/a", 1), "line 7: `n/a`"),
        (plain.replace(" 32", " 20000"), "too large"),
        (format!("ncols {}", "1".repeat(100_000)), "too long"),
    ] {
        assert_refused(open("a.asc", file.as_bytes(), &Input::default()), words);
    }
}

#[test]
fn raw_files_are_read_by_their_length_and_byte_order() {
    let none = Input::default();
    let big = input(|it| it.byte_order = Some(ByteOrder::Big));
    let bytes = hill_as(|it| (it / 2.0) as u8);
    let shares: Vec<f32> = bytes.iter().map(|&it| f32::from(it) / 255.0).collect();
    for (name, input) in
        [("a.raw", &none), ("a.R8", &none), ("a.RAW", &input(|it| it.size = Some([32; 2])))]
    {
        assert_heights(open(name, &bytes, input), &shares);
    }

    let shares = hill_as(|it| it * 131.0 / 65535.0);
    let mac = hill_as(|it| (it as u16 * 131).to_be_bytes()).concat();
    let windows = hill_as(|it| (it as u16 * 131).to_le_bytes()).concat();
    assert_heights(open("a.raw", &windows, &none), &shares);
    assert_heights(open("a.raw", &mac, &big), &shares);
    assert_heights(open("a.raw", &mac, &none), &shares);
    assert_eq!(
        open("a.r16", &mac, &input(|it| it.byte_order = Some(ByteOrder::Little)))
            .unwrap()
            .warnings(),
        []
    );
    // Half of it has as many bytes as a square of 8 bits.
    assert_refused(open("a.raw", &windows[..1024], &none), "--size");

    let floats = hill_as(|it| (it / 3.0).to_be_bytes()).concat();
    assert_heights(open("a.r32", &floats, &big), &hill_as(|it| it / 3.0));
    assert_heights(open("a.r32", &floats, &none), &hill_as(|it| it / 3.0));
    assert_refused(open("a.png", &png(png::ColorType::Grayscale, None, &bytes), &big), "no header");
}

#[test]
fn numpy_arrays_are_read_in_any_type_and_order() {
    let none = Input::default();
    let file = npy(">i4", "2L, 3L", true, &[1, 4, 2, 5, 3, -6].map(i32::to_be_bytes).concat());
    assert_eq!(open("a.NPY", &file, &none).unwrap().size(), [3, 2]);
    assert_heights(open("a.npy", &file, &none), &[1.0, 2.0, 3.0, 4.0, 5.0, -6.0]);
    assert_heights(open("a.npy", &npy("|i1", "1, 2", false, &[255, 7]), &none), &[-1.0, 7.0]);
    let rgb = npy("|u1", "2, 1, 3", false, &[0, 51, 0, 0, 255, 0]);
    assert_heights(open("a.npy", &rgb, &input(|it| it.channel = Some("2".into()))), &[0.2, 1.0]);
    assert_refused(open("a.npy", &npy("<c8", "1, 1", false, &[0; 8]), &none), "`<c8`");
    assert_refused(open("a.npy", &npy("<f4", "9, 9, 9", false, &[]), &none), "shape");
}

#[test]
fn map_tiles_need_their_encoding() {
    let metres = hill_as(|it| it - 200.5);
    let packed = |number: f32| <[u8; 3]>::try_from(&(number as u32).to_be_bytes()[1..]).unwrap();
    for (encoding, scale, offset) in
        [(HeightEncoding::Terrarium, 256.0, 32768.0), (HeightEncoding::TerrainRgb, 10.0, 1e4)]
    {
        let pixels: Vec<[u8; 3]> = metres.iter().map(|it| packed((it + offset) * scale)).collect();
        let file = png(png::ColorType::Rgb, None, &pixels.concat());
        let encoded = input(|it| it.encoding = Some(encoding));
        assert_heights(open("a.png", &file, &encoded), &metres);
        for flag in ["--encoding", "--channel"] {
            assert_refused(open("a.png", &file, &Input::default()), flag);
        }
        let greens: Vec<f32> = pixels.iter().map(|it| f32::from(it[1]) / 255.0).collect();
        assert_heights(
            open("a.png", &file, &input(|it| it.channel = Some("Green".into()))),
            &greens,
        );
        assert_refused(
            open("a.png", &file, &input(|it| it.channel = Some("alpha".into()))),
            "red, green, blue",
        );

        let pixels = with_void(pixels.iter().map(|&[r, g, b]| [r, g, b, 255]).collect(), [0; 4]);
        assert_filled(
            open("a.png", &png(png::ColorType::Rgba, None, &pixels.concat()), &encoded),
            &metres,
        );
        assert_refused(open("a.r8", &[0], &encoded), "red, green and blue");
    }
}

#[test]
fn a_pngs_clear_colour_is_a_void_and_its_alpha_is_pointed_out() {
    let greys = with_void(hill_as(|it| (it / 2.0) as u8), 0);
    let shares = hill_as(|it| (it / 2.0).floor() / 255.0);
    assert_filled(
        open("a.png", &png(png::ColorType::Grayscale, Some(&[0, 0]), &greys), &Input::default()),
        &shares,
    );
    let pixels: Vec<u8> = greys.iter().flat_map(|&grey| [grey, grey.min(1) * 255]).collect();
    let file = png(png::ColorType::GrayscaleAlpha, None, &pixels);
    assert_filled(open("a.png", &file, &Input::default()), &shares);

    // Clear pixels that still have heights may be meant either way.
    let whole = shares.iter().map(|share| (share * 255.0).round() as u8);
    let pixels: Vec<u8> =
        whole.zip(&greys).flat_map(|(own, grey)| [own, 255 * grey.min(&1)]).collect();
    let file = png(png::ColorType::GrayscaleAlpha, None, &pixels);
    assert_refused(
        open("a.png", &file, &Input::default()),
        "--voids yes to fill them, or --voids no",
    );
    assert_filled(open("a.png", &file, &input(|it| it.voids = Some(true))), &shares);
    assert_heights(open("a.png", &file, &input(|it| it.voids = Some(false))), &shares);
}

#[test]
fn grey_jpeg_is_read_within_its_loss() {
    let greys = hill_as(|it| (it / 2.0) as u8);
    let shares: Vec<f32> = greys.iter().map(|&it| f32::from(it) / 255.0).collect();
    let rgb: Vec<u8> = greys.iter().flat_map(|&grey| [grey; 3]).collect();
    let upside_down = b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x03\0\0\0\0\0\0";
    for (pixels, color) in
        [(&greys, jpeg_encoder::ColorType::Luma), (&rgb, jpeg_encoder::ColorType::Rgb)]
    {
        let mut file = Vec::new();
        let mut encoder = jpeg_encoder::Encoder::new(&mut file, 95);
        encoder.add_app_segment(1, upside_down.into()).unwrap();
        encoder.encode(pixels, 32, 32, color).unwrap();
        let mut heights = open("a.JPG", &file, &Input::default()).unwrap().heights().to_vec();
        heights.reverse();
        assert!(largest_difference(&heights, &shares) < 0.02);
        assert_refused(open("a.jpeg", &file[..file.len() - 40], &Input::default()), "a.jpeg");
    }
}

#[test]
fn an_exrs_heights_are_never_its_alpha() {
    let none = Input::default();
    let ones = || vec![1.0; SIDE * SIDE];
    let other = || hill_as(|it| -it);
    for channels in [
        vec![("A", ones()), ("height", hill())],
        vec![("Layer.Alpha", other()), ("Layer.value", hill())],
        ["View.Combined.R", "View.Combined.G", "View.Combined.B"]
            .map(|name| (name, hill()))
            .into_iter()
            .chain([("View.Combined.A", ones())])
            .collect(),
        vec![
            ("L.Normal.X", ones()),
            ("L.Normal.Y", ones()),
            ("L.Normal.Z", ones()),
            ("L.depth.z", hill()),
        ],
        vec![("R", hill()), ("G", ones()), ("B", ones())],
    ] {
        assert_heights(open("a.EXR", &exr(&channels), &none), &hill());
    }
    let file = exr(&[("L.Combined.R", other()), ("L.Height.X", hill()), ("L.Mist.Z", ones())]);
    let map = open("a.exr", &file, &none).unwrap();
    assert!(
        map.heights() == hill() && map.warnings()[0].to_string().contains("not `L.Combined.R`")
    );
    let named = |name: &str| open("a.exr", &file, &input(|it| it.channel = Some(name.into())));
    ["l.combined.r", "Combined", "red", "1"]
        .iter()
        .for_each(|name| assert_heights(named(name), &other()));
    assert_refused(named("wetness"), "L.Mist.Z");
}

#[test]
fn low_integers_are_not_lit_until_their_range_is_known() {
    let shell = Shell::new();
    shell.write("a.raw", hill_as(|it| (it as u16).to_le_bytes()).concat());
    for flags in ["--hillshade", "--normals opengl", "--erode thermal", "--colors terrain"] {
        let line = format!("process a.raw {flags} -o a.png");
        shell.run(&line, b"").assert(2, "--range measured for the first, or --range 0,1");
        assert_eq!(shell.warnings(&format!("{line} --range measured")), "");
        assert_eq!(shell.warnings(&format!("{line} --range 0,1")), "");
    }
    // Our own file leaves no doubt.
    shell.ok("render --size 32 --depth 16 --range -1,30 -o low.png");
    assert_eq!(shell.warnings("process low.png --hillshade -o a.png"), "");
}

#[test]
fn the_command_has_a_flag_for_all_that_a_file_cannot_say() {
    let shell = Shell::new();
    shell.write("a.raw", with_void(hill_as(|it| (it as u16).to_be_bytes()), [0; 2]).concat());
    let line = "process a.raw --byte-order BIG --nodata 0 -o a.r32";
    let warnings = shell.warnings(line);
    assert!(
        warnings.contains("256 of the 1024") && warnings.contains("--range measured"),
        "{warnings}"
    );
    assert_eq!(
        bytemuck::pod_collect_to_vec::<u8, f32>(&shell.pixels("a.r32"))[1023],
        hill()[1023] / 65535.0
    );
    assert_eq!(shell.warnings(&format!("{line} --range measured")).lines().count(), 1);

    shell.write("a.png", png(png::ColorType::Rgb, None, &[128, 3, 128].repeat(1024)));
    for (flags, height) in [("--encoding Terrarium", 3.5), ("--channel g", 3.0 / 255.0)] {
        shell.ok(&format!("process a.png {flags} -o a.r32"));
        assert_eq!(shell.pixels("a.r32")[..4], f32::to_le_bytes(height));
    }
    for name in ["photo.psd", "a.ktx2"] {
        shell.write(name, "8BPS");
        let outcome = shell.run(&format!("process {name} -o a.png"), b"");
        outcome.assert(2, "png, jpg, jpeg, tif, tiff, exr, tga, bmp, webp, gif, pgm");
        assert!(!outcome.errors.contains("dds"));
    }
}
