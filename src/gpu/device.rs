//! Finds an adapter and opens it.

use std::sync::Arc;

use futures_intrusive::channel::shared::oneshot_channel;

use super::generator::{Generator, lost};
use super::version::Submission;
use super::version::wgpu::{self, DeviceType};
use crate::error::{Error, Result};
use crate::warning::Warning;

/// Whether this is built for the web, where nothing can block or start a thread.
pub(super) const IN_BROWSER: bool = cfg!(target_family = "wasm");

/// A device and its queue, for work that is read back. Clones share them.
///
/// Convert it to a [`Renderer`](crate::Renderer) to compute on it. Opening one is async, so that a
/// browser need not block.
///
/// ```
/// use noisewright::{Gpu, Noise, Region, Renderer};
///
/// async fn heights() -> noisewright::Result<Vec<f32>> {
///     let renderer = Renderer::from(Gpu::find(None).await?);
///     renderer.render_async(&Noise::perlin().compile(2)?, &Region::new(64, 64)).await
/// }
/// # assert_eq!(pollster::block_on(heights())?.len(), 64 * 64);
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Gpu {
    generator: Arc<Generator>,
    /// A [fitted](Generator::fitted) twin of `generator`, for large jobs.
    pub(super) fitted: Arc<Generator>,
    queue: wgpu::Queue,
    info: Arc<wgpu::AdapterInfo>,
    warnings: Vec<Warning>,
    /// Counts submissions down, and the one that brings it to 0 is dropped.
    #[cfg(test)]
    pub(crate) until_dropped: Arc<std::sync::atomic::AtomicI32>,
}

impl Gpu {
    /// Every adapter that can run compute shaders, the most promising first. wgpu's
    /// `WGPU_BACKEND` narrows the search. A browser offers at most one.
    pub async fn adapters() -> Vec<wgpu::Adapter> {
        if !has_graphics_api() {
            return Vec::new();
        }
        let mut adapters = every_adapter().await;
        adapters.retain(|it| {
            it.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
        });
        adapters.sort_by_key(|adapter| {
            let info = adapter.get_info();
            (
                info.device_type == DeviceType::Cpu,
                info.backend == wgpu::Backend::Gl,
                info.device_type != DeviceType::DiscreteGpu,
            )
        });
        adapters
    }

    /// An adapter's name and graphics API. One that runs on the CPU is marked as software.
    pub fn describe(info: &wgpu::AdapterInfo) -> String {
        let software = if info.device_type == DeviceType::Cpu { ", software" } else { "" };
        // A browser may keep the name to itself.
        let name = if info.name.is_empty() { "an unnamed adapter" } else { &info.name };
        format!("{name} ({:?}{software})", info.backend)
    }

    /// Opens the best adapter, software included. `choice` is a position in [`Self::adapters`],
    /// or a part of what [`Self::describe`] says. If one fails to open, the next that fits is
    /// tried, and [`Self::warnings`] says so.
    pub async fn find(choice: Option<&str>) -> Result<Self> {
        let adapters = Self::adapters().await;
        let names: Vec<String> = adapters.iter().map(|it| Self::describe(&it.get_info())).collect();
        let wanted = choice.unwrap_or("").to_lowercase();
        let chosen: Vec<usize> =
            match wanted.parse().ok().filter(|&index: &usize| index < names.len()) {
                Some(index) => vec![index],
                None => (0..names.len())
                    .filter(|&index| names[index].to_lowercase().contains(&wanted))
                    .collect(),
            };
        if adapters.is_empty() {
            let remedy = match IN_BROWSER {
                _ if !has_graphics_api() => {
                    "wgpu was built with no graphics API, so add it to your Cargo.toml with a feature such as `vulkan`"
                }
                true => "use a browser that has WebGPU, on https or localhost",
                false => {
                    "install your GPU's driver, or a software one (on Debian and Ubuntu: apt install mesa-vulkan-drivers)"
                }
            };
            return Err(Error::NoAdapter(format!(
                "no GPU adapter was found: {remedy}, or use the cpu back end"
            )));
        }
        if chosen.is_empty() {
            return Err(Error::invalid(
                "adapter",
                format!("`{wanted}`"),
                format!("a part of: {}", names.join("; ")),
            ));
        }
        let candidates =
            chosen.iter().map(|&index| (&adapters[index], adapters[index].limits())).collect();
        Self::open_first(candidates).await.map_err(|failures| {
            Error::Device(failures.iter().map(Warning::to_string).collect::<Vec<_>>().join("; "))
        })
    }

