//! FastNoiseLite's noises, fractals and warps.

mod rounding;

use super::Place;
use super::basis::interpolation::{faded, splined};
use super::basis::{Cell, offsets, plus, signed_value, split};
use super::number::{Number, sum};
use crate::graph::basis::interpolation::{Fade, Spline};
use crate::graph::basis::simplex::unskew;
use crate::graph::lite::{
    Cellular, DistanceFunction, FractalType, Library, Lite, NoiseType, Octaves, ReturnType, Warp,
    WarpFractal, WarpType,
};
use crate::lattice::lite::{SECOND_SEED, VECTORS};
use crate::lattice::{NUDGE, Randomness};
use rounding::Precision;

pub(super) fn evaluate<T: Number>(lite: &Lite, place: &Place<T>) -> T {
    let coordinates = &place.point[..place.dimensions];
    let furthest = coordinates.iter().map(|part| part.value().abs()).fold(0.0, f64::max);
    if !place.is_direct || furthest <= lite.exact_radius() {
        return layered(lite, place, Precision::Exact);
    }
    let computed = layered(lite, place, Precision::Single);
    let point = [0, 1, place.dimensions - 1].map(|axis| place.point[axis].value() as f32);
    let library = Library::new(lite, place.seed, place.dimensions);
    library
        .and_then(|it| it.value(point))
        .map_or(computed, |value| computed - computed.value() + f64::from(value))
}

fn layered<T: Number>(lite: &Lite, place: &Place<T>, precision: Precision) -> T {
    let shift = |axis: usize| lite.in_world_units(place.variant.shift(axis));
    let mut point = std::array::from_fn(|axis| precision.round(place.point[axis] + shift(axis)));
    if let Some(warp) = &lite.warp {
        point = warped(lite, warp, place, precision, point);
    }
    let scaled = point.map(|part| precision.times(part, lite.octaves.frequency));
    let first = precision.turned(scaled, place.dimensions, &lite.octaves, lite.is_simplex());
    let next = |cells: &[T; 4]| Some(cells.map(|it| precision.times(it, lite.octaves.lacunarity)));
    let positions = std::iter::successors(Some(first), next).map(|it| precision.cells(it, 1.0));
    let octave = |(index, cells)| {
        let cells =
            if lite.noise == NoiseType::Cellular { precision.centred(cells) } else { cells };
        let noise = OctavePosition::new(&lite.octaves, index, place, cells).noise(lite);
        faded_slope(noise, lite.slope_kept(&lite.octaves, index, place.pixel))
    };
    let octaves = (0..lite.count()).zip(positions).map(octave);
    if lite.fractal == FractalType::None {
        return sum(octaves);
    }

    let mut total = T::from(0.0);
    let mut weight = T::from(lite.octaves.weight(0));
    for n in octaves {
        // What the octave adds, and how high it counts as for the next.
        let (signal, level) = match lite.fractal {
            FractalType::Ridged => (-n.abs() * 2.0 + 1.0, -n.abs() + 1.0),
            FractalType::PingPong => {
                let u = (n + 1.0) * lite.ping_pong_strength;
                let u = u - 2.0 * (u.value() / 2.0).trunc();
                let level = u.min(-u + 2.0);
                (level * 2.0 - 1.0, level)
            }
            _ if place.dimensions == 2 => (n, (n.min(1.0.into()) + 1.0) / 2.0),
            _ => (n, (n + 1.0) / 2.0),
        };
        total = total + signal * weight;
        weight = weight * ((level - 1.0) * lite.weighted_strength + 1.0) * lite.octaves.gain;
    }
    total
}

fn warped<T: Number>(
    lite: &Lite,
    warp: &Warp,
    place: &Place<T>,
    precision: Precision,
    start: [T; 4],
) -> [T; 4] {
    let next = |frequency: &f64| Some(precision.times(*frequency, warp.octaves.lacunarity));
    let frequencies = std::iter::successors(Some(precision.round(warp.octaves.frequency)), next);
    (0..warp.count()).zip(frequencies).fold(start, |point, (index, frequency)| {
        let read = if warp.fractal == WarpFractal::Progressive { point } else { start };
        let turned = precision.turned(read, place.dimensions, &warp.octaves, warp.is_simplex());
        let octave =
            OctavePosition::new(&warp.octaves, index, place, precision.cells(turned, frequency));
        let distance = warp.amplitude * warp.octaves.weight(index);
        let kept = lite.slope_kept(&warp.octaves, index, place.pixel);
        let push = |axis: usize| {
            precision.times(faded_slope(octave.push(warp.kind, axis), kept), distance)
        };
        std::array::from_fn(|axis| precision.round(point[axis] + push(axis)))
    })
}

fn faded_slope<T: Number>(number: T, kept: Option<f64>) -> T {
    kept.map_or(number, |kept| number * kept + number.value() * (1.0 - kept))
}

