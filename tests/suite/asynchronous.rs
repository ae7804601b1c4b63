//! The async forms, as a program with an executor of its own would use them.

use noisewright::{Recipe, Region, Renderer, Sample, Window};

use crate::common::{fast, with};

/// Runs a future on another thread than the one that made it, as a task may be.
fn elsewhere<T: Send>(future: impl Future<Output = T> + Send) -> T {
    std::thread::scope(|scope| scope.spawn(|| pollster::block_on(future)).join().unwrap())
}

#[test]
fn renderers_open() {
    assert!(elsewhere(Renderer::gpu_async()).unwrap().as_gpu().is_some());
    assert!(elsewhere(Renderer::auto_for_async(1.0)).as_gpu().is_none());
    assert_eq!(elsewhere(Renderer::auto_async()).to_string(), Renderer::auto().to_string());
}

#[test]
fn raw_values_are_those_of_the_blocking_forms() {
    let program = noisewright::Noise::perlin().compile(2).unwrap();
    let (region, points) = (Region::new(8, 4), [0.25, 0.5, -3.125, 7.0625]);
    for renderer in fast() {
        let grid = renderer.render(&program, &region).unwrap();
        assert_eq!(elsewhere(renderer.render_async(&program, &region)).unwrap(), grid);
        let mut out = [0.0; 32];
        elsewhere(renderer.render_into_async(&program, &region, &mut out)).unwrap();
        assert_eq!(out[..], grid);

        let values = renderer.sample(&program, &points).unwrap();
        assert_eq!(elsewhere(renderer.sample_async(&program, &points)).unwrap(), values);
        assert_eq!(elsewhere(renderer.gradients_async(&program, &points)).unwrap()[3], values[1]);
    }
}

#[test]
fn a_picture_is_eroded_and_measured_as_by_the_blocking_forms() {
    let settings = ["erode=[{type='hydraulic',steps=5}]", "sea-level=30%", "range=measured"];
    let recipe: Recipe = with(noisewright::Noise::perlin(), &settings);
    let renderer = Renderer::gpu().unwrap();
    let [a, b] = [(); 2].map(|()| renderer.picture(&recipe, &Region::new(32, 32)).unwrap());
    assert_eq!(elsewhere(a.values_async()).unwrap(), b.values().unwrap());
    assert_eq!(elsewhere(a.range_async()).unwrap(), b.range().unwrap());
    assert_eq!(elsewhere(a.sea_level_async()).unwrap(), b.sea_level().unwrap());
    assert_eq!(elsewhere(a.statistics_async()).unwrap().mean, b.statistics().unwrap().mean);
    assert_eq!(
        elsewhere(a.sample_async(2, &[0.5, 0.3])).unwrap(),
        b.sample(2, &[0.5, 0.3]).unwrap()
    );
    assert_eq!(
        elsewhere(a.gradients_async(2, &[0.5, 0.3])).unwrap(),
        b.gradients(2, &[0.5, 0.3]).unwrap()
    );
    for (a, b) in [(a.flow(), b.flow()), (a.sediment(), b.sediment())] {
        assert_eq!(a.unwrap().values().unwrap(), b.unwrap().values().unwrap());
    }
    let mut bytes = 0;
    let count = |band: noisewright::Band| {
        bytes += band.bytes.len();
        Ok(())
    };
    elsewhere(a.stream_async(Window::new([0; 3], [5, 3, 1]), Sample::U16, count)).unwrap();
    assert_eq!(bytes, 30);
}
