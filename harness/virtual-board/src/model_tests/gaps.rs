//! Accesses that no model carries out.

use super::bench::Bench;
use crate::boards::{F103, F407, F411, F767};
use crate::peripherals::interface::ResetCause;
use crate::soc::Master;

const OTG: u32 = 0x5000_0000;
const CAN: u32 = 0x4000_6400;

fn read(bench: &mut Bench, address: u32) -> Option<u32> {
    bench.soc.read(address, 4, Master::Core)
}

fn write(bench: &mut Bench, address: u32, value: u32) -> Option<()> {
    bench.soc.write(address, &value.to_le_bytes(), Master::Core)
}

/// Each notice so far, as `gap: text` or `note: text`.
fn notices(bench: &mut Bench) -> Vec<String> {
    let all = bench.soc.notices().take().into_iter();
    all.map(|notice| format!("{}: {}", if notice.is_gap { "gap" } else { "note" }, notice.text)).collect()
}

#[test]
fn a_register_without_a_model_holds_what_is_written_and_is_one_gap() {
    let mut bench = Bench::new(&F103);
    write(&mut bench, 0x4000_5c40, 0x1122_3344).unwrap();
    bench.soc.write(0x4000_5c41, &[0xff], Master::Core).unwrap();
    assert_eq!((read(&mut bench, 0x4000_5c40), bench.soc.stop_reason()), (Some(0x1122_ff44), None));
    assert_eq!(bench.soc.read(0x4000_5c44, 4, Master::Probe), None);
    bench.soc.reset(ResetCause::Pin);
    assert_eq!(read(&mut bench, 0x4000_5c40), Some(0));
    assert_eq!(notices(&mut bench), ["gap: the virtual board has no model of USB+0x40 (0x40005c40)"]);
}

#[test]
fn an_ignored_peripheral_says_nothing_and_ends_its_handshakes() {
    let mut bench = Bench::new(&F767);
    bench.soc.ignore(&["USB_OTG_FS".into(), "CAN1".into()]);
    for (written, value, status, expected) in [
        (OTG + 0x10, 0x431, OTG + 0x10, 0x8000_0400),
        (OTG + 0x14, 0xbfff_ffff, OTG + 0x14, 0),
        (OTG + 0x0c, 1 << 29, OTG + 0x14, 1),
        (CAN, 3, CAN + 4, 1),
        (CAN, 2, CAN + 4, 2),
        (CAN, 0, CAN + 4, 0),
        (CAN + 0x1c, 0x1234, CAN + 0x1c, 0x1234),
    ] {
        write(&mut bench, written, value).unwrap();
        assert_eq!(read(&mut bench, status), Some(expected), "{written:#x}");
    }
    assert_eq!(notices(&mut bench), [""; 0]);
}

#[test]
fn the_gaps_of_a_peripheral_with_a_model_become_notes_if_it_is_ignored() {
    let mut bench = Bench::new(&F407);
    bench.enable("RNG");
    let beyond = bench.row("RNG").address + 0x100;
    write(&mut bench, beyond, 7).unwrap();
    let gap = "the virtual board has no model of RNG+0x100 (0x50060900)";
    assert_eq!(notices(&mut bench), [format!("gap: {gap}")]);
    bench.soc.ignore(&["RNG".into()]);
    assert_eq!(read(&mut bench, beyond), Some(7));
    assert_eq!(notices(&mut bench), [format!("note: ignored in RNG: {gap}")]);
}

#[test]
fn external_memory_is_one_gap_once_its_controller_is_set_up() {
    for (layout, name, first, memory) in [
        (&F407, "FSMC", 0xa000_0000, 0x6002_0000),
        (&F767, "FMC", 0xa000_0000, 0xc000_0000),
        (&F767, "QUADSPI", 0xa000_1000, 0x9000_0000),
    ] {
        let mut bench = Bench::new(layout);
        assert_eq!(read(&mut bench, memory), None);
        write(&mut bench, first, 1).unwrap();
        (0..5000).for_each(|word| write(&mut bench, memory + 4 * word, word).unwrap());
        assert_eq!(read(&mut bench, memory + 4 * 4321), Some(4321));
        let gaps = [format!("{name}+0x00 ({first:#x})"), format!("the memory on {name} ({memory:#x})")];
        assert_eq!(notices(&mut bench), gaps.map(|what| format!("gap: the virtual board has no model of {what}")));
    }
}

