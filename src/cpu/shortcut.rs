//! The quickest way to a single point of the commonest graphs: one basis, or plain fBm of one.
//!
//! Everything is looked up once. The lanes of a vector then hold the lattice points around the
//! sample, repeated if there are more lanes, or for fBm the octaves.

use super::basis::interpolation::Side;
use super::basis::worley::search::feature_point;
use super::basis::{FastPath, fast_path, perlin, simplex, value};
use super::fade::fade;
use super::lanes::{F, Lanes, MOST, Scalar, U};
use super::lattice::{LatticeLanes, draw, signed_value, specialty};
use super::level::{Simd, with_lanes};
use super::metric::finish;
use crate::graph::Metric;
use crate::graph::basis::interpolation::Fade;
use crate::lattice::Randomness;
use crate::plan::Plan;

/// Added to fewer than 2^19 cells, this leaves them in a float's bits as 32.32 fixed point.
const MAGIC: f64 = 1_572_864.0;
const FIRST_CELL: u32 = (MAGIC.to_bits() >> 32) as u32;
const MAX_CELLS: f64 = 500_000.0;
const OCTAVES: usize = 2 * MOST;

const VALUE: u8 = 0;
const PERLIN: u8 = 1;
const SIMPLEX: u8 = 2;
const WORLEY: u8 = 3;

/// The value at a point, or NaN where there is no quick answer.
type Evaluate = Box<dyn Fn(&[f64]) -> f32 + Send + Sync>;

pub(crate) struct Shortcut {
    dimensions: usize,
    /// Up to this sum of coordinates, no octave is beyond `MAX_CELLS`.
    radius: f64,
    run: Evaluate,
}

/// The leaves' numbers, octave by octave.
struct Octaves {
    count: usize,
    linear: [[[f64; OCTAVES]; 3]; 3],
    constant: [[f64; OCTAVES]; 3],
    keys: [u32; OCTAVES],
    weights: [f32; OCTAVES],
    bounds: [f32; 2],
    worley: (Metric, f32),
}

