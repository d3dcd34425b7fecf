//! The ADC of the F4 and F7, and the registers that a chip's converters share.

use super::multi::{Multi, Packing, Stagger};
use super::rows::{self, REGISTERS};
use super::settings::{Group, INJECTED_END, Settings, Trigger, Variant};
use crate::peripherals::interface::Version;

pub const F4: Version =
    Version { size: 0x100, ..Version::new(REGISTERS, |context| rows::converter(&VARIANT, context)) };
/// Its row follows those of the converters.
pub const F4_COMMON: Version = Version { size: 0x100, ..Version::new("CSR CCR CDR", rows::common) };

const VARIANT: Variant = Variant {
    control_bits: [0x07c0_ffff, 0x3f3f_0f03],
    calibrations: &[],
    trigger,
    starts: |group, _, value| value & (1 << (30 - 8 * group as u32)) != 0,
    follows: |_, _| true,
    multi,
    has_sensors_on: |_, common| common & (1 << 23) != 0,
    sampling_cycles: [3, 15, 28, 56, 84, 112, 144, 480],
    detects_overrun: true,
    injected_end: INJECTED_END,
    flags_each_part: false,
    needs_analog_mode: true,
    max_mhz: 36,
    prescaler_register: "ADC.CCR",
    power_up_micros: 3,
};

fn trigger(group: Group, control: u32) -> Option<Trigger> {
    let field = control >> if group == Group::Regular { 24 } else { 16 };
    Some(Trigger { code: field & 15, edges: (field >> 4) & 3 }).filter(|trigger| trigger.edges != 0)
}

fn multi(_: &Settings, common: u32) -> Option<Multi> {
    let mode = common & 15;
    let regular = match mode {
        0 => return Some(Multi::default()),
        5 => None,
        1 | 6 => Some(Stagger::Simultaneous),
        7 => Some(Stagger::Interleaved(5 + u64::from((common >> 8) & 15))),
        _ => return None,
    };
    let packings = [None, Some((1, 16)), Some((2, 16)), Some((2, 8))];
    let packing = regular.and(packings[(common >> 14) as usize % 4]);
    Some(Multi {
        slaves: if common & 16 == 0 { 1 } else { 2 },
        regular,
        injects_together: matches!(mode, 1 | 5),
        packing: packing.map(|(results, bits)| Packing::InTurn { results, bits }),
        dma_goes_on: common & (1 << 13) != 0,
    })
}
