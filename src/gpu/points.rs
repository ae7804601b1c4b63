//! Samples `f64` points on a device that has no `f64`.
//!
//! A coordinate is sent as a 60-bit whole number in three limbs, which a kernel counts strides by
//! just as it does a pixel's index. Points of like magnitude share a unit, and a dispatch.

use std::collections::BTreeMap;

use super::device::Gpu;
use super::record::{Slot, too_many_loops};
use super::version::wgpu::BufferUsages;
use crate::error::Result;
use crate::plan::{Plan, Planes};
use crate::region::Window;
use crate::wgsl::coordinates::{Domain, LIMB_BITS};

/// The most points in one buffer.
const BATCH: usize = 1 << 18;

/// An exponent e for which -2^e < coordinate < 2^e, and 60 bits still hold all 53 of the coordinate's.
fn exponent(coordinate: f64) -> i32 {
    let needed = ((coordinate.to_bits() >> 52) & 0x7FF) as i32 - 1022;
    (needed.max(1) + 5) / 6 * 6
}

impl Gpu {
    /// Fills `out` with the planes at each point.
    pub(crate) async fn sample_points(
        &self,
        plan: &Plan,
        planes: Planes,
        points: &[f64],
        out: &mut [f32],
    ) -> Result<()> {
        let generator = self.generator();
        let ledger = self.ledger()?;
        let dimensions = plan.dimensions;
        let count = planes.count(plan.outputs.len());
        let point = |index: usize| {
            plan.wrapped(std::array::from_fn(|axis| {
                if axis < dimensions { points[index * dimensions + axis] } else { 0.0 }
            }))
        };
        let mut groups: BTreeMap<[i32; 4], Vec<usize>> = BTreeMap::new();
        for index in 0..points.len() / dimensions {
            groups.entry(point(index).map(exponent)).or_default().push(index);
        }
        for (&exponents, group) in &groups {
            for batch in group.chunks(BATCH) {
                let mut words: Vec<u32> = Vec::with_capacity(batch.len() * 3 * dimensions);
                for point in batch.iter().map(|&index| point(index)) {
                    let units = |axis: usize| {
                        (point[axis] * 2f64.powi(3 * LIMB_BITS - 1 - exponents[axis])) as i64
                    };
                    let whole = [0, 1, 2, 3].map(|axis| units(axis) + (1 << (3 * LIMB_BITS - 1)));
                    for limb in [2, 1, 0] {
                        words.extend(whole[..dimensions].iter().map(|whole| {
                            (whole >> (limb * LIMB_BITS)) as u32 & ((1 << LIMB_BITS) - 1)
                        }));
                    }
                }
                let window = Window::whole([batch.len() as u32, 1, 1]);
                let length = 4 * (batch.len() * count + 1) as u64;
                let (kernel, limbs, results) = generator.guarded(|| {
                    let kernel = generator.prepare(plan, Domain::Exact(exponents), planes)?;
                    let words = bytemuck::cast_slice(&words);
                    let limbs = generator.filled("points", words, BufferUsages::STORAGE)?;
                    Ok((kernel, limbs, generator.storage("values", length)))
                })?;
                let from = (Slot::new(&limbs), 3 * dimensions as u32);
                ledger.compute(&kernel, (window, None), &results, Some(from)).await?;
                let floats = |bytes: &[u8]| Ok(bytemuck::pod_collect_to_vec(bytes));
                let values: Vec<f32> = ledger.fetch(&results, 0..length, floats).await?;
                if values[batch.len() * count].to_bits() != 0 {
                    return Err(too_many_loops());
                }
                for (&index, planes) in batch.iter().zip(values.chunks(count)) {
                    out[index * count..][..count].copy_from_slice(planes);
                }
            }
        }
        Ok(())
    }
}
