//! From the events of a transcript to named values.

use heartrig_report::{Value, Values};
use heartrig_runner::{Description, Event, Kind, OutputKind};

/// Each output's last value, which is 0 until it is reported; or all its times, in seconds.
pub fn values(events: &[Event], description: &Description) -> Values {
    let value = |index: usize, kind| {
        let reported = events.iter().filter(|event| event.kind == Kind::Output(index as u8)).map(|event| event.value);
        let last = reported.clone().next_back().unwrap_or(0);
        match kind {
            OutputKind::Unsigned => Value::Integer(last.into()),
            OutputKind::Signed => Value::Integer((last as i32).into()),
            OutputKind::Float => Value::Number(f32::from_bits(last).into()),
            OutputKind::Time => Value::Times(reported.map(|frame| seconds(frame, description.rate)).collect()),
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

pub fn numbers(values: &std::collections::BTreeMap<String, f64>) -> Values {
    values.iter().map(|(name, value)| (name.clone(), Value::Number(*value))).collect()
}
