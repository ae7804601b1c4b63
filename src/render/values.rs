//! A program's raw values, over a region or at points.

use super::source::Source;
use super::{Backend, Picture, Renderer, Stage, host};
use crate::cpu::{Points, Task};
use crate::error::{Error, Result, refuse};
use crate::plan::{Planes, View};
use crate::post::finish::Finish;
use crate::program::Program;
use crate::region::{Region, Window};

/// Up to so many samples, `cpu` works on the calling thread. A game has threads of its own for its
/// chunks, and waking another takes longer than many a chunk.
const CHUNK: usize = 1 << 17;
/// The same for the values at scattered points, which cost more.
const FEW_POINTS: usize = 1 << 13;

impl Renderer {
    /// [`Self::render`], as a future.
    pub async fn render_async(&self, program: &Program, region: &Region) -> Result<Vec<f32>> {
        program.tiled_over(region)?.plan_over(region)?;
        let whole = Window::whole(region.size());
        let mut values = whole.reserve(program.channels())?;
        values.resize(whole.samples() as usize * program.channels(), 0.0);
        self.render_into_async(program, region, &mut values).await.map(|()| values)
    }

    /// [`Self::render_into`], as a future.
    pub async fn render_into_async(
        &self,
        program: &Program,
        region: &Region,
        out: &mut [f32],
    ) -> Result<()> {
        let program = &*program.tiled_over(region)?;
        let plan = program.plan_over(region)?;
        let whole = Window::whole(region.size());
        check_length(out, whole.samples().saturating_mul(program.channels() as u64))?;
        let is_plain = self.watcher.is_none() && self.tile_size.is_none() && plan.surfaces == 0;
        if matches!(self.backend, Backend::Cpu) && is_plain && whole.samples() <= CHUNK as u64 {
            Task::new(&plan, Planes::Values, self.simd).fill(region, whole, out);
            return Ok(());
        }
        let host = self.on_host_for(program, || region.furthest());
        // Boxed, so that a chunk's future is small.
        Box::pin(host.as_ref().unwrap_or(self).render_in_pieces(program, region, out)).await
    }

    async fn render_in_pieces(
        &self,
        program: &Program,
        region: &Region,
        out: &mut [f32],
    ) -> Result<()> {
        let source = match program.surveyed() {
            None => Source::Noise(program.clone(), region.clone(), None),
            Some(_) => {
                Picture::of(self, program.clone(), region, None)?.finished_source().await?.clone()
            }
        };
        let whole = Window::whole(region.size());
        let sweep = self.sweep_of(&source, Planes::Values, Finish::Planes);
        if self.as_gpu().is_none() && self.watcher.is_none() && source.surfaces() == 0 {
            return self.host_planes(&sweep, whole, out);
        }
        let mut rest: &mut [u8] = bytemuck::cast_slice_mut(out);
        let mut keep = |_: Window, bytes: &[u8]| {
            rest.split_off_mut(..bytes.len()).unwrap_or_default().copy_from_slice(bytes);
            Ok(())
        };
        let tally = self.tally(Stage::Rendering, whole.samples())?;
        self.sweep(&sweep, whole, false, &tally, &mut keep).await
    }

    /// [`Self::sample`], as a future.
    pub async fn sample_async(&self, program: &Program, points: &[f64]) -> Result<Vec<f32>> {
        self.planes_at(program, View::default(), Planes::Values, points).await
    }

    /// [`Self::sample_into`], as a future.
    pub async fn sample_into_async(
        &self,
        program: &Program,
        points: &[f64],
        out: &mut [f32],
    ) -> Result<()> {
        self.at_points(program, View::default(), Planes::Values, points, out).await
    }

    /// [`Self::sample_axes_into`], as a future.
    pub async fn sample_axes_into_async(
        &self,
        program: &Program,
        axes: &[&[f32]],
        out: &mut [f32],
    ) -> Result<()> {
        if axes.len() != program.dimensions() {
            refuse!(
                "the points have {} axes, but the noise is {}D",
                axes.len(),
                program.dimensions()
            );
        }
        let count = axes[0].len();
        if let Some(axis) = axes.iter().position(|axis| axis.len() != count) {
            let name = format!("the length of the {} axis", &"xyzw"[axis..=axis]);
            return Err(Error::invalid(name, axes[axis].len(), format!("{count}, as for x")));
        }
        check_length(out, (count * program.channels()) as u64)?;
        let by_axis =
            Points::ByAxis(std::array::from_fn(|axis| *axes.get(axis).unwrap_or(&&[][..])));
        let is_cpu = matches!(self.backend, Backend::Cpu)
            && !axes.iter().any(|axis| program.rounds_at(axis));
        if is_cpu && self.on_cpu(program, View::default(), Planes::Values, by_axis, out)? {
            return Ok(());
        }
        let points: Vec<f64> = (0..count)
            .flat_map(|index| axes.iter().map(move |axis| f64::from(axis[index])))
            .collect();
        if is_cpu {
            program.check_points(&points)
        } else {
            self.sample_into_async(program, &points, out).await
        }
    }

