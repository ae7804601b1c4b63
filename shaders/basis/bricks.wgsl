// Bricks: a cell for each, with every row moved right of the one above.

// How far, in 2^-32 of a brick, and a brick's width over its height.
struct Wall {
    offset: u32,
    aspect: f32,
}

// The distance to the nearest joint, in rows' heights.
fn brick_edge_jet(lattice: Lattice, at: Position, wall: Wall) -> Jet {
    let inside = in_brick(lattice, at, wall).inside;
    let sides = Vec(wall.aspect, 1.0);
    let gaps = min(inside, 1.0 - inside) * sides;
    let slopes = select(-sides, sides, inside < Vec(0.5));
    var jet = flat_jet(min(gaps.x, gaps.y));
    jet.slope = select(vec4(0.0, slopes.y, 0.0, 0.0), vec4(slopes.x, 0.0, 0.0, 0.0), gaps.x < gaps.y);
    return jet;
}

// The brick's random value.
fn brick_cell_jet(lattice: Lattice, at: Position, wall: Wall) -> Jet {
    return flat_jet(signed_value(draw(cell_bits(lattice, in_brick(lattice, at, wall).cell), 0u)));
}

// Where the position is across its brick, from 0 to 1.
fn brick_u_jet(lattice: Lattice, at: Position, wall: Wall) -> Jet {
    return plane_jet(vec3(in_brick(lattice, at, wall).inside.x, 1.0, 0.0));
}

// Where the position is down its brick, from 0 to 1.
fn brick_v_jet(lattice: Lattice, at: Position, wall: Wall) -> Jet {
    return plane_jet(vec3(at.inside.y, 0.0, 1.0));
}

// The brick, and where in it a position lies. The product wraps, which drops whole bricks.
fn in_brick(lattice: Lattice, at: Position, wall: Wall) -> Position {
    return displace(at, -fraction_of(UVec(wrap(lattice, at.cell).y * wall.offset, 0u)));
}
