//! A recipe's maps as a lit material on a plane.
//!
//! It shades as engines do: Lambert's diffuse, and GGX highlights by roughness and metalness.

use std::f32::consts::PI;

use rayon::prelude::*;

use super::{Normals, Post};
use crate::region::Window;

type Vec3 = [f32; 3];

/// How far the eye is above the middle of the plane, in its widths, unless it is to be tiled.
const EYE: f32 = 1.3;
const SUN: Vec3 = [3.3, 3.15, 2.9];
const SKY: Vec3 = [0.3, 0.33, 0.38];

/// One pixel of each map, in linear light. Directions have x to the right, y down and z outwards.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    albedo: Vec3,
    normal: Vec3,
    occlusion: f32,
    roughness: f32,
    metalness: f32,
}

/// Some whole rows of a material.
pub struct Material {
    /// The whole picture's.
    size: [u32; 2],
    first_row: u32,
    spots: Vec<Spot>,
}

/// Copies a map's pixel to where it belongs.
pub(crate) type Role = fn(&mut Spot, &[f32]);

/// What a map is for, by its look or its name.
pub(crate) fn role(name: &str, post: &Post) -> Option<Role> {
    Some(match (post.normals, &*name.to_lowercase().replace(['-', '_'], "")) {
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

impl Material {
    /// Some rows of a picture of this size, before any map has been read.
    pub(crate) fn clay([width, height, _]: [u32; 3], rows: Window) -> Self {
        let clay = Spot {
            albedo: [0.4; 3],
            normal: [0.0, 0.0, 1.0],
            occlusion: 1.0,
            roughness: 0.7,
            metalness: 0.0,
        };
        let spots = vec![clay; rows.samples() as usize];
        Self { size: [width, height], first_row: rows.start[1], spots }
    }

    /// Takes a band of one map, as floats.
    pub(crate) fn set(&mut self, role: Role, band: Window, pixels: &[u8]) {
        let first = (band.start[1] - self.first_row) as usize * self.size[0] as usize;
        let channels = pixels.len() / 4 / band.samples() as usize;
        for (spot, pixel) in
            self.spots[first..].iter_mut().zip(pixels.as_chunks().0.chunks(channels))
        {
            let parts =
                [0, 1, 2].map(|index| pixel.get(index).map_or(0.0, |&it| f32::from_le_bytes(it)));
            role(spot, &parts[..channels.min(3)]);
        }
    }

    /// The width and height of the whole picture.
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
        let mut pixels = vec![[0; 4]; self.spots.len()];
        let rows = self.spots.par_chunks(width as usize).zip(pixels.par_chunks_mut(width as usize));
        rows.enumerate().for_each(|(row, (spots, pixels))| {
            let y = self.first_row as f32 + row as f32;
            for (x, (spot, pixel)) in spots.iter().zip(pixels).enumerate() {
                let view = unit([0.5 - x as f32 / width, (0.5 * height - y) / width, eye]);
                // Highlights roll off rather than clip.
                let shown = |light: f32| light / (1.0 + light * light).sqrt();
                let [r, g, b] =
                    shade(spot, light, view).map(|it| levels[(shown(it) * 4095.0) as usize]);
                *pixel = [r, g, b, 255];
            }
        });
        pixels.into_flattened()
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
