//! Records the surfaces that a map's kernel reads, before each of its dispatches.

use bytemuck::{Pod, Zeroable};

use super::generator::Generator;
use super::record::{Prepared, Slot};
use super::recorder::Recorder;
use super::version::wgpu::{self, BufferUsages};
use crate::error::Result;
use crate::graph::surface::{BLUR, MAX_SURFACES, Tap};
use crate::plan::{Fixed, Planes};
use crate::post::surface::coarse::{CoarseLevel, Extent, MARGIN, halo};
use crate::post::surface::{SurfaceParameters, SurfacePass};
use crate::program::Program;
use crate::region::{Region, Window};
use crate::shaders::{File, Name, Settings};
use crate::wgsl::coordinates::Domain;
use crate::wgsl::module::Module;

/// The most samples along a side of one dispatch with surfaces, and in all. Each scratch buffer then
/// stays within 32 MiB.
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
    levels: Vec<CoarseLevel>,
    passes: Vec<SurfacePass>,
    masks: Vec<Option<wgpu::Buffer>>,
}

enum Heights<'a> {
    /// Computed for each part.
    Noise {
        /// Over the region with this halo around it.
        kernel: Box<Prepared<'a>>,
        halo: u32,
        /// For each level that is computed, over its own samples.
        coarser: Vec<Option<Prepared<'a>>>,
    },
    Eroded {
        map: wgpu::Buffer,
        size: [u32; 2],
        wraps: bool,
    },
}

/// The `Tap` of `shaders/post/surface.wgsl`, which describes the fields.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct TapRow {
    whole: [u32; 2],
    part: [u32; 2],
    stride: [u32; 2],
    base: u32,
    pitch: u32,
    nearness: f32,
    unused: u32,
}

/// A level's window for one part, and the word at which that starts among all the levels.
#[derive(Clone, Copy)]
struct Placed {
    level: CoarseLevel,
    window: Window,
    base: u32,
}

impl TapRow {
    fn new(tap: &Tap, levels: &[Placed]) -> Self {
        let own = Self { nearness: tap.nearness, ..Self::default() };
        let Some(&Placed { level, window, base }) =
            levels.iter().find(|it| it.level.id == tap.spacing)
        else {
            return Self { whole: tap.offset.map(|it| it as u32), ..own };
        };
        // Counted from the picture's first pixel, so that no bit depends on the part.
        let start =
            [0, 1].map(|axis| Fixed::new(level.place(axis, tap.offset[axis].into())).words());
        Self {
            whole: [0, 1].map(|axis| start[axis][0].wrapping_sub(window.start[axis])),
            part: start.map(|words| words[1]),
            stride: level.spacing.map(|pixels| Fixed::new(pixels.recip()).words()[1]),
            base,
            pitch: window.size[0],
            ..own
        }
    }
}

pub(super) fn surface_module(pass_code: u32) -> Module {
    let settings = Settings::default().choose(File::of_dimensions(2));
    Module::of(Name::surface, settings.set(Name::QUANTITY, pass_code))
}

fn blur_module() -> Module {
    Module::of(Name::blur, Settings::default())
}

fn flat([x, y, _]: [u32; 3]) -> [u32; 2] {
    [x, y]
}

