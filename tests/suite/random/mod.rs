//! Graphs and erosions that nobody wrote by hand.
//!
//! `NOISEWRIGHT_SEEDS=1000..51000` runs those seeds in place of the usual few.

mod check;
mod draft;
mod erosion;
mod formula;
mod generate;
mod rounding;
mod shrink;

use std::collections::BTreeSet;
use std::ops::Range;

use noisewright::schema::kinds;

use crate::common::Random;
use check::{Verdict, check};

/// Whether a graph also runs on every adapter. Compiling takes ten times as long as all else, so a
/// long run does it less often.
fn is_on_gpu(seed: u64) -> bool {
    seed.is_multiple_of(if seed < 1000 { 16 } else { 128 })
}

fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("NOISEWRIGHT_SEEDS") else { return usual };
    let (first, end) = text.split_once("..").expect("NOISEWRIGHT_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn graphs_keep_every_promise() {
    let [mut refused, mut magnifying, mut strict, mut samples, mut at_jumps] = [0; 5];
    let mut unseen: BTreeSet<&str> = kinds().map(|kind| kind.name).collect();
    // Only a map of a flat picture can hold it, and maps.rs tries those.
    unseen.remove("surface");
    let mut failures = Vec::new();
    for seed in seeds(0..400) {
        let draft = generate::draft(&mut Random(seed));
        let on_gpu = is_on_gpu(seed);
        match check(&draft, on_gpu) {
            Ok(Verdict::Refused) => refused += 1,
            Ok(Verdict::Compared(counts)) if counts.is_magnified => magnifying += 1,
            Ok(Verdict::Compared(counts)) => {
                strict += 1;
                samples += counts.samples;
                at_jumps += counts.at_jumps;
                unseen.retain(|name| draft.nodes.iter().all(|node| node.kind.name != *name));
            }
            Err(failure) => {
                let (small, failure) = shrink::shrink(draft, failure, on_gpu);
                eprintln!("# Seed {seed}: {failure}\n{}", small.recipe().to_toml().unwrap());
                failures.push(seed);
            }
        }
    }
    println!(
        "{strict} graphs within the tolerance, but for {at_jumps} of {samples} samples at jumps; \
         {magnifying} that magnify rounding; {refused} refused"
    );
    assert!(failures.is_empty(), "these seeds failed, and are printed above: {failures:?}");
    let all = strict + magnifying + refused;
    // A few seeds are run again to see a failure, and are too few to take shares of.
    if (1..400).contains(&all) {
        return;
    }
    assert!(refused * 100 <= all * 8 && magnifying * 100 <= all * 15, "too few were compared");
    assert!(at_jumps * 10_000 <= samples);
    assert!(unseen.is_empty(), "no graph that was compared had {unseen:?}");
}
