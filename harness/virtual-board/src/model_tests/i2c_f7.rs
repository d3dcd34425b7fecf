//! The I2C of the F7, and the F446's FMPI2C, as masters.

use super::bench::Bench;
use super::bus_bench::*;
use super::i2c_f1::{PARTS, ROUTES};
use crate::boards::{F446, F767};

/// RM0410's example for 100 kHz from 16 MHz: 36 times 4 cycles, and 3 more to see each edge.
const TIMING: u32 = 0x3042_0f13;
pub const PERIOD: u64 = 150;
pub const READ: u32 = 1 << 10;
pub const START: u32 = 1 << 13;
const RELOAD: u32 = 1 << 24;
pub const AUTOEND: u32 = 1 << 25;
pub const TXIS: u32 = 2;
pub const RXNE: u32 = 4;
pub const NACKF: u32 = 1 << 4;
pub const STOPF: u32 = 1 << 5;
const TC: u32 = 1 << 6;
const TCR: u32 = 1 << 7;
const BUSY: u32 = 1 << 15;

pub fn turn_on(mut bench: Bench) -> Bench {
    bench.write("I2C1.TIMINGR", TIMING);
    bench.write("I2C1.CR1", 1);
    bench
}

fn master() -> Bench {
    turn_on(wired(&F767, PARTS, ROUTES))
}

#[test]
fn a_register_is_read_with_a_repeated_start() {
    let mut bench = master();
    bench.modify("I2C1.CR1", 0, TC);
    bench.write("I2C1.CR2", 0xae | (1 << 16) | START);
    assert_eq!(wait(&mut bench, "I2C1.ISR", TXIS), 10 * PERIOD);
    assert_eq!(bench.read("I2C1.CR2") & START, 0);
    bench.write("I2C1.TXDR", 0xff);
    assert_eq!((bench.read("I2C1.ISR"), bench.is_raised(31)), (BUSY | 1, false));
    assert_eq!((wait(&mut bench, "I2C1.ISR", TC), bench.is_raised(31)), (9 * PERIOD, true));
    bench.write("I2C1.CR2", 0xae | (3 << 16) | READ | AUTOEND | START);
    assert_eq!(wait(&mut bench, "I2C1.ISR", RXNE), 19 * PERIOD);
    // The third byte waits until the first has been read.
    assert_eq!(bench.pass(100 * PERIOD), 1);
    assert_eq!([bench.read("I2C1.RXDR"), bench.read("I2C1.RXDR")], [0x15, 1]);
    assert_eq!(wait(&mut bench, "I2C1.ISR", STOPF), 10 * PERIOD);
    assert_eq!((bench.read("I2C1.RXDR"), bench.read("I2C1.ISR")), (2, STOPF | 1));
}

#[test]
fn dma_goes_on_across_a_reload() {
    let mut bench = master();
    let bytes: Vec<u8> = [0, 0].into_iter().chain((0..298).map(|place| (place * 7) as u8)).collect();
    fill_tx_buffer(&mut bench, &bytes);
    start_dma(&mut bench, "TX", "I2C1.TXDR", 300, [0; 2]);
    start_dma(&mut bench, "RX", "I2C1.RXDR", 298, [0; 2]);
    bench.modify("I2C1.CR1", 0, 3 << 14);
    for (read, rest) in [(0, 45), (READ, 43)] {
        bench.write("I2C1.CR2", 0xa0 | (255 << 16) | read | RELOAD | START);
        assert_eq!(wait(&mut bench, "I2C1.ISR", TCR), (10 + 255 * 9) * PERIOD);
        bench.write("I2C1.CR2", 0xa0 | (rest << 16) | read);
        assert_eq!(wait(&mut bench, "I2C1.ISR", TC | TCR), u64::from(rest) * 9 * PERIOD);
        bench.write("I2C1.CR2", 0xa0 | (2 << 16) | START);
        for _ in 0..2 {
            wait(&mut bench, "I2C1.ISR", TXIS);
            bench.write("I2C1.TXDR", 0);
        }
        wait(&mut bench, "I2C1.ISR", TC);
    }
    assert_eq!(rx_buffer(&mut bench, 298), bytes[2..]);
    bench.modify("I2C1.CR2", 0, 1 << 14);
    assert_eq!(wait(&mut bench, "I2C1.ISR", STOPF), PERIOD);
}

#[test]
fn a_missing_acknowledgement_brings_a_stop() {
    let mut bench = master();
    bench.write("I2C1.CR2", 0x20 | (1 << 16) | START);
    assert_eq!([NACKF, STOPF].map(|flag| wait(&mut bench, "I2C1.ISR", flag)), [10 * PERIOD, PERIOD]);
    bench.write("I2C1.ICR", NACKF | STOPF);
    assert_eq!((bench.pass(10_000), bench.read("I2C1.ISR")), (0, 1));
}

#[test]
fn it_sends_a_whole_ten_bit_address_by_itself() {
    let mut bench = master();
    bench.write("I2C1.CR2", 0x2a5 | (1 << 11) | (1 << 16) | READ | AUTOEND | START);
    assert_eq!((wait(&mut bench, "I2C1.ISR", RXNE), bench.read("I2C1.RXDR")), (38 * PERIOD, 0x77));
}

#[test]
fn turning_it_off_ends_the_transfer_and_smbus_is_a_gap() {
    let mut bench = master();
    bench.write("I2C1.TXDR", 5);
    bench.write("I2C1.CR2", 0xae | START);
    bench.write("I2C1.CR1", 1 << 23);
    assert_eq!((bench.pass(10_000), bench.read("I2C1.ISR"), bench.read("I2C1.CR2")), (0, 1, 0xae));
    assert!(bench.refusal("I2C1.CR1", 1 | (1 << 23)).unwrap().contains("bits 0x800000 of I2C1.CR1"));
}

#[test]
fn the_fmpi2c_runs_on_the_clock_that_is_chosen_for_it() {
    let mut bench = wired(&F446, r#"i2c = [{ bus = "FMPI2C1", address = 0x3c }]"#, "FMPI2C1.SCL=PC6 FMPI2C1.SDA=PC7");
    bench.modify("RCC.CFGR", 0, 4 << 10);
    bench.write("FMPI2C1.TIMINGR", TIMING);
    for (source, cycles) in [(0, 2 * PERIOD), (2, PERIOD)] {
        bench.write("RCC.DCKCFGR2", source << 22);
        bench.write("FMPI2C1.CR1", 1);
        bench.write("FMPI2C1.CR2", 0x78 | AUTOEND | START);
        assert_eq!(wait(&mut bench, "FMPI2C1.ISR", STOPF | NACKF), 11 * cycles);
        bench.write("FMPI2C1.CR1", 0);
    }
}
