//! Calls exported WGSL in a fragment shader: `cargo run --example fragment [FILE]`.

mod headless;

use noisewright::{Gpu, Noise, ShaderOptions};

/// A ball whose colour and bumps are 3D noise, with no texture.
const SHADER: &str = "
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4<f32> {
    return vec4(vec2<f32>(vec2(index & 1u, index >> 1u)) * 4.0 - 1.0, 0.5, 1.0);
}

@fragment
fn fragment(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let spot = (pixel.xy - vec2(512.0, 288.0)) / 260.0;
    if dot(spot, spot) > 1.0 {
        discard;
    }
    let p = vec3(spot, sqrt(1.0 - dot(spot, spot)));
    let rock = noise_gradient(p);
    let normal = normalize(p - 0.05 * (rock.gradient - dot(rock.gradient, p) * p));
    let light = 0.06 + max(dot(normal, normalize(vec3(-0.6, -0.6, 0.6))), 0.0);
    return vec4(mix(vec3(0.2, 0.06, 0.03), vec3(0.85, 0.6, 0.35), 0.5 * rock.value) * light, 1.0);
}";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut options = ShaderOptions::default();
    options.gradient = true;
    let noise = Noise::perlin().frequency(2.0).ridged().octaves(5).compile(3)?.shader(&options)?;

    let gpu = pollster::block_on(Gpu::find(None))?;
    let encoder = gpu.device().create_command_encoder(&Default::default());
    let path = std::env::args().nth(1).unwrap_or("fragment.png".into());
    headless::draw(&gpu, encoder, &(noise.source + SHADER), &[], 3, &path)
}
