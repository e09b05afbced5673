//! Generates the C header into `OUT_DIR`. A test compares it with the committed `include/wahba.h`.

use std::env::var;
use std::error::Error;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    // For the tests that compile C.
    println!("cargo::rustc-env=WAHBA_TARGET={}", var("TARGET")?);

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
