//! Draws lit terrain from generated textures, with no window: `cargo run --example terrain [FILE]`.

mod headless;

use noisewright::wgpu::{TextureFormat, TextureUsages};
use noisewright::{Generator, Gpu, Recipe, Region};

const SIDE: u32 = 1024;

const SHADER: &str = "
@group(0) @binding(0) var heights: texture_2d<f32>;
@group(0) @binding(1) var colors: texture_2d<f32>;

const QUADS = 511u;
const RELIEF = 0.13;

struct Vertex {
    @builtin(position) position: vec4<f32>,
    @location(0) texel: vec2<f32>,
}

fn height(texel: vec2<i32>) -> f32 {
    return RELIEF * textureLoad(heights, clamp(texel, vec2(0), vec2(1023)), 0).x;
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Vertex {
    let quad = index / 6u;
    let corner = (vec2(0x32u, 0x2Cu) >> vec2(index % 6u)) & vec2(1u);
    let texel = 2 * vec2<i32>(vec2(quad % QUADS, quad / QUADS) + corner);
    let world = vec3(vec2<f32>(texel) / 1024.0, height(texel)) - vec3(0.5, 1.12, 0.4);
    // The camera looks north and 36 degrees down.
    let ahead = dot(world, vec3(0.0, -0.81, -0.587));
    let up = dot(world, vec3(0.0, -0.587, 0.81));
    return Vertex(vec4(1.65 * world.x, 1.65 * 16.0 / 9.0 * up, 0.05, ahead), vec2<f32>(texel));
}

@fragment
fn fragment(in: Vertex) -> @location(0) vec4<f32> {
    let at = vec2<i32>(in.texel);
    let fall = vec2(height(at - vec2(1, 0)) - height(at + vec2(1, 0)), height(at - vec2(0, 1)) - height(at + vec2(0, 1)));
    let light = max(dot(normalize(vec3(fall, 2.0 / 1024.0)), normalize(vec3(-0.8, 0.3, 0.55))), 0.0);
    return vec4(textureLoad(colors, at, 0).rgb * (0.2 + 1.3 * light), 1.0);
}";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let gpu = pollster::block_on(Gpu::find(None))?;
    let (device, usage) = (gpu.device(), TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST);
    let heights = headless::texture(device, [SIDE; 2], TextureFormat::R32Float, usage);
    let colors = headless::texture(device, [SIDE; 2], TextureFormat::Rgba8UnormSrgb, usage);

    let (generator, region) = (Generator::new(device)?, Region::new(SIDE, SIDE));
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut island = Recipe::preset("islands")?;
    island.post.hillshade = false;
    generator.fill_texture(&mut encoder, &island.compile(2)?, &region, &colors)?;
    island.post.colors = None;
    let ground = island.compile(2)?;
    generator.fill_texture(&mut encoder, &ground, &region, &heights)?;

    // The CPU has the same ground, for collision.
    println!("the height in the middle is {}", ground.sample(&[0.5, 0.5])?);
    let path = std::env::args().nth(1).unwrap_or("terrain.png".into());
    headless::draw(&gpu, encoder, SHADER, &[&heights, &colors], 6 * 511 * 511, &path)
}
