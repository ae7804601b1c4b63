//! Writes the WGSL that calls a leaf's kernel.

use std::sync::Arc;

use super::numbers::address;
use super::writer::{Arithmetic, Writer, emit};
use crate::graph::TileLayout;
use crate::graph::basis::Definition;
use crate::graph::pattern::TileOutput;
use crate::lattice::Randomness;
use crate::plan::{Kernel, Leaf, Neighbour, Part, Plan, Reg, Table};
use crate::shaders::{Argument, Call, File, Name, Settings};

/// The leaf's own functions.
fn own_call(leaf: &Leaf) -> Call {
    match &leaf.kernel {
        Kernel::Basis(basis) => basis.definition().shader(leaf.dimensions),
        Kernel::Lite(kernel) => kernel.shader(leaf.dimensions),
        Kernel::Coordinate => Call::new(None, Name::coordinate_jet),
        Kernel::Length => Call::new(None, Name::length_jet),
        Kernel::Checkerboard => Call::new(None, Name::checkerboard_jet),
        Kernel::Stripes => Call::new(None, Name::stripes_jet),
        Kernel::Bricks(wall) => {
            let jet = match wall.output {
                TileOutput::Edge => Name::brick_edge_jet,
                TileOutput::Cell => Name::brick_cell_jet,
                TileOutput::U => Name::brick_u_jet,
                TileOutput::V => Name::brick_v_jet,
            };
            let members = vec![Argument::Word(wall.offset), Argument::Float(wall.aspect)];
            Call { arguments: vec![Argument::Struct(Name::Wall, members)], ..Call::new(None, jet) }
        }
        Kernel::Tiles(layout, output) => {
            let jet = match output {
                TileOutput::Edge => Name::tile_edge_jet,
                TileOutput::Cell => Name::tile_cell_jet,
                TileOutput::U => Name::tile_u_jet,
                TileOutput::V => Name::tile_v_jet,
            };
            let settings = Settings::default()
                .set(Name::HEXAGONS, *layout == TileLayout::Hexagon)
                .set(Name::BASKET, *layout == TileLayout::Basket);
            Call { settings, ..Call::new(None, jet) }
        }
        &Kernel::Instance(Neighbour { cell, lead, jitter }) => {
            let members =
                vec![Argument::Words(cell.into()), Argument::Float(lead), Argument::Float(jitter)];
            let arguments = vec![Argument::Struct(Name::Neighbour, members)];
            Call { arguments, ..Call::new(None, Name::instance_jet) }
        }
        Kernel::Image(pixels, filter) => {
            let [low, high] = [pixels.range.low, pixels.range.high].map(Argument::Float);
            let members = vec![Argument::Words(pixels.size.into()), low, high];
            Call {
                settings: Settings::default().set(Name::TAPS, *filter as u32),
                arguments: vec![Argument::Struct(Name::Image, members)],
                ..Call::new(None, Name::image_jet)
            }
        }
    }
}

/// The leaf's functions, with all the settings that they need.
pub(super) fn call(leaf: &Leaf) -> Call {
    let kernel = own_call(leaf);
    let settings = kernel
        .settings
        .choose(File::of_dimensions(leaf.dimensions))
        .choose(kernel.jet.file())
        .set(Name::TILED, leaf.cells.tiles())
        .set(Name::TABLE, matches!(leaf.cells.randomness, Randomness::Table(_)))
        .set(Name::LITE, matches!(leaf.cells.randomness, Randomness::Lite(_)));
    Call { settings, ..kernel }
}

/// The leaf's `Lattice`, unless it is a pattern that has none.
pub(super) fn lattice(plan: &Plan, leaf: &Leaf) -> Option<Argument> {
    let table = match &leaf.kernel {
        Kernel::Basis(_)
        | Kernel::Lite(_)
        | Kernel::Bricks(_)
        | Kernel::Tiles(..)
        | Kernel::Instance(_) => leaf.cells.tile.clone().map(Table::Wavelet),
        Kernel::Image(pixels, _) => Some(Table::Image(Arc::clone(pixels))),
        Kernel::Coordinate | Kernel::Length | Kernel::Checkerboard | Kernel::Stripes => {
            return None;
        }
    };
    let key = match (table, &leaf.cells.randomness) {
        (Some(table), _) => {
            let earlier = plan.tables.iter().take_while(|other| **other != table);
            Argument::Word(earlier.map(|other| other.floats().len() as u32).sum())
        }
        (None, Randomness::Hash(key) | Randomness::Lite(key)) => Argument::Word(*key),
        (None, Randomness::Table(table)) => {
            Argument::Rows(bytemuck::pod_collect_to_vec(&table.0).into())
        }
    };
    let period = match leaf.cells.tiles() {
        true => Argument::Words(leaf.cells.period[..leaf.dimensions].into()),
        false => Argument::Constant(format!("vec{}(0u)", leaf.dimensions)),
    };
    Some(Argument::Struct(Name::Lattice, vec![key, period]))
}

impl Writer<'_> {
    pub fn leaf(&mut self, leaf: &Leaf, out: Reg) {
        let call = call(leaf);
        emit!(self, "let at{out} = {};", self.position(leaf));
        let arguments = self.arguments(leaf, &call, format!("at{out}"));
        let scale = self.numbers.float(&leaf.scale);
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
            let (value, slope) = match leaf.part(output) {
                Part::Value => ("value".into(), "slope".into()),
                Part::Slope(k) => (format!("slope[{k}]"), format!("curvature[{k}]")),
                // A plan with these has no gradient.
                Part::Curvature(k, l) => (format!("curvature[{k}][{l}]"), String::new()),
            };
            let [mut value, slope] = [value, slope].map(|member| format!("jet{out}.{member}"));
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

    /// The lattice if the kernel has one, the place, and the kernel's own arguments.
    pub fn arguments(&mut self, leaf: &Leaf, call: &Call, place: String) -> String {
        self.numbers.call_of = Some(address(leaf));
        let of_dimensions = Settings::default().choose(File::of_dimensions(leaf.dimensions));
        let lattice = lattice(self.plan, leaf).map(|it| self.argument(&it, &of_dimensions));
        let mut arguments: Vec<String> = lattice.into_iter().chain([place]).collect();
        arguments.extend(call.arguments.iter().map(|it| self.argument(it, &call.settings)));
        self.numbers.call_of = None;
        arguments.join(", ")
    }

    fn argument(&mut self, argument: &Argument, settings: &Settings) -> String {
        match argument {
            Argument::Float(number) => self.numbers.float(number),
            Argument::Floats(numbers) => self.numbers.floats(numbers),
            Argument::Word(word) => self.numbers.uint(*word),
            Argument::Words(words) => self.numbers.uints(words),
            Argument::Rows(rows) => self.numbers.table(rows),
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

    /// For each axis of the lattice, how the position moves with each axis of the gradient.
    pub fn motion(&mut self, leaf: &Leaf) -> String {
        let columns = [0, 1, 2, 3].map(|k| {
            let mut parts = Vec::new();
            if k < leaf.dimensions && self.plan.view.offsets.is_none() {
                parts.push(self.numbers.floats(&leaf.map.linear[k]));
            }
            if let Some((reg, times)) = &leaf.offset[k] {
                parts.push(format!("r{reg}[1] * {}", self.numbers.float(times)));
            }
            if parts.is_empty() { "vec4(0.0)".into() } else { parts.join(" + ") }
        });
        format!("mat4x4({})", columns.join(", "))
    }
}
