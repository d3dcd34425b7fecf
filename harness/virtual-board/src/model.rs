//! The chips and boards, as data: from RM0410 (F767), RM0090 (F407), RM0008 (F103), their data sheets and the
//! boards' user manuals.

use rsemu::cpu::arm::v7m::Config;
use std::ops::Range;

/// Chips of one family share their peripherals' versions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    F1,
    F4,
    F7,
}

/// A port, from 0 for A, and a pin's number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pin(pub usize, pub usize);

impl std::fmt::Display for Pin {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "P{}{}", char::from(b'A' + self.0 as u8), self.1)
    }
}

/// The UART that is wired to the board's serial port.
#[derive(Clone, Copy)]
pub(crate) struct SerialWiring {
    pub base: u32,
    pub irq: u16,
    pub tx: Pin,
    pub rx: Pin,
    pub function: u32,
}

/// A kind of board.
pub struct Model {
    pub(crate) family: Family,
    pub(crate) core: Config,
    pub(crate) id_code: u32,
    /// Sizes in KiB.
    pub(crate) sectors: &'static [u32],
    /// The second address of the flash, where the core boots from.
    pub(crate) boot_alias: u32,
    pub(crate) rams: &'static [Range<u32>],
    /// RAM behind the data cache.
    pub(crate) cached: Range<u32>,
    /// The RAM that DMA cannot reach, and its name.
    pub(crate) core_only: (&'static str, Range<u32>),
    /// Where the unique ID and the flash's size are.
    pub(crate) signature: u32,
    pub(crate) max_core_hz: u64,
    pub(crate) max_apb_hz: [u64; 2],
    /// Whether the 8 MHz come from a crystal, and not from a clock signal.
    pub(crate) crystal: bool,
    /// Also the reference of the ADC and the DAC.
    pub supply_volts: f64,
    /// For ports A to F, the pins that the package has.
    pub(crate) pins: [u16; 6],
    /// The pins with a resistor to the supply.
    pub(crate) pull_ups: &'static [Pin],
    pub(crate) analog_input: Pin,
    /// Unless this pin is held low, another part drives the DAC's pin too.
    pub(crate) dac_guard: Option<Pin>,
    pub(crate) serial: SerialWiring,
    /// The same board with its serial adapter on another UART.
    pub(crate) rewired: Option<&'static Model>,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Model({:#x})", self.id_code)
    }
}

impl Model {
    pub(crate) fn flash_bytes(&self) -> u32 {
        self.sectors.iter().sum::<u32>() * 1024
    }
}

/// A Nucleo-F767ZI, with its flash as one bank.
pub static F767: Model = Model {
    family: Family::F7,
    core: Config::CORTEX_M7F.with_priority_bits(4),
    id_code: 0x1001_6451,
    sectors: &[32, 32, 32, 32, 128, 256, 256, 256, 256, 256, 256, 256],
    boot_alias: 0x0020_0000,
    rams: &[0x2000_0000..0x2008_0000, 0..0x4000],
    cached: 0x2002_0000..0x2008_0000,
    core_only: ("ITCM", 0..0x4000),
    signature: 0x1ff0_f420,
    max_core_hz: 216_000_000,
    max_apb_hz: [54_000_000, 108_000_000],
    crystal: false,
    supply_volts: 3.3,
    pins: [0xffff; 6],
    pull_ups: &[],
    analog_input: Pin(0, 3),
    dac_guard: None,
    serial: SerialWiring { base: 0x4000_4800, irq: 39, tx: Pin(3, 8), rx: Pin(3, 9), function: 7 },
    rewired: None,
};

/// An STM32F4-Discovery, with a serial adapter on PA2 and PA3, or on PB10 and PB11.
pub static F407: Model = Model { rewired: Some(&F407_ON_USART3), ..DISCOVERY };

static F407_ON_USART3: Model = Model {
    serial: SerialWiring { base: 0x4000_4800, irq: 39, tx: Pin(1, 10), rx: Pin(1, 11), function: 7 },
    rewired: Some(&F407),
    ..DISCOVERY
};

const DISCOVERY: Model = Model {
    family: Family::F4,
    core: Config::CORTEX_M4F.with_priority_bits(4),
    id_code: 0x1007_6413,
    sectors: &[16, 16, 16, 16, 64, 128, 128, 128, 128, 128, 128, 128],
    boot_alias: 0,
    rams: &[0x2000_0000..0x2002_0000, 0x1000_0000..0x1001_0000],
    cached: 0..0,
    core_only: ("CCM", 0x1000_0000..0x1001_0000),
    signature: 0x1fff_7a10,
    max_core_hz: 168_000_000,
    max_apb_hz: [42_000_000, 84_000_000],
    crystal: true,
    // Behind a diode.
    supply_volts: 3.0,
    pins: [0xffff, 0xffff, 0xffff, 0xffff, 0xffff, 0],
    // The audio codec's I2C bus.
    pull_ups: &[Pin(1, 6), Pin(1, 9)],
    analog_input: Pin(0, 1),
    dac_guard: Some(Pin(3, 4)),
    serial: SerialWiring { base: 0x4000_4400, irq: 38, tx: Pin(0, 2), rx: Pin(0, 3), function: 7 },
    rewired: None,
};

/// A Black Pill with an STM32F103C8, and a serial adapter on PA9 and PA10.
pub static F103: Model = Model {
    family: Family::F1,
    core: {
        let mut core = Config::CORTEX_M3.with_priority_bits(4);
        core.ext.mpu = false;
        core
    },
    id_code: 0x2003_6410,
    sectors: &[1; 64],
    boot_alias: 0,
    rams: std::slice::from_ref(&(0x2000_0000..0x2000_5000)),
    cached: 0..0,
    core_only: ("", 0..0),
    signature: 0x1fff_f7e0,
    max_core_hz: 72_000_000,
    max_apb_hz: [36_000_000, 72_000_000],
    crystal: true,
    supply_volts: 3.3,
    pins: [0xffff, 0xffff, 0xe000, 3, 0, 0],
    pull_ups: &[],
    analog_input: Pin(0, 0),
    dac_guard: None,
    serial: SerialWiring { base: 0x4001_3800, irq: 37, tx: Pin(0, 9), rx: Pin(0, 10), function: 0 },
    rewired: None,
};
