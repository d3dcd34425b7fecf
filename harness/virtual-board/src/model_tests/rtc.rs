//! The real-time clocks. They run on LSI here, which has a whole number of the core's cycles in a tick.

use super::bench::Bench;
use super::rcc::ALL;
use crate::boards::{BoardLayout, F103, F407, F767};
use crate::peripherals::interface::ResetCause;
use crate::random::Random;
use crate::soc::Master;
use heartrig_processor::Rest;

/// On the F4 and F7.
const TICK: u64 = 500;
const SECOND: u64 = 32_000 * TICK;
const F1_TICK: u64 = 200;
const ALARM_IRQ: u16 = 41;

fn on_lsi(layout: &'static BoardLayout) -> Bench {
    let mut bench = Bench::new(layout);
    bench.open_backup_domain();
    bench.write("RCC.CSR", 1);
    bench.pass_micros(40);
    bench.write("RCC.BDCR", 0x8200);
    bench
}

fn write_all(bench: &mut Bench, writes: &[(&str, u32)]) {
    writes.iter().for_each(|(register, value)| bench.write(&format!("RTC.{register}"), *value));
}

/// At the start of a second, in which SSR counts down from 249.
fn calendar(layout: &'static BoardLayout, control: u32, date: u32, time: u32) -> Bench {
    let mut bench = on_lsi(layout);
    write_all(&mut bench, &[("WPR", 0xca), ("WPR", 0x53), ("ISR", 0x80), ("PRER", 0)]);
    assert_eq!((bench.read("RTC.ISR"), bench.read("RTC.PRER")), (0x87, 0x7f_00ff));
    bench.pass(2 * TICK);
    write_all(&mut bench, &[("PRER", 0x7f_00f9), ("CR", control), ("DR", date), ("TR", time), ("ISR", 0)]);
    bench
}

#[track_caller]
fn flags_after(bench: &mut Bench, cycles: u64, flag: u32) {
    bench.pass(cycles - 1);
    assert_eq!(bench.read("RTC.ISR") & flag, 0);
    bench.pass(1);
    assert_eq!(bench.read("RTC.ISR") & flag, flag);
    bench.write("RTC.ISR", !(flag | 0x80));
}

#[test]
fn the_calendar_rolls_over() {
    for (control, before, after) in [
        (0, [0x24_6228, 0x23_5959], [0x24_8229, 0]),
        (0, [0x23_e228, 0x23_5959], [0x23_2301, 0]),
        (0, [0x24_2930, 0x23_5959], [0x24_5001, 0]),
        (0, [0x99_3231, 0x23_5959], [0x00_4101, 0]),
        (0, [0x24_2101, 0x09_5959], [0x24_2101, 0x10_0000]),
        (0x40, [0x24_2101, 0x11_5959], [0x24_2101, 0x52_0000]),
        (0x40, [0x24_2101, 0x52_5959], [0x24_2101, 0x41_0000]),
        (0x40, [0x24_2101, 0x51_5959], [0x24_4102, 0x12_0000]),
    ] {
        let mut bench = calendar(&F407, control, before[0], before[1]);
        for (cycles, [date, time], fraction) in [(SECOND - 1, before, 0), (1, after, 249)] {
            bench.pass(cycles);
            assert_eq!(["RTC.SSR", "RTC.TR", "RTC.DR"].map(|name| bench.read(name)), [fraction, time, date]);
        }
    }
}

#[test]
fn the_shadows_hold_until_the_date_is_read() {
    for (control, held) in [(0, 0), (0x20, 1)] {
        let mut bench = calendar(&F767, control, 0x24_2101, 0);
        bench.read("RTC.SSR");
        bench.pass(SECOND);
        assert_eq!(["RTC.TR", "RTC.DR", "RTC.TR"].map(|name| bench.read(name)), [held, 0x24_2101, 1]);
    }
    flags_after(&mut calendar(&F767, 0, 0x24_2101, 0), 2 * TICK, 0x20);
}

#[test]
fn the_keys_protect_all_but_the_backup_registers_which_only_dbp_does() {
    let mut bench = calendar(&F407, 0, 0x24_2101, 0x05_0000);
    write_all(&mut bench, &[("CR", 1 << 16), ("TR", 7), ("WPR", 0xff), ("CR", 1 << 16), ("BKP0R", 5)]);
    bench.write("PWR.CR", 0x4000);
    bench.write("RTC.BKP0R", 6);
    assert_eq!((bench.read("RTC.TR"), bench.read("RTC.BKP0R"), bench.has_note("set DBP")), (0x06_0000, 5, true));
}

