//! What is doubtful about a noise, and about a region of it, with no rendering.

use super::Program;
use crate::graph::basis::{Basis, LatticeKind};
use crate::graph::pattern::Pattern;
use crate::graph::transform::Transform;
use crate::graph::{Entry, Op};
use crate::range::Range;
use crate::region::{Projection, Region};
use crate::warning::Warning;

impl Program {
    /// What a user should know before taking raw values, at points or in a shader. For a region,
    /// see [`Picture::warnings`](crate::Picture::warnings).
    pub fn warnings(&self) -> Vec<Warning> {
        let known = self.recipe().warnings.iter().chain(&self.0.plans.main.warnings);
        // Where z is time, only the speed is rounded, and its meaning says so.
        let is_of_time = |it: &Warning| {
            matches!(it, Warning::Rounded { axis: 'z', .. }) && self.recipe().slice_step.is_some()
        };
        known.filter(|it| !is_of_time(it)).cloned().chain(self.unused_seed()).collect()
    }

    /// What a user should also know if a GPU or an exported shader computes it.
    pub fn shader_warnings(&self) -> Vec<Warning> {
        self.0.plans.main.shader_warnings.clone()
    }

    /// What a user should know before rendering `region`: rounded frequencies, aliasing and the like.
    pub(crate) fn warnings_over(&self, region: &Region) -> Vec<Warning> {
        let on_plane = self.between_planes(region).map(|origin| Warning::LatticePlane { origin });
        let mut warnings = self.warnings();
        warnings.extend([self.aliased(region), self.flat(region), on_plane].into_iter().flatten());
        if let Some(ground) = self.surface_source() {
            let mut more = ground.warnings_over(region);
            more.retain(|warning| !warnings.contains(warning));
            warnings.extend(more);
        }
        warnings
    }

    /// A node's own seed that it ignores, or a seed for the whole graph that all its nodes ignore.
    fn unused_seed(&self) -> Option<Warning> {
        let entries = &self.scene().graph.entries;
        let bases = entries.iter().filter_map(|entry| match &entry.op {
            Op::Basis(node) => Some((&entry.label, node)),
            _ => None,
        });
        let (fixed, seeded): (Vec<_>, Vec<_>) = bases
            .partition(|it| matches!(it.1.lattice, LatticeKind::Classic | LatticeKind::Given(_)));
        let is_offset = |op: &Op| matches!(op, Op::Transform(_, Transform::SeedOffset(1..)));
        let has_seed = self.scene().seed != 0 || entries.iter().any(|entry| is_offset(&entry.op));
        let is_seeded = |entry: &Entry| {
            matches!(
                entry.op,
                Op::Pattern(Pattern::Bricks(_) | Pattern::Tiles(_)) | Op::Lite(_) | Op::Scatter(_)
            )
        };
        let is_ignored = has_seed && seeded.is_empty() && !entries.iter().any(is_seeded);
        let ignoring = fixed.iter().find(|it| it.1.seed != 0 || is_ignored)?;
        Some(Warning::UnusedSeed { node: ignoring.0.clone() })
    }

    fn aliased(&self, region: &Region) -> Option<Warning> {
        let aliases = |op: &Op| match op {
            // White noise looks the same at any pixel size.
            Op::Basis(node) => !matches!(node.basis, Basis::White(_)),
            other => matches!(other, Op::Lite(_)),
        };
        let cells = self.frequency() * region.spacing();
        (cells > 0.500001 && self.scene().graph.entries.iter().any(|entry| aliases(&entry.op)))
            .then_some(Warning::Aliased { pixels: 1.0 / cells })
    }

    /// The coarsest noise may be a mask over finer ones, so some samples have the last word.
    fn flat(&self, region: &Region) -> Option<Warning> {
        const PROBES: u32 = 61;
        let size = region.size();
        let cells = self.frequency() * region.spacing() * f64::from(*size.iter().max()?);
        // A roughness or a colour may well be the same everywhere.
        let is_ground = self.mapped().is_none_or(|mapped| mapped.shows_ground);
        if !is_ground || cells > 0.2 || size[0] * size[1].min(4) < 4 {
            return None;
        }
        let probe = |number: u32| {
            let index = [0, 1, 2].map(|a| size[a] * (number * [1, 23, 37][a] % PROBES) / PROBES);
            self.sample(&region.position(index)[..self.dimensions()]).ok().map(f64::from)
        };
        let spread = Range::around((0..PROBES).filter_map(probe)).width();
        let counts_per_picture =
            region.projection() == Projection::Plane && region.placement().1.is_none();
        // With a step of its own, a picture may well be one small chunk of a world.
        let least = if counts_per_picture { 0.25 } else { 0.01 } * self.estimated().width();
        (spread < least).then_some(Warning::Flat { cells, counts_per_picture })
    }
}
