//! A function's text under construction.

use super::coordinates::{Coordinates, Fit, Rule};
use super::module::Module;
use super::numbers::Numbers;

use crate::plan::{Leaf, Plan, Reg};
use crate::shaders::{File, Name, Settings};

/// The kind of number that statements compute with: one of the files in `shaders/real/`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Plain,
    Dual,
    FourRows,
    TwoRows,
}

impl Arithmetic {
    pub fn is_block(self) -> bool {
        matches!(self, Self::FourRows | Self::TwoRows)
    }

    pub fn file(self) -> File {
        match self {
            Self::Plain => File::RealPlain,
            Self::Dual => File::RealDual,
            Self::FourRows => File::RealFourRows,
            Self::TwoRows => File::RealTwoRows,
        }
    }
}

pub(super) struct Writer<'a> {
    pub plan: &'a Plan,
    pub coordinates: Coordinates,
    pub fit: Fit,
    /// Whether a sample's place on the grid is `index + chunk`, which may take all 32 bits.
    pub is_in_chunk: bool,
    /// Whether a column's results are held beside blocks of four rows, which leaves few registers.
    pub is_crowded: bool,
    pub arithmetic: Arithmetic,
    pub numbers: Numbers,
    pub module: Module,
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
            fit: Fit::AnyStep,
            is_in_chunk: false,
            is_crowded: false,
            arithmetic,
            numbers: Numbers::new(literal),
            module: Module::default(),
            indent: 0,
        }
    }

    pub fn line(&mut self, line: &str) {
        self.indent -= usize::from(line.starts_with('}'));
        self.module.body.extend(std::iter::repeat_n("    ", self.indent).chain([line, "\n"]));
        self.indent += usize::from(line.ends_with('{'));
    }

    /// Appends lines, indented anew.
    pub fn lines(&mut self, text: &str) {
        text.lines().for_each(|line| self.line(line.trim()));
    }

    /// The body of a loop over items that differ only in numbers. Each item's numbers are stored,
    /// and the cursor moves over them.
    pub fn repeated<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) -> String {
        self.advance();
        self.numbers.enter_loop();
        let start = self.module.body.len();
        let mut body = String::new();
        for item in items {
            write(self, item);
            self.advance();
            body = self.module.body.split_off(start);
        }
        self.numbers.leave_loop();
        body
    }

    /// A name from `shaders/`, for the current kind of number.
    pub fn item(&mut self, name: Name) -> String {
        self.module.import(name, &Settings::default().choose(self.arithmetic.file()))
    }

    /// A name from `shaders/`, for vectors of this many dimensions.
    pub fn item_in(&mut self, dimensions: usize, name: Name) -> String {
        self.module.import(name, &Settings::default().choose(File::of_dimensions(dimensions)))
    }

    /// An f32 expression as the current kind of number.
    pub fn lift(&mut self, value: &str) -> String {
        match self.arithmetic {
            Arithmetic::Plain => value.into(),
            Arithmetic::Dual | Arithmetic::FourRows | Arithmetic::TwoRows => {
                format!("{}({value})", self.item(Name::to_real))
            }
        }
    }

    /// A register's value, without its gradient.
    pub fn value(&self, reg: Reg) -> String {
        if self.arithmetic == Arithmetic::Dual { format!("r{reg}[0].x") } else { format!("r{reg}") }
    }

    /// A rule's rows. Each must now be stored as a vector, in order and with no other number between.
    pub fn rows<'l>(
        &mut self,
        rule: Rule,
        leaves: impl IntoIterator<Item = &'l Leaf>,
    ) -> Vec<[u32; 4]> {
        let mut rows = Vec::new();
        rule.rows(self.coordinates, |row| rows.push(row));
        self.numbers.follow(rule, leaves);
        rows
    }

    /// Moves the kernel's cursor past the numbers that were read from it so far.
    fn advance(&mut self) {
        if let Some(statement) = self.numbers.advance() {
            self.line(&statement);
        }
    }
}
