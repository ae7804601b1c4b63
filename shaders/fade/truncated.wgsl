// No blend: each cell takes its first corner. The columns are the curve at four places, its slope and its curvature.
fn fade(t: vec4<f32>) -> mat3x4<f32> {
    return mat3x4<f32>();
}
