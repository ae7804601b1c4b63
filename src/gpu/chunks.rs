//! Records many chunks of one size with few dispatches.

use super::buffer::check_target;
use super::generator::Generator;
use super::record::ChunkRun;
use super::recorder::Recorder;
use super::version::wgpu::{self, BufferUsages};
use crate::error::{Error, Result, refuse};
use crate::plan::Planes;
use crate::program::{PlanRef, Program};
use crate::region::{Projection, Region, Window};
use crate::wgsl::coordinates::Domain;

/// The most chunks in a batch. They then fit one axis of a dispatch, and their offsets any device's binding.
const MAX_BATCH: usize = 65_535;

/// Consecutive chunks that share a kernel and its numbers.
struct ChunkBatch<'a> {
    offsets: &'a [[i32; 3]],
    /// The lowest offset along each axis.
    corner: [i32; 3],
    plan: PlanRef<'a>,
}

impl Generator {
    /// Records one chunk for each offset, which moves the region by whole samples. They lie one after
    /// another in a `STORAGE` buffer from byte `at`, each as [`Self::fill_buffer`] would leave it.
    ///
    /// Hundreds of chunks take the host about as long as ten fills. A flat region takes offsets whose z is 0.
    ///
    /// ```
    /// use noisewright::{Generator, Noise, Region, wgpu};
    ///
    /// # let gpu = pollster::block_on(noisewright::Gpu::find(None))?;
    /// # let (device, queue) = (gpu.device(), gpu.queue());
    /// let offsets = [[0, 0, 0], [32, 0, 0], [-64, 32, 1_000_000_000]];
    /// let chunks = device.create_buffer(&wgpu::BufferDescriptor {
    ///     label: None,
    ///     size: 3 * 4 * 32 * 32 * 32,
    ///     usage: wgpu::BufferUsages::STORAGE,
    ///     mapped_at_creation: false,
    /// });
    /// let density = Noise::perlin().frequency(0.02).fbm().compile(3)?;
    /// let chunk = Region::volume(32, 32, 32).step(1.0);
    /// let mut encoder = device.create_command_encoder(&Default::default());
    /// Generator::new(device)?.fill_chunks(&mut encoder, &density, &chunk, &offsets, &chunks, 0)?;
    /// queue.submit([encoder.finish()]);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn fill_chunks(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        program: &Program,
        region: &Region,
        offsets: &[[i32; 3]],
        buffer: &wgpu::Buffer,
        mut at: u64,
    ) -> Result<()> {
        let region = &first_chunk(region)?;
        let program = &*program.tiled_over(region)?;
        if let Some(offset) = offsets.iter().find(|offset| region.is_flat() && offset[2] != 0) {
            let expected = "a z of 0, as the region is flat";
            return Err(Error::invalid("a chunk's offset", format!("{offset:?}"), expected));
        }
        let samples = Window::whole(region.size()).samples();
        check_target(buffer, at, samples.saturating_mul(offsets.len() as u64), program)?;
        let mut batches = Vec::new();
        for offsets in offsets.chunks(MAX_BATCH) {
            gather(program, region, offsets, &mut batches)?;
        }
        batches.iter().try_for_each(|batch| self.check_loop_limit(&batch.plan))?;

        let recorder = &mut Recorder::new(encoder);
        let bytes = samples * 4 * program.channels() as u64;
        if program.surface_source().is_some() {
            // Each chunk needs the heights around it, from passes of its own.
            return (0..).zip(offsets).try_for_each(|(index, &offset)| {
                self.record_buffer(
                    recorder,
                    program,
                    &region.moved(offset),
                    buffer,
                    at + index * bytes,
                )
            });
        }
        self.guarded(|| {
            batches.iter().try_for_each(|batch| {
                self.record_batch(recorder, program, region, batch, buffer, at)?;
                at += bytes * batch.offsets.len() as u64;
                Ok(())
            })
        })
    }

    fn record_batch(
        &self,
        recorder: &mut Recorder,
        program: &Program,
        region: &Region,
        ChunkBatch { offsets, corner, plan }: &ChunkBatch,
        buffer: &wgpu::Buffer,
        at: u64,
    ) -> Result<()> {
        let region = &region.moved(*corner);
        self.compile_far_and_near(program, region, Domain::Chunks(region), Planes::Values)?;
        let mut kernel = self.prepare(plan, Domain::Chunks(region), Planes::Values)?;
        let from_corner = |offset: &[i32; 3]| [0, 1, 2].map(|a| offset[a].abs_diff(corner[a]));
        let table: Vec<[u32; 3]> = offsets.iter().map(from_corner).collect();
        let table = self.filled("offsets", bytemuck::cast_slice(&table), BufferUsages::STORAGE)?;

        // A chunk that is too large for one dispatch or one binding goes alone, in parts.
        let whole = Window::whole(region.size());
        let most = (kernel.batch.min(kernel.binding_samples()) / whole.samples()).max(1) as u32;
        let bytes = whole.samples() * 4 * u64::from(kernel.planes);
        let all = offsets.len() as u32;
        (0..all).step_by(most as usize).try_for_each(|first| {
            kernel.chunks =
                Some(ChunkRun { offsets: table.clone(), first, count: most.min(all - first) });
            kernel.record_into(recorder, whole, buffer, at + bytes * u64::from(first))
        })
    }

    /// Compiles what [`Self::fill_chunks`] needs, so that the frame that calls it does not wait.
    pub fn compile_for_chunks(&self, program: &Program, region: &Region) -> Result<()> {
        let region = &first_chunk(region)?;
        if program.surface_source().is_some() {
            return self.compile_for_buffer(program, region);
        }
        let program = &*program.tiled_over(region)?;
        let plan = program.plan_over(region)?;
        self.check_loop_limit(&plan)?;
        self.compile_far_and_near(program, region, Domain::Chunks(region), Planes::Values)?;
        self.kernel(&plan, Domain::Chunks(region), Planes::Values).map(drop)
    }
}

/// The chunk with no offset. It has an origin as all the others do, so a tileable program treats them alike.
fn first_chunk(region: &Region) -> Result<Region> {
    region.check()?;
    if region.projection() != Projection::Plane {
        refuse!("chunks are parts of a plane or a volume, not of a sphere or a cube");
    }
    Ok(region.moved([0; 3]))
}

/// Adds these chunks as one batch, if the noise is precise in all the box around them, and otherwise as
/// two halves. The box may be too large where each chunk alone is in reach, as on a lattice that repeats.
fn gather<'a>(
    program: &'a Program,
    region: &Region,
    offsets: &'a [[i32; 3]],
    batches: &mut Vec<ChunkBatch<'a>>,
) -> Result<()> {
    let (mut corner, mut last) = (offsets[0], offsets[0]);
    for offset in offsets {
        corner = [0, 1, 2].map(|a| corner[a].min(offset[a]));
        last = [0, 1, 2].map(|a| last[a].max(offset[a]));
    }
    let sides = [0, 1, 2].map(|a| last[a].abs_diff(corner[a]).saturating_add(region.size()[a]));
    match program.plan_over(&region.moved(corner).spanning(sides)) {
        Ok(plan) if !sides.contains(&u32::MAX) => {
            batches.push(ChunkBatch { offsets, corner, plan })
        }
        Err(error) if offsets.len() == 1 => return Err(error),
        _ => {
            let (first, second) = offsets.split_at(offsets.len() / 2);
            gather(program, region, first, batches)?;
            gather(program, region, second, batches)?;
        }
    }
    Ok(())
}
