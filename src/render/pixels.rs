//! A prepared picture's sweep into stored pixels, with one sample for each or with several.

use super::source::{Source, SurfaceInputs};
use super::sweep::{RowOrder, Sweep};
use super::{Picture, Stage, Tally};
use crate::error::Result;
use crate::plan::Planes;
use crate::post::antialias::Averager;
use crate::post::encoding::Encoding;
use crate::post::finish::Finish;
use crate::region::Window;

/// The most floats in the pixels that are averaged at once.
const AVERAGED: u64 = 1 << 22;

/// Takes a band's pixels, with the index of their encoding.
pub(crate) trait PixelSink: FnMut(usize, Window, &[u8]) -> Result<()> {}
impl<F: FnMut(usize, Window, &[u8]) -> Result<()>> PixelSink for F {}

impl Picture {
    /// Starts to report the sweeps of this many pixels.
    pub(crate) fn tally(&self, pixels: u64) -> Result<Tally<'_>> {
        self.renderer.tally(Stage::Rendering, pixels * u64::from(self.antialias().pow(2)))
    }

    /// Passes each band of a window's pixels to `sink`. A [joint](Self::joint) picture takes an encoding
    /// for each of its maps, and any other takes one.
    pub(crate) async fn sweep(
        &self,
        encodings: Vec<Encoding>,
        window: Window,
        order: RowOrder,
        tally: &Tally<'_>,
        sink: &mut impl PixelSink,
    ) -> Result<()> {
        let side = self.antialias();
        if side == 1 {
            return self.sweep_samples(encodings, window, order, tally, sink).await;
        }
        let floats: usize = encodings.iter().map(|it| it.texel.channels).sum();
        for band in window.bands(AVERAGED / floats as u64).map(|it| order.place(it, window)) {
            let linear = |it: &Encoding| Encoding { texel: it.texel.linear(), ..it.clone() };
            let averager = |it: &Encoding| Averager::new(side, it.look, it.texel, band.size);
            let (linear, mut means): (_, Vec<_>) =
                encodings.iter().map(|it| (linear(it), averager(it))).unzip();
            let mut add = |index: usize, _: Window, samples: &[u8]| {
                self.renderer.install(|| means[index].add(samples));
                Ok(())
            };
            self.sweep_samples(linear, band.refined(side), RowOrder::Downwards, tally, &mut add)
                .await?;
            for (index, mean) in means.into_iter().enumerate() {
                sink(index, band, &self.renderer.install(|| mean.pixels()))?;
            }
        }
        Ok(())
    }

    /// [`Self::sweep`], with a pixel for each sample.
    async fn sweep_samples(
        &self,
        mut encodings: Vec<Encoding>,
        window: Window,
        order: RowOrder,
        tally: &Tally<'_>,
        sink: &mut impl PixelSink,
    ) -> Result<()> {
        let (source, planes) = self.drawn(&self.prepared().await?.source)?;
        Encoding::interleave(&mut encodings);
        let finish = if encodings[0].changes_nothing() {
            Finish::Planes
        } else {
            Finish::Encode(&encodings)
        };
        let sweep = Sweep { planes, finish, ..Sweep::raw(&source) };
        let mut split = |band: Window, mut bytes: &[u8]| {
            encodings.iter().enumerate().try_for_each(|(index, encoding)| {
                let length = band.samples() as usize * encoding.texel.bytes();
                sink(index, band, bytes.split_off(..length).unwrap_or_default())
            })
        };
        self.renderer.sweep(sweep, window, order, tally, &mut split).await
    }

    /// The source and the planes that its encoding reads, given its raw values.
    fn drawn(&self, raw: &Source) -> Result<(Source, Planes)> {
        let needs_slopes = self.post().needs_slopes();
        let (program, region) = match raw {
            Source::Noise(program, region, _) if needs_slopes => (program, region),
            _ => return Ok((raw.clone(), Planes::of_image(needs_slopes))),
        };
        let (drawn, planes) = program.drawn(region)?;
        let inputs = match drawn.surface_source() {
            None => None,
            Some(heights) => {
                let passes = drawn.surface_passes(region, &drawn.ground_levels()?);
                let masks = vec![None; passes.len()];
                Some(SurfaceInputs::new(raw, heights, passes, masks).into())
            }
        };
        Ok((Source::Noise(drawn.clone(), region.clone(), inputs), planes))
    }
}
