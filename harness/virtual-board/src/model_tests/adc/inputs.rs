//! What the channels carry, and the rules about them.

use super::*;
use crate::boards::{F411, F446};
use crate::signature::signature;

fn convert(rig: &mut Rig, channel: u32) -> u32 {
    rig.sequence("ADC1", &[channel]);
    rig.start(0);
    rig.time_to(EOC);
    rig.read("ADC1.DR")
}

#[test]
fn the_inner_channels_agree_with_the_factory_s_values() {
    for (layout, channel, divider, address) in [
        (&F407, 16, 2, 0x1fff_7a28),
        (&F411, 18, 4, 0x1fff_7a28),
        (&F411, 16, 4, 0x1fff_7a28),
        (&F446, 18, 4, 0x1fff_7a28),
        (&F767, 18, 4, 0x1ff0_f448),
    ] {
        let mut rig = Rig::new(layout);
        let [first, second] = [0, 4].map(|offset| signature(&layout.chip.datasheet, address + offset).unwrap());
        let [reference, at_30, at_110] = [first >> 16, second & 0xffff, second >> 16].map(f64::from);
        rig.write("ADC1.SMPR1", u32::MAX);
        rig.write("ADC.CCR", 1 << 23);
        let supply = 3.3 * reference / f64::from(convert(&mut rig, 17));
        let celsius = 30.0 + 80.0 * (f64::from(convert(&mut rig, channel)) * supply / 3.3 - at_30) / (at_110 - at_30);
        assert!((supply - layout.supply_volts).abs() < 0.01 && (celsius - 25.0).abs() < 2.0, "{supply} {celsius}");
        rig.write("ADC.CCR", 3 << 22);
        assert!(is_near(convert(&mut rig, 18), 4095 / divider));
        assert_eq!(rig.soc.notes(), [""; 0]);
        rig.write("ADC.CCR", 0);
        assert!(is_near(convert(&mut rig, 17), 0) && rig.has_note("channel 17, which is connected to nothing"));
    }
    let mut rig = Rig::new(&F103);
    rig.modify("ADC1.CR2", 0, 1 << 23);
    // 1.43 V and 1.2 V.
    assert!(is_near(convert(&mut rig, 16), 1775) && is_near(convert(&mut rig, 17), 1489));
    assert!(rig.has_note("less than the 17.1 µs"));
}

#[test]
fn wires_and_the_jumper_carry_the_dac_as_it_is_when_sampling_ends() {
    let mut rig = Rig::new(&F767);
    ["PA4", "PA5", "PB0"].into_iter().for_each(|pin| rig.make_analog(pin));
    rig.fit("wires = [['PA5', 'PB0']]");
    rig.soc.circuit().has_jumper = true;
    rig.enable("DAC");
    rig.write("DAC.CR", 0x1_0001);
    rig.write("DAC.DHR12RD", (3000 << 16) | 1000);
    rig.pass(100);
    // With the DAC's own errors.
    for (channel, code) in [(4, 1003), (3, 1003), (5, 2999), (8, 2999)] {
        assert!(is_near(convert(&mut rig, channel), code), "{channel}");
    }
    rig.write("ADC1.SMPR2", 3 << 24);
    for (delay, written, code) in [(50, 2000, 2001), (112, 3000, 2001)] {
        rig.start(0);
        rig.pass(delay);
        rig.write("DAC.DHR12R2", written);
        rig.time_to(EOC);
        assert!(is_near(rig.read("ADC1.DR"), code));
    }
}

#[test]
fn a_start_while_powering_up_is_only_noted() {
    let mut rig = Rig::new(&F407);
    rig.write("ADC1.CR2", 0);
    rig.write("ADC1.CR2", 1 | (1 << 30));
    assert_eq!(rig.read("ADC1.SR"), 0, "SWSTART needs ADON to be set before");
    assert_eq!(channel_of(convert(&mut rig, 1)), 1);
    assert!(rig.has_note("wait 3 µs after setting ADON"));
}

#[test]
fn a_pin_in_another_mode_is_refused_but_on_the_f1_or_under_way_only_noted() {
    let mut rig = Rig::new(&F407);
    rig.write("ADC1.CR1", SCAN);
    rig.sequence("ADC1", &[0, 6]);
    assert!(rig.refusal("ADC1.CR2", 1 | (1 << 30)).is_some_and(|rule| rule.contains("ADC1 samples PA6")));

    let mut rig = Rig::new(&F103);
    rig.fit("levels = { PA6 = 1.65 }");
    assert!(is_near(convert(&mut rig, 6), 2048) && rig.has_note("PA6, which is not in analog mode"));

    let mut rig = Rig::new(&F767);
    rig.start(CONT);
    for (channel, cycles, is_noted) in [(6, 20, false), (1, 100, false), (6, 100, true)] {
        rig.write("ADC1.SQR3", channel);
        rig.pass(cycles);
        assert_eq!(rig.has_note("ADC1 samples PA6"), is_noted);
    }
}
