//! The accesses that no model carries out: for want of a clock, of a model, or of anything at the address.

use super::stand_in::EXTERNAL_MEMORIES;
use super::{Master, Soc};
use crate::error::{Refusal, StopReason};
use crate::notices::Notices;
use std::ops::Range;

/// Behind the bridges to these buses, an address that nothing has reads as zero and raises no bus error.
const APB: Range<u32> = 0x4000_0000..0x4001_8000;
/// Besides zeros, what ST's `DeInit` functions write, often before the clock is on: the start of a peripheral's name,
/// the end of a register's, and the bits that only clear flags or restore the state after a reset.
const CLEARING_BITS: [(&str, &str, u32); 9] = [
    ("ADC", "SR", !0),
    ("TIM", "SR", !0),
    ("USART", "ICR", !0),
    ("DMA", "IFCR", !0),
    ("DMA", "FCR", 0x21),
    ("CRC", "CR", 1),
    ("GPIO", "CRL", 0x4444_4444),
    ("GPIO", "CRH", 0x4444_4444),
    ("PWR", "CR", 0xc),
];

/// What a write has for its address. A read has none.
pub(super) type Written<'a> = Option<&'a [u8]>;

impl Soc {
    pub fn notices(&mut self) -> &mut Notices {
        &mut self.context.notices
    }

    /// Accepts the gaps in the peripherals with these names.
    pub fn ignore(&mut self, names: &[String]) {
        self.context.notices.ignored =
            self.chip.peripheral_names().filter(|known| names.iter().any(|name| name == known)).collect();
    }

    /// Why the board has stopped, or else its first gap.
    #[cfg(test)]
    pub fn refusal(&self) -> Option<String> {
        let gap = || Some(self.context.notices.iter().find(|notice| notice.is_gap)?.text.clone());
        self.stop_reason().map(ToString::to_string).or_else(gap)
    }

    #[cfg(test)]
    pub fn notes(&self) -> Vec<String> {
        self.context.notices.iter().filter(|notice| !notice.is_gap).map(|notice| notice.text.clone()).collect()
    }

    /// Without its clock a peripheral reads as zero and ignores writes. Drivers read those that they do not use, and
    /// clear them before they set them up, so only a write that would have set something breaks the rule.
    #[cold]
    pub(super) fn without_clock(&mut self, index: usize, address: u32, written: Written, master: Master) {
        let (row, address, lane) = (self.slots[index].row, address & !3, address as usize % 4);
        let (Master::Core, Some(clock), peripheral) = (master, row.connections.clock, row.connections.name) else {
            return;
        };
        let (enable_register, bit) = (clock.bus.enable_register(), clock.mask.trailing_zeros());
        let name = row.register_name(address).unwrap_or_default();
        let rule = CLEARING_BITS.iter().find(|(start, end, _)| peripheral.starts_with(start) && name.ends_with(end));
        let clearing = rule.map_or(0, |&(.., bits)| bits).to_le_bytes().into_iter().skip(lane);
        if written.is_some_and(|bytes| bytes.iter().zip(clearing).any(|(byte, clearing)| byte & !clearing != 0)) {
            let register = self.register_name(address);
            return self.context.stop(StopReason::ClockOff { peripheral, register, enable_register, bit });
        }
        // The two low bits of the address keep these apart from the register's gaps, and from each other.
        if self.context.notices.new_bits(address + 1 + u32::from(written.is_some()), 1) != 0 {
            let (verb, effect) = if written.is_some() { ("cleared", "did nothing") } else { ("read", "gave 0") };
            let text = format!(
                "the firmware {verb} {} while the clock of {peripheral} was off (bit {bit} of {enable_register}), \
                 which {effect}",
                self.register_name(address)
            );
            self.context.notice(peripheral, false, text);
        }
    }

    /// A peripheral ignores writes for as long as its reset bit is set.
    #[cold]
    pub(super) fn in_reset(&mut self, index: usize, master: Master) {
        let name = self.slots[index].row.connections.name;
        if master == Master::Core {
            let text = format!("a write to {name} was ignored, as on silicon; clear its reset bit in RCC first");
            self.context.note_of(name, text);
        }
    }

