//! The host as the HM-10 module on the device's serial port, and as the peer behind it.

use heartrig_boards::{Controls, Pin};
use heartrig_dsp::emg_lbia::{Channel, Flag, HELLO, SEAL_BYTES};
use heartrig_runner::{Cue, Error, Injection, Link, Port, Target};
use heartrig_suite::application::Attempt;
use heartrig_suite::secret::random;
use heartrig_virtual_board::{ExternalParts, VirtualBoard};
use std::sync::OnceLock;
use std::time::Duration;

const BAUD: u32 = 9600;
const ROUND_S: f64 = 0.02;
const STATE: Pin = Pin('E', 15);
/// The commands that set the module up. A value follows each but the first and the last.
pub const SET_UP: [&str; 8] = ["AT", "AT+NAME", "AT+PASS", "AT+TYPE", "AT+ADTY", "AT+MODE", "AT+PIO1", "AT+RESET"];

#[derive(Clone, Copy, Debug)]
pub enum Led {
    Green = 12,
    Orange,
    Red,
    Blue,
}

pub struct Radio<'a> {
    pub target: Target<'a>,
    pub key: [u8; 32],
    pub virtual_board: Option<VirtualBoard>,
    pub notes: Vec<String>,
    port: Port,
    pub controls: &'static Controls,
    heard: Vec<u8>,
    channel: Option<Channel>,
    /// The number of the last message sealed.
    number: Vec<u8>,
}

fn chance<const N: usize>() -> Result<[u8; N], Error> {
    random().map_err(Error::rig)
}

/// The same for all of a run's cases, so that each image is flashed once.
fn provision() -> Result<([u8; 32], [u8; 6]), Error> {
    static KEYS: OnceLock<([u8; 32], [u8; 6])> = OnceLock::new();
    let fresh = (chance()?, chance()?.map(|byte| b'0' + byte % 10));
    Ok(*KEYS.get_or_init(|| fresh))
}

/// Runs a script on the image with a key in it, from its reset and with a full battery.
pub fn with_radio(
    attempt: &mut Attempt,
    injection: Injection,
    script: impl FnOnce(&mut Radio) -> Result<(), Error>,
) -> Result<(), Error> {
    let (controls, (key, pin)) = (attempt.controls()?, provision()?);
    let image = attempt.playback.image.with_settings(&[&key[..], &pin].concat()).map_err(Error::input)?;
    let virtual_board = attempt.rig.external_parts::<VirtualBoard>().cloned();
    virtual_board.iter().for_each(|board| board.set_parts(ExternalParts::default()));
    // Flashed first, so that nothing of the image before it is in the port.
    drop(attempt.rig.boot(&image, Link::Probe)?);
    let mut port = attempt.rig.open_port(BAUD)?;
    port.receive()?;
    let mut target = attempt.rig.boot(&image, Link::Probe)?;
    target.start(injection, attempt.playback.profile)?;
    let mut radio = Radio {
        target,
        key,
        virtual_board,
        notes: Vec::new(),
        port,
        controls,
        heard: Vec::new(),
        channel: None,
        number: Vec::new(),
    };
    let done = radio.set_battery(4.2).and_then(|()| script(&mut radio));
    attempt.record.notes.append(&mut radio.notes);
    done?;
    let missed = attempt.measurements.insert(attempt.playback.finish({ radio }.target)?).missed;
    ensure!(missed == 0, "the firmware missed {missed} sample periods");
    attempt.check_deadlines()
}

/// The same with a peer that has authenticated.
pub fn with_peer(
    attempt: &mut Attempt,
    injection: Injection,
    script: impl FnOnce(&mut Radio) -> Result<(), Error>,
) -> Result<(), Error> {
    with_radio(attempt, injection, |radio| {
        radio.set_up(SET_UP.len()).and_then(|()| radio.connect()).and_then(|_| script(radio))
    })
}

pub fn bits(flags: &[Flag]) -> u32 {
    flags.iter().fold(0, |bits, flag| bits | flag.bit())
}

