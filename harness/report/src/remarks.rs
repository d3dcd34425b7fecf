//! The cases' messages, notes and retries, each said once for all the cases that share it.

use crate::limits;
use crate::words::{self, Setup};
use heartrig_results::{Case, Outcome, Results};
use std::collections::BTreeMap;

/// In the order in which they are shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Fail,
    Error,
    ExpectedFailure,
    Skipped,
    Weakened,
    Note,
    Retry,
}

/// Its text is raw: each format escapes it in its own way.
pub(crate) struct Remark {
    pub kind: Kind,
    /// The fixtures and variants that it is about.
    pub subject: String,
    pub text: String,
}

pub(crate) fn remarks(results: &Results) -> Vec<Remark> {
    let mut shared = BTreeMap::<_, BTreeMap<String, Vec<&Case>>>::new();
    for case in &results.cases {
        for (kind, text) in of_case(case) {
            shared
                .entry((kind, Setup::of_case(case), text))
                .or_default()
                .entry(words::fixture(case))
                .or_default()
                .push(case);
        }
    }
    let one_setup = results.cases.windows(2).all(|pair| Setup::of_case(&pair[0]) == Setup::of_case(&pair[1]));
    let mut remarks = Vec::new();
    for ((kind, setup, text), fixtures) in shared {
        let fixtures = fixtures.into_iter().map(|(fixture, cases)| format!("{fixture} ({})", words::variants(cases)));
        let fixtures = fixtures.collect::<Vec<_>>().join(", ");
        let subject = if one_setup { fixtures } else { format!("{setup}: {fixtures}") };
        remarks.push(Remark { kind, subject, text });
    }
    for finding in limits::findings(results) {
        let kind = match finding.outcome {
            Outcome::Fail => Kind::Fail,
            Outcome::Error => Kind::Error,
            // One with a figure has its row in a table.
            Outcome::Skipped if finding.against.is_none() => Kind::Skipped,
            _ => continue,
        };
        remarks.push(Remark { kind, subject: finding.subject(), text: finding.message });
    }
    for comparison in limits::comparisons(results).into_iter().filter(|comparison| !comparison.notes.is_empty()) {
        let subject = format!("baseline: {}", comparison.image);
        remarks.push(Remark { kind: Kind::Note, subject, text: comparison.notes.join(" ") });
    }
    remarks.sort_by(|a, b| (a.kind, &a.subject).cmp(&(b.kind, &b.subject)));
    remarks
}

fn of_case(case: &Case) -> Vec<(Kind, String)> {
    let kind = match case.outcome {
        Outcome::Pass => (!case.message.is_empty()).then_some(Kind::Note),
        Outcome::ExpectedFailure => Some(Kind::ExpectedFailure),
        Outcome::Skipped => Some(Kind::Skipped),
        Outcome::Fail => Some(Kind::Fail),
        Outcome::Error => Some(Kind::Error),
    };
    let retries = case.retries.iter().map(|retry| match case.retries.iter().filter(|other| *other == retry).count() {
        1 => (Kind::Retry, retry.clone()),
        times => (Kind::Retry, format!("{times} times: {retry}")),
    });
    let weakened = case.weakened.iter().map(|part| (Kind::Weakened, part.clone()));
    let notes = weakened.chain(case.notes.iter().map(|note| (Kind::Note, note.clone())));
    kind.map(|kind| (kind, case.message.clone())).into_iter().chain(notes).chain(retries).collect()
}
