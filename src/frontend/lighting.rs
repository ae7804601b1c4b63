//! A recipe's maps as a lit material on a plane.
//!
//! It shades as engines do: Lambert's diffuse, and GGX highlights by roughness and metalness.

use std::f32::consts::PI;

use crate::error::Result;
use crate::post::Normals;
use crate::recipe::{Recipe, TextureMap};
use crate::render::Picture;

type Vec3 = [f32; 3];

/// How far the eye is above the middle of the plane, in its widths, unless it is to be tiled.
const EYE: f32 = 1.3;
const SUN: Vec3 = [3.3, 3.15, 2.9];
const SKY: Vec3 = [0.3, 0.33, 0.38];

/// One pixel of each map, in linear light. Directions have x to the right, y down and z outwards.
#[derive(Clone, Copy)]
struct Spot {
    albedo: Vec3,
    normal: Vec3,
    occlusion: f32,
    roughness: f32,
    metalness: f32,
}

pub struct Material {
    size: [u32; 2],
    spots: Vec<Spot>,
}

/// Copies a map's pixel to where it belongs.
type Role = fn(&mut Spot, &[f32]);

/// What a map is for, by its look or its name.
fn role(map: &TextureMap) -> Option<Role> {
    Some(match (map.post.normals, &*map.name.to_lowercase().replace(['-', '_'], "")) {
        (Some(Normals::DirectX), _) => |spot, it| spot.normal = [it[0], it[1], it[2]].map(signed),
        (Some(_), _) => |spot, it| spot.normal = [it[0], 1.0 - it[1], it[2]].map(signed),
        (_, "albedo" | "basecolor" | "color" | "colour" | "diffuse") => {
            |spot, it| spot.albedo = [0, 1, 2].map(|channel| *it.get(channel).unwrap_or(&it[0]))
        }
        (_, "orm" | "arm") => |spot, it| {
            spot.occlusion = it[0];
            spot.roughness = *it.get(1).unwrap_or(&spot.roughness);
            spot.metalness = *it.get(2).unwrap_or(&spot.metalness);
        },
        (_, "occlusion" | "ao") => |spot, it| spot.occlusion = it[0],
        (_, "roughness") => |spot, it| spot.roughness = it[0],
        (_, "metallic" | "metalness") => |spot, it| spot.metalness = it[0],
        _ => return None,
    })
}

/// The recipe with floats that hold what its integer files would, if any of its maps can be lit.
pub fn prepared(recipe: &Recipe) -> Option<Recipe> {
    let mut recipe = recipe.clone();
    recipe.map = None;
    recipe.maps.retain(|map| role(map).is_some());
    recipe.maps.iter_mut().for_each(|map| map.post.normalize = map.layers.is_empty());
    (!recipe.maps.is_empty()).then_some(recipe)
}

impl Material {
    /// Renders the maps of a [`prepared`] recipe's flat picture.
    pub async fn new(recipe: &Recipe, picture: &Picture) -> Result<Self> {
        let [width, height, _] = picture.size();
        let clay = Spot {
            albedo: [0.4; 3],
            normal: [0.0, 0.0, 1.0],
            occlusion: 1.0,
            roughness: 0.7,
            metalness: 0.0,
        };
        let mut spots = vec![clay; width as usize * height as usize];
        for (name, role) in recipe.maps.iter().filter_map(|map| Some((&map.name, role(map)?))) {
            let map = picture.map(name)?;
            let values = map.values_async().await?;
            spots
                .iter_mut()
                .zip(values.chunks(map.channels()))
                .for_each(|(spot, it)| role(spot, it));
        }
        Ok(Self { size: [width, height], spots })
    }

    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Red, green, blue and alpha in sRGB. The sun stands over `sun`, which is -1 to 1 from edge to edge.
    /// With `tiles` the eye is far away, so that the picture can be repeated with no seam.
    pub fn lit(&self, sun: [f32; 2], tiles: bool) -> Vec<u8> {
        let eye = if tiles { 1e6 } else { EYE };
        let light = unit([sun[0], sun[1], 0.75]);
        let [width, height] = self.size.map(|side| side as f32);
        let levels: Vec<u8> = (0..4096).map(|step| srgb(step as f32 / 4095.0)).collect();
        let mut pixels = Vec::with_capacity(4 * self.spots.len());
        for (y, row) in self.spots.chunks(self.size[0] as usize).enumerate() {
            for (x, spot) in row.iter().enumerate() {
                let view = unit([0.5 - x as f32 / width, (0.5 * height - y as f32) / width, eye]);
                // Highlights roll off rather than clip.
                let shown = |light: f32| light / (1.0 + light * light).sqrt();
                let [r, g, b] =
                    shade(spot, light, view).map(|it| levels[(shown(it) * 4095.0) as usize]);
                pixels.extend([r, g, b, 255]);
            }
        }
        pixels
    }
}

/// Where the sun stands after this many seconds. It starts in the top left, and circles in eight.
pub fn orbit(seconds: f64) -> [f32; 2] {
    let (sin, cos) = ((seconds / 8.0 + 0.625).fract() as f32 * 2.0 * PI).sin_cos();
    [0.8 * cos, 0.8 * sin]
}

fn shade(spot: &Spot, light: Vec3, view: Vec3) -> Vec3 {
    let Spot { albedo, normal, occlusion, metalness, .. } = *spot;
    let halfway = unit([0, 1, 2].map(|axis| light[axis] + view[axis]));
    let facing = dot(normal, light).max(0.0);
    let seen = dot(normal, view).max(0.05);
    let alpha = (spot.roughness * spot.roughness).max(0.01);
    let spread = alpha / (dot(normal, halfway).powi(2) * (alpha * alpha - 1.0) + 1.0);
    let unshadowed = 0.5 / (2.0 * facing * seen * (1.0 - alpha) + (facing + seen) * alpha);
    let highlight = spread * spread / PI * unshadowed;
    // The sky is brighter towards the sun. Occlusion also stands in for the sun's own shadows.
    let sky = occlusion * (0.7 + 0.5 * dot(normal, light));
    let sun = facing * occlusion;
    [0, 1, 2].map(|channel| {
        let diffuse = albedo[channel] * (1.0 - metalness);
        let specular = 0.04 + (albedo[channel] - 0.04) * metalness;
        (diffuse / PI + specular * highlight) * SUN[channel] * sun
            + (diffuse + specular) * SKY[channel] * sky
    })
}

fn signed(stored: f32) -> f32 {
    2.0 * stored - 1.0
}

fn dot(a: Vec3, b: Vec3) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn unit(vector: Vec3) -> Vec3 {
    let scale = dot(vector, vector).sqrt().recip();
    vector.map(|part| part * scale)
}

fn srgb(linear: f32) -> u8 {
    let curved =
        if linear <= 0.0031308 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
    (curved * 255.0).round() as u8
}
