//! The `gpu` back end against a textbook shader, on every adapter, into a buffer on the device.

mod contest;
mod setting;

use contest::{Contender, Contest};
use noisewright::wgpu::{self, BufferUsages};
use noisewright::{Gpu, Noise};
use setting::Setting;

fn buffer(gpu: &Gpu, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    })
}

/// Runs what `record` records, to the end.
fn finish(gpu: &Gpu, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    record(&mut encoder);
    gpu.queue().submit([encoder.finish()]);
    gpu.device().poll(wgpu::PollType::wait_indefinitely()).expect("the device works");
}

fn textbook<'a>(
    gpu: &'a Gpu,
    function: &str,
    octaves: u32,
    setting: Setting,
    results: &wgpu::Buffer,
) -> Box<dyn FnMut() + 'a> {
    let (device, source) =
        (gpu.device(), include_str!("textbook.wgsl").replace("BASIS(", &format!("{function}(")));
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(source.into()),
        }),
        entry_point: Some(if octaves > 1 { "fbm" } else { "single" }),
        compilation_options: Default::default(),
        cache: None,
    });
    let (uniform, side) =
        (buffer(gpu, 16, BufferUsages::UNIFORM | BufferUsages::COPY_DST), setting.side);
    let words =
        [(setting.origin as f32).to_bits(), (setting.frequency as f32).to_bits(), side, octaves];
    gpu.queue().write_buffer(&uniform, 0, bytemuck::cast_slice(&words));
    let entries = [(0, &uniform), (1, results)].map(|(binding, buffer)| wgpu::BindGroupEntry {
        binding,
        resource: buffer.as_entire_binding(),
    });
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &entries,
    });
    Box::new(move || {
        finish(gpu, |encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.dispatch_workgroups(side / 16, side / 4, setting.region().size()[2]);
        });
    })
}

fn main() -> noisewright::Result<()> {
    let mut contest = Contest::from_arguments();
    for adapter in pollster::block_on(Gpu::adapters()) {
        let gpu = &pollster::block_on(Gpu::open(&adapter, adapter.limits()))?;
        for (basis, octaves, dimensions) in [("perlin", 6), ("worley", 1), ("simplex", 6)]
            .into_iter()
            .flat_map(|(a, b)| [(a, b, 2), (a, b, 3)])
        {
            let cell = if dimensions == 3 {
                32.0
            } else if octaves > 1 {
                256.0
            } else {
                64.0
            };
            for (variant, setting) in Setting::both(dimensions, cell) {
                let noise = Noise::of(basis).frequency(setting.frequency);
                let program = if octaves > 1 { noise.fbm().octaves(octaves) } else { noise }
                    .compile(dimensions)?;
                let (region, results) =
                    (setting.region(), buffer(gpu, 4 * setting.samples(), BufferUsages::STORAGE));
                let ours = || {
                    finish(gpu, |encoder| {
                        gpu.generator()
                            .fill_buffer(encoder, &program, &region, &results, 0)
                            .expect("it fits")
                    })
                };
                let contenders: Vec<Contender> = vec![
                    ("noisewright", Box::new(ours)),
                    (
                        "textbook",
                        textbook(gpu, &format!("{basis}_{dimensions}"), octaves, setting, &results),
                    ),
                    ("store only", textbook(gpu, "store_only", 1, setting, &results)),
                ];
                let fractal = if octaves > 1 { " fBm" } else { "" };
                contest.row(
                    &format!("{gpu}: {basis}{fractal} {dimensions}D{variant}"),
                    setting.samples(),
                    contenders,
                );
            }
        }
    }
    Ok(())
}
