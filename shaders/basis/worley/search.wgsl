// Finds the feature points that could matter to a sample. The file that starts a search says what
// it keeps: a struct `Found` with a `limit`, and a function `visit` that is shown each point.

// Whether a cell has a Poisson count of points, rather than one.
override POISSON: bool;

// How feature points are scattered and measured. With a Poisson count, a cell has one point and
// one more for each threshold that its bits exceed.
struct Scatter {
    jitter: f32,
    exponent: f32,
    low_thresholds: vec4<u32>,
    high_thresholds: vec4<u32>,
}

// A search around the box `at.inside` +- `extent`, which is a single spot unless samples share it.
struct Query {
    lattice: Lattice,
    at: Position,
    extent: Vec,
    scatter: Scatter,
}

// Visits every point whose unfinished distance could be under the limit, which `visit` lowers.
fn search(query: Query, found: ptr<function, Found>) {
    if D == 2 {
        search_plane(query, Vec(0.0), 0.0, found);
    } else if D == 3 {
        search_volume(query, Vec(0.0), 0.0, found);
    } else {
        search_hypervolume(query, Vec(0.0), 0.0, found);
    }
}

// Where a point lies in its cell. The axes share its 32 bits equally.
fn feature_point(bits: u32, jitter: f32) -> Vec {
    const width = 32u / D;
    let parts = (UVec(bits) >> (AXES * width)) & UVec((1u << width) - 1u);
    return 0.5 + jitter * ((Vec(IVec(parts)) + 0.5) * (1.0 / f32(1u << width)) - 0.5);
}

// What follows has no twin in Rust.

// The unfinished distance to a point.
fn measure(query: Query, point: Vec) -> f32 {
    let sides = widen(point - query.at.inside);
    let p = query.scatter.exponent;
    var so_far = extend(extend(0.0, sides.x, p), sides.y, p);
    if D > 2 {
        so_far = extend(so_far, sides.z, p);
    }
    if D > 3 {
        so_far = extend(so_far, sides.w, p);
    }
    return so_far;
}

// Visits the points of the cell at `corner`, which is counted from the sample's cell.
fn search_cell(query: Query, corner: Vec, gap: f32, found: ptr<function, Found>) {
    let cell = cell_bits(query.lattice, query.at.cell + UVec(IVec(corner)));
    if POISSON {
        let more = vec4<u32>(vec4(cell) > query.scatter.low_thresholds)
            + vec4<u32>(vec4(cell) > query.scatter.high_thresholds);
        for (var index = 0u; index <= more.x + more.y + more.z + more.w; index++) {
            let bits = draw(cell, index);
            visit(query, corner + feature_point(bits, 1.0), bits, found);
        }
    } else {
        let bits = draw(cell, 0u);
        visit(query, corner + feature_point(bits, query.scatter.jitter), bits, found);
    }
}

// Steps outwards along one axis, the nearer side first. The gap to the cells then never shrinks,
// so the first that is beyond the limit ends the axis, and the search is exact.
struct Sweep {
    // Where the sample is in its cell, and how much nearer than a cell's middle a point can be.
    inside: f32,
    slack: f32,
    // The cells from the sample's own, and the least unfinished distance to a point there.
    offset: f32,
    gap: f32,
}

// A sweep at the sample's own cell. `gap` is the distance along the axes swept outside it.
fn start_sweep(query: Query, axis: u32, gap: f32) -> Sweep {
    let inside = query.at.inside[axis];
    let slack = 0.5 * query.scatter.jitter + query.extent[axis];
    let side = max(abs(0.5 - inside) - slack, 0.0);
    return Sweep(inside, slack, 0.0, extend(gap, side, query.scatter.exponent));
}

// The sweep at its next cell, which is on the other side.
fn step_outwards(query: Query, sweep: Sweep, gap: f32) -> Sweep {
    let nearer = select(1.0, -1.0, sweep.inside < 0.5);
    let offset = select(nearer - sweep.offset, -sweep.offset, sweep.offset * nearer > 0.0);
    let side = max(abs(offset + 0.5 - sweep.inside) - sweep.slack, 0.0);
    return Sweep(sweep.inside, sweep.slack, offset, extend(gap, side, query.scatter.exponent));
}

fn is_done(sweep: Sweep, limit: f32) -> bool {
    return !(sweep.gap < limit && abs(sweep.offset) < 16.0);
}

// Sweeps cells along x.
fn search_row(query: Query, corner: Vec, gap: f32, found: ptr<function, Found>) {
    var sweep = start_sweep(query, 0u, gap);
    loop {
        search_cell(query, select(corner, Vec(sweep.offset), only_axis(0u)), sweep.gap, found);
        sweep = step_outwards(query, sweep, gap);
        continuing { break if is_done(sweep, (*found).limit); }
    }
}

// Sweeps rows along y.
fn search_plane(query: Query, corner: Vec, gap: f32, found: ptr<function, Found>) {
    var sweep = start_sweep(query, 1u, gap);
    loop {
        search_row(query, select(corner, Vec(sweep.offset), only_axis(1u)), sweep.gap, found);
        sweep = step_outwards(query, sweep, gap);
        continuing { break if is_done(sweep, (*found).limit); }
    }
}

// Sweeps planes along z.
fn search_volume(query: Query, corner: Vec, gap: f32, found: ptr<function, Found>) {
    var sweep = start_sweep(query, 2u, gap);
    loop {
        search_plane(query, select(corner, Vec(sweep.offset), only_axis(2u)), sweep.gap, found);
        sweep = step_outwards(query, sweep, gap);
        continuing { break if is_done(sweep, (*found).limit); }
    }
}

// Sweeps volumes along w.
fn search_hypervolume(query: Query, corner: Vec, gap: f32, found: ptr<function, Found>) {
    var sweep = start_sweep(query, 3u, gap);
    loop {
        search_volume(query, select(corner, Vec(sweep.offset), only_axis(3u)), sweep.gap, found);
        sweep = step_outwards(query, sweep, gap);
        continuing { break if is_done(sweep, (*found).limit); }
    }
}
