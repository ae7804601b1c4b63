//! Checks that the host and the shaders lay out their uniforms alike.

use std::mem::offset_of;

use super::record::Job;
use crate::graph::Noise;
use crate::plan::{Planes, View};
use crate::post::Sample;
use crate::post::encoding::{Encoding, EncodingParameters, Look, Texel};
use crate::post::erosion::passes::ErosionParameters;
use crate::post::mips::MipParameters;
use crate::post::slopes::SlopeParameters;
use crate::post::statistics::StatisticsParameters;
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
            low,
            high,
            size,
            unused
        }
    );
    same_layout!(
        Module::of(Name::summarize, Settings::default()),
        StatisticsParameters { plane, planes, samples, sea, floor, low, scale, unused }
    );
    same_layout!(
        Module::of(Name::slopes, Settings::default()),
        SlopeParameters { whole, start, size, planes, wraps, step, top, unused }
    );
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
            unused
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
            edges,
            rise,
            talus,
            creep,
            cutting,
            widest,
            settling,
            unused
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
                unused
            }
        );
    }
}
