//! The chip around the core. The models follow the reference manuals, and cover what our
//! applications and the HAL use; all else is reported by name.

mod adc;
mod dac;
mod dma;
mod ethernet;
mod f1;
mod flash;
mod gpio;
mod limits;
mod load;
mod map;
mod phy;
mod power;
mod rcc;
mod rng;
mod spi;
mod timer;
mod triggers;
mod usart;

use crate::analog::Analog;
use crate::bench::Bench;
use crate::bus::{FLASH_BASE, Memory};
use crate::model::{Family, Model};
use crate::noise::Noise;
use crate::random::Random;
use map::Unit;
pub use rcc::ResetCause;
pub use usart::Burst;

/// Who makes an access. Only the firmware can break a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Master {
    Core,
    Probe,
}

/// Why a model refuses an access.
pub enum Refusal {
    /// It has no such register.
    Register,
    /// It lacks what these bits of the register would turn on.
    Bits(u32),
    /// The manual forbids this.
    Rule(String),
}

type Access<T = ()> = Result<T, Refusal>;

/// Refuses a value with bits set outside `modelled`.
fn only(value: u32, modelled: u32) -> Access<u32> {
    if value & !modelled == 0 { Ok(value) } else { Err(Refusal::Bits(value & !modelled)) }
}

/// The time of an event that is not going to happen.
const NEVER: u64 = u64::MAX;

/// What lies outside the chip, and so outlasts its resets.
#[derive(Default)]
pub struct Outside {
    pub bench: Bench,
    pub converter: spi::Converter,
    pub noise: Noise,
    random: Random,
}

pub struct Soc {
    model: &'static Model,
    memory: Memory,
    /// In core cycles, as all times here.
    now: u64,
    pub next_event: u64,
    /// The interrupt lines that are high, one bit each.
    pub lines: u128,
    /// An interrupt line, the next event or the core's clock may have changed.
    pub changed: bool,
    /// The first rule that the firmware broke since the reset.
    pub broken_rule: Option<String>,
    pub data_cache_on: bool,
    /// When the core last read a status register that only an event can change.
    pub status_read_at: u64,
    pub analog: Analog,
    pub outside: Outside,
    pub rcc: rcc::Rcc,
    power: power::Power,
    flash: flash::Flash,
    gpio: [gpio::Port; 9],
    timers: [timer::Timer; 6],
    adcs: [adc::Adc; 3],
    adc_control: u32,
    dac: dac::Dac,
    dma: dma::Dma,
    usart: usart::Usart,
    spi: spi::Spi,
    rng: rng::Rng,
    pub ethernet: ethernet::Ethernet,
    /// SYSCFG's PMC, or the F1's MAPR.
    system: u32,
    f1: f1::Registers,
    /// DBGMCU's CR and its two freeze registers.
    debug_mcu: [u32; 3],
}

impl Soc {
    pub fn new(model: &'static Model, memory: Memory) -> Self {
        Self {
            model,
            memory,
            now: 0,
            next_event: NEVER,
            lines: 0,
            changed: true,
            broken_rule: None,
            data_cache_on: false,
            status_read_at: NEVER,
            analog: Analog::new(model.supply_volts, false),
            outside: Outside::default(),
            rcc: rcc::Rcc::new(model.family),
            power: power::Power::new(model.family),
            flash: flash::Flash::new(),
            gpio: std::array::from_fn(|index| gpio::Port::new(index, model)),
            timers: std::array::from_fn(|index| timer::Timer::new(index, model.family)),
            adcs: Default::default(),
            adc_control: 0,
            dac: dac::Dac::default(),
            dma: dma::Dma::new(),
            usart: usart::Usart::default(),
            spi: spi::Spi::default(),
            rng: rng::Rng::default(),
            ethernet: Default::default(),
            system: 0,
            f1: f1::Registers::new(),
            debug_mcu: [0; 3],
        }
    }

    /// A system reset. Memory, DBGMCU and the reset flags outlast it.
    pub fn reset(&mut self, cause: ResetCause) {
        let fresh = Self::new(self.model, self.memory.clone());
        let (rcc, analog) = (self.rcc.after_reset(cause), Analog::new(self.model.supply_volts, self.analog.jumper));
        let outside = std::mem::take(&mut self.outside);
        *self = Self { now: self.now, rcc, analog, outside, debug_mcu: self.debug_mcu, ..fresh };
    }

    /// A reset through one of RCC's reset registers.
    fn reset_units(&mut self, bus: u32, bits: u32) {
        let model = self.model;
        let hit = |unit: Unit| unit.gate(model).is_some_and(|gate| gate.0 == bus && gate.1 & bits != 0);
        for index in (0..self.gpio.len()).filter(|&index| hit(Unit::Gpio(index))) {
            self.gpio[index] = gpio::Port::new(index, model);
        }
        for index in (0..self.timers.len()).filter(|&index| hit(Unit::Timer(index))) {
            self.timers[index] = timer::Timer::new(index, model.family);
        }
        for index in (0..2).filter(|&index| hit(Unit::Dma(index))) {
            self.dma.reset(index);
        }
        // One bit resets all three converters.
        if hit(Unit::Adc(0)) {
            (self.adcs, self.adc_control) = (Default::default(), if self.is_f1() { self.adc_control } else { 0 });
        }
        if hit(Unit::Dac) {
            self.dac = dac::Dac::default();
        }
        if hit(Unit::Usart) {
            self.usart = usart::Usart::default();
        }
        if hit(Unit::Spi) {
            self.spi = spi::Spi::default();
        }
        if hit(Unit::Rng) {
            self.rng = rng::Rng::default();
        }
        if hit(Unit::Power) {
            self.power = power::Power::new(model.family);
        }
    }

