//! Where a kernel's samples are, and the numbers that follow from that.

use crate::plan::{AffineMap, Fixed, Placement, Plan};
use crate::region::{Projection, Region};

/// The bits in each of the three limbs of an exact point's coordinate.
pub(crate) const LIMB_BITS: i32 = 20;

/// The steps in a sphere's radius, so that its diameter is one limb.
pub(crate) const RADIUS_STEPS: u32 = 1 << (LIMB_BITS - 1);

/// Where a kernel's samples are.
#[derive(Clone, Copy)]
pub(crate) enum Domain<'a> {
    Region(&'a Region),
    /// Copies of a plane or a volume, each moved by an offset from the buffer `points`.
    Chunks(&'a Region),
    /// Points in the buffer `points`, as limbs for these exponents.
    Exact([i32; 4]),
    /// Points in the buffer `points`, as f32 offsets from this origin.
    Offsets([f64; 4]),
}

/// All that a kernel's text knows of its [`Domain`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum DomainKind {
    Grid,
    Chunks,
    Sphere,
    Cube,
    /// A cube whose tangents point east and south.
    Compass,
    Exact,
    Offsets,
}

impl Domain<'_> {
    pub fn kind(self) -> DomainKind {
        match self {
            Self::Region(region) => match region.projection() {
                Projection::Plane => DomainKind::Grid,
                Projection::Sphere => DomainKind::Sphere,
                Projection::Cube if region.is_by_compass() => DomainKind::Compass,
                Projection::Cube => DomainKind::Cube,
            },
            Self::Chunks(_) => DomainKind::Chunks,
            Self::Exact(_) => DomainKind::Exact,
            Self::Offsets(_) => DomainKind::Offsets,
        }
    }

    /// The distances between the samples of a grid.
    pub fn steps(self, plan: &Plan) -> Option<[f64; 3]> {
        let Coordinates::Grid((_, steps)) = Coordinates::new(plan, self) else { return None };
        Some(steps)
    }
}

/// Which steps between samples a grid's kernel serves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fit {
    /// Every step. It holds the code for coarse lattices and for fine ones.
    AnyStep,
    /// Those that find the same lattices coarse as its own region does. It holds only their code.
    OwnStep,
}

/// How a kernel's samples relate to the graph's coordinates.
#[derive(Clone, Copy)]
pub(super) enum Coordinates {
    /// `index` counts these steps from this origin.
    Grid(([f64; 4], [f64; 3])),
    /// The first registers hold offsets from this origin.
    Offsets([f64; 4]),
    /// `limb0` to `limb2` count from -2^e to 2^e along each axis, for these exponents e.
    Limbs([i32; 4]),
    /// `limb0` counts steps of a radius across the cube that holds the unit sphere around this
    /// center. The first registers hold what is left.
    Directions([f64; 4]),
}

impl Coordinates {
    pub fn new(plan: &Plan, domain: Domain) -> Self {
        match domain {
            Domain::Region(region) if region.projection() == Projection::Plane => {
                Self::Grid(Placement::grid(plan, region))
            }
            Domain::Chunks(region) => Self::Grid(Placement::grid(plan, region)),
            Domain::Region(region) => Self::Directions(plan.wrapped(region.corner())),
            Domain::Offsets(origin) => Self::Offsets(plan.wrapped(origin)),
            Domain::Exact(exponents) => Self::Limbs(exponents),
        }
    }

    /// How many of these lattices are coarse before one is not. A lattice is coarse if a move across
    /// and one down come to at most `step` cells on every axis.
    pub fn coarse(self, maps: &[AffineMap], step: f64) -> usize {
        let Self::Grid((_, [x, y, _])) = self else { return 0 };
        let is_slow = |row: &[f64; 4]| (row[0] * x).abs() + (row[1] * y).abs() <= step;
        maps.iter().take_while(|map| map.linear.iter().all(is_slow)).count()
    }
}

/// How to compute some rows of a kernel's numbers for any coordinates.
#[derive(Clone)]
pub(super) enum Rule {
    /// Where the samples start on a lattice, in two rows, and then three rows for each stride.
    /// `axes` is the plan's dimensions.
    Position { map: AffineMap, axes: usize },
    /// One row: [`Coordinates::coarse`], and how many lattices are left.
    Coarse { maps: Vec<AffineMap>, step: f64 },
}

impl Rule {
    /// Gives `put` each row in turn.
    pub fn rows(&self, coordinates: Coordinates, mut put: impl FnMut([u32; 4])) {
        match self {
            Self::Position { map, axes } => position(map, *axes, coordinates, &mut put),
            Self::Coarse { maps, step } => {
                let coarse = coordinates.coarse(maps, *step);
                put([coarse as u32, (maps.len() - coarse) as u32, 0, 0]);
            }
        }
    }
}

fn position(
    map: &AffineMap,
    axes: usize,
    coordinates: Coordinates,
    put: &mut impl FnMut([u32; 4]),
) {
    match coordinates {
        Coordinates::Offsets(origin) => {
            let start = map.fixed(origin);
            put(words(start, 0));
            put(fractions(start, 1));
        }
        Coordinates::Grid(grid) => {
            let Placement { start, strides } = Placement::new(map, grid);
            put(words(start, 0));
            put(words(start, 1));
            counter(map, &strides[..axes.min(3)], put);
        }
        Coordinates::Directions(center) => {
            let to_corner = AffineMap { constant: [0.0; 4], ..*map }.fixed([-1.0, -1.0, -1.0, 0.0]);
            let center = map.fixed(center);
            let start = std::array::from_fn(|k| center[k].plus(to_corner[k]));
            put(words(start, 0));
            put(words(start, 1));
            let strides: [[Fixed; 4]; 4] = std::array::from_fn(|axis| {
                map.linear.map(|row| Fixed::new(row[axis] / f64::from(RADIUS_STEPS)))
            });
            counter(map, &strides[..axes], put);
        }
        Coordinates::Limbs(exponents) => {
            let start = map.fixed(exponents.map(|exponent| -(2f64.powi(exponent))));
            put(words(start, 0));
            put(words(start, 1));
            for limb in 0..3 {
                let strides: [[Fixed; 4]; 4] = std::array::from_fn(|axis| {
                    let unit = 2f64.powi(exponents[axis] + 1 - LIMB_BITS * (limb + 1));
                    map.linear.map(|row| Fixed::new(row[axis] * unit))
                });
                counter(map, &strides[..axes], put);
            }
        }
    }
}

/// The strides that the parts of one `vec4` count. If the map is aligned, each moves one of the
/// lattice's own axes, so one `Stride` holds them all.
fn counter(map: &AffineMap, strides: &[[Fixed; 4]], put: &mut impl FnMut([u32; 4])) {
    let diagonal = [std::array::from_fn(|k| strides.get(k).map_or(Fixed::default(), |it| it[k]))];
    for &stride in if map.aligned { &diagonal } else { strides } {
        put(words(stride, 0));
        put(words(stride, 1));
        put(fractions(stride, 2));
    }
}

/// One word of each number.
fn words(vector: [Fixed; 4], word: usize) -> [u32; 4] {
    vector.map(|fixed| fixed.words()[word])
}

/// The top 24 bits of that word, as an `f32` from 0 to 1.
fn fractions(vector: [Fixed; 4], word: usize) -> [u32; 4] {
    words(vector, word).map(|word| ((word >> 8) as f32 / (1 << 24) as f32).to_bits())
}
