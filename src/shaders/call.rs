//! How a noise's shader is called.

use std::borrow::Cow;

use super::{File, Name, Settings};

/// The functions that compute a noise. Each takes a `Lattice`, a `Position` (or for a block, a
/// `Walk`), and then the arguments.
#[derive(PartialEq)]
pub(crate) struct Call {
    /// Returns the value as an `f32`. Without it, the jet's value is used.
    pub value: Option<Name>,
    /// Returns the value and its derivatives as a `Jet`.
    pub jet: Name,
    /// Computes a block of samples at once. Without it, every sample is computed alone.
    pub block: Option<BlockCall>,
    /// What the functions need besides the dimensions and the kind of lattice.
    pub settings: Settings,
    pub arguments: Vec<Argument>,
}

impl Call {
    /// A call with no block function, settings or arguments.
    pub fn new(value: impl Into<Option<Name>>, jet: Name) -> Self {
        let settings = Settings::default();
        Self { value: value.into(), jet, block: None, settings, arguments: Vec::new() }
    }
}

/// The functions of a file in `shaders/block/`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct BlockCall {
    pub file: File,
    /// For any grid that is not warped.
    pub general: Name,
    /// A quicker one, with the flag `COARSE` set, and the most cells from one sample to the next
    /// that it allows.
    pub coarse: (Name, f64),
    /// Whether those need a grid that runs along the lattice's axes.
    pub needs_alignment: bool,
    /// Whether the file defines `one_sample`, with which `block_apart` computes any other grid.
    pub has_one_sample: bool,
    /// Whether they add to the sum as they go, and so need no block of their own.
    pub adds_in_place: bool,
}

impl BlockCall {
    /// Up to this step, a block spans at most one cell.
    pub const ONE_CELL: f64 = 0.333;
}

/// An argument of a [`Call`]. Its numbers are data, so changing them compiles nothing.
#[derive(PartialEq)]
pub(crate) enum Argument {
    Float(f64),
    /// A vector of `f32`.
    Floats(Vec<f64>),
    Word(u32),
    /// A vector of `u32`.
    Words(Vec<u32>),
    /// A `mat4x4<f32>` with these columns.
    Matrix([[f64; 4]; 4]),
    /// The row of `params` at which a table of these rows starts.
    Rows(Cow<'static, [[u32; 4]]>),
    /// A struct with these members.
    Struct(Name, Vec<Argument>),
    /// WGSL that is part of the shader's text, for a compiler to fold.
    Constant(String),
}
