//! The `gpu` back end.

use std::borrow::Cow;

use super::{Backend, BandQueue, ErosionJob, PointBatch, Reply};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::gpu::bands::{BandInput, BandWork, DeviceBands};
use crate::gpu::erosion::PassQueue;
use crate::gpu::surface::DeviceSurfaceInputs;
use crate::gpu::version::wgpu;
use crate::post::erosion::passes::{ErosionParameters, Pass};
use crate::post::erosion::schedule::{Eroded, chain};
use crate::post::erosion::workshop::Workshop;
use crate::post::finish::Finish;
use crate::post::georeference::CellSize;
use crate::post::statistics::Summary;
use crate::range::Range;
use crate::region::Window;
use crate::render::Tally;
use crate::render::measure::raw_channel;
use crate::render::source::{HeightRaster, Source, Store, SurfaceInputs};
use crate::render::sweep::{RowOrder, Sweep};

impl Backend for Gpu {
    fn description(&self) -> String {
        format!("gpu, {self}")
    }

    fn start<'a>(&'a self, sweep: Sweep<'a>) -> Result<Box<dyn BandQueue + 'a>> {
        let Sweep { source, planes, finish, tile_size } = sweep;
        let input = match source {
            Source::Noise(program, region, inputs) => {
                BandInput::Noise(program, region, planes, inputs.as_deref().map(on_device))
            }
            Source::Heights(raster) => {
                let slopes = raster.slopes(sweep.plane_count());
                match &raster.store {
                    Store::Host(heights) => BandInput::HostMap(heights, slopes),
                    Store::Device(buffer) => BandInput::DeviceMap(buffer, slopes),
                }
            }
            Source::Bytes(_) => unreachable!("`Renderer::backend_for` keeps bytes on the host"),
        };
        Ok(Box::new(self.bands(BandWork { input, finish, tile_size })?))
    }

    fn sample<'a>(&'a self, batch: PointBatch<'a>, out: &'a mut [f32]) -> Reply<'a, ()> {
        let PointBatch { program, view, planes, coordinates } = batch;
        Reply::later(async move {
            let plan = program.plan(view)?;
            program.check_points(coordinates)?;
            self.sample_points(&plan, planes, coordinates, out).await
        })
    }

    fn erode<'a>(&'a self, job: ErosionJob<'a>) -> Reply<'a, Eroded<Store>> {
        let ErosionJob { source, erosions, land, tally } = job;
        Reply::later(async move {
            let heights = match source {
                Source::Noise(program, region, _) => self.render_map(program, region).await?,
                Source::Heights(raster) => resident(self, &raster.store)?,
                Source::Bytes(_) => unreachable!("a Godot texture refuses erosion"),
            };
            let workshop = DeviceWorkshop { gpu: self, queue: PassQueue::new(self)?, tally };
            let eroded = chain(&workshop, erosions, land, heights).await?;
            workshop.queue.finish().await?;
            Ok(eroded.map(Store::Device))
        })
    }

    fn check_erosion(&self, size: [u32; 2], has_rivers: bool) -> Result<()> {
        self.check_erosion_limits(size, has_rivers)
    }

    fn runs_shaders(&self) -> bool {
        true
    }

    fn will_compile(&self, source: &Source) -> Result<bool> {
        let Source::Noise(program, region, _) = source else { return Ok(false) };
        Ok(!self.generator().has_kernel_for(&*program.plan_over(region)?))
    }
}

impl BandQueue for DeviceBands<'_> {
    fn band_size(&self, _: u32) -> u64 {
        self.largest_band()
    }

    fn submit(&mut self, band: Window) -> Reply<'_, ()> {
        Reply::later(self.submit_band(band))
    }

    fn wait(&mut self) -> Reply<'_, ()> {
        Reply::later(self.wait_for_oldest())
    }

    fn read(&mut self, band: Window, sink: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.read_oldest(band, sink)
    }
}

/// The buffer that holds a raster's values. They are uploaded if they are on the host.
fn resident(gpu: &Gpu, store: &Store) -> Result<wgpu::Buffer> {
    match store {
        Store::Host(values) => gpu.load_map(values),
        Store::Device(buffer) => Ok(buffer.clone()),
    }
}

fn on_device(inputs: &SurfaceInputs) -> DeviceSurfaceInputs<'_> {
    let eroded = match &inputs.heights {
        Source::Heights(HeightRaster { store: Store::Device(buffer), tiles, .. }) => {
            Some((buffer, *tiles))
        }
        _ => None,
    };
    let masks = std::array::from_fn(|pass| inputs.masks.get(pass)?.as_ref());
    DeviceSurfaceInputs { passes: &inputs.passes, eroded, masks }
}

/// Measures one of erosion's rasters.
async fn summary(gpu: &Gpu, buffer: &wgpu::Buffer, size: [u32; 2]) -> Result<Summary> {
    let store = Store::Device(buffer.clone());
    let source =
        Source::Heights(HeightRaster { store, size, cells: CellSize::square(1.0), tiles: false });
    let sweep = Sweep { finish: Finish::Summarize(raw_channel(&source, 0)), ..Sweep::raw(&source) };
    let mut summary = Summary::new();
    let mut add = |band: Window, bytes: &[u8]| {
        summary.add(&bytemuck::pod_collect_to_vec(bytes), band.samples());
        Ok(())
    };
    sweep.run(gpu, Window::whole(source.size()), RowOrder::Downwards, None, &mut add).await?;
    Ok(summary)
}

/// Erosion's passes over rasters on a device.
struct DeviceWorkshop<'a> {
    gpu: &'a Gpu,
    queue: PassQueue<'a>,
    tally: &'a Tally<'a>,
}

impl Workshop for DeviceWorkshop<'_> {
    type Map = wgpu::Buffer;

    fn load(&self, values: Vec<f32>) -> Result<wgpu::Buffer> {
        self.gpu.load_map(&values)
    }

    fn zeros(&self, size: [u32; 2]) -> Result<wgpu::Buffer> {
        self.gpu.blank_map(size)
    }

    fn run(
        &self,
        pass: Pass,
        parameters: &ErosionParameters,
        inputs: &[&wgpu::Buffer],
        outputs: &mut [wgpu::Buffer],
    ) -> Result<()> {
        self.queue.push(pass, parameters, inputs, outputs)?;
        self.check_cancelled()
    }

    async fn read<'m>(&self, map: &'m wgpu::Buffer, size: [u32; 2]) -> Result<Cow<'m, [f32]>> {
        self.queue.read(map, size).await.map(Cow::Owned)
    }

    async fn mean(&self, map: &wgpu::Buffer, size: [u32; 2]) -> Result<f64> {
        self.queue.submit()?;
        Ok(summary(self.gpu, map, size).await?.mean)
    }

    async fn extremes(&self, map: &wgpu::Buffer, size: [u32; 2]) -> Result<Range> {
        self.queue.submit()?;
        Ok(summary(self.gpu, map, size).await?.range)
    }

    async fn advance(&self, cells: u64) -> Result<()> {
        // This keeps the device's queue short, and so progress true.
        self.queue.catch_up().await?;
        self.tally.add(cells)
    }

    fn check_cancelled(&self) -> Result<()> {
        self.tally.add(0)
    }
}
