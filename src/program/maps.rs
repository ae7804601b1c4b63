//! A recipe's map as a program of its own, and what it reads of the ground.

use std::sync::Arc;

use super::{Program, paint};
use crate::error::{Result, refuse};
use crate::graph::surface::{MAX_SURFACES, Mask, Quantity, Surface};
use crate::graph::{Entry, Graph, Id, Noise, Op};
use crate::post::encoding::Levels;
use crate::post::surface::SurfacePass;
use crate::post::{Post, SeaLevel, Span};
use crate::range::Range;
use crate::recipe::TextureMap;
use crate::region::Region;

/// What a map's program has besides its graph.
pub(crate) struct Mapped {
    pub name: String,
    /// The recipe's own program.
    pub ground: Program,
    /// The program that its surfaces are read from. For the maps of a set, that is the ground with
    /// more channels.
    pub surface_source: Program,
    /// Whether the map is that ground, finished, in a look of its own.
    pub shows_ground: bool,
    /// The map's own, with all that it inherits.
    pub post: Post,
    pub depth: Option<u32>,
    /// The range that was estimated for each colour layer that has none of its own.
    pub layer_ranges: Vec<Range>,
}

impl Mapped {
    /// For a program whose channels are raw values that others encode, so that it needs no range.
    pub(super) fn raw(name: &str, ground: &Program, surface_source: Program) -> Self {
        Self {
            name: name.into(),
            ground: ground.clone(),
            surface_source,
            shows_ground: false,
            post: Post::of_fractions(),
            depth: None,
            layer_ranges: Vec::new(),
        }
    }
}

impl Program {
    /// The program of one of this recipe's maps.
    pub(crate) fn map(&self, name: &str) -> Result<Self> {
        let ground = self.ground();
        ground.recipe().check_maps()?;
        ground.with_map(ground.recipe().map_named(name)?, None)
    }

    /// The program of a map of this ground. It keeps the ranges of any `original`, which is the same map's.
    pub(super) fn with_map(&self, map: &TextureMap, original: Option<&Self>) -> Result<Self> {
        let mut recipe = self.recipe().clone();
        recipe.map = Some(map.name.clone());
        let mut graph = Graph::default();
        let is_painted = !map.layers.is_empty();
        let shows_ground = self.is_shown_by(map);
        let known = original.and_then(Self::mapped).map(|it| it.layer_ranges.clone());
        let mut layer_ranges = known.unwrap_or_default();
        let outputs = self.add_map(map, &mut graph, &mut layer_ranges)?;
        let ground_post = self.post();
        let scaled = if map.post.has_steepness() { &map.post } else { ground_post };
        let true_scale = scaled.true_scale;
        let post = if is_painted || map.splat {
            Post { is_painted, ..Post::of_fractions() }
        } else if shows_ground {
            Post {
                erosion: ground_post.erosion.clone(),
                sea_level: ground_post.sea_level,
                flatten_sea: ground_post.flatten_sea,
                range: map.post.range.or(ground_post.range),
                normalize: map.post.normalize || ground_post.normalize,
                invert: map.post.invert != ground_post.invert,
                relief: scaled.relief,
                true_scale,
                ..map.post.clone()
            }
        } else {
            Post {
                relief: (!true_scale).then(|| self.relief(scaled)),
                true_scale,
                ..map.post.clone()
            }
        };
        let post = Post { normals_from: post.normals_from.or(ground_post.normals_from), ..post };
        if let Some((entry, _)) = surface_nodes(&graph).next() {
            self.only_output(map)?;
            if post.needs_slopes() {
                return Err(entry.fault(
                    "it has no slopes of its own for normals or a hillshade: a map with no output shows the ground",
                ));
            }
        }
        let surfaces = self.surfaces(&graph)?;
        let mut scene = recipe.scene(self.dimensions(), graph, outputs)?;
        scene.surfaces = surfaces;
        let mapped = Mapped {
            name: map.name.clone(),
            ground: self.clone(),
            surface_source: self.clone(),
            shows_ground,
            post,
            depth: map.depth,
            layer_ranges,
        };
        Self::new(recipe, scene, Some(mapped), original)
    }

