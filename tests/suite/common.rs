//! Back ends, and the comparison that the promises are stated in.

use std::path::Path;
use std::sync::LazyLock;

use noisewright::{Gpu, Heightmap, Post, Program, Recipe, Region, Renderer, wgpu};

pub fn adapters() -> Vec<wgpu::Adapter> {
    let adapters = pollster::block_on(Gpu::adapters());
    assert!(
        !adapters.is_empty(),
        "no GPU adapter: run scripts/test, which installs a software one"
    );
    adapters
}

pub fn open_all(limits: wgpu::Limits) -> Vec<Gpu> {
    adapters()
        .iter()
        .map(|adapter| pollster::block_on(Gpu::open(adapter, limits.clone())).unwrap())
        .collect()
}

/// Every adapter, under the lowest limits that are supported.
pub fn gpus() -> &'static [Gpu] {
    static GPUS: LazyLock<Vec<Gpu>> =
        LazyLock::new(|| open_all(wgpu::Limits::downlevel_defaults()));
    &GPUS
}

/// The CPU and every adapter.
pub fn fast() -> Vec<Renderer> {
    [Renderer::cpu()].into_iter().chain(gpus().iter().cloned().map(Renderer::from)).collect()
}

pub fn all() -> Vec<Renderer> {
    [vec![Renderer::reference()], fast()].concat()
}

/// A graph to test.
#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    pub recipe: Recipe,
}

impl Case {
    pub fn new(name: impl Into<String>, recipe: impl Into<Recipe>, dimensions: usize) -> Self {
        let mut recipe = recipe.into();
        recipe.dimensions = recipe.dimensions.max(dimensions);
        Self { name: format!("{} {}D", name.into(), recipe.dimensions), recipe }
    }

    pub fn program(&self) -> Program {
        self.recipe.compile(2).unwrap_or_else(|error| panic!("{}: {error}", self.name))
    }

    /// Fails with the worst sample unless `got` is within the tolerance, and writes both pictures.
    pub fn compare(
        &self,
        program: &Program,
        what: &str,
        expected: &[f32],
        got: &[f32],
        width: u32,
    ) {
        assert_eq!(expected.len(), got.len());
        assert!(!got.is_empty());
        let tolerances = program.channel_tolerances();
        let tolerance = |i: usize| tolerances[i % tolerances.len()] as f32;
        let error = |i: usize| (expected[i] - got[i]).abs();
        let beyond = (0..got.len()).filter(|&i| !(0.0..=tolerance(i)).contains(&error(i))).count();
        // A jump excuses a sample on its other side, and never one that is not a number.
        let allowed = if program.has_jumps() { got.len() / 10_000 } else { 0 };
        if beyond <= allowed && (0..got.len()).all(|i| error(i).is_finite()) {
            return;
        }
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
        let stem: String = format!("{} {what}", self.name)
            .chars()
            .map(|c| if c.is_alphanumeric() { c } else { '-' })
            .take(120)
            .collect();
        for (side, values) in [("expected", expected), ("got", got)] {
            let finite =
                values.iter().map(|value| if value.is_finite() { *value } else { 0.0 }).collect();
            let map = Heightmap::new(width, values.len() as u32 / width, finite).unwrap();
            Renderer::cpu()
                .process(map, &Post::default())
                .unwrap()
                .save(folder.join(format!("{stem}-{side}.png")))
                .unwrap();
        }
        let worst = (0..got.len()).max_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap();
        panic!(
            "{}, {what}: {beyond} of {} samples are beyond {tolerances:?}. The worst is ({}, {}): {} for {}. See {}",
            self.name,
            got.len(),
            worst % width as usize,
            worst / width as usize,
            got[worst],
            expected[worst],
            folder.join(stem + "-*.png").display()
        );
    }

    /// Checks renderers against the reference, and against the bounds.
    pub fn check(&self, renderers: &[Renderer], regions: &[Region]) {
        let program = self.program();
        for region in regions {
            let expected = Renderer::reference().render(&program, region).unwrap();
            if program.channels() == 1 {
                let (bounds, slack) = (program.bounds(), 1e-6 * program.bounds().width());
                let outside = expected.iter().find(|&&it| {
                    f64::from(it) < bounds.low - slack || f64::from(it) > bounds.high + slack
                });
                assert_eq!(outside, None, "{} leaves {bounds:?}", self.name);
            }
            for renderer in renderers {
                let got = renderer
                    .render(&program, region)
                    .unwrap_or_else(|error| panic!("{} on {renderer}: {error}", self.name));
                self.compare(
                    &program,
                    &format!("{renderer} over {region:?}"),
                    &expected,
                    &got,
                    region.size()[0],
                );
            }
        }
    }
}

/// Runs a check on every case, and reports all that fail.
pub fn each(cases: impl IntoIterator<Item = Case>, check: impl Fn(&Case)) {
    let fails = |case: &Case| {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(case))).is_err()
    };
    let cases: Vec<Case> = cases.into_iter().collect();
    assert!(!cases.is_empty(), "there is no case to check");
    let failed: Vec<String> = cases.into_iter().filter(fails).map(|case| case.name).collect();
    assert!(failed.is_empty(), "failed: {failed:?}");
}

/// Seeded numbers: SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        low + (high - low) * ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.between(0.0, choices.len() as f64) as usize].clone()
    }
}

/// `count` coordinates between `-reach` and `reach`.
pub fn coordinates(count: usize, reach: f64) -> Vec<f64> {
    let mut random = Random(count as u64);
    (0..count).map(|_| random.between(-reach, reach)).collect()
}

pub fn render(recipe: impl Into<Recipe>, region: &Region) -> Vec<f32> {
    Renderer::cpu().render(&recipe.into().compile(region.dimensions()).unwrap(), region).unwrap()
}

pub fn mean(values: &[f32]) -> f64 {
    values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64
}

pub fn covariance(a: &[f32], b: &[f32]) -> f64 {
    let (mean_a, mean_b) = (mean(a), mean(b));
    a.iter().zip(b).map(|(&a, &b)| (f64::from(a) - mean_a) * (f64::from(b) - mean_b)).sum::<f64>()
        / a.len() as f64
}

pub fn correlation(a: &[f32], b: &[f32]) -> f64 {
    covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt()
}

/// NaN if there is one.
pub fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f32::total_cmp).unwrap()
}

pub fn crop<T: Copy>(values: &[T], width: usize, [x, y]: [usize; 2], size: [usize; 2]) -> Vec<T> {
    values
        .chunks(width)
        .skip(y)
        .take(size[1])
        .flat_map(|row| row[x..x + size[0]].iter().copied())
        .collect()
}

/// A recipe with these top-level lines.
pub fn with(recipe: impl Into<Recipe>, settings: &[&str]) -> Recipe {
    let mut recipe = recipe.into();
    for (key, value) in settings.iter().map(|setting| setting.split_once('=').unwrap()) {
        recipe.set(key, value).unwrap();
    }
    recipe
}
