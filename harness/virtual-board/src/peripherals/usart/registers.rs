//! The two layouts of the registers. On the F1 and F4, reading SR and then using DR clears flags; the F7 has ICR.

use super::Usart;
use super::flags::*;
use super::receiver::Receiver;
use super::settings::{ENABLE, MUTE_MODE, RECEIVER, TRANSMITTER};
use crate::error::{Access, Refusal, forbidden};
use crate::peripherals::interface::Context;

const OLD_STATUS: u32 = 0x00;
const OLD_DATA: u32 = 0x04;
const RECEIVED_DATA: u32 = 0x24;
/// UE in the older CR1.
const OLD_ENABLE: u32 = 1 << 13;
const CLEARED_BY_ICR: u32 =
    PARITY_ERROR | FRAMING_ERROR | OVERRUN | IDLE | COMPLETE | CTS_CHANGED | TIMED_OUT | MATCHED;

impl Usart {
    /// Whether this is the register whose reading takes the received word.
    pub(super) fn is_data(&self, offset: u32) -> bool {
        offset == if self.settings.is_f7 { RECEIVED_DATA } else { OLD_DATA }
    }

    fn has_flag(&self, flag: u32) -> u32 {
        (self.status & flag != 0).into()
    }

    fn old_cr1(&self) -> u32 {
        let enable = if self.settings.has(0) { OLD_ENABLE } else { 0 };
        (self.settings.cr1 & !ENABLE) | enable | self.has_flag(BREAK) | (self.has_flag(MUTED) << 1)
    }

    /// For the writes that waiting loops make: CR1 as it is, and clearing flags that are clear.
    pub(super) fn changes_nothing(&self, offset: u32, value: u32) -> bool {
        match (self.settings.is_f7, offset) {
            (true, 0x00) => value == self.settings.cr1,
            (true, 0x20) => value & self.status & CLEARED_BY_ICR == 0,
            (false, 0x0c) => value == self.old_cr1(),
            _ => false,
        }
    }

    pub(super) fn read_old(&mut self, offset: u32) -> Access<u32> {
        let settings = &self.settings;
        Ok(match offset {
            OLD_STATUS => {
                (self.read_clears, self.write_clears) = (true, true);
                self.status & 0x3ff
            }
            OLD_DATA => {
                let more = PARITY_ERROR | FRAMING_ERROR | OVERRUN | IDLE;
                self.status &= !(RECEIVED | if std::mem::take(&mut self.read_clears) { more } else { 0 });
                self.receiver.data
            }
            0x08 => settings.brr,
            0x0c => self.old_cr1(),
            0x10 => settings.cr2,
            0x14 => settings.cr3,
            0x18 => settings.gtpr,
            _ => return Err(Refusal::Register),
        })
    }

    pub(super) fn write_old(&mut self, offset: u32, value: u32) -> Access {
        match offset {
            OLD_STATUS => self.status &= value | !(RECEIVED | COMPLETE | CTS_CHANGED),
            OLD_DATA => {
                let clears = std::mem::take(&mut self.write_clears);
                self.write_data(value, if clears { COMPLETE | PARITY_ERROR } else { 0 });
            }
            0x08 => self.settings.brr = value & 0xffff,
            0x0c => {
                self.status = (self.status & !(BREAK | MUTED)) | ((value & 3) << BREAK.trailing_zeros());
                self.set_cr1((value & self.old_bits[0]) | u32::from(value & OLD_ENABLE != 0));
            }
            0x10 => self.settings.cr2 = value & 0x7f6f,
            0x14 => self.settings.cr3 = value & self.old_bits[1],
            0x18 => self.settings.gtpr = value & 0xffff,
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    pub(super) fn read_f7(&mut self, offset: u32, context: &Context) -> Access<u32> {
        let settings = &self.settings;
        Ok(match offset {
            0x00 => settings.cr1,
            0x04 => settings.cr2,
            0x08 => settings.cr3,
            0x0c => settings.brr,
            0x10 => settings.gtpr,
            0x14 => settings.rtor,
            0x18 | 0x20 => 0,
            0x1c => {
                // TEACK and REACK, which come from the kernel clock's side.
                let runs = |half| u32::from(settings.has(half) && context.kernel_hz() != 0);
                let busy = if self.receiver.is_busy() { BUSY } else { 0 };
                self.status | busy | (runs(TRANSMITTER) << 21) | (runs(RECEIVER) << 22)
            }
            RECEIVED_DATA => {
                self.status &= !RECEIVED;
                self.receiver.data
            }
            0x28 => self.transmitter.waiting,
            _ => return Err(Refusal::Register),
        })
    }

    pub(super) fn write_f7(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let settings = &mut self.settings;
        let is_on = settings.has(0);
        // The bits `locked` can be written only while the USART is off.
        let mut unlocked = |name: &str, old: u32, bits: u32, locked: u32| {
            let ignored = if is_on { (old ^ value) & locked } else { 0 };
            if ignored != 0 {
                let own = context.own.name;
                context.note(format!("{own} ignored a write to bits {ignored:#x} of {name}; clear UE in CR1 first"));
            }
            (value ^ ignored) & bits
        };
        match offset {
            0x00 => {
                let is_turned_off = is_on && value & ENABLE == 0;
                let cr1 = unlocked("CR1", settings.cr1, 0x1fff_ffff, if is_turned_off { 0 } else { 0x13ff_9e00 });
                self.set_cr1(cr1);
                if is_turned_off {
                    (self.status, self.transmitter.frame) = (EMPTY | COMPLETE, None);
                }
            }
            0x04 => {
                let address = if settings.has(RECEIVER) { 0xff00_0000 } else { 0 };
                settings.cr2 = unlocked("CR2", settings.cr2, 0xffff_ff70, 0x000f_ff30 | address);
            }
            0x08 => settings.cr3 = unlocked("CR3", settings.cr3, 0x00fe_ffff, 0x0030_fb3e),
            0x0c if is_on && value & 0xffff != settings.brr => {
                return forbidden("the USART's BRR was changed while it ran; clear UE in CR1 first");
            }
            0x0c => settings.brr = value & 0xffff,
            0x10 => settings.gtpr = value & 0xffff,
            0x14 => settings.rtor = value,
            0x18 => {
                let may_mute = settings.cr1 & MUTE_MODE != 0;
                self.status |= (value & if may_mute { 6 } else { 2 }) << (BREAK.trailing_zeros() - 1);
                self.status &= !(if value & 8 != 0 { RECEIVED } else { 0 });
            }
            0x20 => self.status &= !(value & CLEARED_BY_ICR),
            0x1c | RECEIVED_DATA => {}
            0x28 => self.write_data(value, COMPLETE),
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    fn set_cr1(&mut self, value: u32) {
        let could_send = self.settings.has(TRANSMITTER);
        self.settings.cr1 = value;
        self.transmitter.owes_preamble |= !could_send && self.settings.has(TRANSMITTER);
        if !self.settings.has(RECEIVER) {
            self.receiver = Receiver::new(self.receiver.data);
        }
    }

    fn write_data(&mut self, value: u32, also_cleared: u32) {
        if self.settings.has(0) {
            self.transmitter.waiting = value & 0x1ff;
            self.status &= !(EMPTY | also_cleared);
            self.requests[0] = false;
        }
    }
}
