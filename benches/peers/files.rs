//! From nothing to a file or a pipe.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use noisewright::{Error, Output, Region, Renderer, Result};

use crate::rivals;
use crate::work::{Shape, Workload};
use contest::{Contender, Contest};

const SIDE: u32 = 8192;
const SAMPLES: u64 = SIDE as u64 * SIDE as u64;

/// A 16-bit PNG, on one thread. The rival's values are mapped from the same range.
pub fn png(contest: &mut Contest, cpu: &Renderer) -> Result<()> {
    let workload = Workload { octaves: 6, frequency: 1.0 / 1024.0, ..Workload::FBM };
    let noise = workload.noise();
    // The rival divides by the sum of the octaves' weights.
    let scale = (1.968_75 / noise.compile(2)?.estimated().width()) as f32;
    let names = ["noisewright", "fastnoise2"];
    let paths = names
        .map(|name| std::env::temp_dir().join(format!("peers-{}-{name}.png", std::process::id())));
    let mut output = Output::default();
    output.depth = Some(16);
    let ours = || {
        let picture = cpu.picture(&noise, &Region::new(SIDE, SIDE).step(1.0));
        picture.and_then(|it| it.save_with(&paths[0], &output)).expect("there is room");
    };
    let mut fill = rivals::fastnoise2_grid(workload, Shape([SIDE, SIDE, 1]));
    let theirs = || {
        let mut values = vec![0.0; SAMPLES as usize];
        fill(0, &mut values);
        let levels: Vec<u16> =
            values.iter().map(|value| ((value * scale + 0.5) * 65535.0) as u16).collect();
        let image = image::ImageBuffer::<image::Luma<u16>, _>::from_raw(SIDE, SIDE, levels);
        image.expect("it fits").save(&paths[1]).expect("there is room");
    };
    contest.row("PNG", SAMPLES, vec![(names[0], Box::new(ours)), (names[1], Box::new(theirs))]);
    for (name, path) in names.iter().zip(&paths) {
        if let Ok(file) = std::fs::metadata(path) {
            println!("{name}'s file: {:.1} MB", file.len() as f64 / 1e6);
            std::fs::remove_file(path).expect("it is ours");
        }
    }
    Ok(())
}

fn piped_workloads() -> [Workload; 3] {
    [Workload::single("value"), Workload::single("perlin"), Workload::FBM]
}

/// The rival's program, if this process was started as that: a band at a time to standard output.
pub fn plain_loop() -> Option<std::io::Result<()>> {
    const ROWS: u32 = 16;
    let name = std::env::var("PLAIN_LOOP").ok()?;
    let workload = piped_workloads().into_iter().find(|it| it.to_string() == name)?;
    let node = rivals::fastnoise2(workload);
    let frequency = workload.frequency as f32;
    let mut band = vec![0.0; (ROWS * SIDE) as usize];
    let mut pipe = match unbuffered_output() {
        Ok(pipe) => pipe,
        Err(error) => return Some(Err(error)),
    };
    Some((0..SIDE as i32).step_by(ROWS as usize).try_for_each(|top| {
        node.gen_uniform_grid_2d(&mut band, 0, top, SIDE as i32, ROWS as i32, frequency, 0);
        pipe.write_all(bytemuck::cast_slice(&band))
    }))
}

/// Rust's own standard output searches for line ends, which would slow the rival.
fn unbuffered_output() -> std::io::Result<std::fs::File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&std::io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&std::io::stdout()).try_clone_to_owned();
    handle.map(Into::into)
}

/// Runs a program, and reads all that it writes.
fn drained<'a>(name: &'a str, mut command: Command) -> Contender<'a> {
    let mut room = vec![0; 1 << 18];
    let run = move || {
        let mut child = command.stdout(Stdio::piped()).spawn().expect("it starts");
        let mut pipe = child.stdout.take().expect("it was asked for");
        let reads = std::iter::repeat_with(|| pipe.read(&mut room).expect("it is open") as u64);
        assert_eq!(reads.take_while(|&bytes| bytes > 0).sum::<u64>(), 4 * SAMPLES);
        assert!(child.wait().expect("it started").success());
    };
    (name, Box::new(run))
}

/// The whole command against [`plain_loop`], each computing on one thread.
pub fn pipes(contest: &mut Contest) -> Result<()> {
    let own_path = std::env::current_exe().map_err(|error| {
        Error::Unsupported(format!("the benchmark cannot find itself: {error}"))
    })?;
    for workload in piped_workloads() {
        let Workload { basis, octaves, frequency, .. } = workload;
        let mut ours =
            Command::new(std::env::var_os("NOISEWRIGHT").expect("scripts/peers sets it"));
        let flags = format!(
            "render --basis {basis} --octaves {octaves} --frequency {frequency} --step 1 \
             --size {SIDE} --backend cpu --threads 1 --quiet -o -"
        );
        ours.args(flags.split(' '));
        let mut theirs = Command::new(&own_path);
        theirs.env("PLAIN_LOOP", workload.to_string());
        let contenders = vec![drained("noisewright", ours), drained("fastnoise2", theirs)];
        contest.row(&format!("pipe, {workload}"), SAMPLES, contenders);
    }
    Ok(())
}