#[test]
fn dma_meets_gaps_and_bus_errors_as_the_core_does() {
    let copy_to = |address: u32| {
        let mut bench = Bench::new(&F407);
        bench.enable("DMA2");
        for (register, value) in [("PAR", 0x2000_0000), ("M0AR", address), ("NDTR", 1), ("FCR", 7), ("CR", 0x5681)] {
            bench.write(&format!("DMA2.S0{register}"), value);
        }
        bench.pass(100);
        (bench.soc.stop_reason().is_some(), bench.soc.refusal().unwrap())
    };
    let gap = "the virtual board has no model of DCMI+0x00 (0x50050000), which DMA used";
    assert_eq!(copy_to(0x5005_0000), (false, gap.into()));
    assert_eq!(copy_to(0x6000_0000), (true, "DMA2 met a bus error at 0x60000000, where the chip has nothing".into()));
}

#[test]
fn the_memories_that_st_programs_are_gaps_and_no_bus_errors() {
    let mut bench = Bench::new(&F407);
    assert_eq!(read(&mut bench, 0x1fff_7804), Some(0));
    assert_eq!(notices(&mut bench), ["gap: the virtual board has no model of OTP+0x04 (0x1fff7804)"]);
}

#[test]
fn an_address_that_the_chip_lacks_is_no_gap() {
    const DAC: u32 = 0x4000_7400;
    let mut bench = Bench::new(&F411);
    assert_eq!([0x5006_0800, 0xa000_0000, DAC].map(|address| read(&mut bench, address)), [None, None, Some(0)]);
    assert_eq!(notices(&mut bench), ["note: the firmware used 0x40007400, where the STM32F411RE has no peripheral"]);
    write(&mut bench, DAC, 1).unwrap();
    assert!(bench.soc.stop_reason().unwrap().to_string().contains("wrote to 0x40007400, where the STM32F411RE has no"));
}

#[test]
fn without_a_clock_only_a_write_that_would_set_something_fails() {
    let mut bench = Bench::new(&F407);
    assert_eq!([bench.read("TIM3.ARR"), bench.read("TIM3.ARR")], [0, 0]);
    bench.write("TIM3.CR1", 0);
    bench.write("TIM3.SR", !1);
    bench.write("DMA1.S2FCR", 0x21);
    bench.write("CRC.CR", 1);
    assert!(Bench::new(&F407).refusal("DMA1.S2FCR", 0x25).is_some());
    let notes = bench.soc.notes();
    assert_eq!(notes.len(), 5);
    assert_eq!(
        notes[0],
        "the firmware read TIM3.ARR while the clock of TIM3 was off (bit 1 of RCC.APB1ENR), which gave 0"
    );
    assert!(bench.refusal("TIM3.CR1", 1).unwrap().ends_with("was off; set bit 1 of RCC.APB1ENR first"));
}

#[test]
fn endless_different_gaps_are_cut_short() {
    let mut bench = Bench::new(&F407);
    (0..1000).for_each(|number| _ = bench.soc.notices().add("SPI1", true, number.to_string()));
    let all = notices(&mut bench);
    assert_eq!((all.len(), all[32].as_str()), (33, "gap: more gaps of SPI1 are left out"));
}

#[test]
fn a_note_has_the_name_of_its_own_peripheral() {
    let mut bench = Bench::new(&F407);
    // ADC1's row keeps the time for all, and this trigger never comes.
    bench.enable("ADC2");
    bench.write("ADC2.CR2", (1 << 28) | 1);
    bench.pass(100_000_000);
    bench.soc.note_tick_in_stop();
    let names: Vec<_> = bench.soc.notices().iter().map(|notice| notice.peripheral).collect();
    assert_eq!(names, ["ADC2", "DBGMCU"]);
}
