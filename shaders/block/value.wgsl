// Value noise for a block.

fn value_block(lattice: Lattice, walk: Walk, sum: Block, weight: f32) -> Block {
    return blended_block(lattice, walk, sum, weight);
}

// Level points have only heights.
fn seen_from(point: vec3<f32>, offset: f32) -> vec2<f32> {
    return vec2(point.z, 0.0);
}

// For grids that are warped or turned.
fn one_sample(lattice: Lattice, at: Position) -> f32 {
    return value_noise(lattice, at);
}
