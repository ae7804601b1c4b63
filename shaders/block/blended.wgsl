// What value and Perlin noise share for a block. Their files here define `blend_row`.

// How four samples in a line relate to the three lattice points that they can touch, from
// `first`: each point's weights, and those times the offsets from it.
struct Line {
    first: i32,
    weights: mat3x4<f32>,
    ramps: mat3x4<f32>,
}

fn line_of(inside: f32, stride: f32) -> Line {
    let first = floor(inside + min(3.0 * stride, 0.0));
    let t = inside - first + COUNTING * stride;
    let beyond = t >= vec4(1.0);
    let far = fade(select(t, t - 1.0, beyond))[0];
    let w0 = select(1.0 - far, vec4(0.0), beyond);
    let w1 = select(far, 1.0 - far, beyond);
    let w2 = select(vec4(0.0), far, beyond);
    return Line(i32(first), mat3x4(w0, w1, w2), mat3x4(w0 * t, w1 * (t - 1.0), w2 * (t - 2.0)));
}

// A lattice point as the block's plane sees it: its slope in x and y, and its height there.
fn projected_point(lattice: Lattice, at: Position, corner: UVec) -> vec3<f32> {
    let plane = tangent_plane(cell_bits(lattice, at.cell + corner));
    let gradient = widen(plane.gradient);
    let depth = widen(at.inside - Vec(corner)).zw;
    return vec3(gradient.xy, plane.height + dot(gradient.zw, depth));
}

// The same, blended along z.
fn projected_edge(lattice: Lattice, at: Position, t: vec4<f32>, near: UVec) -> vec3<f32> {
    let far = near + UVec(only_axis(2u));
    return mix(projected_point(lattice, at, near), projected_point(lattice, at, far), t.z);
}

// The same, blended along every axis that leaves the plane.
fn projected(lattice: Lattice, at: Position, t: vec4<f32>, column: u32, row: u32) -> vec3<f32> {
    let near = narrow_words(vec4(column, row, 0u, 0u));
    if D == 2 {
        return projected_point(lattice, at, near);
    } else if D == 3 {
        return projected_edge(lattice, at, t, near);
    } else {
        let far = near + UVec(only_axis(3u));
        return mix(projected_edge(lattice, at, t, near), projected_edge(lattice, at, t, far), t.w);
    }
}

// The height along one lattice row under four columns, and its slope in y there.
fn lattice_row(lattice: Lattice, at: Position, t: vec4<f32>, x: Line, row: u32) -> mat2x4<f32> {
    let points = transpose(mat3x3(
        projected(lattice, at, t, 0u, row),
        projected(lattice, at, t, 1u, row),
        projected(lattice, at, t, 2u, row),
    ));
    return blend_row(x, points);
}

// Value or Perlin noise is separable: 9 lattice points, blended along x and then along y.
fn blended_block(lattice: Lattice, walk: Walk) -> Block {
    let at = position_of(walk.start);
    let x = line_of(at.inside.x, cells_in(walk.across).x);
    let y = line_of(at.inside.y, cells_in(walk.down).y);
    let t = fade(widen(at.inside))[0];
    let first = Position(at.cell + narrow_words(vec4(u32(x.first), u32(y.first), 0u, 0u)), at.inside);
    let row0 = lattice_row(lattice, first, t, x, 0u);
    let row1 = lattice_row(lattice, first, t, x, 1u);
    let row2 = lattice_row(lattice, first, t, x, 2u);
    return mat3x4(row0[0], row1[0], row2[0]) * transpose(y.weights)
        + mat3x4(row0[1], row1[1], row2[1]) * transpose(y.ramps);
}
