//! Reset and clock control of the F1, after RM0008.

use super::layout::{BusRegisters, CR, Layout, Registers, Settings, Source, hse_hz};
use super::tree::Rcc;
use crate::peripherals::interface::{Bus, Context, Version};

pub const F1: Version = Version {
    has_byte_lanes: true,
    checks_clock_limits: true,
    ..Version::new("CR CFGR CIR APB2RSTR APB1RSTR AHBENR APB2ENR APB1ENR BDCR CSR", |context| {
        Rcc::create(&LAYOUT, context)
    })
};

const CFGR: u32 = 0x04;
const PLL_FROM_HSE: u32 = 1 << 16;
const HSI_HZ: u64 = 8_000_000;

const LAYOUT: Layout = Layout {
    config: CFGR,
    interrupts: 0x08,
    backup: 0x20,
    status: 0x24,
    buses: &[
        // Its reset register is reserved.
        BusRegisters { bus: Bus::Ahb, reset: 0x28, enable: 0x14, enable_in_sleep: None },
        BusRegisters { bus: Bus::Apb1, reset: 0x10, enable: 0x1c, enable_in_sleep: None },
        BusRegisters { bus: Bus::Apb2, reset: 0x0c, enable: 0x18, enable_in_sleep: None },
    ],
    registers: &[&[
        (CR, 0x81, 0x010d_00f9),
        (CFGR, 0, 0x077f_fff3),
        (0x08, 0, 0x1f00),
        (0x0c, 0, 0x5e7d),
        (0x10, 0, 0x1ae6_4807),
        (0x14, 0x14, 0x55),
        (0x18, 0, 0x5e7d),
        (0x1c, 0, 0x1ae6_4807),
        (0x20, 0, 0x1_8305),
        (0x24, 0x0c00_0000, 1),
    ]],
    pll_bits: &[(CFGR, 0x3f_0000)],
    hsi_hz: HSI_HZ,
    lsi_hz: 40_000,
    settings,
    pll_fault: |registers, context| {
        let hz = pll_hz(registers[CFGR], context);
        (!(16_000_000..=72_000_000).contains(&hz))
            .then(|| format!("the PLL makes {hz} Hz; set PLLMUL for 16 to 72 MHz"))
    },
};

fn pll_hz(config: u32, context: &Context) -> u64 {
    let multiplier = u64::from(((config >> 18) & 15) + 2).min(16);
    match config & PLL_FROM_HSE {
        0 => HSI_HZ * multiplier / 2,
        _ => (hse_hz(context) * multiplier) >> ((config >> 17) & 1),
    }
}

fn settings(registers: &Registers, context: &Context) -> Settings {
    let config = registers[CFGR];
    let (source, divider) = match (config >> 24) & 7 {
        4 => (Source::System, 1),
        5 => (Source::Hsi, 1),
        6 => (Source::Hse, 1),
        7 => (Source::Pll, 2),
        _ => (Source::Nothing, 1),
    };
    Settings {
        apb_prescalers: [(config >> 8) & 7, (config >> 11) & 7],
        pll_from_hse: config & PLL_FROM_HSE != 0,
        pll_hz: [pll_hz(config, context), 0],
        rtc_divider: 128,
        adc_divider: Some(2 * u64::from((config >> 14) & 3) + 2),
        has_fast_timers: false,
        kernel_selection: 0,
        outputs: [Some(("MCO", source, divider)), None],
    }
}
