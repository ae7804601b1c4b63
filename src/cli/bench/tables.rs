//! A study as rows of text.

use super::study::{Study, Subject};
use super::verdict::Verdict;
use crate::terminal::tame;

/// Rows of cells, the headings first.
pub type Table = Vec<Vec<String>>;

pub fn headings(names: &[&str]) -> Table {
    vec![names.iter().map(|name| name.to_string()).collect()]
}

/// A number with at least three significant digits, so that nothing small is printed as zero.
pub fn figure(number: f64) -> String {
    let decimals = (2.0 - number.log10().floor()).clamp(0.0, 9.0);
    format!("{number:.*}", decimals as usize)
}

/// A time in milliseconds. One that was too short to tell from the others' spread is a dash.
fn milliseconds(seconds: f64) -> String {
    if seconds > 0.0 { figure(seconds * 1e3) } else { "-".into() }
}

pub fn speed(study: &Study, subject: &Subject) -> Table {
    let mut table = headings(&[
        "size",
        "back end",
        "one-off ms",
        "repeated ms",
        "spread",
        "M/s",
        "speed-up",
        "error",
        "agrees",
        "compile ms",
        "on device ms",
        "kernel ms",
    ]);
    for (case, runner, timing) in study.results(subject) {
        let repeated = &timing.repeated;
        let on_device = timing.gpu.as_ref().and_then(|gpu| gpu.on_device.as_ref().ok());
        let only_if = |is_known: bool, cell: String| if is_known { cell } else { String::new() };
        let is_checked = runner.backend != "reference";
        table.push(vec![
            case.size.clone(),
            runner.name.clone(),
            milliseconds(timing.one_off),
            milliseconds(repeated.median()),
            only_if(
                repeated.0.len() > 1,
                format!("{:.0}%", 100.0 * repeated.spread() / repeated.mean()),
            ),
            figure(case.samples as f64 / repeated.median() / 1e6),
            figure(study.speedup(case, timing)) + "x",
            only_if(is_checked, format!("{:.1e}", timing.accuracy.error)),
            only_if(is_checked, if timing.accuracy.agrees { "yes" } else { "NO" }.into()),
            timing.gpu.as_ref().map(|gpu| milliseconds(gpu.compile)).unwrap_or_default(),
            on_device.map(|it| milliseconds(it.fill.median())).unwrap_or_default(),
            on_device
                .and_then(|it| it.kernel.as_ref())
                .map(|it| milliseconds(it.median()))
                .unwrap_or_default(),
        ]);
    }
    table
}

/// For each size and adapter, which is faster.
pub fn verdicts(study: &Study, subject: &Subject) -> Table {
    let mut table =
        headings(&["size", "cpu or", "one-off", "repeated, read back", "stays on the device"]);
    let words = |verdict: Verdict| match verdict {
        Verdict::Cpu(times) => format!("cpu, {}x", figure(times)),
        Verdict::Gpu(times) => format!("gpu, {}x", figure(times)),
        Verdict::TooClose => "too close to call".into(),
        Verdict::Impossible(reason) => format!("cannot: {reason}"),
    };
    for (case, runner, timing) in study.results(subject) {
        let Some(verdicts) = study.verdicts(case, timing) else { continue };
        let cells = [verdicts.one_off, verdicts.repeated, verdicts.on_device].map(words);
        table.push([case.size.clone(), runner.name.clone()].into_iter().chain(cells).collect());
    }
    table
}

/// What `auto` would pick, with a sentence for each run of sizes at which that is the same.
pub fn choices(subject: &Subject) -> impl Iterator<Item = String> {
    subject.cases.chunk_by(|a, b| a.auto == b.auto).map(|cases| {
        let sizes: Vec<&str> = cases.iter().map(|case| case.size.as_str()).collect();
        format!("For {}, auto picks {}.", sizes.join(", "), cases[0].auto)
    })
}

pub fn quality(study: &Study) -> Table {
    let mut table =
        headings(&["noise", "variance", "from white: image", "from white: spectrum", "anisotropy"]);
    for Subject { name, quality, .. } in &study.subjects {
        let Some(quality) = quality else { continue };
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

/// How to read the numbers.
pub fn notes(study: &Study) -> Vec<&'static str> {
    let mut notes = vec![
        "One-off is the first run, with opening the adapter and compiling. Drivers cache shaders on disk, so the very first is slower.",
        "Repeated is the median of the later runs, until the results are in host memory or in files. Spread is their standard deviation.",
        "M/s is million samples a second. Speed-up is over cpu with all its threads, so below 1 is slower.",
        "A job that stays on the device is recorded, run and not read back. It is judged against cpu with an upload.",
        "The reference computes only a part of a large job. The others are checked on that part, and its time is scaled to the whole.",
        "Error is the largest distance from the reference, as a share of the range. Raw values agree if they keep the promised tolerance, \
         and finished pictures if 99% are within 1/255.",
    ];
    if !study.has_hardware() {
        notes.push("No hardware GPU was measured. A software adapter runs on the CPU, and its times say nothing about any GPU.");
    }
    notes
}

/// Lines with the first `words` columns to the left and the others to the right, and a blank one after them.
/// Headings alone give none.
fn aligned(table: Table, words: usize) -> String {
    if table.len() == 1 {
        return String::new();
    }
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
        .chain(["\n".into()])
        .collect()
}

/// The study as aligned tables, for a terminal.
pub fn text(study: &Study) -> String {
    let mut text = String::new();
    for subject in &study.subjects {
        text += &(tame(&subject.name) + "\n");
        text += &aligned(speed(study, subject), 2);
        text += &aligned(verdicts(study, subject), usize::MAX);
        text.extend(choices(subject).map(|line| tame(&line) + "\n"));
        text += "\n";
    }
    format!("{text}{}{}\n", aligned(quality(study), 1), notes(study).join("\n"))
}
