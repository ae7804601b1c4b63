//! Binds a plan's kernel, and records its dispatches.

use std::num::NonZeroU64;
use std::sync::{Arc, OnceLock};

use super::generator::Generator;
use super::job::Job;
use super::kernels::CompiledKernel;
use super::recorder::Recorder;
use super::surface::{self, Surfaces};
use super::version::wgpu::{self, BufferUsages};
use crate::error::{Error, Result};
use crate::plan::{Plan, Planes};
use crate::region::{Projection, Region, Window};
use crate::shaders::Name;
use crate::wgsl::coordinates::{Domain, RADIUS_STEPS};
use crate::wgsl::params::UNIFORM_ROWS;
use crate::wgsl::schedule::MESA_COST;

/// The most work in one dispatch, in samples of 2D Perlin noise. A slow integrated GPU takes
/// about a tenth of a second for it, and systems reset a GPU after two.
pub(super) const BUDGET: f64 = (1u32 << 27) as f64;

/// Where `params` start in a buffer that holds a [`Job`] too. No device needs more alignment.
const PARAMS: usize = 256;

/// The chunks that a kernel's next dispatches fill, one after another in their slot.
pub(super) struct ChunkRun {
    /// Three words for each chunk of the batch.
    pub offsets: wgpu::Buffer,
    pub first: u32,
    pub count: u32,
}

/// A kernel that is compiled, with its numbers for one domain.
pub(super) struct BoundKernel<'a> {
    generator: &'a Generator,
    kernel: Arc<CompiledKernel>,
    params: Vec<[u32; 4]>,
    /// The first dispatch's uniform, which holds `params` too. Making a buffer is most of what a
    /// small fill costs the host.
    first_uniform: OnceLock<wgpu::Buffer>,
    tables: Option<wgpu::Buffer>,
    pub chunks: Option<ChunkRun>,
    pub surfaces: Option<Surfaces<'a>>,
    /// The region, if it is a sphere's map, whose kernel reads its angles from a table.
    sphere: Option<Region>,
    job: Job,
    /// The floats for each sample.
    pub planes: u32,
    /// The most samples in one dispatch.
    pub batch: u64,
}

/// A run of floats in a buffer, which need not start where a binding can.
#[derive(Clone, Copy)]
pub(super) struct Slot<'a> {
    pub buffer: &'a wgpu::Buffer,
    /// The word at which it starts.
    pub first: u64,
    /// Whether the word after it reports a failure.
    pub status: bool,
}

impl<'a> Slot<'a> {
    pub fn new(buffer: &'a wgpu::Buffer) -> Self {
        Self { buffer, first: 0, status: false }
    }

    /// A binding that holds `words` from the slot's start, and the word of it at which they start.
    fn bind(self, generator: &Generator, words: u64) -> (wgpu::BindingResource<'a>, u32) {
        let base = self.first % u64::from(generator.limits.min_storage_buffer_offset_alignment / 4);
        let size = 4 * (base + words + u64::from(self.status));
        (binding(self.buffer, 4 * (self.first - base), size), base as u32)
    }
}

pub(super) fn binding(buffer: &wgpu::Buffer, offset: u64, size: u64) -> wgpu::BindingResource<'_> {
    wgpu::BindingResource::Buffer(wgpu::BufferBinding {
        buffer,
        offset,
        size: NonZeroU64::new(size),
    })
}

