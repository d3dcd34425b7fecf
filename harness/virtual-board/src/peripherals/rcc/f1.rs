//! Reset and clock control of the F1, after RM0008.

use super::tree::{self, Settings, Tree};
use crate::error::{Access, Refusal, forbidden, only};
use crate::peripherals::interface::{Bus, ClockBits, Context, Peripheral, ResetCause, Signal, Version};

pub const F1: Version = Version {
    has_byte_lanes: true,
    checks_clock_limits: true,
    ..Version::new("CR CFGR CIR APB2RSTR APB1RSTR AHBENR APB2ENR APB1ENR BDCR CSR", |context| {
        Box::new(Rcc::new(POWER_UP_FLAGS, context))
    })
};

const CR: u32 = 0x00;
const CFGR: u32 = 0x04;
const CIR: u32 = 0x08;
const APB2RSTR: u32 = 0x0c;
const APB1RSTR: u32 = 0x10;
const AHBENR: u32 = 0x14;
const APB2ENR: u32 = 0x18;
const APB1ENR: u32 = 0x1c;
const BDCR: u32 = 0x20;
const CSR: u32 = 0x24;

const HSI_HZ: u64 = 8_000_000;
const POWER_UP_FLAGS: u32 = 0x0c00_0000;

/// The PLL's part of CFGR.
#[derive(PartialEq)]
struct Pll {
    from_hse: bool,
    divider: u64,
    multiplier: u64,
}

impl Pll {
    fn of(config: u32) -> Self {
        let from_hse = config & (1 << 16) != 0;
        let divider = if from_hse && config & (1 << 17) == 0 { 1 } else { 2 };
        Self { from_hse, divider, multiplier: u64::from(((config >> 18) & 15) + 2).min(16) }
    }

    fn hz(&self, context: &Context) -> u64 {
        let source = if self.from_hse { context.circuit.hse.map_or(0, |hse| hse.hz) } else { HSI_HZ };
        source * self.multiplier / self.divider
    }

    fn check(&self, context: &Context) -> Access {
        match self.hz(context) {
            16_000_000..=72_000_000 => Ok(()),
            hz => forbidden(format!("the PLL makes {hz} Hz; set PLLMUL for 16 to 72 MHz")),
        }
    }
}

struct Rcc {
    tree: Tree,
    /// All but CR and CSR, which the tree keeps.
    registers: [u32; 10],
}

impl Rcc {
    fn new(reset_flags: u32, context: &mut Context) -> Self {
        let mut registers = [0; 10];
        // The clocks of the SRAM and the flash.
        registers[AHBENR as usize / 4] = 0x14;
        let rcc = Self { tree: Tree::new(HSI_HZ, reset_flags), registers };
        rcc.publish(context);
        rcc.tree.publish(rcc.settings(context), context);
        rcc
    }

    fn register(&self, offset: u32) -> u32 {
        self.registers[offset as usize / 4]
    }

    fn pll(&self) -> Pll {
        Pll::of(self.register(CFGR))
    }

    fn publish(&self, context: &mut Context) {
        for (bus, enable) in [(Bus::Ahb, AHBENR), (Bus::Apb1, APB1ENR), (Bus::Apb2, APB2ENR)] {
            context.clocks.set_enabled(bus, self.register(enable));
        }
        context.clocks.adc_divider = 2 * u64::from((self.register(CFGR) >> 14) & 3) + 2;
    }

    fn settings(&self, context: &Context) -> Settings {
        let config = self.register(CFGR);
        Settings {
            source: config & 3,
            ahb_prescaler: (config >> 4) & 15,
            apb_prescalers: [(config >> 8) & 7, (config >> 11) & 7],
            pll_from_hse: self.pll().from_hse,
            pll_hz: self.pll().hz(context),
        }
    }

    /// Writes one of `registers`.
    fn store(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        self.registers[offset as usize / 4] = match offset {
            CFGR => {
                let config = only(value & !0xc, 0x7f_fff3)?;
                if Pll::of(config) != self.pll() {
                    self.tree.check_pll_is_off("the PLL's part of RCC.CFGR")?;
                }
                config
            }
            CIR => tree::interrupt_control(value)?,
            APB2RSTR | APB1RSTR => {
                let bus = if offset == APB1RSTR { Bus::Apb1 } else { Bus::Apb2 };
                context.send(Signal::Reset(ClockBits { bus, mask: value }));
                value
            }
            AHBENR | APB2ENR | APB1ENR => value,
            BDCR => tree::backup_control(value)?,
            _ => return Err(Refusal::Register),
        };
        self.publish(context);
        Ok(())
    }
}

impl Peripheral for Rcc {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        Ok(match offset {
            CR => self.tree.read_control(context.now),
            CFGR => self.register(CFGR) | self.tree.switch_status(),
            CSR => self.tree.read_status(),
            _ => *self.registers.get(offset as usize / 4).ok_or(Refusal::Register)?,
        })
    }

    fn is_steady(&self, offset: u32, context: &Context) -> bool {
        offset != CR || self.tree.has_settled(context.now)
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            CR => self.tree.write_control(value, self.settings(context), self.pll().check(context), context)?,
            CSR => self.tree.write_status(value),
            _ => self.store(offset, value, context)?,
        }
        self.tree.apply(self.settings(context), context);
        Ok(())
    }

    fn next_event(&self) -> u64 {
        self.tree.switch_at
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        self.tree.switch(self.settings(context), context);
        Ok(())
    }

    /// The reset flags outlast it.
    fn reset_in_place(&mut self, cause: ResetCause, context: &mut Context) -> bool {
        *self = Self::new(self.tree.flags_after(cause), context);
        true
    }
}
