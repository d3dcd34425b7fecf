//! The `ecg-compress` application on the host, which also decodes what the target sends.

mod double;

use crate::script::check;
use heartrig_dsp::compress::{self, Compressor, Quality, RATE_HZ, STEP};
use heartrig_dsp::ecg::Adaptive;
use heartrig_recording::SignalKind;
use heartrig_results::{BeatScore, Case, Headline, Trace, Value, Values};
use heartrig_runner::{Cues, Error, Event, EventKind, Injection, Link, Model, Output};
use heartrig_suite::application::{Application, Attempt, Builds, Check};
use heartrig_suite::checks::{Criteria, Figure, too_far};
use heartrig_suite::play::traces::{self, Drawing};
use heartrig_suite::play::{Stimulus, outputs};
use std::time::Duration;

const WORD: u8 = 1;
const CORRELATION: &str = "correlation_percent";
const PRD: &str = "prd_percent";
const LEAST_CORRELATION: f64 = 97.0;
/// The target's last frame or two are still in it when the signal ends.
const RATIO_FROM_DOUBLE_PERCENT: f64 = 3.0;
const PRD_FROM_DOUBLE: f64 = 1.0;
/// The target waits 4.2 s for a beat, and the word that it has not filled can hold three frames of a flat line.
const HELD: usize = 15 * RATE_HZ as usize / 2;

pub struct EcgCompress;

struct HostBuild(Compressor, Adaptive, f32);

impl Model for HostBuild {
    fn step(&mut self, frame: &[u16], reset: bool, report: &mut dyn FnMut(EventKind, u32)) {
        report(EventKind::Stage(0), f32::from(compress::narrow(frame[0])).to_bits());
        self.0.step(&mut self.1, frame[0], reset, self.2, |index, value| report(EventKind::Output(index), value));
    }

    fn set_parameter(&mut self, _index: usize, value: f32) {
        self.2 = value;
    }
}

/// The decoded samples, and the bytes that they took.
fn decode(events: &[Event]) -> (Vec<f32>, usize) {
    let mut samples = Vec::new();
    let bytes = compress::decode(&Vec::from_iter(outputs::series(events, WORD)), |frame| samples.extend(frame));
    (samples, bytes)
}

fn figures(codes: &[u16], decoded: impl ExactSizeIterator<Item = f64>, bytes: usize) -> Values {
    let ratio = decoded.len() as f64 / bytes.max(1) as f64;
    let quality = Quality::of(codes.iter().map(|&code| compress::narrow(code).into()).zip(decoded));
    let named = quality.into_iter().flat_map(|quality| [(PRD, quality.prd), (CORRELATION, quality.correlation)]);
    named.chain([("ratio", ratio)]).map(|(name, value)| (name.into(), Value::Number(value))).collect()
}

/// The serial line carries the words that the link reports.
fn serial_stream(attempt: &mut Attempt) -> Result<(), Error> {
    const BAUD: u32 = 115_200;
    let cues = attempt.fixture_cues()?.take(10 * RATE_HZ as usize);
    let (mut port, mut events) = (attempt.rig.open_port(BAUD)?, Vec::new());
    let mut target = attempt.rig.boot(attempt.playback.image, Link::Probe)?;
    target.start(Injection::Memory, false)?;
    // Until then it sent its own input.
    target.wait(Duration::from_millis(100))?;
    while !port.receive()?.is_empty() {}
    target.play(Box::new(cues), &mut |event| events.push(event))?;
    target.wait(Duration::from_millis(200))?;
    let (came, due) = (port.receive()?, Vec::from_iter(outputs::series(&events, WORD).flat_map(u32::to_be_bytes)));
    ensure!(!due.is_empty() && came == due, "the serial line's {} bytes are not the link's {}", came.len(), due.len());
    target.finish().map(drop)
}

impl Application for EcgCompress {
    fn name(&self) -> &str {
        "ecg-compress"
    }

    fn signal(&self) -> Option<SignalKind> {
        Some(SignalKind::Ecg)
    }

    fn builds(&self) -> Option<Builds> {
        Some(Builds { chips: &["f407", "f767"], ..Builds::default() })
    }

    fn checks(&self) -> Vec<Check> {
        vec![check("serial-stream", 10.0, serial_stream)]
    }

    fn derive(&self, events: &[Event], seen: Stimulus, values: &mut Values) -> Result<(), Error> {
        values.remove("word");
        let (codes, _) = outputs::codes(seen()?, STEP)?;
        if codes.is_empty() {
            return Ok(());
        } else if codes.len() < 8 * RATE_HZ as usize {
            return Err(Error::input("`ecg-compress` holds up to 7.5 s back; give it a signal of 8 s or more"));
        }
        let (decoded, bytes) = decode(events);
        let (count, all) = (decoded.len(), codes.len());
        ensure!(count <= all && all - count <= HELD, "its stream decodes to {count} of {all} samples");
        values.extend(figures(&codes, decoded.into_iter().map(f64::from), bytes));
        Ok(())
    }

    fn drawing(&self, _outputs: &[Output]) -> Drawing {
        Drawing::default().stage("input").events("beats")
    }

    fn traces(&self, events: &[Event], frames: u64) -> Vec<Trace> {
        vec![traces::of_values("decoded", frames, decode(events).0.into_iter().map(f64::from))]
    }

    fn host_build(&self) -> Option<Box<dyn Model>> {
        Some(Box::new(HostBuild(Compressor::default(), Adaptive::default(), STEP)))
    }

    fn double(&self, cues: Cues) -> Result<Values, Error> {
        let (codes, step) = outputs::codes(cues, STEP)?;
        let (decoded, bits) = double::round_trip(&codes, step);
        Ok(figures(&codes, decoded.into_iter(), bits.div_ceil(8)))
    }

    fn against_double(&self, measured: &Values, double: &Values) -> Option<String> {
        let double = ("double precision's", double);
        too_far(measured, "ratio", double, |ratio| ratio * RATIO_FROM_DOUBLE_PERCENT / 100.0)
            .or_else(|| too_far(measured, PRD, double, |_| PRD_FROM_DOUBLE))
    }

    fn headline(&self, _outputs: &[Output]) -> Option<Headline> {
        let more = vec![PRD.into(), CORRELATION.into()];
        Some(Headline { value: "ratio".into(), spread: None, unit: "compression ratio".into(), more })
    }

    /// The signal is its own.
    fn reference(&self, _criteria: Criteria) -> Values {
        Values::from([(CORRELATION.into(), Value::Number(100.0))])
    }

    fn figures(&self, _criteria: Criteria, record: &mut Case) -> Vec<Figure> {
        let words = |found: f64| {
            format!("the decoded signal correlates with the input by {found:.2} %, under {LEAST_CORRELATION} %")
        };
        let figure = Figure::worded(CORRELATION, &record.measured, 100.0, 100.0 - LEAST_CORRELATION, words);
        // A constant signal has no correlation.
        Vec::from_iter(record.measured.contains_key(CORRELATION).then_some(figure))
    }

    /// Its beats only cut the signal into frames.
    fn score(&self, _criteria: Criteria, _measured: &Values) -> Option<BeatScore> {
        None
    }

    fn tolerances(&self, _criteria: Criteria) -> Vec<(&'static str, f64)> {
        vec![
            ("least_correlation_percent", LEAST_CORRELATION),
            ("ratio_from_double_percent", RATIO_FROM_DOUBLE_PERCENT),
            ("prd_from_double_points", PRD_FROM_DOUBLE),
        ]
    }
}
