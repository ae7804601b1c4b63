//! The `fastnoise-lite` node, with the crate of that name as its judge.

use fastnoise_lite::{
    CellularDistanceFunction as Function, CellularReturnType as Return, DomainWarpType,
    FastNoiseLite, FractalType, NoiseType, RotationType3D,
};
use noisewright::{Noise, Recipe, Region, Renderer, Warning};

use crate::common::{Case, Random, all, coordinates, correlation, gpus, render, with};

const NOISES: [NoiseType; 6] = [
    NoiseType::OpenSimplex2,
    NoiseType::OpenSimplex2S,
    NoiseType::Cellular,
    NoiseType::Perlin,
    NoiseType::ValueCubic,
    NoiseType::Value,
];
const FRACTALS: [FractalType; 4] =
    [FractalType::None, FractalType::FBm, FractalType::Ridged, FractalType::PingPong];
const ROTATIONS: [RotationType3D; 3] =
    [RotationType3D::None, RotationType3D::ImproveXYPlanes, RotationType3D::ImproveXZPlanes];
const FUNCTIONS: [Function; 4] =
    [Function::Euclidean, Function::EuclideanSq, Function::Manhattan, Function::Hybrid];
const RETURNS: [Return; 7] = [
    Return::CellValue,
    Return::Distance,
    Return::Distance2,
    Return::Distance2Add,
    Return::Distance2Sub,
    Return::Distance2Mul,
    Return::Distance2Div,
];
const WARPS: [DomainWarpType; 3] =
    [DomainWarpType::OpenSimplex2, DomainWarpType::OpenSimplex2Reduced, DomainWarpType::BasicGrid];
const WARP_FRACTALS: [(FractalType, &str); 3] = [
    (FractalType::None, "none"),
    (FractalType::DomainWarpProgressive, "progressive"),
    (FractalType::DomainWarpIndependent, "independent"),
];

/// The same settings in the crate, whose warp is an object of its own, and in our node.
pub struct Pair {
    pub noise: FastNoiseLite,
    pub warp: Option<FastNoiseLite>,
    ours: Noise,
}

/// Gives the crate a setting, and us the same by the name and the word that the crate has for it.
macro_rules! set {
    ($pair:ident, $theirs:expr, $prefix:literal, $($setter:ident = $value:expr),*) => {$(
        let value = $value;
        $theirs.$setter(Some(value));
        let field = stringify!($setter).replace("set_", $prefix).replace("domain_warp_domain", "domain");
        let word = format!("{value:?}");
        $pair.ours = match word.parse::<f64>() {
            Ok(number) => $pair.ours.set(&field, number),
            Err(_) => $pair.ours.set(&field, &*word),
        };
    )*};
}

impl Pair {
    pub fn new(noise: FastNoiseLite, warp: Option<FastNoiseLite>) -> Self {
        Self { noise, warp, ours: Noise::fastnoise_lite() }
    }

    fn random(random: &mut Random, kind: NoiseType) -> Self {
        let mut pair = Self::new(FastNoiseLite::new(), None);
        set! {
            pair, pair.noise, "",
            set_noise_type = kind,
            set_seed = random.between(-2.2e9, 2.2e9) as i32,
            set_frequency = random.between(0.003, 0.04) as f32,
            set_rotation_type_3d = random.pick(&ROTATIONS),
            set_fractal_type = random.pick(&FRACTALS),
            set_fractal_octaves = random.pick(&[1, 2, 3, 4, 5]),
            set_fractal_lacunarity = random.between(1.2, 2.6) as f32,
            set_fractal_gain = random.between(-0.3, 0.8) as f32,
            set_fractal_weighted_strength = random.pick(&[0.0, 0.0, 0.4, 1.0]),
            set_fractal_ping_pong_strength = random.between(0.5, 3.0) as f32,
            set_cellular_distance_function = random.pick(&FUNCTIONS),
            set_cellular_return_type = random.pick(&RETURNS),
            set_cellular_jitter = random.pick(&[1.0, 1.0, 0.6, -0.8, 1.4])
        }
        pair
    }

