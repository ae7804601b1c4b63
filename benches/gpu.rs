//! The `gpu` back end against a textbook shader, on every adapter, into a buffer on the device.

mod setting;
mod textbook;

use std::cell::LazyCell;
use std::process::{Command, ExitCode};

use contest::{Contender, Contest};
use noisewright::{Generator, Gpu, Noise, Program, Recipe, Result, wgpu};
use setting::Setting;
use textbook::Textbook;

/// With these set, Mesa's and NVIDIA's drivers keep no compiled shaders on disk.
const NO_CACHE: [(&str, &str); 2] =
    [("MESA_SHADER_CACHE_DISABLE", "true"), ("__GL_SHADER_DISK_CACHE", "0")];
/// A hardware GPU's grids, in 2D and 3D. It would finish the usual ones sooner than a submission
/// comes back.
const HARDWARE_SIDES: [u32; 2] = [8192, 400];
/// The fills that are recorded into one encoder.
const FILLS: i32 = 100;

#[derive(Clone, Copy)]
struct Workload {
    basis: &'static str,
    octaves: u32,
    dimensions: usize,
    /// By a quarter of a cell, along one octave of Perlin noise for each axis.
    is_warped: bool,
}

impl Workload {
    fn all() -> impl Iterator<Item = Self> {
        let plain = [("perlin", 6, false), ("worley", 1, false), ("simplex", 6, false)];
        let warped = [("perlin", 6, true), ("simplex", 6, true)];
        plain.into_iter().chain(warped).flat_map(|(basis, octaves, is_warped)| {
            [2, 3].map(|dimensions| Self { basis, octaves, dimensions, is_warped })
        })
    }

    fn settings(self) -> [(&'static str, Setting); 2] {
        let cell = match (self.dimensions, self.octaves) {
            (3, _) => 32.0,
            (_, 1) => 64.0,
            _ => 256.0,
        };
        Setting::both(self.dimensions, cell)
    }

    fn program(self, setting: Setting) -> Result<Program> {
        let noise = Noise::of(self.basis).frequency(setting.frequency);
        let noise = if self.octaves > 1 { noise.fbm().octaves(self.octaves) } else { noise };
        if self.is_warped { noise.warp(0.25) } else { noise }.compile(self.dimensions)
    }
}

impl std::fmt::Display for Workload {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let warped = if self.is_warped { "warped " } else { "" };
        let fractal = if self.octaves > 1 { " fBm" } else { "" };
        write!(f, "{warped}{}{fractal} {}D", self.basis, self.dimensions)
    }
}

/// An adapter, with room on it for any workload's results.
struct Bench {
    gpu: Gpu,
    results: wgpu::Buffer,
}

