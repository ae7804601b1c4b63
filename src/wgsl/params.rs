//! The content of a kernel's `params`. It is made once, and only a few rows change with the region.

use super::coordinates::{Coordinates, Domain, Rule};
use super::numbers::Provenance;
use crate::plan::Plan;

/// The rows in a uniform buffer that every device allows.
pub(crate) const UNIFORM_ROWS: usize = 1024;

#[derive(Clone, Default)]
pub(crate) struct Params {
    pub(super) rows: Vec<[u32; 4]>,
    /// The rows that depend on where the samples are, each run by its first.
    pub(super) rules: Vec<(usize, Rule)>,
    /// Where in the plan each word came from, by its index.
    pub(super) origins: Vec<(usize, Provenance)>,
}

impl Params {
    /// Whether they fit a uniform. If not, the kernel reads them from a storage buffer.
    pub fn is_uniform(&self) -> bool {
        self.rows.len() <= UNIFORM_ROWS
    }

    /// The rows for any domain of the kind that the kernel was written for.
    pub fn over(&self, plan: &Plan, domain: Domain) -> Vec<[u32; 4]> {
        let coordinates = Coordinates::new(plan, domain);
        let mut rows = self.rows.clone();
        for &(mut next, ref rule) in &self.rules {
            rule.rows(coordinates, |row| {
                rows[next] = row;
                next += 1;
            });
        }
        rows
    }
}
