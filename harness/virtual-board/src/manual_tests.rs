//! The manual's table of what each chip models is made from the chips' tables.

use crate::boards::{F103, F407, F411, F446, F767};
use crate::chips::Chip;
use std::path::Path;

const FIRST_LINE: &str = "| Peripheral |";
const RENEW: &str = "HEARTRIG_RENEW_DOCS";

/// A row's kind and its number or letter, such as `TIM` and `2`.
fn split(name: &str) -> (&str, &str) {
    match name.strip_prefix("GPIO") {
        Some(letter) => ("GPIO", letter),
        None => name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len()),
    }
}

/// Marks in order, with each run of three or more as a range.
fn ranges(mut marks: Vec<&str>) -> String {
    let place = |mark: &str| mark.parse().unwrap_or(mark.bytes().map(u32::from).sum::<u32>());
    // A row with no number is the only one, or holds what the numbered ones share.
    marks.retain(|mark| !mark.is_empty());
    marks.sort_by_key(|mark| place(mark));
    let runs = marks.chunk_by(|first, second| place(first) + 1 == place(second)).map(|run| match run {
        [first, _, .., last] => format!("{first}–{last}"),
        _ => run.join(", "),
    });
    if marks.is_empty() { "yes".into() } else { Vec::from_iter(runs).join(", ") }
}

fn table(chips: &[&Chip]) -> String {
    let rows = |chip: &Chip| chip.peripherals.iter().map(|row| split(row.connections.name));
    let line = |title: &str, cell: &dyn Fn(&Chip) -> String| {
        format!("| {title} |{}\n", String::from_iter(chips.iter().map(|chip| format!(" {} |", cell(chip)))))
    };
    let mut kinds = Vec::from_iter(chips.iter().flat_map(|chip| rows(chip)).map(|(kind, _)| kind));
    kinds.sort_unstable();
    kinds.dedup();
    let mut table = line("Peripheral", &|chip| chip.name.into()) + &line("---", &|_| "---".into());
    for kind in kinds {
        table += &line(kind, &|chip| {
            let marks = Vec::from_iter(rows(chip).filter(|row| row.0 == kind).map(|row| row.1));
            if marks.is_empty() { "-".into() } else { ranges(marks) }
        });
    }
    table
        + &line("**No model**", &|chip| {
            let mut names = Vec::from_iter(chip.unmodelled.iter().map(|other| other.name));
            names.sort_unstable();
            names.join(", ")
        })
}

#[test]
fn the_manual_lists_what_the_tables_have() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/peripherals.md");
    let page = std::fs::read_to_string(&path).unwrap().replace('\r', "");
    let start = page.find(FIRST_LINE).unwrap();
    let written = &page[start..=start + page[start..].find("\n\n").unwrap()];
    let made = table(&[&F103, &F407, &F411, &F446, &F767].map(|board| board.chip));
    if std::env::var_os(RENEW).is_some() {
        std::fs::write(path, page.replace(written, &made)).unwrap();
    }
    assert!(written == made, "docs/peripherals.md is out of date; run this test once with {RENEW}=1");
}
