//! A node as the user describes it: a type, and the fields that were given.

use std::sync::Arc;

use super::location::{FormulaText, Location, placed};
use super::schema::{Kind, Value};
use crate::error::{Error, Result, refuse};

/// The longest chain of nodes.
pub(crate) const MAX_DEPTH: usize = 256;

/// A noise: one node and everything that feeds it.
///
/// Clones are cheap and share the node, which is then computed once per position. Building never
/// fails: the first mistake is kept, and reported when the noise is compiled or rendered.
///
/// ```
/// use noisewright::Noise;
///
/// let hills = Noise::perlin().frequency(4.0).fbm().octaves(5);
/// let rocks = Noise::worley().frequency(24.0);
/// let ground = hills * 0.5 + rocks * 0.1;
/// assert!(ground.compile(2)?.sample(&[0.3, 0.7])?.is_finite());
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone)]
pub struct Noise(Result<Arc<Node>, Arc<Error>>);

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub kind: &'static Kind,
    pub name: Option<Arc<str>>,
    /// Where it is written, as some of its mistakes show only once its file has been read.
    pub location: Option<Location>,
    /// One for each of the kind's fields.
    pub values: Vec<Option<Value>>,
    /// The formula that it is the result of. The node may have changed since.
    pub formula: Option<Arc<FormulaText>>,
    /// Those of its numbers that follow from parameters, or from other nodes.
    pub derived: Vec<DerivedNumber>,
    /// If it is the constant that stands for a parameter: that parameter's name.
    pub param: Option<Arc<str>>,
    /// Whether it, or anything that it comes from, may be such a constant.
    pub reads_params: bool,
    /// No chain of inputs from here is longer.
    depth: usize,
}

/// A number in a field, and the arithmetic that gave it.
#[derive(Clone, Debug)]
pub(crate) struct DerivedNumber {
    pub field: usize,
    /// Its position among the numbers of that field's value.
    pub entry: usize,
    pub source: Noise,
}

impl Node {
    pub fn new(kind: &'static Kind) -> Self {
        Self {
            kind,
            name: None,
            location: None,
            values: vec![None; kind.fields.len()],
            formula: None,
            derived: Vec::new(),
            param: None,
            reads_params: false,
            depth: 1,
        }
    }

    /// Sets a field of this very node.
    pub fn set(&mut self, field: &str, value: Value) -> Result<()> {
        self.set_at(self.kind.field(field)?, value)
    }

    /// Sets the field that has this index.
    pub fn set_at(&mut self, index: usize, value: Value) -> Result<()> {
        if let Value::Node(input) = &value {
            self.depend_on(input)?;
        }
        self.values[index] = Some(self.kind.fields[index].admit(value)?);
        self.derived.retain(|number| number.field != index);
        Ok(())
    }

    /// Records where one of its numbers came from.
    pub fn derive(&mut self, number: DerivedNumber) -> Result<()> {
        self.depend_on(&number.source)?;
        self.derived.push(number);
        Ok(())
    }

    /// Gives the derived number that has this index a new source, and that source's value.
    pub fn rederive(&mut self, index: usize, source: Noise, number: f64) -> Result<()> {
        let DerivedNumber { field, entry, .. } = self.derived[index];
        let mut value = self.values[field].take().expect("a derived number is in a field");
        match &mut value {
            Value::List(list) => list[entry] = number,
            Value::Pairs(pairs) => pairs.as_flattened_mut()[entry] = number,
            single => *single = number.into(),
        }
        let admitted = self.kind.fields[field].admit(value);
        self.values[field] = Some(admitted.map_err(|error| placed(self.location.as_ref(), error))?);
        self.derived[index].source = source;
        Ok(())
    }

    fn depend_on(&mut self, other: &Noise) -> Result<()> {
        let other = other.node()?;
        self.reads_params |= other.reads_params;
        self.depth = self.depth.max(other.depth + 1);
        if self.depth > MAX_DEPTH {
            refuse!(TooLarge: "the graph is more than {MAX_DEPTH} nodes deep");
        }
        Ok(())
    }

    /// The node in the `source` field, if there is one.
    fn source(&self) -> Option<&Noise> {
        match &self.values[self.kind.field("source").ok()?] {
            Some(Value::Node(source)) => Some(source),
            _ => None,
        }
    }

    /// Whether this node, or one down its chain of sources, has the field.
    fn reaches(&self, field: &str) -> bool {
        self.kind.field(field).is_ok()
            || self.source().is_some_and(|it| it.node().is_ok_and(|node| node.reaches(field)))
    }

    /// The nodes that feed this one.
    pub fn inputs(&self) -> impl Iterator<Item = &Noise> {
        self.values.iter().filter_map(|value| match value {
            Some(Value::Node(input)) => Some(input),
            _ => None,
        })
    }
}

impl Noise {
    /// A node of any type that recipes know, with its defaults.
    pub fn of(kind: &str) -> Self {
        Self::from_result(Kind::named(kind).map(Node::new))
    }

    /// Sets any field that recipes know. If this node has no such field, it is set on the nearest
    /// `source` that has, so `Noise::perlin().fbm().set("frequency", 4.0)` works.
    #[must_use]
    pub fn set(self, field: &str, value: impl Into<Value>) -> Self {
        let value: Value = value.into();
        self.edit(|node| match node.source() {
            Some(source) if node.kind.field(field).is_err() && node.reaches(field) => {
                node.set("source", source.clone().set(field, value).into())
            }
            _ => node.set(field, value),
        })
    }

    /// Gives the node the name that it will have in a recipe file.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        self.edit(|node| {
            node.name = Some(name.into());
            Ok(())
        })
    }

    /// The node's type, or the first mistake made in building it.
    pub fn kind(&self) -> Result<&'static Kind> {
        Ok(self.node()?.kind)
    }

    fn edit(self, change: impl FnOnce(&mut Node) -> Result<()>) -> Self {
        let Ok(node) = self.0 else { return self };
        let mut node = Arc::unwrap_or_clone(node);
        Self::from_result(change(&mut node).map(|()| node))
    }

    /// The constant that stands for a parameter.
    pub(crate) fn param(name: &str, value: f64) -> Self {
        Self::constant(value).edit(|node| {
            (node.param, node.reads_params) = (Some(name.into()), true);
            Ok(())
        })
    }

    pub(crate) fn from_node(node: impl Into<Arc<Node>>) -> Self {
        Self(Ok(node.into()))
    }

    fn from_result(node: Result<Node>) -> Self {
        Self(node.map(Arc::new).map_err(Arc::new))
    }

    /// The node, or the first mistake made in building it.
    pub(crate) fn node(&self) -> Result<&Arc<Node>> {
        self.0.as_ref().map_err(|error| match &**error {
            Error::Invalid { field, value, expected } => Error::invalid(field, value, expected),
            Error::TooLarge(message) => Error::TooLarge(message.clone()),
            other => Error::Unsupported(other.to_string()),
        })
    }
}

/// Shows the node alone: a graph with shared nodes would print exponentially long.
impl std::fmt::Debug for Noise {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let node = match self.node() {
            Ok(node) => node,
            Err(error) => return write!(f, "Noise({error})"),
        };
        let mut out = f.debug_struct(node.kind.name);
        for (field, value) in node.kind.fields.iter().zip(&node.values) {
            if let Some(value) = value {
                out.field(field.name, &format_args!("{value}"));
            }
        }
        out.finish()
    }
}
