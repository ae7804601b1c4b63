// Arithmetic and shaping, on the numbers of real.wgsl. The twin of src/cpu/math.rs.

// The sine of angles in turns. WGSL's own is only good to 2^-11, so the angle is folded into a
// quarter turn either way and put through Taylor's series.
fn sine_turns(turns: vec4<f32>) -> vec4<f32> {
    let phase = turns - floor(turns + 0.5);
    let x = sign(phase) * min(abs(phase), 0.5 - abs(phase)) * TAU;
    let s = x * x;
    let tail = -1.0 / 5040.0 + s * (1.0 / 362880.0 - s / 39916800.0);
    return x * (1.0 + s * (-1.0 / 6.0 + s * (1.0 / 120.0 + s * tail)));
}

// `a` if the condition holds, else `b`.
fn either(condition: bool, a: Real, b: Real) -> Real {
    if condition {
        return a;
    }
    return b;
}

// The quotient, for a divisor that is not zero.
fn over(a: Real, b: Real) -> Real {
    let quotient = value_REAL(a) / value_REAL(b);
    return chain_REAL(quotient, a, 1.0 / value_REAL(b), b, -quotient / value_REAL(b));
}

fn lower_of(a: Real, b: Real) -> Real {
    return either(value_REAL(b) < value_REAL(a), b, a);
}

fn higher_of(a: Real, b: Real) -> Real {
    return either(value_REAL(a) < value_REAL(b), b, a);
}

// The quotient, held finite. Dividing by zero gives zero.
fn divide(a: Real, b: Real) -> Real {
    if abs(value_REAL(b)) < TINY {
        return real_REAL(0.0);
    }
    return clamp_REAL(over(a, b), -HUGE, HUGE);
}

// The remainder, with the sign of `b`.
fn modulo(a: Real, b: Real) -> Real {
    let x = value_REAL(a);
    let y = value_REAL(b);
    if abs(y) < TINY {
        return real_REAL(0.0);
    }
    // Division is not exact in WGSL, and an exact multiple must leave nothing.
    var whole = floor(clamp(x / y, -1e30, 1e30));
    whole += f32(abs(x - y * whole) >= abs(y));
    return chain_REAL(clamp(x - y * whole, min(y, 0.0), max(y, 0.0)), a, 1.0, b, -whole);
}

// The power, held finite. A negative base keeps its sign unless the exponent is even.
fn power(base: Real, exponent: Real) -> Real {
    let a = value_REAL(base);
    let b = value_REAL(exponent);
    if abs(a) < TINY {
        return real_REAL(f32(b == 0.0));
    }
    let size = min(exp2(clamp(log2(abs(a)) * b, -126.0, 126.0)), HUGE);
    let value = select(size, -size, a < 0.0 && floor(0.5 * b) != 0.5 * b);
    let moving = select(0.0, value, size < HUGE);
    return chain_REAL(value, base, moving * b / a, exponent, moving * log(abs(a)));
}

// The lower of two, with a parabola in place of the crease.
fn smooth_min(a: Real, b: Real, smoothness: Real) -> Real {
    let width = higher_of(smoothness, real_REAL(TINY));
    let overlap = higher_of(width - abs_REAL(a - b), real_REAL(0.0));
    return lower_of(a, b) - times_REAL(overlap, over(overlap, width)) * 0.25;
}

// The higher of two, with a parabola in place of the crease.
fn smooth_max(a: Real, b: Real, smoothness: Real) -> Real {
    return smooth_min(a * -1.0, b * -1.0, smoothness) * -1.0;
}

fn between(a: Real, b: Real, t: Real) -> Real {
    return a + times_REAL(b - a, t);
}

// 0 below zero and 1 from there, smoothed over `falloff` to either side.
fn edge(x: Real, falloff: Real) -> Real {
    if value_REAL(falloff) < TINY {
        return real_REAL(f32(value_REAL(x) >= 0.0));
    }
    let t = clamp_REAL(over(x, falloff * 2.0) + real_REAL(0.5), 0.0, 1.0);
    return times_REAL(times_REAL(t, t), real_REAL(3.0) - t * 2.0);
}

fn sine(a: Real) -> Real {
    let wave = sine_turns(value_REAL(a) / TAU + vec4(0.0, 0.25, 0.0, 0.0));
    return chain_REAL(wave.x, a, wave.y, a, 0.0);
}

// Steps of the given height, of which the share `ramp` rises.
fn terrace(a: Real, height: Real, ramp: Real) -> Real {
    let steps = over(a, height);
    let level = floor_REAL(steps);
    return times_REAL(edge(steps - level - real_REAL(0.5), ramp * 0.5) + level, height);
}

// The value with no gradient.
fn flatten(a: Real) -> Real {
    return real_REAL(value_REAL(a));
}

// The rise of a curve over one span: a cubic with no constant term.
fn curve_span(x: Real, start: f32, scale: f32, cubic: vec3<f32>) -> Real {
    let t = clamp_REAL((x - real_REAL(start)) * scale, 0.0, 1.0);
    return times_REAL(t, times_REAL(t, t * cubic.z + real_REAL(cubic.y)) + real_REAL(cubic.x));
}
