//! The picture in the window, with pan and zoom.

use eframe::egui::{Color32, ComboBox, Rect, Sense, TextureId, Ui, Vec2, pos2};
use eframe::egui_wgpu::RenderState;
use noisewright::frontend::camera::{self, Camera};
use noisewright::frontend::lighting::{self, Material};
use noisewright::frontend::showing;
use noisewright::wgpu::{self, TextureFormat, TextureUsages};
use noisewright::{Generator, Gpu, Picture, Projection, Recipe, Renderer, Result, SeaLevel, Span};

/// The longest side of a lit picture, which is shaded on the CPU in every frame.
const LIT_SIDE: f32 = 1024.0;

pub struct Canvas {
    state: RenderState,
    generator: Generator,
    /// For maps, which may need their ground measured.
    renderer: Renderer,
    camera: Camera,
    tiled: bool,
    /// The map that the user chose.
    wish: Option<String>,
    /// The material on show, and where the sun last stood.
    lit: Option<(Material, Option<[f32; 2]>)>,
    /// The texture on show, and the size it was drawn for unless it is out of date.
    shown: Option<TextureId>,
    drawn: Option<[u32; 2]>,
    pub mistake: Option<String>,
}

impl Canvas {
    pub fn new(state: RenderState) -> Result<Self> {
        let generator = Generator::new(&state.device)?;
        Ok(Self {
            renderer: Gpu::new(&state.device, &state.queue)?.into(),
            wish: None,
            lit: None,
            state,
            generator,
            camera: Camera::HOME,
            tiled: false,
            shown: None,
            drawn: None,
            mistake: None,
        })
    }

    pub fn invalidate(&mut self) {
        self.drawn = None;
    }

    pub fn controls(&mut self, ui: &mut Ui, recipe: Option<&Recipe>) {
        if let Some(recipe) = recipe
            && let Some(chosen) = showing::chosen(recipe, self.wish.as_deref())
        {
            ComboBox::from_label("map").selected_text(&chosen).show_ui(ui, |ui| {
                for choice in showing::choices(recipe) {
                    if ui.selectable_label(choice == chosen, &choice).clicked() {
                        self.wish = Some(choice);
                        self.drawn = None;
                    }
                }
            });
        }
        ui.horizontal(|ui| {
            if ui.checkbox(&mut self.tiled, "Tile 2 x 2").changed()
                | ui.button("Reset view").clicked()
            {
                self.camera = Camera::HOME;
                self.drawn = None;
            }
            ui.weak("Drag to pan, scroll to zoom.");
        });
    }

    /// The recipe as it is panned and zoomed, at its own size.
    pub fn framed(&self, recipe: &Recipe) -> Result<Recipe> {
        let mut recipe = showing::picked(recipe, self.wish.as_deref());
        if self.tiled && recipe.projection == Projection::Plane {
            recipe.tileable = true;
            recipe.period.clear();
        }
        self.camera.framed(&recipe)
    }

    pub fn show(&mut self, ui: &mut Ui, recipe: &Recipe) {
        if !recipe.post.erosion.is_empty() {
            ui.weak("Erosion is left out here. A saved image has it.");
        }
        let shape = Vec2::new(camera::aspect(recipe).unwrap_or(1.0) as f32, 1.0);
        let (rect, response) = ui.allocate_exact_size(
            shape * (ui.available_size() / shape).min_elem().max(0.0),
            Sense::drag(),
        );

        let tiles = if self.tiled { 2.0 } else { 1.0 };
        let scrolled =
            if response.hovered() { ui.input(|input| input.smooth_scroll_delta.y) } else { 0.0 };
        if scrolled != 0.0 || response.dragged() {
            let zoomed = (self.camera.width * f64::from(-scrolled * 0.003).exp()).clamp(1e-6, 1e6);
            // The spot under the pointer stays there.
            let pointer =
                response.hover_pos().map_or(Vec2::ZERO, |pointer| pointer - rect.center());
            for axis in 0..2 {
                let moved = f64::from(pointer[axis]) * (self.camera.width - zoomed)
                    - f64::from(response.drag_delta()[axis]) * self.camera.width;
                self.camera.pan[axis] += moved * tiles / f64::from(rect.width().max(1.0));
            }
            self.camera.width = zoomed;
            self.drawn = None;
        }

        let size =
            [0, 1].map(|axis| ((rect.size()[axis] * ui.pixels_per_point()) as u32).clamp(1, 2048));
        if self.drawn.replace(size) != Some(size) {
            self.mistake = self.draw(recipe, size, tiles).err().map(|error| error.to_string());
            ui.ctx().request_repaint();
        }
        // The sun follows the pointer, and circles when that is elsewhere.
        let sun = match response.hover_pos() {
            Some(pointer) => ((pointer - rect.center()) / rect.size() * 2.5).into(),
            None => lighting::orbit(ui.input(|input| input.time)),
        };
        if let Some((material, last)) = &mut self.lit {
            ui.ctx().request_repaint_after_secs(1.0 / 30.0);
            if last.replace(sun) != Some(sun) {
                let size = material.size();
                let pixels = material.lit(sun, false);
                self.upload(size, &pixels);
            }
        }
        if let Some(texture) = self.shown {
            ui.painter().image(
                texture,
                rect,
                Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                Color32::WHITE,
            );
        }
    }

