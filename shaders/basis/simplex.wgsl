// Simplex noise: a ramp through each point of a lattice of triangles, which fades with distance.
//
// Domain: 2D to 4D, and to 3D when tiled. Positions arrive in lattice coordinates, as the host
// folds the skew into their map. Range: -1 to 1, once the host has divided by its peak.
// Period: the lattice's. Cost: D + 1 hashes.

// Lattice coordinates less this much of their sum are true distances.
const SHEAR = (1.0 - inverseSqrt(D + 1.0)) / D;

// The sum of the bumps around the corners of the simplex that holds the position. Those lie along
// a path from the cell's first corner to its last, which takes one more axis at each step.
fn simplex_noise(lattice: Lattice, at: Position) -> f32 {
    let rank = axis_ranks(at.inside);
    var sum = bump(lattice, at, BVec(false), 0.0) + bump(lattice, at, BVec(true), D);
    sum += bump(lattice, at, rank < UVec(1u), 1.0);
    if D > 2 {
        sum += bump(lattice, at, rank < UVec(2u), 2.0);
    }
    if D > 3 {
        sum += bump(lattice, at, rank < UVec(3u), 3.0);
    }
    return sum;
}

// The path takes the axes from the largest part down. An axis's rank is how many come before it;
// of two equal parts, the lower axis is first.
fn axis_ranks(inside: Vec) -> UVec {
    let f = select(vec4(-1.0), widen(inside), vec4(0, 1, 2, 3) < vec4(D));
    let from_x = vec3<u32>(f.xxx < f.yzw);
    let from_y = vec2<u32>(f.yy < f.zw);
    let from_z = u32(f.z < f.w);
    return narrow_words(vec4(
        from_x.x + from_x.y + from_x.z,
        1u - from_x.x + from_y.x + from_y.y,
        2u - from_x.y - from_y.x + from_z,
        3u - from_x.z - from_y.y - from_z,
    ));
}

// The bump around the corner so many steps along the path, which is `far` on that many axes. A
// squared radius of 0.5 just reaches the opposite face. More would leave jumps.
fn bump(lattice: Lattice, at: Position, far: BVec, steps: f32) -> f32 {
    let offset = unskew(at.inside) - Vec(far) + steps * SHEAR;
    let falloff = max(0.5 - dot(offset, offset), 0.0);
    let squared = falloff * falloff;
    return squared * squared * dot(perlin_gradient(corner_bits(lattice, at.cell, far)), offset);
}

// A vector in lattice coordinates, in true distances.
fn unskew(v: Vec) -> Vec {
    return v - dot(v, Vec(SHEAR));
}

// The bits of the corner of a cell that is `far` on some axes.
fn corner_bits(lattice: Lattice, cell: UVec, far: BVec) -> u32 {
    if TILED {
        return cell_bits(lattice, halves(cell + UVec(far)));
    } else {
        // All the corners choose from the same two terms an axis.
        return join(lattice, select_words(term(lattice, cell), term(lattice, cell + 1u), far));
    }
}

// A tiled lattice wraps along the world's axes, on which its points lie half a repeat apart.
fn halves(point: UVec) -> UVec {
    if D == 2 {
        return narrow_words(vec4(2u * point.x - point.y, point.y, 0u, 0u));
    } else {
        return dot(point, UVec(1u)) - 2u * point;
    }
}

// The corner so many steps along the path.
fn simplex_point(lattice: Lattice, at: Position, steps: u32) -> Point {
    let far = axis_ranks(at.inside) < UVec(steps);
    return Point(corner_bits(lattice, at.cell, far), unskew(at.inside - Vec(far)));
}

// The noise with its derivatives, in true distances.
fn simplex_jet(lattice: Lattice, at: Position) -> Jet {
    var jet = flat_jet(0.0);
    for (var steps = 0u; steps <= D; steps++) {
        jet = add_ramp(jet, simplex_point(lattice, at, steps), 0.5);
    }
    return jet;
}
