// Worley's F1 for a block, in the Euclidean metric or its square.

// Each sample's squared distance to its nearest point. `limit` is the largest of them.
struct Found_block {
    limit: f32,
    xs: vec4<f32>,
    ys: vec4<f32>,
    nearest: Block,
}

// Shows a point to every sample, and leaves the limit as it was.
fn visit_samples(query: Query, point: Vec, found: ptr<function, Found_block>) {
    let depth = widen_D(point - query.at.inside).zw;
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

fn visit_block(query: Query, point: Vec, bits: u32, found: ptr<function, Found_block>) {
    visit_samples(query, point, found);
    (*found).limit = largest((*found).nearest);
}

fn visit_cell(query: Query, corner: Vec, by: IVec, found: ptr<function, Found_block>) {
    let cell = cell_bits(query.lattice, query.at.cell + UVec(IVec(corner)) + UVec(by));
    let point = corner + Vec(by) + feature_point(draw(cell, 0u), query.scatter.jitter);
    visit_samples(query, point, found);
}

fn visit_row(query: Query, corner: Vec, y: i32, found: ptr<function, Found_block>) {
    visit_cell(query, corner, vec4(-1, y, 0, 0).AXES, found);
    visit_cell(query, corner, vec4(0, y, 0, 0).AXES, found);
    visit_cell(query, corner, vec4(1, y, 0, 0).AXES, found);
}

// Searches a plane: its nine middle cells with no branch, and the rest only if they could matter.
fn planes_2(query: Query, corner: Vec, gap: f32, found: ptr<function, Found_block>) {
    let plane = vec4(0.0, 0.0, widen_D(corner).zw).AXES;
    visit_row(query, plane, -1, found);
    visit_row(query, plane, 0, found);
    visit_row(query, plane, 1, found);
    (*found).limit = largest((*found).nearest);
    let used = abs(query.at.inside.xy - 0.5) + query.extent.xy;
    let clear = max(2.0 - 0.5 * query.scatter.jitter - max(used.x, used.y), 0.0);
    if gap + clear * clear < (*found).limit {
        search_2(query, corner, gap, found);
    }
}

// Searches a volume, a plane at a time.
fn planes_3(query: Query, corner: Vec, gap: f32, found: ptr<function, Found_block>) {
    sweep_with_AXIS_2_INNER_planes(query, corner, gap, found);
}

// Searches four dimensions, a plane at a time.
fn planes_4(query: Query, corner: Vec, gap: f32, found: ptr<function, Found_block>) {
    sweep_with_AXIS_3_INNER_planes(query, corner, gap, found);
}

// One search around a whole block, whose samples are `spacing` apart.
fn search_block(lattice: Lattice, first: Position, spacing: Vec, scatter: Scatter) -> Block {
    let center = displace(first, 1.5 * spacing);
    let xs = center.inside.x + (COUNTING - 1.5) * spacing.x;
    let ys = center.inside.y + (COUNTING - 1.5) * spacing.y;
    var found = Found_block(1e9, xs, ys, real_block(1e9));
    planes_D_with_GOAL_block(Query(lattice, center, abs(1.5 * spacing), scatter), Vec(0.0), 0.0, &found);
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
    return Block(METRIC_finish(block[0]), METRIC_finish(block[1]), METRIC_finish(block[2]), METRIC_finish(block[3]));
}
