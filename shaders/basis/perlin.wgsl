// Perlin noise: a ramp through each lattice point in a random direction, blended over the cell
// between them. It is zero at every lattice point.
//
// Domain: 2D to 4D. Range: -1 to 1, once the host has divided by its peak. Period: the lattice's.
// Cost: 2^D hashes.

// Whether the gradients are those of Perlin's improved noise of 2002, which is 3D.
override IMPROVED: bool;

// Each corner of the cell gives its `corner_value`, and the fade weights the nearer ones more.
fn perlin_noise(lattice: Lattice, at: Position) -> f32 {
    let far_weights = fade(widen(at.inside))[0];
    return blend(lattice, at, far_weights);
}

// The height of a corner's ramp at an offset from that corner.
fn corner_value(bits: u32, offset: Vec) -> f32 {
    return dot(tangent_plane(bits).gradient, offset);
}

// The noise with its derivatives.
fn perlin_jet(lattice: Lattice, at: Position) -> Jet {
    return weighted_jet(lattice, at, fade_weights(at.inside), 1u);
}

// A lattice point's ramp.
fn tangent_plane(bits: u32) -> Plane {
    if IMPROVED {
        return Plane(0.0, improved_gradient(bits));
    } else {
        return Plane(0.0, perlin_gradient(bits));
    }
}

// A random gradient. The top bits give its signs.
fn perlin_gradient(bits: u32) -> Vec {
    if LITE {
        return lite_gradient(bits);
    } else {
        // A product, as SwiftShader shifts one lane at a time. Other compilers make it a shift.
        let signs = (bits * narrow_words(vec4(1u, 2u, 4u, 8u))) & UVec(0x80000000u);
        return bitcast<Vec>(bitcast<UVec>(gradient_sizes(bits)) ^ signs);
    }
}

// In 2D, a point on a quarter circle. Above, an edge of the cube: 0 on one axis, 1 on the others.
fn gradient_sizes(bits: u32) -> Vec {
    if D == 2 {
        // Two parabolas stand in for a sine and a cosine.
        let turn = f32(i32(bits & 0x3FFFFF80u)) * (1.0 / 1073741824.0);
        let u = narrow(vec4(turn, 1.0 - turn, 0.0, 0.0));
        return u * (ARC - (ARC - 1.0) * u);
    } else if D == 3 {
        // The thirds of 2^16, rounded up, in bits 12 to 27.
        let passed = vec2<f32>(vec2(bits & 0x0FFFF000u) >= vec2(0x05556000u, 0x0AAAB000u));
        return narrow(vec4(passed.x, 1.0 - passed.x + passed.y, 1.0 - passed.y, 0.0));
    } else {
        return select(Vec(1.0), Vec(0.0), only_axis((bits >> 26u) & 3u));
    }
}

// The cube's twelve edges padded to sixteen, by the low four bits of the table's entry.
fn improved_gradient(bits: u32) -> Vec {
    let entry = (bits >> 24u) & 15u;
    let first = select(vec3(0.0, 1.0, 0.0), vec3(1.0, 0.0, 0.0), entry < 8u);
    let late = select(vec3(0.0, 0.0, 1.0), vec3(1.0, 0.0, 0.0), (entry & 13u) == 12u);
    let second = select(late, vec3(0.0, 1.0, 0.0), entry < 4u);
    let edge = select(first, -first, (entry & 1u) != 0u) + select(second, -second, (entry & 2u) != 0u);
    return narrow(vec4(edge, 0.0));
}
