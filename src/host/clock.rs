//! Time, for reporting progress. No result depends on it.

/// A function that says whether this many milliseconds have passed.
#[cfg(not(target_os = "none"))]
pub fn deadline(milliseconds: u64) -> impl Fn() -> bool + Sync {
    let start = std::time::Instant::now();
    move || start.elapsed() >= core::time::Duration::from_millis(milliseconds)
}

/// With no clock, they always have.
#[cfg(target_os = "none")]
pub fn deadline(_milliseconds: u64) -> impl Fn() -> bool + Sync {
    || true
}
