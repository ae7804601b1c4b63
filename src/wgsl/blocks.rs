//! Writes the steps that compute a block of samples at once.

use smallvec::smallvec;

use super::block_leaf::BlockLeaf;
use super::module::Module;
use super::writer::{Writer, emit};
use crate::graph::fractal::Model;
use crate::plan::{Action, Fractal, Octave, Step};
use crate::shaders::Name;

/// Stands for the call of a kernel, in the body that two loops share.
const CALL: &str = "CALL";

impl Writer<'_> {
    /// Steps in a row that differ only in numbers, as a warp's do, become one loop. A driver then
    /// compiles their kernel once.
    pub fn block_steps(&mut self, steps: &[&Step]) {
        let shapes: Vec<(&Step, Option<Module>)> =
            steps.iter().map(|&step| (step, self.shape(step))).collect();
        for run in shapes.chunk_by(|a, b| a.1.is_some() && a.1 == b.1) {
            let steps: Vec<&Step> = run.iter().map(|it| it.0).collect();
            if run[0].1.is_none() {
                self.step(steps[0]);
                continue;
            }
            for step in &steps {
                emit!(self, "var r{} = {}();", step.out, self.item(Name::Block));
            }
            let last = format!("r{}", steps[steps.len() - 1].out);
            if let [only] = steps[..] {
                self.line("{");
                self.noise(only, &last);
                self.line("}");
                continue;
            }
            self.line("{");
            emit!(self, "var copies = {};", self.numbers.uint(steps.len() as u32));
            let body = self.repeated(&steps, |writer, step| {
                steps.windows(2).for_each(|it| emit!(writer, "r{} = r{};", it[0].out, it[1].out));
                writer.noise(step, &last);
            });
            self.count_down("copies", &body);
            self.line("}");
        }
    }

    /// A noise's text with none of its numbers. Arithmetic has none.
    fn shape(&self, step: &Step) -> Option<Module> {
        let mut writer = Writer::new(self.plan, self.coordinates, self.arithmetic, false);
        writer.fit = self.fit;
        writer.noise(step, "out").map(|()| writer.module)
    }

    /// Sets the variable `out`, if the step is a leaf or a fractal.
    fn noise(&mut self, step: &Step, out: &str) -> Option<()> {
        match &step.action {
            Action::Leaf(leaf) => self.lone_leaf(BlockLeaf::new(leaf, &[])?, out),
            Action::Fractal(fractal) => {
                self.block_fractal(fractal, BlockLeaf::of_octaves(fractal)?, out)
            }
            Action::Sum(..)
            | Action::Rounded(_)
            | Action::Cells(..)
            | Action::Library(_)
            | Action::Math(..)
            | Action::Curve(..)
            | Action::Loop(_)
            | Action::Gullies(_) => {
                return None;
            }
        }
        Some(())
    }

    fn lone_leaf(&mut self, block: BlockLeaf, out: &str) {
        let empty = format!("{}()", self.item(Name::Block));
        let kernels = self.kernels(std::slice::from_ref(&block));
        let calls = self.block_calls(&block, kernels, &empty, &[]);
        if let [coarse, fine] = &calls[..] {
            emit!(self, "if {}.x == 1u {{", self.kernel_counts(&[block], kernels));
            emit!(self, "{out} = {coarse};");
            self.line("} else {");
            emit!(self, "{out} = {fine};");
            self.line("}");
        } else {
            emit!(self, "{out} = {};", calls[0]);
        }
    }

    /// A loop over the octaves for each of the leaf's kernels, so that none has a branch.
    fn block_fractal(&mut self, fractal: &Fractal, leaves: Vec<BlockLeaf>, out: &str) {
        let is_sum = fractal.model == Model::Fbm;
        let start = match fractal.model {
            Model::Fbm => {
                let fillers = fractal.octaves.iter().map(|it| smallvec![&it.filler, &it.weight]);
                self.numbers.sum(&fillers.collect::<Vec<_>>())
            }
            model => Self::first_total(model).into(),
        };
        let layers = self.item(Name::Layers);
        emit!(self, "var layers = {layers}({}, {});", self.lift(&start), self.lift("1.0"));
        emit!(self, "let amplitude = {};", self.numbers.float(&fractal.amplitude));
        let kernels = self.kernels(&leaves);
        emit!(self, "var left = {};", self.kernel_counts(&leaves, kernels));
        let octaves: Vec<(&Octave, BlockLeaf)> = fractal.octaves.iter().zip(leaves).collect();
        let empty = format!("{}()", self.item(Name::Block));
        let mut calls = Vec::new();
        let body = self.repeated(&octaves, |writer, (octave, block)| {
            if is_sum {
                calls = writer.block_calls(
                    block,
                    kernels,
                    "layers.total",
                    &[&octave.kept, &octave.weight],
                );
                emit!(writer, "layers.total = {CALL};");
            } else {
                calls = writer.block_calls(block, kernels, &empty, &[]);
                let layers = writer.added(fractal, octave, ["layers", "block"], None);
                emit!(writer, "let block = {CALL};");
                emit!(writer, "layers = {layers};");
            }
        });
        for (call, left) in calls.iter().zip(["left.x", "left.y"]) {
            emit!(self, "if {left} > 0u {{");
            self.count_down(left, &body.replace(CALL, call));
            self.line("}");
        }
        emit!(self, "{out} = layers.total * amplitude;");
    }

    /// A loop that takes `counter`, which is not 0, down to 0.
    fn count_down(&mut self, counter: &str, body: &str) {
        self.line("loop {");
        self.lines(body);
        emit!(self, "{counter} -= 1u;");
        emit!(self, "continuing {{ break if {counter} == 0u; }}");
        self.line("}");
    }
}
