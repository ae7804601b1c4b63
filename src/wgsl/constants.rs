//! The values of the overrides in `shaders/constants.wgsl`, which are the same in every shader.

use super::coordinates::RADIUS_STEPS;
use super::post::SPREAD;
use crate::graph::basis::gabor::{FAINTEST, IMPULSES};
use crate::graph::basis::worley::WINDOW;
use crate::graph::gullies::{CUTOFF, STRIPES};
use crate::graph::lite::{Cellular, LAST_CELL};
use crate::graph::math::{HUGE, TINY};
use crate::graph::pattern::SHARPEST;
use crate::graph::surface::{BLUR, Quantity, RINGS};
use crate::lattice::lite::{PRIMES, SECOND_SEED, SPREADER};
use crate::lattice::{ARC, AXIS_MULTIPLIERS, GOLDEN, MIXERS, Tile};
use crate::post::Edges;
use crate::post::antialias::STEEPEST;
use crate::post::encoding::Look;
use crate::post::erosion::passes::{STAYING, UNWORN};
use crate::post::mips::CLEAR_WEIGHT;
use crate::post::ramp::HALF;
use crate::post::statistics::{BINS, RUN};
use crate::region::POLAR_CAP;
use crate::shaders::Name;

/// The value as WGSL, if the name is one of them.
pub(super) fn shared_value(name: Name) -> Option<String> {
    let bits = |word: u32| format!("{word:#X}u");
    let count = |count: usize| format!("{count}u");
    Some(match name {
        Name::X_MULTIPLIER => bits(AXIS_MULTIPLIERS[0]),
        Name::Y_MULTIPLIER => bits(AXIS_MULTIPLIERS[1]),
        Name::Z_MULTIPLIER => bits(AXIS_MULTIPLIERS[2]),
        Name::W_MULTIPLIER => bits(AXIS_MULTIPLIERS[3]),
        Name::FIRST_MIXER => bits(MIXERS[0]),
        Name::SECOND_MIXER => bits(MIXERS[1]),
        Name::GOLDEN => bits(GOLDEN),
        Name::ARC => format!("{ARC:?}"),
        Name::X_PRIME => bits(PRIMES[0]),
        Name::Y_PRIME => bits(PRIMES[1]),
        Name::Z_PRIME => bits(PRIMES[2]),
        Name::SPREADER => bits(SPREADER),
        Name::SECOND_SEED => bits(SECOND_SEED),
        Name::CLOSEST => format!("{:e}", Cellular::CLOSEST),
        Name::LAST_CELL => format!("{LAST_CELL:e}"),
        Name::RADIUS_STEPS => count(RADIUS_STEPS as usize),
        Name::CLEAR_WEIGHT => format!("{CLEAR_WEIGHT:e}"),
        Name::SQUARE_TILE => count(Tile::side(2)),
        Name::CUBIC_TILE => count(Tile::side(3)),
        Name::WINDOW => format!("{WINDOW:?}"),
        Name::IMPULSES => count(IMPULSES as usize),
        Name::FAINTEST => format!("{FAINTEST:?}"),
        Name::STRIPES => format!("{STRIPES:?}"),
        Name::CUTOFF => format!("{CUTOFF:?}"),
        Name::SHARPEST => format!("{SHARPEST:e}"),
        Name::TINY => format!("{TINY:e}"),
        Name::HUGE => format!("{HUGE:e}"),
        Name::POLAR_CAP => format!("{POLAR_CAP:?}"),
        Name::SPREAD => count(SPREAD as usize),
        Name::RUN => count(RUN),
        Name::BINS => count(BINS),
        Name::HALF => count(HALF),
        Name::LOOK_HEIGHTS => count(Look::Heights as usize),
        Name::LOOK_COLORS => count(Look::Colors as usize),
        Name::LOOK_SHADED_COLORS => count(Look::ShadedColors as usize),
        Name::LOOK_HILLSHADE => count(Look::Hillshade as usize),
        Name::RINGS => count(RINGS),
        Name::BLUR_TAPS => count(BLUR.len()),
        Name::QUANTITY_HEIGHT => count(Quantity::Height.code() as usize),
        Name::QUANTITY_RAMP_POSITION => count(Quantity::RampPosition.code() as usize),
        Name::QUANTITY_SLOPE => count(Quantity::Slope.code() as usize),
        Name::QUANTITY_DIFFERENCE => count(Quantity::Difference([1, 0]).code() as usize),
        Name::STEEPEST => format!("{STEEPEST:e}"),
        Name::QUANTITY_CURVATURE => count(Quantity::Curvature.code() as usize),
        Name::OPEN => count(Edges::Open as usize),
        Name::WRAPPED => count(Edges::Wrapped as usize),
        Name::STAYING => format!("{STAYING:e}"),
        Name::UNWORN => format!("{UNWORN:e}"),
        _ => return None,
    })
}
