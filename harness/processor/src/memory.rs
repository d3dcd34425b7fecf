//! The flash and the RAMs, as plain bytes.

use std::ops::Range;

/// The address of the flash.
pub const FLASH_BASE: u32 = 0x0800_0000;
/// The address of the main RAM.
pub const RAM_BASE: u32 = 0x2000_0000;

/// A chip's memories.
pub struct Memory {
    /// The RAM at [`RAM_BASE`].
    pub(crate) ram: Box<[u8]>,
    /// The CCM or the ITCM, which may be empty.
    core_ram: Box<[u8]>,
    core_ram_base: u32,
    flash: Box<[u8]>,
    flash_alias: u32,
    /// From this offset on, the flash may have been written since the decoded code was last checked against it.
    pub(crate) flash_changed_from: u32,
}

#[inline(always)]
fn span(base: u32, address: u32, length: usize) -> Range<usize> {
    let start = address.wrapping_sub(base) as usize;
    start..start.saturating_add(length)
}

impl Memory {
    /// Erased flash, which also answers at `flash_alias`, and RAM full of zeros.
    pub fn new(flash_bytes: u32, flash_alias: u32, ram_bytes: u32, core_ram: Range<u32>) -> Self {
        Self {
            ram: vec![0; ram_bytes as usize].into(),
            core_ram: vec![0; core_ram.len()].into(),
            core_ram_base: core_ram.start,
            flash: vec![0xff; flash_bytes as usize].into(),
            flash_alias,
            flash_changed_from: u32::MAX,
        }
    }

    /// The bytes at `address`, if one memory holds them all.
    #[inline]
    pub fn bytes(&self, address: u32, length: usize) -> Option<&[u8]> {
        (self.ram.get(span(RAM_BASE, address, length)))
            .or_else(|| self.flash.get(span(FLASH_BASE, address, length)))
            .or_else(|| self.core_ram.get(span(self.core_ram_base, address, length)))
            .or_else(|| self.flash.get(span(self.flash_alias, address, length)))
    }

    /// The bytes at `address`, if one RAM holds them all.
    #[inline]
    pub fn ram_mut(&mut self, address: u32, length: usize) -> Option<&mut [u8]> {
        (self.ram.get_mut(span(RAM_BASE, address, length)))
            .or_else(|| self.core_ram.get_mut(span(self.core_ram_base, address, length)))
    }

    /// The whole flash, for its controller to erase or program.
    pub fn flash_mut(&mut self) -> &mut [u8] {
        self.flash_mut_from(0)
    }

    /// The flash from an offset on, which is empty beyond its end. Code that lies before that need not be decoded again.
    pub fn flash_mut_from(&mut self, offset: u32) -> &mut [u8] {
        self.flash_changed_from = self.flash_changed_from.min(offset);
        self.flash.get_mut(offset as usize..).unwrap_or_default()
    }

    /// The offset in the flash of an address in it or in its alias.
    #[inline]
    pub fn flash_offset(&self, address: u32) -> Option<u32> {
        let offsets = [FLASH_BASE, self.flash_alias].map(|base| address.wrapping_sub(base));
        offsets.into_iter().find(|&offset| (offset as usize) < self.flash.len())
    }

    /// Reads one, two or four bytes as a number.
    #[inline]
    pub fn read(&self, address: u32, size: u32) -> Option<u32> {
        Some(match *self.bytes(address, size as usize)? {
            [a] => a.into(),
            [a, b] => u16::from_le_bytes([a, b]).into(),
            [a, b, c, d] => u32::from_le_bytes([a, b, c, d]),
            _ => return None,
        })
    }

    /// Writes the low one, two or four bytes of `value` to RAM.
    #[inline]
    pub fn write(&mut self, address: u32, size: u32, value: u32) -> Option<()> {
        let bytes = value.to_le_bytes();
        match self.ram_mut(address, size as usize)? {
            [a] => *a = bytes[0],
            [a, b] => (*a, *b) = (bytes[0], bytes[1]),
            [a, b, c, d] => [*a, *b, *c, *d] = bytes,
            _ => return None,
        }
        Some(())
    }
}
