//! Turns a map's colour layers, or its weights, into nodes of its graph, so that every back end and export has them.

use std::iter::{once, repeat};

use super::Program;
use crate::error::Result;
use crate::graph::math::Math;
use crate::graph::surface::{Quantity, Surface};
use crate::graph::{Graph, Id, Noise, Op, SurfaceLayer};
use crate::post::encoding::Levels;
use crate::post::{Post, Span};
use crate::range::Range;
use crate::recipe::{ColorLayer, TextureMap};

/// Adds the layers to `graph`, and returns the nodes of linear red, green and blue. Unless a layer
/// covers everything, alpha follows them. `ranges` is as for [`Program::add_map`].
pub(super) fn paint(
    ground: &Program,
    map: &TextureMap,
    graph: &mut Graph,
    ranges: &mut Vec<Range>,
) -> Result<Vec<Id>> {
    let mut painter = LayerPainter { ground, map, graph, ranges, ranges_used: 0 };
    let opaque = map.layers.iter().rposition(ColorLayer::is_opaque);
    let (bottom, above) = map.layers[opaque.unwrap_or(0)..].split_first().expect("it has layers");
    // Colours are not multiplied by alpha, so a clear texel keeps the bottom layer's. Were it
    // black, filtering would draw a dark fringe.
    let (mut pixel, mut alpha) = painter.layer(bottom)?;
    for layer in above {
        let (color, cover) = painter.layer(layer)?;
        let mut share = cover.expect("no layer above the bottom one is opaque");
        if let Some(alpha) = &mut alpha {
            let one = painter.constant(1.0);
            *alpha = painter.math(Math::Mix, &[*alpha, one, share]);
            share = painter.math(Math::Divide, &[share, *alpha]);
        }
        for (under, over) in pixel.iter_mut().zip(color) {
            *under = painter.math(Math::Mix, &[*under, over, share]);
        }
    }
    pixel.extend(alpha);
    Ok(pixel.into_iter().map(|part| painter.saturated(part)).collect())
}

/// Adds the outputs to `graph`, and returns the node of each one's share of their sum.
pub(super) fn splat(ground: &Program, map: &TextureMap, graph: &mut Graph) -> Result<Vec<Id>> {
    let outputs = graph.add_all(&map.outputs)?;
    let mut painter = LayerPainter { ground, map, graph, ranges: &mut Vec::new(), ranges_used: 0 };
    // The first is never quite 0, so it has what no other claims.
    let floors = once(1e-9).chain(repeat(0.0));
    let mut weights = Vec::new();
    for (output, floor) in outputs.into_iter().zip(floors) {
        let floor = painter.constant(floor);
        weights.push(painter.math(Math::Max, &[output, floor]));
    }
    let sum = weights[1..].iter().fold(weights[0], |sum, &it| painter.math(Math::Add, &[sum, it]));
    let share = |weight: Id| {
        let share = painter.math(Math::Divide, &[weight, sum]);
        painter.saturated(share)
    };
    Ok(weights.into_iter().map(share).collect())
}

struct LayerPainter<'a> {
    ground: &'a Program,
    map: &'a TextureMap,
    graph: &'a mut Graph,
    /// The layers' estimated ranges, and how many of them were taken so far.
    ranges: &'a mut Vec<Range>,
    ranges_used: usize,
}

impl LayerPainter<'_> {
    fn add(&mut self, op: Op) -> Id {
        self.graph.append(op, format!("a layer of the map `{}`", self.map.name))
    }

    fn constant(&mut self, value: f64) -> Id {
        self.add(Op::Constant(value))
    }

    fn math(&mut self, op: Math, operands: &[Id]) -> Id {
        self.add(Op::Math(op, operands.into()))
    }

    fn saturated(&mut self, value: Id) -> Id {
        let [zero, one] = [0.0, 1.0].map(|limit| self.constant(limit));
        let raised = self.math(Math::Max, &[value, zero]);
        self.math(Math::Min, &[raised, one])
    }

    /// A layer's red, green and blue, and how much it covers unless it is opaque.
    fn layer(&mut self, layer: &ColorLayer) -> Result<(Vec<Id>, Option<Id>)> {
        let mut color = self.color(layer)?;
        let mask = layer.mask.as_ref().map(|mask| self.graph.add(mask)).transpose()?;
        let covers = mask.map(|mask| self.saturated(mask)).into_iter().chain(color.split_off(3));
        Ok((color, covers.reduce(|a, b| self.math(Math::Multiply, &[a, b]))))
    }

    /// A layer's own red, green and blue, and alpha if its ramp has any.
    fn color(&mut self, layer: &ColorLayer) -> Result<Vec<Id>> {
        let channels = 3 + usize::from(layer.colors.has_alpha());
        if let Some(color) = layer.colors.single() {
            return Ok(color[..channels].iter().map(|&part| self.constant(part.into())).collect());
        }
        let (source, mut range) = self.source(layer)?;
        if range.width() <= 1e-9 * range.magnitude() {
            // A constant takes the middle of the ramp, as it does in a picture.
            range = range.plus(Range::new(-1.0, 1.0).scaled(range.magnitude().max(1.0)));
        }
        let curves = layer.colors.curves(range).into_iter().take(channels);
        Ok(curves.map(|curve| self.add(Op::Curve(source, curve))).collect())
    }

    /// The node that picks a layer's colour, and its values at the ends of the ramp.
    fn source(&mut self, layer: &ColorLayer) -> Result<(Id, Range)> {
        let ground = self.ground;
        let post = ground.post();
        let named = layer.output.as_ref().or(self.map.outputs.first());
        let (noise, span) = match named.filter(|it| !ground.has_outputs(std::slice::from_ref(it))) {
            Some(node) => (node.clone(), layer.range),
            None if post.changes_heights() && layer.range.is_some() => {
                (Noise::surface(SurfaceLayer::Height), layer.range)
            }
            None if post.changes_heights()
                || layer.range.or(post.range) == Some(Span::Measured) =>
            {
                let shore = layer.colors.shore();
                let surface = Surface { quantity: Quantity::RampPosition, radius: None, shore };
                return Ok((self.add(Op::Surface(surface)), Range::new(0.0, 1.0)));
            }
            None => (ground.only_output(self.map)?.clone(), layer.range.or(post.range)),
        };
        let range = match span {
            Some(Span::Fixed(range)) => range,
            _ => self.next_range(&noise, span)?,
        };
        Ok((self.graph.add(&noise)?, range))
    }

    /// The range of the next layer that has no fixed one. It is estimated unless it is known.
    fn next_range(&mut self, noise: &Noise, span: Option<Span>) -> Result<Range> {
        if self.ranges_used == self.ranges.len() {
            let mut alone = TextureMap::new(&self.map.name);
            alone.outputs.push(noise.clone());
            let post = Post { range: span.or(Some(Span::Estimated)), ..Post::default() };
            let ranges =
                self.ground.with_map(&alone, None)?.known_ranges(&post).unwrap_or_default();
            self.ranges.push(Levels::new(&post, &ranges, 0.0, 1.0).ranges[0]);
        }
        self.ranges_used += 1;
        Ok(self.ranges[self.ranges_used - 1])
    }
}
