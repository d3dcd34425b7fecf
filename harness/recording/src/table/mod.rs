//! Reads a plain CSV recording: an optional header row, then one sample a line.
//!
//! The file is read through once to judge it, again to check its time stamps against the rate
//! found, and once more each time it is played. Whatever is not understood is refused.

mod layout;
mod rows;
mod timing;

use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};

use crate::{Error, ReadOptions, Samples};
use layout::Layout;
use rows::Rows;
use timing::Timing;

/// Peak-to-peak sizes that an ECG can have. A wrong unit is out by a factor of 1000.
const PLAUSIBLE_MV: RangeInclusive<f64> = 0.02..=100.0;
/// How far `--rate` may differ from the time column, as a fraction.
const RATE_AGREEMENT: f64 = 0.01;

/// A CSV file that has been read through and found sound.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    path: PathBuf,
    layout: Layout,
    rate_hz: f64,
    /// Millivolts per unit of the file's values.
    scale: f64,
    /// The samples that `--from` and `--to` leave.
    window: Range<u64>,
}

impl Table {
    pub(crate) fn scan(path: &Path, options: &ReadOptions) -> Result<Self, Error> {
        let layout = Layout::detect(path, options)?;
        let mut timing = Timing::default();
        let (mut count, mut low, mut high) = (0, f64::INFINITY, f64::NEG_INFINITY);
        let mut data = Data::open(path, &layout)?;
        while let Some(row) = data.row()? {
            if let Some(time) = row.time {
                timing.add(path, row.line, time)?;
            }
            (count, low, high) = (count + 1, low.min(row.value), high.max(row.value));
        }
        if count < 2 {
            return Err(Error::in_file(path, "has only one row of numbers: write one sample a line"));
        }
        let rate_hz = rate_hz(path, &layout, &timing, options)?;
        Ok(Self {
            path: path.to_owned(),
            rate_hz,
            scale: scale(path, &layout, high - low, options)?,
            window: window(path, count, rate_hz, options)?,
            layout,
        })
    }

    pub(crate) fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    pub(crate) fn samples(&self) -> u64 {
        self.window.end - self.window.start
    }

    pub(crate) fn millivolts(&self) -> Result<Samples, Error> {
        let mut data = Data::open(&self.path, &self.layout)?;
        let (path, scale) = (self.path.clone(), self.scale);
        let mut next = move || match data.row()? {
            Some(row) => Ok(row.value * scale),
            None => Err(Error::in_file(&path, "became shorter while in use: run again")),
        };
        for _ in 0..self.window.start {
            next()?;
        }
        Ok(Box::new(self.window.clone().map(move |_| next())))
    }
}

fn rate_hz(path: &Path, layout: &Layout, timing: &Timing, options: &ReadOptions) -> Result<f64, Error> {
    let refuse = |message: &str| Error::at_line(path, layout.line, message);
    let Some(column) = layout.time else {
        return options
            .rate
            .ok_or_else(|| refuse("the sample rate is unknown: give --rate HZ, or add a column titled `time (s)`"));
    };
    let found = timing.rate_hz(column.per_second);
    match (options.rate, found) {
        (Some(given), Some(found)) if (given / found - 1.0).abs() > RATE_AGREEMENT => Err(refuse(&format!(
            "--rate says {given} Hz, but the time column gives {found:.3} Hz: drop --rate, or remove the column if it is wrong"
        ))),
        (Some(given), _) => Ok(given),
        (None, _) => {
            timing.check_steps(path)?;
            let found = found.ok_or_else(|| refuse(
                "the time column gives no rate that an ECG could have: put its true unit in the title, as in `time (ms)`, or give --rate HZ",
            ))?;
            let (mut data, mut index) = (Data::open(path, layout)?, 0);
            while let Some(Row { line, time: Some(time), .. }) = data.row()? {
                timing.check_place(path, line, index, time)?;
                index += 1;
            }
            Ok(found)
        }
    }
}

/// Millivolts per unit of the file's values, which lie within `span` of each other.
fn scale(path: &Path, layout: &Layout, span: f64, options: &ReadOptions) -> Result<f64, Error> {
    const MEND: &str = "give --unit V, mV or uV, or --gain COUNTS_PER_MV for any other scale";
    if let Some(gain) = options.gain {
        return Ok(1.0 / gain);
    }
    let refuse = |message: String| Error::at_line(path, layout.line, message);
    let unit = options.unit.or(layout.unit);
    let unit = unit.ok_or_else(|| refuse(format!("the signal's unit is unknown: {MEND}")))?;
    let span_mv = span * unit.millivolts();
    if span_mv != 0.0 && !PLAUSIBLE_MV.contains(&span_mv) {
        return Err(refuse(format!(
            "read as {unit}, the signal spans {span_mv:.4} mV, which is not plausible for an ECG: {MEND}"
        )));
    }
    Ok(unit.millivolts())
}

fn window(path: &Path, count: u64, rate_hz: f64, options: &ReadOptions) -> Result<Range<u64>, Error> {
    let index = |seconds: f64| (seconds * rate_hz).round() as u64;
    let window = options.from.map_or(0, index)..options.to.map_or(count, index);
    if window.is_empty() || window.end > count {
        let seconds = count as f64 / rate_hz;
        return Err(Error::in_file(
            path,
            format!("is {seconds:.3} s long: --from and --to must lie within it, at least a sample apart"),
        ));
    }
    Ok(window)
}

/// The rows below the header.
struct Data {
    rows: Rows,
    layout: Layout,
}

struct Row {
    line: u64,
    time: Option<f64>,
    value: f64,
}

impl Data {
    fn open(path: &Path, layout: &Layout) -> Result<Self, Error> {
        let mut rows = Rows::open(path)?;
        if layout.has_header {
            rows.advance()?;
        }
        Ok(Self { rows, layout: layout.clone() })
    }

    fn row(&mut self) -> Result<Option<Row>, Error> {
        let Self { rows, layout } = self;
        if !rows.advance()? {
            return Ok(None);
        }
        if rows.width() != layout.width {
            return Err(rows.error(format!(
                "the number of columns changes from {} to {}: correct the row, and write decimals with a point",
                layout.width,
                rows.width()
            )));
        }
        Ok(Some(Row {
            line: rows.line(),
            time: layout.time.map(|column| rows.number(column.index)).transpose()?,
            value: rows.number(layout.signal)?,
        }))
    }
}
