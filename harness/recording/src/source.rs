//! What every reader delivers, and which reader a file needs.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::{Error, ReadOptions, Samples, SignalKind, signal_file};

/// The largest file that is opened.
const MOST_BYTES: u64 = 32 << 30;

/// One channel of an opened file, whole. `Recording` applies `--from` and `--to`.
#[derive(Clone)]
pub(crate) struct Source {
    pub format: &'static str,
    /// Every channel's label, free of personal data.
    pub channels: Vec<String>,
    pub chosen: usize,
    /// The channels are recordings of their own, one a row.
    pub separate_recordings: bool,
    pub rate_hz: f64,
    /// Lines for the user: where rate and unit came from, and what was skipped.
    pub understood: Vec<String>,
    /// From the file's own annotations.
    pub beats: Option<Beats>,
    /// Millivolts, streamed afresh on each call.
    pub samples: Arc<dyn Fn() -> Result<Samples, Error> + Send + Sync>,
}

#[derive(Clone, Debug)]
pub(crate) struct Beats {
    pub seconds: Vec<f64>,
    /// Goes into the fixture, so it holds no file name.
    pub origin: String,
}

/// Opens `path` with the reader that its content, or else its extension, calls for.
pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Source, Error> {
    match sniff(path)? {
        Format::Wav => crate::wav::open(path, options),

        Format::Edf => crate::edf::open(path, options),

        Format::Wfdb => crate::wfdb::open(path, options),

        Format::Table => crate::table::open(path, options),
    }
}

enum Format {
    Wav,
    Edf,
    Wfdb,
    Table,
}

fn sniff(path: &Path) -> Result<Format, Error> {
    // WFDB's tools name a record without an extension.
    if !path.exists() && path.with_added_extension("hea").is_file() {
        return Ok(Format::Wfdb);
    }
    let file = signal_file::open(path)?;
    if file.metadata().map_err(|e| Error::read(path, e))?.len() > MOST_BYTES {
        return Err(Error::in_file(path, format!("is over the limit of {} GiB: split it", MOST_BYTES >> 30)));
    }
    let mut head = Vec::new();
    file.take(256).read_to_end(&mut head).map_err(|e| Error::read(path, e))?;
    // A table may open with a padded 0 too, but EDF's header has no line ends.
    let edf = head.starts_with(b"0       ") && !head.contains(&b'\n') && !head.contains(&b'\r');
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    Ok(match extension.as_str() {
        _ if [b"RIFF", b"RIFX", b"RF64"].iter().any(|magic| head.starts_with(*magic)) => Format::Wav,
        _ if edf || head.starts_with(b"\xffBIOSEMI") => Format::Edf,
        "wav" => Format::Wav,
        "edf" | "bdf" => Format::Edf,
        "hea" => Format::Wfdb,
        "csv" | "tsv" | "txt" => Format::Table,
        _ if path.with_extension("hea").is_file() => Format::Wfdb,
        _ => Format::Table,
    })
}

/// The channel that `--channel` names, where a name wins over a position. Without the flag: the
/// first that looks like the kind wanted, or else the first.
pub(crate) fn choose_channel(path: &Path, labels: &[String], options: &ReadOptions) -> Result<usize, Error> {
    if labels.is_empty() {
        return Err(Error::in_file(path, "holds no signal: give a file with at least one channel"));
    }
    let Some(wanted) = options.channel.as_deref().map(str::trim) else {
        return Ok(labels.iter().position(|label| looks_like(options.kind, label)).unwrap_or(0));
    };
    let refuse = |fault: String| {
        let entries: Vec<_> = labels.iter().enumerate().take(16).map(|(n, label)| format!("{n} `{label}`")).collect();
        let more = if labels.len() > entries.len() { ", ..." } else { "" };
        Error::in_file(path, format!("{fault} {}{more}", entries.join(", ")))
    };
    let mut named = (0..labels.len()).filter(|n| labels[*n].trim().to_lowercase() == wanted.to_lowercase());
    match (named.next(), named.next()) {
        (Some(position), None) => Ok(position),
        (Some(_), Some(_)) => {
            Err(refuse(format!("several channels are called `{wanted}`: give --channel a position:")))
        }
        (None, _) => (wanted.parse().ok().filter(|position| *position < labels.len()))
            .ok_or_else(|| refuse(format!("there is no channel `{wanted}`: give --channel one of"))),
    }
}

fn looks_like(kind: SignalKind, label: &str) -> bool {
    const LEADS: [&str; 17] = [
        "i", "ii", "iii", "avr", "avl", "avf", "v", "v1", "v2", "v3", "v4", "v5", "v6", "mli", "mlii", "mliii", "mcl1",
    ];
    let label = label.to_lowercase();
    let lead = label.trim_start_matches("lead").split(['(', '[']).next().unwrap_or_default();
    let words: &[_] = match kind {
        SignalKind::Ecg => &["ecg", "ekg"],
        SignalKind::Ppg => &["ppg", "pleth", "bvp", "pulse"],
        SignalKind::Emg => &["emg"],
    };
    words.iter().any(|word| label.contains(word)) || (kind.is_ecg() && LEADS.contains(&lead.trim_matches([' ', '_'])))
}
