//! Declared devices on an SPI.

use super::bench::Bench;
use super::bus_bench::{read_byte, wait, wired, write_byte};
use super::spi::{BYTES, MASTER, ON, ROUTES, RXNE, exchange, master};
use crate::boards::{F103, F407, F767};

const FLASH: &str = r#"spi = [
    { bus = "SPI1", select = "PA4", answers = [{ after = [0x9f], send = [0xef, 0x40, 0x18] }] },
    { bus = "SPI1", select = "PB0" },
]"#;

fn access(bench: &mut Bench, bytes: &[u8]) -> Vec<u8> {
    bench.drive("PA4", false);
    let answer = exchange(bench, bytes);
    bench.drive("PA4", true);
    answer
}

#[test]
fn a_selected_device_answers_the_command_that_begins_an_access() {
    for layout in [&F103, &F407, &F767] {
        let mut bench = master(layout, FLASH, 0);
        assert_eq!(exchange(&mut bench, &[0x9f, 0]), [0, 0], "a select pin that floats");
        assert_eq!(access(&mut bench, &[0x9f, 0, 0x9f, 0, 0]), [0, 0xef, 0x40, 0x18, 0]);
        assert_eq!(access(&mut bench, &[0x9f, 0]), [0, 0xef]);
        assert_eq!(access(&mut bench, &[0x03, 0x9f, 0]), [0, 0, 0]);
        bench.make_analog("PA5");
        assert_eq!(access(&mut bench, &[0x9f, 0]), [0, 0], "no clock");
    }
}

#[test]
fn a_device_sees_the_bits_in_the_order_of_the_line() {
    assert_eq!(access(&mut master(&F407, FLASH, 1 << 7), &[0xf9, 0]), [0, 0xf7]);
    let mut bench = master(&F407, FLASH, 1 << 11);
    bench.drive("PA4", false);
    for (sent, answer) in [(0x9f00, 0x00ef), (0, 0x4018)] {
        bench.write("SPI1.DR", sent);
        wait(&mut bench, "SPI1.SR", RXNE);
        assert_eq!(bench.read("SPI1.DR"), answer);
    }
}

#[test]
fn without_a_select_pin_a_command_may_come_at_any_time() {
    let mut bench = master(&F407, r#"spi = [{ bus = "SPI1", answers = [{ after = [1, 2], send = [8, 9] }] }]"#, 0);
    assert_eq!(exchange(&mut bench, &[5, 1, 2, 0, 0, 0, 1, 2, 0]), [0, 0, 0, 8, 9, 0, 0, 0, 8]);
}

#[test]
fn a_read_bit_chooses_between_reading_and_writing() {
    let parts = r#"spi = [{ bus = "SPI1", select = "PA4", read_bit = 0x80, registers = { 0x0f = 0x3f },
        self_clearing = { 0x21 = 1 } }]"#;
    let mut bench = master(&F407, &parts.replace('\n', ""), 0);
    assert_eq!(access(&mut bench, &[0x8f, 0]), [0, 0x3f]);
    access(&mut bench, &[0x20, 0x67, 0x81]);
    assert_eq!(access(&mut bench, &[0xa0, 0, 0, 0]), [0, 0x67, 0x80, 0]);
}

#[test]
fn opcodes_may_have_a_count_after_them_and_any_other_byte_brings_data() {
    let parts = r#"[[spi]]
        bus = "SPI1"
        select = "PA4"
        read_bit = 0x20
        write_bit = 0x40
        skip_bytes = 1
        registers = { 0 = 0x73 }
        answers = [{ send = [0xc0, 0, 0, 5] }]"#;
    let mut bench = master(&F103, parts, 0);
    access(&mut bench, &[0x41, 1, 0x02, 0xa0]);
    assert_eq!(access(&mut bench, &[0x20, 2, 0, 0, 0])[2..], [0x73, 0x02, 0xa0]);
    assert_eq!(access(&mut bench, &[0; 4]), [0xc0, 0, 0, 5]);
}

#[test]
fn a_byte_is_lost_if_the_select_rises_before_its_end() {
    let mut bench = master(&F407, r#"spi = [{ bus = "SPI1", select = "PA4", read_bit = 0x80 }]"#, 0);
    bench.drive("PA4", false);
    exchange(&mut bench, &[1, 0x11]);
    bench.write("SPI1.DR", 0x22);
    bench.drive("PA4", true);
    bench.pass(64);
    bench.read("SPI1.DR");
    assert_eq!(access(&mut bench, &[0x81, 0, 0]), [0, 0x11, 0]);
}

#[test]
fn the_spi_can_drive_the_select_itself() {
    for (layout, pulse, second) in [(&F103, 0, 0xef), (&F407, 0, 0xef), (&F767, 0, 0xef), (&F767, 1 << 3, 0)] {
        let parts = format!("levels = {{ PA4 = \"high\" }}\n{FLASH}");
        let mut bench = wired(layout, &parts, &format!("{ROUTES} SPI1.NSS=PA4"));
        bench.write("SPI1.CR2", BYTES | (1 << 2) | pulse);
        for _ in 0..2 {
            bench.write("SPI1.CR1", (MASTER & 0xff) | ON);
            assert_eq!((bench.level("PA4"), exchange(&mut bench, &[0x9f, 0])), (pulse != 0, vec![0, second]));
            bench.modify("SPI1.CR1", ON, 0);
            assert!(bench.level("PA4"));
        }
    }
}

#[test]
fn one_line_carries_the_command_and_then_the_answer() {
    for layout in [&F103, &F407, &F767] {
        let mut bench = master(layout, FLASH, 3 << 14);
        bench.make_analog("PA6");
        bench.drive("PA4", false);
        write_byte(&mut bench, "SPI1.DR", 0x9f);
        bench.pass(64);
        assert_eq!(bench.read("SPI1.SR"), 2);
        bench.modify("SPI1.CR1", 1 << 14, 0);
        assert_eq!((wait(&mut bench, "SPI1.SR", RXNE), read_byte(&mut bench, "SPI1.DR")), (64, 0xef));
    }
}

#[test]
fn notes_say_why_nothing_answered() {
    for (parts, routes, note) in [
        ("", ROUTES, Some("SPI1 has no device on it")),
        (FLASH, "SPI1.MOSI=PA7", Some("route SCK to PA5 or PB3")),
        ("", "SPI1.SCK=PA5 SPI1.MOSI=PA7", None),
        (FLASH, ROUTES, None),
    ] {
        let mut bench = wired(&F407, parts, routes);
        bench.write("SPI1.CR1", MASTER | ON);
        exchange(&mut bench, &[0]);
        let notes = bench.soc.notes();
        assert!(note.map_or(notes.is_empty(), |note| notes[0].contains(note)), "{notes:?}");
    }
}

#[test]
fn the_discoverys_converter_takes_words_or_bytes() {
    let mut bench = master(&F407, "", 2);
    bench.drive("PE7", false);
    exchange(&mut bench, &[0xa1, 0x00]);
    bench.drive("PE7", true);
    bench.write("SPI1.CR1", MASTER | ON | 2 | (1 << 11));
    for (sent, answer) in [(0x2000, 0), (0, 0x2100)] {
        bench.drive("PE7", false);
        bench.write("SPI1.DR", sent);
        assert_eq!((wait(&mut bench, "SPI1.SR", RXNE), bench.read("SPI1.DR")), (128, answer));
        bench.drive("PE7", true);
    }
}
