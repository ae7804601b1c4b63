//! Sweeps on the two back ends that run on the host.

use rayon::prelude::*;

use super::source::{Source, Store, Sweep};
use super::{Backend, Renderer};
use crate::cpu::Task;
use crate::error::{Result, refuse};
use crate::plan::Planes;
use crate::post::finish::Finish;
use crate::post::statistics::{BINS, RUN, Run};
use crate::program::Program;
use crate::reference;
use crate::region::{Projection, Region, Window, unit};

impl Renderer {
    /// The samples in a band: enough rows for whole blocks on every thread, but few enough to
    /// stay in cache and to show progress.
    pub(super) fn host_band_size(&self, sweep: &Sweep, window: Window) -> u64 {
        let roomy = (self.thread_count() as u64 * (1 << 18)).max(32 * u64::from(window.size[0]));
        let work = if matches!(self.backend, Backend::Cpu) { 1 << 27 } else { 1 << 20 };
        roomy
            .min(
                (32 << 20)
                    / sweep.finish.widest(sweep.plane_count() + sweep.source.surfaces()) as u64,
            )
            .min((f64::from(work) / sweep.source.cost()) as u64)
    }

    pub(super) fn host_sweep(
        &self,
        sweep: &Sweep,
        bands: impl Iterator<Item = Window>,
        mut sink: impl FnMut(Window, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let count = sweep.plane_count();
        let mut planes = Vec::<f32>::new();
        let mut pixels = Vec::<u8>::new();
        for band in bands {
            planes.resize(band.samples() as usize * count, 0.0);
            self.host_planes(sweep, band, &mut planes)?;
            let runs = || planes.par_chunks(RUN * count).with_min_len(4);
            match sweep.finish {
                Finish::Planes => sink(band, bytemuck::cast_slice(&planes))?,
                Finish::Encode(encoding) => {
                    pixels.resize(band.samples() as usize * encoding.texel.bytes(), 0);
                    if matches!(self.backend, Backend::Reference) {
                        encoding.encode_plainly(&planes, &mut pixels);
                    } else {
                        let out = pixels.par_chunks_mut(RUN * encoding.texel.bytes());
                        self.install(|| {
                            runs().zip(out).for_each(|(planes, out)| encoding.encode(planes, out))
                        });
                    }
                    sink(band, &pixels)?;
                }
                Finish::Summarize(parameters) => {
                    let runs: Vec<Run> = self
                        .install(|| runs().map(|planes| parameters.summarize(planes)).collect());
                    sink(band, bytemuck::cast_slice(&runs))?;
                }
                Finish::Count(parameters) => {
                    let add = |a: [u32; BINS + 2], b: [u32; BINS + 2]| {
                        std::array::from_fn(|bin| a[bin] + b[bin])
                    };
                    let counts = self.install(|| {
                        runs().map(|planes| parameters.count(planes)).reduce(|| [0; BINS + 2], add)
                    });
                    sink(band, bytemuck::cast_slice(&counts))?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn host_planes(&self, sweep: &Sweep, window: Window, out: &mut [f32]) -> Result<()> {
        let count = sweep.plane_count();
        match sweep.source {
            Source::Noise(program, region, ground) => {
                let surfaces =
                    ground.as_ref().map(|it| self.surfaces(sweep, it, window)).transpose()?;
                let ground = surfaces.as_deref().map(|surfaces| (window, surfaces));
                let plan = program.plan_over(region)?;
                if matches!(self.backend, Backend::Reference) {
                    reference_grid(program, region, sweep.planes, window, surfaces.as_deref(), out);
                    return Ok(());
                }
                let task = Task { plan: &plan, planes: sweep.planes, simd: self.simd, ground };
                let tile_size = sweep.tile_size;
                if self.has_one_thread() && tile_size.is_none() {
                    task.fill(region, window, out);
                } else {
                    self.install(|| task.fill_in_parallel(region, window, tile_size, out));
                }
            }
            Source::Texture(texture) => texture.read(window, out),
            Source::Map(map) => {
                let Store::Host(heights) = &map.store else { refuse!("the map is on a GPU") };
                let slopes = map.slopes(count).over(window);
                let rows = out.par_chunks_mut(window.size[0] as usize * count);
                self.install(|| {
                    rows.enumerate().for_each(|(row, out)| slopes.slopes(heights, row, out))
                });
            }
        }
        Ok(())
    }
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

/// `surfaces` are laid out as [`Task::ground`] has them.
fn reference_grid(
    program: &Program,
    region: &Region,
    planes: Planes,
    window: Window,
    surfaces: Option<&[f32]>,
    out: &mut [f32],
) {
    let scene = program.scene();
    let width = window.size[0] as usize;
    let samples = window.indices().zip(out.chunks_exact_mut(planes.count(program.channels())));
    for (number, (index, out)) in samples.enumerate() {
        let point = region.position(index);
        let Some(surfaces) = surfaces else {
            reference_sample(
                program,
                planes,
                point,
                directions(region, index),
                region.spacing(),
                out,
            );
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

fn reference_sample(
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

pub(super) fn reference_points(
    program: &Program,
    pixel: f64,
    planes: Planes,
    points: &[f64],
    out: &mut [f32],
) {
    let count = planes.count(program.channels());
    for (point, out) in points.chunks(program.dimensions()).zip(out.chunks_mut(count)) {
        let point = std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0));
        reference_sample(program, planes, point, [0, 1, 2, 3].map(unit), pixel, out);
    }
}
