//! Random accesses to all of a chip's rows, with wires and devices fitted, time passing, sleeps and resets.

use super::bench::Bench;
use crate::boards::{BoardLayout, F103, F407, F411, F446, F767};
use crate::chips::Instance;
use crate::peripherals::interface::{Bus, ResetCause};
use crate::pins::{Pin, Selector};
use crate::random::Random;
use crate::soc::Master;
use heartrig_processor::Rest;

const DEVICES: &str = r#"levels = { PC0 = 1.0 }
    spi = [{ bus = "SPI1", answers = [{ after = [0], send = [1] }] }]
    i2c = [{ bus = "I2C1", address = 0x57, registers = { 0 = [1, 2, 3] } }]"#;
/// These keep some of their state through a reset.
const LASTING: [&str; 6] = ["RCC", "PWR", "RTC", "BKP", "BKPSRAM", "DBGMCU"];

struct Trial {
    bench: Bench,
    layout: &'static BoardLayout,
    random: Random,
    /// The rows that get most of the accesses, as one must be well set up before it does anything.
    chosen: Vec<&'static Instance>,
    events: u64,
    /// Names the trial in a failure.
    name: String,
}

impl Trial {
    /// Chooses the row at `place`, another of its kind and two more, and wires their pins together.
    fn new(layout: &'static BoardLayout, place: usize, seed: u64) -> Self {
        let (rows, name) = (layout.chip.peripherals, format!("{} with seed {seed}", layout.chip.name));
        let mut trial =
            Self { bench: Bench::new(layout), layout, random: Random(seed), chosen: Vec::new(), events: 0, name };
        let alike: Vec<_> = rows.iter().filter(|row| row.version.registers == rows[place].version.registers).collect();
        trial.chosen = vec![&rows[place], *trial.pick(&alike), trial.pick(rows), trial.pick(rows)];
        trial.bench.fit(DEVICES);
        trial.turn_on();
        let pins = trial.route();
        for _ in 0..pins.len() / 3 {
            let ends = [*trial.pick(&pins), *trial.pick(&pins)];
            trial.bench.fit(&format!(r#"wires = [["{}", "{}"]]"#, ends[0], ends[1]));
        }
        trial
    }

    fn below(&mut self, limit: u64) -> u64 {
        self.random.next() % limit
    }

    fn pick<'a, T>(&mut self, list: &'a [T]) -> &'a T {
        &list[self.below(list.len() as u64) as usize]
    }

    fn is_f1(&self) -> bool {
        self.bench.row("GPIOA").connections.clock.unwrap().bus == Bus::Apb2
    }

    /// Replaces bits of a register, whether or not that is allowed.
    fn set(&mut self, register: &str, mask: u32, bits: u32) {
        let address = self.bench.address(register);
        let old = self.bench.soc.read(address, 4, Master::Core).unwrap();
        self.bench.soc.write(address, &((old & !mask) | bits).to_le_bytes(), Master::Core);
    }

    /// Turns on every clock, with LSI for the RTC.
    fn turn_on(&mut self) {
        for bus in if self.is_f1() { &["AHB", "APB1", "APB2"][..] } else { &["AHB1", "AHB2", "APB1", "APB2"] } {
            self.set(&format!("RCC.{bus}ENR"), 0, !0);
        }
        let control = self.bench.row("PWR").version.registers.split(' ').next().unwrap();
        self.set(&format!("PWR.{control}"), 0, 1 << 8);
        self.set("RCC.CSR", 0, 1);
        self.set("RCC.BDCR", 0, 0x8200);
    }

    /// Gives each signal of the chosen rows a pin.
    fn route(&mut self) -> Vec<Pin> {
        let mut routed = Vec::new();
        for pin_use in self.chosen.clone().iter().flat_map(|row| row.connections.pins) {
            let pins: Vec<Pin> = pin_use.pins.iter().collect();
            let pin @ Pin { port, number } = *self.pick(&pins);
            let (port, shift) = (char::from(b'A' + port as u8), number % 8 * 4);
            if let Selector::Function(function) = pin_use.selector {
                self.set(&format!("GPIO{port}.MODER"), 3 << (2 * number), 2 << (2 * number));
                self.set(&format!("GPIO{port}.{}", ["AFRL", "AFRH"][number / 8]), 15 << shift, function << shift);
            } else {
                let setting = *self.pick(&[4, 11, 11, 15]);
                self.set(&format!("GPIO{port}.{}", ["CRL", "CRH"][number / 8]), 15 << shift, setting << shift);
            }
            routed.push(pin);
        }
        routed
    }

