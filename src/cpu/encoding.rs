//! Encodes heights, painted colours and normals in vectors. They are nearly all of a material's pixels.

use super::Simd;
use super::block::{WIDTH, each_vector};
use super::lanes::{F, Lanes};
use super::level::with_lanes;
use super::real::{exp2, log2};
use crate::post::Sample;
use crate::post::encoding::{Encoding, EncodingParameters, Look};

/// Each channel of a run of pixels.
type ChannelRows<T> = [[T; WIDTH]; 4];

/// As [`Encoding::encode`], which does the rarer pixels.
pub(crate) fn encode(simd: Simd, encoding: &Encoding, planes: &[f32], out: &mut [u8]) {
    let texel = encoding.texel;
    let has_vectors = matches!(encoding.look, Look::Heights | Look::Painted | Look::Normals);
    if !has_vectors || encoding.planes != texel.channels || texel.sample == Sample::F16 {
        return encoding.encode(planes, out);
    }
    with_lanes!(simd, lanes => lanes.enter(#[inline(always)] || {
        let mut values: ChannelRows<f32> = [[0.0; WIDTH]; 4];
        let mut words: ChannelRows<u32> = [[0; WIDTH]; 4];
        let runs = planes.chunks(WIDTH * encoding.stride).zip(out.chunks_mut(WIDTH * texel.bytes()));
        for (samples, out) in runs {
            let count = out.len() / texel.bytes();
            separate(encoding, samples, &mut values);
            to_words(lanes, encoding, count, &mut values, &mut words);
            match (texel.sample.bytes(), texel.channels) {
                (1, 1) => pack::<1>(&words, 1, out),
                (1, 3) => pack::<1>(&words, 3, out),
                (1, channels) => pack::<1>(&words, channels, out),
                (2, 1) => pack::<2>(&words, 1, out),
                (2, channels) => pack::<2>(&words, channels, out),
                (_, 1) => pack::<4>(&words, 1, out),
                (_, channels) => pack::<4>(&words, channels, out),
            }
        }
    }));
}

/// Sorts the encoding's own planes out of some samples.
#[inline(always)]
fn separate(encoding: &Encoding, samples: &[f32], values: &mut ChannelRows<f32>) {
    if encoding.stride == 1 {
        return values[0][..samples.len()].copy_from_slice(samples);
    }
    for plane in 0..encoding.planes {
        let first = encoding.parameters.first_plane as usize + plane;
        for (value, sample) in values[plane].iter_mut().zip(samples.chunks_exact(encoding.stride)) {
            *value = sample[first];
        }
    }
}

/// Turns the planes of `count` pixels into the words whose low bytes are stored.
#[inline(always)]
fn to_words<L: Lanes>(
    lanes: L,
    encoding: &Encoding,
    count: usize,
    values: &mut ChannelRows<f32>,
    words: &mut ChannelRows<u32>,
) {
    let EncodingParameters { low, scale, base, least, most, sea, floor, .. } = encoding.parameters;
    let (texel, is_normal) = (encoding.texel, encoding.look == Look::Normals);
    if is_normal {
        each_vector!(L, count, |x| to_normals(lanes, &encoding.parameters, values, x));
    }
    let top = if texel.sample == Sample::U8 { 255.0 } else { 65535.0 };
    for channel in 0..texel.channels.min(4) {
        each_vector!(L, count, |x| {
            let mut value = lanes.floats(&values[channel], x);
            if !is_normal {
                let height = (value - sea).max(floor);
                value =
                    ((height - low[channel]) * scale[channel] + base[channel]).clamp(least, most);
            }
            if texel.srgb && channel < 3 {
                value = srgb(value);
            }
            if texel.sample != Sample::F32 {
                // Adding 2^23 leaves the nearest level in the low bits.
                value = value.clamp(0.0, 1.0) * top + 8_388_608.0;
            }
            value.bits().store(&mut words[channel], x);
        });
    }
}

/// Replaces a vector of heights and slopes with its normals, from 0 to 1.
#[inline(always)]
fn to_normals<L: Lanes>(
    lanes: L,
    parameters: &EncodingParameters,
    values: &mut ChannelRows<f32>,
    x: usize,
) {
    let is_sea = (lanes.floats(&values[0], x) - parameters.sea).less(parameters.floor);
    let mut normal = [lanes.float(1.0); 3];
    for axis in 0..2 {
        let slope = lanes.floats(&values[1 + axis], x) * parameters.slope_scale[axis];
        normal[axis] = is_sea.select(0.0, slope.clamp(-1e9, 1e9));
    }
    let length = (normal[0] * normal[0] + normal[1] * normal[1] + 1.0).sqrt();
    for axis in 0..3 {
        (normal[axis] / length * 0.5 + 0.5).store(&mut values[axis], x);
    }
}

#[inline(always)]
fn srgb<L: Lanes>(linear: F<L>) -> F<L> {
    const KNEE: f32 = 0.003_130_8;
    let curved = exp2(log2(linear.clamp(KNEE, 1.0)) * (1.0 / 2.4)).mul_add(1.055, -0.055);
    linear.less(KNEE).select(linear * 12.92, curved)
}

/// Stores the low bytes of each pixel's words. With a constant number of channels, it is vectorised.
#[inline(always)]
fn pack<const BYTES: usize>(words: &ChannelRows<u32>, channels: usize, out: &mut [u8]) {
    for (x, pixel) in (0..WIDTH).zip(out.as_chunks_mut::<BYTES>().0.chunks_exact_mut(channels)) {
        for channel in 0..channels {
            pixel[channel].copy_from_slice(&words[channel][x].to_le_bytes()[..BYTES]);
        }
    }
}
