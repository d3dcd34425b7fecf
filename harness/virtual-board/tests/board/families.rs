//! Where the chips and boards differ, none may answer as another would.

use crate::port::{Port, RAM, SPIN};
use heartrig_virtual_board::{BoardLayout, F103, F407, F767};
use std::time::Duration;

/// `str r1, [r0]`, and a branch to itself.
const STORE: u32 = 0xe7fe_6001;
const F1_RCC: u32 = 0x4002_1000;
const RCC: u32 = 0x4002_3800;

/// A board with every clock on.
fn clocked(model: &'static BoardLayout) -> Port {
    let mut port = Port::new(model);
    match std::ptr::eq(model, &F103) {
        true => port.write(F1_RCC + 0x18, &[0x427d, 0x1000_0007]),
        false => {
            port.write(RCC + 0x30, &[0x70_01ff]);
            port.write(RCC + 0x40, &[0x1006_003f, 0x700]);
        }
    }
    port
}

/// The rule that the core breaks with this store, or the gap that it meets, if any. The probe does neither.
fn store(port: &mut Port, address: u32, value: u32) -> Option<String> {
    port.set_register(0, address);
    port.set_register(1, value);
    port.run(&[STORE]);
    let rule = port.board.wait(Duration::from_micros(10)).err().map(|reason| reason.to_string());
    port.write(crate::port::DHCSR, &[0xa05f_0003]);
    rule.or_else(|| Some(port.board.take_notices().into_iter().find(|notice| notice.is_gap)?.text))
}

/// Sets CR2, and gives the timers whose update then starts a conversion.
fn timers_that_convert(model: &'static BoardLayout, control: u32) -> Result<Vec<u32>, String> {
    let (mut port, is_f1) = (clocked(model), std::ptr::eq(model, &F103));
    let adc = if is_f1 { 0x4001_2400 } else { 0x4001_2000 };
    // PA0 in analog mode.
    port.write(if is_f1 { 0x4001_0800 } else { 0x4002_0000 }, &[if is_f1 { 0x4444_4440 } else { 0xa800_0003 }]);
    store(&mut port, adc + 8, control | 1).map_or(Ok(()), Err)?;
    let converts = |timer: &u32| {
        port.write(adc, &[0]);
        port.write(0x4000_0000 + 0x400 * (timer - 2) + 0x14, &[1]);
        port.read::<1>(adc)[0] & 6 != 0
    };
    Ok((2..=if is_f1 { 4 } else { 7 }).filter(converts).collect())
}

#[test]
fn each_chip_has_its_own_trigger_codes() {
    let [regular, injected]: [fn(u32) -> u32; 2] = [|code| (code << 24) | (1 << 28), |code| (code << 16) | (1 << 20)];
    // From ST's headers for each family.
    let tables = [
        (&F407, regular, &[(6, 2), (8, 3)][..]),
        (&F407, injected, &[(3, 2), (9, 4), (11, 5)]),
        (&F767, regular, &[(11, 2), (12, 4), (4, 5), (13, 6)]),
        (&F767, injected, &[(2, 2), (5, 4), (12, 5), (14, 6)]),
    ];
    for (model, control, timers) in tables {
        for code in 0..16 {
            let found = timers_that_convert(model, control(code));
            let expected = timers.iter().filter(|timer| timer.0 == code).map(|timer| timer.1).collect();
            assert_eq!(found, Ok(expected), "{model:?} {code}");
        }
    }
    assert_eq!(timers_that_convert(&F767, 11 << 24), Ok(vec![]), "without an edge, no trigger counts");
    assert_eq!(timers_that_convert(&F103, injected(4 << 1)), Ok(vec![3]));
    assert_eq!(timers_that_convert(&F103, 4 << 17), Ok(vec![]));
    assert_eq!(timers_that_convert(&F103, injected(3 << 1)), Ok(vec![]));
}

#[test]
fn what_one_chip_lacks_is_refused_there() {
    assert_eq!(store(&mut clocked(&F407), 0xe004_2008, 1), None);
    assert!(store(&mut clocked(&F103), 0xe004_2008, 1).is_some_and(|rule| rule.contains("DBGMCU+0x08")));
    for (model, address, name) in
        [(&F103, 0x4000_5c00, "USB+"), (&F407, 0x4001_2c00, "SDIO+"), (&F407, 0x4000_7800, "to 0x40007800")]
    {
        let rule = store(&mut clocked(model), address, 1).unwrap_or_default();
        assert!(rule.contains(name), "{rule}");
    }
}

