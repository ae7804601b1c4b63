// What a kernel is told about its dispatch, and how it finds and stores its samples.

// One dispatch. Its layout is tested against the Rust struct of the same name.
struct Job {
    // The index of the first invocation's first sample.
    first: vec3<u32>,
    // The word of `results` that reports a failure, or all ones for none.
    status: u32,
    // The samples to store are those from `start` up to `end`.
    start: vec3<u32>,
    // The word of `results` that takes the sample at `start`.
    base: u32,
    end: vec3<u32>,
    // `end.x` if the results go to `quads`, else 0. With a plain flag, lavapipe would compile the
    // kernel again for every dispatch.
    wide_end: u32,
    // Words from one sample, row and slice to the next.
    pitch: vec3<u32>,
    // Words from one of `points` to the next.
    point_pitch: u32,
    // The first channel's guaranteed bounds, which rounding could otherwise cross.
    bounds: vec2<f32>,
    // The region's width and height.
    size: vec2<f32>,
    // The invocations in a row, where they are numbered in row order.
    row_length: u32,
    // The blocks that an invocation computes along a column.
    turns: u32,
    // The first of the dispatch's chunks, and the words of `results` from one chunk to the next.
    first_chunk: u32,
    chunk_pitch: u32,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage, read_write> results: array<u32>;
// In place of `results`, where every row of a block starts at a multiple of 16 bytes.
@group(0) @binding(5) var<storage, read_write> quads: array<vec4<f32>>;
@group(0) @binding(4) var<storage, read> points: array<u32>;

// The host declares this in another way where it does not fit a uniform, and for export.

// Permutations, sixteen entries to a row, and then any other numbers.
@group(0) @binding(2) var<uniform> params: array<vec4<u32>, 1024>;

// The coefficients of wavelet noise, and the pixels of images.
@group(0) @binding(3) var<storage, read> tiles: array<f32>;

// The place of an invocation in a plane, and the plane's number. A plane's invocations are numbered in row
// order, so that workgroups are full whatever its sides are. Each workgroup lies in one plane, so a GPU
// keeps all that depends on the third axis alone in scalar registers.
fn invocation_place(number: u32, plane: u32) -> vec3<u32> {
    let row = number / job.row_length;
    return vec3(number - row * job.row_length, row, plane);
}

// Stores one plane of one sample, if the sample is wanted. The word `base` takes the sample at `start`.
fn store_sample(base: u32, index: vec3<u32>, plane: u32, value: f32) {
    if all((index >= job.start) & (index < job.end)) {
        results[base + dot(index - job.start, job.pitch) + plane] = bitcast<u32>(value);
    }
}

// Stores those samples of a block that are wanted, a row at a time where the rows are aligned.
// Neither loop has a constant length, as a driver would unroll it and take far longer to compile.
fn store_block(base: u32, index: vec3<u32>, block: Block) {
    let own = job;
    let first = base + dot(index - own.start, own.pitch);
    let size = min(own.end - min(index, own.end), vec3(4u, ROWS, 1u));
    let skipped = own.start - min(index, own.start);
    let rows = size.y * size.z * u32(size.x > 0u);
    var done = 0u;
    if index.x < own.wide_end && rows > 0u {
        loop {
            if done >= skipped.y {
                quads[(first + done * own.pitch.y) / 4u] = clamp(row_of(block, done), own.bounds.xxxx, own.bounds.yyyy);
            }
            done++;
            continuing { break if done == rows; }
        }
    } else if rows > 0u {
        loop {
            let at = vec2(done % 4u, done / 4u);
            if all(at >= skipped.xy) && at.x < size.x {
                let value = clamp(value_at(block, done), own.bounds.x, own.bounds.y);
                results[first + dot(at, own.pitch.xy)] = bitcast<u32>(value);
            }
            done++;
            continuing { break if done == 4u * rows; }
        }
    }
}

// Mesa's software drivers end every loop after one turn once an invocation has made 65,535, and
// say nothing. A last loop that comes out wrong shows that this happened.
fn check_loops(index: vec3<u32>) {
    var sum = 1u;
    // Always three turns, but no compiler can know that.
    for (var turn = 0u; turn < 3u + (index.x >> 31u); turn++) {
        sum = sum * 3u + turn;
    }
    if sum != 32u && job.status != 0xFFFFFFFFu {
        results[job.status] = 1u;
    }
}

// Four words of the point at `index`, from the word `skip` on.
fn point_words(index: vec3<u32>, skip: u32) -> vec4<u32> {
    let first = index.x * job.point_pitch + skip;
    let word = min(vec4(0u, 1u, 2u, 3u), vec4(u32(D) - 1u)) + first;
    return vec4(points[word.x], points[word.y], points[word.z], points[word.w]);
}

// One of the surfaces at a sample. `points` holds them all for each sample that is to be stored.
fn surface_at(index: vec3<u32>, surface: u32) -> f32 {
    let at = clamp(index, job.start, job.end - 1u) - job.start;
    return bitcast<f32>(points[(at.y * (job.end.x - job.start.x) + at.x) * job.point_pitch + surface]);
}
