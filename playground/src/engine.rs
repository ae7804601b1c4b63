//! A worker's renderers, and the job that it is given.

use std::cell::RefCell;

use noisewright::frontend::camera::Camera;
use noisewright::frontend::showing;
use noisewright::{Gpu, Recipe, Renderer, Result};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use crate::message::{Answer, answer};

/// A recipe as the page shows it.
#[derive(Deserialize)]
pub struct Job {
    pub text: String,
    pub camera: Camera,
    pub on_gpu: bool,
    /// The map that the user chose.
    pub map: Option<String>,
    /// Whether the page repeats the picture.
    pub is_tiled: bool,
    /// Where a lit material's sun stands, as `paint::light` takes it.
    pub seconds: f64,
    pub sun: Option<Vec<f32>>,
}

impl Job {
    /// The text may be a stranger's. Parsing applies every limit, and opens no file.
    pub fn recipe(&self) -> Result<Recipe> {
        Ok(showing::picked(&Recipe::parse(&self.text, "recipe")?, self.map.as_deref()))
    }

    /// The GPU if the page says so, unless a shader would give a recipe other values.
    pub async fn renderer(&self, recipe: &Recipe) -> Result<Renderer> {
        let needs_cpu = || recipe.compile(2).is_ok_and(|it| !it.shader_warnings().is_empty());
        if self.on_gpu && !needs_cpu() { gpu().await } else { Ok(Renderer::cpu()) }
    }
}

/// This worker's device, which keeps its pipelines.
pub async fn gpu() -> Result<Renderer> {
    thread_local!(static KEPT: RefCell<Option<Renderer>> = const { RefCell::new(None) });
    if let Some(renderer) = KEPT.with_borrow(Clone::clone) {
        return Ok(renderer);
    }
    let renderer = Renderer::gpu_async().await?;
    KEPT.set(Some(renderer.clone()));
    Ok(renderer)
}

#[derive(Serialize)]
struct Machine {
    cpu: String,
    has_gpu: bool,
    is_software: bool,
}

/// What this browser can compute on.
#[wasm_bindgen]
pub async fn machine() -> Answer {
    let renderer = gpu().await.ok();
    let gpu = renderer.as_ref().and_then(Renderer::as_gpu);
    answer(&Machine {
        cpu: Renderer::cpu().to_string(),
        has_gpu: gpu.is_some(),
        is_software: gpu.is_some_and(Gpu::is_software),
    })
}
