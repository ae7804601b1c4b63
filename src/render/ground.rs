//! The finished ground under a map, and its surfaces on the host.

use std::borrow::Cow;
use std::sync::PoisonError;

use rayon::prelude::*;

use super::source::{Map, Source, Store, Sweep};
use super::{Backend, Renderer};
use crate::cpu;
use crate::error::{Result, refuse};
use crate::gpu;
use crate::graph::surface::{Quantity, Tap};
use crate::plan::Planes;
use crate::post::finish::Finish;
use crate::post::surface::coarse::{CoarseLevel, CoarseRows, Extent, MARGIN, halo};
use crate::post::surface::{Heights, SurfacePass, height_at};
use crate::reference;
use crate::region::{Region, Window};

/// The widest piece of a band whose heights are held at once.
const WIDEST: u32 = 1 << 14;

pub(crate) struct Ground {
    /// An eroded map, or the noise over its region and the passes' halo.
    heights: Source,
    halo: u32,
    /// Each with the same map, or with the noise over its own samples, unless the halo has those.
    levels: Vec<(CoarseLevel, Option<Source>)>,
    passes: Vec<SurfacePass>,
    /// For each pass, the whole map that it reads if that is a mask.
    masks: Vec<Option<Store>>,
}

/// The heights around the last band on one level, most of which the next band needs too.
#[derive(Default)]
pub(crate) struct KeptRows {
    /// Counted from the corner of the halo.
    window: Option<Window>,
    heights: Vec<f32>,
}

