//! A program with another value of a parameter, and what it keeps of the program that it came from.

use super::Program;
use crate::error::Result;
use crate::graph::basis::BasisNode;
use crate::graph::{Id, Op, Scene};

impl Program {
    /// The same program with another value of one of its recipe's [parameters](crate::Recipe::params).
    ///
    /// It is meant for every frame. It keeps this program's range, so that an animation fades and does not
    /// flicker, and a [`Generator`](crate::Generator) compiles nothing for it.
    ///
    /// ```
    /// use noisewright::Recipe;
    ///
    /// let text = "version = 1\noutput = 'fbm(perlin()) * strength'\nparams = { strength = 1 }";
    /// let full = Recipe::parse(text, "fade.toml")?.compile(2)?;
    /// let half = full.with_param("strength", 0.5)?;
    /// assert_eq!(half.reference(&[0.3, 0.7])?[0], 0.5 * full.reference(&[0.3, 0.7])?[0]);
    /// assert_eq!(half.estimated(), full.estimated());
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn with_param(&self, name: &str, value: f64) -> Result<Self> {
        let mut recipe = self.recipe().clone();
        recipe.rebind(name, value)?;
        Self::of_recipe(recipe, self.dimensions(), Some(self.original()))
    }

    /// The program whose ranges it has: the one before any parameter was changed.
    pub(super) fn original(&self) -> &Self {
        self.0.plans.original.as_ref().unwrap_or(self)
    }

    /// The mean of a band-limited fractal's octave in `scene`, unless a parameter may have made it differ
    /// from this program's. Measuring it takes far longer than a frame has.
    pub(super) fn unchanged_mean(&self, scene: &Scene, key: (Id, usize)) -> Option<f64> {
        let [old, new] = [self.scene(), scene].map(|it| &it.graph.entries);
        let (Op::Fractal(before), Op::Fractal(after)) = (&old[key.0].op, &new[key.0].op) else {
            return None;
        };
        let has_same_source = match (&old[before.source].op, &new[after.source].op) {
            // The probes are placed in cells, so the frequency does not move them.
            (Op::Basis(a), Op::Basis(b)) => *a == BasisNode { frequency: a.frequency, ..b.clone() },
            _ => !new[after.source].reads_params,
        };
        let is_same =
            has_same_source && (before.offset, before.factor) == (after.offset, after.factor);
        is_same.then(|| self.0.plans.means(self.scene()).get(&key).copied()).flatten()
    }
}
