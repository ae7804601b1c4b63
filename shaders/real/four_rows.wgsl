// A `Real` that is a block of four rows of four samples. A column of the matrix is a row of samples.
// It has only what fractals and the kernels in block/ need.

const ROWS = 4;

alias Block = mat4x4<f32>;
alias Real = Block;

// A row, times each row's own part of `column`.
fn spread(row: vec4<f32>, column: vec4<f32>) -> Block {
    return Block(row * column.x, row * column.y, row * column.z, row * column.w);
}

// Drops the first row and appends one. Rolling keeps a block in registers, where indexing would
// spill it to memory.
fn roll(block: Block, row: vec4<f32>) -> Block {
    return Block(block[1], block[2], block[3], row);
}

// Drops the first sample and appends one.
fn shift_in(block: Block, value: f32) -> Block {
    return Block(
        vec4(block[0].yzw, block[1].x),
        vec4(block[1].yzw, block[2].x),
        vec4(block[2].yzw, block[3].x),
        vec4(block[3].yzw, value),
    );
}

fn row_of(block: Block, row: u32) -> vec4<f32> {
    let is_odd = (row & 1u) == 1u;
    return select(select(block[0], block[1], is_odd), select(block[2], block[3], is_odd), row > 1u);
}

// The largest sample of each column.
fn highest_row(block: Block) -> vec4<f32> {
    return max(max(block[0], block[1]), max(block[2], block[3]));
}

fn to_real(value: f32) -> Real {
    return spread(vec4(value), vec4(1.0));
}

fn times(a: Real, b: Real) -> Real {
    return Real(a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]);
}

fn block_min(a: Real, b: Real) -> Real {
    return Real(min(a[0], b[0]), min(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3]));
}

fn block_max(a: Real, b: Real) -> Real {
    return Real(max(a[0], b[0]), max(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3]));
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
