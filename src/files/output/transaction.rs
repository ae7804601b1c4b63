//! The files of one job: each checked against the job's inputs and its other outputs, and all
//! replaced together.

use std::collections::{BTreeMap, HashSet};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::atomic::{self, Replacement};
use super::sheet::ContactSheet;
use super::{Output, geojson};
use crate::error::{Error, Result, refuse};
use crate::post::georeference::{Georeference, Unit};
use crate::recipe::Recipe;
use crate::recipe::images::linked_files;
use crate::render::Picture;
use crate::warning::Warning;

/// Files that replace their old ones together, or not at all. None may be an input, and no two may be
/// one file, by any spelling or link. Dropped before [`Self::commit`], it leaves nothing behind.
///
/// Tiles and slices are too many to wait. Each is kept as soon as it is complete, so that a run can be
/// resumed.
///
/// ```no_run
/// use noisewright::{Output, Recipe, Renderer, Transaction};
///
/// let recipe = Recipe::open("land.toml")?;
/// let picture = Renderer::cpu().picture(&recipe, &recipe.region()?)?;
/// let mut files = Transaction::default();
/// files.protect("land.toml");
/// files.save(&picture, "land.exr", &Output::default())?;
/// files.save(&picture.flow()?, "flow.exr", &Output::default())?;
/// files.commit()?;
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Transaction {
    /// Each with its length, which tells most files apart without opening them.
    inputs: Vec<(PathBuf, u64)>,
    /// Every output so far, in its one spelling.
    targets: HashSet<PathBuf>,
    /// The paths that were reserved and are still to be written, as they were given.
    reserved: HashSet<PathBuf>,
    waiting: Vec<Replacement>,
}

impl Transaction {
    /// Refuses any later output that is this file.
    pub fn protect(&mut self, input: impl AsRef<Path>) {
        let found = input.as_ref().metadata().ok().filter(|it| it.is_file());
        self.inputs.extend(found.map(|it| (input.as_ref().into(), it.len())));
    }

    /// Refuses any later output that a recipe reads: its images, and a Godot project's resources. Saving a picture
    /// does this for its own recipe.
    pub fn protect_links(&mut self, recipe: &Recipe) {
        linked_files(recipe).iter().for_each(|path| self.protect(path));
    }

    /// Finds what would stop [`Self::write`] or [`Self::save_rivers`] from opening its file, before any work is done for it.
    pub fn reserve(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.claim_all([path.as_ref().into()])?;
        self.reserved.insert(path.as_ref().into());
        Ok(())
    }

    /// Finds what would stop [`Self::save`] from starting, without rendering anything.
    pub fn reserve_picture(
        &mut self,
        picture: &Picture,
        path: impl AsRef<Path>,
        output: &Output,
    ) -> Result<()> {
        self.claim_set(&picture.set(path.as_ref())?, output)?;
        self.reserved.insert(path.as_ref().into());
        Ok(())
    }