    fn draw(&mut self, recipe: &Recipe, [width, height]: [u32; 2], tiles: f64) -> Result<()> {
        let shown = self.framed(recipe)?;
        if showing::chosen(recipe, self.wish.as_deref()).is_some_and(|it| it == showing::LIT) {
            let shrunk = (LIT_SIDE / width.max(height) as f32).min(1.0);
            let size = [width, height].map(|side| (side as f32 * shrunk).ceil() as u32);
            let picture = self.picture(&shown, size, tiles)?;
            self.lit = Some((pollster::block_on(lighting::material(&picture))?, None));
            return Ok(());
        }
        self.lit = None;
        if shown.map.is_none() && shown.godot_texture.is_none() {
            return self.generate(&shown, [width, height], tiles);
        }
        let picture = match !self.tiled && camera::keeps_its_size(&shown)? {
            true => self.renderer.picture(&shown, &shown.region()?)?,
            false => self.picture(&shown, [width, height], tiles)?,
        };
        let [width, height, _] = picture.size();
        self.upload([width, height], &pollster::block_on(showing::first_slice(&picture))?);
        Ok(())
    }

    fn picture(&self, recipe: &Recipe, size: [u32; 2], tiles: f64) -> Result<Picture> {
        let mut framed = camera::preview(recipe, size, tiles)?;
        showing::skip_erosion(&mut framed);
        self.renderer.picture(&framed, &framed.region()?)
    }

    /// Draws a recipe's own output with no readback.
    fn generate(&mut self, recipe: &Recipe, [width, height]: [u32; 2], tiles: f64) -> Result<()> {
        let mut framed = camera::preview(recipe, [width, height], tiles)?;
        let region = framed.region()?;
        let small =
            camera::preview(recipe, [width.div_ceil(8), height.div_ceil(8)], tiles)?.region()?;
        framed.post.erosion.clear();
        // A generator reads nothing back, so what must be measured is measured small, on the CPU.
        if framed.post.range == Some(Span::Measured)
            || matches!(framed.post.sea_level, Some(SeaLevel::Percent(_)))
        {
            let picture = Renderer::cpu().picture(&framed, &small)?;
            framed.post.range = Some(Span::Fixed(picture.range()?));
            framed.post.sea_level = picture.sea_level()?.map(SeaLevel::Height);
        }
        let program = framed.compile(region.dimensions())?;

        // egui wants the bytes that a PNG would have, in a texture that is not marked as sRGB.
        let is_color = framed.post.colors.is_some();
        let format =
            if is_color { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
        let drawn = self.texture([width, height], format);
        let shown = self.texture([width, height], TextureFormat::Rgba8Unorm);
        let mut encoder = self.state.device.create_command_encoder(&Default::default());
        self.generator.fill_texture(&mut encoder, &program, &region, &drawn)?;
        encoder.copy_texture_to_texture(drawn.as_image_copy(), shown.as_image_copy(), drawn.size());
        self.state.queue.submit([encoder.finish()]);
        self.present(&shown);
        Ok(())
    }

    fn upload(&mut self, size: [u32; 2], rgba: &[u8]) {
        let shown = self.texture(size, TextureFormat::Rgba8Unorm);
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * size[0]), ..Default::default() };
        self.state.queue.write_texture(shown.as_image_copy(), rgba, layout, shown.size());
        self.present(&shown);
    }

    fn texture(&self, [width, height]: [u32; 2], format: TextureFormat) -> wgpu::Texture {
        self.state.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("canvas"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: TextureUsages::COPY_SRC
                | TextureUsages::COPY_DST
                | TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        })
    }

    fn present(&mut self, texture: &wgpu::Texture) {
        let RenderState { device, renderer, .. } = &self.state;
        let view = texture.create_view(&wgpu::TextureViewDescriptor::default());
        let filter = wgpu::FilterMode::Linear;
        match self.shown {
            Some(id) => {
                renderer.write().update_egui_texture_from_wgpu_texture(device, &view, filter, id)
            }
            None => {
                self.shown = Some(renderer.write().register_native_texture(device, &view, filter))
            }
        }
    }
}
