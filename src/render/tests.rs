//! Checks what `auto` does with a hardware GPU, for which any adapter stands in.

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
