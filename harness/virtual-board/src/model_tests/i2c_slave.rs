//! One I2C as the slave of another.

use super::bus_bench::{wait, wired};
use super::{i2c_f1, i2c_f7};
use crate::boards::{F103, F407, F767};

pub const WIRES: &str = r#"wires = [["PB6", "PB10"], ["PB7", "PB11"]]"#;
pub const ROUTES: &str = "I2C1.SCL=PB6 I2C1.SDA=PB7 I2C2.SCL=PB10 I2C2.SDA=PB11";

#[test]
fn the_f1s_slave_stretches_the_clock_until_software_has_acted() {
    use i2c_f1::*;
    for layout in [&F103, &F407] {
        let mut bench = turn_on(wired(layout, WIRES, self::ROUTES));
        bench.write("I2C2.OAR1", 0x62);
        bench.write("I2C2.CR1", 1);
        assert_eq!(call(&mut bench, 0x62), AF);
        bench.write("I2C1.SR1", 0);
        bench.write("I2C2.CR1", 1 | ACK);

        assert_eq!((call(&mut bench, 0x63), bench.read("I2C1.SR2")), (ADDR, 3));
        bench.modify("I2C1.CR1", ACK, 0);
        assert_eq!((bench.read("I2C2.SR1"), bench.read("I2C2.SR2"), bench.pass(10_000)), (ADDR | TXE, 6, 0));
        bench.write("I2C2.DR", 0x99);
        bench.modify("I2C1.CR1", 0, STOP);
        assert_eq!((wait(&mut bench, "I2C1.SR1", RXNE), bench.read("I2C1.DR")), (9 * PERIOD, 0x99));
        bench.pass(PERIOD);
        assert_eq!((bench.read("I2C2.SR1"), bench.read("I2C2.SR2")), (AF, 0));
        bench.write("I2C2.SR1", 0);

        assert_eq!((call(&mut bench, 0x62), bench.read("I2C1.SR2")), (ADDR | TXE, 7));
        bench.write("I2C1.DR", 0x42);
        assert_eq!((bench.pass(10_000), bench.read("I2C2.SR1"), bench.read("I2C2.SR2")), (0, ADDR, 2));
        assert_eq!((wait(&mut bench, "I2C2.SR1", RXNE), bench.read("I2C2.DR")), (9 * PERIOD, 0x42));
        bench.modify("I2C1.CR1", 0, STOP);
        assert_eq!(wait(&mut bench, "I2C2.SR1", 1 << 4), PERIOD);
        bench.modify("I2C2.CR1", 0, 0);
        assert_eq!(bench.read("I2C2.SR1"), 0);
    }
}

#[test]
fn the_f7s_slave_says_how_it_was_called_and_can_refuse_a_byte() {
    use i2c_f7::*;
    const ADDR: u32 = 1 << 3;
    let mut bench = turn_on(wired(&F767, WIRES, ROUTES));
    // The two low bits of the address do not count.
    bench.write("I2C2.OAR2", 0x8260);
    bench.write("I2C2.CR1", 1);
    bench.write("I2C1.CR2", 0x66 | (1 << 16) | READ | AUTOEND | START);
    assert_eq!(wait(&mut bench, "I2C2.ISR", ADDR), 10 * PERIOD);
    assert_eq!(bench.read("I2C2.ISR") >> 15, (0x33 << 2) | 3);
    bench.write("I2C2.ICR", ADDR);
    assert_eq!((bench.pass(10_000), bench.read("I2C2.ISR") & 0xff), (0, TXIS | 1));
    bench.write("I2C2.TXDR", 0x99);
    assert_eq!((wait(&mut bench, "I2C2.ISR", STOPF), bench.read("I2C1.RXDR")), (10 * PERIOD, 0x99));
    assert_eq!(bench.read("I2C2.ISR") & 0xffff, NACKF | STOPF | 1);

    bench.write("I2C1.TXDR", 0x42);
    bench.write("I2C1.CR2", 0x60 | (2 << 16) | START);
    wait(&mut bench, "I2C2.ISR", ADDR);
    bench.write("I2C2.ICR", ADDR);
    bench.write("I2C2.CR2", 1 << 15);
    assert_eq!((wait(&mut bench, "I2C1.ISR", NACKF), bench.read("I2C2.RXDR")), (9 * PERIOD, 0x42));
}
