//! The F767's low-power timer.

use super::bench::Bench;
use super::timer::{set, trace};
use crate::boards::F767;

/// On the bus's clock, with CMP and ARR in force and the flags clear. IN1, IN2 and ETR are wired to PB0, PB1 and PB2.
fn enabled(configuration: u32, compare: u32, reload: u32) -> Bench {
    let mut bench = Bench::new(&F767);
    bench.fit("wires = [['PB0', 'PD12'], ['PB1', 'PE1'], ['PB2', 'PE0']]");
    bench.enable("LPTIM1");
    for (signal, pin) in [("IN1", "PD12"), ("IN2", "PE1"), ("ETR", "PE0"), ("OUT", "PD13")] {
        bench.route(&format!("LPTIM1.{signal}"), pin);
    }
    set(&mut bench, "LPTIM1", &[("CFGR", configuration), ("IER", 2), ("CR", 1), ("CMP", compare), ("ARR", reload)]);
    bench.pass(3);
    assert_eq!(bench.read("LPTIM1.ISR"), 0x18);
    bench.write("LPTIM1.ICR", 0x18);
    bench
}

fn pulse(bench: &mut Bench, pin: &str) {
    bench.drive(pin, true);
    bench.drive(pin, false);
}

#[test]
fn it_starts_after_three_cycles_and_interrupts_at_its_reload_value() {
    let mut bench = enabled(2 << 9, 4, 9);
    bench.write("LPTIM1.CR", 5);
    for (cycles, count, flags) in [(3 + 15, 3, 0), (1, 4, 1), (19, 8, 1), (1, 9, 3), (4, 0, 3)] {
        bench.pass(cycles);
        assert_eq!([bench.read("LPTIM1.ISR"), bench.read("LPTIM1.CNT")], [flags, count]);
        assert_eq!(bench.is_raised(93), flags == 3);
    }
    assert_eq!(bench.pass(40_000_000 + 8), 0);
    assert_eq!(bench.read("LPTIM1.CNT"), 2);
}

#[test]
fn its_output_is_a_pwm_one_pulse_or_set_once() {
    for (configuration, control, wave) in
        [(0, 5, "___##___##__"), (1 << 21, 5, "###__###__##"), (0, 3, "___##_______"), (1 << 20, 3, "___#########")]
    {
        let mut bench = enabled(configuration, 2, 4);
        bench.write("LPTIM1.CR", control);
        bench.pass(3);
        assert_eq!(trace(&mut bench, "PD13", 12), wave);
    }
}

#[test]
fn a_preloaded_value_waits_for_the_end_of_the_period() {
    let mut bench = enabled(1 << 22, 2, 7);
    bench.write("LPTIM1.CR", 5);
    bench.pass(3);
    bench.write("LPTIM1.ARR", 3);
    assert_eq!(trace(&mut bench, "PD13", 16), "___#####___#___#");
}

#[test]
fn a_trigger_starts_it_and_with_a_timeout_starts_it_again() {
    for (timeout, count) in [(0, 50), (1 << 19, 20)] {
        let mut bench = enabled(timeout | 1 << 17, 90, 99);
        bench.write("LPTIM1.CR", 5);
        for cycles in [500, 30] {
            bench.pass(cycles);
            pulse(&mut bench, "PB2");
        }
        bench.pass(20);
        assert_eq!([bench.read("LPTIM1.CNT"), bench.read("LPTIM1.ISR")], [count, 4]);
    }
}

#[test]
fn it_counts_pulses_and_loses_the_first_five_of_an_external_clock() {
    for (configuration, count) in [(1 << 23, 8), (1 << 23 | 4, 16), (1, 3)] {
        let mut bench = enabled(configuration, 0, 99);
        bench.write("LPTIM1.CR", 5);
        bench.pass(10);
        (0..8).for_each(|_| pulse(&mut bench, "PB0"));
        assert_eq!(bench.read("LPTIM1.CNT"), count);
    }
}

#[test]
fn it_follows_an_encoder() {
    let mut bench = enabled(1 << 24 | 4, 50, 99);
    bench.write("LPTIM1.CR", 5);
    bench.pass(10);
    for (pins, edges, count, flags) in [(["PB0", "PB1"], 4, 4, 0), (["PB1", "PB0"], 8, 96, 0x42)] {
        (0..edges).for_each(|edge| bench.drive(pins[edge % 2], edge % 4 < 2));
        assert_eq!([bench.read("LPTIM1.CNT"), bench.read("LPTIM1.ISR")], [count, flags]);
    }
}

#[test]
fn counting_its_own_output_without_end_is_a_gap() {
    let mut bench = enabled(1 << 23 | 4, 0, 1);
    bench.fit("wires = [['PD13', 'PD12']]");
    bench.write("LPTIM1.CR", 5);
    bench.pass(10);
    assert!(bench.refusal("LPTIM1.CFGR", 1 << 23 | 1 << 21 | 4).unwrap().contains("its own output"));
}

#[test]
fn on_the_lsi_it_keeps_its_rate_when_the_core_s_changes_and_reaches_exti() {
    let mut bench = enabled(0, 0, 319);
    set(&mut bench, "EXTI", &[("IMR", 1 << 23), ("RTSR", 1 << 23)]);
    set(&mut bench, "RCC", &[("CSR", 1), ("DCKCFGR2", 1 << 24)]);
    bench.pass(20_000);
    bench.write("LPTIM1.CR", 5);
    bench.pass(103 * 500);
    assert_eq!([bench.read("LPTIM1.CNT"), bench.read("EXTI.PR")], [100, 0]);
    bench.write("RCC.CFGR", 8 << 4);
    bench.pass(219 * 250);
    assert_eq!([bench.read("LPTIM1.CNT"), bench.read("EXTI.PR")], [319, 1 << 23]);
}
