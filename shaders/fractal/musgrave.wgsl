// Musgrave's terrain models, in which each octave is scaled by those before it.

// Multiplies the total, which starts at 1, by 1 plus the octave.
fn multifractal(layers: Layers, n: Real, octave: Octave) -> Layers {
    let added = times_REAL(layers.total, limited(n, octave)) * octave.weight;
    return Layers(layers.total + added, layers.gate);
}

// Adds an octave in proportion to the height so far.
fn hetero(layers: Layers, n: Real, octave: Octave) -> Layers {
    let raised = limited(n, octave) + real_REAL(octave.offset);
    let total = layers.total + times_REAL(layers.gate, raised) * octave.weight;
    return Layers(total, total);
}

// Adds an octave in proportion to what the last one added.
fn hybrid(layers: Layers, n: Real, octave: Octave) -> Layers {
    let raised = limited(n, octave) + real_REAL(octave.offset);
    let added = times_REAL(layers.gate, raised) * octave.weight;
    return Layers(layers.total + added, clamp_REAL(added * octave.factor, 0.0, 1.0));
}

// Adds a ridge where the octave is zero, in proportion to the last ridge.
fn ridged(layers: Layers, n: Real, octave: Octave) -> Layers {
    let crest = abs_REAL(n) - real_REAL(octave.offset);
    let ridge = times_REAL(limited(times_REAL(crest, crest), octave), layers.gate);
    return Layers(layers.total + ridge * octave.weight, clamp_REAL(ridge * octave.factor, 0.0, 1.0));
}