#[test]
fn each_alarm_compares_the_fields_that_are_not_masked() {
    let step = 128 * TICK;
    for (alarm, fraction, cycles, again) in [
        (0x0200_0001, 0, 3 * SECOND, None),
        (0x4400_0001, 0, 3 * SECOND, None),
        (0x8080_8002, 0, 4 * SECOND, Some(60 * SECOND)),
        (0x8080_8059, 0x0f00_00f0, SECOND + 9 * step, Some(60 * SECOND)),
        (0x8080_8080, 0x0400_0003, 6 * step, Some(16 * step)),
    ] {
        for (name, bit) in [("A", 1 << 8), ("B", 1 << 9)] {
            let mut bench = calendar(&F767, 0, 0x24_6101, 0x23_5958);
            bench.write(&format!("RTC.ALRM{name}R"), alarm);
            bench.write(&format!("RTC.ALRM{name}SSR"), fraction);
            bench.write("RTC.CR", bit);
            flags_after(&mut bench, cycles, bit);
            again.inspect(|&cycles| flags_after(&mut bench, cycles, bit));
        }
    }
}

#[test]
fn the_wake_up_timer_keeps_its_beat_and_costs_nothing_while_its_flag_is_set() {
    for (clock, period) in [(0, 160 * TICK), (3, 20 * TICK), (4, 10 * SECOND), (6, 65_546 * SECOND)] {
        let mut bench = calendar(&F407, 0, 0x24_2101, 0);
        write_all(&mut bench, &[("WUTR", 9), ("CR", clock), ("CR", 0x400 | clock), ("WUTR", 1)]);
        flags_after(&mut bench, period, 0x400);
        if clock < 4 {
            assert_eq!(bench.pass(50 * period + 7), 1);
            bench.write("RTC.ISR", !0x480);
            flags_after(&mut bench, period - 7, 0x400);
        }
    }
}

#[test]
fn the_rtc_ends_stop_mode_through_exti_and_standby_by_itself() {
    for layout in [&F407, &F767] {
        for (control, line, interrupt) in [(0x1100, 17, ALARM_IRQ), (0x4404, 22, 3)] {
            for is_standby in [false, true] {
                let mut bench = calendar(layout, 0, 0x24_2101, 0);
                write_all(&mut bench, &[("WUTR", 1), ("ALRMAR", 0x0100_0002), ("CR", control)]);
                bench.write("EXTI.IMR", 1 << line);
                bench.write("EXTI.RTSR", 1 << line);
                if is_standby {
                    bench.enter_standby()
                } else {
                    bench.soc.follow_core(Rest::DeepSleep)
                }
                for (cycles, is_woken) in [(2 * SECOND - 1, false), (1, true)] {
                    bench.pass(cycles);
                    let reset = (is_woken && is_standby).then_some(ResetCause::Standby);
                    assert_eq!((bench.is_raised(interrupt), bench.soc.take_reset()), (is_woken, reset));
                }
            }
        }
    }
}

#[test]
fn on_lse_it_runs_through_a_system_reset_but_not_one_of_the_backup_domain() {
    for (layout, count, kept) in [(&F103, "RTC.CNTL", "BKP.DR10"), (&F767, "RTC.TR", "RTC.BKP0R")] {
        let mut bench = Bench::new(layout);
        let open = |bench: &mut Bench| {
            bench.open_backup_domain();
            bench.modify("RCC.APB1ENR", 0, 1 << 27);
        };
        open(&mut bench);
        bench.write("RCC.BDCR", 0x8101);
        bench.write(kept, 0x1234);
        for _ in 0..6 {
            bench.pass_micros(1_000_000);
            bench.soc.reset(ResetCause::Pin);
        }
        open(&mut bench);
        // LSE has taken half a second to start.
        assert_eq!([bench.read(count), bench.read(kept)], [5, 0x1234]);
        bench.write("RCC.BDCR", 1 << 16);
        bench.write("RCC.BDCR", 0);
        assert_eq!((bench.pass_micros(2_000_000), bench.read(count), bench.read(kept)), (0, 0, 0));
    }
}

