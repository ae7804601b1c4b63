//! What each layer keeps between one slab of a brick and the next, so that it measures its axes once
//! and blends each plane of the lattice once.

use bytemuck::Zeroable;

use super::Layer;
use super::axis::AxisSamples;
use super::planes::PointTable;
use crate::cpu::block::WIDTH;
use crate::cpu::lanes::MOST;

/// The most layers that keep anything. Any others start again for each slab.
const KEPT: usize = 48;
/// The floats that one layer's planes take at most: four planes of four lattice rows to a sample's.
const LARGEST: usize = 16 * WIDTH * WIDTH;

pub(in crate::cpu) struct Tables {
    /// The planes of a layer that keeps nothing, and then those of the others.
    floats: Vec<f32>,
    /// The last is for a layer that keeps nothing.
    layers: Box<[LayerState; KEPT + 1]>,
    points: PointTable,
    /// The layers and the floats that this brick has taken.
    kept: usize,
    taken: usize,
    /// The layer that is likely to be asked for next.
    next: usize,
}

/// One layer on its way through a brick's slices.
#[derive(Zeroable)]
pub(super) struct LayerState {
    pub axes: [AxisSamples; 3],
    /// The span along z that the last slice was in.
    pub span: usize,
    /// For each plane that it holds, 1 more than its z, or else 0.
    pub held: [u64; 4],
    /// The address of its leaf, its scale and its orders.
    owner: (usize, f32, [u8; 3]),
    /// Where its planes start among the floats, and their length.
    place: [usize; 2],
}

impl Default for Tables {
    fn default() -> Self {
        let (floats, layers) = (vec![0.0; MOST + 3 * LARGEST], bytemuck::zeroed_box());
        Self { floats, layers, points: Zeroable::zeroed(), kept: 0, taken: LARGEST, next: 0 }
    }
}

impl Tables {
    /// Forgets what layers have kept.
    #[inline]
    pub fn start_brick(&mut self) {
        (self.kept, self.taken, self.next) = (0, LARGEST, 0);
    }

    /// A layer's state, its planes, and room for lattice points. If the layer is new, `measure` fills
    /// its axes and returns the floats that its planes need. It is kept only if it `will_return`.
    #[inline(always)]
    pub(super) fn of(
        &mut self,
        layer: &Layer,
        will_return: bool,
        measure: impl FnOnce(&mut [AxisSamples; 3]) -> usize,
    ) -> (&mut LayerState, &mut [f32], &mut PointTable) {
        let owner = (std::ptr::from_ref(layer.leaf).addr(), layer.scale, layer.orders);
        let mut in_turn = (self.next..self.kept).chain(0..self.next.min(self.kept));
        let index = match in_turn.find(|&index| self.layers[index].owner == owner) {
            Some(index) => index,
            None => {
                let index = if will_return { self.kept } else { KEPT };
                let state = &mut self.layers[index];
                let length = measure(&mut state.axes);
                (state.span, state.held, state.owner, state.place) =
                    (0, [0; 4], owner, [0, length]);
                if index < KEPT && MOST + self.taken + length <= self.floats.len() {
                    state.place[0] = self.taken;
                    self.taken += length;
                    self.kept += 1;
                }
                index
            }
        };
        self.next = index + 1;
        let state = &mut self.layers[index];
        let misalignment = self.floats.as_ptr().align_offset(4 * MOST).min(MOST);
        let planes = &mut self.floats[misalignment + state.place[0]..][..state.place[1]];
        (state, planes, &mut self.points)
    }
}
