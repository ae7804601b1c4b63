//! A program's raw values, over a region or at points.

use super::backend::PointBatch;
use super::prepare::PictureJob;
use super::source::Source;
use super::sweep::Sweep;
use super::{Renderer, Stage};
use crate::cpu::{PointSlices, Task};
use crate::error::{Error, Result, refuse};
use crate::plan::{Planes, View};
use crate::program::Program;
use crate::region::{Projection, Region, Window};

/// Up to this many samples, `cpu` works on the calling thread. A game has threads of its own for its
/// chunks, and waking another takes longer than many a chunk.
const CHUNK: u64 = 1 << 17;

impl Renderer {
    /// The async form of [`Self::render`].
    pub async fn render_async(&self, program: &Program, region: &Region) -> Result<Vec<f32>> {
        self.planes_over(program, region, Planes::Values).await
    }

    /// The async form of [`Self::render_into`].
    pub async fn render_into_async(
        &self,
        program: &Program,
        region: &Region,
        out: &mut [f32],
    ) -> Result<()> {
        self.over_region(program, region, Planes::Values, out).await
    }

    /// The async form of [`Self::render_gradients`].
    pub async fn render_gradients_async(
        &self,
        program: &Program,
        region: &Region,
    ) -> Result<Vec<f32>> {
        self.planes_over(program, region, gradient_planes(program)?).await
    }

    /// The async form of [`Self::render_gradients_into`].
    pub async fn render_gradients_into_async(
        &self,
        program: &Program,
        region: &Region,
        out: &mut [f32],
    ) -> Result<()> {
        self.over_region(program, region, gradient_planes(program)?, out).await
    }

    async fn planes_over(
        &self,
        program: &Program,
        region: &Region,
        planes: Planes,
    ) -> Result<Vec<f32>> {
        program.tiled_over(region)?.plan_over(region)?;
        let (whole, count) = (Window::whole(region.size()), planes.count(program.channels()));
        let mut values = whole.reserve(count)?;
        values.resize(whole.samples() as usize * count, 0.0);
        self.over_region(program, region, planes, &mut values).await.map(|()| values)
    }

    async fn over_region(
        &self,
        program: &Program,
        region: &Region,
        planes: Planes,
        out: &mut [f32],
    ) -> Result<()> {
        let program = &*program.tiled_over(region)?;
        let plan = program.plan_over(region)?;
        let whole = Window::whole(region.size());
        check_length(out, whole.samples().saturating_mul(planes.count(program.channels()) as u64))?;
        // The futures that are boxed would make a chunk's large.
        if planes != Planes::Values && region.projection() != Projection::Plane {
            return Box::pin(self.gradients_on_sphere(program, region, planes, out)).await;
        }
        if let Some(cpu) = self.as_cpu().filter(|_| self.watcher.is_none() && plan.surfaces == 0) {
            if self.tile_size.is_some() || whole.samples() > CHUNK {
                return cpu.fill_region(program, region, planes, self.tile_size, out);
            }
            Task::new(&plan, planes, cpu.simd).fill(region, whole, out);
            return Ok(());
        }
        Box::pin(self.render_in_bands(program, region, planes, out)).await
    }

    async fn render_in_bands(
        &self,
        program: &Program,
        region: &Region,
        planes: Planes,
        out: &mut [f32],
    ) -> Result<()> {
        let fallback = self.cpu_fallback(program, || region.furthest());
        let renderer = fallback.as_ref().unwrap_or(self);
        if program.surface_source().is_none() {
            let source = Source::Noise(program.clone(), region.clone(), None);
            return renderer.read_all(Sweep { planes, ..Sweep::raw(&source) }, out).await;
        }
        let job = PictureJob::of_program(program.clone(), region, None)?;
        job.check_resources_on(renderer)?;
        renderer.read_all(Sweep::raw(&job.prepared(renderer).await?.source), out).await
    }

