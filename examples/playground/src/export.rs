//! What a user takes away: a PNG, or a shader.

use noisewright::{Band, Language, Picture, Projection, Result, Sample, ShaderOptions, Window};
use png::{ColorType, EncodingError};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use crate::engine::Job;
use crate::message::{Answer, Bytes, answer, failure, request};

/// The most pixels in a PNG, which is held in memory: 8192 x 8192.
const MAX_PIXELS: u64 = 1 << 26;

/// The job's picture at the recipe's own size, as a PNG. Of a volume, it is the first slice.
#[wasm_bindgen]
pub async fn png(job: JsValue) -> Answer {
    let job: Job = request(job)?;
    let recipe = job.camera.framed(&job.recipe()?)?;
    let picture = job.renderer().await?.picture(&recipe, &recipe.region()?)?;
    let [width, height, slices] = picture.size();
    let faces = if recipe.projection == Projection::Cube { slices } else { 1 };
    let window = Window::new([0; 3], [width, height, faces]);
    if window.samples() > MAX_PIXELS {
        return Err(failure(format!(
            "a page can save {MAX_PIXELS} pixels, not {}: lower `size`, or save the recipe and give it to `noisewright render`",
            window.samples()
        )));
    }
    let mut pixels = pixels(&picture, window).await?;
    if picture.channels() == 2 {
        pixels = pixels.chunks_exact(2).flat_map(|pixel| [pixel[0], pixel[1], 0]).collect();
    }
    let color = match picture.channels() {
        1 => ColorType::Grayscale,
        4 => ColorType::Rgba,
        _ => ColorType::Rgb,
    };
    let map = recipe.maps.iter().find(|map| recipe.map.as_ref() == Some(&map.name));
    let is_srgb = map.map_or(recipe.post.colors.is_some(), |it| {
        it.post.colors.is_some() || !it.layers.is_empty()
    });
    let file = encode(&pixels, [width, height * faces], color, is_srgb, recipe.to_toml()?);
    answer(&Bytes(file.map_err(failure)?))
}

/// A window's pixels, with 8 bits a channel.
async fn pixels(picture: &Picture, window: Window) -> Result<Vec<u8>> {
    let mut pixels = Vec::with_capacity(window.samples() as usize * picture.channels());
    let keep = |band: Band| {
        pixels.extend_from_slice(band.bytes);
        Ok(())
    };
    picture.stream_async(window, Sample::U8, keep).await?;
    Ok(pixels)
}

/// A PNG that carries its recipe, as the command's do.
fn encode(
    pixels: &[u8],
    [width, height]: [u32; 2],
    color: ColorType,
    is_srgb: bool,
    recipe: String,
) -> Result<Vec<u8>, EncodingError> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(color);
    encoder.set_compression(png::Compression::Fast);
    if is_srgb {
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    }
    encoder.add_itxt_chunk("noisewright".into(), recipe)?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(file)
}

#[derive(Serialize)]
struct Code {
    source: String,
    table: Option<Bytes>,
    warnings: Vec<String>,
}

/// The job's noise as a shader. `file` is the name that its recipe is saved under.
#[wasm_bindgen]
pub fn shader(job: JsValue, language: &str, file: &str) -> Answer {
    let recipe = request::<Job>(job)?.recipe()?;
    let program = recipe.compile(2)?;
    let map = recipe.map.map_or(String::new(), |name| format!(" --map {name}"));
    let mut options = ShaderOptions::default();
    options.language = language.parse::<Language>()?;
    options.command = Some(format!("noisewright shader {file}{map} --language {language}"));
    let shader = program.shader(&options)?;
    let warnings = program.warnings().iter().map(ToString::to_string).collect();
    answer(&Code { source: shader.source, table: shader.table.map(Bytes), warnings })
}
