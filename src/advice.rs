//! The words that help after a mistake.

/// What other tools call a thing, and what we call it.
const SYNONYMS: &[(&str, &str)] = &[
    ("voronoi cellular cell cells", "worley"),
    ("opensimplex opensimplex2 open-simplex", "simplex"),
    ("opensimplex2s simplex-smooth", "super-simplex"),
    ("fastnoise fnl godot", "fastnoise-lite"),
    ("gradient improved-perlin noise", "perlin"),
    ("random static", "white"),
    ("fractal brownian fractal-brownian-motion", "fbm"),
    ("ridge rigid rigid-multi ridged-multi ridged-multifractal", "ridged"),
    ("hybrid-multi hybrid-multifractal", "hybrid"),
    ("hetero-terrain", "hetero"),
    ("basic-multi", "multifractal"),
    ("domain-warp distort distortion", "warp"),
    ("frac fraction", "fract"),
    ("square-root", "sqrt"),
    ("lerp blend interpolate fade", "mix"),
    ("sin", "sine"),
    ("cos", "cosine"),
    ("atan arctan arctan2", "atan2"),
    ("ln logarithm", "log"),
    ("hex hexagon hexagons herringbone basket", "tiles"),
    ("splatter sprinkle tile-sampler", "scatter"),
    ("length", "distance"),
    ("sum plus", "add"),
    ("sub minus", "subtract"),
    ("mul mult times product", "multiply"),
    ("div", "divide"),
    ("mod fmod", "modulo"),
    ("pow exponent", "power"),
    ("minimum", "min"),
    ("maximum", "max"),
    ("absolute", "abs"),
    ("saturate", "clamp"),
    ("map-range fit", "remap"),
    ("const", "constant"),
    ("checker", "checkerboard"),
    ("phasor", "gabor"),
    ("bitmap texture image-texture picture", "image"),
    ("flipbook sprite-sheet spritesheet", "atlas"),
    ("seamless tile tiling tiled tilable wrap", "tileable"),
    ("width height resolution res", "size"),
    ("freq scale zoom", "frequency"),
    ("detail layers fractal-octaves", "octaves"),
    ("roughness fractal-gain", "gain"),
    ("randomness", "jitter"),
    ("distance distance-function", "metric"),
    ("input src", "source"),
    ("noise noise-type type", "basis"),
    ("fractal-type", "fractal"),
    ("octaves", "fractal-octaves"),
    ("lacunarity", "fractal-lacunarity"),
    ("gain persistence", "fractal-gain"),
    ("jitter", "cellular-jitter"),
    ("domain-warp-amplitude warp", "domain-warp-amp"),
    ("palette colormap cmap ramp color-ramp colours", "colors"),
    ("bits bit-depth", "depth"),
    ("erosion", "erode"),
    ("water-level water", "sea-level"),
    ("normal normal-map", "normals"),
    ("endian endianness big-endian", "byte-order"),
    ("band layer", "channel"),
];

/// Nodes that other tools have, with the one of ours that they are made from, and how.
const WORKAROUNDS: &[(&str, &str, &str)] = &[
    ("tan", "sine", "divide `sine` by `cosine`"),
    ("ceil", "floor", "negate `floor` of the negated source"),
    ("negate neg invert", "multiply", "`multiply` by -1"),
    (
        "ao ambient-occlusion occlusion curvature",
        "surface",
        "use `surface` in a map, and pick its `layer`",
    ),
    ("curl curl-noise", "derivative", "pack two `derivative` nodes: along y, and minus along x"),
    (
        "flow sediment wear deposits",
        "surface",
        "use `surface` in a map of an eroded ground, and pick its `layer`",
    ),
    ("erode erosion", "gullies", "use `gullies` for its look, or an [[erode]] table"),
    ("round", "floor", "use `floor`, with 0.5 added to its source to round"),
    ("step", "smoothstep", "use `smoothstep` with `low` and `high` equal"),
];

/// What another tool's word means among the `known` names, if it is such a word.
pub fn translate(name: &str, known: &[&str]) -> Option<String> {
    let plain = |word: &str| word.trim().to_lowercase().replace(['-', '_', ' '], "");
    let name = plain(name);
    let fits = |theirs: &str, ours: &str| {
        known.contains(&ours) && theirs.split(' ').any(|word| plain(word) == name)
    };
    let synonym = SYNONYMS.iter().find(|(theirs, ours)| fits(theirs, ours));
    let workaround = WORKAROUNDS.iter().find(|(theirs, ours, _)| fits(theirs, ours));
    synonym.map(|it| format!("did you mean `{}`?", it.1)).or(workaround.map(|it| it.2.into()))
}

/// "did you mean ...?" if `name` means one of `known` or is spelled nearly so, else the whole list.
pub(crate) fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let start = |word: &str| word.chars().take(64).collect::<String>().to_lowercase();
    let name = start(name);
    let distance = |other: &str| strsim::osa_distance(&name, &start(other));
    // Two changes turn any short word into another.
    let furthest = if name.len() <= 4 { 1 } else { (name.len() / 3).max(2) };
    translate(&name, &known).unwrap_or_else(|| {
        match known.iter().min_by_key(|other| distance(other)) {
            Some(nearest) if distance(nearest) <= furthest => format!("did you mean `{nearest}`?"),
            None => "there are none to choose from".into(),
            _ => format!("choose from {}", known[..known.len().min(64)].join(", ")),
        }
    })
}

/// A message that stays short, however long the names are that it quotes.
pub fn abridged(message: &str) -> String {
    let parts = message.split('`').enumerate();
    let parts = parts.map(|(index, part)| shortened(part, [usize::MAX, 80][index % 2]));
    shortened(&parts.collect::<Vec<_>>().join("`"), 800)
}

/// The text without its middle, if it has more than `most` characters.
fn shortened(text: &str, most: usize) -> String {
    let length = text.chars().count();
    if length <= most {
        return text.into();
    }
    let ends =
        [text.chars().take(most / 2).collect(), text.chars().skip(length - most / 2).collect()];
    <[String]>::join(&ends, "...")
}
