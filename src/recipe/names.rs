//! Gives each of a recipe's nodes the name that it has in a file.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Recipe, TextureMap};
use crate::error::Result;
use crate::graph::Noise;
use crate::graph::node::Node;
use crate::graph::schema::canonical;

/// The nodes that some others read, each after its inputs.
#[derive(Default)]
struct Listing {
    /// Each with whether it was listed. A function's argument may be reached in both ways.
    seen: HashSet<(*const Node, bool)>,
    order: Vec<Noise>,
}

impl Listing {
    /// The arithmetic that gives a field its number is no part of the graph, unless it has a name.
    fn visit(&mut self, noise: &Noise, is_in_graph: bool) -> Result<()> {
        let node = noise.node()?;
        let is_listed = is_in_graph || node.name.is_some();
        if self.seen.insert((Arc::as_ptr(node), is_listed)) {
            node.inputs().try_for_each(|input| self.visit(input, is_listed))?;
            node.derived.iter().try_for_each(|number| self.visit(&number.source, false))?;
            self.order.extend(is_listed.then(|| noise.clone()));
        }
        Ok(())
    }
}

impl Recipe {
    /// Every node with the name it has in a file, each after its inputs. The nodes inside a formula get
    /// names too, which the file does not use.
    pub fn nodes(&self) -> Result<Vec<(String, Noise)>> {
        let mut listing = Listing::default();
        self.roots().try_for_each(|noise| listing.visit(noise, true))?;
        let nodes = || listing.order.iter().filter_map(|noise| noise.node().ok());

        let given: HashSet<&str> = nodes().filter_map(|node| node.name.as_deref()).collect();
        // A name such as `scale-2` would change the meaning of a formula that subtracts 2 from `scale`.
        let numbers = nodes().flat_map(|node| &node.derived).filter_map(|it| it.source.node().ok());
        let formulas = nodes().chain(numbers).filter_map(|node| node.formula.as_ref());
        let formulas = formulas.chain(self.functions.iter().map(|function| &function.body));
        let spelled: HashSet<String> = formulas.flat_map(|it| hyphenated_words(&it.text)).collect();

        let mut taken: HashSet<String> = self.params.iter().map(|it| it.name.clone()).collect();
        let name = |noise: &Noise| {
            let node = noise.node()?;
            let stem = node.name.as_deref().unwrap_or(node.kind.name);
            let mut name = stem.to_string();
            for count in 2.. {
                let is_free = !given.contains(&*name) && !spelled.contains(&name);
                if (node.name.as_deref() == Some(&name) || is_free) && taken.insert(name.clone()) {
                    break;
                }
                name = format!("{stem}-{count}");
            }
            Ok((name, noise.clone()))
        };
        listing.order.iter().map(name).collect()
    }

    /// The nodes that it holds directly.
    pub(super) fn roots(&self) -> impl Iterator<Item = &Noise> {
        self.outputs.iter().chain(self.maps.iter().flat_map(TextureMap::nodes)).chain(&self.spare)
    }
}

/// Each run of two or three words with hyphens between them, which a made-up name could be.
fn hyphenated_words(formula: &str) -> Vec<String> {
    let formula = canonical(formula);
    let runs = formula.split(|it: char| !it.is_alphanumeric() && it != '-');
    let joined = |run: &str| {
        let words: Vec<&str> = run.split('-').collect();
        [2, 3]
            .into_iter()
            .flat_map(|count| words.windows(count))
            .map(|it| it.join("-"))
            .collect::<Vec<_>>()
    };
    runs.flat_map(joined).collect()
}
