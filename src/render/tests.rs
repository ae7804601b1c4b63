//! Checks what a renderer does with a hardware GPU, for which any adapter stands in.

use super::Renderer;
use crate::graph::Noise;
use crate::recipe::{Recipe, TextureMap};
use crate::region::Region;

#[test]
fn auto_leaves_its_gpu_where_no_shader_gives_fastnoise_lites_values() {
    let auto = Renderer { is_auto: true, ..Renderer::gpu().unwrap() };
    let plain = Noise::fastnoise_lite().set("fractal-octaves", 5).frequency(0.05);
    let warped = plain.clone().set("fractal-type", "domain-warp-progressive");
    let warped = warped.set("domain-warp-amp", 30).set("fractal-lacunarity", 6);
    let region = Region::new(40, 30).step(1.0);
    let is_on_gpu = |recipe: Recipe, region: &Region| {
        auto.picture(recipe, region).unwrap().renderer().as_gpu().is_some()
    };
    assert!(is_on_gpu((&plain).into(), &region.clone().origin([1e5, 0.0])));
    assert!(!is_on_gpu((&plain).into(), &region.clone().origin([1e8, 0.0])));
    assert!(!is_on_gpu((&warped).into(), &region));
    let mut with_map = Recipe::from(plain);
    with_map.maps.push(TextureMap { outputs: vec![warped.clone()], ..TextureMap::new("grain") });
    assert!(!is_on_gpu(with_map, &region));

    let program = warped.compile(2).unwrap();
    let points = [0.3, 0.7, -20.5, 31.0];
    let values = |it: &Renderer| (it.render(&program, &region), it.sample(&program, &points));
    let [(grid, scattered), (expected_grid, expected)] = [&auto, &Renderer::cpu()].map(values);
    assert_eq!((grid.unwrap(), scattered.unwrap()), (expected_grid.unwrap(), expected.unwrap()));
}

/// The submissions, new buffers and waits of eroding a map of 256 x 256 and reading it back.
fn erosion_calls(renderer: &Renderer, settings: &[[&str; 2]]) -> [usize; 3] {
    let mut recipe = Recipe::from(Noise::perlin().frequency(3.0).fbm());
    settings.iter().for_each(|[key, value]| recipe.set(key, value).unwrap());
    renderer.picture(recipe, &Region::new(256, 256)).unwrap().values().unwrap();
    let calls = std::mem::take(&mut *renderer.as_gpu().unwrap().generator().calls.lock().unwrap());
    println!(
        "{settings:?}: {} submissions, {} buffers, {} waits",
        calls.submissions, calls.buffers, calls.waits
    );
    [calls.submissions, calls.buffers, calls.waits]
}

#[test]
fn erosion_takes_few_submissions_and_no_buffer_for_a_step() {
    let renderer = Renderer::gpu().unwrap();
    for (process, sea) in
        ["thermal", "hydraulic"].into_iter().flat_map(|it| [(it, None), (it, Some("0"))])
    {
        let calls = |erosion: &str| {
            let settings = [["erode", erosion]].into_iter().chain(sea.map(|it| ["sea-level", it]));
            erosion_calls(&renderer, &Vec::from_iter(settings))
        };
        let [submissions, buffers, waits] = calls(process);
        assert!(submissions <= 40 && waits <= submissions);
        // A submission has two small buffers of its own, and nothing else grows with the steps.
        let [fewer_submissions, fewer_buffers, _] =
            calls(&format!("{{ type = '{process}', steps = 2 }}"));
        assert!(buffers - fewer_buffers <= 2 * (submissions - fewer_submissions));
        // Thermal erosion has 3,600 passes, which one submission would run for too long.
        assert!(process == "hydraulic" || submissions >= fewer_submissions + 3);
    }
}
