//! Hands the chip's memory map to cortex-m-rt's linker script.

use std::{env, fs, path::Path};

fn main() -> std::io::Result<()> {
    let out = env::var("OUT_DIR").map_err(std::io::Error::other)?;
    // Of the F767's RAM only the DTCM is used: no cache can hide it from a probe or from DMA.
    // The F407's CCM is left out, as DMA cannot reach it.
    let is = |chip: &str| env::var_os(format!("CARGO_FEATURE_{chip}")).is_some();
    let (flash_kib, ram_kib) = match ["F767", "F407", "F103"].map(is) {
        [true, ..] => (2048, 128),
        [_, true, _] => (1024, 128),
        [.., true] => (64, 20),
        _ => (512, 128),
    };
    // The stack lies at the bottom of RAM, so that an overflow faults instead of ruining data.
    let memory = format!(
        "MEMORY {{
  FLASH : ORIGIN = 0x08000000, LENGTH = {flash_kib}K
  STACK : ORIGIN = 0x20000000, LENGTH = 8K
  RAM : ORIGIN = 0x20000000 + 8K, LENGTH = {ram_kib}K - 8K
}}
_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);
"
    );
    fs::write(Path::new(&out).join("memory.x"), memory)?;
    println!("cargo:rustc-link-search={out}");
    println!("cargo:rerun-if-changed=build.rs");
    Ok(())
}