    /// An access to an address that no row has. Gives what a read gets; None is a bus error.
    #[cold]
    pub(super) fn without_model(&mut self, address: u32, written: Written, master: Master) -> Option<u32> {
        let word = address & !3;
        let own = self.chip.peripheral_at(word);
        let Some((peripheral, first)) = own.or_else(|| self.external_memory_at(word)) else {
            return self.without_peripheral(word, written, master);
        };
        if !self.context.notices.ignored.contains(&peripheral) {
            if master == Master::Probe {
                return None;
            }
            let notices = &mut self.context.notices;
            if own.is_none() && notices.new_bits(first, !0) != 0 {
                let text = format!("the virtual board has no model of the memory on {peripheral} ({word:#010x})");
                self.context.notice(peripheral, true, text);
            } else if own.is_some() && notices.new_bits(word, !0) != 0 && notices.count_register(peripheral) {
                self.lack_register(peripheral, word);
            }
        }
        self.hold(peripheral, address, written);
        Some(self.stand_in.read(peripheral, first, word - first))
    }

    /// The controller and the first address of the external memory at `address`. One that was never set up has none.
    fn external_memory_at(&self, address: u32) -> Option<(&'static str, u32)> {
        EXTERNAL_MEMORIES.iter().filter(|(_, addresses)| addresses.contains(&address)).find_map(|(name, addresses)| {
            let controller = self.chip.unmodelled.iter().find(|other| other.name == *name)?;
            self.stand_in.is_in_use(controller.addresses.start).then_some((controller.name, addresses.start))
        })
    }

    fn without_peripheral(&mut self, address: u32, written: Written, master: Master) -> Option<u32> {
        if master == Master::Probe || !APB.contains(&address) {
            return None;
        }
        let chip = self.chip.name;
        if written.is_some_and(|bytes| bytes.iter().any(|&byte| byte != 0)) {
            self.context.stop(StopReason::NoPeripheral { chip, address });
        } else if self.context.notices.new_bits(address, !0) != 0 {
            let text = format!("the firmware used {address:#010x}, where the {chip} has no peripheral");
            self.context.notice(chip, false, text);
        }
        Some(0)
    }

    /// An access that the model at `index` has refused. Gives what a read gets. The probe gets a bus error.
    #[cold]
    pub(super) fn refuse(
        &mut self,
        refusal: Refusal,
        index: usize,
        address: u32,
        written: Written,
        master: Master,
    ) -> Option<u32> {
        if master == Master::Probe {
            return None;
        }
        let (peripheral, word) = (self.slots[index].row.connections.name, address & !3);
        match refusal {
            Refusal::Register => {
                if self.context.notices.new_bits(word, !0) != 0 {
                    self.lack_register(peripheral, word);
                }
                self.hold(peripheral, address, written);
                return Some(self.stand_in.word(word));
            }
            Refusal::Bits(bits) => {
                if let bits @ 1.. = self.context.notices.new_bits(word, bits) {
                    let register = self.register_name(word);
                    let text = format!("the virtual board has no model of bits {bits:#x} of {register}");
                    self.context.notice(peripheral, true, text);
                }
            }
            Refusal::Unmodelled(text) => self.context.notice(peripheral, true, text),
            Refusal::Rule(message) => self.context.stop(StopReason::BrokenRule { peripheral, message }),
        }
        Some(0)
    }

    fn lack_register(&mut self, peripheral: &'static str, address: u32) {
        // That seldom has a source line to say who it was.
        let user = if self.transfer_depth > 0 { ", which DMA used" } else { "" };
        let text = format!("the virtual board has no model of {}{user}", self.register_name(address));
        self.context.notice(peripheral, true, text);
    }

    fn hold(&mut self, peripheral: &'static str, address: u32, written: Written) {
        if written.is_some_and(|bytes| !self.stand_in.write(address, bytes)) {
            self.context.notice(peripheral, true, "the virtual board holds no more than 64 MiB without a model".into());
        }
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
