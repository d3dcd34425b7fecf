//! The two groups, their results and their times.

use super::*;

#[test]
fn a_conversion_takes_its_sampling_time_and_a_cycle_for_each_bit() {
    for layout in FAMILIES {
        let mut rig = Rig::new(layout);
        let samplings = if rig.is_f1 { [2, 8, 14, 29, 42, 56, 72, 240] } else { [3, 15, 28, 56, 84, 112, 144, 480] };
        rig.sequence("ADC1", &[2]);
        rig.write("ADC1.CR1", EOCIE);
        for (code, sampling) in (0..).zip(samplings) {
            rig.write("ADC1.SMPR2", code << 6);
            rig.start(0);
            assert_eq!((rig.read("ADC1.SR"), rig.is_raised(INTERRUPT)), (STRT, false));
            assert_eq!((rig.time_to(EOC), rig.is_raised(INTERRUPT)), (2 * (sampling + 12), true));
            assert_eq!((rig.channel_in("ADC1.DR"), rig.read("ADC1.SR")), (2, STRT));
        }
        assert_eq!(rig.soc.notes(), [""; 0]);
    }
}

#[test]
fn results_follow_the_resolution_the_alignment_and_the_offset() {
    let mut rig = Rig::new(&F407);
    rig.fit("levels = { PA0 = 3.5 }");
    // The full code less the offset is -2.
    for (resolution, right, left, injected_left) in
        [(0, 0xfff, 0xfff0, 0xfff0), (1, 0x3ff, 0xffc0, 0xffc0), (2, 0xff, 0xff00, 0xff00), (3, 0x3f, 0xfc, 0xfffc)]
    {
        rig.write("ADC1.CR1", resolution << 24);
        for (align, regular, negative) in [(0, right, 0xfffe), (ALIGN, left, injected_left)] {
            rig.write("ADC1.CR2", 1 | align);
            rig.start(0);
            assert_eq!((rig.time_to(EOC), rig.read("ADC1.DR")), (30 - 4 * u64::from(resolution), regular));
            let positive = if align == 0 { right } else { left >> 1 };
            for (offset, expected) in [(0, positive), (right + 2, negative)].into_iter().filter(|each| each.0 < 0x1000)
            {
                rig.write("ADC1.JOFR1", offset);
                rig.inject();
                rig.steps(1);
                assert_eq!(rig.read("ADC1.JDR1"), expected, "{resolution} {align} {offset}");
            }
        }
    }
}

#[test]
fn a_scan_flags_its_end_or_with_eocs_each_result() {
    let channels = [3, 0, 1, 2, 2, 0, 1, 3, 0, 0, 2, 1, 3, 1, 0, 2];
    for layout in FAMILIES {
        let mut rig = Rig::new(layout);
        rig.sequence("ADC1", &channels);
        rig.start(0);
        assert_eq!((rig.time_to(EOC), rig.channel_in("ADC1.DR")), (rig.step, 3), "without SCAN there is one rank");
        rig.write("ADC1.CR1", SCAN);
        rig.start(0);
        assert_eq!((rig.time_to(EOC), rig.channel_in("ADC1.DR")), (16 * rig.step, 2));
        if !rig.is_f1 {
            rig.start(EOCS);
            for channel in channels {
                assert_eq!((rig.time_to(EOC), rig.channel_in("ADC1.DR")), (rig.step, channel as usize));
            }
        }
        rig.steps(20);
        assert_eq!(rig.read("ADC1.SR"), STRT);
    }
}

#[test]
fn a_discontinuous_sequence_goes_part_by_part() {
    for layout in FAMILIES {
        let mut rig = Rig::new(layout);
        rig.sequence("ADC1", &[0, 1, 2, 3, 1]);
        rig.write("ADC1.CR1", SCAN | (1 << 11) | (1 << 13));
        rig.fetch(8, false);
        for left in [6, 4, 3, 1] {
            rig.start(DMA);
            rig.steps(5);
            assert_eq!(rig.left(), left);
        }
        assert_eq!(rig.channels(7), [0, 1, 2, 3, 1, 0, 1]);

        rig.write("ADC1.CR1", SCAN | (1 << 12));
        rig.injected("ADC1", &[3, 2]);
        for (register, channel, flag) in [("ADC1.JDR1", 3, 0), ("ADC1.JDR2", 2, JEOC)] {
            rig.inject();
            rig.steps(3);
            assert_eq!((rig.channel_in(register), rig.read("ADC1.SR") & JEOC), (channel, flag));
        }
    }
}

