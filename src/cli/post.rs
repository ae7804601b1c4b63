//! The flags for post-processing.

use clap::Args;
use noisewright::frontend::Scope;
use noisewright::schema::Value;
use noisewright::{Erosion, Post, Process, Recipe, Result};

use crate::bad;
use crate::flags::{Flag, FlagGroup, Given};

impl FlagGroup for Post {
    fn flags() -> Vec<Flag> {
        Flag::of_settings::<Self>()
    }
}

impl FlagGroup for Erosion {
    fn flags() -> Vec<Flag> {
        Flag::of_settings::<Self>()
    }
}

#[derive(Args)]
pub struct PostFlags {
    #[command(flatten, next_help_heading = "Post-processing")]
    post: Given<Post>,
    /// Erodes the heights: thermal or hydraulic, or several with commas between them
    #[arg(long, value_name = "PROCESS", value_delimiter = ',', help_heading = "Erosion")]
    erode: Vec<Process>,
    #[command(flatten, next_help_heading = "Erosion")]
    erosion: Given<Erosion>,
}

/// Whether a flag changes a recipe's ground, even where a map is picked.
fn is_for_ground(flag: &Flag) -> bool {
    flag.scope == Scope::Ground || ["relief", "true-scale"].contains(&flag.name)
}

impl PostFlags {
    pub fn is_empty(&self) -> bool {
        self.post.0.is_empty() && self.erode.is_empty() && self.erosion.0.is_empty()
    }

    /// Changes what a recipe asks for. With `heights`, its own colours and shading are left out. Where
    /// the picture `has_extent`, its relief is printed for an engine.
    pub fn apply(&self, post: &mut Post, heights: bool, has_extent: bool) -> Result<()> {
        self.apply_look(post, heights)?;
        self.apply_range(post)?;
        self.apply_ground(post)?;
        let reads_slopes = !post.erosion.is_empty() || post.normals.is_some() || post.hillshade;
        if self.post.has("relief") && !(reads_slopes || has_extent || post.true_scale) {
            return bad("--relief needs --erode, --hillshade, --normals or --extent");
        }
        if self.post.has("normals-from") && post.normals.is_none() && !post.hillshade {
            return bad("--normals-from needs --normals or --hillshade");
        }
        Ok(())
    }

    /// Applies the flags to a recipe's maps: the one that it picks, or else all.
    pub fn apply_to_maps(&self, recipe: &mut Recipe) -> Result<()> {
        self.apply_ground(&mut recipe.post)?;
        let picked = recipe.map.as_ref().map(|name| name.to_lowercase());
        if let Some(map) =
            recipe.maps.iter_mut().find(|map| Some(map.name.to_lowercase()) == picked)
        {
            self.apply_range(&mut map.post)?;
            return self.apply_look(&mut map.post, false);
        }
        self.apply_range(&mut recipe.post)?;
        if self.post.has("colors") || self.post.has("hillshade") {
            return bad("--colors and --hillshade are for one picture: pick it with --map");
        }
        let mut normal_maps =
            recipe.maps.iter_mut().filter(|map| map.post.normals.is_some()).peekable();
        if normal_maps.peek().is_none()
            && ["normals", "normal-strength", "normals-from"].iter().any(|it| self.post.has(it))
        {
            return bad(
                "--normals, --normal-strength and --normals-from change a set's normal maps, and this set has none",
            );
        }
        normal_maps.try_for_each(|map| self.apply_look(&mut map.post, false))
    }

    /// A range from a flag maps floats too, and `--invert` turns over what a recipe has inverted.
    fn apply_range(&self, post: &mut Post) -> Result<()> {
        post.normalize |= self.post.has("range");
        post.invert ^= self.post.has("invert");
        self.post.apply(post, |flag| flag.name == "range")
    }

    /// Applies what all of a recipe's maps share.
    fn apply_ground(&self, post: &mut Post) -> Result<()> {
        if self.post.has("relief") || self.post.has("true-scale") {
            (post.relief, post.true_scale) = (None, false);
        }
        self.post.apply(post, is_for_ground)?;
        if !self.erode.is_empty() {
            post.erosion = self.erode.iter().copied().map(Erosion::new).collect();
        }
        for (flag, _) in &self.erosion.0 {
            match flag.scope {
                Scope::Rivers if !has_rivers(&post.erosion) => {
                    return bad(format!("--{} needs --erode hydraulic", flag.name));
                }
                _ if post.erosion.is_empty() => {
                    return bad(format!("--{} needs --erode", flag.name));
                }
                _ => {}
            }
        }
        post.erosion.iter_mut().try_for_each(|pass| {
            let is_hydraulic = pass.process == Process::Hydraulic;
            self.erosion.apply(pass, |flag| is_hydraulic || flag.scope != Scope::Rivers)
        })
    }

    /// Applies colours, shading and normals, which replace those that they cannot go with.
    fn apply_look(&self, post: &mut Post, heights: bool) -> Result<()> {
        if heights || self.removes_colors() || self.post.has("normals") {
            post.colors = None;
            post.hillshade = false;
        }
        if self.post.has("colors") || self.post.has("hillshade") {
            post.normals = None;
            post.normal_strength = None;
        }
        self.post.apply(post, |flag| match flag.name {
            "range" | "invert" => false,
            "colors" => !self.removes_colors(),
            _ => !is_for_ground(flag),
        })
    }

    fn removes_colors(&self) -> bool {
        matches!(self.post.get("colors"), Some(Value::Word(it)) if it.eq_ignore_ascii_case("none"))
    }

    /// Whether a flag asks for something other than heights.
    pub fn has_look(&self) -> bool {
        let has_colors = self.post.has("colors") && !self.removes_colors();
        has_colors || self.post.has("hillshade") || self.post.has("normals")
    }
}

fn has_rivers(passes: &[Erosion]) -> bool {
    passes.iter().any(|pass| pass.process == Process::Hydraulic)
}
