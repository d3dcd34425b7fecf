//! The names and phrases that all reports share, and user text made safe to show.

use heartrig_results::{Case, Image, Outcome, Results};
use std::fmt;

/// Spells out whatever would steer a terminal, reorder a line or break XML, as in `\u{1b}`.
pub(crate) fn one_line(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}') {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// As [`one_line`], but line breaks stay.
pub(crate) fn lines(text: &str) -> String {
    text.trim_end().lines().map(|line| one_line(&line.replace('\t', "    "))).collect::<Vec<_>>().join("\n")
}

pub(crate) fn first_line(text: &str) -> String {
    one_line(text.trim_start().lines().next().unwrap_or_default())
}

/// Capitals make what went wrong stand out without colour.
pub(crate) fn outcome(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Pass => "pass",
        Outcome::ExpectedFailure => "expected failure",
        Outcome::Skipped => "skipped",
        Outcome::Fail => "FAIL",
        Outcome::Error => "ERROR",
    }
}

const EARLIER_FAILURE: &str = "an earlier attempt failed";

/// The entry in `retries` for an attempt that a later one replaced.
pub(crate) fn earlier_attempt(case: &Case) -> String {
    let what = match case.outcome {
        Outcome::Pass => "an earlier attempt passed",
        Outcome::ExpectedFailure => "an earlier attempt was an expected failure",
        Outcome::Skipped => "an earlier attempt was skipped",
        Outcome::Fail => EARLIER_FAILURE,
        Outcome::Error => "an earlier attempt ended in an error",
    };
    if case.message.is_empty() { what.into() } else { format!("{what}: {}", case.message) }
}

/// Whether a retry followed a fault of the firmware, not of the rig.
pub(crate) fn was_a_failure(retry: &str) -> bool {
    retry.starts_with(EARLIER_FAILURE)
}

pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// As in `24 passed, 4 expected failures, 0 failed, 0 errors`.
pub(crate) fn summary(results: &Results) -> String {
    let count = |outcome| results.cases.iter().filter(|case| case.outcome == outcome).count();
    let mut parts = vec![
        format!("{} passed", count(Outcome::Pass)),
        counted(count(Outcome::ExpectedFailure), "expected failure", "expected failures"),
        format!("{} failed", count(Outcome::Fail)),
        counted(count(Outcome::Error), "error", "errors"),
    ];
    let retried = results.cases.iter().filter(|case| !case.retries.is_empty()).count();
    let weakened = results.cases.iter().filter(|case| !case.weakened.is_empty()).count();
    for (count, what) in [(count(Outcome::Skipped), "skipped"), (weakened, "weakened"), (retried, "retried")] {
        parts.extend((count > 0).then(|| format!("{count} {what}")));
    }
    parts.join(", ") + &crate::limits::summary(results)
}

/// The fixture, with the parameters that were set for it.
pub(crate) fn fixture(case: &Case) -> String {
    case.parameters.iter().fold(case.fixture.clone(), |label, (name, value)| format!("{label} {name}={value}"))
}

/// The acquisition that sets images apart from others of the same name; empty for the default, which older
/// files leave out. Where the acquisition is not selectable, each has a variant of its own.
pub(crate) fn mode(selectable: bool, acquisition: &Option<String>) -> &str {
    acquisition.as_deref().filter(|mode| selectable && *mode != "blocking").unwrap_or_default()
}

/// What one set of tables is about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Setup<'a> {
    board: &'a str,
    app: &'a str,
    detector: &'a str,
    mode: &'a str,
}

impl<'a> Setup<'a> {
    pub fn of_case(case: &'a Case) -> Self {
        Self {
            board: &case.board,
            app: &case.app,
            detector: &case.detector,
            mode: mode(case.selectable_acquisition, &case.acquisition),
        }
    }

    pub fn of_image(image: &'a Image) -> Self {
        Self {
            board: &image.board,
            app: &image.app,
            detector: &image.detector,
            mode: mode(image.selectable_acquisition, &image.acquisition),
        }
    }
}

impl fmt::Display for Setup<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.detector, self.mode) {
            ("", "") => write!(f, "{} on {}", self.app, self.board),
            (one, "") | ("", one) => write!(f, "{} ({one}) on {}", self.app, self.board),
            (detector, mode) => write!(f, "{} ({detector}, {mode}) on {}", self.app, self.board),
        }
    }
}

/// One way to run a fixture on a target. They sort as their columns stand: memory injection through
/// the probe first, and within each path as listed, or else HAL first and register level last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Variant<'a> {
    inject: Option<&'a str>,
    link: Option<&'a str>,
    order: u32,
    drivers: (bool, bool, &'a str),
}

impl<'a> Variant<'a> {
    fn new(order: u32, drivers: &'a str) -> Self {
        Self { inject: None, link: None, order, drivers: (drivers != "hal", drivers == "register", drivers) }
    }

    pub fn of_image(image: &'a Image) -> Self {
        Self::new(image.order, &image.drivers)
    }

    pub fn of_case(case: &'a Case) -> Self {
        let unless = |usual, name: &'a str| (name != usual && !name.is_empty()).then_some(name);
        Self {
            inject: unless("memory", &case.inject),
            link: unless("probe", &case.link),
            ..Self::new(case.order, &case.drivers)
        }
    }
}

impl fmt::Display for Variant<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self.drivers.2 {
            "hal" => "HAL",
            "hal+net" => "HAL+net",
            "" => "target",
            other => other,
        })?;
        // Telemetry always goes with the DAC.
        self.inject
            .filter(|_| self.link.is_none_or(|link| link == "serial"))
            .into_iter()
            .chain(self.link)
            .try_for_each(|path| write!(f, " {path}"))
    }
}

/// As in `HAL, register`.
pub(crate) fn variants<'a>(cases: impl IntoIterator<Item = &'a Case>) -> String {
    let variants: std::collections::BTreeSet<_> = cases.into_iter().map(Variant::of_case).collect();
    variants.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