#[test]
fn an_injected_sequence_cuts_a_regular_conversion_short_which_starts_afresh() {
    for layout in FAMILIES {
        let mut rig = Rig::new(layout);
        rig.write("ADC1.CR1", SCAN | JEOCIE);
        rig.sequence("ADC1", &[0, 1]);
        rig.injected("ADC1", &[3, 2, 1]);
        rig.write("ADC1.JOFR2", 2000);
        rig.start(0);
        let step = rig.step;
        rig.pass(step + 20);
        rig.inject();
        assert_eq!(rig.read("ADC1.SR"), STRT | JSTRT);
        assert_eq!((rig.time_to(JEOC), rig.is_raised(INTERRUPT)), (3 * step, true));
        assert_eq!(rig.read("ADC1.SR") & EOC != 0, rig.is_f1);
        assert_eq!(["ADC1.JDR1", "ADC1.JDR2", "ADC1.JDR3", "ADC1.DR"].map(|each| rig.channel_in(each)), [3, 0, 1, 0]);
        assert_eq!((rig.time_to(EOC), rig.channel_in("ADC1.DR")), (step, 1));

        // The regular group waits for the injected one.
        rig.inject();
        rig.start(0);
        rig.steps(3);
        rig.write("ADC1.SR", 0);
        assert_eq!(rig.time_to(EOC), 2 * step);
    }
}

#[test]
fn automatic_injection_follows_each_round_until_cont_is_cleared() {
    for layout in FAMILIES {
        let mut rig = Rig::new(layout);
        rig.write("ADC1.CR1", SCAN | JAUTO);
        rig.sequence("ADC1", &[0, 1]);
        rig.injected("ADC1", &[2]);
        rig.start(CONT);
        for _ in 0..3 {
            assert_eq!((rig.time_to(JEOC), rig.channel_in("ADC1.JDR1")), (3 * rig.step, 2));
            rig.write("ADC1.SR", 0);
        }
        rig.modify("ADC1.CR2", CONT, 0);
        rig.steps(3);
        rig.write("ADC1.SR", 0);
        assert_eq!((rig.steps(10), rig.read("ADC1.SR")), (0, 0));
    }
}

#[test]
fn a_new_sequence_restarts_the_conversion_and_a_stopped_clock_holds_it() {
    for layout in FAMILIES {
        let mut rig = Rig::new(layout);
        rig.start(0);
        rig.pass(20);
        rig.write("ADC1.SQR3", 3);
        rig.pass(10);
        let clock = rig.row("ADC1").connections.clock.unwrap();
        rig.modify("RCC.APB2ENR", clock.mask, 0);
        rig.pass(1000);
        rig.enable("ADC1");
        assert_eq!((rig.time_to(EOC), rig.channel_in("ADC1.DR")), (rig.step - 10, 3));
    }
}

#[test]
fn the_watchdog_guards_the_chosen_groups_or_one_channel() {
    const ONE: u32 = 1 << 9;
    const JAWDEN: u32 = 1 << 22;
    for layout in FAMILIES {
        for (control, steps) in [(AWDEN, 2), (AWDEN | ONE | 3, 3), (JAWDEN, 4), (JAWDEN | AWDEN | ONE | 1, 0), (0, 0)] {
            let mut rig = Rig::new(layout);
            rig.sequence("ADC1", &[1, 0, 3]);
            rig.injected("ADC1", &[3]);
            let writes = [("ADC1.LTR", 1000), ("ADC1.HTR", 3000), ("ADC1.CR1", SCAN | JAUTO | AWDIE | control)];
            writes.into_iter().for_each(|(register, value)| rig.write(register, value));
            rig.start(CONT);
            if steps == 0 {
                assert_eq!((rig.steps(1000), rig.read("ADC1.SR") & AWD), (0, 0));
            } else {
                assert_eq!((rig.time_to(AWD), rig.is_raised(INTERRUPT)), (steps * rig.step, true));
            }
        }
    }
}

#[test]
fn the_f1_calibrates_in_83_cycles_and_starts_when_adon_is_set_again() {
    let mut rig = Rig::new(&F103);
    for (bit, cycles) in [(8, 4), (4, 166)] {
        rig.modify("ADC1.CR2", 0, bit);
        rig.pass(cycles - 1);
        assert_eq!(rig.read("ADC1.CR2") & bit, bit);
        assert_eq!((rig.pass(1), rig.read("ADC1.CR2") & bit), (1, 0));
    }
    rig.write("ADC1.CR2", 1);
    assert_eq!(rig.read("ADC1.SR"), 0, "a write that changes another bit starts nothing");
    rig.write("ADC1.CR2", 1);
    assert_eq!(rig.time_to(EOC), 28);
}
