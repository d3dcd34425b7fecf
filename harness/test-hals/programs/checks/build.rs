//! Hands a memory map to cortex-m-rt's linker script.

use std::{env, fs, path::Path};

fn main() -> std::io::Result<()> {
    let out = env::var("OUT_DIR").map_err(std::io::Error::other)?;
    // The F103's memories are the smallest. On the F767 this RAM is DTCM, which no cache hides.
    let flash_kib = if env::var_os("CARGO_FEATURE_F103").is_some() { 64 } else { 512 };
    let memory = format!(
        "MEMORY {{
  FLASH : ORIGIN = 0x08000000, LENGTH = {flash_kib}K
  RAM : ORIGIN = 0x20000000 + 2K, LENGTH = 18K
}}
MAILBOX = 0x20000000;
"
    );
    fs::write(Path::new(&out).join("memory.x"), memory)?;
    println!("cargo:rustc-link-search={out}");
    println!("cargo:rerun-if-changed=build.rs");
    Ok(())
}
