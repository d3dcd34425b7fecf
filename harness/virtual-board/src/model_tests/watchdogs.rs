//! The IWDG and the WWDG.

use super::bench::Bench;
use super::rcc::ALL;
use crate::boards::{BoardLayout, F103, F407, F767};
use crate::peripherals::interface::ResetCause::{self, Iwdg, Wwdg};
use heartrig_processor::Rest;

/// Started, with a timeout of 800 ticks of LSI, and just refreshed. Also gives the core's cycles in a tick.
fn with_iwdg(layout: &'static BoardLayout) -> (Bench, u64) {
    let mut bench = Bench::new(layout);
    let tick = if std::ptr::eq(layout, &F103) { 200 } else { 500 };
    for (register, value) in [("KR", 0xcccc), ("KR", 0x5555), ("PR", 1), ("RLR", 99)] {
        bench.write(&format!("IWDG.{register}"), value);
    }
    bench.pass_micros(40);
    bench.pass(5 * tick - 1);
    assert_eq!(bench.read("IWDG.SR"), 3);
    bench.pass(1);
    assert_eq!(bench.read("IWDG.SR"), 0);
    bench.write("IWDG.KR", 0xaaaa);
    (bench, tick)
}

#[track_caller]
fn bites_after(bench: &mut Bench, cycles: u64, cause: ResetCause) {
    bench.pass(cycles - 1);
    assert_eq!(bench.soc.take_reset(), None);
    bench.pass(1);
    assert_eq!(bench.soc.take_reset(), Some(cause));
}

#[test]
fn the_iwdg_bites_a_timeout_after_its_last_refresh_and_a_reset_stops_it() {
    for layout in ALL {
        let (mut bench, tick) = with_iwdg(layout);
        // The refresh has locked the registers again.
        bench.write("IWDG.RLR", 5);
        for _ in 0..3 {
            bench.pass(799 * tick);
            bench.write("IWDG.KR", 0xaaaa);
        }
        bites_after(&mut bench, 800 * tick, Iwdg);
        bench.soc.reset(Iwdg);
        assert_eq!((bench.pass(1 << 32), bench.read("IWDG.RLR"), bench.read("RCC.CSR") & 3), (0, 0xfff, 0));
    }
}

#[test]
fn the_iwdg_keeps_real_time_whatever_the_core_does() {
    let changes: [fn(&mut Bench); 3] = [
        |bench| bench.soc.follow_core(Rest::DeepSleep),
        |bench| bench.enter_standby(),
        |bench| bench.soc.follow_core(Rest::Halted),
    ];
    for change in changes {
        let (mut bench, tick) = with_iwdg(&F407);
        bench.pass(400 * tick);
        bench.write("RCC.CFGR", 8 << 4);
        change(&mut bench);
        bites_after(&mut bench, 200 * tick, Iwdg);
    }
}

#[test]
fn the_f7_s_iwdg_bites_at_a_refresh_before_its_window() {
    for (ticks, cause) in [(391, Some(Iwdg)), (392, None)] {
        let (mut bench, tick) = with_iwdg(&F767);
        bench.write("IWDG.KR", 0x5555);
        bench.write("IWDG.WINR", 50);
        bench.pass(ticks * tick);
        bench.write("IWDG.KR", 0xaaaa);
        assert_eq!(bench.soc.take_reset(), cause);
    }
}

#[test]
fn the_freeze_bits_hold_each_watchdog_in_a_halt() {
    for (layout, register, bits) in [(&F103, "DBGMCU.CR", [8, 9]), (&F767, "DBGMCU.APB1_FZ", [12, 11])] {
        for (bit, cause) in bits.into_iter().zip([Iwdg, Wwdg]) {
            let (mut bench, tick) = if cause == Iwdg { with_iwdg(layout) } else { (Bench::new(layout), 0) };
            if cause == Wwdg {
                bench.enable("WWDG");
                bench.write("WWDG.CR", 0xc1);
            }
            bench.write(register, 1 << bit);
            bench.soc.follow_core(Rest::Halted);
            bench.pass(1 << 30);
            bench.soc.follow_core(Rest::Awake);
            bites_after(&mut bench, if cause == Iwdg { 800 * tick } else { 2 * 4096 }, cause);
        }
    }
}

#[test]
fn the_wwdg_warns_one_step_before_it_bites() {
    for layout in ALL {
        let mut bench = Bench::new(layout);
        // APB1 at half the core's rate, and steps of two times 4096 of its cycles.
        bench.write("RCC.CFGR", if std::ptr::eq(layout, &F103) { 4 << 8 } else { 4 << 10 });
        let step = 4 * 4096;
        bench.enable("WWDG");
        bench.write("WWDG.CFR", 0x2ff);
        bench.write("WWDG.CR", 0xd0);
        bench.pass(16 * step - 1);
        assert_eq!((bench.read("WWDG.CR"), bench.is_raised(0)), (0xc1, false));
        bench.pass(1);
        assert_eq!((bench.read("WWDG.SR"), bench.is_raised(0)), (1, true));
        bench.write("WWDG.SR", 0);
        assert!(!bench.is_raised(0));
        bites_after(&mut bench, step, Wwdg);
    }
}

#[test]
fn the_wwdg_bites_at_a_refresh_that_is_early_or_too_low() {
    for (steps, value, cause) in [(46, 0x7f, Some(Wwdg)), (47, 0x7f, None), (47, 0x3f, Some(Wwdg))] {
        let mut bench = Bench::new(&F407);
        bench.enable("WWDG");
        bench.write("WWDG.CFR", 0x50);
        bench.write("WWDG.CR", 0xff);
        bench.pass(steps * 4096);
        bench.write("WWDG.CR", value);
        assert_eq!((bench.soc.take_reset(), bench.read("WWDG.CR")), (cause, 0x80 | value));
    }
}
