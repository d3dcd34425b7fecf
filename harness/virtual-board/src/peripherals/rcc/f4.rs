//! Reset and clock control of the F4 and F7.

use super::tree::{self, Settings, Tree};
use crate::error::{Access, Refusal, forbidden, only};
use crate::peripherals::interface::{Bus, ClockBits, Context, Peripheral, ResetCause, Signal, Version};

pub const F4: Version = Version {
    has_byte_lanes: true,
    checks_clock_limits: true,
    ..Version::new(REGISTERS, |context| Box::new(Rcc::new(false, POWER_UP_FLAGS, context)))
};
/// It has a third PLL.
pub const F7: Version = Version { create: |context| Box::new(Rcc::new(true, POWER_UP_FLAGS, context)), ..F4 };

const REGISTERS: &str = "CR PLLCFGR CFGR CIR AHB1RSTR AHB2RSTR AHB3RSTR - APB1RSTR APB2RSTR - - \
    AHB1ENR AHB2ENR AHB3ENR - APB1ENR APB2ENR - - AHB1LPENR AHB2LPENR AHB3LPENR - APB1LPENR APB2LPENR - - \
    BDCR CSR - - SSCGR PLLI2SCFGR PLLSAICFGR DCKCFGR1 DCKCFGR2";

const CR: u32 = 0x00;
const PLLCFGR: u32 = 0x04;
const CFGR: u32 = 0x08;
const CIR: u32 = 0x0c;
const BDCR: u32 = 0x70;
const CSR: u32 = 0x74;
const PLLSAICFGR: u32 = 0x88;
/// Each bus with the offsets of its reset register and of its enable register.
const BUSES: [(Bus, u32, u32); 4] =
    [(Bus::Ahb1, 0x10, 0x30), (Bus::Ahb2, 0x14, 0x34), (Bus::Apb1, 0x20, 0x40), (Bus::Apb2, 0x24, 0x44)];

const HSI_HZ: u64 = 16_000_000;
const POWER_UP_FLAGS: u32 = 0x0e00_0000;
const PLL_FROM_HSE: u32 = 1 << 22;

struct Rcc {
    has_sai_pll: bool,
    tree: Tree,
    /// All but CR and CSR, which the tree keeps.
    registers: [u32; 0x94 / 4],
}

impl Rcc {
    fn new(has_sai_pll: bool, reset_flags: u32, context: &mut Context) -> Self {
        let mut registers = [0; 0x94 / 4];
        for (offset, value) in [(0x04, 0x2400_3010), (0x30, 1 << 20), (0x84, 0x2000_3000)] {
            registers[offset / 4] = value;
        }
        registers[0x50 / 4..0x68 / 4].fill(u32::MAX);
        let rcc = Self { has_sai_pll, tree: Tree::new(HSI_HZ, reset_flags), registers };
        rcc.publish_enables(context);
        rcc.tree.publish(rcc.settings(context), context);
        rcc
    }

    fn register(&self, offset: u32) -> u32 {
        self.registers[offset as usize / 4]
    }

    fn publish_enables(&self, context: &mut Context) {
        for (bus, _, enable) in BUSES {
            context.clocks.set_enabled(bus, self.register(enable));
        }
    }

    /// The PLL's input after its divider, and its oscillator.
    fn pll_hz(&self, context: &Context) -> (u64, u64) {
        let config = self.register(PLLCFGR);
        let source = if config & PLL_FROM_HSE != 0 { context.circuit.hse.map_or(0, |hse| hse.hz) } else { HSI_HZ };
        let m = u64::from(config & 63).max(1);
        let n = u64::from((config >> 6) & 511);
        (source / m, source * n / m)
    }

    fn check_pll(&self, context: &Context) -> Access {
        let (input, oscillator) = self.pll_hz(context);
        if (950_000..=2_100_000).contains(&input) && (100_000_000..=432_000_000).contains(&oscillator) {
            return Ok(());
        }
        forbidden(format!(
            "the PLL gets {input} Hz and makes {oscillator} Hz; set PLLM for 1 to 2 MHz and PLLN for 100 to 432 MHz"
        ))
    }

    fn settings(&self, context: &Context) -> Settings {
        let config = self.register(CFGR);
        let p = 2 * u64::from((self.register(PLLCFGR) >> 16) & 3) + 2;
        Settings {
            source: config & 3,
            ahb_prescaler: (config >> 4) & 15,
            apb_prescalers: [(config >> 10) & 7, (config >> 13) & 7],
            pll_from_hse: self.register(PLLCFGR) & PLL_FROM_HSE != 0,
            pll_hz: self.pll_hz(context).1 / p,
        }
    }

    /// Writes one of `registers`.
    fn store(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let old = *self.registers.get(offset as usize / 4).ok_or(Refusal::Register)?;
        self.registers[offset as usize / 4] = match offset {
            PLLCFGR if value != old => self.tree.check_pll_is_off("RCC.PLLCFGR").map(|()| value)?,
            CFGR => value & !0xc,
            CIR => tree::interrupt_control(value)?,
            BDCR => tree::backup_control(value)?,
            PLLSAICFGR if !self.has_sai_pll => only(value, 0)?,
            // Spread spectrum, the timers' prescaler and the kernel clocks.
            0x80 | 0x8c | 0x90 => only(value, 0)?,
            _ => value,
        };
        if let Some(&(bus, ..)) = BUSES.iter().find(|(_, reset, _)| *reset == offset) {
            context.send(Signal::Reset(ClockBits { bus, mask: value }));
        }
        self.publish_enables(context);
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
            CR => self.tree.write_control(value, self.settings(context), self.check_pll(context), context)?,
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
        *self = Self::new(self.has_sai_pll, self.tree.flags_after(cause), context);
        true
    }
}
