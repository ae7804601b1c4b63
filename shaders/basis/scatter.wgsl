// A scatter's instances: one to a cell, where Worley noise has its feature point.

// The cell that is looked in, counted from the position's. The sample is `lead` cells past that
// position along both axes.
struct Neighbour {
    cell: vec2<u32>,
    lead: f32,
    jitter: f32,
}

// As the slope: the vector from the instance's centre to the sample, and the instance's identity.
fn instance_jet(lattice: Lattice, at: Position, neighbour: Neighbour) -> Jet {
    let bits = cell_bits(lattice, at.cell + neighbour.cell);
    let from_corner = at.inside + (neighbour.lead - vec2<f32>(neighbour.cell));
    let offset = from_corner - feature_point(draw(bits, 0u), neighbour.jitter);
    let motion = mat4x4(vec4(1.0, 0.0, 0.0, 0.0), vec4(0.0, 1.0, 0.0, 0.0), vec4(0.0), vec4(0.0));
    return Jet(0.0, vec4(offset, f32(draw(bits, 1u) >> 8u), 0.0), motion);
}
