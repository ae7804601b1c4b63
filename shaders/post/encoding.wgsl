// Turns raw planes into stored pixels: range, sea level, colour, hillshade and normals.
// src/post/encoding/mod.rs describes the parameters.

// What the picture shows, how many floats are read for a pixel, and how many there are.
override LOOK: u32;
override PLANES: u32;
override STRIDE: u32;
// How a pixel is stored.
override CHANNELS: u32;
override BITS: u32;
override FLOAT: bool;
override SRGB: bool;

struct EncodingParameters {
    low: vec4<f32>,
    scale: vec4<f32>,
    base: vec4<f32>,
    least: f32,
    most: f32,
    sea: f32,
    floor: f32,
    slope_scale: vec2<f32>,
    shore: f32,
    width: u32,
    rows: u32,
    pitch: u32,
    first: u32,
    first_plane: u32,
}

@group(0) @binding(0) var<uniform> parameters: EncodingParameters;
@group(0) @binding(1) var<storage, read> planes: array<f32>;
@group(0) @binding(2) var<storage, read_write> words: array<u32>;
@group(0) @binding(3) var<storage, read> ramp: array<vec4<f32>>;

fn mapped(heights: vec4<f32>) -> vec4<f32> {
    let values = (heights - parameters.low) * parameters.scale + parameters.base;
    return clamp(values, vec4(parameters.least), vec4(parameters.most));
}

fn color(height: f32) -> vec4<f32> {
    let t = mapped(vec4(height)).x;
    let under = t < parameters.shore;
    let part = select((t - parameters.shore) / max(1.0 - parameters.shore, 1e-9), t / parameters.shore, under);
    let place = part * f32(HALF - 1u);
    let entry = min(u32(place), HALF - 2u);
    let row = select(HALF, 0u, under) + entry;
    return mix(ramp[row], ramp[row + 1u], place - f32(entry));
}

// One pixel in linear light.
fn pixel(index: u32) -> vec4<f32> {
    let at = index * STRIDE + parameters.first_plane + min(vec4(0u, 1u, 2u, 3u), vec4(PLANES - 1u));
    let values = vec4(planes[at.x], planes[at.y], planes[at.z], planes[at.w]);
    let height = values.x - parameters.sea;
    let slope = clamp(values.yz * parameters.slope_scale, vec2(-1e9), vec2(1e9));
    let normal = normalize(vec3(select(slope, vec2(0.0), height < parameters.floor), 1.0));
    // The sun is in the top left, 45 degrees up.
    let light = max(dot(normal, vec3(-0.5, -0.5, sqrt(0.5))), 0.0);
    if LOOK == LOOK_HEIGHTS {
        let shown = mapped(max(values - parameters.sea, vec4(parameters.floor)));
        if PLANES == 1u {
            return vec4(shown.xxx, 1.0);
        } else {
            return select(vec4(0.0, 0.0, 0.0, 1.0), shown, vec4(0u, 1u, 2u, 3u) < vec4(PLANES));
        }
    } else if LOOK == LOOK_COLORS {
        return color(height);
    } else if LOOK == LOOK_HILLSHADE {
        return vec4(vec3(light), 1.0);
    } else if LOOK == LOOK_SHADED_COLORS {
        // Level ground keeps its colour, and shadows keep an eighth of it.
        let own = color(height);
        return vec4(min(own.rgb * (0.125 + 1.75 * light * light), vec3(1.0)), own.a);
    }
    return vec4(0.5 + 0.5 * normal, 1.0);
}

// Each channel's bits.
fn store(linear: vec4<f32>) -> vec4<u32> {
    if FLOAT {
        return select(half_bits(linear), bitcast<vec4<u32>>(linear), BITS == 32u);
    } else {
        var value = saturate(linear);
        if SRGB {
            let curved = 1.055 * pow(max(value.rgb, vec3(1e-9)), vec3(1.0 / 2.4)) - 0.055;
            value = vec4(select(curved, 12.92 * value.rgb, value.rgb <= vec3(0.0031308)), value.a);
        }
        return vec4<u32>(value * select(65535.0, 255.0, BITS == 8u) + 0.5);
    }
}

// An invocation takes four pixels of a row, which fill whole words in every format.
@compute @workgroup_size(64)
fn encode(@builtin(global_invocation_id) id: vec3<u32>) {
    let fours = (parameters.width + 3u) / 4u;
    let index = id.y * SPREAD + id.x;
    let row = index / fours;
    let four = index - row * fours;
    if row >= parameters.rows {
        return;
    }
    var at = parameters.first + row * parameters.pitch + four * (CHANNELS * BITS / 8u);
    var word = 0u;
    var filled = 0u;
    for (var n = 0u; n < 4u; n++) {
        let bits = store(pixel(row * parameters.width + min(4u * four + n, parameters.width - 1u)));
        for (var channel = 0u; channel < CHANNELS; channel++) {
            word |= bits[channel] << filled;
            filled += BITS;
            if filled == 32u {
                words[at] = word;
                at++;
                word = 0u;
                filled = 0u;
            }
        }
    }
}

// What follows has no twin in Rust.

// The nearest half float. `pack2x16float` may round either way, and some devices lack it.
fn half_bits(value: vec4<f32>) -> vec4<u32> {
    let size = min(abs(value), vec4(65504.0));
    let normal = (bitcast<vec4<u32>>(size) - (112u << 23u) + 0x1000u) >> vec4(13u);
    let small = vec4<u32>(min(size, vec4(1.0)) * 16777216.0 + 0.5);
    let sign_bit = (bitcast<vec4<u32>>(value) >> vec4(16u)) & vec4(0x8000u);
    return select(normal, small, size < vec4(1.0 / 16384.0)) | sign_bit;
}
