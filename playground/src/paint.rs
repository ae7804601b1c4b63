//! The picture in the page.

use std::cell::RefCell;

use noisewright::frontend::camera::{aspect, keeps_its_size, preview};
use noisewright::frontend::lighting::{self, Material};
use noisewright::frontend::showing;
use noisewright::{Error, Projection, Recipe};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use crate::engine::Job;
use crate::message::{Answer, Bytes, answer, request};

/// The longest side of a lit picture, which is shaded on the CPU in every frame.
const LIT_SIDE: f64 = 900.0;

thread_local! {
    /// The material that this worker last painted, and whether the page repeats it.
    static MATERIAL: RefCell<Option<(Material, bool)>> = const { RefCell::new(None) };
}

#[derive(Serialize)]
struct Painting {
    size: [u32; 2],
    aspect: f64,
    rgba: Bytes,
    /// Whether the camera moves over the noise. A sphere's map is all there is of it.
    is_plane: bool,
    /// Why the page cannot make it seamless, if it cannot.
    why_not_seamless: Option<String>,
    /// Whether it tiles, and the view is not a whole number of its tiles.
    is_cut: bool,
    has_erosion: bool,
    /// What else could be shown, and what this is.
    choices: Vec<String>,
    chosen: Option<String>,
    /// If so, [`light`] moves its sun.
    is_lit: bool,
    warnings: Vec<String>,
}

/// Paints a job so that its longer side is `side` pixels. Erosion is slow, and is left out unless
/// it is asked for.
#[wasm_bindgen]
pub async fn paint(job: JsValue, side: f64, erode: bool) -> Answer {
    let job: Job = request(job)?;
    let recipe = job.recipe()?;
    let renderer = job.renderer(&recipe).await?;
    // The recipe's own picture has the mistakes and warnings that the command would give.
    let own = renderer.picture(&recipe, &recipe.region()?)?;

    let chosen = showing::chosen(&recipe, job.map.as_deref());
    let is_lit = chosen.as_deref() == Some(showing::LIT);
    let side = if is_lit { side.min(LIT_SIDE) } else { side };
    let aspect = aspect(&recipe)?;
    let size =
        [aspect.min(1.0), aspect.recip().min(1.0)].map(|it| (it * side).round().max(1.0) as u32);
    let mut shown = job.camera.framed(&recipe)?;
    if !keeps_its_size(&shown)? {
        shown = preview(&shown, size, 1.0)?;
    }
    if !erode {
        showing::skip_erosion(&mut shown);
    }
    let picture = renderer.picture(&shown, &shown.region()?)?;
    let [width, height, _] = picture.size();
    let rgba = if is_lit {
        MATERIAL.set(Some((lighting::material(&picture).await?, job.is_tiled)));
        light(job.seconds, job.sun)
    } else {
        showing::first_slice(&picture).await?
    };
    answer(&Painting {
        size: [width, height],
        aspect,
        rgba: Bytes(rgba),
        is_plane: recipe.projection == Projection::Plane,
        why_not_seamless: why_not_seamless(&recipe),
        is_cut: recipe.tileable
            && (job.camera.width - job.camera.width.round().max(1.0)).abs() > 1e-9,
        has_erosion: !recipe.post.erosion.is_empty(),
        choices: showing::choices(&recipe),
        chosen,
        is_lit,
        warnings: own.warnings().iter().map(ToString::to_string).collect::<Vec<String>>(),
    })
}

fn why_not_seamless(recipe: &Recipe) -> Option<String> {
    if recipe.tileable || recipe.godot_texture.is_some() {
        return None;
    }
    if !recipe.period.is_empty() {
        return Some("the recipe has a `period` of its own".into());
    }
    let mut tiling = recipe.clone();
    tiling.tileable = true;
    Some(match tiling.compile(tiling.region().ok()?.dimensions()).err()? {
        Error::Content { message, line: Some(line), .. } => format!("at line {line}, {message}"),
        other => other.to_string(),
    })
}

/// The last material's pixels again, with the sun over this spot, or else so far along its orbit.
#[wasm_bindgen]
pub fn light(seconds: f64, sun: Option<Vec<f32>>) -> Vec<u8> {
    let sun = sun.and_then(|it| it.try_into().ok()).unwrap_or_else(|| lighting::orbit(seconds));
    MATERIAL.with_borrow(|kept| kept.as_ref().map_or(Vec::new(), |(it, tiles)| it.lit(sun, *tiles)))
}
