use crate::port::{DHCSR, Port, RAM, SPIN};
use heartrig_virtual_board::{F407, F767};
use std::collections::HashSet;

/// `wfi`, and a branch back to it.
const SLEEP: u32 = 0xe7fd_bf30;

#[test]
fn ram_holds_noise_at_power_up_and_outlasts_a_reset() {
    for (model, address) in [(&F767, RAM), (&F767, 0x2007_ff00), (&F407, RAM), (&F407, 0x1000_0000)] {
        let mut port = Port::new(model);
        assert_eq!(HashSet::from(port.read::<64>(address)).len(), 64);
        port.write(address, &[1, 2]);
        port.reset();
        assert_eq!(port.read(address), [1, 2]);
    }
}

#[test]
fn a_sleeping_core_reads_as_zeros_without_the_debug_bit() {
    for model in [&F767, &F407] {
        for (debug_sleep, expected) in [(0, 0), (1, 77)] {
            let mut port = Port::new(model);
            port.write(RAM, &[77]);
            port.write(0xe004_2004, &[debug_sleep]);
            port.run(&[SLEEP]);
            assert_eq!(port.read(RAM), [expected]);
            port.write(DHCSR, &[0xa05f_0003]);
            assert_eq!(port.read(RAM), [77]);
        }
    }
}

#[test]
fn the_address_wraps_within_a_kibibyte() {
    let mut port = Port::new(&F767);
    port.write(RAM + 0x400, &[7, 7]);
    port.write(RAM + 0x3f8, &[1, 2, 3, 4]);
    assert_eq!((port.read(RAM), port.read(RAM + 0x400)), ([3, 4], [7, 7]));
    assert_eq!(port.read(RAM + 0x3fc), [2, 3]);
}

#[test]
fn probe_rs_steps_over_the_wrap() {
    use probe_rs::MemoryInterface;
    let mut port = Port::new(&F407);
    let mut session = port.board.probe().attach("STM32F407VGTx", probe_rs::Permissions::new()).unwrap();
    session.core(0).unwrap().write_32((RAM + 0x3f8).into(), &[1, 2, 3, 4]).unwrap();
    assert_eq!((port.read(RAM + 0x3f8), port.read(RAM + 0x400)), ([1, 2], [3, 4]));
}

#[test]
fn narrow_transfers_are_counted_while_the_core_runs() {
    let mut port = Port::new(&F767);
    port.run(&[SPIN]);
    port.write(RAM, &[0]);
    assert_eq!(port.board.narrow_transfers(), 0);
    port.set_size(2);
    port.write(RAM + 2, &[0x1234_5678]);
    port.set_size(1);
    port.read::<2>(RAM);
    port.set_size(4);
    assert_eq!((port.read(RAM), port.board.narrow_transfers()), ([0x1234_0000], 3));
}
