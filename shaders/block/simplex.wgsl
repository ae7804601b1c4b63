// Simplex noise for a block.

// One row of one simplex point's bump.
fn bump_row(falloff: vec4<f32>, ramp: vec4<f32>) -> vec4<f32> {
    let kept = max(falloff, vec4(0.0));
    let squared = kept * kept;
    return squared * squared * ramp;
}

// One bit for each of three points in a row of the simplex lattice that is within `reach`.
fn reached_row(middle: Vec, y: f32, z: f32, reach: f32) -> u32 {
    let offset = unskew(middle - narrow(vec4(0.0, y, z, 0.0)));
    let next = unskew(Vec(only_axis(0u)));
    let x = vec3(-1.0, 0.0, 1.0);
    let squared = dot(offset, offset) + x * (x * dot(next, next) - 2.0 * dot(offset, next));
    let bits = select(vec3(0u), vec3(1u, 2u, 4u), squared < vec3(reach * reach));
    return bits.x | bits.y | bits.z;
}

// The same for a plane of nine.
fn reached_plane(middle: Vec, z: f32, reach: f32) -> u32 {
    return reached_row(middle, -1.0, z, reach) | (reached_row(middle, 0.0, z, reach) << 3u)
        | (reached_row(middle, 1.0, z, reach) << 6u);
}

// Simplex noise in 2D or 3D, for a block that spans at most one cell along each axis of the lattice.
// A bump is zero outside the simplices around its point, so no sample needs to know its simplex:
// each point that reaches the block is hashed once, and adds its bump to all of it.
fn simplex_block(lattice: Lattice, walk: Walk, sum: Block, weight: f32) -> Block {
    let at = walk.start;
    let right = unskew(walk.across.rest);
    let below = unskew(walk.down.rest);
    let center = at.inside + 1.5 * walk.across.rest + MIDDLE_ROW * walk.down.rest;
    let home = round(center);
    let reach = sqrt(0.5) + max(length(1.5 * right + MIDDLE_ROW * below), length(1.5 * right - MIDDLE_ROW * below));
    var reached = reached_plane(center - home, 0.0, reach) << 9u;
    if D == 3 {
        reached |= reached_plane(center - home, -1.0, reach);
        reached |= reached_plane(center - home, 1.0, reach) << 18u;
    }

    let shear = 2.0 * dot(right, below) * COUNTING;
    var block = sum;
    // The nearest point is always within reach.
    loop {
        let index = f32(firstTrailingBit(reached)) + 0.5;
        reached &= reached - 1u;
        let digits = floor(index * vec3(1.0, 1.0 / 3.0, 1.0 / 9.0));
        let corner = home + narrow(vec4(digits - 3.0 * vec3(digits.yz, 0.0) - 1.0, 0.0));
        let gradient = weight * perlin_gradient(corner_bits(lattice, at.cell + UVec(IVec(corner)), BVec(false)));
        let offset = unskew(at.inside - corner);

        let by_x = 0.5 - dot(offset, offset)
            - COUNTING * (COUNTING * dot(right, right) + 2.0 * dot(offset, right));
        let by_y = COUNTING * (COUNTING * dot(below, below) + 2.0 * dot(offset, below));
        let ramp = dot(gradient, offset) + COUNTING * dot(gradient, right);
        let rise = dot(gradient, below);
        block = add_row(block, bump_row(by_x, ramp));
        block = add_row(block, bump_row(by_x - shear - by_y.y, ramp + rise));
        if ROWS > 2 {
            block = add_row(block, bump_row(by_x - 2.0 * shear - by_y.z, ramp + 2.0 * rise));
            block = add_row(block, bump_row(by_x - 3.0 * shear - by_y.w, ramp + 3.0 * rise));
        }
        continuing { break if reached == 0u; }
    }
    return block;
}

// For grids that are warped, or too fine for `simplex_block`.
fn one_sample(lattice: Lattice, at: Position) -> f32 {
    return simplex_noise(lattice, at);
}
