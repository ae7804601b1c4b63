//! The range that a graph's values really use, from fixed probe points.
//!
//! Integer files are scaled by this, so every number here is part of the pictures.

use super::Program;
use super::probes::{self, CELLS, Probes};
use crate::cpu::{PointSlices, Simd, Task};
use crate::error::Result;
use crate::graph::math::Math;
use crate::graph::{Noise, Op, Scene};
use crate::plan::{Plan, Planes, View};
use crate::range::{LOOSE, Range};
use crate::reference;
use crate::region::Region;

/// The share of the width that is added at each end.
const MARGIN: f64 = 0.01;
/// A range is not centred on 0 if that would widen it by more than this share.
const LOPSIDED: f64 = 0.25;

/// The ranges of a map with surface nodes. Each of those takes all its likely values at random.
pub(super) fn over_ground(
    scene: &Scene,
    ground: &Program,
    picture: Option<&Region>,
) -> Result<Vec<Range>> {
    let mut guess = Scene { surfaces: Vec::new(), ..scene.clone() };
    let graph = &mut guess.graph;
    for (id, entry) in scene.graph.entries.iter().enumerate() {
        let Op::Surface(surface) = &entry.op else { continue };
        let likely = ground.surface_estimate(surface.quantity);
        let white = Noise::white().frequency(CELLS * ground.frequency());
        let white = white.seed(scene.surface_index(surface) as u32).amplitude(likely.width() / 2.0);
        let terms = graph.add_all(&[white, Noise::constant((likely.low + likely.high) / 2.0)])?;
        graph.entries[terms[0]].frequency = None;
        graph.entries[id].op = Op::Math(Math::Add, terms);
    }
    Ok(ranges(&guess, &Plan::new(&guess, View::default())?, picture))
}

/// The lowest and highest value of each channel at some probes.
fn extremes(scene: &Scene, plan: &Plan, probes: &Probes) -> Vec<Range> {
    let channels = scene.outputs.len();
    let points =
        (0..probes.count).flat_map(|it| probes.point(it).into_iter().take(scene.dimensions));
    let mut values = vec![0.0; probes.count as usize * channels];
    Task::new(plan, Planes::Values, Simd::best()).sample_in_parallel(
        PointSlices::Interleaved(&points.collect::<Vec<f64>>()),
        0.0,
        &mut values,
    );
    // The fast path only finds the extremes. The reference values them, which no processor's
    // rounding changes.
    let extremes = |channel: usize| {
        let value = |index: &u32| values[*index as usize * channels + channel];
        let order = |a: &u32, b: &u32| value(a).total_cmp(&value(b));
        let ends = [(0..probes.count).min_by(order), (0..probes.count).max_by(order)];
        let exact = |index: u32| reference::unrounded_value(scene, channel, probes.point(index));
        Range::around(ends.into_iter().flatten().map(exact))
    };
    (0..channels).map(extremes).collect()
}

/// `picture` is given if the values grow without end.
pub(super) fn ranges(scene: &Scene, plan: &Plan, picture: Option<&Region>) -> Vec<Range> {
    let boxes = probes::boxes(scene, plan.safe_radius().abs(), picture);
    let in_boxes: Vec<Vec<Range>> = boxes.iter().map(|it| extremes(scene, plan, it)).collect();
    let range = |channel: usize| {
        // So a picture comes back with the levels that it had.
        if let Op::Image(_) = scene.graph.entries[scene.outputs[channel]].op {
            return plan.bounds[channel];
        }
        let found = in_boxes.iter().map(|it| it[channel]).fold(Range::around([]), Range::union);
        let bounds = plan.bounds[channel];
        if found.width() <= 1e-6 * found.magnitude() {
            return if bounds.width() < LOOSE { bounds } else { found };
        }
        // What reaches as far under 0 as over it has 0 in the middle. Billow's bounds do, but its values
        // keep to one side, and it would only grow dark.
        let is_symmetric = bounds.width() < LOOSE
            && (bounds.low + bounds.high).abs() <= 1e-6 * bounds.width()
            && (found.low + found.high).abs() <= LOPSIDED * found.width();
        let found = if is_symmetric { found.union(found.scaled(-1.0)) } else { found };
        // Rounding outwards to two or three digits hides the last bits, and reads well.
        let per_unit = 10f64.powf(2.0 - found.width().log10().round());
        let low = ((found.low - MARGIN * found.width()) * per_unit).floor() / per_unit;
        let high = ((found.high + MARGIN * found.width()) * per_unit).ceil() / per_unit;
        Range::new(low, high).clamped(bounds.low, bounds.high)
    };
    (0..scene.outputs.len()).map(range).collect()
}
