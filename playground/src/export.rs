//! What a user takes away: a PNG, or a shader.

use std::ops::ControlFlow;

use noisewright::frontend::showing;
use noisewright::{
    Band, Language, Picture, Progress, Projection, Result, Sample, ShaderOptions, Window,
};
use png::{BitDepth, ColorType, EncodingError};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use crate::engine::Job;
use crate::message::{Answer, Bytes, answer, failure, request};

/// The most pixels in a PNG, which is held in memory: 8192 x 8192.
const MAX_PIXELS: u64 = 1 << 26;

#[wasm_bindgen]
extern "C" {
    /// Tells the page something while a worker's call goes on.
    #[wasm_bindgen(js_name = postMessage)]
    fn post_message(message: JsValue);
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Report {
    Progress { stage: String, percent: u32 },
}

fn report(Progress { stage, done, total, .. }: Progress) -> ControlFlow<()> {
    let percent = (100 * done / total.max(1)) as u32;
    let report = Report::Progress { stage: format!("{stage:?}").to_lowercase(), percent };
    answer(&report).into_iter().for_each(post_message);
    ControlFlow::Continue(())
}

/// The map of each PNG that a job is saved as: all of a lit material's, or else the one on show.
#[wasm_bindgen]
pub fn saved_maps(job: JsValue) -> Answer {
    let job: Job = request(job)?;
    let recipe = job.recipe()?;
    let maps: Vec<Option<&String>> = match showing::chosen(&recipe, job.map.as_deref()).as_deref() {
        Some(showing::LIT) => recipe.maps.iter().map(|map| Some(&map.name)).collect(),
        _ => vec![recipe.map.as_ref()],
    };
    answer(&maps)
}

/// The job's picture at the recipe's own size, as a PNG. Of a volume, it is the first slice.
#[wasm_bindgen]
pub async fn png(job: JsValue) -> Answer {
    let job: Job = request(job)?;
    let recipe = job.camera.framed(&job.recipe()?)?;
    let picture = job.renderer(&recipe).await?.watch(report).picture(&recipe, &recipe.region()?)?;
    let [width, height, slices] = picture.size();
    let faces = if recipe.projection == Projection::Cube { slices } else { 1 };
    let window = Window::new([0; 3], [width, height, faces]);
    if window.samples() > MAX_PIXELS {
        return Err(failure(format!(
            "a page can save {MAX_PIXELS} pixels, not {}: lower `size`, or save the recipe and give it to `noisewright render`",
            window.samples()
        )));
    }
    let map = recipe.maps.iter().find(|map| recipe.map.as_ref() == Some(&map.name));
    let (sample, depth) = match picture.depth() {
        Some(9..) => (Sample::U16, BitDepth::Sixteen),
        _ => (Sample::U8, BitDepth::Eight),
    };
    let pixels = pixels(&picture, window, sample).await?;
    let color = match picture.channels() {
        1 => ColorType::Grayscale,
        4 => ColorType::Rgba,
        _ => ColorType::Rgb,
    };
    let is_srgb = map.map_or(recipe.post.colors.is_some(), |it| {
        it.post.colors.is_some() || !it.layers.is_empty()
    });
    let file = encode(
        &pixels,
        [width, height * faces],
        (color, depth),
        is_srgb,
        recipe.trimmed()?.to_toml()?,
    );
    answer(&Bytes(file.map_err(failure)?))
}

/// A window's pixels as a PNG has them: big-endian, and with a black blue after red and green.
async fn pixels(picture: &Picture, window: Window, sample: Sample) -> Result<Vec<u8>> {
    let pixel_bytes = picture.channels() * sample.bytes();
    let blue = if picture.channels() == 2 { &[0; 2][..sample.bytes()] } else { &[] };
    let mut pixels = Vec::with_capacity(window.samples() as usize * (pixel_bytes + blue.len()));
    let keep = |band: Band| {
        for pixel in band.bytes.chunks_exact(pixel_bytes) {
            pixels.extend(pixel.chunks_exact(sample.bytes()).flat_map(|it| it.iter().rev()));
            pixels.extend_from_slice(blue);
        }
        Ok(())
    };
    picture.stream_async(window, sample, keep).await?;
    Ok(pixels)
}

/// A PNG that carries its recipe, as the command's do.
fn encode(
    pixels: &[u8],
    [width, height]: [u32; 2],
    (color, depth): (ColorType, BitDepth),
    is_srgb: bool,
    recipe: String,
) -> Result<Vec<u8>, EncodingError> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(color);
    encoder.set_depth(depth);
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
    let command = format!("noisewright shader {file}{map} --language {language}");
    options.command = Some(command.clone());
    let warnings = [program.warnings(), program.shader_warnings()].concat();
    let mut warnings: Vec<String> = warnings.iter().map(ToString::to_string).collect();
    // The page has no switch for raw values, so it gives them where no shader could finish them.
    let shader = program.shader(&options).or_else(|_| {
        options.raw = true;
        options.command = Some(command + " --raw");
        warnings
            .push("these are raw values, as erosion and measuring need the whole picture".into());
        program.shader(&options)
    })?;
    answer(&Code { source: shader.source, table: shader.table.map(Bytes), warnings })
}
