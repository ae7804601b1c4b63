//! Records a picture into a texture.
//!
//! Pixels are encoded into a buffer and copied from there, since most formats cannot be written
//! by a shader on every device.

use super::generator::Generator;
use super::record::{BoundKernel, Slot};
use super::recorder::Recorder;
use super::version::wgpu::{self, TextureFormat};
use crate::error::{Error, Result, refuse};
use crate::post::Sample;
use crate::post::encoding::{Encoding, Look, Texel};
use crate::post::mips::MipParameters;
use crate::program::Program;
use crate::raster::resample::mip_size;
use crate::region::{Region, Window};

/// The most pixels that pass through the scratch buffers at once.
const BAND: u64 = 1 << 20;
/// The most bytes of pixels that gather before they are copied to the texture, which ends a pass.
const GATHERED: u64 = 32 << 20;

/// A texture, or a part of one, to fill. It needs the `COPY_DST` usage, and one of the formats
/// `R8Unorm`, `R16Float`, `R32Float`, `Rgba8Unorm`, `Rgba8UnormSrgb`, `Rgba16Float` and `Rgba32Float`.
///
/// ```
/// use noisewright::{TextureTarget, wgpu};
///
/// fn third_layer(array: &wgpu::Texture) -> TextureTarget<'_> {
///     TextureTarget::new(array).at([0, 0, 2])
/// }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct TextureTarget<'a> {
    texture: &'a wgpu::Texture,
    corner: Option<[u32; 3]>,
    level: Option<u32>,
    mips: bool,
}

impl<'a> From<&'a wgpu::Texture> for TextureTarget<'a> {
    fn from(texture: &'a wgpu::Texture) -> Self {
        Self::new(texture)
    }
}

impl<'a> TextureTarget<'a> {
    /// The whole texture, which must have the region's size. Its mips are filtered in linear light.
    pub fn new(texture: &'a wgpu::Texture) -> Self {
        Self { texture, corner: None, level: None, mips: false }
    }

    /// Only the part from this texel on. The third number is a slice, a layer or a cube's face.
    /// Mips are filled if the part is whole layers.
    #[must_use]
    pub fn at(self, corner: [u32; 3]) -> Self {
        Self { corner: Some(corner), ..self }
    }

    /// Only this mip level.
    #[must_use]
    pub fn level(self, level: u32) -> Self {
        Self { level: Some(level), ..self }
    }

    /// Every smaller level too, after [`Self::level`].
    #[must_use]
    pub fn with_mips(self) -> Self {
        Self { mips: true, ..self }
    }

    fn is_volume(&self) -> bool {
        self.texture.dimension() == wgpu::TextureDimension::D3
    }

    fn first_level(&self) -> u32 {
        self.level.unwrap_or(0)
    }

    /// The size of the first level that is filled.
    fn room(&self) -> [u32; 3] {
        let wgpu::Extent3d { width, height, depth_or_array_layers } = self.texture.size();
        mip_size([width, height, depth_or_array_layers], self.first_level(), self.is_volume())
    }

    /// Whether a picture of this size fills the level, or whole layers of it.
    fn is_whole(&self, size: [u32; 3]) -> bool {
        let axes = if self.is_volume() { 3 } else { 2 };
        size[..axes] == self.room()[..axes]
    }

    fn has_mips(&self, size: [u32; 3]) -> bool {
        self.mips || (self.level.is_none() && self.is_whole(size))
    }

    /// Checks that a picture fits, and says how its pixels are stored.
    fn check(&self, size: [u32; 3], channels: usize) -> Result<Texel> {
        let texture = self.texture;
        let (sample, stored) = match texture.format() {
            TextureFormat::R8Unorm => (Sample::U8, 1),
            TextureFormat::R16Float => (Sample::F16, 1),
            TextureFormat::R32Float => (Sample::F32, 1),
            TextureFormat::Rgba8Unorm | TextureFormat::Rgba8UnormSrgb => (Sample::U8, 4),
            TextureFormat::Rgba16Float => (Sample::F16, 4),
            TextureFormat::Rgba32Float => (Sample::F32, 4),
            other => {
                let expected = "R8Unorm, R16Float, R32Float, Rgba8Unorm, Rgba8UnormSrgb, Rgba16Float or Rgba32Float";
                return Err(Error::invalid("the texture's format", format!("{other:?}"), expected));
            }
        };
        if channels > stored {
            return Err(Error::invalid(
                "the texture's format",
                format!("{:?}", texture.format()),
                format!("one with room for {channels} channels"),
            ));
        }
        if !texture.usage().contains(wgpu::TextureUsages::COPY_DST) {
            return Err(Error::invalid(
                "the texture's usage",
                format!("{:?}", texture.usage()),
                "COPY_DST among them",
            ));
        }
        if texture.sample_count() > 1 {
            return Err(Error::invalid("the texture's sample count", texture.sample_count(), 1));
        }
        if self.first_level() >= texture.mip_level_count() {
            return Err(Error::invalid(
                "the mip level",
                self.first_level(),
                format!("less than {}", texture.mip_level_count()),
            ));
        }
        let room = self.room();
        let fits = self
            .corner
            .map_or(size == room, |corner| Window::new(corner, size).check(room).is_ok());
        if !fits {
            let value = format!("{size:?} from {:?}", self.corner.unwrap_or_default());
            return Err(Error::invalid(
                "the region's size",
                value,
                format!("the texture's {room:?}, or a part of it placed with `at`"),
            ));
        }
        if self.mips && !self.is_whole(size) {
            refuse!("mips need a whole level or whole layers, not a part of one");
        }
        Ok(Texel {
            sample,
            channels: stored,
            srgb: texture.format() == TextureFormat::Rgba8UnormSrgb,
        })
    }
}

