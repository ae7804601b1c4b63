// Value and Perlin noise for a block along the lattice's axes. Their files here define `seen_from`.
//
// A lattice point's weight is a product of one factor for each axis. So a row of the lattice is
// blended along z, w and x once, and serves every row of samples beside it. That only reorders a sum.

// Whether the host has found that a block spans at most one cell along each axis of the lattice.
override COARSE: bool;
// Whether the kernel has no registers to spare. The rows' weights are then found again after each lattice
// row, and not kept through it.
override CROWDED: bool;

// Up to four samples along one axis: their cells, and where in them they lie. If the cells are near
// one another, `lowest` is the lowest modulo 2^32, and `beyond` says which samples are not in it.
struct Line {
    cells: vec4<u32>,
    inside: vec4<f32>,
    lowest: u32,
    beyond: vec4<bool>,
}

fn line_of(start: Position, by: Move, axis: u32, last: u32) -> Line {
    let places = start.inside[axis] + COUNTING * by.rest[axis];
    let passed = floor(places);
    let whole = select(by.whole[axis], 0u, COARSE);
    let cells = start.cell[axis] + vec4(0u, 1u, 2u, 3u) * whole + vec4<u32>(vec4<i32>(passed));
    let lowest = cells.x + u32(min(i32(cells[last] - cells.x), 0));
    return Line(cells, places - passed, lowest, cells != vec4(lowest));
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

// The same at a column and row of the lattice, blended along every axis that leaves the plane.
fn projected(lattice: Lattice, start: Position, t: vec4<f32>, column: u32, row: u32) -> vec3<f32> {
    let cell = select(start.cell, narrow_words(vec4(column, row, 0u, 0u)), AXES < UVec(2u));
    let at = Position(cell, start.inside);
    if D == 2 {
        return projected_point(lattice, at, UVec(0u));
    } else if D == 3 {
        return projected_edge(lattice, at, t, UVec(0u));
    } else {
        let far = UVec(only_axis(3u));
        return mix(projected_edge(lattice, at, t, UVec(0u)), projected_edge(lattice, at, t, far), t.w);
    }
}

// The height along one lattice row under four samples, and its slope in y there. On a coarse grid
// they lie between three points, and otherwise each has its own two.
fn lattice_row(lattice: Lattice, start: Position, t: vec4<f32>, x: Line, far: vec4<f32>, row: u32) -> mat2x4<f32> {
    if COARSE {
        let a = projected(lattice, start, t, x.lowest, row);
        let b = projected(lattice, start, t, x.lowest + 1u, row);
        let c = projected(lattice, start, t, x.lowest + 2u, row);
        return transpose(mat4x2(
            blend_pair(select(a, b, x.beyond.x), select(b, c, x.beyond.x), x.inside.x, far.x),
            blend_pair(select(a, b, x.beyond.y), select(b, c, x.beyond.y), x.inside.y, far.y),
            blend_pair(select(a, b, x.beyond.z), select(b, c, x.beyond.z), x.inside.z, far.z),
            blend_pair(select(a, b, x.beyond.w), select(b, c, x.beyond.w), x.inside.w, far.w),
        ));
    } else {
        return transpose(mat4x2(
            blend_cell(lattice, start, t, vec2(x.cells.x, row), x.inside.x, far.x),
            blend_cell(lattice, start, t, vec2(x.cells.y, row), x.inside.y, far.y),
            blend_cell(lattice, start, t, vec2(x.cells.z, row), x.inside.z, far.z),
            blend_cell(lattice, start, t, vec2(x.cells.w, row), x.inside.w, far.w),
        ));
    }
}

// The same under one sample, between two points.
fn blend_pair(left: vec3<f32>, right: vec3<f32>, inside: f32, far: f32) -> vec2<f32> {
    return mix(seen_from(left, inside), seen_from(right, inside - 1.0), far);
}

// The same in a cell. The left point is done with before the right is found, which saves registers.
fn blend_cell(lattice: Lattice, start: Position, t: vec4<f32>, cell: vec2<u32>, inside: f32, far: f32) -> vec2<f32> {
    let left = seen_from(projected(lattice, start, t, cell.x, cell.y), inside);
    return mix(left, seen_from(projected(lattice, start, t, cell.x + 1u, cell.y), inside - 1.0), far);
}

// For each row of samples, the weight of the lattice row beyond it.
fn row_weights(places: vec4<f32>, weight: f32) -> vec4<f32> {
    return fade(fract(places))[0] * weight;
}

// Adds the lattice's rows in turn. Where the samples' rows are far apart it takes only the two
// beside each, as if the others were not there.
fn blended_block(lattice: Lattice, walk: Walk, sum: Block, weight: f32) -> Block {
    let t = fade(widen(walk.start.inside))[0];
    let x = line_of(walk.start, walk.across, 0u, 3u);
    let x_far = fade(x.inside)[0];
    let y = line_of(walk.start, walk.down, 1u, ROWS - 1);
    let is_close = COARSE || walk.down.whole.y + 1u < 3u;
    // Where each row of samples lies among the rows that are taken.
    let places = y.inside + select(2.0 * COUNTING, vec4<f32>(vec4<i32>(y.cells - y.lowest)), is_close);
    // Those come in pairs, which start at these rows of the lattice.
    let pairs = select(y.cells, y.lowest + vec4(0u, 2u, 4u, 6u), is_close);
    var y_far = row_weights(places, weight);

    var block = sum;
    var taken = 0u;
    loop {
        let two_pairs = select(pairs.xy, pairs.zw, ROWS > 2 && taken >= 4u);
        let pair = select(two_pairs.x, two_pairs.y, (taken & 2u) != 0u);
        let row = select(pair + taken % 2u, y.lowest + taken, COARSE);
        let blended = lattice_row(lattice, walk.start, t, x, x_far, row);
        if CROWDED {
            y_far = row_weights(places, weight);
        }
        // The places themselves are compared, as a difference from one may round to a whole number.
        let here = f32(i32(taken));
        let is_beside = (places >= vec4(here - 1.0)) & (places < vec4(here + 1.0));
        let weights = select(vec4(0.0), select(y_far, weight - y_far, places >= vec4(here)), is_beside);
        block = block + spread(blended[0], weights) + spread(blended[1], weights * (places - here));
        taken++;
        // Not `here`, which naga would compute again from the new `taken`, except for Vulkan.
        continuing { break if max(places.x, places[ROWS - 1]) < f32(i32(taken) - 1); }
    }
    return block;
}
