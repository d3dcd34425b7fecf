//! What stands in for registers without a model. They hold what is written, and nothing else happens.

use std::collections::HashMap;
use std::ops::Range;

const PAGE_BYTES: usize = 1024;
/// 64 MiB, which is more than a board has of external memory.
const MOST_PAGES: usize = 1 << 16;

/// Where the memory controllers show the memories, or the displays, that are wired to them. The first that has an
/// address and is in use owns it.
pub const EXTERNAL_MEMORIES: [(&str, Range<u32>); 4] = [
    ("QUADSPI", 0x9000_0000..0xa000_0000),
    ("FSMC", 0x6000_0000..0xa000_0000),
    ("FMC", 0x6000_0000..0x9000_0000),
    ("FMC", 0xc000_0000..0xe000_0000),
];

#[derive(Default)]
pub struct StandIn {
    pages: HashMap<u32, Box<[u8; PAGE_BYTES]>>,
}

impl StandIn {
    /// The word at an aligned address, which is zero until it is written.
    pub fn word(&self, address: u32) -> u32 {
        let page = self.pages.get(&(address / PAGE_BYTES as u32));
        page.map_or(0, |page| u32::from_le_bytes(page.as_chunks().0[address as usize % PAGE_BYTES / 4]))
    }

    /// Holds bytes of one word. False if there is no room left.
    pub fn write(&mut self, address: u32, bytes: &[u8]) -> bool {
        let number = address / PAGE_BYTES as u32;
        if self.pages.len() >= MOST_PAGES && !self.pages.contains_key(&number) {
            return false;
        }
        let page = self.pages.entry(number).or_insert_with(|| Box::new([0; PAGE_BYTES]));
        page.iter_mut().skip(address as usize % PAGE_BYTES).zip(bytes).for_each(|(held, byte)| *held = *byte);
        true
    }

    /// Whether anything was written to the peripheral that begins here.
    pub fn is_in_use(&self, first: u32) -> bool {
        self.pages.contains_key(&(first / PAGE_BYTES as u32))
    }

    /// A register of the peripheral that begins at `first`. The few bits that drivers wait for when they start read
    /// as they do on an idle peripheral that has done what it was told.
    pub fn read(&self, peripheral: &str, first: u32, offset: u32) -> u32 {
        let held = |offset: u32| self.word(first + offset);
        match (peripheral.starts_with("USB_OTG"), peripheral.starts_with("CAN"), offset) {
            // GOTGINT: writing a one clears a flag, and none is ever raised.
            (true, _, 0x04) => 0,
            // GRSTCTL: the resets and the flushes are done at once, and AHBIDL is set.
            (true, _, 0x10) => (held(offset) & !0x37) | (1 << 31),
            // GINTSTS: no flags either, and CMOD follows FHMOD in GUSBCFG.
            (true, _, 0x14) => (held(0x0c) >> 29) & 1,
            // MCR: RESET is done at once.
            (_, true, 0x00) => held(offset) & !(1 << 15),
            // MSR: INAK follows INRQ, and without that SLAK follows SLEEP.
            (_, true, 0x04) => [0, 1, 2, 1][held(0) as usize & 3],
            // TSR: the three mailboxes are empty.
            (_, true, 0x08) => 7 << 26,
            // RF0R and RF1R: nothing has come.
            (_, true, 0x0c | 0x10) => 0,
            _ => held(offset),
        }
    }
}
