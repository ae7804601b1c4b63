// Wavelet noise. Range: -1 to 1. Period: 128 cells in 2D, 32 in 3D. Cost: 3^D reads, or up to
// about 300 when projected. Positions arrive in coefficients, two to a cell.

// The quadratic B-spline centred on 0, and its derivative.
fn b_spline(x: vec4<f32>) -> mat2x4<f32> {
    let rest = max(1.5 - abs(x), vec4(0.0));
    let middle = abs(x) < vec4(0.5);
    let value = select(0.5 * rest * rest, 0.75 - x * x, middle);
    return mat2x4(value, select(-rest * sign(x), -2.0 * x, middle));
}

// Wavelet noise from the tile that starts at `lattice.key`. `normal` is the unit direction to
// project along, or zero. `reach` is how far a spline then extends on each axis.
fn wavelet_jet(lattice: Lattice, at: Position, normal: Vec, reach: Vec) -> Jet {
    let first = floor(at.inside - reach) + 1.0;
    let taps = max(vec4<u32>(widen_D(ceil(2.0 * reach))), vec4(1u));
    let present = vec4(0, 1, 2, 3) < vec4(D);
    let strides = vec4(1u, TILE_SIDE_D, TILE_SIDE_D * TILE_SIDE_D, 0u).AXES;

    var jet = flat_jet(0.0);
    for (var z = 0u; z < taps.z; z++) {
        for (var y = 0u; y < taps.y; y++) {
            for (var x = 0u; x < taps.x; x++) {
                let corner = first + Vec(vec3(x, y, z).AXES);
                let cell = WRAP_cell(at.cell + UVec(IVec(corner)), lattice.period);
                let coefficient = tiles[lattice.key + dot(cell % TILE_SIDE_D, strides)];

                // Projection stretches the spline to twice its width along the normal.
                let offset = corner - at.inside;
                let spline = b_spline(widen_D(offset - 0.5 * dot(offset, normal) * normal));
                let w = select(vec4(1.0), spline[0], present);
                let leaning = (spline[1] * others(w)).AXES;
                jet.value += coefficient * w.x * others(w).x;
                jet.slope -= coefficient * widen_D(leaning - 0.5 * dot(leaning, normal) * normal);
            }
        }
    }
    jet.slope *= f32(abs(jet.value) < 1.0);
    jet.value = clamp(jet.value, -1.0, 1.0);
    return jet;
}
