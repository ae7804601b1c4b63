//! Keeps one compute pass open for as long as it can.
//!
//! On Metal a pass takes two command buffers and a run of copies one, and 4,096 that are not yet
//! submitted lose the device.

use super::generator::{Binding, Generator, Pipeline};
use super::version::wgpu;

/// An encoder, and the pass that is open on it. Dropping it ends the pass.
pub(super) struct Recorder<'a> {
    encoder: &'a mut wgpu::CommandEncoder,
    pass: Option<wgpu::ComputePass<'static>>,
    /// For the next pass that is opened.
    pub timestamps: Option<wgpu::ComputePassTimestampWrites<'a>>,
    /// How many passes were opened, and how many copies were recorded.
    #[cfg(test)]
    pub counts: [usize; 2],
}

impl<'a> Recorder<'a> {
    pub fn new(encoder: &'a mut wgpu::CommandEncoder) -> Self {
        Self {
            encoder,
            pass: None,
            timestamps: None,
            #[cfg(test)]
            counts: [0; 2],
        }
    }

    /// The encoder, for one copy or clear. That ends the pass, so gather them.
    pub fn copy(&mut self) -> &mut wgpu::CommandEncoder {
        #[cfg(test)]
        (self.counts[1] += 1);
        self.pass = None;
        self.encoder
    }

    /// Each dispatch sees what the earlier ones wrote.
    pub fn dispatch(
        &mut self,
        generator: &Generator,
        pipeline: &Pipeline,
        bindings: Vec<Binding>,
        [x, y, z]: [u32; 3],
    ) {
        #[cfg(test)]
        generator.calls.lock().unwrap().dispatches.push(Vec::from_iter(bindings.iter().map(
            |(number, resource)| match resource {
                wgpu::BindingResource::Buffer(it) => (*number, it.buffer.clone()),
                _ => unreachable!("only buffers are bound"),
            },
        )));
        let label = Some("noisewright pass");
        let entries: Vec<wgpu::BindGroupEntry> = bindings
            .into_iter()
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let group = generator.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label,
            layout: &pipeline.layout,
            entries: &entries,
        });
        let pass = self.pass.get_or_insert_with(|| {
            #[cfg(test)]
            (self.counts[0] += 1);
            let timestamp_writes = self.timestamps.take();
            let descriptor = wgpu::ComputePassDescriptor { label, timestamp_writes };
            self.encoder.begin_compute_pass(&descriptor).forget_lifetime()
        });
        pass.set_pipeline(&pipeline.pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(x, y, z);
    }
}
