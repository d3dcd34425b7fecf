//! Exponential Golomb codes in 32-bit words, the first bit highest.

/// More than the longest frame.
const WORDS: usize = 80;

/// 0, 1, −1, 2 and so on become 0, 1, 2, 3.
pub fn fold(value: i32) -> u32 {
    2 * value.unsigned_abs() - u32::from(value > 0)
}

/// The bits of a value's code.
pub fn length(value: u32, order: u32) -> u32 {
    2 * ((value >> order) + 1).ilog2() + 1 + order
}

pub struct Writer {
    words: [u32; WORDS],
    written: usize,
    taken: usize,
    /// The bits that fill no word yet, and their number.
    rest: u64,
    count: u32,
}

impl Default for Writer {
    fn default() -> Self {
        Self { words: [0; WORDS], written: 0, taken: 0, rest: 0, count: 0 }
    }
}

impl Writer {
    #[inline(never)]
    pub fn put(&mut self, value: u32, order: u32) {
        let bits = length(value, order);
        (self.rest, self.count) = ((self.rest << bits) | u64::from(value + (1 << order)), self.count + bits);
        if self.count >= 32 {
            self.count -= 32;
            self.words[self.written] = (self.rest >> self.count) as u32;
            self.written += 1;
        }
    }

    pub fn is_drained(&self) -> bool {
        self.written == 0
    }

    pub fn take(&mut self) -> Option<u32> {
        let word = *self.words[..self.written].get(self.taken)?;
        self.taken += 1;
        if self.taken == self.written {
            (self.taken, self.written) = (0, 0);
        }
        Some(word)
    }
}

pub struct Reader<'a> {
    pub words: &'a [u32],
    pub at: usize,
}

impl Reader<'_> {
    fn bit(&mut self) -> Option<u32> {
        let bit = (self.words.get(self.at / 32)? >> (31 - self.at % 32)) & 1;
        self.at += 1;
        Some(bit)
    }

    /// None at the end, or at a code longer than any that is written.
    pub fn get(&mut self, order: u32) -> Option<u32> {
        let zeros = (0..12).find(|_| self.bit() == Some(1))?;
        Some((0..zeros + order).try_fold(1, |value, _| Some(2 * value + self.bit()?))? - (1 << order))
    }

    pub fn get_signed(&mut self, order: u32) -> Option<i32> {
        self.get(order).map(|code| code.div_ceil(2) as i32 * if code % 2 == 1 { 1 } else { -1 })
    }
}
