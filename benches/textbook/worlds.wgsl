// Two voxel worlds in the style of textbook.wgsl, which the host puts before this. Y is up.

fn fbm_2(start: vec2f, count: i32) -> f32 {
    var p = start;
    var sum = 0.0;
    var weight = 1.0;
    for (var octave = 0; octave < count; octave++) {
        sum += weight * perlin_2(p.xyy);
        p *= 2.0;
        weight *= 0.5;
    }
    return sum;
}

fn fbm_3(start: vec3f, count: i32) -> f32 {
    var p = start;
    var sum = 0.0;
    var weight = 1.0;
    for (var octave = 0; octave < count; octave++) {
        sum += weight * perlin_3(p);
        p *= 2.0;
        weight *= 0.5;
    }
    return sum;
}

// One span of a curve, which starts at `a` and ends at `b`.
fn rise(x: f32, a: vec2f, b: vec2f) -> f32 {
    return (b.y - a.y) * smoothstep(a.x, b.x, x);
}

fn tunnels(a: vec3f, b: vec3f) -> f32 {
    return (max(abs(perlin_3(a + 17.0)), abs(perlin_3(b + 43.0))) - 0.045) * 60.0;
}

// 2D heights, 3D fBm and two tunnels.
@compute @workgroup_size(16, 4)
fn small_world(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= vec2(settings.side)) { return; }
    let p = position(id);
    let ground = 8.0 * fbm_2(p.xz / 88.0, 4) - p.y + 6.0 * fbm_3(p / 88.0, 4);
    results[(id.z * settings.side + id.y) * settings.side + id.x] = min(ground, tunnels(p / 77.0, p / 77.0));
}

// The density of the preset `voxel-world`.
@compute @workgroup_size(16, 4)
fn preset_world(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= vec2(settings.side)) { return; }
    let p = position(id);
    let land = fbm_2(p.xz * 0.0016, 6);
    let worn = fbm_2(p.xz * 0.0025 + 71.0, 4);
    let weird = abs(fbm_2(p.xz * 0.004 + 113.0, 4));
    let base = 60.0 + rise(land, vec2(-1, 60), vec2(-0.4, 90)) + rise(land, vec2(-0.4, 90), vec2(-0.15, 122))
        + rise(land, vec2(-0.15, 122), vec2(-0.05, 131)) + rise(land, vec2(-0.05, 131), vec2(0.3, 145))
        + rise(land, vec2(0.3, 145), vec2(1, 175));
    let relief = smoothstep(-0.15, 0.25, land) * (1.0 + rise(worn, vec2(-0.8, 1), vec2(-0.3, 0.7))
        + rise(worn, vec2(-0.3, 0.7), vec2(0.05, 0.25)) + rise(worn, vec2(0.05, 0.25), vec2(0.4, 0.08))
        + rise(worn, vec2(0.4, 0.08), vec2(1, 0.03)));
    let peaks = -25.0 + rise(weird, vec2(0, -25), vec2(0.08, 0)) + rise(weird, vec2(0.08, 0), vec2(0.3, 70))
        + rise(weird, vec2(0.3, 70), vec2(0.55, 150)) + rise(weird, vec2(0.55, 150), vec2(1, 90));
    let ground = base + relief * peaks - p.y + fbm_3(p * 0.017, 4) * (5.0 + 55.0 * relief);

    var cheese = 0.0;
    for (var octave = 1.0; octave < 8.0; octave *= 2.0) {
        cheese += simplex_3(p * 0.008 * octave) / octave;
    }
    let depth = 40.0 * (1.0 - saturate(p.y / 16.0) + saturate((p.y - 90.0) / 40.0));
    let caves = min(tunnels(p * 0.013, p * 0.0151), (0.6 - cheese) * 30.0 + depth);
    results[(id.z * settings.side + id.y) * settings.side + id.x] = min(ground, caves);
}
