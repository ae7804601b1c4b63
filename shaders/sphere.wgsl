// Where the samples of a sphere's or a cube's map lie. An f32 direction would be a thousandth of a
// cell off at 10,000 cells to the radius, so a direction is a whole number of small steps, plus an
// f32 remainder. Products of steps wrap, but their small differences are still exact.

struct Direction {
    // In units of 1 / RADIUS_STEPS.
    steps: vec3<i32>,
    // The remainder, then the tangents that point rightwards and downwards in the image.
    frame: mat3x3<f32>,
}

const STEP_LENGTH = 1.0 / f32(RADIUS_STEPS);

// A sine and a cosine from the host, each as steps and a remainder in steps.
struct Angle {
    steps: vec2<i32>,
    rest: vec2<f32>,
}

fn angle_at(entry: u32) -> Angle {
    let words = vec4(points[4u * entry], points[4u * entry + 1u], points[4u * entry + 2u], points[4u * entry + 3u]);
    return Angle(bitcast<vec2<i32>>(words.xy), bitcast<vec2<f32>>(words.zw));
}

// For an equirectangular map. `points` has the longitude of each column that is to be stored, and
// then the latitude of each row.
fn sphere_direction(index: vec3<u32>) -> Direction {
    let at = clamp(index, job.start, job.end - 1u) - job.start;
    let longitude = angle_at(at.x);
    let latitude = angle_at(job.end.x - job.start.x + at.y);
    let east = (vec2<f32>(longitude.steps) + longitude.rest) * STEP_LENGTH;
    let north = (vec2<f32>(latitude.steps) + latitude.rest) * STEP_LENGTH;

    // x and z are the longitude's sine and cosine, times the latitude's cosine.
    let level = vec2<i32>(round(east * north.y * f32(RADIUS_STEPS)));
    let excess = bitcast<vec2<u32>>(longitude.steps) * bitcast<u32>(latitude.steps.y) - bitcast<vec2<u32>>(level) * RADIUS_STEPS;
    let rest = (vec2<f32>(bitcast<vec2<i32>>(excess)) + vec2<f32>(longitude.steps) * latitude.rest.y) * STEP_LENGTH + longitude.rest * north.y;
    return Direction(
        vec3(level.x, latitude.steps.x, level.y),
        mat3x3(
            vec3(rest.x, latitude.rest.x, rest.y) * STEP_LENGTH,
            vec3(east.y, 0.0, -east.x),
            vec3(north.x * east.x, -north.y, north.x * east.y),
        ),
    );
}

// For a cube map, whose faces are +x, -x, +y, -y, +z and -z.
fn cube_direction(index: vec3<u32>) -> Direction {
    let side = select(1.0, -1.0, (index.z & 1u) == 1u);
    let on = vec3<f32>(vec3(index.z / 2u) == vec3(0u, 1u, 2u));
    let right = vec3(on.y + on.z * side, 0.0, -on.x * side);
    let down = vec3(0.0, on.y - 1.0, on.y * side);
    // The sample on a cube whose pixels are 2 wide, where every coordinate is a whole number.
    let spot = 2.0 * vec2<f32>(index.xy) + 1.0 - job.size;
    let ray = on * side * job.size.x + spot.x * right + spot.y * down;
    let direction = unit_length(ray);
    let steps = vec3<i32>(round(direction * f32(RADIUS_STEPS)));

    // The steps miss the ray by their cross product with it, and the sphere by half of what their
    // square exceeds the radius's, which wraps to 0.
    let s = bitcast<vec3<u32>>(steps);
    let r = bitcast<vec3<u32>>(vec3<i32>(ray));
    let aside = vec3<f32>(bitcast<vec3<i32>>(s.yzx * r.zxy - s.zxy * r.yzx)) / length(ray);
    let beyond = f32(bitcast<i32>(dot(s, s))) * 0.5 * STEP_LENGTH;
    let rest = (cross(aside, direction) - direction * beyond) * STEP_LENGTH;
    let tangent = unit_length(right - dot(right, direction) * direction);
    return Direction(steps, mat3x3(rest, tangent, cross(tangent, direction)));
}

// The same direction, with tangents that point east and south, and shrink to nothing at the poles.
fn compass_direction(index: vec3<u32>) -> Direction {
    let on_cube = cube_direction(index);
    let direction = vec3<f32>(on_cube.steps) * STEP_LENGTH + on_cube.frame[0];
    let east = vec3(direction.z, 0.0, -direction.x) / max(length(direction.xz), POLAR_CAP);
    return Direction(on_cube.steps, mat3x3(on_cube.frame[0], east, cross(east, direction)));
}

// How many steps a direction is from the corner (-1, -1, -1).
fn steps_from_corner(direction: Direction) -> vec4<u32> {
    return vec4(bitcast<vec3<u32>>(direction.steps) + RADIUS_STEPS, 0u);
}

// `normalize`, with one step of Newton's method for drivers whose square roots are rough.
fn unit_length(v: vec3<f32>) -> vec3<f32> {
    let rough = normalize(v);
    return rough * (1.5 - 0.5 * dot(rough, rough));
}
