//! TIFF and GeoTIFF as GDAL, Photoshop and others write them, put together here tag by tag.

use std::io::Write;

use noisewright::{Heightmap, Input, Warning};

use crate::heightmaps::{
    SIDE, assert_filled, assert_heights, assert_refused, hill, hill_as, input, is_void, open,
    with_void,
};

#[derive(Clone)]
pub struct Page {
    /// Each tag's number, type, count and bytes.
    tags: Vec<(u16, u16, usize, Vec<u8>)>,
    /// Strips, or tiles if it has their size. An empty one is absent.
    blocks: Vec<Vec<u8>>,
}

impl Page {
    /// One strip of grey. `format` is 1 for unsigned, 2 for signed and 3 for floats.
    pub fn new<T: bytemuck::Pod>(format: u16, samples: &[T]) -> Self {
        Self { tags: Vec::new(), blocks: vec![bytemuck::cast_slice(samples).into()] }
            .size(SIDE, SIDE)
            .shorts(258, &[8 * size_of::<T>() as u16])
            .shorts(262, &[1])
            .shorts(339, &[format])
    }

    fn tag(mut self, number: u16, kind: u16, count: usize, bytes: &[u8]) -> Self {
        self.tags.retain(|tag| tag.0 != number);
        self.tags.push((number, kind, count, bytes.into()));
        self.tags.sort();
        self
    }

    pub fn shorts(self, number: u16, values: &[u16]) -> Self {
        self.tag(number, 3, values.len(), bytemuck::cast_slice(values))
    }

    fn longs(self, number: u16, values: &[u32]) -> Self {
        self.tag(number, 4, values.len(), bytemuck::cast_slice(values))
    }

    pub fn doubles(self, number: u16, values: &[f64]) -> Self {
        self.tag(number, 12, values.len(), bytemuck::cast_slice(values))
    }

    pub fn text(self, number: u16, text: &str) -> Self {
        self.tag(number, 2, text.len() + 1, format!("{text}\0").as_bytes())
    }

    fn size(self, width: usize, height: usize) -> Self {
        self.longs(256, &[width as u32]).longs(257, &[height as u32])
    }

    fn read(self) -> Result<Heightmap, String> {
        self.read_with(&Input::default())
    }

    fn read_with(self, input: &Input) -> Result<Heightmap, String> {
        open("a.TIF", &file(vec![self]), input)
    }
}

pub fn file(pages: Vec<Page>) -> Vec<u8> {
    let mut file = b"II*\0\0\0\0\0".to_vec();
    let mut link = 4;
    let append = |file: &mut Vec<u8>, bytes: &[u8]| {
        file.extend(bytes);
        if bytes.is_empty() { 0 } else { (file.len() - bytes.len()) as u32 }
    };
    for page in pages {
        let offsets: Vec<u32> = page.blocks.iter().map(|block| append(&mut file, block)).collect();
        let lengths: Vec<u32> = page.blocks.iter().map(|block| block.len() as u32).collect();
        let [first, second] =
            if page.tags.iter().any(|tag| tag.0 == 322) { [324, 325] } else { [273, 279] };
        let tags = page.longs(first, &offsets).longs(second, &lengths).tags;
        let mut directory = (tags.len() as u16).to_le_bytes().to_vec();
        for (number, kind, count, mut bytes) in tags {
            if bytes.len() > 4 {
                bytes = append(&mut file, &bytes).to_le_bytes().into();
            }
            bytes.resize(4, 0);
            directory.extend(
                [
                    &number.to_le_bytes(),
                    &kind.to_le_bytes(),
                    &(count as u32).to_le_bytes()[..],
                    &bytes,
                ]
                .concat(),
            );
        }
        let place = append(&mut file, &directory);
        file[link..link + 4].copy_from_slice(&place.to_le_bytes());
        link = append(&mut file, &[0; 4]) as usize;
    }
    file
}

fn floats() -> Page {
    Page::new(3, &hill())
}

#[test]
fn a_no_data_tag_of_any_value_makes_voids() {
    let nodata = |page: Page, text: &str| page.text(42113, text).read();
    for void in [-32768, 32767, 0] {
        let page = Page::new(2, &with_void(hill_as(|it| it as i16), void));
        assert_filled(nodata(page, &void.to_string()), &hill());
    }
    for (void, text) in [
        (-9999.0, "-9999"),
        (-9999.9, " -9999,9 "),
        (-3.4e38, "-3.4e+38"),
        (f32::MIN, "-3.40282e+038"),
        (f32::MAX, "3.4028234663852886E38"),
        (f32::NAN, "nan"),
        (-f32::NAN, "-1.#IND"),
        (f32::NEG_INFINITY, "-1.#INF"),
    ] {
        assert_filled(nodata(Page::new(3, &with_void(hill(), void)), text), &hill());
        assert_filled(
            nodata(Page::new(3, &with_void(hill_as(f64::from), void.into())), text),
            &hill(),
        );
    }
    let halves = with_void(hill_as(half::f16::from_f32), half::f16::from_f32(-9999.0));
    assert_filled(nodata(Page::new(3, &halves), "-9999"), &hill());
    let shorts = Page::new(1, &with_void(hill_as(|it| it as u16), 65535));
    assert_filled(nodata(shorts, "65535"), &hill_as(|it| it / 65535.0));
    assert_refused(nodata(Page::new(3, &with_void(hill(), f32::NAN)), "-9999"), "--nodata NaN");
}

