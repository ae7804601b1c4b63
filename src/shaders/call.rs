//! How a noise's shader is called.

use super::{Name, Settings};

/// The functions that compute a noise. Each takes a `Lattice`, a `Position` (or for a block, a
/// `Walk`), and then the arguments.
pub(crate) struct Call {
    /// Returns the value as an `f32`. Without it, the jet's value is used.
    pub value: Option<Name>,
    /// Returns the value and its derivatives as a `Jet`.
    pub jet: Name,
    /// Computes 4 x 4 samples at once. Without it, every sample is computed alone.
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

/// A function in `shaders/block/`.
#[derive(Clone, Copy)]
pub(crate) struct BlockCall {
    pub function: Name,
    /// Whether the grid must run along the lattice's axes.
    pub needs_alignment: bool,
    /// Whether a block may span at most one cell along each axis of the lattice. The function's
    /// file then defines `one_sample`, with which `block_apart` computes the other blocks.
    pub needs_one_cell: bool,
}

/// An argument of a [`Call`]. Its numbers are data, so changing them compiles nothing.
pub(crate) enum Argument {
    Float(f64),
    /// A vector of `f32`.
    Floats(Vec<f64>),
    /// A vector of `u32`.
    Words(Vec<u32>),
    /// A `mat4x4<f32>` with these columns.
    Matrix([[f64; 4]; 4]),
    /// A struct with these members.
    Struct(Name, Vec<Argument>),
    /// WGSL that is part of the shader's text, for a compiler to fold.
    Constant(String),
}
