//! The HM-10 module and the peer behind it: set-up, authentication, and sealed messages as lines of hexadecimal.

use heapless::Vec;
use heartrig_board::{EmgBoard, Serial};
use heartrig_dsp::emg_lbia::{CHALLENGE_BYTES, Channel, Flag, HELLO, Refusal, SALT_BYTES, SEAL_BYTES, SETTINGS_BYTES};

/// The key and the PIN are written into the image. While they are zeros, the radio is not used.
// SAFETY: nothing else has this name.
#[unsafe(no_mangle)]
static HEARTRIG_SETTINGS: [u8; SETTINGS_BYTES] = [0; SETTINGS_BYTES];

const ANSWER_MS: u32 = 1000;
/// A module may still be starting when the first command comes.
const FIRST_TRIES: u32 = 3;
/// A peer may not listen yet when the challenge comes, and the module takes an `AT` amid other bytes for data.
const REPEAT_MS: u32 = 500;
const AUTHENTICATION_MS: u32 = 2000;
/// The flags, and six figures of three channels.
pub const LONGEST_REPLY: usize = 4 + 4 * 18;

/// A command's text.
pub type Word = Vec<u8, 16>;

enum Phase {
    /// Asleep, or without a key or a module.
    Off,
    /// The step that awaits its answer.
    SetUp(usize),
    Advertising,
    Challenged([u8; CHALLENGE_BYTES]),
    Trusted(Channel),
    /// The module has been told to drop the peer.
    Dropping,
}

pub struct Radio {
    key: [u8; 32],
    pin: [u8; 6],
    phase: Phase,
    /// When the phase began, in milliseconds.
    since: u32,
    /// How often what it sent has been sent again.
    repeats: u32,
    /// What has come since the last step or line. Once it is full, it is no message.
    heard: Vec<u8, 128>,
}

fn send_line(board: &mut impl EmgBoard, bytes: &[u8]) {
    for byte in bytes {
        board.line().write(&[byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]));
    }
    board.line().write(b"\n");
}

fn from_hex(text: &[u8]) -> Option<Vec<u8, 60>> {
    let (mut bytes, (pairs, [])) = (Vec::new(), text.as_chunks()) else { return None };
    for &[high, low] in pairs {
        bytes.push((16 * char::from(high).to_digit(16)? + char::from(low).to_digit(16)?) as u8).ok()?;
    }
    Some(bytes)
}

impl Radio {
    pub fn new() -> Self {
        // SAFETY: a read of a static. It is volatile, or the compiler would take the zeros for granted.
        let [key @ .., a, b, c, d, e, f] = unsafe { (&raw const HEARTRIG_SETTINGS).read_volatile() };
        Self { key, pin: [a, b, c, d, e, f], phase: Phase::Off, since: 0, repeats: 0, heard: Vec::new() }
    }

    pub fn is_trusted(&self) -> bool {
        matches!(self.phase, Phase::Trusted(_))
    }

    /// Whether a peer could have connected.
    pub fn is_set_up(&self) -> bool {
        !matches!(self.phase, Phase::Off | Phase::SetUp(_))
    }

    /// A step's command, the value after it, and the answer before that value.
    fn step(&self, number: usize) -> Option<[&[u8]; 3]> {
        const SET: &[u8] = b"OK+Set:";
        let steps: [[&[u8]; 3]; 8] = [
            [b"AT", b"", b"OK"],
            [b"AT+NAME", b"heartrig", SET],
            [b"AT+PASS", &self.pin, SET],
            // Authentication with bonding; advertising to all; plain transmission; a state pin that does not blink.
            [b"AT+TYPE", b"3", SET],
            [b"AT+ADTY", b"0", SET],
            [b"AT+MODE", b"0", SET],
            [b"AT+PIO1", b"1", SET],
            [b"AT+RESET", b"", b"OK+RESET"],
        ];
        steps.get(number).copied()
    }

    fn enter(&mut self, phase: Phase, now: u32) {
        (self.phase, self.since, self.repeats) = (phase, now, 0);
        self.heard.clear();
    }

    fn set_up(&mut self, number: usize, board: &mut impl EmgBoard, now: u32) {
        let Some([command, value, _]) = self.step(number) else { return self.enter(Phase::Advertising, now) };
        board.line().write(command);
        board.line().write(value);
        self.enter(Phase::SetUp(number), now);
    }

    pub fn start(&mut self, board: &mut impl EmgBoard, now: u32) -> Result<(), Flag> {
        if self.key == [0; 32] {
            return Err(Flag::NoKey);
        }
        self.set_up(0, board, now);
        Ok(())
    }

