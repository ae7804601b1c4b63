//! Fills a Bevy image with moving noise every frame, on Bevy's own device.

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy::render::extract_resource::{ExtractResource, ExtractResourcePlugin};
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;
use bevy::render::{Render, RenderApp, RenderStartup, RenderSystems};
use noisewright::{Generator, Program, Recipe, Region};

const SIDE: u32 = 512;

/// The image to fill, and how far through the third dimension it has drifted.
#[derive(Resource, Clone, ExtractResource)]
struct Pool {
    image: Handle<Image>,
    depth: f64,
}

#[derive(Resource)]
struct Water(Generator, Program);

fn main() {
    let mut app = App::new();
    app.add_plugins((DefaultPlugins, ExtractResourcePlugin::<Pool>::default()));
    app.add_systems(Startup, spawn).add_systems(Update, drift);
    let renderer = app.sub_app_mut(RenderApp);
    renderer
        .add_systems(RenderStartup, prepare)
        .add_systems(Render, fill.in_set(RenderSystems::PrepareResources));
    app.run();
}

fn spawn(mut commands: Commands, mut images: ResMut<Assets<Image>>) {
    let size = Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 };
    let format = TextureFormat::Rgba8UnormSrgb;
    let image = images.add(Image::new_fill(
        size,
        TextureDimension::D2,
        &[0; 4],
        format,
        RenderAssetUsages::default(),
    ));
    commands.spawn(Camera2d);
    commands.spawn(Sprite::from_image(image.clone()));
    commands.insert_resource(Pool { image, depth: 0.0 });
}

fn drift(time: Res<Time>, mut pool: ResMut<Pool>) {
    pool.depth = 0.05 * time.elapsed_secs_f64();
}

fn prepare(mut commands: Commands, device: Res<RenderDevice>) -> Result {
    commands.insert_resource(Water(
        Generator::new(device.wgpu_device())?,
        Recipe::preset("water")?.compile(3)?,
    ));
    Ok(())
}

fn fill(
    water: Res<Water>,
    pool: Option<Res<Pool>>,
    images: Res<RenderAssets<GpuImage>>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
) -> Result {
    let Some((image, depth)) = pool.and_then(|pool| Some((images.get(&pool.image)?, pool.depth)))
    else {
        return Ok(());
    };
    let mut encoder = device.create_command_encoder(&default());
    water.0.fill_texture(
        &mut encoder,
        &water.1,
        &Region::new(SIDE, SIDE).origin([0.0, 0.0, depth]),
        &*image.texture,
    )?;
    queue.submit([encoder.finish()]);
    Ok(())
}
