// Perlin noise for a block.

fn perlin_block(lattice: Lattice, walk: Walk, sum: Block, weight: f32) -> Block {
    return blended_block(lattice, walk, sum, weight);
}

// A projected point's height at an offset along x, and its slope in y. In 2D it has no height of its own.
fn seen_from(point: vec3<f32>, offset: f32) -> vec2<f32> {
    var height = point.x * offset;
    if D > 2 {
        height += point.z;
    }
    return vec2(height, point.y);
}

// For grids that are warped or turned.
fn one_sample(lattice: Lattice, at: Position) -> f32 {
    return perlin_noise(lattice, at);
}
