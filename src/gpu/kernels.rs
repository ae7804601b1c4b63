//! Finds the kernel of a plan: one that was kept, one with new numbers filled in, or one that is written anew.

use std::collections::HashMap;
use std::sync::Arc;

use super::generator::{Generator, Pipeline, keep};
use crate::error::Result;
use crate::plan::{Plan, Planes};
use crate::wgsl::coordinates::{Domain, DomainKind, Fit};
use crate::wgsl::kernel::{ComputeShader, Invocations};
use crate::wgsl::params::Params;
use crate::wgsl::template::{PlanParts, Template};

#[derive(Default)]
pub(super) struct KernelCache {
    written: HashMap<KernelKey, Arc<CompiledKernel>>,
    /// For plans with a changed parameter, by the key of their original and their shape.
    templates: HashMap<(KernelKey, Vec<usize>), Arc<KernelTemplate>>,
}

/// All that a kernel's text depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct KernelKey {
    plan: u64,
    domain: DomainKind,
    planes: Planes,
    /// The bits of the steps that it is fitted to.
    steps: Option<[u64; 3]>,
}

/// What is kept of a plan, so that its next fill writes no text.
pub(super) struct CompiledKernel {
    pub pipeline: Arc<Pipeline>,
    pub params: Params,
    pub shape: Invocations,
}

/// A kernel that serves every value of a parameter.
struct KernelTemplate {
    kernel: Arc<CompiledKernel>,
    numbers: Template,
}

impl Generator {
    /// A plan's kernel for this kind of domain. It is written, and maybe compiled, if it is new.
    pub(super) fn kernel(
        &self,
        plan: &Plan,
        domain: Domain,
        planes: Planes,
    ) -> Result<Arc<CompiledKernel>> {
        let steps = match self.fit {
            Fit::AnyStep => None,
            Fit::OwnStep => domain.steps(plan).map(|steps| steps.map(f64::to_bits)),
        };
        let key = KernelKey { plan: plan.id, domain: domain.kind(), planes, steps };
        if let Some(original) = plan.original {
            return self.changed_kernel(KernelKey { plan: original, ..key }, plan, domain);
        }
        if let Some(known) = self.cache().kernels.written.get(&key) {
            return Ok(Arc::clone(known));
        }
        let kernel = self.written_kernel(plan, domain, planes)?;
        keep(&mut self.cache().kernels.written, key, Arc::clone(&kernel));
        Ok(kernel)
    }

    fn written_kernel(
        &self,
        plan: &Plan,
        domain: Domain,
        planes: Planes,
    ) -> Result<Arc<CompiledKernel>> {
        plan.check_nesting()?;
        let ComputeShader { module, params, shape } =
            ComputeShader::new(plan, domain, planes, self.fit);
        Ok(Arc::new(CompiledKernel { pipeline: self.pipeline(module)?, params, shape }))
    }

    /// The kernel of a plan with a changed parameter. Only the first of each shape is written.
    fn changed_kernel(
        &self,
        key: KernelKey,
        plan: &Plan,
        domain: Domain,
    ) -> Result<Arc<CompiledKernel>> {
        let mut parts = PlanParts::of(plan);
        let key = (key, std::mem::take(&mut parts.shape));
        let known = self.cache().kernels.templates.get(&key).cloned();
        if let Some(KernelTemplate { kernel, numbers }) = known.as_deref()
            && let Some(params) = numbers.filled(plan, &parts, domain)
        {
            let pipeline = Arc::clone(&kernel.pipeline);
            return Ok(Arc::new(CompiledKernel { pipeline, params, shape: kernel.shape }));
        }
        let kernel = self.written_kernel(plan, domain, key.0.planes)?;
        let numbers = Template::new(plan, domain, self.fit, &kernel.params);
        keep(
            &mut self.cache().kernels.templates,
            key,
            Arc::new(KernelTemplate { kernel: Arc::clone(&kernel), numbers }),
        );
        Ok(kernel)
    }

    pub(crate) fn has_kernel_for(&self, plan: &Plan) -> bool {
        let cache = &self.cache().kernels;
        let mut keys = cache.written.keys().chain(cache.templates.keys().map(|it| &it.0));
        keys.any(|key| key.plan == plan.original.unwrap_or(plan.id))
    }
}