    /// Whether a map is this ground in a look of its own.
    fn is_shown_by(&self, map: &TextureMap) -> bool {
        let has_ground = map.outputs.is_empty() || self.has_outputs(&map.outputs);
        has_ground && map.layers.is_empty() && !map.splat
    }

    /// Adds a map's nodes to a graph, and returns the node of each of its channels. Any of
    /// [`Mapped::layer_ranges`] that are not given are estimated, and added.
    pub(super) fn add_map(
        &self,
        map: &TextureMap,
        graph: &mut Graph,
        layer_ranges: &mut Vec<Range>,
    ) -> Result<Vec<Id>> {
        match map {
            _ if self.is_shown_by(map) => graph.add_all(&self.recipe().outputs),
            TextureMap { splat: true, .. } => paint::splat(self, map, graph),
            _ if map.layers.is_empty() => graph.add_all(&map.outputs),
            _ => paint::paint(self, map, graph, layer_ranges),
        }
    }

    /// Whether these very nodes are the recipe's outputs.
    pub(super) fn has_outputs(&self, nodes: &[Noise]) -> bool {
        let address = |noise: &Noise| noise.node().ok().map(Arc::as_ptr);
        self.recipe().outputs.iter().map(address).eq(nodes.iter().map(address))
    }

    /// The recipe's output, for a map that takes it as heights.
    pub(super) fn only_output(&self, map: &TextureMap) -> Result<&Noise> {
        match &self.recipe().outputs[..] {
            [only] => Ok(only),
            all => refuse!(
                "the map `{}` reads the ground, so the recipe needs one output, not {}",
                map.name,
                all.len()
            ),
        }
    }

    /// Each different thing that a map's graph reads of this ground, with its bounds.
    pub(super) fn surfaces(&self, graph: &Graph) -> Result<Vec<(Surface, Range)>> {
        let mut surfaces: Vec<(Surface, Range)> = Vec::new();
        for (entry, surface) in surface_nodes(graph) {
            if let Quantity::Mask(mask) = surface.quantity {
                self.check_mask(entry, mask)?;
            }
            if surfaces.iter().all(|known| known.0 != *surface) {
                surfaces.push((*surface, self.surface_bounds(surface.quantity)));
            }
            if surfaces.len() > MAX_SURFACES {
                return Err(
                    entry.fault(format!("a map reads at most {MAX_SURFACES} different surfaces"))
                );
            }
        }
        Ok(surfaces)
    }

    /// Checks that this ground has any erosion that a mask needs.
    fn check_mask(&self, entry: &Entry, mask: Mask) -> Result<()> {
        if mask.is_water() || !self.post().erosion.is_empty() {
            return Ok(());
        }
        Err(entry.fault(
            "sediment and wear need erosion: add an [[erode]] table with type = \"hydraulic\", or --erode hydraulic",
        ))
    }

    /// The masks that this map reads.
    pub(crate) fn masks(&self) -> impl Iterator<Item = Mask> {
        self.scene().surfaces.iter().filter_map(|(surface, _)| match surface.quantity {
            Quantity::Mask(mask) => Some(mask),
            _ => None,
        })
    }