impl BoundKernel<'_> {
    /// Cuts a window into parts of one dispatch each.
    pub fn parts(
        &self,
        window: Window,
        tile_size: Option<u32>,
    ) -> impl Iterator<Item = Window> + Send + use<> {
        let widest = if self.surfaces.is_some() { surface::MAX_SIDE } else { u32::MAX };
        let most = tile_size.unwrap_or(widest).min(widest);
        // These stay within 65,535 workgroups, and so does a plane of a chunk, which has only one axis of them.
        let grain =
            [most.min(self.batch as u32).min(1 << 17), most.min(1 << 16), most.min(1 << 15)];
        let batch = if self.chunks.is_some() { self.batch.min(1 << 21) } else { self.batch };
        window.pieces(grain).flat_map(move |piece| piece.bands(batch))
    }

    /// Records `part` of `window`, whose samples lie in `slot` in row order. `points` holds the
    /// window's points, this many words apart, if it is a run of points.
    pub fn record(
        &self,
        recorder: &mut Recorder,
        window: Window,
        part: Window,
        slot: Slot,
        points: Option<(Slot, u32)>,
    ) -> Result<()> {
        let pitch = [
            self.planes,
            self.planes * window.size[0],
            self.planes * window.size[0] * window.size[1],
        ];
        let chunks = self.chunks.as_ref().map(|run| run.count);
        let words = window.samples() * u64::from(self.planes * chunks.unwrap_or(1));
        let (results, base) = slot.bind(self.generator, words);
        let pipeline = &self.kernel.pipeline;
        let mut job = Job {
            status: if slot.status { base + words as u32 } else { u32::MAX },
            start: part.start,
            base: base
                + (0..3)
                    .map(|axis| (part.start[axis] - window.start[axis]) * pitch[axis])
                    .sum::<u32>(),
            end: part.end(),
            pitch,
            ..self.job
        };
        let groups = job.share_out(self.kernel.shape, chunks);
        let surfaces = self.surfaces.as_ref().map(|it| it.record(recorder, part)).transpose()?;
        let mut bindings = Vec::with_capacity(6);
        if let Some((inputs, values)) = self.surfaces.as_ref().zip(surfaces.as_ref()) {
            bindings.push((4, values.as_entire_binding()));
            job.point_pitch = inputs.count();
        }
        let angles = self.sphere.as_ref().map(|sphere| self.angles(sphere, part)).transpose()?;
        bindings.extend(angles.as_ref().map(|angles| (4, angles.as_entire_binding())));
        if let Some(ChunkRun { offsets, first, .. }) = &self.chunks {
            bindings.push((4, offsets.as_entire_binding()));
            (job.first_chunk, job.chunk_pitch) = (*first, pitch[2] * window.size[2]);
        }
        // A kernel that can store whole rows has two bindings, and a buffer cannot be written through both.
        let spare =
            pipeline.uses(Name::quads).then(|| self.generator.spare(slot.buffer)).transpose()?;
        if let Some(spare) = &spare {
            let edges = [job.base, job.start[0], job.end[0], pitch[1]];
            let is_wide = edges.iter().all(|edge| edge.is_multiple_of(4));
            job.wide_end = if is_wide { job.end[0] } else { 0 };
            let [used, unused] = if is_wide { [5, 1] } else { [1, 5] };
            bindings.extend([(used, results), (unused, spare.as_entire_binding())]);
        } else {
            bindings.push((1, results));
        }
        bindings.extend(self.tables.as_ref().map(|tables| (3, tables.as_entire_binding())));
        if let Some((points, pitch)) = points.filter(|_| pipeline.uses(Name::points)) {
            let words =
                (window.samples() * u64::from(pitch)).min(points.buffer.size() / 4 - points.first);
            bindings.push((4, points.bind(self.generator, words).0));
            job.point_pitch = pitch;
        }
        let (job, params) = self.uniforms(&job)?;
        bindings.push((0, binding(&job, 0, size_of::<Job>() as u64)));
        bindings.push((2, binding(params, PARAMS as u64, params.size() - PARAMS as u64)));
        recorder.dispatch(self.generator, pipeline, bindings, groups);
        Ok(())
    }

    /// The longitude of each of a part's columns and then the latitude of each row, as the `Angle`s of
    /// `shaders/sphere.wgsl`.
    fn angles(&self, sphere: &Region, part: Window) -> Result<wgpu::Buffer> {
        let longitudes = (part.start[0]..part.end()[0]).map(|column| sphere.longitude(column));
        let latitudes = (part.start[1]..part.end()[1]).map(|row| sphere.latitude(row));
        let entry = |angle: f64| {
            let exact = [angle.sin(), angle.cos()].map(|it| it * f64::from(RADIUS_STEPS));
            let steps = exact.map(|it| it.round() as i32 as u32);
            [steps, exact.map(|it| ((it - it.round()) as f32).to_bits())]
        };
        let table: Vec<[[u32; 2]; 2]> = longitudes.chain(latitudes).map(entry).collect();
        self.generator.filled("angles", bytemuck::cast_slice(&table), BufferUsages::STORAGE)
    }

    /// A buffer that starts with `job`, and one that has `params` from [`PARAMS`] on.
    fn uniforms(&self, job: &Job) -> Result<(wgpu::Buffer, &wgpu::Buffer)> {
        if let Some(params) = self.first_uniform.get() {
            return Ok((self.generator.uniform(job)?, params));
        }
        let mut usage = BufferUsages::UNIFORM;
        usage.set(BufferUsages::STORAGE, !self.kernel.params.is_uniform());
        let size = PARAMS + 16 * self.params.len().max(UNIFORM_ROWS);
        let parts = [(0, bytemuck::bytes_of(job)), (PARAMS, bytemuck::cast_slice(&self.params))];
        let both = self.generator.filled_in_parts("params", size, &parts, usage)?;
        Ok((both.clone(), self.first_uniform.get_or_init(|| both)))
    }

    /// Records a whole window.
    pub fn record_all(&self, recorder: &mut Recorder, window: Window, slot: Slot) -> Result<()> {
        self.parts(window, None)
            .try_for_each(|part| self.record(recorder, window, part, slot, None))
    }

    /// The most samples in one binding of a caller's buffer.
    pub fn binding_samples(&self) -> u64 {
        self.generator.binding_limit() / 8 / u64::from(self.planes)
    }

    /// Records a window into a caller's buffer from byte `at`, in as many bindings as that takes.
    pub fn record_into(
        &self,
        recorder: &mut Recorder,
        window: Window,
        buffer: &wgpu::Buffer,
        at: u64,
    ) -> Result<()> {
        let planes = u64::from(self.planes);
        let mut first = at / 4;
        for band in window.bands(self.binding_samples()) {
            self.record_all(recorder, band, Slot { first, ..Slot::new(buffer) })?;
            first += band.samples() * planes;
        }
        Ok(())
    }
}

