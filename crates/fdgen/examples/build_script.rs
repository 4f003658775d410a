//! A `build.rs` that generates the core described in the package's `fdgen.toml`.
//!
//! Copy it beside your `Cargo.toml`, and list `fdgen` under `[build-dependencies]`. The package then finds the files
//! under `env!("OUT_DIR")`.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=fdgen.toml");
    let config = fdgen::Config::read("fdgen.toml")?;
    let core = fdgen::Core::generate(&config.options)?;
    core.write(std::env::var_os("OUT_DIR").ok_or("Cargo sets OUT_DIR for a build script")?, true)?;
    for warning in core.warnings() {
        println!("cargo::warning={warning}");
    }
    Ok(())
}
