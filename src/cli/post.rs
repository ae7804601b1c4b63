//! The flags for post-processing.

use clap::Args;
use noisewright::{Edges, Erosion, Normals, Post, Process, Recipe, Result, SeaLevel, Shores, Span};

use crate::bad;

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Post-processing")]
pub struct PostFlags {
    /// What becomes black and white: estimated, centered, bounds, measured or LOW,HIGH. It also maps floats to 0..1 [default: estimated; wider in 16 bits]
    #[arg(long)]
    range: Option<Span>,
    /// Turns the heights upside down
    #[arg(long)]
    invert: bool,
    /// Makes this height, or the one with this share under it (40%), height 0
    #[arg(long, value_name = "LEVEL")]
    sea_level: Option<SeaLevel>,
    /// Raises the sea floor to the sea level
    #[arg(long)]
    flatten_sea: bool,
    /// grey, terrain, wood, marble, stone, water, sky, fire, viridis, magma; stops such as "#000,0.8:#f80,#fff"; or none
    #[arg(long, value_name = "RAMP", alias = "colours")]
    colors: Option<String>,
    /// Writes a normal map: opengl (green up) or directx (green down)
    #[arg(long, value_name = "KIND")]
    normals: Option<Normals>,
    /// Multiplies a normal map's slopes [default: 1]
    #[arg(long, value_name = "FACTOR")]
    normal_strength: Option<f64>,
    /// Lights the slopes from the top left
    #[arg(long)]
    hillshade: bool,
    /// World units from black to white, for slopes [default: half a cell; for a heightmap, an eighth of its width; for an elevation map, its true scale]
    #[arg(long, value_name = "HEIGHT")]
    relief: Option<f64>,
    /// thermal or hydraulic, or several with commas between them
    #[arg(long, value_name = "PROCESS", value_delimiter = ',', help_heading = "Erosion")]
    erode: Vec<Process>,
    /// Steps on each grid [default: 80 hydraulic, 200 thermal]
    #[arg(long, value_name = "N", help_heading = "Erosion")]
    erode_steps: Option<u32>,
    /// The steepest slope that stands [default: 42 hydraulic, 33 thermal]
    #[arg(long, value_name = "DEGREES", help_heading = "Erosion")]
    talus: Option<f64>,
    /// How hard rivers cut [default: 1]
    #[arg(long, value_name = "FACTOR", help_heading = "Erosion")]
    erode_strength: Option<f64>,
    /// How readily rivers drop their load [default: 1]
    #[arg(long, value_name = "FACTOR", help_heading = "Erosion")]
    deposition: Option<f64>,
    /// The width of the largest river basins in world units [default: the map's longer side]
    #[arg(long, value_name = "WIDTH", help_heading = "Erosion")]
    erode_scale: Option<f64>,
    /// closed, open or wrapped [default: wrapped if tileable, else closed]
    #[arg(long, help_heading = "Erosion")]
    edges: Option<Edges>,
    /// keep leaves seas and lakes where they are; with move, sediment fills them [default: keep, with a sea level]
    #[arg(long, help_heading = "Erosion")]
    shores: Option<Shores>,
}

impl PostFlags {
    /// Changes what a recipe asks for. With `heights`, its own colours and shading are left out.
    pub fn apply(&self, post: &mut Post, heights: bool) -> Result<()> {
        self.apply_look(post, heights)?;
        self.apply_range(post);
        self.apply_ground(post)?;
        if self.relief.is_some()
            && post.erosion.is_empty()
            && post.normals.is_none()
            && !post.hillshade
        {
            return bad("--relief needs --erode, --hillshade or --normals");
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
            self.apply_range(&mut map.post);
            return self.apply_look(&mut map.post, false);
        }
        self.apply_range(&mut recipe.post);
        if self.colors.is_some() || self.hillshade {
            return bad("--colors and --hillshade are for one picture: pick it with --map");
        }
        let mut normal_maps =
            recipe.maps.iter_mut().filter(|map| map.post.normals.is_some()).peekable();
        if normal_maps.peek().is_none()
            && (self.normals.is_some() || self.normal_strength.is_some())
        {
            return bad(
                "--normals and --normal-strength change a set's normal maps, and this set has none",
            );
        }
        normal_maps.try_for_each(|map| self.apply_look(&mut map.post, false))
    }

    fn apply_range(&self, post: &mut Post) {
        post.range = self.range.or(post.range);
        post.normalize |= self.range.is_some();
        post.invert ^= self.invert;
    }

    /// What all of a recipe's maps share.
    fn apply_ground(&self, post: &mut Post) -> Result<()> {
        post.sea_level = self.sea_level.or(post.sea_level);
        post.flatten_sea |= self.flatten_sea;
        post.relief = self.relief.or(post.relief);
        self.apply_erosion(&mut post.erosion)
    }

    fn apply_look(&self, post: &mut Post, heights: bool) -> Result<()> {
        let plain = self.colors.as_ref().is_some_and(|ramp| ramp.eq_ignore_ascii_case("none"));
        if heights || plain || self.normals.is_some() {
            post.colors = None;
            post.hillshade = false;
        }
        if self.colors.is_some() || self.hillshade {
            post.normals = None;
            post.normal_strength = None;
        }
        if let Some(ramp) = self.colors.as_ref().filter(|_| !plain) {
            post.colors = Some(ramp.parse()?);
        }
        post.normals = self.normals.or(post.normals);
        post.normal_strength = self.normal_strength.or(post.normal_strength);
        post.hillshade |= self.hillshade;
        Ok(())
    }

    /// Whether a flag asks for something other than heights.
    pub fn has_look(&self) -> bool {
        let has_colors =
            self.colors.as_ref().is_some_and(|ramp| !ramp.eq_ignore_ascii_case("none"));
        has_colors || self.hillshade || self.normals.is_some()
    }

    fn apply_erosion(&self, passes: &mut Vec<Erosion>) -> Result<()> {
        if !self.erode.is_empty() {
            *passes = self.erode.iter().copied().map(Erosion::new).collect();
        }
        if passes.is_empty()
            && (self.erode_steps.is_some() || self.talus.is_some() || self.edges.is_some())
        {
            return bad("--erode-steps, --talus and --edges need --erode");
        }
        if passes.is_empty() && self.shores.is_some() {
            return bad("--shores needs --erode");
        }
        if !has_rivers(passes)
            && self.erode_strength.or(self.deposition).or(self.erode_scale).is_some()
        {
            return bad("--erode-strength, --deposition and --erode-scale need --erode hydraulic");
        }
        for pass in passes {
            pass.steps = self.erode_steps.or(pass.steps);
            pass.talus = self.talus.or(pass.talus);
            pass.edges = self.edges.or(pass.edges);
            pass.shores = self.shores.or(pass.shores);
            if pass.process == Process::Hydraulic {
                pass.strength = self.erode_strength.or(pass.strength);
                pass.deposition = self.deposition.or(pass.deposition);
                pass.scale = self.erode_scale.or(pass.scale);
            }
        }
        Ok(())
    }
}

pub fn has_rivers(passes: &[Erosion]) -> bool {
    passes.iter().any(|pass| pass.process == Process::Hydraulic)
}
