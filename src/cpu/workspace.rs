//! The room that a thread's kernels work in. It is made once, so that a chunk allocates nothing.

use std::cell::RefCell;

use bytemuck::Zeroable;

use super::block::Line;
use super::grid::separable::Tables;
use super::grid::worley::Features;
use super::locate::Ruler;
use super::sampler::Sides;

/// Nothing in it means anything from one kernel to the next.
pub(super) struct Workspace {
    pub separable: Tables,
    /// Samples that cannot go straight to the caller's buffer.
    pub aside: Vec<f32>,
    pub features: Box<Features>,
    pub rulers: [Ruler; 4],
    pub sides: [Sides; 4],
}

impl Workspace {
    #[cold]
    fn new() -> Box<Self> {
        Box::new(Self {
            separable: Tables::default(),
            aside: Vec::new(),
            features: bytemuck::zeroed_box(),
            rulers: Zeroable::zeroed(),
            sides: Zeroable::zeroed(),
        })
    }
}

/// Lends `work` this thread's workspace, and its lines for registers.
#[inline]
pub(super) fn with_workspace<T>(work: impl FnOnce(&mut Workspace, &mut Vec<Line>) -> T) -> T {
    thread_local! {
        static ROOM: RefCell<(Box<Workspace>, Vec<Line>)> = RefCell::new((Workspace::new(), Vec::new()));
    }
    ROOM.with_borrow_mut(|(workspace, lines)| work(workspace, lines))
}
