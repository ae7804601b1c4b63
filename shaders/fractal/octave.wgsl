// What every fractal shares. Each has one function that adds an octave whose value is `n`, on
// any of the numbers of real.wgsl. The twin of src/cpu/fractal.rs.

// What passes from octave to octave: the total, and how much of the next octave gets through.
struct Layers {
    total: Real,
    gate: Real,
}

// One octave's weight, what band-limiting keeps of it and puts in place of the rest, and the
// fractal's offset and its feedback, strength or damping.
struct Octave {
    weight: f32,
    kept: f32,
    filler: f32,
    offset: f32,
    factor: f32,
}

// A signal faded towards its mean.
fn limited(signal: Real, octave: Octave) -> Real {
    return signal * octave.kept + real_REAL(octave.filler);
}
