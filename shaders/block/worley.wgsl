// Worley's F1 for a block, in the Euclidean metric or its square.
//
// One search serves the whole block: each point is hashed once and shown to every sample. It ends
// only when no cell that is left could hold a nearer point for any of them, so it is exact.

// The cells between samples, and each one's squared distance to its nearest point. `limit` is the
// largest of those.
struct Nearby {
    limit: f32,
    spacing: vec2<f32>,
    nearest: Block,
}

// The point of a cell, from the middle of the block: its x, its y and its squared depth. `corner` is
// counted from the middle's cell.
fn point_beside(query: Query, corner: Vec, along: i32) -> vec3<f32> {
    let by = IVec(only_axis(0u)) * along;
    let cell = cell_bits(query.lattice, query.at.cell + UVec(IVec(corner)) + UVec(by));
    let point = corner - query.at.inside + Vec(by) + feature_point(draw(cell, 0u), query.scatter.jitter);
    let depth = widen(point).zw;
    return vec3(point.xy, dot(depth, depth));
}

// Shows two points to the first row of samples, and makes that row the last. `ys` are the points'
// offsets from the row, and `by_x` is what the other axes add to each squared distance.
fn visit_row(nearest: Block, by_x: mat2x4<f32>, ys: vec2<f32>) -> Block {
    return roll(nearest, min(nearest[0], min(by_x[0] + ys.x * ys.x, by_x[1] + ys.y * ys.y)));
}

// Shows two points to every sample. A GPU takes the least of three numbers in one step, and would
// otherwise pair the points itself, at the cost of a block of registers.
fn visit_pair(nearest: Block, a: vec3<f32>, b: vec3<f32>, spacing: vec2<f32>) -> Block {
    let xs = (COUNTING - 1.5) * spacing.x;
    let by_x = mat2x4((xs - a.x) * (xs - a.x) + a.z, (xs - b.x) * (xs - b.x) + b.z);
    let ys = vec2(a.y, b.y) + MIDDLE_ROW * spacing.y;
    var block = visit_row(visit_row(nearest, by_x, ys), by_x, ys - spacing.y);
    if ROWS > 2 {
        block = visit_row(visit_row(block, by_x, ys - 2.0 * spacing.y), by_x, ys - 3.0 * spacing.y);
    }
    return block;
}

// Shows every sample the points of three cells in a row.
fn cover_row(query: Query, middle: Vec, found: ptr<function, Nearby>) {
    let spacing = (*found).spacing;
    let left = point_beside(query, middle, -1);
    let right = point_beside(query, middle, 1);
    let own = point_beside(query, middle, 0);
    (*found).nearest = visit_pair(visit_pair((*found).nearest, left, right, spacing), own, own, spacing);
    let highest = highest_row((*found).nearest);
    (*found).limit = max(max(highest.x, highest.y), max(highest.z, highest.w));
}

// Sweeps rows of three cells along y.
fn cover_plane(query: Query, corner: Vec, gap: f32, found: ptr<function, Nearby>) {
    var sweep = start_sweep(query, 1u, gap);
    loop {
        cover_row(query, select(corner, Vec(sweep.offset), only_axis(1u)), found);
        sweep = step_outwards(query, sweep, gap);
        continuing { break if is_done(sweep, (*found).limit); }
    }
}

// Sweeps planes along z.
fn cover_volume(query: Query, corner: Vec, gap: f32, found: ptr<function, Nearby>) {
    var sweep = start_sweep(query, 2u, gap);
    loop {
        cover_plane(query, select(corner, Vec(sweep.offset), only_axis(2u)), sweep.gap, found);
        sweep = step_outwards(query, sweep, gap);
        continuing { break if is_done(sweep, (*found).limit); }
    }
}

// Sweeps volumes along w.
fn cover_hypervolume(query: Query, corner: Vec, gap: f32, found: ptr<function, Nearby>) {
    var sweep = start_sweep(query, 3u, gap);
    loop {
        cover_volume(query, select(corner, Vec(sweep.offset), only_axis(3u)), sweep.gap, found);
        sweep = step_outwards(query, sweep, gap);
        continuing { break if is_done(sweep, (*found).limit); }
    }
}

// Sweeps slabs three cells wide along x, counting in their width. The first is nearly always enough.
fn cover(query: Query, found: ptr<function, Nearby>) {
    let cells = start_sweep(query, 0u, 0.0);
    var sweep = Sweep((cells.inside + 1.0) / 3.0, (cells.slack + 1.0) / 3.0, 0.0, 0.0);
    loop {
        let corner = select(Vec(0.0), Vec(3.0 * sweep.offset), only_axis(0u));
        if D == 2 {
            cover_plane(query, corner, 9.0 * sweep.gap, found);
        } else if D == 3 {
            cover_volume(query, corner, 9.0 * sweep.gap, found);
        } else {
            cover_hypervolume(query, corner, 9.0 * sweep.gap, found);
        }
        sweep = step_outwards(query, sweep, 0.0);
        continuing { break if is_done(sweep, (*found).limit / 9.0); }
    }
}

// For samples that are at most a cell apart.
fn worley_block(lattice: Lattice, walk: Walk, scatter: Scatter, sum: Block, weight: f32) -> Block {
    let spacing = Vec(IVec(walk.across.whole + walk.down.whole)) + walk.across.rest + walk.down.rest;
    let extent = spacing * narrow(vec4(1.5, MIDDLE_ROW, 0.0, 0.0));
    var found = Nearby(1e9, spacing.xy, spread(vec4(1e9), vec4(1.0)));
    cover(Query(lattice, displace(walk.start, extent), abs(extent), scatter), &found);
    let nearest = found.nearest;
    var block = add_row(add_row(sum, weight * finish(nearest[0])), weight * finish(nearest[1]));
    if ROWS > 2 {
        block = add_row(block, weight * finish(nearest[ROWS - 2]));
        block = add_row(block, weight * finish(nearest[ROWS - 1]));
    }
    return block;
}

// Samples further apart share few points, so each has a search of its own.
fn worley_singly(lattice: Lattice, walk: Walk, scatter: Scatter, sum: Block, weight: f32) -> Block {
    var block = sum;
    var done = 0u;
    loop {
        block = add_sample(block, weight * worley_f1(lattice, sample_of(walk, done, Vec(0.0)), scatter));
        done++;
        continuing { break if done == 4 * ROWS; }
    }
    return block;
}
