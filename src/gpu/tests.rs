//! Checks what no caller can see: the layout of uniforms, how many passes a fill takes, and an
//! adapter that fails.

use std::mem::offset_of;

use super::Gpu;
use super::job::Job;
use super::recorder::Recorder;
use super::surface::coarse::TapRow;
use super::surface::surface_module;
use super::texture::TextureTarget;
use super::version::wgpu;
use crate::graph::Noise;
use crate::plan::{Planes, View};
use crate::post::Sample;
use crate::post::encoding::{Encoding, EncodingParameters, Look, Texel};
use crate::post::erosion::passes::ErosionParameters;
use crate::post::mips::MipParameters;
use crate::post::slopes::SlopeParameters;
use crate::post::statistics::StatisticsParameters;
use crate::post::surface::SurfaceParameters;
use crate::region::Region;
use crate::shaders::{Name, Settings};
use crate::wgsl::coordinates::{Domain, Fit};
use crate::wgsl::kernel::ComputeShader;
use crate::wgsl::module::Module;
use crate::wgsl::params::UNIFORM_ROWS;
use crate::wgsl::post::encoding_settings;
use crate::wgsl::tests::translated;

/// Checks that a struct has the same fields, offsets and size in WGSL as in Rust.
macro_rules! same_layout {
    ($text:expr, $type:ident { $($field:ident),* }) => {{
        let module = translated(&$text);
        let found = module.types.iter().find(|(_, it)| it.name.as_deref() == Some(stringify!($type))).unwrap().1;
        let naga::TypeInner::Struct { members, span } = &found.inner else { panic!() };
        let members: Vec<_> = members.iter().map(|it| (it.name.as_deref().unwrap(), it.offset as usize)).collect();
        assert_eq!(members, [$((stringify!($field), offset_of!($type, $field))),*]);
        assert_eq!(*span as usize, size_of::<$type>());
    }};
}

#[test]
fn uniforms_have_the_same_layout_in_rust() {
    let program = Noise::perlin().compile(2).unwrap();
    let plan = program.plan(View::default()).unwrap();
    let region = Region::new(8, 8);
    let kernel =
        ComputeShader::new(&plan, Domain::Region(&region), Planes::Values, Fit::AnyStep).module;
    assert!(
        kernel
            .link("")
            .unwrap()
            .text
            .contains(&format!("params: array<vec4<u32>, {UNIFORM_ROWS}>"))
    );
    same_layout!(
        kernel,
        Job {
            first,
            status,
            start,
            base,
            end,
            wide_end,
            pitch,
            point_pitch,
            bounds,
            size,
            row_length,
            turns,
            first_chunk,
            chunk_pitch
        }
    );
    same_layout!(
        Module::of(Name::summarize, Settings::default()),
        StatisticsParameters { plane, planes, samples, sea, floor, low, scale, unused }
    );
    same_layout!(
        Module::of(Name::slopes, Settings::default()),
        SlopeParameters { whole, start, size, planes, wraps, sides, latitudes, top, unused }
    );
    same_layout!(
        surface_module(2),
        SurfaceParameters {
            whole,
            start,
            size,
            corner,
            wraps,
            plane,
            planes,
            sea,
            floor,
            steepness,
            low,
            scale,
            base,
            least,
            most,
            shore,
            ramp_shore,
            directions,
            channel,
            channels
        }
    );
    same_layout!(surface_module(2), TapRow { whole, part, stride, base, pitch, nearness, unused });
    same_layout!(
        Module::of(Name::halve, Settings::default()),
        MipParameters {
            whole,
            channels,
            finer_start,
            normals,
            finer_size,
            base,
            halved,
            count,
            start,
            colors,
            size,
            by_slopes
        }
    );
    same_layout!(
        Module::of(Name::carve, Settings::default()),
        ErosionParameters {
            size,
            source,
            weights,
            origin,
            floor,
            ceiling,
            base,
            edges,
            plain,
            talus,
            creep,
            cutting,
            widest,
            settling,
            shore,
            silt,
            spared,
            lowered_cover,
            wearing
        }
    );
    for (look, sample) in [
        (Look::Heights, Sample::U8),
        (Look::ShadedColors, Sample::F16),
        (Look::Normals, Sample::F32),
    ] {
        let encoding =
            Encoding { look, ..Encoding::plain(3, Texel { sample, channels: 4, srgb: true }) };
        same_layout!(
            Module::of(Name::encode, encoding_settings(&encoding)),
            EncodingParameters {
                low,
                scale,
                base,
                least,
                most,
                sea,
                floor,
                slope_scale,
                shore,
                width,
                rows,
                pitch,
                first,
                first_plane
            }
        );
    }
}

