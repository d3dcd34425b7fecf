//! The frames on the line, and the flags that they set.

use super::*;

#[test]
fn a_frame_follows_an_idle_frame_and_sets_each_flag_in_its_cycle() {
    for layout in BOARDS {
        let mut pair = Pair::new(layout);
        pair.enable(2, BIT as u32, 0);
        pair.enable(1, BIT as u32, 0);
        assert!(pair.bench.level("PA3"));
        pair.send(0xa5);
        assert_eq!(pair.until(1, TXE), 10 * BIT);
        assert_eq!(pair.until(2, RXNE), 19 * BIT / 2);
        assert_eq!(pair.until(1, TC), BIT / 2);
        assert_eq!(pair.until(2, IDLE), 10 * BIT);
        assert_eq!(pair.take(), (RXNE, 0xa5));
        pair.bench.pass(100 * BIT);
        assert_eq!(pair.status(2) & 0x3f, 0);
    }
}

#[test]
fn the_format_shapes_the_frame() {
    for layout in BOARDS {
        for (cr1, stop, line, halves, word) in [
            (0, 0, "01100000011", 20, 0x003),
            (PARITY | (1 << 9), 0, "01100000111", 20, 0x083),
            (NINE_BITS, 2, "01100000011", 24, 0x103),
            (NINE_BITS | PARITY, 0, "01100000001", 22, 0x003),
        ] {
            let mut pair = Pair::new(layout);
            pair.bench.write("USART1.CR2", stop << 12);
            pair.start([cr1; 2]);
            pair.send(0x103);
            assert_eq!(pair.line(11), line);
            assert_eq!(pair.take(), (RXNE, word));
            pair.until(1, TC);
            pair.send(0);
            assert_eq!(pair.until(1, TC), halves * BIT / 2);
        }
    }
}

#[test]
fn oversampling_by_eight_halves_the_bit() {
    for layout in [&F407, &F767] {
        let mut pair = Pair::started(layout, [0; 2]);
        pair.enable(1, 0x41, 1 << 15);
        pair.bench.pass(12 * BIT);
        pair.send(0x5a);
        assert_eq!(pair.until(1, TC), 330);
        assert_eq!(pair.take(), (RXNE, 0x5a));
    }
}

#[test]
fn a_wrong_speed_or_format_gives_garbage_and_errors() {
    for layout in BOARDS {
        assert_eq!(Pair::started(layout, [0, PARITY]).carry(0x01), (RXNE | PE, 0x01));
        assert_eq!(Pair::started(layout, [NINE_BITS, 0]).carry(0x055), (RXNE | FE, 0x55));
        let mut pair = Pair::started(layout, [0; 2]);
        pair.enable(2, 2 * BIT as u32, 0);
        assert_eq!(pair.carry(0x04), (RXNE, 0xf0));
        // At half the receiver's speed, each bit counts twice and a data bit is taken for the stop bit.
        pair.enable(2, BIT as u32 / 2, 0);
        assert_eq!(pair.carry(0x01), (RXNE | FE, 0x06));
    }
}

#[test]
fn an_overrun_keeps_the_first_word_and_interrupts() {
    for layout in BOARDS {
        let mut pair = Pair::started(layout, [0, RXNE]);
        pair.send(1);
        pair.send(2);
        assert!(!pair.bench.is_raised(38));
        assert_eq!(pair.until(2, ORE), 39 * BIT / 2);
        // Reading the word alone leaves the overrun, whose interrupt stays.
        if pair.is_f7 {
            pair.bench.read("USART2.RDR");
        }
        assert!(pair.bench.is_raised(38));
        assert_eq!(pair.take(), (if pair.is_f7 { ORE } else { ORE | RXNE }, 1));
        assert!(!pair.bench.is_raised(38));
    }
}

#[test]
fn on_the_older_usart_only_a_write_after_reading_the_status_clears_tc() {
    let mut pair = Pair::started(&F103, [0; 2]);
    pair.bench.write("USART1.DR", 1);
    assert_eq!(pair.status(1), TXE | TC);
    pair.bench.write("USART1.DR", 2);
    assert_eq!(pair.status(1), 0);
}

#[test]
fn a_break_is_a_framing_error_and_the_line_is_idle_only_after_it() {
    for layout in BOARDS {
        let mut pair = Pair::started(layout, [0; 2]);
        let request = pair.register(1, "CR1", "RQR");
        pair.bench.modify(&request, 0, if pair.is_f7 { 2 } else { 1 });
        assert_eq!(pair.line(12), "000000000011");
        assert_eq!(pair.take(), (RXNE | FE, 0));
        assert_eq!(pair.until(2, IDLE), 8 * BIT);
        assert_eq!(pair.carry(0x42), (RXNE, 0x42));
    }
}
