//! The instructions that read positions: leaves, and gullies.

use super::Machine;
use crate::cpu::basis::worley::near::{self, KeptPoints, Near};
use crate::cpu::basis::{self, CpuBasis, Jet, simplex};
use crate::cpu::block::{Block, BlockDomain, Target, each_vector};
use crate::cpu::grid::separable::{self, Brick, Canvas, Layer, Paint};
use crate::cpu::gullies::{self, Cut, Pivots};
use crate::cpu::lanes::{F, Lanes};
use crate::cpu::lattice::{LatticeLanes, Position};
use crate::cpu::locate::Locator;
use crate::cpu::real::Real;
use crate::cpu::registers::{Inputs, Registers};
use crate::cpu::sampler::BlockSampler;
use crate::cpu::select::{FastPath, fast_path};
use crate::cpu::workspace::Workspace;
use crate::cpu::{coherent, coordinate, grid};
use crate::graph::basis::Basis;
use crate::plan::optimise::Instruction;
use crate::plan::{Gullies, Kernel, Leaf, Part, Parts};
use crate::region::Window;

/// The cells that a leaf's position moves along each lattice axis, for each axis of the gradient.
type Rates<const G: usize> = [[f32; 4]; G];

impl<L: Lanes, const G: usize> Machine<'_, L, G> {
    /// Writes the first leaf's results, and adds those of the others.
    pub(super) fn leaves(&mut self, instruction: &Instruction, leaves: &[Leaf]) {
        let is_grid = matches!(self.slab.block.domain, BlockDomain::Grid { .. });
        for (index, leaf) in leaves.iter().enumerate() {
            let add = index > 0;
            let has_slopes = G > 0 || leaf.outputs() > 1;
            if is_grid && separable::suits(leaf, has_slopes) {
                self.separable(instruction, leaf, add);
                continue;
            }
            let is_coordinate = leaves.len() == 1 && coordinate::suits(leaf);
            for slice in self.slab.blocks() {
                if !has_slopes && !is_coordinate && self.grid_values(instruction, leaf, slice, add)
                {
                    continue;
                }
                match fast_path(leaf) {
                    // Scattered F1 has a kernel of its own.
                    Some(FastPath::Worley(_)) if !has_slopes && !is_grid => {}
                    _ if near::suits(leaf) => {
                        self.worley(instruction, std::slice::from_ref(leaf), slice, add);
                        continue;
                    }
                    _ => {}
                }
                if has_slopes {
                    self.jets(instruction, leaf, slice, add);
                }
                if is_coordinate || !has_slopes {
                    self.values(instruction, leaf, slice, (add, is_coordinate));
                }
            }
        }
    }

    /// How a leaf moves with the graph's own axes, if the gradient is along those.
    fn rates(&self, instruction: &Instruction, leaf: &Leaf) -> Rates<G> {
        let order = instruction.axes.order();
        std::array::from_fn(|axis| {
            let column = order.iter().position(|&it| it == axis).unwrap_or(axis);
            leaf.map.linear.map(|row| (row[column] * f64::from(self.along_axes)) as f32)
        })
    }

    /// Paints each plane that is read. A derivative of such noise is a sum of the same kind.
    fn separable(&mut self, instruction: &Instruction, leaf: &Leaf, add: bool) {
        let slab = self.slab;
        let BlockDomain::Grid { grid, anchor } = &slab.block.domain else { return };
        let size = [slab.pitch, slab.block.rows, slab.depth].map(|side| side as u32);
        let brick = Brick { grid, window: Window::new(*anchor, size) };
        let rates = self.rates(instruction, leaf);
        for output in (0..leaf.outputs()).filter(|output| instruction.used >> output & 1 == 1) {
            for plane in 0..=G {
                let mut layer = Layer::new(leaf, leaf.scale as f32);
                let part = leaf.part(output);
                part.axes().for_each(|axis| layer.orders[axis] += 1);
                if plane > 0 {
                    let axis = (0..leaf.dimensions).find(|&axis| rates[plane - 1][axis] != 0.0);
                    // A plan that has curvatures has no gradient.
                    let Some(axis) = axis.filter(|_| !matches!(part, Part::Curvature(..))) else {
                        if !add {
                            self.fill_plane(instruction.out + output, plane, 0.0);
                        }
                        continue;
                    };
                    layer.orders[axis] += 1;
                    layer.scale *= rates[plane - 1][axis];
                }
                let mut canvas = Canvas {
                    values: self.registers.plane(instruction.out + output, plane),
                    pitch: [slab.pitch, slab.pitch * slab.block.rows],
                    left: 0,
                    width: slab.pitch,
                    ahead: 0,
                    paint: if add { Paint::Add } else { Paint::Set(f32::MAX) },
                };
                let tables = &mut self.workspace.separable;
                separable::fill(
                    self.lanes,
                    layer,
                    &brick,
                    slab.slices.clone(),
                    &mut canvas,
                    tables,
                );
            }
        }
    }

    /// Writes or adds a leaf's value over one slice if a grid kernel suits it, and says whether one did.
    fn grid_values(
        &mut self,
        instruction: &Instruction,
        leaf: &Leaf,
        (block, skipped): (Block, usize),
        add: bool,
    ) -> bool {
        let floats = &mut self.registers.plane(instruction.out, 0)[skipped..];
        let mut target = Target { floats, pitch: self.slab.pitch, scale: leaf.scale as f32, add };
        grid::fill(self.lanes, leaf, &block, &mut target, self.workspace)
    }

    /// Writes a leaf's value over one slice, or adds it.
    fn values(
        &mut self,
        instruction: &Instruction,
        leaf: &Leaf,
        (block, skipped): (Block, usize),
        (add, is_coordinate): (bool, bool),
    ) {
        let (lanes, pitch, workspace) = (self.lanes, self.slab.pitch, &mut *self.workspace);
        let (inputs, results) = self.registers.split(instruction, skipped, pitch);
        let target = Target { floats: results.floats, pitch, scale: leaf.scale as f32, add };
        if is_coordinate {
            return coordinate::fill(lanes, leaf, &block, target);
        }
        let sampler = BlockSampler { lanes, leaf, block: &block, inputs, target, workspace };
        match sampler.coherent_path() {
            Some(path) => coherent::fill(sampler, path),
            None => basis::values(lanes, leaf, sampler),
        }
    }

    /// Writes a leaf's value with its gradient, or its several outputs, over one slice.
    fn jets(&mut self, instruction: &Instruction, leaf: &Leaf, slice: (Block, usize), add: bool) {
        let lanes = self.lanes;
        // Normal maps spend most of their time on 2D Perlin noise, so it is inlined into a loop of its own.
        if const { G == 2 }
            && let Kernel::Basis(Basis::Perlin(perlin)) = &leaf.kernel
            && (leaf.dimensions, leaf.parts) == (2, Parts::Value)
        {
            return self.each_position::<2>(
                (instruction, leaf, slice, add),
                #[inline(always)]
                |at, results, _| {
                    let jet = perlin.jet(LatticeLanes::new(lanes, leaf).of_dimensions(2), at, 1);
                    results.put(jet.value, jet.slope, leaf.scale as f32);
                },
            );
        }
        let order = usize::from(G > 0) + leaf.parts.order();
        self.each_position::<0>(
            (instruction, leaf, slice, add),
            #[inline(always)]
            |at, results, _| results.put_outputs(leaf, &basis::jet(lanes, leaf, at, order)),
        );
    }

    /// Writes the outputs of Worley leaves that share their feature points, over one slice.
    pub(super) fn worley(
        &mut self,
        instruction: &Instruction,
        leaves: &[Leaf],
        slice: (Block, usize),
        add: bool,
    ) {
        let job = (instruction, &leaves[0], slice, add);
        macro_rules! search {
            ($dimensions:literal, $keeps_points:literal) => {
                self.each_position::<$dimensions>(
                    job,
                    #[inline(always)]
                    |at, results, kept| {
                        let mut near =
                            Near::<L, $dimensions>::new(kept, &leaves[0], at, results.place);
                        let found = near.nearest($keeps_points);
                        for leaf in leaves {
                            let order = if $keeps_points {
                                usize::from(G > 0) + leaf.parts.order()
                            } else {
                                0
                            };
                            let jet = near.jet(leaf, &found, order, $keeps_points);
                            if $keeps_points && leaf.outputs() > 1 {
                                results.put_outputs(leaf, &jet);
                            } else {
                                results.put(jet.value, jet.slope, leaf.scale as f32);
                            }
                        }
                    },
                )
            };
        }
        match (leaves[0].dimensions, leaves.iter().any(near::needs_points)) {
            (2, false) if const { G == 0 } => search!(2, false),
            (_, false) if const { G == 0 } => search!(3, false),
            (2, _) => search!(2, true),
            _ => search!(3, true),
        }
    }

    /// Shows `kernel` each vector of a leaf's positions in a slice, and where their results go. `D` is
    /// the leaf's dimensions, or 0 to read those at run time, as a skewed lattice needs.
    #[inline(never)]
    fn each_position<const D: usize>(
        &mut self,
        (instruction, leaf, (block, skipped), add): (&Instruction, &Leaf, (Block, usize), bool),
        kernel: impl Fn(Position<L>, &mut Results<L, G>, &mut KeptPoints),
    ) {
        let (lanes, pitch) = (self.lanes, self.slab.pitch);
        let is_skewed = D == 0 && leaf.is_skewed();
        let rates = self.rates(instruction, leaf);
        let (inputs, Registers { floats, room }) =
            self.registers.split(instruction, skipped, pitch);
        let Workspace { rulers, kept_points, .. } = self.workspace;
        lanes.enter(
            #[inline(always)]
            move || {
                let dimensions = if D == 0 { leaf.dimensions } else { D };
                let mut locator = Locator::new(lanes, leaf, &block, rulers);
                for row in 0..block.rows {
                    locator.seek(lanes, row, &inputs);
                    each_vector!(L, block.width, |x| {
                        let mut motion = motion(lanes, leaf, dimensions, &rates, &inputs, [x, row]);
                        for axis in 0..if is_skewed { G } else { 0 } {
                            motion[axis] = simplex::unskew(motion[axis], dimensions);
                        }
                        let registers = Registers { floats, room };
                        let place = [x, row];
                        let mut results =
                            Results { registers, next: 0, place, pitch, motion, dimensions, add };
                        kernel(locator.at(lanes, dimensions, x), &mut results, kept_points);
                    });
                }
            },
        );
    }

    pub(super) fn gullies(&mut self, instruction: &Instruction, node: &Gullies) {
        let (lanes, pitch) = (self.lanes, self.slab.pitch);
        for (block, skipped) in self.slab.blocks() {
            let (inputs, mut results) = self.registers.split(instruction, skipped, pitch);
            lanes.enter(
                #[inline(always)]
                || {
                    for row in 0..block.rows {
                        each_vector!(L, block.width, |x| {
                            let [height, across, down] = node.source;
                            let source = [
                                inputs.load(lanes, height, [x, row]),
                                inputs.load(lanes, across, [x, row]),
                                inputs.load(lanes, down, [x, row]),
                            ];
                            store_cut(&mut results, row * pitch + x, gullies::start(node, source));
                        });
                    }
                },
            );
            for octave in &node.octaves {
                let leaf = &octave.pivots;
                let rates = self.rates(instruction, leaf);
                let (inputs, mut results) = self.registers.split(instruction, skipped, pitch);
                let mut kept =
                    matches!(block.domain, BlockDomain::Grid { .. }).then(|| Pivots::new(leaf));
                lanes.enter(
                    #[inline(always)]
                    || {
                        let lattice = LatticeLanes::new(lanes, leaf);
                        let mut locator =
                            Locator::new(lanes, leaf, &block, &mut self.workspace.rulers);
                        for row in 0..block.rows {
                            locator.seek(lanes, row, &inputs);
                            each_vector!(L, block.width, |x| {
                                let at = locator.at(lanes, 2, x);
                                let motion = motion(lanes, leaf, 2, &rates, &inputs, [x, row]);
                                let mut inside =
                                    [Real::flat(at.inside[0]), Real::flat(at.inside[1])];
                                for axis in 0..G {
                                    inside[0].slope[axis] = motion[axis][0];
                                    inside[1].slope[axis] = motion[axis][1];
                                }
                                let cut = load_cut(lanes, &results, row * pitch + x);
                                let wave = gullies::gully_stripes(
                                    lattice,
                                    at,
                                    inside,
                                    cut.steer,
                                    kept.as_mut(),
                                );
                                store_cut(
                                    &mut results,
                                    row * pitch + x,
                                    gullies::add(node, octave, cut, wave),
                                );
                            });
                        }
                    },
                );
            }
        }
    }
}

