//! Writes a plan's steps as WGSL statements.

use super::numbers::Numbers;
use super::position::Coordinates;
use crate::graph::fractal::Model;
use crate::graph::math::Math;
use crate::plan::{Action, Fractal, Octave, Plan, Reg, Step};

/// The kind of number that statements compute with. See `shaders/real.wgsl`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Plain,
    Dual,
    Block,
}

/// A function body under construction.
pub(super) struct Writer<'a> {
    pub plan: &'a Plan,
    pub coordinates: Coordinates,
    pub arithmetic: Arithmetic,
    pub numbers: Numbers,
    pub text: String,
    indent: usize,
}

/// Appends a formatted line to a [`Writer`].
macro_rules! emit {
    ($writer:expr, $($line:tt)*) => {{
        let line = format!($($line)*);
        $writer.line(&line)
    }};
}
pub(super) use emit;

impl<'a> Writer<'a> {
    pub fn new(
        plan: &'a Plan,
        coordinates: Coordinates,
        arithmetic: Arithmetic,
        literal: bool,
    ) -> Self {
        Self {
            plan,
            coordinates,
            arithmetic,
            numbers: Numbers::new(literal),
            text: String::new(),
            indent: 0,
        }
    }

    pub fn line(&mut self, line: &str) {
        self.indent -= usize::from(line.starts_with('}'));
        self.text.extend(std::iter::repeat_n("    ", self.indent).chain([line, "\n"]));
        self.indent += usize::from(line.ends_with('{'));
    }

