//! The timers' counters, outputs, interrupts and requests for DMA.

use super::bench::Bench;
use crate::boards::{F103, F407, F411, F446, F767};
use crate::soc::Master;

const MOE: u32 = 1 << 15;

/// Writes registers of one peripheral, in order.
#[track_caller]
pub fn set(bench: &mut Bench, row: &str, writes: &[(&str, u32)]) {
    for (register, value) in writes {
        bench.write(&format!("{row}.{register}"), *value);
    }
}

/// A pin's level now and in each cycle that follows, with `#` for high.
pub fn trace(bench: &mut Bench, pin: &str, cycles: usize) -> String {
    let levels = (0..cycles).map(|_| (bench.level(pin), bench.pass(1)).0);
    levels.map(|is_high| if is_high { '#' } else { '_' }).collect()
}

#[test]
fn every_timer_of_every_chip_interrupts_in_the_cycle_that_it_overflows() {
    for (layout, timers) in [(&F103, 4), (&F407, 14), (&F411, 8), (&F446, 14), (&F767, 14)] {
        let rows = layout.chip.peripherals.iter().map(|row| &row.connections);
        let rows: Vec<_> = rows.filter(|row| row.name.starts_with("TIM")).collect();
        assert_eq!(rows.len(), timers);
        for row in rows {
            let mut bench = Bench::new(layout);
            bench.enable(row.name);
            set(&mut bench, row.name, &[("PSC", 6), ("ARR", 99), ("EGR", 1), ("SR", 0), ("DIER", 1), ("CR1", 1)]);
            bench.pass(699);
            assert_eq!((bench.read(&format!("{}.CNT", row.name)), bench.soc.interrupt_lines()), (99, 0));
            bench.pass(1);
            assert_eq!(bench.soc.interrupt_lines(), 1 << row.interrupts[0], "{}", row.name);
        }
    }
}

#[test]
fn a_timer_has_only_its_own_bits() {
    for (layout, row, offset, bits) in [
        (&F103, "TIM2", 0x2c, 0xffff),
        (&F103, "TIM2", 0x20, 0x3333),
        (&F407, "TIM2", 0x2c, u32::MAX),
        (&F407, "TIM2", 0x30, 0),
        (&F407, "TIM2", 0x50, 0xc00),
        (&F407, "TIM5", 0x50, 0xc0),
        (&F407, "TIM6", 0x34, 0),
        (&F407, "TIM9", 0x0c, 0x47),
        (&F407, "TIM10", 0x18, 0xff),
        (&F407, "TIM1", 0x30, 0xff),
        (&F407, "TIM1", 0x60, 0),
        (&F767, "TIM1", 0x30, 0xffff),
        (&F767, "TIM1", 0x60, 0x301),
        (&F767, "TIM3", 0x18, 0x101_ffff),
    ] {
        let mut bench = Bench::new(layout);
        bench.enable(row);
        let address = bench.row(row).address + offset;
        bench.soc.write(address, &[0xff; 4], Master::Core);
        assert_eq!(bench.soc.read(address, 4, Master::Core), Some(bits), "{row} {offset:#x}");
        assert_eq!(bench.soc.refusal(), None);
    }
}

#[test]
fn a_pwm_costs_no_event_once_its_flags_are_set() {
    for layout in [&F103, &F407, &F767] {
        for (control, wave) in [(1, "##___##___"), (0x11, "#__###__##"), (0x21, "##____####")] {
            let mut bench = Bench::new(layout);
            bench.enable("TIM3");
            bench.route("TIM3.CH1", "PA6");
            set(&mut bench, "TIM3", &[("ARR", 4), ("CCR1", 2), ("CCMR1", 0x60), ("CCER", 1), ("CR1", control)]);
            assert!(bench.pass(40) <= 4);
            assert_eq!(bench.pass(40_000_000_000), 0);
            assert_eq!(trace(&mut bench, "PA6", 10), wave);
        }
    }
}