impl Generator {
    /// With no readback, a driver that cuts loops short would go unnoticed.
    pub(super) fn check_loop_limit(&self, plan: &Plan) -> Result<()> {
        if plan.cost > MESA_COST && self.device.adapter_info().name.contains("llvmpipe") {
            return Err(too_many_loops());
        }
        Ok(())
    }

    pub(super) fn prepare(
        &self,
        plan: &Plan,
        domain: Domain,
        planes: Planes,
    ) -> Result<BoundKernel<'_>> {
        let kernel = self.kernel(plan, domain, planes)?;
        let bounds = [plan.bounds[0].low, plan.bounds[0].high].map(|end| end as f32);
        let mut job = Job { bounds, ..Job::default() };
        let mut sphere = None;
        if let Domain::Region(region) = domain {
            sphere = (region.projection() == Projection::Sphere).then(|| region.clone());
            job.size = [0, 1].map(|axis| region.size()[axis] as f32);
        }
        let cost = plan.cost.max(1.0) * if planes == Planes::Values { 1.0 } else { 4.0 };
        Ok(BoundKernel {
            generator: self,
            params: kernel.params.over(plan, domain),
            first_uniform: OnceLock::new(),
            tables: kernel
                .pipeline
                .uses(Name::tiles)
                .then(|| self.tables(&plan.tables))
                .transpose()?,
            chunks: None,
            surfaces: None,
            sphere,
            kernel,
            job,
            planes: planes.count(plan.outputs.len()) as u32,
            batch: (BUDGET / cost) as u64,
        })
    }
}

pub(super) fn too_many_loops() -> Error {
    Error::GpuLimit(
        "the noise needs more loops for one sample than Mesa's software drivers allow: use fewer \
         octaves, the cpu back end or a hardware GPU"
            .into(),
    )
}
