//! The core with stop mode, standby, the clock security system and the IWDG.

use crate::port::{DHCSR, Port, RAM};
use heartrig_virtual_board::F407;
use std::time::Duration;

const RCC: u32 = 0x4002_3800;
const PWR: u32 = 0x4000_7000;
const RTC: u32 = 0x4000_2800;
const EXTI: u32 = 0x4001_3c00;
const DBGMCU_CR: u32 = 0xe004_2004;
const SYSTICK: u32 = 0xe000_e010;
const CYCCNT: u32 = 0xe000_1004;
const RESET_SEEN: u32 = 1 << 25;

/// Clears the event register, and waits for an event. Stores [r4] from before and after that at r2, and then [r0].
const WAIT: [u32; 5] = [0xbf20_bf40, 0xbf20_6821, 0xc20a_6823, 0x6011_6801, 0xe7fe_e7fe];

fn prepare(port: &mut Port, writes: &[(u32, u32)], registers: &[u32]) {
    writes.iter().for_each(|&(address, value)| port.write(address, &[value]));
    (0..).zip(registers).for_each(|(register, &value)| port.set_register(register, value));
}

fn wait(port: &Port, millis: u64) {
    port.board.wait(Duration::from_millis(millis)).unwrap();
}

/// In deep sleep, from which the RTC wakes it after 100 ms.
fn asleep(debug: u32, power: u32, systick: u32) -> Port {
    let mut port = Port::new(&F407);
    let core = [(DBGMCU_CR, debug), (0xe000_ed10, 4), (0xe000_edfc, 0x100_0001), (CYCCNT - 4, 1)];
    let ticks = [(SYSTICK + 4, 0xff_ffff), (SYSTICK + 8, 0), (SYSTICK, systick)];
    let clock = [(RCC + 0x40, 1 << 28), (PWR, 0x4100 | power), (RCC + 0x74, 1), (RCC + 0x70, 0x8200)];
    let event = [(EXTI + 4, 1 << 22), (EXTI + 8, 1 << 22), (RTC + 0x24, 0xca), (RTC + 0x24, 0x53), (RTC + 0x14, 199)];
    prepare(&mut port, &[&core[..], &ticks, &clock, &event].concat(), &[SYSTICK + 8, 0, RAM, 0, CYCCNT]);
    // The RTC is frozen until the core runs.
    port.write(DBGMCU_CR + 4, &[1 << 10]);
    port.write(RTC + 8, &[0x4400]);
    port.read::<1>(DHCSR);
    port.run(&WAIT);
    port
}

#[test]
fn the_core_s_counters_and_the_probe_stand_still_in_stop_mode_unless_dbg_stop_is_set() {
    for (debug, cycles) in [(0, 0..20), (2, 1_599_400..1_600_600)] {
        let mut port = asleep(debug, 0, 5);
        wait(&port, 90);
        assert_eq!(port.answers(), debug != 0);
        wait(&port, 15);
        let [before, after, count] = port.read(RAM);
        assert!(
            cycles.contains(&(after - before)) && cycles.contains(&(0xff_ffff - count)),
            "{before} {after} {count}"
        );
    }
}

#[test]
fn systick_ends_stop_mode_only_under_dbg_stop_and_a_note_says_so() {
    for debug in [0, 2] {
        let mut port = Port::new(&F407);
        prepare(&mut port, &[(DBGMCU_CR, debug), (0xe000_ed10, 4), (SYSTICK + 4, 16_000), (SYSTICK, 7)], &[]);
        // `cpsid i`, `wfi`.
        port.run(&[0xbf30_b672, crate::port::SPIN]);
        wait(&port, 5);
        let notes = format!("{:?}", port.board.take_notices());
        assert_eq!([notes.contains("SysTick ended stop mode"), port.answers()], [debug != 0; 2]);
    }
}

#[test]
fn standby_ends_in_a_reset() {
    let mut port = asleep(4, 2, 0);
    wait(&port, 90);
    assert_eq!(port.read::<1>(DHCSR)[0] & RESET_SEEN, 0);
    wait(&port, 15);
    port.write(RCC + 0x40, &[1 << 28]);
    assert_eq!([port.read::<1>(DHCSR)[0] & RESET_SEEN, port.read::<1>(PWR + 4)[0] & 3], [RESET_SEEN, 3]);
}

#[test]
fn a_failed_crystal_raises_the_nmi_until_its_flag_is_cleared() {
    let mut port = Port::new(&F407);
    let vectors = [(0xe000_ed08, RAM + 0x400), (RAM + 0x408, RAM + 0x1005)];
    prepare(&mut port, &[&vectors[..], &[(RAM, 0), (RCC, 0x9_0001)]].concat(), &[RCC + 0xc, 0, RAM, 1 << 23]);
    port.set_register(13, RAM + 0x400);
    // The handler, from the second word on, counts its calls at r2, and stores r3 at r0 in the third.
    port.run(&[0xbf00_e7fe, 0x3101_6811, 0x2903_6011, 0x6003_bf08, 0xbf00_4770]);
    wait(&port, 5);
    assert_eq!(port.read(RAM), [0]);
    port.board.fit(&toml::from_str("crystal_hz = 0").unwrap());
    wait(&port, 5);
    assert_eq!(port.read(RAM), [3]);
}

#[test]
fn skipping_a_loop_that_refreshes_the_iwdg_leaves_the_bite_in_its_cycle() {
    const IWDG: u32 = 0x4000_3000;
    const TIM2: u32 = 0x4000_0000;
    // Stores r1 at r0 and polls [r2]. TIM2's handler, from the third word on, copies [r4] to r5 without end.
    const CODE: [u32; 4] = [0x6813_6001, 0xd0fb_07db, 0x602b_6823, 0xbf00_e7fc];
    for period in (0..12).map(|step| 800_000 + 1777 * step) {
        let [skipped, stepped] = [false, true].map(|steps| {
            let mut port = Port::new(&F407);
            if steps {
                port.board.step_loops();
            }
            // A timeout of 10 ms.
            let iwdg = [(IWDG, 0xcccc), (IWDG, 0x5555), (IWDG + 8, 79)];
            let timers = [(RCC + 0x40, 1), (TIM2 + 0x2c, period), (TIM2 + 0x0c, 1), (TIM2, 1)];
            let interrupt = [(0xe000_ed08, RAM + 0x400), (RAM + 0x4b0, RAM + 0x1009), (0xe000_e100, 1 << 28)];
            port.set_register(13, RAM + 0x400);
            prepare(
                &mut port,
                &[&iwdg[..], &interrupt, &timers].concat(),
                &[IWDG, 0xaaaa, TIM2 + 0x10, 0, TIM2 + 0x24, RAM],
            );
            port.run(&CODE);
            wait(&port, 70);
            assert_eq!(port.read::<1>(RCC + 0x74)[0] >> 29, 1);
            port.read::<1>(RAM)[0]
        });
        assert_eq!(skipped, stepped);
        assert!((159_450..160_000).contains(&skipped), "{skipped} {period}");
    }
}