    pub fn debug_in_sleep(&self) -> bool {
        // On an F103 the bit alone is not enough: a DMA controller must keep the bus clocked.
        self.debug_mcu[0] & 1 != 0 && (self.model.family != Family::F1 || self.rcc.enabled(map::AHB1) & 1 != 0)
    }

    /// Carries out the events up to `now`.
    #[inline]
    pub fn advance(&mut self, now: u64) {
        while self.next_event <= now {
            self.now = self.next_event;
            self.rcc_event();
            self.timer_events();
            self.adc_events();
            self.usart_events();
            self.dma_event();
            self.reschedule();
        }
        self.now = now;
    }

    fn reschedule(&mut self) {
        let timers = self.timers.iter().map(timer::Timer::next_event);
        let adcs = self.adcs.iter().map(adc::Adc::next_event);
        let others = self
            .rcc
            .next_event()
            .min(self.usart.next_event())
            .min(self.dma.next_event)
            .min(self.spi.next_event(self.now));
        let (next_event, lines) = (timers.chain(adcs).fold(others, u64::min), self.interrupt_lines());
        self.changed |= (next_event, lines) != (self.next_event, self.lines);
        (self.next_event, self.lines) = (next_event, lines);
    }

    /// One bit for each interrupt whose line is high.
    fn interrupt_lines(&self) -> u128 {
        let mut lines = 0;
        let mut set = |irq: u16, level: bool| lines |= if level { 1 << irq } else { 0 };
        for (timer, irq) in self.timers.iter().zip([28, 29, 30, 50, 54, 55]) {
            set(irq, timer.interrupt());
        }
        set(18, self.adcs.iter().any(adc::Adc::interrupt));
        set(self.model.serial.irq, self.usart.interrupt());
        self.dma.interrupt_lines(set);
        lines
    }

    fn is_f1(&self) -> bool {
        self.model.family == Family::F1
    }

    fn clocked(&self, unit: Unit) -> bool {
        unit.gate(self.model).is_none_or(|(bus, bits)| self.rcc.enabled(bus) & bits != 0)
    }

    /// The core cycles in so many microseconds.
    fn micros(&self, micros: u64) -> u64 {
        self.rcc.core_hz() * micros / 1_000_000
    }

    /// Reads the word at an aligned address. None is a bus error.
    pub fn read(&mut self, address: u32, master: Master) -> Option<u32> {
        let unit = Unit::at(address, self.model);
        if master == Master::Core && matches!(unit, Some((Unit::Adc(_), 0) | (Unit::Spi, 8))) {
            self.status_read_at = self.now;
        }
        let value = match unit {
            Some((unit, _)) if !self.clocked(unit) => return self.unclocked(unit, address, "read", master),
            Some((unit, offset)) => self.read_unit(unit, offset),
            None => Err(Refusal::Register),
        };
        value.or_else(|refusal| self.refuse(refusal, address, master).ok_or(())).ok()
    }

    fn read_unit(&mut self, unit: Unit, offset: u32) -> Access<u32> {
        match unit {
            Unit::Gpio(_) | Unit::Rcc | Unit::Flash | Unit::System if self.is_f1() => self.read_f1(unit, offset),
            Unit::System if offset == 4 => Ok(self.system),
            Unit::Ethernet => self.read_ethernet(offset),
            Unit::Timer(index) => self.timers[index].read(offset, self.now),
            Unit::Usart => self.read_usart(offset),
            Unit::Spi => self.read_spi(offset),
            Unit::Rng => self.read_rng(offset),
            Unit::Power => self.power.read(offset),
            Unit::Dac => self.dac.read(offset),
            Unit::Dma(index) => self.dma.read(index, offset),
            Unit::Adc(index) => self.read_adc(index, offset),
            Unit::AdcCommon if offset == 4 => Ok(self.adc_control),
            Unit::Gpio(index) => self.read_gpio(index, offset),
            Unit::Rcc => self.rcc.read(offset, self.now),
            Unit::Flash => self.flash.read(offset, self.model.family),
            Unit::DebugMcu if offset == 0 => Ok(self.model.id_code),
            Unit::DebugMcu => self.debug_register(offset).map(|slot| *slot),
            Unit::AdcCommon | Unit::System => Err(Refusal::Register),
        }
    }

    /// The F1 keeps its freeze bits in CR, and has no registers for them.
    fn debug_register(&mut self, offset: u32) -> Access<&mut u32> {
        let count = if self.is_f1() { 1 } else { self.debug_mcu.len() };
        self.debug_mcu[..count].get_mut(offset as usize / 4 - 1).ok_or(Refusal::Register)
    }

