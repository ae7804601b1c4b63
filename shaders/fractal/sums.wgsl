// The fractals that add up their octaves, each folded on its own.

// Adds an octave of fractional Brownian motion.
fn fbm(layers: Layers, n: Real, octave: Octave) -> Layers {
    return Layers(layers.total + limited(n, octave) * octave.weight, layers.gate);
}

// Adds an octave's magnitude.
fn turbulence(layers: Layers, n: Real, octave: Octave) -> Layers {
    return fbm(layers, abs_REAL(n), octave);
}

// Adds an octave's magnitude, stretched back over -1 to 1.
fn billow(layers: Layers, n: Real, octave: Octave) -> Layers {
    return fbm(layers, abs_REAL(n) * 2.0 - real_REAL(1.0), octave);
}

// Adds an octave that is amplified, and reflected wherever it leaves -1 to 1.
fn ping_pong(layers: Layers, n: Real, octave: Octave) -> Layers {
    let phase = (n * octave.factor + real_REAL(1.0)) * 0.25;
    let from_peak = abs_REAL(phase - floor_REAL(phase) - real_REAL(0.5));
    return fbm(layers, real_REAL(1.0) - from_peak * 4.0, octave);
}

// Adds an octave damped by `steepness`, the squared sum of the slopes so far.
fn eroded(layers: Layers, n: Real, octave: Octave, steepness: Real) -> Layers {
    let damped = over(limited(n, octave), steepness * octave.factor + real_REAL(1.0));
    return Layers(layers.total + damped * octave.weight, layers.gate);
}
