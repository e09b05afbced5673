//! The library through its Rust interface, on every SIMD level.

#[path = "all.rs"]
mod all;

/// A process picks its level once, so the other tests run again in one child for each lower level.
#[test]
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
fn all_pass_on_the_lower_levels() {
    use std::io::Write;
    use std::process::Command;

    const LEVELS: [&str; 3] = ["sse2", "avx2", "avx512"];
    if let Ok(forced) = std::env::var("WAHBA_SIMD") {
        return assert_eq!(wahba::simd_level(), forced);
    }
    let best = LEVELS.iter().position(|&level| level == wahba::simd_level()).unwrap();
    for level in &LEVELS[best + 1..] {
        // Not `eprintln!`, which a test that passes never shows.
        writeln!(std::io::stderr(), "note: this CPU has no {level}, so it goes untested").unwrap();
    }
    for level in &LEVELS[..best] {
        let child = Command::new(std::env::current_exe().unwrap())
            .env("WAHBA_SIMD", level)
            .output()
            .unwrap();
        assert!(child.status.success(), "on {level}:\n{}", String::from_utf8_lossy(&child.stdout));
    }
}
