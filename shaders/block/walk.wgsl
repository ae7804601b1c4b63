// A block of samples on a regular grid: four across, and as many down as its file in real/ says.
//
// The other files here have kernels in which the samples share their lattice points. Each adds
// `weight` times its noise to `sum`, so that fBm needs registers for one block only.

const COUNTING = vec4(0.0, 1.0, 2.0, 3.0);
const MIDDLE_ROW = 0.5 * (ROWS - 1);

// A move by the nearest whole number of cells, and then by what is left.
struct Move {
    whole: UVec,
    rest: Vec,
}

// A block's first sample, and the moves to the next along a row and down a column.
struct Walk {
    start: Position,
    across: Move,
    down: Move,
}

fn move_of(stride: Stride) -> Move {
    let rest = Vec(IVec(stride.part)) * (1.0 / 4294967296.0);
    return Move(stride.whole + (stride.part >> UVec(31u)), rest);
}

fn skewed_walk(start: Fixed, across: Stride, down: Stride) -> Walk {
    return Walk(position_of(start), move_of(across), move_of(down));
}

// The zeros let a compiler share the work on every axis that a move leaves alone.
fn aligned_walk(start: Fixed, stride: Stride) -> Walk {
    let both = move_of(stride);
    let across = Move(both.whole * UVec(only_axis(0u)), both.rest * Vec(only_axis(0u)));
    let down = Move(both.whole * UVec(only_axis(1u)), both.rest * Vec(only_axis(1u)));
    return Walk(position_of(start), across, down);
}

// Where the sample after `count` others in row order lies, once it is pushed by some cells.
fn sample_of(walk: Walk, count: u32, push: Vec) -> Position {
    let x = count & 3u;
    let y = count >> 2u;
    let cell = walk.start.cell + walk.across.whole * x + walk.down.whole * y;
    let inside = walk.start.inside + walk.across.rest * f32(i32(x)) + walk.down.rest * f32(i32(y));
    return displace(Position(cell, inside), push);
}

// Adds to the first sample and makes it the last. After one call for each they are in order again.
fn add_sample(sum: Block, value: f32) -> Block {
    return shift_in(sum, sum[0].x + value);
}

// The same for a row.
fn add_row(sum: Block, row: vec4<f32>) -> Block {
    return roll(sum, sum[0] + row);
}

// The value of the sample after `count` others.
fn value_at(block: Block, count: u32) -> f32 {
    let row = row_of(block, count >> 2u);
    let pair = select(row.xy, row.zw, (count & 2u) != 0u);
    return select(pair.x, pair.y, (count & 1u) != 0u);
}

// How far a warp pushes each sample: up to four blocks, and the cells that each moves a sample by.
struct Warp {
    a: Block,
    b: Block,
    c: Block,
    d: Block,
    cells: mat4x4<f32>,
}

// A block on any grid, warped or not. Its samples share only the work of finding the first. The
// basis's file here defines `one_sample`.
fn block_apart(lattice: Lattice, walk: Walk, warp: Warp, sum: Block, weight: f32) -> Block {
    var block = sum;
    var done = 0u;
    loop {
        let push = warp.cells * vec4(
            value_at(warp.a, done),
            value_at(warp.b, done),
            value_at(warp.c, done),
            value_at(warp.d, done),
        );
        block = add_sample(block, weight * one_sample(lattice, sample_of(walk, done, narrow(push))));
        done++;
        continuing { break if done == 4 * ROWS; }
    }
    return block;
}
