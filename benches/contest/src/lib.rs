//! Runs rows of contenders under criterion or, given the argument `table`, as ratios.
//!
//! For the table, contenders take turns, so that a busy moment slows them all alike.

use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput};

/// A name, and one run of the work.
pub type Contender<'a> = (&'a str, Box<dyn FnMut() + 'a>);

/// How the rows of one benchmark are run.
pub enum Contest {
    Criterion(Box<Criterion>),
    /// Only the rows with this in their name, or one of its parts between `|`.
    Table(String),
}

impl Contest {
    /// Reads the benchmark's command line.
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

    /// Times contenders that each make `samples`. The table gives million samples a second, and the
    /// first's speed over each other's.
    pub fn row(&mut self, name: &str, samples: u64, contenders: Vec<Contender>) {
        self.race(name, samples, contenders, |seconds| format!("{:.1}", 1e-6 / seconds));
    }

    /// The same for contenders that each make some calls. The table gives the time for one.
    pub fn row_of_calls(&mut self, name: &str, calls: u64, contenders: Vec<Contender>) {
        self.race(name, calls, contenders, |seconds| {
            format!("{:.1?}", Duration::from_secs_f64(seconds))
        });
    }

    /// `figure` is given the seconds for one of `count`.
    fn race(
        &mut self,
        name: &str,
        count: u64,
        mut contenders: Vec<Contender>,
        figure: fn(f64) -> String,
    ) {
        match self {
            Self::Criterion(criterion) => {
                let mut group = criterion.benchmark_group(name);
                group.throughput(Throughput::Elements(count));
                for (name, run) in &mut contenders {
                    group.bench_function(*name, |bencher| bencher.iter(&mut *run));
                }
            }
            Self::Table(filter) if filter.split('|').any(|part| name.contains(part)) => {
                let times = medians(&mut contenders);
                print!("{name}");
                for (index, ((name, _), time)) in contenders.iter().zip(&times).enumerate() {
                    print!(" | {name} {}", figure(time / count as f64));
                    if index > 0 {
                        print!(" ({:.2}x)", time / times[0]);
                    }
                }
                println!();
            }
            Self::Table(_) => {}
        }
    }
}

/// After a warm-up, 15 rounds. Once a contender has used half a second, all stop at five.
fn medians(contenders: &mut [Contender]) -> Vec<f64> {
    let mut times: Vec<Vec<f64>> = vec![Vec::new(); contenders.len()];
    for round in 0..15 {
        if round >= 5 && times.iter().any(|times| times.iter().sum::<f64>() > 0.5) {
            break;
        }
        for ((_, run), times) in contenders.iter_mut().zip(&mut times) {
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
