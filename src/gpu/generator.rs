//! A device with the pipelines and buffers that are kept for it.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use super::device::IN_BROWSER;
use super::kernels::KernelCache;
use super::version::mapped;
use super::version::wgpu::{self, BufferUsages, ErrorFilter};
use crate::error::{Error, Result};
use crate::plan::Table;
use crate::shaders::{Name, Settings};
use crate::wgsl::coordinates::Fit;
use crate::wgsl::link::Linked;
use crate::wgsl::module::Module;

/// The most pipelines that are kept, and the most kernels. An editor that changes a graph all day
/// makes many.
const MAX_PIPELINES: usize = 256;
/// The most spare buffers that are kept. Direct3D gives each 64 KiB.
const MAX_SPARES: usize = 256;

/// Records noise into your command encoder, on your device.
///
/// It never submits, polls or blocks, needs no optional feature, and works within
/// `Limits::downlevel_defaults()`. A graph's shape is compiled on first use. After that, a new
/// seed, number or region compiles nothing.
///
/// ```
/// use noisewright::{Generator, Noise, Region, wgpu};
///
/// # let gpu = pollster::block_on(noisewright::Gpu::find(None))?;
/// # let (device, queue) = (gpu.device(), gpu.queue());
/// let heights = device.create_buffer(&wgpu::BufferDescriptor {
///     label: None,
///     size: 4 * 64 * 64,
///     usage: wgpu::BufferUsages::STORAGE,
///     mapped_at_creation: false,
/// });
/// let generator = Generator::new(device)?;
/// let program = Noise::perlin().fbm().compile(2)?;
/// let mut encoder = device.create_command_encoder(&Default::default());
/// generator.fill_buffer(&mut encoder, &program, &Region::new(64, 64), &heights, 0)?;
/// queue.submit([encoder.finish()]);
/// # Ok::<(), noisewright::Error>(())
/// ```
pub struct Generator {
    pub(super) device: wgpu::Device,
    pub(super) limits: wgpu::Limits,
    pub(super) fit: Fit,
    cache: Arc<Mutex<Cache>>,
    /// Whether a browser has said that the device is lost.
    is_lost: Arc<AtomicBool>,
    #[cfg(test)]
    pub(crate) calls: Arc<Mutex<CallCounts>>,
}

/// The costly calls that have been made on a device.
#[cfg(test)]
#[derive(Debug, Default)]
pub(crate) struct CallCounts {
    pub buffers: usize,
    pub submissions: usize,
    pub waits: usize,
    /// For each dispatch, every buffer with its binding's number.
    pub dispatches: Vec<Vec<(u32, wgpu::Buffer)>>,
}

#[derive(Default)]
pub(super) struct Cache {
    pipelines: HashMap<Module, Arc<Pipeline>>,
    pub kernels: KernelCache,
    compiled: usize,
    token: Option<Arc<Pipeline>>,
    scratch: HashMap<(&'static str, u64), Scratch>,
    /// The tables that were used last, the newest first.
    tables: Vec<(Vec<Table>, wgpu::Buffer)>,
}

const ERROR_KINDS: [ErrorFilter; 3] =
    [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory];

/// What an error scope caught, once the device has said.
type Answer = Pin<Box<dyn PendingAnswer>>;

trait PendingAnswer: Future<Output = Option<wgpu::Error>> + wgpu::WasmNotSend {}
impl<T: Future<Output = Option<wgpu::Error>> + wgpu::WasmNotSend> PendingAnswer for T {}

struct Scratch {
    buffer: wgpu::Buffer,
    /// What the device has yet to say about the making of the buffer.
    answers: Vec<Answer>,
}

impl Scratch {
    /// Why the buffer is invalid, if the device has said so since the last call.
    fn failure(&mut self) -> Option<wgpu::Error> {
        let mut failure = None;
        self.answers.retain_mut(|answer| {
            let Poll::Ready(error) = poll_once(answer.as_mut()) else { return true };
            failure = failure.take().or(error);
            false
        });
        failure
    }
}

fn poll_once<F: Future + ?Sized>(future: Pin<&mut F>) -> Poll<F::Output> {
    future.poll(&mut Context::from_waker(Waker::noop()))
}

fn device_error(error: &wgpu::Error) -> Error {
    Error::Device(error.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
}

pub(super) struct Pipeline {
    pub pipeline: wgpu::ComputePipeline,
    pub layout: wgpu::BindGroupLayout,
    /// The buffers that its shader uses.
    resources: Vec<Name>,
}

impl Pipeline {
    pub fn uses(&self, resource: Name) -> bool {
        self.resources.contains(&resource)
    }
}

/// Keeps a value, after forgetting all others if there are too many.
pub(super) fn keep<K: Eq + Hash, V>(kept: &mut HashMap<K, V>, key: K, value: V) {
    if kept.len() == MAX_PIPELINES {
        kept.clear();
    }
    kept.insert(key, value);
}

/// A binding's number, and what it binds.
pub(super) type Binding<'a> = (u32, wgpu::BindingResource<'a>);

pub(super) fn lost() -> Error {
    Error::Device("the device was lost".into())
}

impl Generator {
    /// A generator for a device that can run compute shaders.
    pub fn new(device: &wgpu::Device) -> Result<Self> {
        let limits = device.limits();
        if limits.max_compute_invocations_per_workgroup < 64
            || limits.max_compute_workgroups_per_dimension < 65535
            || limits.max_storage_buffers_per_shader_stage < 4
            || limits.max_storage_buffer_binding_size < 1 << 20
        {
            return Err(Error::NoAdapter(
                "the device cannot run compute shaders: request at least `Limits::downlevel_defaults()`, \
                 or use the cpu back end or an exported shader"
                    .into(),
            ));
        }
        let is_lost = Arc::new(AtomicBool::new(false));
        // Only in a browser does a callback join the owner's, rather than replace it.
        if IN_BROWSER {
            let is_lost = Arc::clone(&is_lost);
            device.set_device_lost_callback(move |_, _| is_lost.store(true, Ordering::Relaxed));
        }
        Ok(Self {
            device: device.clone(),
            limits,
            fit: Fit::AnyStep,
            cache: Arc::default(),
            is_lost,
            #[cfg(test)]
            calls: Arc::default(),
        })
    }

