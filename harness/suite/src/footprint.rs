//! What an image is made of, for `profile` and `size`.

use crate::error::Error;
use heartrig_footprint::{Breakdown, Sizes};
use heartrig_results::Image;
use heartrig_toolchain::Builder;
use probe_rs::config::{MemoryRegion, Registry};
use std::path::Path;

pub fn sizes(path: &Path, elf: &[u8]) -> Result<Sizes, Error> {
    Sizes::of(elf).map_err(|source| Error::Footprint { path: path.into(), source: source.into() })
}

/// The figures that the file alone gives.
pub fn explain(path: &Path, elf: &[u8], chip: Option<&str>, builder: &Builder) -> Result<Image, Error> {
    let Sizes { text, data, bss } = sizes(path, elf)?;
    let Breakdown { functions, crates, sources, settings, .. } = Breakdown::of(elf, &|file| builder.locate(file))
        .map_err(|source| Error::Footprint { path: path.into(), source: source.into() })?;
    let (flash_bytes, ram_bytes) = chip.map(memory).transpose()?.unwrap_or_default();
    let elf = path.display().to_string();
    Ok(Image { elf, text, data, bss, flash_bytes, ram_bytes, functions, crates, sources, settings, ..Image::default() })
}

/// Bytes of flash and of RAM, without second addresses and one-time-programmable memory.
fn memory(chip: &str) -> Result<(u64, u64), Error> {
    let target = Registry::from_builtin_families().get_target_by_name(chip);
    let target = target.map_err(|error| Error::Options(format!("{error} Give a chip's name such as STM32F407VG")))?;
    let (mut flash, mut ram) = (0, 0);
    for region in &target.memory_map {
        match region {
            MemoryRegion::Nvm(nvm) if !nvm.is_alias && nvm.name.as_deref() != Some("OTP") => {
                flash += nvm.range.end - nvm.range.start;
            }
            MemoryRegion::Ram(each) if !each.is_alias => ram += each.range.end - each.range.start,
            _ => {}
        }
    }
    Ok((flash, ram))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_chips_have_the_memory_of_their_data_sheets() {
        assert_eq!(super::memory("STM32F767ZITx").unwrap(), (2048 << 10, 512 << 10));
        assert_eq!(super::memory("STM32F407VGTx").unwrap(), (1024 << 10, 192 << 10));
    }
}
