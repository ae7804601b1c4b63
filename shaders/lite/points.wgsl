// What FastNoiseLite's lattice points hold. With `LITE`, the bases take these in place of their own.

fn lite_value(bits: u32) -> f32 {
    let square = bits * bits;
    return signed_value(square ^ (square << 19u));
}

// The gradient of Perlin noise and of both kinds of simplex noise.
fn lite_gradient(bits: u32) -> Vec {
    return picked_gradient(bits ^ (bits >> 15u));
}

// One of 24 directions in 2D, or of a cube's twelve edges in 3D. The last entries of the library's
// tables of 128 and of 64 break their pattern.
fn picked_gradient(bits: u32) -> Vec {
    if D == 2 {
        // Entry n lies at 7.5 + 15 n degrees, and from 120 on they are three times as far apart.
        let entry = f32(i32((bits >> 1u) & 127u));
        let half_turns = (max(entry, 3.0 * entry - 239.0) + 0.5) * (1.0 / 12.0);
        let whole = floor(half_turns + 0.5);
        let gradient = narrow(vec4(half_circle(half_turns - whole), 0.0, 0.0));
        return select(gradient, -gradient, (i32(whole) & 1) != 0);
    } else {
        // Entry n is edge n mod 12, but entries 60 and 62 are edges 8 and 9.
        let entry = (bits >> 2u) & 63u;
        let edge = select(entry, entry / 2u - 22u, (entry & 61u) == 60u);
        let signs = select(vec2(1.0), vec2(-1.0), (vec2(edge) & vec2(1u, 2u)) != vec2(0u));
        let flat_axis = edge / 4u % 3u;
        let later = select(vec3(signs.x, 0.0, signs.y), vec3(signs, 0.0), flat_axis == 2u);
        return narrow(vec4(select(later, vec3(0.0, signs), flat_axis == 0u), 0.0));
    }
}

// The sine and cosine of `t` half turns, within 3e-6 for the twelve that occur from -0.5 to 0.5.
// A GPU's own functions may be off by 5e-4.
fn half_circle(t: f32) -> vec2<f32> {
    let square = t * t;
    let high = vec2(2.5452144, 4.047478) - square * vec2(0.56408226, 1.2428654);
    let low = vec2(-5.167463, -4.934377) + square * high;
    return vec2(t, 1.0) * (vec2(3.1415894, 0.99999756) + square * low);
}

// The random vector that a point's bits pick. `vectors` is the row of `params` at which they start.
fn random_vector(vectors: u32, bits: u32) -> Vec {
    return narrow(bitcast<vec4<f32>>(params[vectors + ((bits >> (D - 1u)) & 255u)]));
}
