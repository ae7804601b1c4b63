//! The numbers of a kernel, and the expressions by which its text reads them.
//!
//! Asking for a number stores it and returns WGSL that reads it back, so text and data cannot
//! disagree. A loop over octaves reads rows of `params` from a cursor, `at`, that it moves along.
//! Every other number has a row that the text names, which a driver reads for much less.

use smallvec::{SmallVec, smallvec};

use super::coordinates::Rule;
use super::params::Params;
use crate::plan::Leaf;

/// Where a part of a plan lies in memory, which names it while that plan is written.
pub(super) type Address = usize;

pub(super) fn address<T>(part: &T) -> Address {
    std::ptr::from_ref(part).addr()
}

/// Some of a plan's floats, to be multiplied.
pub(super) type Product<'a> = SmallVec<[&'a f64; 3]>;

/// Where in a plan a stored number comes from. One with none follows from the plan's shape.
#[derive(Clone)]
pub(super) enum Provenance {
    /// A sum of products of its floats.
    Products(SmallVec<[SmallVec<[Address; 3]>; 1]>),
    /// The next word of a leaf's call.
    Call(Address),
    /// The rule that starts here has these leaves' maps.
    Maps(SmallVec<[Address; 1]>),
}

pub(super) struct Numbers {
    /// Whether numbers are written into the text, as an exported shader has them.
    pub literal: bool,
    /// The numbers outside loops. The first says where `at` starts.
    fixed: ParamSection,
    looped: ParamSection,
    /// The loops that the text is in.
    loops: usize,
    /// Permutations and random vectors.
    tables: Vec<Vec<[u32; 4]>>,
    /// The leaf whose call is being written, if one is.
    pub call_of: Option<Address>,
}

#[derive(Default)]
struct ParamSection {
    rows: Vec<[u32; 4]>,
    /// The row that the text counts from.
    cursor: usize,
    /// A row that single numbers are filling, and how many it has.
    open: Option<(usize, usize)>,
    rules: Vec<(usize, Rule)>,
    origins: Vec<(usize, Provenance)>,
    /// The row and word of each number that counts rows from the first table.
    table_keys: Vec<(usize, usize)>,
}

/// A number as WGSL and its relatives all read it.
pub(super) fn literal(number: f64) -> String {
    format!("{:?}", number as f32)
}

impl Numbers {
    pub fn new(literal: bool) -> Self {
        let fixed =
            ParamSection { rows: vec![[0; 4]], open: Some((0, 1)), ..ParamSection::default() };
        Self {
            literal,
            fixed,
            looped: ParamSection::default(),
            loops: 0,
            tables: Vec::new(),
            call_of: None,
        }
    }

    fn section(&mut self) -> &mut ParamSection {
        if self.loops == 0 { &mut self.fixed } else { &mut self.looped }
    }

    /// Reads some parts of a row of the current section.
    fn read(&self, row: usize, parts: &str) -> String {
        let dot = if parts.is_empty() { "" } else { "." };
        match self.loops {
            0 => format!("params[{row}]{dot}{parts}"),
            _ => format!("params[at + {}u]{dot}{parts}", row - self.looped.cursor),
        }
    }

    /// Stores a single number, and returns its row and word.
    fn store(&mut self, word: u32) -> (usize, usize) {
        let section = self.section();
        let (row, used) = section.open.filter(|&(_, used)| used < 4).unwrap_or_else(|| {
            section.rows.push([0; 4]);
            (section.rows.len() - 1, 0)
        });
        section.rows[row][used] = word;
        section.open = Some((row, used + 1));
        (row, used)
    }

    /// Notes the origin of a word in a row of the current section.
    fn note(&mut self, row: usize, part: usize, origin: Option<Provenance>) {
        let origin = origin.or(self.call_of.map(Provenance::Call));
        self.section().origins.extend(origin.map(|it| (4 * row + part, it)));
    }

    fn word(&mut self, word: u32, origin: Option<Provenance>) -> String {
        let (row, part) = self.store(word);
        self.note(row, part, origin);
        self.read(row, &"xyzw"[part..=part])
    }

    /// A vector, in a row of its own.
    fn row(&mut self, words: &[u32], origin: impl Fn(usize) -> Option<Provenance>) -> String {
        let rows = &mut self.section().rows;
        rows.push(std::array::from_fn(|index| words.get(index).copied().unwrap_or(0)));
        let row = rows.len() - 1;
        (0..words.len()).for_each(|part| self.note(row, part, origin(part)));
        self.read(row, if words.len() < 4 { &"xyzw"[..words.len()] } else { "" })
    }

    /// A number that follows from the plan's shape, or is in a call.
    pub fn uint(&mut self, word: u32) -> String {
        if self.literal { format!("{word}u") } else { self.word(word, None) }
    }