    /// A generator that shares this one's pipelines, and fits each new one to its region's step.
    ///
    /// A fitted pipeline leaves out the code for other scales. It may run faster, and for one noise
    /// or fractal it compiles sooner. That suits chunks: at the same step, a new seed, origin or
    /// size still compiles nothing. A new step or frequency may.
    ///
    /// ```
    /// use noisewright::{Generator, Noise, Region};
    ///
    /// # let gpu = pollster::block_on(noisewright::Gpu::find(None))?;
    /// let generator = Generator::new(gpu.device())?.fitted();
    /// let ground = Noise::perlin().frequency(0.004).fbm().compile(2)?;
    /// for x in [0.0, 64.0, 128.0] {
    ///     generator.compile_for_buffer(&ground, &Region::new(64, 64).step(1.0).origin([x, 0.0]))?;
    /// }
    /// assert_eq!(generator.compiled(), 1);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    #[must_use]
    pub fn fitted(&self) -> Self {
        Self {
            device: self.device.clone(),
            limits: self.limits.clone(),
            fit: Fit::OwnStep,
            cache: Arc::clone(&self.cache),
            is_lost: Arc::clone(&self.is_lost),
            #[cfg(test)]
            calls: Arc::clone(&self.calls),
        }
    }

    /// How many pipelines have been compiled so far, by all the generators that share them.
    pub fn compiled(&self) -> usize {
        self.cache().compiled
    }

    pub(super) fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The most bytes in one storage binding.
    pub(super) fn binding_limit(&self) -> u64 {
        self.limits.max_storage_buffer_binding_size.min(self.limits.max_buffer_size).min(1 << 30)
    }

    /// Runs `work`, and returns the errors it causes rather than let the device's handler see them.
    pub(super) fn guarded<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        // A browser answers later, when no one is asking. Its errors are left for the handler.
        if IN_BROWSER {
            return work();
        }
        let scopes = ERROR_KINDS.map(|filter| self.device.push_error_scope(filter));
        let mut result = work();
        for scope in scopes.into_iter().rev() {
            if let Poll::Ready(Some(error)) = poll_once(std::pin::pin!(scope.pop())) {
                result = Err(device_error(&error));
            }
        }
        result
    }

    /// The pipeline of a module that has one entry point. It is compiled if it is new.
    pub(super) fn pipeline(&self, module: Module) -> Result<Arc<Pipeline>> {
        if let Some(known) = self.cache().pipelines.get(&module) {
            return Ok(Arc::clone(known));
        }
        let pipeline = self.compile(&module)?;
        let mut cache = self.cache();
        cache.compiled += 1;
        keep(&mut cache.pipelines, module, Arc::clone(&pipeline));
        Ok(pipeline)
    }

    /// The pipeline that ends each of a `Gpu`'s submissions. It is no fill's, so it is not counted.
    pub(super) fn token_pipeline(&self) -> Result<Arc<Pipeline>> {
        if let Some(known) = &self.cache().token {
            return Ok(Arc::clone(known));
        }
        let pipeline = self.compile(&Module::of(Name::count_submission, Settings::default()))?;
        Ok(Arc::clone(self.cache().token.insert(pipeline)))
    }

