// White noise: one random value for each cell.
//
// Domain: 2D to 4D. Range: -1 to 1. Period: the lattice's. Cost: one hash.

fn white_noise(lattice: Lattice, at: Position) -> f32 {
    return signed_value(cell_bits(lattice, at.cell));
}

// The noise is level inside each cell.
fn white_jet(lattice: Lattice, at: Position) -> Jet {
    return flat_jet(white_noise(lattice, at));
}
