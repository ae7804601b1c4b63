//! Records the coarser levels of the ground around a part, and tells each tap where it reads them.

use bytemuck::{Pod, Zeroable};

use super::{GroundHeights, Surfaces, flat, workgroups};
use crate::error::Result;
use crate::gpu::recorder::Recorder;
use crate::gpu::version::wgpu::{self, BufferUsages};
use crate::graph::surface::{BLUR, Tap};
use crate::plan::Fixed;
use crate::post::surface::SurfaceParameters;
use crate::post::surface::coarse::{CoarseLevel, MARGIN};
use crate::region::Window;
use crate::shaders::{Name, Settings};
use crate::wgsl::module::Module;

/// The struct of the same name in `shaders/post/surface.wgsl`, which describes the fields.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(in crate::gpu) struct TapRow {
    pub whole: [u32; 2],
    pub part: [u32; 2],
    pub stride: [u32; 2],
    pub base: u32,
    pub pitch: u32,
    pub nearness: f32,
    pub unused: u32,
}

/// A level's window for one part, and the word at which that starts among all the levels.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    level: CoarseLevel,
    window: Window,
    base: u32,
}

impl TapRow {
    pub(super) fn new(tap: &Tap, levels: &[Placed]) -> Self {
        let row = Self { nearness: tap.nearness, ..Self::default() };
        let Some(&Placed { level, window, base }) =
            levels.iter().find(|it| it.level.id == tap.spacing)
        else {
            return Self { whole: tap.offset.map(|it| it as u32), ..row };
        };
        // Counted from the picture's first pixel, so that no bit depends on the part.
        let start =
            [0, 1].map(|axis| Fixed::new(level.place(axis, tap.offset[axis].into())).words());
        Self {
            whole: [0, 1].map(|axis| start[axis][0].wrapping_sub(window.start[axis])),
            part: start.map(|words| words[1]),
            stride: level.spacing.map(|pixels| Fixed::new(pixels.recip()).words()[1]),
            base,
            pitch: window.size[0],
            ..row
        }
    }
}

pub(super) fn blur_module() -> Module {
    Module::of(Name::blur, Settings::default())
}

impl Surfaces<'_> {
    /// Records a buffer that holds each level around a part in turn. `ground` has the pixels' heights,
    /// and is of the size `whole`.
    pub(super) fn record_levels(
        &self,
        recorder: &mut Recorder,
        part: Window,
        (ground, whole): (&wgpu::Buffer, [u32; 2]),
    ) -> Result<(wgpu::Buffer, Vec<Placed>)> {
        let generator = self.generator;
        let mut words = 0;
        let place = |&level: &CoarseLevel| {
            let (window, base) = (level.window(part), words);
            words += window.samples() as u32;
            Placed { level, window, base }
        };
        let levels: Vec<Placed> = self.levels.iter().map(place).collect();
        let coarse = generator.scratch("coarse", 0, 4 * u64::from(words.max(1)))?;
        for (index, &Placed { level, window, base }) in levels.iter().enumerate() {
            let grown = window.grown(MARGIN);
            let (heights, whole, [columns, rows]) = match &self.heights {
                GroundHeights::Eroded { wraps, .. } => {
                    (ground.clone(), whole, level.in_map(grown, whole, *wraps))
                }
                GroundHeights::Noise { halo, coarser, .. } => match &coarser[index] {
                    None => (ground.clone(), whole, level.in_halo(part, *halo)),
                    Some(kernel) => {
                        let size = flat(grown.size);
                        let every = size.map(|side| (0..side as i32).collect());
                        (self.noise(recorder, "coarser ground", kernel, grown)?, size, every)
                    }
                },
            };
            let table = [&columns, &rows, bytemuck::cast_slice(&BLUR)].concat();
            let table =
                generator.filled("pixels", bytemuck::cast_slice(&table), BufferUsages::STORAGE)?;
            let size = flat(window.size);
            let channels = if level.is_computed { 1 } else { self.channels() };
            let parameters =
                SurfaceParameters { whole, size, plane: base, channels, ..Default::default() };
            let buffers = [(1, &heights), (2, &coarse), (5, &table)];
            generator.pass(recorder, blur_module(), &parameters, &buffers, workgroups(size))?;
        }
        Ok((coarse, levels))
    }
}
