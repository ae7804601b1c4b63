//! Changes of resolution that keep the mean, for mips, images and erosion's grids.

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

/// A grid of another size, in which each value is the mean of the area that it covers.
pub(crate) fn averaged(values: &[f32], from: [u32; 2], to: [u32; 2]) -> Vec<f32> {
    let mut averaged = Vec::with_capacity(to[0] as usize * to[1] as usize);
    for y in 0..to[1] {
        let mut sums = vec![0.0; from[0] as usize];
        for (row, share) in overlaps(y, to[1], from[1]) {
            let row = &values[row as usize * sums.len()..];
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value * share);
        }
        let part = |(column, share): (u32, f32)| sums[column as usize] * share;
        averaged.extend((0..to[0]).map(|x| overlaps(x, to[0], from[0]).map(part).sum::<f32>()));
    }
    averaged
}

/// The size of a mip level. The faces of a cube keep their count.
pub(crate) fn mip_size(size: [u32; 3], level: u32, is_volume: bool) -> [u32; 3] {
    std::array::from_fn(|axis| {
        if axis < 2 || is_volume { (size[axis] >> level).max(1) } else { size[axis] }
    })
}
