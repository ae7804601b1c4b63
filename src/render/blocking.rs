//! The blocking form of each async call.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use super::{Band, Picture, Renderer};
use crate::error::{Result, refuse};
use crate::plan::{Planes, View};
use crate::post::{River, Sample, Statistics};
use crate::program::Program;
use crate::range::Range;
use crate::region::{Region, Window};
use crate::warning::Warning;

/// Runs a future to its end. In a browser, one that has to wait is an error.
#[inline]
pub(crate) fn block_on<T>(future: impl Future<Output = Result<T>>) -> Result<T> {
    let mut future = pin!(future);
    // Work on the CPU is done by the first poll, and so needs no waker to be allocated.
    match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending if cfg!(target_family = "wasm") => {
            refuse!("a browser cannot wait for a GPU: await this call's `_async` form")
        }
        Poll::Pending => pollster::block_on(future),
    }
}

/// The renderer that is chosen, or `cpu` and a warning where the choice cannot be waited for.
fn chosen(choice: impl Future<Output = Renderer>) -> Renderer {
    block_on(async { Ok(choice.await) }).unwrap_or_else(|error| {
        let skipped =
            Warning::AdapterFailed { adapter: "WebGPU".into(), reason: error.to_string() };
        Renderer { warnings: vec![skipped], ..Renderer::cpu() }
    })
}

impl Renderer {
    /// A hardware GPU if there is one, else [`Self::cpu`]. With no `wgpu-*` feature it is always `cpu`.
    pub fn auto() -> Self {
        chosen(Self::auto_async())
    }

    /// [`Self::cpu`] for a job that would end before a device had opened and a kernel compiled, and
    /// otherwise [`Self::auto`]. The choice follows from the cost alone, never from a clock.
    ///
    /// `cost` is a [`Picture::cost`], or a number of samples times their [`Program::cost`].
    ///
    /// ```
    /// use noisewright::{Noise, Region, Renderer};
    ///
    /// let picture = Renderer::cpu().picture(Noise::perlin().fbm(), &Region::new(512, 512))?;
    /// let renderer = Renderer::auto_for(picture.cost());
    /// assert!(renderer.as_gpu().is_none());
    /// let values = picture.on(&renderer)?.values()?;
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn auto_for(cost: f64) -> Self {
        chosen(Self::auto_for_async(cost))
    }

    /// The raw values of a region, in row order with their channels together.
    pub fn render(&self, program: &Program, region: &Region) -> Result<Vec<f32>> {
        block_on(self.render_async(program, region))
    }

    /// Fills `out` with the raw values of a region. It must have exactly the right length.
    ///
    /// On `cpu`, a chunk of up to 131,072 samples is computed on the calling thread, and after
    /// that thread's first it allocates nothing. Many threads may share a renderer and a program.
    pub fn render_into(&self, program: &Program, region: &Region, out: &mut [f32]) -> Result<()> {
        block_on(self.render_into_async(program, region, out))
    }

