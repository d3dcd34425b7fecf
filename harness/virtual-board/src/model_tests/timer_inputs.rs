//! The timers' captures and slave modes, and the triggers that they give each other and the ADC.

use super::bench::Bench;
use super::timer::set;
use crate::boards::{BoardLayout, F103, F407, F767};

/// TIM3's first two channels, on wires from PB0 and PB1.
fn wired(layout: &'static BoardLayout) -> Bench {
    let mut bench = Bench::new(layout);
    bench.fit("wires = [['PB0', 'PA6'], ['PB1', 'PA7']]");
    bench.enable("TIM3");
    bench.route("TIM3.CH1", "PA6");
    bench.route("TIM3.CH2", "PA7");
    bench
}

/// Drives a pin high and then low, for ten cycles each.
fn pulse(bench: &mut Bench, pin: &str, times: u32) {
    for edge in 0..2 * times {
        bench.drive(pin, edge % 2 == 0);
        bench.pass(10);
    }
}

#[test]
fn a_capture_takes_the_edges_that_are_chosen_and_tells_of_one_that_was_lost() {
    // Four pulses rise at 0, 20, 40 and 60. The F1 has no choice of both edges, and takes that for the falling one.
    for (layout, setup, enables, count, flags) in [
        (&F407, 1, 1, 60, 0x202),
        (&F407, 1, 3, 70, 0x202),
        (&F407, 0xd, 0xb, 70, 2),
        (&F767, 9, 1, 60, 2),
        (&F103, 0xd, 0xb, 0, 0),
    ] {
        let mut bench = wired(layout);
        set(&mut bench, "TIM3", &[("CCMR1", setup), ("CCER", enables), ("CR1", 1)]);
        pulse(&mut bench, "PB0", 4);
        assert_eq!(["SR", "CCR1", "SR"].map(|name| bench.read(&format!("TIM3.{name}"))), [flags, count, flags & !2]);
    }
}

#[test]
fn pwm_input_measures_another_timer_s_output() {
    for layout in [&F103, &F407, &F767] {
        let mut bench = wired(layout);
        bench.fit("wires = [['PA8', 'PA6']]");
        bench.enable("TIM1");
        bench.route("TIM1.CH1", "PA8");
        set(&mut bench, "TIM3", &[("CCMR1", 0x201), ("CCER", 0x31), ("SMCR", 0x54), ("CR1", 1)]);
        set(&mut bench, "TIM1", &[("ARR", 999), ("CCR1", 300), ("CCMR1", 0x60), ("CCER", 1)]);
        set(&mut bench, "TIM1", &[("BDTR", 1 << 15), ("CR1", 1)]);
        bench.pass(5500);
        assert_eq!(["TIM3.CCR1", "TIM3.CCR2", "TIM3.CNT"].map(|name| bench.read(name)), [1000, 300, 500]);
    }
}

#[test]
fn a_pin_resets_gates_starts_or_clocks_the_counter() {
    for (layout, slave, control, count) in [
        (&F103, 0x64, 1, 20),
        (&F103, 0x65, 1, 30),
        (&F407, 0x66, 0, 60),
        (&F407, 0x67, 1, 3),
        (&F767, 0x1_0060, 0, 20),
    ] {
        let mut bench = wired(layout);
        set(&mut bench, "TIM3", &[("SMCR", slave), ("CR1", control)]);
        bench.pass(7);
        pulse(&mut bench, "PB1", 3);
        assert_eq!((bench.read("TIM3.CNT"), bench.read("TIM3.SR") & 0x40), (count, 0x40), "{slave:#x}");
    }
}

#[test]
fn etr_clocks_the_counter_through_both_prescalers() {
    let mut bench = Bench::new(&F407);
    bench.fit("wires = [['PB0', 'PA5']]");
    bench.enable("TIM2");
    bench.route("TIM2.ETR", "PA5");
    set(&mut bench, "TIM2", &[("SMCR", 0x6000), ("PSC", 2), ("EGR", 1), ("CR1", 1)]);
    pulse(&mut bench, "PB0", 60);
    assert_eq!(bench.read("TIM2.CNT"), 5);
}

