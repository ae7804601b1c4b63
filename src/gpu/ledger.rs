//! Submits work, and reads results back only with proof that all of it ran.
//!
//! A driver may drop a submission and report nothing, and on Metal a command buffer that failed
//! counts as completed. So each submission ends by adding 1 to a token on the device. That dispatch
//! is in the pass that does the work, since on Metal each pass fails or succeeds alone.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

use futures_intrusive::channel::shared::{OneshotReceiver, oneshot_channel};

use super::device::{Gpu, IN_BROWSER};
use super::generator::lost;
use super::record::{BoundKernel, Slot};
use super::recorder::Recorder;
use super::version::wgpu::{self, BufferUsages};
use super::version::{Submission, mapped};
use crate::error::{Error, Result};
use crate::region::Window;

/// The submissions of one piece of work.
pub(super) struct Ledger<'a> {
    pub(super) gpu: &'a Gpu,
    token: wgpu::Buffer,
    submitted: AtomicU32,
}

/// Bytes that are on their way to the host, with the token after them.
pub(super) struct Readback {
    buffer: wgpu::Buffer,
    length: usize,
    token: u32,
    submission: Submission,
    arrived: OneshotReceiver<bool>,
}

impl Gpu {
    pub(super) fn ledger(&self) -> Result<Ledger<'_>> {
        let token = self.generator().guarded(|| Ok(self.generator().storage("token", 4)))?;
        Ok(Ledger { gpu: self, token, submitted: AtomicU32::new(0) })
    }

    /// A buffer through which `length` bytes can be read back.
    pub(super) fn staging(&self, length: u64) -> Result<wgpu::Buffer> {
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        self.generator().guarded(|| Ok(self.generator().buffer("readback", length + 4, usage)))
    }
}

impl Ledger<'_> {
    /// Submits what `record` records.
    pub(super) fn submit(
        &self,
        record: impl FnOnce(&mut Recorder) -> Result<()>,
    ) -> Result<Submission> {
        self.submit_then(record, |_| {})
    }

    /// Computes a window into `values`, with a word after them that reports a failure. Each dispatch is a
    /// submission of its own, so none runs for long. `points` is as for [`BoundKernel::record`].
    pub(super) async fn compute(
        &self,
        kernel: &BoundKernel<'_>,
        (window, tile_size): (Window, Option<u32>),
        values: &wgpu::Buffer,
        points: Option<(Slot<'_>, u32)>,
    ) -> Result<()> {
        let slot = Slot { status: true, ..Slot::new(values) };
        for (count, part) in (1..).zip(kernel.parts(window, tile_size)) {
            self.submit(|recorder| kernel.record(recorder, window, part, slot, points))?;
            // Tiny tiles would otherwise queue up without end.
            if count % 64 == 0 {
                self.gpu.catch_up(&None).await?;
            }
        }
        Ok(())
    }

    /// Reads some bytes of a buffer back, once all the work so far has run.
    pub(super) async fn fetch<T>(
        &self,
        buffer: &wgpu::Buffer,
        bytes: Range<u64>,
        read: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T> {
        let staging = self.gpu.staging(bytes.end - bytes.start)?;
        let readback = self.read_back(staging, &[(buffer, bytes)], |_| Ok(()))?;
        self.wait_for(&readback).await?;
        self.read(&readback, read)
    }

    /// Submits what `record` records, then the token, and then what `copy` records.
    fn submit_then(
        &self,
        record: impl FnOnce(&mut Recorder) -> Result<()>,
        copy: impl FnOnce(&mut Recorder),
    ) -> Result<Submission> {
        let generator = self.gpu.generator();
        generator.guarded(|| {
            let descriptor = wgpu::CommandEncoderDescriptor { label: Some("noisewright") };
            let mut encoder = generator.device.create_command_encoder(&descriptor);
            let mut recorder = Recorder::new(&mut encoder);
            record(&mut recorder)?;
            let stamp = generator.uniform(&[1u32; 4])?;
            let bindings =
                vec![(0, stamp.as_entire_binding()), (1, self.token.as_entire_binding())];
            recorder.dispatch(generator, &*generator.token_pipeline()?, bindings, [1; 3]);
            copy(&mut recorder);
            drop(recorder);
            self.submitted.fetch_add(1, Ordering::Relaxed);
            let commands = Some(encoder.finish());
            #[cfg(test)]
            (generator.calls.lock().unwrap().submissions += 1);
            #[cfg(test)]
            let commands =
                commands.filter(|_| self.gpu.until_dropped.fetch_sub(1, Ordering::Relaxed) != 1);
            Ok(Submission::from(self.gpu.queue().submit(commands)))
        })
    }

    /// Submits what `record` records, then copies these bytes into `staging`, one run after another.
    pub(super) fn read_back(
        &self,
        staging: wgpu::Buffer,
        runs: &[(&wgpu::Buffer, Range<u64>)],
        record: impl FnOnce(&mut Recorder) -> Result<()>,
    ) -> Result<Readback> {
        let mut filled = 0;
        let submission = self.submit_then(record, |recorder| {
            for (buffer, bytes) in runs.iter().chain([&(&self.token, 0..4)]) {
                let length = bytes.end - bytes.start;
                recorder.copy().copy_buffer_to_buffer(
                    buffer,
                    bytes.start,
                    &staging,
                    filled,
                    length,
                );
                filled += length;
            }
        })?;
        let token = self.submitted.load(Ordering::Relaxed);
        let (sender, arrived) = oneshot_channel();
        self.gpu.generator().guarded(|| {
            staging.map_async(wgpu::MapMode::Read, .., move |result| {
                drop(sender.send(result.is_ok()))
            });
            Ok(Readback {
                buffer: staging,
                length: filled as usize - 4,
                token,
                submission,
                arrived,
            })
        })
    }

    /// Waits until a readback's bytes are on the host.
    pub(super) async fn wait_for(&self, readback: &Readback) -> Result<()> {
        self.gpu.wait(&readback.submission)?;
        if readback.arrived.receive().await == Some(true) { Ok(()) } else { Err(lost()) }
    }

    /// Passes the bytes that have arrived to `read`. The buffer is then free for another use.
    pub(super) fn read<T>(
        &self,
        readback: &Readback,
        read: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T> {
        let view = mapped(|| readback.buffer.get_mapped_range(..)).ok_or_else(lost)?;
        let (bytes, token) = view.split_at(readback.length);
        let result = match token.starts_with(&readback.token.to_le_bytes()) {
            true => read(bytes),
            false if IN_BROWSER => Err(Error::Device(
                "it did not run all its work, and the browser's console may say why: use the cpu back end".into(),
            )),
            false => Err(Error::Device(
                "it did not run all its work, and gave no reason: try again with a smaller tile size, or use the cpu back end".into(),
            )),
        };
        drop(view);
        self.gpu.generator().guarded(|| {
            readback.buffer.unmap();
            result
        })
    }

    /// Waits for all the work so far, and checks that it ran.
    pub(super) async fn check(&self) -> Result<()> {
        self.fetch(&self.token, 0..4, |_| Ok(())).await
    }
}
