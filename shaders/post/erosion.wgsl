// The passes of erosion. Each gathers: a cell reads its neighbours and writes only itself.
// src/post/erosion/passes.rs describes the parameters.

struct ErosionParameters {
    size: vec2<u32>,
    source: vec2<u32>,
    weights: vec2<f32>,
    origin: f32,
    floor: f32,
    ceiling: f32,
    base: f32,
    edges: u32,
    plain: f32,
    talus: f32,
    creep: f32,
    cutting: f32,
    widest: f32,
    settling: f32,
    shore: f32,
    silt: f32,
    spared: f32,
    lowered_cover: f32,
    wearing: f32,
}

@group(0) @binding(0) var<uniform> parameters: ErosionParameters;
@group(0) @binding(1) var<storage, read> heights: array<f32>;
// How much water prefers each cell. In a pass that has no water, the second map.
@group(0) @binding(2) var<storage, read> pulls: array<f32>;
// In a pass that has no water, the third map.
@group(0) @binding(3) var<storage, read> shares: array<f32>;
@group(0) @binding(4) var<storage, read> water: array<f32>;
@group(0) @binding(5) var<storage, read> loads: array<f32>;
@group(0) @binding(6) var<storage, read_write> results: array<f32>;
@group(0) @binding(7) var<storage, read_write> new_water: array<f32>;
@group(0) @binding(8) var<storage, read_write> new_loads: array<f32>;

// What a cell gains from slopes that slump and creep. Each side's slope is measured in both
// directions, so a cone stays round.
fn slumped(rise: Ring) -> f32 {
    let along = rise[0];
    let across = 0.25 * ((rise[1].zwyw - rise[1].xyxz) + (along.wwyy - along.zzxx));
    let excess = 1.0 - parameters.talus / sqrt(along * along + across * across + 1e-30);
    return total(along * (0.2 * max(excess, vec4(0.0)) + parameters.creep));
}

// A cell's height after a step that would change it by so much.
fn changed(height: f32, change: f32) -> f32 {
    return select(max(height + change, parameters.shore), height, height < parameters.shore);
}

// How strongly four drops draw water.
fn weight(drops: vec4<f32>) -> vec4<f32> {
    let slope = max(drops, vec4(0.0)) / parameters.plain;
    return slope * slope;
}

@compute @workgroup_size(16, 4)
fn slump(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= parameters.size) { return; }
    let at = place_of(id.xy);
    results[at.own] = changed(heights[at.own], slumped(rises(at)));
}

// One over the sum of a cell's outflows, which turns their weights into shares.
@compute @workgroup_size(16, 4)
fn share(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= parameters.size) { return; }
    let at = place_of(id.xy);
    let flows = outflows(at, rises(at));
    results[at.own] = 1.0 / (STAYING + total(flows[0] + flows[1]));
}

// Stream power: a river cuts in proportion to its slope and the square root of its water.
@compute @workgroup_size(16, 4)
fn carve(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= parameters.size) { return; }
    let at = place_of(id.xy);
    let height = heights[at.own];
    let rise = rises(at);
    let arriving = pulls[at.own] * (inflow(at.sides, at.sides_beyond, rise[0])
        + inflow(at.corners, at.corners_beyond, rise[1]) * DIAGONAL);
    let flow = 1.0 + arriving.x;
    let carried = loads[at.own] * STAYING * shares[at.own] + arriving.y;
    let flows = outflows(at, rise);
    let drop = -(dot(flows[0], rise[0]) + dot(flows[1], rise[1]) * DIAGONAL) * shares[at.own];

    // Never more than half the drop, so that no step digs a pit.
    let power = parameters.cutting * min(sqrt(flow), parameters.widest);
    let cut = min(drop * power / (1.0 + 2.0 * power), max(height - parameters.floor, 0.0));

    // Sediment settles in hollows, and fills pits until they spill.
    let low = min(rise[0], rise[1]);
    let lowest = min(min(low.x, low.y), min(low.z, low.w));
    let plain = parameters.plain;
    let hollow = 0.25 * total(rise[0]);
    let settled = min(parameters.settling * carried / flow, plain + 0.3 * max(hollow, 0.0));
    let laid = min(carried, settled + max(lowest + plain, 0.0));

    results[at.own] = changed(height, laid - cut + slumped(rise));
    new_water[at.own] = flow;
    new_loads[at.own] = select(carried + (cut - laid), 0.0, height < parameters.shore);
}

