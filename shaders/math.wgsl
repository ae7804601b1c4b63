// Arithmetic and shaping, on the numbers of real.wgsl.

// The sine of angles in turns. WGSL's own is only good to 2^-11, so the angle is folded into a
// quarter turn either way and put through Taylor's series.
fn sine_turns(turns: vec4<f32>) -> vec4<f32> {
    let phase = turns - floor(turns + 0.5);
    let x = sign(phase) * min(abs(phase), 0.5 - abs(phase)) * TAU;
    let s = x * x;
    let tail = -1.0 / 5040.0 + s * (1.0 / 362880.0 - s / 39916800.0);
    return x * (1.0 + s * (-1.0 / 6.0 + s * (1.0 / 120.0 + s * tail)));
}

// The quotient, clamped to HUGE. Dividing by zero gives zero.
fn divide(a: Real, b: Real) -> Real {
    if abs(value_of(b)) < TINY {
        return to_real(0.0);
    }
    return real_clamp(exactly_over(a, b), -HUGE, HUGE);
}

// The remainder, with the sign of `b`.
fn modulo(a: Real, b: Real) -> Real {
    let x = value_of(a);
    let y = value_of(b);
    if abs(y) < TINY {
        return to_real(0.0);
    }
    let whole = floor(clamp(exact_quotient(x, y), -1e30, 1e30));
    return chain(clamp(x - y * whole, min(y, 0.0), max(y, 0.0)), a, 1.0, b, -whole);
}

// The power, clamped to HUGE. A negative base keeps its sign unless the exponent is even.
fn power(base: Real, exponent: Real) -> Real {
    let a = value_of(base);
    let b = value_of(exponent);
    if abs(a) < TINY {
        return to_real(f32(b == 0.0));
    }
    // The logarithm of 1 need not be 0 in WGSL.
    let doublings = select(log2(abs(a)), 0.0, abs(a) == 1.0) * b;
    var size = exp2(clamp(doublings, -126.0, 126.0));
    if floor(2.0 * b) == 2.0 * b && abs(b) < 64.0 && abs(doublings) < 59.0 {
        size = power_by_squaring(abs(a), b);
    }
    size = min(size, HUGE);
    let value = select(size, -size, a < 0.0 && floor(0.5 * b) != 0.5 * b);
    let moving = select(0.0, value, size < HUGE);
    return chain(value, base, moving * b / a, exponent, moving * log(abs(a)));
}

// A power whose exponent is a multiple of a half, under 64. It is exact wherever f32 can hold it.
fn power_by_squaring(base: f32, exponent: f32) -> f32 {
    let halves = u32(abs(2.0 * exponent));
    var product = select(1.0, exact_root(base), (halves & 1u) != 0u);
    var square = base;
    for (var bit = 1u; bit < 7u; bit++) {
        // WGSL has no infinity. A square that is limited is never a factor.
        square = min(square, 1e18);
        product *= select(1.0, square, ((halves >> bit) & 1u) != 0u);
        square *= square;
    }
    return select(product, exact_quotient(1.0, product), exponent < 0.0);
}

// The lower of two, with a parabola in place of the crease.
fn smooth_min(a: Real, b: Real, smoothness: Real) -> Real {
    let width = higher_of(smoothness, to_real(TINY));
    let overlap = higher_of(width - real_abs(b - a), to_real(0.0));
    return lower_of(a, b) - times(overlap, over(overlap, width)) * 0.25;
}

// The higher of two, with a parabola in place of the crease.
fn smooth_max(a: Real, b: Real, smoothness: Real) -> Real {
    return smooth_min(a * -1.0, b * -1.0, smoothness) * -1.0;
}

// The point `t` of the way from `a` to `b`. Each end is exact, however large the other is.
fn between(a: Real, b: Real, t: Real) -> Real {
    let is_past = value_of(t) >= 1.0;
    return either(is_past, b, a) + times(b - a, t - to_real(f32(is_past)));
}

// 0 below zero and 1 from there, smoothed over `falloff` to either side.
fn edge(x: Real, falloff: Real) -> Real {
    if value_of(falloff) < TINY {
        return to_real(f32(value_of(x) >= 0.0));
    }
    let t = real_clamp(over(x, falloff * 2.0) + to_real(0.5), 0.0, 1.0);
    return times(times(t, t), to_real(3.0) - t * 2.0);
}

