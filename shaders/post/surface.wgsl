// Reads the finished ground for a map's surface nodes: its height, slope, curvature and occlusion.

// Which of them.
override QUANTITY: u32;

struct SurfaceParameters {
    // The size of `ground`, and the window of it that is wanted.
    whole: vec2<u32>,
    start: vec2<u32>,
    size: vec2<u32>,
    // The picture's pixel at which that window starts.
    corner: vec2<u32>,
    wraps: u32,
    // Which of each pixel's planes is written.
    plane: u32,
    planes: u32,
    // A height is `max(raw - sea, floor)`. Times `steepness`, it is measured in pixels.
    sea: f32,
    floor: f32,
    steepness: f32,
    // A finished height is `(height - low) * scale + base`, between `least` and `most`.
    low: f32,
    scale: f32,
    base: f32,
    least: f32,
    most: f32,
    // This finished height falls on that position of a colour ramp.
    shore: f32,
    ramp_shore: f32,
    // In each there are RINGS taps.
    directions: u32,
    // Which of the values for each pixel of `ground` is read, and how many there are.
    channel: u32,
    channels: u32,
}

// One place at which a pixel reads the ground.
struct TapRow {
    // The offset in pixels. On a coarser level it is in samples, in 32.32 fixed point, from which
    // each pixel moves on by a stride.
    whole: vec2<u32>,
    part: vec2<u32>,
    stride: vec2<u32>,
    // Where that level's rows start in `blurred`, and how long they are. The pixels have a pitch of 0.
    base: u32,
    pitch: u32,
    // One over its length.
    nearness: f32,
    unused: u32,
}

@group(0) @binding(0) var<uniform> parameters: SurfaceParameters;
@group(0) @binding(1) var<storage, read> ground: array<f32>;
@group(0) @binding(2) var<storage, read_write> planes: array<f32>;
@group(0) @binding(3) var<storage, read> taps: array<TapRow>;
@group(0) @binding(4) var<storage, read> blurred: array<f32>;
// For `blur`: the columns of `ground` that a level is made from, the rows, and the blur's weights.
@group(0) @binding(5) var<storage, read> pixels: array<i32>;

// Makes `size` samples of a coarser level, in `planes` from the word `plane` on.
@compute @workgroup_size(16, 4)
fn blur(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= parameters.size) {
        return;
    }
    let rows = parameters.size.x + BLUR_TAPS - 1u;
    var sum = 0.0;
    for (var y = 0u; y < BLUR_TAPS; y++) {
        var row = 0.0;
        for (var x = 0u; x < BLUR_TAPS; x++) {
            row += blur_weight(x) * height_at(vec2(pixels[id.x + x], pixels[rows + id.y + y]));
        }
        sum += blur_weight(y) * row;
    }
    planes[parameters.plane + id.y * parameters.size.x + id.x] = sum;
}

@compute @workgroup_size(16, 4)
fn surface(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= parameters.size) {
        return;
    }
    let at = vec2<i32>(parameters.start + id.xy);
    var value = 0.0;
    if QUANTITY == QUANTITY_HEIGHT {
        value = finished_height(at);
    } else if QUANTITY == QUANTITY_RAMP_POSITION {
        value = ramp_position(at);
    } else if QUANTITY == QUANTITY_SLOPE {
        value = slope_angle(at);
    } else if QUANTITY == QUANTITY_DIFFERENCE {
        value = difference(at, 0u);
    } else if QUANTITY == QUANTITY_CURVATURE {
        value = curvature(at);
    } else {
        value = occlusion(at);
    }
    planes[(id.y * parameters.size.x + id.x) * parameters.planes + parameters.plane] = value;
}

// Beyond an edge that does not wrap, the ground is turned about that edge, so a slope goes on.
fn height_at(at: vec2<i32>) -> f32 {
    let last = vec2<i32>(parameters.whole) - 1;
    let edge = clamp(at, vec2(0), last);
    if all(edge == at) {
        return stored_height(at);
    }
    if parameters.wraps == 1u {
        // No tap is 1024 pixels long, and signed `%` is wrong on some drivers.
        return stored_height(vec2<i32>((vec2<u32>(at) + 1024u * parameters.whole) % parameters.whole));
    }
    return 2.0 * stored_height(edge) - stored_height(clamp(2 * edge - at, vec2(0), last));
}

