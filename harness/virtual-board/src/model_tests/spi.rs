//! The SPIs. Frames of 8 bits take 64 cycles here.

use super::bench::Bench;
use super::bus_bench::*;
use crate::boards::{BoardLayout, F103, F407, F411, F446, F767};

/// MSTR, a clock of an eighth, SSI and SSM.
pub const MASTER: u32 = (1 << 2) | (2 << 3) | (3 << 8);
pub const ON: u32 = 1 << 6;
const WIDE: u32 = 1 << 11;
const CRC: u32 = 1 << 13;
/// Frames of 8 bits, with RXNE for each. Only the F7 has these bits.
pub const BYTES: u32 = 0x1700;
pub const RXNE: u32 = 1;
const TXE: u32 = 2;
const OVR: u32 = 1 << 6;
const BSY: u32 = 1 << 7;
pub const ROUTES: &str = "SPI1.SCK=PA5 SPI1.MISO=PA6 SPI1.MOSI=PA7";
const LOOP: &str = r#"wires = [["PA6", "PA7"]]"#;
const FAMILIES: [&BoardLayout; 3] = [&F103, &F407, &F767];

pub fn master(layout: &'static BoardLayout, parts: &str, options: u32) -> Bench {
    let mut bench = wired(layout, parts, ROUTES);
    bench.write("SPI1.CR2", BYTES);
    bench.write("SPI1.CR1", MASTER | ON | options);
    bench
}

pub fn exchange(bench: &mut Bench, bytes: &[u8]) -> Vec<u8> {
    let each = |&byte| {
        write_byte(bench, "SPI1.DR", byte);
        wait(bench, "SPI1.SR", RXNE);
        read_byte(bench, "SPI1.DR")
    };
    bytes.iter().map(each).collect()
}

#[test]
fn a_second_frame_waits_in_the_buffer_and_overruns_the_first() {
    for layout in [&F103, &F407, &F411, &F446] {
        let mut bench = master(layout, LOOP, 0);
        bench.write("SPI1.DR", 0x12);
        assert_eq!(bench.read("SPI1.SR"), TXE | BSY);
        bench.write("SPI1.DR", 0x34);
        assert_eq!(bench.read("SPI1.SR"), BSY);
        assert_eq!(wait(&mut bench, "SPI1.SR", RXNE), 64);
        assert_eq!(bench.read("SPI1.SR"), RXNE | TXE | BSY);
        assert_eq!(wait(&mut bench, "SPI1.SR", OVR), 64);
        assert_eq!(bench.read("SPI1.DR"), 0x12);
        assert_eq!([bench.read("SPI1.SR"), bench.read("SPI1.SR")], [TXE | OVR, TXE]);
    }
}

#[test]
fn the_f7_packs_bytes_into_its_fifos() {
    let mut bench = master(&F767, LOOP, 0);
    bench.write("SPI1.CR2", 0);
    assert_eq!(bench.read("SPI1.CR2"), 0x700);
    bench.write("SPI1.DR", 0x2211);
    assert_eq!(bench.read("SPI1.SR"), TXE | BSY | (1 << 11));
    bench.write("SPI1.DR", 0x4433);
    assert_eq!(bench.read("SPI1.SR"), BSY | (3 << 11));
    assert_eq!(wait(&mut bench, "SPI1.SR", RXNE), 128);
    write_byte(&mut bench, "SPI1.DR", 0x55);
    assert_eq!(wait(&mut bench, "SPI1.SR", OVR), 192);
    assert_eq!(bench.read("SPI1.SR"), RXNE | TXE | OVR | (3 << 9));
    assert_eq!(read_byte(&mut bench, "SPI1.DR"), 0x11);
    assert_eq!([bench.read("SPI1.DR"), bench.read("SPI1.DR")], [0x3322, 0x44]);
}

