//! Counts the registers that AMD's compiler gives the kernels. With too many, a GPU runs fewer
//! invocations at once. The count is the same on every run, so it can be a test.

use std::io::Write;
use std::process::{Command, Stdio};

use naga::back::spv;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use rayon::prelude::*;

use super::check::validated;
use super::coordinates::{Domain, Fit};
use super::kernel::ComputeShader;
use crate::graph::{Axis, Noise};
use crate::plan::Planes;
use crate::recipe::Recipe;
use crate::region::{Projection, Region};

/// Fractals that keep different things, and whether each octave gates the next.
const MODELS: [(&str, bool); 6] = [
    ("fbm", false),
    ("billow", false),
    ("multifractal", false),
    ("ridged", true),
    ("hybrid", true),
    ("hetero", true),
];

/// The registers, the spills and the instructions of the kernel that fills a region.
fn count(recipe: &Recipe, region: &Region, domain: Domain, fit: Fit) -> [u32; 3] {
    let program = recipe.compile(region.dimensions().max(recipe.dimensions)).unwrap();
    let plan = program.plan_over(region).unwrap();
    let module = ComputeShader::new(&plan, domain, Planes::Values, fit).module;
    let text = module.link("").unwrap().text;
    let (module, info) = validated(&text).unwrap();
    // These are wgpu's choices on a device with robust buffer access.
    let bounds_check_policies =
        BoundsCheckPolicies { index: BoundsCheckPolicy::Restrict, ..Default::default() };
    let options = spv::Options { bounds_check_policies, ..Default::default() };
    let words = spv::write_vec(&module, &info, &options, None).unwrap();
    let mut script = Command::new("scripts/count-registers");
    let mut child = script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(bytemuck::cast_slice(&words)).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    let line = String::from_utf8(output.stdout).unwrap();
    let mut numbers = line.split_whitespace().map(|word| word.parse().unwrap());
    std::array::from_fn(|_| numbers.next().unwrap())
}

#[test]
#[ignore = "needs Python and Mesa's RADV driver"]
fn kernels_fit_their_registers() {
    let mut cases: Vec<(String, Recipe, Region, u32)> = Vec::new();
    for region in [Region::new(64, 64), Region::volume(64, 64, 64)] {
        let mut add = |name: String, noise: Noise, limit: u32| {
            let name = format!("{name} {}D", region.dimensions());
            cases.push((name, noise.into(), region.clone(), limit));
        };
        for basis in ["value", "perlin", "simplex", "worley"] {
            add(basis.into(), Noise::of(basis), 64);
            for (model, has_gate) in MODELS {
                // A 3D search does not fit in 64 beside a total and a gate.
                let is_crowded = has_gate && basis == "worley" && region.dimensions() == 3;
                let noise = Noise::of(model).set("source", Noise::of(basis));
                add(format!("{basis} {model}"), noise, if is_crowded { 72 } else { 64 });
            }
            add(format!("warped {basis} fbm"), Noise::of(basis).fbm().warp(0.25), 96);
        }
    }
    for (name, _) in Recipe::presets() {
        let recipe = Recipe::preset(name).unwrap();
        let region = recipe.region().unwrap();
        cases.push((name.into(), recipe, region, 96));
    }
    let world = Recipe::preset("voxel-world").unwrap();
    let fbm = || Noise::perlin().fbm();
    let ground = fbm().drop_dimension(Axis::Y) - Noise::coordinate(Axis::Y) + fbm();
    let tunnels = Noise::perlin().abs().max(Noise::perlin().seed(1).abs());
    for (name, world) in [("voxel-world 3D", world), ("a small world", ground.min(tunnels).into())]
    {
        cases.push((name.into(), world, Region::volume(32, 32, 32).step(1.0), 80));
    }

    let excess = |(name, recipe, region, limit): &(String, Recipe, Region, u32)| {
        let mut kernels = vec![
            ("", Domain::Region(region), Fit::AnyStep),
            (", fitted", Domain::Region(region), Fit::OwnStep),
        ];
        if region.axes() == 3 && region.projection() == Projection::Plane {
            kernels.push((", in chunks", Domain::Chunks(region), Fit::AnyStep));
        }
        let over = kernels.into_iter().filter_map(|(kind, domain, fit)| {
            let [registers, spills, instructions] = count(recipe, region, domain, fit);
            println!(
                "{name}{kind}: {registers} registers, {spills} spills, {instructions} instructions"
            );
            // A chunk's offset takes three more, which may round up to the next eight.
            let limit = limit + if matches!(domain, Domain::Chunks(_)) { 8 } else { 0 };
            (registers > limit || spills > 0).then(|| format!("{name}{kind}"))
        });
        Vec::from_iter(over)
    };
    let over: Vec<String> = cases.par_iter().flat_map_iter(excess).collect();
    assert!(over.is_empty(), "{over:?}");
}