// The sine of an angle in radians.
fn sine(a: Real) -> Real {
    let wave = sine_turns(value_of(a) / TAU + vec4(0.0, 0.25, 0.0, 0.0));
    return chain(wave.x, a, wave.y, a, 0.0);
}

// What is left above the floor.
fn fractional_part(a: Real) -> Real {
    return a - real_floor(a);
}

// The square root, or 0 below zero.
fn square_root(a: Real) -> Real {
    let root = exact_root(max(value_of(a), 0.0));
    return chain(root, a, f32(root >= TINY) * 0.5 / max(root, TINY), a, 0.0);
}

// 0 up to `low` and 1 from `high`. WGSL's own is undefined where the two are equal.
fn smooth_step(x: Real, low: Real, high: Real) -> Real {
    if abs(value_of(high - low)) < TINY {
        return to_real(f32(value_of(x) >= value_of(low)));
    }
    let t = real_clamp(over(x - low, high - low), 0.0, 1.0);
    return times(times(t, t), to_real(3.0) - t * 2.0);
}

// Steps of the given height, of which the share `ramp` rises.
fn terrace(a: Real, height: Real, ramp: Real) -> Real {
    let steps = exactly_over(a, height);
    let level = real_floor(steps);
    return times(edge(steps - level - to_real(0.5), ramp * 0.5) + level, height);
}

// The value with no gradient.
fn flatten(a: Real) -> Real {
    return to_real(value_of(a));
}

// The length of a vector with these parts.
fn hypotenuse(a: Real, b: Real) -> Real {
    return square_root(times(a, a) + times(b, b));
}

// 0 below zero and 1 from there.
fn unit_step(a: Real) -> Real {
    return to_real(f32(value_of(a) >= 0.0));
}

// The natural logarithm of the magnitude, or of TINY if that is more.
fn log_magnitude(a: Real) -> Real {
    let size = higher_of(real_abs(a), to_real(TINY));
    return chain(log(value_of(size)), size, 1.0 / value_of(size), size, 0.0);
}

// The arctangent of a number from 0 to 1. WGSL's own is only good to 2^-11, and this fit to 3e-7.
fn arctangent(t: f32) -> f32 {
    let s = t * t;
    let tail = 0.0798112 + s * (-0.03372594 + s * 0.006842625);
    return t * (0.9999966 + s * (-0.333183 + s * (0.1981321 + s * (-0.1324752 + s * tail))));
}

// The angle of a point in radians, from -pi to pi, or 0 at the origin.
fn angle_of(y: Real, x: Real) -> Real {
    let point = vec2(value_of(x), value_of(y));
    let longer = max(abs(point.x), abs(point.y));
    if longer < TINY {
        return to_real(0.0);
    }
    let t = min(abs(point.x), abs(point.y)) / longer;
    let acute = select(arctangent(t), TAU / 4.0 - arctangent(t), abs(point.x) < abs(point.y));
    let size = select(acute, TAU / 2.0 - acute, point.x < 0.0);
    let rates = point / longer / (longer * (1.0 + t * t));
    return chain(select(size, -size, point.y < 0.0), y, rates.x, x, -rates.y);
}

// One of the random numbers of a scatter's instance, from 0 to 1.
fn attribute_of(identity: Real, index: Real) -> Real {
    let bits = draw(u32(value_of(identity)), u32(value_of(index)));
    return to_real(f32(bits >> 8u) * (1.0 / 16777216.0));
}

// The rise of a curve over one span: a cubic with no constant term.
fn curve_span(x: Real, start: f32, scale: f32, cubic: vec3<f32>) -> Real {
    let t = real_clamp((x - to_real(start)) * scale, 0.0, 1.0);
    return times(t, times(t, t * cubic.z + to_real(cubic.y)) + to_real(cubic.x));
}

// A position in FastNoiseLite's cells: a number, multiplied by a factor so many times.
fn to_cells(a: Real, factor: f32, count: u32) -> Real {
    var cells = a;
    for (var done = 0u; done < count; done++) {
        cells = rounded(cells * factor);
    }
    return real_clamp(cells, -LAST_CELL, LAST_CELL);
}

// What follows has no twin in Rust.

// The number itself. A driver may fuse or reorder products and sums, but not across a clamp.
fn rounded(a: Real) -> Real {
    return real_clamp(a, -1e38, 1e38);
}