    /// The first adapter that opens with its limits, or why each does not. Windows lists one GPU
    /// under several APIs, of which some may fail.
    pub(crate) async fn open_first(
        candidates: Vec<(&wgpu::Adapter, wgpu::Limits)>,
    ) -> Result<Self, Vec<Warning>> {
        let mut warnings = Vec::new();
        for (adapter, limits) in candidates {
            let reason = match Self::open(adapter, limits).await {
                Ok(gpu) => return Ok(Self { warnings, ..gpu }),
                Err(Error::Device(reason)) => reason,
                Err(other) => other.to_string(),
            };
            warnings.push(Warning::AdapterFailed {
                adapter: Self::describe(&adapter.get_info()),
                reason,
            });
        }
        Err(warnings)
    }

    /// Opens an adapter with these limits, and with timestamp queries if it has them.
    pub async fn open(adapter: &wgpu::Adapter, limits: wgpu::Limits) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("noisewright"),
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: limits,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = adapter
            .request_device(&descriptor)
            .await
            .map_err(|error| Error::Device(error.to_string()))?;
        Self::new(&device, &queue)
    }

    /// Uses a device that you already have.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        let generator = Generator::new(device)?;
        Ok(Self {
            fitted: Arc::new(generator.fitted()),
            generator: Arc::new(generator),
            queue: queue.clone(),
            info: Arc::new(device.adapter_info()),
            warnings: Vec::new(),
            #[cfg(test)]
            until_dropped: Arc::default(),
        })
    }

    /// The adapters that [`Self::find`] failed to open before this one.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The device.
    pub fn device(&self) -> &wgpu::Device {
        &self.generator.device
    }

    /// Its queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// The generator that records this device's work.
    pub fn generator(&self) -> &Generator {
        &self.generator
    }

    /// Whether the adapter runs on the CPU, so that its speed says nothing about any GPU.
    pub fn is_software(&self) -> bool {
        self.info.device_type == DeviceType::Cpu
    }

    /// Fills `out` from the start of a `COPY_SRC` buffer, once all submitted work is done. Its
    /// length must be a multiple of 4.
    pub async fn read_into(&self, buffer: &wgpu::Buffer, out: &mut [u8]) -> Result<()> {
        let length = out.len() as u64;
        let copy = |bytes: &[u8]| {
            out.copy_from_slice(bytes);
            Ok(())
        };
        self.ledger()?.fetch(buffer, 0..length, copy).await
    }

    /// Waits until a submission is done. With none, or in a browser, it waits for all the work so far.
    pub(super) async fn catch_up(&self, submission: &Submission) -> Result<()> {
        if IN_BROWSER {
            let (sender, done) = oneshot_channel();
            self.queue.on_submitted_work_done(move || drop(sender.send(())));
            done.receive().await;
        }
        self.wait(submission)
    }

    /// Blocks until a submission is done. In a browser it returns at once.
    pub(super) fn wait(&self, submission: &Submission) -> Result<()> {
        #[cfg(test)]
        (self.generator.calls.lock().unwrap().waits += 1);
        let wait = wgpu::PollType::Wait { submission_index: submission.clone(), timeout: None };
        // wgpu panics if the driver reports the loss of the device during the wait.
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.device().poll(wait))) {
            Ok(Ok(_)) => Ok(()),
            _ => Err(lost()),
        }
    }
}

/// Whether the host has turned on any of wgpu's back ends. With none, making an instance panics.
fn has_graphics_api() -> bool {
    !wgpu::Instance::enabled_backend_features().is_empty()
}

#[cfg(not(target_family = "wasm"))]
async fn every_adapter() -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    // Each call has an instance of its own, since OpenGL devices of one instance share a
    // context and cannot work at once. The first is kept, so that drivers stay loaded.
    static FIRST: std::sync::Mutex<Option<wgpu::Instance>> = std::sync::Mutex::new(None);
    let instance = {
        let mut first = FIRST.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let instance = wgpu::Instance::new(descriptor);
        first.get_or_insert_with(|| instance.clone());
        instance
    };
    instance.enumerate_adapters(wgpu::Backends::all()).await
}

#[cfg(target_family = "wasm")]
async fn every_adapter() -> Vec<wgpu::Adapter> {
    // Making an instance would panic where there is neither a window nor a worker, as in Node.
    if !wgpu::util::is_browser_webgpu_supported().await {
        return Vec::new();
    }
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let power_preference = wgpu::PowerPreference::HighPerformance;
    let options = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
    instance.request_adapter(&options).await.into_iter().collect()
}

impl std::fmt::Display for Gpu {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&Self::describe(&self.info))
    }
}