    fn warped(mut self, random: &mut Random, kind: DomainWarpType, fractal: usize) -> Self {
        let mut warp = FastNoiseLite::new();
        set! {
            self, warp, "domain_warp_",
            set_domain_warp_type = kind,
            set_domain_warp_amp = random.between(-20.0, 40.0) as f32,
            set_seed = random.between(-2.2e9, 2.2e9) as i32,
            set_frequency = random.between(0.003, 0.02) as f32,
            set_rotation_type_3d = random.pick(&ROTATIONS),
            set_fractal_octaves = random.pick(&[2, 3]),
            set_fractal_lacunarity = random.between(1.2, 2.6) as f32,
            set_fractal_gain = random.between(0.2, 0.6) as f32
        }
        warp.set_fractal_type(Some(WARP_FRACTALS[fractal].0));
        self.ours = self.ours.set("domain_warp_fractal_type", WARP_FRACTALS[fractal].1);
        Self { warp: Some(warp), ..self }
    }

    /// The crate's value.
    pub fn at(&self, point: &[f64]) -> f32 {
        let [x, y] = [point[0] as f32, point[1] as f32];
        if let Some(&z) = point.get(2) {
            let z = z as f32;
            let (x, y, z) = self.warp.as_ref().map_or((x, y, z), |it| it.domain_warp_3d(x, y, z));
            return self.noise.get_noise_3d(x, y, z);
        }
        let (x, y) = self.warp.as_ref().map_or((x, y), |it| it.domain_warp_2d(x, y));
        self.noise.get_noise_2d(x, y)
    }

    /// Whether the crate's own value leaps when a point is moved by a few units of its last place.
    fn jumps_at(&self, point: &[f64]) -> bool {
        (0..point.len()).any(|axis| {
            let moved = |by: f64| {
                let mut point = point.to_vec();
                point[axis] += by;
                self.at(&point)
            };
            (moved(1e-4) + moved(-1e-4) - 2.0 * self.at(point)).abs() > 5e-5
        })
    }

    /// Up to one sample in a thousand may be on the other side of a jump. The rest are within 1e-4.
    fn compare(&self, what: &str, points: &[f64], got: &[f32]) {
        let points: Vec<&[f64]> = points.chunks(points.len() / got.len()).collect();
        let wrong: Vec<usize> = (0..got.len())
            .filter(|&i| !(0.0..=1e-4).contains(&(self.at(points[i]) - got[i]).abs()))
            .collect();
        assert!(
            wrong.len() <= got.len() / 1000,
            "{what}: {} differ for {:?}",
            wrong.len(),
            self.ours
        );
        for index in wrong {
            let point = points[index];
            assert!(
                self.jumps_at(point),
                "{what}: {} for {} at {point:?} of {:?}",
                got[index],
                self.at(point),
                self.ours
            );
        }
    }

    /// Checks a grid on each renderer. On the host, it also checks points, together and one by one.
    fn check(&self, dimensions: usize, renderers: &[Renderer]) {
        let program = self.ours.compile(dimensions).unwrap();
        // The crate can hold every position, and none is on a line of symmetry.
        let region =
            Region::new(70, 36).step(0.75).origin(&[-30.125, -11.03125, 7.4140625][..dimensions]);
        let grid: Vec<f64> = (0..70 * 36)
            .flat_map(|i| region.position([i % 70, i / 70, 0]).into_iter().take(dimensions))
            .collect();
        let points: Vec<f64> =
            coordinates(2000 * dimensions, 100.0).iter().map(|&it| (it as f32).into()).collect();
        for renderer in renderers {
            self.compare(
                &format!("{renderer}, grid"),
                &grid,
                &renderer.render(&program, &region).unwrap(),
            );
            if renderer.as_gpu().is_none() {
                let values = renderer.sample(&program, &points).unwrap();
                self.compare(&format!("{renderer}, points"), &points, &values);
            }
        }
        let singly: Vec<f32> =
            points.chunks(dimensions).map(|it| program.sample(it).unwrap()).collect();
        self.compare("one point", &points, &singly);
        let bounds = program.bounds();
        let is_inside = |value: f64| bounds.low - 1e-5 <= value && value <= bounds.high + 1e-5;
        assert!(
            points.chunks(dimensions).all(|it| is_inside(self.at(it).into())),
            "{:?}",
            self.ours
        );
    }
}

