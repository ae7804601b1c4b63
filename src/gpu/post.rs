//! Records the passes of `shaders/post/`.

use bytemuck::Pod;

use super::generator::{Binding, Generator};
use super::recorder::Recorder;
use super::version::wgpu::{self, BufferUsages};
use crate::error::Result;
use crate::post::encoding::{Encoding, EncodingParameters};
use crate::post::mips::MipParameters;
use crate::post::slopes::SlopeParameters;
use crate::post::statistics::{RUN, StatisticsParameters};
use crate::region::Window;
use crate::shaders::{Name, Settings};
use crate::wgsl::module::Module;
use crate::wgsl::post::{SPREAD, encoding_settings};

/// The workgroups of 64 for a run of invocations.
pub(super) fn spread(invocations: u64) -> [u32; 3] {
    [
        invocations.min(SPREAD.into()).div_ceil(64) as u32,
        invocations.div_ceil(SPREAD.into()) as u32,
        1,
    ]
}

/// The workgroups of 16 x 4 that cover a map.
pub(super) fn workgroups([width, height]: [u32; 2]) -> [u32; 3] {
    [width.div_ceil(16), height.div_ceil(4), 1]
}

impl Generator {
    /// Dispatches an entry point with its uniform at binding 0.
    pub(super) fn pass(
        &self,
        recorder: &mut Recorder,
        module: Module,
        uniform: &impl Pod,
        buffers: &[(u32, &wgpu::Buffer)],
        groups: [u32; 3],
    ) -> Result<()> {
        let pipeline = self.pipeline(module)?;
        let uniform = self.uniform(uniform)?;
        let bindings: Vec<Binding> = buffers
            .iter()
            .chain(&[(0, &uniform)])
            .map(|&(number, buffer)| (number, buffer.as_entire_binding()))
            .collect();
        recorder.dispatch(self, &pipeline, bindings, groups);
        Ok(())
    }

    /// The bytes from one encoded row to the next: whole fours of pixels, and a multiple of `alignment`.
    pub(super) fn pitch(encoding: &Encoding, width: u32, alignment: u32) -> u32 {
        (width.next_multiple_of(4) * encoding.texel.bytes() as u32).next_multiple_of(alignment)
    }

    /// Encodes a window's planes as rows of pixels that are `pitch` bytes apart, from byte `offset`.
    pub(super) fn encode(
        &self,
        recorder: &mut Recorder,
        encoding: &Encoding,
        window: Window,
        [offset, pitch]: [u32; 2],
        [planes, pixels]: [&wgpu::Buffer; 2],
    ) -> Result<()> {
        let width = window.size[0];
        let rows = window.size[1] * window.size[2];
        let ramp: &[[f32; 4]] = if encoding.ramp.is_empty() { &[[0.0; 4]] } else { &encoding.ramp };
        let ramp = self.filled("ramp", bytemuck::cast_slice(ramp), BufferUsages::STORAGE)?;
        let parameters = EncodingParameters {
            width,
            rows,
            pitch: pitch / 4,
            first: offset / 4,
            ..encoding.parameters
        };
        let groups = spread(u64::from(width.div_ceil(4)) * u64::from(rows));
        self.pass(
            recorder,
            Module::of(Name::encode, encoding_settings(encoding)),
            &parameters,
            &[(1, planes), (2, pixels), (3, &ramp)],
            groups,
        )
    }

    /// Summarises runs of heights, or adds them to a histogram.
    pub(super) fn statistics(
        &self,
        recorder: &mut Recorder,
        parameters: &StatisticsParameters,
        counting: bool,
        [planes, out]: [&wgpu::Buffer; 2],
    ) -> Result<()> {
        let (entry, binding) = if counting { (Name::count, 3) } else { (Name::summarize, 2) };
        self.pass(
            recorder,
            Module::of(entry, Settings::default()),
            parameters,
            &[(1, planes), (binding, out)],
            [parameters.samples.div_ceil(RUN as u32), 1, 1],
        )
    }

    /// Copies a window out of a map, with its slopes if they are wanted.
    pub(super) fn slopes(
        &self,
        recorder: &mut Recorder,
        slopes: &SlopeParameters,
        [map, planes]: [&wgpu::Buffer; 2],
    ) -> Result<()> {
        let groups = spread(u64::from(slopes.size[0]) * u64::from(slopes.size[1]));
        self.pass(
            recorder,
            Module::of(Name::slopes, Settings::default()),
            slopes,
            &[(1, map), (2, planes)],
            groups,
        )
    }

    pub(super) fn halve(
        &self,
        recorder: &mut Recorder,
        parameters: &MipParameters,
        [from, to]: [&wgpu::Buffer; 2],
    ) -> Result<()> {
        self.pass(
            recorder,
            Module::of(Name::halve, Settings::default()),
            parameters,
            &[(1, from), (2, to)],
            spread(parameters.count.into()),
        )
    }
}