/// Metal loses the device at 4,096, where a pass takes two and a copy at most one.
#[test]
fn a_large_fill_takes_few_command_buffers() {
    use wgpu::TextureDimension::{D2, D3};
    use wgpu::TextureFormat::{R8Unorm, Rgba8Unorm, Rgba16Float};
    let gpu = pollster::block_on(Gpu::find(None)).unwrap();
    let program = Noise::value().compile(3).unwrap();
    for ([width, height, depth], dimension, format) in [
        ([16384, 16384, 1], D2, R8Unorm),
        ([8191, 8191, 1], D2, Rgba16Float),
        ([1024, 1024, 64], D2, Rgba8Unorm),
        ([512, 512, 512], D3, R8Unorm),
    ] {
        let size = wgpu::Extent3d { width, height, depth_or_array_layers: depth };
        let texture = gpu.device().create_texture(&wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: size.max_mips(dimension),
            sample_count: 1,
            dimension,
            format,
            usage: wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
            #[cfg(feature = "wgpu-31")]
            texture_binding_view_dimension: None,
        });
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        let mut recorder = Recorder::new(&mut encoder);
        let target = TextureTarget::new(&texture).with_mips();
        let region = Region::volume(width, height, depth);
        gpu.generator().record_texture(&mut recorder, &program, &region, target).unwrap();
        let [passes, copies] = recorder.counts;
        println!("{size:?}: {passes} passes, {copies} copies");
        assert!(passes <= 32 && 2 * passes + copies <= 1024, "{size:?}: {passes}, {copies}");
    }
}

#[test]
fn a_buffer_is_filled_in_one_pass_which_has_the_timestamps() {
    let gpu = pollster::block_on(Gpu::find(None)).unwrap();
    // So costly that it takes several dispatches.
    let program = Noise::perlin().fbm().octaves(32).compile(2).unwrap();
    let buffer = gpu.generator().storage("test", 4 << 24);
    let queries = gpu.device().features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
        let ty = wgpu::QueryType::Timestamp;
        gpu.device().create_query_set(&wgpu::QuerySetDescriptor { label: None, ty, count: 2 })
    });
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    let mut recorder = Recorder::new(&mut encoder);
    recorder.timestamps = queries.as_ref().map(|query_set| wgpu::ComputePassTimestampWrites {
        query_set,
        beginning_of_pass_write_index: Some(0),
        end_of_pass_write_index: Some(1),
    });
    let region = Region::new(4096, 4096);
    gpu.generator().record_buffer(&mut recorder, &program, &region, &buffer, 0).unwrap();
    assert!(recorder.counts == [1, 0] && recorder.timestamps.is_none());
}

#[test]
fn an_adapter_that_fails_to_open_is_named_and_the_next_is_tried() {
    let adapters = pollster::block_on(Gpu::adapters());
    let adapter = &adapters[0];
    let impossible = || (adapter, wgpu::Limits { max_bind_groups: u32::MAX, ..adapter.limits() });
    let gpu = pollster::block_on(Gpu::open_first(vec![impossible(), (adapter, adapter.limits())]))
        .unwrap();
    let [warning] = gpu.warnings() else { panic!("{:?}", gpu.warnings()) };
    assert!(warning.to_string().contains(&gpu.to_string()), "{warning}");
    assert_eq!(pollster::block_on(Gpu::open_first(vec![impossible(); 2])).unwrap_err().len(), 2);
}

#[test]
fn a_buffer_that_could_not_be_made_is_not_kept() {
    let gpu = pollster::block_on(Gpu::find(None)).unwrap();
    let generator = gpu.generator();
    let too_large = gpu.device().limits().max_buffer_size + 4;
    assert!(generator.scratch("planes", 0, too_large).is_err());
    let buffer = generator.scratch("planes", 0, 16).unwrap();
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    let filled = generator.guarded(|| {
        let program = Noise::perlin().compile(2)?;
        generator.fill_buffer(&mut encoder, &program, &Region::new(2, 2), &buffer, 0)?;
        Ok(encoder.finish())
    });
    assert!(filled.is_ok() && buffer.size() < too_large);
}

#[test]
fn fills_of_separate_buffers_share_nothing_that_is_written() {
    let gpu = pollster::block_on(Gpu::find(None)).unwrap();
    let generator = gpu.generator();
    let program = Noise::perlin().fbm().compile(3).unwrap();
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    // Only rows of the first width are stored whole.
    for region in [32, 33].map(|width| Region::volume(width, 4, 4)).iter().flat_map(|it| [it; 2]) {
        let [one, other] = [0; 2].map(|_| generator.storage("test", 1 << 16));
        generator.fill_buffer(&mut encoder, &program, region, &one, 0).unwrap();
        generator.fill_chunks(&mut encoder, &program, region, &[[0; 3]; 2], &other, 0).unwrap();
    }
    let dispatches = std::mem::take(&mut generator.calls.lock().unwrap().dispatches);
    let written = dispatches.into_iter().flatten().filter(|(binding, _)| [1, 5].contains(binding));
    let written: Vec<wgpu::Buffer> = written.map(|(_, buffer)| buffer).collect();
    assert_eq!(written.len(), 16);
    assert!((1..16).all(|index| !written[..index].contains(&written[index])));
}

#[test]
fn five_hundred_scattered_chunks_are_one_dispatch() {
    let gpu = pollster::block_on(Gpu::find(None)).unwrap();
    let generator = gpu.generator();
    let program = Noise::perlin().frequency(0.5).fbm().octaves(3).compile(3).unwrap();
    let offsets: Vec<[i32; 3]> = (-250..250).map(|n| [8_000_000 * n, n, -8_000_000 * n]).collect();
    let region = Region::volume(32, 32, 32).step(1.0);
    let buffer = generator.storage("test", 500 << 17);
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    generator.fill_chunks(&mut encoder, &program, &region, &offsets, &buffer, 0).unwrap();
    let calls = generator.calls.lock().unwrap();
    // The target, its spare, the offsets and the numbers.
    assert_eq!((calls.dispatches.len(), calls.buffers), (1, 4));
}
