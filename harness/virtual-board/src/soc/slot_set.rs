//! A set of slots that is quick to go through, as every event does.

/// As an iterator it gives its slots in the order of the table.
#[derive(Clone, Copy, Default)]
pub struct SlotSet(u128);

impl SlotSet {
    pub const CAPACITY: usize = u128::BITS as usize;

    #[inline]
    pub fn set(&mut self, index: usize, is_member: bool) {
        let bit = 1 << index;
        self.0 = if is_member { self.0 | bit } else { self.0 & !bit };
    }
}

impl Iterator for SlotSet {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let rest = self.0.checked_sub(1)?;
        let index = self.0.trailing_zeros() as usize;
        self.0 &= rest;
        Some(index)
    }
}