#[test]
fn registers_keep_only_their_own_chip_s_bits() {
    for (model, address, written, read) in [
        (&F407, 0x4002_3c00, 0x70f, 0x707),
        (&F767, 0x4002_3c00, 0x70f, 0x30f),
        (&F407, 0x4002_6410, 9 << 25, 1 << 25),
        (&F767, 0x4002_6410, 9 << 25, 9 << 25),
        (&F407, 0x4000_440c, 1 << 15, 1 << 15),
        (&F103, 0x4001_380c, 1 << 15, 0),
        // VOS, and PLLSAICFGR.
        (&F407, 0x4000_7000, 0xc000, 0x4000),
        (&F103, 0x4000_7000, 0xc000, 0),
        (&F767, RCC + 0x88, 0x3000, 0x3000),
        (&F407, RCC + 0x88, 0x3000, 0),
        // VOSRDY, and the MPU's count of regions.
        (&F103, 0x4000_7004, 0, 0),
        (&F103, 0xe000_ed90, 0, 0),
        (&F407, 0xe000_ed90, 0, 0x800),
    ] {
        let mut port = clocked(model);
        port.write(address, &[written]);
        assert_eq!(port.read(address), [read], "{model:?} {address:#x}");
    }
}

#[test]
fn the_f103_s_ports_have_no_byte_lanes() {
    for (model, output, due) in [(&F103, 0x4001_0c0c, 0x1212), (&F407, 0x4002_0414, 0x12)] {
        let mut port = clocked(model);
        port.set_size(1);
        port.write(output, &[0x12]);
        port.set_size(4);
        assert_eq!(port.read(output), [due]);
    }
}

#[test]
fn the_f767_s_usart_takes_its_speed_only_while_it_is_off() {
    let mut port = clocked(&F767);
    port.write(0x4000_4800, &[1]);
    assert!(store(&mut port, 0x4000_480c, 139).is_some_and(|rule| rule.contains("clear UE")));
    let mut port = clocked(&F407);
    port.write(0x4000_440c, &[1 << 13]);
    assert_eq!(store(&mut port, 0x4000_4408, 139), None);
}

#[test]
fn the_f767_s_buses_are_slower_without_over_drive() {
    // 96 MHz from HSI, and half of that on both buses.
    let mut port = clocked(&F767);
    port.write(0x4002_3c00, &[3]);
    port.write(RCC + 4, &[16 | (192 << 6)]);
    port.write(RCC, &[0x0100_0081]);
    let rule = store(&mut port, RCC + 8, 0x9002).unwrap_or_default();
    assert!(rule.contains("APB1 runs at 48 MHz, above its limit of 45 MHz without over-drive"), "{rule}");
}

#[test]
fn a_channel_needs_a_pin_that_the_package_has() {
    let mut port = clocked(&F103);
    port.write(0x4001_1000, &[0]);
    port.write(0x4001_2434, &[10]);
    port.write(0x4001_2408, &[1]);
    assert!(store(&mut port, 0x4001_2408, 1).is_some_and(|rule| rule.contains("PC0, which this chip's package lacks")));
}

#[test]
fn the_discovery_has_its_pull_ups_and_its_supply() {
    for (model, high, volts) in [(&F407, (1 << 6) | (1 << 9), 3.0), (&F767, 0, 3.3)] {
        let mut port = clocked(model);
        // Every pin of port B pulled down.
        port.write(0x4002_040c, &[0xaaaa_aaaa]);
        assert_eq!(port.read(0x4002_0410), [high]);
        assert_eq!(port.board.probe().get_target_voltage().unwrap(), Some(volts));
    }
}

#[test]
fn a_new_probe_cannot_attach_to_a_sleeping_core_without_the_sleep_bit() {
    for (control, attaches) in [(0, false), (1, true)] {
        let mut port = Port::new(&F407);
        port.write(0xe004_2004, &[control]);
        // `wfi`.
        port.run(&[0xe7fd_bf30, SPIN]);
        port.read::<1>(RAM);
        assert_eq!(port.board.probe().attach("STM32F407VGTx", Default::default()).is_ok(), attaches);
    }
}
