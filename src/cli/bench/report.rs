//! A study as one HTML page, with its charts and pictures inside it.

use base64::Engine;
use noisewright::{Format, Heightmap, Output, Post, Renderer, Result};

use super::quality::{Quality, SIDE};
use super::study::{Study, Subject};
use super::tables::{self, Table};

const STYLE: &str = "
body { font: 15px/1.5 system-ui, sans-serif; color: #1d232b; max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h2 { border-top: 1px solid #d5dae0; padding-top: 1.2rem; margin-top: 2rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 1rem 0 }
th, td { padding: .15rem .6rem; text-align: right; border-bottom: 1px solid #e6e9ed }
.word { text-align: left }
.figures { display: flex; flex-wrap: wrap; gap: 1.5rem }
figure { margin: 0 } figcaption { color: #5a6572; font-size: 13px }
svg { max-width: 100% } svg text { font-size: 12px; fill: #1d232b }
details { overflow-x: auto }";

fn escaped(text: &str) -> String {
    let special = |c: char| "&<>\"'".contains(c);
    crate::terminal::tame(text)
        .chars()
        .map(|c| if special(c) { format!("&#{};", u32::from(c)) } else { c.into() })
        .collect()
}

/// The first `words` columns are set to the left. Headings alone give no table.
fn table(rows: Table, words: usize) -> String {
    if rows.len() == 1 {
        return String::new();
    }
    let row = |(index, cells): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        let cell = |(column, text): (usize, &String)| {
            format!(
                "<{tag}{}>{}</{tag}>",
                if column < words { " class=word" } else { "" },
                escaped(text)
            )
        };
        format!("<tr>{}</tr>\n", cells.iter().enumerate().map(cell).collect::<String>())
    };
    format!("<table>{}</table>", rows.iter().enumerate().map(row).collect::<String>())
}

fn figure(values: Vec<f32>, ramp: &str, caption: &str) -> Result<String> {
    let mut post = Post::default();
    let mut output = Output::default();
    let mut png = Vec::new();
    post.colors = Some(ramp.parse()?);
    output.format = Some(Format::Png);
    output.compression = Some(noisewright::Compression::Balanced);
    Renderer::cpu()
        .process(Heightmap::new(SIDE as u32, SIDE as u32, values)?, &post)?
        .write(&mut png, &output)?;
    let data = base64::engine::general_purpose::STANDARD.encode(png);
    Ok(format!(
        "<figure><img alt=\"{caption}\" src=\"data:image/png;base64,{data}\"><figcaption>{caption}</figcaption></figure>"
    ))
}

/// The radial spectrum on logarithmic axes, with white noise's flat line.
fn spectrum(radial: &[f64]) -> String {
    let x = |cycles: f64| 46.0 + 48.0 * cycles.log2();
    let y = |power: f64| 10.0 + 22.0 * (4.0 - power.log10().clamp(-6.0, 4.0));
    let points: String = (1..)
        .zip(radial)
        .map(|(cycles, &power)| format!("{:.1},{:.1} ", x(cycles.into()), y(power)))
        .collect();
    let across: String = (0..8)
        .map(|n| {
            format!("<text x='{}' y='250' text-anchor='middle'>{}</text>", x(2f64.powi(n)), 1 << n)
        })
        .collect();
    let level = |n: i32| {
        let y = y(10f64.powi(n));
        let color = if n == 0 { "#5a6572" } else { "#e6e9ed" };
        format!(
            "<path d='M46 {y}H382' stroke='{color}'/><text x='40' y='{}' text-anchor='end'>1e{n}</text>",
            y + 4.0
        )
    };
    let levels: String = (-6..=4).step_by(2).map(level).collect();
    format!(
        "<figure><svg width='400' height='256' viewBox='0 0 400 256' role='img'>{levels}{across}\
         <polyline points='{points}' fill='none' stroke='#1f6fb2' stroke-width='2'/></svg>\
         <figcaption>Power by cycles across the picture. White noise is 1.</figcaption></figure>"
    )
}

/// Samples a second at the largest size.
fn bars(study: &Study, subject: &Subject) -> String {
    let Some(case) = subject.cases.last() else { return String::new() };
    let rates: Vec<f64> = case
        .timings
        .iter()
        .map(|timing| case.samples as f64 / timing.repeated.median() / 1e6)
        .collect();
    let most = rates.iter().copied().fold(0.0, f64::max);
    let mut bars = String::new();
    for (index, (runner, rate)) in study.runners.iter().zip(&rates).enumerate() {
        let y = 24 * index;
        let width = (520.0 * rate / most).max(1.0);
        let color = if runner.is_software() {
            "#9aa5b1"
        } else if runner.backend == "gpu" {
            "#d9730d"
        } else {
            "#1f6fb2"
        };
        bars += &format!(
            "<text x='390' y='{0}' text-anchor='end'>{1}</text><rect x='400' y='{2}' width='{width:.1}' height='18' fill='{color}'/>\
             <text x='{3:.1}' y='{0}'>{4}</text>",
            y + 16,
            escaped(&runner.name),
            y + 3,
            width + 406.0,
            tables::figure(*rate)
        );
    }
    let height = 24 * rates.len() + 4;
    format!(
        "<figure><svg width='980' height='{height}' viewBox='0 0 980 {height}' role='img'>{bars}</svg>\
         <figcaption>Million samples a second at {}, readback included.</figcaption></figure>",
        case.size
    )
}

/// A noise's picture and its spectra.
fn figures(quality: &Quality) -> Result<String> {
    let peak = quality.power.iter().copied().fold(1e-300, f64::max);
    let mut power: Vec<f32> =
        quality.power.iter().map(|power| (power / peak).max(1e-6).log10() as f32).collect();
    // One corner pins the scale, so that every spectrum spans the same six decades.
    power[0] = -6.0;
    Ok(format!(
        "<div class=figures>{}{}{}</div><p></p>",
        figure(quality.picture.clone(), "grey", "The noise")?,
        figure(power, "magma", "Its power spectrum, over six decades")?,
        spectrum(&quality.radial),
    ))
}

fn section(study: &Study, subject: &Subject) -> Result<String> {
    let choices: String =
        tables::choices(subject).map(|line| format!("<p>{}</p>", escaped(&line))).collect();
    Ok(format!(
        "<h2>{}</h2><p>{}</p>{}{}{}{choices}<details><summary>Every time</summary>{}</details>\n",
        escaped(&subject.name),
        subject.purpose,
        subject.quality.as_ref().map(figures).transpose()?.unwrap_or_default(),
        bars(study, subject),
        table(tables::verdicts(study, subject), usize::MAX),
        table(tables::speed(study, subject), 2),
    ))
}

/// The table of every noise's quality, if the study has a single noise.
fn qualities(study: &Study) -> String {
    if study.subjects.iter().all(|subject| subject.quality.is_none()) {
        return String::new();
    }
    format!(
        "<h2>Quality</h2>{}<p><i>From white: image</i> is the mean squared distance from a picture of white noise. \
         <i>From white: spectrum</i> is the share of the power that would have to move to make the spectrum flat. \
         <i>Anisotropy</i> is how much power varies with direction; white noise shows how much of that is chance.</p>\n",
        table(tables::quality(study), 1)
    )
}

pub fn page(study: &Study) -> Result<String> {
    let notes: String =
        tables::notes(study).iter().map(|note| format!("<li>{}</li>", escaped(note))).collect();
    let sections: String =
        study.subjects.iter().map(|subject| section(study, subject)).collect::<Result<_>>()?;
    Ok(format!(
        "<!doctype html>\n<html lang=en><meta charset=utf-8><meta name=viewport content='width=device-width'>\
         <title>noisewright bench</title><style>{STYLE}</style>\n<h1>noisewright bench</h1><ul>{notes}</ul>\n\
         {sections}{}</html>\n",
        qualities(study)
    ))
}
