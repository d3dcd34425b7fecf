//! An entry of a manifest's `[expected_failures]`: a reason, alone or with how bad the failure may be.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;
use toml::Value;

/// How a detector is known to miss a fixture's reference.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ExpectedFailure {
    /// Why it does.
    pub reason: String,
    /// The most reference beats that it misses.
    pub missed: Option<usize>,
    /// The most detections that are no beat.
    pub false_beats: Option<usize>,
    /// What each wrong figure comes to.
    pub ranges: BTreeMap<String, RangeInclusive<f64>>,
}

impl ExpectedFailure {
    /// Without a bound, it excuses any miss.
    pub fn is_bounded(&self) -> bool {
        self.missed.is_some() || self.false_beats.is_some() || !self.ranges.is_empty()
    }

    /// The bounds as a manifest writes them.
    pub fn bounds(&self) -> Vec<String> {
        let counts = [("missed", self.missed), ("false", self.false_beats)].into_iter();
        let ranges = self.ranges.iter().map(|(name, range)| format!("{name} = [{}, {}]", range.start(), range.end()));
        counts.filter_map(|(name, count)| Some(format!("{name} = {}", count?))).chain(ranges).collect()
    }

    pub(crate) fn parse(entry: &Value, has_beats: bool) -> Result<Self, String> {
        let reason = entry.get("reason").unwrap_or(entry).as_str().filter(|reason| !reason.trim().is_empty());
        let reason = reason.ok_or("an expected failure must give its reason, as a text or as `reason` in a table")?;
        let mut failure = Self { reason: reason.into(), ..Self::default() };
        for (key, value) in entry.as_table().into_iter().flatten().filter(|(key, _)| *key != "reason") {
            let count = || match value.as_integer().and_then(|count| usize::try_from(count).ok()) {
                _ if !has_beats => Err(format!("`{key}` counts beats, so it needs `beats` in [reference]")),
                None => Err(format!("`{key}` must be the most beats that may be so: give a whole number from 0 up")),
                count => Ok(count),
            };
            match key.as_str() {
                "missed" => failure.missed = count()?,
                "false" => failure.false_beats = count()?,
                _ => {
                    let rule = format!(
                        "`{key}` must be a figure's range, lowest first, as in `bpm = [70, 75]`; the other keys are \
                         `reason`, `missed` and `false`"
                    );
                    failure.ranges.insert(key.clone(), range(value).ok_or(rule)?);
                }
            }
        }
        Ok(failure)
    }
}

fn range(value: &Value) -> Option<RangeInclusive<f64>> {
    let number = |value: &Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
    let [low, high] = &value.as_array()?[..] else { return None };
    let (low, high) = (number(low)?, number(high)?);
    (low.is_finite() && high.is_finite() && low <= high).then_some(low..=high)
}

impl fmt::Display for ExpectedFailure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.reason)?;
        if self.is_bounded() { write!(f, " ({})", self.bounds().join(", ")) } else { Ok(()) }
    }
}
