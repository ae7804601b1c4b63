// 6t^5 - 15t^4 + 10t^3. The columns are the curve at four places, its slope and its curvature.
fn fade(t: vec4<f32>) -> mat3x4<f32> {
    let hump = t * (1.0 - t);
    let curve = t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
    return mat3x4(curve, 30.0 * hump * hump, hump * (60.0 - 120.0 * t));
}
