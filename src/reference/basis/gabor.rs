//! Gabor noise.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{Number, PlacedLattice, ReferenceBasis, offsets, plus, split, worley};
use crate::graph::GaborOutput;
use crate::graph::basis::gabor::{FAINTEST, Gabor, IMPULSES};
use crate::lattice::draw;
use crate::reference::number::sum;

impl ReferenceBasis for Gabor {
    fn noise<T: Number>(&self, lattice: &PlacedLattice, position: [T; 4]) -> T {
        let dimensions = lattice.dimensions;
        let (cell, inside) = split(position);
        let mut real = T::from(0.0);
        let mut imaginary = T::from(0.0);
        for offset in offsets(dimensions, -1, 1) {
            let cell_bits = lattice.cell_bits(plus(cell, offset));
            for index in 0..IMPULSES {
                let corner = offset.map(|part| part as f64);
                let place = worley::place(draw(cell_bits, index), corner, dimensions, 1.0);
                let away = |axis: usize| inside[axis] - place[axis];
                let squared = sum((0..dimensions).map(|axis| away(axis) * away(axis)));
                if squared.value() >= 1.0 {
                    continue;
                }
                let bits = draw(cell_bits, IMPULSES + index);
                let sign = if bits & 1 == 1 { -1.0 } else { 1.0 };
                let envelope = (squared * -PI).exp() * (cos(squared * PI) + 1.0) * (sign / 2.0);
                let direction = direction(self, bits, dimensions);
                let along = sum((0..dimensions).map(|axis| away(axis) * direction[axis]));
                real = real + envelope * cos(along * (TAU * self.waves));
                imaginary = imaginary + envelope * (along * (TAU * self.waves)).sin();
            }
        }
        let [real, imaginary] = [real, imaginary].map(|part| part * Self::scale(dimensions));
        let intensity = (real * real + imaginary * imaginary).sqrt();
        match self.output {
            GaborOutput::Noise => imaginary.clamp(-1.0, 1.0),
            GaborOutput::Phase => imaginary / intensity.max(FAINTEST.into()),
            GaborOutput::Intensity => intensity.min(1.0.into()),
        }
    }
}

fn cos<T: Number>(angle: T) -> T {
    (angle + FRAC_PI_2).sin()
}

/// An impulse's direction, which is uniform among those that stray no further than they may.
fn direction(gabor: &Gabor, bits: u32, dimensions: usize) -> [f64; 3] {
    let [first, second] =
        [bits >> 17, bits >> 2 & 0x7FFF].map(|it| (f64::from(it) + 0.5) / 32768.0);
    let angle = gabor.turns * TAU;
    let furthest = (1.0 - gabor.anisotropy) * FRAC_PI_2;
    if dimensions == 2 {
        let direction = angle + furthest * (2.0 * first - 1.0);
        return [direction.cos(), direction.sin(), 0.0];
    }
    let stray = (1.0 - first * (1.0 - furthest.cos())).acos();
    let [aside, up] = [(second * TAU).cos(), (second * TAU).sin()].map(|part| part * stray.sin());
    [
        stray.cos() * angle.cos() - aside * angle.sin(),
        stray.cos() * angle.sin() + aside * angle.cos(),
        up,
    ]
}
