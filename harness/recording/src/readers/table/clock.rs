//! Times of day, with or without a date, as seconds that run on past midnight.

const DAY: f64 = 86_400.0;

pub(super) struct Clock<'a> {
    /// Only ever compared, so the order of day and month does not matter.
    date: &'a str,
    seconds: f64,
    /// After how many seconds the clock starts again.
    period: f64,
}

pub(super) fn is_date(text: &str) -> bool {
    let parts = || text.split(['-', '/', '.']);
    text.len() <= 11
        && text.starts_with(|c: char| c.is_ascii_digit())
        && parts().count() == 3
        && parts().all(|part| !part.is_empty() && part.chars().all(char::is_alphanumeric))
}

impl<'a> Clock<'a> {
    pub(super) fn parse(cell: &'a str) -> Option<Self> {
        let cell = cell.trim_matches(['[', ']']);
        let start = cell[..cell.find(':')?].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let (date, rest) = cell.split_at(start);
        if !date.is_empty() && !date.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let end = rest.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(rest.len());
        let (time, suffix) = rest.split_at(end);
        let parts: Vec<f64> = time.split(':').map(|part| part.replace(',', ".").parse().ok()).collect::<Option<_>>()?;
        let suffix = suffix.trim().to_ascii_uppercase();
        let (seconds, period) = match parts[..] {
            [minutes, seconds] => (minutes * 60.0 + seconds, 3600.0),
            [hours, minutes, seconds] => {
                let hours = match suffix.get(..2) {
                    Some("AM") => hours % 12.0,
                    Some("PM") => hours % 12.0 + 12.0,
                    _ => hours,
                };
                (hours * 3600.0 + minutes * 60.0 + seconds, DAY)
            }
            _ => return None,
        };
        seconds.is_finite().then_some(Self { date, seconds, period })
    }
}

/// Follows a column of clock times.
#[derive(Default)]
pub(super) struct Elapsed {
    last: Option<(String, f64)>,
    offset: f64,
}

impl Elapsed {
    pub(super) fn seconds(&mut self, clock: &Clock) -> f64 {
        let (date, last) = self.last.get_or_insert_with(|| (clock.date.into(), clock.seconds));
        if date != clock.date {
            // Away from midnight, a new date shows up as a gap.
            self.offset += DAY;
            *date = clock.date.into();
        } else if (date.is_empty() || clock.period < DAY) && *last - clock.seconds > clock.period - 60.0 {
            self.offset += clock.period;
        }
        *last = clock.seconds;
        self.offset + clock.seconds
    }
}
