//! The back ends against one another: threads on fBm and on chunks, and cell updates in erosion.

mod setting;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use contest::{Contender, Contest};
use noisewright::{
    Erosion, Gpu, Heightmap, Noise, Post, Process, Program, Region, Renderer, Result, Stage,
};
use setting::Setting;

fn threads(contest: &mut Contest) -> Result<()> {
    for (variant, setting) in Setting::both(2, 256.0) {
        let (program, region) =
            (&Noise::perlin().frequency(setting.frequency).fbm().compile(2)?, &setting.region());
        let contender = |(name, threads): (&'static str, usize)| -> Result<Contender> {
            let (renderer, mut values) =
                (Renderer::cpu().threads(threads)?, vec![0.0; setting.samples() as usize]);
            Ok((
                name,
                Box::new(move || {
                    renderer.render_into(program, region, &mut values).expect("it fits")
                }),
            ))
        };
        let contenders = [("two threads", 2), ("one thread", 1)]
            .into_iter()
            .map(contender)
            .collect::<Result<_>>()?;
        contest.row(&format!("threads on Perlin fBm{variant}"), setting.samples(), contenders);
    }
    Ok(())
}

/// Chunks shared out among threads of the caller's own. Workers with a program and a renderer each
/// show what the machine allows: its two processors may be halves of one core.
fn workers(contest: &mut Contest) -> Result<()> {
    const CHUNKS: u32 = 16_384;
    let noise = Noise::perlin().frequency(1.0 / 237.0).fbm().octaves(5);
    let shared = (Renderer::cpu(), noise.compile(2)?);
    let separate = (Renderer::cpu(), noise.compile(2)?);
    let work = |(renderer, program): &(Renderer, Program), first: u32, workers: usize| {
        let mut heights = vec![0.0; 64 * 64];
        for chunk in (first..CHUNKS).step_by(workers) {
            let region = Region::new(64, 64).step(1.0).origin([f64::from(chunk) * 64.0, -1237.0]);
            renderer.render_into(program, &region, &mut heights).expect("it fits");
        }
    };
    let teams = [
        ("two workers", vec![&shared, &shared]),
        ("one worker", vec![&shared]),
        ("two that share nothing", vec![&shared, &separate]),
    ];
    let contenders = teams.map(|(name, team)| -> Contender {
        let run = move || {
            let workers = team.len();
            std::thread::scope(|scope| {
                for (first, &tools) in (0..).zip(&team) {
                    scope.spawn(move || work(tools, first, workers));
                }
            })
        };
        (name, Box::new(run))
    });
    contest.row("workers on 64x64 chunks", u64::from(CHUNKS) * 64 * 64, contenders.into());
    Ok(())
}

fn erosion(contest: &mut Contest) -> Result<()> {
    const SIDE: u32 = 512;
    let mut renderers = vec![Renderer::cpu(), Renderer::reference()];
    for adapter in pollster::block_on(Gpu::adapters()) {
        renderers.push(pollster::block_on(Gpu::open(&adapter, adapter.limits()))?.into());
    }
    let names: Vec<String> = renderers.iter().map(Renderer::to_string).collect();
    let heights = Renderer::cpu()
        .render(&Noise::perlin().frequency(3.0).fbm().compile(2)?, &Region::new(SIDE, SIDE))?;
    let map = &Heightmap::new(SIDE, SIDE, heights)?;
    for process in [Process::Hydraulic, Process::Thermal] {
        let (mut post, mut erosion) = (Post::default(), Erosion::new(process));
        erosion.steps = Some(40);
        post.erosion.push(erosion);
        let erode = |renderer: &Renderer| renderer.process(map.clone(), &post)?.range();

        let updates = Arc::new(AtomicU64::new(0));
        let counted = Arc::clone(&updates);
        erode(&Renderer::cpu().watch(move |progress| {
            counted.fetch_max(
                if progress.stage == Stage::Eroding { progress.total } else { 0 },
                Ordering::Relaxed,
            );
            ControlFlow::Continue(())
        }))?;
        let contenders = names.iter().zip(&renderers).map(|(name, renderer)| -> Contender {
            (name, Box::new(move || assert!(erode(renderer).is_ok())))
        });
        contest.row(
            &format!("{process} erosion, cell updates"),
            updates.load(Ordering::Relaxed),
            contenders.collect(),
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    let mut contest = Contest::from_arguments();
    threads(&mut contest)?;
    workers(&mut contest)?;
    erosion(&mut contest)
}
