//! A graph lowered once into steps that the fast back ends run.
//!
//! Lowering folds every frequency, octave, shift and transform into one affine [`AffineMap`] per
//! [`Leaf`], in `f64`. A kernel therefore never holds an absolute position: it turns a sample's
//! index straight into a cell and a fraction, and adds only what warps displace it by.

mod bounds;
mod box_bounds;
mod derivative;
mod fixed;
mod frame;
mod gullies;
mod jet;
mod layers;
mod leaf;
mod leaf_bounds;
mod lite;
mod lower;
pub(crate) mod optimise;
mod patterns;
mod precision;
mod scatter;
mod sources;
mod table;
mod term;
mod tiling;

use std::iter::once;
use std::sync::{Arc, OnceLock};

use crate::error::{Result, refuse};
use crate::graph::fractal::Model;
use crate::graph::lite::Library;
use crate::graph::math::Math;
use crate::graph::{Id, Scene};
use crate::range::Range;
use crate::region::{Projection, Region};
use crate::warning::Warning;
pub(crate) use fixed::{Fixed, Placement, Ray};
pub(crate) use frame::AffineMap;
pub(crate) use gullies::{Gullies, Gully, GullyGround};
pub(crate) use leaf::{Cells, Kernel, Leaf, Neighbour, Part, Parts, Wall};
pub(crate) use leaf_bounds::ProbeGrid;
use optimise::Code;
pub(crate) use table::Table;

/// A register: one value per sample.
pub(crate) type Reg = usize;

/// The most registers in a plan.
pub(crate) const MAX_REGISTERS: usize = 8192;

/// The most fractals inside one another in a shader. WGSL allows 127 levels of braces.
const MAX_NESTING: usize = 120;

/// What a plan is specialised for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct View {
    /// The width of a pixel for band-limiting, or 0.
    pub pixel: f64,
    /// If set, the first registers hold an `f32` offset for each sample. Otherwise samples are
    /// indices into a grid, or exact points.
    pub offsets: Option<Offsets>,
    /// Whether FastNoiseLite's positions are rounded as the library rounds them, which is slower.
    pub rounds: bool,
}

/// What the offsets of a [`View`] are added to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Offsets {
    /// One origin for all the samples.
    FromOrigin,
    /// Each sample's own direction on a sphere, in fixed point. The offset is what that rounded
    /// away, and its gradient is along the image's axes.
    FromDirection,
}

impl View {
    /// For offsets that only a shader will know.
    pub const UNBOUNDED: Self =
        Self { pixel: 0.0, offsets: Some(Offsets::FromOrigin), rounds: true };

    pub fn of(region: &Region) -> Self {
        let offsets = (region.projection() != Projection::Plane).then_some(Offsets::FromDirection);
        Self { pixel: region.spacing(), offsets, rounds: false }
    }
}

/// The steps that compute a scene.
#[derive(Debug)]
pub(crate) struct Plan {
    /// No other plan of this process has it, so what is made from a plan can be kept under it.
    pub id: u64,
    /// If a parameter was changed to make it, the `id` of the program's plan before that.
    pub original: Option<u64>,
    pub steps: Vec<Step>,
    /// The register of each channel.
    pub outputs: Vec<Reg>,
    /// What each channel never leaves.
    pub bounds: Vec<Range>,
    pub registers: usize,
    /// The number of leading registers that hold `surface` inputs. Only a grid can have any.
    pub surfaces: usize,
    pub dimensions: usize,
    pub period: [f64; 4],
    pub view: View,
    /// The work per sample, where one octave of 2D Perlin noise is 1.
    pub cost: f64,
    /// The most cells, or pixels of an image, that any leaf has in a world unit. Inside a scatter
    /// that is not known, and counts as infinite.
    pub finest: f64,
    /// What was rounded to tile, and what was doubtful about images.
    pub warnings: Vec<Warning>,
    /// What is doubtful only in a shader.
    pub shader_warnings: Vec<Warning>,
    /// Beyond this coordinate, a view must round. It is infinite for a graph with no FastNoiseLite.
    pub exact_radius: f64,
    /// Beyond this one, only the host gives FastNoiseLite's values.
    pub shader_radius: f64,
    /// The maps into the cells of each Perlin noise in 3D or 4D that no warp displaces.
    pub perlin_maps: Vec<AffineMap>,
    /// The band-limited fractals, with the dimensions they are used in.
    pub band_limited: Vec<(Id, usize)>,
    /// Whether it fades the slopes of FastNoiseLite's octaves.
    pub fades_slopes: bool,
    pub tables: Vec<Table>,
    /// Why its gradient would not be exact, if it would not.
    pub inexact: Option<String>,
    /// How far out each leaf stays precise: its map, and the most cells from the origin.
    reaches: Vec<(AffineMap, f64)>,
    /// If a displacement reads the position, the largest coordinate up to which it is surely precise.
    displacement_radius: Option<f64>,
    /// The CPU's code for points, for flat grids and for volumes, without a gradient and with one. Each
    /// is made when it is first run.
    codes: [[OnceLock<Code>; 2]; 3],
}

