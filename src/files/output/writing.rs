//! Takes a picture's bands to a format's writer.
//!
//! One thread computes bands, and a thread for each file encodes and writes them, with short queues between.

use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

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
use crate::render::{Picture, RowOrder, Tally};

pub(super) trait Seekable: Write + Seek {}
impl<T: Write + Seek> Seekable for T {}

pub(super) enum Sink<'a> {
    Stream(&'a mut dyn Write),
    File(&'a mut dyn Seekable),
}

/// The maps of one sweep on their way into files. Most pictures are the only map of their own sweep.
pub(super) struct Writing<'a> {
    swept: &'a Picture,
    maps: Vec<&'a Picture>,
    /// One for each map.
    clippings: Vec<Clipping>,
    /// For a contact sheet, the picture that stands for each slice.
    cells: &'a [Picture],
    tally: Tally<'a>,
}

impl<'a> Writing<'a> {
    pub fn new(swept: &'a Picture, maps: Vec<&'a Picture>, samples: u64) -> Result<Self> {
        let tally = swept.tally(samples)?;
        let clippings = maps.iter().map(|_| Clipping::default()).collect();
        Ok(Self { swept, maps, clippings, cells: &[], tally })
    }

    /// For pictures that are written as the slices of one.
    pub fn of_cells(cells: &'a [Picture], samples: u64) -> Result<Self> {
        Ok(Self { cells, ..Self::new(&cells[0], vec![&cells[0]], samples)? })
    }

    /// Writes one window of each map that has a path, as its bands arrive. The files are not yet committed.
    pub fn write_large(
        &mut self,
        paths: &[Option<PathBuf>],
        window: Window,
        layouts: &[Layout],
    ) -> Result<Vec<Replacement>> {
        let write = |rows: Rows, layout: &Layout, path: Option<&Path>| {
            let Some(path) = path else {
                rows.discard();
                return Ok(None);
            };
            write_file(layout, rows, path).map(Some)
        };
        let mut files = Vec::new();
        self.stream(layouts, window, |rows| {
            std::thread::scope(|scope| {
                let each = rows.into_iter().zip(layouts).zip(paths);
                let writers = each.map(|((rows, layout), path)| {
                    scope.spawn(move || write(rows, layout, path.as_deref()))
                });
                let written = writers.collect::<Vec<_>>().into_iter().map(joined);
                written.map(|file| file.map(|it| files.extend(it))).fold(Ok(()), first_cause)
            })
        })?;
        Ok(files)
    }

    /// Computes a window on another thread, while `write` takes each map's rows.
    pub fn stream(
        &mut self,
        layouts: &[Layout],
        window: Window,
        write: impl FnOnce(Vec<Rows>) -> Result<()>,
    ) -> Result<()> {
        let (swept, Layout { atlas, is_flipped, .. }) = (self.swept, &layouts[0]);
        let (senders, receivers): (Vec<_>, Vec<_>) =
            layouts.iter().map(|_| std::sync::mpsc::sync_channel::<Vec<u8>>(2)).unzip();
        let send = move |map: usize, band: Window, mut bytes: Vec<u8>| {
            if *is_flipped {
                rows::flip(&mut bytes, band.size);
            }
            senders[map].send(bytes).map_err(|_| Error::Cancelled)
        };
        let produce = || {
            let send = send;
            let Some(atlas) = atlas else {
                let order = if *is_flipped { RowOrder::Upwards } else { RowOrder::Downwards };
                return self
                    .sweep(layouts, window, order, |map, band, it| send(map, band, it.into()));
            };
            let draw = |part: Window, sink: &mut dyn FnMut(usize, Window, &[u8])| {
                self.sweep(layouts, part, RowOrder::Downwards, |map, band, bytes| {
                    sink(map, band, bytes);
                    Ok(())
                })
            };
            let pixel_bytes: Vec<usize> = layouts.iter().map(|it| it.incoming().bytes()).collect();
            atlas.assemble(&pixel_bytes, *is_flipped, draw, send)
        };
        std::thread::scope(|scope| {
            let producer = scope.spawn(produce);
            let rows = receivers.into_iter().map(|bands| Rows::new(bands, &swept.renderer));
            first_cause(write(rows.collect()), joined(producer))
        })?;
        self.measure_clipping()
    }

