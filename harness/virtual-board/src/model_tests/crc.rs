//! The CRC unit, against the check values of the catalogued algorithms.

use super::bench::Bench;
use crate::boards::{F103, F407, F767};
use crate::soc::Master;

#[test]
fn words_give_the_crc_of_mpeg_2() {
    for layout in [&F103, &F407, &F767] {
        let mut bench = Bench::new(layout);
        bench.enable("CRC");
        for _ in 0..2 {
            bench.write("CRC.DR", 0x1234_5678);
            assert_eq!(bench.read("CRC.DR"), 0xdf8a_8a2b);
            bench.write("CRC.CR", 1);
        }
    }
}

#[test]
fn the_f7_takes_any_polynomial_and_bit_order() {
    // The CRC of "123456789" by zlib's CRC-32 before its last inversion, and by CCITT-FALSE, MODBUS, SMBus and MMC.
    for (control, polynomial, initial, check) in [
        (0xa0, 0x04c1_1db7, u32::MAX, !0xcbf4_3926),
        (0x08, 0x1021, 0xffff, 0x29b1),
        (0xa8, 0x8005, 0xffff, 0x4b37),
        (0x10, 0x07, 0, 0xf4),
        (0x18, 0x09, 0, 0x75),
    ] {
        let mut bench = Bench::new(&F767);
        bench.enable("CRC");
        bench.write("CRC.POL", polynomial);
        bench.write("CRC.INIT", initial);
        bench.write("CRC.CR", control);
        // A word or a half-word goes in from its highest byte.
        for bytes in [&b"4321"[..], b"65", b"7", b"98"] {
            bench.soc.write(bench.address("CRC.DR"), bytes, Master::Core);
        }
        assert_eq!(bench.read("CRC.DR"), check);
    }
}
