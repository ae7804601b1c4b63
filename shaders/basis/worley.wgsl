// Worley noise: distances to feature points that are scattered over the cells.
//
// Domain: 2D to 4D. Range: from 0, in cells; the cell value is from -1 to 1, and smooth F1 dips
// under 0. Period: the lattice's. Cost: about 2^D cells for F1.
//
// This file has the outputs that need only the nearest point. In worley/, search.wgsl finds the
// points, ranked.wgsl has F2 to F4, border.wgsl the distance to a cell's edge, and smooth.wgsl
// smooth F1.

// F1: the distance to the nearest point.
fn worley_f1(lattice: Lattice, at: Position, scatter: Scatter) -> f32 {
    return finish(vec4(nearest_point(lattice, at, scatter).limit)).x;
}

// The nearest point's random value.
fn worley_cell(lattice: Lattice, at: Position, scatter: Scatter) -> f32 {
    return signed_value(draw(nearest_point(lattice, at, scatter).bits, 0u));
}

// The offset from the nearest point along an axis.
fn worley_offset_jet(lattice: Lattice, at: Position, scatter: Scatter, axis: vec4<f32>) -> Jet {
    let offset = widen(at.inside - nearest_point(lattice, at, scatter).point);
    return Jet(dot(offset, axis), axis, mat4x4<f32>());
}

// The vector to the nearest point, as the slope.
fn worley_point_jet(lattice: Lattice, at: Position, scatter: Scatter) -> Jet {
    var jet = flat_jet(0.0);
    jet.slope = widen(nearest_point(lattice, at, scatter).point - at.inside);
    return jet;
}

// What follows has no twin in Rust.

// A point, and as `limit` its unfinished distance.
struct Nearest {
    limit: f32,
    point: Vec,
    bits: u32,
}

// Searches the cells around the position until none could hold a nearer point.
fn nearest_point(lattice: Lattice, at: Position, scatter: Scatter) -> Nearest {
    var found = Nearest(1e9, Vec(0.0), 0u);
    search(Query(lattice, at, Vec(0.0), scatter), &found);
    return found;
}

alias Found = Nearest;

// Keeps a point if it is the nearest so far.
fn visit(query: Query, point: Vec, bits: u32, found: ptr<function, Found>) {
    let measured = measure(query, point);
    let nearer = measured < (*found).limit;
    (*found).limit = min(measured, (*found).limit);
    (*found).point = select((*found).point, point, nearer);
    (*found).bits = select((*found).bits, bits, nearer);
}

// F1 with its slope.
fn worley_f1_jet(lattice: Lattice, at: Position, scatter: Scatter) -> Jet {
    let found = nearest_point(lattice, at, scatter);
    var jet = flat_jet(finish(vec4(found.limit)).x);
    jet.slope = distance_gradient(widen(at.inside - found.point), jet.value, scatter.exponent);
    return jet;
}

// The cell value is level.
fn worley_cell_jet(lattice: Lattice, at: Position, scatter: Scatter) -> Jet {
    return flat_jet(worley_cell(lattice, at, scatter));
}
