//! Lights a material as the viewer does, and saves the picture.
//!
//! `cargo run --release --example lit -- RECIPE|PRESET OUT.png [SIDE [WIDTH]]` shows `WIDTH` of the
//! recipe's own widths: 2 tiles it, and 0.25 is a close-up.

use noisewright::frontend::lighting::{self, Material};
use noisewright::{Recipe, Region, Renderer};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [source, out, rest @ ..] = &arguments[..] else {
        return Err("usage: lit RECIPE|PRESET OUT.png [SIDE [WIDTH]]".into());
    };
    let side: u32 = rest.first().map_or(Ok(1024), |it| it.parse())?;
    let width: f64 = rest.get(1).map_or(Ok(1.0), |it| it.parse())?;

    let recipe =
        if source.ends_with(".toml") { Recipe::open(source)? } else { Recipe::preset(source)? };
    let mut recipe = lighting::prepared(&recipe).ok_or("the recipe has no maps to light")?;
    let extent = recipe.region()?.extent();
    if std::mem::take(&mut recipe.tileable) {
        recipe.period.clone_from(&extent);
    }
    let region = Region::new(side, side).step(width * extent[0] / f64::from(side));
    let picture = Renderer::cpu().picture(&recipe, &region)?;
    let material = pollster::block_on(Material::new(&recipe, &picture))?;

    let [width, height] = material.size();
    image::save_buffer(
        out,
        &material.lit(lighting::orbit(0.0), false),
        width,
        height,
        image::ColorType::Rgba8,
    )?;
    Ok(())
}
