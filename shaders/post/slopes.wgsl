// Copies a window out of a heightmap, with its slopes if three planes are wanted.

// The map holds the rows from `top` on of a picture of size `whole`.
struct SlopeParameters {
    whole: vec2<u32>,
    start: vec2<u32>,
    size: vec2<u32>,
    planes: u32,
    wraps: u32,
    // A cell's width at the equator, and its height.
    sides: vec2<f32>,
    // The latitude of the first row, and what each row adds.
    latitudes: vec2<f32>,
    top: u32,
    unused: u32,
}

@group(0) @binding(0) var<uniform> parameters: SlopeParameters;
@group(0) @binding(1) var<storage, read> map: array<f32>;
@group(0) @binding(2) var<storage, read_write> planes: array<f32>;

// Central differences. At an edge that does not wrap, they are one-sided.
@compute @workgroup_size(64)
fn slopes(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = id.y * SPREAD + id.x;
    let row = index / parameters.size.x;
    if row >= parameters.size.y {
        return;
    }
    let at = parameters.start + vec2(index - row * parameters.size.x, row);
    planes[index * parameters.planes] = height(at.x, at.y);
    if parameters.planes == 3u {
        let wraps = parameters.wraps == 1u;
        let before = select(max(at, vec2(1u)) - 1u, (at + parameters.whole - 1u) % parameters.whole, wraps);
        let after = select(min(at + 1u, parameters.whole - 1u), (at + 1u) % parameters.whole, wraps);
        let latitude = parameters.latitudes.x + parameters.latitudes.y * f32(at.y);
        // A driver's cosine of 0 need not be exactly 1.
        let narrowing = select(max(cos(latitude), 1e-6), 1.0, latitude == 0.0);
        let sides = parameters.sides * vec2(narrowing, 1.0);
        let run = vec2<f32>(select(max(after - before, vec2(1u)), vec2(2u), wraps)) * sides;
        planes[index * 3u + 1u] = (height(after.x, at.y) - height(before.x, at.y)) / run.x;
        planes[index * 3u + 2u] = (height(at.x, after.y) - height(at.x, before.y)) / run.y;
    }
}

// What follows has no twin in Rust.

fn height(x: u32, y: u32) -> f32 {
    return map[(y + parameters.whole.y - parameters.top) % parameters.whole.y * parameters.whole.x + x];
}
