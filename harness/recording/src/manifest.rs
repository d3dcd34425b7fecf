//! `fixture.toml`, format 1. `docs/fixtures.md` describes every key.
//!
//! A manifest that loads today must load for ever, with the same meaning. So the format grows only
//! by optional keys and new values: another `kind` of channel, another limit in `[tolerance]`.

use std::collections::BTreeMap;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use serde::Deserialize;
use sha2::{Digest, Sha256};
use toml::Spanned;

use crate::signal_file::{self, Encoding, SignalFile};
use crate::{BeatThresholds, Error, ExpectedFailure, HEART_RATES, RATES, Reference, SignalKind, Synth, Unit};

pub(crate) const FILE_NAME: &str = "fixture.toml";
const FORMAT: i64 = 1;

/// What a valid manifest says.
pub(crate) struct Manifest {
    pub description: String,
    pub rate_hz: f64,
    pub signal: SignalFile,
    pub reference: Reference,
    pub origin: Option<String>,
    pub details: Vec<(&'static str, String)>,
    pub bpm_tolerance: Option<f64>,
    pub beat_thresholds: Option<BeatThresholds>,
    pub value_tolerances: BTreeMap<String, f64>,
    pub expected_failures: BTreeMap<String, ExpectedFailure>,
    /// Each ID, and its line.
    pub requirements: Vec<(String, u64)>,
    pub sha256: String,
}

/// Read alone and first, so that a newer file is not blamed for its newer keys.
#[derive(Deserialize)]
struct Version {
    format: Spanned<i64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(rename = "format")]
    _format: i64,
    #[serde(default)]
    description: String,
    source: Spanned<String>,
    licence: Spanned<String>,
    #[serde(default)]
    notes: Vec<String>,
    #[serde(default)]
    requirements: Vec<Spanned<String>>,
    signal: SignalTable,
    reference: Option<ReferenceTable>,
    #[serde(default)]
    tolerance: ToleranceTable,
    #[serde(default)]
    expected_failures: BTreeMap<Spanned<String>, toml::Value>,
    synth: Option<Spanned<Synth>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SignalTable {
    file: Spanned<String>,
    encoding: Encoding,
    rate_hz: Spanned<f64>,
    samples: Spanned<u64>,
    sha256: Spanned<String>,
    #[serde(default)]
    conditioned: bool,
    channels: Spanned<Vec<ChannelTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ChannelTable {
    name: Spanned<String>,
    kind: SignalKind,
    unit: Spanned<String>,
    gain: Spanned<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ReferenceTable {
    origin: Spanned<String>,
    beats: Option<Vec<Spanned<f64>>>,
    bpm: Option<Spanned<f64>>,
    values: Option<Spanned<BTreeMap<String, f64>>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct ToleranceTable {
    sensitivity: Option<Spanned<f64>>,
    predictivity: Option<Spanned<f64>>,
    learning_s: Option<Spanned<f64>>,
    bpm: Option<Spanned<f64>>,
    #[serde(default)]
    values: BTreeMap<String, Spanned<f64>>,
}

impl Manifest {
    pub(crate) fn load(path: &Path) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        signal_file::open(path)?.read_to_end(&mut bytes).map_err(|e| Error::read(path, e))?;
        let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
        let text = text.ok_or_else(|| Error::in_file(path, "is not UTF-8, as TOML must be: save it so"))?;
        Source { path, text: &text }.manifest()
    }
}

/// A manifest's text, kept to turn spans into lines.
struct Source<'a> {
    path: &'a Path,
    text: &'a str,
}

impl Source<'_> {
    fn line(&self, span: Range<usize>) -> u64 {
        self.text.bytes().take(span.start).filter(|byte| *byte == b'\n').count() as u64 + 1
    }

    fn error(&self, span: Range<usize>, message: impl Into<String>) -> Error {
        Error::at_line(self.path, self.line(span), message)
    }

    fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T, Error> {
        toml::from_str(self.text).map_err(|e| self.error(e.span().unwrap_or(0..0), e.message()))
    }

    /// The value if it is `valid`, or else `rule` as an error at its line.
    fn checked<T>(&self, value: Spanned<T>, valid: impl Fn(&T) -> bool, rule: &str) -> Result<T, Error> {
        if valid(value.get_ref()) { Ok(value.into_inner()) } else { Err(self.error(value.span(), rule)) }
    }

    fn filled(&self, value: Spanned<String>, rule: &str) -> Result<String, Error> {
        self.checked(value, |text| !text.trim().is_empty(), rule)
    }

    fn manifest(&self) -> Result<Manifest, Error> {
        let Version { format } = self.parse()?;
        let mend = if *format.get_ref() > FORMAT { "update heartrig" } else { "correct `format`" };
        let rule = format!("this is fixture format {format}, and this heartrig reads format {FORMAT}: {mend}");
        self.checked(format, |format| *format == FORMAT, &rule)?;

        let document: Document = self.parse()?;
        let source = self.filled(document.source, "`source` must say where the signal came from")?;
        let licence = self.filled(document.licence, "`licence` must give the signal's terms of use")?;
        if let Some(synth) = &document.synth {
            synth.get_ref().check().map_err(|e| self.error(synth.span(), e.to_string()))?;
        }
        let names = document.signal.channels.get_ref().iter().map(|channel| channel.name.get_ref().as_str());
        let channel = Vec::from_iter(names).join("`, `");
        let (rate_hz, signal) = self.signal(document.signal)?;
        let channel = format!("`{}`, stored in steps of {} uV", channel, (signal.scales[0].abs() * 1e3) as f32);
        let mut details = vec![("Channel", channel), ("Source", source), ("Licence", licence)];
        details.extend((!signal.kind.is_ecg()).then(|| ("Kind", signal.kind.to_string())));
        details.extend(document.notes.into_iter().map(|note| ("Note", note)));
        let has_beats = document.reference.as_ref().is_some_and(|table| table.beats.is_some());
        let mut expected_failures = BTreeMap::new();
        for (detector, entry) in document.expected_failures {
            let failure =
                ExpectedFailure::parse(&entry, has_beats).map_err(|cause| self.error(detector.span(), cause))?;
            details.push(("Fails with", format!("{detector}: {failure}")));
            expected_failures.insert(detector.into_inner(), failure);
        }
        let mut requirements = Vec::new();
        for id in document.requirements {
            let line = self.line(id.span());
            requirements.push((self.filled(id, "a requirement's ID cannot be empty: give one, or remove it")?, line));
        }
        details.extend(requirements.iter().map(|(id, _)| ("Covers", id.clone())));
        let origin = document.reference.as_ref().map(|table| table.origin.get_ref().clone());
        let reference = match document.reference {
            Some(table) => self.reference(table, signal.samples as f64 / rate_hz)?,
            None => Reference::None,
        };
        let beat_thresholds = self.thresholds(&document.tolerance, &reference, signal.samples as f64 / rate_hz)?;
        let bpm_tolerance = document
            .tolerance
            .bpm
            .map(|bpm| self.checked(bpm, |v| v.is_finite() && *v >= 0.0, "the tolerance `bpm` must be 0 or more"));
        let value_tolerances = self.value_tolerances(document.tolerance.values, &reference)?;
        Ok(Manifest {
            requirements,
            sha256: format!("{:x}", Sha256::digest(self.text)),
            description: document.description,
            rate_hz,
            signal,
            reference,
            bpm_tolerance: bpm_tolerance.transpose()?,
            origin,
            details,
            beat_thresholds,
            value_tolerances,
            expected_failures,
        })
    }

    fn value_tolerances(
        &self,
        limits: BTreeMap<String, Spanned<f64>>,
        reference: &Reference,
    ) -> Result<BTreeMap<String, f64>, Error> {
        let check = |(name, limit): (String, Spanned<f64>)| {
            if !matches!(reference, Reference::Values(values) if values.contains_key(&name)) {
                let cause = format!("[reference.values] has no `{name}`: add it there, or remove this tolerance");
                return Err(self.error(limit.span(), cause));
            }
            let rule = format!("the tolerance of `{name}` must be 0 or more");
            Ok((name, self.checked(limit, |limit| limit.is_finite() && *limit >= 0.0, &rule)?))
        };
        limits.into_iter().map(check).collect()
    }

    fn thresholds(
        &self,
        table: &ToleranceTable,
        reference: &Reference,
        seconds: f64,
    ) -> Result<Option<BeatThresholds>, Error> {
        let ToleranceTable { sensitivity, predictivity, learning_s, .. } = table;
        let Some(first) = sensitivity.as_ref().or(predictivity.as_ref()) else {
            let message = "`learning_s` needs `sensitivity` or `predictivity` beside it";
            return learning_s.as_ref().map_or(Ok(None), |alone| Err(self.error(alone.span(), message)));
        };
        if !matches!(reference, Reference::Beats(_)) {
            return Err(self.error(first.span(), "`sensitivity` and `predictivity` need `beats` in [reference]"));
        }
        let percent = |value: &Option<Spanned<f64>>| {
            let rule = "`sensitivity` and `predictivity` are percentages: give 0 to 100";
            value.clone().map_or(Ok(0.0), |value| self.checked(value, |v| (0.0..=100.0).contains(v), rule))
        };
        let rule = format!("`learning_s` must be 0 or more, and less than the signal's {seconds} s");
        let learning_s =
            learning_s.clone().map_or(Ok(0.0), |s| self.checked(s, |s| (0.0..seconds).contains(s), &rule))?;
        Ok(Some(BeatThresholds {
            sensitivity: percent(sensitivity)?,
            predictivity: percent(predictivity)?,
            learning_s,
        }))
    }

    fn signal(&self, table: SignalTable) -> Result<(f64, SignalFile), Error> {
        let file = self.checked(
            table.file,
            |name| !matches!(name.as_str(), "" | "." | "..") && !name.contains(['/', '\\', ':']),
            "`file` must be the plain name of a file beside the manifest",
        )?;
        let rule = format!("`rate_hz` must be {} to {}", RATES.start(), RATES.end());
        let rate_hz = self.checked(table.rate_hz, |rate| RATES.contains(rate), &rule)?;
        let samples = self.checked(table.samples, |n| *n > 0, "`samples` must be 1 or more")?;
        let sha256 = self.checked(
            table.sha256,
            |hex| hex.len() == 64 && hex.bytes().all(|digit| digit.is_ascii_hexdigit()),
            "`sha256` must be the 64 hexadecimal digits that sha256sum prints",
        )?;
        let alike = |all: &Vec<ChannelTable>| !all.is_empty() && all.iter().all(|one| one.kind == all[0].kind);
        let channels = self.checked(table.channels, alike, "`channels` must list a channel, and all of one `kind`")?;
        let kind = channels[0].kind;
        let scales = channels.into_iter().map(|channel| self.scale(channel));
        let signal = SignalFile {
            path: self.path.with_file_name(file),
            encoding: table.encoding,
            kind,
            conditioned: table.conditioned,
            samples,
            scales: scales.collect::<Result<_, _>>()?,
            sha256: sha256.to_ascii_lowercase(),
        };
        Ok((rate_hz, signal))
    }

    /// Millivolts per count.
    fn scale(&self, channel: ChannelTable) -> Result<f64, Error> {
        let ChannelTable { name, unit, gain, .. } = channel;
        self.filled(name, "a channel must have a `name`")?;
        let unit = unit.get_ref().parse::<Unit>().map_err(|e| self.error(unit.span(), e.to_string()))?;
        let rule = "`gain` must be the counts per unit, from 1e-12 to 1e12 in size";
        Ok(unit.millivolts() / self.checked(gain, |gain| (1e-12..=1e12).contains(&gain.abs()), rule)?)
    }

    fn reference(&self, table: ReferenceTable, seconds: f64) -> Result<Reference, Error> {
        let span = table.origin.span();
        self.filled(table.origin, "`origin` must say where the reference came from")?;
        if let Some(values) = table.values {
            let is_alone = table.beats.is_none() && table.bpm.is_none();
            let sound =
                |values: &BTreeMap<_, f64>| is_alone && !values.is_empty() && values.values().all(|v| v.is_finite());
            return self
                .checked(values, sound, "`values` must hold finite numbers, in place of `beats` or `bpm`")
                .map(Reference::Values);
        }
        match (table.beats, table.bpm) {
            (Some(beats), None) => self.beats(&beats, seconds).map(Reference::Beats),
            (None, Some(bpm)) => {
                let rule = format!("`bpm` must be {} to {}", HEART_RATES.start(), HEART_RATES.end());
                self.checked(bpm, |bpm| HEART_RATES.contains(bpm), &rule).map(Reference::Bpm)
            }
            (Some(_), Some(bpm)) => Err(self.error(bpm.span(), "give `beats` or `bpm`, not both")),
            (None, None) => Err(self.error(span, "[reference] needs `beats` or `bpm`, or else `values`")),
        }
    }

    fn beats(&self, beats: &[Spanned<f64>], seconds: f64) -> Result<Vec<f64>, Error> {
        let mut times: Vec<f64> = Vec::with_capacity(beats.len());
        for beat in beats {
            let time = *beat.get_ref();
            if !(0.0..=seconds).contains(&time) {
                return Err(self.error(
                    beat.span(),
                    format!("the beat at {time} lies outside the signal: give seconds from 0 to {seconds}"),
                ));
            }
            if let Some(last) = times.last().filter(|last| time <= **last) {
                return Err(self.error(
                    beat.span(),
                    format!("the beat at {time} follows the one at {last}: list each once, in rising order"),
                ));
            }
            times.push(time);
        }
        Ok(times)
    }
}