    pub fn stop(&mut self, board: &mut impl EmgBoard, now: u32) {
        self.drop_peer(board, now);
        self.phase = Phase::Off;
    }

    /// A bare `AT` ends a connection.
    fn drop_peer(&mut self, board: &mut impl EmgBoard, now: u32) {
        if board.is_connected() {
            board.line().write(b"AT");
        }
        self.enter(Phase::Dropping, now);
    }

    /// Follows the state pin and the time.
    pub fn poll(&mut self, board: &mut impl EmgBoard, now: u32) -> Result<(), Flag> {
        match (&self.phase, board.is_connected(), now.wrapping_sub(self.since)) {
            (Phase::SetUp(0), _, ANSWER_MS..) if self.repeats + 1 < FIRST_TRIES => {
                (self.since, self.repeats) = (now, self.repeats + 1);
                board.line().write(b"AT");
            }
            (Phase::SetUp(_), _, ANSWER_MS..) => {
                self.enter(Phase::Off, now);
                return Err(Flag::Module);
            }
            (Phase::Advertising, true, _) => {
                let mut challenge = [0; CHALLENGE_BYTES];
                challenge.as_chunks_mut().0.fill_with(|| board.random().to_le_bytes());
                send_line(board, &challenge);
                self.enter(Phase::Challenged(challenge), now);
            }
            (Phase::Challenged(_) | Phase::Trusted(_) | Phase::Dropping, false, _) => {
                self.enter(Phase::Advertising, now)
            }
            (Phase::Challenged(_), _, AUTHENTICATION_MS..) => {
                self.drop_peer(board, now);
                return Err(Flag::Late);
            }
            (Phase::Challenged(challenge), _, waited) if waited >= REPEAT_MS * (self.repeats + 1) => {
                send_line(board, challenge);
                self.repeats += 1;
            }
            (Phase::Dropping | Phase::Off, true, REPEAT_MS..) if self.key != [0; 32] => {
                board.line().write(b"AT");
                self.since = now;
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes a byte from the module. Gives a command once one is whole and genuine.
    pub fn receive(&mut self, byte: u8, board: &mut impl EmgBoard, now: u32) -> Result<Option<Word>, Flag> {
        if byte != b'\n' {
            let _ = self.heard.push(byte);
            if let Phase::SetUp(number) = self.phase
                && let Some([_, value, answer]) = self.step(number)
                && self.heard.strip_suffix(value).is_some_and(|before| before.ends_with(answer))
            {
                self.set_up(number + 1, board, now);
            } else if self.is_set_up() && !(byte.is_ascii_hexdigit() || byte == b'\r') {
                // Such as the module's own `OK+CONN`.
                self.heard.clear();
            }
            return Ok(None);
        }
        let mut message = from_hex(self.heard.trim_ascii()).unwrap_or_default();
        self.heard.clear();
        match &mut self.phase {
            &mut Phase::Challenged(challenge) => self.authenticate(challenge, &mut message, board, now).map(|()| None),
            Phase::Trusted(channel) => match channel.open(&mut message) {
                Ok(text) => Ok(Some(Word::from_slice(text).unwrap_or_default())),
                Err(Refusal::Forged) => Err(Flag::Altered),
                Err(Refusal::Replayed) => Err(Flag::Replayed),
            },
            _ => Ok(None),
        }
    }

    fn authenticate(
        &mut self,
        challenge: [u8; CHALLENGE_BYTES],
        message: &mut [u8],
        board: &mut impl EmgBoard,
        now: u32,
    ) -> Result<(), Flag> {
        if let Some((salt, sealed)) = message.split_first_chunk_mut::<SALT_BYTES>() {
            let mut channel = Channel::new(&self.key, challenge, *salt, true);
            if channel.open(sealed) == Ok(HELLO) {
                self.enter(Phase::Trusted(channel), now);
                self.reply(board, 0, &[]);
                return Ok(());
            }
        }
        self.drop_peer(board, now);
        Err(Flag::WrongKey)
    }

    /// Sends nothing unless the peer is trusted.
    #[inline(never)]
    pub fn reply(&mut self, board: &mut impl EmgBoard, flags: u32, values: &[f32]) {
        let Phase::Trusted(channel) = &mut self.phase else { return };
        let words = [flags].into_iter().chain(values.iter().map(|value| value.to_bits()));
        let text: Vec<u8, LONGEST_REPLY> = words.flat_map(u32::to_le_bytes).collect();
        if let Some(message) = channel.seal(&text, &mut [0; LONGEST_REPLY + SEAL_BYTES]) {
            send_line(board, message);
        }
    }
}
