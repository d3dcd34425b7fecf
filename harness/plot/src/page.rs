//! An SVG file of charts one below the other, in the look of the HTML report.

use crate::chart::{Chart, LANE, marks};
use crate::extremes::Extremes;
use crate::labels::{short, time_ticks};
use std::fmt;
use std::ops::Range;

/// In pixels.
const LEFT: f64 = 100.0;
const HEADING: f64 = 56.0;
const CHART: f64 = 130.0;
const MARKS: f64 = 14.0;
/// A chart with its caption, its marks and its time axis.
const STRIP: f64 = 200.0;

const STYLE: &str = "text{font:13px sans-serif;fill:#586373}\
    .title{font-size:17px;font-weight:bold;fill:#1c2430}\
    path{fill:none;stroke:#1f5fae;stroke-linejoin:round;vector-effect:non-scaling-stroke}\
    .marks{stroke:#c2570c;stroke-width:2}";

/// A file of its own, which `to_string` gives.
#[derive(Clone, Debug)]
pub struct Page<'a> {
    /// The heading.
    pub title: &'a str,
    /// The line below it.
    pub subtitle: &'a str,
    /// The unit of the values.
    pub unit: &'a str,
    /// Times in seconds to mark below each chart.
    pub marks: &'a [f64],
    /// What the marks are, in the plural.
    pub marks_label: &'a str,
    /// From top to bottom.
    pub strips: Vec<Strip>,
}

/// One stretch of a signal.
#[derive(Clone, Debug)]
pub struct Strip {
    /// Which stretch it is.
    pub caption: &'static str,
    /// Where it starts and ends.
    pub seconds: Range<f64>,
    /// Its values.
    pub extremes: Extremes,
}

impl Page<'_> {
    /// A chart's width in pixels, and so the most spans that it can show.
    pub const COLUMNS: u64 = 1100;

    fn strip(&self, f: &mut fmt::Formatter, strip: &Strip, top: f64) -> fmt::Result {
        let Range { start, end } = strip.seconds;
        let spans: Vec<_> = strip.extremes.spans().iter().map(|&span| (span.0 <= span.1).then_some(span)).collect();
        let chart = Chart::around(spans.iter().flatten().copied());
        text(f, LEFT, top - 6.0, "start", strip.caption)?;
        text(f, LEFT - 8.0, top + 11.0, "end", &format!("{} {}", short(chart.high), self.unit))?;
        text(f, LEFT - 8.0, top + CHART, "end", &format!("{} {}", short(chart.low), self.unit))?;
        panel(f, top, CHART, [spans.len() as f64, Chart::HEIGHT], "line", &chart.line(&spans))?;

        let mut bottom = top + CHART;
        if !self.marks.is_empty() {
            let times = || self.marks.iter().filter(|time| strip.seconds.contains(time)).map(|time| time - start);
            bottom += MARKS + 2.0;
            text(f, LEFT - 8.0, bottom - 2.0, "end", &format!("{} {}", times().count(), self.marks_label))?;
            panel(f, bottom - MARKS, MARKS, [LANE, 1.0], "marks", &marks(times(), end - start))?;
        }
        let anchors = ["start", "middle", "middle", "middle", "end"];
        for ((quarter, anchor), label) in (0..).zip(anchors).zip(time_ticks(start, end)) {
            text(f, LEFT + (Self::COLUMNS * quarter / 4) as f64, bottom + 15.0, anchor, &label)?;
        }
        Ok(())
    }
}

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let width = LEFT + Self::COLUMNS as f64 + 20.0;
        let height = HEADING + STRIP * self.strips.len() as f64;
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        writeln!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" {size}><style>{STYLE}</style>"#)?;
        writeln!(f, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        writeln!(f, r#"<text class="title" x="{LEFT}" y="24">{}</text>"#, escape(self.title))?;
        text(f, LEFT, 44.0, "start", self.subtitle)?;
        for (row, strip) in self.strips.iter().enumerate() {
            self.strip(f, strip, HEADING + STRIP * row as f64 + 22.0)?;
        }
        writeln!(f, "</svg>")
    }
}

/// A path on a shaded ground, stretched from the size of its `view`.
fn panel(f: &mut fmt::Formatter, top: f64, height: f64, view: [f64; 2], class: &str, path: &str) -> fmt::Result {
    let place = format!(r#"x="{LEFT}" y="{top}" width="{}" height="{height}""#, Page::COLUMNS);
    let view = format!(r#"viewBox="0 0 {} {}" preserveAspectRatio="none" overflow="visible""#, view[0], view[1]);
    writeln!(f, r##"<rect {place} fill="#f4f6f9"/><svg {place} {view}><path class="{class}" d="{path}"/></svg>"##)
}

fn text(f: &mut fmt::Formatter, x: f64, y: f64, anchor: &str, words: &str) -> fmt::Result {
    writeln!(f, r#"<text x="{x}" y="{y}" text-anchor="{anchor}">{}</text>"#, escape(words))
}

fn escape(words: &str) -> String {
    words.replace(char::is_control, " ").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strip_shows_its_own_times_and_marks() {
        let mut extremes = Extremes::new(2, Page::COLUMNS);
        extremes.add(0, -1.0);
        extremes.add(1, 3.0);
        let strips = vec![Strip { caption: "End", seconds: 20.0..30.0, extremes }];
        let page =
            Page { title: "a<b", subtitle: "", unit: "mV", marks: &[1.0, 22.5, 25.0], marks_label: "beats", strips };
        let svg = page.to_string();
        for part in
            [">a&lt;b<", ">3 mV<", ">-1 mV<", ">2 beats<", ">22.5 s<", "M0 200h1l1 -200\"", "\"M250 0v1M500 0v1\""]
        {
            assert!(svg.contains(part), "{part}: {svg}");
        }
    }
}
