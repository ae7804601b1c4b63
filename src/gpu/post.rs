//! Records the passes of `shaders/post/`.

use bytemuck::Pod;

use super::generator::{Binding, Generator};
use super::version::wgpu::{self, BufferUsages};
use crate::error::Result;
use crate::post::Edges;
use crate::post::encoding::{Encoding, Look, Mapping};
use crate::post::erosion::rules::{PLAIN, Pass, Rules, STAYING};
use crate::post::mips::Halving;
use crate::post::ramp::HALF;
use crate::post::slopes::Cut;
use crate::post::statistics::{BINS, RUN, Survey};
use crate::region::Window;
use crate::wgsl::link::Linked;

/// A run of invocations is laid out in rows of this many, as one axis holds only 65,535 groups.
const SPREAD: u32 = 1 << 16;

pub(super) const ENCODE: &str = include_str!("../../shaders/post/encode.wgsl");
pub(super) const EROSION: &str = include_str!("../../shaders/post/erosion.wgsl");
pub(super) const MIPS: &str = include_str!("../../shaders/post/mips.wgsl");
pub(super) const SLOPES: &str = include_str!("../../shaders/post/slopes.wgsl");
pub(super) const STATISTICS: &str = include_str!("../../shaders/post/statistics.wgsl");

/// A file, after the constants that it shares with Rust and any of its own.
pub(super) fn module(file: &str, constants: &str) -> String {
    let whole = [
        ("SPREAD", SPREAD),
        ("RUN", RUN as u32),
        ("BINS", BINS as u32),
        ("HALF", HALF as u32),
        ("OPEN", Edges::Open as u32),
        ("WRAPPED", Edges::Wrapped as u32),
        ("LOOK_HEIGHTS", Look::Heights as u32),
        ("LOOK_COLORS", Look::Colors as u32),
        ("LOOK_SHADED_COLORS", Look::ShadedColors as u32),
        ("LOOK_HILLSHADE", Look::Hillshade as u32),
    ];
    let whole: String =
        whole.iter().map(|(name, value)| format!("const {name} = {value}u;\n")).collect();
    format!("{whole}const STAYING = {STAYING:e};\nconst PLAIN = {PLAIN:e};\n{constants}\n{file}")
}

/// The constants that make `encode.wgsl` one encoding's shader.
pub(super) fn encoding_constants(Encoding { look, planes, texel, .. }: &Encoding) -> String {
    format!(
        "const LOOK = {}u; const PLANES = {planes}u; const CHANNELS = {}u; const BITS = {}u; const FLOAT = {}; const SRGB = {};",
        *look as u32,
        texel.channels,
        8 * texel.sample.bytes(),
        texel.sample.is_float(),
        texel.srgb
    )
}

/// The workgroups of 64 for a run of invocations.
fn spread(invocations: u64) -> [u32; 3] {
    [
        invocations.min(SPREAD.into()).div_ceil(64) as u32,
        invocations.div_ceil(SPREAD.into()) as u32,
        1,
    ]
}

/// An entry point, the file that has it, and that file's own constants.
type Entry<'a> = (&'a str, &'a str, &'a str);

impl Generator {
    /// Dispatches an entry point with its uniform at binding 0.
    fn pass(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        (entry, file, constants): Entry,
        uniform: &impl Pod,
        buffers: &[(u32, &wgpu::Buffer)],
        groups: [u32; 3],
    ) -> Result<()> {
        let source = || Linked { text: module(file, constants), resources: Vec::new() };
        let pipeline = self.pipeline(format!("{entry} {constants}"), entry, source)?;
        let uniform = self.uniform(uniform)?;
        let bindings: Vec<Binding> = buffers
            .iter()
            .chain(&[(0, &uniform)])
            .map(|&(number, buffer)| (number, buffer.as_entire_binding()))
            .collect();
        self.dispatch(encoder, &pipeline, bindings, groups);
        Ok(())
    }

    /// The bytes from one encoded row to the next: whole fours of pixels, and a multiple of `alignment`.
    pub(super) fn pitch(encoding: &Encoding, width: u32, alignment: u32) -> u32 {
        (width.next_multiple_of(4) * encoding.texel.bytes() as u32).next_multiple_of(alignment)
    }

    /// Encodes a window's planes as rows of pixels that are `pitch` bytes apart.
    pub(super) fn encode(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        encoding: &Encoding,
        window: Window,
        pitch: u32,
        [planes, pixels]: [&wgpu::Buffer; 2],
    ) -> Result<()> {
        let width = window.size[0];
        let rows = window.size[1] * window.size[2];
        let ramp: &[[f32; 4]] = if encoding.ramp.is_empty() { &[[0.0; 4]] } else { &encoding.ramp };
        let ramp = self.filled("ramp", bytemuck::cast_slice(ramp), BufferUsages::STORAGE)?;
        let mapping = Mapping { width, rows, pitch: pitch / 4, ..encoding.mapping };
        let groups = spread(u64::from(width.div_ceil(4)) * u64::from(rows));
        self.pass(
            encoder,
            ("encode", ENCODE, &encoding_constants(encoding)),
            &mapping,
            &[(1, planes), (2, pixels), (3, &ramp)],
            groups,
        )
    }

    /// Writes the runs of a survey, or adds to its histogram.
    pub(super) fn survey(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        survey: &Survey,
        counting: bool,
        [planes, out]: [&wgpu::Buffer; 2],
    ) -> Result<()> {
        let (entry, binding) = if counting { ("count", 3) } else { ("summarize", 2) };
        self.pass(
            encoder,
            (entry, STATISTICS, ""),
            survey,
            &[(1, planes), (binding, out)],
            [survey.samples.div_ceil(RUN as u32), 1, 1],
        )
    }

    /// Copies a window out of a map, with its slopes if they are wanted.
    pub(super) fn slopes(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        slopes: &Cut,
        [map, planes]: [&wgpu::Buffer; 2],
    ) -> Result<()> {
        let groups = spread(u64::from(slopes.size[0]) * u64::from(slopes.size[1]));
        self.pass(encoder, ("slopes", SLOPES, ""), slopes, &[(1, map), (2, planes)], groups)
    }

    pub(super) fn halve(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        halving: &Halving,
        [from, to]: [&wgpu::Buffer; 2],
    ) -> Result<()> {
        self.pass(
            encoder,
            ("halve", MIPS, ""),
            halving,
            &[(1, from), (2, to)],
            spread(halving.count.into()),
        )
    }

    pub(super) fn erode(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        pass: Pass,
        rules: &Rules,
        inputs: &[&wgpu::Buffer],
        outputs: &[wgpu::Buffer],
    ) -> Result<()> {
        let entry = match pass {
            Pass::Mix => "combine",
            Pass::Resample => "resample",
            Pass::Smooth => "soften",
            Pass::Logarithm => "logarithm",
            Pass::Bury => "bury",
            Pass::Slump => "slump",
            Pass::Share => "share",
            Pass::Carve => "carve",
        };
        let buffers: Vec<(u32, &wgpu::Buffer)> =
            (1..).zip(inputs.iter().copied()).chain((6..).zip(outputs)).collect();
        self.pass(
            encoder,
            (entry, EROSION, ""),
            rules,
            &buffers,
            [rules.size[0].div_ceil(16), rules.size[1].div_ceil(4), 1],
        )
    }
}
