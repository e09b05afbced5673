//! The one place that picks the instruction set.

use std::ffi::CStr;
use std::sync::atomic::{AtomicU8, Ordering};

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
use fearless_simd::x86::{Avx2, Avx512, Sse2};
use fearless_simd::{Simd, f64x2};

use super::{Vector, shuffle};

/// A single number in a SIMD register, the same in both lanes. Unlike an `f64` it gets the level's
/// fused multiply-add, and selects that never turn into mispredicted branches.
pub type One<S> = f64x2<S>;

/// A proof that the CPU has an instruction set, with what the kernels need to know of it.
pub trait Isa: Simd {
    /// The widest vector.
    type Wide: Vector<Isa = Self>;
    const FUSED: bool;
    /// Whether packed rows are best left interleaved. With eight lanes, cycling one set takes 7 shuffles
    /// and splitting both takes 12, which are half the cost of a pass. Narrower splits are mostly blends.
    const INTERLEAVES: bool = Self::Wide::LANES == 8;

    /// For `x0 y0 z0 x1 ...`, gives `y0 z0 x0 y1 ...` and `z0 x0 y0 z1 ...`. Only if it `INTERLEAVES`.
    fn cycled(self, packed: [Self::Wide; 3]) -> [[Self::Wide; 3]; 2];
    /// Turns `w0 w1 ...` into `w0 w0 w0 w1 ...`. Likewise.
    fn tripled(self, values: Self::Wide) -> [Self::Wide; 3];
    /// Turns `x0 y0 z0 x1 ...` into the vectors of all `x`, all `y` and all `z`.
    fn split_triples(self, packed: [Self::Wide; 3]) -> [Self::Wide; 3];
    /// The same for three vectors' worth of floats.
    fn split_single_triples(self, packed: &[f32]) -> [Self::Wide; 3];
    /// A vector's worth of floats. LLVM makes poor code of converting them one by one.
    fn widen(self, singles: &[f32]) -> Self::Wide;
    /// Four vectors, whose lane `k` comes from `tile(k)`.
    fn transposed(self, tile: impl Fn(usize) -> [f64; 4]) -> [Self::Wide; 4];

    /// Runs an `#[inline(always)]` closure as a function of its own, with this level's instructions.
    #[inline(never)]
    fn apart<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.vectorize(kernel)
    }

    /// For a kernel that spills many vectors. LLVM aligns a frame for its variables but not for its
    /// spills, which then straddle cache lines.
    #[inline(always)]
    fn align_frame(self) {
        std::hint::black_box(&mut std::mem::MaybeUninit::<Self::Wide>::uninit());
    }
}

