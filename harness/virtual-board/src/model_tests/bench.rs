//! A chip whose registers and pins go by their names.

use crate::boards::BoardLayout;
use crate::chips::Instance;
use crate::peripherals::interface::Bus;
use crate::pins::{Pin, Selector, pin};
use crate::soc::{Master, Soc};

/// A chip after its reset, so on its internal clock with no prescaler.
pub struct Bench {
    pub soc: Soc,
    /// In core cycles.
    pub now: u64,
    layout: &'static BoardLayout,
}

impl Bench {
    pub fn new(layout: &'static BoardLayout) -> Self {
        Self { soc: Soc::new(layout), now: 0, layout }
    }

    /// Adds parts, written as in `heartrig.toml`.
    pub fn fit(&mut self, parts: &str) {
        self.soc.fit(&toml::from_str(parts).unwrap());
    }

    pub fn row(&self, name: &str) -> &'static Instance {
        let chip = self.layout.chip;
        &chip.peripherals[chip.position(name).unwrap_or_else(|| panic!("the {} has no {name}", chip.name))]
    }

    /// The address of a register such as `TIM2.CR1`.
    pub fn address(&self, register: &str) -> u32 {
        let (row, name) = register.split_once('.').unwrap();
        let row = self.row(row);
        let place = row.version.registers.split(' ').position(|known| known == name);
        row.address + 4 * place.unwrap_or_else(|| panic!("there is no {register}")) as u32
    }

    /// Reads, and checks that this is allowed.
    #[track_caller]
    pub fn read(&mut self, register: &str) -> u32 {
        let value = self.soc.read(self.address(register), 4, Master::Core).unwrap();
        assert_eq!(self.soc.refusal(), None);
        value
    }

    /// Writes, and checks that this is allowed.
    #[track_caller]
    pub fn write(&mut self, register: &str, value: u32) {
        assert_eq!(self.refusal(register, value), None);
    }

    /// Writes, and gives the reason if the board has stopped or has met a gap.
    pub fn refusal(&mut self, register: &str, value: u32) -> Option<String> {
        self.soc.write(self.address(register), &value.to_le_bytes(), Master::Core).unwrap();
        self.soc.refusal()
    }

    /// Replaces the bits `mask` of a register.
    #[track_caller]
    pub fn modify(&mut self, register: &str, mask: u32, bits: u32) {
        let old = self.read(register);
        self.write(register, (old & !mask) | bits);
    }

    /// Turns on the clocks of the peripherals with these names.
    pub fn enable(&mut self, names: &str) {
        for name in names.split(' ') {
            let clock = self.row(name).connections.clock.unwrap();
            self.modify(clock.bus.enable_register(), 0, clock.mask);
        }
    }

    /// Sets a pin's two bits of MODER, or on the F1 its four of CRL or CRH.
    fn set_up(&mut self, Pin { port, number }: Pin, mode: u32, f1_setting: u32) -> String {
        let port = format!("GPIO{}", char::from(b'A' + port as u8));
        self.enable(&port);
        if self.row(&port).connections.clock.unwrap().bus == Bus::Apb2 {
            let (register, shift) = (["CRL", "CRH"][number / 8], number % 8 * 4);
            self.modify(&format!("{port}.{register}"), 15 << shift, f1_setting << shift);
        } else {
            self.modify(&format!("{port}.MODER"), 3 << (2 * number), mode << (2 * number));
        }
        port
    }

    pub fn make_analog(&mut self, name: &str) {
        self.set_up(pin(name), 3, 0);
    }

    /// Makes a pin an output at this level.
    pub fn drive(&mut self, name: &str, is_high: bool) {
        let port = self.set_up(pin(name), 1, 3);
        self.write(&format!("{port}.BSRR"), (if is_high { 1 } else { 1 << 16 }) << pin(name).number);
    }

    /// Gives a pin to a signal such as `TIM3.CH1`. On the F1 that is as an output, and without remapping.
    pub fn route(&mut self, signal: &str, name: &str) {
        let ((row, signal), pin) = (signal.split_once('.').unwrap(), pin(name));
        let pin_use = self.row(row).connections.pin_uses(signal).find(|each| each.pins.contains(pin)).unwrap();
        let port = self.set_up(pin, 2, 11);
        if let Selector::Function(number) = pin_use.selector {
            let (register, shift) = (["AFRL", "AFRH"][pin.number / 8], pin.number % 8 * 4);
            self.modify(&format!("{port}.{register}"), 15 << shift, number << shift);
        }
    }

    /// A pin's bit of IDR.
    pub fn level(&mut self, name: &str) -> bool {
        let port = format!("GPIO{}", &name[1..2]);
        self.enable(&port);
        self.read(&format!("{port}.IDR")) & (1 << pin(name).number) != 0
    }

    /// Lets cycles pass, and gives the number of the chip's events among them.
    pub fn pass(&mut self, cycles: u64) -> u64 {
        self.now += cycles;
        let mut events = 0;
        while self.soc.next_event() <= self.now {
            self.soc.advance(self.soc.next_event());
            events += 1;
        }
        self.soc.advance(self.now);
        events
    }

    /// Whether the NVIC's line of this number is high.
    pub fn is_raised(&self, interrupt: u16) -> bool {
        self.soc.interrupt_lines() & (1 << interrupt) != 0
    }
}
