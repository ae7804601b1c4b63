// The numbers that nodes pass on. A file in real/ says what a `Real` is: a value, a value with its
// gradient, or a block of values. Each kind can be added, subtracted and multiplied by an f32 with
// WGSL's own operators, and its file has functions for the rest.

// `a` if the condition holds, else `b`.
fn either(condition: bool, a: Real, b: Real) -> Real {
    if condition {
        return a;
    }
    return b;
}

// The quotient, for a divisor that is not zero.
fn over(a: Real, b: Real) -> Real {
    let quotient = value_of(a) / value_of(b);
    return chain(quotient, a, 1.0 / value_of(b), b, -quotient / value_of(b));
}

fn lower_of(a: Real, b: Real) -> Real {
    return either(value_of(b) < value_of(a), b, a);
}

fn higher_of(a: Real, b: Real) -> Real {
    return either(value_of(a) < value_of(b), b, a);
}
