//! Writes a plan's steps as WGSL statements.

use super::writer::{Arithmetic, Writer, emit};
use crate::graph::fractal::Model;
use crate::graph::math::Math;
use crate::plan::{Action, Fractal, Loop, Octave, Reg, Step};
use crate::shaders::Name;

impl Writer<'_> {
    pub fn step(&mut self, &Step { out, ref action, .. }: &Step) {
        let value = match action {
            Action::Leaf(leaf) => return self.leaf(leaf, out),
            Action::Fractal(fractal) => return self.fractal(fractal, out),
            Action::Gullies(node) => return self.gullies(node, out),
            Action::Loop(node) => return self.looped(node, out),
            Action::Math(op, operands) => self.math(*op, operands),
            Action::Sum(constant, terms) => {
                let constant = self.numbers.float(constant);
                let start = self.lift(&constant);
                terms.iter().fold(start, |sum, (reg, times)| {
                    format!("{sum} + r{reg} * {}", self.numbers.float(times))
                })
            }
            Action::Rounded(terms) => self.rounded(terms),
            Action::Cells(source, factor, times) => {
                let (factor, times) = (self.numbers.float(factor), self.numbers.uint(*times));
                format!("{}(r{source}, {factor}, {times})", self.item(Name::to_cells))
            }
            Action::Library(call) => format!("r{}", call.otherwise),
            Action::Curve(source, first, spans) => {
                let first = self.numbers.float(first);
                emit!(self, "var r{out} = {};", self.lift(&first));
                for span in spans {
                    let [start, scale] = [&span.start, &span.scale].map(|n| self.numbers.float(n));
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

    fn rounded(&mut self, terms: &[(Reg, f64)]) -> String {
        let rounded = self.item(Name::rounded);
        let product = |(reg, times): &(Reg, f64)| {
            format!("{rounded}(r{reg} * {})", self.numbers.float(times))
        };
        let add = |sum: String, term: String| format!("{rounded}({sum} + {term})");
        terms.iter().map(product).reduce(add).unwrap_or_default()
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
            Math::Min if self.arithmetic.is_block() => Name::block_min,
            Math::Max if self.arithmetic.is_block() => Name::block_max,
            Math::Min => Name::lower_of,
            Math::Max => Name::higher_of,
            Math::SmoothMin => Name::smooth_min,
            Math::SmoothMax => Name::smooth_max,
            Math::Mix => Name::between,
            Math::Edge => Name::edge,
            Math::Abs => Name::real_abs,
            Math::Sine => Name::sine,
            Math::Floor => Name::real_floor,
            Math::Fract => Name::fractional_part,
            Math::Sqrt => Name::square_root,
            Math::Smoothstep => Name::smooth_step,
            Math::Terrace => Name::terrace,
            Math::Flat => Name::flatten,
            Math::Hypotenuse => Name::hypotenuse,
            Math::Step => Name::unit_step,
            Math::Logarithm => Name::log_magnitude,
            Math::Angle => Name::angle_of,
            Math::Random => Name::attribute_of,
        };
        format!("{}({})", self.item(function), operands.join(", "))
    }

    /// A loop over the octaves of the step that writes `out`. With literal numbers, one block after
    /// another.
    pub fn octaves<T>(&mut self, octaves: &[T], out: Reg, mut write: impl FnMut(&mut Self, &T)) {
        if self.numbers.literal {
            for (index, octave) in octaves.iter().enumerate() {
                emit!(self, "// Octave {}", index + 1);
                self.line("{");
                write(self, octave);
                self.line("}");
            }
            return;
        }
        // Mesa's OpenGL driver takes twice as long for each loop inside another. Only fractals of
        // one octave can nest deeply within the limit on cost.
        if let ([only], true) = (octaves, self.numbers.is_in_loop()) {
            self.line("{");
            write(self, only);
            return self.line("}");
        }
        emit!(self, "let octaves{out} = {};", self.numbers.uint(octaves.len() as u32));
        let body = self.repeated(octaves, write);
        emit!(self, "for (var octave = 0u; octave < octaves{out}; octave++) {{");
        self.lines(&body);
        self.line("}");
    }

    fn looped(&mut self, looped: &Loop, out: Reg) {
        for (reg, first) in (out..).zip(&looped.first) {
            let first = self.numbers.float(first);
            emit!(self, "var r{reg} = {};", self.lift(&first));
        }
        self.octaves(&looped.turns, out, |writer, steps| {
            steps.iter().for_each(|step| writer.step(step));
            (out..).zip(looped.next()).for_each(|(reg, next)| emit!(writer, "r{reg} = r{next};"));
        });
    }

    fn fractal(&mut self, fractal: &Fractal, out: Reg) {
        let start = self.lift(Self::first_total(fractal.model));
        emit!(
            self,
            "var layers{out} = {}({start}, {});",
            self.item(Name::Layers),
            self.lift("1.0")
        );
        for axis in 0..fractal.slopes {
            emit!(self, "var slope{out}_{axis} = {};", self.lift("0.0"));
        }
        self.octaves(&fractal.octaves, out, |writer, octave| writer.octave(fractal, octave, out));
        emit!(self, "let r{out} = layers{out}.total * {};", self.numbers.float(&fractal.amplitude));
    }

    /// A fractal's total before its first octave.
    pub fn first_total(model: Model) -> &'static str {
        if model == Model::Multifractal { "1.0" } else { "0.0" }
    }

    fn octave(&mut self, fractal: &Fractal, octave: &Octave, out: Reg) {
        octave.steps.iter().for_each(|step| self.step(step));
        let mut squares = Vec::new();
        for axis in 0..fractal.slopes {
            let kept = self.numbers.float(&octave.kept);
            emit!(self, "slope{out}_{axis} += r{} * {kept};", fractal.source + 1 + axis);
            squares
                .push(format!("{}(slope{out}_{axis}, slope{out}_{axis})", self.item(Name::times)));
        }
        let steepness = (!squares.is_empty()).then(|| squares.join(" + "));
        let layers = format!("layers{out}");
        let value = format!("r{}", fractal.source);
        emit!(self, "{layers} = {};", self.added(fractal, octave, [&layers, &value], steepness));
    }

    /// The `Layers` once an octave with this value is added to them.
    pub fn added(
        &mut self,
        fractal: &Fractal,
        octave: &Octave,
        [layers, value]: [&str; 2],
        steepness: Option<String>,
    ) -> String {
        let numbers =
            [&octave.weight, &octave.kept, &octave.filler, &fractal.offset, &fractal.factor];
        let numbers = numbers.map(|number| self.numbers.float(number)).join(", ");
        let steepness = steepness.map(|it| format!(", {it}")).unwrap_or_default();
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
        format!("{model}({layers}, {value}, {}({numbers}){steepness})", self.item(Name::Octave))
    }
}
