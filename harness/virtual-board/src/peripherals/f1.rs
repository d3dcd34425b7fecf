//! Where the F103 differs, after RM0008. Its registers are translated for the models that all chips share.

use super::map::{AHB1, APB1, APB2};
use super::triggers::Group;
use super::{Access, Refusal, Soc, Unit, only};

/// The peripherals from each address on, one to a kibibyte.
pub const BLOCKS: [(u32, &str); 4] = [
    (
        0x4000_0000,
        "TIM2 TIM3 TIM4 - - - - - - - RTC WWDG IWDG - SPI2 - - USART2 USART3 - - I2C1 I2C2 USB USB_SRAM CAN - BKP PWR",
    ),
    (0x4001_0000, "AFIO EXTI GPIOA GPIOB GPIOC GPIOD GPIOE - - ADC1 ADC2 TIM1 SPI1 - USART1"),
    (0x4002_0000, "DMA1 - - - RCC - - - FLASH - - - CRC"),
    (0xe004_2000, "DBGMCU"),
];
/// The F4's offset for each register of RCC.
const RCC: [u32; 10] = [0x00, 0x08, 0x0c, 0x24, 0x20, AHB1, APB2, APB1, 0x70, 0x74];

// FLASH.CR and FLASH.SR.
const PROGRAM: u32 = 1;
const PAGE_ERASE: u32 = 2;
const MASS_ERASE: u32 = 4;
const START: u32 = 1 << 6;
const LOCK: u32 = 1 << 7;
const PROGRAM_ERROR: u32 = 1 << 2;
const DONE: u32 = 1 << 5;

// ADC.CR2.
const ON: u32 = 1;
const CALIBRATE: u32 = 3 << 2;
/// EXTSEL and EXTTRIG. With all of them set, SWSTART is the trigger.
const TRIGGER: u32 = 0xf << 17;
const SOFTWARE_START: u32 = 1 << 22;

pub struct Registers {
    clocks: u32,
    flash_control: u32,
    flash_address: u32,
    prefetch: bool,
}

impl Registers {
    pub fn new() -> Self {
        Self { clocks: 0, flash_control: 0, flash_address: 0, prefetch: true }
    }
}

pub fn unit_at(address: u32) -> Option<Unit> {
    Some(match address & !0x3ff {
        0x4000_0000..=0x4000_0800 => Unit::Timer((address as usize >> 10) & 3),
        0x4000_7000 => Unit::Power,
        0x4001_0000 => Unit::System,
        0x4001_0800..=0x4001_1800 => Unit::Gpio(((address as usize >> 10) & 7) - 2),
        0x4001_2400 => Unit::Adc(0),
        0x4001_3800 => Unit::Usart,
        0x4002_1000 => Unit::Rcc,
        0x4002_2000 => Unit::Flash,
        0xe004_2000 => Unit::DebugMcu,
        _ => return None,
    })
}

fn rcc_offset(offset: u32) -> Access<u32> {
    RCC.get(offset as usize / 4).copied().ok_or(Refusal::Register)
}

impl Soc {
    pub(super) fn read_f1(&self, unit: Unit, offset: u32) -> Access<u32> {
        Ok(match (unit, offset) {
            (Unit::Gpio(index), 0x00 | 0x04) => (self.gpio[index].f1_settings >> (8 * offset)) as u32,
            (Unit::Gpio(index), 0x08) => self.gpio[index].levels(),
            (Unit::Gpio(index), 0x0c) => self.gpio[index].output,
            (Unit::Gpio(_), 0x10 | 0x14) | (Unit::System, 0x04) | (Unit::Flash, 0x04 | 0x08 | 0x14) => 0,
            (Unit::Rcc, 0x04) => self.f1.clocks | (self.rcc.read(0x08, self.now)? & 0xc),
            (Unit::Rcc, _) => self.rcc.read(rcc_offset(offset)?, self.now)?,
            (Unit::Flash, 0x00) => self.flash.access | if self.f1.prefetch { 0x30 } else { 0 },
            (Unit::Flash, 0x0c) => self.flash.status,
            (Unit::Flash, 0x10) => self.f1.flash_control | if self.flash.is_locked() { LOCK } else { 0 },
            // The option bytes as shipped.
            (Unit::Flash, 0x1c) => 0x03ff_fffc,
            (Unit::Flash, 0x20) => u32::MAX,
            _ => return Err(Refusal::Register),
        })
    }