impl Shortcut {
    pub fn new(plan: &Plan) -> Option<Self> {
        let leaves: Vec<_> = plan.as_sum()?.collect();
        let first = leaves[0].0;
        let dimensions = plan.dimensions;
        let path = fast_path(first)?;
        let kind = match path {
            FastPath::Value(Fade::Quintic) if first.map.aligned => VALUE,
            FastPath::Perlin(Fade::Quintic) if first.map.aligned => PERLIN,
            FastPath::Simplex => SIMPLEX,
            FastPath::Worley(_) if first.map.aligned && leaves.len() == 1 => WORLEY,
            _ => return None,
        };
        if specialty(first) != dimensions || dimensions == 4 {
            return None;
        }
        let mut octaves = Box::new(Octaves {
            count: leaves.len(),
            linear: [[[0.0; OCTAVES]; 3]; 3],
            constant: [[MAGIC; OCTAVES]; 3],
            keys: [0; OCTAVES],
            weights: [0.0; OCTAVES],
            bounds: [plan.bounds[0].low as f32, plan.bounds[0].high as f32],
            worley: if let FastPath::Worley(worley) = path {
                (worley.metric, worley.jitter as f32)
            } else {
                (Metric::Euclidean, 0.0)
            },
        });
        let mut radius = plan.safe_radius();
        for (index, (leaf, weight)) in leaves.into_iter().enumerate() {
            let Randomness::Hash(key) = leaf.cells.randomness else { return None };
            octaves.keys[index] = key;
            octaves.weights[index] = (leaf.scale * weight) as f32;
            for (k, axis) in
                (0..dimensions).flat_map(|k| (0..dimensions).map(move |axis| (k, axis)))
            {
                octaves.linear[k][axis][index] = leaf.map.linear[k][axis];
                octaves.constant[k][index] = leaf.map.constant[k] + MAGIC;
                radius = radius
                    .min((MAX_CELLS - leaf.map.constant[k].abs()) / leaf.map.linear[k][axis].abs());
            }
        }
        let run = with_lanes!(Simd::best(), lanes => match dimensions {
            2 => choose::<_, 2>(lanes, kind, octaves),
            _ => choose::<_, 3>(lanes, kind, octaves),
        });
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

fn choose<L: Lanes + 'static, const D: usize>(
    lanes: L,
    kind: u8,
    octaves: Box<Octaves>,
) -> Evaluate {
    macro_rules! run {
        ($kernel:ident, $kind:ident) => {
            Box::new(move |point: &[f64]| {
                let Some(point) = point.first_chunk::<D>() else { return f32::NAN };
                let octaves = &*octaves;
                lanes.enter(
                    #[inline(always)]
                    move || $kernel::<L, D, $kind>(lanes, octaves, point),
                )
            })
        };
    }
    match (kind, octaves.count) {
        (VALUE, 1) => run!(by_corners, VALUE),
        (PERLIN, 1) => run!(by_corners, PERLIN),
        (SIMPLEX, 1) => run!(by_corners, SIMPLEX),
        (VALUE, _) => run!(by_octaves, VALUE),
        (PERLIN, _) => run!(by_octaves, PERLIN),
        (SIMPLEX, _) => run!(by_octaves, SIMPLEX),
        _ => run!(by_corners, WORLEY),
    }
}

impl Octaves {
    /// One octave's position along one axis of its lattice, in fixed point.
    #[inline(always)]
    fn fixed<const D: usize, const KIND: u8>(
        &self,
        point: &[f64; D],
        octave: usize,
        k: usize,
    ) -> u64 {
        let mut cells = self.linear[k][k][octave] * point[k];
        for axis in 0..if KIND == SIMPLEX { D } else { 0 } {
            if axis != k {
                cells += self.linear[k][axis][octave] * point[axis];
            }
        }
        (cells + self.constant[k][octave]).to_bits()
    }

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
fn by_octaves<L: Lanes, const D: usize, const KIND: u8>(
    lanes: L,
    octaves: &Octaves,
    point: &[f64; D],
) -> f32 {
    let mut sum = lanes.float(0.0);
    for vector in 0..octaves.count.min(OCTAVES).div_ceil(L::COUNT) {
        let first = (vector * L::COUNT).min(OCTAVES - L::COUNT);
        let lattice = LatticeLanes::<L, D>::hashed(lanes.uints(&octaves.keys, first));
        let mut sides = [Side { terms: [lanes.uint(0); 2], inside: sum, weight: sum }; 4];
        for k in 0..D {
            let mut cells = [0; MOST];
            let mut parts = [0; MOST];
            for lane in 0..L::COUNT {
                let fixed = octaves.fixed::<D, KIND>(point, first + lane, k);
                cells[lane] = (fixed >> 32) as u32;
                parts[lane] = fixed as u32;
            }
            sides[k] = Side::new(
                lattice,
                k,
                lanes.uints(&cells, 0) - FIRST_CELL,
                fraction(lanes.uints(&parts, 0)),
                Fade::Quintic,
            );
        }
        let value = match KIND {
            VALUE => value::value_noise(lattice, sides),
            PERLIN => perlin::perlin_noise(lattice, sides, false),
            _ => simplex::simplex_noise(lattice, [lanes.uint(0); 4], sides),
        };
        sum = value.mul_add(lanes.floats(&octaves.weights, first), sum);
    }
    octaves.clamped(sum.sum())
}

/// For each of three axes, that digit of each lane's number in this base.
const fn digits(base: u32) -> [[u32; 32]; 3] {
    let mut digits = [[0; 32]; 3];
    let mut index = 0;
    while index < 96 {
        digits[index / 32][index % 32] = (index % 32) as u32 / base.pow(index as u32 / 32) % base;
        index += 1;
    }
    digits
}

#[inline(always)]
fn by_corners<L: Lanes, const D: usize, const KIND: u8>(
    lanes: L,
    octaves: &Octaves,
    point: &[f64; D],
) -> f32 {
    let lattice = LatticeLanes::<L, D>::hashed(lanes.uint(octaves.keys[0]));
    let zero = lanes.float(0.0);
    let mut fixed = [0; D];
    let mut rank = [0; D];
    for b in 0..D {
        fixed[b] = octaves.fixed::<D, KIND>(point, 0, b);
        // As in the simplex kernel: how many axes have a larger fraction.
        for a in 0..b {
            let later_first = u32::from((fixed[a] as u32) < fixed[b] as u32);
            rank[a] += later_first;
            rank[b] = rank[b] + 1 - later_first;
        }
    }
    let (count, table) = match KIND {
        WORLEY => (3usize.pow(D as u32), const { &digits(3) }),
        SIMPLEX => (4, const { &digits(4) }),
        _ => (1 << D, const { &digits(2) }),
    };
    let mut total = zero;
    for vector in 0..count.div_ceil(L::COUNT) {
        let mut cell = [lanes.uint(0); 4];
        let mut offset = [zero; 4];
        let number = lanes.uints(&table[0], vector * L::COUNT);
        for k in 0..D {
            let step = match KIND {
                SIMPLEX => (lanes.uint(rank[k]) - number) >> 31,
                _ => lanes.uints(&table[k], vector * L::COUNT) - u32::from(KIND == WORLEY),
            };
            cell[k] = (step - FIRST_CELL) + (fixed[k] >> 32) as u32;
            offset[k] = fraction(lanes.uint(fixed[k] as u32)) - step.signed();
        }
        let bits = lattice.cell_bits(cell);
        let mut part = zero;
        if KIND == WORLEY {
            for k in 0..D {
                let side = feature_point(draw(bits, 0), k, D, octaves.worley.1) - offset[k];
                part = side.mul_add(side, part);
            }
        } else if KIND == SIMPLEX {
            // A triangle has no fourth corner.
            let offset = simplex::unskew(offset, D);
            let mut falloff = number.less(D as u32 + 1).select(0.5, 0.0);
            for k in 0..D {
                falloff = (-offset[k]).mul_add(offset[k], falloff);
            }
            let squared = falloff.max(0.0) * falloff;
            part = squared * (squared * octaves.weights[0]) * perlin::ramp(lattice, bits, offset);
        } else {
            part = lanes.float(octaves.weights[0]);
            for k in 0..D {
                part = (-part).mul_add(fade(Fade::Quintic, offset[k].abs())[0], part);
            }
            part = part
                * if KIND == PERLIN {
                    perlin::ramp(lattice, bits, offset)
                } else {
                    signed_value(bits)
                };
        }
        total = if vector == 0 {
            part
        } else if KIND == WORLEY {
            total.min(part)
        } else {
            total + part
        };
    }
    match KIND {
        // Beyond one cell's width, a cell that was not searched could hold a nearer point.
        WORLEY if total.least() > 1.0 => f32::NAN,
        WORLEY => octaves.clamped(
            finish(octaves.worley.0, Scalar.float(total.least())).get() * octaves.weights[0],
        ),
        _ => octaves.clamped(total.sum() * (count as f32 / L::COUNT as f32).min(1.0)),
    }
}
