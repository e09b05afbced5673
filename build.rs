//! Chooses the kernels to compile, and generates the C header into `OUT_DIR`. A test compares that
//! with the committed `include/wahba.h`.

use std::env::var;
use std::error::Error;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    // For the tests that compile C.
    println!("cargo::rustc-env=WAHBA_TARGET={}", var("TARGET")?);
    set_cfg()?;

    let mut config = cbindgen::Config::from_file("cbindgen.toml")?;
    let mut macros = String::from(
        "\n/** The version of this header. wahba_version() gives that of the library. */\n",
    );
    for part in ["MAJOR", "MINOR", "PATCH"] {
        macros += &format!(
            "#define WAHBA_VERSION_{part} {}\n",
            var(format!("CARGO_PKG_VERSION_{part}"))?
        );
    }
    macros += &format!("#define WAHBA_VERSION_STRING \"{}\"", var("CARGO_PKG_VERSION")?);
    config.after_includes = Some(macros);

    let header =
        cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate()?;
    header.write_to_file(Path::new(&var("OUT_DIR")?).join("wahba.h"));
    Ok(())
}

/// `host::COMPACT` says what a compact build is for. It has the portable level alone.
fn set_cfg() -> Result<(), Box<dyn Error>> {
    println!("cargo::rustc-check-cfg=cfg(compact)");
    println!(r#"cargo::rustc-check-cfg=cfg(simd, values("x86", "neon", "none"))"#);
    let compact = var("CARGO_CFG_TARGET_OS")? == "none" || var("OPT_LEVEL")? == "0";
    if compact {
        println!("cargo::rustc-cfg=compact");
    }
    let simd = match &var("CARGO_CFG_TARGET_ARCH")?[..] {
        "x86" | "x86_64" if !compact => "x86",
        "aarch64" if !compact => "neon",
        _ => "none",
    };
    println!(r#"cargo::rustc-cfg=simd="{simd}""#);
    Ok(())
}
