// Blends of the lattice points around a position, for value and Perlin noise.
//
// CURVE names a curve. POINT names what a lattice point holds: `value`, `perlin` or `improved`,
// each of which has a `_height` and a `_gradient` function of the point's bits.

// A curve at four places, with its first and second derivatives.
alias Curve = mat3x4<f32>;

// No blend: each cell takes its first corner.
fn fade_truncated(t: vec4<f32>) -> Curve {
    return Curve();
}

// The straight line, with its first and second derivatives.
fn fade_linear(t: vec4<f32>) -> Curve {
    return Curve(t, vec4(1.0), vec4(0.0));
}

// 3t^2 - 2t^3, with its first and second derivatives.
fn fade_cubic(t: vec4<f32>) -> Curve {
    return Curve(t * t * (3.0 - 2.0 * t), 6.0 * t * (1.0 - t), 6.0 - 12.0 * t);
}

// 6t^5 - 15t^4 + 10t^3, with its first and second derivatives.
fn fade_quintic(t: vec4<f32>) -> Curve {
    let hump = t * (1.0 - t);
    let curve = t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
    return Curve(curve, 30.0 * hump * hump, hump * (60.0 - 120.0 * t));
}

// (1 - cos(pi t)) / 2, with its first and second derivatives.
fn fade_cosine(t: vec4<f32>) -> Curve {
    let wave = sine_turns(0.5 * t - 0.25);
    return Curve(0.5 + 0.5 * wave, sine_turns(0.5 * t) * (TAU / 4.0), wave * (-TAU * TAU / 8.0));
}

// What one corner of the cell makes of the position.
fn corner_value(lattice: Lattice, at: Position, corner: UVec) -> f32 {
    let bits = cell_bits(lattice, at.cell + corner);
    return POINT_height(bits) + dot(POINT_gradient(bits), at.inside - Vec(corner));
}

// Blends two corners along x.
fn blend_1(lattice: Lattice, at: Position, t: vec4<f32>, corner: UVec) -> f32 {
    let beyond = corner + UVec(only_axis(0u));
    return mix(corner_value(lattice, at, corner), corner_value(lattice, at, beyond), t.x);
}

// Blends two edges along y.
fn blend_2(lattice: Lattice, at: Position, t: vec4<f32>, corner: UVec) -> f32 {
    let beyond = corner + UVec(only_axis(1u));
    return mix(blend_1(lattice, at, t, corner), blend_1(lattice, at, t, beyond), t.y);
}

// Blends two faces along z.
fn blend_3(lattice: Lattice, at: Position, t: vec4<f32>, corner: UVec) -> f32 {
    let beyond = corner + UVec(only_axis(2u));
    return mix(blend_2(lattice, at, t, corner), blend_2(lattice, at, t, beyond), t.z);
}

// Blends two cubes along w.
fn blend_4(lattice: Lattice, at: Position, t: vec4<f32>, corner: UVec) -> f32 {
    let beyond = corner + UVec(only_axis(3u));
    return mix(blend_3(lattice, at, t, corner), blend_3(lattice, at, t, beyond), t.w);
}

// Value or Perlin noise: the cell's corners, blended one axis after another.
fn blended_noise(lattice: Lattice, at: Position) -> f32 {
    return blend_D(lattice, at, fade_CURVE(widen_D(at.inside))[0], UVec(0u));
}

// The weights of up to four points (columns) along each axis (rows), and their derivatives.
struct Weights {
    value: mat4x4<f32>,
    slope: mat4x4<f32>,
    curvature: mat4x4<f32>,
}

// For each axis, the weight of the point `tap`. Axes that the noise lacks get `absent`.
fn weight_of(weights: mat4x4<f32>, tap: vec4<u32>, absent: f32) -> vec4<f32> {
    let odd = (tap & vec4(1u)) == vec4(1u);
    let low = select(weights[0], weights[1], odd);
    let high = select(weights[2], weights[3], odd);
    let chosen = select(low, high, tap >= vec4(2u));
    return select(vec4(absent), chosen, vec4(0, 1, 2, 3) < vec4(D));
}

// For each axis, the product of the other three.
fn others(w: vec4<f32>) -> vec4<f32> {
    return w.yxxx * w.zzyy * w.wwwz;
}

// The sum over lattice points of weight times ramp, differentiated by the product rule.
// There are 2^`bits` points along each axis.
fn weighted_jet(lattice: Lattice, at: Position, weights: Weights, bits: u32) -> Jet {
    var jet = flat_jet(0.0);
    for (var index = 0u; index < (1u << (bits * D)); index++) {
        let tap = (vec4(index) >> (vec4(0u, 1u, 2u, 3u) * bits)) & vec4((1u << bits) - 1u);
        let point = cell_bits(lattice, at.cell + tap.AXES - (bits - 1u));
        let gradient = widen_D(POINT_gradient(point));
        let ramp = POINT_height(point) + dot(gradient, widen_D(at.inside) - vec4<f32>(tap));

        let w = weight_of(weights.value, tap, 1.0);
        let dw = weight_of(weights.slope, tap, 0.0);
        let weight = w.x * others(w).x;
        let leaning = dw * others(w);
        let own = weight_of(weights.curvature, tap, 0.0) * others(w);
        let by_x = dw * others(vec4(dw.x, w.yzw));
        let by_y = dw * others(vec4(w.x, dw.y, w.zw));
        let by_z = dw * others(vec4(w.xy, dw.z, w.w));
        let bending = mat4x4(
            vec4(own.x, by_x.yzw),
            vec4(by_y.x, own.y, by_y.zw),
            vec4(by_z.xy, own.z, by_z.w),
            vec4(by_x.w, by_y.w, by_z.w, own.w),
        );
        jet.value += weight * ramp;
        jet.slope += leaning * ramp + weight * gradient;
        jet.curvature += bending * ramp + outer(leaning, gradient) + outer(gradient, leaning);
    }
    return jet;
}

// Value or Perlin noise with its derivatives.
fn blended_jet(lattice: Lattice, at: Position) -> Jet {
    let far = fade_CURVE(widen_D(at.inside));
    let none = vec4(0.0);
    let weights = Weights(
        mat4x4(1.0 - far[0], far[0], none, none),
        mat4x4(-far[1], far[1], none, none),
        mat4x4(-far[2], far[2], none, none),
    );
    return weighted_jet(lattice, at, weights, 1u);
}

// Value noise through four points an axis. A column of `cubics` is one point's weight, as the
// coefficients of 1, t, t^2 and t^3.
fn spline_jet(lattice: Lattice, at: Position, cubics: mat4x4<f32>) -> Jet {
    let t = widen_D(at.inside);
    let weights = Weights(
        mat4x4(vec4(1.0), t, t * t, t * t * t) * cubics,
        mat4x4(vec4(0.0), vec4(1.0), 2.0 * t, 3.0 * t * t) * cubics,
        mat4x4(vec4(0.0), vec4(0.0), vec4(2.0), 6.0 * t) * cubics,
    );
    return weighted_jet(lattice, at, weights, 2u);
}