impl Generator {
    /// Records a region into a 2D, 3D or cube texture, with the range, colours, hillshade or
    /// normals of the program's recipe, or of the [map](crate::Recipe::map) that it picks.
    ///
    /// Float formats hold raw values, and the others the range from 0 to 1. A shader reads the
    /// same linear values from every format: only an sRGB format is stored as sRGB.
    pub fn fill_texture<'a>(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        program: &Program,
        region: &Region,
        target: impl Into<TextureTarget<'a>>,
    ) -> Result<()> {
        self.record_texture(&mut Recorder::new(encoder), program, region, target.into())
    }

    pub(super) fn record_texture(
        &self,
        recorder: &mut Recorder,
        program: &Program,
        region: &Region,
        target: TextureTarget,
    ) -> Result<()> {
        let region = &program.placed(region).lit(program.post().hillshade);
        let program = &*program.pictured_over(region)?;
        let post = program.post();
        let (size, antialias) = (region.size(), program.recipe().antialias);
        let region = &region.refined(antialias)?;
        post.check(program.channels())?;
        program.check_slopes(region)?;
        let (drawn, planes) = program.drawn(region)?;
        let plan = drawn.plan_over(region)?;
        let texel = target.check(size, post.channels(program.channels()))?;
        let encoding = Encoding::new(post, &program.fixed_levels(texel.sample)?, texel);
        self.check_loop_limit(&plan)?;
        self.guarded(|| {
            let kernel = self.prepare_any_origin(drawn, region, planes)?;
            let last = match target.has_mips(size) {
                true => target.texture.mip_level_count() - 1 - target.first_level(),
                false => 0,
            };
            let bytes =
                |level: u32| stored_bytes(&encoding, mip_size(size, level, target.is_volume()));
            let room = (0..=last).map(bytes).sum::<u64>().min(GATHERED).min(self.binding_limit());
            let gathered = Gathered {
                pixels: self.scratch("pixels", 0, room)?,
                bytes: 0,
                windows: Vec::new(),
            };
            let mut painter = TextureFill {
                generator: self,
                recorder,
                kernel,
                encoding,
                target,
                size,
                antialias,
                gathered,
            };
            if last == 0 && antialias == 1 {
                painter.paint()?;
            } else {
                for band in Window::whole(painter.level_size(last)).bands(BAND) {
                    painter.level(last, band)?;
                }
            }
            painter.copy_gathered();
            Ok(())
        })
    }
}

