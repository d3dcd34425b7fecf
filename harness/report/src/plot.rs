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

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn limit(&self) -> Option<&(String, f64)> {
        self.limit.as_ref()
    }

    /// A span that cannot be read is a gap.
    pub(crate) fn spans(&self) -> Vec<Option<(f64, f64)>> {
        let value = |at: usize| {
            let level = f64::from(u8::from_str_radix(self.spans.get(at..at + 2)?, 16).ok()?);
            (level <= TOP).then(|| self.low + (self.high - self.low) * level / TOP)
        };
        (0..self.spans.len() / 4).map(|span| value(4 * span).zip(value(4 * span + 2))).collect()
    }
}

/// Writes a plot once: a later case with an equal one has `plot_of`, the first one's name.
pub(crate) mod shared {
    use crate::Case;
    use serde::{Deserialize, Deserializer, Serializer};
    use std::borrow::Cow;
    use std::collections::BTreeMap;

    pub fn serialize<S: Serializer>(cases: &[Case], serializer: S) -> Result<S::Ok, S::Error> {
        let mut owners = BTreeMap::<&str, Vec<&Case>>::new();
        let stored = cases.iter().map(|case| {
            let owners = owners.entry(&case.fixture).or_default();
            match owners.iter().find(|owner| case.plot.is_some() && owner.plot == case.plot) {
                Some(owner) => Cow::Owned(Case { plot: None, plot_of: Some(owner.name.clone()), ..case.clone() }),
                None => {
                    owners.push(case);
                    Cow::Borrowed(case)
                }
            }
        });
        serializer.collect_seq(stored)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Case>, D::Error> {
        let mut cases = Vec::<Case>::deserialize(deserializer)?;
        let plots: BTreeMap<_, _> =
            cases.iter().filter_map(|case| Some((case.name.clone(), case.plot.clone()?))).collect();
        for case in &mut cases {
            // The owner may have been cut out of the file, which costs only a picture.
            if let Some(owner) = case.plot_of.take() {
                case.plot = plots.get(&owner).cloned();
            }
        }
        Ok(cases)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Case, Results};

    #[test]
    fn a_trace_keeps_its_extremes_and_gaps() {
        let trace = Trace::new("x", &[(-1.0, 0.0), (f64::NAN, 0.0), (0.0, 1.0)], None);
        assert_eq!(trace.spans(), [Some((-1.0, 0.0)), None, Some((0.0, 1.0))]);
        assert_eq!(Trace::new("flat", &[(2.0, 2.0)], None).spans(), [Some((2.0, 2.0))]);
        assert_eq!(Trace { spans: "0心zzzz".into(), ..trace }.spans(), [None, None]);
    }

    #[test]
    fn equal_plots_are_written_once_and_read_back_for_each_case() {
        let case = |name: &str, high| {
            let plot = Plot { stages: vec![Trace::new("stage-name", &[(0.0, high)], None)], ..Plot::default() };
            Case { name: name.into(), plot: Some(plot), ..Case::default() }
        };
        let results = Results { cases: vec![case("a", 1.0), case("b", 2.0), case("c", 1.0)], ..Results::default() };
        let json = serde_json::to_string(&results).unwrap();
        assert_eq!(json.matches("stage-name").count(), 2);
        assert_eq!(serde_json::from_str::<Results>(&json).unwrap(), results);
    }
}
