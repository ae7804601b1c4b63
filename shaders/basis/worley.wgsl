// Worley noise. Range: from 0, in cells. Period: the lattice's. Cost: about 2^D cells for F1.
//
// METRIC names a metric. POINTS is `single` or `poisson`. GOAL names what a search keeps: a
// struct `Found_GOAL` with a `limit`, and a function `visit_GOAL` that is shown each point.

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

// Where a point lies in its cell. The axes share its 32 bits equally.
fn feature_point(bits: u32, jitter: f32) -> Vec {
    const width = 32u / D;
    let parts = (UVec(bits) >> (vec4(0u, 1u, 2u, 3u).AXES * width)) & UVec((1u << width) - 1u);
    return 0.5 + jitter * ((Vec(IVec(parts)) + 0.5) * (1.0 / f32(1u << width)) - 0.5);
}

// The unfinished distance to a point.
fn measure(query: Query, point: Vec) -> f32 {
    let sides = widen_D(point - query.at.inside);
    let p = query.scatter.exponent;
    var so_far = METRIC_extend(METRIC_extend(0.0, sides.x, p), sides.y, p);
    if D > 2 {
        so_far = METRIC_extend(so_far, sides.z, p);
    }
    if D > 3 {
        so_far = METRIC_extend(so_far, sides.w, p);
    }
    return so_far;
}

// Visits a cell's one point.
fn visit_single(query: Query, corner: Vec, cell: u32, found: ptr<function, Found_GOAL>) {
    let bits = draw(cell, 0u);
    visit_GOAL(query, corner + feature_point(bits, query.scatter.jitter), bits, found);
}

// Visits a cell's one to nine points.
fn visit_poisson(query: Query, corner: Vec, cell: u32, found: ptr<function, Found_GOAL>) {
    let more = vec4<u32>(vec4(cell) > query.scatter.low_thresholds)
        + vec4<u32>(vec4(cell) > query.scatter.high_thresholds);
    for (var index = 0u; index <= more.x + more.y + more.z + more.w; index++) {
        let bits = draw(cell, index);
        visit_GOAL(query, corner + feature_point(bits, 1.0), bits, found);
    }
}

// Steps outwards along one axis, the nearer side first. The gap to the cells then never shrinks,
// so the first that is beyond the limit ends the axis, and the search is exact. INNER names
// the functions that search the axes before this one.
fn sweep(query: Query, corner: Vec, gap: f32, found: ptr<function, Found_GOAL>) {
    let inside = query.at.inside[AXIS];
    let slack = 0.5 * query.scatter.jitter + query.extent[AXIS];
    let nearer = select(1.0, -1.0, inside < 0.5);
    var offset = 0.0;
    var wider = METRIC_extend(gap, max(abs(0.5 - inside) - slack, 0.0), query.scatter.exponent);
    loop {
        INNER_AXIS(query, select(corner, Vec(offset), only_axis(AXIS)), wider, found);
        offset = select(nearer - offset, -offset, offset * nearer > 0.0);
        let side = max(abs(offset + 0.5 - inside) - slack, 0.0);
        wider = METRIC_extend(gap, side, query.scatter.exponent);
        continuing { break if !(wider < (*found).limit && abs(offset) < 16.0); }
    }
}

// Searches one cell.
fn search_0(query: Query, corner: Vec, gap: f32, found: ptr<function, Found_GOAL>) {
    let cell = cell_bits(query.lattice, query.at.cell + UVec(IVec(corner)));
    visit_POINTS(query, corner, cell, found);
}

// Searches a row of cells.
fn search_1(query: Query, corner: Vec, gap: f32, found: ptr<function, Found_GOAL>) {
    sweep_with_AXIS_0_INNER_search(query, corner, gap, found);
}

// Searches a plane of cells.
fn search_2(query: Query, corner: Vec, gap: f32, found: ptr<function, Found_GOAL>) {
    sweep_with_AXIS_1_INNER_search(query, corner, gap, found);
}

// Searches a volume of cells.
fn search_3(query: Query, corner: Vec, gap: f32, found: ptr<function, Found_GOAL>) {
    sweep_with_AXIS_2_INNER_search(query, corner, gap, found);
}

// Searches four dimensions of cells.
fn search_4(query: Query, corner: Vec, gap: f32, found: ptr<function, Found_GOAL>) {
    sweep_with_AXIS_3_INNER_search(query, corner, gap, found);
}

// The nearest point. `limit` is its unfinished distance.
struct Found_nearest {
    limit: f32,
    point: Vec,
    bits: u32,
}

fn visit_nearest(query: Query, point: Vec, bits: u32, found: ptr<function, Found_nearest>) {
    let measured = measure(query, point);
    let nearer = measured < (*found).limit;
    (*found).limit = min(measured, (*found).limit);
    (*found).point = select((*found).point, point, nearer);
    (*found).bits = select((*found).bits, bits, nearer);
}

