//! The command state machine, the battery, sleep and the LEDs.

use crate::radio::Radio;
use core::ops::Range;
use heartrig_board::EmgBoard;
use heartrig_dsp::emg_lbia::{Flag, charge};

const IDLE_MS: u32 = 60_000;
const LOW_BATTERY_MS: u32 = 20_000;
const BATTERY_EVERY_MS: u32 = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Waiting,
    Lbia,
    Emg,
    Battery,
    Errors,
    Asleep,
}

/// What a command leaves to be done, and to be answered through [`Device::answer`].
pub enum Job {
    Configure,
    Contraction,
    Emg,
    /// The places of the wanted figures among R, Xc and phase.
    Lbia(Range<usize>),
}

pub struct Device {
    pub state: State,
    pub flags: u32,
    /// In milliseconds, as the times below. All wrap.
    pub now: u32,
    radio: Radio,
    active_at: u32,
    battery_at: u32,
    low_since: Option<u32>,
    percent: f32,
}

impl Device {
    pub fn new(board: &mut impl EmgBoard) -> Self {
        let (state, radio) = (State::Asleep, Radio::new());
        let mut device =
            Self { state, flags: 0, now: 0, radio, active_at: 0, battery_at: 0, low_since: None, percent: 100.0 };
        device.wake(board);
        device
    }

    pub fn has_peer(&self) -> bool {
        self.radio.is_trusted()
    }

    fn raise<T: Default>(&mut self, result: Result<T, Flag>) -> T {
        result.inspect_err(|flag| self.flags |= flag.bit()).unwrap_or_default()
    }

    fn wake(&mut self, board: &mut impl EmgBoard) {
        (self.state, self.active_at, self.battery_at, self.low_since) = (State::Waiting, self.now, self.now, None);
        let started = self.radio.start(board, self.now);
        self.raise(started);
    }

    /// `volts` stands in for the converter unless it is 0.
    fn read_battery(&mut self, board: &mut impl EmgBoard, volts: f32) {
        let converted = f32::from(board.battery()) * (4.2 / 4095.0);
        (self.percent, self.battery_at) = (charge(if volts > 0.0 { volts } else { converted }), self.now);
        self.low_since = self.low_since.or(Some(self.now)).filter(|_| self.percent < 15.0);
        self.flags |= Flag::Battery.when(self.low_since.is_some());
    }

    /// Call it each millisecond.
    #[inline(never)]
    pub fn supervise(&mut self, board: &mut impl EmgBoard, is_measuring: bool, battery_volts: f32) {
        let (now, polled) = (self.now, self.radio.poll(board, self.now));
        self.raise(polled);
        if self.state == State::Asleep {
            if board.button_pressed() {
                self.wake(board);
            }
            return;
        }
        if !self.has_peer() {
            self.state = State::Waiting;
        }
        if now.wrapping_sub(self.battery_at) >= BATTERY_EVERY_MS {
            self.read_battery(board, battery_volts);
        }
        let is_idle = now.wrapping_sub(self.active_at) >= IDLE_MS;
        if is_idle || self.low_since.is_some_and(|since| now.wrapping_sub(since) >= LOW_BATTERY_MS) {
            self.flags |= Flag::NoPeer.when(is_idle && self.radio.is_set_up() && !self.has_peer());
            self.state = State::Asleep;
            self.radio.stop(board, now);
            return board.set_leds([false; 4]);
        }
        let is_low = self.low_since.is_some();
        let red = is_low || (self.flags != 0 && now % 500 < 250);
        board.set_leds([is_measuring, self.percent < 40.0 && !is_low, red, board.is_connected()]);
    }

    /// Takes a byte from the module.
    #[inline(never)]
    pub fn receive(
        &mut self,
        byte: u8,
        board: &mut impl EmgBoard,
        has_reference: bool,
        battery_volts: f32,
    ) -> Option<Job> {
        let (had_peer, received) = (self.has_peer(), self.radio.receive(byte, board, self.now));
        let command = self.raise(received);
        if command.is_some() || had_peer != self.has_peer() {
            self.active_at = self.now;
        }
        match (&command?[..], self.state) {
            (b"EMG", _) => {
                self.state = State::Emg;
                return Some(Job::Configure);
            }
            (b"MVCS", State::Emg) => return Some(Job::Contraction),
            (b"EMGS", State::Emg) if has_reference => return Some(Job::Emg),
            (b"EMGS", State::Emg) => self.answer(board, Flag::NoReference.bit(), &[]),
            (b"LBIA", _) => {
                self.state = State::Lbia;
                self.answer(board, 0, &[]);
            }
            (b"LBIAS", State::Lbia) => return Some(Job::Lbia(0..3)),
            (b"LBIARS", State::Lbia) => return Some(Job::Lbia(0..1)),
            (b"LBIAXcS", State::Lbia) => return Some(Job::Lbia(1..2)),
            (b"MVCS" | b"EMGS" | b"LBIAS" | b"LBIARS" | b"LBIAXcS", _) => {
                self.answer(board, Flag::WrongState.bit(), &[])
            }
            (b"BAT", _) => {
                self.state = State::Battery;
                self.read_battery(board, battery_volts);
                self.answer(board, Flag::Battery.when(self.low_since.is_some()), &[self.percent]);
            }
            (b"ERROR", _) => {
                self.state = State::Errors;
                self.radio.reply(board, core::mem::take(&mut self.flags), &[]);
            }
            _ => self.answer(board, Flag::Unknown.bit(), &[]),
        }
        None
    }

    /// Raises the flags, and tells the peer of them and of the values.
    pub fn answer(&mut self, board: &mut impl EmgBoard, flags: u32, values: &[f32]) {
        self.flags |= flags;
        self.radio.reply(board, flags, values);
    }
}
