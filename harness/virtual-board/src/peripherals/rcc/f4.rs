//! Reset and clock control of the F4 and F7. The bits that each chip has are those of ST's CMSIS headers.

use super::layout::{BusRegisters, CR, Layout, Registers, Settings, Source, hse_hz};
use super::tree::Rcc;
use crate::peripherals::interface::{Bus, Context, Version};

macro_rules! names {
    ($last:literal) => {
        concat!(
            "CR PLLCFGR CFGR CIR AHB1RSTR AHB2RSTR AHB3RSTR - APB1RSTR APB2RSTR - - AHB1ENR AHB2ENR AHB3ENR - ",
            "APB1ENR APB2ENR - - AHB1LPENR AHB2LPENR AHB3LPENR - APB1LPENR APB2LPENR - - BDCR CSR - - SSCGR ",
            $last
        )
    };
}

pub const F4: Version = Version {
    has_byte_lanes: true,
    checks_clock_limits: true,
    ..Version::new(names!("PLLI2SCFGR"), |context| Rcc::create(&F407_LAYOUT, context))
};
/// It has TIMPRE.
pub const F411: Version =
    Version { registers: names!("PLLI2SCFGR - DCKCFGR"), create: |context| Rcc::create(&F411_LAYOUT, context), ..F4 };
/// It has a third PLL, and can run on the main one's R output.
pub const F446: Version = Version {
    registers: names!("PLLI2SCFGR PLLSAICFGR DCKCFGR CKGATENR DCKCFGR2"),
    create: |context| Rcc::create(&F446_LAYOUT, context),
    ..F4
};
pub const F7: Version = Version {
    registers: names!("PLLI2SCFGR PLLSAICFGR DCKCFGR1 DCKCFGR2"),
    create: |context| Rcc::create(&F767_LAYOUT, context),
    ..F4
};

const PLLCFGR: u32 = 0x04;
const CFGR: u32 = 0x08;
const CIR: u32 = 0x0c;
const BDCR: u32 = 0x70;
const CSR: u32 = 0x74;
const PLLI2SCFGR: u32 = 0x84;
const PLLSAICFGR: u32 = 0x88;
const DCKCFGR: u32 = 0x8c;

const HSI_HZ: u64 = 16_000_000;
const PLL_FROM_HSE: u32 = 1 << 22;

/// The reset, enable and sleep-mode enable registers of a bus, from the bits that each has.
const fn bus(reset: u32, enabled: u32, [resets, enables, in_sleep]: [u32; 3]) -> [(u32, u32, u32); 3] {
    [(reset, 0, resets), (reset + 0x20, enabled, enables), (reset + 0x40, in_sleep, in_sleep)]
}

const fn bus_at(bus: Bus, reset: u32) -> BusRegisters {
    BusRegisters { bus, reset, enable: reset + 0x20, enable_in_sleep: Some(reset + 0x40) }
}

/// CSR and SSCGR.
const COMMON: &[(u32, u32, u32)] = &[(CSR, 0x0e00_0000, 1), (0x80, 0, 0xcfff_ffff)];

const F407_LAYOUT: Layout = Layout {
    config: CFGR,
    interrupts: CIR,
    backup: BDCR,
    status: CSR,
    buses: &[bus_at(Bus::Ahb1, 0x10), bus_at(Bus::Ahb2, 0x14), bus_at(Bus::Apb1, 0x20), bus_at(Bus::Apb2, 0x24)],
    registers: &[
        COMMON,
        &[(CR, 0x81, 0x050d_00f9), (PLLCFGR, 0x2400_3010, 0x0f43_7fff), (CFGR, 0, 0xffff_fcf3), (CIR, 0, 0x3f00)],
        &[(BDCR, 0, 0x1_8305), (PLLI2SCFGR, 0x2000_3000, 0x7000_7fc0)],
        &bus(0x10, 1 << 20, [0x2260_11ff, 0x7e74_11ff, 0x7e67_91ff]),
        &bus(0x14, 0, [0xf1; 3]),
        &bus(0x18, 0, [1; 3]),
        &bus(0x20, 0, [0x36fe_c9ff; 3]),
        &bus(0x24, 0, [0x7_5933, 0x7_5f33, 0x7_5f33]),
    ],
    pll_bits: &[(PLLCFGR, u32::MAX), (PLLI2SCFGR, u32::MAX), (PLLSAICFGR, u32::MAX)],
    hsi_hz: HSI_HZ,
    lsi_hz: 32_000,
    settings,
    pll_fault,
};

const F411_LAYOUT: Layout = Layout {
    registers: &[
        COMMON,
        &[(CR, 0x81, 0x050d_00f9), (PLLCFGR, 0x2400_3010, 0x0f43_7fff), (CFGR, 0, 0xffff_fcf3), (CIR, 0, 0x3f00)],
        &[(BDCR, 0, 0x1_830d), (PLLI2SCFGR, 0x2000_3010, 0x7000_7fff), (DCKCFGR, 0, 1 << 24)],
        &bus(0x10, 0, [0x60_109f, 0x60_109f, 0x61_909f]),
        &bus(0x14, 0, [0x80; 3]),
        &bus(0x20, 0, [0x10e2_c80f; 3]),
        &bus(0x24, 0, [0x17_7931; 3]),
    ],
    ..F407_LAYOUT
};

