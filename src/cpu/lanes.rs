//! Vectors of whatever width the processor has, and of width one.
//!
//! Kernels are written once against [`F`], [`U`] and [`M`]. They must be inlined into a
//! [`Lanes::enter`] call to be compiled for its instruction set, hence `#[inline(always)]` on
//! everything, and `for` loops where iterator adapters would be more usual.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Shl, Shr, Sub};

use fearless_simd::prelude::*;

/// An instruction set.
pub(crate) trait Lanes: Primitives {
    /// Samples in a vector. It divides the width of a block.
    const COUNT: usize;

    /// Runs `work`, which must be `#[inline(always)]`, compiled for this instruction set.
    fn enter<R>(self, work: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn float(self, value: f32) -> F<Self> {
        F(self.splat_f(value), self)
    }

    #[inline(always)]
    fn uint(self, value: u32) -> U<Self> {
        U(self.splat_u(value), self)
    }

    #[inline(always)]
    fn double(self, value: f64) -> Doubles<Self> {
        Doubles(self.splat_d(value), self)
    }

    #[inline(always)]
    fn doubles(self, from: &[impl Copy + Into<f64>], at: usize) -> Doubles<Self> {
        let (from, mut wide) = (&from[at..at + Self::COUNT], [0.0; MOST]);
        for lane in 0..Self::COUNT {
            wide[lane] = from[lane].into();
        }
        Doubles(self.load_d(&wide[..Self::COUNT]), self)
    }

    /// The entries of a table at the low eight bits of some indices.
    #[inline(always)]
    fn entries(self, table: &[u64; 256], indices: &[u32; MOST]) -> Doubles<Self> {
        Doubles(self.look_up(indices, table), self)
    }

    /// `first`, `first + 1` and so on.
    #[inline(always)]
    fn counting(self, first: usize) -> U<Self> {
        self.uints(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], 0) + first as u32
    }

    #[inline(always)]
    fn floats(self, from: &[f32], at: usize) -> F<Self> {
        F(self.load_f(&from[at..at + Self::COUNT]), self)
    }

    #[inline(always)]
    fn uints(self, from: &[u32], at: usize) -> U<Self> {
        U(self.load_u(&from[at..at + Self::COUNT]), self)
    }
}

/// On x86, asks for the cache line `ahead` floats after the start of `floats`. It need not exist.
#[inline(always)]
pub(super) fn prefetch(floats: &[f32], ahead: usize) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        fearless_simd::kernel!(
            #[inline]
            fn request(sse: Sse2, place: *const f32) {
                _mm_prefetch::<_MM_HINT_T0>(place.cast());
            }
        );
        if let Some(sse) = fearless_simd::Level::baseline().as_sse2() {
            request(sse, floats.as_ptr().wrapping_add(ahead));
        }
    }
    let _ = (floats, ahead);
}

/// The widest vector of any instruction set.
pub(super) const MOST: usize = 16;

/// One sample at a time: single points, and processors with no vectors that we know.
#[derive(Clone, Copy)]
pub(crate) struct Scalar;

/// The native vectors of a SIMD instruction set.
#[derive(Clone, Copy)]
#[cfg_attr(target_family = "wasm", allow(dead_code, reason = "SIMD128 may be off"))]
pub(crate) struct Wide<S>(pub S);

impl Lanes for Scalar {
    const COUNT: usize = 1;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

impl<S: Simd> Lanes for Wide<S> {
    const COUNT: usize = S::f32s::LEN;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.vectorize(work)
    }
}

/// Declares each primitive with its vector form, then its scalar form.
macro_rules! primitives {
    ($simd:ident; $($name:ident($($arg:ident: $type:ty),*) -> $out:ty = $wide:expr, $scalar:expr;)*) => {
        /// The operations that an instruction set provides.
        pub(crate) trait Primitives: Copy + Send + Sync {
            type F: Copy;
            type U: Copy;
            type M: Copy;
            type D: Copy;
            $(fn $name(self, $($arg: $type),*) -> $out;)*
        }

        impl<S: Simd> Primitives for Wide<S> {
            type F = S::f32s;
            type U = S::u32s;
            type M = S::mask32s;
            type D = [S::f64s; 2];
            $(#[inline(always)]
            fn $name(self, $($arg: $type),*) -> $out {
                let $simd = self.0;
                let _ = $simd;
                $wide
            })*
        }

        impl Primitives for Scalar {
            type F = f32;
            type U = u32;
            type M = bool;
            type D = f64;
            $(#[inline(always)]
            fn $name(self, $($arg: $type),*) -> $out {
                $scalar
            })*
        }
    };
}

