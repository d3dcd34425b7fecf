//! The timers' arithmetic, against a timer that does everything in every cycle as the manual describes it.

use super::bench::Bench;
use crate::boards::{F407, F767};
use crate::random::Random;
use crate::soc::Master;

/// TIM1 with its first two channels as outputs, and a count of TRGO's rising edges.
#[derive(Default)]
struct Plain {
    control: u32,
    master_mode: u32,
    modes: u32,
    flags: u32,
    count: u16,
    is_down: bool,
    prescaled: u16,
    repetitions: u16,
    /// PSC, ARR, RCR, CCR1 and CCR2, as written and as in force.
    written: [u16; 5],
    active: [u16; 5],
    references: [bool; 2],
    was_trigger_high: bool,
    triggers: u32,
}

const BUFFERED: [&str; 5] = ["PSC", "ARR", "RCR", "CCR1", "CCR2"];

impl Plain {
    fn alignment(&self) -> u32 {
        (self.control >> 5) & 3
    }

    fn mode(&self, channel: usize) -> u32 {
        (self.modes >> (4 + 8 * channel)) & 7
    }

    fn pulse(&mut self, master_mode: u32) {
        self.triggers += u32::from(self.master_mode == master_mode);
    }

    fn update(&mut self) {
        (self.active, self.repetitions) = (self.written, self.written[2]);
        self.pulse(2);
    }

    fn tick(&mut self) {
        let (is_centred, before) = (self.alignment() != 0, self.count);
        self.count = if self.is_down { before.wrapping_sub(1) } else { before.wrapping_add(1) };
        let overflows = !self.is_down && self.active[1] == if is_centred { self.count } else { before };
        let underflows = self.is_down && 0 == if is_centred { self.count } else { before };
        let is_at_end = overflows || (underflows && !is_centred);
        let mut are_flagged = [3, 4].map(|place| is_at_end && self.active[place] > self.active[1]);
        if overflows || underflows {
            if self.repetitions > 0 {
                self.repetitions -= 1;
            } else if self.control & 2 == 0 {
                self.update();
                self.flags |= 1;
                self.control &= !((self.control >> 3) & 1);
            } else {
                self.repetitions = self.written[2];
            }
            self.is_down ^= is_centred;
            self.count = if self.is_down { self.active[1] } else { 0 };
        }
        self.follow();
        for (channel, is_flagged) in are_flagged.iter_mut().enumerate() {
            if self.count == self.active[3 + channel] {
                *is_flagged |= [true, self.is_down, !self.is_down, true][self.alignment() as usize];
                self.references[channel] = match self.mode(channel) {
                    1 => true,
                    2 => false,
                    mode => self.references[channel] != (mode == 3),
                };
            }
            self.flags |= u32::from(*is_flagged) << (1 + channel);
        }
        if are_flagged[0] {
            self.pulse(3);
        }
    }

    /// What follows from the registers at all times.
    fn follow(&mut self) {
        for (place, is_preloaded) in [(1, self.control & 0x80), (3, self.modes & 8), (4, self.modes & 0x800)] {
            if is_preloaded == 0 {
                self.active[place] = self.written[place];
            }
        }
        if self.alignment() != 0 && (self.count == 0 || self.count == self.active[1]) {
            self.is_down = self.count != 0;
        }
        for channel in 0..2 {
            let compare = self.active[3 + channel];
            let is_active = if self.is_down { self.count <= compare } else { self.count < compare };
            if let mode @ 4.. = self.mode(channel) {
                self.references[channel] = [false, true, is_active, !is_active][mode as usize - 4];
            }
        }
    }

    fn follow_trigger(&mut self) {
        let levels = [false, self.control & 1 != 0, false, false, self.references[0], self.references[1]];
        let is_high = levels[self.master_mode as usize];
        self.triggers += u32::from(is_high && !self.was_trigger_high);
        self.was_trigger_high = is_high;
    }

    fn cycle(&mut self) {
        if self.control & 1 != 0 && self.active[1] != 0 {
            self.prescaled += 1;
            if self.prescaled > self.active[0] {
                self.prescaled = 0;
                self.tick();
                self.follow_trigger();
            }
        }
    }

    fn write(&mut self, register: &str, value: u32) {
        match register {
            "CR1" => {
                if self.alignment() == 0 || value & 0x60 == 0 {
                    self.is_down = value & 0x10 != 0;
                }
                self.control = value & !0x10;
            }
            "CR2" => self.master_mode = value >> 4,
            "CCMR1" => self.modes = value,
            "SR" => self.flags &= value,
            "CNT" => self.count = value as u16,
            "EGR" => {
                if self.control & 2 == 0 {
                    self.update();
                    self.flags |= u32::from(self.control & 4 == 0);
                }
                self.is_down &= self.alignment() == 0;
                (self.count, self.prescaled) = (if self.is_down { self.active[1] } else { 0 }, 0);
                self.pulse(0);
            }
            _ => self.written[BUFFERED.iter().position(|name| *name == register).unwrap()] = value as u16,
        }
        self.follow();
        self.follow_trigger();
    }
}

