//! What must come back over a loop-back wire, or from a declared device.

use crate::time::{CORE_HZ, LATENCY, cycles_of, micros, pause};
use crate::{holds, same, within};
use embedded_hal::digital::{OutputPin, StatefulOutputPin};
use embedded_hal::i2c::{Error, ErrorKind, I2c};
use embedded_hal::spi::SpiBus;

pub const MESSAGE: [u8; 16] = *b"\x00\xff\x55\xaa\x01\x80heartrig\r\n";

/// It divides every bus's clock exactly.
pub const BAUD: u32 = 250_000;
pub const BIT: u32 = CORE_HZ / BAUD;

/// `echo` sends the message over a USART's loop-back wire, with no gaps, and returns once it has all come back.
pub fn serial(what: &str, frame_bits: u32, echo: impl FnOnce(&mut [u8; 16])) {
    // A transmitter starts with an idle frame.
    pause(2 * frame_bits * BIT);
    let mut bytes = [0x11; 16];
    let cycles = cycles_of(|| echo(&mut bytes));
    same(what, &bytes, &MESSAGE);
    // A byte arrives in the middle of its stop bit, and a transmitter may wait a bit before it starts.
    let bits = 16 * frame_bits;
    within("its cycles", cycles, (bits - 1) * BIT, (bits + 1) * BIT + 6 * LATENCY);
}

/// `transfer` exchanges the message over an SPI's loop-back wire, with a clock of `bit` cycles.
pub fn spi_loop(what: &str, bit: u32, transfer: impl FnOnce(&mut [u8; 16])) {
    let mut bytes = MESSAGE.map(|byte| !byte);
    let cycles = cycles_of(|| transfer(&mut bytes));
    same(what, &bytes, &MESSAGE);
    within("its cycles", cycles, 127 * bit, 128 * bit + 16 * LATENCY);
}

/// The device's registers from `FIRST` on.
pub const REGISTERS: [u8; 6] = [0x68, 0x12, 0x34, 0x56, 0x78, 0x9a];
pub const FIRST: u8 = 0x10;
/// The first of two registers that the checks write. They outlast a reset, so each check writes something new.
pub const SCRATCH: u8 = 0x20;
pub const I2C_ADDRESS: u8 = 0x48;
/// The SPI device reads when its first byte has this bit.
pub const SPI_READ: u8 = 0x80;

pub fn spi_device(spi: &mut impl SpiBus, select: &mut impl OutputPin) {
    let mut exchange = |bytes: &mut [u8]| {
        select.set_low().unwrap();
        spi.transfer_in_place(bytes).and_then(|()| spi.flush()).unwrap();
        select.set_high().unwrap();
    };
    let mut bytes = [SPI_READ | FIRST, 0, 0, 0, 0, 0, 0];
    exchange(&mut bytes);
    same("registers read", &bytes[1..], &REGISTERS);
    let [mut old, mut new] = [[SPI_READ | SCRATCH, 0, 0]; 2];
    exchange(&mut old);
    exchange(&mut [SCRATCH, old[1] ^ 0xc3, old[2] ^ 0x3c]);
    exchange(&mut new);
    same("registers written", &new[1..], &[old[1] ^ 0xc3, old[2] ^ 0x3c]);
}

/// The bus must be set to 100 kHz.
pub fn i2c_device(i2c: &mut impl I2c) {
    // The older peripheral has different endings for one, two and more bytes.
    for count in [1, 2, 3, 6] {
        let bytes = &mut [0; 6][..count];
        let cycles = cycles_of(|| i2c.write_read(I2C_ADDRESS, &[FIRST], bytes).unwrap());
        same("registers read", bytes, &REGISTERS[..count]);
        // Nine clocks for each byte, but for the last acknowledgement. Starts and stops add some, and
        // drivers round the speed down.
        let clocks = 9 * (3 + count as u32);
        within("their cycles", cycles, (clocks - 1) * micros(10), (clocks + 6) * micros(11));
    }
    let [mut old, mut new] = [[0; 2]; 2];
    i2c.write_read(I2C_ADDRESS, &[SCRATCH], &mut old).unwrap();
    i2c.write(I2C_ADDRESS, &[SCRATCH, old[0] ^ 0xc3, old[1] ^ 0x3c]).unwrap();
    i2c.write_read(I2C_ADDRESS, &[SCRATCH], &mut new).unwrap();
    same("registers written", &new, &[old[0] ^ 0xc3, old[1] ^ 0x3c]);
    let answer = i2c.write(I2C_ADDRESS + 1, &[0]).map_err(|error| error.kind());
    holds("another address is not acknowledged", matches!(answer, Err(ErrorKind::NoAcknowledge(_))));
}

/// Turns an encoder forth and back, on two outputs that start low. `count` reads a timer that counts every edge.
pub fn encoder(a: &mut impl StatefulOutputPin, b: &mut impl StatefulOutputPin, count: impl Fn() -> u16) {
    fn turn(first: &mut impl StatefulOutputPin, second: &mut impl StatefulOutputPin, pairs: u32) {
        for _ in 0..pairs {
            first.toggle().unwrap();
            pause(micros(2));
            second.toggle().unwrap();
            pause(micros(2));
        }
    }
    turn(a, b, 10);
    crate::equal("the count after 20 edges up", count(), 20);
    turn(b, a, 14);
    crate::equal("the count after 28 edges down", count(), 0x1_0000 - 8);
}