    /// Writes up to a word. None is a bus error.
    pub fn write(&mut self, address: u32, bytes: &[u8], master: Master) -> Option<()> {
        let done = match Unit::at(address, self.model) {
            Some((unit, _)) if !self.clocked(unit) => return self.unclocked(unit, address, "wrote", master).map(drop),
            Some((unit, offset)) => {
                self.widen(unit, offset, bytes).and_then(|word| self.write_unit(unit, offset & !3, word))
            }
            None if address < 0x4000_0000 && self.is_f1() => self.program_f1_flash(address - FLASH_BASE, bytes),
            None if address < 0x4000_0000 => self.program_flash(address - FLASH_BASE, bytes),
            None => Err(Refusal::Register),
        };
        self.reschedule();
        done.or_else(|refusal| self.refuse(refusal, address & !3, master).map(drop).ok_or(())).ok()
    }

    /// The AHB has byte lanes. The APB bridge has none, and repeats a narrow write across the word.
    fn widen(&mut self, unit: Unit, offset: u32, bytes: &[u8]) -> Access<u32> {
        let mut word = std::array::from_fn(|lane| bytes[lane % bytes.len()]);
        let on_ahb = matches!(unit, Unit::Rcc | Unit::Flash) || (matches!(unit, Unit::Gpio(_)) && !self.is_f1());
        if bytes.len() < 4 && on_ahb {
            word = self.read_unit(unit, offset & !3)?.to_le_bytes();
            word.iter_mut().skip(offset as usize % 4).zip(bytes).for_each(|(lane, byte)| *lane = *byte);
        }
        Ok(u32::from_le_bytes(word))
    }

    fn write_unit(&mut self, unit: Unit, offset: u32, value: u32) -> Access {
        match unit {
            Unit::Gpio(_) | Unit::Rcc | Unit::Flash | Unit::System | Unit::Adc(_) if self.is_f1() => {
                self.write_f1(unit, offset, value).and_then(|()| self.check_clocks())
            }
            Unit::System if offset == 4 => only(value, ethernet::RMII).map(|value| self.system = value),
            Unit::Ethernet => self.write_ethernet(offset, value),
            Unit::Timer(index) => self.write_timer(index, offset, value),
            Unit::Spi => self.write_spi(offset, value),
            Unit::Rng => self.write_rng(offset, value),
            Unit::Usart => self.write_usart(offset, value),
            Unit::Power => self.power.write(offset, value).and_then(|()| self.check_clocks()),
            Unit::Dac => self.dac.write(offset, value, self.now + self.micros(dac::SETTLING_MICROS), self.now),
            Unit::Dma(index) => self.write_dma(index, offset, value),
            Unit::Adc(index) => self.write_adc(index, offset, value),
            Unit::AdcCommon if offset == 4 => only(value, 3 << 16).map(|value| self.adc_control = value),
            Unit::Gpio(index) if index == spi::SELECT.0 => {
                self.gpio[index].write(offset, value).and_then(|()| self.follow_select())
            }
            Unit::Gpio(index) => self.gpio[index].write(offset, value),
            Unit::Rcc => self.write_rcc(offset, value).and_then(|()| self.check_clocks()),
            Unit::Flash => self.write_flash(offset, value).and_then(|()| self.check_clocks()),
            Unit::DebugMcu if offset == 0 => Ok(()),
            Unit::DebugMcu => self.debug_register(offset).map(|slot| *slot = value),
            Unit::AdcCommon | Unit::System => Err(Refusal::Register),
        }
    }

    /// Without its clock a peripheral ignores writes and reads as zero.
    #[cold]
    fn unclocked(&mut self, unit: Unit, address: u32, verb: &str, master: Master) -> Option<u32> {
        if let (Master::Core, Some((bus, bits))) = (master, unit.gate(self.model)) {
            let (register, enable) = (map::register_name(address & !3, self.model), map::enable_register(bus));
            let peripheral = map::peripheral_name(address, self.model).unwrap_or_default();
            let bit = bits.trailing_zeros();
            self.report(format!(
                "the firmware {verb} {register} while the clock of {peripheral} was off; set bit {bit} of {enable} first"
            ));
        }
        Some(0)
    }

    /// The probe gets a bus error. The core is stopped in any case, so it needs none.
    #[cold]
    fn refuse(&mut self, refusal: Refusal, address: u32, master: Master) -> Option<u32> {
        let register = map::register_name(address, self.model);
        (master == Master::Core).then(|| {
            self.report(match refusal {
                Refusal::Register => {
                    format!("the virtual board has no model of {register}; run this image on a physical board")
                }
                Refusal::Bits(bits) => format!(
                    "the virtual board has no model of bits {bits:#x} of {register}; run this image on a physical board"
                ),
                Refusal::Rule(rule) => rule,
            });
            0
        })
    }

    fn report(&mut self, rule: String) {
        self.broken_rule.get_or_insert(rule);
        self.changed = true;
    }
}
