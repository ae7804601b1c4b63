//! Godot 4's resources and scenes, as recipes. This part finds the noise that is meant.

mod properties;
mod text;

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::Recipe;
use crate::error::{Error, Result, refuse};
pub(crate) use text::uid_of;
use text::{Property, Section, unquoted};

const NOISE: &str = "FastNoiseLite";
const TEXTURES: [&str; 2] = ["NoiseTexture2D", "NoiseTexture3D"];
const GRADIENT: &str = "Gradient";
/// Godot 3's noise.
const OLD: &str = "OpenSimplexNoise";
/// The most ids that an error lists.
const LISTED: usize = 12;

/// The way to the other files of a project.
pub(crate) trait ProjectFiles {
    /// The file that a resource in `user` names by a path, and by a `uid` unless that is empty.
    fn find(&self, user: &Path, path: &str, uid: &str) -> Result<PathBuf>;
    fn text(&self, path: &Path) -> Result<String>;
    /// The text of `project.godot`, if there is one.
    fn settings(&self) -> Option<String>;
}

/// The project of text that is not a file.
pub(crate) struct NoFiles;

impl ProjectFiles for NoFiles {
    fn find(&self, _: &Path, path: &str, _: &str) -> Result<PathBuf> {
        self.text(path.as_ref()).map(PathBuf::from)
    }

    fn text(&self, path: &Path) -> Result<String> {
        let shown = path.to_string_lossy();
        refuse!("text that is not a file opens no other, such as `{}`", shown.escape_debug())
    }

    fn settings(&self) -> Option<String> {
        None
    }
}

/// The noise or texture with the id `pick`, or else the file's only one.
pub(crate) fn read(
    text: &str,
    path: &Path,
    pick: Option<&str>,
    files: &dyn ProjectFiles,
) -> Result<Recipe> {
    let file = File::new(text, path)?;
    let project = OpenFiles { files, opened: RefCell::default() };
    let resource = match (pick, file.main_resource()) {
        (Some(id), _) => project.picked(&file, id)?,
        (None, Some(resource)) if resource.is_noise_or_texture() => resource,
        (None, _) => project.only(&file)?,
    };
    let recipe = properties::recipe(&project, &resource)?;
    Ok(Recipe { resources: project.opened.into_inner().into_keys().collect(), ..recipe })
}

struct File {
    path: PathBuf,
    name: String,
    /// The section of the resource that the file itself is. One that is all defaults may have only
    /// the file's header.
    main_resource: Option<usize>,
    sections: Vec<Section>,
    /// The index of each section that has an id, by whether it is in another file.
    ids: HashMap<(bool, String), usize>,
}

/// A section of some file.
#[derive(Clone)]
struct Resource {
    file: Rc<File>,
    index: usize,
}

impl File {
    fn new(text: &str, path: &Path) -> Result<Rc<Self>> {
        let name = path.display().to_string();
        let is_read = |kind: &str| kind == NOISE || kind == GRADIENT || TEXTURES.contains(&kind);
        let sections = text::sections(text, &name, is_read)?;
        let named = sections.iter().enumerate().filter(|(_, it)| !it.id.is_empty());
        let ids =
            named.map(|(index, it)| ((it.tag == "ext_resource", it.id.clone()), index)).collect();
        let tagged = |tag: &str| sections.iter().position(|it| it.tag == tag);
        let main_resource = tagged("resource").or_else(|| tagged("gd_resource"));
        Ok(Rc::new(Self { path: path.into(), name, main_resource, sections, ids }))
    }

    fn all(self: &Rc<Self>) -> impl Iterator<Item = Resource> {
        (0..self.sections.len()).map(|index| Resource { file: Rc::clone(self), index })
    }

    fn main_resource(self: &Rc<Self>) -> Option<Resource> {
        Some(Resource { file: Rc::clone(self), index: self.main_resource? })
    }

    fn with_id(self: &Rc<Self>, is_external: bool, id: &str) -> Option<Resource> {
        let index = *self.ids.get(&(is_external, id.into()))?;
        Some(Resource { file: Rc::clone(self), index })
    }

    /// The resource that a property of this file names, unless it is `null`.
    fn named_by(self: &Rc<Self>, property: &Property) -> Result<Option<Resource>> {
        if property.value == "null" {
            return Ok(None);
        }
        let id = property.arguments(&["SubResource", "ExtResource"]).map(unquoted);
        let id = id.ok_or_else(|| property.wrong("a SubResource or an ExtResource"))?;
        match self.with_id(property.value.starts_with("Ext"), &id) {
            None => refuse!(
                "{} is the resource `{}`, which the file lacks",
                property.name,
                id.escape_debug()
            ),
            found => Ok(found),
        }
    }
}

impl Resource {
    fn section(&self) -> &Section {
        &self.file.sections[self.index]
    }

    fn kind(&self) -> &str {
        &self.section().kind
    }

    fn is_noise_or_texture(&self) -> bool {
        self.kind() == NOISE || TEXTURES.contains(&self.kind())
    }

    /// The property of this name. Of two, Godot takes the later.
    fn property(&self, name: &str) -> Option<&Property> {
        self.section().properties.iter().rfind(|property| property.name == name)
    }

    /// An error at one of its file's lines, unless it has a place already.
    fn placed(&self, line: usize, error: Error) -> Error {
        match error {
            Error::Content { .. } => error,
            other => Error::content(&self.file.name, Some(line), other),
        }
    }

