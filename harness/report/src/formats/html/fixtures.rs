//! Each fixture's plots. A drawing is stretched to the page's width, so its labels are plain text.

use super::tone::tone;
use crate::words::{self, Setup, one_line};
use heartrig_results::{Case, Outcome, Plot, Results, Trace};
use minijinja::{Value, context};
use std::collections::{BTreeMap, BTreeSet};

/// The height of a drawing, and the width of a lane of marks, in their own units.
const HEIGHT: f64 = 200.0;
const LANE: f64 = 1000.0;

/// Failures first. Variants that ended alike and would be drawn alike share an entry.
pub(super) fn all(results: &Results) -> Value {
    let mut fixtures = BTreeMap::<_, Vec<Vec<&Case>>>::new();
    for case in results.cases.iter().filter(|case| case.plot.is_some()) {
        let rank = (!matches!(case.outcome, Outcome::Fail | Outcome::Error), Setup::of_case(case));
        let groups = fixtures.entry((rank, words::fixture(case))).or_default();
        match groups.iter_mut().find(|group| look(group[0]) == look(case)) {
            Some(group) => group.push(case),
            None => groups.push(vec![case]),
        }
    }
    fixtures.values().flatten().filter_map(|group| Some(fixture(group, group[0].plot.as_ref()?))).collect()
}

fn look(case: &Case) -> impl PartialEq {
    (case.outcome, &case.message, &case.plot, &case.score, &case.measured)
}

fn fixture(group: &[&Case], plot: &Plot) -> Value {
    let case = group[0];
    let stage = |trace: &Trace| chart(format!("{} on the host", trace.name()), &[(trace, "", "")], trace.limit());
    let output = case.headline.as_ref().filter(|_| !plot.host.spans().is_empty()).map(|headline| {
        let reference = case.reference.get(&headline.value).and_then(heartrig_results::Value::number);
        let traces = [(&plot.host, "host", "host"), (&plot.target, "target", "target")];
        chart(headline.unit.clone(), &traces, reference.map(|value| ("reference".into(), value)).as_ref())
    });
    let (scale, unit) = if case.signal_seconds > 7200.0 { (3600.0, "h") } else { (1.0, "s") };
    let tick = |quarter: u8| format!("{} {unit}", short(case.signal_seconds / scale * f64::from(quarter) / 4.0));
    context! {
        name => one_line(&words::fixture(case)),
        about => one_line(&format!("{}: {}", Setup::of_case(case), words::variants(group.iter().copied()))),
        outcome => words::outcome(case.outcome),
        tone => tone(case.outcome),
        message => words::lines(&case.message),
        stages => Value::from_iter(plot.stages.iter().map(stage)),
        lanes => lanes(case, plot),
        output,
        ticks => Value::from_iter((0..=4).map(tick)),
    }
}

/// About three significant digits.
fn short(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize;
    let text = format!("{value:.decimals$}");
    if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// Each trace comes with its label and its class.
fn chart(title: String, traces: &[(&Trace, &str, &str)], limit: Option<&(String, f64)>) -> Value {
    let spans: Vec<_> = traces.iter().map(|(trace, ..)| trace.spans()).collect();
    let all = spans.iter().flatten().flatten().copied().chain(limit.map(|&(_, value)| (value, value)));
    let (low, high) = match all.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default() {
        (low, high) if low < high => (low, high),
        (flat, _) => (flat - 1.0, flat + 1.0),
    };
    let y = |value: f64| ((high - value) / (high - low) * HEIGHT).clamp(0.0, HEIGHT).round() as i32;
    let line = |((_, label, class), spans): (&(&Trace, &str, &str), &Vec<_>)| {
        context! { label, class, path => path(spans, y) }
    };
    context! {
        title => one_line(&title),
        low => short(low),
        high => short(high),
        width => spans.iter().map(Vec::len).max().unwrap_or(0).max(1),
        lines => Value::from_iter(traces.iter().zip(&spans).map(line)),
        limit => limit.map(|(name, value)| context! { label => format!("{} {}", one_line(name), short(*value)), y => y(*value) }),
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

fn lanes(case: &Case, plot: &Plot) -> Vec<Value> {
    let Some(heartrig_results::Value::Times(found)) = plot.events.as_ref().and_then(|name| case.measured.get(name))
    else {
        return Vec::new();
    };
    let lane = |label: &str, tone: &str, count: usize, times: &[f64]| {
        let x = |time: &f64| (time / case.signal_seconds * LANE).clamp(0.0, LANE).round() as u32;
        let marks: BTreeSet<_> = times.iter().map(x).collect();
        let path: String = marks.iter().map(|x| format!("M{x} 0v1")).collect();
        context! { label => format!("{count} {label}"), tone => if count > 0 { tone } else { "" }, path }
    };
    let Some(score) = &case.score else { return vec![lane("found", "", found.len(), found)] };
    let wrong: BTreeSet<_> = score.false_detections.iter().map(|time| time.to_bits()).collect();
    let (early, matched): (Vec<f64>, Vec<f64>) =
        found.iter().filter(|time| !wrong.contains(&time.to_bits())).partition(|&&time| time < score.learning_s);
    let mut lanes = vec![
        lane("matched", "good", score.counts.true_positives, &matched),
        lane("missed", "bad", score.counts.false_negatives, &score.missed),
        lane("false", "warn", score.counts.false_positives, &score.false_detections),
    ];
    lanes.extend((!early.is_empty()).then(|| lane("unscored", "", early.len(), &early)));
    lanes
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_path_reaches_every_peak_and_breaks_at_a_gap() {
        let spans = [Some((1.0, 1.0)), Some((2.0, 9.0)), Some((3.0, 8.0)), None, Some((4.0, 4.0))];
        assert_eq!(super::path(&spans, |value| value as i32), "M0 1h1l1 1V9l1 -1V3M4 4h1");
    }
}
