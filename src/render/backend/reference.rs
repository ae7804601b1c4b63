//! The `reference` back end: the definition of every noise, in scalar `f64`.

use std::sync::Arc;

use super::host::{Host, HostBands, NoiseWindow, Threads, all_heights};
use super::{Backend, BandQueue, ErosionJob, PointBatch, Reply};
use crate::error::Result;
use crate::graph::surface::{Quantity, Tap};
use crate::plan::Planes;
use crate::post::encoding::Encoding;
use crate::post::erosion::Land;
use crate::post::erosion::schedule::Eroded;
use crate::post::surface::{Heights, SurfaceParameters, SurfacePass};
use crate::post::{Edges, Erosion, Process};
use crate::program::Program;
use crate::reference;
use crate::region::{Projection, Region, unit};
use crate::render::Tally;
use crate::render::source::Store;
use crate::render::sweep::Sweep;

pub(in crate::render) struct Reference;

impl Backend for Reference {
    fn description(&self) -> String {
        "reference".into()
    }

    fn start<'a>(&'a self, sweep: Sweep<'a>) -> Result<Box<dyn BandQueue + 'a>> {
        Ok(Box::new(HostBands::new(self, sweep)))
    }

    fn sample<'a>(&'a self, batch: PointBatch<'a>, out: &'a mut [f32]) -> Reply<'a, ()> {
        Reply::Now(fill_points(batch, out))
    }

    fn erode<'a>(&'a self, job: ErosionJob<'a>) -> Reply<'a, Eroded<Store>> {
        let eroded = all_heights(self, job.source)
            .and_then(|heights| erode_in_turn(job.erosions, job.land, &heights, job.tally));
        Reply::Now(eroded.map(|eroded| eroded.map(|values| Store::Host(Arc::new(values)))))
    }
}

impl Host for Reference {
    fn threads(&self) -> &Threads {
        static CURRENT: Threads = Threads::CURRENT;
        &CURRENT
    }

    fn band_work(&self) -> f64 {
        f64::from(1 << 20)
    }

    fn fill_noise(&self, noise: NoiseWindow, out: &mut [f32]) -> Result<()> {
        // The plan is not run, but what it refuses is refused on every back end.
        noise.program.plan_over(noise.region)?;
        fill_grid(noise, out);
        Ok(())
    }

    fn fill_surface(&self, pass: &SurfacePass, heights: Heights, out: &mut [f32]) {
        fill_surface_row(pass, heights, out);
    }

    fn encode(&self, encoding: &Encoding, planes: &[f32], pixels: &mut [u8]) {
        encoding.encode(planes, pixels);
    }
}

fn fill_points(batch: PointBatch, out: &mut [f32]) -> Result<()> {
    let PointBatch { program, view, planes, coordinates } = batch;
    program.plan(view)?;
    program.check_points(coordinates)?;
    let count = planes.count(program.channels());
    for (point, out) in coordinates.chunks(program.dimensions()).zip(out.chunks_mut(count)) {
        let point = std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0));
        fill_sample(program, planes, point, [0, 1, 2, 3].map(unit), view.pixel, out);
    }
    Ok(())
}

/// The directions in the world of an image's axes.
fn directions(region: &Region, index: [u32; 3]) -> [[f64; 4]; 4] {
    let mut directions = [0, 1, 2, 3].map(unit);
    if region.projection() != Projection::Plane {
        let [_, right, down] = region.frame(index).map(|[x, y, z]| [x, y, z, 0.0]);
        directions[0] = right;
        directions[1] = down;
    }
    directions
}

fn fill_grid(noise: NoiseWindow, out: &mut [f32]) {
    let NoiseWindow { program, region, window, planes, surfaces, .. } = noise;
    let scene = program.scene();
    let width = window.size[0] as usize;
    let samples = window.indices().zip(out.chunks_exact_mut(planes.count(program.channels())));
    for (number, (index, out)) in samples.enumerate() {
        let point = region.position(index);
        let Some(surfaces) = surfaces else {
            fill_sample(program, planes, point, directions(region, index), region.spacing(), out);
            continue;
        };
        let first = number / width * scene.surfaces.len() * width + number % width;
        let ground =
            std::array::from_fn(|surface| *surfaces.get(first + surface * width).unwrap_or(&0.0));
        for (channel, out) in out.iter_mut().enumerate() {
            *out = reference::value_on(scene, channel, point, region.spacing(), ground) as f32;
        }
    }
}

