//! Pictures show what their pixels can: no static, terraces, bars or seams.

use noisewright::{Heightmap, Noise, Post, Recipe, Region, Renderer};

use crate::common::{Case, correlation, covariance, fast, largest_difference, render, with};
use crate::shell::Shell;

fn values(renderer: &Renderer, recipe: &Recipe, region: &Region) -> Vec<f32> {
    renderer.picture(recipe, region).unwrap().values().unwrap()
}

#[test]
fn slopes_leave_out_octaves_that_are_finer_than_a_pixel() {
    let lite = Noise::fastnoise_lite().frequency(4.0).set("noise-type", "perlin");
    check_slopes(Noise::perlin().frequency(4.0).fbm().octaves(12));
    check_slopes(lite.set("fractal-type", "fbm").set("fractal-octaves", 12));
}

fn check_slopes(noise: Noise) {
    let region = Region::new(128, 128);
    let heights = render(&noise, &region);
    let inner = || (0..128 * 128).filter(|at| (1..127).contains(&(at % 128)));
    let expected: Vec<f32> = inner().map(|at| heights[at - 1] - heights[at + 1]).collect();
    let recipe = with(&noise, &["normals=opengl"]);
    let by_definition = values(&Renderer::reference(), &recipe, &region);
    for renderer in fast() {
        let normals = values(&renderer, &recipe, &region);
        let slopes: Vec<f32> =
            inner().map(|at| (normals[3 * at] - 0.5) / (normals[3 * at + 2] - 0.5)).collect();
        assert!(correlation(&slopes, &expected) > 0.95, "{}", correlation(&slopes, &expected));
        assert!(largest_difference(&normals, &by_definition) < 1e-3);
        let raw = renderer.render(&recipe.compile(2).unwrap(), &region).unwrap();
        assert!(largest_difference(&raw, &heights) < 1e-4);
    }
}

#[test]
fn an_image_is_averaged_down() {
    let grain = render(Noise::white().frequency(240.0), &Region::new(240, 240));
    let mut recipe = Recipe::from(Noise::image("grain"));
    recipe.add_image("grain", Heightmap::new(240, 240, grain.clone()).unwrap());
    let block = |at: usize| (0..16).map(move |k| (at / 60 * 4 + k / 4) * 240 + at % 60 * 4 + k % 4);
    let means: Vec<f32> =
        (0..3600).map(|at| block(at).map(|it| grain[it]).sum::<f32>() / 16.0).collect();
    for renderer in fast() {
        let at = |side: u32| values(&renderer, &recipe, &Region::new(side, side));
        assert!(largest_difference(&at(240), &grain) < 1e-5);
        assert!(largest_difference(&at(60), &means) < 1e-5);
        assert!(covariance(&at(57), &at(57)) < covariance(&grain, &grain) / 12.0);
    }
    let far = Region::new(4, 4).origin([1e7, 0.0]);
    let error = Renderer::cpu().picture(&recipe, &far).unwrap_err().to_string();
    assert!(error.contains("precise up to 2e9"), "{error}");
    recipe.outputs[0] = Noise::image("grain").scale(&[0.7, 0.4]).fbm().octaves(3);
    Case::new("shrunk", recipe, 2).check(&fast(), &[Region::new(57, 41)]);
}

#[test]
fn an_image_that_is_stretched_to_tile_is_averaged_at_its_stretched_size() {
    let grain = render(Noise::white().frequency(60.0), &Region::new(60, 60));
    for (size, side) in [(0.8, 60), (1.3, 30)] {
        let mut recipe = with(Noise::image("grain").set("size", size), &["tileable=true"]);
        recipe.add_image("grain", Heightmap::new(60, 60, grain.clone()).unwrap());
        let mut unstretched = recipe.clone();
        unstretched.outputs = vec![Noise::image("grain")];
        for renderer in [Renderer::reference()].into_iter().chain(fast()) {
            let [got, expected] =
                [&recipe, &unstretched].map(|it| values(&renderer, it, &Region::new(side, side)));
            assert!(largest_difference(&got, &expected) < 1e-5, "{renderer} {size}");
        }
    }
}

