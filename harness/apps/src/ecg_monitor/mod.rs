//! The cases of `ecg-monitor`.

mod client;
mod live;
mod serial_session;

use crate::script::check;
use client::{Client, Line};
use heartrig_monitor::SerialDevice;
use heartrig_recording::SignalKind;
use heartrig_runner::Error;
use heartrig_suite::application::{Application, Attempt, Builds, Check};
use serial_session::{SerialSession, with_session};

pub const NAME: &str = "ecg-monitor";
pub const DEVICE: SerialDevice = SerialDevice { application: NAME, baud: Client::BAUD, open: live::open };

/// What a round of polling and a crystal's error may add to a minute.
const MINUTE_TOLERANCE_S: f64 = 0.15;

pub struct EcgMonitor;

impl Application for EcgMonitor {
    fn name(&self) -> &str {
        NAME
    }

    fn signal(&self) -> Option<SignalKind> {
        None
    }

    fn builds(&self) -> Option<Builds> {
        Some(Builds { chips: &["f103", "f407", "f767", "f411", "f446"], ..Builds::default() })
    }

    fn checks(&self) -> Vec<Check> {
        vec![
            check("minute-at-1-hz", 60.0, |attempt| with_session(attempt, |session| minute(session, 1))),
            check("minute-at-200-hz", 60.0, |attempt| with_session(attempt, |session| minute(session, 200))),
            check("1000-hz-and-cancel", 6.0, |attempt| with_session(attempt, cancel)).profiled(),
            check("lead-off", 10.0, lead_off),
            check("bad-commands", 4.0, |attempt| with_session(attempt, bad_commands)),
        ]
    }
}

/// The rate of these lines, plainly in double precision. No interval spans a lead that is off.
fn plain_bpm(lines: &[Line], rate_hz: u32) -> f64 {
    let mut rates = Vec::new();
    for stretch in lines.split(|line| !matches!(line, Line::Sample(_))) {
        let is_high = |n: usize| matches!(stretch[n], Line::Sample(code) if f64::from(code) >= 0.6 * 4095.0);
        let beats = Vec::from_iter((1..stretch.len()).filter(|&n| is_high(n) && !is_high(n - 1)));
        rates
            .extend(beats.windows(2).map(|pair| 60_000.0 / ((pair[1] - pair[0]) as f64 * 1000.0 / f64::from(rate_hz))));
    }
    rates.iter().sum::<f64>() / rates.len().max(1) as f64
}

fn minute(session: &mut SerialSession, rate_hz: u32) -> Result<(), Error> {
    session.feed(rate_hz, 60, 72.0)?;
    let (times, lines): (Vec<_>, Vec<_>) = session.say(&format!("SSR{rate_hz}$C1MWD$"), 62.0)?.into_iter().unzip();
    let [samples @ .., Line::Done] = &lines[..] else {
        return Err(Error::firmware(format!("no OK came within 62 s, but {} other lines", lines.len())));
    };
    ensure!(samples.len() == 60 * rate_hz as usize, "a minute at {rate_hz} Hz brought {} samples", samples.len());
    session.expect_samples(samples, 0)?;
    // The last sample comes one period before the minute is over.
    let seconds = times[samples.len() - 1] - times[0] + 1.0 / f64::from(rate_hz);
    session.note("seconds", seconds);
    ensure!((seconds - 60.0).abs() <= MINUTE_TOLERANCE_S, "a minute's samples took {seconds:.2} s");
    if rate_hz >= 200 {
        session.expect_bpm(72.0, 2.0)?;
    }
    session.expect_bpm(plain_bpm(samples, rate_hz), 0.06)
}

fn cancel(session: &mut SerialSession) -> Result<(), Error> {
    session.feed(1000, 7, 90.0)?;
    let start = session.target.now();
    let mut lines = session.ask("SSR 1000$C1MWD$", 5.0)?;
    let seconds = (session.target.now() - start).as_secs_f64();
    lines.extend(session.ask("#", 0.1)?);
    session.expect_samples(&lines, 0)?;
    let rate_hz = lines.len() as f64 / seconds;
    session.note("rate_hz", rate_hz);
    ensure!(
        (rate_hz - 1000.0).abs() <= 5.0,
        "{} samples came in the {seconds:.3} s before `#`, at 1000 Hz",
        lines.len()
    );
    let late = session.ask("", 0.3)?;
    ensure!(late.is_empty(), "{} lines came after `#`", late.len());
    session.expect_bpm(90.0, 2.0)?;
    session.expect_bpm(plain_bpm(&lines, 1000), 0.06)?;
    // A new collection clears the mean.
    session.ask("C1MWD$", 0.05)?;
    session.ask("#", 0.1)?;
    session.expect_bpm(0.0, 0.0)
}

fn lead_off(attempt: &mut Attempt) -> Result<(), Error> {
    let controls = attempt.controls()?;
    with_session(attempt, |session| {
        session.feed(200, 12, 80.0)?;
        let mut lines = session.ask("C1MWD$", 2.5)?;
        for pin in controls.lead_off {
            controls.pull(&mut session.target, pin, true)?;
            let off = session.ask("", 1.0)?;
            let count = off.iter().filter(|line| **line == Line::LeadOff).count();
            ensure!(count >= 190, "in 1 s at 200 Hz with {pin} high, {count} lines were `!`; is an AD8232 driving it?");
            controls.pull(&mut session.target, pin, false)?;
            lines.extend(off.into_iter().chain(session.ask("", 2.5)?));
            ensure!(lines.last() != Some(&Line::LeadOff), "`!` still comes with {pin} low again");
        }
        lines.extend(session.ask("#", 0.1)?);
        // Each `!` takes one sample's place.
        for (sample, line) in lines.iter().enumerate().filter(|(_, line)| **line != Line::LeadOff) {
            session.expect_samples(std::slice::from_ref(line), sample)?;
        }
        session.expect_bpm(80.0, 2.0)?;
        session.expect_bpm(plain_bpm(&lines, 200), 0.06)
    })
}

fn bad_commands(session: &mut SerialSession) -> Result<(), Error> {
    let is_error = |line: &Line| matches!(line, Line::Other(text) if text.starts_with("ERROR"));
    session.ask("SSR100$", 0.05)?;
    let long = format!("SSR{}$", "0".repeat(200) + "5");
    for command in [
        "$",
        "HELLO$",
        "ssr5$",
        "SSR$",
        "SSR0$",
        "SSR1001$",
        "SSR-5$",
        "SSR  5$",
        "SSR5x$",
        "C1MWDX$",
        "\u{0}\u{e9}$",
        &long,
    ] {
        let answer = session.ask(command, 0.1)?;
        ensure!(
            matches!(&answer[..], [line] if is_error(line)),
            "{command:?} was answered with {answer:?}, not one error"
        );
    }
    // The rate is as it was, and an error in the midst of a collection costs no sample.
    session.feed(100, 4, 72.0)?;
    let start = session.target.now();
    let mut lines = [session.ask("\r\nC1MWD$", 1.0)?, session.ask("SSR5$", 1.0)?].concat();
    let due = 100.0 * (session.target.now() - start).as_secs_f64();
    lines.extend(session.ask("#", 0.1)?);
    let (errors, samples): (Vec<_>, Vec<_>) = lines.into_iter().partition(is_error);
    ensure!(errors.len() == 1, "a command during a collection brought {} errors", errors.len());
    ensure!(
        (samples.len() as f64 - due).abs() <= 3.0,
        "after bad commands, {} samples came for {due:.0}",
        samples.len()
    );
    session.expect_samples(&samples, 0)
}
