//! Changes of resolution that keep the mean, for mips and for erosion's grids.

/// The cells of `from` that cell `index` of `to` overlaps, each with its share of that cell.
pub(crate) fn overlaps(index: u32, to: u32, from: u32) -> impl Iterator<Item = (u32, f32)> + Clone {
    // In units of which a cell of `from` has `to`, and a cell of `to` has `from`.
    let to = u64::from(to);
    let from = u64::from(from);
    let start = u64::from(index) * from;
    let end = (u64::from(index) + 1) * from;
    (start / to..end.div_ceil(to)).map(move |cell| {
        let shared = end.min((cell + 1) * to) - start.max(cell * to);
        (cell as u32, shared as f32 / from as f32)
    })
}

/// The size of a mip level. The faces of a cube keep their count.
pub(crate) fn mip_size(size: [u32; 3], level: u32, is_volume: bool) -> [u32; 3] {
    std::array::from_fn(|axis| {
        if axis < 2 || is_volume { (size[axis] >> level).max(1) } else { size[axis] }
    })
}
