// FastNoiseLite's OpenSimplex2 in 3D: two bumps from each set of cubes.
//
// Domain: 3D, in the cubes' coordinates. Range: -1 to 1, once the host has scaled it. Period: 2^32.
// Cost: 4 hashes. The bumps reach a little beyond where they count, so it jumps by up to 0.003.

fn open_simplex_jet(lattice: Lattice, at: Position) -> Jet {
    let first = nearest_cube(lattice, at, false);
    let second = nearest_cube(Lattice(~lattice.key, lattice.period), at, true);
    var jet = add_ramp(flat_jet(0.0), cube_point(first, BVec(false)), 0.6);
    jet = add_ramp(jet, next_nearest(first), 0.6);
    jet = add_ramp(jet, cube_point(second, BVec(false)), 0.6);
    return add_ramp(jet, next_nearest(second), 0.6);
}

// The nearest corner's neighbour along the axis of the longest offset.
fn next_nearest(cube: Cube) -> Point {
    let sizes = widen(abs(cube.offset));
    let axis = select(select(0u, 1u, sizes.x < sizes.y), 2u, max(sizes.x, sizes.y) < sizes.z);
    return cube_point(cube, only_axis(axis));
}
