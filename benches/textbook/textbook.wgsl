// The baseline: noise as it is usually written for shaders. One sample per invocation, f32
// positions, and the permutation polynomial 34x^2 + x modulo 289 as a hash, four corners at a time.
// The host replaces BASIS with one of the functions below.

struct Settings {
    origin: f32,
    frequency: f32,
    side: u32,
    octaves: u32,
}

@group(0) @binding(0) var<uniform> settings: Settings;
@group(0) @binding(1) var<storage, read_write> results: array<f32>;

fn wrap(x: vec4f) -> vec4f {
    return x - floor(x * (1.0 / 289.0)) * 289.0;
}

fn shuffle(x: vec4f) -> vec4f {
    return wrap((34.0 * x + 1.0) * x);
}

fn fade(t: vec3f) -> vec3f {
    return t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
}

// Four gradients on a diamond, normalised to first order, each dotted with its offset.
fn ramps_2(hash: vec4f, x: vec4f, y: vec4f) -> vec4f {
    let around = 2.0 * fract(hash * (1.0 / 41.0)) - 1.0;
    let gx = around - floor(around + 0.5);
    let gy = abs(around) - 0.5;
    return (gx * x + gy * y) * (1.79 - 0.85 * (gx * gx + gy * gy));
}

// The same on an octahedron.
fn ramps_3(hash: vec4f, x: vec4f, y: vec4f, z: vec4f) -> vec4f {
    let u = fract(hash * (1.0 / 7.0)) - 0.5;
    let v = fract(floor(hash * (1.0 / 7.0)) * (1.0 / 7.0)) - 0.5;
    let gz = 0.5 - abs(u) - abs(v);
    let folded = step(gz, vec4(0.0));
    let gx = u - folded * (step(vec4(0.0), u) - 0.5);
    let gy = v - folded * (step(vec4(0.0), v) - 0.5);
    return (gx * x + gy * y + gz * z) * (1.79 - 0.85 * (gx * gx + gy * gy + gz * gz));
}

fn perlin_2(p: vec3f) -> f32 {
    let cell = wrap(floor(p.xyxy) + vec4(0.0, 0.0, 1.0, 1.0));
    let f = fract(p.xyxy) - vec4(0.0, 0.0, 1.0, 1.0);
    let n = ramps_2(shuffle(shuffle(cell.xzxz) + cell.yyww), f.xzxz, f.yyww);
    let t = fade(f.xyy);
    let rows = mix(n.xz, n.yw, t.x);
    return 2.3 * mix(rows.x, rows.y, t.y);
}

fn perlin_3(p: vec3f) -> f32 {
    let cell = wrap(floor(p.xyxy) + vec4(0.0, 0.0, 1.0, 1.0));
    let layer = wrap(floor(p.zzzz) + vec4(0.0, 1.0, 0.0, 1.0));
    let f = fract(p);
    let square = shuffle(shuffle(cell.xzxz) + cell.yyww);
    let x = f.x - vec4(0.0, 1.0, 0.0, 1.0);
    let y = f.y - vec4(0.0, 0.0, 1.0, 1.0);
    let t = fade(f);
    let n = mix(ramps_3(shuffle(square + layer.x), x, y, f.zzzz), ramps_3(shuffle(square + layer.y), x, y, f.zzzz - 1.0), t.z);
    let rows = mix(n.xz, n.yw, t.x);
    return 2.2 * mix(rows.x, rows.y, t.y);
}

fn simplex_2(p: vec3f) -> f32 {
    let cell = floor(p.xy + (p.x + p.y) * 0.3660254);
    let f = p.xy - cell + (cell.x + cell.y) * 0.21132487;
    let across = step(f.y, f.x);
    let i = vec3(0.0, across, 1.0);
    let j = vec3(0.0, 1.0 - across, 1.0);
    let x = f.x - i + vec3(0.0, 0.21132487, 0.42264973);
    let y = f.y - j + vec3(0.0, 0.21132487, 0.42264973);
    let first = wrap(cell.xyxy);
    let falloff = max(0.5 - x * x - y * y, vec3(0.0));
    let squared = falloff * falloff;
    return 130.0 * dot(squared * squared, ramps_2(shuffle(shuffle(first.y + j.xyzz) + first.x + i.xyzz), x.xyzz, y.xyzz).xyz);
}

