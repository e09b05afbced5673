//! What it takes to be a guest in someone else's process: floating-point state, threads and caches.

pub mod cache;
pub mod float_state;
pub mod threads;