    fn compile(&self, module: &Module) -> Result<Arc<Pipeline>> {
        let Linked { text, resources } = module.link("")?;
        let pipeline = self.guarded(|| {
            let label = Some("noisewright kernel");
            let source = wgpu::ShaderSource::Wgsl(text.into());
            let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: None,
                module: &self
                    .device
                    .create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
                entry_point: None,
                compilation_options: wgpu::PipelineCompilationOptions::default(),
                cache: None,
            });
            Ok(Arc::new(Pipeline {
                layout: pipeline.get_bind_group_layout(0),
                pipeline,
                resources,
            }))
        });
        // wgpu's own message points into the linked text, which nobody has.
        #[cfg(feature = "export")]
        let pipeline = pipeline.map_err(|error| module.mistake().map_or(error, Error::Device));
        pipeline
    }

    pub(super) fn buffer(&self, label: &str, size: u64, usage: BufferUsages) -> wgpu::Buffer {
        #[cfg(test)]
        (self.calls.lock().unwrap().buffers += 1);
        let label = format!("noisewright {label}");
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(&label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// A storage buffer that can be copied both ways.
    pub(super) fn storage(&self, label: &str, size: u64) -> wgpu::Buffer {
        self.buffer(
            label,
            size,
            BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
        )
    }

    /// A new buffer with this content. Every dispatch has buffers of its own, since all writes
    /// to a shared one would land before the first dispatch ran.
    pub(super) fn filled(
        &self,
        label: &str,
        content: &[u8],
        usage: BufferUsages,
    ) -> Result<wgpu::Buffer> {
        self.filled_in_parts(label, content.len(), &[(0, content)], usage)
    }

    /// A new buffer of `size` bytes, which are zero but for these parts at these offsets.
    pub(super) fn filled_in_parts(
        &self,
        label: &str,
        size: usize,
        parts: &[(usize, &[u8])],
        usage: BufferUsages,
    ) -> Result<wgpu::Buffer> {
        // Once a browser's GPU process has died, mapping throws, and wgpu panics.
        if self.is_lost.load(Ordering::Relaxed) {
            return Err(lost());
        }
        #[cfg(test)]
        (self.calls.lock().unwrap().buffers += 1);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(&["noisewright ", label].concat()),
            size: size as u64,
            usage,
            mapped_at_creation: true,
        });
        for &(offset, content) in parts {
            let range = offset as u64..(offset + content.len()) as u64;
            mapped(|| buffer.get_mapped_range_mut(range))
                .ok_or_else(lost)?
                .copy_from_slice(content);
        }
        buffer.unmap();
        Ok(buffer)
    }

    pub(super) fn uniform(&self, content: &impl bytemuck::Pod) -> Result<wgpu::Buffer> {
        self.filled("uniform", bytemuck::bytes_of(content), BufferUsages::UNIFORM)
    }

    /// A buffer for results between passes. Encoders can share it: each writes before it reads,
    /// and a queue runs them one after another.
    ///
    /// A buffer that could not be made is never used twice. wgpu gives an invalid one of the size that
    /// was asked for, and in a browser says so only later.
    pub(super) fn scratch(
        &self,
        role: &'static str,
        index: u64,
        size: u64,
    ) -> Result<wgpu::Buffer> {
        let mut cache = self.cache();
        if let Some(kept) = cache.scratch.get_mut(&(role, index))
            && kept.failure().is_none()
            && kept.buffer.size() >= size
        {
            return Ok(kept.buffer.clone());
        }
        cache.scratch.remove(&(role, index));
        let scopes = ERROR_KINDS.map(|filter| self.device.push_error_scope(filter));
        let buffer = self.storage(role, size);
        let answers = scopes.into_iter().rev().map(|it| -> Answer { Box::pin(it.pop()) }).collect();
        let mut made = Scratch { buffer: buffer.clone(), answers };
        if let Some(error) = made.failure() {
            return Err(device_error(&error));
        }
        cache.scratch.insert((role, index), made);
        Ok(buffer)
    }

    /// A small buffer for the binding that a kernel does not write through. Each target has its own,
    /// as wgpu would put a barrier between fills that shared one.
    pub(super) fn spare(&self, target: &wgpu::Buffer) -> Result<wgpu::Buffer> {
        const ROLE: &str = "spare";
        let mut cache = self.cache();
        if cache.scratch.len() >= MAX_SPARES {
            cache.scratch.retain(|key, _| key.0 != ROLE);
        }
        drop(cache);
        // A hash of its identity, so that the target is not kept alive.
        self.scratch(ROLE, BuildHasherDefault::<DefaultHasher>::new().hash_one(target), 16)
    }

    /// These tables, one after another.
    pub(super) fn tables(&self, tables: &[Table]) -> Result<wgpu::Buffer> {
        let mut cache = self.cache();
        if let Some((_, buffer)) = cache.tables.iter().find(|(other, _)| other == tables) {
            return Ok(buffer.clone());
        }
        let buffer = self.filled("tables", &Table::joined(tables), BufferUsages::STORAGE)?;
        cache.tables.truncate(3);
        cache.tables.insert(0, (tables.to_vec(), buffer.clone()));
        Ok(buffer)
    }
}

impl std::fmt::Debug for Generator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Generator").field("compiled", &self.compiled()).finish_non_exhaustive()
    }
}
