// The numbers that nodes pass on. REAL is one of
//
//   plain   a value
//   dual    a value (the first entry) and its gradient (the second column)
//   block   the values of 4 x 4 samples, as far as fractals need them
//
// Each can be added, subtracted and multiplied by an f32 with WGSL's own operators.

alias Real = Real_REAL;
alias Real_plain = f32;
alias Real_dual = mat2x4<f32>;
alias Real_block = mat4x4<f32>;

fn real_plain(value: f32) -> f32 {
    return value;
}

fn value_plain(a: f32) -> f32 {
    return a;
}

// With no gradient to carry, a function of `a` and `b` is just its value.
fn chain_plain(value: f32, a: f32, by_a: f32, b: f32, by_b: f32) -> f32 {
    return value;
}

fn times_plain(a: f32, b: f32) -> f32 {
    return a * b;
}

fn abs_plain(a: f32) -> f32 {
    return abs(a);
}

fn floor_plain(a: f32) -> f32 {
    return floor(a);
}

fn clamp_plain(a: f32, low: f32, high: f32) -> f32 {
    return clamp(a, low, high);
}

// A value and its gradient.
fn dual(value: f32, gradient: vec4<f32>) -> Real_dual {
    return Real_dual(vec4(value, 0.0, 0.0, 0.0), gradient);
}

fn real_dual(value: f32) -> Real_dual {
    return dual(value, vec4(0.0));
}

fn value_dual(a: Real_dual) -> f32 {
    return a[0].x;
}

// A function of `a` and `b`, given its value and its derivative by each.
fn chain_dual(value: f32, a: Real_dual, by_a: f32, b: Real_dual, by_b: f32) -> Real_dual {
    return dual(value, a[1] * by_a + b[1] * by_b);
}

fn times_dual(a: Real_dual, b: Real_dual) -> Real_dual {
    return chain_dual(a[0].x * b[0].x, a, b[0].x, b, a[0].x);
}

fn abs_dual(a: Real_dual) -> Real_dual {
    return a * select(1.0, -1.0, a[0].x < 0.0);
}

fn floor_dual(a: Real_dual) -> Real_dual {
    return real_dual(floor(a[0].x));
}

fn clamp_dual(a: Real_dual, low: f32, high: f32) -> Real_dual {
    let held = clamp(a[0].x, low, high);
    return dual(held, select(vec4(0.0), a[1], held == a[0].x));
}

fn real_block(value: f32) -> Block {
    return Block(vec4(value), vec4(value), vec4(value), vec4(value));
}

fn times_block(a: Block, b: Block) -> Block {
    return Block(a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]);
}

fn abs_block(a: Block) -> Block {
    return Block(abs(a[0]), abs(a[1]), abs(a[2]), abs(a[3]));
}

fn floor_block(a: Block) -> Block {
    return Block(floor(a[0]), floor(a[1]), floor(a[2]), floor(a[3]));
}

fn clamp_block(a: Block, low: f32, high: f32) -> Block {
    let l = vec4(low);
    let h = vec4(high);
    return Block(clamp(a[0], l, h), clamp(a[1], l, h), clamp(a[2], l, h), clamp(a[3], l, h));
}
