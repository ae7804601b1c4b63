//! What turns raw values into a picture: range, erosion, sea level, colour and shading.

pub(crate) mod antialias;
pub(crate) mod encoding;
pub(crate) mod erosion;
pub(crate) mod finish;
#[cfg_attr(not(feature = "files"), allow(dead_code, reason = "only a file gives a place"))]
pub(crate) mod georeference;
pub(crate) mod godot;
mod heightmap;
pub(crate) mod lighting;
pub(crate) mod mips;
pub(crate) mod ramp;
pub(crate) mod slopes;
pub(crate) mod statistics;
pub(crate) mod surface;
pub(crate) mod water;

use std::str::FromStr;

use encoding::Look;
pub use encoding::Sample;
pub use erosion::{Edges, Erosion, Process, Shores};
pub use godot::GodotTexture;
pub use heightmap::Heightmap;
pub(crate) use heightmap::Survey;
pub use ramp::Ramp;
pub use statistics::Statistics;
pub use water::{River, RiverPoint};

use crate::error::{Error, Result, refuse, spelled, within};
use crate::graph::surface::RIVER_AREAS;
use crate::range::Range;
use crate::setting::value::spelled_settings;
use crate::setting::{Configurable, Scope, choice, factor, number, settings, switch, text};

settings! {
    /// Post-processing: erosion, then the sea level, the range, and colours or shading. The default
    /// changes nothing.
    ///
    /// ```
    /// use noisewright::{Noise, Recipe, Region, Renderer, SeaLevel};
    ///
    /// let mut island = Recipe::from(Noise::perlin().fbm());
    /// island.post.sea_level = Some(SeaLevel::Percent(40.0));
    /// island.post.colors = Some("terrain".parse()?);
    /// island.post.hillshade = true;
    /// let picture = Renderer::cpu().picture(island, &Region::new(64, 64))?;
    /// assert!(picture.sea_level()?.is_some());
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    #[derive(Clone, Debug, Default, PartialEq)]
    #[non_exhaustive]
    pub struct Post {
        /// The heights that become black and white: `estimated`, `centered`, `bounds`, `measured`, or a
        /// low and a high. By default it is estimated, and wider in 16 bits, while a map's or a packed
        /// channel's values from 0 to 1 stay as they are. As a flag, it also sets `normalize`.
        pub range: Option<Span> = text("range").flag("RANGE"),
        /// Maps the range to 0..1 in float output, as it is in integers.
        pub normalize: bool = switch("normalize"),
        /// Turns the heights upside down within the range.
        pub invert: bool = switch("invert").flag(""),
        /// The height that becomes 0, or the share of the picture that is under water, such as `40%`. A
        /// ramp's shoreline follows it.
        pub sea_level: Option<SeaLevel> = text("sea-level").flag("LEVEL").scope(Scope::Ground),
        /// Raises the sea floor to the sea level.
        pub flatten_sea: bool = switch("flatten-sea").flag("").scope(Scope::Ground),
        /// Colours the heights with a named ramp, or with a list of stops such as `#000,0.8:#f80,#fff`. As
        /// a flag, `none` leaves out a recipe's colours and shading.
        pub colors: Option<Ramp> = text("colors").flag("RAMP"),
        /// Gives a normal map in place of the heights. OpenGL's green points up, and DirectX's down.
        pub normals: Option<Normals> = choice("normals", Normals::WORDS).flag("KIND"),
        /// Multiplies the slopes of a normal map.
        pub normal_strength: Option<f64> = factor("normal-strength", 1e6).flag("FACTOR"),
        /// Where normals and a hillshade get their slopes: by default the noise's exact `gradients`, or the
        /// differences between `pixels`, in which a step shows too. Maps inherit it.
        pub normals_from: Option<NormalsFrom> = choice("normals-from", NormalsFrom::WORDS).flag("SOURCE"),
        /// Lights the slopes from the top left, in grey or over the colours.
        pub hillshade: bool = switch("hillshade").flag(""),
        /// The height of the whole range in world units, which sets how steep slopes are. By default it
        /// is half a cell of the coarsest noise, an eighth of a heightmap's width, or an elevation map's
        /// true scale.
        pub relief: Option<f64> = number("relief", [1e-12, 1e12]).flag("HEIGHT"),
        /// Takes the heights to be in the same unit as distances, in place of a `relief`.
        pub true_scale: bool = switch("true-scale").flag(""),
        /// The share of the map that a stream drains where it starts: by default 0.002.
        pub river_area: Option<f64> = number("river-area", RIVER_AREAS).flag("SHARE").scope(Scope::Ground),
        ..
        /// Passes of erosion, which run in order.
        pub erosion: Vec<Erosion>,
        /// Whether the values are colours already, in linear light, as a map's layers give them.
        pub(crate) is_painted: bool,
    }
    unset = Self::default();
}

