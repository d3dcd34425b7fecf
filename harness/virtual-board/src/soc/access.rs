//! Passes each access on to the peripheral at its address, and turns a refusal into a reason to stop.

use super::Soc;
use crate::error::{Access, Refusal, StopReason};
use crate::peripherals::interface::{Context, Peripheral};
use heartrig_processor::FLASH_BASE;

const PERIPHERALS_BASE: u32 = 0x4000_0000;
/// No two rows share a block of this size.
const BLOCK_BYTES: u32 = 0x100;
const BLOCKS: u32 = 0x300;
/// The row that takes the writes to the flash array.
const FLASH_CONTROLLER: &str = "FLASH";

/// Who makes an access. Only the firmware can break a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Master {
    Core,
    Probe,
}

impl Soc {
    pub(super) fn build_decoder(&mut self) {
        self.decoder = self.slots.iter().enumerate().map(|(index, slot)| (slot.row.address, index)).collect();
        self.decoder.sort_unstable();
        self.blocks = (0..BLOCKS)
            .map(|block| self.search(PERIPHERALS_BASE + block * BLOCK_BYTES).map(|index| index as u8))
            .collect();
    }

    /// The slot that answers at `address`.
    #[inline]
    fn decode(&self, address: u32) -> Option<usize> {
        match self.blocks.get((address.wrapping_sub(PERIPHERALS_BASE) / BLOCK_BYTES) as usize) {
            Some(&Some(index)) if self.slots[usize::from(index)].row.contains(address) => Some(index.into()),
            _ => self.search(address),
        }
    }

    fn search(&self, address: u32) -> Option<usize> {
        let below = self.decoder.partition_point(|&(first, _)| first <= address).checked_sub(1)?;
        Some(self.decoder[below].1).filter(|&index| self.slots[index].row.contains(address))
    }

    /// Reads the word at an aligned address, for an access of `size` bytes. None is a bus error.
    pub fn read(&mut self, address: u32, size: u32, master: Master) -> Option<u32> {
        self.read_noting_steadiness(address, size, master).map(|(word, _)| word)
    }

    /// The same, and whether the read [is steady](Peripheral::is_steady).
    #[inline]
    pub fn read_noting_steadiness(&mut self, address: u32, size: u32, master: Master) -> Option<(u32, bool)> {
        let Some(index) = self.decode(address) else { return self.refuse_address(address, master).zip(Some(false)) };
        let offset = address - self.slots[index].row.address;
        if !self.is_clocked(index) {
            self.report_clock_off(index, address, false, master);
            return Some((0, false));
        }
        (self.context.own, self.context.slot) = (&self.slots[index].row.connections, index);
        let is_steady = self.slots[index].model.is_steady(offset, &self.context);
        self.context.access_bytes = size;
        let value = self.call(index, |model, context| model.read(offset, context));
        self.reschedule();
        value.map_or_else(|refusal| self.refuse(refusal, index, address, master), Some).zip(Some(is_steady))
    }

    /// Whether writing this word [would change nothing](Peripheral::is_idle_write).
    #[inline]
    pub fn is_idle_write(&self, address: u32, word: u32) -> bool {
        let slot = self.decode(address).map(|index| &self.slots[index]);
        slot.is_some_and(|slot| slot.model.is_idle_write(address - slot.row.address, word, &self.context))
    }

    /// Writes up to a word. None is a bus error.
    pub fn write(&mut self, address: u32, bytes: &[u8], master: Master) -> Option<()> {
        let word_address = address & !3;
        let (index, done) = if let Some(index) = self.decode(address) {
            if !self.is_clocked(index) {
                self.report_clock_off(index, word_address, true, master);
                return Some(());
            }
            (index, self.write_register(index, address, bytes))
        } else if address < PERIPHERALS_BASE
            && let Some(index) = self.chip.position(FLASH_CONTROLLER)
        {
            (index, self.call(index, |model, context| model.program_flash(address - FLASH_BASE, bytes, context)))
        } else {
            return self.refuse_address(word_address, master).map(drop);
        };
        self.reschedule();
        done.map_or_else(|refusal| self.refuse(refusal, index, word_address, master).map(drop), Some)
    }

