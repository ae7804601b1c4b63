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

// Simplex noise, with derivatives in true distances.
fn simplex_jet(lattice: Lattice, at: Position) -> Jet {
    // The corners lie along a path that takes the axes from the largest part down. An axis's
    // rank is how many come before it; of two equal parts, the lower axis is first.
    let f = select(vec4(-1.0), widen_D(at.inside), vec4(0, 1, 2, 3) < vec4(D));
    let from_x = vec3<u32>(f.xxx < f.yzw);
    let from_y = vec2<u32>(f.yy < f.zw);
    let from_z = u32(f.z < f.w);
    let rank = vec4(
        from_x.x + from_x.y + from_x.z,
        1u - from_x.x + from_y.x + from_y.y,
        2u - from_x.y - from_y.x + from_z,
        3u - from_x.z - from_y.y - from_z,
    ).AXES;

    var jet = flat_jet(0.0);
    for (var steps = 0u; steps <= D; steps++) {
        let corner = UVec(rank < UVec(steps));
        let offset = widen_D(unskew(at.inside - Vec(corner)));
        let gradient = widen_D(simplex_gradient(lattice, at.cell + corner));

        // A squared radius of 0.5 just reaches the opposite face. More would leave jumps.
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