    pub(super) fn surface_bounds(&self, quantity: Quantity) -> Range {
        let post = self.post();
        match quantity {
            Quantity::Node { channel, .. } => self.channel_bounds()[channel],
            Quantity::Height if !post.changes_heights() => self.bounds(),
            // Erosion, the sea and inversion each move a height by less than twice this.
            Quantity::Height if !post.normalize => {
                let fixed =
                    if let Some(Span::Fixed(range)) = post.range { range.magnitude() } else { 0.0 };
                let sea =
                    if let Some(SeaLevel::Height(sea)) = post.sea_level { sea.abs() } else { 0.0 };
                Range::new(-8.0, 8.0).scaled(self.bounds().magnitude() + fixed + sea)
            }
            Quantity::Mask(Mask::Lake) => {
                Range::new(0.0, self.surface_bounds(Quantity::Height).width())
            }
            Quantity::Mask(Mask::Direction(_)) => Range::new(-1.0, 1.0),
            Quantity::Height | Quantity::RampPosition | Quantity::Occlusion | Quantity::Mask(_) => {
                Range::new(0.0, 1.0)
            }
            Quantity::Difference(_) => Range::new(-1e35, 1e35),
            Quantity::Slope => Range::new(0.0, 90.0),
            Quantity::Curvature => Range::new(-1.0, 1.0),
        }
    }

    /// What stands in for a surface of this ground in an estimate, which sees no picture.
    pub(super) fn surface_estimate(&self, quantity: Quantity) -> Range {
        let post = self.post();
        if quantity == Quantity::Mask(Mask::Lake) {
            return Range::new(0.0, self.surface_estimate(Quantity::Height).width());
        }
        if quantity != Quantity::Height || post.normalize {
            return self.surface_bounds(quantity);
        }
        let raw = self.estimated();
        let sea = match post.sea_level {
            None => 0.0,
            Some(SeaLevel::Height(sea)) => sea,
            Some(SeaLevel::Percent(percent)) => raw.low + raw.width() * percent / 100.0,
        };
        raw.map(|height| (height - sea).max(if post.flatten_sea { 0.0 } else { f64::MIN }))
    }

    /// The recipe's own program, whether this is that program or a map.
    pub(crate) fn ground(&self) -> &Self {
        self.mapped().map_or(self, |mapped| &mapped.ground)
    }

    /// If this is a map, what it inherits.
    pub(crate) fn mapped(&self) -> Option<&Mapped> {
        self.0.mapped.as_ref()
    }

    /// The ground's program, if this is a map with surface nodes.
    #[inline]
    pub(crate) fn surface_source(&self) -> Option<&Self> {
        self.mapped().filter(|_| !self.scene().surfaces.is_empty()).map(|it| &it.surface_source)
    }

    /// The work for a sample of a picture, with that of any `surface` nodes and of their ground.
    pub(crate) fn cost_with_surfaces(&self) -> f64 {
        // Occlusion takes about as long as twenty octaves.
        let surfaces = |ground: &Self| ground.cost() + 20.0 * self.scene().surfaces.len() as f64;
        self.cost().max(1.0) + self.surface_source().map_or(0.0, surfaces)
    }

    /// Refuses a program with surface nodes, for work that is not on a flat picture.
    #[inline]
    pub(super) fn check_no_surface(&self) -> Result<()> {
        if self.scene().surfaces.is_empty() {
            return Ok(());
        }
        let problem = "it reads the finished ground, which only a flat picture has: not points, a shader, a volume or a sphere";
        surface_nodes(&self.scene().graph).try_for_each(|(entry, _)| Err(entry.fault(problem)))
    }

    /// How each of a map's surfaces is read over a region, where the ground has these levels.
    pub(crate) fn surface_passes(&self, region: &Region, levels: &Levels) -> Vec<SurfacePass> {
        let step = region.spacing();
        let pass = |(surface, _): &(Surface, Range)| {
            let ground = self.surface_source()?;
            let taps = surface.taps(step, ground.frequency());
            Some(SurfacePass::new(surface, taps, ground.post(), levels, step))
        };
        self.scene().surfaces.iter().filter_map(pass).collect()
    }
}

fn surface_nodes(graph: &Graph) -> impl Iterator<Item = (&Entry, &Surface)> {
    graph.entries.iter().filter_map(|entry| match &entry.op {
        Op::Surface(surface) => Some((entry, surface)),
        _ => None,
    })
}
