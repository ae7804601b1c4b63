//! The trait that every back end implements: `cpu`, `reference` and a GPU's `device`.
//!
//! `host` and `surfaces` hold what the first two share.

mod cpu;
#[cfg(feature = "_gpu")]
mod device;
mod host;
mod reference;
mod surfaces;

use std::pin::Pin;

use super::Tally;
use super::source::{Source, Store};
use super::sweep::Sweep;
use crate::error::Result;
use crate::plan::{Planes, View};
use crate::post::Erosion;
use crate::post::erosion::Land;
use crate::post::erosion::schedule::Eroded;
use crate::program::Program;
use crate::region::Window;
pub(super) use cpu::Cpu;
pub(super) use host::Threads;
pub(super) use reference::Reference;

/// Computes sweeps, erosion and points on one kind of hardware.
pub(super) trait Backend: NativeSync {
    /// Its name, with its adapter or its instruction set and threads.
    fn description(&self) -> String;

    /// Starts a sweep, whose bands are then taken from the queue.
    fn start<'a>(&'a self, sweep: Sweep<'a>) -> Result<Box<dyn BandQueue + 'a>>;

    /// Fills `out` with the planes at each point.
    fn sample<'a>(&'a self, batch: PointBatch<'a>, out: &'a mut [f32]) -> Reply<'a, ()>;

    /// Erodes a source. The results stay in this back end's memory.
    fn erode<'a>(&'a self, job: ErosionJob<'a>) -> Reply<'a, Eroded<Store>>;

    /// Checks that it has the resources to erode a raster of this size.
    fn check_erosion(&self, _size: [u32; 2], _has_rivers: bool) -> Result<()> {
        Ok(())
    }

    /// Whether it computes noise in shaders.
    fn runs_shaders(&self) -> bool {
        false
    }

    /// Whether a driver will have to compile a kernel for this source.
    fn will_compile(&self, _source: &Source) -> Result<bool> {
        Ok(false)
    }
}

/// A sweep in progress. Bands are read in the order of their submission, with at most two in flight.
pub(super) trait BandQueue: NativeSend {
    /// The most samples in a band of rows that have this width.
    fn band_size(&self, width: u32) -> u64;

    /// Starts work on a band. A back end on the host leaves all the work to [`Self::read`].
    fn submit(&mut self, _band: Window) -> Reply<'_, ()> {
        Reply::Now(Ok(()))
    }

    /// Waits until the oldest band can be read.
    fn wait(&mut self) -> Reply<'_, ()> {
        Reply::Now(Ok(()))
    }

    /// Passes the bytes of the oldest band to `sink`.
    fn read(&mut self, band: Window, sink: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>;
}

/// Points at which a program is wanted.
#[derive(Clone, Copy)]
pub(super) struct PointBatch<'a> {
    pub program: &'a Program,
    pub view: View,
    pub planes: Planes,
    /// Layout: `[point][axis]`. They have not been checked against the program's reach.
    pub coordinates: &'a [f64],
}

/// The erosion of one source.
pub(super) struct ErosionJob<'a> {
    pub source: &'a Source,
    /// The first erosion, and those that follow it.
    pub erosions: (&'a Erosion, &'a [Erosion]),
    pub land: &'a Land,
    pub tally: &'a Tally<'a>,
}

/// A back end's result. One that is ready needs no allocation.
pub(super) enum Reply<'a, T> {
    Now(Result<T>),
    Later(Pin<Box<dyn ReplyFuture<T> + 'a>>),
}

impl<'a, T> Reply<'a, T> {
    fn later(future: impl ReplyFuture<T> + 'a) -> Self {
        Self::Later(Box::pin(future))
    }

    /// The result, once it is ready.
    pub async fn get(self) -> Result<T> {
        match self {
            Self::Now(result) => result,
            Self::Later(future) => future.await,
        }
    }
}

pub(super) trait ReplyFuture<T>: Future<Output = Result<T>> + NativeSend {}
impl<T, F: Future<Output = Result<T>> + NativeSend> ReplyFuture<T> for F {}

// Futures are `Send` everywhere but in a browser, where wgpu's types are not.
cfg_select! {
    target_family = "wasm" => {
        pub(super) trait NativeSend {}
        impl<T> NativeSend for T {}
        pub(super) trait NativeSync {}
        impl<T> NativeSync for T {}
    }
    _ => {
        use {Send as NativeSend, Sync as NativeSync};
    }
}
