//! Writes the WGSL that calls a leaf's kernel.

use std::sync::Arc;

use super::coordinates::Rule;
use super::writer::{Arithmetic, Writer, emit};
use crate::lattice::Randomness;
use crate::plan::{Kernel, Leaf, Reg};
use crate::shaders::{Argument, BlockCall, Call, File, Name, Settings};

/// The leaf's own functions.
fn own_call(leaf: &Leaf) -> Call {
    match &leaf.kernel {
        Kernel::Basis(basis) => basis.definition().shader(leaf.dimensions),
        Kernel::Coordinate => Call::new(None, Name::coordinate_jet),
        Kernel::Length => Call::new(None, Name::length_jet),
        Kernel::Checkerboard => Call::new(None, Name::checkerboard_jet),
        Kernel::Stripes => Call::new(None, Name::stripes_jet),
    }
}

/// The leaf's functions, with all the settings that they need.
fn call(leaf: &Leaf) -> Call {
    let own = own_call(leaf);
    let settings = own
        .settings
        .choose(File::of_dimensions(leaf.dimensions))
        .choose(own.jet.file())
        .set(Name::TILED, leaf.cells.tiles())
        .set(Name::TABLE, matches!(leaf.cells.randomness, Randomness::Table(_)));
    Call { settings, ..own }
}

/// The function in `shaders/block/` that suits the leaf, if there is one.
pub(super) fn block_call(leaf: &Leaf) -> Option<BlockCall> {
    let block = own_call(leaf).block?;
    (leaf.is_regular() && (leaf.map.aligned || !block.needs_alignment)).then_some(block)
}

