// As four_rows.wgsl, in half the registers, for graphs that keep several blocks at once.

const ROWS = 2;

alias Block = mat2x4<f32>;
alias Real = Block;

fn spread(row: vec4<f32>, column: vec4<f32>) -> Block {
    return Block(row * column.x, row * column.y);
}

fn roll(block: Block, row: vec4<f32>) -> Block {
    return Block(block[1], row);
}

fn shift_in(block: Block, value: f32) -> Block {
    return Block(vec4(block[0].yzw, block[1].x), vec4(block[1].yzw, value));
}

fn row_of(block: Block, row: u32) -> vec4<f32> {
    return select(block[0], block[1], row == 1u);
}

fn highest_row(block: Block) -> vec4<f32> {
    return max(block[0], block[1]);
}

fn to_real(value: f32) -> Real {
    return spread(vec4(value), vec4(1.0));
}

fn times(a: Real, b: Real) -> Real {
    return Real(a[0] * b[0], a[1] * b[1]);
}

fn block_min(a: Real, b: Real) -> Real {
    return Real(min(a[0], b[0]), min(a[1], b[1]));
}

fn block_max(a: Real, b: Real) -> Real {
    return Real(max(a[0], b[0]), max(a[1], b[1]));
}

fn real_abs(a: Real) -> Real {
    return Real(abs(a[0]), abs(a[1]));
}

fn real_floor(a: Real) -> Real {
    return Real(floor(a[0]), floor(a[1]));
}

fn real_clamp(a: Real, low: f32, high: f32) -> Real {
    return Real(clamp(a[0], vec4(low), vec4(high)), clamp(a[1], vec4(low), vec4(high)));
}
