// Positions on a lattice. None is ever an absolute f32: a cell is an integer modulo 2^32, so a
// position a billion cells out is as precise as one at the origin.

// A cell, and where in it a sample lies, from 0 to 1.
struct Position {
    cell: UVec,
    inside: Vec,
}

// A position in 32.32 fixed point.
struct Fixed {
    whole: UVec,
    part: UVec,
}

// A move in 32.32 fixed point. `fine` is what lies below the last bit of `part`, from 0 to 1.
struct Stride {
    whole: UVec,
    part: UVec,
    fine: Vec,
}

// The top 24 bits of a fraction, which f32 holds exactly.
fn fraction_of(part: UVec) -> Vec {
    return Vec(IVec(part >> UVec(8u))) * (1.0 / 16777216.0);
}

fn position_of(fixed: Fixed) -> Position {
    return Position(fixed.whole, fraction_of(fixed.part));
}

// Takes `count` strides, up to about 2^20. The low word is exact by wrapping. What it carries is
// a whole number that f32 estimates to within a quarter, so rounding makes that exact too.
fn advance(start: Fixed, stride: Stride, count: UVec) -> Fixed {
    let steps = Vec(IVec(count));
    let part = start.part + stride.part * count + UVec(IVec(stride.fine * steps));
    let carry = fraction_of(stride.part) * steps + (fraction_of(start.part) - fraction_of(part));
    return Fixed(start.whole + stride.whole * count + UVec(IVec(carry + 0.5)), part);
}

// Moves a position by a number of cells.
fn displace(at: Position, by: Vec) -> Position {
    let cells = at.inside + by;
    let whole = floor(cells);
    return Position(at.cell + UVec(IVec(whole)), cells - whole);
}

// True on one axis.
fn only_axis(axis: u32) -> BVec {
    return AXES == UVec(axis);
}

// A value with its derivatives per cell. A compiler drops the parts that nothing reads.
struct Jet {
    value: f32,
    slope: vec4<f32>,
    curvature: mat4x4<f32>,
}

fn outer(a: vec4<f32>, b: vec4<f32>) -> mat4x4<f32> {
    return mat4x4(a * b.x, a * b.y, a * b.z, a * b.w);
}

// A value with no derivatives.
fn flat_jet(value: f32) -> Jet {
    return Jet(value, vec4(0.0), mat4x4<f32>());
}