/// A position on one octave's lattice.
struct OctavePosition<T> {
    dimensions: usize,
    seed: u32,
    cell: Cell,
    inside: [T; 4],
}

/// A lattice point's bits, and the position's offset from it.
type HashedPoint<T> = (u32, [T; 4]);

impl<T: Number> OctavePosition<T> {
    fn new(octaves: &Octaves, index: i32, place: &Place<T>, cells: [T; 4]) -> Self {
        let dimensions = place.dimensions;
        let (cell, inside) = split(cells);
        let seed = place.variant.lite_seed(place.seed.wrapping_add(octaves.seed));
        Self { dimensions, seed: seed.wrapping_add(index as u32), cell, inside }
    }

    /// One of two numbers: the first in 2D, and the second in 3D.
    fn by_dimensions(&self, flat: f64, deep: f64) -> f64 {
        if self.dimensions == 2 { flat } else { deep }
    }

    fn dot(&self, a: [T; 4], b: [impl Into<T> + Copy; 4]) -> T {
        sum((0..self.dimensions).map(|axis| a[axis] * b[axis].into()))
    }

    /// The point this many steps from the cell's first corner, with this seed.
    fn point(&self, seed: u32, steps: Cell) -> HashedPoint<T> {
        let index = plus(self.cell, steps).map(|index| index as u32);
        let bits = Randomness::Lite(seed).bits(index.into_iter().take(self.dimensions));
        (bits, std::array::from_fn(|axis| self.inside[axis] - steps[axis] as f64))
    }

    /// The gradient that some bits pick.
    fn gradient(&self, bits: u32) -> [f64; 4] {
        if self.dimensions == 2 {
            let index = f64::from(bits >> 1 & 127);
            let degrees =
                if index < 120.0 { 7.5 + 15.0 * index } else { 22.5 + 45.0 * (index - 120.0) };
            let (sin, cos) = degrees.to_radians().sin_cos();
            return [sin, cos, 0.0, 0.0];
        }
        let index = bits as usize >> 2 & 63;
        let edge = if index < 60 { index % 12 } else { [8, 1, 9, 3][index - 60] };
        let [first, second] = [1, 2].map(|bit| if edge & bit == 0 { 1.0 } else { -1.0 });
        [[0.0, first, second, 0.0], [first, 0.0, second, 0.0], [first, second, 0.0, 0.0]][edge / 4]
    }

    fn ramp(&self, (bits, offset): HashedPoint<T>) -> T {
        self.dot(offset, self.gradient(bits ^ bits >> 15))
    }

    fn vector(&self, index: u32) -> [f64; 4] {
        VECTORS[self.dimensions - 2][index as usize & 255].map(f64::from)
    }

    /// The vector that a point's bits usually pick.
    fn own_vector(&self, bits: u32) -> [f64; 4] {
        self.vector(bits >> (self.dimensions - 1))
    }

    fn noise(&self, lite: &Lite) -> T {
        let inside = &self.inside[..self.dimensions];
        let corner = |steps: Cell| self.point(self.seed, steps);
        let value = |steps: Cell| {
            let square = corner(steps).0.wrapping_pow(2);
            T::from(signed_value(square ^ square << 19))
        };
        let ramp = |point: HashedPoint<T>| self.ramp(point);
        match lite.noise {
            NoiseType::Value => faded(Fade::Cubic, inside, value),
            NoiseType::ValueCubic => {
                splined(&Spline { peak: 1.5, ..Spline::cubic() }, inside, [0; 4], &value)
            }
            NoiseType::Perlin => {
                faded(Fade::Quintic, inside, |steps| ramp(corner(steps)))
                    * self.by_dimensions(1.4247691104677813, 0.964921414852142)
            }
            NoiseType::OpenSimplex2 => {
                self.bumps(self.narrow_points(!self.seed), self.by_dimensions(0.5, 0.6), ramp)
                    * self.by_dimensions(99.83685446303647, 32.69428253173828)
            }
            NoiseType::OpenSimplex2S => {
                self.bumps(self.wide_points(), self.by_dimensions(2.0 / 3.0, 0.75), ramp)
                    * self.by_dimensions(18.24196194486065, 9.046026385208288)
            }
            NoiseType::Cellular => self.cellular(&lite.cellular),
        }
    }

    /// The sum of each point's height times its falloff to the fourth power.
    fn bumps(
        &self,
        points: Vec<HashedPoint<T>>,
        reach: f64,
        height: impl Fn(HashedPoint<T>) -> T,
    ) -> T {
        sum(points.into_iter().map(|point| {
            let falloff = (-self.dot(point.1, point.1) + reach).max(0.0.into());
            falloff * falloff * falloff * falloff * height(point)
        }))
    }

    /// Every point of the triangles that could be in reach.
    fn triangle_points(&self) -> Vec<HashedPoint<T>> {
        let unskewed = |(bits, along): HashedPoint<T>| {
            (bits, along.map(|part| part - (along[0] + along[1]) * unskew(2)))
        };
        offsets(2, -1, 2).map(|steps| unskewed(self.point(self.seed, steps))).collect()
    }