primitives! { simd;
    splat_f(a: f32) -> Self::F = S::f32s::splat(simd, a), a;
    splat_u(a: u32) -> Self::U = S::u32s::splat(simd, a), a;
    load_f(a: &[f32]) -> Self::F = S::f32s::from_slice(simd, a), a[0];
    load_u(a: &[u32]) -> Self::U = S::u32s::from_slice(simd, a), a[0];
    store_f(a: Self::F, to: &mut [f32]) -> () = a.store_slice(to), to[0] = a;
    store_u(a: Self::U, to: &mut [u32]) -> () = a.store_slice(to), to[0] = a;
    add_f(a: Self::F, b: Self::F) -> Self::F = a + b, a + b;
    sub_f(a: Self::F, b: Self::F) -> Self::F = a - b, a - b;
    mul_f(a: Self::F, b: Self::F) -> Self::F = a * b, a * b;
    div_f(a: Self::F, b: Self::F) -> Self::F = a / b, a / b;
    mul_add(a: Self::F, b: Self::F, c: Self::F) -> Self::F = a.mul_add(b, c), a * b + c;
    neg(a: Self::F) -> Self::F = -a, -a;
    abs(a: Self::F) -> Self::F = a.abs(), a.abs();
    floor(a: Self::F) -> Self::F = a.floor(), a.floor();
    sqrt(a: Self::F) -> Self::F = a.sqrt(), a.sqrt();
    min(a: Self::F, b: Self::F) -> Self::F = a.min(b), if a < b { a } else { b };
    max(a: Self::F, b: Self::F) -> Self::F = a.max(b), if a > b { a } else { b };
    less_f(a: Self::F, b: Self::F) -> Self::M = a.simd_lt(b), a < b;
    equal_f(a: Self::F, b: Self::F) -> Self::M = a.simd_eq(b), a == b;
    less_i(a: Self::U, b: Self::U) -> Self::M = a.cast_signed().simd_lt(b.cast_signed()), (a as i32) < b as i32;
    differ(a: Self::U, b: Self::U) -> Self::M = !a.simd_eq(b), a != b;
    add_u(a: Self::U, b: Self::U) -> Self::U = a + b, a.wrapping_add(b);
    sub_u(a: Self::U, b: Self::U) -> Self::U = a - b, a.wrapping_sub(b);
    mul_u(a: Self::U, b: Self::U) -> Self::U = a * b, a.wrapping_mul(b);
    and(a: Self::U, b: Self::U) -> Self::U = a & b, a & b;
    or(a: Self::U, b: Self::U) -> Self::U = a | b, a | b;
    xor(a: Self::U, b: Self::U) -> Self::U = a ^ b, a ^ b;
    shl(a: Self::U, by: u32) -> Self::U = a << by, a << by;
    shr(a: Self::U, by: u32) -> Self::U = a >> by, a >> by;
    to_bits(a: Self::F) -> Self::U = a.to_bits(), a.to_bits();
    as_float(a: Self::U) -> Self::F = S::f32s::from_bits(a), f32::from_bits(a);
    truncate(a: Self::F) -> Self::U = a.to_int::<S::i32s>().cast_unsigned(), a as i32 as u32;
    convert(a: Self::U) -> Self::F = a.cast_signed().to_float(), a as i32 as f32;
    select_f(m: Self::M, a: Self::F, b: Self::F) -> Self::F = m.select(a, b), if m { a } else { b };
    select_u(m: Self::M, a: Self::U, b: Self::U) -> Self::U = m.select(a, b), if m { a } else { b };
    both(a: Self::M, b: Self::M) -> Self::M = a & b, a & b;
    opposite(a: Self::M) -> Self::M = !a, !a;
    sum(a: Self::F) -> f32 = a.reduce_sum(), a;
    least(a: Self::F) -> f32 = a.reduce_min(), a;
    any(a: Self::M) -> bool = a.any_true(), a;
    marks(a: Self::M) -> u64 = a.to_bitmask(), a.into();
    min_u(a: Self::U, b: Self::U) -> Self::U = a.min(b), a.min(b);
    max_u(a: Self::U, b: Self::U) -> Self::U = a.max(b), a.max(b);
    most(a: Self::U) -> u32 = a.reduce_max(), a;
    splat_d(a: f64) -> Self::D = [S::f64s::splat(simd, a); 2], a;
    load_d(a: &[f64]) -> Self::D = {
        let (first, second) = a.split_at(S::f64s::LEN);
        [S::f64s::from_slice(simd, first), S::f64s::from_slice(simd, second)]
    }, a[0];
    look_up(a: &[u32], table: &[u64; 256]) -> Self::D = {
        let entry = |lane: usize| f64::from_bits(table[a[lane] as usize & 255]);
        [S::f64s::from_fn(simd, entry), S::f64s::from_fn(simd, |lane| entry(S::f64s::LEN + lane))]
    }, f64::from_bits(table[a[0] as usize & 255]);
    mul_add_d(a: Self::D, b: f64, c: Self::D) -> Self::D = [a[0].mul_add(b, c[0]), a[1].mul_add(b, c[1])], a * b + c;
    words(a: Self::D) -> (Self::U, Self::U) =
        a[0].bitcast::<S::u32s>().deinterleave(a[1].bitcast::<S::u32s>()),
        (a.to_bits() as u32, (a.to_bits() >> 32) as u32);
}

