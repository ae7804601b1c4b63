// Worley noise from the borders between cells, in the Euclidean metric.

// The distance to the nearest border between cells.
fn worley_edge_jet(lattice: Lattice, at: Position, scatter: Scatter) -> Jet {
    let own = nearest_point(lattice, at, scatter);
    var found = Border(1e9, own.point, sqrt(own.limit), 1e3, Vec(0.0));
    search(Query(lattice, at, Vec(0.0), scatter), &found);
    var jet = flat_jet(found.height);
    jet.slope = widen(found.inward);
    return jet;
}

// What follows has no twin in Rust.

// The nearest border so far of the cell around `own`, which is `f1` away.
struct Border {
    limit: f32,
    own: Vec,
    f1: f32,
    height: f32,
    inward: Vec,
}

alias Found = Border;

// The border with another point is the plane halfway to it, and is no nearer than half the
// difference of their distances.
fn visit(query: Query, point: Vec, bits: u32, found: ptr<function, Found>) {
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
