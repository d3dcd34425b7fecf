//! The ADC of the F1, after RM0008.

use super::multi::{Multi, Packing, Stagger};
use super::rows::{self, REGISTERS};
use super::settings::{CR1, DMA, END, Group, INJECTED_END, Settings, Trigger, Variant};
use crate::peripherals::interface::Version;

pub const F1: Version =
    Version { checks_clock_limits: true, ..Version::new(REGISTERS, |context| rows::converter(&VARIANT, context)) };

const VARIANT: Variant = Variant {
    control_bits: [0x00cf_ffff, 0x009e_f903],
    // CAL takes the data sheet's time. That of RSTCAL is our choice.
    calibrations: &[(1 << 2, 83), (1 << 3, 2)],
    trigger: |group, control| {
        selection(group, control).filter(|&code| code != SOFTWARE).map(|code| Trigger { code, edges: 1 })
    },
    starts,
    follows: |group, control| selection(group, control).is_some(),
    multi,
    has_sensors_on: |first, _| first.has(1 << 23),
    // With the half cycle that a conversion has over its 12.
    sampling_cycles: [2, 8, 14, 29, 42, 56, 72, 240],
    detects_overrun: false,
    injected_end: INJECTED_END | END,
    flags_each_part: true,
    needs_analog_mode: false,
    max_mhz: 14,
    prescaler_register: "RCC.CFGR",
    power_up_micros: 1,
};

/// The code that makes SWSTART or JSWSTART the trigger.
const SOFTWARE: u32 = 7;

/// EXTSEL or JEXTSEL, if the bit above it enables that trigger.
fn selection(group: Group, control: u32) -> Option<u32> {
    let field = control >> if group == Group::Regular { 17 } else { 12 };
    (field & 8 != 0).then_some(field & 7)
}

/// Setting ADON again, and changing nothing else, also starts the regular group.
fn starts(group: Group, old: u32, value: u32) -> bool {
    let is_asked = value & (1 << (22 - group as u32)) != 0 && selection(group, value) == Some(SOFTWARE);
    is_asked || (group == Group::Regular && value == old)
}

fn multi(first: &Settings, _: u32) -> Option<Multi> {
    let mode = (first.words[CR1] >> 16) & 15;
    let regular = match mode {
        0 => return Some(Multi::default()),
        5 => None,
        1 | 6 => Some(Stagger::Simultaneous),
        7 => Some(Stagger::SlaveFirst { delay: 7, is_endless: false }),
        8 => Some(Stagger::SlaveFirst { delay: 14, is_endless: true }),
        _ => return None,
    };
    let packing = first.has(DMA).then_some(Packing::UpperHalf);
    Some(Multi { slaves: 1, regular, injects_together: matches!(mode, 1 | 5), packing, dma_goes_on: true })
}
