//! A picture's finished heights at points, so that a collision mesh can match what is drawn.

use super::Picture;
use super::source::{HeightRaster, Source};
use super::subject::Subject;
use crate::error::{Result, brief, refuse};
use crate::plan::{Planes, View};

/// A point within this share of a pixel from its centre, or from the map's edge, is there.
const SNAP: f64 = 1e-6;

impl Picture {
    /// The async form of [`Self::sample`].
    pub async fn sample_async(&self, dimensions: usize, points: &[f64]) -> Result<Vec<f32>> {
        let raw = self.raw_at(dimensions, points, Planes::Values).await?;
        let mut heights = vec![0.0; raw.len()];
        self.height_encoding().await?.encode(&raw, bytemuck::cast_slice_mut(&mut heights));
        Ok(heights)
    }

    /// The async form of [`Self::gradients`].
    pub async fn gradients_async(&self, dimensions: usize, points: &[f64]) -> Result<Vec<f32>> {
        let mut values = self.raw_at(dimensions, points, Planes::Gradient(dimensions)).await?;
        let encoding = self.height_encoding().await?;
        for planes in values.chunks_mut(1 + dimensions) {
            let raw = planes[0];
            encoding.encode(&[raw], bytemuck::bytes_of_mut(&mut planes[0]));
            // Adding zero leaves no minus sign on level ground.
            planes[1..].iter_mut().for_each(|slope| *slope = *slope * encoding.rate(raw) + 0.0);
        }
        Ok(values)
    }

    async fn raw_at(&self, dimensions: usize, points: &[f64], planes: Planes) -> Result<Vec<f32>> {
        let (most, corner) = match self.subject() {
            Subject::Noise(program, region) if self.post().erosion.is_empty() => {
                (program.dimensions(), region.corner())
            }
            Subject::Noise(_, region) => (2, region.corner()),
            Subject::Heightmap { .. } => (2, [0.0; 4]),
            Subject::Layer(_) => (2, self.noise().map_or([0.0; 4], |(_, region)| region.corner())),
            Subject::Lit(_) => refuse!("a lit picture has only pixels: sample its ground"),
            Subject::Godot(_) => {
                refuse!("a Godot texture has only pixels: render it, or sample its raw noise")
            }
        };
        if !(2..=most).contains(&dimensions) {
            refuse!("the points have {dimensions} coordinates, but the picture is {most}D");
        }
        if !points.len().is_multiple_of(dimensions) {
            refuse!("{} coordinates are not a whole number of {dimensions}D points", points.len());
        }
        let points = points.chunks(dimensions);
        let count = planes.count(self.subject().channels());
        let mut values = Vec::with_capacity(points.len() * count);
        let prepared = self.prepared().await?;
        match &prepared.source {
            Source::Noise(program, region, _) => {
                let padded = points.flat_map(|point| point.iter().chain(&corner[dimensions..most]));
                let padded: Vec<f64> = padded.copied().collect();
                // A band-limited fractal has the octaves that this picture's pixels leave it.
                let view = View { pixel: region.spacing(), ..View::default() };
                values = self.renderer.planes_at(program, view, planes, &padded).await?;
            }
            Source::Bytes(_) => unreachable!("a picture that has only pixels was refused above"),
            Source::Heights(map) => {
                let heights = prepared.on_host(&self.renderer).await?;
                for point in points {
                    values.extend(
                        &interpolated(map, heights, [point[0], point[1]], corner)?[..count],
                    );
                }
            }
        }
        Ok(values)
    }
}

/// A map's bilinear height at a point, and its two slopes.
fn interpolated(
    map: &HeightRaster,
    heights: &[f32],
    point: [f64; 2],
    corner: [f64; 4],
) -> Result<[f32; 3]> {
    let mut pixels = [[0; 2]; 2];
    let mut shares = [0.0; 2];
    for axis in 0..2 {
        let side = f64::from(map.size[axis]);
        let place = (point[axis] - corner[axis]) / map.step() - 0.5;
        let reach = if map.tiles { 1e15 } else { side / 2.0 + SNAP };
        if !(0.0..=reach).contains(&(place - (side - 1.0) / 2.0).abs()) {
            let [at, from, to] =
                [point[axis], corner[axis], corner[axis] + side * map.step()].map(brief);
            refuse!(
                OutOfReach: "{} = {at} is outside the map, which runs from {from} to {to}",
                ['x', 'y'][axis]
            );
        }
        let place = if (place - place.round()).abs() < SNAP { place.round() } else { place };
        let pixel =
            |at: f64| if map.tiles { at.rem_euclid(side) } else { at.clamp(0.0, side - 1.0) };
        pixels[axis] = [0.0, 1.0].map(|next| pixel(place.floor() + next) as usize);
        shares[axis] = place - place.floor();
    }
    let [top, bottom] =
        pixels[1].map(|y| pixels[0].map(|x| f64::from(heights[y * map.size[0] as usize + x])));
    let mix = |[a, b]: [f64; 2], share: f64| a + (b - a) * share;
    let rows = [top, bottom].map(|row| mix(row, shares[0]));
    let across = mix([top, bottom].map(|[left, right]| right - left), shares[1]);
    Ok([mix(rows, shares[1]), across / map.step(), (rows[1] - rows[0]) / map.step()]
        .map(|it| it as f32))
}
