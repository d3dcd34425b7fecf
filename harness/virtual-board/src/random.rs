//! Seeded noise that is the same on every platform and in every release.

/// SplitMix64.
#[derive(Default)]
pub struct Random(pub u64);

impl Random {
    /// No value of [`normal`](Self::normal) is further from zero.
    pub const NORMAL_LIMIT: f64 = 3.47;

    pub fn next(&mut self) -> u64 {
        self.skip(1);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// Passes over so many numbers.
    pub fn skip(&mut self, count: u64) {
        self.0 = self.0.wrapping_add(count.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    }

    /// Close to a standard normal variable: the sum of four uniform ones.
    pub fn normal(&mut self) -> f64 {
        let bits = self.next();
        let sum: u64 = (0..4).map(|part| (bits >> (16 * part)) & 0xffff).sum();
        (sum as f64 / 65535.0 - 2.0) * 3f64.sqrt()
    }
}
