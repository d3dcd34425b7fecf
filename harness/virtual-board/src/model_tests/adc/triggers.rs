//! Triggers from outside the ADC, and the note about one that does not come.

use super::*;

/// Has TIM3's channel 4, or on the F407 its channel 1, rise every 1000 cycles and fall 300 later.
fn run_timer(rig: &mut Rig) {
    rig.enable("TIM3");
    let writes = [("ARR", 999), ("CCR1", 300), ("CCR4", 300), ("CCMR1", 0x60), ("CCMR2", 0x6000), ("CCER", 0x1001)];
    writes.into_iter().for_each(|(register, value)| rig.write(&format!("TIM3.{register}"), value));
    rig.write("TIM3.CR1", 1);
    rig.pass(500);
}

#[test]
fn a_trigger_counts_on_the_chosen_edges() {
    for (layout, code) in [(&F407, 7), (&F767, 6)] {
        for (edges, times) in [(1, [530, 1000]), (2, [830, 1000]), (3, [530, 300])] {
            let mut rig = Rig::new(layout);
            run_timer(&mut rig);
            rig.write("ADC1.CR2", 1 | (code << 24) | (edges << 28));
            for time in times {
                assert_eq!((rig.time_to(EOC), rig.channel_in("ADC1.DR")), (time, 0), "{layout:?} {edges}");
            }
        }
    }
    let mut rig = Rig::new(&F103);
    run_timer(&mut rig);
    rig.write("ADC1.CR2", 1 | (12 << 12));
    assert_eq!(rig.time_to(JEOC), 528);
}

#[test]
fn exti_11_starts_the_regular_group() {
    for layout in FAMILIES {
        let mut rig = Rig::new(layout);
        rig.drive("PA11", false);
        rig.write("EXTI.RTSR", 1 << 11);
        rig.write("EXTI.EMR", 1 << 11);
        let control = if rig.is_f1 { 14 << 17 } else { 31 << 24 };
        rig.write("ADC1.CR2", 1 | control);
        rig.drive("PA11", true);
        assert_eq!(rig.time_to(EOC), rig.step);
    }
}

#[test]
fn a_trigger_that_does_not_come_is_named_until_it_does() {
    let mut rig = Rig::new(&F767);
    // The F4's code for TIM2's TRGO.
    rig.write("ADC1.CR2", 1 | (0x16 << 24));
    rig.pass(100_000);
    assert_eq!(rig.soc.notes(), [""; 0]);
    rig.pass(1_000_000);
    assert!(rig.has_note("ADC1 waits for a trigger that has not come: EXTSEL = 6 selects TIM3.CH4 on this chip"));
    assert!(rig.has_note("11 for TIM2.TRGO"));
    run_timer(&mut rig);
    rig.pass(1000);
    assert_eq!(rig.soc.notes(), [""; 0]);

    rig.write("ADC2.CR2", 1 | (0x16 << 16));
    rig.pass(1_000_000);
    assert!(rig.has_note("ADC2 waits for a trigger that has not come: JEXTSEL = 6 selects nothing"));
}
