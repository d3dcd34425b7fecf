//! The lock on a flash controller's CR, which two keys open.

const KEYS: [u32; 2] = [0x4567_0123, 0xcdef_89ab];

pub struct Lock {
    pub is_locked: bool,
    /// How many keys have come in order. A wrong one locks the controller until the next reset.
    keys: Option<usize>,
}

impl Lock {
    pub fn new() -> Self {
        Self { is_locked: true, keys: Some(0) }
    }

    /// A write to KEYR.
    pub fn take_key(&mut self, key: u32) {
        if self.is_locked {
            self.keys = self.keys.filter(|&count| KEYS[count] == key).map(|count| count + 1);
            if self.keys == Some(KEYS.len()) {
                *self = Self { is_locked: false, keys: Some(0) };
            }
        }
    }
}