@compute @workgroup_size(16, 4)
fn soften(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= parameters.size) { return; }
    let at = place_of(id.xy);
    let own = heights[at.own];
    let pulled = (heights_at(at.sides) - own) * 0.125 + (heights_at(at.corners) - own) * 0.0625;
    results[at.own] = own + total(pulled);
}

// The part of this grid's detail (the second map) that a coarser grid's change has buried, or has worn
// away with its heights (the third).
@compute @workgroup_size(16, 4)
fn bury(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= parameters.size) { return; }
    let at = place_of(id.xy);
    let change = heights[at.own];
    let around = max(covers(vec4(change)), max(covers(heights_at(at.sides)), covers(heights_at(at.corners))));
    let deepest = max(max(around.x, around.y), max(around.z, around.w));
    let worn = -change / max(shares[at.own] - max(parameters.floor, parameters.base), 1e-9);
    let gone = max(deepest / (parameters.talus + 1e-9), parameters.wearing * (clamp(worn, 0.0, 1.0) - UNWORN));
    results[at.own] = pulls[at.own] * min(gone, 1.0);
}

// The ground (the first map) once rivers have turned its flooded surface (the second) into the third.
@compute @workgroup_size(16, 4)
fn uncover(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= parameters.size) { return; }
    let own = id.y * parameters.size.x + id.x;
    let depth = max(min(pulls[own], shares[own]) - heights[own] - parameters.silt, 0.0);
    results[own] = shares[own] - depth * (depth / (depth + 2.0 * parameters.silt + 1e-30));
}

// The mean of the source over each cell. Lengths are in units of which a source cell has
// `size` and a result `source`. The sum is of differences, so level ground stays level.
@compute @workgroup_size(16, 4)
fn resample(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= parameters.size) { return; }
    let start = id.xy * parameters.source;
    let end = start + parameters.source;
    let first = start / parameters.size;
    let base = heights[first.y * parameters.source.x + first.x];
    var sum = 0.0;
    for (var y = first.y; y * parameters.size.y < end.y; y++) {
        for (var x = first.x; x * parameters.size.x < end.x; x++) {
            let corner = vec2(x, y) * parameters.size;
            let part = vec2<f32>(min(end, corner + parameters.size) - max(start, corner)) / vec2<f32>(parameters.source);
            sum += (heights[y * parameters.source.x + x] - base) * (part.x * part.y);
        }
    }
    results[id.y * parameters.size.x + id.x] = base + sum;
}

@compute @workgroup_size(16, 4)
fn combine(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= parameters.size) { return; }
    let own = id.y * parameters.size.x + id.x;
    let sum = (heights[own] - parameters.origin) * parameters.weights.x + pulls[own] * parameters.weights.y;
    results[own] = clamp(sum, parameters.floor, parameters.ceiling);
}

// The second map with the shores of the first. The weights are one over the summit's height above
// the water, and the share that it keeps.
@compute @workgroup_size(16, 4)
fn keep_shores(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= parameters.size) { return; }
    let own = id.y * parameters.size.x + id.x;
    let shore = parameters.shore;
    let height = heights[own] - shore;
    let share = clamp(height * parameters.weights.x, 0.0, 1.0);
    let spared = mix(parameters.spared, parameters.weights.y, share * share * share * share);
    results[own] = select(max(pulls[own], shore + height * spared), heights[own], heights[own] < shore);
}

// What follows has no twin in Rust.

// A cell's eight neighbours: left, right, up and down; then top left, top right, bottom left and
// bottom right.
alias Ring = mat2x4<f32>;

