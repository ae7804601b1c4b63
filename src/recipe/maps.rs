//! The several pictures that one recipe can make: a material's colour, normals, roughness and so on.

use super::Recipe;
use crate::error::{Error, Result, refuse};
use crate::graph::Noise;
use crate::post::{Post, Ramp, Span};
use crate::setting::{settings, switch, whole};

const MAX_MAPS: usize = 64;
const MAX_LAYERS: usize = 32;

settings! {
    /// One picture of a set. It shows the recipe's finished ground unless it has outputs or layers.
    ///
    /// ```
    /// use noisewright::{Noise, Normals, Recipe, Region, Renderer, SurfaceLayer, TextureMap};
    ///
    /// let mut normal = TextureMap::new("normal");
    /// normal.post.normals = Some(Normals::OpenGl);
    /// let mut occlusion = TextureMap::new("occlusion");
    /// occlusion.outputs = vec![Noise::surface(SurfaceLayer::Occlusion)];
    ///
    /// let mut rock = Recipe::from(Noise::perlin().ridged());
    /// rock.maps = vec![normal, occlusion];
    /// let ground = Renderer::cpu().picture(&rock, &Region::new(64, 64))?;
    /// assert_eq!(ground.map("normal")?.values()?.len(), 64 * 64 * 3);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    #[derive(Clone, Debug)]
    #[non_exhaustive]
    pub struct TextureMap {
        /// Makes the outputs the weights of a splat map, which sum to 1. None is below 0, and where all
        /// would be 0 the first is 1.
        pub splat: bool = switch("splat"),
        /// The bits in a channel of the map's file, where the format has a choice: 8, 16 or 32.
        pub depth: Option<u32> = whole("depth", [8, 32]),
        ..
        /// Up to 64 letters, digits, `-` and `_`. It stands for `{map}` in a file's name.
        pub name: String,
        /// One noise, or up to four to pack into channels. They may read [`Noise::surface`].
        pub outputs: Vec<Noise>,
        /// Colours, blended from the first up in linear light.
        pub layers: Vec<ColorLayer>,
        /// Its range and look. Erosion and the sea belong to the recipe, and are refused here.
        pub post: Post,
    }
    unset = Self::new("");
}

/// A colour that is painted over the layers before it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ColorLayer {
    /// The colour for each value of the output. Its alpha multiplies the mask.
    pub colors: Ramp,
    /// What picks the colour; by default the map's output, or else the finished ground.
    pub output: Option<Noise>,
    /// The values at the ramp's two ends. It cannot be measured.
    pub range: Option<Span>,
    /// How much the layer covers, from 0 to 1; everything by default.
    pub mask: Option<Noise>,
}

impl ColorLayer {
    /// A layer that covers everything.
    pub fn new(colors: Ramp) -> Self {
        Self { colors, output: None, range: None, mask: None }
    }

    pub(crate) fn is_opaque(&self) -> bool {
        self.mask.is_none() && !self.colors.has_alpha()
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.range {
            Some(Span::Measured) => Err(Error::invalid(
                "a layer's range",
                "measured",
                "estimated, centered, bounds or LOW,HIGH",
            )),
            range => range.map_or(Ok(()), Span::check),
        }
    }
}

impl TextureMap {
    /// A map of the recipe's finished heights.
    pub fn new(name: &str) -> Self {
        let post = Post::default();
        Self {
            name: name.into(),
            outputs: Vec::new(),
            splat: false,
            layers: Vec::new(),
            post,
            depth: None,
        }
    }

    /// The nodes that it names.
    pub(super) fn nodes(&self) -> impl Iterator<Item = &Noise> {
        self.outputs
            .iter()
            .chain(self.layers.iter().flat_map(|it| it.output.iter().chain(&it.mask)))
    }

    /// Checks all that needs no look at its nodes, given the maps before it.
    pub(super) fn check(&self, earlier: &[Self]) -> Result<()> {
        let Self { name, outputs, splat, layers, post, depth } = self;
        let is_plain = |c: char| c.is_alphanumeric() || c == '-' || c == '_';
        if !name.chars().all(is_plain) || !(1..=64).contains(&name.chars().count()) {
            let name = format!("`{}`", name.escape_debug());
            return Err(Error::invalid("a map's name", name, "1 to 64 letters, digits, - and _"));
        }
        // Many file systems would take them for one file.
        if let Some(other) = earlier.iter().find(|it| it.name.to_lowercase() == name.to_lowercase())
        {
            refuse!("the maps `{}` and `{name}` have the same name", other.name);
        }
        if earlier.len() == MAX_MAPS || layers.len() > MAX_LAYERS {
            refuse!(TooLarge: "a recipe has at most {MAX_MAPS} maps, and a map {MAX_LAYERS} layers");
        }
        if outputs.len() > if layers.is_empty() { 4 } else { 1 } {
            let count = format!("{} nodes", outputs.len());
            return Err(Error::invalid("output", count, "1 to 4, or 1 with layers"));
        }
        if !matches!(depth, None | Some(8 | 16 | 32)) {
            return Err(Error::invalid("depth", depth.unwrap_or(0), "8, 16 or 32"));
        }
        if !post.erosion.is_empty() || post.sea_level.is_some() || post.flatten_sea {
            refuse!(
                "erosion and the sea are the same for all maps: set them on the recipe, not on `{name}`"
            );
        }
        if !layers.is_empty() && *post != Post::default() {
            refuse!(
                "the map `{name}` has layers, so it can have no range, colors or shading of its own"
            );
        }
        if *splat && (outputs.len() < 2 || *post != Post::default()) {
            refuse!("the splat map `{name}` needs 2 to 4 outputs, and no range or look of its own");
        }
        layers.iter().try_for_each(ColorLayer::check)?;
        post.check(outputs.len())
    }
}

impl Recipe {
    /// Picks one of the recipe's maps, which the returned recipe then compiles to and renders. For several maps
    /// that share their erosion and measuring, see [`Picture::map`](crate::Picture::map).
    pub fn map(&self, name: &str) -> Result<Self> {
        Ok(Self { map: Some(self.map_named(name)?.name.clone()), ..self.clone() })
    }

    pub(crate) fn map_named(&self, name: &str) -> Result<&TextureMap> {
        let wanted = name.trim().to_lowercase();
        self.maps.iter().find(|map| map.name.to_lowercase() == wanted).ok_or_else(|| {
            let known = self.maps.iter().map(|map| map.name.clone()).collect();
            Error::UnknownMap { name: name.into(), known }
        })
    }

    pub(crate) fn check_maps(&self) -> Result<()> {
        self.maps.iter().enumerate().try_for_each(|(index, map)| map.check(&self.maps[..index]))
    }
}
