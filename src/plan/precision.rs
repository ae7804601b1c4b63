//! How far from the origin a leaf stays precise, and how far a warp may displace it.

use super::frame::Frame;
use super::lower::{Lowering, lower};
use super::{AffineMap, Kernel, Leaf, Offsets, Plan, Reg, View};
use crate::error::{Result, brief, refuse};
use crate::graph::basis::Geometry;
use crate::graph::math::Math;
use crate::graph::{Id, Scene};
use crate::range::{LOOSE, Range};
use crate::region::MAX_COORDINATE;

/// Where a cell index stops being a signed 32-bit number, with room for offsets.
pub(super) const MAX_SIGNED: f64 = 2e9;
/// From here on, f64 keeps only 12 bits of a position's fraction.
const MAX_CELLS: f64 = (1u64 << 40) as f64;
/// From here on, f32 keeps only 9 bits of a displacement's fraction.
const MAX_DISPLACEMENT: f64 = (1 << 14) as f64;
/// The most cells in a sphere's radius. A shader's directions are good to about 2^-38.
const MAX_RADIUS: f64 = 1e7;
/// An octave with less than this share of a fractal cannot spoil it, however imprecise.
const FAINT: f64 = 1.0 / (1 << 14) as f64;

impl Lowering<'_> {
    /// Notes that a frame is displaced by a node's register, whose bounds may say little of its values.
    pub(super) fn allow_for(&mut self, frame: &mut Frame, id: Id, reg: Reg) {
        let entry = &self.scene.graph.entries[id];
        // Inside a scatter's shape, a coordinate has bounds like any other value.
        let reads_position = entry.reads_position && frame.instance.is_none();
        frame.may_overflow |= reads_position || entry.may_have_pole;
        frame.is_loose |= entry.may_have_pole && self.ranges[reg].magnitude() >= LOOSE;
        if reads_position && self.place.is_none() {
            // It is checked for each region instead, from a radius that `Plan::new` then widens.
            frame.is_loose = true;
            self.plan.displacement_radius = Some(0.0);
        }
    }

    /// An offset in cells, cut to the room that [`MAX_SIGNED`] leaves. No image is as wide.
    pub(super) fn short_of_overflow(&mut self, offset: (Reg, f64)) -> (Reg, f64) {
        let room = 2f64.powi(31) - MAX_SIGNED - 1e3;
        let cells = self.sum(0.0, vec![offset]);
        let [least, most] = [-room, room].map(|limit| self.sum(limit, Vec::new()));
        let cells = self.math(Math::Max, vec![cells, least]);
        (self.math(Math::Min, vec![cells, most]), 1.0)
    }

    /// The bounds of a frame's coordinate, if the place of the samples is known.
    pub(super) fn bounds_in_place(&self, frame: &Frame, axis: usize) -> Option<Range> {
        let offset = frame.offset[axis].map(|(reg, times)| self.ranges[reg].scaled(times));
        Some(offset.into_iter().fold(frame.map.over(self.place?, axis), Range::plus))
    }

    /// Checks that a leaf's position is precise enough for its share, and notes how far out it stays so.
    pub(super) fn check_leaf(&mut self, id: Id, leaf: &Leaf, frame: &Frame) -> Result<()> {
        let share = frame.share;
        let absolute = matches!(leaf.kernel, Kernel::Coordinate | Kernel::Length);
        let entries = leaf.map.linear.iter().flatten().chain(&leaf.map.constant);
        if !entries
            .chain(leaf.offset.iter().flatten().map(|(_, times)| times))
            .all(|n| n.abs() < 1e30)
        {
            refuse!(
                "{} has a frequency above 1e30: lower the lacunarity or octaves",
                self.label(id)
            );
        }
        if absolute {
            self.check_displacement(id, leaf, frame, MAX_SIGNED)?;
        } else {
            let frequency =
                leaf.map.linear.iter().flatten().fold(0.0, |most, it| it.abs().max(most));
            let finest = if frame.instance.is_some() { f64::INFINITY } else { frequency };
            self.plan.finest = self.plan.finest.max(finest);
            if share > FAINT {
                self.check_radius(id, frequency, share)?;
                self.check_displacement(id, leaf, frame, MAX_DISPLACEMENT / share)?;
            }
        }
        if absolute || leaf.cells.tiles() {
            // The kinds of simplex noise wrap in halves of a repeat.
            let (mut map, limit) = match leaf.geometry() {
                Some(Geometry::Simplex) => (unskewed(leaf), MAX_SIGNED / 2.0),
                Some(Geometry::Centered) => (leaf.map, MAX_SIGNED / 2.0),
                _ => (leaf.map, MAX_SIGNED),
            };
            // Only the axes that wrap, or that are read as numbers, must stay signed.
            for axis in (0..4).filter(|&axis| !absolute && leaf.cells.period[axis] == 0) {
                map.linear[axis] = [0.0; 4];
                map.constant[axis] = 0.0;
            }
            self.plan.reaches.push((map, limit));
        }
        if share > FAINT {
            self.plan.reaches.push((leaf.map, MAX_CELLS / share));
        }
        Ok(())
    }

    /// Checks that a sphere's directions are fine enough for a leaf.
    fn check_radius(&self, id: Id, frequency: f64, share: f64) -> Result<()> {
        if self.plan.view.offsets == Some(Offsets::FromDirection) && frequency * share > MAX_RADIUS
        {
            refuse!(
                "{} has {} cells in a sphere's radius, and the most is {}: lower the frequency, gain \
                 or octaves",
                self.label(id),
                brief(frequency.round()),
                brief(MAX_RADIUS)
            );
        }
        Ok(())
    }

    /// Checks that a leaf's `f32` offsets are at most this many cells.
    fn check_displacement(&self, id: Id, leaf: &Leaf, frame: &Frame, most: f64) -> Result<()> {
        for &(reg, times) in leaf.offset.iter().flatten() {
            let sizes = self.ranges[reg].scaled(times).abs();
            let cells = if frame.is_loose { sizes.low } else { sizes.high };
            if cells > most {
                refuse!(
                    "{} is displaced by up to {} cells, too far for 32-bit floats: lower the warp, \
                     frequency, gain or octaves",
                    self.label(id),
                    brief(cells.round())
                );
            }
        }
        Ok(())
    }
}

