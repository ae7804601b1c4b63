//! What a program never leaves in one region.

use smallvec::SmallVec;

use super::Program;
use crate::cpu::probe::range_at;
use crate::error::Result;
use crate::plan::View;
use crate::range::Range;
use crate::region::Region;

impl Program {
    /// What the first channel is guaranteed never to leave, anywhere in the box that a region covers:
    /// on its grid and at any point, on every back end.
    ///
    /// It takes far less time than a chunk does, so a game can skip chunks that are all air or all rock.
    ///
    /// ```
    /// use noisewright::{Recipe, Region};
    ///
    /// let world = Recipe::preset("voxel-world")?.compile(3)?;
    /// let chunk = Region::volume(32, 32, 32).step(1.0).origin([64.0, 320.0, -32.0]);
    /// assert!(world.bounds_in(&chunk)?.high < 0.0); // all air
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn bounds_in(&self, region: &Region) -> Result<Range> {
        let program = self.tiled_over(region)?;
        let on_grid = program.plan_over(region)?;
        if on_grid.surfaces > 0 {
            return Ok(program.bounds());
        }
        // A band limit is only the grid's, and a point's own position says whether it is rounded.
        let View { pixel, rounds, .. } = on_grid.view;
        let mut views: SmallVec<[View; 3]> = [(0.0, false), (0.0, rounds), (pixel, rounds)]
            .map(|(pixel, rounds)| View { pixel, rounds, offsets: None })
            .into();
        views.dedup();
        views.into_iter().try_fold(Range::around([]), |all, view| {
            Ok(all.union(program.plan(view)?.bounds_in(region.bounding_box(), &range_at)))
        })
    }
}
