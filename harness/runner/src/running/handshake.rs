//! From a reset to a target that is known to run our image.

use super::Target;
use crate::board::{Clock, Settings};
use crate::connection::{Connection, HALT_TIMEOUT, Ring, word};
use crate::description::VersionMismatch;
use crate::error::{Error, Violation};
use crate::image::Image;
use crate::post_mortem::Symptom;
use crate::serial::Serial;
use heartrig_link::layout::{self, Injection, MAGIC, command};

const CONTROL_WORDS: usize = size_of::<layout::Control>() / 4;

impl<'a> Target<'a> {
    pub(crate) fn boot(
        connection: Connection<'a>,
        serial: Option<Serial<'a>>,
        image: &'a Image,
        clock: &'a dyn Clock,
        settings: &'a Settings,
    ) -> Result<Self, Error> {
        // Far from zero, which is what a block holds after a reset.
        let token = fastrand::u32(1 << 16..1 << 31);
        let mut target = Self {
            connection,
            image,
            clock,
            settings,
            samples: Ring::default(),
            events: Ring::default(),
            progress: Default::default(),
            rate_meter: Default::default(),
            timing: Default::default(),
            injection: Injection::Memory,
            clock_hz: 0,
            on_tick: None,
            token,
            answered: 0,
        };
        target.connection.patience = target.timeout();
        target.connection.listener.resume(&mut target.connection.core)?;
        target.read_header()?;
        target.connection.serial = serial;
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
        let since = self.now();
        loop {
            let late = self.pause(since)?;
            if self.is_open()? {
                break;
            } else if late {
                return Err(self.fail(Symptom::NeverStarted { waited: self.timeout() }));
            }
        }
        let header @ [version, _, sample_words, event_slots, clock_hz] = self.connection.read_array(word!(header))?;
        self.connection.check(word!(header), &header)?;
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
            return Ok(self.connection.read_array(word!(header.magic))? == [MAGIC]);
        }
        // A halted core is awake, so we can reach it to say that it must stay so.
        if self.connection.core.with("reading the core's state", |core| core.core_halted())? {
            return Ok(false);
        }
        self.connection.core.with("halting the core", |core| core.halt(HALT_TIMEOUT))?;
        let open = self.connection.read_array(word!(header.magic))? == [MAGIC];
        if open {
            self.connection.write_checked(word!(stay_awake), &[1])?;
        }
        self.connection.listener.resume(&mut self.connection.core)?;
        Ok(open)
    }
}
