//! The F1's channels, and the packing of the F4's streams.

use super::bench::Bench;
use super::bus_bench::{start_dma, wired};
use crate::boards::{F103, F407};

const RAM: u32 = 0x2000_0000;
const TARGET: u32 = RAM + 16;
/// From memory to memory, counting up on both sides.
const F1_COPY: u32 = 0x40c1;

fn with_source(bench: &mut Bench, controller: &str) {
    bench.enable(controller);
    let bytes: Vec<u8> = (1..=16).chain([0xff; 16]).collect();
    bench.soc.memory().ram_mut(RAM, 32).unwrap().copy_from_slice(&bytes);
}

fn target(bench: &mut Bench) -> [u32; 2] {
    [TARGET, TARGET + 4].map(|address| bench.soc.memory().read(address, 4).unwrap())
}

fn f1_channel_3(count: u32, control: u32) -> Bench {
    let mut bench = Bench::new(&F103);
    with_source(&mut bench, "DMA1");
    for (register, value) in [("CNDTR3", count), ("CPAR3", RAM), ("CMAR3", TARGET), ("CCR3", control)] {
        bench.write(&format!("DMA1.{register}"), value);
    }
    bench
}

#[test]
fn a_channel_cuts_or_pads_each_item_to_its_destination() {
    for (source_size, target_size, expected) in [(0, 2, [1, 2]), (2, 0, [0xffff_0501, !0]), (1, 1, [0x0403_0201, !0])] {
        let mut bench = f1_channel_3(2, F1_COPY | (source_size << 8) | (target_size << 10));
        bench.pass(100);
        assert_eq!(target(&mut bench), expected);
    }
}

#[test]
fn a_channel_flags_each_half_and_stays_enabled() {
    // Only its completion interrupts.
    let mut bench = f1_channel_3(4, F1_COPY | 2);
    bench.write("DMA1.CNDTR3", 99);
    for expected in [(3, 0, false), (2, 0x500, false), (1, 0x500, false), (0, 0x700, true), (0, 0x700, true)] {
        bench.pass(4);
        assert_eq!((bench.read("DMA1.CNDTR3"), bench.read("DMA1.ISR"), bench.is_raised(13)), expected);
    }
    assert_eq!(bench.read("DMA1.CCR3") & 1, 1);
    bench.write("DMA1.IFCR", 0x200);
    assert_eq!((bench.read("DMA1.ISR"), bench.is_raised(13)), (0x500, false));
    bench.write("DMA1.IFCR", 0x100);
    assert_eq!(bench.read("DMA1.ISR"), 0);
}

#[test]
fn a_channel_that_reaches_no_memory_is_named_by_its_number() {
    let mut bench = f1_channel_3(1, 0);
    bench.write("DMA1.CMAR3", RAM + 0x5000);
    bench.write("DMA1.CCR3", F1_COPY);
    bench.pass(4);
    assert!(
        bench.soc.stop_reason().unwrap().to_string().starts_with("channel 3 of DMA1 stopped with a transfer error")
    );
}

#[test]
fn a_stream_packs_bytes_into_words_also_where_its_address_stands_still() {
    for (increment, expected) in [(1 << 10, [0x0403_0201, 0x0807_0605]), (0, [0x0807_0605, !0])] {
        let mut bench = Bench::new(&F407);
        with_source(&mut bench, "DMA2");
        for (register, value) in [("NDTR", 8), ("PAR", RAM), ("M0AR", TARGET), ("CR", 0x4281 | increment)] {
            bench.write(&format!("DMA2.S0{register}"), value);
        }
        bench.pass(100);
        assert_eq!(target(&mut bench), expected);
    }
}

#[test]
fn a_request_stands_while_the_controller_has_no_clock() {
    for layout in [&F103, &F407] {
        let mut bench = wired(layout, "", "SPI1.SCK=PA5 SPI1.MOSI=PA7");
        start_dma(&mut bench, "TX", "SPI1.DR", 20, [0; 2]);
        bench.write("SPI1.CR2", 2);
        bench.write("SPI1.CR1", 0x344);
        let cell = bench.row("SPI1").connections.dma.iter().find(|cell| cell.signal == "TX").unwrap();
        let clock = bench.row(cell.controller).connections.clock.unwrap();
        bench.modify(clock.bus.enable_register(), clock.mask, 0);
        bench.pass(1000);
        bench.enable(cell.controller);
        bench.pass(1000);
        assert_eq!(bench.read(if cell.controller == "DMA1" { "DMA1.CNDTR3" } else { "DMA2.S3NDTR" }), 0);
    }
}

#[test]
fn a_channel_programs_the_flash_through_its_alias_too() {
    let mut bench = f1_channel_3(1, 0);
    for (register, value) in [("KEYR", 0x4567_0123), ("KEYR", 0xcdef_89ab), ("CR", 1)] {
        bench.write(&format!("FLASH.{register}"), value);
    }
    bench.write("DMA1.CMAR3", 0x100);
    bench.write("DMA1.CCR3", F1_COPY | 0x500);
    bench.pass(4);
    assert_eq!(bench.soc.memory().read(0x0800_0100, 2), Some(0x0201));
}
