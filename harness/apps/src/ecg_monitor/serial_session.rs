//! A running `ecg-monitor` with a client on its serial line, and a signal fed through the probe.

use super::client::{Client, Line};
use heartrig_recording::Synth;
use heartrig_results::{Value, Values};
use heartrig_runner::{Error, Injection, Link, Target};
use heartrig_suite::application::Attempt;
use std::collections::VecDeque;
use std::time::Duration;

const ROUND: Duration = Duration::from_millis(20);

pub struct SerialSession<'a> {
    pub target: Target<'a>,
    pub client: Client,
    /// The codes that the link's ring has yet to take, and all that were queued.
    queue: VecDeque<u16>,
    pub fed: Vec<u16>,
    pub figures: Values,
}

/// Runs a script, and records its figures.
pub fn with_session(
    attempt: &mut Attempt,
    script: impl FnOnce(&mut SerialSession) -> Result<(), Error>,
) -> Result<(), Error> {
    let port = attempt.rig.open_port(Client::BAUD)?;
    let mut target = attempt.rig.boot(attempt.playback.image, Link::Probe)?;
    target.start(Injection::Memory, attempt.playback.profile)?;
    let mut session = SerialSession {
        target,
        client: Client::new(port)?,
        queue: VecDeque::new(),
        fed: Vec::new(),
        figures: Values::new(),
    };
    let done = script(&mut session);
    attempt.record.measured = session.figures;
    done?;
    let missed = attempt.measurements.insert(attempt.playback.finish(session.target)?).missed;
    ensure!(missed == 0, "the firmware missed {missed} timer periods");
    Ok(())
}

impl SerialSession<'_> {
    pub fn note(&mut self, name: &str, value: f64) {
        self.figures.insert(name.into(), Value::Number((value * 1e3).round() / 1e3));
    }

    /// Queues an ECG of this rate, as the ADC would see it, for the next samples.
    pub fn feed(&mut self, rate_hz: u32, seconds: u32, bpm: f64) -> Result<(), Error> {
        let mut synth = Synth::default();
        (synth.rate_hz, synth.seconds, synth.bpm, synth.noise_mv) = (1000.0, seconds.into(), bpm, 0.01);
        let signal = synth.millivolts().map_err(Error::input)?;
        let codes = Vec::from_iter(signal.step_by(1000 / rate_hz as usize).map(|mv| (2048.0 + 660.0 * mv) as u16));
        self.queue.extend(&codes);
        self.fed.extend(codes);
        self.target.pump(&mut self.queue, &mut |_| ()).map(drop)
    }

    /// Sends `text`, and gives the lines of the next so many seconds, or up to an `OK`. Each has the
    /// time at which it was seen, in seconds from the sending.
    pub fn say(&mut self, text: &str, seconds: f64) -> Result<Vec<(f64, Line)>, Error> {
        self.client.send(text)?;
        let (start, mut lines) = (self.target.now(), Vec::<(f64, Line)>::new());
        while (self.target.now() - start).as_secs_f64() < seconds && !matches!(lines.last(), Some((_, Line::Done))) {
            self.target.wait(ROUND)?;
            let (new, now) = (self.client.lines()?, (self.target.now() - start).as_secs_f64());
            lines.extend(new.into_iter().map(|line| (now, line)));
            self.target.pump(&mut self.queue, &mut |_| ())?;
        }
        Ok(lines)
    }

    /// The lines alone.
    pub fn ask(&mut self, text: &str, seconds: f64) -> Result<Vec<Line>, Error> {
        Ok(self.say(text, seconds)?.into_iter().map(|(_, line)| line).collect())
    }

    /// Holds lines to the codes from number `first` on.
    pub fn expect_samples(&self, lines: &[Line], first: usize) -> Result<(), Error> {
        for (sample, line) in (first..).zip(lines) {
            let due = self.fed.get(sample).copied().map(Line::Sample);
            ensure!(
                due.as_ref() == Some(line),
                "sample {sample} came over the serial line as {line:?}, not as {due:?}"
            );
        }
        Ok(())
    }

    pub fn expect_bpm(&mut self, due: f64, tolerance: f64) -> Result<(), Error> {
        let answer = self.ask("RHBR$", 0.15)?;
        let [Line::Bpm(bpm)] = answer[..] else {
            return Err(Error::firmware(format!("RHBR$ was answered with {answer:?}")));
        };
        self.note("bpm", bpm);
        ensure!((bpm - due).abs() <= tolerance, "RHBR$ gives {bpm}, more than {tolerance} BPM from {due:.2}");
        Ok(())
    }
}