macro_rules! isa {
    ($token:ty, $wide:ident, fused: $fused:literal, $shuffles:ident) => {
        impl Isa for $token {
            type Wide = fearless_simd::$wide<Self>;
            const FUSED: bool = $fused;

            #[inline(always)]
            fn split_triples(self, packed: [Self::Wide; 3]) -> [Self::Wide; 3] {
                shuffle::$shuffles::split(self, packed)
            }

            #[inline(always)]
            fn split_single_triples(self, packed: &[f32]) -> [Self::Wide; 3] {
                shuffle::$shuffles::split_singles(self, packed)
            }

            #[inline(always)]
            fn cycled(self, packed: [Self::Wide; 3]) -> [[Self::Wide; 3]; 2] {
                shuffle::$shuffles::cycled(self, packed)
            }

            #[inline(always)]
            fn tripled(self, values: Self::Wide) -> [Self::Wide; 3] {
                shuffle::$shuffles::tripled(self, values)
            }

            #[inline(always)]
            fn widen(self, singles: &[f32]) -> Self::Wide {
                shuffle::$shuffles::widen(self, singles)
            }

            #[inline(always)]
            fn transposed(self, tile: impl Fn(usize) -> [f64; 4]) -> [Self::Wide; 4] {
                shuffle::$shuffles::transposed(self, tile)
            }
        }
    };
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod tokens {
    use super::*;

    isa!(Avx512, f64x8, fused: true, eight);
    isa!(Avx2, f64x4, fused: true, four);
    isa!(Sse2, f64x2, fused: false, two);

    /// The instruction set that a call runs on.
    #[derive(Clone, Copy, Debug)]
    pub enum Level {
        Base(Sse2),
        Avx2(Avx2),
        Avx512(Avx512),
    }

    pub const NAMES: &[&CStr] = &[c"sse2", c"avx2", c"avx512"];

    /// The best level of this CPU whose index in `NAMES` is at most `limit`.
    #[inline(always)]
    pub fn best(limit: u8) -> Level {
        let cpu = fearless_simd::Level::new();
        match (cpu.as_avx512(), cpu.as_avx2()) {
            (Some(isa), _) if limit >= 2 => Level::Avx512(isa),
            (_, Some(isa)) if limit >= 1 => Level::Avx2(isa),
            _ => Level::Base(cpu.as_sse2().expect("Rust's x86 targets have SSE2")),
        }
    }
}

#[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
mod tokens {
    use super::*;

    #[cfg(target_arch = "aarch64")]
    type Base = fearless_simd::aarch64::Neon;
    #[cfg(target_arch = "aarch64")]
    isa!(Base, f64x2, fused: true, two);

    #[cfg(not(target_arch = "aarch64"))]
    type Base = fearless_simd::Fallback;
    #[cfg(not(target_arch = "aarch64"))]
    isa!(Base, f64x2, fused: false, two);

    /// The instruction set that a call runs on.
    #[derive(Clone, Copy, Debug)]
    pub enum Level {
        Base(Base),
    }

    pub const NAMES: &[&CStr] =
        &[if cfg!(target_arch = "aarch64") { c"neon" } else { c"portable" }];

    #[inline(always)]
    pub fn best(_limit: u8) -> Level {
        #[cfg(target_arch = "aarch64")]
        let isa = fearless_simd::Level::new().as_neon().expect("AArch64 has NEON");
        #[cfg(not(target_arch = "aarch64"))]
        let isa = Base::new();
        Level::Base(isa)
    }
}

pub use tokens::Level;

impl Level {
    /// The best level that the CPU has and the environment variable `WAHBA_SIMD` allows.
    #[inline(always)]
    pub fn current() -> Self {
        const UNREAD: u8 = u8::MAX;
        static LIMIT: AtomicU8 = AtomicU8::new(UNREAD);
        let mut limit = LIMIT.load(Ordering::Relaxed);
        if limit == UNREAD {
            limit = limit_from_environment();
            LIMIT.store(limit, Ordering::Relaxed);
        }
        tokens::best(limit)
    }

    pub fn name(self) -> &'static CStr {
        tokens::NAMES[match self {
            Self::Base(_) => 0,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2(_) => 1,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512(_) => 2,
        }]
    }
}

#[cold]
#[expect(unsafe_code, reason = "`std::env::var` allocates and takes a lock")]
fn limit_from_environment() -> u8 {
    // SAFETY: `getenv` returns NULL or a C string, which is used at once.
    let value = unsafe { libc::getenv(c"WAHBA_SIMD".as_ptr()).as_ref().map(|v| CStr::from_ptr(v)) };
    let known = tokens::NAMES.iter().position(|&name| Some(name) == value);
    known.unwrap_or(tokens::NAMES.len()) as u8
}

/// Evaluates an expression with the token of the current level: `on_level!(isa => kernel(isa))`.
macro_rules! on_level {
    ($isa:ident => $call:expr) => {
        match $crate::lanes::Level::current() {
            $crate::lanes::Level::Base($isa) => $call,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::lanes::Level::Avx2($isa) => $call,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::lanes::Level::Avx512($isa) => $call,
        }
    };
}
pub(crate) use on_level;
