//! A recipe's maps as one lit picture. Any back end computes the maps, and the host lights them.

use std::sync::Arc;

use super::PictureJob;
use crate::error::{Result, refuse};
use crate::post::encoding::Encoding;
use crate::post::lighting::{self, Material, Role};
use crate::post::{Post, Sample};
use crate::recipe::Recipe;
use crate::region::Window;
use crate::render::source::{ByteRaster, Source};
use crate::render::subject::Subject;
use crate::render::{Picture, RowOrder, Tally};

/// The most pixels in a lit picture, which is held whole.
const MAX_PIXELS: u64 = 1 << 28;
/// The most pixels whose maps are held at once.
const BAND: u64 = 1 << 20;

/// What is known of a lit picture before its ground is prepared.
#[derive(Clone)]
pub(crate) struct LitPicture {
    pub size: [u32; 3],
    pub step: f64,
    pub tiles: bool,
    pub cost: f64,
}

/// The name of each of a recipe's maps that lighting reads, and what it is for.
pub(crate) fn roles(recipe: &Recipe) -> impl Iterator<Item = (&str, Role)> {
    recipe.maps.iter().filter_map(|map| Some((&*map.name, lighting::role(&map.name, &map.post)?)))
}

impl Picture {
    /// The recipe's maps as a material in sunlight, in 8-bit colour. It reads a normal map, and those named
    /// `albedo`, `orm`, `occlusion`, `roughness` and `metallic`. It tiles if they do.
    ///
    /// ```
    /// use noisewright::{Recipe, Region, Renderer};
    ///
    /// let tiles = Renderer::cpu().picture(Recipe::preset("hex-tiles")?, &Region::new(64, 64))?;
    /// assert_eq!(tiles.lit()?.values()?.len(), 64 * 64 * 3);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn lit(&self) -> Result<Self> {
        let maps = self.lit_maps()?;
        if !self.noise().is_some_and(|(_, region)| region.is_flat()) {
            refuse!("only a flat picture can be lit, not a volume, frames or a sphere");
        }
        if Window::whole(self.size()).samples() > MAX_PIXELS {
            refuse!(TooLarge: "a lit picture has at most {MAX_PIXELS} pixels: lower its size");
        }
        let lit = LitPicture {
            size: self.size(),
            step: self.subject().step() * f64::from(self.antialias()),
            tiles: self.subject().tiles(),
            cost: maps.iter().map(|(map, _)| map.cost()).sum(),
        };
        let post = Post { is_painted: true, ..Post::default() };
        let job = PictureJob::new(Subject::Lit(lit), post, Some(Arc::clone(self.ground())))?;
        Self::new(&self.renderer, job)
    }

    fn lit_maps(&self) -> Result<Vec<(Self, Role)>> {
        let roles = self.program().into_iter().flat_map(|program| roles(program.recipe()));
        let maps: Vec<_> =
            roles.map(|(name, role)| Ok((self.map(name)?, role))).collect::<Result<_>>()?;
        if maps.is_empty() {
            refuse!(
                "there is no material to light: add [maps.albedo] or a normal map, or use a hillshade for heights"
            );
        }
        Ok(maps)
    }

    /// What the maps of its first slice hold in some whole rows, as their 8-bit files would before rounding.
    async fn material_in(
        &self,
        maps: &[(Self, Role)],
        sweeps: &[(Self, Vec<usize>)],
        rows: Window,
        tally: &Tally<'_>,
    ) -> Result<Material> {
        let mut material = Material::clay(self.size(), rows);
        for (swept, indices) in sweeps {
            let mut encodings = Vec::new();
            for (map, _) in indices.iter().map(|&index| &maps[index]) {
                let stored = map.encoding(map.texel(Sample::U8, map.channels())).await?;
                encodings.push(Encoding { texel: stored.texel.linear(), ..stored });
            }
            let mut keep = |index: usize, band: Window, pixels: &[u8]| {
                material.set(maps[indices[index]].1, band, pixels);
                Ok(())
            };
            swept.sweep(encodings, rows, RowOrder::Downwards, tally, &mut keep).await?;
        }
        Ok(material)
    }

    /// Passes its material to `sink`, in bands of at most `band` pixels.
    pub(crate) async fn materials(&self, band: u64, mut sink: impl FnMut(Material)) -> Result<()> {
        let maps = self.lit_maps()?;
        let sweeps = Self::sweeps(&maps.iter().map(|it| &it.0).collect::<Vec<_>>());
        let whole = Window::whole([self.size()[0], self.size()[1], 1]);
        let tally = self.tally(whole.samples() * sweeps.len() as u64)?;
        for rows in whole.bands(band) {
            sink(self.material_in(&maps, &sweeps, rows, &tally).await?);
        }
        Ok(())
    }
}

impl LitPicture {
    /// Computes all of its pixels.
    pub(super) async fn draw(&self, ground: Picture) -> Result<Source> {
        let mut bytes = Vec::with_capacity(3 * Window::whole(self.size).samples() as usize);
        let light = |material: Material| {
            let pixels = ground.renderer.install(|| material.lit(lighting::orbit(0.0), self.tiles));
            bytes.extend(pixels.chunks(4).flat_map(|rgba| &rgba[..3]));
        };
        ground.materials(BAND, light).await?;
        Ok(Source::Bytes(Arc::new(ByteRaster {
            size: self.size,
            channels: 3,
            is_srgb: true,
            bytes,
        })))
    }
}
