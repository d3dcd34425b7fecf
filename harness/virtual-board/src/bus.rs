//! The memory map: flash, RAM, and the windows through which the core reaches the peripherals.

use crate::model::{Family, Model};
use crate::peripherals::{Master, Soc};
use crate::random::Random;
use rsemu::core::error::BusError;
use rsemu::core::space::{
    AddressSpace, DispatchPolicy, Mapping, MemAttrs, MemOps, MemResult, Perms, RamStore, Region, RomStore, RomWrite,
};
use rsemu::core::value::{Endian, Width};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub const FLASH_BASE: u32 = 0x0800_0000;

/// The flash's and the RAMs' contents.
#[derive(Clone)]
pub struct Memory {
    pub flash: Arc<RamStore>,
    pub rams: Vec<(u32, Arc<RamStore>)>,
}

impl Memory {
    fn new(model: &Model) -> Self {
        let flash = RamStore::new(model.flash_bytes().into());
        flash.fill(0, flash.len(), 0xff).expect("the range is the store's own");
        // RAM is not zero at power-up.
        let mut random = Random(model.id_code.into());
        let rams = model.rams.iter().map(|range| {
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
        if soc.changed {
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
pub fn build(model: &'static Model) -> (Arc<Bus>, Memory, Arc<AddressSpace>) {
    let memory = Memory::new(model);
    let soc = Mutex::new(Soc::new(model, memory.clone()));
    let bus = Arc::new(Bus { now: AtomicU64::new(0), changed: AtomicBool::new(false), soc });
    let window = |base: u32, length: u32| Region::io("io", length.into(), Arc::new(Window { bus: bus.clone(), base }));
    let mut regions = vec![
        (0x4000_0000, window(0x4000_0000, 0x2000_0000)),
        (0xe004_2000, window(0xe004_2000, 0x1000)),
        (model.signature, Region::rom("signature", Arc::new(signature(model)), RomWrite::Ignore)),
    ];
    regions.extend(memory.rams.iter().map(|(base, ram)| (*base, Region::ram("ram", ram.clone()))));
    let space = space();
    let mut mappings: Vec<_> = regions.into_iter().map(|(base, region)| Mapping::new(region, base.into())).collect();
    for base in [FLASH_BASE, model.boot_alias] {
        // Reads go straight to the store, and writes to the flash controller.
        mappings.push(Mapping::new(Region::ram("flash", memory.flash.clone()), base.into()).with_perms(Perms::RX));
        mappings.push(Mapping::new(window(FLASH_BASE, model.flash_bytes()), base.into()).with_perms(Perms::WRITE));
    }
    for mapping in mappings {
        space.topology().map_with(mapping).expect("the model's regions fit in 32 bits");
    }
    (bus, memory, Arc::new(space))
}

/// The unique ID and the flash's size in KiB.
fn signature(model: &Model) -> RomStore {
    let (id, at) = match model.family {
        Family::F1 => (8, 0),
        Family::F4 => (0, 0x12),
        Family::F7 => (0, 0x22),
    };
    let mut bytes = vec![0xff; 0x30];
    bytes[id..id + 12].copy_from_slice(b"virtual chip");
    bytes[at..at + 2].copy_from_slice(&((model.flash_bytes() / 1024) as u16).to_le_bytes());
    RomStore::new(bytes)
}
