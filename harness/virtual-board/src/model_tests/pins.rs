//! Levels and wires, as the GPIO ports read them.

use super::bench::Bench;
use crate::boards::{F103, F407};
use crate::pins::Drive;

#[test]
fn a_wire_carries_an_output_which_wins_over_a_level() {
    for layout in [&F103, &F407] {
        let mut bench = Bench::new(layout);
        bench.fit("levels = { PA0 = 'high', PA1 = 1.0, PA2 = 2.0 }\nwires = [['PA0', 'PB1'], ['PB1', 'PB0']]");
        assert_eq!(["PA0", "PA1", "PA2", "PB0", "PB1"].map(|pin| bench.level(pin)), [true, false, true, true, true]);
        bench.drive("PB0", false);
        assert_eq!(["PA0", "PB1"].map(|pin| bench.level(pin)), [false; 2]);
        bench.make_analog("PA2");
        assert!(!bench.level("PA2"));
    }
}

#[test]
fn a_wave_changes_its_level_at_each_of_its_edges_and_nowhere_else() {
    let wave = Drive::wave(107, 10, 3);
    assert_eq!([6, 7, 9, 10].map(|now| wave.level_at(now)), [false, true, true, false]);
    for now in 0..30 {
        let edge = (now..).find(|&later| wave.level_at(later) != wave.level_at(now));
        assert_eq!(Some(wave.next_edge(now)), edge);
    }
}

#[test]
fn a_locked_pin_keeps_its_set_up() {
    for (layout, register, expected) in [(&F103, "GPIOB.CRH", 0x1111_1141), (&F407, "GPIOB.AFRH", 0x1111_1101)] {
        let mut bench = Bench::new(layout);
        bench.enable("GPIOB");
        // The sequence starts again after a wrong step.
        for (value, is_locked) in [(0x1_0200, 0), (0x1_0200, 0), (0x200, 0), (0x1_0200, 1), (0, 1)] {
            bench.write("GPIOB.LCKR", value);
            assert_eq!(bench.read("GPIOB.LCKR") >> 16, is_locked);
        }
        bench.write(register, 0x1111_1111);
        assert_eq!(bench.read(register), expected);
    }
}

#[test]
fn a_signal_that_has_no_pin_changes_none() {
    let mut bench = Bench::new(&F407);
    bench.enable("UART4");
    bench.write("UART4.BRR", 32);
    // RTSE.
    bench.write("UART4.CR3", 1 << 8);
    bench.write("UART4.CR1", 0x200c);
    bench.soc.take_changed();
    bench.read("UART4.DR");
    assert!(!bench.soc.has_changed());
}
