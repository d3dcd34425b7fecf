//! The emulator's core with nothing around it: the yardstick for the speed of a whole board.

use crate::bus;
use crate::datasheet::Datasheet;
use crate::memory::{FLASH_BASE, Memory};
use rsemu::core::space::{AddressSpace, Mapping, MemAttrs, RamStore, Region};
use rsemu::core::value::Width;
use rsemu::cpu::arm::v7m::ArmV7m;
use std::sync::Arc;

/// Plain RAM stands where the peripherals were, and no interrupt ever comes.
#[derive(Debug)]
pub struct BareCore {
    cpu: ArmV7m,
    space: Arc<AddressSpace>,
}

impl BareCore {
    pub(crate) fn new(datasheet: &Datasheet, original: &ArmV7m, memory: &Memory) -> Self {
        let copy = |store: &RamStore| {
            let copy = RamStore::new(store.len());
            let mut bytes = vec![0; store.len() as usize];
            store.read_at(0, &mut bytes).and_then(|()| copy.write_at(0, &bytes)).expect("the range is the stores' own");
            copy
        };
        let space = Arc::new(bus::space());
        let stores = [(FLASH_BASE, copy(&memory.flash)), (0x4000_0000, RamStore::new(0x3_0000))];
        for (base, store) in memory.rams.iter().map(|(base, ram)| (*base, copy(ram))).chain(stores) {
            let mapping = Mapping::new(Region::ram("ram", Arc::new(store)), base.into());
            space.topology().map_with(mapping).expect("the chip's regions fit in 32 bits");
        }
        let cpu = ArmV7m::new(datasheet.core.with_reset_vtor(FLASH_BASE));
        cpu.attach_space(space.clone());
        cpu.step();
        let system = original.with_sys(|sys| sys.clone());
        cpu.with_sys(|sys| *sys = system);
        cpu.set_regs(original.regs());
        Self { cpu, space }
    }

    /// Runs so many instructions.
    pub fn run(&self, instructions: u32) {
        (0..instructions).for_each(|_| _ = self.cpu.step());
    }

    /// None where there is no memory.
    pub fn read(&self, address: u32) -> Option<u32> {
        self.space.read(address.into(), Width::U32, MemAttrs::DEBUG).ok().map(|word| word as u32)
    }

    /// None where there is no memory.
    pub fn write(&self, address: u32, word: u32) -> Option<()> {
        self.space.write(address.into(), Width::U32, word.into(), MemAttrs::DEBUG).ok()
    }
}