    /// The corners of a cube around the position, which is first moved by `shift`. Bit k of a corner's
    /// number says whether it is on the far side along axis k.
    fn cube(&self, seed: u32, shift: f64) -> [HashedPoint<T>; 8] {
        std::array::from_fn(|corner| {
            let steps = std::array::from_fn(|axis| {
                let place = self.inside[axis].value() + shift;
                let near = place.round();
                let side = if place < near { -1 } else { 1 };
                near as i64 + side * (corner as i64 >> axis & 1)
            });
            let (bits, offset) = self.point(seed, steps);
            (bits, offset.map(|part| part + shift))
        })
    }

    /// OpenSimplex2's points. In 3D, each cube gives its nearest corner and the next nearest.
    fn narrow_points(&self, second_seed: u32) -> Vec<HashedPoint<T>> {
        if self.dimensions == 2 {
            return self.triangle_points();
        }
        let two = |cube: [HashedPoint<T>; 8]| {
            let size = |axis: usize| cube[0].1[axis].value().abs();
            let longest =
                (1..3).fold(0, |best, axis| if size(axis) > size(best) { axis } else { best });
            [cube[0], cube[1 << longest]]
        };
        [self.cube(self.seed, 0.0), self.cube(second_seed, 0.5)].map(two).concat()
    }

    /// OpenSimplex2S's points. Where the first cube's next corner along an axis is in reach, the
    /// second cube's is left out.
    fn wide_points(&self) -> Vec<HashedPoint<T>> {
        if self.dimensions == 2 {
            return self.triangle_points();
        }
        let first = self.cube(self.seed, 0.0);
        let second = self.cube(self.seed.wrapping_add(SECOND_SEED), 0.5);
        let is_left_out = |corner: usize| {
            corner.is_power_of_two() && self.dot(first[corner].1, first[corner].1).value() < 0.75
        };
        let kept = (0..8).filter(|&corner| !is_left_out(corner)).map(|corner| second[corner]);
        first.into_iter().chain(kept).collect()
    }

    fn cellular(&self, cellular: &Cellular) -> T {
        let home = self.inside.map(|part| (part.value() + NUDGE).round() as i64);
        let measured = |steps: Cell| {
            let (bits, offset) = self.point(self.seed, plus(home, steps));
            let stray = self.own_vector(bits).map(|part| part * cellular.radius(self.dimensions));
            let sides: [T; 4] = std::array::from_fn(|axis| offset[axis] + NUDGE - stray[axis]);
            let squared = self.dot(sides, sides);
            let manhattan = sum((0..self.dimensions).map(|axis| sides[axis].abs()));
            let distance = match cellular.function {
                DistanceFunction::Euclidean => squared.sqrt(),
                DistanceFunction::EuclideanSquared => squared,
                DistanceFunction::Manhattan => manhattan,
                DistanceFunction::Hybrid => manhattan + squared,
            };
            (distance, bits)
        };
        let mut points: Vec<(T, u32)> = offsets(self.dimensions, -1, 1).map(measured).collect();
        points.sort_by(|a, b| a.0.value().total_cmp(&b.0.value()));
        let [(first, bits), (second, _)] = [points[0], points[1]];
        match cellular.output {
            ReturnType::CellValue => signed_value(bits).into(),
            ReturnType::Distance => first - 1.0,
            ReturnType::Distance2 => second - 1.0,
            ReturnType::Add => (first + second) / 2.0 - 1.0,
            ReturnType::Subtract => second - first - 1.0,
            ReturnType::Multiply => first * second / 2.0 - 1.0,
            ReturnType::Divide => first / second.max(Cellular::CLOSEST.into()) - 1.0,
        }
    }

    /// How far a warp of amplitude 1 moves the point along an axis.
    fn push(&self, kind: WarpType, axis: usize) -> T {
        let level = |(bits, _): HashedPoint<T>| T::from(self.own_vector(bits)[axis]);
        let sloped = |(bits, offset): HashedPoint<T>| {
            self.dot(offset, self.gradient(bits)) * self.vector(bits >> 8)[axis]
        };
        let points = || self.narrow_points(self.seed.wrapping_add(SECOND_SEED));
        let reach = self.by_dimensions(0.5, 0.6);
        match kind {
            _ if axis >= self.dimensions => 0.0.into(),
            WarpType::BasicGrid => faded(Fade::Cubic, &self.inside[..self.dimensions], |steps| {
                level(self.point(self.seed, steps))
            }),
            WarpType::Reduced => {
                self.bumps(points(), reach, level) * self.by_dimensions(16.0, 7.71604938271605)
            }
            WarpType::OpenSimplex2 => {
                self.bumps(points(), reach, sloped)
                    * self.by_dimensions(38.283687591552734, 32.69428253173828)
            }
        }
    }
}
