//! The `cpu` back end: SIMD kernels on a thread pool.

use std::borrow::Cow;
use std::sync::Arc;

use super::host::{Host, HostBands, NoiseWindow, Threads, all_heights};
use super::{Backend, BandQueue, ErosionJob, PointBatch, Reply};
use crate::cpu::{self, PointSlices, Simd, Task};
use crate::error::Result;
use crate::plan::{Planes, View};
use crate::post::encoding::Encoding;
use crate::post::erosion::passes::{ErosionParameters, Pass};
use crate::post::erosion::schedule::{Eroded, chain};
use crate::post::erosion::workshop::Workshop;
use crate::post::surface::{Heights, SurfacePass};
use crate::program::Program;
use crate::range::Range;
use crate::region::{Region, Window};
use crate::render::Tally;
use crate::render::source::Store;
use crate::render::sweep::Sweep;

/// A batch with up to this many values stays on the calling thread.
const FEW_POINTS: usize = 1 << 13;

#[derive(Clone)]
pub(in crate::render) struct Cpu {
    pub simd: Simd,
    pub threads: Threads,
}

impl Default for Cpu {
    fn default() -> Self {
        Self { simd: Simd::best(), threads: Threads::CURRENT }
    }
}

impl Cpu {
    /// Computes a whole region's planes straight into `out`. The program has no `surface` nodes.
    pub fn fill_region(
        &self,
        program: &Program,
        region: &Region,
        planes: Planes,
        tile_size: Option<u32>,
        out: &mut [f32],
    ) -> Result<()> {
        let window = Window::whole(region.size());
        self.fill_noise(
            NoiseWindow { program, region, window, planes, tile_size, surfaces: None },
            out,
        )
    }

    /// Samples points. It returns whether all are so near the origin that they need no other check.
    pub fn sample_unchecked(
        &self,
        program: &Program,
        view: View,
        planes: Planes,
        points: PointSlices,
        out: &mut [f32],
    ) -> Result<bool> {
        let plan = program.plan(view)?;
        let task = Task::new(&plan, planes, self.simd);
        let radius = program.safe_radius();
        Ok(if out.len() <= FEW_POINTS || self.threads.count() == 1 {
            task.sample(points, radius, out)
        } else {
            self.threads.install(|| task.sample_in_parallel(points, radius, out))
        })
    }
}

impl Backend for Cpu {
    fn description(&self) -> String {
        match self.threads.count() {
            1 => format!("cpu ({}, 1 thread)", self.simd),
            threads => format!("cpu ({}, {threads} threads)", self.simd),
        }
    }

    fn start<'a>(&'a self, sweep: Sweep<'a>) -> Result<Box<dyn BandQueue + 'a>> {
        Ok(Box::new(HostBands::new(self, sweep)))
    }

    fn sample<'a>(&'a self, batch: PointBatch<'a>, out: &'a mut [f32]) -> Reply<'a, ()> {
        let PointBatch { program, view, planes, coordinates } = batch;
        let points = PointSlices::Interleaved(coordinates);
        Reply::Now(match self.sample_unchecked(program, view, planes, points, out) {
            Ok(false) => program.check_points(coordinates),
            sampled => sampled.map(drop),
        })
    }

    fn erode<'a>(&'a self, job: ErosionJob<'a>) -> Reply<'a, Eroded<Store>> {
        Reply::later(async move {
            let heights = all_heights(self, job.source)?;
            let workshop = CpuWorkshop { cpu: self, tally: job.tally };
            let eroded = chain(&workshop, job.erosions, job.land, heights).await?;
            Ok(eroded.map(|values| Store::Host(Arc::new(values))))
        })
    }
}

impl Host for Cpu {
    fn threads(&self) -> &Threads {
        &self.threads
    }

    fn band_work(&self) -> f64 {
        f64::from(1 << 27)
    }

    fn fill_noise(&self, noise: NoiseWindow, out: &mut [f32]) -> Result<()> {
        let NoiseWindow { program, region, window, planes, tile_size, surfaces } = noise;
        let plan = program.plan_over(region)?;
        let ground = surfaces.map(|surfaces| (window, surfaces));
        let task = Task { plan: &plan, planes, simd: self.simd, ground };
        // With one thread, work runs inline and skips rayon.
        if self.threads.count() == 1 && tile_size.is_none() {
            task.fill(region, window, out);
        } else {
            self.threads.install(|| task.fill_in_parallel(region, window, tile_size, out));
        }
        Ok(())
    }

    fn fill_surface(&self, pass: &SurfacePass, heights: Heights, out: &mut [f32]) {
        cpu::surface::row(self.simd, pass, heights, out);
    }

    fn encode(&self, encoding: &Encoding, planes: &[f32], pixels: &mut [u8]) {
        cpu::encoding::encode(self.simd, encoding, planes, pixels);
    }
}

/// Erosion's passes over rasters in memory.
struct CpuWorkshop<'a> {
    cpu: &'a Cpu,
    tally: &'a Tally<'a>,
}

impl Workshop for CpuWorkshop<'_> {
    type Map = Vec<f32>;

    fn load(&self, values: Vec<f32>) -> Result<Vec<f32>> {
        Ok(values)
    }

    fn zeros(&self, size: [u32; 2]) -> Result<Vec<f32>> {
        Ok(vec![0.0; size[0] as usize * size[1] as usize])
    }

    fn run(
        &self,
        pass: Pass,
        parameters: &ErosionParameters,
        inputs: &[&Vec<f32>],
        outputs: &mut [Vec<f32>],
    ) -> Result<()> {
        let inputs: Vec<&[f32]> = inputs.iter().map(|map| &map[..]).collect();
        let Cpu { simd, threads } = self.cpu;
        threads.install(|| cpu::erosion::run(*simd, pass, parameters, &inputs, outputs));
        self.check_cancelled()
    }

    async fn read<'m>(&self, map: &'m Vec<f32>, _: [u32; 2]) -> Result<Cow<'m, [f32]>> {
        Ok(map.into())
    }

    async fn mean(&self, map: &Vec<f32>, _: [u32; 2]) -> Result<f64> {
        Ok(map.iter().map(|&value| f64::from(value)).sum::<f64>() / map.len() as f64)
    }

    async fn extremes(&self, map: &Vec<f32>, _: [u32; 2]) -> Result<Range> {
        Ok(Range::around(map.iter().map(|&value| value.into())))
    }

    async fn advance(&self, cells: u64) -> Result<()> {
        self.tally.add(cells)
    }

    fn check_cancelled(&self) -> Result<()> {
        self.tally.add(0)
    }
}
