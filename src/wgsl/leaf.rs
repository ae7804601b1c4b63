//! Writes the WGSL that calls a leaf's kernel.

use std::sync::Arc;

use super::position::Coordinates;
use super::steps::{Arithmetic, Writer, emit};
use crate::graph::Metric;
use crate::graph::basis::interpolation::Fade;
use crate::graph::basis::worley::Outcome;
use crate::lattice::{Randomness, projected_reach};
use crate::plan::{Kernel, Leaf, Reg, Search};
use crate::region::unit;

/// Whether `shaders/block/` has a kernel for the leaf.
pub(super) fn has_block_kernel(leaf: &Leaf) -> bool {
    leaf.is_regular()
        && match &leaf.kernel {
            Kernel::Value(_) | Kernel::Perlin(_) | Kernel::Improved(_) => leaf.map.aligned,
            Kernel::Worley(search) => leaf.map.aligned && search.is_plain(),
            Kernel::Simplex => leaf.dimensions < 4,
            _ => false,
        }
}

/// The settings under which the library's kernels are the leaf's.
fn settings(leaf: &Leaf) -> String {
    let curve = |fade: &Fade| format!("{fade:?}").to_lowercase();
    let own = match &leaf.kernel {
        Kernel::Value(fade) => format!("_POINT_value_CURVE_{}", curve(fade)),
        Kernel::Perlin(fade) => format!("_POINT_perlin_CURVE_{}", curve(fade)),
        Kernel::Improved(fade) => format!("_POINT_improved_CURVE_{}", curve(fade)),
        Kernel::Spline(_) => "_POINT_value".into(),
        Kernel::Worley(search) => {
            let metric = match search.metric {
                Metric::Euclidean => "euclidean",
                Metric::EuclideanSquared => "squared",
                Metric::Manhattan => "manhattan",
                Metric::Chebyshev => "chebyshev",
                Metric::Minkowski(_) => "minkowski",
            };
            format!(
                "_METRIC_{metric}_POINTS_{}",
                if search.thresholds.is_some() { "poisson" } else { "single" }
            )
        }
        _ => String::new(),
    };
    let bits = if matches!(leaf.cells.randomness, Randomness::Hash(_)) { "hash" } else { "table" };
    let wrap = if leaf.cells.tiles() { "tiled" } else { "free" };
    format!("_with_D_{}_BITS_{bits}_WRAP_{wrap}{own}", leaf.dimensions)
}

/// A kernel's value alone.
fn call(kernel: &str, with: &str, arguments: &str) -> String {
    match kernel {
        "blended" | "simplex" => format!("{kernel}_noise{with}({arguments})"),
        _ => format!("{kernel}_jet{with}({arguments}).value"),
    }
}

