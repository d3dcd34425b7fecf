//! The I2C of the F1 and F4 as a master, by the sequences of the manual, and the declared devices.

use super::bench::Bench;
use super::bus_bench::*;
use crate::boards::{BoardLayout, F103, F407, F411, F446};

pub const PERIOD: u64 = 80;
pub const START: u32 = 1 << 8;
pub const STOP: u32 = 1 << 9;
pub const ACK: u32 = 1 << 10;
const POS: u32 = 1 << 11;
const SB: u32 = 1;
pub const ADDR: u32 = 2;
pub const BTF: u32 = 4;
pub const RXNE: u32 = 1 << 6;
pub const TXE: u32 = 1 << 7;
pub const AF: u32 = 1 << 10;
pub const ROUTES: &str = "I2C1.SCL=PB6 I2C1.SDA=PB7";
pub const PARTS: &str = r#"i2c = [
    { bus = "I2C1", address = 0x57, registers = { 0 = [1, 2, 3, 4, 5, 6], 0xff = 0x15 }, self_clearing = { 9 = 0x40 } },
    { bus = "I2C1", address = 0x50, pointer_bytes = 2 },
    { bus = "I2C1", address = 0x44, answers = [{ after = [0x24, 0], send = [0x66, 0x67] }] },
    { bus = "I2C1", address = 0x2a5, ten_bit = true, registers = { 0 = 0x77 } },
    { bus = "I2C2", address = 0x10 },
]"#;

pub fn turn_on(mut bench: Bench) -> Bench {
    bench.write("I2C1.CCR", 40);
    bench.write("I2C1.CR1", 1);
    bench
}

fn master(layout: &'static BoardLayout) -> Bench {
    turn_on(wired(layout, PARTS, ROUTES))
}

/// Sends a start and one byte, and gives SR1.
pub fn call(bench: &mut Bench, byte: u32) -> u32 {
    bench.modify("I2C1.CR1", 0, START | ACK);
    assert_eq!(wait(bench, "I2C1.SR1", SB), PERIOD);
    bench.write("I2C1.DR", byte);
    assert_eq!(wait(bench, "I2C1.SR1", !0), 9 * PERIOD);
    bench.read("I2C1.SR1")
}

fn stop(bench: &mut Bench) {
    bench.modify("I2C1.CR1", 0, STOP);
    bench.pass(PERIOD - 1);
    assert_eq!(bench.read("I2C1.SR2") & 3, 3);
    bench.pass(1);
    assert_eq!((bench.read("I2C1.SR2"), bench.read("I2C1.CR1") & STOP), (0, 0));
}

fn send(bench: &mut Bench, address: u32, bytes: &[u8]) {
    assert_eq!((call(bench, address << 1), bench.read("I2C1.SR2")), (ADDR | TXE, 7));
    let start = bench.now;
    for &byte in bytes {
        wait(bench, "I2C1.SR1", TXE);
        bench.write("I2C1.DR", byte.into());
    }
    wait(bench, "I2C1.SR1", BTF);
    assert_eq!(bench.now - start, 9 * PERIOD * bytes.len() as u64);
}

/// Software is as late here as each sequence allows.
fn receive(bench: &mut Bench, address: u32, count: usize) -> Vec<u32> {
    assert_eq!(call(bench, (address << 1) | 1), ADDR);
    if count <= 2 {
        bench.modify("I2C1.CR1", ACK, if count == 2 { POS } else { 0 });
    }
    assert_eq!(bench.read("I2C1.SR2"), 3);
    let each = |left| {
        if count > 1 {
            bench.pass(50 * PERIOD);
            assert_eq!(bench.read("I2C1.SR1"), if left > 1 { RXNE | BTF } else { RXNE });
        }
        if left == 3 {
            bench.modify("I2C1.CR1", ACK, 0);
        } else if left == count.min(2) {
            bench.modify("I2C1.CR1", POS, STOP);
        }
        wait(bench, "I2C1.SR1", RXNE);
        bench.read("I2C1.DR")
    };
    let bytes = (1..=count).rev().map(each).collect();
    bench.pass(PERIOD);
    assert_eq!((bench.read("I2C1.SR1"), bench.read("I2C1.SR2")), (0, 0));
    bytes
}

#[test]
fn each_sequence_takes_just_its_bytes() {
    for layout in [&F103, &F407, &F411, &F446] {
        let mut bench = master(layout);
        send(&mut bench, 0x57, &[0xff]);
        assert_eq!(receive(&mut bench, 0x57, 1), [0x15]);
        assert_eq!(receive(&mut bench, 0x57, 2), [1, 2]);
        assert_eq!(receive(&mut bench, 0x57, 4), [3, 4, 5, 6]);
    }
}

#[test]
fn a_device_lets_the_line_go_after_a_byte_that_is_not_acknowledged() {
    let mut bench = master(&F103);
    call(&mut bench, 0xaf);
    bench.modify("I2C1.CR1", ACK, 0);
    bench.read("I2C1.SR2");
    assert_eq!(wait(&mut bench, "I2C1.SR1", BTF), 18 * PERIOD);
    assert_eq!([bench.read("I2C1.DR"), bench.read("I2C1.DR")], [1, 0xff]);
}

