//! Holds whole maps on the device, and runs the passes of erosion over them.

use super::device::Gpu;
use super::ledger::Ledger;
use super::record::too_many_loops;
use super::version::wgpu::{self, BufferUsages};
use crate::error::{Result, refuse};
use crate::plan::Planes;
use crate::post::erosion::passes::{ErosionParameters, Pass};
use crate::program::Program;
use crate::region::{Region, Window};
use crate::wgsl::coordinates::Domain;

/// The maps that a step of hydraulic erosion reads and writes.
const MAPS: u32 = 8;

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
        self.generator().guarded(|| {
            self.generator().filled("map", bytemuck::cast_slice(values), BufferUsages::STORAGE)
        })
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

impl Ledger<'_> {
    /// Submits one pass.
    pub(crate) fn erode(
        &self,
        pass: Pass,
        parameters: &ErosionParameters,
        inputs: &[&wgpu::Buffer],
        outputs: &[wgpu::Buffer],
    ) -> Result<()> {
        self.submit(|recorder| {
            self.gpu.generator().erode(recorder, pass, parameters, inputs, outputs)
        })
    }
}
