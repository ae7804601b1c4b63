// Numbers that shaders share with Rust. src/wgsl/constants.rs gives each override its value, and
// the Rust constant of the same name says what it means.

const TAU = 6.283185307179586;

// Hashes and gradients.

override X_MULTIPLIER: u32;
override Y_MULTIPLIER: u32;
override Z_MULTIPLIER: u32;
override W_MULTIPLIER: u32;
override FIRST_MIXER: u32;
override SECOND_MIXER: u32;
override GOLDEN: u32;
override ARC: f32;

// FastNoiseLite.

override X_PRIME: u32;
override Y_PRIME: u32;
override Z_PRIME: u32;
override SPREADER: u32;
override SECOND_SEED: u32;
override CLOSEST: f32;
// Its positions stop at so many cells.
override LAST_CELL: f32;

// The sides of the wavelet tile in 2D and in 3D.

override SQUARE_TILE: u32;
override CUBIC_TILE: u32;

// How far smooth Worley noise looks, in units of its smoothness.

override WINDOW: f32;

// Gabor noise.

override IMPULSES: u32;
override FAINTEST: f32;

// Gullies.

override STRIPES: f32;
override CUTOFF: f32;

// The limits of division, of powers and of the curvature of a distance.

override SHARPEST: f32;
override TINY: f32;
override HUGE: f32;

// Passes over finished samples.

override SPREAD: u32;
override RUN: u32;
override BINS: u32;
override HALF: u32;
override STEEPEST: f32;
override CLEAR_WEIGHT: f32;
override LOOK_HEIGHTS: u32;
override LOOK_COLORS: u32;
override LOOK_SHADED_COLORS: u32;
override LOOK_HILLSHADE: u32;
override RINGS: u32;
// The samples along each axis that a coarser level of the ground is blurred over.
override BLUR_TAPS: u32;
override QUANTITY_HEIGHT: u32;
override QUANTITY_RAMP_POSITION: u32;
override QUANTITY_SLOPE: u32;
override QUANTITY_DIFFERENCE: u32;
override QUANTITY_CURVATURE: u32;

// Erosion.

override OPEN: u32;
override WRAPPED: u32;
override STAYING: f32;
override UNWORN: f32;

// Spheres and cubes.

override RADIUS_STEPS: u32;
// The radius around a pole in which a cube's hillshade fades.
override POLAR_CAP: f32;