/// The map of a tiled simplex leaf, in repeats along the world's axes.
fn unskewed(leaf: &Leaf) -> AffineMap {
    let repeats = |[u, v, w, _]: [f64; 4]| match leaf.dimensions {
        2 => [u - v / 2.0, v / 2.0, 0.0, 0.0],
        _ => [v + w - u, u + w - v, u + v - w, 0.0].map(|halves| halves / 2.0),
    };
    let columns: [[f64; 4]; 4] =
        std::array::from_fn(|a| repeats(leaf.map.linear.map(|row| row[a])));
    let linear = std::array::from_fn(|k| columns.map(|column| column[k]));
    AffineMap { linear, constant: repeats(leaf.map.constant), aligned: false, ..leaf.map }
}

/// A coordinate up to which every displacement that reads the position is precise, or -1.
pub(super) fn displacement_radius(scene: &Scene) -> f64 {
    let radii = std::iter::successors(Some(2.0), |radius| Some(radius * 16.0));
    let is_precise = |&radius: &f64| {
        lower(scene, View::default(), Some([Range::new(-radius, radius); 4])).is_ok()
    };
    radii
        .take_while(|&radius| radius < MAX_COORDINATE)
        .take_while(is_precise)
        .last()
        .unwrap_or(-1.0)
}

impl Plan {
    /// The largest coordinate up to which [`Self::check_reach`] passes anywhere.
    pub fn safe_radius(&self) -> f64 {
        let furthest = self.displacement_radius.unwrap_or(MAX_COORDINATE);
        self.reaches.iter().map(|(map, limit)| map.radius_within(*limit)).fold(furthest, f64::min)
    }

    /// Checks that the box from `corner` to `corner + extent` can be computed precisely.
    pub fn check_reach(&self, scene: &Scene, corner: [f64; 4], extent: [f64; 4]) -> Result<()> {
        let corner = self.wrapped(corner);
        let sides = std::array::from_fn(|a| Range::new(corner[a], corner[a] + extent[a]));
        for (map, limit) in &self.reaches {
            for axis in 0..4 {
                let cells = map.over(sides, axis).magnitude();
                if cells > *limit {
                    let [cells, limit] =
                        [cells, *limit].map(|n| brief(f64::from(n as f32).round()));
                    refuse!(
                        OutOfReach: "the position is {cells} cells from the origin, and this noise is only precise \
                         up to {limit}: move the origin, or lower the frequency or octaves"
                    );
                }
            }
        }
        let is_near = |radius: f64| sides.iter().all(|side| side.magnitude() <= radius);
        if self.displacement_radius.is_none_or(is_near) {
            return Ok(());
        }
        // The displacements are bounded at each corner of the box alone. Over the whole box, the bounds
        // of `x - floor(x)` would be as wide as the box. Bit a of `ends` picks the far end of axis a.
        let is_new = |ends: &usize| (0..4).all(|a| ends >> a & 1 == 0 || extent[a] != 0.0);
        (0..16).filter(is_new).try_for_each(|ends| {
            let at = |a: usize| Range::point(corner[a] + extent[a] * (ends >> a & 1) as f64);
            lower(scene, View::default(), Some(std::array::from_fn(at))).map(drop)
        })
    }
}
