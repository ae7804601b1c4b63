//! Records the surfaces that a map's kernel reads, before each of its dispatches.

pub(super) mod coarse;

use std::sync::Arc;

use super::generator::Generator;
use super::post::workgroups;
use super::record::{BoundKernel, Slot};
use super::recorder::Recorder;
use super::version::wgpu::{self, BufferUsages};
use crate::error::Result;
use crate::graph::surface::MAX_SURFACES;
use crate::plan::Planes;
use crate::post::surface::coarse::{CoarseLevel, Extent, halo};
use crate::post::surface::{SurfaceParameters, SurfacePass};
use crate::program::Program;
use crate::region::{Region, Window};
use crate::shaders::{File, Name, Settings};
use crate::wgsl::coordinates::Domain;
use crate::wgsl::module::Module;
use coarse::{TapRow, blur_module};

/// The most samples along a side of one dispatch with surfaces, and in all. Each scratch buffer then
/// stays within 64 MiB.
pub(super) const MAX_SIDE: u32 = 2048;
const MAX_SAMPLES: u64 = 1 << 20;

/// What a map's `surface` nodes read of a ground that has been prepared.
#[derive(Clone, Copy)]
pub(crate) struct DeviceSurfaceInputs<'a> {
    pub passes: &'a [SurfacePass],
    /// If it was eroded: all its heights, and whether they wrap.
    pub eroded: Option<(&'a wgpu::Buffer, bool)>,
    /// For each pass, the whole map that it reads instead if that is a mask.
    pub masks: [Option<&'a Arc<Vec<f32>>>; MAX_SURFACES],
}

/// What finds the surfaces of any part of one region.
pub(super) struct Surfaces<'a> {
    generator: &'a Generator,
    heights: GroundHeights<'a>,
    levels: Vec<CoarseLevel>,
    passes: Vec<SurfacePass>,
    /// They stay on the host, as a whole one may be larger than a binding.
    masks: Vec<Option<Arc<Vec<f32>>>>,
    /// The samples in a row of a mask.
    width: usize,
}

enum GroundHeights<'a> {
    /// Computed for each part.
    Noise {
        /// Over the region with this halo around it.
        kernel: Box<BoundKernel<'a>>,
        halo: u32,
        /// For each level that is computed, over its own samples.
        coarser: Vec<Option<BoundKernel<'a>>>,
    },
    Eroded {
        map: wgpu::Buffer,
        size: [u32; 2],
        wraps: bool,
    },
}

pub(super) fn surface_module(quantity: u32) -> Module {
    let settings = Settings::default().choose(File::of_dimensions(2));
    Module::of(Name::surface, settings.set(Name::QUANTITY, quantity))
}

fn flat([x, y, _]: [u32; 3]) -> [u32; 2] {
    [x, y]
}

impl Generator {
    /// A program's kernel over a region, with any surfaces that it reads. Without `ground`, their
    /// levels must need no look at the picture.
    pub(super) fn prepare_region(
        &self,
        program: &Program,
        region: &Region,
        planes: Planes,
        ground: Option<DeviceSurfaceInputs>,
    ) -> Result<BoundKernel<'_>> {
        let plan = program.plan_over(region)?;
        let Some(source) = program.surface_source() else {
            return self.prepare(&plan, Domain::Region(region), planes);
        };
        let passes = match ground {
            Some(ground) => ground.passes.to_vec(),
            None => program.surface_passes(region, &program.ground_levels()?),
        };
        let (heights, levels) = match ground.and_then(|ground| ground.eroded) {
            Some((map, wraps)) => {
                let size = flat(region.size());
                let levels = CoarseLevel::all(&passes, Extent::Map(size, wraps));
                (GroundHeights::Eroded { map: map.clone(), size, wraps }, levels)
            }
            None => {
                let levels =
                    CoarseLevel::all(&passes, Extent::Noise(region, source.scene().period));
                let prepare = |program: &Program, region: Region| {
                    let plan = program.plan_over(&region)?;
                    self.check_loop_limit(&plan)?;
                    self.prepare(&plan, Domain::Region(&region), Planes::Values)
                };
                let halo = halo(&passes, &levels);
                let kernel = Box::new(prepare(source, region.grown(halo))?);
                let computed = |it: &CoarseLevel| {
                    it.is_computed.then(|| prepare(program.ground(), it.region(region))).transpose()
                };
                let coarser = levels.iter().map(computed).collect::<Result<_>>()?;
                (GroundHeights::Noise { kernel, halo, coarser }, levels)
            }
        };
        // Another step may need levels, and must compile nothing.
        let may_blur = passes.iter().any(|pass| pass.parameters.directions > 0);
        let modules = passes.iter().map(|pass| surface_module(pass.quantity.code()));
        for module in modules.chain(may_blur.then(blur_module)) {
            self.pipeline(module)?;
        }
        let mut kernel = self.prepare(&plan, Domain::Region(region), planes)?;
        kernel.batch = kernel.batch.min(MAX_SAMPLES);
        let masks = ground.iter().flat_map(|it| it.masks).map(|mask| mask.cloned()).collect();
        let width = region.size()[0] as usize;
        kernel.surfaces = Some(Surfaces { generator: self, heights, levels, passes, masks, width });
        Ok(kernel)
    }
}

