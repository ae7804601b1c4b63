//! A study as rows of text, as JSON and as CSV.

use noisewright::{Error, Result};
use serde_json::{Value, json};

use super::timing::median;
use super::{Study, Subject};
use crate::terminal::tame;

/// Rows of cells, the headings first.
pub type Table = Vec<Vec<String>>;

fn headings(names: &[&str]) -> Table {
    vec![names.iter().map(|name| name.to_string()).collect()]
}

pub fn speed(study: &Study, subject: &Subject) -> Table {
    let mut table = headings(&[
        "size",
        "back end",
        "median ms",
        "mean ms",
        "spread",
        "M/s",
        "speed-up",
        "error",
        "compile ms",
        "kernel ms",
        "readback ms",
    ]);
    let ms = |seconds: f64| format!("{:.2}", seconds * 1e3);
    for case in &subject.cases {
        for (runner, timing) in study.runners.iter().zip(&case.timings) {
            let mut row = vec![
                case.size.clone(),
                runner.name.clone(),
                ms(timing.median()),
                ms(timing.mean()),
                format!("{:.0}%", 100.0 * timing.spread() / timing.mean()),
                format!("{:.1}", case.samples as f64 / timing.median() / 1e6),
                format!("{:.1}x", case.reference_seconds / timing.median()),
                format!("{:.1e}", timing.error),
            ];
            row.extend(timing.gpu.as_ref().map_or_else(Default::default, |gpu| {
                [
                    ms(gpu.compile),
                    ms(median(&gpu.kernel)) + if gpu.timestamps { "" } else { "*" },
                    ms(median(&gpu.readback)),
                ]
            }));
            table.push(row);
        }
    }
    table
}

pub fn quality(study: &Study) -> Table {
    let mut table =
        headings(&["noise", "variance", "from white: image", "from white: spectrum", "anisotropy"]);
    for Subject { name, quality, .. } in &study.subjects {
        let numbers = [
            quality.variance,
            quality.from_white_image,
            quality.from_white_spectrum,
            quality.anisotropy,
        ];
        table.push(
            [name.clone()]
                .into_iter()
                .chain(numbers.map(|number| format!("{number:.4}")))
                .collect(),
        );
    }
    table
}

/// From which size each adapter wins, a sentence each.
pub fn verdicts(study: &Study, subject: &Subject) -> Vec<String> {
    let verdict = |name: &str, from: Option<&str>| match from {
        Some(size) => format!("{name} beats the CPU from {size} up."),
        None => format!("{name} does not beat the CPU at the largest size."),
    };
    study.crossovers(subject).iter().map(|(runner, from)| verdict(&runner.name, *from)).collect()
}

/// How to read the numbers.
pub fn notes(study: &Study) -> Vec<&'static str> {
    let mut notes = vec![
        "Times end with the values in host memory, and leave out compiling. Spread is the standard deviation.",
        "M/s is million samples a second. Speed-up is over the reference, whose runs are strips scaled to the whole picture.",
        "Error is the largest distance from the reference, as a share of the noise's range.",
        "A kernel time marked * is by the wall clock, as timestamp queries did not work.",
    ];
    if !study.has_hardware() {
        notes.push("No hardware GPU was measured. A software adapter runs on the CPU, and its times say nothing about any GPU.");
    }
    notes
}

/// Lines with the first `words` columns to the left and the others to the right.
fn aligned(table: Table, words: usize) -> String {
    let table: Table =
        table.iter().map(|row| row.iter().map(|cell| tame(cell)).collect()).collect();
    let width =
        |column: usize| table.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let cell = |(column, text): (usize, &String)| {
        if column < words {
            format!("{text:<0$}", width(column))
        } else {
            format!("{text:>0$}", width(column))
        }
    };
    table
        .iter()
        .map(|row| {
            row.iter().enumerate().map(cell).collect::<Vec<_>>().join("  ").trim_end().to_string()
                + "\n"
        })
        .collect()
}

