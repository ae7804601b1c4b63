//! Worley noise.

use super::definition::cost_of_points;
use super::{Basis, Definition, Geometry, Smoothness, Variation, basis_kind};
use crate::error::{Result, refuse, within};
use crate::graph::choices::words;
use crate::graph::fields::{Given, Vector, choice, number, vector};
use crate::graph::schema::Kind;
use crate::graph::{Metric, WorleyOutput};
use crate::range::Range;
use crate::region::unit;
use crate::shaders::{Argument, BlockCall, Call, File, Name, Settings};

pub(super) const KIND: Kind = basis_kind!(
    "worley",
    "Distances, in cells, to scattered feature points.",
    [
        output = choice::<WorleyOutput>(
            "output",
            "What the noise returns: the distance to the k-th nearest point, the nearest point's random value, the \
             distance to the nearest border, F1 with no creases, or the offset from the nearest point along x or y.",
        )
        .noting_given(),
        weights =
            vector("weights", "The weights of F1 to F4 in a sum, in place of `output`.").optional(),
        smoothness = number(
            "smoothness",
            Some(0.1),
            [0.001, 0.5],
            "The width over which the smooth output rounds its creases, in cells.",
        )
        .noting_given(),
        metric = choice::<Metric>("metric", "How distance is measured. P is from 1 to 64."),
        jitter = number(
            "jitter",
            Some(1.0),
            [0.0, 1.0],
            "How far a point strays from its cell's centre."
        ),
        points = choice::<PointCount>(
            "points",
            "Points per cell: one, or a Poisson count clamped to 1 to 9. MEAN is from 0.01 to 9.",
        ),
    ],
    |_| {
        let result = Outcome::new(output, weights, smoothness)?;
        Basis::Worley(Worley::new(result, metric, jitter, points)?)
    },
);

/// The most feature points in a cell.
pub(crate) const MAX_POINTS: usize = 9;
/// In smooth F1, a point's weight falls to 0 this many times the smoothness beyond the nearest.
pub(crate) const WINDOW: f64 = 10.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Worley {
    pub result: Outcome,
    pub metric: Metric,
    pub jitter: f64,
    /// The count of points in a cell, unless it is always one.
    pub poisson: Option<Poisson>,
}

/// A random count of points.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Poisson {
    pub mean: f64,
    /// A cell has one point, and one more for each of these that its bits exceed.
    pub thresholds: [u32; MAX_POINTS - 1],
}

impl Poisson {
    fn new(mean: f64) -> Result<Self> {
        within("poisson:MEAN", mean, 0.01, MAX_POINTS as f64)?;
        let mut chance = (-mean).exp();
        let mut at_most = chance;
        let thresholds = std::array::from_fn(|index| {
            chance *= mean / (index + 1) as f64;
            at_most += chance;
            (at_most * 2f64.powi(32) - 0.5) as u32
        });
        Ok(Self { mean, thresholds })
    }
}

/// How many points a cell has.
#[derive(Clone, Copy)]
enum PointCount {
    One,
    Poisson(f64),
}

words!(PointCount { One = "1", Poisson(mean) = "poisson:MEAN" });

/// What is made of the nearest points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outcome {
    /// F1, which has kernels of its own.
    Nearest,
    /// F1 to F4 with these weights.
    Distances([f64; 4]),
    Cell,
    Edge,
    /// F1 with this smoothness.
    Smooth(f64),
    /// The offset from the nearest point along this axis.
    Offset(usize),
    /// The vector to the nearest point, for a lookup.
    Point,
}

impl Outcome {
    fn new(
        output: Given<WorleyOutput>,
        weights: Option<Vector>,
        smoothness: Given<f64>,
    ) -> Result<Self> {
        if output.is_given && weights.is_some() {
            refuse!("give Worley noise an output or weights, not both");
        }
        if smoothness.is_given && output.value != WorleyOutput::Smooth {
            refuse!("smoothness needs Worley noise's smooth output");
        }
        Ok(match (weights, output.value) {
            (Some(weights), _) => Self::Distances(weights.padded()),
            (None, WorleyOutput::F1) => Self::Nearest,
            (None, WorleyOutput::F2) => Self::Distances([0.0, 1.0, 0.0, 0.0]),
            (None, WorleyOutput::F3) => Self::Distances([0.0, 0.0, 1.0, 0.0]),
            (None, WorleyOutput::F4) => Self::Distances([0.0, 0.0, 0.0, 1.0]),
            (None, WorleyOutput::F2MinusF1) => Self::Distances([-1.0, 1.0, 0.0, 0.0]),
            (None, WorleyOutput::Cell) => Self::Cell,
            (None, WorleyOutput::Edge) => Self::Edge,
            (None, WorleyOutput::Smooth) => Self::Smooth(smoothness.value),
            (None, WorleyOutput::U) => Self::Offset(0),
            (None, WorleyOutput::V) => Self::Offset(1),
        })
    }

    /// The weights of F1 to F4, if the result is a sum of them.
    pub fn weights(self) -> [f64; 4] {
        if let Self::Distances(weights) = self { weights } else { [1.0, 0.0, 0.0, 0.0] }
    }