const F446_LAYOUT: Layout = Layout {
    registers: &[
        COMMON,
        &[(CR, 0x81, 0x150d_00f9), (PLLCFGR, 0x2400_3010, 0x7f43_7fff), (CFGR, 0, 0xff7f_fcf3), (CIR, 0, 0x7f00)],
        &[(BDCR, 0, 0x1_830d), (PLLI2SCFGR, 0x2400_3010, 0x7f03_7fff), (PLLSAICFGR, 0x0400_3010, 0x0f03_7fff)],
        &[(DCKCFGR, 0, 0x1ff0_1f1f), (0x90, 0, 0x7f), (0x94, 0, 0x3cc0_0000)],
        &bus(0x10, 0, [0x2060_10ff, 0x6064_10ff, 0x6067_90ff]),
        &bus(0x14, 0, [0x81; 3]),
        &bus(0x18, 0, [3; 3]),
        &bus(0x20, 0, [0x3fff_c9ff; 3]),
        &bus(0x24, 0, [0xc7_7933, 0xc7_7f33, 0xc7_7f33]),
    ],
    settings: |registers, context| {
        let usual = settings(registers, context);
        let r = u64::from((registers[PLLCFGR] >> 28) & 7);
        let r_hz = if r < 2 { 0 } else { pll_hz(registers, context).1 / r };
        Settings { pll_hz: [usual.pll_hz[0], r_hz], kernel_selection: registers[0x94], ..usual }
    },
    ..F407_LAYOUT
};

const F767_LAYOUT: Layout = Layout {
    registers: &[
        COMMON,
        &[(CR, 0x81, 0x150d_00f9), (PLLCFGR, 0x2400_3010, 0x7f43_7fff), (CFGR, 0, 0xffff_fcf3), (CIR, 0, 0x7f00)],
        &[(BDCR, 0, 0x1_831d), (PLLI2SCFGR, 0x2400_3000, 0x7f03_7fc0), (PLLSAICFGR, 0x2400_3000, 0x7f03_7fc0)],
        &[(DCKCFGR, 0, 0x07f3_1f1f), (0x90, 0, 0x7fff_ffff)],
        &bus(0x10, 1 << 20, [0x22e0_17ff, 0x7ef4_17ff, 0x7ef7_b7ff]),
        &bus(0x14, 0, [0xf3; 3]),
        &bus(0x18, 0, [3; 3]),
        &bus(0x20, 1 << 10, [0xffff_ebff, 0xffff_efff, 0xffff_efff]),
        &bus(0x24, 0, [0x64f7_79b3, 0x64f7_7fb3, 0x64f7_7fb3]),
    ],
    settings: |registers, context| Settings { kernel_selection: registers[0x90], ..settings(registers, context) },
    ..F407_LAYOUT
};

/// The PLL's input after its divider, and its oscillator.
fn pll_hz(registers: &Registers, context: &Context) -> (u64, u64) {
    let config = registers[PLLCFGR];
    let source = if config & PLL_FROM_HSE != 0 { hse_hz(context) } else { HSI_HZ };
    let m = u64::from(config & 63).max(1);
    let n = u64::from((config >> 6) & 511);
    (source / m, source * n / m)
}

fn pll_fault(registers: &Registers, context: &Context) -> Option<String> {
    let (input, oscillator) = pll_hz(registers, context);
    let is_right = (950_000..=2_100_000).contains(&input) && (100_000_000..=432_000_000).contains(&oscillator);
    (!is_right).then(|| {
        format!(
            "the PLL gets {input} Hz and makes {oscillator} Hz; set PLLM for 1 to 2 MHz and PLLN for 100 to 432 MHz"
        )
    })
}

fn settings(registers: &Registers, context: &Context) -> Settings {
    use Source::{Hse, Hsi, I2sPll, Lse, Pll, System};
    let config = registers[CFGR];
    let p = 2 * u64::from((registers[PLLCFGR] >> 16) & 3) + 2;
    let divider = |shift: u32| u64::from((config >> shift) & 7).max(3) - 2;
    Settings {
        apb_prescalers: [(config >> 10) & 7, (config >> 13) & 7],
        pll_from_hse: registers[PLLCFGR] & PLL_FROM_HSE != 0,
        pll_hz: [pll_hz(registers, context).1 / p, 0],
        rtc_divider: ((config >> 16) & 31).into(),
        adc_divider: None,
        has_fast_timers: registers[DCKCFGR] & (1 << 24) != 0,
        kernel_selection: 0,
        outputs: [
            Some(("MCO1", [Hsi, Lse, Hse, Pll][(config as usize >> 21) & 3], divider(24))),
            Some(("MCO2", [System, I2sPll, Hse, Pll][config as usize >> 30], divider(27))),
        ],
    }
}
