// Random bits for cells. BITS is `hash` or `table`; WRAP is `free` or `tiled`.

// `key` is a hash's key, or the row of `params` at which a permutation starts. `period` is the
// index at which each axis wraps, or 0.
struct Lattice {
    key: u32,
    period: UVec,
}

// The 32 random bits of a cell. The high ones are the best.
fn cell_bits(lattice: Lattice, cell: UVec) -> u32 {
    return BITS_bits(lattice.key, WRAP_cell(cell, lattice.period));
}

// A lattice that does not wrap.
fn free_cell(cell: UVec, period: UVec) -> UVec {
    return cell;
}

// A signed index modulo the period. Signed `%` is wrong on some drivers, so a negative index n is
// counted from the other end, as ~n = -n - 1.
fn tiled_cell(cell: UVec, period: UVec) -> UVec {
    let negative = cell >= UVec(0x80000000u);
    let rest = select(cell, ~cell, negative) % max(period, UVec(1u));
    return select(select(rest, period - 1u - rest, negative), cell, period == UVec(0u));
}

// Each axis is mixed before the sum, which would otherwise repeat wherever its terms cancel.
// Neighbouring cells share most of those terms, and compilers compute each once.
fn hash_terms(key: u32, cell: UVec) -> UVec {
    let spread = cell * AXIS_MULTIPLIERS.AXES + key;
    return (spread ^ (spread >> UVec(15u))) * AXIS_MULTIPLIERS.AXES;
}

fn hash_join(key: u32, terms: UVec) -> u32 {
    let sum = key + dot(terms, UVec(1u));
    return sum * (sum + 1u);
}

fn hash_bits(key: u32, cell: UVec) -> u32 {
    return hash_join(key, hash_terms(key, cell));
}

// The bits of a corner that is chosen at run time, from terms that all the corners share.
fn hash_corner(key: u32, cell: UVec, far: VECTOR<bool>) -> u32 {
    return hash_join(key, select(hash_terms(key, cell), hash_terms(key, cell + 1u), far));
}

fn table_corner(key: u32, cell: UVec, far: VECTOR<bool>) -> u32 {
    return table_bits(key, cell + UVec(far));
}

// A permutation chained over the axes. Its last entry is the top byte of the bits.
fn table_bits(key: u32, cell: UVec) -> u32 {
    var entry = 0u;
    for (var axis = 0; axis < D; axis++) {
        // Sixteen entries are packed in a row.
        let index = (entry + cell[axis]) & 255u;
        entry = (params[key + index / 16u][index / 4u % 4u] >> (index % 4u * 8u)) & 255u;
    }
    return (entry << 24u) | (draw(entry, 0u) >> 8u);
}

// The `index`-th number drawn from `bits`.
fn draw(bits: u32, index: u32) -> u32 {
    var mixed = bits + (index + 1u) * GOLDEN;
    mixed = (mixed ^ (mixed >> 16u)) * MIXERS.x;
    mixed = (mixed ^ (mixed >> 15u)) * MIXERS.y;
    return mixed ^ (mixed >> 16u);
}

// Random bits as a value from -1 to 1.
fn signed_value(bits: u32) -> f32 {
    return f32(i32(bits)) * (1.0 / 2147483648.0);
}
