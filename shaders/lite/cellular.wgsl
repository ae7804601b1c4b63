// FastNoiseLite's cellular noise: the two nearest of the feature points of the 3^D cells around.
//
// Domain: 2D and 3D. The host moves positions on by half a cell, so a cell's lattice point is in its
// middle. Range: from -1. Period: 2^32. Cost: 3^D hashes.

// The library's number for what is returned.
override RETURN_TYPE: u32;
// Whether a distance is the root of its sum.
override ROOTED: bool;

// Where the random vectors start, and their length. A distance is so much of the sum of its sides'
// magnitudes, and so much of the sum of their squares.
struct Cellular {
    vectors: u32,
    radius: f32,
    of_sides: f32,
    of_squares: f32,
}

fn cellular_jet(lattice: Lattice, at: Position, cellular: Cellular) -> Jet {
    var first = Point(0u, Vec(0.0));
    var second = first;
    var lengths = vec2(1e30);
    for (var index = 0u; index < select(27u, 9u, D == 2); index++) {
        let steps = narrow_words(vec4(index % 3u, index / 3u % 3u, index / 9u, 0u));
        let bits = cell_bits(lattice, at.cell + steps - 1u);
        let stray = random_vector(cellular.vectors, bits) * cellular.radius;
        let point = Point(bits, at.inside + 0.5 - Vec(steps) - stray);
        let own = length_of(point.offset, cellular);
        second.offset = select(select(second.offset, point.offset, own < lengths.y), first.offset, own < lengths.x);
        first = Point(select(first.bits, bits, own < lengths.x), select(first.offset, point.offset, own < lengths.x));
        lengths = min(lengths, vec2(own, max(own, lengths.x)));
    }
    if RETURN_TYPE == 0 {
        return flat_jet(signed_value(first.bits));
    } else {
        let near = distance_jet(first.offset, lengths.x, cellular);
        let far = distance_jet(second.offset, lengths.y, cellular);
        let result = returned(near.value, far.value);
        return Jet(result.x - 1.0, near.slope * result.y + far.slope * result.z, mat4x4<f32>());
    }
}

// An offset's distance, before any root is taken.
fn length_of(offset: Vec, cellular: Cellular) -> f32 {
    return dot(abs(offset), cellular.of_sides + cellular.of_squares * abs(offset));
}

// The distance of an offset that was measured, with its slope.
fn distance_jet(offset: Vec, measured: f32, cellular: Cellular) -> Jet {
    let signs = select(Vec(1.0), Vec(-1.0), offset < Vec(0.0));
    let slope = widen(cellular.of_sides * signs + 2.0 * cellular.of_squares * offset);
    if ROOTED {
        return Jet(sqrt(measured), slope * (0.5 / max(sqrt(measured), CLOSEST)), mat4x4<f32>());
    } else {
        return Jet(measured, slope, mat4x4<f32>());
    }
}

// What is made of the two distances, and its derivative by each.
fn returned(near: f32, far: f32) -> vec3<f32> {
    if RETURN_TYPE == 1 {
        return vec3(near, 1.0, 0.0);
    } else if RETURN_TYPE == 2 {
        return vec3(far, 0.0, 1.0);
    } else if RETURN_TYPE == 3 {
        return 0.5 * vec3(near + far, 1.0, 1.0);
    } else if RETURN_TYPE == 4 {
        return vec3(far - near, -1.0, 1.0);
    } else if RETURN_TYPE == 5 {
        return 0.5 * vec3(near * far, far, near);
    } else {
        return vec3(near, 1.0, -near / max(far, CLOSEST)) / max(far, CLOSEST);
    }
}
