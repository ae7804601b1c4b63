//! Groups the maps of a set, so that one sweep computes those that can share work.

use std::sync::Arc;

use super::prepare::PictureJob;
use super::{BackendChoice, Picture};
use crate::post::NormalsFrom;

/// The most channels in one sweep. A row of the widest picture then has 64 MiB of them.
const MAX_CHANNELS: usize = 16;
/// The most work for a sample of one sweep. A driver takes longer for one huge kernel than for its parts.
const MAX_COST: f64 = 1000.0;

impl Picture {
    /// Sorts the maps of one ground into sweeps. Each is the picture to sweep, and the indices of
    /// the maps that it gives.
    pub(crate) fn sweeps(maps: &[&Self]) -> Vec<(Self, Vec<usize>)> {
        let (joining, mut alone): (Vec<usize>, Vec<usize>) =
            (0..maps.len()).partition(|&index| maps[index].can_join());
        let mut sweeps = Vec::new();
        let mut rest = &joining[..];
        while !rest.is_empty() {
            let channels = rest.iter().scan(0, |sum, &index| {
                let map = maps[index];
                *sum += if map.post().needs_slopes() { 3 } else { map.subject().channels() };
                Some(*sum)
            });
            let count = channels.take_while(|&sum| sum <= MAX_CHANNELS).count();
            let group = rest.split_off(..count).unwrap_or_default();
            match Self::joint(&group.iter().map(|&index| maps[index]).collect::<Vec<_>>()) {
                Some(joint) => sweeps.push((joint, group.to_vec())),
                None => alone.extend(group),
            }
        }
        sweeps.extend(alone.into_iter().map(|index| (maps[index].clone(), vec![index])));
        sweeps
    }

    /// Whether it is a map that a sweep with others can compute. Slopes can only be those of the ground's
    /// pixels, as the graph for gradients has fewer fine octaves. An eroded ground is stored already. The reference shares
    /// no work, so that it can check what does.
    fn can_join(&self) -> bool {
        let Some(mapped) = self.program().and_then(|program| program.mapped()) else {
            return false;
        };
        let is_stored = mapped.shows_ground && !self.post().erosion.is_empty();
        let is_reference = matches!(self.renderer.choice, BackendChoice::Reference);
        let has_own_slopes = self
            .post()
            .slopes()
            .is_some_and(|it| it != NormalsFrom::Pixels || !mapped.shows_ground);
        !(is_stored || is_reference || has_own_slopes)
    }

    /// The picture whose channels are the raw values of several maps in turn. It is `None` if together
    /// they pass a limit that each of them keeps alone.
    fn joint(maps: &[&Self]) -> Option<Self> {
        let [first, _, ..] = maps else { return None };
        let (program, region) = first.subject().noise()?;
        let ground = program.ground();
        let named = |map: &&Self| ground.recipe().map_named(&map.program()?.mapped()?.name).ok();
        let maps: Vec<_> = maps.iter().map(named).collect::<Option<_>>()?;
        let joint = ground.joint(&maps).ok().filter(|joint| joint.cost() <= MAX_COST)?;
        let job = PictureJob::of_program(joint, region, Some(Arc::clone(first.ground()))).ok()?;
        Self::new(&first.renderer, job).ok()
    }
}
