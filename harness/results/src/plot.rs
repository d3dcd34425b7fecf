//! What a case's plots are drawn from. Its size does not grow with the recording's length.

use serde::{Deserialize, Serialize};

/// One case's signals over time. Every trace spans the whole signal.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plot {
    /// Stages of the host's build of the algorithm.
    pub stages: Vec<Trace>,
    /// The output that holds the times of the detections, if there is one.
    pub events: Option<String>,
    /// The headline output on the host.
    pub host: Trace,
    /// The headline output on the target.
    pub target: Trace,
}

/// The least and the greatest value in each of some equal spans of time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    name: String,
    low: f64,
    high: f64,
    /// Four hex digits a span: its least and greatest value, from `00` at `low` to `fe` at `high`.
    /// `ffff` is a span without a value.
    spans: String,
    /// A parameter that the values are held against.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    limit: Option<(String, f64)>,
}

const TOP: f64 = 254.0;

impl Trace {
    /// Keeps each span to 1/254 of the whole range. One that is not finite is a gap.
    pub fn new(name: &str, spans: &[(f64, f64)], limit: Option<(String, f64)>) -> Self {
        let finite = |span: &(f64, f64)| span.0.is_finite() && span.1.is_finite();
        let range = spans.iter().copied().filter(finite).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = range.unwrap_or_default();
        let level = |value: f64| ((value - low) / (high - low) * TOP).round() as u8;
        let digits = |span| match finite(span) {
            true => format!("{:02x}{:02x}", level(span.0), level(span.1)),
            false => "ffff".into(),
        };
        let limit = limit.filter(|(_, value)| value.is_finite());
        Self { name: name.into(), low, high, spans: spans.iter().map(digits).collect(), limit }
    }

    /// The name of the stage or the output.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name and value of a parameter that the values are held against.
    pub fn limit(&self) -> Option<&(String, f64)> {
        self.limit.as_ref()
    }

    /// A span that cannot be read is a gap.
    pub fn spans(&self) -> Vec<Option<(f64, f64)>> {
        let value = |at: usize| {
            let level = f64::from(u8::from_str_radix(self.spans.get(at..at + 2)?, 16).ok()?);
            (level <= TOP).then(|| self.low + (self.high - self.low) * level / TOP)
        };
        (0..self.spans.len() / 4).map(|span| value(4 * span).zip(value(4 * span + 2))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trace_keeps_its_extremes_and_gaps() {
        let trace = Trace::new("x", &[(-1.0, 0.0), (f64::NAN, 0.0), (0.0, 1.0)], None);
        assert_eq!(trace.spans(), [Some((-1.0, 0.0)), None, Some((0.0, 1.0))]);
        assert_eq!(Trace::new("flat", &[(2.0, 2.0)], None).spans(), [Some((2.0, 2.0))]);
        assert_eq!(Trace { spans: "0心zzzz".into(), ..trace }.spans(), [None, None]);
    }
}
