// Perlin noise for a block.

fn perlin_block(lattice: Lattice, walk: Walk) -> Block {
    return blended_block(lattice, walk);
}

// In 2D every point's height is zero, which leaves its ramps.
fn blend_row(x: Line, points: mat3x3<f32>) -> mat2x4<f32> {
    var height = x.ramps * points[0];
    if D > 2 {
        height += x.weights * points[2];
    }
    return mat2x4(height, x.weights * points[1]);
}

// For grids that are too fine for `perlin_block`.
fn one_sample(lattice: Lattice, at: Position) -> f32 {
    return perlin_noise(lattice, at);
}