/// A vector of `f32`.
#[derive(Clone, Copy)]
pub(crate) struct F<L: Lanes>(L::F, pub L);

/// A vector of `u32` whose arithmetic wraps.
#[derive(Clone, Copy)]
pub(crate) struct U<L: Lanes>(L::U, pub L);

/// As many `f64`.
#[derive(Clone, Copy)]
pub(crate) struct Doubles<L: Lanes>(L::D, L);

impl<L: Lanes> Doubles<L> {
    #[inline(always)]
    pub fn mul_add(self, times: f64, plus: Self) -> Self {
        Self(self.1.mul_add_d(self.0, times, plus.0), self.1)
    }

    /// The low and the high 32 bits.
    #[inline(always)]
    pub fn words(self) -> [U<L>; 2] {
        let (low, high) = self.1.words(self.0);
        [U(low, self.1), U(high, self.1)]
    }
}

/// A vector of `bool`.
#[derive(Clone, Copy)]
pub(crate) struct M<L: Lanes>(L::M, L);

/// A vector, or a number that stands for the same in every lane.
pub(crate) trait Splat<L, V> {
    fn spread(self, lanes: L) -> V;
}

macro_rules! vector {
    ($vector:ident of $element:ty, $splat:ident: $($trait:ident $method:ident $primitive:ident),*) => {
        impl<L: Lanes> Splat<L, $vector<L>> for $vector<L> {
            #[inline(always)]
            fn spread(self, _: L) -> Self {
                self
            }
        }

        impl<L: Lanes> Splat<L, $vector<L>> for $element {
            #[inline(always)]
            fn spread(self, lanes: L) -> $vector<L> {
                lanes.$splat(self)
            }
        }

        $(impl<L: Lanes, O: Splat<L, Self>> $trait<O> for $vector<L> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: O) -> Self {
                Self(self.1.$primitive(self.0, other.spread(self.1).0), self.1)
            }
        })*
    };
}

vector!(F of f32, float: Add add add_f, Sub sub sub_f, Mul mul mul_f, Div div div_f);
vector!(U of u32, uint: Add add add_u, Sub sub sub_u, Mul mul mul_u,
    BitAnd bitand and, BitOr bitor or, BitXor bitxor xor);

/// Methods that are one primitive each: `name(operands) -> result = primitive`.
macro_rules! methods {
    ($($(#[$doc:meta])* $name:ident($($arg:ident: $of:ident),*) -> $out:ident = $primitive:ident;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self, $($arg: impl Splat<L, $of<L>>),*) -> $out<L> {
            $out(self.1.$primitive(self.0, $($arg.spread(self.1).0),*), self.1)
        }
    )*};
}