impl Ground {
    /// `heights` is the ground's source after any erosion.
    pub fn new(heights: &Source, passes: Vec<SurfacePass>, masks: Vec<Option<Store>>) -> Self {
        let Source::Noise(program, region, _) = heights else {
            let [width, height, _] = heights.size();
            let levels = CoarseLevel::all(&passes, Extent::Map([width, height], heights.tiles()));
            let levels = levels.into_iter().map(|level| (level, Some(heights.clone()))).collect();
            let halo = halo(&passes, &[]);
            return Self { heights: heights.clone(), halo, levels, passes, masks };
        };
        let over = |region: Region| Source::Noise(program.clone(), region, None);
        let levels = CoarseLevel::all(&passes, Extent::Noise(region, program.scene().period));
        let halo = halo(&passes, &levels);
        let own =
            |level: CoarseLevel| (level, level.is_computed.then(|| over(level.region(region))));
        let levels = levels.into_iter().map(own).collect();
        Self { heights: over(region.grown(halo)), halo, levels, passes, masks }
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
        let halo = ground.halo;
        let width = window.size[0] as usize;
        let mut surfaces = window.reserve(passes.len())?;
        surfaces.resize(window.samples() as usize * passes.len(), 0.0);
        // On the web a store cannot be shared between threads, but its values can.
        let masks: Vec<Option<&[f32]>> = ground.masks.iter().map(on_host).collect();
        let mask_pitch = ground.heights.size()[0] as usize;
        // The lock is not held while other threads work.
        let kept = || sweep.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let mut all_rows = std::mem::take(&mut *kept());
        all_rows.resize_with(1 + ground.levels.len(), KeptRows::default);
        let (rows, coarse_rows) = all_rows.split_first_mut().expect("it was just resized");
        for piece in window.pieces([WIDEST, u32::MAX, 1]) {
            let grown = piece.grown(halo);
            rows.move_to(grown, |part, out| {
                let pixels = |axis: usize| {
                    (part.start[axis]..part.end()[axis]).map(|it| it as i32 - halo as i32).collect()
                };
                self.raw_heights(&ground.heights, part, |_| [0, 1].map(pixels), out)
            })?;
            let mut levels = Vec::new();
            for (&(level, ref source), kept) in ground.levels.iter().zip(&mut *coarse_rows) {
                let raw: Cow<[f32]> = match source {
                    Some(source) => {
                        kept.move_to(level.window(piece).grown(MARGIN), |part, out| {
                            let pixels = |map: &Map| level.in_map(part, map.size, map.tiles);
                            self.raw_heights(source, part, pixels, out)
                        })?;
                        kept.heights[..].into()
                    }
                    None => rows.picked(level.in_halo(piece, halo)).into(),
                };
                levels.push(self.install(|| CoarseRows::new(level, passes, piece, &raw)));
            }
            let pitch = grown.size[0] as usize;
            let left = (piece.start[0] - window.start[0]) as usize;
            let row = |line: usize| {
                let [y, index] = [line / passes.len(), line % passes.len()];
                let row = piece.start[1] + y as u32;
                let (values, pitch, [x, y]) = match masks[index] {
                    Some(mask) => (mask, mask_pitch, [piece.start[0], row]),
                    None => (&rows.heights[..], pitch, [halo, halo + y as u32]),
                };
                let first = y as usize * pitch + x as usize;
                let heights = Heights { values, pitch, first, levels: &levels, column: 0, row };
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
        *kept() = all_rows;
        Ok(surfaces)
    }

    /// The raw heights of a window of a noise. Of a map, `pixels` gives the columns and rows.
    fn raw_heights(
        &self,
        source: &Source,
        window: Window,
        pixels: impl FnOnce(&Map) -> [Vec<i32>; 2],
        out: &mut [f32],
    ) -> Result<()> {
        let Source::Map(map) = source else {
            let sweep = self.sweep_of(source, Planes::Values, Finish::Planes);
            return self.host_planes(&sweep, window, out);
        };
        let Store::Host(heights) = &map.store else { refuse!("the map is on a GPU") };
        let [columns, rows] = pixels(map);
        for (y, row) in rows.into_iter().zip(out.chunks_mut(columns.len())) {
            for (&x, out) in columns.iter().zip(row) {
                *out = height_at(heights, map.size, map.tiles, [x, y]);
            }
        }
        Ok(())
    }
}

impl KeptRows {
    /// The heights where some of its columns cross some of its rows.
    fn picked(&self, [columns, rows]: [Vec<i32>; 2]) -> Vec<f32> {
        let pitch = self.window.map_or(0, |window| window.size[0] as usize);
        let mut picked = Vec::with_capacity(columns.len() * rows.len());
        for row in rows.into_iter().map(|y| &self.heights[y as usize * pitch..][..pitch]) {
            picked.extend(columns.iter().map(|&x| row[x as usize]));
        }
        picked
    }

    /// Holds another window. `fill` computes only the rows that it lacks.
    fn move_to(
        &mut self,
        window: Window,
        fill: impl Fn(Window, &mut [f32]) -> Result<()>,
    ) -> Result<()> {
        let [left, top, _] = window.start;
        let [width, _, _] = window.size;
        let bottom = window.end()[1];
        let floats = |rows: u32| rows as usize * width as usize;
        self.heights.resize(self.heights.len().max(floats(bottom - top)), 0.0);
        let mut shared = top..top;
        if let Some(old) = self.window.replace(window)
            && (old.start[0], old.size[0]) == (left, width)
            && old.start[1] < bottom
            && top < old.end()[1]
        {
            shared = top.max(old.start[1])..bottom.min(old.end()[1]);
            let from = floats(shared.start - old.start[1])..floats(shared.end - old.start[1]);
            self.heights.copy_within(from, floats(shared.start - top));
        }
        for missing in
            [top..shared.start, shared.end..bottom].into_iter().filter(|it| !it.is_empty())
        {
            let out = &mut self.heights[floats(missing.start - top)..floats(missing.end - top)];
            fill(
                Window::new([left, missing.start, 0], [width, missing.end - missing.start, 1]),
                out,
            )?;
        }
        Ok(())
    }
}

/// A row on the reference. Heights are finished as a picture's are, which has no other definition.
fn by_definition((pass, heights): (&SurfacePass, Heights), out: &mut [f32]) {
    let own = pass.parameters;
    let shape: fn(reference::surface::Around, &[Tap]) -> f64 = match pass.quantity {
        Quantity::Height | Quantity::RampPosition | Quantity::Mask(_) => {
            return pass.surface(heights, out);
        }
        Quantity::Slope => reference::surface::slope,
        Quantity::Curvature => reference::surface::curvature,
        Quantity::Occlusion => reference::surface::occlusion,
    };
    for (x, out) in out.iter_mut().enumerate() {
        let above_sea = |raw: f64| (raw - f64::from(own.sea)).max(own.floor.into());
        let height = |tap: &Tap| {
            let (rows, share) = heights.tap_height(tap);
            let [above, below] = rows.map(|row| f64::from(row[x]));
            let other = above_sea(above + (below - above) * f64::from(share));
            (other - above_sea(heights.from([0, 0])[x].into())) * f64::from(own.steepness)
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
