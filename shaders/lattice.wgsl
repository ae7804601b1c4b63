// Random bits for cells.

// Whether the lattice wraps.
override TILED: bool;
// Whether a permutation stands in for the hash.
override TABLE: bool;
// Whether the hash is FastNoiseLite's, and the points hold what that library's do.
override LITE: bool;

// `key` is a hash's key, or the row of `params` at which a permutation starts. `period` is the
// index at which each axis wraps, or 0.
struct Lattice {
    key: u32,
    period: UVec,
}

// The 32 random bits of a cell. The high ones are the best.
fn cell_bits(lattice: Lattice, cell: UVec) -> u32 {
    return join(lattice, term(lattice, cell));
}

// A signed index modulo the period, on the axes that have one.
fn wrap(lattice: Lattice, cell: UVec) -> UVec {
    if TILED {
        // Signed `%` is wrong on some drivers, so a negative index n is counted from the other
        // end, as ~n = -n - 1.
        let period = lattice.period;
        let negative = cell >= UVec(0x80000000u);
        let rest = select_words(cell, ~cell, negative) % max(period, UVec(1u));
        return select_words(select_words(rest, period - 1u - rest, negative), cell, period == UVec(0u));
    } else {
        return cell;
    }
}

// What each axis contributes to a cell's bits. Neighbouring cells share most of these terms, and
// compilers compute each once.
fn term(lattice: Lattice, cell: UVec) -> UVec {
    if TABLE {
        return wrap(lattice, cell);
    } else if LITE {
        return cell * narrow_words(vec4(X_PRIME, Y_PRIME, Z_PRIME, 0u));
    } else {
        // Each axis is mixed before the sum, which would otherwise repeat wherever its terms cancel.
        let multipliers = narrow_words(vec4(X_MULTIPLIER, Y_MULTIPLIER, Z_MULTIPLIER, W_MULTIPLIER));
        let spread = wrap(lattice, cell) * multipliers + lattice.key;
        return (spread ^ (spread >> UVec(15u))) * multipliers;
    }
}

// The bits of the cell with these terms.
fn join(lattice: Lattice, terms: UVec) -> u32 {
    if TABLE {
        // The permutation is chained over the axes. Its last entry is the top byte of the bits.
        var entry = 0u;
        for (var axis = 0; axis < D; axis++) {
            // Sixteen entries are packed in a row.
            let index = (entry + terms[axis]) & 255u;
            entry = (params[lattice.key + index / 16u][index / 4u % 4u] >> (index % 4u * 8u)) & 255u;
        }
        return (entry << 24u) | (draw(entry, 0u) >> 8u);
    } else if LITE {
        return (lattice.key ^ terms.x ^ terms.y ^ select(terms[D - 1], 0u, D == 2)) * SPREADER;
    } else {
        let sum = lattice.key + dot(terms, UVec(1u));
        return sum * (sum + 1u);
    }
}

// The `index`-th number drawn from `bits`.
fn draw(bits: u32, index: u32) -> u32 {
    var mixed = bits + (index + 1u) * GOLDEN;
    mixed = (mixed ^ (mixed >> 16u)) * FIRST_MIXER;
    mixed = (mixed ^ (mixed >> 15u)) * SECOND_MIXER;
    return mixed ^ (mixed >> 16u);
}

// Random bits as a value from -1 to 1.
fn signed_value(bits: u32) -> f32 {
    return f32(i32(bits)) * (1.0 / 2147483648.0);
}
