//! What the tests of SPI and I2C share.

use super::bench::Bench;
use crate::boards::BoardLayout;
use crate::parts::DeclaredParts;
use crate::soc::Master;

/// A buffer for each direction of DMA.
pub const RX_BUFFER: u32 = 0x2000_0100;
pub const TX_BUFFER: u32 = 0x2000_0400;
/// Bits of a stream's or a channel's control register, with the F1's place first.
pub const HALFWORDS: [u32; 2] = [5 << 8, 5 << 11];
pub const CIRCULAR: [u32; 2] = [1 << 5, 1 << 8];

/// A chip with parts that pass their check, and with these peripherals and pins, such as `SPI1.SCK=PA5`, set up.
pub fn wired(layout: &'static BoardLayout, parts: &str, routes: &str) -> Bench {
    assert_eq!(toml::from_str::<DeclaredParts>(parts).unwrap().check(layout), Ok(()));
    let mut bench = Bench::new(layout);
    bench.fit(parts);
    for (signal, pin) in routes.split(' ').map(|route| route.split_once('=').unwrap()) {
        bench.enable(signal.split_once('.').unwrap().0);
        bench.route(signal, pin);
    }
    bench
}

/// Lets time pass until a register has one of these bits, and gives the cycles that this took.
#[track_caller]
pub fn wait(bench: &mut Bench, register: &str, bits: u32) -> u64 {
    let start = bench.now;
    while bench.read(register) & bits == 0 {
        assert!(bench.soc.next_event() - start < 1_000_000, "{register} never gets {bits:#x}");
        bench.pass(bench.soc.next_event() - bench.now);
    }
    bench.now - start
}

pub fn write_byte(bench: &mut Bench, register: &str, byte: u8) {
    bench.soc.write(bench.address(register), &[byte], Master::Core).unwrap();
}

pub fn read_byte(bench: &mut Bench, register: &str) -> u8 {
    bench.soc.read(bench.address(register), 1, Master::Core).unwrap() as u8
}

/// Starts the first stream that serves a request, between its buffer and a register of that peripheral.
pub fn start_dma(bench: &mut Bench, request: &str, register: &str, items: u32, options: [u32; 2]) {
    let row = bench.row(register.split_once('.').unwrap().0);
    let cell = row.connections.dma.iter().find(|cell| cell.signal == request).unwrap();
    let (name, is_out) = (cell.controller, u32::from(request == "TX"));
    bench.enable(name);
    let (registers, control) = if bench.row(name).version.registers.starts_with("ISR") {
        let registers = ["CNDTR", "CPAR", "CMAR", "CCR"].map(|each| format!("{name}.{each}{}", cell.stream + 1));
        (registers, options[0] | (is_out << 4) | (1 << 7))
    } else {
        let registers = ["NDTR", "PAR", "M0AR", "CR"].map(|each| format!("{name}.S{}{each}", cell.stream));
        (registers, options[1] | (is_out << 6) | (1 << 10) | (cell.channel << 25))
    };
    let values = [items, bench.address(register), [RX_BUFFER, TX_BUFFER][is_out as usize], control | 1];
    registers.iter().zip(values).for_each(|(register, value)| bench.write(register, value));
}

pub fn fill_tx_buffer(bench: &mut Bench, bytes: &[u8]) {
    for (address, &byte) in (TX_BUFFER..).zip(bytes) {
        bench.soc.memory().write(address, 1, byte.into()).unwrap();
    }
}

pub fn rx_buffer(bench: &mut Bench, bytes: u32) -> Vec<u8> {
    (RX_BUFFER..RX_BUFFER + bytes).map(|address| bench.soc.memory().read(address, 1).unwrap() as u8).collect()
}
