//! Writes the WGSL that calls a leaf's kernel.

use std::sync::Arc;

use super::position::Coordinates;
use super::writer::{Arithmetic, Writer, emit};
use crate::graph::Metric;
use crate::graph::basis::interpolation::Fade;
use crate::graph::basis::worley::Outcome;
use crate::lattice::{Randomness, projected_reach};
use crate::plan::{Kernel, Leaf, Reg};
use crate::region::unit;
use crate::shaders::{Argument, BlockCall, Call, File, Name, Settings};

/// The leaf's own functions.
fn own_call(leaf: &Leaf) -> Call {
    let faded = |fade: &Fade| {
        Settings::default().choose(match fade {
            Fade::Quintic => File::FadeQuintic,
            Fade::Cubic => File::FadeCubic,
            Fade::Linear => File::FadeLinear,
            Fade::Cosine => File::FadeCosine,
            Fade::Truncated => File::FadeTruncated,
        })
    };
    let block = |function: Name, needs_alignment: bool, needs_one_cell: bool| {
        Some(BlockCall { function, needs_alignment, needs_one_cell })
    };
    match &leaf.kernel {
        Kernel::White => Call::new(Name::white_noise, Name::white_jet),
        Kernel::Value(fade) => Call {
            block: block(Name::value_block, true, true),
            settings: faded(fade),
            ..Call::new(Name::value_noise, Name::value_jet)
        },
        Kernel::Spline(cubics) => Call {
            arguments: vec![Argument::Matrix(cubics.map(|cubic| cubic.map(f64::from)))],
            ..Call::new(None, Name::spline_jet)
        },
        Kernel::Perlin(fade) | Kernel::Improved(fade) => Call {
            block: block(Name::perlin_block, true, true),
            settings: faded(fade).set(Name::IMPROVED, matches!(leaf.kernel, Kernel::Improved(_))),
            ..Call::new(Name::perlin_noise, Name::perlin_jet)
        },
        Kernel::Simplex => Call {
            block: block(Name::simplex_block, false, true).filter(|_| leaf.dimensions < 4),
            ..Call::new(Name::simplex_noise, Name::simplex_jet)
        },
        Kernel::Wavelet(tile) => {
            let vectors = match tile.normal {
                Some(normal) => {
                    [normal, projected_reach(normal)].map(|v| Argument::Floats(v.into()))
                }
                None => ["0.0", "1.5"]
                    .map(|part| Argument::Constant(format!("vec{}({part})", leaf.dimensions))),
            };
            Call { arguments: vectors.into(), ..Call::new(Name::wavelet_noise, Name::wavelet_jet) }
        }
        Kernel::Worley(search) => {
            let (metric, exponent) = match search.metric {
                Metric::Euclidean => (File::MetricEuclidean, None),
                Metric::EuclideanSquared => (File::MetricEuclideanSquared, None),
                Metric::Manhattan => (File::MetricManhattan, None),
                Metric::Chebyshev => (File::MetricChebyshev, None),
                Metric::Minkowski(exponent) => (File::MetricMinkowski, Some(exponent)),
            };
            let exponent = exponent.map_or(Argument::Constant("2.0".into()), Argument::Float);
            let [low, high] = [0, 4].map(|first| match &search.thresholds {
                Some(thresholds) => Argument::Words(thresholds[first..first + 4].into()),
                None => Argument::Constant("vec4(0u)".into()),
            });
            let mut arguments = vec![Argument::Struct(
                Name::Scatter,
                vec![Argument::Float(search.jitter.into()), exponent, low, high],
            )];
            let functions = match search.result {
                Outcome::Nearest => Call::new(Name::worley_f1, Name::worley_f1_jet),
                Outcome::Cell => Call::new(Name::worley_cell, Name::worley_cell_jet),
                Outcome::Edge => Call::new(None, Name::worley_edge_jet),
                Outcome::Point => Call::new(None, Name::worley_point_jet),
                Outcome::Distances(weights) => {
                    let last = unit(search.result.rank() - 1);
                    arguments.extend([weights, last].map(|vector| Argument::Floats(vector.into())));
                    Call::new(None, Name::worley_sum_jet)
                }
            };
            Call {
                block: block(Name::worley_block, true, false).filter(|_| search.is_plain()),
                settings: Settings::default()
                    .choose(metric)
                    .set(Name::POISSON, search.thresholds.is_some()),
                arguments,
                ..functions
            }
        }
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
        let starts_with_value = leaf.with_slope || leaf.outputs() == 1;
        for output in 0..leaf.outputs() {
            let (mut value, slope) = match output.checked_sub(starts_with_value.into()) {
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
        if !matches!(leaf.kernel, Kernel::Simplex) {
            return slope;
        }
        let [widen, unskew, narrow] = [Name::widen, Name::unskew, Name::narrow]
            .map(|name| self.item_in(leaf.dimensions, name));
        format!("{widen}({unskew}({narrow}({slope})))")
    }

    /// Whether the leaf's own block function will do for the region's grid.
    pub fn is_coarse(&self, leaf: &Leaf) -> bool {
        let Coordinates::Grid((_, [x, y, _])) = self.coordinates else { return false };
        let stays_in_one_cell = |row: &[f64; 4]| (row[0] * x).abs() + (row[1] * y).abs() <= 0.333;
        leaf.map.linear.iter().all(stays_in_one_cell)
            || block_call(leaf).is_some_and(|block| !block.needs_one_cell)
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
        let is_coarse = self.is_coarse(leaf);
        if let [coarse, fine] = &kernels[..] {
            emit!(self, "var r{out} = {}();", self.item(Name::Block));
            emit!(self, "if {} == 1u {{", self.numbers.uint(is_coarse.into()));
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

    fn lattice(&mut self, leaf: &Leaf) -> Option<String> {
        let key = match (&leaf.kernel, &leaf.cells.randomness) {
            (Kernel::Coordinate | Kernel::Length | Kernel::Checkerboard | Kernel::Stripes, _) => {
                return None;
            }
            (Kernel::Wavelet(tile), _) => {
                let earlier = self.plan.tiles.iter().take_while(|other| !Arc::ptr_eq(other, tile));
                earlier.map(|other| other.coefficients.len() as u32).sum()
            }
            (_, Randomness::Hash(key)) => *key,
            (_, Randomness::Table(table)) => self.numbers.table(table),
        };
        let period = match leaf.cells.tiles() {
            true => self.numbers.uints(&leaf.cells.period[..leaf.dimensions]),
            false => format!("vec{}(0u)", leaf.dimensions),
        };
        let lattice = self.item_in(leaf.dimensions, Name::Lattice);
        Some(format!("{lattice}({}, {period})", self.numbers.uint(key)))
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
