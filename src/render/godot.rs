//! A picture that is finished as Godot's textures are. Any back end computes its noise, and the host
//! does the rest, all at once.

use std::sync::OnceLock;

use super::Renderer;
use crate::error::{Result, refuse};
use crate::post::ramp::linear_light;
use crate::post::{GodotTexture, Post};
use crate::program::Program;
use crate::region::{MAX_SIDE, Projection, Region, Window};

/// The most samples of noise under a texture, which are all held at once: 10,000 x 10,000 with a skirt.
const MAX_SAMPLES: u64 = 1 << 27;

pub(crate) struct Texture {
    pub program: Program,
    pub region: Region,
    pub settings: GodotTexture,
    /// The region that its noise is taken from, which is larger if it is seamless.
    source: Region,
    pixels: OnceLock<Vec<u8>>,
}

impl Texture {
    pub(super) fn new(program: Program, region: &Region, settings: GodotTexture) -> Result<Self> {
        let post: &Post = program.post();
        let is_recoloured =
            settings.channels() > 1 && (post.colors.is_some() || post.sea_level.is_some());
        let others = [
            ("several outputs", program.channels() > 1),
            ("maps", !program.recipe().maps.is_empty()),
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
                "a Godot texture is made all at once, from at most {MAX_SAMPLES} samples and {MAX_SIDE} \
                 a side, skirts included, and this needs {samples}: lower its size"
            );
        }
        program.plan_over(&source)?;
        Ok(Self { program, region: region.clone(), settings, source, pixels: OnceLock::new() })
    }

    /// Computes its pixels, unless that is done.
    pub(super) async fn draw(&self, renderer: &Renderer) -> Result<()> {
        if self.pixels.get().is_none() {
            let noise = Box::pin(renderer.render_async(&self.program, &self.source)).await?;
            let size = &self.region.size()[..self.region.axes()];
            self.pixels.get_or_init(|| self.settings.draw(&noise, size));
        }
        Ok(())
    }

    /// A window of its pixels, from 0 to 1. Colours are in linear light.
    pub(super) fn read(&self, window: Window, out: &mut [f32]) {
        let pixels = self.pixels.get().expect("a picture is settled before it is swept");
        let [width, height, _] = self.region.size().map(|side| side as usize);
        let channels = self.settings.channels();
        let plain: [f32; 256] = std::array::from_fn(|level| level as f32 / 255.0);
        let light = plain.map(|level| linear_light(level.into()) as f32);
        let colors = if self.settings.is_color() { &light } else { &plain };
        for (index, out) in window.indices().zip(out.chunks_mut(channels)) {
            let [x, y, z] = index.map(|it| it as usize);
            let pixel = &pixels[((z * height + y) * width + x) * channels..];
            for ((out, &level), values) in
                out.iter_mut().zip(pixel).zip([colors, colors, colors, &plain])
            {
                *out = values[usize::from(level)];
            }
        }
    }
}
