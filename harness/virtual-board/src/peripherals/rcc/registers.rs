//! What reads, writes and resets do to RCC's registers.

use super::layout::CR;
use super::oscillators::Oscillator::{Hse, I2sPll, Lse, Pll, SaiPll};
use super::oscillators::{HSE_BYPASS, LSE_BYPASS, SECURITY_FLAG};
use super::tree::{BACKUP_RESET, Rcc};
use crate::error::Access;
use crate::peripherals::interface::{ClockBits, Context, Peripheral, ResetCause, Signal};

// BDCR.
const RTC_SOURCE: u32 = 3 << 8;
// CSR.
const RESET_FLAGS: u32 = 0xfe00_0000;
const CLEAR_FLAGS: u32 = 1 << 24;

impl Rcc {
    /// The bits of a register that a write cannot change as things stand.
    fn fixed_bits(&self, offset: u32, value: u32, context: &mut Context) -> u32 {
        let old = self.registers[offset];
        let changed = (old ^ value) & self.layout.writable(offset);
        if offset == CR {
            // What clocks the core cannot be stopped.
            let chain = self.system_chain(&self.settings(context)).iter();
            let bypass = if self.is_on(Hse) { HSE_BYPASS } else { 0 };
            return chain.fold(bypass, |bits, &oscillator| bits | self.enable_bit(oscillator).1);
        }
        if offset == self.layout.backup && !context.power.is_backup_writable {
            if changed != 0 {
                context.note("a write to RCC.BDCR was ignored, as on silicon; set DBP in PWR first".into());
            }
            return u32::MAX;
        }
        if offset == self.layout.backup {
            // Only a reset of the backup domain frees the RTC's source again.
            return if self.is_on(Lse) { LSE_BYPASS } else { 0 } | if old & RTC_SOURCE != 0 { RTC_SOURCE } else { 0 };
        }
        let mut plls = self.layout.pll_bits.iter().zip([Pll, I2sPll, SaiPll]);
        let bits = plls.find(|&(bits, pll)| bits.0 == offset && self.is_on(pll)).map_or(0, |(bits, _)| bits.1);
        // ST's `HAL_RCC_DeInit` clears the F1's CFGR before it stops the PLL.
        if changed & bits != 0 && value & bits != 0 {
            context.note("a PLL was given new settings while it ran, which silicon ignores; turn it off first".into());
        }
        bits
    }

    /// Follows a write or an event, and tells the other models.
    fn apply(&mut self, context: &mut Context) -> Access {
        let source = self.source();
        self.follow(context);
        context.send(Signal::ClockChange);
        let outputs = self.drive_outputs(context);
        if self.source() != source {
            self.check_switch(context)?;
        }
        outputs
    }
}

impl Peripheral for Rcc {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        Ok(self.registers.0.get(offset as usize / 4).copied().unwrap_or(0))
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let layout = self.layout;
        if layout.writable(offset) == 0 {
            return Ok(());
        }
        let pll_was_on = self.is_on(Pll);
        let bits = layout.writable(offset) & !self.fixed_bits(offset, value, context);
        let register = &mut self.registers[offset];
        *register = (*register & !bits) | (value & bits);
        if offset == layout.interrupts {
            *register &= !((value >> 16) & 0xff);
        } else if offset == layout.status && value & CLEAR_FLAGS != 0 {
            *register &= !RESET_FLAGS;
        } else if offset == layout.backup && *register & BACKUP_RESET != 0 {
            *register = BACKUP_RESET;
        } else if let Some(bus) = layout.buses.iter().find(|bus| bus.reset == offset) {
            context.send(Signal::Reset(ClockBits { bus: bus.bus, mask: *register }));
        }
        let applied = self.apply(context);
        if self.is_on(Pll) && !pll_was_on {
            self.check_pll(context)?;
        }
        applied
    }

    fn next_event(&self) -> u64 {
        self.next_event
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        self.apply(context)
    }

    /// The clock security system has the NMI instead.
    fn interrupts(&self) -> u32 {
        u32::from(self.registers[self.layout.interrupts] & 0xff & !SECURITY_FLAG != 0)
    }

    /// The power mode, the crystals or the IWDG's need of LSI may have changed.
    fn on_clock_change(&mut self, context: &mut Context) {
        let before = self.registers.0;
        self.follow(context);
        // A write reports an MCO that has no model.
        let _ = self.drive_outputs(context);
        if self.registers.0 != before {
            context.send(Signal::ClockChange);
        }
    }

    /// The backup domain and the reset flags outlast it. Every reset from within pulls the pin too.
    fn reset_in_place(&mut self, cause: ResetCause, context: &mut Context) -> bool {
        let old = std::mem::replace(self, Self::new(self.layout));
        let (backup, status) = (self.layout.backup, self.layout.status);
        self.registers[backup] = old.registers[backup] & !BACKUP_RESET;
        self.ready_at[Lse as usize] = old.ready_at[Lse as usize];
        self.registers[status] = (old.registers[status] & RESET_FLAGS)
            | match cause {
                ResetCause::Pin => 0x0400_0000,
                ResetCause::Software => 0x1400_0000,
                ResetCause::Iwdg => 0x2400_0000,
                ResetCause::Wwdg => 0x4400_0000,
                ResetCause::Standby => 0,
            };
        context.power.is_lsi_forced = false;
        self.follow(context);
        true
    }
}
