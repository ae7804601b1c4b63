// Value noise. Range: -1 to 1. Period: the lattice's. Cost: 2^D hashes, or 4^D with a spline.
// interpolation.wgsl blends these points.

// A lattice point of value noise has a random height.
fn value_height(bits: u32) -> f32 {
    return signed_value(bits);
}

// A lattice point of value noise is level.
fn value_gradient(bits: u32) -> Vec {
    return Vec(0.0);
}
