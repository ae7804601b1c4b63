//! A recipe that has been checked and is ready to run.

mod adapted;
mod animation;
mod bounds;
pub(crate) mod costs;
mod estimate;
mod levels;
mod maps;
mod paint;
mod params;
mod plans;
mod probes;
mod set;
mod slopes;
mod warnings;

use std::sync::{Arc, OnceLock};

use crate::cpu;
use crate::cpu::shortcut::Shortcut;
use crate::error::{Error, Result, refuse, within};
use crate::graph::{Graph, Id, Noise, Scene};
use crate::plan::{Plan, Planes, View};
use crate::post::Post;
use crate::range::{LOOSE, Range};
use crate::recipe::Recipe;
use crate::reference;
use crate::region::{MAX_COORDINATE, Projection, Region, unit};
use adapted::Adapted;
use maps::Mapped;
pub(crate) use plans::PlanRef;
use plans::Plans;

/// A noise compiled for a number of dimensions. Clones are cheap.
///
/// Making one takes microseconds and involves no GPU, so a seed or a number can change every frame.
///
/// ```
/// use noisewright::Noise;
///
/// let ground = Noise::simplex().fbm().compile(2)?;
/// let height = ground.sample(&[0.3, 0.7])?;
/// assert!(ground.bounds().contains(height.into()));
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone)]
pub struct Program(Arc<Compiled>);

struct Compiled {
    recipe: Recipe,
    scene: Scene,
    plans: Plans,
    mapped: Option<Mapped>,
    /// Points within this of the origin need no other check. With surface nodes, none is.
    safe_radius: f64,
    shortcut: Option<Shortcut>,
    estimates: OnceLock<Vec<Range>>,
    adapted: Adapted,
}

impl Noise {
    /// Checks the noise, and prepares it for 2, 3 or 4 dimensions.
    pub fn compile(&self, dimensions: usize) -> Result<Program> {
        Recipe::from(self).compile(dimensions)
    }
}

impl Recipe {
    /// Checks the recipe, and prepares it for at least this many dimensions. If a [map](Self::map)
    /// is picked, the program is that map's.
    pub fn compile(&self, dimensions: usize) -> Result<Program> {
        Program::of_recipe(self.clone(), dimensions, None)
    }

    /// A graph with this recipe's seed, period and images.
    fn scene(&self, dimensions: usize, graph: Graph, outputs: Vec<Id>) -> Result<Scene> {
        let lengths = match (self.tileable, &self.period[..]) {
            (false, period) => period.to_vec(),
            (true, _) if self.projection != Projection::Plane => {
                refuse!("tileable has no meaning on a sphere or cube, which has no seams")
            }
            (true, []) => self.region()?.extent(),
            (true, _) => refuse!("give tileable or a period, not both"),
        };
        if lengths.len() > 4 {
            return Err(Error::invalid(
                "period",
                format!("{} numbers", lengths.len()),
                "at most 4",
            ));
        }
        let dimensions = dimensions.max(self.dimensions);
        let mut period = [0.0; 4];
        for (axis, &length) in lengths.iter().enumerate().take(dimensions) {
            period[axis] = within("period", length, 0.0, MAX_COORDINATE)?;
        }
        Ok(Scene {
            images: self.pixels(&graph)?,
            graph,
            outputs,
            dimensions,
            seed: self.seed,
            period,
            means: OnceLock::new(),
            surfaces: Vec::new(),
        })
    }
}

