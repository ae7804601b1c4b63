//! Bands, tile sets, and what happens when something fails halfway.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

use noisewright::{Error, Format, Noise, Region, Renderer, Sample, wgpu};

use crate::common::{crop, fast, open_all};
use crate::formats::{output, read};
use crate::post::bytes;

pub fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<String> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn tiles_from_three_shards_equal_the_single_image() {
    for (renderer, shared) in fast().iter().flat_map(|it| [(it, 0), (it, 1)]) {
        let folder = tempfile::tempdir().unwrap();
        let picture = renderer
            .picture(
                crate::common::with(Noise::simplex().fbm(), &["range=measured"]),
                &Region::new(129, 75),
            )
            .unwrap();
        let shard = |k: u32| {
            output(|it| {
                (it.split, it.shared_edge, it.shard) = (Some(32), shared == 1, Some([k, 3]))
            })
        };
        let written: usize = (1..=3)
            .map(|k| picture.save_with(folder.path().join("t_{x}_{y:02}.png"), &shard(k)).unwrap())
            .sum();
        let (whole, across) = (bytes(&picture, Sample::U8), 5 - shared);
        assert_eq!((written, names(folder.path()).len()), (across * 3, across * 3));
        for (x, y) in (0..across).flat_map(|x| (0..3).map(move |y| (x, y))) {
            let size = [(32 + shared).min(129 - 32 * x), (32 + shared).min(75 - 32 * y)];
            assert!(
                read(&folder.path().join(format!("t_{x}_{y:02}.png")))
                    == crop(&whole, 129, [32 * x, 32 * y], size)
            );
        }
    }
}

#[test]
fn resume_writes_only_what_is_missing_or_stale() {
    let folder = tempfile::tempdir().unwrap();
    let save = |seed: u32| {
        let picture =
            Renderer::cpu().picture(Noise::perlin().seed(seed), &Region::volume(8, 8, 5)).unwrap();
        let written = picture
            .save_with(folder.path().join("{z}.png"), &output(|it| it.resume = true))
            .unwrap();
        assert!(
            (0..5)
                .flat_map(|z| read(&folder.path().join(format!("{z}.png"))))
                .eq(bytes(&picture, Sample::U8))
        );
        written
    };
    assert_eq!([save(0), save(0)], [5, 0]);
    std::fs::remove_file(folder.path().join("3.png")).unwrap();
    assert_eq!([save(0), save(1)], [1, 5]);
}

#[test]
fn flipping_reverses_the_rows_of_each_slice() {
    for (renderer, region) in
        fast().iter().flat_map(|it| [(it, Region::new(2100, 2101)), (it, Region::volume(5, 3, 4))])
    {
        let (picture, mut flipped) =
            (renderer.picture(Noise::perlin(), &region).unwrap(), Vec::new());
        picture
            .write(&mut flipped, &output(|it| (it.format, it.flip_y) = (Some(Format::R16), true)))
            .unwrap();
        let (upright, [width, height, _]) =
            (bytes(&picture, Sample::U16), region.size().map(|side| side as usize));
        let rows: Vec<&[u8]> = upright
            .chunks(2 * width * height)
            .flat_map(|slice| slice.chunks(2 * width).rev())
            .collect();
        assert!(rows.concat() == flipped);
    }
}

/// Takes this many bytes, and is then full.
struct Disk(usize);

impl Write for Disk {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::StorageFull)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_failing_writer_ends_the_render_with_its_error() {
    for (renderer, format) in
        fast().iter().zip([Format::Png, Format::R32, Format::Exr].iter().cycle())
    {
        let picture = renderer.picture(Noise::perlin(), &Region::new(3000, 3000)).unwrap();
        let error =
            picture.write(Disk(300_000), &output(|it| it.format = Some(*format))).unwrap_err();
        assert!(
            matches!(&error, Error::Io { source, .. } if source.kind() == io::ErrorKind::StorageFull),
            "{error}"
        );
    }
}

/// Saves over an old file, calls `fault` once some of the picture is done, and returns the error.
fn interrupted(
    renderer: Renderer,
    name: &str,
    fault: impl Fn() -> ControlFlow<()> + Send + Sync + 'static,
) -> Error {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), "old").unwrap();
    let renderer = renderer
        .watch(move |progress| if progress.done > 0 { fault() } else { ControlFlow::Continue(()) });
    let error = renderer
        .picture(Noise::perlin(), &Region::new(4096, 4096))
        .unwrap()
        .save(folder.path().join(name))
        .unwrap_err();
    assert_eq!(
        (names(folder.path()), std::fs::read(folder.path().join(name)).unwrap()),
        (vec![name.to_string()], b"old".to_vec())
    );
    error
}

#[test]
fn cancelling_keeps_the_old_file() {
    for name in ["a.png", "a.tiff", "a.exr", "a.npy", "a.ktx2"] {
        assert!(matches!(
            interrupted(Renderer::cpu(), name, || ControlFlow::Break(())),
            Error::Cancelled
        ));
    }
}

#[test]
fn a_destroyed_device_keeps_the_old_file() {
    for gpu in open_all(wgpu::Limits::downlevel_defaults()) {
        let device = gpu.device().clone();
        let destroy = move || {
            device.destroy();
            ControlFlow::Continue(())
        };
        let error = interrupted(gpu.clone().into(), "a.png", destroy);
        assert!(matches!(error, Error::Device(_)), "{error}");
        assert!(matches!(
            Renderer::from(gpu).sample(&Noise::value().compile(2).unwrap(), &[0.0, 0.0]),
            Err(Error::Device(_))
        ));
    }
}

#[test]
fn a_size_past_the_formats_limit_is_refused_before_any_work() {
    let (folder, renderer) =
        (tempfile::tempdir().unwrap(), Renderer::cpu().watch(|_| panic!("work began")));
    for (region, name) in [(Region::new(70_000, 2), "a.dds"), (Region::volume(4, 4, 4), "a.png")] {
        assert!(
            renderer
                .picture(Noise::perlin(), &region)
                .unwrap()
                .save(folder.path().join(name))
                .unwrap_err()
                .is_bad_input()
        );
    }
    assert!(names(folder.path()).is_empty());
}