impl Writer<'_> {
    pub fn leaf(&mut self, leaf: &Leaf, out: Reg) {
        if self.arithmetic == Arithmetic::Block {
            return self.single_block(leaf, out);
        }
        let position = self.position(leaf);
        let with = settings(leaf);
        let lattice = self.lattice(leaf);
        let (kernel, more) = self.kernel(leaf);
        let scale = self.numbers.float(leaf.scale);
        let arguments = format!("{lattice}at{out}{more}");
        let value = call(kernel, &with, &arguments);
        emit!(self, "let at{out} = {position};");
        if self.arithmetic == Arithmetic::Plain && leaf.outputs() == 1 {
            return emit!(self, "let r{out} = {value} * {scale};");
        }

        emit!(self, "let jet{out} = {kernel}_jet{with}({arguments});");
        if self.arithmetic == Arithmetic::Dual {
            emit!(self, "let motion{out} = {};", self.motion(leaf));
        }
        let starts_with_value = leaf.with_slope || leaf.outputs() == 1;
        for output in 0..leaf.outputs() {
            let (mut value, mut slope) = match output.checked_sub(starts_with_value.into()) {
                None => (format!("jet{out}.value"), format!("jet{out}.slope")),
                Some(axis) => {
                    (format!("jet{out}.slope[{axis}]"), format!("jet{out}.curvature[{axis}]"))
                }
            };
            if matches!(leaf.kernel, Kernel::Simplex) {
                slope =
                    format!("widen_D{with}(unskew{with}({slope}.{}))", &"xyzw"[..leaf.dimensions]);
            }
            if self.arithmetic == Arithmetic::Dual {
                value = format!("dual({value}, motion{out} * {slope})");
            }
            emit!(self, "let r{} = {value} * {scale};", out + output);
        }
    }

    /// Whether the first of the leaf's block kernels will do. Worley's takes any grid, and the others
    /// need 4 x 4 samples to span at most one cell along every axis of the lattice.
    pub fn is_coarse(&self, leaf: &Leaf) -> bool {
        let Coordinates::Grid((_, [x, y, _])) = self.coordinates else { return false };
        matches!(leaf.kernel, Kernel::Worley(_))
            || leaf.map.linear.iter().all(|row| (row[0] * x).abs() + (row[1] * y).abs() <= 0.333)
    }

    /// Calls that give the leaf's block before it is scaled, and read the same numbers: one for
    /// when it is coarse, and one for when it is not, if that can be.
    pub fn block(&mut self, leaf: &Leaf) -> Vec<String> {
        let with = settings(leaf);
        let lattice = self.lattice(leaf);
        let walk = self.walk(leaf);
        let (kernel, more) = self.kernel(leaf);
        let arguments = format!("({lattice}{walk}{more})");
        match kernel {
            "worley_f1" => vec![format!("worley_block{with}{arguments}")],
            _ => vec![
                format!("{kernel}_block{with}{arguments}"),
                format!("block_apart{with}_KERNEL_{kernel}{arguments}"),
            ],
        }
    }

    fn single_block(&mut self, leaf: &Leaf, out: Reg) {
        let kernels = self.block(leaf);
        let is_coarse = self.is_coarse(leaf);
        if let [coarse, fine] = &kernels[..] {
            emit!(self, "var r{out} = Block();");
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

    /// The kernel's first argument with its comma, or nothing for a kernel with no lattice.
    fn lattice(&mut self, leaf: &Leaf) -> String {
        let key = match (&leaf.kernel, &leaf.cells.randomness) {
            (Kernel::Coordinate | Kernel::Length | Kernel::Checkerboard | Kernel::Stripes, _) => {
                return String::new();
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
        format!("Lattice_with_D_{}({}, {period}), ", leaf.dimensions, self.numbers.uint(key))
    }

    /// The kernel's name, and its arguments after the position.
    fn kernel(&mut self, leaf: &Leaf) -> (&'static str, String) {
        let (name, more): (&str, Vec<String>) = match &leaf.kernel {
            Kernel::White => ("white", vec![]),
            Kernel::Value(_) | Kernel::Perlin(_) | Kernel::Improved(_) => ("blended", vec![]),
            Kernel::Spline(cubics) => {
                let columns = cubics.map(|cubic| self.numbers.floats(&cubic.map(f64::from)));
                ("spline", vec![format!("mat4x4({})", columns.join(", "))])
            }
            Kernel::Simplex => ("simplex", vec![]),
            Kernel::Wavelet(tile) => {
                let vectors = match tile.normal {
                    Some(normal) => {
                        [normal, projected_reach(normal)].map(|v| self.numbers.floats(&v))
                    }
                    None => ["0.0", "1.5"].map(|part| format!("vec{}({part})", leaf.dimensions)),
                };
                ("wavelet", vectors.into())
            }
            Kernel::Worley(search) => self.worley(search),
            Kernel::Coordinate => ("coordinate", vec![]),
            Kernel::Length => ("length", vec![]),
            Kernel::Checkerboard => ("checkerboard", vec![]),
            Kernel::Stripes => ("stripes", vec![]),
        };
        (name, more.iter().flat_map(|argument| [", ", argument]).collect())
    }

    fn worley(&mut self, search: &Search) -> (&'static str, Vec<String>) {
        let exponent = match search.metric {
            Metric::Minkowski(exponent) => self.numbers.float(exponent),
            _ => "2.0".into(),
        };
        let [low, high] = [0, 4].map(|first| match &search.thresholds {
            Some(thresholds) => self.numbers.uints(&thresholds[first..first + 4]),
            None => "vec4(0u)".into(),
        });
        let jitter = self.numbers.float(search.jitter.into());
        let mut arguments = vec![format!("Scatter({jitter}, {exponent}, {low}, {high})")];
        let name = match search.result {
            Outcome::Nearest => "worley_f1",
            Outcome::Cell => "worley_cell",
            Outcome::Edge => "worley_edge",
            Outcome::Point => "worley_point",
            Outcome::Distances(weights) => {
                let last = unit(search.result.rank() - 1);
                arguments.extend([weights, last].map(|vector| self.numbers.floats(&vector)));
                "worley_sum"
            }
        };
        (name, arguments)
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
