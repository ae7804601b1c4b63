//! Compiles what a later fill will need.

use super::generator::Generator;
use super::record::BoundKernel;
use super::texture::TextureTarget;
use crate::error::Result;
use crate::plan::{Planes, View};
use crate::program::Program;
use crate::region::Region;
use crate::wgsl::coordinates::Domain;

impl Generator {
    /// Compiles what [`Self::fill_buffer`] needs, so that the frame that calls it does not wait.
    /// That then serves every program of this shape, and every region of this projection. If the
    /// generator is [fitted](Self::fitted), give it the step and frequencies that the fill will have.
    ///
    /// A generator can be shared, so a loading thread can do this while another records.
    ///
    /// ```
    /// use noisewright::{Generator, Noise, Region};
    ///
    /// # let gpu = pollster::block_on(noisewright::Gpu::find(None))?;
    /// let generator = Generator::new(gpu.device())?;
    /// generator.compile_for_buffer(&Noise::perlin().fbm().compile(2)?, &Region::new(64, 64))?;
    /// assert_eq!(generator.compiled(), 1);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn compile_for_buffer(&self, program: &Program, region: &Region) -> Result<()> {
        let program = &*program.tiled_over(region)?;
        let plan = program.plan_over(region)?;
        self.check_loop_limit(&plan)?;
        self.guarded(|| self.prepare_any_origin(program, region, Planes::Values).map(drop))
    }

    /// Compiles what [`Self::sample_buffer`] needs, so that the frame that calls it does not wait.
    pub fn compile_for_points(&self, program: &Program) -> Result<()> {
        let plan = program.plan(View::UNBOUNDED)?;
        self.check_loop_limit(&plan)?;
        self.kernel(&plan, Domain::Offsets([0.0; 4]), Planes::Values).map(drop)
    }

    /// Compiles what [`Self::fill_texture`] needs, for any texture of this format. The target is not changed.
    pub fn compile_for_texture<'a>(
        &self,
        program: &Program,
        region: &Region,
        target: impl Into<TextureTarget<'a>>,
    ) -> Result<()> {
        // Which passes a texture needs is found by recording them, for no one.
        let mut encoder = self.device.create_command_encoder(&Default::default());
        self.fill_texture(&mut encoder, program, region, target)
    }

    /// [`Self::prepare_region`], after which no other origin compiles anything.
    pub(super) fn prepare_any_origin(
        &self,
        program: &Program,
        region: &Region,
        planes: Planes,
    ) -> Result<BoundKernel<'_>> {
        let ground = program.surface_source().map(|ground| (ground, Planes::Values));
        for (program, planes) in ground.into_iter().chain([(program, planes)]) {
            self.compile_far_and_near(program, region, Domain::Region(region), planes)?;
        }
        self.prepare_region(program, region, planes, None)
    }

    /// Compiles both of a program's kernels, if it has FastNoiseLite's second one for far out.
    pub(super) fn compile_far_and_near(
        &self,
        program: &Program,
        region: &Region,
        domain: Domain,
        planes: Planes,
    ) -> Result<()> {
        let [near, far] = program.plans_like(region)?;
        let mut plans = [&near, &far].into_iter().filter(|_| near.id != far.id);
        plans.try_for_each(|plan| self.kernel(plan, domain, planes).map(drop))
    }
}
