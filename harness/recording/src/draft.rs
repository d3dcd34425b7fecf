//! Turns a recording or the generator's settings into a fixture's files.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use toml::Value;

use crate::recording::MOST_SAMPLES;
use crate::{Error, Fixture, Recording, Reference, Samples, SignalKind, Synth, manifest, signal_file};

const SIGNAL_FILE: &str = "signal.bin";
/// The sensitivity and the positive predictivity that a new fixture asks for.
const THRESHOLD_PERCENT: u8 = 95;

/// A fixture that is yet to be written. `Batch` writes it.
#[derive(Clone, Debug)]
pub struct Draft {
    /// What the fixture is for.
    pub description: String,
    /// Where the signal came from. It starts as the format and the channel, with no path.
    pub source: String,
    /// The signal's terms of use.
    pub licence: String,
    /// The IDs of the requirements that it covers.
    pub requirements: Vec<String>,
    signal: Signal,
}

#[derive(Clone, Debug)]
enum Signal {
    /// One for each channel.
    Recorded(Vec<Recording>),
    Generated(Synth),
    /// The sample rate, the codes, and the true heart rate.
    Captured(SignalKind, f64, Vec<u16>, Option<f64>),
}

/// What the manifest says of any signal.
struct Content {
    rate_hz: f64,
    kind: SignalKind,
    channels: Vec<Channel>,
    /// 16 bits hold every count.
    narrow: bool,
    notes: Vec<String>,
    reference: Reference,
    origin: String,
}

struct Channel {
    name: String,
    /// Counts per millivolt.
    gain: f64,
    samples: Samples,
}

impl From<Recording> for Draft {
    fn from(recording: Recording) -> Self {
        let from = recording.window.start as f64 / recording.rate_hz();
        let (format, channel, to) = (recording.format(), recording.channel(), from + recording.seconds());
        let source = format!("{format}, channel {channel}, from {from:.3} s to {to:.3} s");
        Self {
            description: String::new(),
            source,
            licence: "Not stated".into(),
            requirements: Vec::new(),
            signal: Signal::Recorded(vec![recording]),
        }
    }
}

impl From<Synth> for Draft {
    fn from(synth: Synth) -> Self {
        let source = "heartrig's generator, with the settings under [synth]".into();
        Self {
            description: String::new(),
            source,
            licence: "MIT OR Apache-2.0".into(),
            requirements: Vec::new(),
            signal: Signal::Generated(synth),
        }
    }
}

fn channel(recording: &Recording) -> Result<Channel, Error> {
    let (low, high) = recording.range_mv();
    // The finest decimal step at which 32 bits hold the peak, so decimal values stay exact.
    let mut gains = (0..=12).rev().map(|power| 10u64.pow(power) as f64);
    let gain = gains.find(|gain| low.abs().max(high.abs()) * gain <= f64::from(i32::MAX));
    let gain = gain.filter(|gain| high == low || (high - low) * gain >= 65536.0).ok_or_else(|| {
        let message = format!(
            "32 bits cannot hold a signal from {low} to {high} mV in fine steps: check --gain, or remove the offset"
        );
        Error::in_file(&recording.path, message)
    })?;
    let name = recording.channels().get(recording.channel()).filter(|name| !name.trim().is_empty());
    let name = name.cloned().unwrap_or_else(|| recording.kind.to_string().to_uppercase());
    Ok(Channel { name, gain, samples: recording.millivolts()? })
}

fn captured(kind: SignalKind, rate_hz: f64, codes: &[u16], bpm: Option<f64>) -> Content {
    let samples = Vec::from_iter(codes.iter().map(|&code| Ok(kind.millivolts(code))));
    let channel = Channel { name: kind.to_string().to_uppercase(), gain: 1e5, samples: Box::new(samples.into_iter()) };
    let (reference, origin) = (bpm.map_or(Reference::None, Reference::Bpm), "Given when it was saved".into());
    Content { rate_hz, kind, channels: vec![channel], narrow: false, notes: Vec::new(), reference, origin }
}

