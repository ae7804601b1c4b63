//! Draws a texture as Godot does. Any back end computes its noise, and the host does the rest.

use std::sync::Arc;

use crate::error::{Result, refuse};
use crate::post::{GodotTexture, Post};
use crate::program::Program;
use crate::region::{MAX_SIDE, Projection, Region, Window};
use crate::render::Renderer;
use crate::render::source::{ByteRaster, Source};
use crate::render::sweep::Sweep;

/// The most samples of noise under a texture, which are all held at once: 10,000 x 10,000 with a skirt.
const MAX_SAMPLES: u64 = 1 << 27;

/// A noise over a region, with the settings of the texture that Godot makes of it.
#[derive(Clone)]
pub(crate) struct GodotPicture {
    pub program: Program,
    pub region: Region,
    pub settings: GodotTexture,
    /// The region that its noise is taken from, which is larger if it is seamless.
    noise_region: Region,
}

impl GodotPicture {
    pub(super) fn new(program: Program, region: &Region, settings: GodotTexture) -> Result<Self> {
        let post: &Post = program.post();
        let is_recoloured =
            settings.channels() > 1 && (post.colors.is_some() || post.sea_level.is_some());
        let others = [
            ("several outputs", program.channels() > 1),
            ("maps", !program.recipe().maps.is_empty()),
            ("an antialias", program.recipe().antialias > 1),
            ("a sphere or a cube", region.projection() != Projection::Plane),
            ("erosion, normals or a hillshade", post.needs_slopes() || !post.erosion.is_empty()),
            ("more colours or a sea level, as it is not grey", is_recoloured),
        ];
        if let Some((other, _)) = others.iter().find(|other| other.1) {
            refuse!(
                "a Godot texture cannot also have {other}: pick its noise with FILE::ID, or take \
                 [godot-texture] out of the recipe"
            );
        }
        let mut source = region.resized(region.size().map(|side| settings.source_side(side)));
        if settings.seamless && region.axes() == 2 && region.dimensions() == 3 {
            // Godot gives a slice of 3D noise a skirt along z too, which counts in its range.
            source = source.with_next_slice();
        }
        let samples = Window::whole(source.size()).samples();
        if samples > MAX_SAMPLES || source.size().iter().any(|&side| side > MAX_SIDE) {
            refuse!(
                TooLarge: "a Godot texture is made all at once, from at most {MAX_SAMPLES} samples and {MAX_SIDE} \
                 a side, skirts included, and this needs {samples}: lower its size"
            );
        }
        program.plan_over(&source)?;
        Ok(Self { program, region: region.clone(), settings, noise_region: source })
    }

    /// Computes all of its pixels.
    pub(super) async fn draw(&self, renderer: &Renderer) -> Result<Source> {
        let Self { program, region, settings, noise_region } = self;
        let mut noise = vec![0.0; Window::whole(noise_region.size()).samples() as usize];
        let program = program.tiled_over(noise_region)?.into_owned();
        let source = Source::Noise(program, noise_region.clone(), None);
        renderer.read_all(Sweep::raw(&source), &mut noise).await?;
        Ok(Source::Bytes(Arc::new(ByteRaster {
            size: region.size(),
            channels: settings.channels(),
            is_srgb: settings.is_color(),
            bytes: settings.draw(&noise, &region.size()[..region.axes()]),
        })))
    }
}
