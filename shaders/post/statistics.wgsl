// Parallel reductions over heights. A workgroup takes one run of RUN samples.

// The heights are `max(value - sea, floor)` of one plane. A histogram's first bin starts at
// `low`, and there are `scale` bins to a unit.
struct StatisticsParameters {
    plane: u32,
    planes: u32,
    samples: u32,
    sea: f32,
    floor: f32,
    low: f32,
    scale: f32,
    unused: u32,
}

@group(0) @binding(0) var<uniform> parameters: StatisticsParameters;
@group(0) @binding(1) var<storage, read> values: array<f32>;
@group(0) @binding(2) var<storage, read_write> runs: array<vec4<f32>>;
@group(0) @binding(3) var<storage, read_write> counts: array<atomic<u32>>;

const LANES = 64u;

var<workgroup> parts: array<vec2<f32>, LANES>;
var<workgroup> bins: array<atomic<u32>, BINS + 2u>;

// Writes each run's minimum, maximum, mean less minimum, and scatter in units of its width.
@compute @workgroup_size(LANES)
fn summarize(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let first = group.x * RUN;
    let end = min(first + RUN, parameters.samples);
    var most = vec2(-3e38);
    for (var index = first + lane; index < end; index += LANES) {
        most = max(most, vec2(-1.0, 1.0) * height(index));
    }
    let ends = reduce(lane, most, false) * vec2(-1.0, 1.0);
    let width = max(ends.y - ends.x, 1e-30);

    var sums = vec2(0.0);
    for (var index = first + lane; index < end; index += LANES) {
        let share = (height(index) - ends.x) / width;
        sums += vec2(share, share * share);
    }
    sums = reduce(lane, sums, true);
    let mean = sums.x / f32(end - first);
    if lane == 0u {
        runs[group.x] = vec4(ends, mean * width, sums.y - sums.x * mean);
    }
}

// Counts the heights under the first bin, in each bin, and above the last. Whole numbers add up
// to the same in any order.
@compute @workgroup_size(LANES)
fn count(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let end = min((group.x + 1u) * RUN, parameters.samples);
    for (var index = group.x * RUN + lane; index < end; index += LANES) {
        let h = height(index);
        let bin = u32(clamp((h - parameters.low) * parameters.scale, 0.0, f32(BINS)));
        atomicAdd(&bins[select(bin + 1u, 0u, h < parameters.low)], 1u);
    }
    workgroupBarrier();
    for (var bin = lane; bin < BINS + 2u; bin += LANES) {
        atomicAdd(&counts[bin], atomicLoad(&bins[bin]));
    }
}

// What follows has no twin in Rust.

fn height(index: u32) -> f32 {
    return max(values[index * parameters.planes + parameters.plane] - parameters.sea, parameters.floor);
}

// The sum over the workgroup, or its maximum.
fn reduce(lane: u32, own: vec2<f32>, add: bool) -> vec2<f32> {
    workgroupBarrier();
    parts[lane] = own;
    for (var reach = LANES / 2u; reach > 0u; reach /= 2u) {
        workgroupBarrier();
        if lane < reach {
            let other = parts[lane + reach];
            parts[lane] = select(max(parts[lane], other), parts[lane] + other, add);
        }
    }
    workgroupBarrier();
    return parts[0];
}
