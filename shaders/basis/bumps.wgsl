// What the kinds of simplex noise are sums of: a plane through a lattice point, times a falloff to
// the fourth power.

// A lattice point's bits, and a sample's offset from it in true distances.
struct Point {
    bits: u32,
    offset: Vec,
}

// Adds a point's bump, which ends where the offset's square is `reach`.
fn add_bump(jet: Jet, point: Point, plane: Plane, reach: f32) -> Jet {
    let offset = widen(point.offset);
    let gradient = widen(plane.gradient);
    let falloff = max(reach - dot(offset, offset), 0.0);
    let squared = falloff * falloff;
    let ramp = plane.height + dot(gradient, offset);

    let pull = -8.0 * squared * falloff;
    let ramps = mat4x4(ramp, 0, 0, 0, 0, ramp, 0, 0, 0, 0, ramp, 0, 0, 0, 0, ramp);
    return Jet(
        jet.value + squared * squared * ramp,
        jet.slope + squared * squared * gradient + pull * ramp * offset,
        jet.curvature + (outer(gradient, offset) + outer(offset, gradient) + ramps) * pull
            + outer(offset, offset) * (48.0 * squared * ramp),
    );
}

// The same for a plane of no height that has the point's random gradient.
fn add_ramp(jet: Jet, point: Point, reach: f32) -> Jet {
    return add_bump(jet, point, Plane(0.0, perlin_gradient(point.bits)), reach);
}