/// The study as aligned tables, for a terminal.
pub fn text(study: &Study) -> String {
    let mut text = String::new();
    for subject in &study.subjects {
        let verdicts: String =
            verdicts(study, subject).iter().map(|line| tame(line) + "\n").collect();
        text +=
            &format!("{}\n{}{verdicts}\n", tame(&subject.name), aligned(speed(study, subject), 2));
    }
    format!("{text}{}\n{}\n", aligned(quality(study), 1), notes(study).join("\n"))
}

/// The study with every timed run, for `--json`.
pub fn json(study: &Study) -> Value {
    let subject = |subject: &Subject| {
        let runs = subject
            .cases
            .iter()
            .flat_map(|case| study.runners.iter().zip(&case.timings).map(move |run| (case, run)));
        let results = runs.map(|(case, (runner, timing))| {
            json!({
                "size": case.size,
                "backend": runner.backend,
                "name": runner.name,
                "software": runner.is_software(),
                "seconds": timing.seconds,
                "mean": timing.mean(),
                "median": timing.median(),
                "spread": timing.spread(),
                "samples_per_second": case.samples as f64 / timing.median(),
                "speedup": case.reference_seconds / timing.median(),
                "max_error": timing.error,
                "gpu": timing.gpu.as_ref().map(|gpu| json!({
                    "compile": gpu.compile,
                    "kernel": gpu.kernel,
                    "readback": gpu.readback,
                    "timer": if gpu.timestamps { "timestamps" } else { "wall clock" },
                })),
            })
        });
        let quality = &subject.quality;
        let wins = study
            .crossovers(subject)
            .into_iter()
            .map(|(runner, from)| json!({"adapter": runner.name, "size": from}));
        json!({
            "name": subject.name,
            "results": results.collect::<Value>(),
            "gpu_wins_from": wins.collect::<Value>(),
            "quality": {
                "variance": quality.variance,
                "from_white_image": quality.from_white_image,
                "from_white_spectrum": quality.from_white_spectrum,
                "anisotropy": quality.anisotropy,
                "radial_spectrum": quality.radial,
            },
        })
    };
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "hardware_gpu": study.has_hardware(),
        "notes": notes(study),
        "noises": study.subjects.iter().map(subject).collect::<Value>(),
    })
}

/// A name that a spreadsheet will not take for a formula.
fn inert(name: &str) -> String {
    format!(
        "{}{}",
        if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" },
        tame(name)
    )
}

pub fn csv(study: &Study) -> Result<Vec<u8>> {
    let mut table = headings(&[
        "noise",
        "size",
        "backend",
        "name",
        "software",
        "run",
        "seconds",
        "max_error",
        "compile",
        "kernel",
        "readback",
        "timestamps",
    ]);
    for (subject, case) in study
        .subjects
        .iter()
        .flat_map(|subject| subject.cases.iter().map(move |case| (subject, case)))
    {
        for (runner, timing) in study.runners.iter().zip(&case.timings) {
            for (run, seconds) in timing.seconds.iter().enumerate() {
                let mut row = vec![
                    inert(&subject.name),
                    case.size.clone(),
                    runner.backend.into(),
                    inert(&runner.name),
                ];
                row.extend([
                    runner.is_software().to_string(),
                    (run + 1).to_string(),
                    seconds.to_string(),
                    timing.error.to_string(),
                ]);
                row.extend(timing.gpu.as_ref().map_or_else(Default::default, |gpu| {
                    [
                        gpu.compile.to_string(),
                        gpu.kernel[run].to_string(),
                        gpu.readback[run].to_string(),
                        gpu.timestamps.to_string(),
                    ]
                }));
                table.push(row);
            }
        }
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    table
        .iter()
        .try_for_each(|row| writer.write_record(row))
        .map_err(|error| Error::io("CSV", error.into()))?;
    writer.into_inner().map_err(|error| Error::io("CSV", error.into_error()))
}
