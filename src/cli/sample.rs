//! `sample`: values at points, answered as the points arrive.

use std::fmt::{Display, Write};
use std::io::{ErrorKind, Read};

use clap::Args;
use noisewright::frontend::TextDecoder;
use noisewright::{Error, Picture, Program, Recipe, Renderer, Result};

use crate::backend::{Backend, BackendFlags};
use crate::bad;
use crate::describe::Scene;
use crate::points::{Fault, PointList};
use crate::terminal::print;

const INPUT: &str = "standard input";
/// The most bytes that are read before their points are answered.
const BATCH: usize = 1 << 20;

#[derive(Args)]
pub struct Sample {
    /// Appends the derivative along each axis
    #[arg(long)]
    gradient: bool,
    /// Leaves out the recipe's erosion, sea level and inversion
    #[arg(long)]
    raw: bool,
    /// Gives the picture's values even where only a band limit or an image's averaging sets them apart
    #[arg(long, conflicts_with = "raw")]
    finished: bool,
    #[command(flatten)]
    scene: Scene,
    #[command(flatten)]
    backend: BackendFlags,
}

/// What gives the values.
enum Subject {
    Raw(Program, Renderer),
    Finished(Box<Picture>),
}

impl Sample {
    pub fn run(self) -> Result<()> {
        // Bad flags are reported before any input is waited for.
        let (recipe, is_finished) = self.recipe(2)?;
        recipe.nodes()?;
        if is_finished {
            Renderer::cpu().picture(&recipe, &recipe.region()?)?;
        }
        let mut subject = None;
        let mut decoder = TextDecoder::default();
        let mut list = PointList::default();
        let mut bytes = vec![0; BATCH];
        loop {
            let length = match std::io::stdin().read(&mut bytes) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                length => length.map_err(|error| Error::io(INPUT, error))?,
            };
            let read = list.push(&decoder.decode(&bytes[..length]));
            let read = read.and_then(|()| if length == 0 { list.finish() } else { Ok(()) });
            self.backend.tuning.warn(list.warnings.drain(..));

            let dimensions = list.dimensions.max(2);
            // A noise is compiled once the points have told their dimensions.
            if subject.is_none() && (list.dimensions > 0 || length == 0) {
                subject = Some(self.subject(dimensions)?);
            }
            if let Some(subject) = subject.as_ref().filter(|_| !list.lines.is_empty()) {
                self.answer(subject, &list.coordinates, &list.lines)?;
            }
            list.coordinates.clear();
            list.lines.clear();
            read.map_err(|Fault(line, mut message)| {
                if message.contains(char::REPLACEMENT_CHARACTER) {
                    message =
                        "a field has a character that is not UTF-8: save the list as UTF-8".into();
                }
                Error::content(INPUT, Some(line), message)
            })?;
            if length == 0 {
                return Ok(());
            }
        }
    }

    /// The recipe, and whether its picture gives the values.
    fn recipe(&self, dimensions: usize) -> Result<(Recipe, bool)> {
        if self.scene.post.has_look() {
            return bad(
                "sample gives heights, so --colors, --hillshade and --normals have no effect",
            );
        }
        if self.raw && self.scene.has_picture_flags() {
            return bad("flags for the region and for post-processing have no effect with --raw");
        }
        let recipe = self.scene.recipe(true).and_then(|mut recipe| {
            let is_asked = self.finished || self.scene.has_picture_flags();
            if self.raw || !(is_asked || changes_heights(&recipe)) {
                return Ok((self.scene.noise.placeless(dimensions)?, false));
            }
            if recipe.post.erosion.is_empty() {
                recipe.dimensions = recipe.dimensions.max(dimensions);
            }
            Ok((recipe, true))
        });
        let is_list = |path: &&std::path::PathBuf| {
            let extension = path.extension().unwrap_or_default();
            ["csv", "tsv", "txt", "xyz", "dat"].iter().any(|it| extension.eq_ignore_ascii_case(it))
        };
        match (recipe, self.scene.noise.source.as_ref().filter(is_list)) {
            (Err(error), Some(path)) if path.is_file() => bad(format!(
                "points come from standard input, as in `noisewright sample < {}`, and the file is no recipe ({error})",
                path.display()
            )),
            (recipe, _) => recipe,
        }
    }

    fn subject(&self, dimensions: usize) -> Result<Subject> {
        let (recipe, is_finished) = self.recipe(dimensions)?;
        if is_finished {
            let picture = Renderer::cpu().picture(&recipe, &recipe.region()?)?;
            self.backend.tuning.warn(picture.warnings());
            // The back end is the one that `render` would choose, so erosion comes out the same.
            return Ok(Subject::Finished(picture.on(&self.backend.open(picture.cost())?)?.into()));
        }
        let program = recipe.compile(dimensions)?;
        self.backend.tuning.warn(program.warnings());
        // A stream's length is not known, and reading it takes longer than most noise does.
        let renderer = self.backend.open(0.0)?;
        self.backend.tuning.warn(renderer.as_gpu().iter().flat_map(|_| program.shader_warnings()));
        Ok(Subject::Raw(program, renderer))
    }

    /// Prints the points' values. If one is at fault, those before it are printed.
    fn answer(&self, subject: &Subject, points: &[f64], lines: &[usize]) -> Result<()> {
        let dimensions = points.len() / lines.len();
        match (self.values(subject, dimensions, points), lines) {
            (Ok(text), _) => print(text),
            (Err(error), _) if !error.is_bad_input() => Err(error),
            (Err(error), &[line]) => Err(Error::content(INPUT, Some(line), error)),
            (Err(_), _) => {
                let half = lines.len() / 2;
                self.answer(subject, &points[..half * dimensions], &lines[..half])?;
                self.answer(subject, &points[half * dimensions..], &lines[half..])
            }
        }
    }

    /// A line for each point.
    fn values(&self, subject: &Subject, dimensions: usize, points: &[f64]) -> Result<String> {
        let count = points.len() / dimensions;
        let (program, renderer) = match subject {
            Subject::Raw(program, renderer) => (program, renderer),
            Subject::Finished(picture) => {
                let find = if self.gradient { Picture::gradients } else { Picture::sample };
                return Ok(rows(&find(picture, dimensions, points)?, count));
            }
        };
        let zeros = &[0.0; 2][..program.dimensions() - dimensions];
        let padded: Vec<f64> = points
            .chunks(dimensions)
            .flat_map(|point| point.iter().chain(zeros))
            .copied()
            .collect();
        let find = if self.gradient { Renderer::gradients } else { Renderer::sample };
        let values = find(renderer, program, &padded)?;
        if self.backend.backend != Backend::Reference {
            return Ok(rows(&values, count));
        }
        // The reference has more digits than the renderer's floats hold.
        let mut exact = Vec::new();
        for point in padded.chunks(program.dimensions()) {
            exact.extend(program.reference(point)?);
            if self.gradient {
                exact.extend(program.reference_gradient(point)?);
            }
        }
        Ok(rows(&exact, count))
    }
}

/// Whether a recipe, or the map that it picks, has a step that changes heights.
fn changes_heights(recipe: &Recipe) -> bool {
    let is_picked =
        |name: &str| recipe.map.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(name));
    let maps = recipe.maps.iter().filter(|map| is_picked(&map.name));
    maps.map(|map| &map.post).chain([&recipe.post]).any(|post| {
        !post.erosion.is_empty() || post.sea_level.is_some() || post.normalize || post.invert
    })
}

/// Values in this many rows, with commas between them.
fn rows(values: &[impl Display], count: usize) -> String {
    let per_row = values.len() / count;
    let mut text = String::new();
    for (number, value) in (1..).zip(values) {
        write!(text, "{value}{}", if number % per_row == 0 { '\n' } else { ',' })
            .unwrap_or_default();
    }
    text
}
