//! The numbers that follow from parameters.
//!
//! A field holds a plain number, so nothing after a formula knows of parameters. Beside it the node keeps
//! the arithmetic that gave that number, as nodes. [`Rebinder`] runs that again for a new value.

use std::collections::HashMap;
use std::sync::Arc;

use crate::error::Result;
use crate::graph::node::Node;
use crate::graph::schema::Value;
use crate::graph::{Graph, Noise};
use crate::reference;

/// A graph that knows which of its nodes are the same everywhere.
#[derive(Default)]
pub(crate) struct FoldedGraph {
    pub graph: Graph,
    constants: Vec<Option<f64>>,
}

impl FoldedGraph {
    /// One with no limit on its nodes.
    pub fn unlimited() -> Self {
        let mut folded = Self::default();
        folded.graph.allowance = usize::MAX;
        folded
    }

    /// Adds a node, and returns its value if it is arithmetic on numbers alone.
    pub fn add(&mut self, noise: &Noise) -> Result<Option<f64>> {
        let id = self.graph.add(noise)?;
        for entry in &self.graph.entries[self.constants.len()..] {
            self.constants.push(reference::constant(&entry.op, &self.constants));
        }
        Ok(self.constants[id])
    }
}

/// Gives a parameter a new value in some nodes. Those that do not depend on it stay shared.
pub(crate) struct Rebinder<'a> {
    name: &'a str,
    value: f64,
    /// By address: each node that was visited, and what it has become if it changed.
    visited: HashMap<*const Node, (Noise, Option<Noise>)>,
    folded: FoldedGraph,
}

impl<'a> Rebinder<'a> {
    pub fn new(name: &'a str, value: f64) -> Self {
        Self { name, value, visited: HashMap::new(), folded: FoldedGraph::unlimited() }
    }

    pub fn rebind(&mut self, noise: &mut Noise) -> Result<()> {
        if let Some(changed) = self.changed(noise)? {
            *noise = changed;
        }
        Ok(())
    }

    fn changed(&mut self, noise: &Noise) -> Result<Option<Noise>> {
        let old = noise.node()?;
        if !old.reads_params {
            return Ok(None);
        }
        if let Some((_, known)) = self.visited.get(&Arc::as_ptr(old)) {
            return Ok(known.clone());
        }
        let mut new = Arc::clone(old);
        if old.param.as_deref() == Some(self.name) {
            Arc::make_mut(&mut new).values[0] = Some(self.value.into());
        }
        for (index, value) in old.values.iter().enumerate() {
            if let Some(Value::Node(input)) = value
                && let Some(input) = self.changed(input)?
            {
                Arc::make_mut(&mut new).values[index] = Some(input.into());
            }
        }
        for (index, derived) in old.derived.iter().enumerate() {
            if let Some(source) = self.changed(&derived.source)? {
                let number =
                    self.folded.add(&source)?.expect("no number changes what a node reads");
                Arc::make_mut(&mut new).rederive(index, source, number)?;
            }
        }
        let changed = (!Arc::ptr_eq(old, &new)).then(|| Noise::from_node(new));
        self.visited.insert(Arc::as_ptr(old), (noise.clone(), changed.clone()));
        Ok(changed)
    }
}
