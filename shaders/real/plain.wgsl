// A `Real` that is a value alone.

alias Real = f32;

fn to_real(value: f32) -> Real {
    return value;
}

fn value_of(a: Real) -> f32 {
    return a;
}

// With no gradient to carry, a function of `a` and `b` is just its value.
fn chain(value: f32, a: Real, by_a: f32, b: Real, by_b: f32) -> Real {
    return value;
}

fn times(a: Real, b: Real) -> Real {
    return a * b;
}

fn real_abs(a: Real) -> Real {
    return abs(a);
}

fn real_floor(a: Real) -> Real {
    return floor(a);
}

fn real_clamp(a: Real, low: f32, high: f32) -> Real {
    return clamp(a, low, high);
}
