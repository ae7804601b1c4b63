// One step down a mip chain, or from samples to their pixels, in linear floats. Each pixel is the mean of
// the area that it covers, which never crosses an edge, so a texture that tiles still does.

// `finer` holds the box at `finer_start` of a level of size `whole`. The box at `start` of the next
// level, whose size is `halved`, has `count` pixels and goes to `coarser` from pixel `base` on.
struct MipParameters {
    whole: vec3<u32>,
    channels: u32,
    finer_start: vec3<u32>,
    // Whether pixels are normals, which are made unit length again.
    normals: u32,
    finer_size: vec3<u32>,
    base: u32,
    halved: vec3<u32>,
    count: u32,
    start: vec3<u32>,
    // Whether pixels are colours with alpha, which counts as their weight.
    colors: u32,
    size: vec3<u32>,
    // Whether normals count as their slopes, as the samples under a pixel do.
    by_slopes: u32,
}

@group(0) @binding(0) var<uniform> parameters: MipParameters;
@group(0) @binding(1) var<storage, read> finer: array<f32>;
@group(0) @binding(2) var<storage, read_write> coarser: array<f32>;

@compute @workgroup_size(64)
fn halve(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = id.y * SPREAD + id.x;
    if index >= parameters.count {
        return;
    }
    let size = parameters.size;
    let at = parameters.start + vec3(index, index / size.x, index / (size.x * size.y)) % size;
    // In units of which a finer pixel has `halved`, and a coarser one `whole`.
    let start = at * parameters.whole;
    let end = start + parameters.whole;
    let first = start / parameters.halved;
    var mean = vec4(0.0);
    for (var z = first.z; z * parameters.halved.z < end.z; z++) {
        for (var y = first.y; y * parameters.halved.y < end.y; y++) {
            for (var x = first.x; x * parameters.halved.x < end.x; x++) {
                let corner = vec3(x, y, z) * parameters.halved;
                let part = vec3<f32>(min(end, corner + parameters.halved) - max(start, corner)) / vec3<f32>(parameters.whole);
                mean += pixel(vec3(x, y, z)) * (part.x * part.y * part.z);
            }
        }
    }
    if parameters.normals == 1u {
        mean = vec4(0.5 + 0.5 * normalize(mean.xyz - 0.5 + vec3(0.0, 0.0, 1e-12)), mean.w);
    } else if parameters.colors == 1u {
        mean = vec4(mean.rgb / (mean.a + CLEAR_WEIGHT), mean.a);
    }
    for (var channel = 0u; channel < parameters.channels; channel++) {
        coarser[(parameters.base + index) * parameters.channels + channel] = mean[channel];
    }
}

// What follows has no twin in Rust.

fn pixel(at: vec3<u32>) -> vec4<f32> {
    let within = at - parameters.finer_start;
    let first = ((within.z * parameters.finer_size.y + within.y) * parameters.finer_size.x + within.x) * parameters.channels;
    let i = first + min(vec4(0u, 1u, 2u, 3u), vec4(parameters.channels - 1u));
    let value = vec4(finer[i.x], finer[i.y], finer[i.z], finer[i.w]);
    if parameters.by_slopes == 1u {
        return vec4(0.5 + (value.xy - 0.5) * (0.5 / max(value.z - 0.5, 0.5 * STEEPEST)), 1.0, value.w);
    }
    return select(value, vec4(value.rgb * (value.a + CLEAR_WEIGHT), value.a), parameters.colors == 1u);
}
