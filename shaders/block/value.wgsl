// Value noise for a block.

fn value_block(lattice: Lattice, walk: Walk) -> Block {
    return blended_block(lattice, walk);
}

// Level points have only heights.
fn blend_row(x: Line, points: mat3x3<f32>) -> mat2x4<f32> {
    return mat2x4(x.weights * points[2], vec4(0.0));
}

// For grids that are too fine for `value_block`.
fn one_sample(lattice: Lattice, at: Position) -> f32 {
    return value_noise(lattice, at);
}
