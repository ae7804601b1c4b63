//! The choice of wgpu's version, and everything that differs between versions.

#[cfg(all(feature = "wgpu-29", not(feature = "wgpu-31"), not(feature = "view")))]
mod chosen {
    pub use wgpu29 as wgpu;

    /// wgpu 29 panics where later versions return an error, as they do for a lost device.
    pub fn mapped<View>(get: impl FnOnce() -> View) -> Option<View> {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(get)).ok()
    }
}

#[cfg(any(not(feature = "wgpu-29"), feature = "wgpu-31", feature = "view"))]
mod chosen {
    #[cfg(any(not(feature = "wgpu-31"), feature = "view"))]
    pub use wgpu30 as wgpu;
    #[cfg(all(feature = "wgpu-31", not(feature = "view")))]
    pub use wgpu31 as wgpu;

    /// A view of a mapped buffer, unless the device is lost.
    pub fn mapped<View, Why>(get: impl FnOnce() -> Result<View, Why>) -> Option<View> {
        get().ok()
    }
}

pub(super) use chosen::mapped;
pub use chosen::wgpu;

/// Work to wait for. wgpu 31 may give no index, and a wait is then for all work so far.
pub(super) type Submission = Option<wgpu::SubmissionIndex>;
