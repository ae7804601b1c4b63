//! The host's side of `textbook.wgsl`.

use noisewright::Gpu;
use noisewright::wgpu::{self, util::DeviceExt};

use crate::Workload;
use crate::setting::Setting;

pub struct Textbook<'a> {
    device: &'a wgpu::Device,
    pipeline: wgpu::ComputePipeline,
    layout: wgpu::BindGroupLayout,
    octaves: u32,
}

/// The shader's text, with this function as its basis.
fn calling(function: &str) -> String {
    include_str!("textbook.wgsl").replace("BASIS(", &format!("{function}("))
}

impl<'a> Textbook<'a> {
    /// Compiles the shader for a workload.
    pub fn new(gpu: &'a Gpu, workload: Workload) -> Self {
        let Workload { basis, octaves, dimensions, is_warped } = workload;
        let entry = match (is_warped, octaves) {
            (true, _) => format!("warped_{dimensions}"),
            (false, 1) => "single".into(),
            (false, _) => "fbm".into(),
        };
        Self::of(gpu, calling(&format!("{basis}_{dimensions}")), &entry, octaves)
    }

    /// A shader that stores a constant.
    pub fn store_only(gpu: &'a Gpu) -> Self {
        Self::of(gpu, calling("store_only"), "single", 1)
    }

    /// An entry point of `worlds.wgsl`.
    pub fn world(gpu: &'a Gpu, entry: &str) -> Self {
        Self::of(gpu, calling("store_only") + include_str!("worlds.wgsl"), entry, 1)
    }

    fn of(gpu: &'a Gpu, source: String, entry: &str, octaves: u32) -> Self {
        let device = gpu.device();
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(source.into()),
            }),
            entry_point: Some(entry),
            compilation_options: Default::default(),
            cache: None,
        });
        Self { device, layout: pipeline.get_bind_group_layout(0), pipeline, octaves }
    }

    /// Records a fill with one uniform, one bind group and one pass.
    pub fn fill(&self, encoder: &mut wgpu::CommandEncoder, setting: Setting, to: &wgpu::Buffer) {
        let Setting { origin, frequency, side, .. } = setting;
        let words = [(origin as f32).to_bits(), (frequency as f32).to_bits(), side, self.octaves];
        let uniform = self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(&words),
            usage: wgpu::BufferUsages::UNIFORM,
        });
        let entries = [(0, &uniform), (1, to)].map(|(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: buffer.as_entire_binding(),
        });
        let group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout,
            entries: &entries,
        });
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(side / 16, side / 4, setting.region().size()[2]);
    }
}