#[test]
fn eight_bits_give_smooth_normals() {
    let shell = Shell::new();
    let ground = "--frequency 1 --size 256 --tileable --range -0.8,0.8";
    shell.ok(&format!("render {ground} -o a.png"));
    shell.ok(&format!("render {ground} --normals opengl --relief 0.5 -o true.npy"));
    shell.write(
        "a.toml",
        "version = 1\nsize = 256\ntileable = true\nnormals = 'opengl'\nrelief = 0.5\n\
         output = { type = 'image', file = 'a.png' }",
    );
    let normals = |name: &str| -> Vec<f32> { bytemuck::pod_collect_to_vec(&shell.pixels(name)) };
    for backend in ["cpu", "gpu"] {
        for line in ["render a.toml", "process a.png --normals opengl --relief 0.5"] {
            assert_eq!(shell.warnings(&format!("{line} --backend {backend} -o n.npy")), "");
            let [got, wanted] = ["n.npy", "true.npy"].map(normals);
            let degrees = got.chunks(3).zip(wanted.chunks(3)).map(|(a, b)| {
                (2.0 * (0..3).map(|k| (a[k] - b[k]).powi(2)).sum::<f32>().sqrt()).to_degrees()
            });
            let mean = degrees.sum::<f32>() / 65536.0;
            assert!(mean < 0.5, "{line} on {backend}: {mean} degrees");
        }
    }
    // The heights themselves stay as they are stored.
    shell.ok("process a.png -o b.png");
    assert_eq!(shell.pixels("a.png"), shell.pixels("b.png"));
}

#[test]
fn a_slice_that_no_origin_places_lies_between_the_planes() {
    let recipe = with(Noise::perlin().frequency(5.0), &["dimensions=3"]);
    let region = Region::new(40, 40);
    for renderer in fast() {
        let picture = renderer.picture(&recipe, &region).unwrap();
        assert_eq!(picture.warnings(), []);
        let between = values(&renderer, &recipe, &region.clone().origin([0.0, 0.0, 0.06]));
        assert_eq!(picture.values().unwrap(), between);
        assert_eq!(values(&renderer, &recipe, &region.clone().origin([0.0, 0.0])), between);
        assert_ne!(values(&renderer, &recipe, &region.clone().origin([0.0; 3])), between);
    }
}

#[test]
fn a_sphere_is_measured_by_area() {
    // The height is y, and a sphere's area is spread evenly along that.
    let recipe = with(Noise::of("coordinate").set("axis", "y"), &["sea-level=80%"]);
    for renderer in fast() {
        for region in [Region::sphere(128, 400), Region::cube(96)] {
            let picture = renderer.picture(&recipe, &region).unwrap();
            let sea = picture.sea_level().unwrap().unwrap();
            let found = picture.statistics().unwrap();
            assert!((sea - 0.6).abs() < 0.01, "{sea}");
            assert!((found.variance - 1.0 / 3.0).abs() < 1e-3 && (found.mean + sea).abs() < 1e-4);
            let samples: u32 = region.size().iter().product();
            assert_eq!(found.histogram.iter().sum::<u64>(), u64::from(samples));
        }
    }
}

#[test]
fn a_tileable_program_tiles_over_the_region_that_it_fills() {
    let recipe = with(Noise::perlin().frequency(3.3), &["tileable=true"]);
    for (region, dimensions) in [(Region::new(48, 20), 2), (Region::volume(16, 16, 9), 3)] {
        let program = recipe.compile(dimensions).unwrap();
        for renderer in fast() {
            assert_eq!(
                renderer.render(&program, &region).unwrap(),
                values(&renderer, &recipe, &region)
            );
        }
    }
    // A region with an origin and a step is a part of the recipe's own tile.
    let whole = render(&recipe, &Region::new(32, 32));
    let part = render(&recipe, &Region::new(32, 8).step(1.0 / 32.0).origin([0.0, 0.25]));
    assert!(largest_difference(&part, &whole[256..512]) < 1e-5);
}

#[test]
fn our_own_pictures_say_that_they_tile() {
    let shell = Shell::new();
    let erode = "--erode thermal --erode-steps 5 --talus 5";
    for name in ["a.png", "a.exr"] {
        shell.ok(&format!("render --size 32 --tileable -o {name}"));
        shell.ok(&format!("process {name} --invert -o turned-{name}"));
        for input in [name.to_owned(), format!("turned-{name}")] {
            shell.ok(&format!("process {input} {erode} -o found.r32"));
            shell.ok(&format!("process {input} {erode} --tileable -o told.r32"));
            assert_eq!(shell.pixels("found.r32"), shell.pixels("told.r32"));
        }
    }
    // One tile of such a picture does not.
    shell.ok("render --size 32 --tileable --split 16 -o {x}_{y}.png");
    let slopes = |map: Heightmap| {
        let mut post = Post::default();
        post.hillshade = true;
        Renderer::cpu().process(map, &post).unwrap().values().unwrap()
    };
    let tile = Heightmap::open(shell.0.path().join("0_0.png"), None).unwrap();
    assert_eq!(slopes(tile.clone()), slopes(tile.tileable(false)));
}
