// The lattice of 3D simplex noise, seen as the corners of cubes and their centres. The centres are
// the corners of a second set of cubes.

// The cube of one set around a sample: its nearest corner, and the sample's offset from that.
struct Cube {
    lattice: Lattice,
    // What each axis contributes to the bits of the nearest corner, and of the next.
    near_terms: UVec,
    far_terms: UVec,
    offset: Vec,
    // The step to the next corner along each axis: 1 or -1.
    side: Vec,
}

// The cube of the first set, or of the second. The second's corner n lies at n - 1/2.
fn nearest_cube(lattice: Lattice, at: Position, is_second: bool) -> Cube {
    let step = select(Vec(at.inside >= Vec(0.5)), Vec(1.0), is_second);
    let offset = at.inside - select(step, Vec(0.5), is_second);
    let side = select(Vec(1.0), Vec(-1.0), offset < Vec(0.0));
    let near = at.cell + UVec(step);
    let near_terms = cube_terms(lattice, near, is_second);
    return Cube(lattice, near_terms, cube_terms(lattice, near + UVec(IVec(side)), is_second), offset, side);
}

// The lattice of the second set, for all but FastNoiseLite's OpenSimplex2 noise.
fn second_lattice(lattice: Lattice) -> Lattice {
    if LITE {
        return Lattice(lattice.key + SECOND_SEED, lattice.period);
    } else {
        return lattice;
    }
}

// The two sets share one hash, as their corners are numbered in halves of a cube. FastNoiseLite gives
// each a seed of its own instead.
fn cube_terms(lattice: Lattice, corner: UVec, is_second: bool) -> UVec {
    if LITE {
        return term(lattice, corner);
    } else {
        return term(lattice, 2u * corner - u32(is_second));
    }
}

// The corner that is `far` on some axes.
fn cube_point(cube: Cube, far: BVec) -> Point {
    let bits = join(cube.lattice, select_words(cube.near_terms, cube.far_terms, far));
    return Point(bits, cube.offset - select(Vec(0.0), cube.side, far));
}