impl Program {
    /// `original` is the same recipe's program with other parameters, if this one is to keep its ranges.
    fn of_recipe(mut recipe: Recipe, dimensions: usize, original: Option<&Self>) -> Result<Self> {
        if let Some(wrong) = [dimensions, recipe.dimensions].iter().find(|n| !(2..=4).contains(*n))
        {
            return Err(Error::invalid("dimensions", wrong, "2, 3 or 4"));
        }
        if !(1..=4).contains(&recipe.outputs.len()) {
            let count = format!("{} nodes", recipe.outputs.len());
            return Err(Error::invalid("output", count, "1 to 4"));
        }
        let mut graph = Graph::default();
        let outputs = graph.add_all(&recipe.outputs)?;
        outputs.iter().try_for_each(|&id| graph.check_ground(id))?;
        let picked = recipe.map.take();
        let scene = recipe.scene(dimensions, graph, outputs)?;
        let ground = Self::new(recipe, scene, None, original.map(Self::ground))?;
        let Some(name) = picked else { return Ok(ground) };
        ground.recipe().check_maps()?;
        ground.with_map(ground.recipe().map_named(&name)?, original)
    }

    fn new(
        recipe: Recipe,
        scene: Scene,
        mapped: Option<Mapped>,
        original: Option<&Self>,
    ) -> Result<Self> {
        let mut plan = Plan::new(&scene, View::default())?;
        plan.original = original.map(|it| it.0.plans.main.id);
        Ok(Self(Arc::new(Compiled {
            recipe,
            scene,
            mapped,
            safe_radius: if plan.surfaces == 0 { plan.safe_radius() } else { -1.0 },
            shortcut: Shortcut::new(&plan),
            plans: Plans::new(plan, original.cloned()),
            estimates: OnceLock::new(),
            adapted: Adapted::default(),
        })))
    }

    /// The coordinates in a point.
    pub fn dimensions(&self) -> usize {
        self.0.scene.dimensions
    }

    /// The values at a point: 1, or up to 4 if a recipe packs channels.
    pub fn channels(&self) -> usize {
        self.0.scene.outputs.len()
    }

    /// What the first channel is guaranteed never to leave.
    pub fn bounds(&self) -> Range {
        self.channel_bounds()[0]
    }

    /// What holds over 99.9% of the first channel's values, whatever the region or back end. Values
    /// that grow without end, as a distance does, are estimated over the recipe's region.
    pub fn estimated(&self) -> Range {
        self.channel_estimates()[0]
    }

    /// [`Self::bounds`] for every channel.
    pub fn channel_bounds(&self) -> &[Range] {
        &self.0.plans.main.bounds
    }

    /// [`Self::estimated`] for every channel. The first call samples 16,384 points or more.
    pub fn channel_estimates(&self) -> &[Range] {
        if let Some(original) = &self.0.plans.original {
            return original.channel_estimates();
        }
        self.0.estimates.get_or_init(|| {
            let picture = self.recipe().region().ok().filter(|_| self.grows());
            match self.surface_source() {
                None => estimate::ranges(&self.0.scene, &self.0.plans.main, picture.as_ref()),
                Some(ground) => estimate::over_ground(&self.0.scene, ground, picture.as_ref())
                    .unwrap_or_else(|_| self.channel_bounds().into()),
            }
        })
    }

    /// How far each channel may be from the reference on `cpu` and `gpu`: 1e-4 of the width of its
    /// estimated range, or 1e-3 under a warp. A graph that magnifies rounding magnifies this too.
    pub fn channel_tolerances(&self) -> Vec<f64> {
        let share = if self.0.scene.graph.is_warped() { 1e-3 } else { 1e-4 };
        self.channel_estimates().iter().map(|range| share * range.width()).collect()
    }

    /// Whether the values jump anywhere, as white noise and `floor` do. Rounding picks the side of a
    /// jump, so up to 0.01% of samples may then be beyond [`Self::channel_tolerances`].
    pub fn has_jumps(&self) -> bool {
        self.0.scene.graph.has_jumps(self.dimensions())
    }

    /// The work per sample, where one octave of 2D Perlin noise is 1.
    pub fn cost(&self) -> f64 {
        self.0.plans.main.cost
    }

