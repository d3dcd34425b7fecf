//! A walk of the stack, as lines to read.

use super::unwind::Step;
use crate::symbols::{Place, Symbols};
use std::collections::HashMap;

/// The lines kept at the inner and at the outer end of a long trace.
const INNER_LINES: usize = 30;
const OUTER_LINES: usize = 10;
const LONGEST_CYCLE: usize = 24;

#[derive(Clone, PartialEq)]
enum Line {
    Place(Place),
    Exception,
    Note(&'static str),
}

pub struct Backtrace(Vec<Line>);

impl Backtrace {
    pub fn new(steps: &[Step], symbols: &Symbols) -> Self {
        let (mut lines, mut known) = (Vec::new(), HashMap::new());
        for &step in steps {
            match step {
                Step::At(address) => {
                    let places = known.entry(address).or_insert_with(|| symbols.locate(address));
                    lines.extend(places.iter().cloned().map(Line::Place));
                }
                Step::Within(address) => lines.push(Line::Place(symbols.name(address))),
                Step::Exception => lines.push(Line::Exception),
                Step::Note(note) => lines.push(Line::Note(note)),
            }
        }
        Self(lines)
    }

    /// Starts at the code that panicked, and not in the handler or in `core`.
    pub fn skip_panic(&mut self) {
        let machinery = |line: &Line| {
            matches!(line, Line::Place(Place { function, .. })
                if function.starts_with("core::panicking::") || function.ends_with("rust_begin_unwind"))
        };
        // A search of the stack may find those of an old call.
        let sure = self.0.iter().take_while(|line| matches!(line, Line::Place(_))).count();
        let Some(last) = self.0[..sure].iter().rposition(machinery) else { return };
        let own = |line: &Line| matches!(line, Line::Place(place) if !place.in_core);
        if let Some(first) = self.0[last + 1..sure].iter().position(own) {
            self.0.drain(..=last + first);
        }
    }

    /// Starts at the code that faulted.
    pub fn skip_handler(&mut self) {
        if let Some(end) = self.0.iter().position(|line| *line == Line::Exception) {
            self.0.drain(..=end);
        }
    }

    /// The innermost line outside `core` that is known for sure, or its function.
    pub fn culprit(&self) -> Option<String> {
        let sure = self.0.iter().map_while(|line| if let Line::Place(place) = line { Some(place) } else { None });
        let place = sure.clone().find(|place| !place.in_core && place.line.is_some()).or(sure.clone().next())?;
        Some(place.line.as_ref().map_or_else(|| format!("in {}", place.function), |line| format!("at {line}")))
    }

    pub fn lines(&self) -> Vec<String> {
        let lines = self.0.iter().map(|line| match line {
            Line::Place(place) => format!("in {place}"),
            Line::Exception => "-- which interrupted:".into(),
            Line::Note(note) => format!("-- {note}"),
        });
        let mut lines = fold(&lines.collect::<Vec<_>>());
        if lines.len() > INNER_LINES + OUTER_LINES + 1 {
            let middle = INNER_LINES..lines.len() - OUTER_LINES;
            lines.splice(middle.clone(), [format!("-- {} lines left out", middle.len())]);
        }
        lines
    }
}

/// Shows each cycle of calls once.
fn fold(mut lines: &[String]) -> Vec<String> {
    let mut folded = Vec::new();
    while !lines.is_empty() {
        let turns = |length| lines.chunks_exact(length).take_while(|chunk| *chunk == &lines[..length]).count();
        let cycle = (1..=LONGEST_CYCLE).map(|length| (length, turns(length))).find(|&(_, turns)| turns >= 3);
        let (length, turns) = cycle.unwrap_or((1, 1));
        folded.extend_from_slice(&lines[..length]);
        if turns > 1 {
            let frames =
                if length == 1 { "frame above repeats".into() } else { format!("{length} frames above repeat") };
            folded.push(format!("-- the {frames} {} more times", turns - 1));
        }
        lines = &lines[length * turns..];
    }
    folded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mutual_recursion_is_folded() {
        let lines: Vec<_> = "xababababaz".chars().map(String::from).collect();
        assert_eq!(fold(&lines), ["x", "a", "b", "-- the 2 frames above repeat 3 more times", "a", "z"]);
    }

    #[test]
    fn a_long_trace_keeps_both_ends() {
        let place = |n: u32| Line::Place(Place { function: n.to_string(), ..Place::default() });
        let lines = Backtrace((0..100).map(place).collect()).lines();
        assert_eq!([&lines[0], &lines[30], &lines[40]], ["in 0", "-- 60 lines left out", "in 99"]);
    }
}
