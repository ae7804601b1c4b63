//! Where a recipe's `image` nodes get their pixels.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::Recipe;
use super::node_writer::NodeWriter;
use super::write::table_with_files;
use crate::error::{Result, refuse};
use crate::graph::image::{ImageName, MAX_PIXELS, Pixels};
use crate::graph::schema::Value;
use crate::graph::{Graph, Id, Noise, Op};
use crate::post::Heightmap;
use crate::range::Range;
use crate::warning::Warning;

/// The most pixels that are read for a recipe, with all its maps.
const MAX_READ: u64 = 4 * MAX_PIXELS;

#[derive(Clone, Debug, Default)]
pub(crate) struct Images {
    /// Those that came from memory, by name.
    given: Vec<(String, Arc<Pixels>)>,
    folder: Option<Arc<Folder>>,
}

/// Reads one channel of a file, given the folder that its path starts from.
type ReadImage = fn(&Path, &ImageName) -> Result<Heightmap>;

/// A folder of images, with those that were read so far.
#[derive(Debug)]
struct Folder {
    path: PathBuf,
    read: ReadImage,
    known: Mutex<HashMap<ImageName, Arc<Pixels>>>,
}

impl Recipe {
    /// Gives the `image` nodes whose `file` is `name` these pixels, so that they open no file. A saved
    /// recipe holds only the name.
    ///
    /// ```
    /// use noisewright::{Heightmap, Noise, Recipe};
    ///
    /// let mut recipe = Recipe::from(Noise::image("mask") * Noise::perlin());
    /// recipe.add_image("mask", Heightmap::new(2, 1, vec![0.0, 1.0])?);
    /// assert_eq!(recipe.compile(2)?.sample(&[0.25, 0.1])?, 0.0);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn add_image(&mut self, name: &str, pixels: Heightmap) {
        self.images.given.retain(|other| other.0 != name);
        self.images.given.push((name.into(), pixels_of(name, pixels)));
    }
}

impl Recipe {
    /// The recipe as a picture of it carries it, to be shared. It has no node, function or map that the picture
    /// does not need, and names no folder outside its own.
    pub fn trimmed(&self) -> Result<Self> {
        let mut trimmed = Self { spare: Vec::new(), ..self.clone() };
        let is_picked =
            |name: &str| self.map.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(name));
        trimmed.maps.retain(|map| is_picked(&map.name));
        (trimmed.functions, trimmed.spare) = NodeWriter::with(self, &|_| None, |writer| {
            writer.references(&trimmed.roots().cloned().collect::<Vec<_>>())?;
            Ok(writer.needs())
        })?;
        let files: Vec<String> = trimmed.image_files().collect();
        let mut names: HashMap<&str, String> =
            files.iter().filter(|it| goes_down(it)).map(|it| (&**it, it.clone())).collect();
        if files.iter().all(|it| names.contains_key(&**it)) {
            return Ok(trimmed);
        }
        for file in &files {
            if !names.contains_key(&**file) {
                let name = self.images.short_name(Path::new(file));
                let mut choices =
                    (1..).map(|n| if n == 1 { name.clone() } else { format!("{n}-{name}") });
                let free = choices.find(|choice| names.values().all(|taken| taken != choice));
                names.insert(file, free.unwrap_or(name));
            }
        }
        let table = table_with_files(&trimmed, &|file| names.get(file).cloned())?;
        trimmed.reread(&table).map(|()| trimmed)
    }
}

/// Whether a path stays inside the folder that it starts from.
pub fn goes_down(path: impl AsRef<Path>) -> bool {
    path.as_ref().components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
}

fn pixels_of(name: &str, map: Heightmap) -> Arc<Pixels> {
    let range =
        map.range().unwrap_or_else(|| Range::around(map.heights.iter().map(|&it| it.into())));
    let mut pixels = Pixels::new(map.size, map.heights, range, map.bits);
    let named = |cause: Warning| Warning::Image { file: name.into(), cause: cause.into() };
    pixels.warnings = map.warnings.into_iter().map(named).collect();
    Arc::new(pixels)
}

impl Images {
    /// A file's path from the folder if it lies inside that, and otherwise its name alone.
    fn short_name(&self, file: &Path) -> String {
        let inside = self.folder.as_ref().and_then(|it| file.strip_prefix(&it.path).ok());
        let name = Path::new(file.file_name().unwrap_or_default());
        inside.filter(|path| goes_down(path)).unwrap_or(name).display().to_string()
    }

    /// Lets files be read from a folder, each when it is first needed.
    #[cfg(feature = "files")]
    pub fn read_from(&mut self, path: PathBuf, read: ReadImage) {
        self.folder = Some(Arc::new(Folder { path, read, known: Mutex::default() }));
    }
}