/// Which heights become black and white.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Span {
    /// [`Program::estimated`](crate::Program::estimated): good contrast, and no seams between regions.
    Estimated,
    /// [`Self::Estimated`], widened so that height 0 is mid-grey.
    Centered,
    /// [`Program::bounds`](crate::Program::bounds): never clipped.
    Bounds,
    /// The picture's own minimum and maximum.
    Measured,
    /// These heights, counted from the sea level if there is one.
    Fixed(Range),
}

/// Where the water stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SeaLevel {
    /// At this raw value.
    Height(f64),
    /// Over this percentage of the picture, or of a sphere's area.
    Percent(f64),
}

/// Which way a normal map's green points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Normals {
    /// Up the image, as Unity, Godot and Blender expect.
    OpenGl,
    /// Down the image, as Unreal expects.
    DirectX,
}

spelled!(Normals as "normals" { OpenGl = "opengl", DirectX = "directx" });

/// Where a picture's slopes come from. Those of eroded land and of a heightmap always come from pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NormalsFrom {
    /// The noise's exact gradient at each pixel, which does not see a step.
    Gradients,
    /// The heights of the pixels on either side.
    Pixels,
}

spelled!(NormalsFrom as "normals-from" { Gradients = "gradients", Pixels = "pixels" });

spelled_settings!(Normals, NormalsFrom, Ramp, Span: Span::check, SeaLevel: SeaLevel::check);

impl Span {
    pub(crate) fn check(self) -> Result<()> {
        if let Self::Fixed(range) = self { range.checked().map(drop) } else { Ok(()) }
    }
}

impl SeaLevel {
    fn check(self) -> Result<()> {
        match self {
            Self::Height(height) => within("sea-level", height, -1e30, 1e30).map(drop),
            Self::Percent(share) => within("a sea level in percent", share, 0.0, 100.0).map(drop),
        }
    }
}

impl Post {
    /// For values whose range is 0 to 1.
    pub(crate) fn of_fractions() -> Self {
        Self { range: Some(Span::Fixed(Range::new(0.0, 1.0))), ..Self::default() }
    }

    /// Checks that the steps make sense together, for values with this many channels.
    pub(crate) fn check(&self, channels: usize) -> Result<()> {
        let needs_heights = self.colors.is_some()
            || self.sea_level.is_some()
            || self.needs_slopes()
            || !self.erosion.is_empty();
        if channels > 1 && needs_heights {
            refuse!(
                "colors, normals, hillshade, a sea level and erosion need one output, not {channels}"
            );
        }
        if self.normals.is_some() && (self.colors.is_some() || self.hillshade) {
            refuse!("a normal map cannot also have colors or a hillshade: render them apart");
        }
        if self.normal_strength.is_some() && self.normals.is_none() {
            refuse!("normal-strength needs normals");
        }
        if self.sea_level.is_none() && self.erosion.iter().any(|it| it.shores == Some(Shores::Keep))
        {
            refuse!("keeping shores needs a sea level, which says where the water is");
        }
        if self.flatten_sea && self.sea_level.is_none() {
            refuse!("flatten-sea needs a sea level");
        }
        if self.true_scale && self.relief.is_some() {
            refuse!(
                "relief and true-scale both say how steep the ground is: leave out relief if the heights are in the unit of distance, and else true-scale"
            );
        }
        Erosion::check_count(self.erosion.len())?;
        self.erosion.iter().try_for_each(Erosion::check)?;
        self.check_limits()
    }

