//! The one loop over a picture's bands, which rendering and measuring share on every back end.

use super::backend::Backend;
use super::source::Source;
use super::{Renderer, Stage, Tally};
use crate::error::Result;
use crate::plan::Planes;
use crate::post::finish::Finish;
use crate::region::Window;

/// A pass over a source: the planes to compute, and what is made of them before they are delivered.
#[derive(Clone, Copy)]
pub(super) struct Sweep<'a> {
    pub source: &'a Source,
    pub planes: Planes,
    pub finish: Finish<'a>,
    /// The longest side of one piece of work, if the user has set it.
    pub tile_size: Option<u32>,
}

/// The order in which the bands of a slice are delivered. A band's own rows always run downwards.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RowOrder {
    Downwards,
    Upwards,
}

impl<'a> Sweep<'a> {
    /// A pass that delivers a source's raw values.
    pub fn raw(source: &'a Source) -> Self {
        Self { source, planes: Planes::Values, finish: Finish::Planes, tile_size: None }
    }

    /// The number of floats that are computed for a sample.
    pub fn plane_count(&self) -> usize {
        self.planes.count(self.source.channels())
    }

    /// Passes each band of a window to `sink`, and counts it. A device computes the next band meanwhile.
    pub async fn run(
        self,
        backend: &'a dyn Backend,
        window: Window,
        order: RowOrder,
        tally: Option<&Tally<'_>>,
        sink: &mut impl FnMut(Window, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut queue = backend.start(self)?;
        let mut bands = window.bands(queue.band_size(window.size[0]));
        let mut previous: Option<Window> = None;
        loop {
            let next = bands.next().map(|band| order.place(band, window));
            if let Some(band) = next {
                queue.submit(band).get().await?;
            }
            if let Some(band) = previous {
                queue.wait().get().await?;
                queue.read(band, &mut |bytes| sink(band, bytes))?;
                // Not inside `read`: wgpu 31 panics if a watcher destroys the device while a buffer is mapped.
                tally.map_or(Ok(()), |tally| tally.add(band.samples()))?;
            }
            previous = next;
            if previous.is_none() {
                return Ok(());
            }
        }
    }
}

impl RowOrder {
    /// Where a band of a downward sweep lies in this order.
    pub(super) fn place(self, mut band: Window, window: Window) -> Window {
        if self == Self::Upwards {
            band.start[1] = window.start[1] + window.end()[1] - band.end()[1];
        }
        band
    }
}

impl Renderer {
    /// Runs a sweep with this renderer's back end and tile size.
    pub(super) async fn sweep(
        &self,
        sweep: Sweep<'_>,
        window: Window,
        order: RowOrder,
        tally: &Tally<'_>,
        sink: &mut impl FnMut(Window, &[u8]) -> Result<()>,
    ) -> Result<()> {
        self.announce_compiling(sweep.source)?;
        let sweep = Sweep { tile_size: self.tile_size, ..sweep };
        sweep.run(self.backend_for(sweep.source), window, order, Some(tally), sink).await
    }

    /// Fills `out` with all the planes of a sweep.
    pub(super) async fn read_all(&self, sweep: Sweep<'_>, out: &mut [f32]) -> Result<()> {
        let whole = Window::whole(sweep.source.size());
        let mut rest: &mut [u8] = bytemuck::cast_slice_mut(out);
        let mut keep = |_: Window, bytes: &[u8]| {
            rest.split_off_mut(..bytes.len()).unwrap_or_default().copy_from_slice(bytes);
            Ok(())
        };
        let tally = self.tally(Stage::Rendering, whole.samples())?;
        self.sweep(sweep, whole, RowOrder::Downwards, &tally, &mut keep).await
    }

    /// Tells the watcher if a driver is about to compile a kernel for a source.
    pub(super) fn announce_compiling(&self, source: &Source) -> Result<()> {
        if self.backend().will_compile(source)? {
            self.tally(Stage::Compiling, 1)?;
        }
        Ok(())
    }

    /// The back end that sweeps a source. Bytes stay on the host, as no shader reads them.
    fn backend_for(&self, source: &Source) -> &dyn Backend {
        match source {
            Source::Bytes(_) if self.backend().runs_shaders() => &self.cpu,
            _ => self.backend(),
        }
    }
}
