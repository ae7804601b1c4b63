// Perlin noise. Range: -1 to 1 once scaled. Period: the lattice's. Cost: 2^D hashes.
// interpolation.wgsl blends these points.

// Perlin noise is zero at its lattice points.
fn perlin_height(bits: u32) -> f32 {
    return 0.0;
}

// A random gradient. The top bits give its signs.
fn perlin_gradient(bits: u32) -> Vec {
    let signs = (bits * vec4(1u, 2u, 4u, 8u).AXES) & UVec(0x80000000u);
    return bitcast<Vec>(bitcast<UVec>(gradient_sizes_D(bits)) ^ signs);
}

// A point on a quarter circle, from two parabolas.
fn gradient_sizes_2(bits: u32) -> vec2<f32> {
    let turn = f32(i32(bits & 0x3FFFFF80u)) * (1.0 / 1073741824.0);
    let u = vec2(turn, 1.0 - turn);
    return u * (ARC - (ARC - 1.0) * u);
}

// An edge of the cube: 0 on one axis, 1 on the others.
fn gradient_sizes_3(bits: u32) -> vec3<f32> {
    // The thirds of 2^16, rounded up, in bits 12 to 27.
    let passed = vec2<f32>(vec2(bits & 0x0FFFF000u) >= vec2(0x05556000u, 0x0AAAB000u));
    return vec3(passed.x, 1.0 - passed.x + passed.y, 1.0 - passed.y);
}

// An edge of the hypercube: 0 on one axis, 1 on the others.
fn gradient_sizes_4(bits: u32) -> vec4<f32> {
    return select(vec4(1.0), vec4(0.0), vec4((bits >> 26u) & 3u) == vec4(0u, 1u, 2u, 3u));
}

// Improved noise is zero at its lattice points.
fn improved_height(bits: u32) -> f32 {
    return 0.0;
}

// The gradients of Perlin's improved noise, by the low four bits of the table's entry.
fn improved_gradient(bits: u32) -> vec3<f32> {
    let entry = (bits >> 24u) & 15u;
    let first = select(vec3(0.0, 1.0, 0.0), vec3(1.0, 0.0, 0.0), entry < 8u);
    let late = select(vec3(0.0, 0.0, 1.0), vec3(1.0, 0.0, 0.0), (entry & 13u) == 12u);
    let second = select(late, vec3(0.0, 1.0, 0.0), entry < 4u);
    return select(first, -first, (entry & 1u) != 0u) + select(second, -second, (entry & 2u) != 0u);
}