/// Where the results for one vector of a leaf's positions go, one after another.
struct Results<'a, L: Lanes, const G: usize> {
    registers: Registers<'a, G>,
    next: usize,
    /// The vector's column and row.
    place: [usize; 2],
    pitch: usize,
    motion: [[F<L>; 4]; G],
    dimensions: usize,
    /// Whether they add to what is there.
    add: bool,
}

impl<L: Lanes, const G: usize> Results<'_, L, G> {
    /// Stores a multiple of a value, and applies the chain rule to its slope per cell.
    #[inline(always)]
    fn put(&mut self, value: F<L>, slope: [F<L>; 4], scale: f32) {
        let mut real = Real::<L, G>::flat(value);
        for axis in 0..G {
            for k in 0..self.dimensions {
                real.slope[axis] = slope[k].mul_add(self.motion[axis][k], real.slope[axis]);
            }
        }
        let at = self.place[1] * self.pitch + self.place[0];
        let before =
            if self.add { self.registers.load(value.1, self.next, at) } else { real.constant(0.0) };
        self.registers.store(self.next, at, real.scale_add(scale, before));
        self.next += 1;
    }

    #[inline(always)]
    fn put_outputs(&mut self, leaf: &Leaf, jet: &Jet<L>) {
        for output in 0..leaf.outputs() {
            let (value, slope) = jet.output(leaf, output);
            self.put(value, slope, leaf.scale as f32);
        }
    }
}

