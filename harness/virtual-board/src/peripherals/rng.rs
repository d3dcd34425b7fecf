//! The random number generator. Its numbers are seeded, and go on across resets. It never has a seed or clock error.

use super::interface::{Context, Peripheral, Version};
use crate::error::{Access, Refusal, forbidden};
use crate::time::NEVER;

pub const F4: Version = Version::new("CR SR DR", |_| Box::new(Rng::default()));

const ENABLE: u32 = 1 << 2;
const INTERRUPT: u32 = 1 << 3;

#[derive(Default)]
struct Rng {
    control: u32,
    ready_at: u64,
    /// An event has found the number ready. There is one only while the interrupt is enabled.
    is_announced: bool,
}

impl Rng {
    /// A number takes 40 periods of the PLL's 48 MHz.
    fn restart(&mut self, context: &Context) {
        (self.ready_at, self.is_announced) = (context.moment().after_micros(1), false);
    }

    fn interrupts_when_ready(&self) -> bool {
        self.control == ENABLE | INTERRUPT
    }
}

impl Peripheral for Rng {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        let is_ready = self.control & ENABLE != 0 && context.now >= self.ready_at;
        Ok(match offset {
            0 => self.control,
            4 => is_ready.into(),
            8 if is_ready => {
                self.restart(context);
                context.circuit.random.next() as u32
            }
            8 => return forbidden("RNG.DR was read with no number in it; wait for DRDY"),
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, offset: u32, context: &Context) -> bool {
        offset != 8 && (self.control & ENABLE == 0 || context.now >= self.ready_at)
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0 => {
                // A number that is ready stays so when only the interrupt is turned on or off.
                if std::mem::replace(&mut self.control, value & (ENABLE | INTERRUPT)) & ENABLE == 0 {
                    self.restart(context);
                }
                self.is_announced = context.now >= self.ready_at;
            }
            4 => {}
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    fn next_event(&self) -> u64 {
        if self.interrupts_when_ready() && !self.is_announced { self.ready_at } else { NEVER }
    }

    fn on_event(&mut self, _: &mut Context) -> Access {
        self.is_announced = true;
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        (self.interrupts_when_ready() && self.is_announced).into()
    }
}
