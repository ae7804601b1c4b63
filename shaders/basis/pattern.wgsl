// Kernels with no randomness.

// The first coordinate.
fn coordinate_jet(at: Position) -> Jet {
    return Jet(f32(i32(at.cell.x)) + at.inside.x, vec4(1.0, 0.0, 0.0, 0.0), mat4x4<f32>());
}

// The distance from the origin.
fn length_jet(at: Position) -> Jet {
    let point = widen(Vec(IVec(at.cell)) + at.inside);
    let size = exact_root(dot(point, point));
    let away = point / max(size, 1e-20);
    let identity = mat4x4(1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0);
    return Jet(size, away, (identity - outer(away, away)) * (1.0 / max(size, SHARPEST)));
}

// 1 and -1 in alternate cells.
fn checkerboard_jet(at: Position) -> Jet {
    return flat_jet(1.0 - 2.0 * f32(dot(at.cell, UVec(1u)) & 1u));
}

// A sine wave along the first coordinate, once a cell.
fn stripes_jet(at: Position) -> Jet {
    let wave = sine_turns(at.inside.x + vec4(0.0, 0.25, 0.0, 0.0));
    let along = vec4(TAU, 0.0, 0.0, 0.0);
    return Jet(wave.x, along * wave.y, outer(along, along * -wave.x));
}
