//! A chip's memories at power-up.

use crate::datasheet::Datasheet;
use crate::random::Random;
use heartrig_processor::{Memory, RAM_BASE};

/// The flash is erased, and the RAMs hold noise.
pub fn power_up(datasheet: &Datasheet) -> Memory {
    let core_ram = datasheet.core_only_ram.as_ref().map_or(0..0, |(_, range)| range.clone());
    let (flash_bytes, alias) = (datasheet.flash_bytes(), datasheet.processor.boot_alias);
    let mut memory = Memory::new(flash_bytes, alias, datasheet.ram_bytes, core_ram);
    fill_with_noise(&mut memory, datasheet);
    memory
}

/// What the RAMs hold when they have been without power.
pub fn fill_with_noise(memory: &mut Memory, datasheet: &Datasheet) {
    let core_ram = datasheet.core_only_ram.as_ref().map_or(0..0, |(_, range)| range.clone());
    let mut random = Random(datasheet.id_code.into());
    for range in [RAM_BASE..RAM_BASE + datasheet.ram_bytes, core_ram] {
        let ram = memory.ram_mut(range.start, range.len()).unwrap_or_default();
        ram.as_chunks_mut().0.fill_with(|| random.next().to_le_bytes());
    }
}
