//! What a user describes, and its checked form.
//!
//! A [`Noise`] is a node with loosely typed fields. [`Graph::add`] turns it into typed [`Op`]s,
//! inputs first. The reference evaluates those directly, and the plan lowers them.

pub(crate) mod basis;
mod builder;
mod choices;
mod continuity;
pub(crate) mod derivative;
pub(crate) mod fields;
pub(crate) mod fractal;
pub(crate) mod gullies;
pub(crate) mod image;
pub(crate) mod lite;
pub(crate) mod location;
pub(crate) mod math;
pub(crate) mod node;
pub(crate) mod pattern;
pub(crate) mod scatter;
pub mod schema;
pub(crate) mod surface;
pub(crate) mod transform;

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

pub use choices::{
    Axis, GaborOutput, Interpolation, Lattice, Metric, SurfaceLayer, TileLayout, WorleyOutput,
};
pub use node::Noise;

use crate::error::{Error, Result, refuse};
use crate::range::Range;
use fields::Fields;
use location::Location;
use node::Node;
use pattern::Pattern;

/// The most nodes in a graph.
pub(crate) const MAX_NODES: usize = 2048;

/// A node's place in its [`Graph`].
pub(crate) type Id = usize;

/// What one node computes.
#[derive(Clone, Debug)]
pub(crate) enum Op {
    Constant(f64),
    Basis(basis::BasisNode),
    Lite(Box<lite::Lite>),
    Pattern(Pattern),
    Image(image::Image),
    Surface(surface::Surface),
    Fractal(fractal::FractalNode),
    Math(math::Math, Vec<Id>),
    Curve(Id, math::Curve),
    Transform(Id, transform::Transform),
    /// `source` moved by `distance` world units for each unit of `by`.
    Warp {
        source: Id,
        by: Id,
        distance: f64,
    },
    /// `source` with each of these nodes added to one coordinate.
    Displace {
        source: Id,
        by: [Option<Id>; 4],
    },
    /// `source` at the nearest feature point of the Worley node `cells`.
    Lookup {
        source: Id,
        cells: Id,
    },
    /// A node's derivative along an axis.
    Derivative(Id, usize),
    /// The length of a node's gradient.
    Slope(Id),
    Gullies(gullies::GulliesNode),
    Scatter(Box<scatter::ScatterNode>),
    /// The number of the enclosing scatter's instance, for this seed.
    Random(u32),
}

impl Op {
    /// The nodes that this one reads, the main source first.
    pub fn inputs(&self) -> Vec<Id> {
        match self {
            Self::Constant(_)
            | Self::Basis(_)
            | Self::Lite(_)
            | Self::Pattern(_)
            | Self::Image(_)
            | Self::Random(_)
            | Self::Surface(_) => Vec::new(),
            Self::Scatter(scatter) => scatter.moved_inputs().chain([scatter.background]).collect(),
            Self::Math(_, inputs) => inputs.clone(),
            Self::Fractal(fractal) => vec![fractal.source],
            Self::Gullies(gullies) => vec![gullies.source],
            Self::Curve(source, _)
            | Self::Transform(source, _)
            | Self::Derivative(source, _)
            | Self::Slope(source) => vec![*source],
            Self::Displace { source, by } => {
                [*source].into_iter().chain(by.iter().flatten().copied()).collect()
            }
            Self::Warp { source, by: other, .. } | Self::Lookup { source, cells: other } => {
                vec![*source, *other]
            }
        }
    }

    /// Whether it reads the gradient of its source.
    fn differentiates(&self) -> bool {
        matches!(
            self,
            Self::Derivative(..)
                | Self::Slope(_)
                | Self::Gullies(_)
                | Self::Fractal(fractal::FractalNode { model: fractal::Model::Eroded, .. })
        )
    }
}

/// A node of a [`Graph`].
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub op: Op,
    /// How messages name it.
    pub label: String,
    /// How many inputs it feeds.
    pub uses: usize,
    /// The cells per world unit of its coarsest noise, if it has any.
    pub frequency: Option<f64>,
    /// Whether it is a surface node, or reads one.
    pub reads_surface: bool,
    /// Whether it reads a coordinate or a distance, whose bounds hold for any position.
    pub reads_position: bool,
    /// Whether it reads a `random` of a scatter that is around it.
    pub reads_random: bool,
    /// Whether it reads a quotient, a power or a derivative, whose bounds may hold a pole.
    pub may_have_pole: bool,
    /// The highest derivative of any noise that it reads.
    pub order: usize,
    /// Whether a parameter may change it.
    pub reads_params: bool,
    pub name: Option<Arc<str>>,
    location: Option<Location>,
}

impl Entry {
    /// An error that names the node, and its line if that is known.
    pub fn fault(&self, problem: impl std::fmt::Display) -> Error {
        self.placed(Error::Unsupported(format!("{}: {problem}", self.label)))
    }

    /// An error at the node's line, if that is known.
    pub fn placed(&self, error: Error) -> Error {
        location::placed(self.location.as_ref(), error)
    }
}

/// Checked nodes, each after its inputs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub entries: Vec<Entry>,
    /// Where each [`Node`] went, by address. Holding the node keeps its address its own.
    ids: HashMap<usize, (Id, Arc<Node>)>,
    /// The nodes that it may have beyond [`MAX_NODES`].
    pub allowance: usize,
}