    fn real_name(&self) -> &'static str {
        match self.arithmetic {
            Arithmetic::Plain => "plain",
            Arithmetic::Dual => "dual",
            Arithmetic::Block => "block",
        }
    }

    /// An item of the library, for the current kind of number.
    fn item(&self, name: &str) -> String {
        format!("{name}_with_REAL_{}", self.real_name())
    }

    /// An f32 expression as the current kind of number.
    pub fn lift(&self, value: &str) -> String {
        if self.arithmetic == Arithmetic::Plain {
            value.into()
        } else {
            format!("real_{}({value})", self.real_name())
        }
    }

    /// A register's value, without its gradient.
    pub fn value(&self, reg: Reg) -> String {
        if self.arithmetic == Arithmetic::Dual { format!("r{reg}[0].x") } else { format!("r{reg}") }
    }

    pub fn advance(&mut self) {
        if !self.numbers.literal {
            emit!(self, "{}", self.numbers.advance());
        }
    }

    pub fn step(&mut self, &Step { out, ref action }: &Step) {
        let value = match action {
            Action::Leaf(leaf) => return self.leaf(leaf, out),
            Action::Fractal(fractal) => return self.fractal(fractal, out),
            Action::Math(op, operands) => self.math(*op, operands),
            Action::Sum(constant, terms) => {
                let constant = self.numbers.float(*constant);
                let start = self.lift(&constant);
                terms.iter().fold(start, |sum, &(reg, times)| {
                    format!("{sum} + r{reg} * {}", self.numbers.float(times))
                })
            }
            Action::Curve(source, first, spans) => {
                let first = self.numbers.float(*first);
                emit!(self, "var r{out} = {};", self.lift(&first));
                for span in spans {
                    let [start, scale] = [span.start, span.scale].map(|n| self.numbers.float(n));
                    let cubic = self.numbers.floats(&span.coefficients);
                    emit!(
                        self,
                        "r{out} += {}(r{source}, {start}, {scale}, {cubic});",
                        self.item("curve_span")
                    );
                }
                return;
            }
        };
        emit!(self, "let r{out} = {value};");
    }

    fn math(&self, op: Math, operands: &[Reg]) -> String {
        let operands: Vec<String> = operands.iter().map(|reg| format!("r{reg}")).collect();
        let function = match op {
            Math::Add => return operands.join(" + "),
            Math::Subtract => return operands.join(" - "),
            Math::Multiply if self.arithmetic == Arithmetic::Plain => return operands.join(" * "),
            Math::Multiply => "times_REAL",
            Math::Divide => "divide",
            Math::Modulo => "modulo",
            Math::Power => "power",
            Math::Min => "lower_of",
            Math::Max => "higher_of",
            Math::SmoothMin => "smooth_min",
            Math::SmoothMax => "smooth_max",
            Math::Mix => "between",
            Math::Edge => "edge",
            Math::Abs => "abs_REAL",
            Math::Sine => "sine",
            Math::Terrace => "terrace",
            Math::Flat => "flatten",
        };
        format!("{}({})", self.item(function), operands.join(", "))
    }

    /// A loop over the octaves. With literal numbers, one block after another.
    fn fractal(&mut self, fractal: &Fractal, out: Reg) {
        let start = if fractal.model == Model::Multifractal { "1.0" } else { "0.0" };
        emit!(
            self,
            "var layers{out} = {}({}, {});",
            self.item("Layers"),
            self.lift(start),
            self.lift("1.0")
        );
        for axis in 0..fractal.slopes {
            emit!(self, "var slope{out}_{axis} = {};", self.lift("0.0"));
        }
        if self.numbers.literal {
            for (index, octave) in fractal.octaves.iter().enumerate() {
                emit!(self, "// Octave {}", index + 1);
                self.line("{");
                self.octave(fractal, octave, out);
                self.line("}");
            }
        } else if self.arithmetic == Arithmetic::Block {
            self.block_octaves(fractal, out);
        } else {
            emit!(self, "let octaves{out} = {};", self.numbers.uint(fractal.octaves.len() as u32));
            self.advance();
            emit!(self, "for (var octave = 0u; octave < octaves{out}; octave++) {{");
            // Later octaves would repeat the first one's text. Only their numbers are kept.
            let mut end = None;
            for octave in &fractal.octaves {
                self.octave(fractal, octave, out);
                self.text.truncate(*end.get_or_insert(self.text.len()));
            }
            self.line("}");
        }
        emit!(self, "let r{out} = layers{out}.total * {};", self.numbers.float(fractal.amplitude));
    }

    /// One loop over the octaves while they are coarse, and another over the rest. Each then holds
    /// one kernel, and neither has a branch.
    fn block_octaves(&mut self, fractal: &Fractal, out: Reg) {
        let leaves = || fractal.octaves.iter().filter_map(Octave::only_leaf);
        let coarse = leaves().take_while(|leaf| self.is_coarse(leaf)).count();
        let counts = [coarse, fractal.octaves.len() - coarse].map(|count| count as u32);
        emit!(self, "var left{out} = {};", self.numbers.uints(&counts));
        let is_sum = fractal.model == Model::Fbm;
        if is_sum {
            let filler = fractal.octaves.iter().map(|octave| octave.filler * octave.weight).sum();
            emit!(self, "layers{out}.total = real_block({});", self.numbers.float(filler));
        }
        self.advance();
        // Later octaves would repeat the first one's text. Only their numbers are kept.
        let start = self.text.len();
        let source = fractal.source;
        let mut first = None;
        for (octave, leaf) in fractal.octaves.iter().zip(leaves()) {
            let kernels = self.block(leaf);
            if is_sum {
                let weight = self.numbers.float(leaf.scale * octave.kept * octave.weight);
                emit!(self, "layers{out}.total += block * {weight};");
                self.advance();
            } else {
                emit!(self, "let r{source} = block * {};", self.numbers.float(leaf.scale));
                self.add_octave(fractal, octave, out);
            }
            first.get_or_insert((kernels, self.text.split_off(start)));
        }
        let (kernels, sum) = first.unwrap_or_default();
        for (kernel, left) in kernels.iter().zip(["x", "y"].map(|part| format!("left{out}.{part}")))
        {
            emit!(self, "if {left} > 0u {{");
            self.line("loop {");
            emit!(self, "let block = {kernel};");
            sum.lines().for_each(|line| self.line(line.trim()));
            emit!(self, "{left} -= 1u;");
            emit!(self, "continuing {{ break if {left} == 0u; }}");
            self.line("}");
            self.line("}");
        }
    }

    fn octave(&mut self, fractal: &Fractal, octave: &Octave, out: Reg) {
        octave.steps.iter().for_each(|step| self.step(step));
        self.add_octave(fractal, octave, out);
    }

    fn add_octave(&mut self, fractal: &Fractal, octave: &Octave, out: Reg) {
        let numbers = [octave.weight, octave.kept, octave.filler, fractal.offset, fractal.factor];
        let numbers = numbers.map(|number| self.numbers.float(number));
        let mut squares = Vec::new();
        for axis in 0..fractal.slopes {
            emit!(self, "slope{out}_{axis} += r{} * {};", fractal.source + 1 + axis, numbers[1]);
            squares
                .push(format!("{}(slope{out}_{axis}, slope{out}_{axis})", self.item("times_REAL")));
        }
        let steepness =
            if squares.is_empty() { String::new() } else { format!(", {}", squares.join(" + ")) };
        let model = self.item(match fractal.model {
            Model::Fbm => "fbm",
            Model::Billow => "billow",
            Model::Turbulence => "turbulence",
            Model::PingPong => "ping_pong",
            Model::Ridged => "ridged",
            Model::Hybrid => "hybrid",
            Model::Hetero => "hetero",
            Model::Multifractal => "multifractal",
            Model::Eroded => "eroded",
        });
        emit!(
            self,
            "layers{out} = {model}(layers{out}, r{}, Octave({}){steepness});",
            fractal.source,
            numbers.join(", ")
        );
        self.advance();
    }
}