impl Radio<'_> {
    /// With 0 the device converts its pin.
    pub fn set_battery(&mut self, volts: f32) -> Result<(), Error> {
        self.target.play(Box::new([Ok(Cue::Parameter(0, volts))].into_iter()), &mut |_| ())
    }

    pub fn set_parts(&self, parts: ExternalParts) {
        self.virtual_board.iter().for_each(|board| board.set_parts(parts.clone()));
    }

    pub fn feed(&mut self, frames: &[[u16; 3]]) -> Result<(), Error> {
        self.target.play(Box::new(frames.as_flattened().iter().map(|&code| Ok(Cue::Sample(code)))), &mut |_| ())
    }

    /// Waits until `is_done` holds of what has come, for at most so many seconds.
    fn listen(&mut self, seconds: f64, is_done: impl Fn(&[u8]) -> bool) -> Result<bool, Error> {
        let end = self.target.now() + Duration::from_secs_f64(seconds);
        while !is_done(&self.heard) && self.target.now() < end {
            self.target.wait(Duration::from_secs_f64(ROUND_S))?;
            self.heard.extend(self.port.receive()?);
            self.target.pump(&mut Default::default(), &mut |_| ())?;
        }
        Ok(is_done(&self.heard))
    }

    pub fn wait(&mut self, seconds: f64) -> Result<(), Error> {
        self.listen(seconds, |_| false).map(drop)
    }

    /// A command to the module has no end but a pause.
    pub fn module_command(&mut self, seconds: f64) -> Result<String, Error> {
        let mut length = 0;
        self.listen(seconds, |heard| !heard.is_empty())?;
        while std::mem::replace(&mut length, self.heard.len()) != self.heard.len() && length < 256 {
            self.wait(2.0 * ROUND_S)?;
        }
        Ok(String::from_utf8_lossy(&std::mem::take(&mut self.heard)).into())
    }

    /// Confirms so many steps of the set-up, and answers the next one wrongly.
    pub fn set_up(&mut self, confirmed: usize) -> Result<(), Error> {
        for (step, due) in SET_UP.into_iter().enumerate().take(confirmed + 1) {
            let command = self.module_command(1.2)?;
            // A value could be the PIN, so no message shows one.
            let value = command.strip_prefix(due).filter(|value| value.is_empty() == (step == 0 || due == "AT+RESET"));
            let Some(value) = value else {
                return Err(Error::firmware(format!("the module did not get {due} as step {step}")));
            };
            let answer = match due {
                "AT" => "OK".into(),
                "AT+RESET" => "OK+RESET".into(),
                _ => format!("OK+Set:{value}"),
            };
            self.port.send(&answer.as_bytes()[..answer.len() - usize::from(step == confirmed)])?;
        }
        self.wait(0.05)
    }

    pub fn send(&mut self, message: &[u8]) -> Result<(), Error> {
        self.port.send(format!("{}\n", hex::encode(message)).as_bytes())
    }

    pub fn line(&mut self, seconds: f64) -> Result<Option<Vec<u8>>, Error> {
        self.listen(seconds, |heard| heard.contains(&b'\n'))?;
        let Some(end) = self.heard.iter().position(|&byte| byte == b'\n') else { return Ok(None) };
        let line = Vec::from_iter(self.heard.drain(..=end));
        hex::decode(&line[..end]).map(Some).map_err(|_| Error::firmware("it sent a line that is not hexadecimal"))
    }

    /// Connects, and gives the device's challenge.
    pub fn attach(&mut self) -> Result<[u8; 12], Error> {
        self.controls.pull(&mut self.target, STATE, true)?;
        let challenge = self.line(0.5)?.and_then(|line| line.try_into().ok());
        challenge.ok_or_else(|| {
            Error::firmware(format!("no challenge came after {STATE} went high; is a module driving it?"))
        })
    }

    pub fn detach(&mut self) -> Result<(), Error> {
        self.controls.pull(&mut self.target, STATE, false)?;
        self.wait(0.05)
    }

    /// The first message of a peer with this key.
    pub fn hello(&mut self, key: [u8; 32], challenge: [u8; 12]) -> Result<Vec<u8>, Error> {
        let salt = chance()?;
        self.channel = Some(Channel::new(&key, challenge, salt, false));
        Ok([&salt[..], &self.seal(HELLO)].concat())
    }

    /// Connects and authenticates. Gives the challenge, and the message that answered it.
    pub fn connect(&mut self) -> Result<([u8; 12], Vec<u8>), Error> {
        let challenge = self.attach()?;
        let hello = self.hello(self.key, challenge)?;
        self.send(&hello)?;
        self.reply("the greeting", 1.0, &[]).map(|_| (challenge, hello))
    }

    pub fn seal(&mut self, text: &[u8]) -> Vec<u8> {
        let mut room = vec![0; text.len() + SEAL_BYTES];
        let message = self.channel.as_mut().and_then(|channel| channel.seal(text, &mut room)).unwrap_or_default();
        self.number = message.iter().take(4).copied().collect();
        message.into()
    }

    /// Sends a command, and gives it the time to arrive.
    pub fn say(&mut self, command: &str) -> Result<(), Error> {
        let message = self.seal(command.as_bytes());
        self.send(&message).and_then(|()| self.wait(0.08))
    }

    /// Holds the next reply to its flags, and gives its values.
    pub fn reply(&mut self, to: &str, seconds: f64, flags: &[Flag]) -> Result<Vec<f32>, Error> {
        let mut line =
            self.line(seconds)?.ok_or_else(|| Error::firmware(format!("no reply to {to} came in {seconds} s")))?;
        ensure!(line.starts_with(&self.number), "the reply to {to} does not have its number");
        let text = self.channel.as_mut().and_then(|channel| channel.open(&mut line).ok()).unwrap_or_default();
        let ([raised, values @ ..], []) = text.as_chunks() else {
            return Err(Error::firmware(format!("the reply to {to} is not sealed as it should be")));
        };
        let (raised, due) = (u32::from_le_bytes(*raised), bits(flags));
        ensure!(raised == due, "the reply to {to} has the flags {raised:#x}, not {due:#x} for {flags:?}");
        Ok(values.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect())
    }

    pub fn ask(&mut self, command: &str, flags: &[Flag]) -> Result<Vec<f32>, Error> {
        self.say(command).and_then(|()| self.reply(command, 1.0, flags))
    }

    /// Holds the flags and the sleep, as the probe sees them, to these.
    pub fn expect_status(&mut self, flags: &[Flag], is_asleep: bool, when: &str) -> Result<(), Error> {
        let (status, due) = (self.target.ask([0, 0])?, [bits(flags), is_asleep.into()]);
        ensure!(status == due, "{when}, its flags and sleep are {status:x?}, not {due:x?} for {flags:?}");
        Ok(())
    }

    pub fn is_lit(&mut self, led: Led) -> Result<bool, Error> {
        self.controls.is_lit(&mut self.target, Pin('D', led as u32))
    }

    /// Watches the LEDs for a blink's time: `*` lit, `.` dark or `~` blinking, for green, orange, red and blue.
    pub fn expect_leds(&mut self, due: &str, when: &str) -> Result<(), Error> {
        let mut lit = [0; 4];
        for _ in 0..5 {
            self.wait(0.08)?;
            for (count, led) in lit.iter_mut().zip([Led::Green, Led::Orange, Led::Red, Led::Blue]) {
                *count += usize::from(self.is_lit(led)?);
            }
        }
        let seen = String::from_iter(lit.map(|count| ['.', '~', '~', '~', '~', '*'][count]));
        ensure!(seen == due, "{when}, green, orange, red and blue are `{seen}`, not `{due}` (* lit, ~ blinking)");
        Ok(())
    }

    pub fn press_button(&mut self) -> Result<(), Error> {
        self.controls.press(&mut self.target, |target| target.wait(Duration::from_millis(120)))
    }

    /// The module gets the `AT` that ends a connection, and obeys.
    pub fn expect_drop(&mut self, seconds: f64, whom: &str) -> Result<(), Error> {
        let told = self.module_command(seconds)?;
        ensure!(!told.is_empty() && told.replace("AT", "").is_empty(), "the module was not told to drop {whom}");
        self.detach()
    }
}
