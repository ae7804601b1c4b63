//! TIFF, in uncompressed strips, with a page for each slice.

use std::io::{self, Seek, Write};

use tiff::encoder::colortype::{self, ColorType};
use tiff::encoder::{TiffEncoder, TiffKind, TiffValue};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::{Layout, Rows};
use crate::post::Sample;

/// Classic TIFF has 32-bit offsets. This leaves room for tags and tables of strips.
const CLASSIC_BYTES: u64 = 4_000_000_000;

pub(super) fn write(layout: &Layout, rows: &mut Rows, out: impl Write + Seek) -> io::Result<()> {
    let bytes = layout.row_bytes() as u64 * layout.rows() as u64 + 256 * u64::from(layout.size[2]);
    let written = match bytes <= CLASSIC_BYTES {
        true => TiffEncoder::new(out).and_then(|encoder| any_pages(layout, rows, encoder)),
        false => TiffEncoder::new_big(out).and_then(|encoder| any_pages(layout, rows, encoder)),
    };
    written.map_err(|error| {
        if let TiffError::IoError(error) = error { error } else { io::Error::other(error) }
    })
}

fn any_pages<W: Write + Seek, K: TiffKind>(
    layout: &Layout,
    rows: &mut Rows,
    encoder: TiffEncoder<W, K>,
) -> TiffResult<()> {
    let pages = match (layout.texel.sample, layout.texel.channels) {
        (Sample::U8, 1) => pages::<colortype::Gray8, W, K>,
        (Sample::U8, 3) => pages::<colortype::RGB8, W, K>,
        (Sample::U8, _) => pages::<colortype::RGBA8, W, K>,
        (Sample::U16, 1) => pages::<colortype::Gray16, W, K>,
        (Sample::U16, 3) => pages::<colortype::RGB16, W, K>,
        (Sample::U16, _) => pages::<colortype::RGBA16, W, K>,
        (_, 1) => pages::<colortype::Gray32Float, W, K>,
        (_, 3) => pages::<colortype::RGB32Float, W, K>,
        _ => pages::<colortype::RGBA32Float, W, K>,
    };
    pages(layout, rows, encoder)
}

fn pages<C: ColorType, W: Write + Seek, K: TiffKind>(
    layout: &Layout,
    rows: &mut Rows,
    mut encoder: TiffEncoder<W, K>,
) -> TiffResult<()>
where
    C::Inner: bytemuck::Pod,
    [C::Inner]: TiffValue,
{
    for _ in 0..layout.size[2] {
        let mut page = encoder.new_image::<C>(layout.size[0], layout.size[1])?;
        if layout.texel.channels == 4 {
            // 2 is alpha that the others are not multiplied by, and 0 is any other data.
            let meaning: u16 = if layout.has_alpha() { 2 } else { 0 };
            page.encoder().write_tag(Tag::ExtraSamples, meaning)?;
        }
        layout.sheet.iter().try_for_each(|sheet| sheet.write_tags(layout, page.encoder()))?;
        let mut row = 0;
        while page.next_strip_sample_count() > 0 {
            let mut bytes =
                rows.take(page.next_strip_sample_count() as usize * size_of::<C::Inner>())?;
            layout.sheet.iter().for_each(|sheet| sheet.mark_voids(layout, row, &mut bytes));
            row += bytes.len() / layout.row_bytes();
            page.write_strip(&bytemuck::pod_collect_to_vec(&bytes))?;
        }
        // The page's directory comes next, and must start at an even offset.
        if page.encoder().write_data(&[0u8; 0][..])? % 2 == 1 {
            page.encoder().write_data(0u8)?;
        }
        page.finish()?;
    }
    Ok(())
}
