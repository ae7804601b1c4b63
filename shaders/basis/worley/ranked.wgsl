// Worley noise from the four nearest points.

// A weighted sum of F1 to F4.
fn worley_sum_jet(lattice: Lattice, at: Position, scatter: Scatter, weights: vec4<f32>, last: vec4<f32>) -> Jet {
    var found = Ranked(1e9, last, vec4(1e9), mat4x4<f32>());
    search(Query(lattice, at, Vec(0.0), scatter), &found);
    let f = finish(found.measured);
    let sides = transpose(found.sides);
    var jet = flat_jet(dot(f, weights));
    jet.slope = mat4x4(
        distance_gradient(sides[0], f.x, scatter.exponent),
        distance_gradient(sides[1], f.y, scatter.exponent),
        distance_gradient(sides[2], f.z, scatter.exponent),
        distance_gradient(sides[3], f.w, scatter.exponent),
    ) * weights;
    return jet;
}

// What follows has no twin in Rust.

// The four nearest points in order: their unfinished distances, and for each axis (a column) how
// far the sample is from them. `last` is 1 at the furthest that matters and 0 elsewhere.
struct Ranked {
    limit: f32,
    last: vec4<f32>,
    measured: vec4<f32>,
    sides: mat4x4<f32>,
}

alias Found = Ranked;

// Puts `item` into an ordered list, before the entries that are `later`.
fn insert_before(list: vec4<f32>, item: f32, later: vec4<bool>) -> vec4<f32> {
    return select(list, select(vec4(item), list.xxyz, vec4(false, later.xyz)), later);
}

// Keeps a point if it is among the four nearest so far.
fn visit(query: Query, point: Vec, bits: u32, found: ptr<function, Found>) {
    let measured = measure(query, point);
    let later = vec4(measured) < (*found).measured;
    let sides = widen(query.at.inside - point);
    (*found).measured = insert_before((*found).measured, measured, later);
    (*found).limit = dot((*found).measured, (*found).last);
    (*found).sides = mat4x4(
        insert_before((*found).sides[0], sides.x, later),
        insert_before((*found).sides[1], sides.y, later),
        insert_before((*found).sides[2], sides.z, later),
        insert_before((*found).sides[3], sides.w, later),
    );
}
