// FastNoiseLite's warps: how far one octave moves a point along one axis.
//
// Domain: 2D and 3D, on the lattice of OpenSimplex2 or of value noise. Range: -1 to 1, once the host
// has scaled it. Period: 2^32. Cost: that of those noises, and a random vector for each hash.

// Whether a bump is level, and not a ramp.
override REDUCED: bool;

// Where the random vectors start, and which of their parts is taken.
struct Push {
    vectors: u32,
    axis: u32,
}

// The two warps that are sums of bumps.
fn push_jet(lattice: Lattice, at: Position, push: Push) -> Jet {
    var jet = flat_jet(0.0);
    if D == 2 {
        for (var steps = 0u; steps < 3u; steps++) {
            jet = add_push(jet, simplex_point(lattice, at, steps), push, 0.5);
        }
    } else {
        let first = nearest_cube(lattice, at, false);
        let second = nearest_cube(second_lattice(lattice), at, true);
        jet = add_push(add_push(jet, cube_point(first, BVec(false)), push, 0.6), next_nearest(first), push, 0.6);
        jet = add_push(add_push(jet, cube_point(second, BVec(false)), push, 0.6), next_nearest(second), push, 0.6);
    }
    return jet;
}

// A point's plane: level at its random vector's part, or a ramp that such a part multiplies.
fn push_plane(bits: u32, push: Push) -> Plane {
    if REDUCED {
        return Plane(vector_part(bits, push), Vec(0.0));
    } else {
        // Bits 8 to 15 pick the vector.
        return Plane(0.0, picked_gradient(bits) * vector_part(bits >> (9u - D), push));
    }
}

fn vector_part(bits: u32, push: Push) -> f32 {
    return dot(random_vector(push.vectors, bits), Vec(only_axis(push.axis)));
}

// The basic grid: value noise whose points hold parts of random vectors.
fn grid_push_jet(lattice: Lattice, at: Position, push: Push) -> Jet {
    let weights = fade_weights(at.inside);
    var jet = flat_jet(0.0);
    for (var index = 0u; index < (1u << D); index++) {
        let tap = (vec4(index) >> vec4(0u, 1u, 2u, 3u)) & vec4(1u);
        let height = vector_part(cell_bits(lattice, at.cell + narrow_words(tap)), push);
        jet = add_weighted(jet, at, weights, tap, Plane(height, Vec(0.0)));
    }
    return jet;
}

// What follows has no twin in Rust.

fn add_push(jet: Jet, point: Point, push: Push, reach: f32) -> Jet {
    return add_bump(jet, point, push_plane(point.bits, push), reach);
}
