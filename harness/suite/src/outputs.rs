//! From the events of a transcript to named values.

use heartrig_report::{Value, Values};
use heartrig_runner::{Cue, Cues, Description, Error, Event, EventKind, OutputKind};

/// Each output's last value, which is 0 until it is reported; or all its times, in seconds.
pub fn values(events: &[Event], description: &Description) -> Values {
    let value = |index: usize, kind| {
        let reported = || series(events, index as u8);
        let last = reported().next_back().unwrap_or(0);
        match kind {
            OutputKind::Unsigned => Value::Integer(last.into()),
            OutputKind::Signed => Value::Integer((last as i32).into()),
            OutputKind::Float => Value::Number(f32::from_bits(last).into()),
            OutputKind::Time => Value::Times(reported().map(|frame| seconds(frame, description.rate)).collect()),
        }
    };
    description
        .outputs
        .iter()
        .enumerate()
        .map(|(index, output)| (output.name.clone(), value(index, output.kind)))
        .collect()
}

/// What an output's bits stand for.
pub fn decode(kind: OutputKind, bits: u32) -> f64 {
    match kind {
        OutputKind::Unsigned | OutputKind::Time => bits.into(),
        OutputKind::Signed => (bits as i32).into(),
        OutputKind::Float => f32::from_bits(bits).into(),
    }
}

/// To a tenth of a millisecond, which keeps the results readable.
pub fn seconds(frame: u32, rate_hz: f64) -> f64 {
    (f64::from(frame) / rate_hz * 1e4).round() / 1e4
}

pub fn number(values: &Values, name: &str) -> Option<f64> {
    values.get(name).and_then(Value::number)
}

/// Empty if there is no such output.
pub fn times<'a>(values: &'a Values, name: &str) -> &'a [f64] {
    if let Some(Value::Times(times)) = values.get(name) { times } else { &[] }
}

pub fn numbers(values: &std::collections::BTreeMap<String, f64>) -> Values {
    values.iter().map(|(name, value)| (name.clone(), Value::Number(*value))).collect()
}

/// Every value that one output has had.
pub fn series(events: &[Event], index: u8) -> impl DoubleEndedIterator<Item = u32> {
    events.iter().filter(move |event| event.kind == EventKind::Output(index)).map(|event| event.value)
}

/// For a version in double precision: the codes, and the last value that the cues give the one parameter.
pub fn codes(cues: Cues, default: f32) -> Result<(Vec<u16>, f64), Error> {
    let (mut codes, mut parameter) = (Vec::new(), default);
    for cue in cues {
        match cue? {
            Cue::Sample(code) => codes.push(code),
            Cue::Parameter(_, value) => parameter = value,
            Cue::Reset => {}
        }
    }
    Ok((codes, parameter.into()))
}

/// How an output is further than `limit` from the value that `whose` has, if it has one.
pub fn strays(
    measured: &Values,
    name: &str,
    (whose, others): (&str, &Values),
    limit: impl Fn(f64) -> f64,
) -> Option<String> {
    let (value, due) = (number(measured, name).unwrap_or(f64::NAN), number(others, name)?);
    ((value - due).is_nan() || (value - due).abs() > limit(due))
        .then(|| format!("`{name}` is {value:.4}, more than {:.4} from {whose} {due:.4}", limit(due)))
}
