// Value noise: a random height at each lattice point, blended over the cell between them.
//
// Domain: 2D to 4D. Range: -1 to 1. Period: the lattice's. Cost: 2^D hashes, or 4^D with a spline.

// Each corner of the cell gives its `corner_value`, and the fade weights the nearer ones more.
fn value_noise(lattice: Lattice, at: Position) -> f32 {
    let far_weights = fade(widen(at.inside))[0];
    return blend(lattice, at, far_weights);
}

// A corner has the same height from everywhere.
fn corner_value(bits: u32, offset: Vec) -> f32 {
    return point_value(bits);
}

// The noise with its derivatives.
fn value_jet(lattice: Lattice, at: Position) -> Jet {
    return weighted_jet(lattice, at, fade_weights(at.inside), 1u);
}

// A lattice point is level, at a random height.
fn tangent_plane(bits: u32) -> Plane {
    return Plane(point_value(bits), Vec(0.0));
}

// A lattice point's random height.
fn point_value(bits: u32) -> f32 {
    if LITE {
        return lite_value(bits);
    } else {
        return signed_value(bits);
    }
}

// What follows has no twin in Rust.

// The jet through four points an axis, whose weights are `cubics`.
fn spline_jet(lattice: Lattice, at: Position, cubics: mat4x4<f32>) -> Jet {
    return weighted_jet(lattice, at, spline_weights(at.inside, cubics), 2u);
}