    /// Adds a file with this content.
    pub fn write(&mut self, path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<()> {
        let path = path.as_ref();
        let mut replacement = self.start(path)?;
        replacement.file.write_all(content.as_ref()).map_err(|error| Error::io(path, error))?;
        self.waiting.push(replacement);
        Ok(())
    }

    /// Adds the files of [`Picture::save_with`], and returns how many there are.
    pub fn save(
        &mut self,
        picture: &Picture,
        path: impl AsRef<Path>,
        output: &Output,
    ) -> Result<usize> {
        let set = picture.set(path.as_ref())?;
        if !self.reserved.remove(path.as_ref()) {
            self.claim_set(&set, output)?;
        }
        let mut count = 0;
        for (swept, indices) in Picture::sweeps(&set.iter().map(|it| &it.0).collect::<Vec<_>>()) {
            let maps: Vec<&(Picture, PathBuf)> = indices.iter().map(|&index| &set[index]).collect();
            count += swept.save_files(&maps, output, &mut self.waiting)?;
        }
        set.iter().for_each(|(map, _)| picture.take_warnings_of(map));
        Ok(count)
    }

    /// Adds a GeoJSON file with a picture's [rivers](Picture::rivers), and returns how many those are.
    pub fn save_rivers(&mut self, picture: &Picture, path: impl AsRef<Path>) -> Result<usize> {
        let path = path.as_ref();
        picture.noise().into_iter().for_each(|(program, _)| self.protect_links(program.recipe()));
        let place = picture.survey().map(|survey| &survey.place);
        let mut system = place.and_then(Georeference::system);
        // GeoJSON's own coordinates are degrees, and the systems of those differ little.
        if place.is_some_and(|place| place.unit != Unit::Degrees) && system.is_none() {
            picture.warn(Warning::UnnamedSystem);
            // With no system at all, a GIS would take the metres for degrees.
            system = Some(r#"LOCAL_CS["unknown"]"#.into());
        }
        let mut replacement = self.start(path)?;
        let rivers = picture.rivers()?;
        geojson::write(BufWriter::new(&mut replacement.file), &rivers, system.as_deref())
            .map_err(|error| Error::io(path, error))?;
        self.waiting.push(replacement);
        Ok(rivers.len())
    }

    /// Adds a file with flat pictures of one size side by side, in the cells of `output.atlas`. Each has the
    /// pixels that its own file would. A path with `{map}` takes a sheet for each map. It returns how many there are.
    pub fn save_sheet(
        &mut self,
        pictures: &[Picture],
        path: impl AsRef<Path>,
        output: &Output,
    ) -> Result<usize> {
        let sets: Vec<_> =
            pictures.iter().map(|it| it.set(path.as_ref())).collect::<Result<_>>()?;
        pictures.iter().filter_map(Picture::noise).for_each(|it| self.protect_links(it.0.recipe()));
        let mut sheets: BTreeMap<PathBuf, Vec<Picture>> = BTreeMap::new();
        sets.into_iter()
            .flatten()
            .for_each(|(map, path)| sheets.entry(path).or_default().push(map));
        let mut checked = Vec::new();
        for (path, cells) in sheets {
            self.claim_all([path.clone()])?;
            checked.push((ContactSheet::new(cells, &path, output)?, path));
        }
        for (sheet, path) in &checked {
            self.waiting.extend(sheet.write(path)?);
        }
        Ok(checked.len())
    }

    /// Puts every file in its place.
    pub fn commit(self) -> Result<()> {
        atomic::commit(&self.waiting)
    }

    /// Deletes the unfinished files of every thread, for a process that is about to end, as on a
    /// signal. A commit that has begun ends first. No file can be saved afterwards.
    pub fn abandon_all() {
        atomic::abandon_all();
    }

    /// Opens the replacement of one file, which is claimed unless it was reserved.
    fn start(&mut self, path: &Path) -> Result<Replacement> {
        if !self.reserved.remove(path) {
            self.claim_all([path.into()])?;
        }
        Replacement::new(path)
    }

    fn claim_set(&mut self, set: &[(Picture, PathBuf)], output: &Output) -> Result<()> {
        if let Some((program, _)) = set.first().and_then(|(map, _)| map.noise()) {
            self.protect_links(program.recipe());
        }
        set.iter().try_for_each(|(map, path)| self.claim_all(map.checked_names(path, output)?))
    }

    /// Checks each path, and that the first can be written.
    fn claim_all(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Result<()> {
        // Opening a pipe would wait for its reader, and closing it would end the stream.
        for (index, path) in paths.into_iter().filter(|it| !atomic::is_stream(it)).enumerate() {
            self.claim(&path)?;
            if index == 0 {
                Replacement::new(&path)?;
            }
        }
        Ok(())
    }

    fn claim(&mut self, path: &Path) -> Result<()> {
        let target = atomic::target_of(path).map_err(|error| Error::io(path, error))?;
        let length = target.metadata().ok().map(|it| it.len());
        let is_target = |(input, input_length): &&(PathBuf, u64)| {
            Some(*input_length) == length
                && same_file::is_same_file(input, &target).unwrap_or(false)
        };
        if let Some((input, _)) = self.inputs.iter().find(is_target) {
            let [output, input] = [path, input].map(Path::display);
            refuse!(PathClash: "the output {output} would replace the input {input}: give it another name");
        }
        if !self.targets.insert(target) {
            refuse!(PathClash: "two outputs are the same file, {}: give each its own name", path.display());
        }
        Ok(())
    }
}
