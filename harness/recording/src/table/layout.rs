//! Works out from a CSV file's first rows what its columns mean.

use std::path::Path;

use super::rows::{Rows, excerpt};
use crate::{Error, ReadOptions, Unit};

#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub has_header: bool,
    pub width: usize,
    pub time: Option<TimeColumn>,
    pub signal: usize,
    /// The signal's unit, if the header gives one.
    pub unit: Option<Unit>,
    /// The first row's line, which errors about the columns point to.
    pub line: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TimeColumn {
    pub index: usize,
    /// Units in a second, if the header gives the unit.
    pub per_second: Option<f64>,
}

/// A column's title, such as `ecg (mV)`, `ecg [mV]`, `ecg_mv` or `mV`.
#[derive(Default)]
struct Title {
    full: String,
    name: String,
    unit: String,
}

impl Title {
    fn new(full: &str) -> Self {
        let bracketed = full.strip_suffix([')', ']']).and_then(|text| text.rsplit_once(['(', '[']));
        // A bare `V` is also the name of a chest lead, so only brackets make it a unit.
        let is_unit =
            |text: &str| per_second(text).is_some() || text.parse().is_ok_and(|unit: Unit| unit != Unit::Volt);
        let suffixed = full.rsplit_once(['_', ' ', '/']).filter(|(_, unit)| is_unit(unit));
        let (name, unit) = bracketed.or(suffixed).unwrap_or((full, if is_unit(full) { full } else { "" }));
        Self { full: full.into(), name: name.trim().into(), unit: unit.trim().into() }
    }

    fn is_time(&self) -> bool {
        let name = self.name.to_lowercase();
        per_second(&self.unit).is_some() || matches!(name.as_str(), "t" | "time" | "timestamp")
    }
}

fn per_second(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "s" | "sec" | "seconds" => Some(1.0),
        "ms" | "msec" | "milliseconds" => Some(1e3),
        "us" | "\u{b5}s" | "\u{3bc}s" => Some(1e6),
        "ns" => Some(1e9),
        _ => None,
    }
}

impl Layout {
    pub(super) fn detect(path: &Path, options: &ReadOptions) -> Result<Self, Error> {
        let mut rows = Rows::open(path)?;
        if !rows.advance()? {
            return Err(Error::in_file(path, "is empty: give a CSV file with one sample a line"));
        }
        let (line, has_header) = (rows.line(), !rows.has_number());
        let mut titles = Vec::new();
        for cell in rows.cells() {
            let text = plain_text(cell).map_err(|message| rows.error(message))?;
            titles.push(if has_header { Title::new(text) } else { Title::default() });
        }
        // Checked before any title is quoted: the opening lines of an export may name a person.
        if has_header && !(rows.advance()? && rows.has_number()) {
            return Err(rows.error(
                "expected numbers: a plain CSV has at most one header row, then one sample a line, with commas between columns",
            ));
        }

        let time = titles.iter().position(Title::is_time);
        let signals: Vec<usize> = (0..titles.len()).filter(|i| Some(*i) != time).collect();
        let signal = choose(&titles, &signals, options.channel.as_deref())
            .map_err(|message| Error::at_line(path, line, message))?;
        Ok(Self {
            has_header,
            width: titles.len(),
            time: time.map(|index| TimeColumn { index, per_second: per_second(&titles[index].unit) }),
            signal,
            unit: titles[signal].unit.parse().ok(),
            line,
        })
    }
}

/// A cell of the first row, unless it shows that the file is no plain CSV.
fn plain_text(cell: &[u8]) -> Result<&str, &'static str> {
    match str::from_utf8(cell) {
        Ok(text) if text.contains([';', '\t']) => {
            Err("the columns are separated by semicolons or tabs: save the file with commas and decimal points")
        }
        Ok(text) if text.contains('\r') => Err("the lines end in CR alone: save the file with LF or CRLF"),
        Ok(text) if !text.contains('\0') => Ok(text),
        _ => Err("this is not UTF-8 text: save the recording as CSV in UTF-8"),
    }
}

/// The column that `channel` names among `signals`. A name wins over a position.
fn choose(titles: &[Title], signals: &[usize], channel: Option<&str>) -> Result<usize, String> {
    let list = || {
        let entry = |(position, column): (usize, &usize)| match titles[*column].full.as_str() {
            "" => position.to_string(),
            title => format!("{position} `{}`", excerpt(title)),
        };
        let entries: Vec<_> = signals.iter().enumerate().take(16).map(entry).collect();
        entries.join(", ") + if signals.len() > entries.len() { ", ..." } else { "" }
    };
    let wanted = match (signals, channel) {
        ([], _) => return Err("there is only a time column: add the signal beside it".into()),
        ([only], None) => return Ok(*only),
        (_, None) => {
            return Err(format!("{} columns could be the signal ({}): pick one with --channel", signals.len(), list()));
        }
        (_, Some(wanted)) => wanted,
    };
    let mut named = signals.iter().filter(|column| {
        let Title { full, name, .. } = &titles[**column];
        full.eq_ignore_ascii_case(wanted) || name.eq_ignore_ascii_case(wanted)
    });
    match (named.next(), named.next()) {
        (Some(column), None) => Ok(*column),
        (Some(_), Some(_)) => {
            Err(format!("several channels are called `{wanted}` ({}): give --channel a position", list()))
        }
        (None, _) => {
            let column = wanted.parse().ok().and_then(|position: usize| signals.get(position));
            column.copied().ok_or_else(|| format!("there is no channel `{wanted}`: give --channel one of {}", list()))
        }
    }
}
