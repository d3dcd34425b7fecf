//! The dual and triple modes.

use super::*;

/// The converters take the channels 1, 2 and 3, continuously.
fn rig(layout: &'static BoardLayout, mode: u32) -> Rig {
    let mut rig = Rig::new(layout);
    for number in 1..if rig.is_f1 { 3 } else { 4 } {
        rig.sequence(&format!("ADC{number}"), &[number]);
        rig.injected(&format!("ADC{number}"), &[number - 1]);
        rig.modify(&format!("ADC{number}.CR2"), 0, CONT);
    }
    let (register, shift) = if rig.is_f1 { ("ADC1.CR1", 16) } else { ("ADC.CCR", 0) };
    rig.write(register, mode << shift);
    rig
}

/// The cycles after the start at which the stream takes its items.
fn times(rig: &mut Rig, cycles: u64) -> Vec<u64> {
    let mut left = rig.left();
    let moved = |time| {
        rig.pass(1);
        vec![time; (std::mem::replace(&mut left, rig.left()) - left) as usize]
    };
    (1..=cycles).flat_map(moved).collect()
}

#[test]
fn the_f4_s_results_go_through_cdr_in_turn() {
    // The mode, the delay over five cycles, the DMA mode, and when the items come.
    for (mode, delay, packing, expected) in [
        (0x06, 0, 1, &[30, 30, 60, 60][..]),
        (0x06, 0, 2, &[30, 60]),
        (0x16, 0, 1, &[30, 30, 30, 60, 60, 60]),
        (0x07, 0, 2, &[40, 70]),
        (0x07, 3, 1, &[30, 46, 62, 78]),
        (0x17, 0, 2, &[40, 60, 80]),
    ] {
        let mut rig = rig(&F407, mode | (delay << 8) | (packing << 14) | (1 << 13));
        let source = rig.address("ADC.CDR");
        rig.fetch_from(source, 2 * packing, 300, true);
        rig.start(0);
        assert_eq!(times(&mut rig, 85), expected, "{mode:#x} {packing}");
        rig.pass(2000);
        assert_eq!(rig.channels(12), if mode < 16 { [1, 2].repeat(6) } else { [1, 2, 3].repeat(4) });
        assert_eq!(rig.read("ADC.CSR") & 0x20_2020, 0);
    }
}

#[test]
fn dma_mode_3_packs_bytes_and_long_sampling_stretches_the_delay() {
    let mut rig = rig(&F767, 7 | (3 << 14));
    for adc in ["ADC1", "ADC2"] {
        rig.write(&format!("{adc}.CR1"), 2 << 24);
        rig.write(&format!("{adc}.SMPR2"), 0o110);
    }
    let source = rig.address("ADC.CDR");
    rig.fetch_from(source, 2, 2, false);
    rig.start(0);
    assert_eq!(times(&mut rig, 500), [2 * (17 + 23), 2 * (3 * 17 + 23)]);
    assert_eq!(rig.halfwords(2), [((2500 >> 4) << 8) | (1500 >> 4); 2]);
    assert_eq!(rig.read("ADC.CSR") & 0x20_2020, 0, "without DDS there is no overrun");
}

#[test]
fn the_f1_has_adc2_s_result_in_the_upper_half() {
    for (mode, expected) in [(6, &[28, 56, 84, 112][..]), (7, &[42, 70, 98]), (8, &[56, 112])] {
        let mut rig = rig(&F103, mode);
        let source = rig.address("ADC1.DR");
        rig.fetch_from(source, 4, 100, true);
        rig.start(DMA);
        assert_eq!(times(&mut rig, 120), expected);
        assert_eq!((rig.channels(4), rig.soc.notes()), (vec![1, 2, 1, 2], vec![]));
    }
}

#[test]
fn injected_groups_start_together() {
    for layout in FAMILIES {
        let mut rig = rig(layout, 5);
        rig.inject();
        assert_eq!(rig.time_to(JEOC), rig.step);
        assert_eq!(["ADC1.JDR1", "ADC2.JDR1"].map(|each| rig.channel_in(each)), [0, 1]);
        rig.start(0);
        assert_eq!(rig.read("ADC2.SR") & (JEOC | STRT), JEOC);
    }
}

#[test]
fn a_slave_may_have_a_stream_of_its_own() {
    let mut rig = rig(&F407, 6);
    let source = rig.address("ADC2.DR");
    for (register, value) in [("PAR", source), ("M0AR", RAM + 8), ("NDTR", 4), ("CR", 0x0200_2d01)] {
        rig.write(&format!("DMA2.S2{register}"), value);
    }
    rig.modify("ADC2.CR2", 0, DMA | DDS);
    rig.fetch(4, true);
    rig.start(DMA | DDS);
    rig.steps(1001);
    assert_eq!((rig.channels(8), rig.left(), rig.read("DMA2.S2NDTR")), (vec![1, 1, 1, 1, 2, 2, 2, 2], 3, 3));
}

#[test]
fn the_alternate_trigger_mode_is_a_gap() {
    for (layout, register, value) in [(&F103, "ADC1.CR1", 9 << 16), (&F407, "ADC.CCR", 9)] {
        assert!(Rig::new(layout).refusal(register, value).is_some_and(|gap| gap.contains("alternate trigger")));
    }
}