fn fill_sample(
    program: &Program,
    planes: Planes,
    point: [f64; 4],
    directions: [[f64; 4]; 4],
    pixel: f64,
    out: &mut [f32],
) {
    for (plane, out) in out.iter_mut().enumerate() {
        *out = match (planes, plane) {
            (Planes::Gradient(_), 1..) => {
                reference::derivative(program.scene(), point, directions[plane - 1], pixel)
            }
            _ => reference::value(program.scene(), plane, point, pixel),
        } as f32;
    }
}

/// Computes a row of a surface. Heights and masks have no definition but the picture's own finish.
fn fill_surface_row(pass: &SurfacePass, heights: Heights, out: &mut [f32]) {
    let SurfaceParameters { sea, floor, steepness, .. } = pass.parameters;
    let shape: fn(reference::surface::Around, &[Tap]) -> f64 = match pass.quantity {
        Quantity::Height | Quantity::RampPosition | Quantity::Mask(_) | Quantity::Node { .. } => {
            return pass.surface(heights, out);
        }
        Quantity::Slope => reference::surface::slope,
        Quantity::Difference(_) => reference::surface::difference,
        Quantity::Curvature => reference::surface::curvature,
        Quantity::Occlusion => reference::surface::occlusion,
    };
    for (x, out) in out.iter_mut().enumerate() {
        let above_sea = |raw: f64| (raw - f64::from(sea)).max(floor.into());
        let height = |tap: &Tap| {
            let (rows, share) = heights.tap_height(tap);
            let [above, below] = rows.map(|row| f64::from(row[x]));
            let other = above_sea(above + (below - above) * f64::from(share));
            (other - above_sea(heights.from([0, 0])[x].into())) * f64::from(steepness)
        };
        *out = shape(&height, &pass.taps) as f32;
    }
}

/// Runs each erosion on the heights that the last one left.
fn erode_in_turn(
    (first, others): (&Erosion, &[Erosion]),
    land: &Land,
    heights: &[f32],
    tally: &Tally,
) -> Result<Eroded<Vec<f32>>> {
    others.iter().try_fold(erode_once(first, land, heights, tally)?, |last, erosion| {
        let next = erode_once(erosion, land, &last.heights, tally)?;
        let moved = last.moved.iter().zip(&next.moved).map(|(a, b)| a + b).collect();
        Ok(Eroded { moved, ..next })
    })
}

/// Runs one erosion. The reference gets its settings, and none of the fast paths' derived numbers.
fn erode_once(
    erosion: &Erosion,
    land: &Land,
    heights: &[f32],
    tally: &Tally,
) -> Result<Eroded<Vec<f32>>> {
    let rivers = reference::erosion::Rivers {
        strength: erosion.strength.unwrap_or(1.0),
        deposition: erosion.deposition.unwrap_or(1.0),
        scale: erosion.scale(land),
    };
    let model = reference::erosion::ErosionModel {
        size: land.size.map(|side| side as usize),
        step: land.step,
        range: land.range,
        relief: land.relief,
        sea: land.sea,
        keeps_shores: erosion.keeps_shores(land),
        beyond: match erosion.edges(land) {
            Edges::Closed => reference::erosion::BeyondEdge::Wall,
            Edges::Open => reference::erosion::BeyondEdge::Slope,
            Edges::Wrapped => reference::erosion::BeyondEdge::OppositeEdge,
        },
        steps: erosion.steps(),
        talus: erosion.talus(),
        rivers: (erosion.process == Process::Hydraulic).then_some(rivers),
    };
    let [heights, moved] = model.erode(heights, |cells| tally.add(cells))?;
    Ok(Eroded { heights, moved })
}