fn simplex_3(p: vec3f) -> f32 {
    let cell = floor(p + (p.x + p.y + p.z) * (1.0 / 3.0));
    let f = p - cell + (cell.x + cell.y + cell.z) * (1.0 / 6.0);
    let ahead = step(f.yzx, f);
    let second = min(ahead, 1.0 - ahead.zxy);
    let third = max(ahead, 1.0 - ahead.zxy);
    let i = vec4(0.0, second.x, third.x, 1.0);
    let j = vec4(0.0, second.y, third.y, 1.0);
    let k = vec4(0.0, second.z, third.z, 1.0);
    let back = vec4(0.0, 1.0, 2.0, 3.0) / 6.0;
    let x = f.x - i + back;
    let y = f.y - j + back;
    let z = f.z - k + back;
    let first = wrap(cell.xyzz);
    let falloff = max(0.5 - x * x - y * y - z * z, vec4(0.0));
    let squared = falloff * falloff;
    return 105.0 * dot(squared * squared, ramps_3(shuffle(shuffle(shuffle(first.z + k) + first.y + j) + first.x + i), x, y, z));
}

// The squared distances to the points of a row of three cells, written out with no loop.
fn row_2(hash: vec3f, f: vec2f) -> vec3f {
    let sevenths = shuffle(hash.xyzz).xyz * (1.0 / 7.0);
    let x = vec3(-1.0, 0.0, 1.0) + fract(sevenths) - f.x;
    let y = fract(floor(sevenths) * (1.0 / 7.0)) - f.y;
    return x * x + y * y;
}

fn worley_2(p: vec3f) -> f32 {
    let cell = wrap(floor(p.xyxy));
    let f = fract(p.xy);
    let columns = shuffle(cell.x + vec4(-1.0, 0.0, 1.0, 1.0)).xyz + cell.y;
    let d = min(row_2(columns, f), min(row_2(columns - 1.0, f + vec2(0.0, 1.0)), row_2(columns + 1.0, f - vec2(0.0, 1.0))));
    return sqrt(min(d.x, min(d.y, d.z)));
}

fn row_3(hash: vec3f, f: vec3f) -> vec3f {
    let sevenths = shuffle(hash.xyzz).xyz * (1.0 / 7.0);
    let x = vec3(-1.0, 0.0, 1.0) + fract(sevenths) - f.x;
    let y = fract(floor(sevenths) * (1.0 / 7.0)) - f.y;
    let z = floor(sevenths * (1.0 / 7.0)) * (1.0 / 6.0) - f.z;
    return x * x + y * y + z * z;
}

fn plane_3(hash: vec3f, layer: f32, f: vec3f) -> vec3f {
    let rows = shuffle(hash.xyzz).xyz + layer;
    let deeper = vec3(0.0, 0.0, 1.0);
    return min(row_3(rows, f), min(row_3(rows - 1.0, f + deeper), row_3(rows + 1.0, f - deeper)));
}

fn worley_3(p: vec3f) -> f32 {
    let cell = wrap(floor(p.xyzz));
    let f = fract(p);
    let columns = shuffle(cell.x + vec4(-1.0, 0.0, 1.0, 1.0)).xyz + cell.y;
    let lower = vec3(0.0, 1.0, 0.0);
    let d = min(plane_3(columns, cell.z, f), min(plane_3(columns - 1.0, cell.z, f + lower), plane_3(columns + 1.0, cell.z, f - lower)));
    return sqrt(min(d.x, min(d.y, d.z)));
}

// The limit that no kernel can beat.
fn store_only(p: vec3f) -> f32 {
    return 0.5;
}

fn position(id: vec3u) -> vec3f {
    return (vec3f(id) + 0.5 + settings.origin) * settings.frequency;
}

@compute @workgroup_size(16, 4)
fn single(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= vec2(settings.side)) { return; }
    results[(id.z * settings.side + id.y) * settings.side + id.x] = BASIS(position(id));
}

fn octaves(start: vec3f) -> f32 {
    var p = start;
    var sum = 0.0;
    var weight = 1.0;
    for (var octave = 0u; octave < settings.octaves; octave++) {
        sum += weight * BASIS(p);
        p *= 2.0;
        weight *= 0.5;
    }
    return sum;
}

@compute @workgroup_size(16, 4)
fn fbm(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= vec2(settings.side)) { return; }
    results[(id.z * settings.side + id.y) * settings.side + id.x] = octaves(position(id));
}

@compute @workgroup_size(16, 4)
fn warped_2(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= vec2(settings.side)) { return; }
    let p = position(id);
    let push = vec3(perlin_2(p + 17.0), perlin_2(p + 43.0), 0.0);
    results[(id.z * settings.side + id.y) * settings.side + id.x] = octaves(p + 0.25 * push);
}

@compute @workgroup_size(16, 4)
fn warped_3(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= vec2(settings.side)) { return; }
    let p = position(id);
    let push = vec3(perlin_3(p + 17.0), perlin_3(p + 43.0), perlin_3(p + 71.0));
    results[(id.z * settings.side + id.y) * settings.side + id.x] = octaves(p + 0.25 * push);
}