fn recorded(recordings: &[Recording]) -> Result<Content, Error> {
    let recording = &recordings[0];
    if recordings.iter().any(|other| (other.rate_hz(), other.samples()) != (recording.rate_hz(), recording.samples())) {
        return Err(Error::in_file(
            &recording.path,
            "these channels differ in rate or length: give --channel ones that are alike",
        ));
    }
    // A reader may mention the file or its companions, and their name may be a person's.
    let stem = format!("{}.", recording.path.file_stem().unwrap_or_default().to_string_lossy());
    let origin = recording.reference_origin().unwrap_or_default();
    Ok(Content {
        rate_hz: recording.rate_hz(),
        kind: recording.kind,
        channels: recordings.iter().map(channel).collect::<Result<_, _>>()?,
        narrow: false,
        notes: recording.understood().iter().filter(|line| !line.contains(&stem)).cloned().collect(),
        reference: recording.reference(),
        origin: origin.replace(&stem, "*."),
    })
}

fn generated(synth: &Synth) -> Result<Content, Error> {
    synth.check()?;
    if synth.seconds * synth.rate_hz > MOST_SAMPLES as f64 {
        return Err(Error::Setting(format!(
            "the signal would be over the limit of {MOST_SAMPLES} samples: shorten it"
        )));
    }
    let (mut channels, mut narrow, name) = (Vec::new(), true, synth.kind.to_string().to_uppercase());
    for index in 0..synth.channels {
        narrow &= synth.channel(index)?.all(|mv| (mv * 1e3).round().abs() <= f64::from(i16::MAX));
        let name = if synth.channels > 1 { format!("{name} {index}") } else { name.clone() };
        channels.push(Channel { name, gain: 1e3, samples: Box::new(synth.channel(index)?.map(Ok)) });
    }
    let reference =
        if synth.kind == SignalKind::Emg { Reference::None } else { Reference::Beats(synth.beats()?.collect()) };
    let origin = format!("Exact: the generator's {}", if synth.kind.is_ecg() { "R waves" } else { "pulses" });
    Ok(Content { rate_hz: synth.rate_hz, kind: synth.kind, channels, narrow, notes: Vec::new(), reference, origin })
}

impl Draft {
    /// Of codes that an ADC delivered. At their own rate they play back as they are.
    pub fn of_codes(kind: SignalKind, rate_hz: f64, codes: Vec<u16>, bpm: Option<f64>) -> Result<Self, Error> {
        if (codes.len() as f64) < rate_hz.max(2.0) {
            return Err(Error::Setting(
                "less than a second has been captured: let the signal run, and save again".into(),
            ));
        } else if bpm.is_some_and(|bpm| !crate::HEART_RATES.contains(&bpm)) {
            return Err(Error::Setting(format!("the true rate must be 0 to {} BPM", crate::HEART_RATES.end())));
        }
        let (source, licence) = ("Captured by `heartrig monitor`".into(), "Not stated".into());
        let signal = Signal::Captured(kind, rate_hz, codes, bpm);
        Ok(Self { description: String::new(), source, licence, requirements: Vec::new(), signal })
    }

    /// Adds a further channel to a recording's.
    pub fn add_channel(&mut self, recording: Recording) {
        if let Signal::Recorded(recordings) = &mut self.signal {
            recordings.push(recording);
        }
    }

    /// Fills the empty `folder`.
    pub(crate) fn write(&self, folder: &Path, name: &str) -> Result<Fixture, Error> {
        if self.source.trim().is_empty() || self.licence.trim().is_empty() {
            return Err(Error::Setting("--source and --licence cannot be empty: give a text, or drop the flag".into()));
        }
        let mut content = match &self.signal {
            Signal::Recorded(recording) => recorded(recording)?,
            Signal::Generated(synth) => generated(synth)?,
            Signal::Captured(kind, rate_hz, codes, bpm) => captured(*kind, *rate_hz, codes, *bpm),
        };
        let signal = folder.join(SIGNAL_FILE);
        let samples = write_signal(&signal, &mut content)?;
        let sha256 = signal_file::sha256(&signal)?;

        // Loading proves the manifest sound. The beats go in afterwards: parsing days of them
        // would take many times the memory of all the rest.
        let path = folder.join(manifest::FILE_NAME);
        let write = |beats: &[f64]| {
            self.write_manifest(&path, &content, samples, &sha256, beats).map_err(|e| Error::write(&path, e))
        };
        write(&[])?;
        let mut fixture = Fixture::load(folder, name)?;
        if let Reference::Beats(beats) = &content.reference {
            write(beats)?;
        }
        fixture.manifest = Some((path.clone(), signal_file::sha256(&path)?));
        fixture.reference = Arc::new(content.reference);
        let plot = folder.join(Fixture::PLOT_FILE);
        fs::write(&plot, fixture.plot()?).map_err(|e| Error::write(&plot, e))?;
        Ok(fixture)
    }

