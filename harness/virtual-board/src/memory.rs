//! The flash and the RAMs.

use crate::datasheet::Datasheet;
use crate::random::Random;
use rsemu::core::space::RamStore;
use rsemu::core::value::{Endian, Width};
use std::sync::Arc;

pub const FLASH_BASE: u32 = 0x0800_0000;

/// The flash's and the RAMs' contents.
#[derive(Clone)]
pub struct Memory {
    pub flash: Arc<RamStore>,
    pub rams: Vec<(u32, Arc<RamStore>)>,
}

impl Memory {
    pub fn new(datasheet: &Datasheet) -> Self {
        let flash = RamStore::new(datasheet.flash_bytes().into());
        flash.fill(0, flash.len(), 0xff).expect("the range is the store's own");
        // RAM is not zero at power-up.
        let mut random = Random(datasheet.id_code.into());
        let rams = datasheet.rams.iter().map(|range| {
            let noise: Vec<u8> = (0..range.len() / 8).flat_map(|_| random.next().to_le_bytes()).collect();
            let ram = RamStore::new(noise.len() as u64);
            ram.write_at(0, &noise).expect("the range is the store's own");
            (range.start, Arc::new(ram))
        });
        Self { flash: Arc::new(flash), rams: rams.collect() }
    }

    /// The store that holds `address`, and the offset in it.
    #[inline]
    pub fn locate(&self, address: u32) -> Option<(&RamStore, u64)> {
        let offset = u64::from(address.wrapping_sub(FLASH_BASE));
        if offset < self.flash.len() {
            return Some((&self.flash, offset));
        }
        let offsets = self.rams.iter().map(|(base, ram)| (&**ram, u64::from(address.wrapping_sub(*base))));
        offsets.into_iter().find(|(ram, offset)| *offset < ram.len())
    }

    /// Half an instruction, or zero where there is no memory.
    #[inline]
    pub fn halfword(&self, address: u32) -> u16 {
        let value = self.locate(address).and_then(|(store, at)| store.read_value(at, Width::U16, Endian::Little).ok());
        value.unwrap_or(0) as u16
    }
}
