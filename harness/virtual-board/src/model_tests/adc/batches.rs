//! Batches cost few events, and change nothing that firmware can see.

use super::*;
use crate::parts::{Circuit, ExternalParts};
use crate::random::Random;
use crate::soc::Master;
use heartrig_processor::Rest;

#[test]
fn a_continuous_adc_costs_events_only_for_its_stream_s_flags_and_to_keep_ram_fresh() {
    for layout in FAMILIES {
        let mut rig = Rig::new(layout);
        rig.sequence("ADC1", &[2]);
        rig.start(CONT);
        assert_eq!((rig.steps(100_000_000), rig.channel_in("ADC1.DR")), (0, 2));

        rig.fetch(1000, true);
        rig.modify("ADC1.CR2", 0, DMA | DDS);
        let lags = 10_000 * rig.step / (rig.soc.core_hz() / 10_000);
        let events = rig.steps(10_000);
        assert!((lags..=lags + 3).contains(&events) && events < 400, "{events} of {lags}");
        assert_eq!((rig.left(), rig.channels(1000)), (1000, vec![2; 1000]));
    }
}

#[test]
fn results_reach_ram_within_100_microseconds() {
    let mut rig = Rig::new(&F407);
    rig.fetch(2, true);
    rig.start(CONT | DMA | DDS);
    rig.pass(1234);
    rig.sequence("ADC1", &[3]);
    // As a core does that makes no access, so that only events move the chip on.
    while rig.soc.next_event() <= rig.now + 2 * 30 + 1600 {
        let event = rig.soc.next_event();
        rig.soc.advance(event);
    }
    assert_eq!(rig.channels(2), [3, 3]);
}

/// Sets up one of many kinds of acquisition. A stream whose address is not exactly that of the register reads the
/// same, but takes each result by a request of its own.
fn set_up(seed: u64, is_batched: bool) -> (Rig, impl Fn(&mut Rig) + use<>) {
    let mut random = Random(seed);
    let mut below = |limit: u32| (random.next() >> 32) as u32 % limit;
    let mut rig = Rig::new(FAMILIES[seed as usize % 3]);
    let modes: &[u32] = if rig.is_f1 { &[0, 0, 0, 1, 7, 8] } else { &[0, 0, 0, 0, 0x4001, 0x8006, 0x4016, 0x8017] };
    let mode = modes[below(modes.len() as u32) as usize];
    let (length, sampling) = (1 + below(4), below(1 << 30) & 0o1111111111);
    let control =
        SCAN | [0, 0, AWDEN | AWDIE, AWDEN, JEOCIE, OVRIE, EOCIE][below(7) as usize] | (JAUTO * (below(5) / 4));
    let bits = CONT | (DMA * below(5).min(1)) | (DDS * below(5).min(1)) | (EOCS * (below(4) / 3));
    for adc in ["ADC1", "ADC2", "ADC3"].into_iter().take(if rig.is_f1 { 2 } else { 3 }) {
        let channels: Vec<u32> =
            (0..length).map(|_| [0, 1, 2, if adc == "ADC3" { 3 } else { 6 }][below(4) as usize]).collect();
        rig.sequence(adc, &channels);
        rig.injected(adc, &[2, 1]);
        let writes = [("SMPR2", if below(2) == 0 { sampling } else { 0 }), ("HTR", 3000), ("CR1", control)];
        writes.into_iter().for_each(|(register, value)| rig.write(&format!("{adc}.{register}"), value));
        rig.modify(&format!("{adc}.CR2"), 0, CONT);
    }
    // PA6 has a signal that now and then leaves the watchdog's window, through a wire from the board's input.
    let input = rig.soc.circuit().wiring.analog_input;
    let signal = (0..50).map(|_| if below(20) == 0 { 2.9 } else { f64::from(below(2000)) / 1000.0 }).collect();
    let wiring = rig.soc.circuit().wiring;
    rig.soc.circuit().nets = Circuit::new(wiring, 3.3).nets;
    rig.fit(&format!("wires = [['{input}', 'PA6']]\nlevels = {{ PA2 = 1.0 }}"));
    rig.make_analog("PA6");
    rig.soc.circuit().set_parts(ExternalParts { input: Some((20_000.0, signal)), ..ExternalParts::default() });

    let (source, bytes) = match (rig.is_f1, mode) {
        (_, 0) => ("ADC1.DR", 2),
        (true, _) => ("ADC1.DR", 4),
        (false, _) => ("ADC.CDR", 2 * (mode >> 14)),
    };
    if rig.is_f1 {
        rig.modify("ADC1.CR1", 0, mode << 16);
    } else {
        rig.write("ADC.CCR", mode | ((bits & DDS) << 4));
    }
    let (count, is_circular) = ([1, 2, 7, 60, 301][below(5) as usize], below(4) != 0);
    let start = move |rig: &mut Rig| {
        let source = rig.address(source) + u32::from(!is_batched);
        rig.fetch_from(source, bytes, count, is_circular);
        rig.write("ADC1.SR", 0);
        rig.start(bits);
    };
    start(&mut rig);
    (rig, start)
}

