//! A recipe's maps as a material whose sun can move.

use crate::error::Result;
pub use crate::post::lighting::{Material, orbit};
use crate::recipe::Recipe;
use crate::render::Picture;
use crate::render::prepare::lit::roles;

/// Whether any of a recipe's maps is one that lighting reads.
pub fn has_material(recipe: &Recipe) -> bool {
    roles(recipe).next().is_some()
}

/// Renders the maps of a picture's first slice.
pub async fn material(picture: &Picture) -> Result<Material> {
    let mut whole = None;
    picture.materials(u64::MAX, |material| whole = Some(material)).await?;
    Ok(whole.expect("one band holds it all"))
}