impl Graph {
    /// Adds `noise` and whatever feeds it.
    pub fn add(&mut self, noise: &Noise) -> Result<Id> {
        let node = noise.node()?;
        if let Some((id, _)) = self.ids.get(&address(node)) {
            return Ok(*id);
        }
        for input in node.inputs() {
            self.add(input)?;
        }
        if self.ids.len() == MAX_NODES.saturating_add(self.allowance) {
            refuse!(TooLarge: "the graph has more than {MAX_NODES} nodes");
        }
        let op = (node.kind.build)(&mut Fields { node, graph: self })?;
        let id = self.push(op, node);
        self.check_unmoved(id)?;
        if self.entries[id].order > derivative::MAX_ORDER {
            let label = &self.entries[id].label;
            refuse!("{label} would be a third derivative, and only the first two are exact");
        }
        self.ids.insert(address(node), (id, Arc::clone(node)));
        Ok(id)
    }

    pub fn add_all(&mut self, noises: &[Noise]) -> Result<Vec<Id>> {
        noises.iter().map(|noise| self.add(noise)).collect()
    }

    /// The cells per world unit that "one cell of this node" means.
    pub fn frequency(&self, id: Id) -> f64 {
        self.entries[id].frequency.unwrap_or(1.0)
    }

    fn id(&self, node: &Arc<Node>) -> Id {
        self.ids[&address(node)].0
    }

    /// Adds an operation that `node` is made from.
    fn push(&mut self, op: Op, node: &Node) -> Id {
        let label = match &node.name {
            Some(name) => format!("node `{}` ({})", name.escape_debug(), node.kind.name),
            None => node.kind.name.into(),
        };
        let id = self.append(op, label);
        self.entries[id].name.clone_from(&node.name);
        self.entries[id].location.clone_from(&node.location);
        self.entries[id].reads_params = node.reads_params;
        id
    }

    /// Adds an operation that messages name by this label.
    pub fn append(&mut self, op: Op, label: String) -> Id {
        let inputs = op.inputs();
        inputs.iter().for_each(|&input| self.entries[input].uses += 1);
        let of = |id: &Id| self.entries[*id].frequency;
        let frequency = match &op {
            Op::Basis(basis) => Some(basis.features()),
            Op::Lite(lite) => lite.frequency(),
            Op::Pattern(pattern) => pattern.frequency(),
            Op::Transform(source, transform) => of(source).map(|f| f * transform.stretch()),
            Op::Warp { source, .. } | Op::Displace { source, .. } => of(source),
            Op::Scatter(scatter) => Some(scatter.frequency),
            Op::Constant(_) | Op::Image(_) | Op::Surface(_) | Op::Random(_) => None,
            Op::Fractal(_)
            | Op::Math(..)
            | Op::Curve(..)
            | Op::Lookup { .. }
            | Op::Derivative(..)
            | Op::Gullies(_)
            | Op::Slope(_) => inputs.iter().filter_map(of).reduce(f64::min),
        };
        let reads_surface =
            matches!(op, Op::Surface(_)) || inputs.iter().any(|&id| self.entries[id].reads_surface);
        let reads_position = match &op {
            Op::Pattern(Pattern::Coordinate(_) | Pattern::Distance(_)) => true,
            // Its shapes read only their place in an instance.
            Op::Scatter(scatter) => self.entries[scatter.background].reads_position,
            _ => inputs.iter().any(|&id| self.entries[id].reads_position),
        };
        let reads_random = match &op {
            Op::Random(_) => true,
            Op::Scatter(scatter) => scatter
                .density
                .iter()
                .chain([&scatter.background])
                .any(|&id| self.entries[id].reads_random),
            _ => inputs.iter().any(|&id| self.entries[id].reads_random),
        };
        let may_have_pole = matches!(op, Op::Math(math::Math::Divide | math::Math::Power, _))
            || op.differentiates()
            || inputs.iter().any(|&id| self.entries[id].may_have_pole);
        let below = inputs.iter().map(|&id| self.entries[id].order).max().unwrap_or(0);
        self.entries.push(Entry {
            order: below + usize::from(op.differentiates()),
            op,
            label,
            uses: 0,
            frequency,
            reads_surface,
            reads_position,
            reads_random,
            may_have_pole,
            reads_params: false,
            name: None,
            location: None,
        });
        self.entries.len() - 1
    }
}

fn address(node: &Arc<Node>) -> usize {
    Arc::as_ptr(node) as usize
}

/// A graph with everything else that decides its values.
#[derive(Clone, Debug)]
pub(crate) struct Scene {
    pub graph: Graph,
    /// One node for each channel.
    pub outputs: Vec<Id>,
    pub dimensions: usize,
    pub seed: u32,
    /// World units after which the noise repeats along each axis; 0 for never.
    pub period: [f64; 4],
    /// What an octave of each band-limited fractal fades to, by node and dimensions. It is
    /// measured when the scene is first planned for pixels, since points fade no octave.
    pub means: OnceLock<HashMap<(Id, usize), f64>>,
    /// The pixels of each image node.
    pub images: HashMap<Id, Arc<image::Pixels>>,
    /// Each different thing that surface nodes read, with its bounds.
    pub surfaces: Vec<(surface::Surface, Range)>,
}

impl Scene {
    /// The place of a node's surface among [`Self::surfaces`].
    pub fn surface_index(&self, surface: &surface::Surface) -> usize {
        self.surfaces.iter().take_while(|other| other.0 != *surface).count()
    }
}
