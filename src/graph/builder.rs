//! The typed methods and operators that build a [`Noise`].
//!
//! Each is shorthand for [`Noise::of`] and [`Noise::set`].

use super::choices::Choice;
use super::schema::Value;
use super::{
    Axis, GaborOutput, Interpolation, Lattice, Metric, Noise, SurfaceLayer, TileLayout,
    WorleyOutput,
};

/// Constructors of nodes that read no other: `name(arguments) = "type"`.
macro_rules! sources {
    ($($(#[$doc:meta])* $name:ident($($field:ident: $type:ty),*) = $kind:literal;)*) => {$(
        $(#[$doc])*
        pub fn $name($($field: $type),*) -> Self {
            Self::of($kind)$(.set(stringify!($field), $field))*
        }
    )*};
}

/// Methods that make `self` the input `.field` of a new node.
macro_rules! wrappers {
    ($($(#[$doc:meta])* $name:ident($($field:ident: $type:ty),*) = $kind:literal . $input:ident;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(self, $($field: $type),*) -> Self {
            Self::of($kind).set(stringify!($input), self)$(.set(stringify!($field), $field))*
        }
    )*};
}

/// Methods that set one field.
macro_rules! setters {
    ($($(#[$doc:meta])* $field:ident: $type:ty;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $field(self, $field: $type) -> Self {
            self.set(stringify!($field), $field)
        }
    )*};
}

/// Patterns, and other sources.
impl Noise {
    sources! {
        /// FastNoiseLite's own noise, with its defaults. [`Noise::set`] takes its settings by their
        /// names: `.set("noise_type", "Perlin").set("seed", -7)`.
        fastnoise_lite() = "fastnoise-lite";
        /// 1 and -1 in alternate cells.
        checkerboard() = "checkerboard";
        /// One value everywhere.
        constant(value: f64) = "constant";
        /// The position along one axis.
        coordinate(axis: Axis) = "coordinate";
        /// 0 up to `from`, rising evenly to 1 at `to`.
        linear_gradient(from: &[f64], to: &[f64]) = "linear-gradient";
        /// 1 at `center`, falling evenly to 0 at `radius`.
        radial_gradient(center: &[f64], radius: f64) = "radial-gradient";
        /// The distance to a point.
        distance(point: &[f64]) = "distance";
        /// A sine wave with this many waves per world unit along each axis.
        stripes(frequency: &[f64]) = "stripes";
        /// The distance to the joints of a wall with this many bricks and rows per world unit. For each
        /// brick's random value, go on with `.output(WorleyOutput::Cell)`.
        bricks(columns: f64, rows: f64) = "bricks";
        /// The distance to the joints between tiles. [`Noise::output`] picks another result, as for bricks.
        tiles(layout: TileLayout) = "tiles";
        /// Inside a [`Noise::scatter`]: the instance's own number, from 0 to 1.
        random() = "random";
        /// A picture, one world unit wide. Its recipe finds it by this name: see
        /// [`Recipe::add_image`](crate::Recipe::add_image).
        image(file: &str) = "image";
        /// In a [`TextureMap`](crate::TextureMap) only: the recipe's finished ground.
        surface(layer: SurfaceLayer) = "surface";
    }
}

/// Settings. Each applies to this node, or to the nearest source that has it.
impl Noise {
    setters! {
        /// Cells per world unit; 8 by default.
        frequency: f64;
        /// Multiplies the result.
        amplitude: f64;
        /// Where a basis gets its randomness.
        lattice: Lattice;
        /// The curve of value or Perlin noise.
        interpolation: Interpolation;
        /// The tension of [`Interpolation::Hermite`].
        tension: f64;
        /// The bias of [`Interpolation::Hermite`].
        bias: f64;
        /// Projects 3D wavelet noise along this direction.
        surface_normal: [f64; 3];
        /// What Worley noise returns.
        output: WorleyOutput;
        /// Makes Worley noise return this weighted sum of F1 to F4.
        weights: [f64; 4];
        /// How Worley noise measures distance.
        metric: Metric;
        /// How far Worley points stray from their cells' centres, from 0 to 1.
        jitter: f64;
        /// How wide [`WorleyOutput::Smooth`] rounds its creases, in cells; 0.1 by default.
        smoothness: f64;
        /// The waves of Gabor noise in a cell; 4 by default.
        waves: f64;
        /// Which way Gabor noise's waves travel, in degrees from +x towards +y.
        angle: f64;
        /// How closely they keep to that: from 0, for any direction, to 1.
        anisotropy: f64;
        /// How far right of the row above each row of [`Noise::bricks`] starts; 0.5 by default.
        row_offset: f64;
        /// How far [`Noise::surface`] looks for curvature or occlusion, in world units.
        radius: f64;
        /// Each octave's frequency over the last's; 2 by default.
        lacunarity: f64;
        /// Each octave's weight over the last's.
        gain: f64;
        /// Sets the gain to `lacunarity^-hurst`.
        hurst: f64;
        /// Musgrave's offset.
        offset: f64;
        /// Musgrave's gain.
        feedback: f64;
        /// How often [`Noise::ping_pong`] folds, or how deep [`Noise::gullies`] cut.
        strength: f64;
        /// How much slope suppresses detail in [`Noise::eroded`].
        damping: f64;
        /// Gives octaves no seed and shift of their own: the textbook sum.
        same_octaves: bool;
        /// Fades octaves finer than a pixel to their mean.
        band_limit: bool;
    }

    /// The number of octaves, from 1 to 32; 6 by default. A fraction blends in one more.
    #[must_use]
    pub fn octaves(self, octaves: impl Into<f64>) -> Self {
        self.set("octaves", octaves.into())
    }

    /// What Gabor noise returns.
    #[must_use]
    pub fn gabor_output(self, output: GaborOutput) -> Self {
        self.set("output", output)
    }

    /// Gives Worley noise a Poisson count of points per cell, with this mean.
    #[must_use]
    pub fn poisson(self, mean: f64) -> Self {
        self.set("points", format!("poisson:{mean}").as_str())
    }

    /// Gives the table lattice these entries.
    #[must_use]
    pub fn permutation(self, entries: &[u8; 256]) -> Self {
        self.set("permutation", entries.map(f64::from))
    }

    /// Sets the seed of a basis, or offsets every seed in any other noise.
    #[must_use]
    pub fn seed(self, seed: u32) -> Self {
        if self.node().is_ok_and(|node| node.kind.field("seed").is_ok()) {
            return self.set("seed", seed);
        }
        Self::of("seed-offset").set("source", self).set("by", seed)
    }
}

/// Fractals, transforms and arithmetic. An `impl Into<Value>` is a number or a noise.
impl Noise {
    wrappers! {
        /// Fractional Brownian motion: the plain sum of octaves.
        fbm() = "fbm".source;
        /// Octaves folded into puffs.
        billow() = "billow".source;
        /// The sum of the octaves' magnitudes.
        turbulence() = "turbulence".source;
        /// Octaves folded back and forth into bands.
        ping_pong() = "ping-pong".source;
        /// Musgrave's ridged multifractal.
        ridged() = "ridged".source;
        /// Musgrave's hybrid multifractal.
        hybrid() = "hybrid".source;
        /// Musgrave's heterogeneous terrain.
        hetero() = "hetero".source;
        /// Musgrave's multifractal.
        multifractal() = "multifractal".source;
        /// fBm damped on slopes, over value, Perlin or simplex noise.
        eroded() = "eroded".source;
        /// Displaces the noise by up to `amount` of its cells, with Perlin noise.
        warp(amount: f64) = "warp".source;
        /// Displaces the noise by `amount` of its cells for each unit of `by`.
        warp_by(by: Noise, amount: f64) = "warp".source;
        /// Gives each cell of the Worley noise `cells` the value at its feature point.
        lookup(cells: Noise) = "lookup".source;
        /// Scatters instances of this shape, which sees x and y from -1 to 1 in each. [`Noise::set`]
        /// takes its `"size"`, `"angle"`, `"density"`, `"show"` and the rest.
        scatter() = "scatter".source;
        /// Moves the pattern.
        translate(by: &[f64]) = "translate".source;
        /// Enlarges the pattern by a factor per axis.
        scale(by: &[f64]) = "scale".source;
        /// Turns the pattern clockwise by `angle` degrees. Set `"plane"` for other axes than x and y.
        rotate(angle: f64) = "rotate".source;
        /// A slice of the noise in one more dimension.
        add_dimension(at: f64) = "add-dimension".source;
        /// The noise in one dimension fewer, drawn out along `axis`.
        drop_dimension(axis: Axis) = "drop-dimension".source;
        /// The noise to the power `b`.
        power(b: impl Into<Value>) = "power".a;
        /// The lower of the two.
        min(b: impl Into<Value>) = "min".a;
        /// The higher of the two.
        max(b: impl Into<Value>) = "max".a;
        /// The lower of the two, blended where they are within `smoothness`.
        smooth_min(b: impl Into<Value>, smoothness: impl Into<Value>) = "smooth-min".a;
        /// The higher of the two, blended where they are within `smoothness`.
        smooth_max(b: impl Into<Value>, smoothness: impl Into<Value>) = "smooth-max".a;
        /// `self + (b - self) * t`.
        mix(b: impl Into<Value>, t: impl Into<Value>) = "mix".a;
        /// `a` where this noise is below `threshold`, else `b`, blended over `falloff` each way.
        select(a: impl Into<Value>, b: impl Into<Value>, threshold: impl Into<Value>, falloff: impl Into<Value>) = "select".control;
        /// The magnitude.
        abs() = "abs".source;
        /// The sine of the noise as an angle in radians.
        sine() = "sine".source;
        /// The cosine of the noise as an angle in radians.
        cosine() = "cosine".source;
        /// The angle of the point that has this noise as its y, from -pi to pi.
        atan2(x: impl Into<Value>) = "atan2".y;
        /// e to the power of the noise, up to 1e12.
        exp() = "exp".source;
        /// The natural logarithm of the noise, or of 1e-12 if that is more.
        log() = "log".source;
        /// The highest whole number that is not above the noise.
        floor() = "floor".source;
        /// The noise less its floor.
        fract() = "fract".source;
        /// The square root, or 0 where the noise is negative.
        sqrt() = "sqrt".source;
        /// 0 up to `low` and 1 from `high`, with a smooth step between them.
        smoothstep(low: impl Into<Value>, high: impl Into<Value>) = "smoothstep".source;
        /// The noise clamped between two limits.
        clamp(min: impl Into<Value>, max: impl Into<Value>) = "clamp".source;
        /// Maps one interval to another in a straight line.
        remap(from: [f64; 2], to: [f64; 2]) = "remap".source;
        /// Maps the noise smoothly through `[input, output]` points.
        curve(points: &[[f64; 2]]) = "curve".source;
        /// Turns slopes into steps of height `step`, of which the share `ramp` rises.
        terrace(step: f64, ramp: f64) = "terrace".source;
        /// How fast the noise rises along an axis, per world unit. It is exact.
        derivative(axis: Axis) = "derivative".source;
        /// The length of the noise's gradient.
        slope() = "slope".source;
        /// Cuts branching gullies down the slopes, the largest `scale` world units apart. Set
        /// `"relief"` unless the heights are in world units too.
        gullies(scale: f64) = "gullies".source;
    }

    /// Makes [`Noise::gullies`] give a mask for painting: 1 on crests, and -1 in creases.
    #[must_use]
    pub fn ridges(self) -> Self {
        self.set("output", "ridges")
    }

    /// Curl noise across x and y: the two parts of a flow along this noise's contours, which has no
    /// sources or sinks.
    ///
    /// ```
    /// use noisewright::{Noise, Recipe};
    ///
    /// let mut flow = Recipe::from(Noise::constant(0.0));
    /// flow.outputs = Noise::simplex().curl().into();
    /// assert_eq!(flow.compile(2)?.channels(), 2);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn curl(self) -> [Self; 2] {
        [self.clone().derivative(Axis::Y), self.derivative(Axis::X) * -1.0]
    }

    /// A flow in 3D with no sources or sinks: the curl of three seeds of this noise.
    pub fn curl_3d(self) -> [Self; 3] {
        const AXES: [Axis; 3] = [Axis::X, Axis::Y, Axis::Z];
        let parts =
            [0u32, 1, 2].map(|by| Self::of("seed-offset").set("source", &self).set("by", by << 16));
        let change =
            |part: usize, along: usize| parts[part % 3].clone().derivative(AXES[along % 3]);
        [0, 1, 2].map(|axis| change(axis + 2, axis + 1) - change(axis + 1, axis + 2))
    }

    /// Samples the noise with `by` world units added to one coordinate. For several at once, so
    /// that none is itself displaced, go on with `.set("y", ...)`.
    #[must_use]
    pub fn displace(self, axis: Axis, by: impl Into<Value>) -> Self {
        Self::of("displace").set("source", self).set(&axis.word(), by)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $kind:literal) => {
        operator!(@one $trait, $method, $kind, Noise, Noise);
        operator!(@one $trait, $method, $kind, Noise, &Noise);
        operator!(@one $trait, $method, $kind, Noise, f64);
        operator!(@one $trait, $method, $kind, &Noise, Noise);
        operator!(@one $trait, $method, $kind, &Noise, &Noise);
        operator!(@one $trait, $method, $kind, &Noise, f64);
        operator!(@one $trait, $method, $kind, f64, Noise);
        operator!(@one $trait, $method, $kind, f64, &Noise);
    };
    (@one $trait:ident, $method:ident, $kind:literal, $a:ty, $b:ty) => {
        impl std::ops::$trait<$b> for $a {
            type Output = Noise;

            fn $method(self, other: $b) -> Noise {
                Noise::of($kind).set("a", self).set("b", other)
            }
        }
    };
}

operator!(Add, add, "add");
operator!(Sub, sub, "subtract");
operator!(Mul, mul, "multiply");
operator!(Div, div, "divide");
operator!(Rem, rem, "modulo");

impl std::ops::Neg for Noise {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}