    /// A sweep of a sphere has slopes along its picture, so those along the world's axes come from points.
    async fn gradients_on_sphere(
        &self,
        program: &Program,
        region: &Region,
        planes: Planes,
        mut out: &mut [f32],
    ) -> Result<()> {
        let view = View { pixel: region.spacing(), ..View::default() };
        let whole = Window::whole(region.size());
        let tally = self.tally(Stage::Rendering, whole.samples())?;
        for band in whole.bands(CHUNK) {
            let positions = band.indices().map(|index| region.position(index));
            let points: Vec<f64> =
                positions.flat_map(|it| it.into_iter().take(program.dimensions())).collect();
            let out = out.split_off_mut(..band.samples() as usize * planes.count(1));
            self.at_points(program, view, planes, &points, out.unwrap_or_default()).await?;
            tally.add(band.samples())?;
        }
        Ok(())
    }

    /// The async form of [`Self::sample`].
    pub async fn sample_async(&self, program: &Program, points: &[f64]) -> Result<Vec<f32>> {
        self.planes_at(program, View::default(), Planes::Values, points).await
    }

    /// The async form of [`Self::sample_axes_into`].
    pub(super) async fn sample_axes_into_async(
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
            PointSlices::ByAxis(std::array::from_fn(|axis| *axes.get(axis).unwrap_or(&&[][..])));
        let cpu = self.as_cpu().filter(|_| !axes.iter().any(|axis| program.rounds_at(axis)));
        if let Some(cpu) = cpu
            && cpu.sample_unchecked(program, View::default(), Planes::Values, by_axis, out)?
        {
            return Ok(());
        }
        let points: Vec<f64> = (0..count)
            .flat_map(|index| axes.iter().map(move |axis| f64::from(axis[index])))
            .collect();
        if cpu.is_some() {
            program.check_points(&points)
        } else {
            self.at_points(program, View::default(), Planes::Values, &points, out).await
        }
    }

    /// The async form of [`Self::gradients`].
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

    pub(super) async fn at_points(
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
        let batch = PointBatch { program, view, planes, coordinates: points };
        match program.rounds_at(points) {
            true => Box::pin(self.at_far_points(batch, out)).await,
            false => self.backend().sample(batch, out).get().await,
        }
    }

    /// Samples points of which FastNoiseLite rounds some. Each point's own position decides that, so it
    /// has the same bits in any batch.
    async fn at_far_points(&self, batch: PointBatch<'_>, out: &mut [f32]) -> Result<()> {
        let PointBatch { program, view, planes, coordinates } = batch;
        program.check_points(coordinates)?;
        let furthest = || coordinates.iter().fold(0.0, |most, it| it.abs().max(most));
        let fallback = self.cpu_fallback(program, furthest);
        let backend = fallback.as_ref().unwrap_or(self).backend();
        if coordinates.chunks(program.dimensions()).all(|point| program.rounds_at(point)) {
            let batch = PointBatch { view: View { rounds: true, ..view }, ..batch };
            return backend.sample(batch, out).get().await;
        }
        let count = planes.count(program.channels());
        for rounds in [false, true] {
            let samples = coordinates.chunks(program.dimensions()).zip(out.chunks_mut(count));
            let (group, outs): (Vec<_>, Vec<_>) =
                samples.filter(|(point, _)| program.rounds_at(point) == rounds).unzip();
            let mut values = vec![0.0; count * group.len()];
            let coordinates = &group.concat();
            let batch = PointBatch { view: View { rounds, ..view }, coordinates, ..batch };
            backend.sample(batch, &mut values).get().await?;
            outs.into_iter().flatten().zip(values).for_each(|(out, value)| *out = value);
        }
        Ok(())
    }
}

/// A value and its derivative along each axis, if the program has those at points.
fn gradient_planes(program: &Program) -> Result<Planes> {
    let planes = Planes::Gradient(program.dimensions());
    program.plan(View::default())?;
    program.check_planes(planes).map(|()| planes)
}

fn check_length(out: &[f32], needed: u64) -> Result<()> {
    if out.len() as u64 != needed {
        return Err(Error::invalid("the output's length", out.len(), needed));
    }
    Ok(())
}
