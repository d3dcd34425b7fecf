//! Requests for DMA, one at a time.

use super::{Master, Soc};
use crate::boards::F407;

const RAM: u32 = 0x2000_0000;
const DAC_DATA: u32 = 0x4000_7408;
const DMA1: u32 = 0x4002_6000;
const HISR: u32 = DMA1 + 4;
const HIFCR: u32 = DMA1 + 12;
const CR: u32 = DMA1 + 0x88;
const NDTR: u32 = CR + 4;
const DAC_CHANNEL: u32 = 7;
const IRQ: u16 = 16;
const HALF: u32 = 1 << 10;
const COMPLETE: u32 = 1 << 11;

const TO_PERIPHERAL: u32 = 1 << 6;
const CIRCULAR: u32 = 1 << 8;
const DOUBLE_BUFFER: u32 = 1 << 18;

fn write(soc: &mut Soc, address: u32, value: u32) {
    soc.write(address, &value.to_le_bytes(), Master::Core).unwrap();
}

fn read(soc: &mut Soc, address: u32) -> u32 {
    soc.read(address, 4, Master::Core).unwrap()
}

fn raised(soc: &Soc) -> bool {
    soc.interrupt_lines() & (1 << IRQ) != 0
}

/// Four half-words between the DAC and buffers that hold 1 to 4 and 5 to 8, with both interrupts.
fn with_stream(mode: u32, test: impl FnOnce(&mut Soc)) {
    let soc = &mut Soc::new(&F407);
    let codes: Vec<u8> = (1..=8u16).flat_map(u16::to_le_bytes).collect();
    soc.memory().ram_mut(RAM, codes.len()).unwrap().copy_from_slice(&codes);
    let clocks = [(0x4002_3830, 1 << 21), (0x4002_3840, 1 << 29)];
    let stream = [(NDTR, 4), (CR + 8, DAC_DATA), (CR + 12, RAM), (CR + 16, RAM + 8), (CR, 0x0e00_0c19 | mode)];
    clocks.into_iter().chain(stream).for_each(|(address, value)| write(soc, address, value));
    test(soc);
}

/// A request to stream 5 of DMA1. True if it was served.
fn request(soc: &mut Soc, channel: u32) -> bool {
    soc.serve_dma(soc.chip.position("DMA1").unwrap(), 5, channel).is_some()
}

fn next_code(soc: &mut Soc) -> u32 {
    assert!(request(soc, DAC_CHANNEL));
    read(soc, DAC_DATA)
}

#[test]
fn a_circular_stream_flags_each_half_and_starts_again() {
    with_stream(TO_PERIPHERAL | CIRCULAR, |soc| {
        for expected in [(1, 3, 0), (2, 2, HALF), (3, 1, 0), (4, 4, COMPLETE)].repeat(2) {
            assert_eq!((next_code(soc), read(soc, NDTR), read(soc, HISR)), expected);
            assert_eq!(raised(soc), expected.2 != 0);
            write(soc, HIFCR, expected.2);
            assert!(!raised(soc));
        }
        assert_eq!(soc.refusal(), None);
    });
}

#[test]
fn a_plain_stream_serves_its_own_channel_until_its_count_runs_out() {
    with_stream(0, |soc| {
        assert!(!request(soc, 6));
        let served = [11, 12, 13, 14, 15].map(|code| (write(soc, DAC_DATA, code), request(soc, DAC_CHANNEL)).1);
        assert_eq!(served, [true, true, true, true, false]);
        assert_eq!([0, 2, 4, 6, 8].map(|at| soc.memory().read(RAM + at, 2).unwrap()), [11, 12, 13, 14, 5]);
        assert_eq!((read(soc, CR) & 1, read(soc, HISR)), (0, HALF | COMPLETE));
    });
}

#[test]
fn two_buffers_take_turns_and_only_the_idle_one_may_move() {
    with_stream(TO_PERIPHERAL | DOUBLE_BUFFER, |soc| {
        assert_eq!([(); 5].map(|()| next_code(soc)), [1, 2, 3, 4, 5]);
        write(soc, CR + 12, RAM + 2);
        assert_eq!([(); 4].map(|()| next_code(soc)), [6, 7, 8, 2]);
        write(soc, CR + 12, RAM);
        assert!(soc.stop_reason().unwrap().to_string().contains("moved while in use"));
    });
}

#[test]
fn a_running_stream_keeps_its_settings_and_flags_a_stop() {
    with_stream(TO_PERIPHERAL, |soc| {
        write(soc, NDTR, 99);
        write(soc, CR + 12, RAM + 8);
        assert_eq!((next_code(soc), read(soc, NDTR)), (1, 3));
        write(soc, CR, 0);
        assert_eq!((request(soc, DAC_CHANNEL), read(soc, HISR)), (false, COMPLETE));
        write(soc, CR, 1);
        assert!(soc.stop_reason().unwrap().to_string().contains("flags left from its last transfer"));
    });
}
