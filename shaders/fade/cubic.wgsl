// 3t^2 - 2t^3. The columns are the curve at four places, its slope and its curvature.
fn fade(t: vec4<f32>) -> mat3x4<f32> {
    return mat3x4(t * t * (3.0 - 2.0 * t), 6.0 * t * (1.0 - t), 6.0 - 12.0 * t);
}
