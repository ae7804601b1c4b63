// The metrics of Worley noise. `_extend` measures a length one more axis along, `_finish` makes
// it a distance, and `_lean` is that distance's gradient. `p` is Minkowski's exponent.

// Euclidean lengths stay squared until they are finished.
fn euclidean_extend(so_far: f32, side: f32, p: f32) -> f32 {
    return so_far + side * side;
}

fn euclidean_finish(measured: vec4<f32>) -> vec4<f32> {
    return sqrt(measured);
}

fn euclidean_lean(sides: vec4<f32>, finished: f32, p: f32) -> vec4<f32> {
    return sides / max(finished, 1e-15);
}

fn squared_extend(so_far: f32, side: f32, p: f32) -> f32 {
    return so_far + side * side;
}

fn squared_finish(measured: vec4<f32>) -> vec4<f32> {
    return measured;
}

fn squared_lean(sides: vec4<f32>, finished: f32, p: f32) -> vec4<f32> {
    return 2.0 * sides;
}

fn manhattan_extend(so_far: f32, side: f32, p: f32) -> f32 {
    return so_far + abs(side);
}

fn manhattan_finish(measured: vec4<f32>) -> vec4<f32> {
    return measured;
}

fn manhattan_lean(sides: vec4<f32>, finished: f32, p: f32) -> vec4<f32> {
    return sign(sides);
}

fn chebyshev_extend(so_far: f32, side: f32, p: f32) -> f32 {
    return max(so_far, abs(side));
}

fn chebyshev_finish(measured: vec4<f32>) -> vec4<f32> {
    return measured;
}

fn chebyshev_lean(sides: vec4<f32>, finished: f32, p: f32) -> vec4<f32> {
    let size = abs(sides);
    return sign(sides) * step(vec4(max(max(size.x, size.y), max(size.z, size.w))), size);
}

// Relative to the longer side, no power overflows or underflows.
fn minkowski_extend(so_far: f32, side: f32, p: f32) -> f32 {
    let longer = max(max(so_far, abs(side)), 1e-15);
    let shorter = max(min(so_far, abs(side)), 1e-15);
    return longer * pow(1.0 + pow(shorter / longer, p), 1.0 / p);
}

fn minkowski_finish(measured: vec4<f32>) -> vec4<f32> {
    return measured;
}

fn minkowski_lean(sides: vec4<f32>, finished: f32, p: f32) -> vec4<f32> {
    return sign(sides) * pow(max(abs(sides) / max(finished, 1e-15), vec4(1e-15)), vec4(p - 1.0));
}
