//! Holds whole maps on the device, and runs the passes of erosion over them.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::device::Gpu;
use super::generator::Generator;
use super::ledger::Ledger;
use super::post::workgroups;
use super::record::{BUDGET, binding, too_many_loops};
use super::recorder::Recorder;
use super::version::Submission;
use super::version::wgpu::{self, BufferUsages};
use crate::error::{Result, refuse};
use crate::plan::Planes;
use crate::post::erosion::passes::{ErosionParameters, Pass};
use crate::program::Program;
use crate::region::{Region, Window};
use crate::shaders::{Name, Settings};
use crate::wgsl::coordinates::Domain;
use crate::wgsl::module::Module;

/// The maps that a step of hydraulic erosion reads and writes.
const MAPS: u32 = 8;
/// The most cells in the passes of one submission, unless it has only one. A cell costs about as much
/// as eight samples of Perlin noise.
const MAX_CELLS: u64 = BUDGET as u64 / 8;
/// The most passes in one submission. A barrier follows each, and may take tens of microseconds.
const MAX_PASSES: usize = 1024;

/// A map's bytes, and a word after them for a kernel to report a failure in.
fn bytes(size: [u32; 2]) -> u64 {
    4 * u64::from(size[0]) * u64::from(size[1]) + 4
}

impl Gpu {
    /// Checks that the device can erode a map of this size.
    pub(crate) fn check_erosion_limits(&self, size: [u32; 2], rivers: bool) -> Result<()> {
        let limit = self.generator().binding_limit();
        let maps = self.generator().limits.max_storage_buffers_per_shader_stage;
        if bytes(size) > limit {
            refuse!(
                GpuLimit: "this device can erode at most {} samples, not {}x{}: use the cpu back end",
                limit / 4 - 1,
                size[0],
                size[1]
            );
        }
        if rivers && maps < MAPS {
            refuse!(
                GpuLimit: "hydraulic erosion needs {MAPS} storage buffers, and this device has {maps}: use the cpu back end"
            );
        }
        Ok(())
    }

    pub(crate) fn blank_map(&self, size: [u32; 2]) -> Result<wgpu::Buffer> {
        self.generator().guarded(|| Ok(self.generator().storage("map", bytes(size))))
    }

    pub(crate) fn load_map(&self, values: &[f32]) -> Result<wgpu::Buffer> {
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        self.generator()
            .guarded(|| self.generator().filled("map", bytemuck::cast_slice(values), usage))
    }

    /// The noise as a map that stays on the device.
    pub(crate) async fn render_map(
        &self,
        program: &Program,
        region: &Region,
    ) -> Result<wgpu::Buffer> {
        let plan = program.plan_over(region)?;
        let whole = Window::whole(region.size());
        let map = self.blank_map([whole.size[0], whole.size[1]])?;
        let ledger = self.ledger()?;
        let generator = self.generator();
        let kernel = generator
            .guarded(|| generator.prepare(&plan, Domain::Region(region), Planes::Values))?;
        ledger.compute(&kernel, (whole, None), &map, None).await?;
        let check = |status: &[u8]| if status == [0; 4] { Ok(()) } else { Err(too_many_loops()) };
        ledger.fetch(&map, map.size() - 4..map.size(), check).await.map(|()| map)
    }
}

/// Passes of erosion on their way to a device. A submission or a new buffer costs more than a small
/// pass, so they wait here and then share one of each.
pub(crate) struct PassQueue<'a> {
    ledger: Ledger<'a>,
    state: Mutex<WaitingPasses>,
}

#[derive(Default)]
struct WaitingPasses {
    passes: Vec<QueuedPass>,
    /// Their cells, all together.
    cells: u64,
    /// The submissions that nothing has waited for, the oldest first.
    running: Vec<Submission>,
}

struct QueuedPass {
    pass: Pass,
    parameters: ErosionParameters,
    /// Each with its binding's number.
    buffers: Vec<(u32, wgpu::Buffer)>,
}

impl<'a> PassQueue<'a> {
    pub fn new(gpu: &'a Gpu) -> Result<Self> {
        Ok(Self { ledger: gpu.ledger()?, state: Mutex::default() })
    }