    pub(super) fn write_f1(&mut self, unit: Unit, offset: u32, value: u32) -> Access {
        match (unit, offset) {
            (Unit::Gpio(index), _) => return self.write_f1_port(index, offset, value),
            // No pin may be remapped, and SWD must stay on; JTAG may go.
            (Unit::System, 0x04) if value >> 24 != 4 => _ = only(value, 7 << 24)?,
            (Unit::System, 0x04) => return Err(Refusal::Bits(value)),
            (Unit::Rcc, 0x04) => return self.write_f1_clocks(only(value & !0xc, 0x7f_fff3)?),
            (Unit::Rcc, _) => return self.write_rcc(rcc_offset(offset)?, value),
            (Unit::Flash, 0x00) => (self.flash.access, self.f1.prefetch) = (value & 7, value & 0x10 != 0),
            (Unit::Flash, 0x04 | 0x0c) => return self.write_flash(offset, value),
            (Unit::Flash, 0x10) if self.flash.is_locked() => {}
            (Unit::Flash, 0x10) => {
                self.control_f1_flash(only(value, PROGRAM | PAGE_ERASE | MASS_ERASE | START | LOCK)?)
            }
            (Unit::Flash, 0x14) => self.f1.flash_address = value,
            (Unit::Adc(_), 0x04) => return self.write_adc(0, offset, only(value, 0x120)?),
            (Unit::Adc(_), 0x08) => return self.control_f1_adc(value),
            (Unit::Adc(_), _) => return self.write_adc(0, offset, value),
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    fn write_f1_port(&mut self, index: usize, offset: u32, value: u32) -> Access {
        let port = &mut self.gpio[index];
        match offset {
            0x00 | 0x04 => {
                port.f1_settings =
                    (port.f1_settings & !(0xffff_ffff << (8 * offset))) | (u64::from(value) << (8 * offset));
            }
            0x08 => {}
            0x0c => port.write(0x14, value)?,
            0x10 => port.write(0x18, value)?,
            0x14 => port.write(0x18, value << 16)?,
            _ => return Err(Refusal::Register),
        }
        let (mut modes, mut open_drain, mut pulls) = (0, 0, 0);
        for pin in 0..16 {
            let setting = (port.f1_settings >> (4 * pin)) as u32;
            let (is_output, kind) = (setting & 3 != 0, (setting >> 2) & 3);
            modes |= if is_output { 1 + kind / 2 } else { 3 * u32::from(kind == 0) } << (2 * pin);
            open_drain |= u32::from(is_output && kind & 1 != 0) << pin;
            // The output bit chooses an input's pull.
            pulls |= if !is_output && kind == 2 { 2 - ((port.output >> pin) & 1) } else { 0 } << (2 * pin);
        }
        port.write(0x00, modes).and(port.write(0x04, open_drain)).and(port.write(0x0c, pulls))
    }

    fn write_f1_clocks(&mut self, value: u32) -> Access {
        let field = |shift: u32, bits: u32| (value >> shift) & ((1 << bits) - 1);
        let (from_hse, times) = (field(16, 1), (field(18, 4) + 2).min(16));
        let divider = if from_hse == 1 { 1 + field(17, 1) } else { 2 };
        // The F4's PLL halves its output.
        self.write_rcc(0x04, divider | ((2 * times) << 6) | (from_hse << 22))?;
        (self.f1.clocks, self.adc_control) = (value, field(14, 2) << 16);
        self.write_rcc(0x08, field(0, 8) | (field(8, 6) << 10))
    }

    /// Calibration takes no time. Setting ADON again, and nothing else, starts a conversion.
    fn control_f1_adc(&mut self, value: u32) -> Access {
        let adc = &mut self.adcs[0];
        let kept = only(value & !(CALIBRATE | SOFTWARE_START), ON | TRIGGER | (1 << 11))?;
        let old = std::mem::replace(&mut adc.control[1], kept);
        let starts = value == old || value & (TRIGGER | SOFTWARE_START) == TRIGGER | SOFTWARE_START;
        if value & ON == 0 {
            adc.conversions = [None; 2];
            return Ok(());
        } else if old & ON == 0 {
            adc.powered_at = self.now;
        } else if starts {
            self.start_conversion(0, Group::Regular)?;
        }
        Group::Regular.check(self.model.family, value)
    }

    fn control_f1_flash(&mut self, value: u32) {
        self.f1.flash_control = value & !(START | LOCK);
        let flash = &self.memory.flash;
        if value & START != 0 && value & (PAGE_ERASE | MASS_ERASE) != 0 {
            let page = u64::from(self.f1.flash_address & !0x3ff) % flash.len();
            let (start, length) = if value & MASS_ERASE != 0 { (0, flash.len()) } else { (page, 0x400) };
            flash.fill(start, length, 0xff).expect("the pages make up the flash");
            self.flash.status |= DONE;
        }
        if value & LOCK != 0 {
            self.flash.lock();
        }
    }

    /// Only an erased halfword can be programmed, except with zero.
    pub(super) fn program_f1_flash(&mut self, offset: u32, bytes: &[u8]) -> Access {
        if self.f1.flash_control & PROGRAM == 0 || self.flash.is_locked() || bytes.len() != 2 {
            return Err(Refusal::Rule("the F103's flash takes only halfwords, once unlocked and with PG set".into()));
        }
        if self.memory.halfword(crate::bus::FLASH_BASE + offset) != 0xffff && bytes != [0, 0] {
            self.flash.status |= PROGRAM_ERROR;
            return Ok(());
        }
        self.flash.status |= DONE;
        self.memory.flash.write_at(offset.into(), bytes).map_err(|_| Refusal::Register)
    }
}
