//! What the command, the viewer and the playground share.
//!
//! It is public only because those are separate crates. It is no part of the library's interface, and
//! any release may change it. It cannot be a crate of its own: that would depend on this package,
//! whose command would depend on it in turn.

#[cfg(feature = "_caret")]
mod caret;
pub mod lighting;
pub mod scale;

cfg_select! {
    feature = "_controls" => {
        pub mod camera;
        pub mod form;
        pub mod showing;
    }
    _ => {}
}

#[cfg(feature = "_caret")]
pub use caret::caret;

#[cfg(feature = "files")]
pub use crate::{files::output::numbered, recipe::images::linked_files};

pub use crate::advice::{abridged, translate};
pub use crate::files::godot_names::{has_godot_extension, split_resource_id};
pub use crate::program::costs::costliest_nodes;
pub use crate::recipe::images::goes_down;
pub use crate::render::prepare::layer::heightmap_maps;
pub use crate::setting::{Configurable, Description, Scope, Setting};
pub use crate::text::{TextDecoder, decode_text};