/// Lets time pass, either cycle by cycle or from event to event, and gives the changes of the interrupt lines, each
/// with whether it came with an event, as it must to interrupt the core.
fn lines_until(rig: &mut Rig, end: u64, is_by_cycle: bool) -> Vec<(u64, u128, u128, bool)> {
    let (mut changes, mut lines) = (Vec::new(), rig.soc.interrupt_lines());
    while rig.now < end {
        let cycles = if is_by_cycle { 1 } else { rig.soc.next_event().min(end) - rig.now };
        let is_event = rig.pass(cycles) != 0;
        let pulses = rig.soc.take_pulses();
        if std::mem::replace(&mut lines, rig.soc.interrupt_lines()) != lines || pulses != 0 {
            changes.push((rig.now, lines, pulses, is_event || is_by_cycle));
        }
    }
    changes
}

/// Changes one of the things outside the ADCs that a batch rests on.
fn upset(rig: &mut Rig, kind: u64, value: u32) {
    let (controller, cycles) = (if rig.is_f1 { "DMA1" } else { "DMA2" }, u64::from(value % 500));
    match kind {
        0 => {
            rig.soc.follow_core(Rest::DeepSleep);
            rig.pass(cycles);
            rig.soc.follow_core(Rest::Awake);
        }
        1 => {
            // APB2's prescaler.
            let shift = if rig.is_f1 { 11 } else { 13 };
            rig.modify("RCC.CFGR", 7 << shift, (3 + value % 3) << shift);
        }
        2 => {
            let clock = rig.row(controller).connections.clock.unwrap();
            rig.modify(clock.bus.enable_register(), clock.mask, 0);
            rig.pass(cycles);
            rig.enable(controller);
            rig.soc.take_pulses();
        }
        3 if !rig.is_f1 => [1 << 22, 0].into_iter().for_each(|bits| rig.write("RCC.AHB1RSTR", bits)),
        // A second buffer, which overlaps the first.
        4 if !rig.is_f1 && rig.read("DMA2.S0CR") & 1 != 0 => {
            let (control, buffer) = (rig.read("DMA2.S0CR"), rig.read("DMA2.S0M0AR"));
            for (register, value) in
                [("S0CR", 0), ("LIFCR", 0x3f), ("S0M1AR", buffer + 8), ("S0CR", control | (1 << 18))]
            {
                rig.write(&format!("DMA2.{register}"), value);
            }
        }
        _ => {}
    }
}

