//! Takes a picture's bands to a format's writer.
//!
//! One thread computes bands while another encodes and writes them, with a short queue between.

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use rayon::prelude::*;

use super::atomic::{self, Replacement};
use super::clipping::Clipping;
use super::rows::{self, Rows};
use super::tiles::TileFile;
use super::{Format, Layout, containers, exr, png, raw, resume, tiff};
use crate::error::{Error, Result};
use crate::post::encoding::Encoding;
use crate::region::Window;
use crate::render::blocking::block_on;
use crate::render::{Picture, RowOrder, Stage, Tally};

pub(super) trait Seekable: Write + Seek {}
impl<T: Write + Seek> Seekable for T {}

pub(super) enum Sink<'a> {
    Stream(&'a mut dyn Write),
    File(&'a mut dyn Seekable),
}

impl<'a> Sink<'a> {
    pub fn of(replacement: &'a mut Replacement) -> Self {
        match replacement.can_seek() {
            true => Self::File(&mut replacement.file),
            false => Self::Stream(&mut replacement.file),
        }
    }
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
        let encoding = self.encoding(layout)?;
        let Self { picture, ref tally, ref mut clipping } = *self;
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
                        if layout.is_flipped { RowOrder::Upwards } else { RowOrder::Downwards },
                        tally,
                        &mut |band, bytes| {
                            clipping.watch(layout, band, bytes);
                            send(band, bytes.to_vec())
                        },
                    ));
                };
                let draw = |part: Window, sink: &mut dyn FnMut(&[u8])| {
                    block_on(picture.sweep(
                        &encoding,
                        part,
                        RowOrder::Downwards,
                        tally,
                        &mut |band, bytes| {
                            clipping.watch(layout, band, bytes);
                            sink(bytes);
                            Ok(())
                        },
                    ))
                };
                atlas.assemble(encoding.texel.bytes(), layout.is_flipped, draw, send)
            });
            let mut rows = Rows::new(receiver, &picture.renderer);
            let written = encode(layout, &mut rows, sink, path);
            // Whichever side stopped first has the reason.
            let starved = rows.finish();
            let produced = producer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            if starved { produced.and(written) } else { written.and(produced) }
        })?;
        self.clipping.measure(picture)
    }

    /// Computes a window into memory, and writes the tiles that it holds on every thread.
    pub fn deliver_tiles(
        &mut self,
        tiles: &[TileFile],
        window: Window,
        layout_of: &(impl Fn(Window) -> Result<Layout> + Sync),
    ) -> Result<()> {
        let layouts: Vec<Layout> =
            tiles.iter().map(|tile| layout_of(tile.window)).collect::<Result<_>>()?;
        let encoding = self.encoding(&layouts[0])?;
        let pixel_bytes = encoding.texel.bytes();
        let mut pixels = Vec::with_capacity(window.samples() as usize * pixel_bytes);
        let Self { picture, ref tally, ref mut clipping } = *self;
        block_on(picture.sweep(
            &encoding,
            window,
            RowOrder::Downwards,
            tally,
            &mut |band, bytes| {
                clipping.watch(&layouts[0], band, bytes);
                pixels.extend_from_slice(bytes);
                Ok(())
            },
        ))?;
        clipping.measure(picture)?;

        let write = |(tile, layout): (&TileFile, &Layout)| {
            let mut bytes = rows::cut(&pixels, window, tile.window, pixel_bytes);
            if layout.is_flipped {
                let [width, height, _] = tile.window.size.map(|side| side as usize);
                rows::flip(&mut bytes, width * pixel_bytes, height);
            }
            let mut rows = Rows::of(bytes, &picture.renderer);
            let mut file = Replacement::new(&tile.path)?;
            encode(layout, &mut rows, Sink::of(&mut file), &tile.path)?;
            resume::record(layout, &file, &tile.path)?;
            atomic::commit(&[file])
        };
        picture.renderer.install(|| tiles.par_iter().zip(&layouts).try_for_each(write))
    }

    /// How bands reach the format's writer.
    fn encoding(&self, layout: &Layout) -> Result<Encoding> {
        let encoding = block_on(self.picture.encoding(layout.texel))?;
        Ok(Encoding { texel: layout.incoming(), ..encoding })
    }

    pub fn finish(self) {
        let clipped = self.clipping.warning(self.picture);
        clipped.into_iter().for_each(|warning| self.picture.warn(warning));
    }
}

fn encode(layout: &Layout, rows: &mut Rows, sink: Sink, path: &Path) -> Result<()> {
    let in_order = matches!(layout.format, Format::Png | Format::Npy | Format::R16 | Format::R32);
    let written = match sink {
        Sink::File(mut file) if in_order => encode_in_order(layout, rows, &mut file),
        Sink::File(file) => encode_with_offsets(layout, rows, file),
        Sink::Stream(stream) if in_order => encode_in_order(layout, rows, stream),
        // The other formats go back to fill in offsets, which a pipe cannot.
        Sink::Stream(stream) => {
            let spooled = tempfile::tempfile().and_then(|mut file| {
                encode_with_offsets(layout, rows, &mut file)?;
                file.rewind().map(|()| file)
            });
            let mut file = spooled.map_err(|error| {
                let cause = format!(
                    "{error}: {} reaches a pipe through a temporary file, in the folder that TMPDIR names",
                    layout.format
                );
                Error::io(std::env::temp_dir(), io::Error::new(error.kind(), cause))
            })?;
            io::copy(&mut file, stream).and_then(|_| stream.flush())
        }
    };
    written.map_err(|error| Error::io(path, error))
}

fn encode_in_order(layout: &Layout, rows: &mut Rows, stream: &mut dyn Write) -> io::Result<()> {
    match layout.format {
        Format::Png => png::write(layout, rows, stream)?,
        _ => raw::write(layout, rows, stream)?,
    }
    stream.flush()
}

fn encode_with_offsets(
    layout: &Layout,
    rows: &mut Rows,
    file: &mut dyn Seekable,
) -> io::Result<()> {
    let mut file = BufWriter::with_capacity(1 << 18, file);
    match layout.format {
        Format::Tiff => tiff::write(layout, rows, &mut file)?,
        Format::Exr => exr::write(layout, rows, &mut file)?,
        _ => containers::write(layout, rows, &mut file)?,
    }
    file.flush()
}