    fn state(&self) -> MutexGuard<'_, WaitingPasses> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a pass. Those before it are submitted first, if all together would run for too long.
    pub fn push(
        &self,
        pass: Pass,
        parameters: &ErosionParameters,
        inputs: &[&wgpu::Buffer],
        outputs: &[wgpu::Buffer],
    ) -> Result<()> {
        let area = |[width, height]: [u32; 2]| u64::from(width) * u64::from(height);
        let cells = area(parameters.size).max(area(parameters.source));
        let is_full = {
            let state = self.state();
            state.passes.len() == MAX_PASSES || state.cells + cells > MAX_CELLS
        };
        if is_full {
            self.submit()?;
        }
        let buffers = (1..).zip(inputs.iter().copied()).chain((6..).zip(outputs));
        let buffers = buffers.map(|(number, buffer)| (number, buffer.clone())).collect();
        let mut state = self.state();
        state.passes.push(QueuedPass { pass, parameters: *parameters, buffers });
        state.cells += cells;
        Ok(())
    }

    /// Submits the passes that wait, if there are any.
    pub fn submit(&self) -> Result<()> {
        let mut state = self.state();
        let passes = std::mem::take(&mut state.passes);
        state.cells = 0;
        if !passes.is_empty() {
            let generator = self.ledger.gpu.generator();
            state
                .running
                .push(self.ledger.submit(|recorder| record(generator, recorder, &passes))?);
        }
        Ok(())
    }

    /// Waits for every submission but the last, which keeps the device busy meanwhile.
    pub async fn catch_up(&self) -> Result<()> {
        let earlier = {
            let running = &mut self.state().running;
            running.drain(..running.len().saturating_sub(1)).next_back()
        };
        match earlier {
            Some(submission) => self.ledger.gpu.catch_up(&submission).await,
            None => Ok(()),
        }
    }

    /// A map's values, once every pass so far has run.
    pub async fn read(&self, map: &wgpu::Buffer, size: [u32; 2]) -> Result<Vec<f32>> {
        self.submit()?;
        let floats = |bytes: &[u8]| Ok(bytemuck::pod_collect_to_vec(bytes));
        self.ledger.fetch(map, 0..bytes(size) - 4, floats).await
    }

    /// Runs every pass, and checks that they all ran.
    pub async fn finish(self) -> Result<()> {
        self.submit()?;
        self.ledger.check().await
    }
}

/// Records some passes, whose parameters are slices of one buffer.
fn record(generator: &Generator, recorder: &mut Recorder, passes: &[QueuedPass]) -> Result<()> {
    let size = size_of::<ErosionParameters>();
    let pitch =
        size.next_multiple_of(generator.limits.min_uniform_buffer_offset_alignment as usize);
    let parts = passes.iter().enumerate();
    let parts: Vec<_> =
        parts.map(|(n, it)| (n * pitch, bytemuck::bytes_of(&it.parameters))).collect();
    let uniforms = generator.filled_in_parts(
        "erosion",
        passes.len() * pitch,
        &parts,
        BufferUsages::UNIFORM,
    )?;
    for (QueuedPass { pass, parameters, buffers }, (offset, _)) in passes.iter().zip(parts) {
        let pipeline = generator.pipeline(Module::of(entry_point(*pass), Settings::default()))?;
        let maps = buffers.iter().map(|(number, buffer)| (*number, buffer.as_entire_binding()));
        let bindings = maps.chain([(0, binding(&uniforms, offset as u64, size as u64))]).collect();
        recorder.dispatch(generator, &pipeline, bindings, workgroups(parameters.size));
    }
    Ok(())
}

fn entry_point(pass: Pass) -> Name {
    match pass {
        Pass::Combine => Name::combine,
        Pass::Resample => Name::resample,
        Pass::Soften => Name::soften,
        Pass::Bury => Name::bury,
        Pass::KeepShores => Name::keep_shores,
        Pass::Uncover => Name::uncover,
        Pass::Slump => Name::slump,
        Pass::Share => Name::share,
        Pass::Carve => Name::carve,
    }
}
