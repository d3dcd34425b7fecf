//! `heartrig.toml`.

use crate::Acquisition;
use crate::error::{Error, unknown};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml::Spanned;

const FILE: &str = "heartrig.toml";
const FORMAT: i64 = 1;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    #[serde(rename = "format")]
    _format: i64,
    /// The file itself. Its paths are relative to its folder.
    #[serde(skip)]
    pub path: PathBuf,
    #[serde(skip)]
    text: String,
    firmware: Option<PathBuf>,
    fixtures: Option<PathBuf>,
    images: Option<PathBuf>,
    pub app: Option<Spanned<String>>,
    /// A mode, or a list of them.
    acquisition: Option<Spanned<toml::Value>>,
    /// What an application of the user's own takes.
    #[serde(default)]
    pub signal: heartrig_recording::SignalKind,
    #[serde(default)]
    pub variants: Vec<crate::variants::VariantConfig>,
    pub reference: Option<Spanned<crate::own::ReferenceConfig>>,
    pub network: Option<Spanned<crate::telemetry::NetworkConfig>>,
    #[serde(default)]
    pub tolerance: Tolerance,
    #[serde(default)]
    pub budget: Vec<Spanned<crate::limits::BudgetConfig>>,
    #[serde(default)]
    pub baseline: crate::limits::BaselineConfig,
    #[serde(default)]
    pub boards: BTreeMap<Spanned<String>, BoardConfig>,
    #[serde(default)]
    pub requirements: BTreeMap<Spanned<String>, crate::requirements::Declared>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Tolerance {
    /// For fixtures that state none.
    pub bpm: Amount,
    /// How far a captured code may be from the analog loop's line.
    pub dac_codes: Amount,
    /// How long a detector may take to report a beat, so that the last ones do not count as missed.
    pub delay_s: Amount,
    /// How far an output may be from a value in `[reference.values]` that has no tolerance of its own.
    pub values_percent: Amount,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { bpm: Amount(2.0), dac_codes: Amount(20.0), delay_s: Amount(0.5), values_percent: Amount(0.5) }
    }
}

/// A finite number that is not negative.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(try_from = "f64")]
pub struct Amount(pub f64);

