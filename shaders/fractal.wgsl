// The fractals. Each is one function that adds an octave whose value is `n`, on any of the numbers
// of real.wgsl.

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
    return signal * octave.kept + to_real(octave.filler);
}

// Adds an octave of fractional Brownian motion.
fn fbm(layers: Layers, n: Real, octave: Octave) -> Layers {
    return Layers(layers.total + limited(n, octave) * octave.weight, layers.gate);
}

// Adds an octave's magnitude.
fn turbulence(layers: Layers, n: Real, octave: Octave) -> Layers {
    return fbm(layers, real_abs(n), octave);
}

// Adds an octave's magnitude, stretched back over -1 to 1.
fn billow(layers: Layers, n: Real, octave: Octave) -> Layers {
    return fbm(layers, real_abs(n) * 2.0 - to_real(1.0), octave);
}

// Adds an octave that is amplified, and reflected wherever it leaves -1 to 1.
fn ping_pong(layers: Layers, n: Real, octave: Octave) -> Layers {
    let phase = (n * octave.factor + to_real(1.0)) * 0.25;
    let from_peak = real_abs(phase - real_floor(phase) - to_real(0.5));
    return fbm(layers, to_real(1.0) - from_peak * 4.0, octave);
}

// Adds an octave damped by `steepness`, the squared sum of the slopes so far.
fn eroded(layers: Layers, n: Real, octave: Octave, steepness: Real) -> Layers {
    let damped = over(limited(n, octave), steepness * octave.factor + to_real(1.0));
    return Layers(layers.total + damped * octave.weight, layers.gate);
}

// The rest are Musgrave's terrain models, in which each octave is scaled by those before it.

// Multiplies the total, which starts at 1, by 1 plus the octave.
fn multifractal(layers: Layers, n: Real, octave: Octave) -> Layers {
    let added = times(layers.total, limited(n, octave)) * octave.weight;
    return Layers(layers.total + added, layers.gate);
}

// Adds an octave in proportion to the height so far.
fn hetero(layers: Layers, n: Real, octave: Octave) -> Layers {
    let raised = limited(n, octave) + to_real(octave.offset);
    let total = layers.total + times(layers.gate, raised) * octave.weight;
    return Layers(total, total);
}

// Adds an octave in proportion to what the last one added.
fn hybrid(layers: Layers, n: Real, octave: Octave) -> Layers {
    let raised = limited(n, octave) + to_real(octave.offset);
    let added = times(layers.gate, raised) * octave.weight;
    return Layers(layers.total + added, real_clamp(added * octave.factor, 0.0, 1.0));
}

// Adds a ridge where the octave is zero, in proportion to the last ridge.
fn ridged(layers: Layers, n: Real, octave: Octave) -> Layers {
    let crest = real_abs(n) - to_real(octave.offset);
    let ridge = times(limited(times(crest, crest), octave), layers.gate);
    return Layers(layers.total + ridge * octave.weight, real_clamp(ridge * octave.factor, 0.0, 1.0));
}
