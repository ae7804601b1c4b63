//! Runs a picture through the device a band at a time, reading one back while the next computes.

use std::collections::VecDeque;

use super::device::Gpu;
use super::generator::Generator;
use super::ledger::{Ledger, Readback};
use super::record::{BoundKernel, too_many_loops};
use super::recorder::Recorder;
use super::surface::DeviceSurfaceInputs;
use super::version::wgpu::{self, BufferUsages};
use crate::error::{Result, refuse};
use crate::plan::Planes;
use crate::post::encoding::Encoding;
use crate::post::finish::Finish;
use crate::post::slopes::SlopeParameters;
use crate::post::statistics::{BINS, RUN, Run, StatisticsParameters};
use crate::program::Program;
use crate::region::{Region, Window};

/// Past this cost, a job repays a pipeline of its own. See [`Generator::fitted`].
const WORTH_FITTING: f64 = (1u32 << 28) as f64;

/// Where a band's planes come from.
#[derive(Clone, Copy)]
pub(crate) enum BandInput<'a> {
    Noise(&'a Program, &'a Region, Planes, Option<DeviceSurfaceInputs<'a>>),
    /// Heights that are uploaded a band at a time.
    HostMap(&'a [f32], SlopeParameters),
    DeviceMap(&'a wgpu::Buffer, SlopeParameters),
}

/// The work that is done on each band.
pub(crate) struct BandWork<'a> {
    pub input: BandInput<'a>,
    pub finish: Finish<'a>,
    pub tile_size: Option<u32>,
}

impl BandInput<'_> {
    /// The floats for each sample.
    fn planes(self) -> usize {
        match self {
            Self::Noise(program, _, planes, _) => planes.count(program.channels()),
            Self::HostMap(_, slopes) | Self::DeviceMap(_, slopes) => slopes.planes as usize,
        }
    }

    fn cost(self) -> f64 {
        if let Self::Noise(program, ..) = self { program.cost().max(1.0) } else { 1.0 }
    }
}

/// Bands on their way through a device.
pub(crate) struct DeviceBands<'a> {
    gpu: &'a Gpu,
    ledger: Ledger<'a>,
    work: BandWork<'a>,
    kernel: Option<BoundKernel<'a>>,
    /// Planes, results, and two for readback, each with the bytes that it has room for.
    buffers: [Option<(wgpu::Buffer, u64)>; 4],
    /// The bands that are submitted and not yet read, the oldest first. There are at most two.
    in_flight: VecDeque<Readback>,
    submitted: usize,
}

impl Gpu {
    /// Compiles what some work needs, and returns the queue for its bands.
    pub(crate) fn bands<'a>(&'a self, work: BandWork<'a>) -> Result<DeviceBands<'a>> {
        let kernel = match work.input {
            BandInput::Noise(program, region, planes, inputs) => {
                // The whole region decides, so that all its tiles come from one pipeline.
                let cost = work.input.cost() * Window::whole(region.size()).samples() as f64;
                let generator = if cost > WORTH_FITTING { &self.fitted } else { self.generator() };
                Some(
                    generator
                        .guarded(|| generator.prepare_region(program, region, planes, inputs))?,
                )
            }
            BandInput::HostMap(..) | BandInput::DeviceMap(..) => None,
        };
        let (buffers, in_flight) = Default::default();
        Ok(DeviceBands {
            gpu: self,
            ledger: self.ledger()?,
            work,
            kernel,
            buffers,
            in_flight,
            submitted: 0,
        })
    }
}

