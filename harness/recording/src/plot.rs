//! An SVG of a fixture with its beats: the whole signal, then up to three stretches in detail.
//!
//! Each column of pixels keeps its lowest and highest sample, so no peak is lost and the file's
//! size does not grow with the signal.

use std::ops::Range;

use crate::{Error, Fixture, Reference};

const COLUMNS: u64 = 1100;
const LEFT: f64 = 80.0;
const HEADING: f64 = 60.0;
const TRACE: f64 = 130.0;
/// A trace with its caption and its time axis.
const STRIP: f64 = 195.0;
const DETAIL_SECONDS: f64 = 10.0;
/// More marks than this would merge into a bar.
const MOST_MARKS: usize = 200;

struct Strip {
    caption: &'static str,
    samples: Range<u64>,
    /// The lowest and highest value in each column.
    columns: Vec<Option<(f64, f64)>>,
}

impl Fixture {
    /// The name of the plot in a new fixture's folder.
    pub const PLOT_FILE: &str = "plot.svg";

    /// Draws the signal and its reference beats as SVG.
    pub fn plot(&self) -> Result<String, Error> {
        let (all, detail) = (self.samples(), (DETAIL_SECONDS * self.rate_hz()) as u64);
        let strip = |caption, samples| Strip { caption, samples, columns: vec![None; COLUMNS as usize] };
        let mut strips = vec![strip("Whole signal", 0..all)];
        if all > detail {
            strips.push(strip("Start", 0..detail));
            strips.extend((all > 2 * detail).then(|| strip("Middle", (all - detail) / 2..(all + detail) / 2)));
            strips.push(strip("End", all - detail..all));
        }
        for (index, sample) in (0..).zip(self.millivolts()?) {
            let value = sample?;
            for Strip { samples, columns, .. } in strips.iter_mut().filter(|strip| strip.samples.contains(&index)) {
                let column = (index - samples.start) * COLUMNS / (samples.end - samples.start);
                let (low, high) = columns[column as usize].get_or_insert((value, value));
                (*low, *high) = (low.min(value), high.max(value));
            }
        }

        let beats = if let Reference::Beats(beats) = self.reference() { &beats[..] } else { &[] };
        let (width, height) = (LEFT + COLUMNS as f64 + 30.0, HEADING + STRIP * strips.len() as f64);
        let reference = format!("Reference: {}. {}", self.reference(), self.reference_origin().unwrap_or_default());
        let mut svg = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13">"#
            ),
            r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
            format!(r#"<text x="{LEFT}" y="24" font-size="17" font-weight="bold">{}</text>"#, escape(self.name())),
            text(LEFT, 44.0, "start", &reference),
        ];
        for (row, strip) in strips.iter().enumerate() {
            strip.draw(&mut svg, HEADING + STRIP * row as f64 + 28.0, self.rate_hz(), beats);
        }
        Ok(svg.join("\n") + "\n</svg>\n")
    }
}

impl Strip {
    fn draw(&self, svg: &mut Vec<String>, top: f64, rate_hz: f64, beats: &[f64]) {
        let filled = || self.columns.iter().enumerate().filter_map(|(column, range)| Some((column, (*range)?)));
        let (low, high) = filled().fold((f64::MAX, f64::MIN), |all, (_, one)| (all.0.min(one.0), all.1.max(one.1)));
        let margin = ((high - low) * 0.05).max(0.01);
        let (low, high) = (low - margin, high + margin);
        let (start, end) = (self.samples.start as f64 / rate_hz, self.samples.end as f64 / rate_hz);
        let x = |time: f64| LEFT + (time - start) / (end - start) * COLUMNS as f64;
        let y = |mv: f64| top + (high - mv) / (high - low) * TRACE;

        let (unit, per_unit) = if end - start > 7200.0 { ("h", 3600.0) } else { ("s", 1.0) };
        let mut grid = String::new();
        for (tick, label) in ticks(start / per_unit, end / per_unit, 12.0) {
            grid += &format!("M{:.1} {top}v{TRACE}", x(tick * per_unit));
            svg.push(text(x(tick * per_unit), top + TRACE + 17.0, "middle", &format!("{label} {unit}")));
        }
        for (tick, label) in ticks(low, high, 5.0) {
            grid += &format!("M{LEFT} {:.1}h{COLUMNS}", y(tick));
            svg.push(text(LEFT - 6.0, y(tick) + 4.0, "end", &format!("{label} mV")));
        }
        svg.push(format!(r##"<path d="{grid}M{LEFT} {top}h{COLUMNS}v{TRACE}H{LEFT}z" fill="none" stroke="#ddd"/>"##));

        let beats = &beats[beats.partition_point(|time| *time < start)..beats.partition_point(|time| *time < end)];
        let note = match beats.len() {
            0 => String::new(),
            count @ 1..=MOST_MARKS => {
                let mark = |time: &f64| format!(r#"<circle cx="{:.1}" cy="{}" r="3"/>"#, x(*time), top - 2.0);
                svg.push(format!(r##"<g fill="#d55e00">{}</g>"##, beats.iter().map(mark).collect::<String>()));
                format!(", reference beats (dots): {count}")
            }
            count => format!(", reference beats (too many to mark): {count}"),
        };
        svg.push(text(LEFT, top - 11.0, "start", &format!("{}{note}", self.caption)));

        let (mut points, mut last) = (String::new(), 0.0);
        for (column, (low, high)) in filled() {
            // The nearer extreme first, so that a slope is drawn as one line.
            let (near, far) = if last < (low + high) / 2.0 { (low, high) } else { (high, low) };
            points += &format!("{0},{1:.1} {0},{2:.1} ", LEFT + column as f64 + 0.5, y(near), y(far));
            last = far;
        }
        svg.push(format!(r##"<polyline points="{points}" fill="none" stroke="#14456e" stroke-linejoin="round"/>"##));
    }
}

/// At most about `most` round values from `low` to `high`, with their labels.
fn ticks(low: f64, high: f64, most: f64) -> impl Iterator<Item = (f64, String)> {
    let least = (high - low) / most;
    let decade = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|n| n * decade).find(|step| *step >= least).unwrap_or(10.0 * decade);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let values = (0..=most as u32).map(move |n| ((low / step).ceil() + f64::from(n)) * step + 0.0);
    values.filter(move |value| *value <= high).map(move |value| (value, format!("{value:.decimals$}")))
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, escape(words))
}

fn escape(words: &str) -> String {
    words.replace(char::is_control, " ").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
