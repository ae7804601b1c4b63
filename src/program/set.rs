//! Joins several maps of a set into one program, so that what they share is computed once.
//!
//! In one graph, a node or a surface that several maps read is one step. The ground under the
//! surfaces is a program of its own, as it is needed beyond each band. So the nodes that the maps
//! share with the ground become more channels of that program, which the maps read as surfaces.

use super::Program;
use super::maps::Mapped;
use super::slopes::with_differences;
use crate::error::Result;
use crate::graph::surface::{MAX_SURFACES, Quantity, Surface};
use crate::graph::{Graph, Id, Op};
use crate::recipe::TextureMap;

impl Program {
    /// The program whose channels are the raw values of each of these maps in turn. `self` is their
    /// ground. One with normals or a hillshade takes them from that ground's pixels, and has three channels.
    pub(crate) fn joint(&self, maps: &[&TextureMap]) -> Result<Self> {
        let recipe = self.recipe();
        let mut graph = Graph::default();
        let ground = graph.add_all(&recipe.outputs)?[0];
        let mut outputs = Vec::new();
        for map in maps {
            outputs.extend(match map.post.needs_slopes() {
                true => with_differences(&mut graph, ground, recipe.antialias),
                false => self.add_map(map, &mut graph, &mut Vec::new())?,
            });
        }
        let mut surfaces = self.surfaces(&graph)?;

        // If surfaces compute the ground anyway, it also gives the maps the nodes that they share with it.
        let mut surface_source = self.clone();
        if !surfaces.is_empty() && self.post().erosion.is_empty() {
            let mut shared = shared_nodes(&graph, ground, &outputs);
            shared.truncate(MAX_SURFACES - surfaces.len());
            let mut channels = vec![ground];
            channels.extend(shared.iter().filter(|&&id| id != ground));
            let scene = recipe.scene(self.dimensions(), graph.clone(), channels.clone())?;
            surface_source = Self::new(recipe.clone(), scene, None, None)?;
            for (channel, id) in
                channels.into_iter().enumerate().filter(|it| shared.contains(&it.1))
            {
                let quantity = Quantity::Node { id, channel };
                surfaces.push((Surface::of(quantity), surface_source.surface_bounds(quantity)));
            }
        }

        let mut scene = recipe.scene(self.dimensions(), graph, outputs)?;
        scene.surfaces = surfaces;
        let mapped = Mapped::raw(&maps[0].name, self, surface_source);
        Self::new(recipe.clone(), scene, Some(mapped), None)
    }
}

/// The last nodes that both the ground and the outputs compute at the sample's own position.
fn shared_nodes(graph: &Graph, ground: Id, outputs: &[Id]) -> Vec<Id> {
    let of_ground = reached(graph, &[ground], |_| false);
    let is_shared =
        |id: Id| of_ground.contains(&id) && !matches!(graph.entries[id].op, Op::Constant(_));
    reached(graph, outputs, is_shared).into_iter().filter(|&id| is_shared(id)).collect()
}

/// The nodes that some outputs read at the sample's own position, the last first. The search does
/// not go beyond a node that `stops` it.
fn reached(graph: &Graph, outputs: &[Id], stops: impl Fn(Id) -> bool) -> Vec<Id> {
    let mut is_read: Vec<bool> = (0..graph.entries.len()).map(|id| outputs.contains(&id)).collect();
    for (id, entry) in graph.entries.iter().enumerate().rev() {
        let inputs = match &entry.op {
            _ if !is_read[id] || stops(id) => continue,
            Op::Math(..) | Op::Curve(..) => entry.op.inputs(),
            Op::Displace { by, .. } => by.iter().flatten().copied().collect(),
            _ => continue,
        };
        inputs.into_iter().for_each(|input| is_read[input] = true);
    }
    (0..is_read.len()).rev().filter(|&id| is_read[id]).collect()
}