    /// Checks that it is one of these kinds.
    fn expect(self, kinds: &[&str]) -> Result<Self> {
        let problem = match self.kind() {
            kind if kinds.contains(&kind) => return Ok(self),
            kind @ OLD => format!(
                "{kind} is Godot 3's, whose noise is not FastNoiseLite's and cannot be reproduced: \
                 make it again in Godot 4"
            ),
            kind => format!("this is a `{}`, not a {}", kind.escape_debug(), kinds.join(" or ")),
        };
        Err(Error::content(&self.file.name, Some(self.section().line), problem))
    }
}

/// A file, or the line and the cause of what is wrong with it.
type Opened = Result<Rc<File>, (Option<usize>, String)>;

struct OpenFiles<'a> {
    files: &'a dyn ProjectFiles,
    /// Each is read once, however many resources name it.
    opened: RefCell<HashMap<PathBuf, Opened>>,
}

impl OpenFiles<'_> {
    /// The resource itself, if this is only the line that says which file has it.
    fn followed(&self, resource: Resource) -> Result<Resource> {
        let Section { tag, path, uid, line, .. } = resource.section();
        if tag != "ext_resource" {
            return Ok(resource);
        }
        let found = self.files.find(&resource.file.path, path, uid);
        let file = self.open(found.map_err(|error| resource.placed(*line, error))?)?;
        let fault = || Error::content(&file.name, None, "this is not one of Godot's resources");
        file.main_resource().ok_or_else(fault)
    }

    fn open(&self, path: PathBuf) -> Result<Rc<File>> {
        let read = |path: &PathBuf| -> Opened {
            let file = self.files.text(path).and_then(|text| File::new(&text, path));
            file.map_err(|error| match error {
                Error::Content { line, message, .. } => (line, message),
                Error::Io { source, .. } => (None, source.to_string()),
                other => (None, other.to_string()),
            })
        };
        let opened = self.opened.borrow_mut().entry(path.clone()).or_insert_with_key(read).clone();
        opened.map_err(|(line, message)| Error::content(path.display(), line, message))
    }

    /// Whether its settings say that it is of Godot 4.0 or 4.1.
    fn is_before_4_2(&self) -> bool {
        let settings = self.files.settings().unwrap_or_default();
        let features =
            settings.lines().find(|line| line.trim_start().starts_with("config/features"));
        features.is_some_and(|line| line.contains("\"4.0\"") || line.contains("\"4.1\""))
    }

    fn picked(&self, file: &Rc<File>, id: &str) -> Result<Resource> {
        let Some(found) = file.with_id(false, id).or_else(|| file.with_id(true, id)) else {
            let problem = format!("it has no resource `{}`", id.escape_debug());
            let all: Vec<Resource> = file.all().filter(|it| self.is_candidate(it)).collect();
            return Err(choose_from(file, &problem, &all));
        };
        self.followed(found)?.expect(&[NOISE, TEXTURES[0], TEXTURES[1]])
    }

    /// Whether it has an id, and is a noise or a texture that has one.
    fn is_candidate(&self, resource: &Resource) -> bool {
        let Section { tag, kind, path, .. } = resource.section();
        match &**tag {
            "sub_resource" => {
                kind == NOISE || resource.property("noise").is_some_and(|it| it.value != "null")
            }
            // Godot gives only the base class of a texture that is in another file.
            "ext_resource" if ["Texture2D", "Texture3D"].contains(&&**kind) => {
                path.ends_with(".tres")
                    && self.followed(resource.clone()).is_ok_and(|it| it.is_noise_or_texture())
            }
            "ext_resource" => resource.is_noise_or_texture() || kind == "Noise",
            _ => false,
        }
    }

    /// The file's one texture or noise. A noise that a texture shows does not count on its own.
    fn only(&self, file: &Rc<File>) -> Result<Resource> {
        let mut found: Vec<Resource> = file.all().filter(|it| self.is_candidate(it)).collect();
        let shown =
            |texture: &Resource| Some(file.named_by(texture.property("noise")?).ok()??.index);
        let shown: HashSet<usize> = found.iter().filter_map(shown).collect();
        found.retain(|it| !shown.contains(&it.index));
        match &found[..] {
            [only] => self.followed(only.clone())?.expect(&[NOISE, TEXTURES[0], TEXTURES[1]]),
            [] => match file.all().find(|it| it.kind() == OLD) {
                Some(old) => old.expect(&[NOISE]),
                None => Err(Error::content(&file.name, None, self.why_none(file))),
            },
            several => Err(choose_from(file, &format!("it has {} noises", several.len()), several)),
        }
    }

    /// Another file that could not be read may be the one with the noise.
    fn why_none(&self, file: &Rc<File>) -> String {
        let is_resource = |path: &str| path.ends_with(".tres") || path.ends_with(".res");
        let mut others = file.all().filter(|it| is_resource(&it.section().path));
        let hint = match others.next().map(|it| (it.section().path.clone(), self.followed(it))) {
            Some((_, Err(error))) => {
                format!(", and a resource that it uses cannot be read: {error}")
            }
            Some((path, Ok(_))) => format!(": try a resource that it uses, such as {path}"),
            None => String::new(),
        };
        format!("it has no FastNoiseLite resource{hint}")
    }
}

fn choose_from(file: &File, problem: &str, choices: &[Resource]) -> Error {
    let Some(first) = choices.first() else { return Error::content(&file.name, None, problem) };
    let described = |it: &Resource| match it.section() {
        Section { id, path, .. } if !path.is_empty() => format!("{id} ({path})"),
        Section { id, line, .. } => format!("{id} (line {line})"),
    };
    let list: Vec<String> = choices.iter().take(LISTED).map(described).collect();
    let more = if choices.len() > LISTED { " and more" } else { "" };
    let example = format!("{}::{}", file.name, first.section().id);
    Error::content(
        &file.name,
        None,
        format!("{problem}: pick one as in {example}, from {}{more}", list.join(", ")),
    )
}