#[test]
fn hse_is_divided_for_the_rtc() {
    // The prescalers are as after a reset.
    for (layout, config, count, micros) in [(&F103, 0, "RTC.CNTL", 524_304), (&F407, 8 << 16, "RTC.TR", 32_768)] {
        let mut bench = Bench::new(layout);
        bench.open_backup_domain();
        bench.write("RCC.CFGR", config);
        bench.write("RCC.BDCR", 0x8300);
        bench.modify("RCC.CR", 0, 1 << 16);
        bench.pass_micros(2000 + micros - 1);
        assert_eq!([bench.read(count), (bench.pass_micros(1), bench.read(count)).1], [0, 1]);
    }
}

#[test]
fn the_f1_s_flags_come_a_tick_before_its_counter_steps() {
    let mut bench = on_lsi(&F103);
    bench.write("EXTI.IMR", 1 << 17);
    bench.write("EXTI.RTSR", 1 << 17);
    write_all(&mut bench, &[("CRH", 4), ("CRL", 0x10), ("PRLL", 99), ("CNTH", 0xffff), ("CNTL", 0xfffe), ("CRL", 0)]);
    bench.write("RTC.CNTL", 0);
    assert!(bench.has_note("set CNF"));
    for (ticks, status, divider, count, is_raised) in [
        (2, 0x08, 97, 0xfffe, false),
        (1, 0x28, 96, 0xfffe, false),
        (96, 0x29, 0, 0xfffe, false),
        (1, 0x29, 99, 0xffff, false),
        (99, 0x2f, 0, 0xffff, true),
        (1, 0x2f, 99, 0, true),
    ] {
        bench.pass(ticks * F1_TICK);
        assert_eq!(["RTC.CRL", "RTC.DIVL", "RTC.CNTL"].map(|name| bench.read(name)), [status, divider, count]);
        assert_eq!([bench.is_raised(3), bench.is_raised(ALARM_IRQ)], [is_raised; 2]);
    }
}

#[test]
fn what_has_no_model_is_a_gap_once_it_is_turned_on() {
    for (register, harmless, on) in [("CR", 0x8008, 0x800), ("TAFCR", 6, 1), ("CALR", 0x4000, 1), ("SHIFTR", 0, 1)] {
        let (mut bench, register) = (calendar(&F407, 0, 0x2101, 0), format!("RTC.{register}"));
        bench.write(&register, harmless);
        assert!(bench.refusal(&register, on).is_some_and(|gap| gap.contains(&register)));
    }
    let mut bench = calendar(&F407, 1 << 21, 0x2101, 0);
    assert!(bench.has_note("output on PC13"));
    bench.fit("wires = [['PC13', 'PA1']]");
    assert!(bench.refusal("RTC.CR", 1 << 21).is_some_and(|gap| gap.contains("output on PC13")));
}

#[test]
fn random_writes_to_the_clocks_and_watchdogs_never_hold_time_up() {
    let keys = [0xca, 0x53, 0x5555, 0xaaaa, 0xcccc, 0x80, 0x10, 0, 1, u32::MAX];
    for (seed, layout) in (0..).zip(ALL) {
        let (mut bench, mut random, mut events) = (on_lsi(layout), Random(seed), 0);
        let mut pick = |count: usize| random.next() as usize % count;
        for _ in 0..20_000 {
            let row = bench.row(["RTC", "RTC", "RTC", "RTC", "RTC", "IWDG", "WWDG", "PWR", "RCC"][pick(9)]);
            let address = row.address + 4 * pick(row.version.registers.split(' ').count() + 1) as u32;
            let value =
                if pick(2) == 0 { keys[pick(keys.len())] } else { (pick(1 << 31) as u32) << pick(2) >> pick(32) };
            let opening =
                [(0x4002_101c, !0), (0x4002_3840, !0), (0x4000_7000, 0x4100), (0x4000_2824, 0xca), (0x4000_2824, 0x53)];
            for (address, value) in opening.into_iter().chain([(address, value)]) {
                bench.soc.write(address, &u32::to_le_bytes(value), Master::Probe);
            }
            bench.soc.read(address, 4, Master::Probe);
            events += bench.pass(pick(3000) as u64);
        }
        assert!((1..bench.now / 10).contains(&events), "{layout:?}: {events} events");
    }
}