impl Recipe {
    /// The pixels of each image node of a graph, which is this recipe's or one of its maps'.
    pub(crate) fn pixels(&self, graph: &Graph) -> Result<HashMap<Id, Arc<Pixels>>> {
        let mut found: HashMap<Id, Arc<Pixels>> = HashMap::new();
        let mut total = 0;
        for (id, entry) in graph.entries.iter().enumerate() {
            let Op::Image(image) = &entry.op else { continue };
            let pixels = self.image(&image.name).map_err(|error| entry.fault(error))?;
            if !found.values().any(|other| Arc::ptr_eq(other, &pixels)) {
                total += pixels.values.len() as u64;
            }
            if total > MAX_PIXELS {
                return Err(entry.fault(format!(
                    "the images have {total} pixels in all, and the most is {MAX_PIXELS}"
                )));
            }
            found.insert(id, pixels);
        }
        Ok(found)
    }

    fn image(&self, name: &ImageName) -> Result<Arc<Pixels>> {
        let file = &name.file;
        match (self.images.given.iter().find(|given| given.0 == *file), &self.images.folder) {
            (Some(_), _) if name.channel.is_some() => {
                refuse!("`{file}` is from memory and has one channel, so leave `channel` out")
            }
            (Some((_, pixels)), _) => Ok(Arc::clone(pixels)),
            (None, Some(folder)) => self.image_in(folder, name),
            (None, None) if cfg!(feature = "files") => refuse!(
                "a recipe that is not a file opens no image: name the folder of `{file}` with --images"
            ),
            (None, None) => {
                refuse!("this build opens no files, and was not given the image `{file}`")
            }
        }
    }

    fn image_in(&self, folder: &Folder, name: &ImageName) -> Result<Arc<Pixels>> {
        let mut known = folder.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(pixels) = known.get(name) {
            return Ok(Arc::clone(pixels));
        }
        let pixels = pixels_of(&name.file, (folder.read)(&folder.path, name)?);
        let is_full = |known: &HashMap<ImageName, Arc<Pixels>>| {
            known.values().chain([&pixels]).map(|it| it.values.len() as u64).sum::<u64>() > MAX_READ
        };
        if is_full(&known) {
            // Edits may have left some that no node names.
            let named: HashSet<String> = self.image_files().collect();
            known.retain(|name, _| named.contains(&name.file));
        }
        if is_full(&known) {
            refuse!(TooLarge: "the images of all the recipe's maps have more than {MAX_READ} pixels");
        }
        known.insert(name.clone(), Arc::clone(&pixels));
        Ok(pixels)
    }

    /// The `file` of each image node that is not given its pixels from memory.
    fn image_files(&self) -> impl Iterator<Item = String> {
        let file = |(_, noise): (String, Noise)| {
            let node = noise.node().ok().filter(|node| node.kind.name == "image")?;
            let Some(Value::Word(file)) = &node.values[node.kind.field("file").ok()?] else {
                return None;
            };
            self.images.given.iter().all(|given| given.0 != *file).then(|| file.clone())
        };
        self.nodes().unwrap_or_default().into_iter().filter_map(file)
    }
}

/// The other files that a recipe reads: its images, and a Godot project's resources.
#[cfg(feature = "files")]
pub fn linked_files(recipe: &Recipe) -> Vec<PathBuf> {
    let folder = recipe.images.folder.iter();
    let images = folder.flat_map(|it| recipe.image_files().map(|file| it.path.join(file)));
    images.chain(recipe.resources.clone()).collect()
}

#[cfg(feature = "files")]
impl Recipe {
    /// A copy of the recipe to save as `file`: the paths of its images lead from that file's folder.
    pub fn relocated(&self, file: impl AsRef<Path>) -> Result<Self> {
        let mut moved = self.clone();
        let Some(old) = &self.images.folder else { return Ok(moved) };
        let real = |folder: &Path| {
            folder.canonicalize().map_err(|error| crate::error::Error::io(folder, error))
        };
        let folder = real(&Path::new(".").join(file).with_file_name(""))?;
        let from = real(&old.path)?;
        let way = pathdiff::diff_paths(&from, &folder).unwrap_or(from);
        let mut paths = HashMap::new();
        for file in self.image_files() {
            let Ok(path) = way.join(&file).into_os_string().into_string() else {
                refuse!("the way to `{file}` from there is not Unicode, so a recipe cannot hold it")
            };
            paths.insert(file, path);
        }
        moved.reread(&table_with_files(self, &|file| paths.get(file).cloned())?)?;
        moved.images.read_from(folder, old.read);
        Ok(moved)
    }
}
