//! A graph as plain data, which can be shrunk and disturbed.

use noisewright::schema::{Field, Kind, Value};
use noisewright::{Heightmap, Noise, Recipe, Region};

use crate::common::Random;

/// The only text that a field is given: the name of a picture in memory.
pub const PICTURE: &str = "picture";

#[derive(Clone)]
pub enum Setting {
    Value(Value),
    /// An earlier node of the draft.
    Input(usize),
}

#[derive(Clone)]
pub struct Node {
    pub kind: &'static Kind,
    pub settings: Vec<(&'static Field, Setting)>,
}

#[derive(Clone)]
pub struct Draft {
    /// Each after its inputs.
    pub nodes: Vec<Node>,
    pub outputs: Vec<usize>,
    pub dimensions: usize,
    pub seed: u32,
    pub period: Vec<f64>,
    pub region: Region,
}

impl Node {
    /// `built` has the noise of each earlier node.
    pub fn noise(&self, built: &[Noise]) -> Noise {
        self.settings.iter().fold(
            Noise::of(self.kind.name),
            |noise, (field, setting)| match setting {
                Setting::Value(value) => noise.set(field.name, value.clone()),
                Setting::Input(index) => noise.set(field.name, &built[*index]),
            },
        )
    }

    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.settings.iter().filter_map(|(_, setting)| match setting {
            Setting::Input(index) => Some(*index),
            Setting::Value(_) => None,
        })
    }

    pub fn value(&self, name: &str) -> Option<&Value> {
        self.settings.iter().find_map(|(field, setting)| match setting {
            Setting::Value(value) if field.name == name => Some(value),
            _ => None,
        })
    }
}

impl Draft {
    pub fn noises(&self) -> Vec<Noise> {
        let mut built = Vec::new();
        for node in &self.nodes {
            built.push(node.noise(&built));
        }
        built
    }

    pub fn recipe(&self) -> Recipe {
        let noises = self.noises();
        self.recipe_of(self.outputs.iter().map(|&index| noises[index].clone()).collect())
    }

    /// Other outputs with this draft's settings.
    pub fn recipe_of(&self, outputs: Vec<Noise>) -> Recipe {
        let mut recipe = Recipe::from(Noise::perlin()).over(&self.region);
        recipe.outputs = outputs;
        recipe.dimensions = self.dimensions;
        recipe.seed = self.seed;
        recipe.period.clone_from(&self.period);
        with_picture(recipe)
    }

    /// The same graph without the nodes that no output reads.
    pub fn pruned(mut self) -> Self {
        let mut is_read = vec![false; self.nodes.len()];
        self.outputs.iter().for_each(|&index| is_read[index] = true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if is_read[index] {
                node.inputs().for_each(|input| is_read[input] = true);
            }
        }
        self.redirect(|index| is_read[..index].iter().filter(|&&it| it).count());
        let mut is_read = is_read.into_iter();
        self.nodes.retain(|_| is_read.next().unwrap());
        self
    }

    /// Changes which node each input and output reads.
    pub fn redirect(&mut self, to: impl Fn(usize) -> usize) {
        self.outputs.iter_mut().for_each(|index| *index = to(*index));
        for (_, setting) in self.nodes.iter_mut().flat_map(|node| &mut node.settings) {
            if let Setting::Input(index) = setting {
                *index = to(*index);
            }
        }
    }
}

pub fn with_picture(mut recipe: Recipe) -> Recipe {
    let mut random = Random(7);
    let pixels = (0..35).map(|_| random.between(0.0, 1.0) as f32).collect();
    recipe.add_image(PICTURE, Heightmap::new(7, 5, pixels).unwrap());
    recipe
}
