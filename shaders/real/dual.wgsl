// A `Real` that is a value (the first entry) and its gradient (the second column).

alias Real = mat2x4<f32>;

// A value and its gradient.
fn dual(value: f32, gradient: vec4<f32>) -> Real {
    return Real(vec4(value, 0.0, 0.0, 0.0), gradient);
}

fn to_real(value: f32) -> Real {
    return dual(value, vec4(0.0));
}

fn value_of(a: Real) -> f32 {
    return a[0].x;
}

// A function of `a` and `b`, given its value and its derivative by each.
fn chain(value: f32, a: Real, by_a: f32, b: Real, by_b: f32) -> Real {
    return dual(value, a[1] * by_a + b[1] * by_b);
}

fn times(a: Real, b: Real) -> Real {
    return chain(a[0].x * b[0].x, a, b[0].x, b, a[0].x);
}

fn real_abs(a: Real) -> Real {
    return a * select(1.0, -1.0, a[0].x < 0.0);
}

fn real_floor(a: Real) -> Real {
    return to_real(floor(a[0].x));
}

fn real_clamp(a: Real, low: f32, high: f32) -> Real {
    let clamped = clamp(a[0].x, low, high);
    return dual(clamped, select(vec4(0.0), a[1], clamped == a[0].x));
}