    /// The channels of the finished picture, for values with this many.
    pub(crate) fn channels(&self, outputs: usize) -> usize {
        match Look::of(self) {
            Look::Heights | Look::Painted => outputs,
            Look::Hillshade => 1,
            Look::Colors | Look::ShadedColors | Look::Normals => {
                3 + usize::from(self.colors.as_ref().is_some_and(Ramp::has_alpha))
            }
        }
    }

    /// Whether finished heights differ from raw values.
    pub(crate) fn changes_heights(&self) -> bool {
        !self.erosion.is_empty() || self.sea_level.is_some() || self.normalize || self.invert
    }

    /// Whether the values are the heights of a terrain, which 8 bits would turn into terraces.
    pub(crate) fn is_terrain(&self) -> bool {
        !self.erosion.is_empty() || self.sea_level.is_some() || self.has_steepness()
    }

    /// Whether it says how steep the ground is.
    pub(crate) fn has_steepness(&self) -> bool {
        self.relief.is_some() || self.true_scale
    }

    pub(crate) fn river_area(&self) -> f64 {
        self.river_area.unwrap_or(0.002)
    }

    /// These settings without their colours and shading, so that they give heights.
    pub(crate) fn plain(&self) -> Self {
        Self {
            colors: None,
            hillshade: false,
            normals: None,
            normal_strength: None,
            ..self.clone()
        }
    }

    pub(crate) fn needs_slopes(&self) -> bool {
        self.hillshade || self.normals.is_some()
    }

    /// Where its slopes come from, if it needs any.
    pub(crate) fn slopes(&self) -> Option<NormalsFrom> {
        self.needs_slopes().then(|| self.normals_from.unwrap_or(NormalsFrom::Gradients))
    }
}

impl FromStr for Span {
    type Err = Error;

    /// Reads `estimated`, `centered`, `bounds`, `measured` or `LOW,HIGH`.
    fn from_str(text: &str) -> Result<Self> {
        let ends =
            text.split_once(',').map(|(low, high)| (low.trim().parse(), high.trim().parse()));
        match (text.trim().to_lowercase().as_str(), ends) {
            ("estimated", _) => Ok(Self::Estimated),
            ("centered" | "centred", _) => Ok(Self::Centered),
            ("bounds", _) => Ok(Self::Bounds),
            ("measured", _) => Ok(Self::Measured),
            (_, Some((Ok(low), Ok(high)))) => Range::new(low, high).checked().map(Self::Fixed),
            _ => Err(Error::invalid(
                "range",
                format!("`{text}`"),
                "estimated, centered, bounds, measured or LOW,HIGH",
            )),
        }
    }
}

impl std::fmt::Display for Span {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Estimated => write!(f, "estimated"),
            Self::Centered => write!(f, "centered"),
            Self::Bounds => write!(f, "bounds"),
            Self::Measured => write!(f, "measured"),
            Self::Fixed(range) => write!(f, "{},{}", range.low, range.high),
        }
    }
}

impl FromStr for SeaLevel {
    type Err = Error;

    /// Reads `0.25` or `40%`.
    fn from_str(text: &str) -> Result<Self> {
        let level = match text.trim().strip_suffix('%') {
            Some(percent) => percent.trim().parse().map(Self::Percent),
            None => text.trim().parse().map(Self::Height),
        };
        level.map_err(|_| {
            Error::invalid("sea-level", format!("`{text}`"), "a height, or a share such as 40%")
        })
    }
}

impl std::fmt::Display for SeaLevel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Height(height) => write!(f, "{height}"),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}