    /// Whether its value depends on where the nearest point is, and not only on how far.
    pub fn needs_point(self) -> bool {
        matches!(self, Self::Edge | Self::Offset(_) | Self::Point)
    }

    /// How many of the nearest points matter.
    pub fn rank(self) -> usize {
        self.weights().iter().rposition(|&weight| weight != 0.0).unwrap_or(0) + 1
    }
}

impl Worley {
    fn new(result: Outcome, metric: Metric, jitter: f64, points: PointCount) -> Result<Self> {
        if let Metric::Minkowski(exponent) = metric {
            within("minkowski:P", exponent, 1.0, 64.0)?;
        }
        let poisson = match points {
            PointCount::One => None,
            PointCount::Poisson(mean) => Some(Poisson::new(mean)?),
        };
        if poisson.is_some() && jitter != 1.0 {
            refuse!("jitter needs one point per cell: Poisson points lie anywhere in theirs");
        }
        if result == Outcome::Edge && metric != Metric::Euclidean {
            refuse!("the edge output needs the euclidean metric: in others, f2-f1 marks the edges");
        }
        Ok(Self { result, metric, jitter, poisson })
    }

    /// Whether this is the common case that has the fastest kernels: F1, Euclidean or squared,
    /// with one point per cell.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.is_round() && self.result == Outcome::Nearest && self.poisson.is_none()
    }

    /// Whether the cells next to a sample's own nearly always hold all the points that matter. The
    /// CPU then measures only those, unless it is in doubt.
    pub fn is_local(&self, dimensions: usize) -> bool {
        let is_near = match (self.metric, self.result) {
            (Metric::Minkowski(_), _) => false,
            (_, Outcome::Smooth(smoothness)) => self.is_round() && WINDOW * smoothness <= 0.7,
            (_, Outcome::Edge) => self.is_round(),
            (_, other) => other.rank() <= 2,
        };
        is_near && self.poisson.is_none() && dimensions < 4
    }

    /// Whether its metric is Euclidean, squared or not.
    #[inline]
    pub fn is_round(&self) -> bool {
        matches!(self.metric, Metric::Euclidean | Metric::EuclideanSquared)
    }

    /// What smooth F1 is never under. At worst, each cell of each ring around the sample's own is
    /// full of points on its nearest side.
    fn lowest(&self, smoothness: f64, dimensions: usize) -> f64 {
        let within = |ring: i32| f64::from(2 * ring + 1).powi(dimensions as i32);
        let power = if self.metric == Metric::EuclideanSquared { 2 } else { 1 };
        let weight = |ring: i32| {
            (within(ring + 1) - within(ring)) * (-f64::from(ring).powi(power) / smoothness).exp()
        };
        let points = if self.poisson.is_some() { MAX_POINTS as f64 } else { 1.0 };
        -smoothness * (points * (1.0 + (0..16).map(weight).sum::<f64>())).ln()
    }

    /// The file of its metric, and the `Scatter` of `shaders/basis/worley/search.wgsl`.
    fn scatter(&self) -> (File, Argument) {
        let (metric, exponent) = match self.metric {
            Metric::Euclidean => (File::MetricEuclidean, None),
            Metric::EuclideanSquared => (File::MetricEuclideanSquared, None),
            Metric::Manhattan => (File::MetricManhattan, None),
            Metric::Chebyshev => (File::MetricChebyshev, None),
            Metric::Minkowski(exponent) => (File::MetricMinkowski, Some(exponent)),
        };
        let exponent = exponent.map_or(Argument::Constant("2.0".into()), Argument::Float);
        let [low, high] = [0, 4].map(|first| match &self.poisson {
            Some(poisson) => Argument::Words(poisson.thresholds[first..first + 4].into()),
            None => Argument::Constant("vec4(0u)".into()),
        });
        let members = vec![Argument::Float(self.jitter), exponent, low, high];
        (metric, Argument::Struct(Name::Scatter, members))
    }
}

impl Definition for Worley {
    fn geometry(&self, _: usize) -> Geometry {
        Geometry::Square
    }

    fn peak(&self, _: usize) -> f64 {
        1.0
    }

