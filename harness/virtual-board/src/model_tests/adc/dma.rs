//! Requests for DMA, and overruns.

use super::*;

#[test]
fn without_dds_the_requests_end_with_the_stream_s_last_item() {
    let mut rig = Rig::new(&F407);
    rig.write("ADC1.CR1", SCAN);
    rig.sequence("ADC1", &[1, 2, 3]);
    rig.fetch(4, true);
    rig.start(CONT | DMA | EOCS);
    rig.steps(30);
    assert_eq!((rig.channels(4), rig.left(), rig.read("ADC1.SR")), (vec![1, 2, 3, 1], 4, STRT | EOC));
    rig.modify("ADC1.CR2", DMA, 0);
    rig.modify("ADC1.CR2", 0, DMA);
    rig.steps(3);
    assert_eq!(rig.left(), 1);
}

#[test]
fn a_result_that_nothing_takes_is_an_overrun_which_stops_the_conversions() {
    for (bits, steps, cause) in [(DMA | DDS, 6, "no DMA stream"), (EOCS, 2, "EOCS is set")] {
        let mut rig = Rig::new(&F767);
        rig.write("ADC1.CR1", OVRIE);
        rig.fetch(4, false);
        rig.start(CONT | bits);
        assert_eq!((rig.time_to(OVR), rig.is_raised(INTERRUPT), rig.has_note(cause)), (steps * 30, true, true));
        rig.read("ADC1.DR");
        assert_eq!((rig.steps(10), rig.read("ADC1.SR")), (0, STRT | OVR));
        rig.fetch(4, false);
        rig.start(0);
        rig.steps(1);
        assert_eq!((rig.left(), rig.read("ADC1.SR") & EOC != 0), (4, bits == EOCS), "with DMA, OVR blocks triggers");
        rig.write("ADC1.SR", 0);
        rig.start(0);
        assert_eq!(rig.time_to(OVR), steps * 30);
    }
}

#[test]
fn on_the_f1_a_request_stands_until_a_channel_takes_the_latest_result() {
    let mut rig = Rig::new(&F103);
    rig.write("ADC1.CR1", SCAN);
    rig.sequence("ADC1", &[0, 1, 2]);
    rig.start(CONT | DMA);
    assert_eq!(rig.steps(3002), 0);
    rig.fetch(3, false);
    rig.steps(10);
    assert_eq!(rig.channels(3), [1, 2, 0]);
}

#[test]
fn eoc_interrupts_even_where_dma_clears_it() {
    for layout in FAMILIES {
        let mut rig = Rig::new(layout);
        rig.write("ADC1.CR1", EOCIE);
        rig.fetch(100, true);
        rig.start(CONT | DMA | DDS);
        for _ in 0..3 {
            assert_eq!((rig.steps(1), rig.soc.take_pulses(), rig.is_raised(INTERRUPT)), (1, 1 << INTERRUPT, false));
        }
    }
}
