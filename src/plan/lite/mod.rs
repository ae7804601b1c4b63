//! Lowers the `fastnoise-lite` node. Most of its noises are our own bases on its hash, so they have
//! the same kernels.

mod rounded;

use super::frame::Frame;
use super::lower::Lowering;
use super::term::Term;
use super::{Cells, Fractal, Kernel, Leaf, Octave, Reg};
use crate::error::{Result, refuse};
use crate::graph::Id;
use crate::graph::basis::interpolation::{Blend, Fade, Spline};
use crate::graph::basis::perlin::Perlin;
use crate::graph::basis::simplex::{Simplex, skew};
use crate::graph::basis::super_simplex::SuperSimplex;
use crate::graph::basis::value::ValueNoise;
use crate::graph::basis::{Basis, Definition};
use crate::graph::fractal::Model;
use crate::graph::lite::{
    FractalType, Lite, LiteKernel, NoiseType, Octaves, Push, Warp, WarpFractal,
};
use crate::graph::math::Math;
use crate::lattice::{NUDGE, Randomness};
use crate::range::Range;
use crate::warning::Warning;

/// A warp that enlarges errors this many times takes them past the usual tolerance.
const CHAOTIC: f64 = 200.0;

/// One kernel on the lattices of some octaves.
struct OctaveKernel<'a> {
    kernel: Kernel,
    scale: f64,
    bounds: Range,
    lite: &'a Lite,
    octaves: &'a Octaves,
}

impl<'a> OctaveKernel<'a> {
    /// What is added to a position in cells. Cellular noise starts from the nearest lattice point.
    fn cell_shift(&self) -> Option<f64> {
        matches!(self.kernel, Kernel::Lite(LiteKernel::Cellular(_))).then_some(0.5 + NUDGE)
    }

    fn of_noise(lite: &'a Lite, dimensions: usize) -> Self {
        let shared = |basis: Basis, scales: [f64; 2]| Self {
            kernel: Kernel::Basis(basis),
            scale: scales[dimensions - 2],
            bounds: lite.noise_bounds(dimensions),
            lite,
            octaves: &lite.octaves,
        };
        let of_kernel = |kernel: LiteKernel| Self::of(kernel, lite, &lite.octaves, dimensions);
        let value = |blend: Blend| Basis::ValueNoise(ValueNoise { blend });
        match lite.noise {
            NoiseType::Value => shared(value(Blend::Fade(Fade::Cubic)), [1.0; 2]),
            NoiseType::ValueCubic => {
                // Ours is divided by a little more than its overshoot.
                let spline = Spline::cubic();
                let scales = [2, 3].map(|axes| (spline.peak / 1.5).powi(axes));
                shared(value(Blend::Spline(spline)), scales)
            }
            NoiseType::Perlin => {
                let perlin = Basis::Perlin(Perlin { fade: Fade::Quintic, is_classic: false });
                shared(perlin, [1.4247691104677813, 0.964921414852142])
            }
            NoiseType::OpenSimplex2 if dimensions == 3 => of_kernel(LiteKernel::OpenSimplex2),
            NoiseType::OpenSimplex2 => shared(Basis::Simplex(Simplex), [99.83685446303647; 2]),
            NoiseType::OpenSimplex2S => {
                let scales = [18.24196194486065, 9.046026385208288];
                shared(Basis::SuperSimplex(SuperSimplex), scales)
            }
            NoiseType::Cellular => of_kernel(LiteKernel::Cellular(lite.cellular)),
        }
    }

    fn of_push(lite: &'a Lite, warp: &'a Warp, axis: usize, dimensions: usize) -> Self {
        Self::of(LiteKernel::Push(Push { kind: warp.kind, axis }), lite, &warp.octaves, dimensions)
    }