impl TryFrom<f64> for Amount {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        if value.is_finite() && value >= 0.0 {
            Ok(Self(value))
        } else {
            Err(format!("{value} will not do; give a number from 0 up"))
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BoardConfig {
    pub kind: Option<Spanned<String>>,
    pub chip: Option<Spanned<String>>,
    pub serial: Option<Spanned<String>>,
    pub port: Option<Spanned<String>>,
    pub speed_khz: Option<Spanned<NonZeroU32>>,
    pub connect_under_reset: Option<bool>,
    pub flash_algorithm: Option<Spanned<String>>,
    pub lock: Option<Spanned<String>>,
    pub faults: Option<Spanned<Vec<heartrig_virtual_board::Fault>>>,
    pub noise: Option<Spanned<heartrig_virtual_board::Noise>>,
    pub flash: Option<bool>,
    pub sleep: Option<bool>,
    pub jumper: Option<bool>,
    pub retries: Option<u8>,
    pub timeout_ms: Option<NonZeroU32>,
    pub watchdog_s: Option<NonZeroU32>,
}

/// Fit for a case's name, a list with commas, and a file's name.
fn is_plain(name: &str) -> bool {
    let plain = |letter: char| letter.is_ascii_alphanumeric() || "-_.".contains(letter);
    (1..=64).contains(&name.len()) && name.chars().all(plain)
}

fn mistake(path: &Path, text: &str, span: Range<usize>, cause: impl std::fmt::Display) -> Error {
    let line = text.get(..span.start).unwrap_or_default().matches('\n').count() + 1;
    Error::Usage(format!("{}:{line}: {cause}", path.display()))
}

impl Config {
    /// Reads `path`, or else the nearest file at or above the current folder.
    pub fn find(path: Option<&Path>) -> Result<Self, Error> {
        if let Some(path) = path {
            return Self::load(path);
        }
        let here = std::env::current_dir()
            .map_err(|error| Error::Usage(format!("the current folder is unusable: {error}")))?;
        match here.ancestors().map(|folder| folder.join(FILE)).find(|path| path.exists()) {
            // Relative where it can be, so that messages and results hold short paths.
            Some(path) => Self::load(path.strip_prefix(&here).unwrap_or(&path)),
            None => Err(Error::Usage(format!(
                "there is no {FILE} in {} or above it; make one with `heartrig init`, or give --config",
                here.display()
            ))),
        }
    }

    /// Whether there is a file at or above the current folder.
    pub fn exists() -> bool {
        std::env::current_dir().is_ok_and(|here| here.ancestors().any(|folder| folder.join(FILE).exists()))
    }

    fn load(path: &Path) -> Result<Self, Error> {
        let bytes =
            std::fs::read(path).map_err(|error| Error::Usage(format!("cannot read {}: {error}", path.display())))?;
        let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
        let text =
            text.ok_or_else(|| Error::Usage(format!("{} is not UTF-8, as TOML must be; save it so", path.display())))?;
        let invalid = |error: toml::de::Error| mistake(path, &text, error.span().unwrap_or_default(), error.message());
        // The version first: another version's keys are not mistakes.
        match toml::from_str::<toml::Table>(&text).map_err(invalid)?.get("format").map(toml::Value::as_integer) {
            None => {
                Err(Error::Usage(format!("{}:1: it has no version; start it with `format = {FORMAT}`", path.display())))
            }
            Some(Some(format)) if format != FORMAT => Err(Error::Usage(format!(
                "{} is in format {format}, and this heartrig reads format {FORMAT}; upgrade heartrig",
                path.display()
            ))),
            Some(_) => Ok(Self { path: path.into(), text: text.clone(), ..toml::from_str(&text).map_err(invalid)? }),
        }
    }

    /// The error for what the file says at `span`.
    pub fn mistake(&self, span: Range<usize>, cause: impl std::fmt::Display) -> Error {
        mistake(&self.path, &self.text, span, cause)
    }

    pub fn check_name(&self, name: &Spanned<String>) -> Result<(), Error> {
        let cause = || format!("`{name}` will not do as a name; use up to 64 letters, digits, `-`, `_` and `.`");
        if is_plain(name.get_ref()) { Ok(()) } else { Err(self.mistake(name.span(), cause())) }
    }

    /// The modes that a run takes unless it is told others.
    pub fn acquisitions(&self) -> Result<Vec<Acquisition>, Error> {
        let Some(given) = &self.acquisition else { return Ok(Vec::new()) };
        let mode = |name: &toml::Value| {
            let name = name.as_str().map_or(name.to_string(), Into::into);
            let error = unknown("acquisition", &name, Acquisition::ALL.map(Acquisition::name));
            Acquisition::named(&name).ok_or_else(|| self.mistake(given.span(), error))
        };
        given
            .get_ref()
            .as_array()
            .map_or(std::slice::from_ref(given.get_ref()), Vec::as_slice)
            .iter()
            .map(mode)
            .collect()
    }

    /// Refuses an application that is neither heartrig's nor this file's.
    pub fn check_app(&self, name: &Spanned<String>) -> Result<(), Error> {
        if self.app.as_ref() == Some(name) {
            return Ok(());
        }
        crate::apps::find(Some(name.get_ref())).map(drop).map_err(|error| self.mistake(name.span(), error))
    }

    fn resolve(&self, path: Option<&Path>, default: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(path.unwrap_or(Path::new(default)))
    }

    /// A path as the file gives it.
    pub fn file(&self, path: &str) -> PathBuf {
        self.resolve(None, path)
    }

    /// The file's folder, in which its commands run.
    pub fn folder(&self) -> PathBuf {
        self.path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new(".")).into()
    }

    /// The folder of ready-made images that stand in for builds.
    pub fn images(&self) -> Option<PathBuf> {
        self.images.as_deref().map(|images| self.resolve(Some(images), ""))
    }

    /// The firmware's workspace.
    pub fn firmware(&self) -> PathBuf {
        self.resolve(self.firmware.as_deref(), "firmware")
    }

    pub fn fixtures(&self) -> PathBuf {
        self.resolve(self.fixtures.as_deref(), "fixtures")
    }

    pub fn out(&self) -> PathBuf {
        self.resolve(None, "target/heartrig")
    }

    /// Where firmware is built. `--out` does not move it, or each new folder would cost a full build.
    pub fn build_folder(&self) -> PathBuf {
        std::env::var_os("HEARTRIG_BUILD_DIR").map_or_else(|| self.out().join("firmware"), PathBuf::from)
    }
}
