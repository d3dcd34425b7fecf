//! `ecg-monitor`: its commands, its collection and its beats.

use crate::text::decimal;

/// The sample rate until a command sets another.
pub const DEFAULT_RATE_HZ: u32 = 200;
/// 60 % of full scale.
const THRESHOLD: u16 = 2457;
const LONGEST_COMMAND: usize = 12;

/// Upward crossings of the threshold, and the mean of their rates.
#[derive(Default)]
pub struct Beats {
    was_below: bool,
    /// Samples since the last beat, if a lead has not been off since.
    since: Option<u32>,
    /// Of the intervals' reciprocals.
    sum: f32,
    intervals: u32,
}

impl Beats {
    /// Takes a code, or none while a lead is off. True at a beat.
    pub fn step(&mut self, code: Option<u16>) -> bool {
        let is_beat = self.was_below && code >= Some(THRESHOLD);
        self.was_below = code.is_some_and(|code| code < THRESHOLD);
        self.since = code.and(self.since).map(|since| since + 1);
        if is_beat && let Some(interval) = self.since.replace(0) {
            (self.sum, self.intervals) = (self.sum + 1.0 / interval as f32, self.intervals + 1);
        }
        is_beat
    }

    /// 0 before the second beat.
    pub fn bpm(&self, rate_hz: u32) -> f32 {
        (60 * rate_hz) as f32 * self.sum / self.intervals.max(1) as f32
    }
}

/// Cuts a second into whole microseconds, so that it has exactly so many samples at any rate.
pub struct Pace {
    /// A 16-bit timer needs several ticks for a slow sample.
    ticks_a_sample: u32,
    ticks_a_second: u32,
    ticks: u32,
    rest: u32,
}

impl Pace {
    /// For 1 to 1000 Hz.
    pub fn new(rate_hz: u32) -> Self {
        let ticks_a_sample = 50u32.div_ceil(rate_hz);
        Self { ticks_a_sample, ticks_a_second: ticks_a_sample * rate_hz, ticks: 0, rest: 0 }
    }

    /// Gives the length of the period after the one that has begun, and whether a sample is due.
    pub fn tick(&mut self) -> (u32, bool) {
        let total = 1_000_000 + self.rest;
        self.rest = total % self.ticks_a_second;
        // The first tick's period is still the old one.
        let due = self.ticks == 1;
        self.ticks = if self.ticks == self.ticks_a_sample { 1 } else { self.ticks + 1 };
        (total / self.ticks_a_second, due)
    }
}

/// The application's whole state.
pub struct Monitor {
    command: [u8; LONGEST_COMMAND],
    length: usize,
    rate_hz: u32,
    /// The rate of the last collection, and the samples that it has yet to send.
    collection: (u32, u32),
    beats: Beats,
}

impl Default for Monitor {
    fn default() -> Self {
        Self {
            command: [0; LONGEST_COMMAND],
            length: 0,
            rate_hz: DEFAULT_RATE_HZ,
            collection: (0, 0),
            beats: Beats::default(),
        }
    }
}

fn rate(digits: &[u8]) -> Option<u32> {
    let digit = |rate: u32, byte: &u8| rate.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?);
    digits.strip_prefix(b" ").unwrap_or(digits).iter().try_fold(0, digit).filter(|rate| (1..=1000).contains(rate))
}

impl Monitor {
    /// The rate of the collection under way.
    pub fn collecting(&self) -> Option<u32> {
        (self.collection.1 > 0).then_some(self.collection.0)
    }

    /// Takes a byte from the serial line, and has `send` any answer.
    #[inline(never)]
    pub fn receive(&mut self, byte: u8, mut send: impl FnMut(&[u8])) {
        match byte {
            b'#' => (self.length, self.collection.1) = (0, 0),
            b'$' => self.obey(&mut send),
            // A terminal ends its lines with these.
            b'\r' | b'\n' if self.length == 0 => {}
            _ => {
                if let Some(slot) = self.command.get_mut(self.length) {
                    *slot = byte;
                }
                self.length = self.length.saturating_add(1);
            }
        }
    }

    fn obey(&mut self, send: &mut impl FnMut(&[u8])) {
        match self.command.get(..core::mem::take(&mut self.length)) {
            None => send(b"ERROR too long\r\n"),
            // An answer could be taken for a sample.
            Some(_) if self.collecting().is_some() => send(b"ERROR busy\r\n"),
            Some(b"C1MWD") => (self.collection, self.beats) = ((self.rate_hz, 60 * self.rate_hz), Beats::default()),
            Some(b"RHBR") => {
                let tenths = (10.0 * self.beats.bpm(self.collection.0) + 0.5) as u32;
                send(decimal(tenths / 10, &mut [0; 10]));
                send(&[b'.', b'0' + (tenths % 10) as u8, b'\r', b'\n']);
            }
            Some([b'S', b'S', b'R', digits @ ..]) => match rate(digits) {
                Some(rate_hz) => self.rate_hz = rate_hz,
                None => send(b"ERROR the rate is 1 to 1000\r\n"),
            },
            Some(_) => send(b"ERROR unknown command\r\n"),
        }
    }

    /// Takes a collection's next code, or none while a lead is off.
    pub fn sample(&mut self, code: Option<u16>, mut send: impl FnMut(&[u8])) {
        let Some(left) = self.collection.1.checked_sub(1) else { return };
        self.collection.1 = left;
        self.beats.step(code);
        match code {
            Some(code) => send(decimal(code.into(), &mut [0; 10])),
            None => send(b"!"),
        }
        send(if left == 0 { b"\r\nOK\r\n" } else { b"\r\n" });
    }
}

#[cfg(test)]
mod tests {
    use super::Pace;

    #[test]
    fn every_rate_is_exact_to_a_microsecond() {
        for rate_hz in 1..=1000 {
            let (mut pace, mut now, mut sample) = (Pace::new(rate_hz), 0, 0);
            let (mut period, _) = pace.tick();
            while sample <= 2 * rate_hz {
                let (next, due) = pace.tick();
                assert!(next <= 65_536 && (!due || now == sample * 1_000_000 / rate_hz), "{rate_hz} Hz, {sample}");
                (now, period, sample) = (now + period, next, sample + u32::from(due));
            }
        }
    }
}
