// Tiles: hexagons, or oblongs of two cells in herringbone or basket weave.

// The layout, if it is not herringbone.
override HEXAGONS: bool;
override BASKET: bool;

// A tile's bits. Then three values, each with its slopes along x and y: the distance to the nearest
// joint in tile widths, and the place along and across the tile from 0 to 1.
struct InTile {
    bits: u32,
    edge: vec3<f32>,
    u: vec3<f32>,
    v: vec3<f32>,
}

// A value and its two slopes as a jet.
fn plane_jet(plane: vec3<f32>) -> Jet {
    return Jet(plane.x, vec4(plane.yz, 0.0, 0.0), mat4x4<f32>());
}

// A cell is one hexagon wide, and sqrt(3) times as high. One is in its middle, and one at each corner.
fn in_hexagon(lattice: Lattice, at: Position) -> InTile {
    let from_middle = at.inside - 0.5;
    let is_corner = abs(from_middle.x) + 3.0 * abs(from_middle.y) > 1.0;
    let corner = step(vec2(0.0), from_middle);
    let offset = select(from_middle, at.inside - corner, is_corner);
    let owner = at.cell + vec2<u32>(corner) * u32(is_corner);
    let slanted = 0.5 * abs(offset.x) + 1.5 * abs(offset.y);
    let outwards = select(vec2(1.0, 0.0), vec2(0.5, 1.5), abs(offset.x) < slanted);
    return InTile(
        draw(cell_bits(lattice, owner), u32(is_corner)),
        vec3(max(0.5 - max(abs(offset.x), slanted), 0.0), select(-outwards, outwards, offset < vec2(0.0))),
        vec3(offset.x + 0.5, 1.0, 0.0),
        vec3(1.5 * offset.y + 0.5, 0.0, 1.5),
    );
}

// Along a row come a tile's two halves, then an upright tile's lower half and another's upper half.
// Each row starts a cell later than the last.
fn in_herringbone(lattice: Lattice, at: Position) -> InTile {
    let phase = at.cell.x - at.cell.y;
    return in_oblong(lattice, at, (phase & 2u) != 0u, (phase ^ (phase >> 1u)) & 1u);
}

// Squares of two tiles, upright on the black squares of a checkerboard.
fn in_basket(lattice: Lattice, at: Position) -> InTile {
    let is_upright = ((at.cell.x ^ at.cell.y) & 2u) != 0u;
    return in_oblong(lattice, at, is_upright, select(at.cell.x, at.cell.y, is_upright) & 1u);
}

// A tile of two cells. `second` is 1 if the position is in the second of them.
fn in_oblong(lattice: Lattice, at: Position, is_upright: bool, second: u32) -> InTile {
    let axis = select(vec2(1.0, 0.0), vec2(0.0, 1.0), is_upright);
    let along = vec3(dot(at.inside, axis) + f32(second), axis);
    let across = vec3(dot(at.inside, axis.yx), axis.yx);
    let to_end = to_nearer_end(along, 2.0);
    let to_side = to_nearer_end(across, 1.0);
    let bits = draw(cell_bits(lattice, at.cell - vec2<u32>(axis) * second), 0u);
    return InTile(bits, select(to_side, to_end, to_end.x < to_side.x), 0.5 * along, across);
}

// The distance from a place on a line of some length to the nearer of its ends.
fn to_nearer_end(place: vec3<f32>, span: f32) -> vec3<f32> {
    return select(vec3(span, 0.0, 0.0) - place, place, place.x < 0.5 * span);
}

// What follows has no twin in Rust.

fn in_tile(lattice: Lattice, at: Position) -> InTile {
    if HEXAGONS {
        return in_hexagon(lattice, at);
    } else if BASKET {
        return in_basket(lattice, at);
    } else {
        return in_herringbone(lattice, at);
    }
}

fn tile_edge_jet(lattice: Lattice, at: Position) -> Jet {
    return plane_jet(in_tile(lattice, at).edge);
}

fn tile_cell_jet(lattice: Lattice, at: Position) -> Jet {
    return flat_jet(signed_value(in_tile(lattice, at).bits));
}

fn tile_u_jet(lattice: Lattice, at: Position) -> Jet {
    return plane_jet(in_tile(lattice, at).u);
}

fn tile_v_jet(lattice: Lattice, at: Position) -> Jet {
    return plane_jet(in_tile(lattice, at).v);
}