    /// A float that lies in the plan, or is in a call.
    pub fn float(&mut self, number: &f64) -> String {
        self.sum(&[smallvec![number]])
    }

    /// A sum of products of floats that lie in the plan.
    pub fn sum(&mut self, terms: &[Product]) -> String {
        let number: f64 = terms.iter().map(|term| term.iter().copied().product::<f64>()).sum();
        if self.literal {
            return literal(number);
        }
        let addresses = terms.iter().map(|term| term.iter().map(|&it| address(it)).collect());
        let origin = self.call_of.is_none().then(|| Provenance::Products(addresses.collect()));
        format!("bitcast<f32>({})", self.word((number as f32).to_bits(), origin))
    }

    /// A vector that is a rule's row, or is in a call.
    pub fn uints(&mut self, words: &[u32]) -> String {
        if self.literal {
            let words: Vec<String> = words.iter().map(|word| format!("{word}u")).collect();
            return format!("vec{}({})", words.len(), words.join(", "));
        }
        self.row(words, |_| None)
    }

    /// A vector of floats that lie in the plan, or are in a call.
    pub fn floats(&mut self, numbers: &[f64]) -> String {
        let words: Vec<u32> = numbers.iter().map(|&number| (number as f32).to_bits()).collect();
        let is_in_plan = self.call_of.is_none();
        let origin =
            |part: usize| Provenance::Products(smallvec![smallvec![address(&numbers[part])]]);
        self.vector(&words, |part| is_in_plan.then(|| origin(part)))
    }

    /// A rule's row, as the floats that have these bits.
    pub fn float_bits(&mut self, words: &[u32]) -> String {
        self.vector(words, |_| None)
    }

    fn vector(&mut self, words: &[u32], origin: impl Fn(usize) -> Option<Provenance>) -> String {
        if self.literal {
            let numbers: Vec<String> =
                words.iter().map(|&it| literal(f32::from_bits(it).into())).collect();
            return format!("vec{}<f32>({})", numbers.len(), numbers.join(", "));
        }
        format!("bitcast<vec{}<f32>>({})", words.len(), self.row(words, origin))
    }

    /// Says that the next vectors are the rows of a rule, which has the maps of these leaves.
    pub fn follow<'a>(&mut self, rule: Rule, leaves: impl IntoIterator<Item = &'a Leaf>) {
        let row = self.section().rows.len();
        self.section().rules.push((row, rule));
        self.note(row, 0, Some(Provenance::Maps(leaves.into_iter().map(address).collect())));
    }

    /// The row at which a table starts. Each is stored once.
    pub fn table(&mut self, rows: &[[u32; 4]]) -> String {
        if self.tables.iter().all(|other| other != rows) {
            self.tables.push(rows.into());
        }
        let start: usize =
            self.tables.iter().take_while(|other| *other != rows).map(Vec::len).sum();
        if self.literal {
            return format!("{}u", self.fixed.rows.len() + start);
        }
        let (row, part) = self.store(start as u32);
        self.section().table_keys.push((row, part));
        self.read(row, &"xyzw"[part..=part])
    }

    /// The numbers from here to [`Self::leave_loop`] are read from the cursor.
    pub fn enter_loop(&mut self) {
        self.loops += 1;
    }

    pub fn is_in_loop(&self) -> bool {
        self.loops > 0
    }

    pub fn leave_loop(&mut self) {
        self.loops -= 1;
    }

    /// The statement, if any, that moves the cursor past everything read from it so far.
    /// Expressions that were handed out in a loop before it are void after it.
    pub fn advance(&mut self) -> Option<String> {
        let moved = self.looped.rows.len() - self.looped.cursor;
        self.looped.cursor = self.looped.rows.len();
        self.looped.open = None;
        (moved > 0).then(|| format!("at += {moved}u;"))
    }

    /// The numbers outside loops, the tables, and then those that the cursor passes.
    pub fn finish(self) -> Params {
        let Self { mut fixed, looped, tables, .. } = self;
        let first_table = fixed.rows.len();
        let first_looped = first_table + tables.iter().map(Vec::len).sum::<usize>();
        fixed.rows[0][0] = first_looped as u32;
        let mut params = Params::default();
        let append = |params: &mut Params, mut section: ParamSection| {
            for (row, part) in section.table_keys {
                section.rows[row][part] += first_table as u32;
            }
            let first = params.rows.len();
            params.rules.extend(section.rules.into_iter().map(|(row, rule)| (first + row, rule)));
            params
                .origins
                .extend(section.origins.into_iter().map(|(word, it)| (4 * first + word, it)));
            params.rows.extend(section.rows);
        };
        append(&mut params, fixed);
        params.rows.extend(tables.concat());
        append(&mut params, looped);
        params
    }
}
