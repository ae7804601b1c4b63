//! The flags that say how a heightmap is read.

use std::path::PathBuf;

use clap::Args;
use clap::builder::BoolishValueParser;
use noisewright::{ByteOrder, Error, HeightEncoding, Heightmap, Input, Result};

use crate::bad;
use crate::flags::{Size, size};

#[derive(Args)]
#[command(next_help_heading = "Heightmap")]
pub struct HeightmapFlags {
    /// A PNG, JPEG, TIFF, GeoTIFF, EXR, TGA, BMP, WebP, GIF, PGM, .npy, .asc, .hgt, .raw, .r8, .r16 or .r32 heightmap
    #[arg(help_heading = "Arguments")]
    pub input: PathBuf,
    /// The size of a raw file that is not square: WxH
    #[arg(long, value_parser = size)]
    size: Option<Size>,
    /// The byte order of a raw file: little (Windows) or big (Mac) [default: whichever gives ground; for .hgt, big]
    #[arg(long, value_name = "ORDER")]
    byte_order: Option<ByteOrder>,
    /// A stored value that marks a void, such as -9999 or nan. Voids are filled from their edges
    #[arg(long, value_name = "VALUE")]
    nodata: Option<f64>,
    /// Whether clear pixels, and a value far from all the others, are voids
    #[arg(long, value_name = "YES|NO", value_parser = BoolishValueParser::new())]
    voids: Option<bool>,
    /// How a map tile packs heights into colours: terrarium or terrain-rgb
    #[arg(long)]
    encoding: Option<HeightEncoding>,
    /// Reads one channel: luminance, red, green, blue, alpha, a number from 1, an EXR's own name, or a palette's index
    #[arg(long, value_name = "NAME")]
    channel: Option<String>,
    /// World units between samples [default: an elevation map's own, or 1 / width]
    #[arg(long)]
    step: Option<f64>,
    /// The map's width in world units, in place of a step
    #[arg(long, value_name = "WIDTH", allow_negative_numbers = true)]
    pub extent: Option<f64>,
    /// Says that the map repeats, so that erosion and slopes wrap around. Our own PNG and EXR files say so themselves
    #[arg(long)]
    tileable: bool,
}

impl HeightmapFlags {
    /// Whether the flags say how large the map is.
    pub fn has_scale(&self) -> bool {
        self.step.or(self.extent).is_some()
    }

    pub fn open(&self) -> Result<Heightmap> {
        match self.extent {
            Some(_) if self.step.is_some() => {
                return bad(
                    "--extent and --step both say how wide the map is: leave one of them out",
                );
            }
            Some(extent) if !(extent > 0.0 && extent.is_finite()) => {
                return Err(Error::invalid("extent", extent, "the map's width, above 0"));
            }
            _ => {}
        }
        let mut input = Input::default();
        input.size = match self.size.as_ref().map(|size| &size.0[..]) {
            None => None,
            Some(&[side]) => Some([side; 2]),
            Some(&[width, height]) => Some([width, height]),
            Some(_) => return bad("a heightmap's --size is N or WxH"),
        };
        input.byte_order = self.byte_order;
        input.nodata = self.nodata;
        input.voids = self.voids;
        input.encoding = self.encoding;
        input.channel.clone_from(&self.channel);
        let map = Heightmap::open_with(&self.input, &input)?;
        let map = if self.tileable { map.tileable(true) } else { map };
        let step = self.step.or(self.extent.map(|extent| extent / f64::from(map.size()[0])));
        step.into_iter().try_fold(map, Heightmap::step)
    }
}
