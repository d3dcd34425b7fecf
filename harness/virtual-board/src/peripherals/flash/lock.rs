//! A lock of a flash controller's, which two keys open.

/// Those of CR, which also open the F1's option bytes.
pub const KEYS: [u32; 2] = [0x4567_0123, 0xcdef_89ab];

pub struct Lock {
    pub is_locked: bool,
    wanted: [u32; 2],
    /// How many keys have come in order. A wrong one locks the controller until the next reset.
    keys: Option<usize>,
}

impl Lock {
    pub fn new(wanted: [u32; 2]) -> Self {
        Self { is_locked: true, wanted, keys: Some(0) }
    }

    /// A write to KEYR or OPTKEYR.
    pub fn take_key(&mut self, key: u32) {
        if self.is_locked {
            self.keys = self.keys.filter(|&count| self.wanted[count] == key).map(|count| count + 1);
            if self.keys == Some(KEYS.len()) {
                (self.is_locked, self.keys) = (false, Some(0));
            }
        }
    }
}
