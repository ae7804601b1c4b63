//! Writes a plan's steps as WGSL statements.

use super::writer::{Arithmetic, Writer, emit};
use crate::graph::fractal::Model;
use crate::graph::math::Math;
use crate::plan::{Action, Fractal, Octave, Reg, Step};
use crate::shaders::Name;

impl Writer<'_> {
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
                        self.item(Name::curve_span)
                    );
                }
                return;
            }
        };
        emit!(self, "let r{out} = {value};");
    }

    fn math(&mut self, op: Math, operands: &[Reg]) -> String {
        let operands: Vec<String> = operands.iter().map(|reg| format!("r{reg}")).collect();
        let function = match op {
            Math::Add => return operands.join(" + "),
            Math::Subtract => return operands.join(" - "),
            Math::Multiply if self.arithmetic == Arithmetic::Plain => return operands.join(" * "),
            Math::Multiply => Name::times,
            Math::Divide => Name::divide,
            Math::Modulo => Name::modulo,
            Math::Power => Name::power,
            Math::Min => Name::lower_of,
            Math::Max => Name::higher_of,
            Math::SmoothMin => Name::smooth_min,
            Math::SmoothMax => Name::smooth_max,
            Math::Mix => Name::between,
            Math::Edge => Name::edge,
            Math::Abs => Name::real_abs,
            Math::Sine => Name::sine,
            Math::Terrace => Name::terrace,
            Math::Flat => Name::flatten,
        };
        format!("{}({})", self.item(function), operands.join(", "))
    }

    /// A loop over the octaves. With literal numbers, one block after another.
    fn fractal(&mut self, fractal: &Fractal, out: Reg) {
        let start = if fractal.model == Model::Multifractal { "1.0" } else { "0.0" };
        emit!(
            self,
            "var layers{out} = {}({}, {});",
            self.item(Name::Layers),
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
            self.numbers.enter_loop();
            emit!(self, "for (var octave = 0u; octave < octaves{out}; octave++) {{");
            // Later octaves would repeat the first one's text. Only their numbers are kept.
            let mut end = None;
            for octave in &fractal.octaves {
                self.octave(fractal, octave, out);
                self.module.body.truncate(*end.get_or_insert(self.module.body.len()));
            }
            self.line("}");
            self.numbers.leave_loop();
        }
        emit!(self, "let r{out} = layers{out}.total * {};", self.numbers.float(fractal.amplitude));
    }

    /// One loop over the octaves while they are coarse, and another over the rest. Each then holds
    /// one kernel, and neither has a branch.
    fn block_octaves(&mut self, fractal: &Fractal, out: Reg) {
        let leaves = || fractal.octaves.iter().filter_map(Octave::only_leaf);
        emit!(self, "var left{out} = {};", self.coarse_counts(&leaves().collect::<Vec<_>>()));
        let is_sum = fractal.model == Model::Fbm;
        if is_sum {
            let filler = fractal.octaves.iter().map(|octave| octave.filler * octave.weight).sum();
            let filler = self.numbers.float(filler);
            emit!(self, "layers{out}.total = {};", self.lift(&filler));
        }
        self.numbers.enter_loop();
        // Later octaves would repeat the first one's text. Only their numbers are kept.
        let start = self.module.body.len();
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
            first.get_or_insert((kernels, self.module.body.split_off(start)));
        }
        self.numbers.leave_loop();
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
                .push(format!("{}(slope{out}_{axis}, slope{out}_{axis})", self.item(Name::times)));
        }
        let steepness =
            if squares.is_empty() { String::new() } else { format!(", {}", squares.join(" + ")) };
        let model = self.item(match fractal.model {
            Model::Fbm => Name::fbm,
            Model::Billow => Name::billow,
            Model::Turbulence => Name::turbulence,
            Model::PingPong => Name::ping_pong,
            Model::Ridged => Name::ridged,
            Model::Hybrid => Name::hybrid,
            Model::Hetero => Name::hetero,
            Model::Multifractal => Name::multifractal,
            Model::Eroded => Name::eroded,
        });
        emit!(
            self,
            "layers{out} = {model}(layers{out}, r{}, {}({}){steepness});",
            fractal.source,
            self.item(Name::Octave),
            numbers.join(", ")
        );
        self.advance();
    }
}
