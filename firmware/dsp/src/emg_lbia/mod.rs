//! Muscle activity and bioimpedance behind a radio. `docs/applications/emg-lbia.md` is the reference.

mod channel;
pub mod emg;
pub mod lbia;

pub use channel::{CHALLENGE_BYTES, Channel, HELLO, Refusal, SALT_BYTES, SEAL_BYTES};

/// The cipher's key, and the six digits of the module's PIN.
pub const SETTINGS_BYTES: usize = 32 + 6;

/// What can go wrong. Each is the bit of its number in a reply's first word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    /// The image has not been given a key.
    NoKey,
    /// The radio module did not confirm a setting.
    Module,
    /// No peer authenticated within a minute.
    NoPeer,
    /// A peer took more than 2 s to authenticate.
    Late,
    /// A peer's first message did not open.
    WrongKey,
    /// A message's number was not above the last one's.
    Replayed,
    /// A later message did not open.
    Altered,
    /// A message held no command.
    Unknown,
    /// The command belongs to another state.
    WrongState,
    /// `EMGS` came before `MVCS`.
    NoReference,
    /// The AD7389-4 did not give its configuration back.
    Converter,
    /// The first EMG channel is void. The other two follow.
    Saturated0,
    /// The second.
    Saturated1,
    /// The third.
    Saturated2,
    /// The bioimpedance's voltage reached a rail.
    VoltageSaturated,
    /// Its current did.
    CurrentSaturated,
    /// The current is under 80 % of 250 µA.
    LowCurrent,
    /// The phase is outside 0 to 20°.
    Phase,
    /// Under 15 % of the charge is left.
    Battery,
}

impl Flag {
    /// Its bit.
    pub const fn bit(self) -> u32 {
        1 << self as u32
    }

    /// Its bit if it holds.
    pub fn when(self, holds: bool) -> u32 {
        u32::from(holds) << self as u32
    }
}

/// The charge left, in percent.
pub fn charge(volts: f32) -> f32 {
    // Volts, and the mAh that have been used by then.
    const CURVE: [(f32, f32); 7] =
        [(4.2, 0.0), (3.96, 240.0), (3.84, 495.0), (3.68, 950.0), (3.63, 1038.0), (3.42, 1150.0), (3.0, 1200.0)];
    let used = CURVE
        .iter()
        .zip(&CURVE[1..])
        .find(|(_, low)| volts >= low.0)
        .map_or(1200.0, |(high, low)| low.1 + (high.1 - low.1) * (volts - low.0) / (high.0 - low.0));
    100.0 - used.max(0.0) / 12.0
}