impl Bench {
    fn new(gpu: Gpu) -> Self {
        let results = gpu.device().create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 4 * Self::enlarged(&gpu, Setting::both(2, 1.0)[0].1).samples(),
            usage: wgpu::BufferUsages::STORAGE,
            mapped_at_creation: false,
        });
        Self { gpu, results }
    }

    fn enlarged(gpu: &Gpu, setting: Setting) -> Setting {
        match gpu.is_software() {
            true => setting,
            false => Setting { side: HARDWARE_SIDES[setting.dimensions - 2], ..setting },
        }
    }

    fn recorded(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) -> wgpu::CommandBuffer {
        let mut encoder = self.gpu.device().create_command_encoder(&Default::default());
        record(&mut encoder);
        encoder.finish()
    }

    /// Runs what `record` records, to the end.
    fn run(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
        self.gpu.queue().submit([self.recorded(record)]);
        self.gpu.device().poll(wgpu::PollType::wait_indefinitely()).expect("the device works");
    }

    fn run_ours(&self, generator: &Generator, program: &Program, setting: Setting) {
        self.run(|encoder| {
            let region = setting.region();
            generator.fill_buffer(encoder, program, &region, &self.results, 0).expect("it fits")
        });
    }

    fn run_theirs(&self, textbook: &Textbook, setting: Setting) {
        self.run(|encoder| textbook.fill(encoder, setting, &self.results));
    }

    fn speed(&self, contest: &mut Contest, workload: Workload) -> Result<()> {
        let textbook = LazyCell::new(|| Textbook::new(&self.gpu, workload));
        let store_only = LazyCell::new(|| Textbook::store_only(&self.gpu));
        for (variant, setting) in workload.settings() {
            let setting = Self::enlarged(&self.gpu, setting);
            let program = workload.program(setting)?;
            let contenders: Vec<Contender> = vec![
                (
                    "noisewright",
                    Box::new(|| self.run_ours(self.gpu.generator(), &program, setting)),
                ),
                ("textbook", Box::new(|| self.run_theirs(&textbook, setting))),
                (
                    "fitted",
                    Box::new(|| self.run_ours(&self.gpu.generator().fitted(), &program, setting)),
                ),
                ("store only", Box::new(|| self.run_theirs(&store_only, setting))),
            ];
            let name = format!("{}: speed, {workload}{variant}", self.gpu);
            contest.row(&name, setting.samples(), contenders);
        }
        Ok(())
    }

    /// From a graph that the device has not seen to its first small fill. Some drivers compile
    /// only when they dispatch.
    fn first_use(&self, contest: &mut Contest, name: &str, program: &Program, like: Workload) {
        let setting = Setting { side: 16, ..like.settings()[1].1 };
        let generator = || Generator::new(self.gpu.device()).expect("it computes");
        let contenders: Vec<Contender> = vec![
            ("noisewright", Box::new(|| self.run_ours(&generator(), program, setting))),
            ("fitted", Box::new(|| self.run_ours(&generator().fitted(), program, setting))),
            ("textbook", Box::new(|| self.run_theirs(&Textbook::new(&self.gpu, like), setting))),
        ];
        contest.row_of_calls(&format!("{}: first use, {name}", self.gpu), 1, contenders);
    }

    /// The host's time for fills of 64 x 64 with a new origin each, up to a finished encoder.
    fn recording(&self, contest: &mut Contest, name: &str, program: &Program, like: Workload) {
        let setting = |fill: i32| Setting { side: 64, origin: 67 * fill, ..like.settings()[1].1 };
        let textbook = LazyCell::new(|| Textbook::new(&self.gpu, like));
        let ours = |encoder: &mut wgpu::CommandEncoder| {
            for region in (0..FILLS).map(|fill| setting(fill).region()) {
                let generator = self.gpu.generator();
                generator
                    .fill_buffer(encoder, program, &region, &self.results, 0)
                    .expect("it fits");
            }
        };
        let theirs = |encoder: &mut wgpu::CommandEncoder| {
            (0..FILLS).for_each(|fill| textbook.fill(encoder, setting(fill), &self.results))
        };
        // Nothing is run, but an empty submission lets wgpu release what it staged.
        let timed = |record: &dyn Fn(&mut wgpu::CommandEncoder)| {
            drop(self.recorded(record));
            self.run(|_| {});
        };
        let contenders: Vec<Contender> = vec![
            ("noisewright", Box::new(|| timed(&ours))),
            ("textbook", Box::new(|| timed(&theirs))),
        ];
        contest.row_of_calls(&format!("{}: recording, {name}", self.gpu), FILLS as u64, contenders);
    }
}

fn main() -> std::result::Result<ExitCode, Box<dyn std::error::Error>> {
    if std::env::var_os(NO_CACHE[0].0).is_none() {
        let mut again = Command::new(std::env::current_exe()?);
        again.args(std::env::args_os().skip(1)).envs(NO_CACHE);
        return Ok(if again.status()?.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE });
    }
    let mut graphs: Vec<(String, Program, Workload)> = Vec::new();
    for workload in Workload::all() {
        graphs.push((workload.to_string(), workload.program(workload.settings()[1].1)?, workload));
    }
    // The presets have no textbook form, so Perlin fBm stands beside them as a yardstick.
    let yardstick = graphs[0].2;
    for name in ["clouds", "marble", "stone", "terrain"] {
        graphs.push((format!("preset {name}"), Recipe::preset(name)?.compile(2)?, yardstick));
    }

    let mut contest = Contest::from_arguments();
    for adapter in pollster::block_on(Gpu::adapters()) {
        let bench = Bench::new(pollster::block_on(Gpu::open(&adapter, adapter.limits()))?);
        Workload::all().try_for_each(|workload| bench.speed(&mut contest, workload))?;
        for (name, program, like) in &graphs {
            bench.first_use(&mut contest, name, program, *like);
        }
        for (name, program, like) in graphs.iter().filter(|it| it.2.dimensions == 2) {
            bench.recording(&mut contest, name, program, *like);
        }
    }
    Ok(ExitCode::SUCCESS)
}
