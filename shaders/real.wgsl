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

// The same where a floor or a comparison may follow, so that 82 / 41 must be 2.
fn exactly_over(a: Real, b: Real) -> Real {
    let quotient = exact_quotient(value_of(a), value_of(b));
    return chain(quotient, a, 1.0 / value_of(b), b, -quotient / value_of(b));
}

// WGSL lets a quotient or a root be a few bits off, and GPUs multiply by a reciprocal. So these two
// round a first result to 12 bits, whose product with another 12 is exact, and then add what is
// missing. Exact multiples and perfect squares under 2^24 come out exact on any driver.

fn exact_quotient(a: f32, b: f32) -> f32 {
    let near = twelve_bits(clamp(a / b, -1e30, 1e30));
    return near + (a - near * b) / b;
}

fn exact_root(square: f32) -> f32 {
    let rough = sqrt(square);
    let near = twelve_bits(rough);
    return near + (square - near * near) / max(near + rough, 1e-30);
}

fn twelve_bits(x: f32) -> f32 {
    return bitcast<f32>((bitcast<u32>(x) + 0x800u) & 0xFFFFF000u);
}

fn lower_of(a: Real, b: Real) -> Real {
    return either(value_of(b) < value_of(a), b, a);
}

fn higher_of(a: Real, b: Real) -> Real {
    return either(value_of(a) < value_of(b), b, a);
}
