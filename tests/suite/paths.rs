//! No output replaces an input or another output, and a command's files are replaced together.

use std::path::Path;

use noisewright::{Noise, Output, Region, Renderer, Transaction};

use crate::shell::{Outcome, Shell};

const RECIPE: &str = "# Mine.\nversion = 1\nsize = 16\noutput = 'w'\nnodes.w.type = 'wavelet'\n";
const SET: &str = "version = 1\nsize = 16\nnodes.i = { type = 'image', file = 'k_height.png' }\n\
                   maps.albedo.colors = 'stone'\nmaps.height.depth = 16\n";
const ERODE: &str = "--size 24 --erode hydraulic --erode-steps 1";

fn shell() -> Shell {
    let shell = Shell::new();
    shell.write("r.toml", RECIPE);
    shell.write("set.toml", SET);
    shell.ok("render --size 8 -o k_height.png");
    std::fs::create_dir(shell.0.path().join("sub")).unwrap();
    shell
}

fn contents(shell: &Shell) -> Vec<(String, Option<Vec<u8>>)> {
    let content = |name: String| (name.clone(), std::fs::read(shell.0.path().join(name)).ok());
    shell.files().into_iter().map(content).collect()
}

#[track_caller]
fn assert_harmless(shell: &Shell, line: &str, status: i32, words: &str) {
    let before = contents(shell);
    shell.run(line, b"").assert(status, words);
    assert!(contents(shell) == before, "`{line}` changed a file");
}

#[test]
fn no_subcommand_replaces_its_input() {
    let shell = shell();
    std::fs::hard_link(shell.0.path().join("r.toml"), shell.0.path().join("hard.txt")).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("r.toml", shell.0.path().join("soft.txt")).unwrap();
    for line in [
        "render set.toml -o k_{map}.png",
        "render set.toml -o sub/../k_height.png",
        "render r.toml --format png -o r.toml",
        "render k_height.png -o ./k_height.png",
        "process k_height.png -o k_height.png",
        "process k_height.png --erode hydraulic -o a.exr --flow k_height.png",
        "bench r.toml --sizes 8 --backends cpu --csv r.toml",
        "shader r.toml --table r.toml",
        "shader r.toml --table t -o hard.txt",
        "shader set.toml --table k_height.png",
        "recipe r.toml -o r.toml",
        #[cfg(unix)]
        "recipe r.toml -o soft.txt",
    ] {
        assert_harmless(&shell, line, 2, "would replace the input");
    }
}

#[test]
fn no_two_outputs_are_one_file() {
    let shell = shell();
    for line in [
        &format!("render {ERODE} -o same.png --flow ./same.png"),
        &format!("render {ERODE} -o a.png --flow f.png --sediment sub/../f.png"),
        &format!("render set.toml {ERODE} -o i_{{map}}.png --flow i_height.png"),
        &format!("render {ERODE} --split 8 -o t_{{x}}_{{y}}.png --flow t_2_1.png"),
        "bench --sizes 8 --backends cpu --report sub --csv sub/index.html",
        "shader r.toml -o a.wgsl --table ./a.wgsl",
    ] {
        assert_harmless(&shell, line, 2, "the same file");
    }
    assert_harmless(&shell, "render --size 12 --split 1 -o {x}{y}.png", 2, "put _ between");
}

#[cfg(target_os = "linux")]
#[test]
fn files_are_replaced_together_or_not_at_all() {
    let shell = shell();
    shell.write("a.exr", "old");
    shell.write("f.exr", "old");
    std::os::unix::fs::symlink("/dev/full", shell.0.path().join("sub/full.exr")).unwrap();
    let line = format!("render {ERODE} -o a.exr --flow f.exr --sediment sub/full.exr");
    assert_harmless(&shell, &line, 1, "full.exr");
    assert_harmless(&shell, "shader r.toml --table f.exr -o /dev/full", 1, "/dev/full");

    let before = contents(&shell);
    let mut child =
        shell.start("render --size 700 --erode hydraulic --erode-steps 0 -o - --flow f.exr");
    drop(child.stdout.take());
    Outcome::of(child).assert(1, "no file was replaced");
    assert!(contents(&shell) == before);
}

#[test]
fn a_commit_that_fails_takes_back_what_it_had_replaced() {
    let shell = Shell::new();
    let path = |name: &str| shell.0.path().join(name);
    shell.write("old", "old");
    let mut files = Transaction::default();
    ["old", "new", "blocked"].iter().for_each(|name| files.write(path(name), "new").unwrap());
    std::fs::create_dir(path("blocked")).unwrap();
    assert!(files.commit().unwrap_err().to_string().contains("blocked"));
    assert_eq!(contents(&shell), [("blocked".into(), None), ("old".into(), Some("old".into()))]);
}

#[cfg(unix)]
#[test]
fn a_set_waits_for_another_that_is_being_committed() {
    let shell = Shell::new();
    let folder = std::fs::File::open(&shell.0).unwrap();
    let mut files = Transaction::default();
    ["a", "b"].iter().for_each(|name| files.write(shell.0.path().join(name), "").unwrap());
    folder.lock().unwrap();
    let commit = std::thread::spawn(|| files.commit().unwrap());
    std::thread::sleep(std::time::Duration::from_millis(100));
    assert!(shell.files().iter().all(|name| name.starts_with('.')));
    folder.unlock().unwrap();
    commit.join().unwrap();
    assert_eq!(shell.files(), ["a", "b"]);
}

#[cfg(unix)]
#[test]
fn a_dangling_link_stays_and_its_target_is_written() {
    let shell = shell();
    std::os::unix::fs::symlink("sub/next.png", shell.0.path().join("link.png")).unwrap();
    std::os::unix::fs::symlink("real.png", shell.0.path().join("sub/next.png")).unwrap();
    shell.ok("render --size 8 -o link.png");
    assert!(shell.0.path().join("link.png").is_symlink());
    assert_eq!(shell.pixels("sub/real.png"), shell.pixels("k_height.png"));
}

#[test]
fn a_saved_recipe_finds_its_image_from_its_new_folder() {
    let shell = shell();
    shell.ok("recipe set.toml -o sub/set.toml");
    shell.ok("recipe k_height.png -o sub/plain.toml");
    shell.ok("render set.toml -o a.png");
    shell.ok("render sub/set.toml -o b.png");
    assert_eq!(shell.pixels("a.png"), shell.pixels("b.png"));
    // In its own folder nothing changes, so the comments stay.
    shell.write("set.toml", format!("# Mine.\n{SET}"));
    shell.ok("recipe set.toml -o copy.toml");
    assert!(
        std::fs::read_to_string(shell.0.path().join("copy.toml")).unwrap().starts_with("# Mine")
    );
}

#[test]
fn small_tiles_that_are_written_together_equal_the_picture() {
    let shell = Shell::new();
    let picture = Renderer::cpu().picture(Noise::perlin(), &Region::volume(21, 10, 2)).unwrap();
    let mut output = Output::default();
    (output.split, output.shared_edge, output.flip_y) = (Some(8), true, true);
    assert_eq!(picture.save_with(shell.0.path().join("{x}_{y}_{z}.r32"), &output).unwrap(), 12);
    let values = picture.values().unwrap();
    let rows = [9, 8].map(|y| &values[(10 + y) * 21 + 8..][..9]).concat();
    let tile = std::fs::read(shell.0.path().join(Path::new("1_1_1.r32"))).unwrap();
    assert_eq!(tile, bytemuck::cast_slice::<f32, u8>(&rows));
}
