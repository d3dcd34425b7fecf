//! Reads what a user's reference model reports: rows of a time, an output's name and its value.

use std::path::Path;

use super::cells::{Separator, Splitter, comment, number};
use super::text::{Line, Text};
use crate::error::Error;

const HEADER: &str = "start it with the header `frame,output,value` or `seconds,output,value`";

/// An output's new value.
#[derive(Clone, Debug, PartialEq)]
pub struct OutputRow {
    /// Its line in the file.
    pub line: u64,
    /// When it is reported, in the table's unit.
    pub at: f64,
    /// The output's name.
    pub output: String,
    /// None if the cell is empty.
    pub value: Option<f64>,
}

/// A model's outputs.
#[derive(Clone, Debug, PartialEq)]
pub struct OutputTable {
    /// Whether times are in seconds, and not in frames.
    pub in_seconds: bool,
    /// In the file's order.
    pub rows: Vec<OutputRow>,
}

/// The header's separator, the places of the time, the output and the value, and the time's unit.
fn header(text: &str) -> Option<(Separator, [usize; 3], bool)> {
    let separators = [Separator::Mark(b','), Separator::Mark(b';'), Separator::Mark(b'\t'), Separator::Spaces];
    separators.into_iter().find_map(|separator| {
        let cells = Splitter::new(separator).split(text);
        let place = |name: &str| cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
        let (frame, seconds) = (place("frame"), place("seconds"));
        Some((separator, [frame.or(seconds)?, place("output")?, place("value")?], frame.is_none()))
    })
}

impl OutputTable {
    /// Reads a table in any encoding, with any of the usual separators.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let (mut text, mut line) = (Text::open(path)?, Line::default());
        let (separator, places, in_seconds) = loop {
            if !text.read_line(&mut line)? {
                return Err(Error::in_file(path, format!("is no table of outputs: {HEADER}")));
            } else if let Some(found) = header(comment(&line.text).unwrap_or(&line.text)) {
                break found;
            }
        };
        let (mut splitter, mut rows) = (Splitter::new(separator), Vec::new());
        let width = splitter.split(comment(&line.text).unwrap_or(&line.text)).len();
        while text.read_line(&mut line)? {
            let cells = splitter.split(&line.text);
            if cells.is_empty() || comment(&line.text).is_some() {
                continue;
            }
            let wrong = |message: String| text.error(line.number, message);
            if cells.len() > width {
                return Err(wrong(format!("has {} cells and the header {width}: use a decimal point", cells.len())));
            }
            let [at, output, value] = places.map(|place| cells.get(place).map_or("", |cell| cell));
            let finite = |cell: &str| number(cell).ok_or_else(|| wrong(format!("`{cell}` is not a finite number")));
            let (at, value) = (finite(at)?, (!value.is_empty()).then(|| finite(value)).transpose()?);
            if at < 0.0 || (!in_seconds && at.fract() != 0.0) {
                let unit = if in_seconds { "seconds" } else { "whole frames" };
                return Err(wrong(format!("{at} is no time: count {unit} from 0")));
            }
            rows.push(OutputRow { line: line.number, at, output: output.into(), value });
        }
        Ok(Self { in_seconds, rows })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<Vec<(f64, String, Option<f64>)>, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let table = OutputTable::read(file.path()).map_err(|error| error.to_string())?;
        Ok(table.rows.into_iter().map(|row| (row.at, row.output, row.value)).collect())
    }

    #[test]
    fn a_spreadsheet_s_copy_reads_as_the_plain_one() {
        let plain = read(b"frame,output,value\n3,bpm,61.5\n9,beats,\n").unwrap();
        assert_eq!(plain, [(3.0, "bpm".into(), Some(61.5)), (9.0, "beats".into(), None)]);
        let saved = "\u{feff}Model 2\r\n\r\nOutput;Frame;Value\r\n\"bpm\";3;61,5\r\n;;\r\nbeats;9;";
        assert_eq!(read(saved.as_bytes()).unwrap(), plain);
        assert_eq!(read(&Vec::from_iter(saved.encode_utf16().flat_map(u16::to_le_bytes))).unwrap(), plain);
    }

    #[test]
    fn a_wrong_row_is_named() {
        for (row, cause) in [("1,a,2,5", "4 cells"), ("1.5,a,2", "whole frames"), ("1,a,NaN", "`NaN` is not")] {
            let error = read(format!("frame,output,value\n{row}").as_bytes()).unwrap_err();
            assert!(error.contains(":2") && error.contains(cause), "{error}");
        }
        assert!(read(b"1,a,2").unwrap_err().contains("header"));
    }
}
