//! The library through its Rust interface, on every SIMD level.

mod bad_input;
mod batches;
mod cases;
mod expected;
mod long_input;
mod properties;
mod random;
mod sensitivity;
mod sums;
mod tiers;

use std::io::Write;
use std::process::Command;

const X86_LEVELS: [&str; 3] = ["sse2", "avx2", "avx512"];

/// A process picks its level once, so the other tests run again in one child for each lower level.
#[test]
fn all_pass_on_the_lower_levels() {
    if let Ok(forced) = std::env::var("WAHBA_SIMD") {
        return assert_eq!(wahba::simd_level(), forced);
    }
    let Some(best) = X86_LEVELS.iter().position(|&level| level == wahba::simd_level()) else {
        return assert!(!cfg!(target_arch = "x86_64"));
    };
    for level in &X86_LEVELS[best + 1..] {
        // Not `eprintln!`, which a test that passes never shows.
        writeln!(std::io::stderr(), "note: this CPU has no {level}, so it goes untested").unwrap();
    }
    for level in &X86_LEVELS[..best] {
        let child = Command::new(std::env::current_exe().unwrap())
            .env("WAHBA_SIMD", level)
            .output()
            .unwrap();
        assert!(child.status.success(), "on {level}:\n{}", String::from_utf8_lossy(&child.stdout));
    }
}