impl Surfaces<'_> {
    /// Records a buffer that holds every surface for each of a part's samples in turn.
    pub fn record(&self, recorder: &mut Recorder, part: Window) -> Result<wgpu::Buffer> {
        let generator = self.generator;
        let (heights, whole, start, wraps) = match &self.heights {
            GroundHeights::Eroded { map, size, wraps } => {
                (map.clone(), *size, flat(part.start), *wraps)
            }
            GroundHeights::Noise { kernel, halo, .. } => {
                let grown = part.grown(*halo);
                let heights = self.noise(recorder, "ground", kernel, grown)?;
                (heights, flat(grown.size), [*halo; 2], false)
            }
        };
        let (coarse, levels) = self.record_levels(recorder, part, (&heights, whole))?;
        let planes = self.count();
        let surfaces = generator.scratch("surfaces", 0, 4 * part.samples() * u64::from(planes))?;
        for (plane, pass) in (0..).zip(&self.passes) {
            let size = flat(part.size);
            let mut parameters = SurfaceParameters {
                whole,
                start,
                size,
                corner: flat(part.start),
                wraps: wraps.into(),
                plane,
                planes,
                channel: pass.quantity.channel() as u32,
                channels: self.channels(),
                ..pass.parameters
            };
            let taps: Vec<TapRow> = pass.taps.iter().map(|tap| TapRow::new(tap, &levels)).collect();
            let taps =
                generator.filled("taps", bytemuck::cast_slice(&taps), BufferUsages::STORAGE)?;
            let mask = self.masks.get(plane as usize).and_then(Option::as_ref);
            let mask = mask.map(|mask| self.upload(mask, part)).transpose()?;
            if mask.is_some() {
                (parameters.whole, parameters.start, parameters.channels) = (size, [0; 2], 1);
            }
            let buffers =
                [(1, mask.as_ref().unwrap_or(&heights)), (2, &surfaces), (3, &taps), (4, &coarse)];
            let module = surface_module(pass.quantity.code());
            generator.pass(recorder, module, &parameters, &buffers, workgroups(size))?;
        }
        Ok(surfaces)
    }

    /// A buffer with one part of a mask.
    fn upload(&self, mask: &[f32], part: Window) -> Result<wgpu::Buffer> {
        let [[left, top], [columns, rows]] =
            [part.start, part.size].map(|[x, y, _]| [x as usize, y as usize]);
        let rows = mask.chunks(self.width).skip(top).take(rows).map(|row| &row[left..][..columns]);
        let values = rows.collect::<Vec<_>>().concat();
        self.generator.filled("mask", bytemuck::cast_slice(&values), BufferUsages::STORAGE)
    }

    /// Records a window of a kernel's heights into a scratch buffer.
    fn noise(
        &self,
        recorder: &mut Recorder,
        role: &'static str,
        kernel: &BoundKernel,
        window: Window,
    ) -> Result<wgpu::Buffer> {
        let heights =
            self.generator.scratch(role, 0, 4 * window.samples() * u64::from(kernel.planes))?;
        kernel.record_all(recorder, window, Slot::new(&heights)).map(|()| heights)
    }

    /// The values for each pixel of the ground.
    fn channels(&self) -> u32 {
        if let GroundHeights::Noise { kernel, .. } = &self.heights { kernel.planes } else { 1 }
    }

    /// The number of surfaces.
    pub fn count(&self) -> u32 {
        self.passes.len() as u32
    }
}