/// One operation, whose result goes to `out` and, if it has several, the registers after it.
#[derive(Debug)]
pub(crate) struct Step {
    pub out: Reg,
    pub action: Action,
    /// What its first result never leaves.
    pub bounds: Range,
    /// The node that it is part of.
    pub node: Id,
}

#[derive(Debug)]
pub(crate) enum Action {
    /// A constant plus multiples of registers.
    Sum(f64, Vec<(Reg, f64)>),
    /// Multiples of registers, added in order. Each product and sum is rounded, with no fused multiply-add.
    Rounded(Vec<(Reg, f64)>),
    /// A register, a factor, and the number of times to multiply the one by the other. Each product is rounded, and
    /// the last is kept within the cells that an index holds.
    Cells(Reg, f64, u32),
    Library(Box<LibraryCall>),
    Leaf(Box<Leaf>),
    Math(Math, Vec<Reg>),
    /// A first value plus the rise over each span.
    Curve(Reg, f64, Vec<CurveSpan>),
    Fractal(Fractal),
    Loop(Loop),
    Gullies(Gullies),
}

/// FastNoiseLite's own value, wherever the host needs it.
#[derive(Debug)]
pub(crate) struct LibraryCall {
    pub library: Arc<Library>,
    /// In 2D, the last repeats the second.
    pub point: [Reg; 3],
    /// The value elsewhere and in a shader, and the gradient everywhere.
    pub otherwise: Reg,
}

/// Steps that run again and again with other numbers: a fractal whose derivatives are wanted, one
/// of FastNoiseLite's, or the cells around a sample of a scatter.
#[derive(Debug)]
pub(crate) struct Loop {
    /// What each of its results starts as.
    pub first: Vec<f64>,
    /// Each reads the results so far. Its last steps give the next, one for each.
    pub turns: Vec<Vec<Step>>,
}

impl Loop {
    /// Where a turn leaves the next results.
    pub fn next(&self) -> impl Iterator<Item = Reg> {
        let steps = &self.turns[0];
        steps[steps.len() - self.first.len()..].iter().map(|step| step.out)
    }
}

/// A part of a curve: a cubic with no constant term in `t = (x - start) * scale`, clamped to 0..1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CurveSpan {
    pub start: f64,
    pub scale: f64,
    pub coefficients: [f64; 3],
}

/// A fractal's octaves have the same steps and registers, and differ only in numbers.
#[derive(Debug)]
pub(crate) struct Fractal {
    pub model: Model,
    pub offset: f64,
    pub factor: f64,
    pub amplitude: f64,
    /// Where each octave leaves its value. For the eroded model, its slope follows.
    pub source: Reg,
    /// The parts of that slope.
    pub slopes: usize,
    pub octaves: Vec<Octave>,
}

#[derive(Debug)]
pub(crate) struct Octave {
    pub steps: Vec<Step>,
    /// The gain to the octave's power, times its fraction if it is the last.
    pub weight: f64,
    /// Band-limiting replaces the signal with `signal * kept + filler`.
    pub kept: f64,
    pub filler: f64,
}

/// The numbers that add one octave to a fractal: `Octave` in the shader.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fold {
    pub model: Model,
    pub weight: f32,
    pub kept: f32,
    pub filler: f32,
    pub offset: f32,
    pub factor: f32,
}

impl Fold {
    /// For a fractal that only adds its octaves up: the gain of this octave's noise, or of the noise's
    /// magnitude, before `kept` and `weight`, and then the constant that the octave adds to the total.
    pub fn gain_and_constant(&self) -> [f32; 2] {
        // An octave of billow is `2 |noise| - 1`.
        let [gain, shift] = if self.model == Model::Billow { [2.0, -1.0] } else { [1.0, 0.0] };
        [gain, (shift * self.kept + self.filler) * self.weight]
    }
}

impl Fractal {
    /// One with no octaves yet, and no numbers of its model's own.
    fn new(model: Model, amplitude: f64) -> Self {
        Self {
            model,
            offset: 0.0,
            factor: 0.0,
            amplitude,
            source: 0,
            slopes: 0,
            octaves: Vec::new(),
        }
    }

    /// The total before the first octave. The gate starts at 1.
    pub fn start(&self) -> f32 {
        f32::from(self.model == Model::Multifractal)
    }

    #[inline]
    pub fn fold(&self, octave: &Octave) -> Fold {
        Fold {
            model: self.model,
            weight: octave.weight as f32,
            kept: octave.kept as f32,
            filler: octave.filler as f32,
            offset: self.offset as f32,
            factor: self.factor as f32,
        }
    }