impl<L: Lanes> F<L> {
    methods! {
        /// `self * b + c`, in one rounding where that is fast.
        mul_add(b: F, c: F) -> F = mul_add;
        abs() -> F = abs;
        floor() -> F = floor;
        sqrt() -> F = sqrt;
        min(b: F) -> F = min;
        max(b: F) -> F = max;
        less(b: F) -> M = less_f;
        equals(b: F) -> M = equal_f;
        bits() -> U = to_bits;
        /// The whole part, as a signed number's bits.
        whole() -> U = truncate;
    }

    #[inline(always)]
    pub fn clamp(self, low: f32, high: f32) -> Self {
        self.max(low).min(high)
    }

    /// The lower of two numbers that are not negative. Those are ordered as their bits are, and an
    /// integer instruction leaves the multipliers free.
    #[inline(always)]
    pub fn shorter(self, other: Self) -> Self {
        self.bits().min(other.bits()).reinterpreted()
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn sum(self) -> f32 {
        self.1.sum(self.0)
    }

    /// The lowest of the lanes.
    #[inline(always)]
    pub fn least(self) -> f32 {
        self.1.least(self.0)
    }

    /// `1 - self`.
    #[inline(always)]
    pub fn rest(self) -> Self {
        self.1.float(1.0) - self
    }

    /// Negated where the top bit of `sign` is set.
    #[inline(always)]
    pub fn flipped(self, sign: U<L>) -> Self {
        (self.bits() ^ (sign & (1 << 31))).reinterpreted()
    }

    #[inline(always)]
    pub fn store(self, to: &mut [f32], at: usize) {
        self.1.store_f(self.0, &mut to[at..at + L::COUNT]);
    }
}

impl F<Scalar> {
    #[inline(always)]
    pub fn get(self) -> f32 {
        self.0
    }
}

impl U<Scalar> {
    #[inline(always)]
    pub fn get(self) -> u32 {
        self.0
    }
}

impl<L: Lanes> U<L> {
    methods! {
        /// Compares as signed numbers.
        less(b: U) -> M = less_i;
        differs(b: U) -> M = differ;
        min(b: U) -> U = min_u;
        max(b: U) -> U = max_u;

        /// The `f32` with these bits.
        reinterpreted() -> F = as_float;
        /// The value as a signed number.
        signed() -> F = convert;
    }

    #[inline(always)]
    pub fn store(self, to: &mut [u32], at: usize) {
        self.1.store_u(self.0, &mut to[at..at + L::COUNT]);
    }

    /// The highest of the lanes.
    #[inline(always)]
    pub fn most(self) -> u32 {
        self.1.most(self.0)
    }

    /// Looks each lane up on its own.
    #[inline(always)]
    pub fn gather(self, entry: impl Fn(u32) -> u32) -> Self {
        let mut each = [0; MOST];
        self.1.store_u(self.0, &mut each[..L::COUNT]);
        for lane in &mut each[..L::COUNT] {
            *lane = entry(*lane);
        }
        self.1.uints(&each, 0)
    }
}

impl<L: Lanes> M<L> {
    methods! {
        /// `a` where true, else `b`.
        select(a: F, b: F) -> F = select_f;
        select_bits(a: U, b: U) -> U = select_u;
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self(self.1.both(self.0, other.0), self.1)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.1.any(self.0)
    }

    /// One bit for each lane, the first lowest.
    #[inline(always)]
    pub fn marks(self) -> u64 {
        self.1.marks(self.0)
    }
}

impl<L: Lanes> Neg for F<L> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.1.neg(self.0), self.1)
    }
}

impl<L: Lanes> Not for M<L> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.1.opposite(self.0), self.1)
    }
}

impl<L: Lanes> Shl<u32> for U<L> {
    type Output = Self;

    #[inline(always)]
    fn shl(self, by: u32) -> Self {
        Self(self.1.shl(self.0, by), self.1)
    }
}

impl<L: Lanes> Shr<u32> for U<L> {
    type Output = Self;

    #[inline(always)]
    fn shr(self, by: u32) -> Self {
        Self(self.1.shr(self.0, by), self.1)
    }
}
