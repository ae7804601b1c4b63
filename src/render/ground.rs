//! The finished ground under a map, and its surfaces on the host.

use std::sync::PoisonError;

use rayon::prelude::*;

use super::source::{Map, Source, Store, Sweep};
use super::{Backend, Renderer};
use crate::cpu;
use crate::error::{Result, refuse};
use crate::gpu;
use crate::graph::surface::Quantity;
use crate::plan::Planes;
use crate::post::finish::Finish;
use crate::post::surface::{Heights, SurfacePass, halo, height_at};
use crate::reference;
use crate::region::Window;

/// The widest piece of a band whose heights are held at once. With the widest halo they take 70 MiB.
const WIDEST: u32 = 1 << 14;

pub(crate) struct Ground {
    /// An eroded map, or the noise over its region and the passes' halo.
    heights: Source,
    passes: Vec<SurfacePass>,
    /// For each pass, the whole map that it reads if that is a mask.
    masks: Vec<Option<Store>>,
}

/// The heights around the last band, most of which the next band needs too.
#[derive(Default)]
pub(crate) struct KeptRows {
    /// Counted from the corner of the halo.
    window: Option<Window>,
    heights: Vec<f32>,
}

impl Ground {
    /// `heights` is the ground's source after any erosion.
    pub fn new(heights: &Source, passes: Vec<SurfacePass>, masks: Vec<Option<Store>>) -> Self {
        let heights = match heights {
            Source::Noise(program, region, _) => {
                Source::Noise(program.clone(), region.grown(halo(&passes)), None)
            }
            eroded => eroded.clone(),
        };
        Self { heights, passes, masks }
    }

    pub fn on_device(&self) -> gpu::surface::Ground<'_> {
        let eroded = match &self.heights {
            Source::Map(Map { store: Store::Device(buffer), tiles, .. }) => Some((buffer, *tiles)),
            _ => None,
        };
        let masks = std::array::from_fn(|pass| match self.masks.get(pass) {
            Some(Some(Store::Device(buffer))) => Some(buffer),
            _ => None,
        });
        gpu::surface::Ground { passes: &self.passes, eroded, masks }
    }
}

impl Renderer {
    /// For each row of a window, that row of each surface in turn.
    pub(super) fn surfaces(
        &self,
        sweep: &Sweep,
        ground: &Ground,
        window: Window,
    ) -> Result<Vec<f32>> {
        let passes = &ground.passes;
        let halo = halo(passes);
        let width = window.size[0] as usize;
        let mut surfaces = window.reserve(passes.len())?;
        surfaces.resize(window.samples() as usize * passes.len(), 0.0);
        // On the web a store cannot be shared between threads, but its values can.
        let masks: Vec<Option<&[f32]>> = ground.masks.iter().map(on_host).collect();
        let mask_pitch = ground.heights.size()[0] as usize;
        // The lock is not held while other threads work.
        let kept = || sweep.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let mut rows = std::mem::take(&mut *kept());
        for piece in window.pieces([WIDEST, u32::MAX, 1]) {
            let grown = piece.grown(halo);
            self.move_rows(&mut rows, ground, grown)?;
            let pitch = grown.size[0] as usize;
            let left = (piece.start[0] - window.start[0]) as usize;
            let row = |line: usize| {
                let [y, index] = [line / passes.len(), line % passes.len()];
                let heights = if let Some(values) = masks[index] {
                    let [x, top, _] = piece.start.map(|it| it as usize);
                    Heights { values, pitch: mask_pitch, first: (top + y) * mask_pitch + x }
                } else {
                    Heights {
                        values: &rows.heights,
                        pitch,
                        first: (y + halo as usize) * pitch + halo as usize,
                    }
                };
                (&passes[index], heights)
            };
            let columns = left..left + piece.size[0] as usize;
            if matches!(self.backend, Backend::Reference) {
                for (line, out) in surfaces.chunks_mut(width).enumerate() {
                    by_definition(row(line), &mut out[columns.clone()]);
                }
                continue;
            }
            let simd = self.simd;
            self.install(|| {
                surfaces.par_chunks_mut(width).enumerate().for_each(|(line, out)| {
                    let (pass, heights) = row(line);
                    cpu::surface::row(simd, pass, heights, &mut out[columns.clone()]);
                })
            });
        }
        *kept() = rows;
        Ok(surfaces)
    }

    /// Makes `rows` hold another window, and computes only the rows that it lacks.
    fn move_rows(&self, rows: &mut KeptRows, ground: &Ground, window: Window) -> Result<()> {
        let [left, top, _] = window.start;
        let [width, _, _] = window.size;
        let bottom = window.end()[1];
        let floats = |rows: u32| rows as usize * width as usize;
        rows.heights.resize(rows.heights.len().max(floats(bottom - top)), 0.0);
        let mut shared = top..top;
        if let Some(old) = rows.window.replace(window)
            && (old.start[0], old.size[0]) == (left, width)
            && old.start[1] < bottom
            && top < old.end()[1]
        {
            shared = top.max(old.start[1])..bottom.min(old.end()[1]);
            let from = floats(shared.start - old.start[1])..floats(shared.end - old.start[1]);
            rows.heights.copy_within(from, floats(shared.start - top));
        }
        for missing in
            [top..shared.start, shared.end..bottom].into_iter().filter(|it| !it.is_empty())
        {
            let out = &mut rows.heights[floats(missing.start - top)..floats(missing.end - top)];
            let part =
                Window::new([left, missing.start, 0], [width, missing.end - missing.start, 1]);
            self.raw_heights(ground, part, out)?;
        }
        Ok(())
    }

    /// The raw heights of a window that is counted from the corner of the halo.
    fn raw_heights(&self, ground: &Ground, window: Window, out: &mut [f32]) -> Result<()> {
        let Source::Map(map) = &ground.heights else {
            let sweep = self.sweep_of(&ground.heights, Planes::Values, Finish::Planes);
            return self.host_planes(&sweep, window, out);
        };
        let Store::Host(heights) = &map.store else { refuse!("the map is on a GPU") };
        let [left, top, _] = window.start.map(|start| start as i32 - halo(&ground.passes) as i32);
        for (y, row) in (top..).zip(out.chunks_mut(window.size[0] as usize)) {
            (left..)
                .zip(row)
                .for_each(|(x, out)| *out = height_at(heights, map.size, map.tiles, [x, y]));
        }
        Ok(())
    }
}

/// A row on the reference. Heights are finished as a picture's are, which has no other definition.
fn by_definition((pass, heights): (&SurfacePass, Heights), out: &mut [f32]) {
    let own = pass.parameters;
    let shape: fn(reference::surface::Around, &[[i32; 2]]) -> f64 = match pass.quantity {
        Quantity::Height | Quantity::RampPosition | Quantity::Mask(_) => {
            return pass.surface(heights, out);
        }
        Quantity::Slope => |around, _| reference::surface::slope(around),
        Quantity::Curvature => reference::surface::curvature,
        Quantity::Occlusion => reference::surface::occlusion,
    };
    for (x, out) in out.iter_mut().enumerate() {
        let height = |offset: [i32; 2]| {
            let above_sea = f64::from(heights.from(offset)[x]) - f64::from(own.sea);
            above_sea.max(own.floor.into()) * f64::from(own.steepness)
        };
        *out = shape(&height, &pass.taps) as f32;
    }
}

fn on_host(mask: &Option<Store>) -> Option<&[f32]> {
    match mask {
        Some(Store::Host(values)) => Some(values),
        _ => None,
    }
}