    /// [`Self::gradients`], as a future.
    pub async fn gradients_async(&self, program: &Program, points: &[f64]) -> Result<Vec<f32>> {
        self.planes_at(program, View::default(), Planes::Gradient(program.dimensions()), points)
            .await
    }

    pub(super) async fn planes_at(
        &self,
        program: &Program,
        view: View,
        planes: Planes,
        points: &[f64],
    ) -> Result<Vec<f32>> {
        program.check_planes(planes)?;
        let mut values =
            vec![0.0; points.len() / program.dimensions() * planes.count(program.channels())];
        self.at_points(program, view, planes, points, &mut values).await.map(|()| values)
    }

    async fn at_points(
        &self,
        program: &Program,
        view: View,
        planes: Planes,
        points: &[f64],
        out: &mut [f32],
    ) -> Result<()> {
        check_length(
            out,
            (program.count_points(points)? * planes.count(program.channels())) as u64,
        )?;
        match program.rounds_at(points) {
            true => Box::pin(self.at_far_points(program, view, planes, points, out)).await,
            false => self.in_one_view(program, view, planes, points, out).await,
        }
    }

    /// Each point's own place decides whether FastNoiseLite rounds it, so it has the same bits in any batch.
    async fn at_far_points(
        &self,
        program: &Program,
        view: View,
        planes: Planes,
        points: &[f64],
        out: &mut [f32],
    ) -> Result<()> {
        program.check_points(points)?;
        let host =
            self.on_host_for(program, || points.iter().fold(0.0, |most, it| it.abs().max(most)));
        let renderer = host.as_ref().unwrap_or(self);
        if points.chunks(program.dimensions()).all(|point| program.rounds_at(point)) {
            let view = View { rounds: true, ..view };
            return renderer.in_one_view(program, view, planes, points, out).await;
        }
        let count = planes.count(program.channels());
        for rounds in [false, true] {
            let samples = points.chunks(program.dimensions()).zip(out.chunks_mut(count));
            let (group, outs): (Vec<_>, Vec<_>) =
                samples.filter(|(point, _)| program.rounds_at(point) == rounds).unzip();
            let mut values = vec![0.0; count * group.len()];
            let view = View { rounds, ..view };
            renderer.in_one_view(program, view, planes, &group.concat(), &mut values).await?;
            outs.into_iter().flatten().zip(values).for_each(|(out, value)| *out = value);
        }
        Ok(())
    }

    async fn in_one_view(
        &self,
        program: &Program,
        view: View,
        planes: Planes,
        points: &[f64],
        out: &mut [f32],
    ) -> Result<()> {
        let plan = program.plan(view)?;
        if matches!(self.backend, Backend::Cpu) {
            let all_near = self.on_cpu(program, view, planes, Points::Interleaved(points), out)?;
            return if all_near { Ok(()) } else { program.check_points(points) };
        }
        program.check_points(points)?;
        match self.as_gpu() {
            Some(gpu) => Box::pin(gpu.sample(&plan, planes, points, out)).await?,
            None => host::reference_points(program, view.pixel, planes, points, out),
        }
        Ok(())
    }

    /// Samples points on `cpu`, and says whether all are so near that they need no other check.
    fn on_cpu(
        &self,
        program: &Program,
        view: View,
        planes: Planes,
        points: Points,
        out: &mut [f32],
    ) -> Result<bool> {
        let plan = program.plan(view)?;
        let task = Task::new(&plan, planes, self.simd);
        let radius = program.safe_radius();
        Ok(if out.len() <= FEW_POINTS || self.has_one_thread() {
            task.sample(points, radius, out)
        } else {
            self.install(|| task.sample_in_parallel(points, radius, out))
        })
    }
}

fn check_length(out: &[f32], needed: u64) -> Result<()> {
    if out.len() as u64 != needed {
        return Err(Error::invalid("the output's length", out.len(), needed));
    }
    Ok(())
}
