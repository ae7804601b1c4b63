//! Files that are handed on or picked up again: they are whole, are of one world, and name no folders.

use crate::shell::Shell;

#[test]
fn resuming_makes_stale_tiles_again() {
    for extension in ["r16", "png", "exr", "tif", "npy", "ktx2"] {
        let shell = Shell::new();
        shell.write("a.toml", "version = 1\nsize = 16\noutput = { type = 'image', file = 'a.r8' }");
        let written = |command: &str, flags: &str| {
            let line = format!("{command} --split 8 {flags} -o {{x}}_{{y}}.{extension}");
            let said = shell.run(&line, b"").errors;
            said.split_once(" files written").expect(&said).0.chars().last().unwrap()
        };
        assert_eq!(written("render --size 16", "--shard 1/2"), '2');
        assert_eq!(written("render --size 16", "--resume"), '2');
        assert_eq!(written("render --size 16", "--resume"), '0');
        assert_eq!(written("render --size 16", "--resume --seed 1"), '4');
        assert_eq!(written("render --size 16", "--resume --seed 1 --flip-y"), '4');
        assert_eq!(written("render --size 16", "--resume"), '4');
        for command in ["render a.toml", "process a.r8"] {
            for level in [7, 9] {
                shell.write("a.r8", [level; 256]);
                assert_eq!(
                    [written(command, "--resume"), written(command, "--resume")],
                    ['4', '0']
                );
            }
        }
    }
}

#[test]
fn no_folder_above_the_recipes_is_named() {
    let shell = Shell::new();
    let home = shell.0.path().join("private");
    std::fs::create_dir_all(home.join("art/masks")).unwrap();
    for name in ["art/masks/m.r8", "outside.r8", "art/unread.r8"] {
        std::fs::write(home.join(name), [0, 90, 180, 255]).unwrap();
    }
    let image = |name: &str| format!("{{ type = 'image', file = {:?} }}", home.join(name));
    let text = format!(
        "version = 1\nsize = 8\noutput = {{ type = 'add', a = {}, b = {} }}\nnodes.spare = {2}\n\
         maps.other.output = {2}",
        image("art/masks/m.r8"),
        image("outside.r8"),
        image("art/unread.r8")
    );
    let recipe = home.join("art/r.toml");
    std::fs::write(&recipe, text).unwrap();
    let [home, recipe] = [&home, &recipe].map(|it| it.display());
    shell.ok(&format!("render {recipe} -o a.png"));
    shell.ok(&format!("render {recipe} -o a.exr"));
    shell.ok(&format!(
        "shader {recipe} --table={home}/t.bin --set spare.file={home}/x.r8 -o a.wgsl"
    ));
    shell
        .ok(&format!("bench {recipe} --sizes 8 --backends cpu --samples 1 --csv a.csv --report ."));
    let json = shell.ok(&format!("bench {recipe} --sizes 8 --backends cpu --samples 1 --json"));
    shell.write("a.json", json);
    for name in ["a.png", "a.exr", "a.wgsl", "a.csv", "index.html", "a.json"] {
        let text = String::from_utf8_lossy(&std::fs::read(shell.0.path().join(name)).unwrap())
            .into_owned();
        assert!(!text.contains("private") && !text.contains("unread"), "{name}");
    }
    let carried = shell.ok("recipe a.png");
    assert!(carried.contains("\"masks/m.r8\"") && carried.contains("\"outside.r8\""), "{carried}");
}

#[test]
fn a_shaders_table_is_written_beside_it() {
    let shell = Shell::new();
    assert_eq!(shell.warnings("shader --basis wavelet -o w.glsl"), "");
    shell.ok("shader --basis wavelet -o x.wgsl --table own.bin");
    shell.ok("shader -o y.wgsl");
    assert_eq!(shell.files(), ["own.bin", "w.glsl", "w.table", "x.wgsl", "y.wgsl"]);
    let read = |name: &str| std::fs::read(shell.0.path().join(name)).unwrap();
    assert_eq!(read("w.table"), read("own.bin"));
}

#[test]
fn a_language_that_is_not_written_is_refused() {
    let shell = Shell::new();
    for name in ["a.gdshader", "a.osl", "a.shader"] {
        shell.run(&format!("shader -o {name}"), b"").assert(2, "give --language");
    }
    shell.ok("shader --language glsl-es -o a.gdshaderinc");
    assert_eq!(shell.files(), ["a.gdshaderinc"]);
}
