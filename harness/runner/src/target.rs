//! A running image: the handshake, commands, and the figures at the end.

use crate::description::VersionMismatch;
use crate::pace::Pace;
use crate::play::Progress;
use crate::post_mortem::{self, Symptom};
use crate::serial::Serial;
use crate::timing::{Histogram, Timing};
use crate::wire::{HALT_TIMEOUT, Ring, Wire, word};
use crate::{Clock, Error, FirmwareError, Image, Injection, RigError, Settings, Violation};
use heartrig_link::layout::{self, MAGIC, command};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

const POLL: Duration = Duration::from_millis(2);
/// After a stall, the measured rate counts only if it is known to within this fraction.
const RATE_DOUBT: f64 = 0.01;
const CONTROL_WORDS: usize = size_of::<layout::Control>() / 4;

/// One task's cycles.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the names say it")]
pub struct TaskCycles {
    pub calls: u32,
    pub total: u64,
    pub max: u32,
    pub max_frame: u32,
    /// Empty unless the case asked for every call's time.
    pub histogram: Histogram,
}

/// What the firmware measured during a case.
#[derive(Clone, Debug)]
pub struct Measurements {
    /// Of every stage's and output's value.
    pub checksum: u32,
    /// Sample periods in which the DAC had no sample.
    pub underruns: u32,
    /// Timer periods whose work was never started.
    pub missed: u32,
    /// The least and the most cycles from the timer's event to a conversion, under DAC injection.
    pub latency: Option<(u32, u32)>,
    /// The sample rates that fit the board's clock, under DAC injection.
    pub rate_hz: Option<RangeInclusive<f64>>,
    /// In bytes.
    pub stack_peak: u32,
    /// The core's clock.
    pub clock_hz: u32,
    /// In the description's order.
    pub tasks: Vec<TaskCycles>,
    /// For the caller to fill in, if it has read the chip's set-up.
    pub registers: BTreeMap<String, u32>,
}

/// What one poll shows.
pub(crate) struct Status {
    token: u32,
    answer: u32,
    pub consumed: u32,
    pub events_written: u32,
}

/// An image that has answered the handshake. Its core is not halted again unless it fails.
pub struct Target<'a> {
    pub(crate) wire: Wire<'a>,
    pub(crate) image: &'a Image,
    pub(crate) clock: &'a dyn Clock,
    pub(crate) settings: &'a Settings,
    pub(crate) samples: Ring,
    pub(crate) events: Ring,
    pub(crate) progress: Progress,
    pub(crate) pace: Pace,
    pub(crate) timing: Timing,
    pub(crate) injection: Injection,
    clock_hz: u32,
    on_tick: Option<Box<dyn FnMut(Duration) + 'a>>,
    /// The token of the last command sent, and of the last one answered.
    token: u32,
    answered: u32,
}

impl<'a> Target<'a> {
    pub(crate) fn boot(
        wire: Wire<'a>,
        serial: Option<Serial<'a>>,
        image: &'a Image,
        clock: &'a dyn Clock,
        settings: &'a Settings,
    ) -> Result<Self, Error> {
        let (samples, events, progress, pace, timing) = Default::default();
        // Far from zero, which is what a block holds after a reset.
        let token = fastrand::u32(1 << 16..1 << 31);
        let injection = Injection::Memory;
        let mut target = Self {
            wire,
            image,
            clock,
            settings,
            samples,
            events,
            progress,
            pace,
            timing,
            injection,
            clock_hz: 0,
            on_tick: None,
            token,
            answered: 0,
        };
        target.wire.restart(word!(parameters))?;
        target.read_header()?;
        target.wire.serial = serial;
        // Only now do we know that the symbols which we trust belong to the code that runs.
        for segment in &image.segments {
            let found = target.command(command::CHECK_IMAGE, segment.address, segment.bytes.len() as u32)?;
            if found != segment.checksum() {
                return Err(target.fail(Symptom::OtherImage { found, expected: segment.checksum() }));
            }
        }
        Ok(target)
    }

