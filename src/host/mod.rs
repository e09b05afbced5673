//! What it takes to be a guest in someone else's process: their floating-point state and threads.

pub mod float_state;
pub mod threads;