    /// The first channel at one point, on the calling thread and with no allocation.
    #[inline]
    pub fn sample(&self, point: &[f64]) -> Result<f32> {
        self.0
            .shortcut
            .as_ref()
            .and_then(|shortcut| shortcut.sample(point))
            .map_or_else(|| self.sample_any(point), Ok)
    }

    fn sample_any(&self, point: &[f64]) -> Result<f32> {
        let is_safe = |coordinate: &f64| coordinate.abs() <= self.0.safe_radius;
        let padded = match point.len() == self.dimensions() && point.iter().all(is_safe) {
            true => std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0)),
            false => self.0.plans.main.wrapped(self.check_point(point)?),
        };
        if !self.rounds_at(point) {
            return Ok(cpu::point::sample(&self.0.plans.main, &padded));
        }
        Ok(cpu::point::sample(&*self.plan(View { rounds: true, ..View::default() })?, &padded))
    }

    /// Each channel at one point, by the definition and in full precision.
    pub fn reference(&self, point: &[f64]) -> Result<Vec<f64>> {
        let point = self.check_point(point)?;
        Ok((0..self.channels())
            .map(|channel| reference::value(&self.0.scene, channel, point, 0.0))
            .collect())
    }

    /// The first channel's derivative along each axis, by the definition and in full precision.
    pub fn reference_gradient(&self, point: &[f64]) -> Result<Vec<f64>> {
        let point = self.check_point(point)?;
        self.0.plans.main.check_exact()?;
        Ok((0..self.dimensions())
            .map(|axis| reference::derivative(&self.0.scene, point, unit(axis), 0.0))
            .collect())
    }

    /// The point padded with zeros, if the noise is precise there.
    #[cold]
    fn check_point(&self, point: &[f64]) -> Result<[f64; 4]> {
        self.check_no_surface()?;
        if point.len() != self.dimensions() {
            refuse!(
                "a point has {} coordinates, but the noise is {}D",
                point.len(),
                self.dimensions()
            );
        }
        let mut padded = [0.0; 4];
        for (to, &coordinate) in padded.iter_mut().zip(point) {
            *to = within("a coordinate", coordinate, -MAX_COORDINATE, MAX_COORDINATE)?;
        }
        self.0.plans.main.check_reach(&self.0.scene, padded, [0.0; 4]).map(|()| padded)
    }

    /// Checks that it has a gradient, if the planes need one.
    pub(crate) fn check_planes(&self, planes: Planes) -> Result<()> {
        match (planes, self.channels()) {
            (Planes::Values, _) => Ok(()),
            (_, 1) => self.0.plans.main.check_exact(),
            (_, channels) => refuse!(NoGradient: "a gradient needs one output, not {channels}"),
        }
    }

    /// The number of points in a run of coordinates.
    pub(crate) fn count_points(&self, points: &[f64]) -> Result<usize> {
        if !points.len().is_multiple_of(self.dimensions()) {
            refuse!(
                "{} coordinates are not a whole number of {}D points",
                points.len(),
                self.dimensions()
            );
        }
        Ok(points.len() / self.dimensions())
    }

    pub(crate) fn check_points(&self, points: &[f64]) -> Result<()> {
        let is_near =
            |point: &&[f64]| point.iter().all(|coordinate| coordinate.abs() <= self.safe_radius());
        points
            .chunks(self.dimensions())
            .filter(|point| !is_near(point))
            .try_for_each(|point| self.check_point(point).map(drop))
    }

    /// Points with no larger coordinate pass [`Self::check_points`].
    pub(crate) fn safe_radius(&self) -> f64 {
        self.0.safe_radius
    }

    /// Whether any of these coordinates is so far out that FastNoiseLite's rounding shows.
    #[inline]
    pub(crate) fn rounds_at<T: Copy + Into<f64>>(&self, coordinates: &[T]) -> bool {
        let radius = self.0.plans.main.exact_radius;
        // With no early exit, the loop is vectorised.
        let is_far = |far: bool, &it: &T| far | (it.into().abs() > radius);
        radius < f64::INFINITY && coordinates.iter().fold(false, is_far)
    }

    /// Whether only the host gives FastNoiseLite's values somewhere up to this coordinate, in the
    /// program, its ground or any of that ground's maps.
    pub(crate) fn needs_host(&self, furthest: f64) -> bool {
        let ground = self.ground();
        let maps = ground.recipe().maps.iter().filter_map(|map| ground.map(&map.name).ok());
        maps.chain([ground.clone()]).any(|it| furthest > it.0.plans.main.shader_radius)
    }

    pub(crate) fn recipe(&self) -> &Recipe {
        &self.0.recipe
    }

    /// What finishes its pictures.
    pub(crate) fn post(&self) -> &Post {
        self.mapped().map_or(&self.0.recipe.post, |mapped| &mapped.post)
    }

    pub(crate) fn scene(&self) -> &Scene {
        &self.0.scene
    }

    /// The cells per world unit of the first channel's coarsest noise.
    pub(crate) fn frequency(&self) -> f64 {
        self.0.scene.graph.frequency(self.0.scene.outputs[0])
    }

    /// Whether a channel's values grow without end, with a coordinate or a distance.
    fn grows(&self) -> bool {
        let Scene { graph, outputs, .. } = self.scene();
        let grows = |(&id, bounds): (&Id, &Range)| {
            graph.entries[id].reads_position && bounds.width() >= LOOSE
        };
        outputs.iter().zip(self.channel_bounds()).any(grows)
    }

    /// The plan for points or a shader.
    pub(crate) fn plan(&self, view: View) -> Result<PlanRef<'_>> {
        self.check_no_surface()?;
        self.0.plans.get(&self.0.scene, view)
    }

    /// Checks that it can be computed over a region. The plan for a band limit takes long to make,
    /// and only leaves octaves out, so it is not made if the region is in reach of them all.
    pub(crate) fn check_over(&self, region: &Region) -> Result<()> {
        let whole = self.plan_for(region, View { pixel: 0.0, ..View::of(region) });
        whole.or_else(|_| self.plan_over(region)).map(drop)
    }

    /// The plan for a region, once the region is known to be within its reach.
    #[inline]
    pub(crate) fn plan_over(&self, region: &Region) -> Result<PlanRef<'_>> {
        self.plan_for(region, View::of(region))
    }

    #[inline]
    fn plan_for(&self, region: &Region, view: View) -> Result<PlanRef<'_>> {
        region.check()?;
        if region.dimensions() > self.dimensions() {
            refuse!(
                "the region is {}D, but the noise was compiled for {}D",
                region.dimensions(),
                self.dimensions()
            );
        }
        if !region.is_flat() {
            self.check_no_surface()?;
        }
        let furthest = region.furthest();
        let view = View { rounds: self.rounds_at(&[furthest]), ..view };
        let plan = self.0.plans.get(&self.0.scene, view)?;
        if furthest > self.0.safe_radius {
            let (corner, extent) = region.bounding_box();
            // A plan that rounds has no maps on its leaves, and so does not know their reach.
            let exact = self.0.plans.get(&self.0.scene, View { rounds: false, ..view })?;
            exact.check_reach(&self.0.scene, corner, extent)?;
        }
        Ok(plan)
    }

    /// The plans that some region of this step and projection may need.
    pub(crate) fn plans_like(&self, region: &Region) -> Result<[PlanRef<'_>; 2]> {
        let plan =
            |rounds: bool| self.0.plans.get(&self.0.scene, View { rounds, ..View::of(region) });
        Ok([plan(self.rounds_at(&[0.0]))?, plan(true)?])
    }
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut out = f.debug_struct("Program");
        out.field("dimensions", &self.dimensions()).field("bounds", &self.channel_bounds());
        out.finish_non_exhaustive()
    }
}