    fn row(&mut self) -> &'static Instance {
        let chosen = *self.pick(&self.chosen.clone());
        if self.below(8) == 0 { self.pick(self.layout.chip.peripherals) } else { chosen }
    }

    fn register(&mut self, row: &Instance) -> u32 {
        let named = row.version.registers.split(' ').count() as u64;
        let words = *self.pick(&[named, named, named.min(4), (row.version.size / 4).into()]);
        row.address + 4 * self.below(words) as u32
    }

    fn value(&mut self) -> u32 {
        let [a, b, c] = [(); 3].map(|()| self.random.next() as u32);
        let key = *self.pick(&[0x5555, 0xaaaa, 0xcccc, 0xca, 0x53, 0x4567_0123, 0xcdef_89ab]);
        *self.pick(&[a, a & b, a & b & c, a | b, a % 4, a % 32, a % 256, 1 << (a % 32), 1, 0, !0, key])
    }

    /// Starts a stream for one of a row's requests, between any register and RAM or another register.
    fn start_stream(&mut self, row: &Instance) {
        if row.connections.dma.is_empty() {
            return;
        }
        let (cell, other, bits) = (self.pick(row.connections.dma), self.row(), self.random.next() as u32);
        let data = row.version.registers.split(' ').position(|name| name.ends_with("DR") && !name.starts_with('J'));
        let own = data.filter(|_| bits >> 31 == 0).map_or(self.register(row), |word| row.address + 4 * word as u32);
        let memory = [self.register(other), 0x2000_0000, 0x2000_0100][self.below(3) as usize];
        let (name, items) = (cell.controller, 1 + self.below(9) as u32);
        let (registers, control) = if self.is_f1() {
            (["CCR", "CNDTR", "CPAR", "CMAR"].map(|each| format!("{name}.{each}{}", cell.stream + 1)), bits & 0x5be)
        } else {
            self.set(&format!("{name}.S{}M1AR", cell.stream), !0, 0x2000_0200);
            let control = (bits & 0xc_2d5e) | (cell.channel << 25);
            (["CR", "NDTR", "PAR", "M0AR"].map(|each| format!("{name}.S{}{each}", cell.stream)), control)
        };
        registers.iter().zip([0, items, own, memory]).for_each(|(register, value)| self.set(register, !0, value));
        if !self.is_f1() {
            self.set(&format!("{name}.{}", ["LIFCR", "HIFCR"][cell.stream / 4]), 0, !0);
        }
        self.set(&registers[0], !0, control | 1);
    }

    /// Lets cycles pass, or fewer if they are full of events.
    fn pass(&mut self, cycles: u64) {
        let (end, mut at_once) = (self.bench.now + cycles, 0);
        for turn in 0.. {
            let next = self.bench.soc.next_event();
            assert!(next >= self.bench.now, "{}: an event lies in the past", self.name);
            if next > self.bench.now && (next > end || turn > 50) {
                self.bench.now = end.min(next - 1);
                break;
            }
            at_once = if next == self.bench.now { at_once + 1 } else { 0 };
            assert!(at_once < 40, "{}: the events of one instant never end", self.name);
            self.bench.now = next;
            self.bench.soc.run_next_events();
            self.events += 1;
        }
        self.bench.soc.advance(self.bench.now);
    }

    /// A loop that polls a steady register is skipped up to the next event, so the word must last until then.
    fn poll(&mut self, row: &Instance, address: u32) {
        let mut read = || self.bench.soc.read_noting_steadiness(address, 4, Master::Core);
        let (Some((_, true)), Some((word, true))) = (read(), read()) else { return };
        self.pass((self.bench.soc.next_event() - self.bench.now).saturating_sub(1).min(5000));
        let (name, register) = (row.connections.name, row.register_name(address));
        assert_eq!(self.bench.soc.read(address, 4, Master::Core), Some(word), "{}: {name} {register:?}", self.name);
    }

    fn step(&mut self) {
        let (row, value, size) = (self.row(), self.value(), *self.pick(&[1, 2, 4, 4, 4, 4]));
        let (address, master) = (self.register(row), *self.pick(&[Master::Core, Master::Core, Master::Probe]));
        let cycles = self.random.next() >> (40 + self.below(24));
        match self.below(200) {
            0..110 => drop(self.bench.soc.write(address, &value.to_le_bytes()[..size as usize], master)),
            110..125 => drop(self.bench.soc.read(address, size, master)),
            125..150 => self.poll(row, address),
            150..185 => self.pass(cycles),
            185..191 => self.start_stream(row),
            191..193 => self.set("RCC.CFGR", 0xfff0, value & 0xfff0),
            193 => {
                if let Some(bits) = row.connections.reset {
                    let register = bits.bus.enable_register().replace("ENR", "RSTR");
                    self.set(&register, 0, bits.mask);
                    self.set(&register, !0, 0);
                }
            }
            194..197 => {
                let rest = *self.pick(&[Rest::Sleep, Rest::DeepSleep, Rest::Halted]);
                self.bench.soc.follow_core(rest);
                self.pass(cycles);
                self.bench.soc.follow_core(Rest::Awake);
            }
            _ => self.turn_on(),
        }
        self.pass(0);
        if self.bench.soc.power_mode().is_deep() {
            self.bench.soc.reset(ResetCause::Standby);
            self.turn_on();
            self.route();
        }
    }

    /// What every register that a reset restores reads after one.
    fn reset_state(&mut self) -> Vec<(&'static str, &'static str, Option<u32>)> {
        self.bench.soc.reset(ResetCause::Pin);
        assert_eq!((self.bench.soc.interrupt_lines(), self.bench.soc.take_pulses()), (0, 0), "{}", self.name);
        self.turn_on();
        let rows = self.layout.chip.peripherals.iter().filter(|row| !LASTING.contains(&row.connections.name));
        let registers = rows.flat_map(|row| (0..).zip(row.version.registers.split(' ')).map(move |each| (row, each)));
        let read = |(row, (word, name)): (&Instance, (u32, _))| {
            (row.connections.name, name, self.bench.soc.read(row.address + 4 * word, 4, Master::Probe))
        };
        registers.map(read).collect()
    }
}

/// No access may make the host panic, recurse or loop at one instant, and a reset leaves nothing of them.
#[test]
fn a_chip_survives_random_accesses() {
    for layout in [&F103, &F407, &F411, &F446, &F767] {
        let (rows, mut events) = (layout.chip.peripherals.len(), 0);
        for seed in 0..rows as u64 {
            let mut trial = Trial::new(layout, seed as usize % rows, seed);
            (0..1500).for_each(|_| trial.step());
            let fresh = Trial::new(layout, seed as usize % rows, seed).reset_state();
            for (after, fresh) in trial.reset_state().into_iter().zip(fresh) {
                assert_eq!(after, fresh, "{}", trial.name);
            }
            events += trial.events;
        }
        assert!(events > 10_000, "{layout:?} had only {events} events");
    }
}
