//! Which of a recipe's pictures is looked at.

use super::lighting;
use crate::error::Result;
use crate::post::Sample;
use crate::recipe::Recipe;
use crate::region::{Projection, Window};
use crate::render::{Band, Picture};

/// Each has a space, which no map's name can.
pub const LIT: &str = "lit material";
const OWN: &str = "own output";

/// What can be shown, the default first. A recipe with no maps has no choice.
pub fn choices(recipe: &Recipe) -> Vec<String> {
    let can_be_lit = recipe.projection == Projection::Plane && lighting::has_material(recipe);
    let maps = recipe.maps.iter().map(|map| map.name.as_str());
    let ground = (!recipe.maps.is_empty()).then_some(OWN);
    can_be_lit.then_some(LIT).into_iter().chain(maps).chain(ground).map(String::from).collect()
}

/// The wish if it is still a choice, else the map that the recipe picks, else the default.
pub fn chosen(recipe: &Recipe, wish: Option<&str>) -> Option<String> {
    let choices = choices(recipe);
    let find = |name: &str| choices.iter().find(|choice| choice.eq_ignore_ascii_case(name));
    wish.and_then(find).or(recipe.map.as_deref().and_then(find)).or(choices.first()).cloned()
}

/// The recipe with that choice as its map, if it is one.
pub fn picked(recipe: &Recipe, wish: Option<&str>) -> Recipe {
    let mut picked = recipe.clone();
    picked.map = chosen(recipe, wish).filter(|choice| choice != LIT && choice != OWN);
    picked
}

/// Leaves erosion out, to be quick. Maps may read what it moved, so for them it stays and takes no steps.
pub fn skip_erosion(recipe: &mut Recipe) {
    if recipe.maps.is_empty() {
        recipe.post.erosion.clear();
    }
    recipe.post.erosion.iter_mut().for_each(|erosion| erosion.steps = Some(0));
}

/// A picture, or a volume's first slice, as RGBA with 8 bits a channel.
pub async fn first_slice(picture: &Picture) -> Result<Vec<u8>> {
    let [width, height, _] = picture.size();
    let window = Window::new([0; 3], [width, height, 1]);
    let mut pixels = Vec::with_capacity(4 * window.samples() as usize);
    let keep = |band: Band| {
        pixels.extend(band.bytes.chunks_exact(picture.channels()).flat_map(rgba));
        Ok(())
    };
    picture.stream_async(window, Sample::U8, keep).await?;
    Ok(pixels)
}

/// Grey fills red, green and blue. Other gaps are black and opaque.
fn rgba(pixel: &[u8]) -> [u8; 4] {
    match *pixel {
        [grey] => [grey, grey, grey, 255],
        [red, green] => [red, green, 0, 255],
        [red, green, blue] => [red, green, blue, 255],
        _ => [pixel[0], pixel[1], pixel[2], pixel[3]],
    }
}