    fn read_header(&mut self) -> Result<(), Error> {
        let deadline = self.clock.now() + self.settings.timeout;
        loop {
            self.wait(POLL)?;
            let late = self.clock.now() > deadline;
            if self.is_open()? {
                break;
            } else if late {
                return Err(self.fail(Symptom::NeverStarted));
            }
        }
        let header @ [version, _, sample_words, event_slots, clock_hz] = self.wire.read_array(word!(header))?;
        self.wire.check(word!(header), &header)?;
        self.samples = Ring { offset: CONTROL_WORDS, words: sample_words as usize };
        self.events = Ring { offset: CONTROL_WORDS + self.samples.words, words: 2 * event_slots as usize };
        self.clock_hz = clock_hz;
        let fits = 4 * (self.events.offset + self.events.words) <= self.image.block.1;
        let frames = 2 * self.samples.words / self.image.description().channels.len();
        if version != layout::VERSION {
            return Err(self.fail(Symptom::Violation(Violation::Version(VersionMismatch { version: version.into() }))));
        } else if !(fits && frames >= 4 && sample_words.is_power_of_two() && event_slots.is_power_of_two()) {
            return Err(self.fail(Symptom::Violation(Violation::RingSizes { sample_words, event_slots })));
        }
        Ok(())
    }

    /// Reads the magic alone: it is written after the header's other fields.
    fn is_open(&mut self) -> Result<bool, Error> {
        if self.settings.sleep {
            return Ok(self.wire.read_array(word!(header.magic))? == [MAGIC]);
        }
        // A halted core is awake, so we can reach it to say that it must stay so.
        if self.wire.core.core_halted().map_err(Error::during("reading the core's state"))? {
            return Ok(false);
        }
        self.wire.core.halt(HALT_TIMEOUT).map_err(Error::during("halting the core"))?;
        let open = self.wire.read_array(word!(header.magic))? == [MAGIC];
        if open {
            self.wire.write_checked(word!(stay_awake), &[1])?;
        }
        self.wire.core.run().map_err(Error::during("starting the core"))?;
        Ok(open)
    }

    /// Reads a word anywhere in the chip through the probe, such as a pin's register.
    pub fn peek(&mut self, address: u32) -> Result<u32, Error> {
        let mut word = [0];
        self.wire.peek_moving(address, &mut word).map(|()| word[0])
    }

    /// Reads registers that seldom change, and makes sure of them. Those that lie close together are read as one
    /// block, so what lies between them must not mind being read.
    pub fn peek_steady(&mut self, addresses: &[u32]) -> Result<BTreeMap<u32, u32>, Error> {
        /// So many bytes take as long as another call.
        const NEAR: u32 = 72;
        let (mut addresses, mut found) = (addresses.to_vec(), BTreeMap::new());
        addresses.sort_unstable();
        for block in addresses.chunk_by(|a, b| b - a <= NEAR) {
            let index = |address: u32| (address - block[0]) as usize / 4;
            let mut read = || {
                let mut words = vec![0; index(block[block.len() - 1]) + 1];
                self.wire.peek(block[0], &mut words)?;
                Ok::<_, Error>(Vec::from_iter(block.iter().map(|&address| words[index(address)])))
            };
            let (first, second) = (read()?, read()?);
            // The probe may have garbled a word, or the firmware changed it. The middle one of three is never a lone error.
            let third = if first == second { second.clone() } else { read()? };
            let middle = first.into_iter().zip(second).zip(third).map(|((a, b), c)| a.clamp(b.min(c), b.max(c)));
            found.extend(block.iter().copied().zip(middle));
        }
        Ok(found)
    }

    /// Writes a word anywhere in the chip through the probe.
    pub fn poke(&mut self, address: u32, word: u32) -> Result<(), Error> {
        self.wire.poke(address, &[word])
    }

    /// Dead firmware silences a serial line just as a loose cable does. The probe tells them apart.
    pub(crate) fn blame(&mut self, error: Error) -> Error {
        let silenced = std::mem::take(&mut self.wire.serial_failed);
        if silenced { self.command(command::NOTHING, 0, 0).err().unwrap_or(error) } else { error }
    }