/// The bytes from one row of pixels to the next, on their way to a texture.
fn pitch(encoding: &Encoding, width: u32) -> u32 {
    Generator::pitch(encoding, width, wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
}

fn stored_bytes(encoding: &Encoding, [width, height, depth]: [u32; 3]) -> u64 {
    u64::from(pitch(encoding, width)) * u64::from(height) * u64::from(depth)
}

struct TextureFill<'a, 'b> {
    generator: &'a Generator,
    recorder: &'a mut Recorder<'b>,
    kernel: BoundKernel<'a>,
    encoding: Encoding,
    target: TextureTarget<'a>,
    size: [u32; 3],
    /// The samples along each side of a pixel.
    antialias: u32,
    gathered: Gathered,
}

/// Pixels that wait to be copied to the texture.
struct Gathered {
    pixels: wgpu::Buffer,
    bytes: u64,
    /// The level and window of each run of them, in order.
    windows: Vec<(u32, Window)>,
}

impl TextureFill<'_, '_> {
    fn level_size(&self, level: u32) -> [u32; 3] {
        mip_size(self.size, level, self.target.is_volume())
    }

    fn planes(&mut self, window: Window) -> Result<wgpu::Buffer> {
        let planes = self.generator.scratch(
            "planes",
            0,
            window.samples() * 4 * u64::from(self.kernel.planes),
        )?;
        self.kernel.record_all(self.recorder, window, Slot::new(&planes)).map(|()| planes)
    }

    /// Fills one level, with no mips.
    fn paint(&mut self) -> Result<()> {
        // A row takes at least 256 bytes, however narrow it is.
        for band in Window::whole(self.size).bands(BAND * u64::from(self.size[0].min(64)) / 64) {
            let planes = self.planes(band)?;
            self.upload(&self.encoding.clone(), &planes, 0, band)?;
        }
        Ok(())
    }

    /// A buffer for a window's pixels as linear floats.
    fn linear(&self, role: &'static str, level: u32, window: Window) -> Result<wgpu::Buffer> {
        let bytes = self.encoding.texel.linear().bytes() as u64;
        self.generator.scratch(role, level.into(), window.samples().next_multiple_of(4) * bytes)
    }

    /// Computes a window of samples, and returns them as linear pixels.
    fn samples(&mut self, window: Window) -> Result<wgpu::Buffer> {
        let (planes, linear) = (self.planes(window)?, self.linear("samples", 0, window)?);
        let encoding = Encoding { texel: self.encoding.texel.linear(), ..self.encoding.clone() };
        // The encoder writes whole fours of pixels, so it is given the window as one long row.
        let row = Window::whole([window.samples() as u32, 1, 1]);
        self.generator.encode(self.recorder, &encoding, row, [0; 2], [&planes, &linear])?;
        Ok(linear)
    }

    /// Fills a window of a level and all that lies above it, and returns its linear pixels.
    fn level(&mut self, level: u32, window: Window) -> Result<wgpu::Buffer> {
        let is_sampled = level == 0 && self.antialias == 1;
        let linear = if is_sampled { self.samples(window)? } else { self.means(level, window)? };
        let texel = self.encoding.texel;
        self.upload(&Encoding::plain(texel.channels, texel), &linear, level, window)
            .map(|()| linear)
    }

    /// The linear pixels in a window of a level, as means of the level above or of samples.
    fn means(&mut self, level: u32, window: Window) -> Result<wgpu::Buffer> {
        let (look, side) = (self.encoding.look, self.antialias);
        let linear = self.linear("mip", level, window)?;
        let (whole, halved, covering) = match level {
            0 => ([side, side, 1], [1; 3], side * side),
            _ => (self.level_size(level - 1), self.level_size(level), 8),
        };
        let mut base = 0;
        for band in window.bands(BAND / u64::from(covering)) {
            let start = [0, 1, 2].map(|a| band.start[a] * whole[a] / halved[a]);
            let covered = Window::new(
                start,
                [0, 1, 2].map(|a| (band.end()[a] * whole[a]).div_ceil(halved[a]) - start[a]),
            );
            let finer =
                if level == 0 { self.samples(covered)? } else { self.level(level - 1, covered)? };
            let parameters = MipParameters {
                whole,
                channels: self.encoding.texel.channels as u32,
                finer_start: covered.start,
                normals: (look == Look::Normals).into(),
                finer_size: covered.size,
                base,
                halved,
                count: band.samples() as u32,
                start: band.start,
                colors: look.is_color().into(),
                size: band.size,
                by_slopes: (look == Look::Normals && level == 0).into(),
            };
            self.generator.halve(self.recorder, &parameters, [&finer, &linear])?;
            base += parameters.count;
        }
        Ok(linear)
    }

    fn upload(
        &mut self,
        encoding: &Encoding,
        planes: &wgpu::Buffer,
        level: u32,
        window: Window,
    ) -> Result<()> {
        let bytes = stored_bytes(encoding, window.size);
        if self.gathered.bytes + bytes > self.gathered.pixels.size() {
            self.copy_gathered();
            self.gathered.pixels = self.generator.scratch("pixels", 0, bytes)?;
        }
        let place = [self.gathered.bytes as u32, pitch(encoding, window.size[0])];
        self.generator.encode(
            self.recorder,
            encoding,
            window,
            place,
            [planes, &self.gathered.pixels],
        )?;
        self.gathered.bytes += bytes;
        self.gathered.windows.push((level, window));
        Ok(())
    }

    fn copy_gathered(&mut self) {
        let mut offset = 0;
        for (level, window) in self.gathered.windows.drain(..) {
            let [width, height, depth] = window.size;
            let corner = self.target.corner.unwrap_or_default();
            let [x, y, z] = [0, 1, 2].map(|axis| corner[axis] + window.start[axis]);
            // Layer by layer: OpenGL can fill only one face of a cube at a time.
            let layers = if self.target.is_volume() { depth } else { 1 };
            for layer in (0..depth).step_by(layers as usize) {
                let layout = wgpu::TexelCopyBufferLayout {
                    offset,
                    bytes_per_row: Some(pitch(&self.encoding, width)),
                    rows_per_image: Some(height),
                };
                let to = wgpu::TexelCopyTextureInfo {
                    mip_level: self.target.first_level() + level,
                    origin: wgpu::Origin3d { x, y, z: z + layer },
                    ..self.target.texture.as_image_copy()
                };
                self.recorder.copy().copy_buffer_to_texture(
                    wgpu::TexelCopyBufferInfo { buffer: &self.gathered.pixels, layout },
                    to,
                    wgpu::Extent3d { width, height, depth_or_array_layers: layers },
                );
                offset += stored_bytes(&self.encoding, [width, height, layers]);
            }
        }
        self.gathered.bytes = 0;
    }
}
