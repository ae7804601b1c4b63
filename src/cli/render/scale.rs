//! What the command says of a file's heights, for whoever imports it.

use noisewright::frontend::scale::{GroundScale, ground_scale};
use noisewright::{Output, Picture, Range, Result};

/// What an importer must be told of a picture, or of one map of a set: the heights that its integers
/// stand for, and where the water is.
pub fn stored_heights(picture: &Picture, map: Option<&str>, output: &Output) -> Result<String> {
    let stored = picture.stored_range(output)?;
    if map.is_some() && stored.is_none() {
        return Ok(String::new());
    }
    let mut text = String::new();
    if let Some(Range { low, high, .. }) = stored.filter(|&it| it != Range::new(0.0, 1.0)) {
        text += &format!(", {} from {} to {}", map.unwrap_or("heights"), low as f32, high as f32);
    }
    if let Some(sea) = picture.sea_level()? {
        let range = stored.map_or_else(|| picture.range(), Ok)?;
        let percent = (0.0 - 100.0 * range.low) / range.width().max(1e-30);
        text += &format!(", sea level {} ({percent:.1}% up the range)", sea as f32);
    }
    Ok(text)
}

/// The lines that say what to type into each engine, if the picture holds a ground's heights. World units are
/// taken for metres. With tiles of a `side`, they are for one tile.
pub fn for_engines(picture: &Picture, output: &Output, side: Option<u32>) -> Result<Vec<String>> {
    let Some(GroundScale { cell, steepness, is_normalized }) = ground_scale(picture)? else {
        return Ok(Vec::new());
    };
    let stored = picture.stored_range(output)?;
    let range = stored.map_or_else(|| picture.range(), Ok)?;
    let [low, high] = [range.low, range.high].map(|height| height * steepness);
    // An engine's terrain reaches from the first sample to the last.
    let samples = |all: u32| side.map_or(all, |side| all.min(side + u32::from(output.shared_edge)));
    let [width, length] =
        [0, 1].map(|axis| cell[axis] * f64::from(samples(picture.size()[axis]) - 1));
    let [across, down] = cell.map(|side| side as f32);
    let cells = if across == down { format!("{across}") } else { format!("{across} x {down}") };
    let mut lines =
        vec![format!("  cell size {cells}, heights from {} to {}", low as f32, high as f32)];
    if stored.is_some() {
        let [width, height, length, y] = [width, high - low, length, low].map(|it| it as f32);
        lines.push(format!("  Unity: size {width} x {height} x {length}, at y = {y}"));
        // Its unit is the centimetre, and at a scale of 1 its 16 bits span 512, around the origin.
        let [x, y, z, middle] = [cell[0], cell[1], (high - low) / 512.0, (low + high) / 2.0]
            .map(|it| (100.0 * it) as f32);
        lines.push(format!("  Unreal: scale {x}, {y}, {z}, at Z = {middle}"));
    }
    let is_share = stored.is_some() || is_normalized;
    let [scale, offset] =
        if is_share { [high - low, low] } else { [steepness, 0.0] }.map(|it| it as f32);
    lines.push(format!(
        "  Godot: vertex spacing {cells}, import scale {scale}, height offset {offset}"
    ));
    Ok(lines)
}
