//! What a TIFF keeps of an elevation map: its coordinate system, its transform and its voids.

use std::io::{Seek, Write};
use std::sync::Arc;

use tiff::TiffResult;
use tiff::encoder::{DirectoryEncoder, TiffKind};
use tiff::tags::Tag;

use super::Layout;
use crate::files::embedded::HEIGHTS_KEY;
use crate::post::Survey;
use crate::region::Window;

const GDAL_METADATA: Tag = Tag::Unknown(42112);

/// The part of a map that one file holds.
pub(super) struct Sheet {
    pub survey: Arc<Survey>,
    pub window: Window,
    /// The width of the whole map.
    pub pitch: u32,
}

impl Sheet {
    pub fn write_tags<W: Write + Seek, K: TiffKind>(
        &self,
        layout: &Layout,
        page: &mut DirectoryEncoder<W, K>,
    ) -> TiffResult<()> {
        let mut place = self.survey.place.clone();
        place.corner = place.at([0, 1].map(|axis| self.window.start[axis].into()));
        if layout.is_flipped {
            place.mirror(1, self.window.size[1]);
        }
        let [x, y] = place.corner;
        match place.strides {
            [[east, 0.0], [0.0, north]] if east > 0.0 && north < 0.0 => {
                page.write_tag(Tag::ModelPixelScaleTag, &[east, -north, 0.0][..])?;
                page.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, x, y, 0.0][..])?;
            }
            [across, down] => {
                let rows = [[across[0], down[0], 0.0, x], [across[1], down[1], 0.0, y]];
                let matrix = [rows[0], rows[1], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
                page.write_tag(Tag::ModelTransformationTag, matrix.as_flattened())?;
            }
        }
        let (keys, numbers, text) = &place.keys;
        if !keys.is_empty() {
            page.write_tag(Tag::GeoKeyDirectoryTag, &keys[..])?;
        }
        if !numbers.is_empty() {
            page.write_tag(Tag::GeoDoubleParamsTag, &numbers[..])?;
        }
        if !text.is_empty() {
            page.write_tag(Tag::GeoAsciiParamsTag, &text[..])?;
        }
        if let Some(metadata) = scale(layout) {
            page.write_tag(GDAL_METADATA, &metadata[..])?;
        }
        if self.survey.voids.is_empty() {
            return Ok(());
        }
        page.write_tag(Tag::GdalNodata, if layout.texel.sample.is_float() { "nan" } else { "0" })
    }

    /// Marks the voids in some rows of the file, from row `first`. Among integers 0 is the mark, so no
    /// other pixel may have it.
    pub fn mark_voids(&self, layout: &Layout, first: usize, rows: &mut [u8]) {
        if self.survey.voids.is_empty() {
            return;
        }
        let sample = layout.texel.sample;
        let void = if sample.is_float() { f32::NAN.to_le_bytes() } else { [0; 4] };
        let [left, top, _] = self.window.start.map(|start| start as usize);
        for (y, row) in (first..).zip(rows.chunks_mut(layout.row_bytes())) {
            let y = top + if layout.is_flipped { layout.rows() - 1 - y } else { y };
            let voids = &self.survey.voids[y * self.pitch as usize + left..];
            for (pixel, &is_void) in row.chunks_mut(layout.texel.bytes()).zip(voids) {
                for part in pixel.chunks_mut(sample.bytes()) {
                    if is_void {
                        part.copy_from_slice(&void[..part.len()]);
                    } else if !sample.is_float() && part.iter().all(|&byte| byte == 0) {
                        part[0] = 1;
                    }
                }
            }
        }
    }
}

/// GDAL's note of the heights that integers stand for.
fn scale(layout: &Layout) -> Option<String> {
    let (low, high) = layout.note(HEIGHTS_KEY)?.split_once(',')?;
    let [low, high]: [f64; 2] = [low.parse().ok()?, high.parse().ok()?];
    let scale = (high - low) / (256f64.powi(layout.texel.sample.bytes() as i32) - 1.0);
    let item = |role: &str, value: f64| {
        format!(r#"<Item name="{}" sample="0" role="{role}">{value}</Item>"#, role.to_uppercase())
    };
    let items = item("scale", scale) + &item("offset", low);
    ([low, high] != [0.0, 1.0]).then(|| format!("<GDALMetadata>{items}</GDALMetadata>"))
}
