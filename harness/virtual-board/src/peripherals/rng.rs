//! The random number generator, polled. Its numbers are seeded, and go on across resets.

use super::{Access, Refusal, Soc, only};

const ENABLE: u32 = 1 << 2;

#[derive(Default)]
pub struct Rng {
    control: u32,
    ready_at: u64,
}

impl Soc {
    /// A number takes 40 periods of the PLL's 48 MHz.
    fn restart_rng(&mut self) {
        self.rng.ready_at = self.now + self.micros(1);
    }

    pub(super) fn read_rng(&mut self, offset: u32) -> Access<u32> {
        let is_ready = self.rng.control & ENABLE != 0 && self.now >= self.rng.ready_at;
        Ok(match offset {
            0 => self.rng.control,
            4 => is_ready.into(),
            8 if is_ready => {
                self.restart_rng();
                self.outside.random.next() as u32
            }
            8 => return Err(Refusal::Rule("RNG.DR was read with no number in it; wait for DRDY".into())),
            _ => return Err(Refusal::Register),
        })
    }

    pub(super) fn write_rng(&mut self, offset: u32, value: u32) -> Access {
        match offset {
            0 => only(value, ENABLE).map(|value| self.rng.control = value).map(|()| self.restart_rng()),
            4 => Ok(()),
            _ => Err(Refusal::Register),
        }
    }
}