    fn write_register(&mut self, index: usize, address: u32, bytes: &[u8]) -> Access {
        let row = self.slots[index].row;
        let offset = (address - row.address) & !3;
        self.context.access_bytes = bytes.len() as u32;
        self.call(index, |model, context| {
            let word = match bytes.try_into() {
                Ok(word) => word,
                Err(_) if row.version.has_byte_lanes => {
                    let mut word = model.read(offset, context)?.to_le_bytes();
                    word.iter_mut().skip(address as usize % 4).zip(bytes).for_each(|(lane, byte)| *lane = *byte);
                    word
                }
                Err(_) => std::array::from_fn(|lane| bytes[lane % bytes.len()]),
            };
            model.write(offset, u32::from_le_bytes(word), context)
        })?;
        if row.version.checks_clock_limits {
            self.context.clocks.check(&self.chip.datasheet.clock_limits)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn is_clocked(&self, index: usize) -> bool {
        self.context.clocks.runs(self.slots[index].row.connections.clock)
    }

    /// Calls a model outside any access. The firmware set this going, so it answers for a refusal.
    #[inline]
    pub(super) fn notify(&mut self, index: usize, work: impl FnOnce(&mut dyn Peripheral, &mut Context) -> Access) {
        if let Err(refusal) = self.call(index, work) {
            self.refuse(refusal, index, self.slots[index].row.address, Master::Core);
        }
    }

    /// Without its clock a peripheral ignores writes and reads as zero.
    #[cold]
    fn report_clock_off(&mut self, index: usize, address: u32, is_write: bool, master: Master) {
        let connections = &self.slots[index].row.connections;
        if let (Master::Core, Some(clock)) = (master, connections.clock) {
            self.context.stop(StopReason::ClockOff {
                peripheral: connections.name,
                register: self.register_name(address),
                is_write,
                enable_register: clock.bus.enable_register(),
                bit: clock.mask.trailing_zeros(),
            });
        }
    }

    #[cold]
    fn refuse_address(&mut self, address: u32, master: Master) -> Option<u32> {
        self.stop_or_fail(StopReason::UnmodelledRegister { register: self.register_name(address), address }, master)
    }

    #[cold]
    fn refuse(&mut self, refusal: Refusal, index: usize, address: u32, master: Master) -> Option<u32> {
        let peripheral = self.slots[index].row.connections.name;
        let reason = match refusal {
            Refusal::Register => return self.refuse_address(address, master),
            Refusal::Bits(bits) => StopReason::UnmodelledBits { register: self.register_name(address), address, bits },
            Refusal::Unmodelled(message) => StopReason::UnmodelledUse { peripheral, message },
            Refusal::Rule(message) => StopReason::BrokenRule { peripheral, message },
        };
        self.stop_or_fail(reason, master)
    }

    /// The probe gets a bus error. The core is stopped in any case, so it needs none, and reads zero.
    fn stop_or_fail(&mut self, reason: StopReason, master: Master) -> Option<u32> {
        (master == Master::Core).then(|| self.context.stop(reason)).map(|()| 0)
    }

    /// The name of the register at `address`, such as `ADC1.CR2`, or as much of it as we know.
    fn register_name(&self, address: u32) -> String {
        let register = self.decode(address).and_then(|index| self.slots[index].row.register_name(address));
        match (self.chip.peripheral_at(address), register) {
            (Some((peripheral, _)), Some(register)) => format!("{peripheral}.{register}"),
            (Some((peripheral, first)), None) => format!("{peripheral}+{:#04x} ({address:#010x})", address - first),
            (None, _) => format!("{address:#010x}"),
        }
    }
}
