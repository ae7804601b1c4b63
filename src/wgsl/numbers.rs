//! The numbers of a kernel, and the expressions by which its text reads them.
//!
//! Asking for a number stores it and returns WGSL that reads it back, so text and data cannot
//! disagree. A kernel reads rows of `params` from a cursor, `at`, that loops move along.

use std::sync::Arc;

use crate::lattice::Permutation;

/// The rows in a uniform buffer that every device allows.
pub(crate) const UNIFORM_ROWS: usize = 1024;

#[derive(Default)]
pub(super) struct Numbers {
    /// Whether numbers are written into the text, as an exported shader has them.
    pub literal: bool,
    rows: Vec<[u32; 4]>,
    /// The row that `at` points to.
    cursor: usize,
    /// A row that single numbers are filling, and how many it has.
    open: Option<(usize, usize)>,
    tables: Vec<Arc<Permutation>>,
}

/// A number as WGSL and its relatives all read it.
pub(super) fn literal(number: f64) -> String {
    format!("{:?}", number as f32)
}

impl Numbers {
    pub fn new(literal: bool) -> Self {
        Self { literal, ..Self::default() }
    }

    fn row(&mut self, words: &[u32]) -> String {
        self.rows.push(std::array::from_fn(|index| words.get(index).copied().unwrap_or(0)));
        let parts =
            if words.len() < 4 { format!(".{}", &"xyzw"[..words.len()]) } else { String::new() };
        format!("params[at + {}u]{parts}", self.rows.len() - 1 - self.cursor)
    }

    pub fn uint(&mut self, word: u32) -> String {
        if self.literal {
            return format!("{word}u");
        }
        let (row, used) = self.open.filter(|&(_, used)| used < 4).unwrap_or_else(|| {
            self.rows.push([0; 4]);
            (self.rows.len() - 1, 0)
        });
        self.rows[row][used] = word;
        self.open = Some((row, used + 1));
        format!("params[at + {}u].{}", row - self.cursor, &"xyzw"[used..=used])
    }

    pub fn float(&mut self, number: f64) -> String {
        match self.literal {
            true => literal(number),
            false => format!("bitcast<f32>({})", self.uint((number as f32).to_bits())),
        }
    }

    pub fn uints(&mut self, words: &[u32]) -> String {
        if self.literal {
            let words: Vec<String> = words.iter().map(|word| format!("{word}u")).collect();
            return format!("vec{}({})", words.len(), words.join(", "));
        }
        self.row(words)
    }

    pub fn floats(&mut self, numbers: &[f64]) -> String {
        if self.literal {
            let numbers: Vec<String> = numbers.iter().map(|&number| literal(number)).collect();
            return format!("vec{}<f32>({})", numbers.len(), numbers.join(", "));
        }
        let words: Vec<u32> = numbers.iter().map(|&number| (number as f32).to_bits()).collect();
        format!("bitcast<vec{}<f32>>({})", words.len(), self.row(&words))
    }

    /// The statement that moves the cursor past everything read so far. Expressions handed out
    /// before it are void after it.
    pub fn advance(&mut self) -> String {
        let moved = self.rows.len() - self.cursor;
        self.cursor = self.rows.len();
        self.open = None;
        format!("at += {moved}u;")
    }

    /// The row at which a permutation starts.
    pub fn table(&mut self, table: &Arc<Permutation>) -> u32 {
        let index = self.tables.iter().position(|other| other == table).unwrap_or_else(|| {
            self.tables.push(Arc::clone(table));
            self.tables.len() - 1
        });
        1 + 16 * index as u32
    }

    /// The content of `params`: where the cursor starts, the permutations, then the numbers.
    pub fn finish(self) -> Vec<[u32; 4]> {
        let mut rows = vec![[1 + 16 * self.tables.len() as u32, 0, 0, 0]];
        for bytes in self.tables.iter().flat_map(|table| table.0.as_chunks::<16>().0) {
            rows.push(std::array::from_fn(|word| u32::from_le_bytes(bytes.as_chunks().0[word])));
        }
        rows.extend(self.rows);
        rows
    }
}
