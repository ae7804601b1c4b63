//! The choice of wgpu's version, and everything that differs between versions.

cfg_select! {
    feature = "wgpu-30" => { pub use wgpu30 as wgpu; }
    feature = "wgpu-31" => { pub use wgpu31 as wgpu; }
    _ => { pub use wgpu29 as wgpu; }
}

#[cfg(any(
    all(feature = "wgpu-29", feature = "wgpu-30"),
    all(feature = "wgpu-29", feature = "wgpu-31"),
    all(feature = "wgpu-30", feature = "wgpu-31"),
))]
compile_error!(
    "noisewright takes only one of the features wgpu-29, wgpu-30 and wgpu-31. Its default features include \
     wgpu-30, so set `default-features = false` to use another. `cargo tree -e features -i noisewright` shows \
     what asks for each"
);

/// Gets a view of a mapped buffer, or `None` if the device is lost.
#[cfg(any(feature = "wgpu-30", feature = "wgpu-31"))]
pub(super) fn mapped<View, Why>(get: impl FnOnce() -> Result<View, Why>) -> Option<View> {
    get().ok()
}

/// Gets a view of a mapped buffer, or `None` if the device is lost, for which wgpu 29 panics.
#[cfg(not(any(feature = "wgpu-30", feature = "wgpu-31")))]
pub(super) fn mapped<View>(get: impl FnOnce() -> View) -> Option<View> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(get)).ok()
}

/// Work to wait for. wgpu 31 may give no index, and a wait is then for all work so far.
pub(super) type Submission = Option<wgpu::SubmissionIndex>;
