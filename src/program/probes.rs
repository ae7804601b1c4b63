//! Where a graph is probed for its range: over many cells of its noise, and wherever its patterns lie.

use crate::graph::pattern::Pattern;
use crate::graph::transform::Transform;
use crate::graph::{Op, Scene};
use crate::lattice::{draw, uniform};
use crate::range::Range;
use crate::region::Region;

/// On average, 2 samples in this many fall outside the range of a box's probes.
const PROBES: u32 = 16384;
/// The probes spread over this many of the coarsest cells along each axis.
pub(super) const CELLS: f64 = 1024.0;
/// The most patterns that have probes of their own. Any more share the last one's.
const MOST_PLACES: usize = 8;

/// A box with this many probes in it.
pub(super) struct Probes {
    sides: [Range; 4],
    pub count: u32,
}

impl Probes {
    pub fn point(&self, index: u32) -> [f64; 4] {
        std::array::from_fn(|axis| {
            self.sides[axis].low + self.sides[axis].width() * uniform(draw(index, axis as u32))
        })
    }
}

/// Where a gradient, an image, a coordinate or a distance lies.
#[derive(Clone, Copy, PartialEq)]
struct ProbeSite {
    /// Along each axis that it varies on.
    sides: [Option<Range>; 4],
    /// Whether it goes on without end. Its sides then hold only the point that it counts from.
    is_endless: bool,
}

/// The boxes to probe. `reach` is how far out the graph is precise. `picture` is given if its values
/// grow without end, so that only a picture says which matter.
pub(super) fn boxes(scene: &Scene, reach: f64, picture: Option<&Region>) -> Vec<Probes> {
    let frequencies = scene.graph.entries.iter().filter_map(|entry| entry.frequency);
    let span = (CELLS / frequencies.reduce(f64::min).unwrap_or(1.0)).min(reach);
    let (endless, bounded): (Vec<ProbeSite>, Vec<ProbeSite>) =
        places(scene).into_iter().partition(|place| place.is_endless);
    let within = |place: Option<&ProbeSite>, margin: f64, count: u32| {
        let side = |axis: usize| match (place.and_then(|it| it.sides[axis]), picture) {
            _ if axis >= scene.dimensions => Range::point(0.0),
            _ if scene.period[axis] > 0.0 => Range::new(0.0, scene.period[axis]),
            (_, Some(picture)) if endless.iter().any(|it| it.sides[axis].is_some()) => {
                let (corner, extent) = picture.bounding_box();
                Range::new(corner[axis], corner[axis] + extent[axis])
            }
            (Some(found), _) => Range::new(found.low - margin, found.high + margin),
            (None, _) => Range::new(0.0, span),
        };
        Probes { sides: std::array::from_fn(side), count }
    };
    let mut boxes = vec![within(None, 0.0, PROBES)];
    boxes.extend(bounded.iter().map(|place| within(Some(place), 0.0, PROBES)));
    // What a graph makes of a distance may change at any scale, from a part of a unit to many pixels.
    let radii = (-2..=8).map(|power| 4f64.powi(power)).filter(|&radius| radius <= reach);
    for place in endless.iter().filter(|_| picture.is_none()) {
        boxes.extend(radii.clone().map(|radius| within(Some(place), radius, PROBES / 4)));
    }
    boxes
}

/// The places of the patterns that the outputs read, in the graph's own coordinates.
fn places(scene: &Scene) -> Vec<ProbeSite> {
    let mut found: Vec<Vec<ProbeSite>> = Vec::new();
    for (id, entry) in scene.graph.entries.iter().enumerate() {
        found.push(match &entry.op {
            Op::Pattern(pattern) => ProbeSite::of(pattern).into_iter().collect(),
            Op::Image(image) => {
                let [x, y] = image.extent(&scene.images[&id]).map(|it| Some(Range::new(0.0, it)));
                vec![ProbeSite { sides: [x, y, None, None], is_endless: false }]
            }
            Op::Transform(source, by) => found[*source].iter().map(|it| it.moved(by)).collect(),
            Op::Scatter(scatter) => {
                let inputs = scatter.density.into_iter().chain([scatter.background]);
                merged(inputs.flat_map(|input| &found[input]))
            }
            // The noise that stands in for a surface node comes after it, and has no place.
            op => merged(op.inputs().into_iter().filter_map(|input| found.get(input)).flatten()),
        });
    }
    merged(scene.outputs.iter().flat_map(|&output| &found[output]))
}

fn merged<'a>(places: impl Iterator<Item = &'a ProbeSite>) -> Vec<ProbeSite> {
    let mut all: Vec<ProbeSite> = Vec::new();
    for place in places {
        let is_known = all.contains(place);
        let is_full = all.len() >= MOST_PLACES;
        match all.iter_mut().rfind(|it| it.is_endless == place.is_endless) {
            _ if is_known => {}
            Some(last) if is_full => {
                for (side, other) in last.sides.iter_mut().zip(place.sides) {
                    *side = side.iter().copied().chain(other).reduce(Range::union);
                }
            }
            _ => all.push(*place),
        }
    }
    all
}

impl ProbeSite {
    fn of(pattern: &Pattern) -> Option<Self> {
        let place = |is_endless: bool, side: &dyn Fn(usize) -> Option<Range>| {
            Some(Self { sides: std::array::from_fn(side), is_endless })
        };
        match *pattern {
            Pattern::Coordinate(along) => {
                place(true, &|axis| (axis == along).then_some(Range::point(0.0)))
            }
            Pattern::Distance(point) => place(true, &|axis| Some(Range::point(point[axis]))),
            Pattern::Linear { from, to } => place(false, &|axis| {
                // As far again on either side, where it is level.
                let ends = [2.0 * from[axis] - to[axis], 2.0 * to[axis] - from[axis]];
                (from[axis] != to[axis]).then(|| Range::around(ends))
            }),
            Pattern::Radial { center, radius } => {
                place(false, &|axis| Some(Range::new(center[axis] - radius, center[axis] + radius)))
            }
            Pattern::Checkerboard(_)
            | Pattern::Stripes(_)
            | Pattern::Bricks(_)
            | Pattern::Tiles(_) => None,
        }
    }

    /// Where it lies once it is the source of a transform.
    fn moved(mut self, transform: &Transform) -> Self {
        let sides = &mut self.sides;
        match *transform {
            Transform::Translate(by) => {
                (0..4).for_each(|a| sides[a] = sides[a].map(|it| it.map(|end| end + by[a])));
            }
            Transform::Scale(by) => {
                (0..4).for_each(|a| sides[a] = sides[a].map(|it| it.scaled(by[a])));
            }
            Transform::Rotate { axes: [a, b], sin, cos } if sides[a].or(sides[b]).is_some() => {
                let [u, v] = [a, b].map(|axis| sides[axis].unwrap_or(Range::point(0.0)));
                sides[a] = Some(u.scaled(cos).plus(v.scaled(-sin)));
                sides[b] = Some(u.scaled(sin).plus(v.scaled(cos)));
            }
            Transform::DropDimension(axis) => {
                sides[axis..].rotate_right(1);
                sides[axis] = None;
            }
            Transform::Rotate { .. } | Transform::AddDimension(_) | Transform::SeedOffset(_) => {}
        }
        self
    }
}
