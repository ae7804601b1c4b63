//! Runs a pass of erosion over maps in memory.

use rayon::prelude::*;

use super::Simd;
use super::lanes::Lanes;
use super::level::with_lanes;
use crate::post::erosion::passes::{ErosionParameters, Neighbourhood, Pass, Sources, soften};

/// The cells that are computed together.
const RUN: usize = 32;

/// Rows on threads, and the cells that are clear of the edges in vectors.
pub(crate) fn run(
    simd: Simd,
    pass: Pass,
    parameters: &ErosionParameters,
    inputs: &[&[f32]],
    outputs: &mut [Vec<f32>],
) {
    let [width, height] = parameters.size.map(|side| side as usize);
    let mut maps: Vec<_> = outputs.iter_mut().map(|map| map.chunks_mut(width)).collect();
    let row = |_| {
        std::array::from_fn(|map| maps.get_mut(map).and_then(Iterator::next).unwrap_or_default())
    };
    let rows: Vec<[&mut [f32]; 3]> = (0..height).map(row).collect();
    let columns = (0..width as u32).filter(|_| pass == Pass::Resample);
    let columns: Vec<Sources> = columns.map(|x| parameters.sources(0, x)).collect();
    rows.into_par_iter().enumerate().with_min_len(8192 / width + 1).for_each(|(y, mut out)| {
        if pass == Pass::Resample {
            let down = parameters.sources(1, y as u32);
            for (out, across) in out[0].iter_mut().zip(&columns) {
                *out = parameters.resample(inputs[0], across, &down);
            }
            return;
        }
        let mut stride = 1;
        if width >= RUN + 2 && (1..height - 1).contains(&y) {
            with_lanes!(simd, lanes => lanes.enter(#[inline(always)] || inner_row(pass, *parameters, inputs, y, &mut out)));
            stride = width - 1;
        }
        for x in (0..width).step_by(stride) {
            let values = parameters.cell(pass, inputs, [x as u32, y as u32]);
            out.iter_mut().zip(values).filter(|(row, _)| !row.is_empty()).for_each(|(row, value)| row[x] = value);
        }
    });
}

/// The three rows around a run of cells, from the cell before it.
struct Strip<'a>([&'a [f32]; 3]);

impl<'a> Strip<'a> {
    #[inline(always)]
    fn new(map: &'a [f32], first: usize, width: usize) -> Self {
        let from = &map[first - width - 1..];
        Self([&from[..RUN + 2], &from[width..][..RUN + 2], &from[2 * width..][..RUN + 2]])
    }

    #[inline(always)]
    fn patch(&self, i: usize) -> Neighbourhood {
        let [a, b, c] = self.0;
        [a[i], a[i + 1], a[i + 2], b[i], b[i + 1], b[i + 2], c[i], c[i + 1], c[i + 2]]
    }
}

#[inline(always)]
fn inner_row(
    pass: Pass,
    parameters: ErosionParameters,
    inputs: &[&[f32]],
    y: usize,
    out: &mut [&mut [f32]; 3],
) {
    let width = parameters.size[0] as usize;
    let mut results = [[0.0; RUN]; 3];
    // The last run overlaps the one before it.
    for x in (1..width - 1).step_by(RUN).map(|x| x.min(width - 1 - RUN)) {
        let first = y * width + x;
        let h = Strip::new(inputs[0], first, width);
        let [second, third] =
            [1, 2].map(|input| &inputs[input.min(inputs.len() - 1)][first..][..RUN]);
        macro_rules! each {
            (|$i:ident| $value:expr) => {
                for $i in 0..RUN {
                    results[0][$i] = $value;
                }
            };
        }
        if pass == Pass::Combine {
            each!(|i| parameters.combine(h.patch(i)[4], second[i]));
        } else if pass == Pass::KeepShores {
            each!(|i| parameters.keep_shores(h.patch(i)[4], second[i]));
        } else if pass == Pass::Uncover {
            each!(|i| parameters.uncover(h.patch(i)[4], second[i], third[i]));
        } else if pass == Pass::Soften {
            each!(|i| soften(&h.patch(i)));
        } else if pass == Pass::Bury {
            each!(|i| parameters.bury(&h.patch(i), second[i], third[i]));
        } else if pass == Pass::Slump {
            each!(|i| parameters.slump(&h.patch(i)));
        } else if pass == Pass::Share {
            let pull = Strip::new(inputs[1], first, width);
            each!(|i| parameters.share(&h.patch(i), &pull.patch(i)));
        } else {
            let pull = Strip::new(inputs[1], first, width);
            let share = Strip::new(inputs[2], first, width);
            let water = Strip::new(inputs[3], first, width);
            let load = Strip::new(inputs[4], first, width);
            for i in 0..RUN {
                [results[0][i], results[1][i], results[2][i]] = parameters.carve(
                    &h.patch(i),
                    &pull.patch(i),
                    &share.patch(i),
                    &water.patch(i),
                    &load.patch(i),
                );
            }
        }
        for (row, results) in out.iter_mut().zip(&results).filter(|(row, _)| !row.is_empty()) {
            row[x..x + RUN].copy_from_slice(results);
        }
    }
}