/// How a leaf's position moves with each axis of the gradient, through its map and its offsets.
#[inline(always)]
fn motion<L: Lanes, const G: usize>(
    lanes: L,
    leaf: &Leaf,
    dimensions: usize,
    rates: &Rates<G>,
    inputs: &Inputs,
    [x, row]: [usize; 2],
) -> [[F<L>; 4]; G] {
    let mut motion = [[lanes.float(0.0); 4]; G];
    for axis in 0..G {
        for k in 0..dimensions {
            motion[axis][k] = lanes.float(rates[axis][k]);
            if let Some((input, times)) = leaf.offset[k] {
                let push = lanes.floats(inputs.line(input, 1 + axis, row), x);
                motion[axis][k] = push.mul_add(times as f32, motion[axis][k]);
            }
        }
    }
    motion
}

/// From the first five registers.
#[inline(always)]
fn load_cut<L: Lanes, const G: usize>(lanes: L, r: &Registers<G>, at: usize) -> Cut<L, G> {
    Cut {
        height: r.load(lanes, 0, at),
        fade: r.load(lanes, 1, at),
        mask: r.load(lanes, 2, at),
        steer: [r.load(lanes, 3, at), r.load(lanes, 4, at)],
    }
}

#[inline(always)]
fn store_cut<L: Lanes, const G: usize>(registers: &mut Registers<G>, at: usize, cut: Cut<L, G>) {
    let parts = [cut.height, cut.fade, cut.mask, cut.steer[0], cut.steer[1]];
    for index in 0..parts.len() {
        registers.store(index, at, parts[index]);
    }
}