#[test]
fn masks_and_alpha_make_voids() {
    let junk = || Page::new(3, &with_void(hill(), f32::NAN));
    let bits: Vec<u8> = (0..128).map(|byte| if is_void(8 * byte) { 0 } else { 255 }).collect();
    let mask = Page::new(1, &bits).shorts(258, &[1]).shorts(262, &[4]).longs(254, &[4]);
    let small = mask.clone().size(16, 16).longs(254, &[5]);
    for pages in [vec![junk(), mask.clone()], vec![small, mask, junk()]] {
        assert_filled(open("a.tif", &file(pages), &Input::default()), &hill());
    }

    let folder = tempfile::tempdir().unwrap();
    let beside = Page::new(1, &with_void(vec![255u8; 1024], 0));
    std::fs::write(folder.path().join("a.tif"), file(vec![junk()])).unwrap();
    std::fs::write(folder.path().join("a.tif.msk"), file(vec![beside])).unwrap();
    assert_filled(Ok(Heightmap::open(folder.path().join("a.tif"), None).unwrap()), &hill());

    let pixels = with_void(hill_as(|it| [it, 255.0]), [0.0; 2]).concat();
    let picture = Page::new(3, &pixels).shorts(277, &[2]).shorts(338, &[2]);
    assert_filled(picture.clone().read(), &hill());
    assert_filled(picture.doubles(33922, &[0.0; 6]).read(), &hill());
}

#[test]
fn an_absent_tile_is_a_void() {
    let heights = hill_as(|it| it as i16);
    let tile = |x: usize, y: usize| {
        bytemuck::cast_slice(&crate::common::crop(&heights, SIDE, [x, y], [16; 2])).to_vec()
    };
    let mut page = Page::new(2, &heights).shorts(322, &[16]).shorts(323, &[16]);
    page.blocks = vec![Vec::new(), tile(16, 0), tile(0, 16), tile(16, 16)];
    assert_filled(page.read(), &hill());
}

#[test]
fn scale_and_offset_give_metres() {
    let item = |role: &str, band: u32, value: &str| {
        format!(
            "<Item name=\"{}\" sample=\"{band}\" role=\"{role}\">{value}</Item>",
            role.to_uppercase()
        )
    };
    let metadata = |items: &[String]| format!("<GDALMetadata>\n{}</GDALMetadata>", items.concat());
    let tenths = Page::new(2, &hill_as(|it| it as i16 * 10));
    assert_heights(tenths.text(42112, &metadata(&[item("scale", 0, "0.1")])).read(), &hill());

    let stored = with_void(hill_as(|it| (it as u16 + 50) * 4), 0);
    let page = Page::new(1, &stored).text(42113, "0");
    let items = [item("scale", 1, "7"), item("offset", 0, "-50"), item("scale", 0, "2.5e-1")];
    assert_filled(page.clone().text(42112, &metadata(&items)).read(), &hill());
    let placed =
        page.doubles(33550, &[30.0, 30.0, 0.25]).doubles(33922, &[0.0, 0.0, 0.0, 9.0, 9.0, -50.0]);
    assert_filled(placed.shorts(34735, &[1, 1, 0, 1, 4096, 0, 1, 5773]).read(), &hill());
}

#[test]
fn white_is_zero_turns_greys_over_but_not_measurements() {
    assert_heights(floats().shorts(262, &[0]).read(), &hill());
    assert_heights(Page::new(2, &hill_as(|it| it as i16)).shorts(262, &[0]).read(), &hill());
    let greys = Page::new(1, &hill_as(|it| 65535 - it as u16)).shorts(262, &[0]);
    assert_heights(greys.read(), &hill_as(|it| it / 65535.0));
}

#[test]
fn every_orientation_comes_out_upright() {
    let stored = || Page::new(2, &[1i8, 2, 3, 4, 5, 6]).size(3, 2);
    let shown: [[u8; 6]; 8] = [
        [1, 2, 3, 4, 5, 6],
        [3, 2, 1, 6, 5, 4],
        [6, 5, 4, 3, 2, 1],
        [4, 5, 6, 1, 2, 3],
        [1, 4, 2, 5, 3, 6],
        [4, 1, 5, 2, 6, 3],
        [6, 3, 5, 2, 4, 1],
        [3, 6, 2, 5, 1, 4],
    ];
    for (orientation, shown) in (1..).zip(shown) {
        let map = stored().shorts(274, &[orientation]).read();
        assert_eq!(map.as_ref().unwrap().size(), if orientation < 5 { [3, 2] } else { [2, 3] });
        assert_heights(map, &shown.map(f32::from));
    }
    let south_up = std::array::from_fn::<f64, 16, _>(|index| f64::from(index % 5 == 0));
    assert_heights(stored().doubles(34264, &south_up).read(), &shown[3].map(f32::from));
    assert_heights(stored().doubles(33550, &[-1.0, 1.0, 0.0]).read(), &shown[1].map(f32::from));
}

