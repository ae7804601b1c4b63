//! Writes streams as GeoJSON.

use std::io::{Result, Write};

use crate::post::{River, RiverPoint};

/// Writes a feature for each river. `system` names the coordinate system, unless that is GeoJSON's own or none.
pub(super) fn write(mut file: impl Write, rivers: &[River], system: Option<&str>) -> Result<()> {
    write!(file, r#"{{"type":"FeatureCollection","#)?;
    if let Some(system) = system {
        // It is printable ASCII, which Rust and JSON quote alike.
        write!(file, r#""crs":{{"type":"name","properties":{{"name":{system:?}}}}},"#)?;
    }
    write!(file, r#""features":["#)?;
    for (id, River { points, joins }) in rivers.iter().enumerate() {
        let list =
            |item: fn(&RiverPoint) -> String| points.iter().map(item).collect::<Vec<_>>().join(",");
        let coordinates =
            list(|it| format!("[{},{},{}]", it.position[0], it.position[1], it.height));
        let widths = list(|it| it.width.to_string());
        let RiverPoint { width, drainage, .. } = points[points.len() - 1];
        let joins = joins.map_or("null".into(), |it| it.to_string());
        writeln!(file, "{}", if id == 0 { "" } else { "," })?;
        write!(file, r#"{{"type":"Feature","id":{id},"properties":{{"joins":{joins},"#)?;
        write!(file, r#""drainage":{drainage},"width":{width},"widths":[{widths}]}},"#)?;
        write!(file, r#""geometry":{{"type":"LineString","coordinates":[{coordinates}]}}}}"#)?;
    }
    writeln!(file, "\n]}}")?;
    file.flush()
}