#[test]
fn devices_keep_what_is_written_and_answer_commands() {
    let mut bench = master(&F407);
    for (address, written, pointer, read) in [
        (0x57, &[9, 0x43, 0x43][..], &[9][..], [0x03, 0x43]),
        (0x50, &[1, 0xff, 7, 8], &[2, 0], [8, 0]),
        (0x44, &[0x24, 0, 0], &[0x24, 0], [0x66, 0x67]),
        (0x44, &[0x24, 0], &[0x24, 0, 0], [0, 0]),
    ] {
        send(&mut bench, address, written);
        stop(&mut bench);
        send(&mut bench, address, pointer);
        assert_eq!(receive(&mut bench, address, 2), read);
    }
}

#[test]
fn an_absent_device_does_not_acknowledge() {
    let mut bench = master(&F407);
    bench.write("I2C1.CR2", 3 << 8);
    assert_eq!(call(&mut bench, 0x10 << 1), AF);
    assert_eq!([bench.is_raised(31), bench.is_raised(32)], [false, true]);
    bench.write("I2C1.SR1", !AF);
    stop(&mut bench);
    assert_eq!(call(&mut bench, 0xae), ADDR | TXE);
    assert_eq!([bench.is_raised(31), bench.is_raised(32)], [true, false]);
    bench.read("I2C1.SR2");
    stop(&mut bench);
    bench.make_analog("PB7");
    assert_eq!(call(&mut bench, 0xae), AF);
}

#[test]
fn a_ten_bit_address_takes_two_bytes_and_a_header_to_read() {
    let mut bench = master(&F103);
    assert_eq!(call(&mut bench, 0xf4), 1 << 3);
    bench.write("I2C1.DR", 0xa5);
    assert_eq!((wait(&mut bench, "I2C1.SR1", ADDR), bench.read("I2C1.SR2")), (9 * PERIOD, 7));
    bench.modify("I2C1.CR1", 0, START);
    assert_eq!(receive(&mut bench, 0xf5 >> 1, 1), [0x77]);
    assert_eq!(call(&mut bench, 0xf5), AF);
}

#[test]
fn dma_sends_and_leaves_its_last_byte_unacknowledged() {
    for layout in [&F103, &F407] {
        let mut bench = master(layout);
        fill_tx_buffer(&mut bench, &[0xfe, 0xaa, 0xbb]);
        start_dma(&mut bench, "TX", "I2C1.DR", 3, [0; 2]);
        start_dma(&mut bench, "RX", "I2C1.DR", 3, [0; 2]);
        bench.write("I2C1.CR2", 3 << 11);
        call(&mut bench, 0xae);
        bench.read("I2C1.SR2");
        assert_eq!(wait(&mut bench, "I2C1.SR1", BTF), 27 * PERIOD);
        send(&mut bench, 0x57, &[0xfe]);
        call(&mut bench, 0xaf);
        bench.read("I2C1.SR2");
        assert_eq!((bench.pass(100 * PERIOD), rx_buffer(&mut bench, 3)), (3, vec![0xaa, 0xbb, 1]));
        stop(&mut bench);
    }
}

#[test]
fn fast_mode_has_its_own_periods_and_a_reset_ends_everything() {
    let mut bench = master(&F103);
    assert!(bench.level("PB7"), "the bus has pull-ups");
    for (ccr, period) in [(0x8007, 21), (0xc002, 50)] {
        bench.write("I2C1.CR1", 1 << 15);
        bench.write("I2C1.CR1", 0);
        assert_eq!(["CCR", "SR1", "SR2", "TRISE"].map(|name| bench.read(&format!("I2C1.{name}"))), [0, 0, 0, 2]);
        bench.write("I2C1.CCR", ccr);
        bench.write("I2C1.CR1", 1 | START);
        assert_eq!(wait(&mut bench, "I2C1.SR1", SB), period);
    }
    bench.write("I2C1.CR1", 1 << 15);
    assert!(bench.refusal("I2C1.CR1", 1 | START).unwrap().contains("set I2C1.CCR before PE"));
}

#[test]
fn notes_say_why_nothing_answered_but_a_scan_leaves_only_a_few() {
    let mut bench = master(&F407);
    for address in 0x3c..0x44 {
        assert_eq!(call(&mut bench, address << 1), AF);
        bench.write("I2C1.SR1", 0);
        stop(&mut bench);
    }
    bench.make_analog("PB7");
    call(&mut bench, 0xae);
    let notes = bench.soc.notes();
    assert_eq!(notes.len(), 4);
    assert!(notes[0].contains(r#"`i2c = [{ bus = "I2C1", address = 0x3c }]`"#), "{notes:?}");
    assert!(notes[3].contains("no pin carries SDA of I2C1, so no device hears it; route it to PB7 or PB9"));
}
