// White noise. Range: -1 to 1. Period: the lattice's. Cost: one hash.

// One random value per cell.
fn white_jet(lattice: Lattice, at: Position) -> Jet {
    return flat_jet(signed_value(cell_bits(lattice, at.cell)));
}
