// Value and Perlin noise for a block.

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
    let far = fade_CURVE(select(t, t - 1.0, beyond))[0];
    let w0 = select(1.0 - far, vec4(0.0), beyond);
    let w1 = select(far, 1.0 - far, beyond);
    let w2 = select(vec4(0.0), far, beyond);
    return Line(i32(first), mat3x4(w0, w1, w2), mat3x4(w0 * t, w1 * (t - 1.0), w2 * (t - 2.0)));
}

// A lattice point as the block's plane sees it: its slope in x and y, and its height there.
fn planar_2(lattice: Lattice, at: Position, t: vec4<f32>, corner: UVec) -> vec3<f32> {
    let bits = cell_bits(lattice, at.cell + corner);
    let gradient = widen_D(POINT_gradient(bits));
    let depth = widen_D(at.inside - Vec(corner)).zw;
    return vec3(gradient.xy, POINT_height(bits) + dot(gradient.zw, depth));
}

// The same, blended along z.
fn planar_3(lattice: Lattice, at: Position, t: vec4<f32>, corner: UVec) -> vec3<f32> {
    let beyond = corner + UVec(only_axis(2u));
    return mix(planar_2(lattice, at, t, corner), planar_2(lattice, at, t, beyond), t.z);
}

// The same, blended along z and w.
fn planar_4(lattice: Lattice, at: Position, t: vec4<f32>, corner: UVec) -> vec3<f32> {
    let beyond = corner + UVec(only_axis(3u));
    return mix(planar_3(lattice, at, t, corner), planar_3(lattice, at, t, beyond), t.w);
}

// The height along one lattice row under four columns, and its slope in y there.
fn lattice_row(lattice: Lattice, at: Position, t: vec4<f32>, x: Line, row: u32) -> mat2x4<f32> {
    let points = transpose(mat3x3(
        planar_D(lattice, at, t, vec4(0u, row, 0u, 0u).AXES),
        planar_D(lattice, at, t, vec4(1u, row, 0u, 0u).AXES),
        planar_D(lattice, at, t, vec4(2u, row, 0u, 0u).AXES),
    ));
    return POINT_row(x, points);
}

// Level points have only heights.
fn value_row(x: Line, points: mat3x3<f32>) -> mat2x4<f32> {
    return mat2x4(x.weights * points[2], vec4(0.0));
}

fn perlin_row(x: Line, points: mat3x3<f32>) -> mat2x4<f32> {
    var height = x.ramps * points[0];
    if D > 2 {
        height += x.weights * points[2];
    }
    return mat2x4(height, x.weights * points[1]);
}

fn improved_row(x: Line, points: mat3x3<f32>) -> mat2x4<f32> {
    return perlin_row(x, points);
}

// Value or Perlin noise is separable: 9 lattice points, blended along x and then along y.
fn blended_block(lattice: Lattice, walk: Walk) -> Block {
    let at = position_of(walk.start);
    let x = line_of(at.inside.x, cells_in(walk.across).x);
    let y = line_of(at.inside.y, cells_in(walk.down).y);
    let t = fade_CURVE(widen_D(at.inside))[0];
    let first = Position(at.cell + UVec(vec4(x.first, y.first, 0, 0).AXES), at.inside);
    let row0 = lattice_row(lattice, first, t, x, 0u);
    let row1 = lattice_row(lattice, first, t, x, 1u);
    let row2 = lattice_row(lattice, first, t, x, 2u);
    return mat3x4(row0[0], row1[0], row2[0]) * transpose(y.weights)
        + mat3x4(row0[1], row1[1], row2[1]) * transpose(y.ramps);
}
