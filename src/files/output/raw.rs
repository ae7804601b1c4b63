//! Headerless files, and NumPy's, which add one line.

use std::io::{self, Write};

use super::{Format, Layout, Rows, TextureKind};

pub(super) fn write(layout: &Layout, rows: &mut Rows, out: &mut dyn Write) -> io::Result<()> {
    if layout.format == Format::Npy {
        let [width, height, depth] = layout.size;
        let depth =
            if layout.kind == TextureKind::Image { String::new() } else { format!("{depth}, ") };
        let channels = if layout.texel.channels == 1 {
            String::new()
        } else {
            format!(", {}", layout.texel.channels)
        };
        let header = format!(
            "{{'descr': '<f4', 'fortran_order': False, 'shape': ({depth}{height}, {width}{channels}), }}"
        );
        // Version 1.0, and a header of 118 bytes so that the data starts at 128.
        out.write_all(
            &[b"\x93NUMPY\x01\x00\x76\x00", format!("{header:<117}\n").as_bytes()].concat(),
        )?;
    }
    let mut left = layout.row_bytes() * layout.rows();
    while left > 0 {
        let bytes = rows.some(left)?;
        out.write_all(bytes)?;
        left -= bytes.len();
    }
    Ok(())
}