#[test]
fn a_frame_has_as_many_bits_as_are_set() {
    for (layout, options, size, bits) in [(&F103, WIDE, 0, 16), (&F407, WIDE, 0, 16), (&F767, 0, 11 << 8, 12)] {
        let mut bench = master(layout, LOOP, options);
        bench.write("SPI1.CR2", size);
        bench.write("SPI1.DR", 0xfedc);
        assert_eq!(wait(&mut bench, "SPI1.SR", RXNE), 8 * bits);
        assert_eq!(bench.read("SPI1.DR"), 0xfedc & ((1 << bits) - 1));
    }
}

#[test]
fn only_routed_pins_carry_anything() {
    for layout in FAMILIES {
        let mut bench = master(layout, r#"levels = { PA6 = "high" }"#, 0);
        assert_eq!(exchange(&mut bench, &[0x5a]), [0xff]);
        bench.fit(LOOP);
        assert_eq!(exchange(&mut bench, &[0x5a]), [0x5a]);
        bench.make_analog("PA7");
        assert_eq!(exchange(&mut bench, &[0x5a]), [0xff]);
        bench.make_analog("PA6");
        assert_eq!(exchange(&mut bench, &[0x5a]), [0]);
    }
}

#[test]
fn a_master_that_only_receives_finishes_its_frame_when_turned_off() {
    for layout in FAMILIES {
        let mut bench = master(layout, r#"spi = [{ bus = "SPI1", answers = [{ send = [7, 8, 9] }] }]"#, 1 << 10);
        assert_eq!((wait(&mut bench, "SPI1.SR", RXNE), read_byte(&mut bench, "SPI1.DR")), (64, 7));
        bench.pass(8);
        bench.modify("SPI1.CR1", ON, 0);
        assert_eq!((wait(&mut bench, "SPI1.SR", RXNE), read_byte(&mut bench, "SPI1.DR")), (56, 8));
        assert_eq!((bench.pass(1000), bench.read("SPI1.SR")), (0, TXE));
    }
}

#[test]
fn a_low_select_is_a_mode_fault() {
    for layout in FAMILIES {
        let mut bench = wired(layout, r#"wires = [["PA4", "PB0"]]"#, "SPI1.NSS=PA4");
        bench.drive("PB0", true);
        bench.write("SPI1.CR2", 1 << 5);
        bench.write("SPI1.CR1", 4 | ON);
        assert!(!bench.is_raised(35));
        bench.drive("PB0", false);
        assert!(bench.is_raised(35));
        bench.write("SPI1.CR1", MASTER | ON);
        assert_eq!((bench.read("SPI1.CR1") & (4 | ON), bench.read("SPI1.SR")), (0, TXE | (1 << 5)));
        bench.write("SPI1.CR1", MASTER | ON);
        assert_eq!((bench.read("SPI1.CR1"), bench.is_raised(35)), (MASTER | ON, false));
    }
}

/// 0xf4 and 0x31c3 are the check values of CRC-8/SMBUS and CRC-16/XMODEM.
#[test]
fn a_crc_follows_the_data_and_is_checked() {
    for (layout, wide, polynomial, crc) in [(&F103, 0, 7, &[0xf4][..]), (&F767, WIDE, 0x1021, &[0x31, 0xc3])] {
        for is_whole in [true, false] {
            let mut bench = master(layout, LOOP, CRC | wide);
            bench.write("SPI1.CRCPR", polynomial);
            exchange(&mut bench, b"12345678");
            write_byte(&mut bench, "SPI1.DR", b'9');
            bench.modify("SPI1.CR1", 0, 1 << 12);
            wait(&mut bench, "SPI1.SR", RXNE);
            assert_eq!(read_byte(&mut bench, "SPI1.DR"), b'9');
            if !is_whole {
                bench.make_analog("PA7");
            }
            for &byte in crc {
                assert_eq!(wait(&mut bench, "SPI1.SR", RXNE), 64);
                assert_eq!(read_byte(&mut bench, "SPI1.DR"), if is_whole { byte } else { 0 });
            }
            assert_eq!(bench.read("SPI1.SR"), TXE | (u32::from(!is_whole) << 4));
        }
    }
}

#[test]
fn dma_keeps_the_clock_running_and_appends_the_crc() {
    for layout in FAMILIES {
        let mut bench = master(layout, LOOP, CRC);
        fill_tx_buffer(&mut bench, b"123456789");
        bench.write("SPI1.CR2", BYTES | 3);
        start_dma(&mut bench, "RX", "SPI1.DR", 9, [0; 2]);
        start_dma(&mut bench, "TX", "SPI1.DR", 9, [0; 2]);
        assert_eq!(wait(&mut bench, "SPI1.SR", RXNE), 640);
        assert_eq!((rx_buffer(&mut bench, 9), read_byte(&mut bench, "SPI1.DR")), (b"123456789".into(), 0xf4));
    }
}

#[test]
fn packed_dma_can_end_on_a_single_byte() {
    let mut bench = master(&F767, LOOP, 0);
    fill_tx_buffer(&mut bench, b"abcdef");
    start_dma(&mut bench, "RX", "SPI1.DR", 3, HALFWORDS);
    start_dma(&mut bench, "TX", "SPI1.DR", 3, HALFWORDS);
    bench.write("SPI1.CR2", 0x6703);
    assert_eq!(bench.pass(1000), 5);
    assert_eq!((rx_buffer(&mut bench, 5), bench.read("SPI1.SR")), (b"abcde".into(), TXE));
}

#[test]
fn a_frame_stands_still_without_its_clock() {
    let mut bench = master(&F407, LOOP, 0);
    bench.write("SPI1.DR", 1);
    bench.pass(24);
    bench.modify("RCC.APB2ENR", 1 << 12, 0);
    bench.pass(1000);
    bench.modify("RCC.CFGR", 0, 4 << 13);
    bench.enable("SPI1");
    assert_eq!(wait(&mut bench, "SPI1.SR", RXNE), 2 * 40);
}

#[test]
fn a_slave_waits_for_a_master_on_the_same_chip() {
    for layout in FAMILIES {
        let wires = r#"wires = [["PA5", "PB13"], ["PA6", "PB14"], ["PA7", "PB15"]]"#;
        let mut bench = wired(layout, wires, &format!("{ROUTES} SPI2.SCK=PB13 SPI2.MISO=PB14 SPI2.MOSI=PB15"));
        bench.write("SPI2.CR2", BYTES | (1 << 6));
        bench.write("SPI2.CR1", ON | (1 << 9));
        write_byte(&mut bench, "SPI2.DR", 0xa5);
        assert_eq!((bench.pass(1000), bench.is_raised(36)), (0, false));
        bench.write("SPI1.CR2", BYTES);
        bench.write("SPI1.CR1", MASTER | ON);
        assert_eq!(exchange(&mut bench, &[0x3c]), [0xa5]);
        assert_eq!((bench.is_raised(36), read_byte(&mut bench, "SPI2.DR")), (true, 0x3c));
        bench.modify("SPI2.CR1", 0, 1 << 8);
        assert_eq!((exchange(&mut bench, &[1]), bench.is_raised(36)), (vec![0], false));
    }
}

#[test]
fn i2s_and_ti_mode_are_gaps_once_they_are_on() {
    let mut bench = wired(&F407, "", "SPI2.SCK=PB13");
    bench.write("SPI2.I2SCFGR", 1 << 11);
    assert!(bench.refusal("SPI2.I2SCFGR", 3 << 10).unwrap().contains("SPI2 as an I2S"));
    let mut bench = wired(&F767, "", ROUTES);
    bench.write("SPI1.CR2", 1 << 4);
    assert!(bench.refusal("SPI1.CR1", MASTER | ON).unwrap().contains("SPI1 with TI mode"));
}