fn nearest_point(lattice: Lattice, at: Position, scatter: Scatter) -> Found_nearest {
    var found = Found_nearest(1e9, Vec(0.0), 0u);
    search_D_with_GOAL_nearest(Query(lattice, at, Vec(0.0), scatter), Vec(0.0), 0.0, &found);
    return found;
}

// F1: the distance to the nearest point.
fn worley_f1_jet(lattice: Lattice, at: Position, scatter: Scatter) -> Jet {
    let found = nearest_point(lattice, at, scatter);
    var jet = flat_jet(METRIC_finish(vec4(found.limit)).x);
    jet.slope = METRIC_lean(widen_D(at.inside - found.point), jet.value, scatter.exponent);
    return jet;
}

// The nearest point's random value.
fn worley_cell_jet(lattice: Lattice, at: Position, scatter: Scatter) -> Jet {
    return flat_jet(signed_value(draw(nearest_point(lattice, at, scatter).bits, 0u)));
}

// The vector to the nearest point, as the slope.
fn worley_point_jet(lattice: Lattice, at: Position, scatter: Scatter) -> Jet {
    var jet = flat_jet(0.0);
    jet.slope = widen_D(nearest_point(lattice, at, scatter).point - at.inside);
    return jet;
}

// The four nearest points in order: their unfinished distances, and for each axis (a column) how
// far the sample is from them. `last` is 1 at the furthest that matters and 0 elsewhere.
struct Found_ranked {
    limit: f32,
    last: vec4<f32>,
    measured: vec4<f32>,
    sides: mat4x4<f32>,
}

// Puts `item` into an ordered list, before the entries that are `later`.
fn insert_before(list: vec4<f32>, item: f32, later: vec4<bool>) -> vec4<f32> {
    return select(list, select(vec4(item), list.xxyz, vec4(false, later.xyz)), later);
}

fn visit_ranked(query: Query, point: Vec, bits: u32, found: ptr<function, Found_ranked>) {
    let measured = measure(query, point);
    let later = vec4(measured) < (*found).measured;
    let sides = widen_D(query.at.inside - point);
    (*found).measured = insert_before((*found).measured, measured, later);
    (*found).limit = dot((*found).measured, (*found).last);
    (*found).sides = mat4x4(
        insert_before((*found).sides[0], sides.x, later),
        insert_before((*found).sides[1], sides.y, later),
        insert_before((*found).sides[2], sides.z, later),
        insert_before((*found).sides[3], sides.w, later),
    );
}

// A weighted sum of F1 to F4.
fn worley_sum_jet(lattice: Lattice, at: Position, scatter: Scatter, weights: vec4<f32>, last: vec4<f32>) -> Jet {
    var found = Found_ranked(1e9, last, vec4(1e9), mat4x4<f32>());
    search_D_with_GOAL_ranked(Query(lattice, at, Vec(0.0), scatter), Vec(0.0), 0.0, &found);
    let f = METRIC_finish(found.measured);
    let sides = transpose(found.sides);
    var jet = flat_jet(dot(f, weights));
    jet.slope = mat4x4(
        METRIC_lean(sides[0], f.x, scatter.exponent),
        METRIC_lean(sides[1], f.y, scatter.exponent),
        METRIC_lean(sides[2], f.z, scatter.exponent),
        METRIC_lean(sides[3], f.w, scatter.exponent),
    ) * weights;
    return jet;
}

// The nearest border so far of the cell around `own`, which is `f1` away.
struct Found_border {
    limit: f32,
    own: Vec,
    f1: f32,
    height: f32,
    inward: Vec,
}

// The border with another point is the plane halfway to it, and is no nearer than half the
// difference of their distances.
fn visit_border(query: Query, point: Vec, bits: u32, found: ptr<function, Found_border>) {
    let across = (*found).own - point;
    let inward = across / sqrt(max(dot(across, across), 1e-20));
    let height = dot(query.at.inside - (*found).own + 0.5 * across, inward);
    // Distinct points are at least 2^-16 apart.
    if height < (*found).height && dot(across, across) > 1e-10 {
        let reach = (*found).f1 + 2.0 * height + 1e-5;
        (*found).limit = reach * reach;
        (*found).height = height;
        (*found).inward = inward;
    }
}

// The distance to the nearest border between cells.
fn worley_edge_jet(lattice: Lattice, at: Position, scatter: Scatter) -> Jet {
    let own = nearest_point(lattice, at, scatter);
    var found = Found_border(1e9, own.point, sqrt(own.limit), 1e3, Vec(0.0));
    search_D_with_GOAL_border(Query(lattice, at, Vec(0.0), scatter), Vec(0.0), 0.0, &found);
    var jet = flat_jet(found.height);
    jet.slope = widen_D(found.inward);
    return jet;
}
