//! Checks of the shaders that need no device.

use std::mem::offset_of;

use naga::back::{hlsl, msl, spv};

use super::kernel::{Kernel, Sites};
use super::post;
use super::record::Job;
use crate::graph::Noise;
use crate::graph::schema::{Accepts, kinds};
use crate::plan::{Planes, View};
use crate::post::Sample;
use crate::post::encoding::{Encoding, Look, Mapping, Texel};
use crate::post::erosion::rules::Rules;
use crate::post::mips::Halving;
use crate::post::slopes::Cut;
use crate::post::statistics::Survey;
use crate::recipe::Recipe;
use crate::region::Region;

/// Validates a module, and translates it for Vulkan, Direct3D and Metal.
fn translated(text: &str) -> naga::Module {
    let module = naga::front::wgsl::parse_str(text)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    let mut validator = naga::valid::Validator::new(
        naga::valid::ValidationFlags::all(),
        naga::valid::Capabilities::empty(),
    );
    let info = validator
        .validate(&module)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap();
    hlsl::Writer::new(String::new(), &hlsl::Options::default(), &hlsl::PipelineOptions::default())
        .write(&module, &info, None)
        .unwrap();
    msl::write_string(
        &module,
        &info,
        &msl::Options { lang_version: (2, 0), ..Default::default() },
        &msl::PipelineOptions::default(),
    )
    .unwrap();
    module
}

/// Every type of node, once for each word of each of its choices.
fn every_node() -> Vec<Noise> {
    let mut nodes = Vec::new();
    for kind in kinds() {
        let plain =
            kind.fields.iter().fold(Noise::of(kind.name), |node, field| match field.accepts {
                Accepts::Input(_) => node.set(
                    field.name,
                    if field.name == "cells" { Noise::worley() } else { Noise::perlin() },
                ),
                Accepts::Pairs => node.set(field.name, &[[0.0, 0.0], [1.0, 2.0]][..]),
                _ => node,
            });
        for field in kind.fields {
            if let Accepts::Choice(words) = field.accepts {
                nodes.extend(words[1..].iter().map(|word| {
                    plain.clone().set(field.name, &*word.replace(":P", ":3").replace("MEAN", "2"))
                }));
            }
        }
        nodes.push(plain);
    }
    nodes
}

#[test]
fn every_kernel_validates_and_translates() {
    let mut count = 0;
    for (index, noise) in every_node().into_iter().enumerate() {
        for dimensions in 2..=4 {
            let mut recipe = Recipe::from(&noise);
            recipe.period = vec![1.0; usize::from(index % 3 == dimensions % 3)];
            let Ok(program) = recipe.compile(dimensions) else { continue };
            let flat = Region::new(8, 8);
            let round = if index % 2 == 0 { Region::sphere(8, 4) } else { Region::cube(4) };
            let other = match dimensions {
                2 => (Sites::Exact([6; 4]), View::default()),
                3 => (Sites::Region(&round), View::of(&round)),
                _ => (Sites::Offsets([0.0; 4]), View::UNBOUNDED),
            };
            for ((sites, view), planes) in [
                ((Sites::Region(&flat), View::default()), Planes::Values),
                (other, Planes::Gradient(2)),
            ] {
                translated(&Kernel::new(&program.plan(view).unwrap(), sites, planes).link().text);
                count += 1;
            }
        }
    }
    assert!(count > 400, "{count}");
}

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
    let plan = Noise::perlin().compile(2).unwrap().plan(View::default()).unwrap();
    let kernel = Kernel::new(&plan, Sites::Region(&Region::new(8, 8)), Planes::Values).link().text;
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
        post::module(post::STATISTICS, ""),
        Survey { plane, planes, samples, sea, floor, low, scale, unused }
    );
    same_layout!(
        post::module(post::SLOPES, ""),
        Cut { whole, start, size, planes, wraps, step, top, unused }
    );
    same_layout!(
        post::module(post::MIPS, ""),
        Halving {
            whole,
            channels,
            held_start,
            normals,
            held_size,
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
        post::module(post::EROSION, ""),
        Rules {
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
            post::module(post::ENCODE, &post::encoding_constants(&encoding)),
            Mapping {
                low,
                scale,
                base,
                least,
                most,
                sea,
                floor,
                lean,
                shore,
                width,
                rows,
                pitch,
                unused
            }
        );
    }
}
