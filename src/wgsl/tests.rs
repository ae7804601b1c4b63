//! Checks that every file is valid, and every kernel in every shading language.

use std::collections::BTreeSet;

use naga::back::{hlsl, msl, spv};

use super::check::validated;
use super::constants::shared_value;
use super::coordinates::{Domain, Fit};
use super::kernel::ComputeShader;
use super::link::Style;
use super::module::Module;
use super::template::{PlanParts, Template};
use crate::graph::Noise;
use crate::graph::schema::{Accepts, kinds};
use crate::plan::{Planes, View};
use crate::post::Heightmap;
use crate::recipe::Recipe;
use crate::region::Region;
use crate::shaders::{self, Category, File, Item, Name, Settings};

/// Validates a module, and translates it for Vulkan, Direct3D and Metal.
pub(crate) fn translated(module: &Module) -> naga::Module {
    let text = module.link("").unwrap_or_else(|mistake| panic!("{mistake}")).text;
    let (module, info) = validated(&text).unwrap_or_else(|_| panic!("{:?}", module.mistake()));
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
                Accepts::Text if field.name == "file" => node.set(field.name, "a"),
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
            recipe.add_image("a", Heightmap::new(2, 1, vec![0.0, 1.0]).unwrap());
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
                let plan = program.plan(view).unwrap();
                translated(&ComputeShader::new(&plan, domain, planes, Fit::AnyStep).module);
                count += 1;
            }
        }
    }
    assert!(count > 400, "{count}");
}

/// Graphs with one number changed: each field of each node, alone and where a kernel treats it otherwise.
fn changed_graphs() -> Vec<[Noise; 2]> {
    let mut pairs = Vec::new();
    for noise in every_node() {
        for field in noise.kind().unwrap().fields {
            let values = match field.accepts {
                Accepts::Number { default, min, max, .. } => [0.9, 0.6].map(|it| {
                    (it * default.filter(|&it| it != 0.0).unwrap_or(0.5)).clamp(min, max)
                }),
                Accepts::Input(_) | Accepts::List { .. } => [0.7, 1.3],
                Accepts::Seed | Accepts::Whole { .. } => [2.0, 3.0],
                _ => continue,
            };
            let pair = values.map(|value| noise.clone().set(field.name, value));
            pairs.push(match pairs.len() % 3 {
                0 => pair,
                1 => pair.map(|it| it.fbm().octaves(2)),
                _ => pair
                    .map(|it| (it + Noise::simplex().frequency(values[0])).rotate(20.0).warp(0.2)),
            });
        }
    }
    pairs
}

#[test]
fn a_template_gives_the_numbers_that_writing_would() {
    let (mut filled, mut all) = (0, 0);
    for (index, pair) in changed_graphs().into_iter().enumerate() {
        let region = if index % 5 < 3 { Region::new(16, 16) } else { Region::volume(16, 16, 16) };
        let programs = pair.map(|noise| {
            let mut recipe = Recipe::from(noise);
            recipe.add_image("a", Heightmap::new(2, 1, vec![0.0, 1.0]).unwrap());
            recipe.period = vec![1.0; usize::from(index % 7 == 0)];
            recipe.compile(region.dimensions())
        });
        let [Ok(old), Ok(new)] = programs else { continue };
        let [old, new] = [&old, &new].map(|it| it.plan_over(&region).unwrap());
        let (domain, parts) = (Domain::Region(&region), PlanParts::of(&new));
        for (planes, fit) in [
            (Planes::Values, Fit::AnyStep),
            (Planes::Values, Fit::OwnStep),
            (Planes::Gradient(2), Fit::AnyStep),
        ] {
            let [before, written] =
                [&old, &new].map(|plan| ComputeShader::new(plan, domain, planes, fit));
            if PlanParts::of(&old).shape == parts.shape
                && let Some(params) =
                    Template::new(&old, domain, fit, &before.params).filled(&new, &parts, domain)
            {
                assert!(before.module == written.module, "{index}: {:?}", new.steps);
                assert_eq!(
                    params.over(&new, domain),
                    written.params.over(&new, domain),
                    "{index}: {:?}",
                    new.steps
                );
                filled += 1;
            }
            all += 1;
        }
    }
    assert!(all > 2000 && filled * 10 > all * 7, "{filled} of {all}");
}

/// Validates an item with all its branches. Where it needs a choice of file, one that works will do.
fn validate(item: &Item, settings: Settings, body: &str) -> Result<(), String> {
    let mut module = Module::default();
    let name = module.import(item.name, &settings);
    module.body = body.replace("NAME", &name);
    let missing = match module.link_as(Style::TracedBranches, "") {
        Ok(linked) => return validated(&linked.text).map(drop),
        Err(missing) if settings.value(missing.name).is_some() => return Err(missing.to_string()),
        Err(missing) => missing,
    };
    match missing.name.items() {
        [Item { category: Category::Override { .. }, .. }] => {
            validate(item, settings.set(missing.name, 1u32), body)
        }
        _ if settings.item(missing.name).is_some() => Err(missing.to_string()),
        rivals => {
            let mut results =
                rivals.iter().map(|it| validate(item, settings.clone().choose(it.file), body));
            let first = results.next().unwrap();
            first.or_else(|mistake| results.find(Result::is_ok).unwrap_or(Err(mistake)))
        }
    }
}

#[test]
fn every_declaration_of_every_file_validates() {
    let check = |item: &Item| {
        let body = if item.category == Category::Alias { "alias Checked = NAME;" } else { "" };
        validate(item, Settings::default().choose(item.file), body).err()
    };
    let mistakes: BTreeSet<String> = shaders::items().filter_map(check).collect();
    assert!(mistakes.is_empty(), "{mistakes:#?}");
    assert!(shaders::items().count() > 250);
}

#[test]
fn every_shared_constant_has_a_value() {
    for item in shaders::items().filter(|item| matches!(item.category, Category::Override { .. })) {
        let is_shared = item.file == File::Constants;
        assert_eq!(shared_value(item.name).is_some(), is_shared, "{:?}", item.name);
    }
}

/// The line of a file that first has this text.
fn place(file: File, text: &str) -> String {
    let source = std::fs::read_to_string(file.path()).unwrap();
    format!("{}:{}: ", file.path(), 1 + source.lines().position(|it| it.contains(text)).unwrap())
}

#[test]
fn a_mistake_is_reported_at_its_own_file_and_line() {
    let noise = |settings: Settings| Module::of(Name::value_noise, settings);
    let complete = Settings::default()
        .choose(File::Dimensions2)
        .choose(File::FadeCubic)
        .set(Name::TILED, false)
        .set(Name::TABLE, false)
        .set(Name::LITE, false);
    assert_eq!(noise(complete.clone()).mistake(), None);

    // A function that no longer suits its caller, which is in a branch.
    let mut broken = noise(complete);
    broken.replace(Name::narrow_words, |name| {
        format!("fn {name}() -> vec2<u32> {{ return vec2(0u); }}")
    });
    let mistake = broken.mistake().unwrap();
    assert!(
        mistake.starts_with(&place(File::Lattice, "narrow_words(vec4(X_MULTIPLIER")),
        "{mistake}"
    );

    let mistake = noise(Settings::default().choose(File::Dimensions2)).mistake().unwrap();
    assert!(mistake.starts_with(&place(File::BasisValue, "fn value_noise")), "{mistake}");
    assert!(mistake.contains("`fade` is in several files"), "{mistake}");
}
