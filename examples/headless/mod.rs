//! The little renderer that the examples share: one draw call into a PNG.

use std::error::Error;

use noisewright::{Gpu, wgpu};

pub const SIZE: [u32; 2] = [1024, 576];

pub fn texture(
    device: &wgpu::Device,
    [width, height]: [u32; 2],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::Texture {
    let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
    let dimension = wgpu::TextureDimension::D2;
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension,
        format,
        usage,
        view_formats: &[],
        #[cfg(all(feature = "wgpu-31", not(feature = "view")))]
        texture_binding_view_dimension: None,
    })
}

/// Draws triangles with a shader that reads these textures, after whatever `encoder` already holds.
pub fn draw(
    gpu: &Gpu,
    mut encoder: wgpu::CommandEncoder,
    shader: &str,
    textures: &[&wgpu::Texture],
    vertices: u32,
    path: &str,
) -> Result<(), Box<dyn Error>> {
    use wgpu::TextureUsages as Usage;
    let (device, view) =
        (gpu.device(), |texture: &wgpu::Texture| texture.create_view(&Default::default()));
    let color = texture(
        device,
        SIZE,
        wgpu::TextureFormat::Rgba8UnormSrgb,
        Usage::RENDER_ATTACHMENT | Usage::COPY_SRC,
    );
    let depth = texture(device, SIZE, wgpu::TextureFormat::Depth32Float, Usage::RENDER_ATTACHMENT);
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(shader.into()),
    });
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(color.format().into())],
        }),
        primitive: Default::default(),
        depth_stencil: Some(wgpu::DepthStencilState {
            format: depth.format(),
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Greater),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });

    let sky = wgpu::Operations {
        load: wgpu::LoadOp::Clear(wgpu::Color { r: 0.55, g: 0.7, b: 0.88, a: 1.0 }),
        store: wgpu::StoreOp::Store,
    };
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &view(&color),
            depth_slice: None,
            resolve_target: None,
            ops: sky,
        })],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &view(&depth),
            depth_ops: Some(Default::default()),
            stencil_ops: None,
        }),
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    if !textures.is_empty() {
        let views: Vec<wgpu::TextureView> = textures.iter().map(|texture| view(texture)).collect();
        let entries: Vec<wgpu::BindGroupEntry> = (0..)
            .zip(&views)
            .map(|(binding, view)| wgpu::BindGroupEntry {
                binding,
                resource: wgpu::BindingResource::TextureView(view),
            })
            .collect();
        let layout = &pipeline.get_bind_group_layout(0);
        pass.set_bind_group(
            0,
            &device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout,
                entries: &entries,
            }),
            &[],
        );
    }
    pass.draw(0..vertices, 0..1);
    drop(pass);

    let mut pixels = vec![0; 4 * (SIZE[0] * SIZE[1]) as usize];
    let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::COPY_SRC;
    let buffer = &device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: pixels.len() as u64,
        usage,
        mapped_at_creation: false,
    });
    let layout =
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIZE[0]), ..Default::default() };
    encoder.copy_texture_to_buffer(
        color.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer, layout },
        color.size(),
    );
    gpu.queue().submit([encoder.finish()]);
    pollster::block_on(gpu.read_into(buffer, &mut pixels))?;
    image::save_buffer(path, &pixels, SIZE[0], SIZE[1], image::ColorType::Rgba8)?;
    println!("{path}: drawn on {gpu}");
    Ok(())
}