    /// Lets the board's time pass.
    pub fn wait(&mut self, time: Duration) -> Result<(), Error> {
        if self.settings.stop.load(Relaxed) {
            return Err(Error::Stopped);
        }
        let mut left = time;
        loop {
            let step = if self.on_tick.is_some() { left.min(5 * POLL) } else { left };
            self.clock.wait(step).map_err(|rule| self.fail(Symptom::BrokenRule(rule)))?;
            if let Some(work) = &mut self.on_tick {
                work(self.clock.now());
            }
            left -= step;
            if left.is_zero() {
                return Ok(());
            }
        }
    }

    /// Has `work` called with the board's time for every 10 ms that are waited.
    pub fn on_tick(&mut self, work: impl FnMut(Duration) + 'a) {
        self.on_tick = Some(Box::new(work));
    }

    /// The board's time.
    pub fn now(&self) -> Duration {
        self.clock.now()
    }

    /// The core's clock.
    pub fn clock_hz(&self) -> u32 {
        self.clock_hz
    }

    /// A parameter's value on the target.
    pub fn parameter(&mut self, index: usize) -> Result<f32, Error> {
        self.wire.read_array(word!(parameters) + index).map(|[bits]| f32::from_bits(bits))
    }

    /// Each task's calls so far, and the low half of its cycles. Both wrap.
    pub fn task_totals(&mut self) -> Result<Vec<[u32; 2]>, Error> {
        let mut words = vec![0; self.image.description().tasks.len().max(1) * 5];
        self.wire.read(word!(tasks), &mut words)?;
        Ok(words.chunks(5).map(|task| [task[0], task[1]]).collect())
    }

    pub(crate) fn fail(&mut self, symptom: Symptom) -> Error {
        post_mortem::examine(&mut self.wire, self.image, symptom)
    }

    /// Polls the firmware, and makes sure that it is still the run that we started.
    pub(crate) fn status(&mut self) -> Result<Status, Error> {
        // A probe reads on to the feed: that checks our last write of it without another round trip.
        const FEED: usize = word!(feed) - word!(header.magic);
        let (mut words, by_probe) = ([0; FEED + 3], self.wire.serial.is_none());
        self.wire.read_moving(word!(header.magic), &mut words[..if by_probe { FEED + 3 } else { 6 }])?;
        let [magic, token, answer, consumed, events_written, panicked, ..] = words;
        // A command that a failing serial line cut off may or may not have been carried out.
        let ours = token == self.answered || self.token.wrapping_sub(token) < 2;
        if panicked != 0 || magic != MAGIC || !ours {
            return Err(self.fail(Symptom::LostRun { token: self.answered }));
        }
        if by_probe && !self.wire.serial_lost && words[FEED..] != self.progress.feed() {
            self.wire.check(word!(feed), &self.progress.feed())?;
        }
        Ok(Status { token, answer, consumed, events_written })
    }

    pub(crate) fn command(&mut self, command: u32, a: u32, b: u32) -> Result<u32, Error> {
        self.token += 1;
        self.request(command, a, b).map_err(|error| match std::mem::take(&mut self.wire.serial_failed) {
            // The same token through the probe: firmware that has finished answers no new one.
            true => self.request(command, a, b).err().unwrap_or(error),
            false => error,
        })
    }

    fn request(&mut self, command: u32, a: u32, b: u32) -> Result<u32, Error> {
        self.wire.write_checked(word!(request), &[command, a, b, self.token])?;
        // A long image takes a while to check: up to 20 cycles a byte.
        let bytes = if command == command::CHECK_IMAGE { b } else { 0 };
        let work = Duration::from_secs_f64(20.0 * f64::from(bytes) / f64::from(self.clock_hz.max(1_000_000)));
        let deadline = self.clock.now() + self.patience() + work;
        loop {
            self.wait(POLL)?;
            let late = self.clock.now() > deadline;
            // The token is read before the answer and written after it, so the answer is never stale.
            let status = self.status()?;
            if status.token == self.token {
                self.answered = self.token;
                return Ok(status.answer);
            } else if late {
                return Err(self.fail(Symptom::Stalled { sample: self.progress.consumed, waited: self.patience() }));
            }
        }
    }

