//! The choice of instruction set, made at run time.

use std::sync::LazyLock;

use fearless_simd::Level;

/// An instruction set that the `cpu` back end can use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// 16 samples at a time, on x86-64.
    Avx512,
    /// 8 samples at a time, on x86-64.
    Avx2,
    /// 4 samples at a time, on x86-64.
    Sse42,
    /// 4 samples at a time, on 64-bit ARM.
    Neon,
    /// One sample at a time, anywhere.
    Scalar,
    /// 4 samples at a time, in WebAssembly that was built with the target feature `simd128`.
    Simd128,
}

impl Simd {
    /// Those that this processor has, the fastest first.
    pub fn available() -> Vec<Self> {
        Self::present().collect()
    }

    /// The fastest that this processor has.
    #[inline]
    pub fn best() -> Self {
        static BEST: LazyLock<Simd> =
            LazyLock::new(|| Simd::present().next().unwrap_or(Simd::Scalar));
        *BEST
    }

    fn present() -> impl Iterator<Item = Self> {
        let _level = Level::new();
        let present = [
            #[cfg(target_arch = "x86_64")]
            _level.as_avx512().map(|_| Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            _level.as_avx2().map(|_| Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            _level.as_sse4_2().map(|_| Self::Sse42),
            #[cfg(target_arch = "aarch64")]
            _level.as_neon().map(|_| Self::Neon),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            _level.as_wasm_simd128().map(|_| Self::Simd128),
            Some(Self::Scalar),
        ];
        present.into_iter().flatten()
    }
}

impl std::fmt::Display for Simd {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Avx512 => "AVX-512",
            Self::Avx2 => "AVX2",
            Self::Sse42 => "SSE4.2",
            Self::Neon => "NEON",
            Self::Scalar => "scalar",
            Self::Simd128 => "SIMD128",
        })
    }
}

/// Evaluates `$work` with `$lanes` bound to the lanes of `$simd`, or to scalar ones if the
/// processor lacks them.
///
/// The unit tests' build, and one with the feature `_scalar`, gets scalar ones unless it writes `@any`
/// first. Vectors are tested by the suite, and compiling every kernel for them again takes minutes.
macro_rules! with_lanes {
    ($simd:expr, $lanes:ident => $work:expr) => {
        if cfg!(any(test, feature = "_scalar")) {
            let $lanes = $crate::cpu::lanes::Scalar;
            $work
        } else {
            with_lanes!(@any $simd, $lanes => $work)
        }
    };
    (@any $simd:expr, $lanes:ident => $work:expr) => {
        'chosen: {
            #[cfg(target_arch = "x86_64")]
            with_lanes!(@try 'chosen, $simd, Avx512, as_avx512, $lanes => $work);
            #[cfg(target_arch = "x86_64")]
            with_lanes!(@try 'chosen, $simd, Avx2, as_avx2, $lanes => $work);
            #[cfg(target_arch = "x86_64")]
            with_lanes!(@try 'chosen, $simd, Sse42, as_sse4_2, $lanes => $work);
            #[cfg(target_arch = "aarch64")]
            with_lanes!(@try 'chosen, $simd, Neon, as_neon, $lanes => $work);
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            with_lanes!(@try 'chosen, $simd, Simd128, as_wasm_simd128, $lanes => $work);
            // A target may have no vectors to choose from.
            let _: $crate::cpu::Simd = $simd;
            let $lanes = $crate::cpu::lanes::Scalar;
            break 'chosen $work;
        }
    };
    (@try $label:lifetime, $simd:expr, $variant:ident, $token:ident, $lanes:ident => $work:expr) => {
        if $simd == $crate::cpu::Simd::$variant
            && let Some(token) = fearless_simd::Level::new().$token()
        {
            let $lanes = $crate::cpu::lanes::Wide(token);
            break $label $work;
        }
    };
}
pub(crate) use with_lanes;
