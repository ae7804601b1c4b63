//! `view`: a window on a recipe, drawn with the embedding interface.

mod canvas;
mod controls;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use eframe::egui::{self, Color32, Ui};
use eframe::egui_wgpu::WgpuSetup;
use noisewright::frontend;
use noisewright::{Error, Output, Recipe, Renderer, Result, wgpu};
use toml_edit::DocumentMut;

use crate::describe::Scene;
use crate::files;
use crate::watch::WatchedFiles;
use canvas::Canvas;

type Failure = Box<dyn std::error::Error + Send + Sync>;

struct Viewer<'a> {
    scene: &'a Scene,
    watched: WatchedFiles,
    /// The recipe's text, which sliders edit in place so that saving keeps its comments.
    document: DocumentMut,
    /// The last version of it that had no mistake.
    recipe: Option<Recipe>,
    mistake: Option<String>,
    canvas: Canvas,
    recipe_path: String,
    image_path: String,
    saving: Option<JoinHandle<Result<()>>>,
    status: String,
}

/// An error's message, and under it any formula that is at fault.
fn with_caret(error: &Error) -> String {
    format!("{error}\n{}", frontend::caret(error).unwrap_or_default()).trim_end().into()
}

pub fn run(scene: &Scene) -> Result<()> {
    let source = scene.noise.source.as_deref();
    let file = source.map(|path| frontend::split_resource_id(path).0).filter(|path| path.is_file());
    if file.is_none() {
        // Only a file can be mended while the window is open.
        scene.text()?;
    }
    let stem =
        source.and_then(Path::file_stem).map_or("noise".into(), |stem| stem.to_string_lossy());
    let recipe_file = file.filter(|path| path.extension().is_some_and(|it| it == "toml"));

    let mut options = eframe::NativeOptions {
        viewport: egui::ViewportBuilder::default().with_inner_size([1180.0, 760.0]),
        ..Default::default()
    };
    if let WgpuSetup::CreateNew(setup) = &mut options.wgpu_options.wgpu_setup {
        // On OpenGL, eframe would ask for limits with no compute shaders.
        setup.device_descriptor = Arc::new(|adapter| wgpu::DeviceDescriptor {
            required_limits: adapter.limits(),
            ..Default::default()
        });
    }
    let create = |context: &eframe::CreationContext| -> Result<Box<dyn eframe::App>, Failure> {
        let mut viewer = Viewer {
            scene,
            watched: WatchedFiles::default(),
            document: DocumentMut::new(),
            recipe: None,
            mistake: None,
            canvas: Canvas::new(
                context.wgpu_render_state.clone().ok_or("there is no wgpu device")?,
            )?,
            recipe_path: recipe_file
                .map_or(format!("{stem}.toml"), |path| path.display().to_string()),
            image_path: format!("{stem}.png"),
            saving: None,
            status: String::new(),
        };
        file.into_iter().for_each(|path| viewer.watched.add(path));
        viewer.reload();
        if viewer.recipe.as_ref().is_some_and(|recipe| !recipe.maps.is_empty()) {
            viewer.image_path = format!("{stem}_{{map}}.png");
        }
        Ok(Box::new(viewer))
    };
    eframe::run_native(&format!("{stem} - noisewright"), options, Box::new(create))
        .map_err(|error| Error::io("the window", std::io::Error::other(error.to_string())))
}

impl Viewer<'_> {
    fn reload(&mut self) {
        match self
            .scene
            .text()
            .map_err(|error| with_caret(&error))
            .and_then(|text| text.parse::<DocumentMut>().map_err(|error| error.to_string()))
        {
            Ok(document) => {
                self.document = document;
                self.reread();
            }
            Err(mistake) => self.mistake = Some(mistake),
        }
    }

    fn reread(&mut self) {
        let recipe = Recipe::parse(&self.document.to_string(), &self.recipe_path);
        match recipe.and_then(|recipe| self.scene.noise.with_images(recipe)) {
            Ok(recipe) => (self.recipe, self.mistake) = (Some(recipe), None),
            Err(mistake) => self.mistake = Some(with_caret(&mistake)),
        }
        self.canvas.invalidate();
    }

    fn poll(&mut self) {
        if self.watched.have_changed() {
            self.reload();
        }
        if let Some(saving) = self.saving.take_if(|saving| saving.is_finished()) {
            self.report(saving.join().unwrap_or(Err(Error::Cancelled)), "image");
        }
    }

    fn report(&mut self, result: Result<()>, what: &str) {
        self.status =
            result.map_or_else(|error| error.to_string(), |()| format!("Saved the {what}."));
    }

    /// Saving over the recipe's own file is meant here, and keeps its comments.
    fn save_recipe(&self) -> Result<()> {
        let Some(recipe) = &self.recipe else { return Ok(()) };
        let path = Path::new(&self.recipe_path);
        let moved = recipe.relocated(path)?.to_toml()?;
        let text = if moved == recipe.to_toml()? { self.document.to_string() } else { moved };
        let mut files = files::sparing(None, recipe);
        files::write_text(&mut files, Some(path), &text)?;
        files.commit()
    }

    fn files(&mut self, ui: &mut Ui) {
        let row = |ui: &mut Ui, path: &mut String, what: &str, enabled: bool| {
            let verb = if Path::new(path).exists() { "Replace" } else { "Save" };
            let both = |ui: &mut Ui| {
                ui.add(egui::TextEdit::singleline(path).desired_width(190.0));
                ui.add_enabled(enabled, egui::Button::new(format!("{verb} {what}"))).clicked()
            };
            ui.horizontal(both).inner
        };
        if row(ui, &mut self.recipe_path, "recipe", self.mistake.is_none()) {
            let saved = self.save_recipe();
            self.report(saved, "recipe");
        }
        if row(ui, &mut self.image_path, "image", self.saving.is_none())
            && let Some(recipe) = &self.recipe
        {
            let framed = self.canvas.framed(recipe);
            let path = PathBuf::from(&self.image_path);
            self.status = "Saving the image...".into();
            let mut files = files::sparing(self.scene.noise.source.as_deref(), recipe);
            self.saving = Some(std::thread::spawn(move || {
                let picture = framed.and_then(|it| Renderer::cpu().picture(&it, &it.region()?))?;
                files.save(&picture, path, &Output::default())?;
                files.commit()
            }));
        }
        ui.label(&self.status);
    }
}

impl eframe::App for Viewer<'_> {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.poll();
        ui.ctx().request_repaint_after(Duration::from_millis(250));
        egui::Panel::left("controls").default_size(340.0).show(ui, |ui| {
            ui.add_space(6.0);
            self.files(ui);
            self.canvas.controls(ui, self.recipe.as_ref());
            ui.separator();
            if egui::ScrollArea::vertical()
                .auto_shrink(false)
                .show(ui, |ui| controls::recipe(ui, &mut self.document))
                .inner
            {
                self.reread();
            }
        });
        egui::CentralPanel::default().show(ui, |ui| {
            for mistake in self.mistake.iter().chain(&self.canvas.mistake) {
                ui.colored_label(
                    Color32::from_rgb(255, 110, 100),
                    egui::RichText::new(mistake).monospace(),
                );
            }
            if let Some(recipe) = &self.recipe {
                self.canvas.show(ui, recipe);
            }
        });
    }
}

impl Drop for Viewer<'_> {
    /// An image that is being saved is finished before the command ends.
    fn drop(&mut self) {
        if let Some(Ok(Err(error))) = self.saving.take().map(JoinHandle::join) {
            crate::terminal::warn(error);
        }
    }
}
