//! Splits a CSV file into rows that know their line.

use std::fs::File;
use std::io::{self, Chain, Read, Take};
use std::path::{Path, PathBuf};

use crate::{Error, signal_file};

/// Keeps memory flat when a file has no line ends or a quote is never closed.
const LONGEST_ROW: u64 = 1 << 20;

pub(super) struct Rows {
    path: PathBuf,
    reader: csv::Reader<Take<Chain<File, &'static [u8]>>>,
    record: csv::ByteRecord,
    line: u64,
}

impl Rows {
    pub(super) fn open(path: &Path) -> Result<Self, Error> {
        // The csv crate's own record positions are off after CRLF and empty lines. With every row
        // ending in LF, the last one too, a row's line is the one before the reader's.
        let input = signal_file::open(path)?.chain(&b"\n"[..]).take(LONGEST_ROW);
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .terminator(csv::Terminator::Any(b'\n'))
            .from_reader(input);
        Ok(Self { path: path.to_owned(), reader, record: csv::ByteRecord::new(), line: 0 })
    }

    /// Moves to the next row that is not empty. False at the end of the file.
    pub(super) fn advance(&mut self) -> Result<bool, Error> {
        loop {
            self.reader.get_mut().set_limit(LONGEST_ROW);
            let found = self.reader.read_byte_record(&mut self.record);
            let found = found.map_err(|e| Error::read(&self.path, io::Error::other(e)))?;
            if self.reader.get_ref().limit() == 0 {
                self.line += 1;
                return Err(self.error("the row is over 1 MiB long: write one sample a line, and close every quote"));
            }
            if !found {
                return Ok(false);
            }
            // A quoted cell may span lines; the row's first is the one to report.
            let breaks = self.record.as_slice().iter().filter(|byte| **byte == b'\n').count() as u64;
            self.line = (self.reader.position().line() - 1 - breaks).max(self.line + 1);
            if self.cells().any(|cell| !cell.is_empty()) {
                return Ok(true);
            }
        }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &[u8]> {
        self.record.iter().map(<[u8]>::trim_ascii)
    }

    pub(super) fn width(&self) -> usize {
        self.record.len()
    }

    pub(super) fn line(&self) -> u64 {
        self.line
    }

    /// Whether any cell is a number. NaN counts: it is a bad sample, not a column's name.
    pub(super) fn has_number(&self) -> bool {
        self.cells().any(|cell| parse(cell).is_some())
    }

    pub(super) fn number(&self, column: usize) -> Result<f64, Error> {
        let cell = self.record.get(column).unwrap_or_default().trim_ascii();
        parse(cell).filter(|value| value.is_finite()).ok_or_else(|| {
            let what = if cell.is_empty() {
                "nothing".to_owned()
            } else {
                format!("`{}`", excerpt(&String::from_utf8_lossy(cell)))
            };
            self.error(format!(
                "column {} holds {what} where a finite number such as 0.25 belongs: correct the row",
                column + 1
            ))
        })
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::at_line(&self.path, self.line, message)
    }
}

fn parse(cell: &[u8]) -> Option<f64> {
    str::from_utf8(cell).ok()?.parse().ok()
}

/// The start of `text`, safe to print.
pub(super) fn excerpt(text: &str) -> String {
    text.chars().take(32).map(|c| if c.is_control() { '?' } else { c }).collect()
}