#[test]
fn one_pulse_comes_after_its_delay_and_stops_the_counter() {
    let mut bench = Bench::new(&F407);
    bench.enable("TIM10");
    bench.route("TIM10.CH1", "PB8");
    set(&mut bench, "TIM10", &[("ARR", 4), ("CCR1", 3), ("CCMR1", 0x70), ("CCER", 1), ("CR1", 9)]);
    assert_eq!(trace(&mut bench, "PB8", 12), "___##_______");
    assert_eq!(bench.read("TIM10.CR1"), 8);
}

#[test]
fn complementary_outputs_need_moe_and_go_idle_on_a_break() {
    for layout in [&F103, &F407, &F767] {
        let mut bench = Bench::new(layout);
        bench.fit("wires = [['PB0', 'PB12']]");
        bench.enable("TIM1");
        for (signal, pin) in [("TIM1.CH1", "PA8"), ("TIM1.CH1N", "PB13"), ("TIM1.BKIN", "PB12")] {
            bench.route(signal, pin);
        }
        set(&mut bench, "TIM1", &[("ARR", 3), ("CCR1", 1), ("CCMR1", 0x60), ("CCER", 5), ("DIER", 0x80), ("CR1", 1)]);
        let traces = |bench: &mut Bench| ["PA8", "PB13"].map(|pin| trace(bench, pin, 4));
        assert_eq!(traces(&mut bench), ["____", "____"]);
        // The break is active high, OC1 idles high, and the outputs come back by themselves.
        set(&mut bench, "TIM1", &[("CR2", 1 << 8), ("BDTR", MOE | 0x7400)]);
        assert_eq!(traces(&mut bench), ["#___", "_###"]);
        bench.drive("PB0", true);
        bench.write("TIM1.SR", 0);
        assert_eq!(traces(&mut bench), ["####", "____"]);
        assert_eq!((bench.read("TIM1.BDTR"), bench.soc.interrupt_lines()), (0x7400, 1 << 24));
        bench.drive("PB0", false);
        assert_eq!(trace(&mut bench, "PA8", 8), "#####___");
    }
}

#[test]
fn a_commutation_puts_preloaded_controls_in_force_and_a_lock_keeps_them() {
    let mut bench = Bench::new(&F407);
    bench.enable("TIM1");
    bench.route("TIM1.CH1", "PA8");
    set(&mut bench, "TIM1", &[("CR2", 1), ("CCMR1", 0x50), ("CCER", 1), ("DIER", 0x20), ("BDTR", MOE | 0x300)]);
    assert!(!bench.level("PA8"));
    set(&mut bench, "TIM1", &[("CCMR1", 0x40), ("CCER", 3), ("BDTR", MOE | 0x55), ("EGR", 0x20)]);
    assert!(bench.level("PA8"));
    assert_eq!((bench.read("TIM1.BDTR"), bench.soc.interrupt_lines()), (MOE | 0x300, 1 << 26));
}

#[test]
fn the_count_follows_its_clock_as_that_stops_and_changes() {
    let mut bench = Bench::new(&F767);
    bench.enable("TIM2");
    bench.write("TIM2.CR1", 1);
    let count_after = |bench: &mut Bench, cycles| (bench.pass(cycles), bench.read("TIM2.CNT")).1;
    assert_eq!(count_after(&mut bench, 100), 100);
    bench.write("RCC.APB1ENR", 0);
    bench.pass(1000);
    bench.enable("TIM2");
    // APB1 at an eighth gives its timers a quarter.
    bench.write("RCC.CFGR", 6 << 10);
    assert_eq!(count_after(&mut bench, 400), 200);
    // With TIMPRE they get a half.
    bench.write("RCC.DCKCFGR1", 1 << 24);
    assert_eq!(count_after(&mut bench, 400), 400);
    bench.write("RCC.APB1RSTR", 1);
    bench.write("RCC.APB1RSTR", 0);
    bench.write("TIM2.CR1", 1);
    assert_eq!(count_after(&mut bench, 400), 200);
}

