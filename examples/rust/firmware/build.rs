//! Tells the firmware about its chip, and links with cortex-m-rt's script, which reads memory.x.

use std::{env, error::Error, fs, path::Path};

/// Each chip's feature, name, and KiB of flash and of RAM. On the F767 this RAM is the DTCM, which no cache hides.
const CHIPS: [(&str, &str, u32, u32); 5] = [
    ("F767", "STM32F767ZI", 2048, 128),
    ("F407", "STM32F407VG", 1024, 128),
    ("F411", "STM32F411RE", 512, 128),
    ("F446", "STM32F446RE", 512, 128),
    ("F103", "STM32F103C8", 64, 20),
];

fn main() -> Result<(), Box<dyn Error>> {
    let chosen = CHIPS.into_iter().find(|chip| env::var_os(format!("CARGO_FEATURE_{}", chip.0)).is_some());
    let (_, name, flash, ram) = chosen.ok_or("turn on the feature of a chip, as in `--features f767`")?;
    println!("cargo:rustc-env=CHIP={name}");

    let out = env::var("OUT_DIR")?;
    let memory = include_str!("memory.x.in").replace("{flash}", &flash.to_string()).replace("{ram}", &ram.to_string());
    fs::write(Path::new(&out).join("memory.x"), memory)?;
    println!("cargo:rustc-link-search={out}");
    println!("cargo:rustc-link-arg-bins=-Tlink.x");
    // The stack lies below the data; without this the linker may put the ELF header there.
    println!("cargo:rustc-link-arg-bins=--nmagic");
    println!("cargo:rerun-if-changed=memory.x.in");
    Ok(())
}
