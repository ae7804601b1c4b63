// Wavelet noise: a tile of band-limited coefficients, each spread by a quadratic B-spline.
//
// Domain: 2D and 3D. Positions arrive in coefficients, two to a cell. Range: -1 to 1.
// Period: 128 cells in 2D, 32 in 3D. Cost: 3^D reads, or up to about 300 when projected.

// The noise of the tile that starts at `lattice.key`. `normal` is the unit direction to project
// along, or zero. `reach` is how far a spline then extends on each axis.
fn wavelet_noise(lattice: Lattice, at: Position, normal: Vec, reach: Vec) -> f32 {
    return wavelet_jet(lattice, at, normal, reach).value;
}

// The sum over the coefficients in reach, with its slope.
fn wavelet_jet(lattice: Lattice, at: Position, normal: Vec, reach: Vec) -> Jet {
    let first = floor(at.inside - reach) + 1.0;
    let taps = max(vec4<u32>(widen(ceil(2.0 * reach))), vec4(1u));
    let present = vec4(0, 1, 2, 3) < vec4(D);
    let side = select(CUBIC_TILE, SQUARE_TILE, D == 2);
    let strides = narrow_words(vec4(1u, side, side * side, 0u));

    var jet = flat_jet(0.0);
    for (var z = 0u; z < taps.z; z++) {
        for (var y = 0u; y < taps.y; y++) {
            for (var x = 0u; x < taps.x; x++) {
                let corner = first + Vec(narrow_words(vec4(x, y, z, 0u)));
                let cell = wrap(lattice, at.cell + UVec(IVec(corner)));
                let coefficient = tiles[lattice.key + dot(cell % side, strides)];

                // Projection stretches the spline to twice its width along the normal.
                let offset = corner - at.inside;
                let spline = b_spline(widen(offset - 0.5 * dot(offset, normal) * normal));
                let w = select(vec4(1.0), spline[0], present);
                let slope = narrow(spline[1] * others(w));
                jet.value += coefficient * w.x * others(w).x;
                jet.slope -= coefficient * widen(slope - 0.5 * dot(slope, normal) * normal);
            }
        }
    }
    jet.slope *= f32(abs(jet.value) < 1.0);
    jet.value = clamp(jet.value, -1.0, 1.0);
    return jet;
}

// The quadratic B-spline centred on 0, and its derivative.
fn b_spline(x: vec4<f32>) -> mat2x4<f32> {
    let rest = max(1.5 - abs(x), vec4(0.0));
    let middle = abs(x) < vec4(0.5);
    let value = select(0.5 * rest * rest, 0.75 - x * x, middle);
    return mat2x4(value, select(-rest * sign(x), -2.0 * x, middle));
}