#[test]
fn the_defaults_are_the_librarys() {
    for dimensions in [2, 3] {
        Pair::new(FastNoiseLite::new(), None).check(dimensions, &all());
    }
}

#[test]
fn every_noise_and_fractal_matches() {
    let mut random = Random(1);
    for (kind, fractal) in NOISES.into_iter().flat_map(|kind| FRACTALS.map(|it| (kind, it))) {
        for dimensions in [2, 3] {
            let mut pair = Pair::random(&mut random, kind);
            set!(pair, pair.noise, "", set_fractal_type = fractal);
            pair.check(dimensions, &all());
        }
    }
}

#[test]
fn every_cellular_mode_matches() {
    let mut random = Random(2);
    let modes = FUNCTIONS.into_iter().flat_map(|function| RETURNS.map(|it| (function, it)));
    for (index, (function, output)) in modes.enumerate() {
        let mut pair = Pair::random(&mut random, NoiseType::Cellular);
        set!(pair, pair.noise, "", set_fractal_type = FractalType::None);
        set!(pair, pair.noise, "", set_cellular_distance_function = function);
        set!(pair, pair.noise, "", set_cellular_return_type = output);
        pair.check(2 + index % 2, &all());
        pair.check(3 - index % 2, &all()[..2]);
    }
}

#[test]
fn every_warp_matches() {
    let mut random = Random(3);
    for (kind, fractal) in WARPS.into_iter().flat_map(|kind| [0, 1, 2].map(|it| (kind, it))) {
        for dimensions in [2, 3] {
            let noise = random.pick(&NOISES);
            let mut pair = Pair::random(&mut random, noise).warped(&mut random, kind, fractal);
            set!(pair, pair.noise, "", set_fractal_type = FractalType::None);
            pair.check(dimensions, &all());
        }
    }
}

#[test]
fn plain_sums_match_with_every_rotation_on_every_instruction_set() {
    let mut random = Random(4);
    let each = noisewright::Simd::available().into_iter();
    let renderers: Vec<Renderer> = each.map(|simd| Renderer::cpu().simd(simd).unwrap()).collect();
    for (kind, rotation) in NOISES.into_iter().flat_map(|kind| ROTATIONS.map(|it| (kind, it))) {
        let mut pair = Pair::random(&mut random, kind);
        set!(
            pair,
            pair.noise,
            "",
            set_fractal_type = FractalType::FBm,
            set_rotation_type_3d = rotation
        );
        set!(pair, pair.noise, "", set_fractal_weighted_strength = 0.0, set_cellular_jitter = 1.0);
        set!(pair, pair.noise, "", set_cellular_return_type = Return::Distance);
        pair.check(2, &renderers);
        pair.check(3, &renderers);
    }
}

/// Whole coordinates at a round frequency land on a lattice's lines of symmetry, where the library's
/// own rounding decides which side of a jump it takes. docs/fastnoise-lite.md has these figures.
#[test]
fn few_samples_of_a_round_grid_are_at_jumps() {
    let region = Region::volume(32, 32, 16).step(1.0).origin([-0.5; 3]);
    let position = |index: u32| region.position([index % 32, index / 32 % 32, index / 1024]);
    for (kind, share) in NOISES.into_iter().zip([0.03, 0.001, 0.0, 0.0, 0.0, 0.0]) {
        let mut pair = Pair::new(FastNoiseLite::new(), None);
        set!(pair, pair.noise, "", set_noise_type = kind, set_fractal_type = FractalType::FBm);
        set!(pair, pair.noise, "", set_fractal_octaves = 5);
        let program = pair.ours.compile(3).unwrap();
        let theirs: Vec<f32> = (0..1 << 14).map(|index| pair.at(&position(index)[..3])).collect();
        for renderer in all() {
            let ours = renderer.render(&program, &region).unwrap();
            let errors = theirs.iter().zip(ours).map(|(theirs, ours)| (theirs - ours).abs());
            let jumps: Vec<f32> = errors.filter(|it| !(0.0..=1e-4).contains(it)).collect();
            let found = jumps.len() as f64 / theirs.len() as f64;
            assert!(found <= share, "{kind:?} on {renderer}: {found}");
            assert!(jumps.iter().all(|&it| it <= 0.003), "{kind:?} on {renderer}");
        }
    }
}

