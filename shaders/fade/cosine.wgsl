// (1 - cos(pi t)) / 2. The columns are the curve at four places, its slope and its curvature.
fn fade(t: vec4<f32>) -> mat3x4<f32> {
    let wave = sine_turns(0.5 * t - 0.25);
    return mat3x4(0.5 + 0.5 * wave, sine_turns(0.5 * t) * (TAU / 4.0), wave * (-TAU * TAU / 8.0));
}
