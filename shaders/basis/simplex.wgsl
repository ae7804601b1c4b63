// Simplex noise. Range: -1 to 1 once scaled. Period: the lattice's. Cost: D + 1 hashes.
// Positions arrive in lattice coordinates: the host folds the skew into their map.

// A vector in lattice coordinates, in true distances.
fn unskew(v: Vec) -> Vec {
    return v - dot(v, Vec((1.0 - inverseSqrt(D + 1.0)) / D));
}

// A lattice that does not wrap is hashed by its own coordinates.
fn simplex_free_cell(point: UVec) -> UVec {
    return point;
}

// A tiled lattice wraps along the world's axes, on which its points lie half a repeat apart.
fn simplex_tiled_cell(point: UVec) -> UVec {
    return simplex_halves_D(point);
}

fn simplex_halves_2(point: vec2<u32>) -> vec2<u32> {
    return vec2(2u * point.x - point.y, point.y);
}

fn simplex_halves_3(point: vec3<u32>) -> vec3<u32> {
    return point.yxx + point.zzy - point;
}

fn simplex_gradient(lattice: Lattice, point: UVec) -> Vec {
    return perlin_gradient(cell_bits(lattice, simplex_WRAP_cell(point)));
}

// The bits of the corner of a cell that is `far` on some axes.
fn simplex_free_corner(lattice: Lattice, cell: UVec, far: VECTOR<bool>) -> u32 {
    return BITS_corner(lattice.key, cell, far);
}

// The same on a tiled lattice.
fn simplex_tiled_corner(lattice: Lattice, cell: UVec, far: VECTOR<bool>) -> u32 {
    return cell_bits(lattice, simplex_tiled_cell(cell + UVec(far)));
}

// The corners lie along a path that takes the axes from the largest part down. An axis's rank is
// how many come before it; of two equal parts, the lower axis is first.
fn simplex_ranks(at: Position) -> UVec {
    let f = select(vec4(-1.0), widen_D(at.inside), vec4(0, 1, 2, 3) < vec4(D));
    let from_x = vec3<u32>(f.xxx < f.yzw);
    let from_y = vec2<u32>(f.yy < f.zw);
    let from_z = u32(f.z < f.w);
    return vec4(
        from_x.x + from_x.y + from_x.z,
        1u - from_x.x + from_y.x + from_y.y,
        2u - from_x.y - from_y.x + from_z,
        3u - from_x.z - from_y.y - from_z,
    ).AXES;
}

// The bump around the corner so many steps along that path. A squared radius of 0.5 just reaches
// the opposite face. More would leave jumps.
fn simplex_bump(lattice: Lattice, at: Position, far: VECTOR<bool>, steps: f32) -> f32 {
    let offset = unskew(at.inside) - Vec(far) + steps * ((1.0 - inverseSqrt(D + 1.0)) / D);
    let falloff = max(0.5 - dot(offset, offset), 0.0);
    let squared = falloff * falloff;
    return squared * squared * dot(perlin_gradient(simplex_WRAP_corner(lattice, at.cell, far)), offset);
}

// Simplex noise: the sum of the corners' bumps.
fn simplex_noise(lattice: Lattice, at: Position) -> f32 {
    let rank = simplex_ranks(at);
    var sum = simplex_bump(lattice, at, VECTOR(false), 0.0) + simplex_bump(lattice, at, VECTOR(true), D);
    sum += simplex_bump(lattice, at, rank < UVec(1u), 1.0);
    if D > 2 {
        sum += simplex_bump(lattice, at, rank < UVec(2u), 2.0);
    }
    if D > 3 {
        sum += simplex_bump(lattice, at, rank < UVec(3u), 3.0);
    }
    return sum;
}

// The same, with derivatives in true distances.
fn simplex_jet(lattice: Lattice, at: Position) -> Jet {
    let rank = simplex_ranks(at);
    var jet = flat_jet(0.0);
    for (var steps = 0u; steps <= D; steps++) {
        let corner = UVec(rank < UVec(steps));
        let offset = widen_D(unskew(at.inside - Vec(corner)));
        let gradient = widen_D(simplex_gradient(lattice, at.cell + corner));

        let falloff = max(0.5 - dot(offset, offset), 0.0);
        let squared = falloff * falloff;
        let ramp = dot(gradient, offset);
        jet.value += squared * squared * ramp;

        let pull = -8.0 * squared * falloff;
        let ramps = mat4x4(ramp, 0, 0, 0, 0, ramp, 0, 0, 0, 0, ramp, 0, 0, 0, 0, ramp);
        jet.slope += squared * squared * gradient + pull * ramp * offset;
        jet.curvature += (outer(gradient, offset) + outer(offset, gradient) + ramps) * pull
            + outer(offset, offset) * (48.0 * squared * ramp);
    }
    return jet;
}
