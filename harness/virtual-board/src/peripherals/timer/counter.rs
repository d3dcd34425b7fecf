//! The counter alone: one tick of it, many ticks at once, and how far off things are.
//!
//! While the count is within the reload value the counter repeats itself, and its place in that period is its phase.

#[derive(Default)]
pub struct Counter {
    /// The largest value that it can hold.
    pub top: u32,
    pub count: u32,
    /// The one in force. While it is zero the counter is blocked, and must not be asked about its period.
    pub reload: u32,
    pub is_down: bool,
    pub is_centred: bool,
}

impl Counter {
    /// One tick. True for a turn, which is an overflow or an underflow, and which [`restart`](Self::restart) ends.
    pub fn step(&mut self) -> bool {
        let (before, end) = (self.count, if self.is_down { 0 } else { self.reload });
        self.count = before.wrapping_add(if self.is_down { u32::MAX } else { 1 }) & self.top;
        let has_turned = end == if self.is_centred { self.count } else { before };
        self.is_down ^= has_turned && self.is_centred;
        has_turned
    }

    /// Goes to the end that it counts from.
    pub fn restart(&mut self) {
        self.count = if self.is_down { self.reload } else { 0 };
    }

    /// A centre-aligned counter that has been put at one of its ends faces the other.
    pub fn face_inwards(&mut self) {
        if self.is_centred && (self.count == 0 || self.count == self.reload) {
            self.is_down = self.count != 0;
        }
    }

    /// If the count is past the reload value, the ticks until it no longer is. Upwards that is the long way round.
    pub fn ticks_to_range(&self) -> Option<u64> {
        (self.count > self.reload)
            .then(|| if self.is_down { self.count - self.reload } else { self.top - self.count + 1 }.into())
    }

    /// The ticks from one turn to the next.
    pub fn sweep(&self) -> u64 {
        u64::from(self.reload) + u64::from(!self.is_centred)
    }

    pub fn period(&self) -> u64 {
        self.sweep() << u32::from(self.is_centred)
    }

    fn phase_of(&self, count: u32, is_down: bool) -> u64 {
        if is_down { self.period() - u64::from(!self.is_centred) - u64::from(count) } else { count.into() }
    }

    fn phase(&self) -> u64 {
        self.phase_of(self.count, self.is_down)
    }

    /// From one tick to a whole period.
    pub fn ticks_to_phase(&self, phase: u64) -> u64 {
        let now = self.phase();
        if phase > now { phase - now } else { phase + self.period() - now }
    }

    pub fn ticks_to_turn(&self) -> u64 {
        self.ticks_to_phase(if self.is_centred && self.is_down { 0 } else { self.sweep() })
    }

    /// The ticks until it next comes to `value` and then faces this way, if it ever does.
    pub fn ticks_to_count(&self, value: u32, is_down: bool) -> Option<u64> {
        let faces_so =
            if self.is_centred { value != if is_down { 0 } else { self.reload } } else { is_down == self.is_down };
        (faces_so && value <= self.reload).then(|| self.ticks_to_phase(self.phase_of(value, is_down)))
    }

    /// Many ticks, which must not bring it back into range. Gives the turns among them.
    pub fn pass(&mut self, ticks: u64) -> u64 {
        if self.count > self.reload {
            self.count = if self.is_down { self.count - ticks as u32 } else { self.count + ticks as u32 };
            return 0;
        }
        let (mut phase, mut turns) = (self.phase() + ticks, 0);
        if let Some(beyond) = ticks.checked_sub(self.ticks_to_turn()) {
            (phase, turns) = (phase % self.period(), 1 + beyond / self.sweep());
        }
        if self.is_centred {
            self.is_down = phase >= self.sweep();
        }
        // Counting down mirrors the phase, and so does this.
        self.count = if self.is_down { self.period() - u64::from(!self.is_centred) - phase } else { phase } as u32;
        turns
    }
}
