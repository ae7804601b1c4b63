//! The `gpu` back end against a textbook shader, on every adapter, into a buffer on the device.

mod setting;
mod textbook;

use std::cell::LazyCell;
use std::process::{Command, ExitCode};

use contest::{Contender, Contest};
use noisewright::{Axis, Generator, Gpu, Noise, Program, Recipe, Region, Result, wgpu};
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
/// The chunks of 32^3 in a batch.
const CHUNKS: i32 = 500;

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

/// The voxel worlds: each one's name, its entry point in `worlds.wgsl`, and its program.
fn worlds() -> Result<[(&'static str, &'static str, Program); 2]> {
    let fbm = |seed: u32| Noise::perlin().frequency(1.0 / 88.0).seed(seed).fbm().octaves(4);
    let sheet = |seed: u32| Noise::perlin().frequency(1.0 / 77.0).seed(seed).abs();
    let ground = (fbm(1) * 8.0).drop_dimension(Axis::Y) - Noise::coordinate(Axis::Y) + fbm(2) * 6.0;
    let small = ground.min((sheet(3).max(sheet(4)) - 0.045) * 60.0).compile(3)?;
    let preset = Recipe::preset("voxel-world")?.compile(3)?;
    Ok([("voxel world", "small_world", small), ("preset voxel-world", "preset_world", preset)])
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
            size: 4 * Self::enlarged(&gpu, Setting::both(2, 1.0)[0].1)
                .samples()
                .max((CHUNKS as u64) << 15),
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

    /// Runs nothing, but an empty submission lets wgpu release what it staged.
    fn record_only(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
        drop(self.recorded(record));
        self.run(|_| {});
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

    /// A world as one volume, and as the chunks that make it up.
    fn world(&self, contest: &mut Contest, (name, entry, program): &(&str, &str, Program)) {
        let setting = Setting { dimensions: 3, side: 160, frequency: 1.0, origin: -37 };
        let setting =
            Setting { side: Self::enlarged(&self.gpu, setting).side / 32 * 32, ..setting };
        let across = setting.side as i32 / 32;
        let place = |n: i32| {
            [n, n / across, n / across / across].map(|it| it % across * 32 + setting.origin)
        };
        let offsets: Vec<[i32; 3]> = (0..across.pow(3)).map(place).collect();
        let textbook = LazyCell::new(|| Textbook::world(&self.gpu, entry));
        let contenders: Vec<Contender> = vec![
            ("noisewright", Box::new(|| self.run_ours(self.gpu.generator(), program, setting))),
            ("textbook", Box::new(|| self.run_theirs(&textbook, setting))),
            (
                "fitted",
                Box::new(|| self.run_ours(&self.gpu.generator().fitted(), program, setting)),
            ),
            ("in chunks", Box::new(|| self.run(|it| self.fill_chunks(it, program, &offsets)))),
        ];
        contest.row(&format!("{}: speed, {name}", self.gpu), setting.samples(), contenders);
    }

    fn fill_chunks(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        program: &Program,
        offsets: &[[i32; 3]],
    ) {
        let generator = self.gpu.generator();
        generator
            .fill_chunks(encoder, program, &chunk(), offsets, &self.results, 0)
            .expect("they fit");
    }

    /// The host's time for a batch of chunks that are scattered up to a billion samples out, up to a finished encoder.
    fn batching(&self, contest: &mut Contest, name: &str, program: &Program) {
        let scattered =
            |n: i32| [7919, 104_729, 1_299_709].map(|by| (n * by).wrapping_mul(1_000_003) / 2);
        let offsets: Vec<[i32; 3]> = (0..CHUNKS).map(scattered).collect();
        let one_by_one = |encoder: &mut wgpu::CommandEncoder| {
            for (index, offset) in (0..).zip(&offsets) {
                let region = chunk().origin(offset.map(f64::from));
                let generator = self.gpu.generator();
                generator
                    .fill_buffer(encoder, program, &region, &self.results, index << 17)
                    .expect("it fits");
            }
        };
        let contenders: Vec<Contender> = vec![
            (
                "fill_chunks",
                Box::new(|| self.record_only(|it| self.fill_chunks(it, program, &offsets))),
            ),
            ("fill_buffer", Box::new(|| self.record_only(one_by_one))),
        ];
        contest.row_of_calls(
            &format!("{}: recording {CHUNKS} chunks, {name}", self.gpu),
            1,
            contenders,
        );
    }

    /// From a graph that the device has not seen to its first small fill. Some drivers compile
    /// only when they dispatch.
    fn first_use<'a>(
        &'a self,
        contest: &mut Contest,
        name: &str,
        program: &Program,
        textbook: impl Fn() -> Textbook<'a>,
    ) {
        let setting =
            Setting { dimensions: program.dimensions(), side: 16, frequency: 1.0, origin: -1237 };
        let generator = || Generator::new(self.gpu.device()).expect("it computes");
        let contenders: Vec<Contender> = vec![
            ("noisewright", Box::new(|| self.run_ours(&generator(), program, setting))),
            ("fitted", Box::new(|| self.run_ours(&generator().fitted(), program, setting))),
            ("textbook", Box::new(|| self.run_theirs(&textbook(), setting))),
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
        let contenders: Vec<Contender> = vec![
            ("noisewright", Box::new(|| self.record_only(ours))),
            ("textbook", Box::new(|| self.record_only(theirs))),
        ];
        contest.row_of_calls(&format!("{}: recording, {name}", self.gpu), FILLS as u64, contenders);
    }

    /// The host's time for a fill of a preset whose first parameter is new each time, beside one where it is not.
    fn parameter(&self, contest: &mut Contest, preset: &str) -> Result<()> {
        let recipe = Recipe::preset(preset)?;
        let (program, param) = (recipe.compile(2)?, &recipe.params()[0]);
        let region = Region::new(64, 64);
        let changed = |fill: i32| {
            program
                .with_param(&param.name, param.value + 1e-4 * f64::from(fill))
                .expect("it is within its limits")
        };
        let fills = |program: &dyn Fn(i32) -> Program| {
            self.record_only(|encoder| {
                for fill in 0..FILLS {
                    let generator = self.gpu.generator();
                    generator
                        .fill_buffer(encoder, &program(fill), &region, &self.results, 0)
                        .expect("it fits");
                }
            })
        };
        let contenders: Vec<Contender> = vec![
            ("changed", Box::new(|| fills(&changed))),
            ("unchanged", Box::new(|| fills(&|_| program.clone()))),
            ("with_param alone", Box::new(|| (0..FILLS).map(changed).for_each(drop))),
        ];
        contest.row_of_calls(
            &format!("{}: a parameter, {preset}", self.gpu),
            FILLS as u64,
            contenders,
        );
        Ok(())
    }
}

fn chunk() -> Region {
    Region::volume(32, 32, 32).step(1.0)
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

    let worlds = worlds()?;

    let mut contest = Contest::from_arguments();
    for adapter in pollster::block_on(Gpu::adapters()) {
        let bench = Bench::new(pollster::block_on(Gpu::open(&adapter, adapter.limits()))?);
        Workload::all().try_for_each(|workload| bench.speed(&mut contest, workload))?;
        worlds.iter().for_each(|world| bench.world(&mut contest, world));
        bench.batching(&mut contest, &graphs[1].0, &graphs[1].1);
        worlds.iter().for_each(|(name, _, program)| bench.batching(&mut contest, name, program));
        for (name, program, like) in &graphs {
            bench.first_use(&mut contest, name, program, || Textbook::new(&bench.gpu, *like));
        }
        for (name, entry, program) in &worlds {
            bench.first_use(&mut contest, name, program, || Textbook::world(&bench.gpu, entry));
        }
        for (name, program, like) in graphs.iter().filter(|it| it.2.dimensions == 2) {
            bench.recording(&mut contest, name, program, *like);
        }
        for preset in ["clouds", "caves", "hex-tiles", "voxel-world", "forest-floor"] {
            bench.parameter(&mut contest, preset)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