    /// The leaves and their weights, if it is plain fBm of one.
    pub fn as_sum(&self) -> Option<impl Iterator<Item = (&Leaf, f64)> + Clone> {
        let is_plain = |octave: &Octave| octave.only_leaf().is_some() && octave.filler == 0.0;
        let terms = self.octaves.iter().filter_map(|octave| {
            Some((octave.only_leaf()?, octave.weight * octave.kept * self.amplitude))
        });
        (self.model == Model::Fbm && self.octaves.iter().all(is_plain)).then_some(terms)
    }
}

impl Octave {
    /// One with no steps yet, and no band limit.
    fn new(weight: f64) -> Self {
        Self { steps: Vec::new(), weight, kept: 1.0, filler: 0.0 }
    }

    /// The leaf, if the octave is nothing else.
    pub fn only_leaf(&self) -> Option<&Leaf> {
        match &self.steps[..] {
            [Step { action: Action::Leaf(leaf), .. }] => Some(leaf),
            _ => None,
        }
    }
}

impl Plan {
    pub fn new(scene: &Scene, view: View) -> Result<Self> {
        let mut plan = lower::lower(scene, view, None)?;
        if let Some(radius) = &mut plan.displacement_radius {
            *radius = precision::displacement_radius(scene);
        }
        Ok(plan)
    }

    /// This plan's scene in another view. It keeps to this one's bounds, which a program promises.
    pub fn in_view(&self, scene: &Scene, view: View) -> Result<Self> {
        let mut plan = lower::lower(scene, view, None)?;
        (plan.displacement_radius, plan.original) = (self.displacement_radius, self.original);
        for (found, promised) in plan.bounds.iter_mut().zip(&self.bounds) {
            *found = found.clamped(promised.low, promised.high);
        }
        Ok(plan)
    }

    /// The CPU's code for a grid with this many axes, or for points if that is 0.
    #[inline]
    pub fn code(&self, grid_axes: usize, planes: Planes) -> &Code {
        let code = &self.codes[grid_axes.saturating_sub(1)][usize::from(planes != Planes::Values)];
        code.get_or_init(|| Code::new(self, grid_axes, planes))
    }

    /// The leaves and their weights, if the plan is one leaf or plain fBm of one, and no more.
    #[inline]
    pub fn as_sum(&self) -> Option<impl Iterator<Item = (&Leaf, f64)> + Clone> {
        use rayon::iter::Either::{Left, Right};
        match (&self.steps[..], self.outputs.len() + self.surfaces) {
            ([Step { action: Action::Leaf(leaf), .. }], 1) => Some(Left(once((&**leaf, 1.0)))),
            ([Step { action: Action::Fractal(fractal), .. }], 1) => fractal.as_sum().map(Right),
            _ => None,
        }
    }

    /// Checks that its fractals and loops do not nest deeper than a shader's braces may.
    pub fn check_nesting(&self) -> Result<()> {
        fn depth(steps: &[Step]) -> usize {
            let inner = |step: &Step| match &step.action {
                Action::Fractal(fractal) => 1 + depth(&fractal.octaves[0].steps),
                Action::Loop(repeated) => 1 + depth(&repeated.turns[0]),
                _ => 0,
            };
            steps.iter().map(inner).max().unwrap_or(0)
        }
        let depth = depth(&self.steps);
        if depth > MAX_NESTING {
            refuse!(
                GpuLimit: "the graph has {depth} fractals inside one another, and a shader takes at most \
                 {MAX_NESTING}: the cpu back end has no such limit"
            );
        }
        Ok(())
    }

    /// Checks that its gradient is exact.
    pub fn check_exact(&self) -> Result<()> {
        let Some(reason) = &self.inexact else { return Ok(()) };
        refuse!(
            NoGradient: "the noise has no exact gradient, since {reason}. For normals or a hillshade, render its \
             heights and give them to `process`"
        )
    }

    /// The point moved into the first period, on the axes that have one.
    #[inline]
    pub fn wrapped(&self, point: [f64; 4]) -> [f64; 4] {
        // A call, as a compiler would otherwise take every remainder and then choose.
        #[inline(never)]
        fn wrap(point: [f64; 4], period: [f64; 4]) -> [f64; 4] {
            std::array::from_fn(|axis| {
                if period[axis] > 0.0 { point[axis] % period[axis] } else { point[axis] }
            })
        }
        if self.period == [0.0; 4] { point } else { wrap(point, self.period) }
    }
}

/// What a kernel writes for each sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Planes {
    /// Each channel's value.
    Values,
    /// The first channel's value, then its derivative along this many axes. On a sphere or cube
    /// the axes are the image's own.
    Gradient(usize),
}

impl Planes {
    /// The values, or one with its slopes across and down the image.
    pub fn of_image(with_slopes: bool) -> Self {
        if with_slopes { Self::Gradient(2) } else { Self::Values }
    }

    /// How many there are, for a graph with this many channels.
    pub fn count(self, channels: usize) -> usize {
        match self {
            Self::Values => channels,
            Self::Gradient(axes) => 1 + axes,
        }
    }
}