fn workgroups([width, height]: [u32; 2]) -> [u32; 3] {
    [width.div_ceil(16), height.div_ceil(4), 1]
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
        let (heights, levels) = match ground.and_then(|ground| ground.eroded) {
            Some((map, wraps)) => {
                let size = flat(region.size());
                let levels = CoarseLevel::all(&passes, Extent::Map(size, wraps));
                (Heights::Eroded { map: map.clone(), size, wraps }, levels)
            }
            None => {
                let levels = CoarseLevel::all(&passes, Extent::Noise(region, own.scene().period));
                let prepare = |region: Region| {
                    let plan = own.plan_over(&region)?;
                    self.check_unwatched(&plan)?;
                    self.prepare(&plan, Domain::Region(&region), Planes::Values)
                };
                let halo = halo(&passes, &levels);
                let kernel = Box::new(prepare(region.grown(halo))?);
                let own = |it: &CoarseLevel| {
                    it.is_computed.then(|| prepare(it.region(region))).transpose()
                };
                let coarser = levels.iter().map(own).collect::<Result<_>>()?;
                (Heights::Noise { kernel, halo, coarser }, levels)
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
        kernel.surfaces = Some(Surfaces { generator: self, heights, levels, passes, masks });
        Ok(kernel)
    }
}

impl Surfaces<'_> {
    /// Records a buffer that holds every surface for each of a part's samples in turn.
    pub fn record(&self, recorder: &mut Recorder, part: Window) -> Result<wgpu::Buffer> {
        let generator = self.generator;
        let (heights, whole, start, wraps) = match &self.heights {
            Heights::Eroded { map, size, wraps } => (map.clone(), *size, flat(part.start), *wraps),
            Heights::Noise { kernel, halo, .. } => {
                let grown = part.grown(*halo);
                (
                    self.noise(recorder, "ground", kernel, grown)?,
                    flat(grown.size),
                    [*halo; 2],
                    false,
                )
            }
        };
        let (coarse, levels) = self.record_levels(recorder, part, (&heights, whole))?;
        let planes = self.count();
        let surfaces = generator.scratch("surfaces", 0, 4 * part.samples() * u64::from(planes))?;
        for (plane, pass) in (0..).zip(&self.passes) {
            let size = flat(part.size);
            let parameters = SurfaceParameters {
                whole,
                start,
                size,
                corner: flat(part.start),
                wraps: wraps.into(),
                plane,
                planes,
                ..pass.parameters
            };
            let taps: Vec<TapRow> = pass.taps.iter().map(|tap| TapRow::new(tap, &levels)).collect();
            let taps =
                generator.filled("taps", bytemuck::cast_slice(&taps), BufferUsages::STORAGE)?;
            let mask = self.masks.get(plane as usize).and_then(Option::as_ref);
            let buffers = [(1, mask.unwrap_or(&heights)), (2, &surfaces), (3, &taps), (4, &coarse)];
            let module = surface_module(pass.quantity.code());
            generator.pass(recorder, module, &parameters, &buffers, workgroups(size))?;
        }
        Ok(surfaces)
    }

    /// Records a window of a kernel's heights into a scratch buffer.
    fn noise(
        &self,
        recorder: &mut Recorder,
        role: &'static str,
        kernel: &Prepared,
        window: Window,
    ) -> Result<wgpu::Buffer> {
        let heights = self.generator.scratch(role, 0, 4 * window.samples())?;
        kernel.record_all(recorder, window, Slot::new(&heights)).map(|()| heights)
    }

    /// Records a buffer that holds each level around a part in turn. `ground` has the pixels' heights,
    /// and is of the size `whole`.
    fn record_levels(
        &self,
        recorder: &mut Recorder,
        part: Window,
        (ground, whole): (&wgpu::Buffer, [u32; 2]),
    ) -> Result<(wgpu::Buffer, Vec<Placed>)> {
        let generator = self.generator;
        let mut words = 0;
        let place = |&level: &CoarseLevel| {
            let (window, base) = (level.window(part), words);
            words += window.samples() as u32;
            Placed { level, window, base }
        };
        let levels: Vec<Placed> = self.levels.iter().map(place).collect();
        let coarse = generator.scratch("coarse", 0, 4 * u64::from(words.max(1)))?;
        for (index, &Placed { level, window, base }) in levels.iter().enumerate() {
            let grown = window.grown(MARGIN);
            let (heights, whole, [columns, rows]) = match &self.heights {
                Heights::Eroded { wraps, .. } => {
                    (ground.clone(), whole, level.in_map(grown, whole, *wraps))
                }
                Heights::Noise { halo, coarser, .. } => match &coarser[index] {
                    None => (ground.clone(), whole, level.in_halo(part, *halo)),
                    Some(kernel) => {
                        let size = flat(grown.size);
                        let every = size.map(|side| (0..side as i32).collect());
                        (self.noise(recorder, "coarser ground", kernel, grown)?, size, every)
                    }
                },
            };
            let table = [&columns, &rows, bytemuck::cast_slice(&BLUR)].concat();
            let table =
                generator.filled("pixels", bytemuck::cast_slice(&table), BufferUsages::STORAGE)?;
            let size = flat(window.size);
            let parameters =
                SurfaceParameters { whole, size, plane: base, ..SurfaceParameters::default() };
            let buffers = [(1, &heights), (2, &coarse), (5, &table)];
            generator.pass(recorder, blur_module(), &parameters, &buffers, workgroups(size))?;
        }
        Ok((coarse, levels))
    }

    pub fn count(&self) -> u32 {
        self.passes.len() as u32
    }
}
