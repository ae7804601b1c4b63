//! A job whose results stay on the device, as they do in a renderer.

use noisewright::wgpu::{self, BufferUsages};
use noisewright::{Error, Gpu, Picture, Program, Region, Renderer, Result};

use super::job::Job;

/// What a `Generator` fills, and with what.
pub enum Target {
    Buffer(Program, Region, wgpu::Buffer),
    Chunks(Program, Vec<[i32; 3]>, wgpu::Buffer),
    Textures(Region, Vec<(Program, wgpu::Texture)>),
}

impl Target {
    /// A buffer for raw values, or a texture for each finished picture.
    pub fn new(gpu: &Gpu, job: &Job) -> Result<Self> {
        let (picture, region, is_raw) = match job {
            Job::Chunks { program, offsets } => return Self::for_chunks(gpu, program, offsets),
            Job::Picture { picture, region, is_raw, .. } => (picture, region.clone(), *is_raw),
        };
        if let Some(program) = picture.program().filter(|_| is_raw) {
            let bytes = 4 * job.samples() * program.channels() as u64;
            return Ok(Self::Buffer(program.clone(), region, buffer(gpu, bytes)?));
        }
        let pictures = job.pictures(&Renderer::cpu())?;
        let mut textures = Vec::new();
        for picture in &pictures {
            let program = picture
                .program()
                .ok_or_else(|| Error::Unsupported("it is drawn on the host".into()))?;
            textures.push((program.clone(), texture(gpu, picture)?));
        }
        Ok(Self::Textures(region, textures))
    }

    pub fn for_chunks(gpu: &Gpu, program: &Program, offsets: &[[i32; 3]]) -> Result<Self> {
        let chunk: u64 = Job::chunk().size().into_iter().map(u64::from).product();
        Ok(Self::Chunks(
            program.clone(),
            offsets.into(),
            buffer(gpu, 4 * chunk * offsets.len() as u64)?,
        ))
    }

    /// Records the fill, submits it, and waits until it is done. Only a plain buffer's pass is stamped.
    pub fn fill(&self, gpu: &Gpu, clock: Option<&DeviceClock>) -> Result<()> {
        let generator = gpu.generator();
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        match self {
            Self::Buffer(program, region, buffer) => {
                generator.fill_buffer_timed(
                    &mut encoder,
                    program,
                    region,
                    buffer,
                    0,
                    clock.map(DeviceClock::writes),
                )?;
                clock
                    .iter()
                    .for_each(|it| encoder.resolve_query_set(&it.queries, 0..2, &it.ticks, 0));
            }
            Self::Chunks(program, offsets, buffer) => {
                generator.fill_chunks(&mut encoder, program, &Job::chunk(), offsets, buffer, 0)?
            }
            Self::Textures(region, textures) => {
                textures.iter().try_for_each(|(program, texture)| {
                    generator.fill_texture(&mut encoder, program, region, texture)
                })?
            }
        }
        gpu.queue().submit([encoder.finish()]);
        wait(gpu)
    }

    /// Fills a buffer, and reads it back.
    pub fn fill_and_read(&self, gpu: &Gpu, values: &mut [f32]) -> Result<()> {
        self.fill(gpu, None)?;
        let (Self::Buffer(.., buffer) | Self::Chunks(.., buffer)) = self else { return Ok(()) };
        pollster::block_on(gpu.read_into(buffer, bytemuck::cast_slice_mut(values)))
    }
}

/// Timestamp queries around one pass.
pub struct DeviceClock {
    queries: wgpu::QuerySet,
    ticks: wgpu::Buffer,
}

impl DeviceClock {
    /// A clock, if the device has timestamps.
    pub fn new(gpu: &Gpu) -> Option<Self> {
        let device = gpu.device();
        let label = Some("bench");
        device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: device.create_query_set(&wgpu::QuerySetDescriptor {
                label,
                ty: wgpu::QueryType::Timestamp,
                count: 2,
            }),
            ticks: device.create_buffer(&wgpu::BufferDescriptor {
                label,
                size: 16,
                usage: BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
                mapped_at_creation: false,
            }),
        })
    }

    fn writes(&self) -> wgpu::ComputePassTimestampWrites<'_> {
        wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        }
    }

    /// The seconds of the last stamped pass, or 0 if there was none.
    pub fn seconds(&self, gpu: &Gpu) -> Result<f64> {
        let mut stamps = [0u64; 2];
        pollster::block_on(gpu.read_into(&self.ticks, bytemuck::cast_slice_mut(&mut stamps)))?;
        let period = f64::from(gpu.queue().get_timestamp_period()) * 1e-9;
        Ok(stamps[1].saturating_sub(stamps[0]) as f64 * period)
    }
}

/// Copies the host's results into a buffer that is large enough, and waits until they are there.
pub fn upload(gpu: &Gpu, bytes: &[u8], buffer: &wgpu::Buffer) -> Result<()> {
    gpu.queue().write_buffer(buffer, 0, &bytes[..bytes.len() / 4 * 4]);
    gpu.queue().submit([]);
    wait(gpu)
}

pub fn buffer(gpu: &Gpu, size: u64) -> Result<wgpu::Buffer> {
    if size > gpu.device().limits().max_buffer_size {
        return Err(Error::GpuLimit("it is larger than the device's largest buffer".into()));
    }
    Ok(gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: Some("bench"),
        size,
        usage: BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
        mapped_at_creation: false,
    }))
}

fn texture(gpu: &Gpu, picture: &Picture) -> Result<wgpu::Texture> {
    let [width, height, depth] = picture.size();
    let limits = gpu.device().limits();
    let (dimension, longest) = match depth {
        1 => (wgpu::TextureDimension::D2, limits.max_texture_dimension_2d),
        _ => (wgpu::TextureDimension::D3, limits.max_texture_dimension_3d),
    };
    if width.max(height).max(depth) > longest {
        return Err(Error::GpuLimit("it is larger than the device's largest texture".into()));
    }
    Ok(gpu.device().create_texture(&wgpu::TextureDescriptor {
        label: Some("bench"),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: depth },
        mip_level_count: 1,
        sample_count: 1,
        dimension,
        format: match picture.channels() {
            1 => wgpu::TextureFormat::R32Float,
            _ => wgpu::TextureFormat::Rgba8Unorm,
        },
        usage: wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    }))
}

fn wait(gpu: &Gpu) -> Result<()> {
    let polled = gpu.device().poll(wgpu::PollType::wait_indefinitely());
    polled.map(drop).map_err(|error| Error::Device(error.to_string()))
}
