// Kernels for a block of 4 x 4 samples on a regular grid, which share their lattice points.
// A column of the result is a row of samples. `at` is the first sample. The host calls them only
// where a block spans at most one cell's width along every axis of the lattice.

alias Block = mat4x4<f32>;

const COUNTING = vec4(0.0, 1.0, 2.0, 3.0);

// Drops a block's first sample and appends one, which fills it in row order.
fn shift_in(block: Block, value: f32) -> Block {
    return Block(
        vec4(block[0].yzw, block[1].x),
        vec4(block[1].yzw, block[2].x),
        vec4(block[2].yzw, block[3].x),
        vec4(block[3].yzw, value),
    );
}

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
fn blended_block(lattice: Lattice, at: Position, across: Vec, down: Vec) -> Block {
    let x = line_of(at.inside.x, across.x);
    let y = line_of(at.inside.y, down.y);
    let t = fade_CURVE(widen_D(at.inside))[0];
    let first = Position(at.cell + UVec(vec4(x.first, y.first, 0, 0).AXES), at.inside);
    let row0 = lattice_row(lattice, first, t, x, 0u);
    let row1 = lattice_row(lattice, first, t, x, 1u);
    let row2 = lattice_row(lattice, first, t, x, 2u);
    return mat3x4(row0[0], row1[0], row2[0]) * transpose(y.weights)
        + mat3x4(row0[1], row1[1], row2[1]) * transpose(y.ramps);
}

// One row of one simplex point's bump.
fn bump_row(falloff: vec4<f32>, ramp: vec4<f32>) -> vec4<f32> {
    let kept = max(falloff, vec4(0.0));
    let squared = kept * kept;
    return squared * squared * ramp;
}

// One bit for each of three points in a row of the simplex lattice that is within `reach`.
fn reached_row(middle: Vec, y: f32, z: f32, reach: f32) -> u32 {
    let offset = unskew(middle - vec3(0.0, y, z).AXES);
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

// Simplex noise in 2D or 3D. A bump is zero outside the simplices around its point, so no sample
// needs to know its simplex: each point that reaches the block adds its bump to all of it.
fn simplex_block(lattice: Lattice, at: Position, across: Vec, down: Vec) -> Block {
    let right = unskew(across);
    let below = unskew(down);
    let center = at.inside + 1.5 * (across + down);
    let home = round(center);
    let reach = sqrt(0.5) + 1.5 * max(length(right + below), length(right - below));
    var reached = reached_plane(center - home, 0.0, reach) << 9u;
    if D == 3 {
        reached |= reached_plane(center - home, -1.0, reach);
        reached |= reached_plane(center - home, 1.0, reach) << 18u;
    }

    let shear = 2.0 * dot(right, below) * COUNTING;
    var block = Block();
    while reached != 0u {
        let index = f32(firstTrailingBit(reached)) + 0.5;
        reached &= reached - 1u;
        let digits = floor(index * vec3(1.0, 1.0 / 3.0, 1.0 / 9.0));
        let corner = home + (digits - 3.0 * vec3(digits.yz, 0.0) - 1.0).AXES;
        let gradient = simplex_gradient(lattice, at.cell + UVec(IVec(corner)));
        let offset = unskew(at.inside - corner);

        let by_x = 0.5 - dot(offset, offset)
            - COUNTING * (COUNTING * dot(right, right) + 2.0 * dot(offset, right));
        let by_y = COUNTING * (COUNTING * dot(below, below) + 2.0 * dot(offset, below));
        let ramp = dot(gradient, offset) + COUNTING * dot(gradient, right);
        let rise = dot(gradient, below);
        block += Block(
            bump_row(by_x, ramp),
            bump_row(by_x - shear - by_y.y, ramp + rise),
            bump_row(by_x - 2.0 * shear - by_y.z, ramp + 2.0 * rise),
            bump_row(by_x - 3.0 * shear - by_y.w, ramp + 3.0 * rise),
        );
    }
    return block;
}

// Each sample's squared distance to its nearest point. `limit` is the largest of them.
struct Found_block {
    limit: f32,
    xs: vec4<f32>,
    ys: vec4<f32>,
    nearest: Block,
}

fn visit_block(query: Query, point: Vec, bits: u32, found: ptr<function, Found_block>) {
    let depth = widen_D(point - query.at.inside).zw;
    let across = (*found).xs - point.x;
    let down = (*found).ys - point.y;
    let by_x = across * across + dot(depth, depth);
    let by_y = down * down;
    let nearest = Block(
        min((*found).nearest[0], by_x + by_y.x),
        min((*found).nearest[1], by_x + by_y.y),
        min((*found).nearest[2], by_x + by_y.z),
        min((*found).nearest[3], by_x + by_y.w),
    );
    let most = max(max(nearest[0], nearest[1]), max(nearest[2], nearest[3]));
    (*found).nearest = nearest;
    (*found).limit = max(max(most.x, most.y), max(most.z, most.w));
}

// Worley's F1, Euclidean: one search around the whole block.
fn worley_block(lattice: Lattice, at: Position, across: Vec, down: Vec, scatter: Scatter) -> Block {
    let to_center = 1.5 * (across + down);
    let center = displace(at, to_center);
    let xs = center.inside.x + (COUNTING - 1.5) * across.x;
    let ys = center.inside.y + (COUNTING - 1.5) * down.y;
    var found = Found_block(1e9, xs, ys, real_block(1e9));
    search_D_with_GOAL_block(Query(lattice, center, abs(to_center), scatter), Vec(0.0), 0.0, &found);
    return Block(
        METRIC_finish(found.nearest[0]),
        METRIC_finish(found.nearest[1]),
        METRIC_finish(found.nearest[2]),
        METRIC_finish(found.nearest[3]),
    );
}
