//! LCKR, which freezes the set-up of pins until the next reset.

const KEY: u32 = 1 << 16;

#[derive(Default)]
pub struct Lock {
    pins: u32,
    /// How many writes of the key's sequence have come: set, clear and set, all with the same pins.
    steps: u32,
}

impl Lock {
    fn is_locked(&self) -> bool {
        self.steps == 3
    }

    pub fn read(&self) -> u32 {
        self.pins | if self.is_locked() { KEY } else { 0 }
    }

    pub fn write(&mut self, value: u32) {
        if !self.is_locked() {
            let has_key = value & KEY != 0;
            let is_next = value & 0xffff == self.pins && has_key == (self.steps != 1);
            self.steps = if is_next { self.steps + 1 } else { has_key.into() };
            self.pins = value & 0xffff;
        }
    }

    /// Writes a register that has `bits` for each pin from `first_pin` on.
    pub fn guard(&self, register: &mut u32, value: u32, bits: u32, first_pin: u32) {
        let locked = if self.is_locked() { self.pins >> first_pin } else { 0 };
        let places = (0..32 / bits).filter(|place| (locked >> place) & 1 != 0);
        let kept: u32 = places.map(|place| ((1 << bits) - 1) << (place * bits)).sum();
        *register = (*register & kept) | (value & !kept);
    }
}
