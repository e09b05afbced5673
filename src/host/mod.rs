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

/// Leaves out the kernels that only make a usual case faster, and some inlining. On bare metal flash
/// is scarce, and without optimisation each inlined copy takes stack of its own.
pub const COMPACT: bool = cfg!(compact);