    fn bounds(&self, dimensions: usize) -> Range {
        // The sample's own cell has a point within `own` on every axis. Going to the nearer
        // neighbour raises that to `next` on one axis: two such cells give F2 and F3, and the
        // cell diagonally between them F4.
        let same = 0.5 + self.jitter / 2.0;
        let next = 1.0 + self.jitter / 2.0;
        let limits: [f64; 4] = [0, 1, 1, 2].map(|crossed: usize| {
            let sides = (0..dimensions).map(|axis| if axis < crossed { next } else { same });
            let sum = |p: f64| sides.clone().map(|side| side.powf(p)).sum::<f64>();
            match self.metric {
                Metric::Euclidean => sum(2.0).sqrt(),
                Metric::EuclideanSquared => sum(2.0),
                Metric::Manhattan => sum(1.0),
                Metric::Chebyshev => sides.clone().fold(0.0, f64::max),
                Metric::Minkowski(p) => sum(p).powf(1.0 / p),
            }
        });
        match self.result {
            Outcome::Nearest => Range::new(0.0, limits[0]),
            Outcome::Cell => Range::new(-1.0, 1.0),
            Outcome::Edge => Range::new(0.0, limits[1]),
            Outcome::Smooth(width) => Range::new(self.lowest(width, dimensions), limits[0]),
            Outcome::Offset(_) if self.metric == Metric::EuclideanSquared => {
                Range::new(-1.0, 1.0).scaled(limits[0].sqrt())
            }
            Outcome::Offset(_) => Range::new(-limits[0], limits[0]),
            // No axis of the vector is longer than the vector, and no metric is above Manhattan's.
            Outcome::Point => Range::new(-(dimensions as f64), dimensions as f64),
            // A linear function is extreme at a vertex of 0 <= F1 <= ... <= F4, F_k <= limit_k,
            // where each F is 0 or one of the limits.
            Outcome::Distances(weights) => {
                let levels = [0.0, limits[0], limits[1], limits[3]];
                let vertices = (0..256usize).map(|n| [0, 2, 4, 6].map(|bit| levels[n >> bit & 3]));
                let allowed = |f: &[f64; 4]| f.is_sorted() && (0..4).all(|k| f[k] <= limits[k]);
                Range::around(
                    vertices.filter(allowed).map(|f| (0..4).map(|k| weights[k] * f[k]).sum()),
                )
            }
        }
    }

    fn steepest(&self, _: usize) -> f64 {
        // No point that counts is 4 cells away, so a squared distance has a slope of under 8.
        let slope = if self.metric == Metric::EuclideanSquared { 8.0 } else { 1.0 };
        match self.result {
            Outcome::Cell | Outcome::Point => 0.0,
            Outcome::Offset(_) => 1.0,
            Outcome::Nearest | Outcome::Edge => slope,
            // The window takes a little off the sum that the slopes are divided by.
            Outcome::Smooth(_) => 2.0 * slope,
            Outcome::Distances(weights) => slope * weights.iter().map(|it| it.abs()).sum::<f64>(),
        }
    }

    fn variation(&self, dimensions: usize) -> Option<Variation> {
        // The k-th least of some distances changes no faster than they do, and a border's is a distance.
        let is_distance = match self.result {
            Outcome::Nearest | Outcome::Distances(_) => true,
            Outcome::Edge => self.metric == Metric::Euclidean,
            Outcome::Cell | Outcome::Offset(_) | Outcome::Point | Outcome::Smooth(_) => false,
        };
        is_distance
            .then(|| Variation { slope: self.steepest(dimensions), curvature: f64::INFINITY })
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness {
            jumps: matches!(self.result, Outcome::Cell | Outcome::Offset(_) | Outcome::Point),
            has_curvature: false,
        }
    }

    fn cost(&self, dimensions: usize) -> f64 {
        let (side, searches) = match self.result {
            Outcome::Smooth(smoothness) => (2.0 + 2.0 * WINDOW * smoothness, 3.0),
            result if result.rank() > 1 || result == Outcome::Edge => (3.0, 3.0),
            _ => (3.0, 1.5),
        };
        let each = if self.poisson.is_some() { 4.0 } else { 1.0 };
        let metric = if matches!(self.metric, Metric::Minkowski(_)) { 3.0 } else { 1.0 };
        cost_of_points(side, dimensions) * each * metric * searches
    }

    fn shader(&self, _: usize) -> Call {
        let (metric, scatter) = self.scatter();
        let mut arguments = vec![scatter];
        let functions = match self.result {
            Outcome::Nearest => Call::new(Name::worley_f1, Name::worley_f1_jet),
            Outcome::Cell => Call::new(Name::worley_cell, Name::worley_cell_jet),
            Outcome::Edge => Call::new(None, Name::worley_edge_jet),
            Outcome::Point => Call::new(None, Name::worley_point_jet),
            Outcome::Offset(axis) => {
                arguments.push(Argument::Floats(unit(axis).into()));
                Call::new(None, Name::worley_offset_jet)
            }
            Outcome::Smooth(smoothness) => {
                arguments.push(Argument::Float(smoothness));
                Call::new(None, Name::worley_smooth_jet)
            }
            Outcome::Distances(weights) => {
                let last = unit(self.result.rank() - 1);
                arguments.extend([weights, last].map(|vector| Argument::Floats(vector.into())));
                Call::new(None, Name::worley_sum_jet)
            }
        };
        let block = BlockCall {
            file: File::BlockWorley,
            general: Name::worley_singly,
            coarse: (Name::worley_block, 1.0),
            needs_alignment: true,
            has_one_sample: false,
            adds_in_place: false,
        };
        Call {
            block: self.is_plain().then_some(block),
            settings: Settings::default().choose(metric).set(Name::POISSON, self.poisson.is_some()),
            arguments,
            ..functions
        }
    }
}
