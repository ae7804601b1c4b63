//! Records the surfaces that a map's kernel reads, before each of its dispatches.

use super::generator::Generator;
use super::record::{Prepared, Slot};
use super::recorder::Recorder;
use super::version::wgpu::{self, BufferUsages};
use crate::error::Result;
use crate::graph::surface::MAX_SURFACES;
use crate::plan::Planes;
use crate::post::surface::{SurfaceParameters, SurfacePass, halo};
use crate::program::Program;
use crate::region::{Region, Window};
use crate::shaders::{Name, Settings};
use crate::wgsl::coordinates::Domain;
use crate::wgsl::module::Module;

/// The most samples along a side of one dispatch with surfaces, and in all. With the widest halo,
/// each scratch buffer then stays within 32 MiB.
pub(super) const MAX_SIDE: u32 = 2048;
const MAX_SAMPLES: u64 = 1 << 20;

/// A ground whose levels have been found.
#[derive(Clone, Copy)]
pub(crate) struct Ground<'a> {
    pub passes: &'a [SurfacePass],
    /// If it was eroded: all its heights, and whether they wrap.
    pub eroded: Option<(&'a wgpu::Buffer, bool)>,
    /// For each pass, the whole map that it reads instead if that is a mask.
    pub masks: [Option<&'a wgpu::Buffer>; MAX_SURFACES],
}

/// What finds the surfaces of any part of one region.
pub(super) struct Surfaces<'a> {
    generator: &'a Generator,
    heights: Heights<'a>,
    /// Each with its taps.
    passes: Vec<(Module, SurfaceParameters, wgpu::Buffer)>,
    masks: Vec<Option<wgpu::Buffer>>,
}

enum Heights<'a> {
    /// Computed for each part, over the region with this halo around it.
    Noise(Box<Prepared<'a>>, u32),
    Eroded {
        map: wgpu::Buffer,
        size: [u32; 2],
        wraps: bool,
    },
}

impl Generator {
    /// [`Self::prepare_region`], after which no other origin compiles anything. FastNoiseLite has a
    /// second kernel for far out.
    pub(super) fn prepare_any_origin(
        &self,
        program: &Program,
        region: &Region,
        planes: Planes,
    ) -> Result<Prepared<'_>> {
        let ground = program.surveyed().map(|ground| (ground, Planes::Values));
        for (program, planes) in ground.into_iter().chain([(program, planes)]) {
            let [near, far] = program.plans_like(region)?;
            for plan in [&near, &far].into_iter().filter(|_| near.id != far.id) {
                self.kernel(plan, Domain::Region(region), planes)?;
            }
        }
        self.prepare_region(program, region, planes, None)
    }

    /// A program's kernel over a region, with any surfaces that it reads. Without `ground`, their
    /// levels must need no look at the picture.
    pub(super) fn prepare_region(
        &self,
        program: &Program,
        region: &Region,
        planes: Planes,
        ground: Option<Ground>,
    ) -> Result<Prepared<'_>> {
        let plan = program.plan_over(region)?;
        let Some(own) = program.surveyed() else {
            return self.prepare(&plan, Domain::Region(region), planes);
        };
        let passes = match ground {
            Some(ground) => ground.passes.to_vec(),
            None => program.surface_passes(region, &program.ground_levels()?),
        };
        let heights = match ground.and_then(|ground| ground.eroded) {
            Some((map, wraps)) => {
                let [width, height, _] = region.size();
                Heights::Eroded { map: map.clone(), size: [width, height], wraps }
            }
            None => {
                let grown = region.grown(halo(&passes));
                let plan = own.plan_over(&grown)?;
                self.check_unwatched(&plan)?;
                let kernel = self.prepare(&plan, Domain::Region(&grown), Planes::Values)?;
                Heights::Noise(Box::new(kernel), halo(&passes))
            }
        };
        let prepare = |pass: &SurfacePass| {
            let module = Module::of(
                Name::surface,
                Settings::default().set(Name::QUANTITY, pass.quantity.code()),
            );
            self.pipeline(module.clone())?;
            let taps =
                self.filled("taps", bytemuck::cast_slice(&pass.tap_rows()), BufferUsages::STORAGE)?;
            Ok((module, pass.parameters, taps))
        };
        let passes = passes.iter().map(prepare).collect::<Result<_>>()?;
        let mut kernel = self.prepare(&plan, Domain::Region(region), planes)?;
        kernel.batch = kernel.batch.min(MAX_SAMPLES);
        let masks = ground.iter().flat_map(|it| it.masks).map(|mask| mask.cloned()).collect();
        kernel.surfaces = Some(Surfaces { generator: self, heights, passes, masks });
        Ok(kernel)
    }
}

impl Surfaces<'_> {
    /// Records a buffer that holds every surface for each of a part's samples in turn.
    pub fn record(&self, recorder: &mut Recorder, part: Window) -> Result<wgpu::Buffer> {
        let generator = self.generator;
        let flat = |[x, y, _]: [u32; 3]| [x, y];
        let (heights, whole, start, wraps) = match &self.heights {
            Heights::Eroded { map, size, wraps } => (map.clone(), *size, flat(part.start), *wraps),
            Heights::Noise(kernel, halo) => {
                let grown = part.grown(*halo);
                let heights = generator.scratch("ground", 0, 4 * grown.samples())?;
                kernel.record_all(recorder, grown, Slot::new(&heights))?;
                (heights, flat(grown.size), [*halo; 2], false)
            }
        };
        let planes = self.passes.len() as u32;
        let surfaces = generator.scratch("surfaces", 0, 4 * part.samples() * u64::from(planes))?;
        for (plane, (module, own, taps)) in (0..).zip(&self.passes) {
            let size = flat(part.size);
            let parameters = SurfaceParameters {
                whole,
                start,
                size,
                wraps: wraps.into(),
                plane,
                planes,
                ..*own
            };
            let mask = self.masks.get(plane as usize).and_then(Option::as_ref);
            let buffers = [(1, mask.unwrap_or(&heights)), (2, &surfaces), (3, taps)];
            let groups = [size[0].div_ceil(16), size[1].div_ceil(4), 1];
            generator.pass(recorder, module.clone(), &parameters, &buffers, groups)?;
        }
        Ok(surfaces)
    }

    pub fn count(&self) -> u32 {
        self.passes.len() as u32
    }
}
