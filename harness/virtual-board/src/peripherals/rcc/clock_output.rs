//! The MCO pins. A waveform is made of the core's cycles, so it can show only a clock whose period is two or more
//! whole ones. Any other is a gap if a wire could take it to another pin.

use super::layout::Source;
use super::oscillators::Oscillator::{Hse, Hsi, Lse, Pll};
use super::tree::Rcc;
use crate::error::{Access, unmodelled};
use crate::peripherals::interface::Context;
use crate::pins::Drive;

impl Rcc {
    pub(super) fn drive_outputs(&self, context: &mut Context) -> Access {
        let (settings, mut outcome) = (self.settings(context), Ok(()));
        for (signal, source, divider) in settings.outputs.into_iter().flatten() {
            let is_wired = context.own.pins_of(signal).iter().any(|pin| context.circuit.nets.has_wire(pin));
            let is_routed = !context.output_pins(signal).is_empty();
            let hz = match source {
                // The F4's MCOs are always on, and a waveform makes every read of its port cost more.
                _ if !is_wired && !is_routed => None,
                Source::Nothing => None,
                _ if context.clocks.mode().is_deep() => Some(0),
                Source::System => Some(context.clocks.system_hz),
                Source::Hsi => Some(self.hz(Hsi, &settings, context)),
                Source::Hse => Some(self.hz(Hse, &settings, context)),
                Source::Lse => Some(self.hz(Lse, &settings, context)),
                Source::Pll => Some(self.hz(Pll, &settings, context)),
                // Its rate has no model, and this one fits no period.
                Source::I2sPll => Some(u64::MAX),
            };
            let cycles = context.clocks.core_hz * divider;
            let drive = match hz {
                None => None,
                Some(0) => Some(Drive::Level(false)),
                Some(hz) if cycles.is_multiple_of(hz) && cycles > hz => {
                    Some(Drive::wave(0, cycles / hz, cycles / hz / 2))
                }
                Some(_) => {
                    if is_wired && is_routed {
                        outcome = unmodelled(format!(
                            "the virtual board models {signal} only with a period of two or more whole cycles of the \
                             core; choose another source or divider, or run this image on a physical board"
                        ));
                    }
                    None
                }
            };
            context.drive(signal, drive);
        }
        outcome
    }
}
