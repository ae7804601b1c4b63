//! Checks that kernels are valid in every shading language.

use naga::back::{hlsl, msl, spv};

use super::kernel::{ComputeShader, Domain};
use crate::graph::Noise;
use crate::graph::schema::{Accepts, kinds};
use crate::plan::{Planes, View};
use crate::recipe::Recipe;
use crate::region::Region;

/// Validates a module, and translates it for Vulkan, Direct3D and Metal.
pub(crate) fn translated(text: &str) -> naga::Module {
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
                2 => (Domain::Exact([6; 4]), View::default()),
                3 => (Domain::Region(&round), View::of(&round)),
                _ => (Domain::Offsets([0.0; 4]), View::UNBOUNDED),
            };
            for ((domain, view), planes) in [
                ((Domain::Region(&flat), View::default()), Planes::Values),
                (other, Planes::Gradient(2)),
            ] {
                translated(
                    &ComputeShader::new(&program.plan(view).unwrap(), domain, planes).link().text,
                );
                count += 1;
            }
        }
    }
    assert!(count > 400, "{count}");
}
