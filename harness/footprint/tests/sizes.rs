//! Sizes of an Arm image with one section of every kind.

use heartrig_footprint::Sizes;
use object::elf::{SHF_ALLOC, SHF_EXECINSTR, SHF_WRITE, SHT_NOBITS, SHT_PROGBITS, SHT_STRTAB};

/// Every size is a different power of two, so a sum shows which sections went into it.
fn image() -> Vec<u8> {
    const HEADER: u32 = 52;
    const CONTENTS: u32 = 256;
    let sections = [
        (SHT_STRTAB, 0, 1),
        (SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR, 2),             // code
        (SHT_PROGBITS, SHF_ALLOC, 4),                             // constants
        (SHT_PROGBITS, SHF_ALLOC | SHF_WRITE | SHF_EXECINSTR, 8), // code in RAM
        (SHT_NOBITS, SHF_ALLOC, 16),                              // reserved flash
        (SHT_PROGBITS, SHF_ALLOC | SHF_WRITE, 32),                // variables
        (SHT_NOBITS, SHF_ALLOC | SHF_WRITE, 64),                  // zeroed variables
        (SHT_PROGBITS, 0, 128),                                   // debug information
    ];
    let mut elf = b"\x7fELF\x01\x01\x01\0\0\0\0\0\0\0\0\0\x02\0\x28\0".to_vec();
    elf.extend([1, 0, 0, HEADER + CONTENTS, 0].map(u32::to_le_bytes).concat());
    let count = sections.len() as u16 + 1;
    elf.extend([HEADER as u16, 0, 0, 40, count, 1].map(u16::to_le_bytes).concat());
    // Blank contents, then the null section's header.
    elf.resize((HEADER + CONTENTS + 40) as usize, 0);
    for (kind, flags, size) in sections {
        elf.extend([0, kind, flags, 0, HEADER, size, 0, 0, 1, 0].map(u32::to_le_bytes).concat());
    }
    elf
}

#[test]
fn sections_are_counted_as_binutils_counts_them() {
    // What GNU `size` prints for these bytes.
    let expected = Sizes { text: 30, data: 32, bss: 64 };
    assert_eq!(Sizes::of(&image()).unwrap(), expected);
}

#[test]
fn a_truncated_or_foreign_file_is_an_error() {
    let elf = image();
    for length in 0..elf.len() {
        assert!(Sizes::of(&elf[..length]).is_err(), "{length} bytes");
    }
    let error = Sizes::of(b":020000040800F2\n:00000001FF\n").unwrap_err();
    assert!(error.to_string().contains("not a readable ELF file"));
}
