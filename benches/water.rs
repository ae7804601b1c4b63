//! Lakes and drainage beside fastscapelib, on one thread each, and how their time grows.
//!
//! It needs `python3` with fastscapelib, which may be in `target/python`.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use contest::{Contender, Contest};
use noisewright::{Heightmap, Noise, Post, Region, Renderer, Result};

fn hills(side: u32, octaves: u32) -> Result<Heightmap> {
    let program = Noise::perlin().frequency(3.0).fbm().octaves(octaves).compile(2)?;
    Heightmap::new(side, side, Renderer::cpu().render(&program, &Region::new(side, side))?)
}

/// From heights in memory to both layers in memory.
fn ours(map: Heightmap) -> Result<Box<dyn FnMut()>> {
    let renderer = Renderer::cpu().threads(1)?;
    Ok(Box::new(move || {
        let ground = renderer.process(map.clone(), &Post::default()).expect("the map is right");
        for name in ["lake", "drainage"] {
            assert!(ground.map(name).and_then(|layer| layer.values()).is_ok());
        }
    }))
}

/// Its grid and graph are made once, and are not timed.
fn fastscape(heights: &Path, method: &str) -> Box<dyn FnMut()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut python = Command::new("python3");
    python.arg(root.join("benches/fastscape.py")).arg(heights).arg(method);
    python.env("PYTHONPATH", root.join("target/python"));
    #[expect(clippy::zombie_processes, reason = "it ends when its input closes")]
    let child =
        python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("python3 starts");
    let mut input = child.stdin.expect("it is piped");
    let mut lines = BufReader::new(child.stdout.expect("it is piped")).lines();
    assert!(lines.next().is_some(), "install fastscapelib as docs/performance.md says");
    Box::new(move || assert!(writeln!(input).is_ok() && lines.next().is_some()))
}

fn main() -> Result<()> {
    let mut contest = Contest::from_arguments();
    for octaves in [8, 3] {
        let map = hills(2048, octaves)?;
        let file = tempfile::NamedTempFile::new().expect("there is a folder for temporary files");
        std::fs::write(&file, bytemuck::cast_slice(map.heights())).expect("it has room");
        let mut contenders: Vec<Contender> = vec![("noisewright", ours(map)?)];
        contenders
            .extend(["flood", "kruskal", "boruvka"].map(|it| (it, fastscape(file.path(), it))));
        contest.row(&format!("fastscapelib, {octaves} octaves"), 2048 * 2048, contenders);
    }
    for side in [1025, 2049, 4097, 8193] {
        let contenders = vec![("noisewright", ours(hills(side, 8)?)?)];
        contest.row(&format!("growth, {side}"), u64::from(side * side), contenders);
    }
    Ok(())
}
