//! Recipes, pictures and heightmaps as files. `input` and `output` know nothing of each other, and
//! what both need is beside them.

#[cfg(feature = "godot")]
mod godot;
pub(crate) mod godot_names;
mod recipe;

cfg_select! {
    feature = "files" => {
        mod decoding;
        mod embedded;
        mod format;
        mod images;
        mod input;
        pub(crate) mod output;

        use decoding::{Decoded, open};
        pub use format::{BlockCompression, Compression, Format};
        pub use input::{ByteOrder, HeightEncoding, Input};
        pub use output::{Output, Transaction};
    }
    _ => {}
}
