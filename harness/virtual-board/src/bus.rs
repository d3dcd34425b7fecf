//! The memory map: flash, RAM, and the windows through which the core reaches the peripherals.

use crate::boards::BoardLayout;
use crate::datasheet::Datasheet;
use crate::memory::{FLASH_BASE, Memory};
use crate::soc::{Master, Soc};
use rsemu::core::error::BusError;
use rsemu::core::space::{
    AddressSpace, DispatchPolicy, Mapping, MemAttrs, MemOps, MemResult, Perms, Region, RomStore, RomWrite,
};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What the run loop and the core's accesses to peripherals share.
pub struct Bus {
    /// Core cycles since power-up. Every peripheral's clock is a whole fraction of the core's.
    pub now: AtomicU64,
    /// A peripheral's interrupt line or next event may have changed.
    pub changed: AtomicBool,
    soc: Mutex<Soc>,
}

impl Bus {
    pub fn soc(&self) -> MutexGuard<'_, Soc> {
        self.soc.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Passes the accesses to a range of addresses on to the chip's peripherals.
struct Window {
    bus: Arc<Bus>,
    base: u32,
}

impl std::fmt::Debug for Window {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Window({:#x})", self.base)
    }
}

impl Window {
    fn access<T>(&self, attrs: MemAttrs, work: impl FnOnce(&mut Soc, Master) -> Option<T>) -> MemResult<T> {
        let mut soc = self.bus.soc();
        soc.advance(self.bus.now.load(Relaxed));
        let result = work(&mut soc, if attrs.debug { Master::Probe } else { Master::Core });
        if soc.has_changed() {
            self.bus.changed.store(true, Relaxed);
        }
        result.ok_or(BusError::Unassigned)
    }
}

impl MemOps for Window {
    fn read(&self, offset: u64, bytes: &mut [u8], attrs: MemAttrs) -> MemResult {
        let address = self.base + offset as u32;
        let word = self.access(attrs, |soc, master| soc.read(address & !3, master))?;
        let lanes = word.to_le_bytes();
        let lanes = lanes[address as usize % 4..].get(..bytes.len()).ok_or(BusError::BadAccess)?;
        bytes.copy_from_slice(lanes);
        Ok(())
    }

    fn write(&self, offset: u64, bytes: &[u8], attrs: MemAttrs) -> MemResult {
        self.access(attrs, |soc, master| soc.write(self.base + offset as u32, bytes, master))
    }
}

/// An empty address space, with a table of pages for the memories: every instruction looks one up.
pub fn space() -> AddressSpace {
    AddressSpace::new("cpu", 32).with_dispatch(DispatchPolicy::Dense { page_bits: 14, cover: 0x2008_0000 })
}

/// Builds a chip's memories and peripherals, and the address space that holds them.
pub fn build(board: &'static BoardLayout) -> (Arc<Bus>, Memory, Arc<AddressSpace>) {
    let datasheet = &board.chip.datasheet;
    let memory = Memory::new(datasheet);
    let soc = Mutex::new(Soc::new(board, memory.clone()));
    let bus = Arc::new(Bus { now: AtomicU64::new(0), changed: AtomicBool::new(false), soc });
    let window = |base: u32, length: u32| Region::io("io", length.into(), Arc::new(Window { bus: bus.clone(), base }));
    let mut regions = vec![
        (0x4000_0000, window(0x4000_0000, 0x2000_0000)),
        (0xe004_2000, window(0xe004_2000, 0x1000)),
        signature(datasheet),
    ];
    regions.extend(memory.rams.iter().map(|(base, ram)| (*base, Region::ram("ram", ram.clone()))));
    let space = space();
    let mut mappings: Vec<_> = regions.into_iter().map(|(base, region)| Mapping::new(region, base.into())).collect();
    for base in [FLASH_BASE, datasheet.boot_alias] {
        // Reads go straight to the store, and writes to the flash controller.
        mappings.push(Mapping::new(Region::ram("flash", memory.flash.clone()), base.into()).with_perms(Perms::RX));
        mappings.push(Mapping::new(window(FLASH_BASE, datasheet.flash_bytes()), base.into()).with_perms(Perms::WRITE));
    }
    for mapping in mappings {
        space.topology().map_with(mapping).expect("the chip's regions fit in 32 bits");
    }
    (bus, memory, Arc::new(space))
}

/// The unique ID and the flash's size in KiB, and the address of the first of the two.
fn signature(datasheet: &Datasheet) -> (u32, Region) {
    let base = datasheet.unique_id_address.min(datasheet.flash_size_address);
    let mut bytes = vec![0xff; 0x30];
    let mut put = |address: u32, value: &[u8]| bytes[(address - base) as usize..][..value.len()].copy_from_slice(value);
    put(datasheet.unique_id_address, b"virtual chip");
    put(datasheet.flash_size_address, &((datasheet.flash_bytes() / 1024) as u16).to_le_bytes());
    (base, Region::rom("signature", Arc::new(RomStore::new(bytes)), RomWrite::Ignore))
}
