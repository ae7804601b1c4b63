// Blends of the lattice points around a position, for value and Perlin noise. Their files say what
// a point holds, with `corner_value` and `tangent_plane`.

// The cell's corners, blended one axis after another. `t` is the far corners' weight on each axis.
fn blend(lattice: Lattice, at: Position, t: vec4<f32>) -> f32 {
    if D == 2 {
        return blend_square(lattice, at, t, UVec(0u));
    } else if D == 3 {
        return blend_cube(lattice, at, t, UVec(0u));
    } else {
        let far = UVec(only_axis(3u));
        return mix(blend_cube(lattice, at, t, UVec(0u)), blend_cube(lattice, at, t, far), t.w);
    }
}

// A lattice point's own height and gradient.
struct Plane {
    height: f32,
    gradient: Vec,
}

// The weights of up to four points (columns) along each axis (rows), and their derivatives.
struct Weights {
    value: mat4x4<f32>,
    slope: mat4x4<f32>,
    curvature: mat4x4<f32>,
}

// The weights of two points an axis.
fn fade_weights(inside: Vec) -> Weights {
    let far = fade(widen(inside));
    let none = vec4(0.0);
    return Weights(
        mat4x4(1.0 - far[0], far[0], none, none),
        mat4x4(-far[1], far[1], none, none),
        mat4x4(-far[2], far[2], none, none),
    );
}

// The weights of four points an axis. A column of `cubics` is one point's weight, as the
// coefficients of 1, t, t^2 and t^3.
fn spline_weights(inside: Vec, cubics: mat4x4<f32>) -> Weights {
    let t = widen(inside);
    return Weights(
        mat4x4(vec4(1.0), t, t * t, t * t * t) * cubics,
        mat4x4(vec4(0.0), vec4(1.0), 2.0 * t, 3.0 * t * t) * cubics,
        mat4x4(vec4(0.0), vec4(0.0), vec4(2.0), 6.0 * t) * cubics,
    );
}

// The sum over lattice points of weight times ramp, differentiated by the product rule.
// There are 2^`bits` points along each axis.
fn weighted_jet(lattice: Lattice, at: Position, weights: Weights, bits: u32) -> Jet {
    var jet = flat_jet(0.0);
    for (var index = 0u; index < (1u << (bits * D)); index++) {
        let tap = (vec4(index) >> (vec4(0u, 1u, 2u, 3u) * bits)) & vec4((1u << bits) - 1u);
        let plane = tangent_plane(cell_bits(lattice, at.cell + narrow_words(tap) - (bits - 1u)));
        jet = add_weighted(jet, at, weights, tap, plane);
    }
    return jet;
}

// What follows has no twin in Rust.

// Adds the point `tap`, which holds this plane.
fn add_weighted(jet: Jet, at: Position, weights: Weights, tap: vec4<u32>, plane: Plane) -> Jet {
    let gradient = widen(plane.gradient);
    let ramp = plane.height + dot(gradient, widen(at.inside) - vec4<f32>(tap));

    let w = weight_of(weights.value, tap, 1.0);
    let dw = weight_of(weights.slope, tap, 0.0);
    let weight = w.x * others(w).x;
    let weight_slope = dw * others(w);
    let own = weight_of(weights.curvature, tap, 0.0) * others(w);
    let by_x = dw * others(vec4(dw.x, w.yzw));
    let by_y = dw * others(vec4(w.x, dw.y, w.zw));
    let by_z = dw * others(vec4(w.xy, dw.z, w.w));
    let weight_curvature = mat4x4(
        vec4(own.x, by_x.yzw),
        vec4(by_y.x, own.y, by_y.zw),
        vec4(by_z.xy, own.z, by_z.w),
        vec4(by_x.w, by_y.w, by_z.w, own.w),
    );
    return Jet(
        jet.value + weight * ramp,
        jet.slope + weight_slope * ramp + weight * gradient,
        jet.curvature + weight_curvature * ramp + outer(weight_slope, gradient) + outer(gradient, weight_slope),
    );
}

// The bits of a cell's corner, which is 0 or 1 along each axis. All the corners choose from the same two
// vectors of terms, so even a compiler that never splits a vector computes each term once.
fn bits_at_corner(lattice: Lattice, cell: UVec, corner: UVec) -> u32 {
    return join(lattice, select_words(term(lattice, cell), term(lattice, cell + 1u), corner == UVec(1u)));
}

// Blends two corners along x.
fn blend_edge(lattice: Lattice, at: Position, t: vec4<f32>, near: UVec) -> f32 {
    let far = near + UVec(only_axis(0u));
    return mix(
        corner_value(bits_at_corner(lattice, at.cell, near), at.inside - Vec(near)),
        corner_value(bits_at_corner(lattice, at.cell, far), at.inside - Vec(far)),
        t.x,
    );
}

// Blends two edges along y.
fn blend_square(lattice: Lattice, at: Position, t: vec4<f32>, near: UVec) -> f32 {
    let far = near + UVec(only_axis(1u));
    return mix(blend_edge(lattice, at, t, near), blend_edge(lattice, at, t, far), t.y);
}

// Blends two squares along z.
fn blend_cube(lattice: Lattice, at: Position, t: vec4<f32>, near: UVec) -> f32 {
    let far = near + UVec(only_axis(2u));
    return mix(blend_square(lattice, at, t, near), blend_square(lattice, at, t, far), t.z);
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
