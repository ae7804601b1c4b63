// A `Real` that is the values of 4 x 4 samples. It has only what fractals need.

alias Real = Block;

fn to_real(value: f32) -> Real {
    return filled_block(value);
}

fn times(a: Real, b: Real) -> Real {
    return Real(a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]);
}

fn real_abs(a: Real) -> Real {
    return Real(abs(a[0]), abs(a[1]), abs(a[2]), abs(a[3]));
}

fn real_floor(a: Real) -> Real {
    return Real(floor(a[0]), floor(a[1]), floor(a[2]), floor(a[3]));
}

fn real_clamp(a: Real, low: f32, high: f32) -> Real {
    let l = vec4(low);
    let h = vec4(high);
    return Real(clamp(a[0], l, h), clamp(a[1], l, h), clamp(a[2], l, h), clamp(a[3], l, h));
}
