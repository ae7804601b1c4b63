//! The quickest way to a single point of the commonest graphs: one basis, or plain fBm of one.
//!
//! Everything is looked up once. The lanes of a vector then hold the octaves, or for one octave the
//! lattice points around the sample.

mod corners;

use super::basis::interpolation::Side;
use super::basis::perlin::perlin_noise;
use super::basis::simplex::simplex_noise;
use super::basis::super_simplex::super_simplex_noise;
use super::basis::value::{spline_noise, value_noise};
use super::lanes::{F, Lanes, MOST, Scalar, U};
use super::lattice::{Hashed, LatticeClass, LatticeLanes, LatticeType, LiteHashed, Position};
use super::level::{Simd, with_lanes};
use super::lite::cellular::cellular_noise;
use super::lite::open_simplex::open_simplex_noise;
use super::select::{FastPath, fast_path};
use crate::graph::Metric;
use crate::graph::basis::interpolation::Fade;
use crate::lattice::Randomness;
use crate::plan::Plan;
use corners::{PERLIN, SIMPLEX, VALUE, WORLEY, by_bumps, by_cells, by_corners};

/// Added to fewer than 2^19 cells, this leaves them in a float's bits as 32.32 fixed point.
const MAGIC: f64 = 1_572_864.0;
const FIRST_CELL: u32 = (MAGIC.to_bits() >> 32) as u32;
const MAX_CELLS: f64 = 500_000.0;
const OCTAVES: usize = 2 * MOST;

/// The value at a point, or NaN where there is no quick answer.
type Evaluate = Box<dyn Fn(&[f64]) -> f32 + Send + Sync>;

pub(crate) struct Shortcut {
    dimensions: usize,
    /// Up to this sum of coordinates, no octave is beyond `MAX_CELLS`.
    radius: f64,
    run: Evaluate,
}

/// The leaves' numbers, octave by octave. The rest repeat the last, with no weight.
struct OctaveTable {
    count: usize,
    is_aligned: bool,
    linear: [[[f64; OCTAVES]; 3]; 3],
    constant: [[f64; OCTAVES]; 3],
    keys: [u32; OCTAVES],
    weights: [f32; OCTAVES],
    bounds: [f32; 2],
}

impl Shortcut {
    pub fn new(plan: &Plan) -> Option<Self> {
        let leaves: Vec<_> = plan.as_sum()?.collect();
        let first = leaves[0].0;
        let dimensions = plan.dimensions;
        let path = fast_path(first)?;
        let class = LatticeClass::of(first);
        if class == LatticeClass::Any || first.dimensions != dimensions || dimensions == 4 {
            return None;
        }
        let mut octaves = Box::new(OctaveTable {
            count: leaves.len(),
            is_aligned: first.map.aligned,
            linear: [[[0.0; OCTAVES]; 3]; 3],
            constant: [[MAGIC; OCTAVES]; 3],
            keys: [0; OCTAVES],
            weights: [0.0; OCTAVES],
            bounds: [plan.bounds[0].low as f32, plan.bounds[0].high as f32],
        });
        let mut radius = plan.safe_radius().min(plan.exact_radius);
        for (index, (leaf, weight)) in leaves.into_iter().enumerate() {
            let (Randomness::Hash(key) | Randomness::Lite(key)) = leaf.cells.randomness else {
                return None;
            };
            octaves.keys[index..].fill(key);
            octaves.weights[index] = (leaf.scale * weight) as f32;
            for (k, axis) in
                (0..dimensions).flat_map(|k| (0..dimensions).map(move |axis| (k, axis)))
            {
                octaves.linear[k][axis][index..].fill(leaf.map.linear[k][axis]);
                octaves.constant[k][index..].fill(leaf.map.constant[k] + MAGIC);
                radius = radius
                    .min((MAX_CELLS - leaf.map.constant[k].abs()) / leaf.map.linear[k][axis].abs());
            }
        }
        let run = with_lanes!(Simd::best(), lanes => match class {
            LatticeClass::Hashed(2) => choose::<_, 2, Hashed<2>>(lanes, path, octaves),
            LatticeClass::Hashed(_) => choose::<_, 3, Hashed<3>>(lanes, path, octaves),
            LatticeClass::Lite(2) => choose::<_, 2, LiteHashed<2>>(lanes, path, octaves),
            _ => choose::<_, 3, LiteHashed<3>>(lanes, path, octaves),
        })?;
        Some(Self { dimensions, radius, run })
    }

    /// The value, unless the point needs the general way.
    #[inline]
    pub fn sample(&self, point: &[f64]) -> Option<f32> {
        let size = match *point {
            [x, y] => x.abs() + y.abs(),
            [x, y, z] => x.abs() + y.abs() + z.abs(),
            _ => return None,
        };
        (point.len() == self.dimensions && size <= self.radius)
            .then(|| (self.run)(point))
            .filter(|value| !value.is_nan())
    }
}

