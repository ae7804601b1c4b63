//! Maps of real ground keep their scale, their place on Earth and their voids.

use noisewright::Heightmap;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use crate::geotiff::{Page, file};
use crate::heightmaps::SIDE;
use crate::shell::Shell;

pub const UTM: [u16; 12] = [1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32632];

/// Rises by 3 with each column and by 4 with each row.
fn ramp() -> Vec<u16> {
    (0..SIDE * SIDE).map(|at| (700 + 3 * (at % SIDE) + 4 * (at / SIDE)) as u16).collect()
}

pub fn placed(page: Page, cell: [f64; 2], corner: [f64; 2], keys: &[u16]) -> Vec<u8> {
    let page = page.doubles(33550, &[cell[0], cell[1], 0.0]).shorts(34735, keys);
    file(vec![page.doubles(33922, &[0.0, 0.0, 0.0, corner[0], corner[1], 0.0])])
}

fn floats(shell: &Shell, name: &str) -> Vec<f32> {
    bytemuck::pod_collect_to_vec(&shell.pixels(name))
}

#[test]
fn slopes_are_true_to_scale() {
    let shell = Shell::new();
    let page = || Page::new(1, &ramp());
    let feet = [1, 1, 0, 3, 1024, 0, 1, 1, 3076, 0, 1, 9002, 4099, 0, 1, 9001];
    let degrees = [1, 1, 0, 1, 1024, 0, 1, 2];
    let mercator = [1, 1, 0, 1, 3072, 0, 1, 3857];
    shell.write("metres.tif", placed(page(), [20.0, 50.0], [5e5, 4e6], &UTM));
    shell.write("feet.tif", placed(page(), [100.0; 2], [5e5, 4e6], &feet));
    shell.write("degrees.tif", placed(page(), [0.001; 2], [8.0, 60.016], &degrees));
    shell.write("mercator.tif", placed(page(), [80.0; 2], [0.0, 8.401e6], &mercator));
    let rows: String = ramp().iter().map(|it| format!("{it} ")).collect();
    let grid = |place: &str| format!("ncols {SIDE}\nnrows {SIDE}\n{place}\n{rows}");
    shell.write("metres.asc", grid("xllcorner 0\nyllcorner 0\ncellsize 25"));
    shell.write("degrees.asc", grid("xllcenter 8\nyllcenter 59.984\ncellsize 0.001"));
    shell.write("wide.asc", grid("xllcorner 8\nyllcorner 58.45\ncellsize 0.1"));
    shell.write("wide.prj", r#"GEOGCS["GCS_WGS_1984",UNIT["Degree",0.0174532925199433]]"#);
    shell.write("S01W070.hgt", ramp().iter().flat_map(|it| it.to_be_bytes()).collect::<Vec<u8>>());
    for (name, cell) in [
        ("metres.tif", [20.0, 50.0]),
        ("feet.tif", [30.48; 2]),
        ("degrees.tif", [55.8, 111.4]),
        ("mercator.tif", [40.0; 2]),
        ("metres.asc", [25.0; 2]),
        ("degrees.asc", [55.8, 111.4]),
        ("wide.asc", [5580.0, 11141.0]),
        ("S01W070.hgt", [111_315.0 / 31.0, 110_574.0 / 31.0]),
    ] {
        for backend in ["cpu", "gpu"] {
            let line = format!("process {name} --backend {backend} --normals opengl -o n.npy");
            assert_eq!(shell.warnings(&line), "");
            let normal = &floats(&shell, "n.npy")[3 * (16 * SIDE + 16)..];
            let slopes = [0.5 - normal[0], normal[1] - 0.5].map(|it| it / (normal[2] - 0.5));
            for (got, wanted) in slopes.into_iter().zip([3.0 / cell[0], 4.0 / cell[1]]) {
                assert!(
                    (got / wanted - 1.0).abs() < 0.003,
                    "{name} on {backend}: {got} for {wanted}"
                );
            }
        }
        // Such gentle land does not slump.
        shell.ok(&format!("process {name} --erode thermal --erode-steps 9 -o h.r32"));
        let heights = floats(&shell, "h.r32");
        assert!(heights.iter().zip(ramp()).all(|(&is, was)| (is - f32::from(was)).abs() < 0.01));
    }
}

#[test]
fn a_tiff_keeps_the_place_and_the_voids() {
    let shell = Shell::new();
    let mut heights = ramp();
    heights[20 * SIDE + 18] = 0;
    shell.write(
        "a.tif",
        placed(Page::new(1, &heights).text(42113, "0"), [20.0, 50.0], [5e5, 4e6], &UTM),
    );
    let open =
        |name: &str| Decoder::new(std::fs::File::open(shell.0.path().join(name)).unwrap()).unwrap();

    shell.ok("process a.tif --split 16 -o {x}_{y}.tif");
    let mut tile = open("1_1.tif");
    assert_eq!(tile.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap(), UTM);
    assert_eq!(tile.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap(), [20.0, 50.0, 0.0]);
    assert_eq!(
        tile.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap()[3..5],
        [500_320.0, 3_999_200.0]
    );
    let DecodingResult::F32(values) = tile.read_image().unwrap() else { panic!("not floats") };
    assert!((0..256).all(|at| values[at].is_nan() == (at == 4 * 16 + 2)) && values[0] == 812.0);

    // A reader that obeys the tags finds the same map in each of these.
    let original = Heightmap::open(shell.0.path().join("a.tif"), None).unwrap();
    for flags in ["", "--flip-y", "--depth 16"] {
        shell.ok(&format!("process a.tif {flags} -o b.tif"));
        let again = Heightmap::open(shell.0.path().join("b.tif"), None).unwrap();
        assert!(
            crate::common::largest_difference(again.heights(), original.heights()) < 0.01,
            "{flags}"
        );
        assert_eq!(again.warnings(), original.warnings());
    }
    shell.ok("process a.tif --hillshade --depth 8 -o c.tif");
    let DecodingResult::U8(shades) = open("c.tif").read_image().unwrap() else {
        panic!("not bytes")
    };
    assert!((0..shades.len()).all(|at| (shades[at] == 0) == (at == 20 * SIDE + 18)));
}
