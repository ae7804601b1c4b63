//! What games call all the time allocates nothing, and a file's claims allocate little. Counting
//! needs a program of its own.

use noisewright::{Noise, Recipe, Region, Renderer};

/// Each preset's own output, whichever map it shows.
fn presets() -> impl Iterator<Item = Recipe> {
    Recipe::presets().map(|(name, _)| {
        let mut recipe = Recipe::preset(name).unwrap();
        recipe.map = None;
        recipe
    })
}

#[test]
fn a_single_point_allocates_nothing() {
    for recipe in presets()
        .chain([Noise::wavelet().into(), Noise::perlin().eroded().lookup(Noise::worley()).into()])
    {
        let program = recipe.compile(3).unwrap();
        let counted = allocation_counter::measure(|| {
            assert!(program.sample(&[0.3, -0.7, 1e4]).unwrap().is_finite())
        });
        assert_eq!(counted.count_total, 0);
    }
}

#[test]
fn a_chunk_after_the_first_allocates_nothing_and_wakes_no_thread() {
    let bases = ["white", "value", "perlin", "simplex", "wavelet", "worley"].map(Noise::of);
    let perlin = Noise::perlin().frequency(3.0);
    let others = [
        perlin.clone().fbm().octaves(12),
        perlin.clone().fbm().band_limit(true),
        perlin.fbm().warp(0.3),
    ];
    let cpu = Renderer::cpu();
    for recipe in bases.into_iter().chain(others).map(Recipe::from).chain(presets()) {
        let program = recipe.compile(3).unwrap();
        let mut values = vec![0.0; 33 * 33 * 5 * program.channels()];
        let coordinates = [0.25; 300];
        let mut chunks = |origin: f64| {
            // Levels of detail take turns, and a band-limited noise has a plan for each.
            for step in [0.003, 0.011, 0.09] {
                let region = Region::volume(33, 33, 5).step(step).origin([origin, -origin, 0.4]);
                cpu.render_into(&program, &region, &mut values).unwrap();
            }
            let out = &mut values[..300 * program.channels()];
            cpu.sample_axes_into(&program, &[&coordinates[..]; 3], out).unwrap();
        };
        chunks(0.0);
        let counted =
            allocation_counter::measure(|| (1..9).for_each(|n| chunks(f64::from(n) * 0.37)));
        assert_eq!(counted.count_total, 0, "{}", recipe.to_toml().unwrap());
    }
    assert!(rayon::ThreadPoolBuilder::new().build_global().is_ok(), "the threads were started");
}

#[cfg(feature = "files")]
#[test]
fn a_size_that_a_file_only_claims_is_not_allocated() {
    let folder = tempfile::tempdir().unwrap();
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (16384, 16384)}";
    let files: [(&str, &[u8]); 4] = [
        ("a.npy", &[b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes()].concat()),
        ("b.npy", b"\x93NUMPY\x02\0\xFF\xFF\xFF\x7F{"),
        ("a.asc", b"ncols 16384 nrows 16384 1 2 3"),
        ("a.hgt", &[0; 8]),
    ];
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::write(&path, content).unwrap();
        let open = || assert!(noisewright::Heightmap::open(&path, Some([16384; 2])).is_err());
        let most = allocation_counter::measure(open).bytes_max;
        assert!(most < 1 << 16, "{name}: {most} bytes");
    }
}
