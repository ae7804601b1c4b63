//! The ways to make a renderer for a GPU.

use super::blocking::block_on;
use super::{BackendChoice, Renderer};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::gpu::version::wgpu::DeviceType;

impl From<Gpu> for Renderer {
    fn from(gpu: Gpu) -> Self {
        Self { warnings: gpu.warnings().into(), choice: BackendChoice::Gpu(gpu), ..Self::cpu() }
    }
}

impl Renderer {
    /// A renderer for the best adapter, even a software one. For another, convert a [`Gpu`].
    pub fn gpu() -> Result<Self> {
        block_on(Self::gpu_async())
    }

    /// The async form of [`Self::gpu`].
    pub async fn gpu_async() -> Result<Self> {
        Gpu::find(None).await.map(Self::from)
    }

    /// The device, if this is the GPU back end.
    pub fn as_gpu(&self) -> Option<&Gpu> {
        if let BackendChoice::Gpu(gpu) = &self.choice { Some(gpu) } else { None }
    }

    /// A renderer for the first hardware GPU that opens, or else `cpu`.
    pub(super) async fn on_hardware() -> Self {
        let adapters = Gpu::adapters().await;
        let hardware = adapters.iter().filter(|it| it.get_info().device_type != DeviceType::Cpu);
        let candidates = hardware.map(|it| (it, it.limits())).collect();
        match Gpu::open_first(candidates).await {
            Ok(gpu) => Self { is_auto: true, ..gpu.into() },
            Err(warnings) => Self { warnings, ..Self::cpu() },
        }
    }
}