#[test]
fn an_update_loads_a_burst_of_registers_by_dma() {
    const RAM: u32 = 0x2000_0000;
    let mut bench = Bench::new(&F103);
    bench.enable("TIM1 DMA1");
    for (value, place) in [9, 0, 3, 19, 1, 4].into_iter().zip(0..) {
        bench.soc.memory().write(RAM + 2 * place, 2, value);
    }
    let (channel, port) = (bench.row("DMA1").address + 8 + 4 * 20, bench.address("TIM1.DMAR"));
    // Three registers from ARR on. The first request stands until its channel starts.
    set(&mut bench, "TIM1", &[("DCR", 0x20b), ("DIER", 0x100), ("EGR", 1), ("CR1", 1)]);
    for (offset, value) in [(4, 6), (8, port), (12, RAM), (0, 0x591)] {
        bench.soc.write(channel + offset, &u32::to_le_bytes(value), Master::Core);
    }
    let loaded = |bench: &mut Bench| ["TIM1.ARR", "TIM1.RCR", "TIM1.CCR1"].map(|register| bench.read(register));
    bench.pass(9);
    assert_eq!(loaded(&mut bench), [9, 0, 3]);
    bench.pass(1);
    assert_eq!(loaded(&mut bench), [19, 1, 4]);
    bench.pass(100);
    assert_eq!(bench.pass(1_000_000), 0, "a request that stands needs no more events");
}

#[test]
fn the_f7_copies_uif_into_the_count() {
    let mut bench = Bench::new(&F767);
    bench.enable("TIM6");
    set(&mut bench, "TIM6", &[("ARR", 9), ("CR1", 0x801)]);
    assert_eq!([9, 3].map(|cycles| (bench.pass(cycles), bench.read("TIM6.CNT")).1), [9, 1 << 31 | 2]);
}

#[test]
fn what_has_no_model_is_refused_when_the_counter_starts() {
    for (row, register, value, name) in
        [("TIM1", "CCMR1", 0x1_0040, "combined"), ("TIM2", "CCMR2", 0xe0, "OCxCE"), ("TIM11", "OR", 2, "HSE")]
    {
        let mut bench = Bench::new(&F767);
        bench.enable(row);
        set(&mut bench, row, &[(register, value)]);
        assert!(bench.refusal(&format!("{row}.CR1"), 1).unwrap().contains(name));
    }
}

#[test]
fn a_slow_count_that_is_polled_is_steady_until_an_event_at_its_next_tick() {
    let mut bench = Bench::new(&F407);
    bench.enable("TIM7");
    set(&mut bench, "TIM7", &[("PSC", 999), ("EGR", 1), ("CR1", 1)]);
    let address = bench.address("TIM7.CNT");
    for count in 0..2 {
        let reads = [(); 3].map(|()| bench.soc.read_noting_steadiness(address, 4, Master::Core).unwrap());
        assert_eq!(reads, [(count, false), (count, false), (count, true)]);
        assert_eq!(bench.soc.next_event(), bench.now + 1000);
        bench.pass(1000);
    }
    assert_eq!(bench.pass(1_000_000), 0);
}

#[test]
fn a_break_input_that_is_active_low_stays_inactive_while_the_clock_is_off() {
    let mut bench = Bench::new(&F407);
    bench.fit("levels = { PB12 = 'high' }");
    bench.enable("TIM1");
    bench.route("TIM1.BKIN", "PB12");
    bench.write("TIM1.BDTR", MOE | 0x1000);
    bench.write("RCC.APB2ENR", 0);
    bench.enable("TIM1");
    assert_eq!([bench.read("TIM1.BDTR"), bench.read("TIM1.SR")], [MOE | 0x1000, 0]);
}
