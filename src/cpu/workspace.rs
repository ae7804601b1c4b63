//! The room that a thread's kernels work in. It is made once, so that a chunk allocates nothing.

use std::cell::RefCell;

use bytemuck::Zeroable;

use super::block::WIDTH;
use super::grid::separable::Tables;
use super::grid::worley::Features;
use super::kept::KeptWords;
use super::lanes::MOST;
use super::locate::Ruler;
use super::sampler::Sides;

/// Nothing in it means anything from one kernel to the next.
pub(super) struct Workspace {
    pub separable: Tables,
    /// Samples that cannot go straight to the caller's buffer.
    pub aside: Vec<f32>,
    pub features: Box<Features>,
    pub kept: Box<KeptWords>,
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
            kept: bytemuck::zeroed_box(),
            rulers: Zeroable::zeroed(),
            sides: Zeroable::zeroed(),
        })
    }
}

/// Lends `work` this thread's workspace, and at least `count` floats that start at a cache line.
/// Those are always enough for a slice of the largest brick.
#[inline]
pub(super) fn with_workspace<T>(
    count: usize,
    work: impl FnOnce(&mut Workspace, &mut [f32]) -> T,
) -> T {
    thread_local! {
        static ROOM: RefCell<(Box<Workspace>, Vec<f32>)> = RefCell::new((Workspace::new(), Vec::new()));
    }
    let count = count.max(WIDTH * WIDTH);
    ROOM.with_borrow_mut(|(workspace, floats)| {
        if floats.len() < count + MOST {
            *floats = vec![0.0; count + MOST];
        }
        let misalignment = floats.as_ptr().align_offset(4 * MOST).min(MOST);
        work(workspace, &mut floats[misalignment..][..count])
    })
}
