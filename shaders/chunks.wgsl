// Many chunks in one dispatch, each of which is the region moved by some samples.

// What to add to a sample's index in one of the dispatch's chunks. `points` holds three words for each.
fn chunk_offset(chunk: u32) -> vec3<u32> {
    let first = 3u * (job.first_chunk + chunk);
    return vec3(points[first], points[first + 1u], points[first + 2u]);
}

// Takes any number of strides. Each 2^16 of them are one long stride.
fn advance_far(start: Fixed, stride: Stride, count: UVec) -> Fixed {
    let bits = UVec(16u);
    let fine = stride.fine * 65536.0;
    let whole = (stride.whole << bits) | (stride.part >> bits);
    let leap = Stride(whole, (stride.part << bits) | UVec(IVec(fine)), fract(fine));
    return advance(advance(start, leap, count >> bits), stride, count & UVec(0xFFFFu));
}
