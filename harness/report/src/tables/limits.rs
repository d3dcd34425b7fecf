//! The budgets, and what changed since the baseline.

use super::table::{Cell, Number, Role, Table, figure};
use crate::limits::{Check, Comparison, Finding, Unit, comparisons, findings};
use heartrig_results::{Outcome, Results};

const FUNCTIONS: usize = 15;

pub(super) fn tables(results: &Results) -> Vec<Table> {
    let budgets: Vec<_> =
        findings(results).into_iter().filter(|each| each.check == Check::Budget && each.against.is_some()).collect();
    let mut tables: Vec<_> = budgets.chunk_by(|a, b| a.image == b.image).map(budget).collect();
    for comparison in comparisons(results) {
        tables
            .extend([changes(&comparison), functions(&comparison)].into_iter().filter(|table| !table.rows.is_empty()));
    }
    tables
}

fn table(title: String, header: &[&str], rows: Vec<Vec<Cell>>, footnote: Option<String>) -> Table {
    Table { role: Role::Detail, title, header: header.iter().map(|&name| name.into()).collect(), rows, footnote }
}

fn change(was: f64, is: f64, decimals: usize) -> Cell {
    Cell::Change(Number { value: is - was, decimals }, (was != 0.0).then(|| (is - was) / was * 100.0))
}

fn row(finding: &Finding, relation: impl Fn(f64, f64, usize) -> Cell) -> Vec<Cell> {
    let decimals = match finding.unit {
        Unit::Load { .. } => 4,
        _ => usize::from(finding.is_mean),
    };
    vec![
        Cell::Text(finding.figure.clone()),
        Cell::Text(finding.unit.name().into()),
        figure(finding.against, decimals),
        figure(finding.value, decimals),
        finding.against.zip(finding.value).map_or(Cell::Missing, |(against, value)| relation(against, value, decimals)),
        Cell::Verdict(finding.outcome, None),
    ]
}

fn budget(findings: &[Finding]) -> Table {
    let used = |limit: f64, value: f64, _| figure((limit > 0.0).then(|| value / limit * 100.0), 1);
    let rows = findings.iter().map(|finding| row(finding, used)).collect();
    table(
        format!("Budgets for {}", findings[0].image),
        &["figure", "unit", "budget", "now", "% used", "verdict"],
        rows,
        None,
    )
}

fn changes(comparison: &Comparison) -> Table {
    let figures = || comparison.findings.iter().filter(|finding| finding.value.is_some());
    let rows: Vec<_> =
        figures().filter(|finding| finding.value != finding.against).map(|finding| row(finding, change)).collect();
    let unjudged = figures().any(|finding| finding.outcome == Outcome::Skipped);
    let footnote = format!(
        "{} of {} figures changed.{}",
        rows.len(),
        figures().count(),
        if unjudged { " The fixtures differ, so some are not judged." } else { "" }
    );
    let header = ["figure", "unit", "baseline", "now", "change", "verdict"];
    table(format!("Changes since the baseline in {}", comparison.image), &header, rows, Some(footnote))
}

fn functions(comparison: &Comparison) -> Table {
    let (grown, shrunk): (Vec<_>, Vec<_>) = comparison.functions.iter().partition(|(_, was, is)| is > was);
    let row = |(name, was, is): &(String, u64, u64)| {
        let (was, is) = (*was as f64, *is as f64);
        vec![Cell::Text(name.clone()), figure(Some(was), 0), figure(Some(is), 0), change(was, is, 0)]
    };
    let rows = grown.iter().copied().take(FUNCTIONS).map(row).collect();
    let footnote =
        format!("{} grew or are new, and {} shrank or are gone; changes.csv has them all.", grown.len(), shrunk.len());
    let title = format!("Functions that grew, in bytes, in {}", comparison.image);
    table(title, &["function", "baseline", "now", "change"], rows, Some(footnote))
}
