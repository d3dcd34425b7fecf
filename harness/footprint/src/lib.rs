//! What a firmware image costs in flash and RAM, read from its ELF file.

mod breakdown;
mod dwarf;
mod lines;
mod names;

pub use breakdown::Breakdown;
use object::elf::{SHF_ALLOC, SHF_EXECINSTR, SHF_WRITE, SHT_NOBITS};
use object::read::elf::{ElfFile, FileHeader, SectionHeader};
use object::{Endianness, File};

/// Why an image could not be measured.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes are not a whole ELF file.
    #[error("not a readable ELF file ({0}); give the linker's output, not a .bin or .hex file")]
    Unreadable(String),
    /// An ELF file of another kind.
    #[error("not a linked image for a 32-bit Arm core; give the linker's output for the chip")]
    NotAnImage,
}

/// Sizes in bytes, as binutils' `size` prints them in its Berkeley format.
///
/// Padding between sections is not counted, nor is a stack that has no section of its own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Sizes {
    /// Code and constants, which take flash.
    pub text: u64,
    /// Variables with an initial value, which take both flash and RAM.
    pub data: u64,
    /// Zeroed and uninitialised variables, which take RAM.
    pub bss: u64,
}

impl Sizes {
    /// Measures the contents of an ELF file.
    pub fn of(elf: &[u8]) -> Result<Sizes, Error> {
        match File::parse(elf).map_err(|error| Error::Unreadable(error.to_string()))? {
            File::Elf32(file) => Sizes::sum(&file),
            File::Elf64(file) => Sizes::sum(&file),
            _ => Err(Error::Unreadable("another object format".into())),
        }
    }

    fn sum<H: FileHeader<Endian = Endianness>>(file: &ElfFile<H>) -> Result<Sizes, Error> {
        let endian = file.endian();
        let mut sizes = Sizes::default();
        for section in file.elf_section_table().iter() {
            let flags: u64 = section.sh_flags(endian).into();
            let has = |flag: u32| flags & u64::from(flag) != 0;
            // binutils goes by flags, never by name, and tests them in this order.
            let total = if !has(SHF_ALLOC) {
                continue;
            } else if has(SHF_EXECINSTR) || !has(SHF_WRITE) {
                &mut sizes.text
            } else if section.sh_type(endian) == SHT_NOBITS {
                &mut sizes.bss
            } else {
                &mut sizes.data
            };
            *total = total
                .checked_add(section.sh_size(endian).into())
                .ok_or_else(|| Error::Unreadable("its section sizes overflow".into()))?;
        }
        Ok(sizes)
    }
}