    fn of(kernel: LiteKernel, lite: &'a Lite, octaves: &'a Octaves, dimensions: usize) -> Self {
        let scale = kernel.peak(dimensions).recip();
        Self {
            kernel: Kernel::Lite(kernel),
            scale,
            bounds: kernel.bounds(dimensions),
            lite,
            octaves,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn lite(&mut self, id: Id, lite: &Lite, frame: &Frame) -> Result<Reg> {
        let label = self.label(id);
        if frame.dimensions == 4 {
            refuse!("{label} has no 4D form, as FastNoiseLite has only 2D and 3D");
        }
        if frame.tiles() {
            return Err(self.fault(
                id,
                "it cannot tile or loop, as FastNoiseLite's lattice never repeats: use one of our \
                 own bases, or blend the edges with `seamless` in [godot-texture]",
            ));
        }
        if lite.is_silent() {
            return Ok(self.sum(0.0, Vec::new()));
        }
        if let Some(warp) = lite.warp.filter(|warp| warp.magnification() > CHAOTIC) {
            let warning =
                Warning::ChaoticWarp { node: label.into(), magnification: warp.magnification() };
            if !frame.is_direct {
                self.warn(warning);
            } else if !self.plan.shader_warnings.contains(&warning) {
                self.plan.shader_warnings.push(warning);
            }
        }
        if frame.is_direct {
            self.note_rounding(lite, frame);
        }
        let value = match frame.is_direct && self.plan.view.rounds {
            true => self.rounded_lite(id, lite, frame)?,
            false => self.exact_lite(id, lite, frame)?,
        };
        self.ranges[value] = lite.bounds(frame.dimensions);
        Ok(value)
    }

    fn exact_lite(&mut self, id: Id, lite: &Lite, frame: &Frame) -> Result<Reg> {
        let shift = std::array::from_fn(|axis| lite.in_world_units(frame.variant.shift(axis)));
        let mut frame = frame.shifted(shift);
        if let Some(warp) = &lite.warp {
            frame = self.lite_warp(id, lite, warp, &frame)?;
        }
        let frame = self.turned(&frame, &lite.octaves, lite.is_simplex());
        let source = OctaveKernel::of_noise(lite, frame.dimensions);
        self.lite_octaves(id, lite, frame.dimensions, |this, index| {
            this.lite_leaf(id, &source, &frame, index)
        })
    }

    /// The node's fractal. `octave` adds the steps of one octave's noise, and gives its register.
    fn lite_octaves(
        &mut self,
        id: Id,
        lite: &Lite,
        dimensions: usize,
        octave: impl Fn(&mut Self, i32) -> Result<Reg>,
    ) -> Result<Reg> {
        let fractal = match (lite.fractal, lite.weighted_strength) {
            (FractalType::None, _) => return octave(self, 0),
            (FractalType::Fbm, 0.0) => Fractal::new(Model::Fbm, 1.0),
            (FractalType::Ridged, 0.0) => Fractal::new(Model::Billow, -1.0),
            _ => return self.lite_fractal(id, lite, dimensions, octave),
        };
        self.lite_sum(id, fractal, &lite.octaves, lite.count(), octave)
    }

    /// The frame along the axes of a lattice.
    fn turned(&mut self, frame: &Frame, octaves: &Octaves, is_simplex: bool) -> Frame {
        let axes = &[0, 1, 2][..frame.dimensions];
        let matrix = match frame.dimensions {
            2 => is_simplex.then(|| skew(2, false)),
            _ => octaves.turn(is_simplex),
        };
        matrix.map_or(*frame, |matrix| self.mixed(frame, matrix, axes))
    }

    /// One octave, in a frame that is turned.
    fn lite_leaf(
        &mut self,
        id: Id,
        source: &OctaveKernel,
        frame: &Frame,
        index: i32,
    ) -> Result<Reg> {
        let in_cells = frame.scaled([source.octaves.frequency_of(index); 4]);
        let in_cells = source.cell_shift().map_or(in_cells, |shift| in_cells.shifted([shift; 4]));
        self.leaf_in_cells(id, source, &in_cells, index)
    }

    /// Lowers one octave, in a frame whose unit is the octave's cell.
    fn leaf_in_cells(
        &mut self,
        id: Id,
        source: &OctaveKernel,
        frame: &Frame,
        index: i32,
    ) -> Result<Reg> {
        let OctaveKernel { ref kernel, scale, bounds, lite, octaves } = *source;
        let seed = frame.variant.lite_seed(frame.seed.wrapping_add(octaves.seed));
        let randomness = Randomness::Lite(seed.wrapping_add(index as u32));
        let cells = Cells { randomness, ..Cells::PLAIN };
        let leaf = Leaf { cells, scale, ..Leaf::new(kernel.clone(), frame) };
        let share = frame.share * octaves.weight(index).abs();
        let value = self.leaf(id, leaf, bounds, &Frame { share, ..*frame })?;
        let Some(kept) = lite.slope_kept(octaves, index, frame.pixel) else { return Ok(value) };
        self.plan.fades_slopes = true;
        let level = self.math(Math::Flat, vec![value]);
        Ok(self.sum(0.0, vec![(value, kept), (level, 1.0 - kept)]))
    }

    /// The first `count` octaves, as one of our own fractals.
    fn lite_sum(
        &mut self,
        id: Id,
        fractal: Fractal,
        octaves: &Octaves,
        count: i32,
        octave: impl Fn(&mut Self, i32) -> Result<Reg>,
    ) -> Result<Reg> {
        self.layered(id, fractal, count, |this, index| {
            Ok((octave(this, index)?, Octave::new(octaves.weight(index))))
        })
    }

    /// Any other fractal. The total and the next octave's weight pass from turn to turn.
    fn lite_fractal(
        &mut self,
        id: Id,
        lite: &Lite,
        dimensions: usize,
        octave: impl Fn(&mut Self, i32) -> Result<Reg>,
    ) -> Result<Reg> {
        let abs = |term: &Term| Term::math(Math::Abs, &[term]);
        let first = vec![0.0, lite.octaves.weight(0)];
        self.looped(id, first, lite.octaves.count, |this, index, out| {
            let n = Term::register(octave(this, index)?);
            // How high the octave counts as, from 0 to 1.
            let level = match lite.fractal {
                FractalType::Ridged => abs(&n) * -1.0 + 1.0,
                FractalType::PingPong => {
                    let turns = (&n + 1.0) * (lite.ping_pong_strength.abs() / 2.0);
                    let phase = Term::math(Math::Fract, &[&turns]);
                    // The library's remainder keeps its sign, so a negative strength gives a
                    // falling sawtooth in place of the triangle.
                    let saw = f64::from(lite.ping_pong_strength < 0.0);
                    (abs(&(&phase - 0.5)) * -2.0 + 1.0) * (1.0 - saw) + phase * (-2.0 * saw)
                }
                _ => &n * 0.5 + 0.5,
            };
            let signal = &level * 2.0 - 1.0;
            let level = match (lite.fractal, dimensions) {
                (FractalType::Fbm, 2) => Term::math(Math::Min, &[&level, &1.0.into()]),
                _ => level,
            };
            let weight = Term::register(out + 1);
            let kept = ((level - 1.0) * lite.weighted_strength + 1.0) * lite.octaves.gain;
            Ok(vec![Term::register(out) + signal * &weight, weight * kept])
        })
    }

    /// The frame that a warp has displaced.
    fn lite_warp(&mut self, id: Id, lite: &Lite, warp: &Warp, frame: &Frame) -> Result<Frame> {
        let dimensions = frame.dimensions;
        let is_simplex = warp.is_simplex();
        let source = |axis: usize| OctaveKernel::of_push(lite, warp, axis, dimensions);
        // However wrong an octave is, it moves the noise by no more than its own amplitude.
        let share = frame.share * (warp.amplitude * lite.octaves.frequency).abs().min(1.0);
        // The library's own offsets are 32-bit floats, so none is too far.
        let mut warped = Frame { is_loose: true, ..*frame };
        let start = Frame { share, ..warped };
        if warp.fractal != WarpFractal::Progressive {
            let turned = self.turned(&start, &warp.octaves, is_simplex);
            for axis in 0..dimensions {
                let fbm = Fractal::new(Model::Fbm, 1.0);
                let push = self.lite_sum(id, fbm, &warp.octaves, warp.count(), |this, index| {
                    this.lite_leaf(id, &source(axis), &turned, index)
                })?;
                self.displace(&mut warped, axis, push, warp.amplitude);
            }
            return Ok(warped);
        }

        let pushes = self.looped(id, vec![0.0; dimensions], warp.count(), |this, index, out| {
            let mut moved = start;
            (0..dimensions)
                .for_each(|axis| this.displace(&mut moved, axis, out + axis, warp.amplitude));
            let turned = this.turned(&moved, &warp.octaves, is_simplex);
            let pushed = |axis: usize| {
                let push = Term::register(this.lite_leaf(id, &source(axis), &turned, index)?);
                Ok(push * warp.octaves.weight(index) + Term::register(out + axis))
            };
            (0..dimensions).map(pushed).collect()
        })?;
        (0..dimensions)
            .for_each(|axis| self.displace(&mut warped, axis, pushes + axis, warp.amplitude));
        Ok(warped)
    }
}
