//! What it takes to be a guest in someone else's process: floating-point state, threads and caches.

pub mod cache;
pub mod clock;
pub mod float_state;
pub mod panics;
#[cfg(all(windows, target_env = "gnu"))]
mod resident;
pub mod scratch;
pub mod segments;
#[cfg_attr(target_os = "none", path = "no_threads.rs")]
pub mod threads;

/// On bare metal, flash is scarce and there is no SIMD to gain from. So kernels that only make
/// a usual case faster are left out there.
pub const COMPACT: bool = cfg!(target_os = "none");
