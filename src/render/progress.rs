//! Progress reports, and the cancellation that a watcher can ask for.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Error, Result};

/// The caller's callback for progress.
pub(super) type Watcher = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// How far one stage of the work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done.
    pub stage: Stage,
    /// The samples so far; in erosion, the cell updates.
    pub done: u64,
    /// What `done` will reach.
    pub total: u64,
}

/// A stage of the work on a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// A GPU's driver compiles a kernel, which takes minutes for a very large graph. It is reported
    /// once, as it starts.
    Compiling,
    /// A pass that finds a range, a sea level or statistics.
    Measuring,
    /// Erosion.
    Eroding,
    /// The search for lakes and rivers.
    Draining,
    /// The pass that makes the values or pixels.
    Rendering,
}

/// Counts the work of one stage, and reports it to the watcher.
pub(crate) struct Tally<'a> {
    watcher: Option<&'a Watcher>,
    stage: Stage,
    done: AtomicU64,
    total: u64,
}

impl<'a> Tally<'a> {
    /// Starts a stage, and reports that none of it is done.
    pub(super) fn start(watcher: Option<&'a Watcher>, stage: Stage, total: u64) -> Result<Self> {
        let tally = Self { watcher, stage, done: AtomicU64::new(0), total };
        tally.add(0).map(|()| tally)
    }

    /// Reports more finished work. It fails if the watcher cancels.
    pub fn add(&self, more: u64) -> Result<()> {
        let done = self.done.fetch_add(more, Ordering::Relaxed) + more;
        let progress = Progress { stage: self.stage, done, total: self.total };
        match self.watcher.map(|watcher| watcher(progress)) {
            Some(ControlFlow::Break(())) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}
