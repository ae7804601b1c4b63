//! The `image` node, and which files a recipe may open.

use noisewright::{Error, Heightmap, Noise, Recipe, Region, Renderer};

use crate::common::{Random, all, largest_difference, render, with};
use crate::shell::Shell;

fn recipe(fields: &str) -> String {
    format!("version = 1\n\n[nodes.photo]\ntype = 'image'\n{fields}\n")
}

/// Noise that takes any level, black and white included.
fn save_16_bits(shell: &Shell, name: &str, [width, height]: [u32; 2]) {
    let mut random = Random(1);
    let level = |_, _| image::Luma([random.between(-3000.0, 68000.0) as u16]);
    image::ImageBuffer::from_fn(width, height, level).save(shell.0.path().join(name)).unwrap();
}

#[test]
fn a_16_bit_image_at_its_own_size_comes_back_unchanged() {
    let shell = Shell::new();
    std::fs::create_dir(shell.0.path().join("art")).unwrap();
    save_16_bits(&shell, "art/in.png", [1031, 37]);
    for (filter, backend) in [
        ("cubic", "gpu"),
        ("cubic", "cpu"),
        ("cubic", "reference"),
        ("linear", "cpu"),
        ("nearest", "cpu"),
    ] {
        shell.write("art/a.toml", recipe(&format!("file = 'in.png'\nfilter = '{filter}'")));
        let line =
            format!("render art/a.toml --size 1031x37 --depth 16 --backend {backend} -o out.png");
        assert_eq!(shell.warnings(&line), "");
        assert!(shell.pixels("out.png") == shell.pixels("art/in.png"), "{filter} on {backend}");
    }
}

#[test]
fn edges_filters_and_tiling_give_worked_values() {
    let row = |settings: &[&str], origin: f64, step: f64| {
        let mut recipe = Recipe::from(Noise::image("a").set("size", 4.0).named("a"));
        recipe.add_image("a", Heightmap::new(4, 1, vec![0.0, 1.0, 4.0, 9.0]).unwrap());
        let program = with(recipe, settings).compile(2)?;
        let region = Region::new(8, 1).origin([origin, 0.0]).step(step);
        let rows: Vec<Vec<f32>> =
            all().iter().map(|it| it.render(&program, &region).unwrap()).collect();
        rows.iter()
            .for_each(|row| assert!(largest_difference(row, &rows[0]) < 1e-5, "{settings:?}"));
        Ok::<_, Error>(rows[0].clone())
    };
    assert_eq!(row(&[], -2.0, 1.0).unwrap(), [0.0, 0.0, 0.0, 1.0, 4.0, 9.0, 9.0, 9.0]);
    let repeated = [4.0, 9.0, 0.0, 1.0, 4.0, 9.0, 0.0, 1.0];
    assert_eq!(row(&["a.edges=repeat"], -2.0, 1.0).unwrap(), repeated);
    assert_eq!(row(&["period=8,0"], -2.0, 1.0).unwrap(), repeated);
    assert_eq!(
        row(&["a.edges=mirror", "period=8,0"], -2.0, 1.0).unwrap(),
        [1.0, 0.0, 0.0, 1.0, 4.0, 9.0, 9.0, 4.0]
    );
    // Halfway between 1 and 4, a Catmull-Rom spline through squares gives 1.5 squared.
    for (filter, middle) in [("cubic", 2.25), ("linear", 2.5), ("nearest", 4.0)] {
        assert_eq!(row(&[&format!("a.filter={filter}")], 1.5, 1.0).unwrap()[0], middle);
    }
    let error = row(&["a.edges=clamp", "period=8"], 0.0, 1.0).unwrap_err().to_string();
    assert!(error.contains("node `a` (image): it cannot tile along x"), "{error}");
}

#[test]
fn a_colour_picture_needs_a_channel() {
    let shell = Shell::new();
    image::RgbaImage::from_pixel(2, 2, [51, 102, 153, 204].into())
        .save(shell.0.path().join("a.png"))
        .unwrap();
    shell.write("a.toml", recipe("file = 'a.png'"));
    shell.run("render a.toml -o b.png", b"").assert(2, "a.toml:5: node `photo` (image): a.png: cannot be read as an image: the pixel at x = 0, y = 0 is not grey: set `channel`");
    for (channel, value) in [("green", 0.4), ("3", 0.6), ("alpha", 0.8)] {
        let recipe = with(
            Recipe::open(shell.0.path().join("a.toml")).unwrap(),
            &[&format!("photo.channel={channel}")],
        );
        assert_eq!(render(recipe, &Region::new(1, 1)), [value]);
    }
}

#[test]
fn a_missing_huge_or_corrupt_image_is_an_error_at_its_line() {
    let shell = Shell::new();
    save_16_bits(&shell, "good.png", [64, 64]);
    shell.write("cut.png", &std::fs::read(shell.0.path().join("good.png")).unwrap()[..4000]);
    shell.write("text.png", "no picture");
    // Only a header, so the size is refused before any pixel is looked for.
    shell.write("huge.asc", "ncols 9000 nrows 9000 1 2 3");
    for (file, words) in [
        ("none.png", "none.png: No such file"),
        ("cut.png", "cut.png: cannot be read as an image"),
        ("text.png", "text.png: cannot be read as an image"),
        ("huge.asc", "it is 9000x9000, and the most is 33554432 pixels"),
        (".", "`.` is not a file"),
    ] {
        shell.write("a.toml", recipe(&format!("file = '{file}'")));
        for more in ["", "--set seed=2"] {
            let outcome = shell.run(&format!("render a.toml {more} -o out.png"), b"");
            outcome.assert(2, "a.toml:5: node `photo` (image): ");
            outcome.assert(2, words);
        }
    }
    assert!(!shell.files().contains(&"out.png".into()));
}

#[test]
fn a_recipe_that_is_not_a_file_opens_images_only_inside_a_named_folder() {
    let shell = Shell::new();
    let folder = shell.0.path().join("art");
    std::fs::create_dir(&folder).unwrap();
    save_16_bits(&shell, "art/in.png", [8, 8]);
    save_16_bits(&shell, "secret.png", [8, 8]);
    let secret = shell.0.path().join("secret.png").display().to_string();
    let open = |file: &str, is_allowed: bool| {
        let mut recipe = Recipe::parse(&recipe(&format!("file = '{file}'")), "text")?;
        if is_allowed {
            recipe.allow_images(&folder)?;
        }
        Renderer::cpu().picture(recipe, &Region::new(8, 8)).map(drop)
    };
    open("./in.png", true).unwrap();
    assert!(
        open(&secret, false)
            .unwrap_err()
            .to_string()
            .contains("text:5: node `photo` (image): a recipe that is not a file opens no image")
    );
    let mut outside = vec!["../secret.png", "../none.png", &secret];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&secret, folder.join("link.png")).unwrap();
        outside.push("link.png");
    }
    for file in outside {
        assert!(
            open(file, true).unwrap_err().to_string().contains("leads out of the folder"),
            "{file}"
        );
    }

    shell.write("art/a.toml", recipe("file = 'in.png'"));
    shell.ok("render art/a.toml --size 16 -o art/first.png");
    shell.run("render art/first.png -o again.png", b"").assert(2, "with --images");
    assert!(shell.ok("recipe art/first.png").contains("in.png"));
    shell.ok("render art/first.png --images art -o again.png");
    assert_eq!(shell.pixels("again.png"), shell.pixels("art/first.png"));
}
