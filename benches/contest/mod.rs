//! Runs rows of contenders under criterion or, given the argument `table`, as ratios.
//!
//! For the table, contenders take turns, so that a busy moment slows them all alike.

use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput};
use noisewright::Region;

/// A name, and one run of the work.
pub type Contender<'a> = (&'a str, Box<dyn FnMut() + 'a>);

pub enum Contest {
    Criterion(Box<Criterion>),
    /// Only the rows with this in their name, or one of its parts between `|`.
    Table(String),
}

impl Contest {
    pub fn from_arguments() -> Self {
        let words: Vec<String> =
            std::env::args().skip(1).filter(|word| word != "--bench").collect();
        if words.first().is_some_and(|word| word == "table") {
            return Self::Table(words[1..].join(" "));
        }
        let criterion =
            Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300));
        Self::Criterion(Box::new(
            criterion.measurement_time(Duration::from_secs(1)).configure_from_args(),
        ))
    }

    /// Times contenders that each make `samples`. The table gives the first's speed over each other's.
    pub fn row(&mut self, name: &str, samples: u64, mut contenders: Vec<Contender>) {
        match self {
            Self::Criterion(criterion) => {
                let mut group = criterion.benchmark_group(name);
                group.throughput(Throughput::Elements(samples));
                for (name, run) in &mut contenders {
                    group.bench_function(*name, |bencher| bencher.iter(&mut *run));
                }
            }
            Self::Table(filter) if filter.split('|').any(|part| name.contains(part)) => {
                let rates: Vec<f64> = medians(&mut contenders)
                    .iter()
                    .map(|seconds| samples as f64 / seconds / 1e6)
                    .collect();
                let others =
                    contenders.iter().zip(&rates).skip(1).map(|(it, rate)| {
                        format!(" | {} {rate:.1} ({:.2}x)", it.0, rates[0] / rate)
                    });
                println!(
                    "{name} | {} {:.1}{}",
                    contenders[0].0,
                    rates[0],
                    others.collect::<String>()
                );
            }
            Self::Table(_) => {}
        }
    }
}

/// After a warm-up, seven rounds. A contender that has used a second sits out all but three.
fn medians(contenders: &mut [Contender]) -> Vec<f64> {
    let mut times: Vec<Vec<f64>> = vec![Vec::new(); contenders.len()];
    for round in 0..7 {
        for ((_, run), times) in contenders
            .iter_mut()
            .zip(&mut times)
            .filter(|(_, times)| round < 3 || times.iter().sum::<f64>() < 1.0)
        {
            // A quick one is also warmed up in every round, as the others have taken its caches.
            if times.last().is_none_or(|&last| last < 0.05) {
                run();
            }
            let start = Instant::now();
            run();
            times.push(start.elapsed().as_secs_f64());
        }
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    times.iter().map(|times| times[times.len() / 2]).collect()
}

/// A grid with one world unit to a sample, and the frequency of its first octave.
#[derive(Clone, Copy)]
pub struct Setting {
    pub dimensions: usize,
    pub side: u32,
    pub frequency: f64,
    pub origin: i32,
}

impl Setting {
    /// 2048 x 2048 or 160^3 at so many samples a cell: aligned, then with nothing a power of two.
    pub fn both(dimensions: usize, cell: f64) -> [(&'static str, Self); 2] {
        let aligned = Self {
            dimensions,
            side: if dimensions == 2 { 2048 } else { 160 },
            frequency: 1.0 / cell,
            origin: 0,
        };
        [("", aligned), (", odd", Self { frequency: 1.037 / cell, origin: -1237, ..aligned })]
    }

    pub fn samples(self) -> u64 {
        u64::from(self.side).pow(self.dimensions as u32)
    }

    pub fn region(self) -> Region {
        let region = if self.dimensions == 2 {
            Region::new(self.side, self.side)
        } else {
            Region::volume(self.side, self.side, self.side)
        };
        region.step(1.0).origin(vec![f64::from(self.origin); self.dimensions])
    }
}
