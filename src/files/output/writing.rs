//! Takes a picture's bands to a format's writer.
//!
//! One thread computes bands while another encodes and writes them, with a short queue between.

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use super::clipping::Clipping;
use super::rows::{self, Rows};
use super::{Format, Layout, containers, exr, png, raw, tiff};
use crate::error::{Error, Result};
use crate::post::Sample;
use crate::post::encoding::{Encoding, Look};
use crate::region::Window;
use crate::render::blocking::block_on;
use crate::render::{Picture, Stage, Tally};
use crate::warning::Warning;

pub(super) trait Seekable: Write + Seek {}
impl<T: Write + Seek> Seekable for T {}

pub(super) enum Sink<'a> {
    Stream(&'a mut dyn Write),
    File(&'a mut dyn Seekable),
}

/// A picture on its way into one file or several.
pub(super) struct Writing<'a> {
    picture: &'a Picture,
    tally: Tally<'a>,
    clipping: Clipping,
}

impl<'a> Writing<'a> {
    pub fn new(picture: &'a Picture, samples: u64) -> Result<Self> {
        let tally = picture.renderer.tally(Stage::Rendering, samples)?;
        Ok(Self { picture, tally, clipping: Clipping::default() })
    }

    pub fn deliver(
        &mut self,
        layout: &Layout,
        window: Window,
        sink: Sink,
        path: &Path,
    ) -> Result<()> {
        let Self { picture, ref tally, ref mut clipping } = *self;
        let is_coarse = layout.look == Look::Heights && layout.texel.sample == Sample::U8;
        if is_coarse && !picture.post.erosion.is_empty() {
            picture.warn(Warning::TerracedOutput);
        }
        let mut encoding: Encoding = block_on(picture.encoding(layout.texel))?;
        if layout.levels > 1 {
            encoding.texel = layout.texel.linear();
        }
        let row_bytes = layout.size[0] as usize * encoding.texel.bytes();
        let (sender, receiver) = std::sync::mpsc::sync_channel::<Vec<u8>>(2);
        std::thread::scope(|scope| {
            let producer = scope.spawn(move || {
                let send = |band: Window, mut bytes: Vec<u8>| {
                    if layout.is_flipped {
                        rows::flip(&mut bytes, row_bytes, band.size[1] as usize);
                    }
                    sender.send(bytes).map_err(|_| Error::Cancelled)
                };
                let Some(atlas) = layout.atlas else {
                    return block_on(picture.sweep(
                        &encoding,
                        window,
                        layout.is_flipped,
                        tally,
                        &mut |band, bytes| {
                            clipping.watch(layout, band, bytes);
                            send(band, bytes.to_vec())
                        },
                    ));
                };
                let draw = |part: Window, sink: &mut dyn FnMut(&[u8])| {
                    block_on(picture.sweep(&encoding, part, false, tally, &mut |band, bytes| {
                        clipping.watch(layout, band, bytes);
                        sink(bytes);
                        Ok(())
                    }))
                };
                atlas.assemble(encoding.texel.bytes(), layout.is_flipped, draw, send)
            });
            let mut rows = Rows::new(receiver, &picture.renderer);
            let written = encode(layout, &mut rows, sink).map_err(|error| Error::io(path, error));
            // Whichever side stopped first has the reason.
            let starved = rows.finish();
            let produced = producer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            if starved { produced.and(written) } else { written.and(produced) }
        })?;
        self.clipping.measure(picture)
    }

    pub fn finish(self) {
        let clipped = self.clipping.warning(self.picture);
        clipped.into_iter().for_each(|warning| self.picture.warn(warning));
    }
}

fn encode(layout: &Layout, rows: &mut Rows, sink: Sink) -> io::Result<()> {
    let in_order = matches!(layout.format, Format::Png | Format::Npy | Format::R16 | Format::R32);
    match sink {
        Sink::File(file) if !in_order => {
            let mut file = BufWriter::with_capacity(1 << 18, file);
            match layout.format {
                Format::Tiff => tiff::write(layout, rows, &mut file)?,
                Format::Exr => exr::write(layout, rows, &mut file)?,
                _ => containers::write(layout, rows, &mut file)?,
            }
            file.flush()
        }
        Sink::File(mut file) => encode(layout, rows, Sink::Stream(&mut file)),
        Sink::Stream(stream) if in_order => {
            if layout.format == Format::Png {
                png::write(layout, rows, stream)?
            } else {
                raw::write(layout, rows, stream)?
            }
            stream.flush()
        }
        // The other formats go back to fill in offsets, which a pipe cannot.
        Sink::Stream(stream) => {
            let mut file = tempfile::tempfile()?;
            encode(layout, rows, Sink::File(&mut file))?;
            file.rewind()?;
            io::copy(&mut file, stream).and_then(|_| stream.flush())
        }
    }
}
