//! What a caller does on its own device: makes buffers and textures, runs shaders, and reads back.

use noisewright::Gpu;
use noisewright::wgpu::{self, BufferUsages, TextureFormat, TextureUsages};

pub fn buffer(gpu: &Gpu, content: &[u8]) -> wgpu::Buffer {
    let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
    let buffer = gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: content.len() as u64,
        usage,
        mapped_at_creation: false,
    });
    gpu.queue().write_buffer(&buffer, 0, content);
    buffer
}

pub fn submit(gpu: &Gpu, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    record(&mut encoder);
    gpu.queue().submit([encoder.finish()]);
}

pub fn floats(gpu: &Gpu, buffer: &wgpu::Buffer) -> Vec<f32> {
    let mut values = vec![0.0; buffer.size() as usize / 4];
    pollster::block_on(gpu.read_into(buffer, bytemuck::cast_slice_mut(&mut values))).unwrap();
    values
}

pub fn texture(
    gpu: &Gpu,
    format: TextureFormat,
    size: [u32; 3],
    is_volume: bool,
    levels: u32,
    usage: TextureUsages,
) -> wgpu::Texture {
    gpu.device().create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: size[2] },
        mip_level_count: levels,
        sample_count: 1,
        dimension: if is_volume { wgpu::TextureDimension::D3 } else { wgpu::TextureDimension::D2 },
        format,
        usage: usage | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        #[cfg(feature = "wgpu-31")]
        texture_binding_view_dimension: (!is_volume && size[2] == 6)
            .then_some(wgpu::TextureViewDimension::Cube),
    })
}

/// One level as a shader sees it: four linear floats a texel.
pub fn texels(gpu: &Gpu, texture: &wgpu::Texture, level: u32) -> Vec<f32> {
    let (device, size) = (gpu.device(), texture.size().mip_level_size(level, texture.dimension()));
    let (kind, dimension, load) = match (texture.dimension(), size.depth_or_array_layers) {
        (wgpu::TextureDimension::D3, _) => {
            ("3d", wgpu::TextureViewDimension::D3, format!("textureLoad(t, id, {level})"))
        }
        (_, 1) => ("2d", wgpu::TextureViewDimension::D2, format!("textureLoad(t, id.xy, {level})")),
        _ => (
            "cube",
            wgpu::TextureViewDimension::Cube,
            format!("textureSampleLevel(t, s, direction(id), {level}.0)"),
        ),
    };
    let (width, height) = (size.width, size.height);
    let source = format!(
        "@group(0) @binding(0) var t: texture_{kind}<f32>;
        @group(0) @binding(1) var<storage, read_write> out: array<vec4f>;
        @group(0) @binding(2) var s: sampler;
        fn direction(id: vec3u) -> vec3f {{
            let p = (vec2f(id.xy) + 0.5) / {width}.0 * 2.0 - 1.0;
            var faces = array(vec3(1, -p.y, -p.x), vec3(-1, -p.y, p.x), vec3(p.x, 1, p.y), vec3(p.x, -1, -p.y), vec3(p.x, -p.y, 1), vec3(-p.x, -p.y, -1));
            return faces[id.z];
        }}
        @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {{
            out[(id.z * {height} + id.y) * {width} + id.x] = {load};
        }}"
    );
    let out = buffer(gpu, &vec![0; 16 * (width * height * size.depth_or_array_layers) as usize]);
    let view = texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(dimension),
        ..Default::default()
    });
    let sampler = device.create_sampler(&Default::default());
    let mut resources = vec![wgpu::BindingResource::TextureView(&view), out.as_entire_binding()];
    resources.extend((kind == "cube").then_some(wgpu::BindingResource::Sampler(&sampler)));
    compute(gpu, &source, resources, [width, height, size.depth_or_array_layers]);
    floats(gpu, &out)
}

pub fn bind_group(
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
    resources: Vec<wgpu::BindingResource>,
) -> wgpu::BindGroup {
    let entries: Vec<_> = (0..)
        .zip(resources)
        .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
        .collect();
    gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout,
        entries: &entries,
    })
}

pub fn compute(
    gpu: &Gpu,
    source: &str,
    resources: Vec<wgpu::BindingResource>,
    [x, y, z]: [u32; 3],
) {
    let module = gpu.device().create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(source.into()),
    });
    let descriptor = wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &module,
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    };
    let pipeline = gpu.device().create_compute_pipeline(&descriptor);
    submit(gpu, |encoder| {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(
            0,
            &bind_group(gpu, &pipeline.get_bind_group_layout(0), resources),
            &[],
        );
        pass.dispatch_workgroups(x, y, z);
    });
}
