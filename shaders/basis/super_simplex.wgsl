// OpenSimplex2S: the lattice of simplex noise, with bumps that reach the next point.
//
// Domain: 2D and 3D. Positions arrive in the coordinates of the skewed lattice in 2D, and of the
// cubes in 3D. Range: -1 to 1, once the host has divided by its peak. Period: the lattice's.
// Cost: 2^D hashes.

// The sum of the bumps that reach a position, with its derivatives in true distances.
fn super_simplex_jet(lattice: Lattice, at: Position) -> Jet {
    if D == 2 {
        var jet = add_ramp(flat_jet(0.0), mirrored_point(lattice, at), 2.0 / 3.0);
        for (var steps = 0u; steps < 3u; steps++) {
            jet = add_ramp(jet, simplex_point(lattice, at, steps), 2.0 / 3.0);
        }
        return jet;
    } else {
        let corners = nearest_cube(lattice, at, false);
        let centers = nearest_cube(second_lattice(lattice), at, true);
        return add_cube(add_cube(flat_jet(0.0), corners, false), centers, LITE);
    }
}

// Besides a triangle's corners, one point is in reach: the mirror image of its furthest corner.
fn mirrored_point(lattice: Lattice, at: Position) -> Point {
    let high = max(at.inside.x, at.inside.y);
    let low = min(at.inside.x, at.inside.y);
    // The corners' weights are 1 - high, high - low and low. This is the step along the axis of
    // the larger part, and then along the other.
    let step = select(
        select(vec2(0.0, -1.0), vec2(0.0, 1.0), high - low < low),
        vec2(2.0, 1.0),
        1.0 - high < min(high - low, low),
    );
    let corner = narrow(vec4(select(step, step.yx, at.inside.x < at.inside.y), 0.0, 0.0));
    let bits = corner_bits(lattice, at.cell + UVec(IVec(corner)), BVec(false));
    return Point(bits, unskew(at.inside - corner));
}

// Adds the bumps of a cube's corners. Of two opposite ones, only the nearer can be in reach.
fn add_cube(sum: Jet, cube: Cube, has_gaps: bool) -> Jet {
    var jet = add_ramp(sum, cube_point(cube, BVec(false)), 0.75);
    let sizes = abs(cube.offset);
    for (var axis = 0u; axis < D; axis++) {
        let is_next_nearer = dot(sizes, select(Vec(1.0), Vec(-1.0), only_axis(axis))) < 0.5;
        let point = cube_point(cube, only_axis(axis) == BVec(is_next_nearer));
        jet = add_ramp(jet, point, select(0.75, 0.0, has_gaps && is_in_gap(point.offset)));
    }
    return jet;
}

// FastNoiseLite leaves a centre's bump out where that of a corner at (1.5, 0.5, 0.5) from it, in any
// order and with any signs, overlaps it. That is up to 0.002 of the noise.
fn is_in_gap(offset: Vec) -> bool {
    let sizes = widen(abs(offset));
    return dot(sizes, sizes - 1.0) + 2.0 < 2.0 * max(sizes.x, max(sizes.y, sizes.z));
}