/// The kernel for one noise on the lattice `K`, if it has one.
fn choose<L: Lanes + 'static, const AXES: usize, K: LatticeType>(
    lanes: L,
    path: FastPath,
    octaves: Box<OctaveTable>,
) -> Option<Evaluate> {
    let is_lone = octaves.count == 1;
    let is_lone_and_aligned = is_lone && octaves.is_aligned;
    macro_rules! evaluate {
        (|$octaves:ident, $point:ident| $value:expr) => {
            Box::new(move |point: &[f64]| {
                let Some($point) = point.first_chunk::<AXES>() else { return f32::NAN };
                let $octaves = &*octaves;
                lanes.enter(
                    #[inline(always)]
                    || $value,
                )
            })
        };
    }
    macro_rules! lone {
        ($kind:ident, $worley:expr) => {
            evaluate!(|table, point| by_corners::<L, AXES, K, $kind>(lanes, table, point, $worley))
        };
    }
    macro_rules! sum {
        ($lanes:expr, |$lattice:ident, $at:ident| $value:expr) => {
            evaluate!(|table, point| by_octaves::<_, AXES, K>(
                $lanes,
                table,
                point,
                #[inline(always)]
                |$lattice, $at| $value
            ))
        };
    }
    const UNREAD: (Metric, f32) = (Metric::Euclidean, 0.0);
    let value_curve = || if K::IS_LITE { Fade::Cubic } else { Fade::Quintic };
    // An arm whose constant guard fails is never compiled.
    Some(match path {
        FastPath::Value(curve) if curve != value_curve() => return None,
        FastPath::Value(_) if is_lone_and_aligned => lone!(VALUE, UNREAD),
        FastPath::Value(_) => sum!(lanes, |l, at| value_noise(l, Side::all(l, at, value_curve()))),
        FastPath::Perlin(Fade::Quintic) if is_lone_and_aligned => lone!(PERLIN, UNREAD),
        FastPath::Perlin(Fade::Quintic) => {
            sum!(lanes, |l, at| perlin_noise(l, Side::all(l, at, Fade::Quintic), false))
        }
        FastPath::Simplex if const { K::IS_LITE && AXES == 3 } => return None,
        FastPath::Simplex if is_lone => lone!(SIMPLEX, UNREAD),
        FastPath::Simplex => {
            sum!(lanes, |l, at| simplex_noise(l, at.cell, Side::all(l, at, Fade::Truncated)))
        }
        FastPath::SuperSimplex if is_lone => {
            evaluate!(|table, point| by_bumps::<L, AXES, K>(lanes, table, point))
        }
        FastPath::SuperSimplex => sum!(lanes, |l, at| super_simplex_noise(l, at)),
        FastPath::Worley(worley) if const { !K::IS_LITE } && is_lone_and_aligned => {
            let settings = (worley.metric, worley.jitter as f32);
            lone!(WORLEY, settings)
        }
        _ if const { !K::IS_LITE } => return None,
        FastPath::Spline(&cubics) if is_lone => sum!(Scalar, |l, at| spline_noise(l, at, &cubics)),
        FastPath::Spline(&cubics) => sum!(lanes, |l, at| spline_noise(l, at, &cubics)),
        FastPath::OpenSimplex2 if const { AXES == 3 } => {
            sum!(lanes, |l, at| open_simplex_noise(l, at))
        }
        FastPath::Cellular(&cellular) if is_lone_and_aligned => {
            evaluate!(|table, point| by_cells::<L, AXES, K>(lanes, table, point, &cellular))
        }
        FastPath::Cellular(&cellular) => sum!(lanes, |l, at| cellular_noise(l, at, &cellular)),
        _ => return None,
    })
}

impl OctaveTable {
    #[inline(always)]
    fn clamped(&self, value: f32) -> f32 {
        Scalar.float(value).clamp(self.bounds[0], self.bounds[1]).get()
    }
}

#[inline(always)]
fn fraction<L: Lanes>(bits: U<L>) -> F<L> {
    ((bits >> 9) | 1f32.to_bits()).reinterpreted() - 1.0
}

#[inline(always)]
fn by_octaves<L: Lanes, const AXES: usize, K: LatticeType>(
    lanes: L,
    octaves: &OctaveTable,
    point: &[f64; AXES],
    kernel: impl Fn(LatticeLanes<L, K>, Position<L>) -> F<L>,
) -> f32 {
    let mut sum = lanes.float(0.0);
    for vector in 0..octaves.count.min(OCTAVES).div_ceil(L::COUNT) {
        let first = (vector * L::COUNT).min(OCTAVES - L::COUNT);
        let mut at = Position { cell: [lanes.uint(0); 4], inside: [sum; 4] };
        for k in 0..AXES {
            let constant = lanes.doubles(&octaves.constant[k], first);
            let mut cells = lanes.doubles(&octaves.linear[k][k], first).mul_add(point[k], constant);
            for axis in 0..AXES {
                if axis != k && !octaves.is_aligned {
                    cells =
                        lanes.doubles(&octaves.linear[k][axis], first).mul_add(point[axis], cells);
                }
            }
            let [part, whole] = cells.words();
            at.cell[k] = whole - FIRST_CELL;
            at.inside[k] = fraction(part);
        }
        let value = kernel(LatticeLanes::hashed(lanes.uints(&octaves.keys, first)), at);
        sum = value.mul_add(lanes.floats(&octaves.weights, first), sum);
    }
    octaves.clamped(sum.sum())
}
