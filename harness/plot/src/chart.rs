//! The data of SVG paths. Each is in units of its own, for a view box that is stretched to fit.

use std::collections::BTreeSet;

/// The vertical scale of a drawing that is one unit wide for each span.
#[derive(Clone, Copy, Debug)]
pub struct Chart {
    /// The value at the bottom.
    pub low: f64,
    /// The value at the top.
    pub high: f64,
}

impl Chart {
    /// The drawing's height.
    pub const HEIGHT: f64 = 200.0;

    /// The scale that just holds these ranges. A flat line lies in the middle.
    pub fn around(ranges: impl Iterator<Item = (f64, f64)>) -> Self {
        match ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default() {
            (low, high) if low < high => Self { low, high },
            (flat, _) => Self { low: flat - 1.0, high: flat + 1.0 },
        }
    }

    /// How far below the top a value lies.
    pub fn y(self, value: f64) -> i32 {
        ((self.high - value) / (self.high - self.low) * Self::HEIGHT).clamp(0.0, Self::HEIGHT).round() as i32
    }

    /// The line through each span's least and greatest value, with a gap for each that has none.
    pub fn line(self, spans: &[Option<(f64, f64)>]) -> String {
        path(spans, |value| self.y(value))
    }
}

/// Goes through both ends of each span, the nearer one first, so that no peak is lost.
fn path(spans: &[Option<(f64, f64)>], y: impl Fn(f64) -> i32) -> String {
    let (mut path, mut pen) = (String::new(), None::<i32>);
    for (x, span) in spans.iter().enumerate() {
        let Some((low, high)) = span.map(|(low, high)| (y(low), y(high))) else {
            pen = None;
            continue;
        };
        let (near, far) =
            if pen.is_some_and(|at| (at - high).abs() < (at - low).abs()) { (high, low) } else { (low, high) };
        path += &pen.map_or_else(|| format!("M{x} {near}h1"), |at| format!("l1 {}", near - at));
        if far != near {
            path += &format!("V{far}");
        }
        pen = Some(far);
    }
    path
}

/// The width of a lane of marks, which is one unit high.
pub(crate) const LANE: f64 = 1000.0;

/// A mark at each time, in a lane 1000 wide and 1 high that stands for so many `seconds`.
pub fn marks(times: impl IntoIterator<Item = f64>, seconds: f64) -> String {
    let x = |time: f64| (time / seconds * LANE).clamp(0.0, LANE).round() as u32;
    times.into_iter().map(x).collect::<BTreeSet<_>>().iter().map(|x| format!("M{x} 0v1")).collect()
}

/// One bar of a histogram that is 100 high, and one unit wide for each bin.
pub fn bar(bin: u64, height: f64) -> String {
    format!("M{bin} 100h.9v-{height:.0}h-.9z")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_path_reaches_every_peak_and_breaks_at_a_gap() {
        let spans = [Some((1.0, 1.0)), Some((2.0, 9.0)), Some((3.0, 8.0)), None, Some((4.0, 4.0))];
        assert_eq!(super::path(&spans, |value| value as i32), "M0 1h1l1 1V9l1 -1V3M4 4h1");
    }
}