    /// For each sample of a region, what [`Self::gradients`] gives at a point: the value, and then its
    /// exact derivative along each of the program's axes.
    ///
    /// ```
    /// use noisewright::{Noise, Region, Renderer};
    ///
    /// let hills = Noise::perlin().fbm().compile(2)?;
    /// let samples = Renderer::cpu().render_gradients(&hills, &Region::new(33, 33).corners())?;
    /// let normals = samples.chunks(3).map(|sample| [-sample[1], 1.0, -sample[2]]);
    /// assert_eq!(normals.count(), 33 * 33);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn render_gradients(&self, program: &Program, region: &Region) -> Result<Vec<f32>> {
        block_on(self.render_gradients_async(program, region))
    }

    /// Fills `out` with [`Self::render_gradients`], as [`Self::render_into`] does with values.
    pub fn render_gradients_into(
        &self,
        program: &Program,
        region: &Region,
        out: &mut [f32],
    ) -> Result<()> {
        block_on(self.render_gradients_into_async(program, region, out))
    }

    /// The values at points whose coordinates follow one another: `[x0, y0, x1, y1, ...]` in 2D.
    pub fn sample(&self, program: &Program, points: &[f64]) -> Result<Vec<f32>> {
        block_on(self.sample_async(program, points))
    }

    /// Fills `out` with the values at points, as [`Self::sample`] gives them. It must have exactly the right length.
    pub fn sample_into(&self, program: &Program, points: &[f64], out: &mut [f32]) -> Result<()> {
        block_on(self.at_points(program, View::default(), Planes::Values, points, out))
    }

    /// Fills `out` with the values at `f32` points that have a slice for each axis: `[&xs, &ys]` in 2D. The values
    /// are those that the same coordinates give as `f64`.
    ///
    /// ```
    /// use noisewright::{Noise, Renderer};
    ///
    /// let program = Noise::perlin().compile(2)?;
    /// let mut heights = [0.0; 3];
    /// Renderer::cpu().sample_axes_into(&program, &[&[0.1, 0.2, 0.3], &[5.0, 5.0, -3.0]], &mut heights)?;
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn sample_axes_into(
        &self,
        program: &Program,
        axes: &[&[f32]],
        out: &mut [f32],
    ) -> Result<()> {
        block_on(self.sample_axes_into_async(program, axes, out))
    }

    /// For each point, the value and then its exact derivative along each axis.
    pub fn gradients(&self, program: &Program, points: &[f64]) -> Result<Vec<f32>> {
        block_on(self.gradients_async(program, points))
    }
}

impl Picture {
    /// The heights that become black and white, in the first channel.
    pub fn range(&self) -> Result<Range> {
        block_on(self.range_async())
    }

    /// The raw value that the sea level has made height 0, if there is a sea.
    pub fn sea_level(&self) -> Result<Option<f64>> {
        block_on(self.sea_level_async())
    }

    /// The statistics of the first channel's heights, after erosion and the sea level.
    pub fn statistics(&self) -> Result<Statistics> {
        block_on(self.statistics_async())
    }

    /// The streams of the ground as lines, the largest first. They start where the drainage reaches
    /// [`Post::river_area`](field@crate::Post::river_area).
    ///
    /// ```
    /// use noisewright::{Recipe, Region, Renderer};
    ///
    /// let island = Renderer::cpu().picture(Recipe::preset("eroded-island")?, &Region::new(64, 64))?;
    /// let largest = &island.rivers()?[0];
    /// assert_eq!(largest.points.last().map(|mouth| mouth.height), Some(0.0));
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn rivers(&self) -> Result<Vec<River>> {
        block_on(self.rivers_async())
    }

    /// The whole picture as floats, in row order with their channels together.
    pub fn values(&self) -> Result<Vec<f32>> {
        block_on(self.values_async())
    }

    /// Shows `sink` a window from top to bottom, a band at a time. An error from it ends the stream.
    pub fn stream(
        &self,
        window: Window,
        sample: Sample,
        sink: impl FnMut(Band) -> Result<()>,
    ) -> Result<()> {
        block_on(self.stream_async(window, sample, sink))
    }

    /// The heights at points, after erosion, sea level, range and inversion: what a float file
    /// holds there, without colours or shading.
    ///
    /// Each point has `dimensions` coordinates in world units, and any others that the noise needs
    /// are the region's origin. An eroded or loaded map is interpolated between its pixels' centres,
    /// and a point outside it is an error unless it tiles.
    ///
    /// ```
    /// use noisewright::{Recipe, Region, Renderer};
    ///
    /// let picture = Renderer::cpu().picture(Recipe::preset("islands")?, &Region::new(64, 64))?;
    /// let heights = picture.sample(2, &[0.5, 0.5, 0.01, 0.01])?;
    /// assert_eq!(heights[1], 0.0); // the sea
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn sample(&self, dimensions: usize, points: &[f64]) -> Result<Vec<f32>> {
        block_on(self.sample_async(dimensions, points))
    }

    /// For each point, the finished height and then its derivative along each of the point's axes. See
    /// [`Self::sample`] for the points.
    pub fn gradients(&self, dimensions: usize, points: &[f64]) -> Result<Vec<f32>> {
        block_on(self.gradients_async(dimensions, points))
    }
}
