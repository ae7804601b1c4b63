//! Which of a program's nodes take its time.

use super::Program;
use crate::cpu;
use crate::error::Result;
use crate::region::Region;

/// Each node's label and its estimated share of the time of a region on `cpu`, the costliest first.
pub fn costliest_nodes(program: &Program, region: &Region) -> Result<Vec<(String, f64)>> {
    let costs = cpu::costs::of_nodes(&*program.plan_over(region)?, region);
    let total: f64 = costs.values().sum();
    let entries = &program.scene().graph.entries;
    let mut shares: Vec<(String, f64)> =
        costs.into_iter().map(|(id, cost)| (entries[id].label.clone(), cost / total)).collect();
    shares.sort_by(|a, b| b.1.total_cmp(&a.1));
    Ok(shares)
}
