// A block of 4 x 4 samples on a regular grid. A column of a `Block` is a row of samples.
//
// The other files here have kernels in which the samples share their lattice points. Except for
// Worley's, the host calls them only where a block spans at most one cell along each lattice axis.

alias Block = mat4x4<f32>;

const COUNTING = vec4(0.0, 1.0, 2.0, 3.0);

// A block with one value throughout.
fn filled_block(value: f32) -> Block {
    return Block(vec4(value), vec4(value), vec4(value), vec4(value));
}

// Drops a block's first sample and appends one, which fills it in row order.
fn shift_in(block: Block, value: f32) -> Block {
    return Block(
        vec4(block[0].yzw, block[1].x),
        vec4(block[1].yzw, block[2].x),
        vec4(block[2].yzw, block[3].x),
        vec4(block[3].yzw, value),
    );
}

// A block's first sample, and the moves to the next along a row and down a column.
struct Walk {
    start: Fixed,
    across: Fixed,
    down: Fixed,
}

fn skewed_walk(start: Fixed, across: Stride, down: Stride) -> Walk {
    return Walk(start, Fixed(across.whole, across.part), Fixed(down.whole, down.part));
}

// The zeros let a compiler share the work on every axis that a move leaves alone.
fn aligned_walk(start: Fixed, stride: Stride) -> Walk {
    let x = UVec(only_axis(0u));
    let y = UVec(only_axis(1u));
    return Walk(start, Fixed(stride.whole * x, stride.part * x), Fixed(stride.whole * y, stride.part * y));
}

// A block on any grid, a row at a time. The basis's file here defines `one_sample`.
fn block_apart(lattice: Lattice, walk: Walk) -> Block {
    var block = Block();
    var first = walk.start;
    var rows = 4u;
    loop {
        let second = plus(first, walk.across);
        let third = plus(second, walk.across);
        let row = vec4(
            one_sample(lattice, position_of(first)),
            one_sample(lattice, position_of(second)),
            one_sample(lattice, position_of(third)),
            one_sample(lattice, position_of(plus(third, walk.across))),
        );
        block = Block(block[1], block[2], block[3], row);
        first = plus(first, walk.down);
        rows--;
        continuing { break if rows == 0u; }
    }
    return block;
}
