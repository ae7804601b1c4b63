//! Writes the WGSL that cuts gullies.

use super::leaf::call;
use super::writer::{Arithmetic, Writer, emit};
use crate::graph::gullies::GulliesOutput;
use crate::plan::{Gullies, Gully, Reg};
use crate::shaders::Name;

impl Writer<'_> {
    pub fn gullies(&mut self, gullies: &Gullies, out: Reg) {
        let (start, add) = match gullies.output {
            GulliesOutput::Height => (Name::uncut, Name::cut_gully),
            GulliesOutput::Ridges => (Name::unmarked, Name::mark_ridges),
        };
        let [height, across, down] = gullies.source;
        let [start, pair] = [start, Name::Pair].map(|name| self.item(name));
        let ground = self.of_numbers(Name::Ground, &gullies.ground.numbers());
        emit!(self, "var cut{out} = {start}(r{height}, {pair}(r{across}, r{down}), {ground});");
        self.octaves(&gullies.octaves, out, |writer, octave| {
            writer.stripes(octave, out);
            let gully = writer.of_numbers(Name::Gully, &octave.numbers());
            emit!(writer, "cut{out} = {}(cut{out}, wave, {gully});", writer.item(add));
        });
        emit!(self, "let r{out} = cut{out}.height;");
    }

    /// Declares `wave`.
    fn stripes(&mut self, Gully { pivots, .. }: &Gully, out: Reg) {
        emit!(self, "let place = {};", self.position(pivots));
        let mut inside = ["place.inside.x".into(), "place.inside.y".to_string()];
        if self.arithmetic == Arithmetic::Dual {
            emit!(self, "let motion = {};", self.motion(pivots));
            inside =
                [0, 1].map(|k| format!("{}({}, motion[{k}])", self.item(Name::dual), inside[k]));
        }
        let mut pivots_call = call(pivots);
        pivots_call.settings = pivots_call.settings.choose(self.arithmetic.file());
        let arguments = self.arguments(pivots, &pivots_call, "place".into());
        let stripes = self.module.import(Name::gully_stripes, &pivots_call.settings);
        let inside = format!("{}({})", self.item(Name::Pair), inside.join(", "));
        emit!(self, "let wave = {stripes}({arguments}, {inside}, cut{out}.steer);");
    }

    /// A struct whose members are all floats.
    fn of_numbers(&mut self, name: Name, members: &[&f64]) -> String {
        let members: Vec<String> = members.iter().map(|&it| self.numbers.float(it)).collect();
        format!("{}({})", self.item(name), members.join(", "))
    }
}