#[test]
fn one_object_can_be_its_own_warp() {
    let mut pair = Pair::random(&mut Random(5), NoiseType::Perlin);
    set!(pair, pair.noise, "", set_fractal_type = FractalType::DomainWarpProgressive);
    set!(pair, pair.noise, "", set_domain_warp_amp = 12.0);
    let mut twin = Pair::random(&mut Random(5), NoiseType::Perlin).noise;
    twin.set_fractal_type(Some(FractalType::DomainWarpProgressive));
    twin.set_domain_warp_amp(Some(12.0));
    Pair { warp: Some(twin), ..pair }.check(3, &all()[..2]);
}

#[test]
fn seeds_are_signed_and_add_to_the_recipes() {
    let region = Region::new(32, 32).step(3.0);
    let negative = render(Noise::fastnoise_lite().set("seed", -7), &region);
    assert_eq!(negative, render(Noise::fastnoise_lite().seed(u32::MAX - 6), &region));
    assert_eq!(
        negative,
        render(with(Noise::fastnoise_lite().set("seed", -10), &["seed=3"]), &region)
    );
}

#[test]
fn copies_inside_a_graph_are_unrelated() {
    let region = Region::new(256, 256).step(20.0);
    let noise = Noise::fastnoise_lite();
    let first = render(&noise, &region);
    let both = render(noise.fbm().octaves(2).lacunarity(1.0).gain(1.0), &region);
    let second: Vec<f32> = both.iter().zip(&first).map(|(both, first)| both - first).collect();
    assert!(correlation(&first, &second).abs() < 0.05);
}

