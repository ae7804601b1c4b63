//! The settings of the passes in `shaders/post/`.

use crate::post::encoding::{Encoding, Look};
use crate::shaders::{Name, Settings};

/// A run of invocations is laid out in rows of this many, as one axis holds only 65,535 groups.
pub(crate) const SPREAD: u32 = 1 << 16;

/// The settings that make `encode` one encoding's shader.
pub(crate) fn encoding_settings(
    Encoding { look, planes, stride, texel, .. }: &Encoding,
) -> Settings {
    // Painted channels differ from heights only in how they are stored.
    let look = if *look == Look::Painted { Look::Heights } else { *look };
    Settings::default()
        .set(Name::LOOK, look as u32)
        .set(Name::PLANES, *planes as u32)
        .set(Name::STRIDE, *stride as u32)
        .set(Name::CHANNELS, texel.channels as u32)
        .set(Name::BITS, 8 * texel.sample.bytes() as u32)
        .set(Name::FLOAT, texel.sample.is_float())
        .set(Name::SRGB, texel.srgb)
}