    /// Computes a window into memory, and writes the tiles that it holds on every thread.
    pub fn write_small(
        &mut self,
        tiles: &[TileFile],
        window: Window,
        layouts_of: &(impl Fn(Window) -> Result<Vec<Layout>> + Sync),
    ) -> Result<()> {
        let layouts: Vec<Vec<Layout>> =
            tiles.iter().map(|tile| layouts_of(tile.window)).collect::<Result<_>>()?;
        let mut pixels = vec![Vec::new(); self.maps.len()];
        self.sweep(&layouts[0], window, RowOrder::Downwards, |map, _, bytes| {
            pixels[map].extend_from_slice(bytes);
            Ok(())
        })?;
        self.measure_clipping()?;

        let renderer = &self.swept.renderer;
        let write = |(tile, layouts): (&TileFile, &Vec<Layout>)| {
            for ((path, layout), pixels) in tile.paths.iter().zip(layouts).zip(&pixels) {
                let Some(path) = path else { continue };
                let mut bytes = rows::cut(pixels, window, tile.window, layout.incoming().bytes());
                if layout.is_flipped {
                    rows::flip(&mut bytes, tile.window.size);
                }
                atomic::commit(&[write_file(layout, Rows::of(bytes, renderer), path)?])?;
            }
            Ok(())
        };
        renderer.install(|| tiles.par_iter().zip(&layouts).try_for_each(write))
    }

    /// Passes each band of each map to `sink`, in the form that its layout's writer takes.
    fn sweep(
        &mut self,
        layouts: &[Layout],
        window: Window,
        order: RowOrder,
        mut sink: impl FnMut(usize, Window, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let encoding = |(map, layout): (&&Picture, &Layout)| {
            Ok(Encoding { texel: layout.incoming(), ..block_on(map.encoding(layout.texel))? })
        };
        if let Some(cell) = self.cells.get(window.start[2] as usize) {
            let flat = Window::new([window.start[0], window.start[1], 0], window.size);
            let mut pass = |map: usize, band: Window, bytes: &[u8]| {
                layouts[0].check_band(bytes).and_then(|()| sink(map, band, bytes))
            };
            let encodings = vec![encoding((&cell, &layouts[0]))?];
            return block_on(cell.sweep(encodings, flat, order, &self.tally, &mut pass));
        }
        let encodings = self.maps.iter().zip(layouts).map(encoding).collect::<Result<_>>()?;
        block_on(self.swept.sweep(
            encodings,
            window,
            order,
            &self.tally,
            &mut |map, band, bytes| {
                let layout = &layouts[map];
                layout.check_band(bytes)?;
                self.clippings[map].watch(layout, band, bytes);
                sink(map, band, bytes)
            },
        ))
    }

    fn measure_clipping(&mut self) -> Result<()> {
        self.clippings.iter_mut().zip(&self.maps).try_for_each(|(it, map)| it.measure(map))
    }

    /// Gives each map the warning for any heights that its files cut flat.
    pub fn finish(self) {
        for (clipping, map) in self.clippings.into_iter().zip(self.maps) {
            clipping.warning(map).into_iter().for_each(|warning| map.warn(warning));
        }
    }
}

fn joined<T>(thread: std::thread::ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// The error of the thread that stopped first. Those that then lost their queue are only cancelled.
fn first_cause(first: Result<()>, second: Result<()>) -> Result<()> {
    if matches!(first, Err(Error::Cancelled)) { second.and(first) } else { first.and(second) }
}

/// Writes a complete file, which is yet to be committed.
fn write_file(layout: &Layout, rows: Rows, path: &Path) -> Result<Replacement> {
    let mut file = Replacement::new(path)?;
    let sink =
        if file.can_seek() { Sink::File(&mut file.file) } else { Sink::Stream(&mut file.file) };
    encode(layout, rows, sink, path)?;
    resume::record(layout, &file, path).map(|()| file)
}

/// Writes rows in a layout's format. It is cancelled if they end early.
pub(super) fn encode(layout: &Layout, mut rows: Rows, sink: Sink, path: &Path) -> Result<()> {
    let written = encode_into(layout, &mut rows, sink, path);
    if rows.is_starved() { Err(Error::Cancelled) } else { written }
}

fn encode_into(layout: &Layout, rows: &mut Rows, sink: Sink, path: &Path) -> Result<()> {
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