/// Small values, so that matches, turns and their coincidences are common.
fn random_write(random: &mut Random) -> (&'static str, u32) {
    let mut below = |limit: u64| (random.next() % limit) as u32;
    match below(14) {
        0 | 1 => ("CR1", (below(256) & 0xf4) | u32::from(below(8) != 0) | [0, 0, 0, 0, 2, 8][below(6) as usize]),
        2 => ("CR2", below(6) << 4),
        3 | 4 => ("CCMR1", below(1 << 16) & 0x7878),
        5 | 6 => ("SR", below(8)),
        7 => ("CNT", [below(14), 0xffff - below(30)][usize::from(below(4) == 0)]),
        8 => ("EGR", 1),
        9 => ("PSC", below(4)),
        10 => ("ARR", below(14)),
        11 => ("RCR", below(4) * below(2)),
        _ => (BUFFERED[3 + below(2) as usize], [below(14), below(14), 0, 0xffff - below(9)][below(4) as usize]),
    }
}

#[test]
fn counts_flags_pins_and_triggers_are_those_of_a_timer_that_takes_every_tick() {
    for seed in 0..120 {
        let (mut random, mut bench) = (Random(seed), Bench::new(&F407));
        let mut plain = Plain { written: [0, 0xffff, 0, 0, 0], active: [0, 0xffff, 0, 0, 0], ..Plain::default() };
        bench.enable("TIM1 TIM2");
        bench.route("TIM1.CH1", "PA8");
        bench.route("TIM1.CH2", "PA9");
        bench.write("TIM1.CCER", 0x31);
        bench.write("TIM1.BDTR", 1 << 15);
        // A listener makes events of what would otherwise be passed over, so half of the runs have none.
        let is_heard = seed % 2 == 0;
        bench.write("TIM2.SMCR", if is_heard { 7 } else { 0 });
        bench.write("TIM2.CR1", is_heard.into());
        for step in 0..400 {
            // Some runs clear flags far more often than they change anything, as an interrupt's handler does.
            let clears = seed % 3 == 0 && step % 4 != 0;
            let (register, value) = if clears { ("SR", random.next() as u32 & !1) } else { random_write(&mut random) };
            bench.write(&format!("TIM1.{register}"), value);
            plain.write(register, value);
            for _ in 0..random.next() % 3 {
                let cycles = random.next() % [4, 40, 600][step % 3];
                bench.pass(cycles);
                (0..cycles).for_each(|_| plain.cycle());
                let place = format!("seed {seed}, step {step}, after {register} = {value:#x}");
                // These come first, as they must be right without the catching up that reading the count does.
                assert_eq!(bench.read("TIM1.SR") & 7, plain.flags, "{place}");
                assert_eq!([bench.level("PA8"), !bench.level("PA9")], plain.references, "{place}");
                assert_eq!(bench.read("TIM2.CNT"), if is_heard { plain.triggers } else { 0 }, "{place}");
                if random.next() & 1 == 0 {
                    assert_eq!(bench.read("TIM1.CNT"), plain.count.into(), "{place}");
                    assert_eq!(bench.read("TIM1.CR1"), plain.control | u32::from(plain.is_down) << 4, "{place}");
                }
            }
        }
    }
}

#[test]
fn no_values_in_the_registers_make_a_timer_panic_or_hold_time_up() {
    const ROWS: [&str; 6] = ["TIM1", "TIM2", "TIM5", "TIM9", "TIM10", "LPTIM1"];
    for seed in 0..40 {
        let (mut random, mut bench) = (Random(seed), Bench::new(&F767));
        bench.fit("wires = [['PA8', 'PA0'], ['PA9', 'PA1'], ['PA1', 'PD12'], ['PD13', 'PA6'], ['PE5', 'PE0']]");
        bench.enable(&ROWS.join(" "));
        let routes = "TIM1.CH1 PA8,TIM1.CH2 PA9,TIM1.BKIN PA6,TIM2.CH1 PA0,TIM5.CH2 PA1,TIM9.CH1 PE5,\
                      LPTIM1.IN1 PD12,LPTIM1.OUT PD13,LPTIM1.ETR PE0";
        for (signal, pin) in routes.split(',').filter_map(|route| route.split_once(' ')) {
            bench.route(signal, pin);
        }
        bench.write("RCC.CSR", 1);
        for _ in 0..1500 {
            let row = bench.row(ROWS[random.next() as usize % ROWS.len()]);
            let registers = row.version.registers.split(' ').count() as u64;
            let address = row.address + 4 * (random.next() % (registers + 1)) as u32;
            let value = random.next() as u32 & [1, 7, 0x77, u32::MAX][random.next() as usize % 4];
            bench.soc.write(address, &value.to_le_bytes(), Master::Core);
            bench.soc.read(address ^ 4, 4, Master::Core);
            assert!(bench.soc.next_event() > bench.now, "seed {seed}");
            bench.pass(random.next() % 20);
        }
    }
}
