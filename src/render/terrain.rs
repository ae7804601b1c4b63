//! Takes a source through erosion, on whichever back end holds its maps.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::measure::raw;
use super::source::{Map, Source, Store};
use super::{Backend, Renderer, Stage, Tally};
use crate::cpu;
use crate::error::{Result, refuse};
use crate::gpu::Gpu;
use crate::gpu::ledger::Ledger;
use crate::gpu::version::wgpu;
use crate::plan::Planes;
use crate::post::erosion::Land;
use crate::post::erosion::passes::{ErosionParameters, Pass};
use crate::post::erosion::schedule::{Eroded, Workshop, chain};
use crate::post::finish::Finish;
use crate::post::georeference::Cells;
use crate::post::statistics::Summary;
use crate::post::{Edges, Erosion, Post, Process};
use crate::range::Range;
use crate::reference::erosion as reference;
use crate::region::Window;

/// What erosion needs to know of a source.
pub(super) fn land(source: &Source, post: &Post, range: Range, sea: Option<f64>) -> Land {
    let [width, height, _] = source.size();
    let relief = source.relief(post, range);
    Land { size: [width, height], step: source.step(), tiles: source.tiles(), range, relief, sea }
}

impl Renderer {
    /// Checks, before anything is allocated, that a source can be eroded.
    pub(super) fn check_erosion(&self, source: &Source, post: &Post) -> Result<()> {
        let [width, height, _] = source.size();
        if !source.is_flat() {
            refuse!("erosion needs a flat image, not a volume, a sphere or a cube");
        }
        if u64::from(width) * u64::from(height) >= Erosion::MAX_SAMPLES
            || width.max(height) > Erosion::MAX_SIDE
        {
            refuse!(
                "erosion needs the whole map at once, and {width}x{height} is too large: it takes under {} \
                 samples (5792x5792), and at most {} a side. A `gullies` node gives its look at any size",
                Erosion::MAX_SAMPLES,
                Erosion::MAX_SIDE
            );
        }
        let rivers = post.erosion.iter().any(|erosion| erosion.process == Process::Hydraulic);
        self.as_gpu().map_or(Ok(()), |gpu| gpu.check_erosion([width, height], rivers))
    }

    /// Every pass of erosion in turn, if there is any. `range` is the values that are the relief apart.
    pub(super) async fn erode(
        &self,
        source: &Source,
        post: &Post,
        range: Range,
    ) -> Result<Option<Eroded<Map>>> {
        let Some(passes) = post.erosion.split_first() else { return Ok(None) };
        let [width, height, _] = source.size();
        let sea = self.sea_level(source, post).await?;
        let range = if range.width() > 1e-30 {
            range
        } else {
            Range::new(range.low, range.low + range.magnitude().max(1.0))
        };
        let land = land(source, post, range, sea);
        let tally =
            self.tally(Stage::Eroding, post.erosion.iter().map(|it| it.work(&land)).sum())?;
        let stored = match source {
            Source::Map(Map { store: Store::Host(heights), .. }) => Some(heights),
            _ => None,
        };
        let (cells, is_to_scale) = match source {
            Source::Map(map) => (map.cells, map.is_to_scale),
            _ => (Cells::square(land.step), false),
        };
        let Land { size, tiles, .. } = land;
        let map = |store: Store| Map { store, size, cells, is_to_scale, tiles, range: None };
        let Some(gpu) = self.as_gpu() else {
            let mut heights = vec![0.0; width as usize * height as usize];
            self.host_planes(
                &self.sweep_of(source, Planes::Values, Finish::Planes),
                Window::whole(source.size()),
                &mut heights,
            )?;
            let eroded = match self.backend {
                Backend::Reference => chain_by_definition(passes, &land, &heights, &tally)?,
                _ => chain(&Host { renderer: self, tally }, passes, &land, heights).await?,
            };
            return Ok(Some(eroded.map(|heights| map(Store::Host(Arc::new(heights))))));
        };
        let heights = match (source, stored) {
            (Source::Noise(program, region, _), _) => {
                self.announce_compiling(program, region)?;
                gpu.render_map(program, region).await?
            }
            (Source::Map(Map { store: Store::Device(buffer), .. }), _) => buffer.clone(),
            (_, heights) => gpu.load_map(heights.map_or(&[], |heights| heights))?,
        };
        let device = Device { gpu, ledger: gpu.ledger()?, tally, steps: AtomicU32::new(0) };
        let eroded = chain(&device, passes, &land, heights).await?;
        device.ledger.check().await?;
        Ok(Some(eroded.map(|buffer| map(Store::Device(buffer)))))
    }
}

