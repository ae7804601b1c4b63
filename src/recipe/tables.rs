//! Reads and writes the tables that hold settings: the top of a recipe, `[[erode]]` and `[godot-texture]`.

use toml::{Table, Value};

use super::Recipe;
use super::read::{Fault, at, entries, extended, fail, table_at};
use crate::advice::suggest;
use crate::error::Result;
use crate::post::godot::{ColorSpace, GodotGradient, GradientMode};
use crate::post::{Erosion, GodotTexture, Post};
use crate::setting::Configurable;
use crate::setting::value::{from_number, from_numbers, list_of, numbers, present, spelled};

/// The key of the table for a Godot texture.
pub(super) const GODOT_TEXTURE: &str = "godot-texture";

/// Every key at the top of a recipe.
pub(super) fn top_keys() -> Vec<&'static str> {
    let others =
        ["version", "output", "params", "functions", "nodes", "maps", "erode", GODOT_TEXTURE];
    others.into_iter().chain(Recipe::keys()).chain(Post::keys()).collect()
}

/// Checks that a table has no other keys than these. `owner` names it in the error.
pub(super) fn check_keys(
    table: &Table,
    path: &[String],
    owner: &str,
    known: &[&str],
) -> Result<(), Fault> {
    let entries = entries(table, path)?;
    let Some((key, spelling, _)) = entries.iter().find(|it| !known.contains(&&*it.0)) else {
        return Ok(());
    };
    let hint = suggest(key, known.iter().copied());
    fail(&extended(path, spelling), format!("{owner} has no key `{key}`: {hint}"))
}

/// Reads those of a table's keys that are settings of `owner`.
pub(super) fn read_settings<T: Configurable>(
    owner: &mut T,
    table: &Table,
    path: &[String],
) -> Result<(), Fault> {
    entries(table, path)?.into_iter().try_for_each(|(key, spelling, value)| {
        at(path, &[spelling], T::setting(&key).map_or(Ok(()), |it| it.read(owner, value)))
    })
}

/// A recipe with all that the top of its file says, but for its nodes and maps.
pub(super) fn read_top(table: &Table) -> Result<Recipe, Fault> {
    check_keys(table, &[], "a recipe", &top_keys())?;
    let mut recipe = Recipe::unset();
    read_settings(&mut recipe, table, &[])?;
    read_settings(&mut recipe.post, table, &[])?;
    for (key, spelling, value) in entries(table, &[])? {
        let path = [spelling.to_string()];
        if key == GODOT_TEXTURE {
            recipe.godot_texture = Some(read_texture(value, &path)?);
        } else if key == "erode" {
            at(&path, &[], Erosion::check_count(list_of(value).len()))?;
            for (index, value) in list_of(value).iter().enumerate() {
                recipe.post.erosion.push(read_erosion(value, &extended(&path, index))?);
            }
        }
    }
    Ok(recipe)
}

/// Reads the name of a process, or a table with its settings.
fn read_erosion(value: &Value, path: &[String]) -> Result<Erosion, Fault> {
    let Value::Table(table) = value else { return at(path, &[], spelled(value).map(Erosion::new)) };
    let Some((.., process)) = entries(table, path)?.into_iter().find(|it| it.0 == "type") else {
        return fail(path, "erosion needs a type: thermal or hydraulic");
    };
    let mut erosion = Erosion::new(at(path, &["type"], spelled(process))?);
    check_keys(table, path, "erosion", &Erosion::keys().chain(["type"]).collect::<Vec<_>>())?;
    read_settings(&mut erosion, table, path)?;
    at(path, &[], erosion.check()).map(|()| erosion)
}

fn read_texture(value: &Value, path: &[String]) -> Result<GodotTexture, Fault> {
    let table = table_at(value, path, GODOT_TEXTURE, "a table")?;
    let keys: Vec<&str> = GodotTexture::keys().chain(["color-ramp"]).collect();
    check_keys(table, path, GODOT_TEXTURE, &keys)?;
    let mut texture = GodotTexture::unset();
    read_settings(&mut texture, table, path)?;
    if let Some((_, key, ramp)) = entries(table, path)?.iter().find(|it| it.0 == "color-ramp") {
        texture.color_ramp = Some(read_gradient(ramp, &extended(path, key))?);
    }
    Ok(texture)
}

fn read_gradient(value: &Value, path: &[String]) -> Result<GodotGradient, Fault> {
    let table = table_at(value, path, "color-ramp", "a table with offsets and colors")?;
    let keys = ["offsets", "colors", "interpolation-mode", "interpolation-color-space"];
    check_keys(table, path, "color-ramp", &keys)?;
    let (mut offsets, mut colors) = (None, None);
    let (mut mode, mut space) = (GradientMode::Linear, ColorSpace::Srgb);
    for (key, spelling, value) in entries(table, path)? {
        let rows = || list_of(value).iter().map(|it| numbers(&key, it)).collect::<Result<Vec<_>>>();
        let read = match &*key {
            "offsets" => numbers(&key, value).map(|it| offsets = Some(it)),
            "colors" => rows().map(|it| colors = Some(it.concat())),
            "interpolation-mode" => spelled(value).map(|it| mode = it),
            _ => spelled(value).map(|it| space = it),
        };
        at(path, &[spelling], read)?;
    }
    at(path, &[], GodotGradient::new(offsets, colors, mode, space))
}

/// The top of a recipe's file: its seed, and every other setting that differs from its default.
pub(super) fn write_top(recipe: &Recipe) -> Table {
    let erosion = |erosion: &Erosion| {
        let process = ("type".into(), erosion.process.to_string().into());
        Value::Table([process].into_iter().chain(erosion.changes()).collect())
    };
    let erosions: Vec<Value> = recipe.post.erosion.iter().map(erosion).collect();
    let tables = present([
        ("erode", (!erosions.is_empty()).then(|| erosions.into())),
        (GODOT_TEXTURE, recipe.godot_texture.as_ref().map(|it| write_texture(it).into())),
    ]);
    let seed = present([("seed", Some(recipe.seed.into()))]);
    [seed, recipe.changes(), recipe.post.changes(), tables].into_iter().flatten().collect()
}

/// A Godot texture's table. It has every setting, as Godot's inspector shows them all.
pub(super) fn write_texture(texture: &GodotTexture) -> Table {
    let gradient = |GodotGradient { stops, mode, space }: &GodotGradient| {
        let offsets: Vec<Value> = stops.iter().map(|stop| from_number(stop.0)).collect();
        let colors: Vec<Value> = stops.iter().map(|stop| from_numbers(&stop.1)).collect();
        let space = (*space != ColorSpace::Srgb).then(|| space.to_string().into());
        Value::Table(present([
            ("offsets", Some(offsets.into())),
            ("colors", Some(colors.into())),
            ("interpolation-mode", Some(mode.to_string().into())),
            ("interpolation-color-space", space),
        ]))
    };
    let mut table = texture.to_table();
    table.extend(present([("color-ramp", texture.color_ramp.as_ref().map(gradient))]));
    table
}
