//! A study with every timed run, as JSON and as CSV.

use noisewright::{Error, Result};
use serde_json::{Value, json};

use super::runners::Runner;
use super::study::{Case, Study, Subject};
use super::tables::{headings, notes};
use super::timing::{DeviceTiming, Timing};
use super::verdict::Verdict;
use crate::terminal::tame;

pub fn json(study: &Study) -> Value {
    let subject = |subject: &Subject| {
        let results = study
            .results(subject)
            .map(|(case, runner, timing)| result(study, case, runner, timing));
        let adapters = study.runners.iter().enumerate().filter(|it| it.1.backend == "gpu");
        let wins = adapters.map(
            |(index, it)| json!({"adapter": it.name, "size": wins_from(study, subject, index)}),
        );
        json!({
            "name": subject.name,
            "results": results.collect::<Value>(),
            "gpu_wins_from": wins.collect::<Value>(),
            "quality": subject.quality.as_ref().map(|quality| json!({
                "variance": quality.variance,
                "from_white_image": quality.from_white_image,
                "from_white_spectrum": quality.from_white_spectrum,
                "anisotropy": quality.anisotropy,
                "radial_spectrum": quality.radial,
            })),
        })
    };
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "hardware_gpu": study.has_hardware(),
        "notes": notes(study),
        "noises": study.subjects.iter().map(subject).collect::<Value>(),
    })
}

fn result(study: &Study, case: &Case, runner: &Runner, timing: &Timing) -> Value {
    let repeated = &timing.repeated;
    let device = on_device(timing);
    json!({
        "size": case.size,
        "backend": runner.backend,
        "name": runner.name,
        "software": runner.is_software(),
        "one_off": timing.one_off,
        "seconds": repeated.0,
        "mean": repeated.mean(),
        "median": repeated.median(),
        "spread": repeated.spread(),
        "samples_per_second": case.samples as f64 / repeated.median(),
        "speedup": study.speedup(case, timing),
        "max_error": timing.accuracy.error,
        "agrees": timing.accuracy.agrees,
        "auto": case.auto,
        "gpu": timing.gpu.as_ref().map(|gpu| json!({
            "opening": runner.opening,
            "compile": gpu.compile,
            "on_device": device.map(|it| &it.fill.0),
            "cpu_with_upload": device.map(|it| &it.uploaded.0),
            "kernel": device.and_then(|it| it.kernel.as_ref()).map(|it| &it.0),
        })),
        "verdicts": study.verdicts(case, timing).map(|it| json!({
            "one_off": verdict(it.one_off),
            "repeated": verdict(it.repeated),
            "on_device": verdict(it.on_device),
        })),
    })
}

fn on_device(timing: &Timing) -> Option<&DeviceTiming> {
    timing.gpu.as_ref()?.on_device.as_ref().ok()
}

fn verdict(verdict: Verdict) -> Value {
    match verdict {
        Verdict::Cpu(times) => json!({"faster": "cpu", "times": times}),
        Verdict::Gpu(times) => json!({"faster": "gpu", "times": times}),
        Verdict::TooClose => json!({"faster": "neither"}),
        Verdict::Impossible(reason) => json!({"impossible": reason}),
    }
}

/// The size from which an adapter repeats a job faster than `cpu`, readback included.
fn wins_from<'a>(study: &Study, subject: &'a Subject, runner: usize) -> Option<&'a str> {
    let wins = |case: &&Case| {
        let verdicts = study.verdicts(case, &case.timings[runner]);
        verdicts.is_some_and(|it| matches!(it.repeated, Verdict::Gpu(_)))
    };
    subject.cases.iter().rev().take_while(wins).last().map(|case| case.size.as_str())
}

/// A name that a spreadsheet will not take for a formula.
fn inert(name: &str) -> String {
    format!(
        "{}{}",
        if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" },
        tame(name)
    )
}

/// A row for each repeated run.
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
        "on_device",
        "one_off",
        "agrees",
    ]);
    let cell = |seconds: Option<&f64>| seconds.map(f64::to_string).unwrap_or_default();
    for subject in &study.subjects {
        for (case, runner, timing) in study.results(subject) {
            let device = on_device(timing);
            table.extend(timing.repeated.0.iter().enumerate().map(|(run, seconds)| {
                vec![
                    inert(&subject.name),
                    case.size.clone(),
                    runner.backend.into(),
                    inert(&runner.name),
                    runner.is_software().to_string(),
                    (run + 1).to_string(),
                    seconds.to_string(),
                    timing.accuracy.error.to_string(),
                    cell(timing.gpu.as_ref().map(|gpu| &gpu.compile)),
                    cell(device.and_then(|it| it.kernel.as_ref()?.0.get(run))),
                    cell(device.and_then(|it| it.fill.0.get(run))),
                    timing.one_off.to_string(),
                    timing.accuracy.agrees.to_string(),
                ]
            }));
        }
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    table
        .iter()
        .try_for_each(|row| writer.write_record(row))
        .map_err(|error| Error::io("CSV", error.into()))?;
    writer.into_inner().map_err(|error| Error::io("CSV", error.into_error()))
}