impl DeviceBands<'_> {
    /// The most samples in a band: 16 MiB of planes or pixels, and little enough work that
    /// progress shows and cancelling is prompt.
    pub fn largest_band(&self) -> u64 {
        let BandWork { input, finish, .. } = self.work;
        let bytes = (self.gpu.generator().binding_limit() / 8).min(16 << 20);
        (bytes / finish.widest(input.planes()) as u64)
            .min((f64::from(1 << 28) / input.cost()) as u64)
    }

    /// Submits all the work of one band.
    pub async fn submit_band(&mut self, band: Window) -> Result<()> {
        let readback = self.start(band, self.submitted).await?;
        self.in_flight.push_back(readback);
        self.submitted += 1;
        Ok(())
    }

    /// Waits until the oldest band has been read back.
    pub async fn wait_for_oldest(&mut self) -> Result<()> {
        self.ledger.wait_for(&self.in_flight[0]).await
    }

    /// Passes the oldest band's bytes to `sink`, with no padding between their rows.
    pub fn read_oldest(
        &mut self,
        band: Window,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let readback = self.in_flight.pop_front().expect("a band is submitted before it is read");
        self.ledger.read(&readback, |bytes| self.deliver(band, bytes, sink))
    }

    fn buffer(&mut self, index: usize, size: u64) -> Result<wgpu::Buffer> {
        let generator = self.gpu.generator();
        if size > generator.binding_limit() {
            refuse!(
                GpuLimit: "one row needs a buffer of {size} bytes, more than this device allows: render a narrower region"
            );
        }
        if let Some((buffer, _)) = self.buffers[index].as_ref().filter(|it| it.1 >= size) {
            return Ok(buffer.clone());
        }
        let buffer = match index {
            0 | 1 => generator.guarded(|| Ok(generator.storage("band", size)))?,
            _ => self.gpu.staging(size)?,
        };
        Ok(self.buffers[index].insert((buffer, size)).0.clone())
    }

    /// The bytes that are read back for a band, before the word that reports a failure.
    fn length(&self, band: Window) -> u64 {
        match self.work.finish {
            Finish::Planes => band.samples() * 4 * self.work.input.planes() as u64,
            Finish::Encode(encodings) => encodings.iter().map(|it| padded_bytes(it, band)).sum(),
            Finish::Summarize(_) => band.samples().div_ceil(RUN as u64) * size_of::<Run>() as u64,
            Finish::Count(_) => 4 * (BINS as u64 + 2),
        }
    }

    /// Submits the band that has this number, and starts to read it back.
    async fn start(&mut self, band: Window, index: usize) -> Result<Readback> {
        let finish = self.work.finish;
        let status = band.samples() * 4 * self.work.input.planes() as u64;
        let length = self.length(band);
        let planes = self.buffer(0, status + 4)?;
        self.gpu.generator().guarded(|| {
            self.gpu.queue().write_buffer(&planes, status, &[0; 4]);
            Ok(())
        })?;
        if let Some(kernel) = &self.kernel {
            self.ledger.compute(kernel, (band, self.work.tile_size), &planes, None).await?;
        }
        let results =
            if matches!(finish, Finish::Planes) { planes.clone() } else { self.buffer(1, length)? };
        let staging = self.buffer(2 + index % 2, length + 4)?;
        self.ledger.read_back(
            staging,
            &[(&results, 0..length), (&planes, status..status + 4)],
            |recorder| {
                self.copy_from_map(recorder, band, &planes)?;
                self.finish(recorder, band, [&planes, &results])
            },
        )
    }

    /// Records the pass that turns a band's planes, in the first buffer, into its results.
    fn finish(
        &self,
        recorder: &mut Recorder,
        band: Window,
        buffers: [&wgpu::Buffer; 2],
    ) -> Result<()> {
        let generator = self.gpu.generator();
        match self.work.finish {
            Finish::Planes => Ok(()),
            Finish::Encode(encodings) => {
                let mut offset = 0;
                for encoding in encodings {
                    let place = [offset, Generator::pitch(encoding, band.size[0], 4)];
                    generator.encode(recorder, encoding, band, place, buffers)?;
                    offset += padded_bytes(encoding, band) as u32;
                }
                Ok(())
            }
            Finish::Summarize(parameters) | Finish::Count(parameters) => {
                let is_counting = matches!(self.work.finish, Finish::Count(_));
                if is_counting {
                    recorder.copy().clear_buffer(buffers[1], 0, None);
                }
                let parameters =
                    StatisticsParameters { samples: band.samples() as u32, ..parameters };
                generator.statistics(recorder, &parameters, is_counting, buffers)
            }
        }
    }

    /// Records the pass that takes a band's planes from a map, if they come from one.
    fn copy_from_map(
        &self,
        recorder: &mut Recorder,
        band: Window,
        planes: &wgpu::Buffer,
    ) -> Result<()> {
        let generator = self.gpu.generator();
        match self.work.input {
            BandInput::Noise(..) => Ok(()),
            BandInput::DeviceMap(map, slopes) => {
                generator.slopes(recorder, &slopes.over(band), [map, planes])
            }
            BandInput::HostMap(heights, slopes) => {
                let mut slopes = slopes.over(band);
                let rows = slopes.narrow(heights);
                let rows = generator.filled(
                    "heights",
                    bytemuck::cast_slice(&rows),
                    BufferUsages::STORAGE,
                )?;
                generator.slopes(recorder, &slopes, [&rows, planes])
            }
        }
    }

    fn deliver(
        &self,
        band: Window,
        bytes: &[u8],
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let (bytes, status) = bytes.split_at(self.length(band) as usize);
        if status[..4] != [0; 4] {
            return Err(too_many_loops());
        }
        match self.work.finish {
            Finish::Encode(encodings) if !band.size[0].is_multiple_of(4) => {
                let (mut rest, mut pixels) = (bytes, Vec::with_capacity(bytes.len()));
                for encoding in encodings {
                    let padded = rest.split_off(..padded_bytes(encoding, band) as usize);
                    let pitch = Generator::pitch(encoding, band.size[0], 4) as usize;
                    for row in padded.unwrap_or_default().chunks(pitch) {
                        pixels.extend(&row[..band.size[0] as usize * encoding.texel.bytes()]);
                    }
                }
                sink(&pixels)
            }
            _ => sink(bytes),
        }
    }
}

/// The bytes of a band's pixels on the device, where each row is padded to whole fours of pixels.
fn padded_bytes(encoding: &Encoding, band: Window) -> u64 {
    u64::from(Generator::pitch(encoding, band.size[0], 4)) * u64::from(band.size[1] * band.size[2])
}
