//! Lowers a scatter into a loop over the cells whose instances could reach a sample.
//!
//! A leaf gives each cell's instance: the vector from its centre, and its identity. The rest is plain
//! arithmetic, so a scatter needs nothing more for gradients, bounds or export.

use std::f64::consts::FRAC_PI_2;

use super::frame::{AffineMap, Frame};
use super::lower::Lowering;
use super::term::{Emitted, Term};
use super::{Kernel, Leaf, Neighbour, Parts, Reg};
use crate::error::Result;
use crate::graph::Id;
use crate::graph::math::Math;
use crate::graph::scatter::{Attribute, Overlap, ScatterNode};
use crate::range::Range;

/// One cell's instance, as a sample sees it.
struct Candidate {
    /// The sample's x and y in it, clamped to 1 either way, and its identity.
    place: [Reg; 3],
    /// 1 if it exists and covers the sample, else 0.
    covers: Term,
    /// The value of the scatter's source.
    height: Term,
}

impl Lowering<'_> {
    pub(super) fn scatter(
        &mut self,
        id: Id,
        node: &ScatterNode,
        frame: &Frame,
        background: Reg,
    ) -> Result<Reg> {
        let flat = frame.flat();
        let fit = self.fit(id, &flat, [node.frequency, node.frequency, 0.0, 0.0], |_| 1.0)?;
        // An instance covers nothing further than this from the middle of its cell. The lattice is moved
        // so that a sample falls in the first cell whose instance could cover it.
        let reach = node.size[0].max(node.size[1]) + node.jitter / 2.0;
        let side = (2.0 * reach).ceil() as i32;
        let shift = std::array::from_fn(|axis| frame.variant.shift(axis) + 0.5 - reach);
        let in_cells = flat.scaled(fit.scales).shifted(shift);
        let candidate = |this: &mut Self, turn: i32| {
            let cell = [turn % side, turn / side].map(i32::cast_unsigned);
            let kernel =
                Kernel::Instance(Neighbour { cell, lead: reach - 0.5, jitter: node.jitter });
            let cells = fit.cells(frame, node.seed, 1.0);
            let leaf = Leaf { cells, parts: Parts::Instance, ..Leaf::new(kernel, &in_cells) };
            let leaf = this.leaf(id, leaf, Range::new(-reach - 1.5, reach + 1.5), &flat)?;
            this.candidate(node, frame, leaf, fit.scales)
        };
        let turns = side * side;
        match (node.show, node.overlap) {
            (None, Overlap::Add) => {
                let sum = self.looped(id, vec![0.0], turns, |this, turn, sum| {
                    let Candidate { covers, height, .. } = candidate(this, turn)?;
                    Ok(vec![Term::register(sum) + height * covers])
                })?;
                Ok(self.math(Math::Add, vec![background, sum]))
            }
            (None, Overlap::Max) => {
                let floor = self.ranges[background].low;
                let highest = self.looped(id, vec![floor], turns, |this, turn, highest| {
                    let Candidate { covers, height, .. } = candidate(this, turn)?;
                    let height = Term::math(Math::Mix, &[&floor.into(), &height, &covers]);
                    Ok(vec![Term::math(Math::Max, &[&Term::register(highest), &height])])
                })?;
                Ok(self.math(Math::Max, vec![background, highest]))
            }
            // The loop keeps the greatest height, and then the place in the instance that has it.
            (Some(show), _) => {
                let kept = self.looped(id, vec![0.0; 4], turns, |this, turn, kept| {
                    let Candidate { place, covers, height } = candidate(this, turn)?;
                    let (highest, height) = (Term::register(kept), height * covers);
                    let stays = Term::math(Math::Step, &[&(&highest - &height)]);
                    let place = (kept + 1..).zip(place).map(|(old, new)| {
                        Term::math(Math::Mix, &[&Term::register(new), &Term::register(old), &stays])
                    });
                    Ok([Term::math(Math::Max, &[&highest, &height])]
                        .into_iter()
                        .chain(place)
                        .collect())
                })?;
                let shown =
                    self.fresh(show, &inside(node, frame, [kept + 1, kept + 2, kept + 3]))?;
                let depth = self.sum(0.0, vec![(kept, -1.0)]);
                let is_bare = self.math(Math::Step, vec![depth]);
                Ok(self.math(Math::Mix, vec![shown, background, is_bare]))
            }
        }
    }

    /// Adds the steps of one instance. `leaf` is the first register of its leaf, whose lattice has
    /// `scales` cells to a unit.
    fn candidate(
        &mut self,
        node: &ScatterNode,
        frame: &Frame,
        leaf: Reg,
        scales: [f64; 4],
    ) -> Result<Candidate> {
        let [x, y, identity] = [leaf, leaf + 1, leaf + 2].map(Term::register);
        let between = |[first, last]: [f64; 2], attribute: Attribute| {
            attribute_of(&identity, attribute) * (last - first) + first
        };
        let zoom = Term::math(Math::Divide, &[&1.0.into(), &between(node.size, Attribute::Size)]);
        let angle = between(node.angle.map(f64::to_radians), Attribute::Angle);
        let [sin, cos] =
            [angle.clone(), angle + FRAC_PI_2].map(|it| Term::math(Math::Sine, &[&it]));
        let mut emitted = Emitted::new();
        let [u, v] = [&x * &cos + &y * &sin, &y * &cos - &x * &sin].map(|turned| {
            let raised = Term::math(Math::Max, &[&(turned * &zoom), &(-1.0).into()]);
            self.emit(&Term::math(Math::Min, &[&raised, &1.0.into()]), &mut emitted)
        });
        let square = |reg: Reg| Term::register(reg) * Term::register(reg);
        let mut covers = is_negative(square(u) + square(v) - 1.0);
        if let Some(density) = node.density {
            let mut at_center = *frame;
            (0..2).for_each(|axis| {
                self.displace(&mut at_center, axis, leaf + axis, -1.0 / scales[axis])
            });
            let chance = Term::register(self.fresh(density, &at_center)?);
            covers = covers * is_negative(attribute_of(&identity, Attribute::Rank) - chance);
        }
        let place = [u, v, leaf + 2];
        let height = Term::register(self.fresh(node.source, &inside(node, frame, place))?);
        Ok(Candidate { place, covers, height })
    }

    /// Lowers the `random` node `id`.
    pub(super) fn random(&mut self, id: Id, seed: u32, frame: &Frame) -> Result<Reg> {
        let Some(identity) = frame.instance else {
            let problem =
                "it belongs in the `source` or `show` of a scatter: elsewhere, use `white`";
            return Err(self.fault(id, problem));
        };
        let attribute = Attribute::Seeded(frame.seed.wrapping_add(seed));
        Ok(self.emit(&attribute_of(&Term::register(identity), attribute), &mut Emitted::new()))
    }
}

fn attribute_of(identity: &Term, attribute: Attribute) -> Term {
    Term::math(Math::Random, &[identity, &f64::from(attribute.index()).into()])
}

/// 1 under zero, else 0.
fn is_negative(value: Term) -> Term {
    Term::from(1.0) - Term::math(Math::Step, &[&value])
}

/// The frame of a scatter's shapes, given the registers of a sample's x and y there and of the
/// instance's identity.
fn inside(node: &ScatterNode, outer: &Frame, [x, y, identity]: [Reg; 3]) -> Frame {
    Frame {
        map: AffineMap::identity(0),
        offset: [Some((x, 1.0)), Some((y, 1.0)), None, None],
        is_loose: false,
        may_overflow: false,
        is_direct: false,
        dimensions: 2,
        period: [0.0; 4],
        pixel: outer.pixel * node.magnification(),
        instance: Some(identity),
        ..*outer
    }
}