impl Writer<'_> {
    pub fn leaf(&mut self, leaf: &Leaf, out: Reg) {
        if self.arithmetic == Arithmetic::Block {
            return self.single_block(leaf, out);
        }
        let call = call(leaf);
        emit!(self, "let at{out} = {};", self.position(leaf));
        let arguments = self.arguments(leaf, &call, format!("at{out}"));
        let scale = self.numbers.float(leaf.scale);
        if self.arithmetic == Arithmetic::Plain && leaf.outputs() == 1 {
            let function = self.module.import(call.value.unwrap_or(call.jet), &call.settings);
            let member = if call.value.is_some() { "" } else { ".value" };
            return emit!(self, "let r{out} = {function}({arguments}){member} * {scale};");
        }

        let function = self.module.import(call.jet, &call.settings);
        emit!(self, "let jet{out} = {function}({arguments});");
        if self.arithmetic == Arithmetic::Dual {
            emit!(self, "let motion{out} = {};", self.motion(leaf));
        }
        for output in 0..leaf.outputs() {
            let (mut value, slope) = match leaf.slope_axis(output) {
                None => (format!("jet{out}.value"), format!("jet{out}.slope")),
                Some(axis) => {
                    (format!("jet{out}.slope[{axis}]"), format!("jet{out}.curvature[{axis}]"))
                }
            };
            if self.arithmetic == Arithmetic::Dual {
                let slope = self.slope_on_lattice(leaf, slope);
                value = format!("{}({value}, motion{out} * {slope})", self.item(Name::dual));
            }
            emit!(self, "let r{} = {value} * {scale};", out + output);
        }
    }

    /// A slope in true distances, as one along the axes of the leaf's lattice.
    fn slope_on_lattice(&mut self, leaf: &Leaf, slope: String) -> String {
        if !leaf.is_skewed() {
            return slope;
        }
        let [widen, unskew, narrow] = [Name::widen, Name::unskew, Name::narrow]
            .map(|name| self.item_in(leaf.dimensions, name));
        format!("{widen}({unskew}({narrow}({slope})))")
    }

    /// How many of the leaves, which differ only in numbers, are coarse and how many are not.
    pub fn coarse_counts(&mut self, leaves: &[&Leaf]) -> String {
        if block_call(leaves[0]).is_some_and(|block| !block.needs_one_cell) {
            return self.numbers.uints(&[leaves.len() as u32, 0]);
        }
        let rows = self.rows(Rule::Coarse(leaves.iter().map(|leaf| leaf.map).collect()));
        self.numbers.uints(&rows[0][..2])
    }

    /// Calls that give the leaf's block before it is scaled, and read the same numbers: one for
    /// when it is coarse, and one for when it is not, if that can be.
    pub fn block(&mut self, leaf: &Leaf) -> Vec<String> {
        let call = call(leaf);
        let Some(block) = call.block else { return Vec::new() };
        let walk = self.walk(leaf);
        let arguments = self.arguments(leaf, &call, walk);
        let settings = call.settings.choose(block.function.file());
        let functions = [Some(block.function), block.needs_one_cell.then_some(Name::block_apart)];
        let write = |name: Name| format!("{}({arguments})", self.module.import(name, &settings));
        functions.into_iter().flatten().map(write).collect()
    }

    fn single_block(&mut self, leaf: &Leaf, out: Reg) {
        let kernels = self.block(leaf);

        if let [coarse, fine] = &kernels[..] {
            emit!(self, "var r{out} = {}();", self.item(Name::Block));
            emit!(self, "if {}.x == 1u {{", self.coarse_counts(&[leaf]));
            emit!(self, "r{out} = {coarse};");
            self.line("} else {");
            emit!(self, "r{out} = {fine};");
            self.line("}");
        } else {
            emit!(self, "var r{out} = {};", kernels[0]);
        }
        emit!(self, "r{out} *= {};", self.numbers.float(leaf.scale));
    }

    /// The lattice if the kernel has one, the place, and the kernel's own arguments.
    fn arguments(&mut self, leaf: &Leaf, call: &Call, place: String) -> String {
        let mut arguments: Vec<String> = self.lattice(leaf).into_iter().chain([place]).collect();
        arguments.extend(call.arguments.iter().map(|it| self.argument(it, &call.settings)));
        arguments.join(", ")
    }

    fn argument(&mut self, argument: &Argument, settings: &Settings) -> String {
        match argument {
            Argument::Float(number) => self.numbers.float(*number),
            Argument::Floats(numbers) => self.numbers.floats(numbers),
            Argument::Words(words) => self.numbers.uints(words),
            Argument::Matrix(columns) => {
                format!("mat4x4({})", columns.map(|it| self.numbers.floats(&it)).join(", "))
            }
            Argument::Struct(name, members) => {
                let members: Vec<String> =
                    members.iter().map(|member| self.argument(member, settings)).collect();
                format!("{}({})", self.module.import(*name, settings), members.join(", "))
            }
            Argument::Constant(text) => text.clone(),
        }
    }

    /// The `Lattice` of a basis. Patterns have none.
    fn lattice(&mut self, leaf: &Leaf) -> Option<String> {
        leaf.basis()?;
        let key = match (&leaf.cells.tile, &leaf.cells.randomness) {
            (Some(tile), _) => {
                let earlier = self.plan.tiles.iter().take_while(|other| !Arc::ptr_eq(other, tile));
                self.numbers.uint(earlier.map(|other| other.coefficients.len() as u32).sum())
            }
            (None, Randomness::Hash(key)) => self.numbers.uint(*key),
            (None, Randomness::Table(table)) => self.numbers.table(table),
        };
        let period = match leaf.cells.tiles() {
            true => self.numbers.uints(&leaf.cells.period[..leaf.dimensions]),
            false => format!("vec{}(0u)", leaf.dimensions),
        };
        let lattice = self.item_in(leaf.dimensions, Name::Lattice);
        Some(format!("{lattice}({key}, {period})"))
    }

    /// For each axis of the lattice, how the position moves with each axis of the gradient.
    fn motion(&mut self, leaf: &Leaf) -> String {
        let columns = [0, 1, 2, 3].map(|k| {
            let mut parts = Vec::new();
            if k < leaf.dimensions && self.plan.view.offsets.is_none() {
                parts.push(self.numbers.floats(&leaf.map.linear[k]));
            }
            if let Some((reg, times)) = leaf.offset[k] {
                parts.push(format!("r{reg}[1] * {}", self.numbers.float(times)));
            }
            if parts.is_empty() { "vec4(0.0)".into() } else { parts.join(" + ") }
        });
        format!("mat4x4({})", columns.join(", "))
    }
}
