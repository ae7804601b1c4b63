//! Failures that only the inside of the crate can stage.

use std::sync::atomic::Ordering::Relaxed;

use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::gpu::version::wgpu;
use crate::graph::Noise;
use crate::post::{Heightmap, Post};
use crate::recipe::Recipe;
use crate::region::Region;
use crate::render::Renderer;

/// Runs `work` once for each of its submissions, with that one dropped, and returns how many it has.
fn drop_each(gpu: &Gpu, work: impl Fn() -> Result<()>, after_failure: impl Fn()) -> i32 {
    for number in 1.. {
        gpu.until_dropped.store(number, Relaxed);
        let result = work();
        if gpu.until_dropped.swap(0, Relaxed) > 0 {
            result.unwrap();
            return number - 1;
        }
        assert!(matches!(result, Err(Error::Device(_))), "submission {number}: {result:?}");
        after_failure();
    }
    unreachable!()
}

#[test]
fn a_dropped_submission_is_an_error_and_leaves_no_file() {
    let gpu = pollster::block_on(Gpu::find(None)).unwrap();
    let renderer = Renderer::from(gpu.clone()).tile_size(8).unwrap();
    let mut measured = Recipe::from(Noise::perlin());
    measured.set("sea-level", "40%").unwrap();
    let mut eroded = Recipe::from(Noise::perlin());
    eroded.set("erode", "{ type = 'hydraulic', steps = 1 }").unwrap();
    let map = Heightmap::new(2, 2, vec![0.0, 1.0, 2.0, 3.0]).unwrap();
    let region = Region::new(16, 8);
    let pictures = [
        renderer.picture(measured, &region),
        renderer.picture(eroded, &region),
        renderer.process(map, &Post::default()),
    ];
    for picture in pictures.map(Result::unwrap) {
        let folder = tempfile::tempdir().unwrap();
        let save = || picture.on(&renderer)?.save(folder.path().join("a.png"));
        let is_empty = || assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        assert!(drop_each(&gpu, save, is_empty) >= 2);
    }

    let program = Noise::perlin().compile(2).unwrap();
    assert!(drop_each(&gpu, || renderer.sample(&program, &[0.3, 0.7]).map(drop), || {}) >= 2);
    assert!(drop_each(&gpu, || renderer.render(&program, &region).map(drop), || {}) >= 2);
    let buffer = gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 4,
        usage: wgpu::BufferUsages::COPY_SRC,
        mapped_at_creation: false,
    });
    assert_eq!(
        drop_each(&gpu, || pollster::block_on(gpu.read_into(&buffer, &mut [0; 4])), || {}),
        1
    );
}