// One over the distance to a diagonal neighbour.
const DIAGONAL = 0.7;

// Where a cell and its neighbours are stored, and which of those lie beyond an edge.
struct Place {
    own: u32,
    sides: vec4<u32>,
    corners: vec4<u32>,
    sides_beyond: vec4<bool>,
    corners_beyond: vec4<bool>,
}

fn place_of(cell: vec2<u32>) -> Place {
    let last = parameters.size - 1u;
    let wraps = parameters.edges == WRAPPED;
    let at_edge = vec4(cell == vec2(0u), cell == last).xzyw;
    let inside = cell.xxyy + vec4(0xFFFFFFFFu, 1u, 0xFFFFFFFFu, 1u);
    let near = select(inside, select(cell.xxyy, vec4(last.x, 0u, last.y, 0u), wraps), at_edge);
    let beyond = at_edge & vec4(!wraps);
    return Place(
        cell.y * parameters.size.x + cell.x,
        vec4(cell.yy, near.zw) * parameters.size.x + vec4(near.xy, cell.xx),
        near.zzww * parameters.size.x + near.xyxy,
        beyond,
        beyond.xyxy | beyond.zzww,
    );
}

fn heights_at(i: vec4<u32>) -> vec4<f32> {
    return vec4(heights[i.x], heights[i.y], heights[i.z], heights[i.w]);
}

fn pulls_at(i: vec4<u32>, beyond: vec4<bool>) -> vec4<f32> {
    return select(vec4(pulls[i.x], pulls[i.y], pulls[i.z], pulls[i.w]), vec4(1.0), beyond);
}

// How deep four changes bury the ground.
fn covers(changes: vec4<f32>) -> vec4<f32> {
    return max(changes, -parameters.lowered_cover * changes);
}

// How much higher each neighbour is. Beyond an edge the ground falls as a plain does, down to the base. Beyond
// an open one, ground that falls faster keeps doing so.
fn rises(at: Place) -> Ring {
    let own = heights[at.own];
    let sides = heights_at(at.sides) - own;
    let corners = heights_at(at.corners) - own;
    if !any(at.sides_beyond) {
        return Ring(sides, corners);
    }
    // For a corner beyond an edge, the cell as far inside that edge.
    let beyond = at.sides_beyond;
    let by_x = select(corners.zwxy, corners.yxwz, beyond.xyxy);
    let mirrored = select(by_x, corners.wzyx, beyond.xyxy & beyond.zzww);
    return Ring(
        select(sides, ground_beyond(own, sides, sides.yxwz), beyond),
        select(corners, ground_beyond(own, corners, mirrored), at.corners_beyond),
    );
}

// The rise to four cells beyond the edge, from those to the cells on it and as far inside it.
fn ground_beyond(own: f32, edge: vec4<f32>, inner: vec4<f32>) -> vec4<f32> {
    let fall = max(vec4(parameters.plain), (inner - edge) * f32(parameters.edges == OPEN));
    return min(edge, max(edge - fall, vec4(parameters.base - own)));
}

fn total(v: vec4<f32>) -> f32 {
    return (v.x + v.y) + (v.z + v.w);
}

// The weights of the flows from a cell to its neighbours.
fn outflows(at: Place, rise: Ring) -> Ring {
    return Ring(
        weight(-rise[0]) * pulls_at(at.sides, at.sides_beyond),
        weight(-rise[1]) * pulls_at(at.corners, at.corners_beyond) * DIAGONAL,
    );
}

// The water and the load that come from four neighbours, before the cell's own pull.
fn inflow(i: vec4<u32>, beyond: vec4<bool>, rise: vec4<f32>) -> vec2<f32> {
    let share = vec4(shares[i.x], shares[i.y], shares[i.z], shares[i.w]);
    let taken = select(weight(rise) * share, vec4(0.0), beyond);
    return vec2(
        dot(taken, vec4(water[i.x], water[i.y], water[i.z], water[i.w])),
        dot(taken, vec4(loads[i.x], loads[i.y], loads[i.z], loads[i.w])),
    );
}
