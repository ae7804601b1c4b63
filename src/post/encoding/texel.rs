//! How a pixel is stored.

use std::sync::LazyLock;

/// How one channel of one pixel is stored. Bytes are little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sample {
    /// 0 to 255 over the range. Colours are sRGB.
    U8,
    /// 0 to 65535 over the range. Colours are sRGB.
    U16,
    /// A half float. Colours are linear.
    F16,
    /// A float. Colours are linear.
    F32,
}

impl Sample {
    /// The bytes in one.
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 | Self::F16 => 2,
            Self::F32 => 4,
        }
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::F32)
    }
}

/// How a pixel is stored. Grey fills red, green and blue; other gaps are black and opaque.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Texel {
    pub sample: Sample,
    pub channels: usize,
    pub srgb: bool,
}

impl Texel {
    pub fn bytes(self) -> usize {
        self.sample.bytes() * self.channels
    }

    /// The form that mips are filtered in.
    pub fn linear(self) -> Self {
        Self { sample: Sample::F32, srgb: false, ..self }
    }

    /// Stores one linear pixel.
    #[inline(always)]
    pub fn store(self, pixel: &[f32], out: &mut [u8]) {
        for (channel, (&value, out)) in
            pixel.iter().zip(out.chunks_exact_mut(self.sample.bytes())).enumerate()
        {
            let value = if self.srgb && channel < 3 { srgb(value) } else { value };
            match self.sample {
                Sample::U8 => out[0] = level(value, 255.0) as u8,
                Sample::U16 => out.copy_from_slice(&(level(value, 65535.0) as u16).to_le_bytes()),
                Sample::F16 => out.copy_from_slice(
                    &half::f16::from_f32(value.clamp(-65504.0, 65504.0)).to_le_bytes(),
                ),
                Sample::F32 => out.copy_from_slice(&value.to_le_bytes()),
            }
        }
    }
}

/// The nearest level from 0 to `top`, in the low bits. Adding 2^23 rounds it there.
#[inline(always)]
fn level(value: f32, top: f32) -> u32 {
    (value.clamp(0.0, 1.0) * top + 8_388_608.0).to_bits()
}

/// The sRGB curve, which is nearly straight over the square root of its input.
#[inline]
fn srgb(linear: f32) -> f32 {
    const STEPS: usize = 1024;
    static CURVE: LazyLock<Vec<f32>> = LazyLock::new(|| {
        (0..STEPS + 2)
            .map(|step| (1.055 * (step as f64 / STEPS as f64).powf(2.0 / 2.4) - 0.055) as f32)
            .collect()
    });
    if linear <= 0.0031308 {
        return 12.92 * linear;
    }
    let place = linear.min(1.0).sqrt() * STEPS as f32;
    let step = place as usize;
    CURVE[step] + (CURVE[step + 1] - CURVE[step]) * (place - step as f32)
}