    /// How long the firmware may go without progress.
    pub(crate) fn patience(&self) -> Duration {
        self.settings.timeout.max(Duration::from_secs_f64(4.0 / self.image.description().rate))
    }

    /// Starts a case. With `timing`, each task gets a histogram, and its parts are timed too.
    pub fn start(&mut self, injection: Injection, timing: bool) -> Result<(), Error> {
        self.injection = injection;
        // In real time the probe has time to spare, and no checksum covers the codes that we send.
        self.wire.wary |= injection != Injection::Memory;
        if timing {
            let rest = self.events.offset + self.events.words..self.image.block.1 / 4;
            self.timing = Timing::offered(&mut self.wire, rest, self.image.description().tasks.len())
                .map_err(|error| self.blame(error))?;
            // No checksum covers times that come as events.
            self.wire.wary |= matches!(self.timing, Timing::Events(_));
        }
        self.command(command::START, injection as u32, timing.into()).map(drop)
    }

    /// Has every stage's value sent as an event for `frames`.
    pub fn trace(&mut self, frames: std::ops::Range<u64>) -> Result<(), Error> {
        self.command(command::TRACE, frames.start as u32, (frames.end - frames.start) as u32).map(drop)
    }

    /// Passes two words to the application, and gives its reply.
    pub fn ask(&mut self, [a, b]: [u32; 2]) -> Result<Vec<u32>, Error> {
        let length = self.command(command::ASK, a, b)?;
        self.wire.check(word!(status.answer), &[length])?;
        if !(1..=layout::MESSAGE_WORDS).contains(&(length as usize)) {
            return Err(FirmwareError::NoReply { question: [a, b] }.into());
        }
        let mut words = vec![0; length as usize];
        self.wire.read_checked(word!(message), &mut words).map(|()| words)
    }

    /// Ends the case.
    pub fn finish(mut self) -> Result<Measurements, Error> {
        let stack_peak = self.command(command::FINISH, 0, 0)?;
        self.wire.check(word!(status.answer), &[stack_peak])?;
        if matches!(self.timing, Timing::Events(_)) {
            self.collect(&mut |_| ())?;
        }
        let totals @ [checksum, underruns, dropped, missed, least, most] = self.wire.read_array(word!(totals))?;
        self.wire.check(word!(totals), &totals)?;
        if dropped != 0 {
            return Err(RigError::EventsLost { count: dropped }.into());
        }
        let mut words = vec![0; self.image.description().tasks.len() * 5];
        if !words.is_empty() {
            self.wire.read_checked(word!(tasks), &mut words)?;
        }
        let tasks = words.as_chunks().0;
        let extents = Vec::from_iter(tasks.iter().map(|&[calls, _, _, max, _]| (calls, max)));
        let histograms = std::mem::take(&mut self.timing).read(&mut self.wire, &extents)?;
        let tasks = tasks.iter().zip(histograms).map(|(&[calls, low, high, max, max_frame], histogram)| TaskCycles {
            calls,
            total: u64::from(low) | (u64::from(high) << 32),
            max,
            max_frame,
            histogram,
        });
        let tasks: Vec<_> = tasks.collect();
        if tasks.iter().any(|task| task.calls > 0) && tasks.iter().all(|task| task.max == 0) {
            return Err(FirmwareError::CycleCounterStopped.into());
        }
        let (latency, rate_hz, clock_hz) = ((least <= most).then_some((least, most)), self.pace.hertz(), self.clock_hz);
        let sharp = rate_hz.as_ref().is_some_and(|rate| rate.end() / rate.start() < 1.0 + RATE_DOUBT);
        if self.injection != Injection::Memory && self.progress.stalled && !sharp {
            return Err(RigError::RateUnknown.into());
        }
        Ok(Measurements {
            checksum,
            underruns,
            missed,
            latency,
            rate_hz,
            stack_peak,
            clock_hz,
            tasks,
            registers: BTreeMap::new(),
        })
    }
}