#[test]
fn batches_give_the_same_flags_counts_times_and_results_as_single_conversions() {
    let mut interrupts = 0;
    for seed in 0..300 {
        let [(mut single, restart_single), (mut batched, restart_batched)] =
            [false, true].map(|each| set_up(seed, each));
        let [flags, clear, control, counter] = single.stream();
        let mut random = Random(!seed);
        for turn in 0..25 {
            let mut below = |limit: u64| (random.next() >> 32) % limit;
            let longest = [40, 400, 4000][below(3) as usize];
            let mut end = single.now + 1 + below(longest);

            // What is steady stays the same until the next event.
            let polled = batched.address([flags, counter, "ADC1.SR", "ADC2.SR", "ADC1.JDR1"][below(8) as usize % 5]);
            let poll = |rig: &mut Rig| rig.soc.read_noting_steadiness(polled, 4, Master::Core).unwrap();
            let before = (below(2) == 0).then(|| poll(&mut batched)).filter(|&(_, is_steady)| is_steady);
            if before.is_some() {
                end = end.min(batched.soc.next_event() - 1);
            }
            let changes = lines_until(&mut batched, end, false);
            assert_eq!(changes, lines_until(&mut single, end, true), "seed {seed}, turn {turn}");
            if let Some((word, _)) = before {
                assert_eq!(poll(&mut batched).0, word, "{polled:#x}, seed {seed}, turn {turn}");
            }
            interrupts += changes.len();

            assert!(batched.halfwords(610) == single.halfwords(610), "seed {seed}, turn {turn}");
            // A read of SR asks for events, so most turns make none.
            let registers = [flags, control, counter, "ADC1.JDR2", "ADC1.SR", "ADC2.SR", "ADC1.DR"];
            for register in &registers[..if below(4) == 0 { 7 } else { 4 }] {
                assert_eq!(batched.read(register), single.read(register), "{register}, seed {seed}, turn {turn}");
            }
            let (action, value) = (below(24), below(1 << 30) as u32);
            for (rig, restart) in [(&mut single, &restart_single), (&mut batched, &restart_batched)] {
                match action {
                    0..3 => rig.write(clear, value & 0x3f),
                    3..5 => rig.write("ADC1.SR", value),
                    5 => rig.inject(),
                    6 => rig.write("ADC1.SMPR2", value & 0o1111111111),
                    7 => rig.write("ADC1.SQR3", value & 0x1_0842),
                    8 => rig.fit(if value % 2 == 0 { "levels = { PA2 = 1.0 }" } else { "levels = { PA2 = 2.9 }" }),
                    9 => restart(rig),
                    10 => rig.modify("ADC1.CR2", DMA | EOCS, (value & (DMA | EOCS)) | ((value & 1) * DMA)),
                    11 => rig.modify(
                        "ADC1.CR1",
                        SCAN | JAUTO | AWDIE | (1 << 12),
                        value & (SCAN | JAUTO | AWDIE | (1 << 12)),
                    ),
                    12 => rig.write("ADC1.JSQR", value & 0x31_0842),
                    13..18 => upset(rig, action - 13, value),
                    _ => {}
                }
            }
        }
    }
    assert!(interrupts > 500, "{interrupts}");
}

#[test]
fn no_setting_upsets_the_host() {
    for seed in 0..30 {
        let (mut rig, mut random) = (set_up(seed, true).0, Random(seed));
        let (first, span) =
            (rig.address("ADC1.SR"), if rig.is_f1 { [0, 0x400, 0, 0] } else { [0, 0x100, 0x200, 0x300] });
        for _ in 0..1000 {
            let bits = random.next();
            let word = if bits % 2 == 0 { 1 + (bits >> 4) % 2 } else { (bits >> 4) % 20 } as u32;
            let value = (bits >> 32) as u32 | u32::from(bits & 0x1800 != 0);
            rig.soc.write(first + span[(bits >> 1) as usize % 4] + 4 * word, &value.to_le_bytes(), Master::Core);
            rig.pass((bits >> 16) % 2000);
            assert!(rig.soc.next_event() > rig.now);
        }
    }
}