    fn write_manifest(
        &self,
        path: &Path,
        content: &Content,
        samples: u64,
        sha256: &str,
        beats: &[f64],
    ) -> io::Result<()> {
        let Content { rate_hz, kind, .. } = content;
        let text = |text: &str| Value::from(text);
        let mut out = BufWriter::new(File::create(path)?);
        writeln!(out, "format = 1\ndescription = {}", text(&self.description))?;
        writeln!(out, "source = {}\nlicence = {}", text(&self.source), text(&self.licence))?;
        if !self.requirements.is_empty() {
            writeln!(out, "requirements = {}", Value::from(self.requirements.clone()))?;
        }
        if !content.notes.is_empty() {
            writeln!(out, "notes = [")?;
            content.notes.iter().try_for_each(|note| writeln!(out, "    {},", text(note)))?;
            writeln!(out, "]")?;
        }
        let encoding = if content.narrow { "i16le" } else { "i32le" };
        writeln!(out, "\n[signal]\nfile = \"{SIGNAL_FILE}\"\nencoding = \"{encoding}\"")?;
        writeln!(out, "rate_hz = {rate_hz}\nsamples = {samples}\nsha256 = \"{sha256}\"")?;
        if matches!(self.signal, Signal::Captured(..)) {
            writeln!(out, "conditioned = true")?;
        }
        for Channel { name, gain, .. } in &content.channels {
            writeln!(
                out,
                "\n[[signal.channels]]\nname = {}\nkind = \"{kind}\"\nunit = \"mV\"\ngain = {gain}",
                text(name)
            )?;
        }
        writeln!(out)?;
        let origin = text(&content.origin);
        match &content.reference {
            Reference::None | Reference::Values(_) => {
                writeln!(out, "# No independent reference: a run checks only the target against the host.")?
            }
            Reference::Bpm(bpm) => writeln!(out, "[reference]\norigin = {origin}\nbpm = {bpm}")?,
            Reference::Beats(all) => {
                writeln!(out, "[reference]\norigin = {origin}\nbeats = [")?;
                for row in beats.chunks(10) {
                    writeln!(out, "   {}", row.iter().map(|time| format!(" {time:?},")).collect::<String>())?;
                }
                writeln!(out, "]")?;
                let learning_s = learning_s(samples as f64 / rate_hz);
                if kind.is_ecg() && all.last().is_some_and(|last| *last > learning_s) {
                    writeln!(
                        out,
                        "\n[tolerance]\nsensitivity = {THRESHOLD_PERCENT}\npredictivity = {THRESHOLD_PERCENT}"
                    )?;
                    writeln!(out, "learning_s = {learning_s}")?;
                }
            }
        }
        if let Signal::Generated(synth) = &self.signal {
            write!(out, "\n[synth]\n{}", toml::to_string(synth).map_err(io::Error::other)?)?;
        }
        out.into_inner()?.sync_all()
    }
}

/// EC57's five minutes where they leave most of the signal, or else time for the filters to settle.
fn learning_s(seconds: f64) -> f64 {
    if seconds >= 900.0 { 300.0 } else { 2.0 }
}

/// Returns the number of samples.
fn write_signal(path: &Path, content: &mut Content) -> Result<u64, Error> {
    let failed = |cause| Error::write(path, cause);
    let mut out = BufWriter::new(File::create(path).map_err(failed)?);
    let (width, mut count) = (if content.narrow { 2 } else { 4 }, 0);
    'frames: loop {
        for Channel { gain, samples, .. } in &mut content.channels {
            let Some(sample) = samples.next() else { break 'frames };
            out.write_all(&((sample? * *gain).round() as i32).to_le_bytes()[..width]).map_err(failed)?;
        }
        count += 1;
    }
    out.flush().and_then(|()| out.get_ref().sync_all()).map_err(failed)?;
    Ok(count)
}
