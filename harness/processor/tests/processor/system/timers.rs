//! SysTick and the cycle counter.

use super::program::*;
use crate::chip::Chip;
use heartrig_processor::{Config, SleepClocks};

const COUNTFLAG: u32 = 1 << 16;

fn start_cycle_counter(chip: &mut Chip) {
    chip.write(DEMCR, 1 << 24);
    chip.write(DWT_CTRL, 1);
}

#[test]
fn systick_counts_as_a_counter_that_is_ticked_would() {
    // Asleep, the core stops at exactly the cycle that it is asked to.
    let program = Program::new("wfi", &[]);
    for (control, divider) in [(5, 1), (1, 8)] {
        for reload in [0, 1, 2, 9, 100] {
            let mut chip = program.load(&Config::F407);
            chip.run_for(21);
            chip.write(SYST_RVR, reload);
            chip.write(SYST_CSR, control);
            let (mut count, mut flag) = (0, 0);
            for cycles in (0..60).map(|turn| turn * turn % 23 + if turn % 20 == 19 { 2000 } else { 0 }) {
                let start = chip.processor.now();
                chip.run_for(cycles);
                for _ in (start + 1..=start + cycles).filter(|cycle| cycle % divider == 0) {
                    flag |= if count == 1 { COUNTFLAG } else { 0 };
                    count = if count == 0 { reload } else { count - 1 };
                }
                assert_eq!([chip.read(SYST_CVR), chip.read(SYST_CSR)], [count, control | flag], "{reload}");
                if cycles == 13 {
                    chip.write(SYST_CVR, 5);
                    (count, flag) = (0, 0);
                }
            }
        }
    }
}

#[test]
fn systick_interrupts_once_a_period() {
    let program = Program::new("b .", &[(15, "adds r4, #1; bx lr")]);
    for config in ALL {
        for (control, ticks) in [(7, 80), (3, 10), (5, 0), (6, 0)] {
            let mut chip = program.load(config);
            chip.write(SYST_RVR, 999);
            chip.write(SYST_CSR, control);
            chip.run_for(80_500);
            chip.halt();
            assert_eq!(chip.register(4), ticks);
        }
    }
}

#[test]
fn a_loop_that_polls_the_flag_sees_every_wrap_in_time() {
    let main = "ldr r0, =SYST_CSR; movs r4, #5; 1: ldr r1, [r0]; lsls r1, #15; bpl 1b; subs r4, #1; bne 1b";
    let program = Program::new(main, &[]);
    for config in ALL {
        let mut chip = program.load(config);
        chip.write(SYST_RVR, 99_999);
        chip.write(SYST_CSR, 5);
        let cycles = chip.run();
        assert!((500_000..500_050).contains(&cycles), "{cycles}");
    }
}

#[test]
fn a_loop_that_polls_a_counter_is_not_skipped() {
    let main = "1: ldr r1, [r0]; lsrs r1, #12; cmp r1, r2; mov r1, #0; bne 1b";
    let program = Program::new(main, &[]);
    for config in ALL {
        for (counter, awaited) in [(CYCCNT, 5), (SYST_CVR, 0xfff - 5)] {
            let mut chip = program.load(config);
            start_cycle_counter(&mut chip);
            chip.write(SYST_RVR, 0xff_ffff);
            chip.write(SYST_CSR, 5);
            chip.set_register(0, counter);
            chip.set_register(2, awaited);
            let cycles = chip.run();
            assert!((0x5000..0x5040).contains(&cycles), "{cycles}");
        }
    }
}

#[test]
fn both_stop_in_debug_state_and_only_the_cycle_counter_in_sleep() {
    let program = Program::new("wfi", &[]);
    for keeps_clock in [false, true] {
        let mut chip = program.load(&Config::F407);
        chip.processor.set_sleep_clocks(SleepClocks { runs_in_sleep: keeps_clock, ..SleepClocks::default() });
        start_cycle_counter(&mut chip);
        chip.write(CYCCNT, u32::MAX);
        chip.write(SYST_RVR, 9999);
        chip.write(SYST_CSR, 5);
        chip.processor.stand_still(300);
        chip.run_for(1000);
        chip.halt();
        chip.processor.stand_still(5000);
        assert_eq!(chip.read(SYST_CVR), 9000);
        let counted = chip.read(CYCCNT).wrapping_add(1);
        assert!(if keeps_clock { counted == 1000 } else { counted < 10 }, "{counted}");
    }
}

#[test]
fn the_cycle_counter_needs_trcena_and_on_the_m7_the_key() {
    let main = "put DWT_CTRL, 1; show CYCCNT; put DEMCR, 0x01000000; put DWT_CTRL, 1; show CYCCNT
        put DWT_LAR, 0xc5acce55; put DWT_CTRL, 1; nop; nop; show CYCCNT";
    let program = Program::new(main, &[]);
    for (config, has_lock) in ALL.into_iter().zip([false, false, true]) {
        let counts: Vec<_> = program.run(config).iter().map(|&count| count > 0).collect();
        assert_eq!(counts, [false, !has_lock, true]);
    }
}