#[test]
fn the_full_page_is_found_among_overviews() {
    let read = |pages: Vec<Page>| open("a.tiff", &file(pages), &Input::default());
    let small = || Page::new(3, &[0f32; 256]).size(16, 16);
    let overview = || small().longs(254, &[1]);
    for pages in [
        vec![floats(), overview()],
        vec![overview(), floats(), overview()],
        vec![small(), floats()],
    ] {
        assert_heights(read(pages), &hill());
    }
    assert_refused(read(vec![floats(), floats()]), "several pages");
    let map = read(vec![floats().longs(254, &[2]), Page::new(3, &[0f32; 1024]).longs(254, &[2])])
        .unwrap();
    assert!(
        map.heights() == hill()
            && matches!(map.warnings(), [Warning::SeveralPages { pages: 2, .. }])
    );
}

#[test]
fn a_palette_gives_its_greys() {
    let shares = hill_as(|it| (it / 2.0).floor() / 255.0);
    let indices = hill_as(|it| 255 - (it / 2.0) as u8);
    let page = |indices: &[u8], entry: &dyn Fn(u16) -> u16| {
        Page::new(1, indices)
            .shorts(262, &[3])
            .shorts(320, &(0..768).map(entry).collect::<Vec<_>>())
    };
    for factor in [256, 257, 1] {
        assert_heights(page(&indices, &|index| (255 - index % 256) * factor).read(), &shares);
    }
    let grey = page(&with_void(indices.clone(), 0), &|index| (255 - index % 256) * 257);
    assert_filled(grey.text(42113, "0").read(), &shares);
    let tinted = page(&hill_as(|it| (it / 2.0) as u8), &|index| index * 80);
    assert_refused(tinted.clone().read(), "--channel");
    assert_heights(tinted.read_with(&input(|it| it.channel = Some("Index".into()))), &shares);
}

#[test]
fn bands_that_differ_are_chosen_by_number() {
    let bands = |pixels: Vec<[u16; 3]>| {
        Page::new(1, &pixels.concat()).shorts(277, &[3]).shorts(338, &[0, 0])
    };
    let shares = hill_as(|it| it * 131.0 / 65535.0);
    assert_heights(bands(hill_as(|it| [it as u16 * 131; 3])).read(), &shares);
    let unlike = bands(hill_as(|it| [9, it as u16 * 131, 9]));
    assert!(matches!(unlike.clone().read().unwrap().warnings(), [Warning::GuessedChannel { .. }]));
    assert_heights(unlike.clone().read_with(&input(|it| it.channel = Some("2".into()))), &shares);
    assert_refused(unlike.read_with(&input(|it| it.channel = Some("4".into()))), "1 to 3");
}

#[test]
fn the_usual_compressions_are_read() {
    let plain = floats().blocks.remove(0);
    let mut deflated = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    deflated.write_all(&plain).unwrap();
    // One frame of one raw block, and runs of 128 literal bytes.
    let zstandard = [&b"\x28\xB5\x2F\xFD\x00\x38\x01\x80\x00"[..], &plain].concat();
    let packed: Vec<u8> = plain.chunks(128).flat_map(|run| [&[127], run].concat()).collect();
    for (code, block) in [(8, deflated.finish().unwrap()), (50000, zstandard), (32773, packed)] {
        assert_heights(
            Page { blocks: vec![block], ..floats() }.shorts(259, &[code]).read(),
            &hill(),
        );
    }
    assert_refused(floats().shorts(259, &[34925]).read(), "save it with Deflate");

    let mut file = std::io::Cursor::new(Vec::new());
    let encoder = tiff::encoder::TiffEncoder::new_big(&mut file).unwrap();
    let encoder = encoder.with_compression(tiff::encoder::Compression::Lzw);
    let mut encoder = encoder.with_predictor(tiff::encoder::Predictor::Horizontal);
    encoder
        .write_image::<tiff::encoder::colortype::GrayI16>(32, 32, &hill_as(|it| it as i16))
        .unwrap();
    assert_heights(open("a.tif", file.get_ref(), &Input::default()), &hill());
}

#[test]
fn a_tile_far_larger_than_its_picture_is_refused() {
    assert_refused(
        floats().longs(322, &[16384]).longs(323, &[16384]).read(),
        "far larger than it is",
    );
}
