//! Streams the chunks of a voxel world from worker threads, and skips those that are all air.
//!
//! `cargo run --release --example voxels`

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Instant;

use noisewright::{Program, Recipe, Region, Renderer, Result};

/// The blocks along each side of a chunk.
const SIDE: u32 = 32;
/// The chunks from the bottom of the world to its top, and from the player to the horizon.
const HEIGHT: i32 = 12;
const VIEW: i32 = 8;

/// Whether each block of a chunk is rock. Layout: `[z][y][x]`.
type Blocks = Vec<bool>;

/// A chunk's blocks, unless it is all air. `densities` is room to compute them in.
fn generate(world: &Program, place: [i32; 3], densities: &mut [f32]) -> Result<Option<Blocks>> {
    let origin = place.map(|index| f64::from(index) * f64::from(SIDE));
    let region = Region::volume(SIDE, SIDE, SIDE).step(1.0).origin(origin);
    if world.bounds_in(&region)?.high <= 0.0 {
        return Ok(None);
    }
    Renderer::cpu().render_into(world, &region, densities)?;
    Ok(Some(densities.iter().map(|&density| density > 0.0).collect()))
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let world = Recipe::preset("voxel-world")?.compile(3)?;
    let columns = (-VIEW..VIEW).flat_map(|x| (-VIEW..VIEW).map(move |z| [x, z]));
    let mut wanted: Vec<[i32; 3]> =
        columns.flat_map(|[x, z]| (0..HEIGHT).map(move |y| [x, y, z])).collect();
    wanted.sort_by_key(|[x, _, z]| x * x + z * z);

    let started = Instant::now();
    let next = AtomicUsize::new(0);
    let workers = std::thread::available_parallelism()?.get();
    let (mut skipped, mut rock) = (0, 0);
    std::thread::scope(|scope| -> Result<()> {
        let (sender, finished) = mpsc::sync_channel(workers);
        for sender in vec![sender; workers] {
            let (world, wanted, next) = (&world, &wanted, &next);
            scope.spawn(move || {
                let mut densities = vec![0.0; SIDE.pow(3) as usize];
                while let Some(&place) = wanted.get(next.fetch_add(1, Ordering::Relaxed)) {
                    if sender.send(generate(world, place, &mut densities)).is_err() {
                        break;
                    }
                }
            });
        }
        // A game would mesh each chunk here, the nearest first.
        for chunk in finished {
            match chunk? {
                Some(blocks) => rock += blocks.iter().filter(|&&is_rock| is_rock).count(),
                None => skipped += 1,
            }
        }
        Ok(())
    })?;
    let (count, time) = (wanted.len(), started.elapsed());
    println!("{count} chunks in {time:.2?}: {skipped} skipped as air, and {rock} blocks of rock");
    Ok(())
}
