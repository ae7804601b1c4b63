//! The plans of one program, which many threads read at once.

use std::collections::HashMap;
use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Program;
use crate::error::Result;
use crate::graph::{Id, Op, Scene};
use crate::plan::{Plan, View};
use crate::reference;

/// The other views whose plans are kept for good: enough for every level of detail in a world.
const KEPT: usize = 16;

/// A plan for each view that has been asked for.
pub(super) struct Plans {
    /// The plan for points, and for every grid that is not band-limited.
    pub main: Plan,
    /// The program that this one was made from by changing a parameter, if it was.
    pub original: Option<Program>,
    /// Filled in order and never changed, so reading them takes no lock.
    kept: [OnceLock<Box<Plan>>; KEPT],
    /// The last plan made once those were full, as when a viewer zooms.
    recent: Mutex<Option<Arc<Plan>>>,
}

/// A plan, borrowed where it can be: threads that counted references would contend for the count.
pub(crate) enum PlanRef<'a> {
    Kept(&'a Plan),
    Recent(Arc<Plan>),
}

impl Deref for PlanRef<'_> {
    type Target = Plan;

    #[inline]
    fn deref(&self) -> &Plan {
        match self {
            Self::Kept(plan) => plan,
            Self::Recent(plan) => plan,
        }
    }
}

impl Plans {
    pub fn new(main: Plan, original: Option<Program>) -> Self {
        Self { main, original, kept: Default::default(), recent: Mutex::default() }
    }

    #[inline]
    pub fn get(&self, scene: &Scene, view: View) -> Result<PlanRef<'_>> {
        let shrinks_image = || !scene.images.is_empty() && self.main.finest * view.pixel > 1.0;
        let sees_pixels =
            !self.main.band_limited.is_empty() || self.main.fades_slopes || shrinks_image();
        let pixel = if sees_pixels { view.pixel } else { 0.0 };
        let rounds = view.rounds && self.main.exact_radius < f64::INFINITY;
        let view = View { pixel, rounds, ..view };
        if view == self.main.view { Ok(PlanRef::Kept(&self.main)) } else { self.other(scene, view) }
    }

    /// What an octave of each band-limited fractal fades to. They are found at the first call.
    pub fn means<'a>(&self, scene: &'a Scene) -> &'a HashMap<(Id, usize), f64> {
        let mean = |&key: &(Id, usize)| {
            let Op::Fractal(fractal) = &scene.graph.entries[key.0].op else { return None };
            let known = self.original.as_ref().and_then(|it| it.unchanged_mean(scene, key));
            Some((key, known.unwrap_or_else(|| reference::mean_signal(scene, fractal, key.1))))
        };
        scene.means.get_or_init(|| self.main.band_limited.iter().filter_map(mean).collect())
    }

    fn other(&self, scene: &Scene, view: View) -> Result<PlanRef<'_>> {
        if view.pixel > 0.0 {
            self.means(scene);
        }
        for slot in &self.kept {
            if slot.get().is_none() {
                // Another thread may fill the slot first, with this view or another.
                drop(slot.set(Box::new(self.main.in_view(scene, view)?)));
            }
            if let Some(plan) = slot.get().filter(|plan| plan.view == view) {
                return Ok(PlanRef::Kept(plan));
            }
        }
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(PlanRef::Recent(match &*recent {
            Some(plan) if plan.view == view => Arc::clone(plan),
            _ => Arc::clone(recent.insert(Arc::new(self.main.in_view(scene, view)?))),
        }))
    }
}