fn above_sea(at: vec2<i32>) -> f32 {
    return max(height_at(at) - parameters.sea, parameters.floor);
}

fn finished_height(at: vec2<i32>) -> f32 {
    let value = (above_sea(at) - parameters.low) * parameters.scale + parameters.base;
    return clamp(value, parameters.least, parameters.most);
}

fn ramp_position(at: vec2<i32>) -> f32 {
    let t = finished_height(at);
    if t < parameters.shore {
        return t / parameters.shore * parameters.ramp_shore;
    }
    return mix(parameters.ramp_shore, 1.0, (t - parameters.shore) / max(1.0 - parameters.shore, 1e-9));
}

// The raw height at one of a pixel's taps.
fn tap_height(at: vec2<i32>, tap: TapRow) -> f32 {
    if tap.pitch == 0u {
        return height_at(at + vec2<i32>(tap.whole));
    }
    let pixel = vec2<u32>(at) - parameters.start + parameters.corner;
    let stride = Stride(vec2(0u), tap.stride, vec2(0.0));
    let place = position_of(advance(Fixed(tap.whole, tap.part), stride, pixel));
    let above = tap.base + place.cell.y * tap.pitch + place.cell.x;
    let below = above + tap.pitch;
    let left = vec2(blurred[above], blurred[below]);
    let rows = left + (vec2(blurred[above + 1u], blurred[below + 1u]) - left) * place.inside.x;
    return rows.x + (rows.y - rows.x) * place.inside.y;
}

// The slope from a pixel, which is `height` above the sea, up to one of its taps.
fn rise(at: vec2<i32>, height: f32, tap: u32) -> f32 {
    let other = max(tap_height(at, taps[tap]) - parameters.sea, parameters.floor);
    return (other - height) * (parameters.steepness * taps[tap].nearness);
}

// The central difference between a pair of taps.
fn difference(at: vec2<i32>, pair: u32) -> f32 {
    let height = above_sea(at);
    return 0.5 * (rise(at, height, 2u * pair) - rise(at, height, 2u * pair + 1u));
}

// Degrees from level.
fn slope_angle(at: vec2<i32>) -> f32 {
    let slopes = vec2(difference(at, 0u), difference(at, 1u));
    let slope = length(min(abs(slopes), vec2(1e9)));
    let angle = degrees(arctangent(min(slope, 1.0) / max(slope, 1.0)));
    return select(angle, 90.0 - angle, slope > 1.0);
}

// The sine of the mean slope down to the taps.
fn curvature(at: vec2<i32>) -> f32 {
    let height = above_sea(at);
    var sum = 0.0;
    for (var tap = 0u; tap < parameters.directions * RINGS; tap++) {
        sum -= rise(at, height, tap);
    }
    return sine_of_slope(sum / f32(parameters.directions * RINGS));
}

// The share of the sky that is open. In each direction, a horizon at the angle a hides sin a of it.
fn occlusion(at: vec2<i32>) -> f32 {
    let height = above_sea(at);
    var open = 1.0;
    for (var direction = 0u; direction < parameters.directions; direction++) {
        var horizon = 0.0;
        for (var ring = 0u; ring < RINGS; ring++) {
            horizon = max(horizon, rise(at, height, direction * RINGS + ring));
        }
        open -= sine_of_slope(horizon) / f32(parameters.directions);
    }
    return open;
}

fn sine_of_slope(slope: f32) -> f32 {
    let bounded = clamp(slope, -1e9, 1e9);
    return bounded / sqrt(1.0 + bounded * bounded);
}

// What follows has no twin in Rust.

// The weights follow the columns and the rows.
fn blur_weight(index: u32) -> f32 {
    return bitcast<f32>(pixels[parameters.size.x + parameters.size.y + 2u * (BLUR_TAPS - 1u) + index]);
}

fn stored_height(at: vec2<i32>) -> f32 {
    return ground[(u32(at.y) * parameters.whole.x + u32(at.x)) * parameters.channels + parameters.channel];
}