#[test]
fn an_encoder_counts_both_ways() {
    for (mode, per_turn) in [(1, 2), (2, 2), (3, 4)] {
        let mut bench = wired(&F407);
        set(&mut bench, "TIM3", &[("ARR", 99), ("CCMR1", 0x101), ("SMCR", mode), ("CR1", 1)]);
        for (pins, turns, count, control) in
            [(["PB0", "PB1"], 2, 2 * per_turn, 1), (["PB1", "PB0"], 3, 100 - per_turn, 0x11)]
        {
            (0..4 * turns).for_each(|edge| bench.drive(pins[edge % 2], edge % 4 < 2));
            assert_eq!([bench.read("TIM3.CNT"), bench.read("TIM3.CR1")], [count, control]);
        }
    }
}

#[test]
fn a_hall_sensor_s_edges_are_captured_through_the_trigger() {
    let mut bench = wired(&F407);
    set(&mut bench, "TIM3", &[("CR2", 0x80), ("CCMR1", 3), ("CCER", 1), ("SMCR", 0x44), ("CR1", 1)]);
    for (pin, level, cycles) in [("PB0", true, 11), ("PB1", true, 22), ("PB0", false, 33)] {
        bench.pass(cycles);
        bench.drive(pin, level);
        assert_eq!(bench.read("TIM3.CCR1"), cycles as u32);
    }
}

#[test]
fn a_gate_is_open_if_its_master_was_enabled_before() {
    let mut bench = Bench::new(&F103);
    bench.enable("TIM2 TIM3");
    set(&mut bench, "TIM2", &[("ARR", 99), ("CR2", 0x10), ("CR1", 9)]);
    bench.pass(30);
    set(&mut bench, "TIM3", &[("SMCR", 0x15), ("CR1", 1)]);
    bench.pass(500);
    assert_eq!(bench.read("TIM3.CNT"), 70);
}

#[test]
fn a_channel_is_a_trigger_only_while_its_output_is_enabled() {
    let mut bench = Bench::new(&F407);
    bench.enable("TIM9 TIM10");
    set(&mut bench, "TIM9", &[("SMCR", 0x27), ("CR1", 1)]);
    set(&mut bench, "TIM10", &[("ARR", 9), ("CCR1", 5), ("CCMR1", 0x70), ("CR1", 1)]);
    for (enables, count) in [(0, 0), (1, 10)] {
        bench.write("TIM10.CCER", enables);
        bench.pass(100);
        assert_eq!(bench.read("TIM9.CNT"), count);
    }
}

#[test]
fn timers_that_reset_each_other_at_once_are_a_gap() {
    let mut bench = Bench::new(&F407);
    bench.enable("TIM2 TIM3");
    bench.write("TIM2.SMCR", 0x24);
    bench.write("TIM3.SMCR", 0x14);
    assert!(bench.refusal("TIM2.EGR", 1).unwrap().contains("triggers itself"));
}

#[test]
fn the_f7_s_second_trigger_can_start_a_conversion_at_two_places_in_a_period() {
    let mut bench = Bench::new(&F767);
    bench.enable("TIM1 ADC1");
    bench.make_analog("PA0");
    bench.write("ADC1.CR2", 1 << 28 | 10 << 24 | 1);
    // OC5REF rises at 1000, and OC6REF falls at 3000.
    set(&mut bench, "TIM1", &[("ARR", 4999), ("CCR5", 1000), ("CCR6", 3000), ("CCMR3", 0x6070)]);
    set(&mut bench, "TIM1", &[("CR2", 15 << 20), ("CR1", 1)]);
    let starts: Vec<_> = (1..=100)
        .filter(|_| {
            bench.write("ADC1.SR", 0);
            bench.pass(100);
            bench.read("ADC1.SR") & 0x10 != 0
        })
        .collect();
    assert_eq!(starts, [10, 30, 60, 80]);
}

#[test]
fn tim5_measures_the_lsi() {
    for layout in [&F407, &F767] {
        let mut bench = Bench::new(layout);
        bench.enable("TIM5");
        bench.write("RCC.CSR", 1);
        set(&mut bench, "TIM5", &[("OR", 0x40), ("CCMR2", 0xd00), ("CCER", 0x1000), ("CR1", 1)]);
        bench.pass(20_000);
        // Eight periods of 32 kHz, in cycles of 16 MHz.
        let [first, second] = [(); 2].map(|()| (bench.pass(4000), bench.read("TIM5.CCR4")).1);
        assert_eq!(second - first, 4000);
    }
}
