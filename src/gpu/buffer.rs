//! Records raw values into a caller's buffer: those of a region, or at points.

use super::generator::Generator;
use super::record::Slot;
use super::recorder::Recorder;
use super::version::wgpu::{self, BufferUsages};
use crate::error::{Error, Result, refuse};
use crate::plan::{Planes, View};
use crate::program::Program;
use crate::region::{Region, Window};
use crate::wgsl::coordinates::Domain;

/// Positions in a buffer, as `f32` offsets from an origin that may be far away.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Points<'a> {
    /// A `STORAGE` buffer with the first position at its start.
    pub buffer: &'a wgpu::Buffer,
    /// How many positions to read.
    pub count: u32,
    /// The bytes from one position to the next: 16 for an `array<vec3<f32>>`.
    pub stride: u32,
    /// Added to every position, with no loss of precision.
    pub origin: [f64; 4],
}

impl<'a> Points<'a> {
    /// `count` positions, `stride` bytes apart, around the world's origin.
    pub fn new(buffer: &'a wgpu::Buffer, count: u32, stride: u32) -> Self {
        Self { buffer, count, stride, origin: [0.0; 4] }
    }
}

fn check_buffer(name: &str, buffer: &wgpu::Buffer, bytes: u64) -> Result<()> {
    if !buffer.usage().contains(BufferUsages::STORAGE) {
        return Err(Error::invalid(
            format!("{name}'s usage"),
            format!("{:?}", buffer.usage()),
            "STORAGE among them",
        ));
    }
    if buffer.size() < bytes {
        return Err(Error::invalid(
            format!("{name}'s size"),
            buffer.size(),
            format!("at least {bytes} bytes"),
        ));
    }
    Ok(())
}

/// Checks that a buffer can take some samples of a program, from byte `offset`.
pub(super) fn check_target(
    buffer: &wgpu::Buffer,
    offset: u64,
    samples: u64,
    program: &Program,
) -> Result<()> {
    if !offset.is_multiple_of(4) {
        return Err(Error::invalid("the buffer's offset", offset, "a multiple of 4"));
    }
    let bytes = samples.saturating_mul(4 * program.channels() as u64);
    check_buffer("the buffer", buffer, bytes.saturating_add(offset))
}

impl Generator {
    /// Records the raw values of a region into a `STORAGE` buffer, from byte `offset`: one `f32`
    /// for each channel of each sample, in row order and with no padding.
    pub fn fill_buffer(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        program: &Program,
        region: &Region,
        buffer: &wgpu::Buffer,
        offset: u64,
    ) -> Result<()> {
        self.record_buffer(&mut Recorder::new(encoder), program, region, buffer, offset)
    }

    /// Records [`Self::fill_buffer`] with timestamps on the one pass that does all the work. Some devices give
    /// zeros for an empty pass before or after it.
    pub fn fill_buffer_timed(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        program: &Program,
        region: &Region,
        buffer: &wgpu::Buffer,
        offset: u64,
        timestamps: Option<wgpu::ComputePassTimestampWrites>,
    ) -> Result<()> {
        let mut recorder = Recorder::new(encoder);
        recorder.timestamps = timestamps;
        self.record_buffer(&mut recorder, program, region, buffer, offset)
    }

    pub(super) fn record_buffer(
        &self,
        recorder: &mut Recorder,
        program: &Program,
        region: &Region,
        buffer: &wgpu::Buffer,
        offset: u64,
    ) -> Result<()> {
        let program = &*program.tiled_over(region)?;
        let plan = program.plan_over(region)?;
        let whole = Window::whole(region.size());
        check_target(buffer, offset, whole.samples(), program)?;
        self.check_loop_limit(&plan)?;
        self.guarded(|| {
            let kernel = self.prepare_any_origin(program, region, Planes::Values)?;
            kernel.record_into(recorder, whole, buffer, offset)
        })
    }

    /// Records the raw values at some positions into another `STORAGE` buffer: one `f32` for each
    /// channel of each position.
    pub fn sample_buffer(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        program: &Program,
        points: Points,
        values: &wgpu::Buffer,
    ) -> Result<()> {
        let width = 4 * program.dimensions() as u32;
        let count = u64::from(points.count);
        if !points.stride.is_multiple_of(4) || !(width..=2048).contains(&points.stride) {
            return Err(Error::invalid(
                "the points' stride",
                points.stride,
                format!("a multiple of 4 from {width} to 2048"),
            ));
        }
        if points.buffer == values {
            refuse!("the points and their values need different buffers");
        }
        program.check_points(&points.origin[..program.dimensions()])?;
        let plan = program.plan(View::UNBOUNDED)?;
        let pitch = points.stride / 4;
        let channels = plan.outputs.len() as u64;
        check_buffer(
            "the points' buffer",
            points.buffer,
            (count * u64::from(points.stride)).saturating_sub((points.stride - width).into()),
        )?;
        check_buffer("the values' buffer", values, 4 * count * channels)?;
        self.check_loop_limit(&plan)?;
        self.guarded(|| {
            let kernel = self.prepare(&plan, Domain::Offsets(points.origin), Planes::Values)?;
            let mut recorder = Recorder::new(encoder);
            // A multiple of 64 points, so that each run starts where a binding can.
            let run = (self.binding_limit() / 2 / u64::from(points.stride.max(16)) / 64 * 64)
                .min(1 << 20);
            for first in (0..count).step_by(run as usize) {
                let window = Window::whole([run.min(count - first) as u32, 1, 1]);
                let from = Slot { first: first * u64::from(pitch), ..Slot::new(points.buffer) };
                let to = Slot { first: first * channels, ..Slot::new(values) };
                kernel.parts(window, None).try_for_each(|part| {
                    kernel.record(&mut recorder, window, part, to, Some((from, pitch)))
                })?;
            }
            Ok(())
        })
    }
}
