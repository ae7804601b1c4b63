//! Slices side by side in one picture, as a flipbook has them.

use crate::error::{Error, Result, refuse};
use crate::region::{MAX_SIDE, Window};

/// The bytes in a band of an atlas, unless one row is longer.
const BAND: usize = 8 << 20;
/// An atlas may have this many cells for each slice, or else 16 x 16.
const CELLS_PER_SLICE: u64 = 4;

/// Slices run along each row of cells, from the top left.
#[derive(Clone, Copy)]
pub(super) struct Atlas {
    cells: [u32; 2],
    /// The picture's own width, height and slices.
    picture: [u32; 3],
}

impl Atlas {
    pub fn new(cells: [u32; 2], picture: [u32; 3]) -> Result<Self> {
        let [columns, rows] = cells;
        let slices = picture[2];
        if slices == 1 {
            refuse!("an atlas needs several slices: give --frames, or a size of WxHxD");
        }
        let most = (CELLS_PER_SLICE * u64::from(slices)).max(256);
        if !(slices.into()..=most).contains(&(u64::from(columns) * u64::from(rows))) {
            let expected = format!("room for {slices} slices, in at most {most} cells");
            return Err(Error::invalid("atlas", format!("{columns}x{rows}"), expected));
        }
        if (0..2).any(|axis| u64::from(cells[axis]) * u64::from(picture[axis]) > MAX_SIDE.into()) {
            refuse!(TooLarge: "the atlas would be more than {MAX_SIDE} pixels a side");
        }
        Ok(Self { cells, picture })
    }

    pub fn size(self) -> [u32; 3] {
        [self.cells[0] * self.picture[0], self.cells[1] * self.picture[1], 1]
    }

    /// Gives `sink` each band of several maps' atlases, from the top or `upwards`. `draw` shows its own
    /// sink each map's pixels in a window. Both name a map by its index in `pixel_bytes`. Spare cells
    /// are zero.
    pub fn assemble(
        self,
        pixel_bytes: &[usize],
        upwards: bool,
        mut draw: impl FnMut(Window, &mut dyn FnMut(usize, Window, &[u8])) -> Result<()>,
        mut sink: impl FnMut(usize, Window, Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        let [width, height, slices] = self.picture;
        let band_size = BAND / pixel_bytes.iter().sum::<usize>();
        let cell_rows = Window::whole(self.size()).pieces([u32::MAX, height, 1]);
        let mut bands: Vec<Window> =
            cell_rows.flat_map(|row| row.bands(band_size as u64)).collect();
        if upwards {
            bands.reverse();
        }
        for band in bands {
            let blank = |&bytes: &usize| vec![0; band.samples() as usize * bytes];
            let mut maps: Vec<Vec<u8>> = pixel_bytes.iter().map(blank).collect();
            let (first, top) = (band.start[1] / height * self.cells[0], band.start[1] % height);
            for (column, slice) in (first..slices.min(first + self.cells[0])).enumerate() {
                let window = Window::new([0, top, slice], [width, band.size[1], 1]);
                draw(window, &mut |map, part, pixels| {
                    let cell_row = width as usize * pixel_bytes[map];
                    let rows = maps[map].chunks_mut(cell_row * self.cells[0] as usize);
                    for (row, from) in
                        rows.skip((part.start[1] - top) as usize).zip(pixels.chunks(cell_row))
                    {
                        row[column * cell_row..][..cell_row].copy_from_slice(from);
                    }
                })?;
            }
            maps.into_iter().enumerate().try_for_each(|(map, bytes)| sink(map, band, bytes))?;
        }
        Ok(())
    }
}
