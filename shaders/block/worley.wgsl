// Worley's F1 for a block, in the Euclidean metric or its square.

// Each sample's squared distance to its nearest point. `limit` is the largest of them.
struct Nearby {
    limit: f32,
    xs: vec4<f32>,
    ys: vec4<f32>,
    nearest: Block,
}

alias Found = Nearby;

// Shows a point to every sample, and leaves the limit as it was.
fn visit_samples(query: Query, point: Vec, found: ptr<function, Found>) {
    let depth = widen(point - query.at.inside).zw;
    let across = (*found).xs - point.x;
    let down = (*found).ys - point.y;
    let by_x = across * across + dot(depth, depth);
    let by_y = down * down;
    (*found).nearest = Block(
        min((*found).nearest[0], by_x + by_y.x),
        min((*found).nearest[1], by_x + by_y.y),
        min((*found).nearest[2], by_x + by_y.z),
        min((*found).nearest[3], by_x + by_y.w),
    );
}

fn largest(block: Block) -> f32 {
    let most = max(max(block[0], block[1]), max(block[2], block[3]));
    return max(max(most.x, most.y), max(most.z, most.w));
}

fn visit(query: Query, point: Vec, bits: u32, found: ptr<function, Found>) {
    visit_samples(query, point, found);
    (*found).limit = largest((*found).nearest);
}

fn cover_cell(query: Query, corner: Vec, x: i32, y: i32, found: ptr<function, Found>) {
    let by = IVec(narrow_words(vec4(u32(x), u32(y), 0u, 0u)));
    let cell = cell_bits(query.lattice, query.at.cell + UVec(IVec(corner)) + UVec(by));
    let point = corner + Vec(by) + feature_point(draw(cell, 0u), query.scatter.jitter);
    visit_samples(query, point, found);
}

fn cover_row(query: Query, corner: Vec, y: i32, found: ptr<function, Found>) {
    cover_cell(query, corner, -1, y, found);
    cover_cell(query, corner, 0, y, found);
    cover_cell(query, corner, 1, y, found);
}

// Searches a plane: its nine middle cells with no branch, and the rest only if they could matter.
fn cover_plane(query: Query, corner: Vec, gap: f32, found: ptr<function, Found>) {
    let plane = narrow(vec4(0.0, 0.0, widen(corner).zw));
    cover_row(query, plane, -1, found);
    cover_row(query, plane, 0, found);
    cover_row(query, plane, 1, found);
    (*found).limit = largest((*found).nearest);
    let used = abs(query.at.inside.xy - 0.5) + query.extent.xy;
    let clear = max(2.0 - 0.5 * query.scatter.jitter - max(used.x, used.y), 0.0);
    if gap + clear * clear < (*found).limit {
        search_plane(query, corner, gap, found);
    }
}

// Sweeps planes along z.
fn cover_volume(query: Query, corner: Vec, gap: f32, found: ptr<function, Found>) {
    var sweep = start_sweep(query, 2u, gap);
    loop {
        cover_plane(query, select(corner, Vec(sweep.offset), only_axis(2u)), sweep.gap, found);
        sweep = step_outwards(query, sweep, gap);
        continuing { break if is_done(sweep, (*found).limit); }
    }
}

// Sweeps volumes along w.
fn cover_hypervolume(query: Query, corner: Vec, gap: f32, found: ptr<function, Found>) {
    var sweep = start_sweep(query, 3u, gap);
    loop {
        cover_volume(query, select(corner, Vec(sweep.offset), only_axis(3u)), sweep.gap, found);
        sweep = step_outwards(query, sweep, gap);
        continuing { break if is_done(sweep, (*found).limit); }
    }
}

// One search around a whole block, whose samples are `spacing` apart.
fn search_block(lattice: Lattice, first: Position, spacing: Vec, scatter: Scatter) -> Block {
    let center = displace(first, 1.5 * spacing);
    let xs = center.inside.x + (COUNTING - 1.5) * spacing.x;
    let ys = center.inside.y + (COUNTING - 1.5) * spacing.y;
    var found = Nearby(1e9, xs, ys, filled_block(1e9));
    let query = Query(lattice, center, abs(1.5 * spacing), scatter);
    if D == 2 {
        cover_plane(query, Vec(0.0), 0.0, &found);
    } else if D == 3 {
        cover_volume(query, Vec(0.0), 0.0, &found);
    } else {
        cover_hypervolume(query, Vec(0.0), 0.0, &found);
    }
    return found.nearest;
}

// A block on any grid. Samples more than a cell apart share few points, so each is then searched
// for alone, as a block of no size.
fn worley_block(lattice: Lattice, walk: Walk, scatter: Scatter) -> Block {
    let spacing = cells_in(walk.across) + cells_in(walk.down);
    let together = all(abs(spacing) <= Vec(1.0));
    var block = Block();
    var row = walk.start;
    var at = row;
    var done = 0u;
    loop {
        let found = search_block(lattice, position_of(at), spacing * f32(together), scatter);
        if together {
            block = found;
            break;
        }
        block = shift_in(block, found[0].x);
        at = plus(at, walk.across);
        done++;
        if done % 4u == 0u {
            row = plus(row, walk.down);
            at = row;
        }
        continuing { break if done == 16u; }
    }
    return Block(finish(block[0]), finish(block[1]), finish(block[2]), finish(block[3]));
}