#[test]
fn what_it_cannot_do_is_refused_with_the_reason() {
    let noise = Noise::fastnoise_lite;
    let cellular = noise().set("noise-type", "cellular");
    let progressive = noise().set("fractal-type", "domain-warp-progressive");
    for (recipe, dimensions, words) in [
        (with(noise(), &["tileable=true"]), 2, "cannot tile"),
        (with(noise(), &["tileable=true"]), 2, "use one of our own bases"),
        (noise().into(), 4, "only 2D and 3D"),
        (noise().set("seed", 0.5).into(), 2, "a whole number from -2147483648"),
        (noise().set("fractal-octaves", 33).into(), 2, "a whole number from 0 to 32"),
        (noise().octaves(4).into(), 2, "`fractal-octaves`"),
        (noise().set("noise_type", "simplex").into(), 2, "one of open-simplex2"),
        (progressive.set("domain-warp-fractal-type", "none").into(), 2, "different fractals"),
        (Recipe::from(cellular.slope().slope()), 2, "cellular"),
    ] {
        let message = recipe.compile(dimensions).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

/// Settings with up to 10 octaves and a lacunarity of up to 10.
fn steep(random: &mut Random) -> Pair {
    let kind = random.pick(&NOISES);
    let mut pair = Pair::random(random, kind);
    set!(pair, pair.noise, "", set_fractal_octaves = random.between(1.0, 11.0) as i32);
    let lacunarity = random.between(1.0, 10.0) as f32;
    set!(
        pair,
        pair.noise,
        "",
        set_fractal_lacunarity = random.pick(&[2.0, lacunarity, lacunarity])
    );
    pair
}

/// Up to 100,000, or less where the last octave would pass so many cells.
fn reach(pair: &Pair, cells: f64) -> f64 {
    let FastNoiseLite { frequency, lacunarity, octaves, .. } = pair.noise;
    (cells / (1.75 * f64::from(frequency * lacunarity.powi(octaves - 1)))).min(1e5)
}

impl Pair {
    /// The share of a grid's and of scattered samples that are over 1e-4 from the crate's, out to `reach`.
    fn share_wrong(&self, random: &mut Random, renderer: &Renderer, reach: f64) -> f64 {
        let dimensions = random.pick(&[2, 3]);
        let program = self.ours.compile(dimensions).unwrap();
        let step = (reach / 128.0).log2().floor().exp2();
        let corner = [0; 3].map(|_| (random.between(-reach, reach / 2.0) / step).round() * step);
        let region = Region::new(64, 32).step(step).origin(&corner[..dimensions]);
        let mut points: Vec<f64> = (0..64 * 32)
            .flat_map(|i| region.position([i % 64, i / 64, 0]).into_iter().take(dimensions))
            .collect();
        let mut got = renderer.render(&program, &region).unwrap();
        let scattered: Vec<f64> =
            (0..2048 * dimensions).map(|_| random.between(-reach, reach)).collect();
        // A shader's points are `f32`s that it holds to 2^-24.
        let held = |it: f64| f64::from(((it * 1024.0).round() / 1024.0) as f32);
        let is_gpu = renderer.as_gpu().is_some();
        let scattered: Vec<f64> =
            scattered.into_iter().map(|it| if is_gpu { held(it) } else { it }).collect();
        got.extend(renderer.sample(&program, &scattered).unwrap());
        points.extend(scattered);
        let bounds = program.bounds();
        let is_wrong = |(point, got): &(&[f64], &f32)| {
            let theirs = f64::from(self.at(point)).clamp(bounds.low, bounds.high);
            !(0.0..=1e-4).contains(&(theirs - f64::from(**got)).abs())
        };
        points.chunks(dimensions).zip(&got).filter(is_wrong).count() as f64 / got.len() as f64
    }
}

#[test]
fn high_octaves_and_far_positions_match_on_the_host() {
    let mut random = Random(6);
    let mut shares = Vec::new();
    for round in 0..400 {
        let mut pair = steep(&mut random);
        if round % 4 == 0 {
            let kind = random.pick(&WARPS);
            pair = pair.warped(&mut random, kind, round % 3);
        }
        // Beyond this the crate's cells overflow.
        let furthest = reach(&pair, 2e9) - pair.warp.as_ref().map_or(0.0, |_| 40.0);
        if furthest < 1.0 {
            continue;
        }
        let reach = furthest * 10f64.powf(random.between(-4.0, 1.0).min(0.0));
        let renderer = if round % 5 == 0 { Renderer::reference() } else { Renderer::cpu() };
        let share = pair.share_wrong(&mut random, &renderer, reach);
        // A line of a grid may lie on a jump.
        assert!(share <= 5e-3, "{share} on {renderer} out to {reach}: {:?}", pair.ours);
        shares.push(share);
    }
    let mean = shares.iter().sum::<f64>() / shares.len() as f64;
    assert!(shares.len() > 300 && mean <= 1e-4, "{mean} of {} settings' samples", shares.len());
}

#[test]
fn high_octaves_and_far_positions_match_in_shaders() {
    let mut random = Random(7);
    for _ in 0..24 {
        let pair = steep(&mut random);
        // Beyond this the crate's kernels round their cells too.
        let reach = reach(&pair, 4e6);
        for gpu in gpus().iter().filter(|_| reach >= 1.0) {
            let share = pair.share_wrong(&mut random, &gpu.clone().into(), reach);
            assert!(share <= 1e-3, "{share} on {gpu} out to {reach}: {:?}", pair.ours);
        }
    }
}

/// There a shader's half cell is up to its driver, and `auto` takes `cpu`.
#[test]
fn cpu_keeps_to_the_reference_where_the_librarys_cells_overflow() {
    for kind in ["cellular", "value", "perlin"] {
        let noise = Noise::fastnoise_lite().frequency(1e9).set("noise-type", kind);
        let region = Region::new(16, 8).step(1.0).origin([-8.0, 100.0]);
        let case = Case::new(kind, noise, 2);
        case.check(&[Renderer::cpu()], &[region]);

        let program = case.program();
        let points = coordinates(16, 500.0);
        let singly: Vec<f32> = points.chunks(2).map(|it| program.sample(it).unwrap()).collect();
        let expected = Renderer::reference().sample(&program, &points).unwrap();
        case.compare(&program, "single points", &expected, &singly, 8);
    }
}

/// Godot's noise with its warp turned on, and all else at its default.
fn godots_warp(seed: i32) -> Pair {
    let mut pair = Pair::new(FastNoiseLite::new(), None);
    set!(pair, pair.noise, "", set_seed = seed, set_noise_type = NoiseType::OpenSimplex2S);
    set!(pair, pair.noise, "", set_fractal_type = FractalType::FBm, set_fractal_octaves = 5);
    let mut warp = FastNoiseLite::with_seed(seed);
    set! {
        pair, warp, "domain_warp_",
        set_domain_warp_amp = 30.0,
        set_frequency = 0.05,
        set_fractal_octaves = 5,
        set_fractal_lacunarity = 6.0
    }
    warp.set_fractal_type(Some(FractalType::DomainWarpProgressive));
    let ours = pair.ours.set("domain_warp_fractal_type", "progressive");
    Pair { noise: pair.noise, warp: Some(warp), ours }
}

#[test]
fn godots_default_warp_matches_on_the_host() {
    let mut random = Random(8);
    for (seed, reach) in [(0, 1.0), (-7, 512.0), (2_000_000_000, 1e5), (i32::MAX - 1, 512.0)] {
        let pair = godots_warp(seed);
        for renderer in [Renderer::cpu(), Renderer::cpu(), Renderer::reference()] {
            assert_eq!(
                pair.share_wrong(&mut random, &renderer, reach),
                0.0,
                "{seed} on {renderer}"
            );
        }
        let point = [0.3, -10.1, 7.7];
        assert_eq!(pair.ours.compile(3).unwrap().sample(&point).unwrap(), pair.at(&point));
    }
}

#[test]
fn a_warp_that_shows_rounding_is_warned_of_only_where_the_library_cannot_be_asked() {
    let noise = godots_warp(0).ours;
    let is_chaotic = |warnings: Vec<Warning>| matches!(warnings[..], [Warning::ChaoticWarp { .. }]);
    let program = noise.compile(2).unwrap();
    assert_eq!(program.warnings(), []);
    assert!(is_chaotic(program.shader_warnings()));
    assert!(is_chaotic(noise.clone().warp(0.1).compile(2).unwrap().warnings()));
    for renderer in all() {
        let picture = renderer.picture(&noise, &Region::new(64, 64).step(1.0)).unwrap();
        assert_eq!(is_chaotic(picture.warnings()), renderer.as_gpu().is_some());
    }
    let gentle = noise.set("domain-warp-fractal-lacunarity", 2);
    assert_eq!(gentle.compile(2).unwrap().shader_warnings(), []);
}

#[test]
fn a_point_has_the_same_bits_among_near_points_and_far_ones() {
    let program = Noise::fastnoise_lite().set("fractal-type", "fbm").compile(2).unwrap();
    let [near, far] = [100.0, 1e5].map(|reach| coordinates(200, reach));
    let sample = |points: &[f64]| Renderer::cpu().sample(&program, points).unwrap();
    assert_eq!(sample(&[&near[..], &far].concat()), [sample(&near), sample(&far)].concat());
}

#[test]
fn a_generator_compiles_nothing_more_far_out() {
    let program = Noise::fastnoise_lite().set("fractal-type", "fbm").compile(2).unwrap();
    for gpu in gpus() {
        let generator = noisewright::Generator::new(gpu.device()).unwrap();
        let compiled = [0.0, 1e6].map(|x| {
            let region = Region::new(64, 64).step(1.0).origin([x, 0.0]);
            generator.compile_for_buffer(&program, &region).unwrap();
            generator.compiled()
        });
        assert_eq!(compiled[0], compiled[1]);
    }
}