/// Each erosion in turn on the reference.
fn chain_by_definition(
    (first, others): (&Erosion, &[Erosion]),
    land: &Land,
    heights: &[f32],
    tally: &Tally,
) -> Result<Eroded<Vec<f32>>> {
    others.iter().try_fold(by_definition(first, land, heights, tally)?, |last, erosion| {
        let next = by_definition(erosion, land, &last.heights, tally)?;
        let moved = last.moved.iter().zip(&next.moved).map(|(a, b)| a + b).collect();
        Ok(next.after(last, moved))
    })
}

/// One erosion on the reference, which is given the settings and none of the numbers made from them.
fn by_definition(
    erosion: &Erosion,
    land: &Land,
    heights: &[f32],
    tally: &Tally,
) -> Result<Eroded<Vec<f32>>> {
    let rivers = reference::Rivers {
        strength: erosion.strength.unwrap_or(1.0),
        deposition: erosion.deposition.unwrap_or(1.0),
        scale: erosion.scale(land),
    };
    let model = reference::Model {
        size: land.size.map(|side| side as usize),
        step: land.step,
        range: land.range,
        relief: land.relief,
        sea: land.sea,
        keeps_shores: erosion.keeps_shores(land),
        beyond: match erosion.edges(land) {
            Edges::Closed => reference::Beyond::Wall,
            Edges::Open => reference::Beyond::Slope,
            Edges::Wrapped => reference::Beyond::OppositeEdge,
        },
        steps: erosion.steps(),
        talus: erosion.talus(),
        rivers: (erosion.process == Process::Hydraulic).then_some(rivers),
    };
    let ([heights, moved], rivers) = model.erode(heights, |cells| tally.add(cells))?;
    Ok(Eroded { heights, moved, rivers })
}

struct Host<'a> {
    renderer: &'a Renderer,
    tally: Tally<'a>,
}

impl Workshop for Host<'_> {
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
        let simd = self.renderer.simd;
        let inputs: Vec<&[f32]> = inputs.iter().map(|map| &map[..]).collect();
        self.renderer.install(|| cpu::erosion::run(simd, pass, parameters, &inputs, outputs));
        // The passes between steps count no work, and must still hear a cancellation.
        self.tally.add(0)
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
}

struct Device<'a> {
    gpu: &'a Gpu,
    ledger: Ledger<'a>,
    tally: Tally<'a>,
    steps: AtomicU32,
}

impl Device<'_> {
    async fn summary(&self, map: &wgpu::Buffer, size: [u32; 2]) -> Result<Summary> {
        let store = Store::Device(map.clone());
        let source = Source::Map(Map {
            store,
            size,
            cells: Cells::square(1.0),
            is_to_scale: false,
            tiles: false,
            range: None,
        });
        Renderer::from(self.gpu.clone()).summary(&source, raw(&source, 0)).await
    }
}

impl Workshop for Device<'_> {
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
        self.ledger.erode(pass, parameters, inputs, outputs)?;
        self.tally.add(0)
    }

    async fn mean(&self, map: &wgpu::Buffer, size: [u32; 2]) -> Result<f64> {
        Ok(self.summary(map, size).await?.mean)
    }

    async fn extremes(&self, map: &wgpu::Buffer, size: [u32; 2]) -> Result<Range> {
        Ok(self.summary(map, size).await?.range)
    }

    async fn advance(&self, cells: u64) -> Result<()> {
        // Waiting now and then keeps the queue short, and progress true.
        if self.steps.fetch_add(1, Ordering::Relaxed) % 8 == 7 {
            self.gpu.catch_up().await?;
        }
        self.tally.add(cells)
    }
}
