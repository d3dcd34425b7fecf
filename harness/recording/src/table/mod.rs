//! Reads recordings that are text.
//!
//! The first lines give the layout. The file is then read through to judge it, again to check any
//! time stamps against the rate found, and once more each time it is played. Whatever is not
//! understood is refused. No header line is ever quoted, since it may name a person.

mod cells;
mod clock;
mod header;
mod layout;
mod lists;
mod opensignals;
pub(crate) mod outputs;
mod rows;
mod text;
mod timing;
mod values;

use std::path::Path;

use crate::source::Source;
use crate::{Error, RATES, ReadOptions, Samples};
use layout::Layout;
use text::Text;
use values::Player;

pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Source, Error> {
    let head = Text::head(path)?;
    if head.is_empty() {
        return Err(Error::in_file(path, "is empty: give a CSV file with one sample a line"));
    }
    let layout = if let Some(layout) = opensignals::layout(path, &head, options)? {
        layout
    } else if let Some(layout) = Layout::of_watch(path, &head, options)? {
        layout
    } else if let Some(first) = lists::find(&head) {
        return lists::open(path, &head, first, options);
    } else {
        Layout::of_table(path, &head, options)?
    };
    rows::open(path, layout, options)
}

/// The rate from `--rate`, or else the one that the header states on a line.
fn stated_rate(
    path: &Path,
    stated: Option<(f64, u64)>,
    options: &ReadOptions,
    understood: &mut Vec<String>,
) -> Result<f64, Error> {
    let (rate, origin) = match (options.rate, stated.filter(|(rate, _)| RATES.contains(rate))) {
        (Some(given), Some((own, line))) if given != own => (given, format!("--rate, not the {own} Hz on line {line}")),
        (Some(given), _) => (given, "--rate".into()),
        (None, Some((own, line))) => (own, format!("line {line}")),
        (None, None) => {
            let message = "the sample rate is unknown: give --rate HZ, or add a column titled `time (s)`";
            return Err(Error::in_file(path, message));
        }
    };
    understood.push(format!("rate: from {origin}"));
    Ok(rate)
}

/// The `count` values that `next` gave when the file was judged, as millivolts.
fn play(
    path: &Path,
    count: u64,
    mut player: Player,
    mut next: impl FnMut() -> Result<Option<Option<f64>>, Error> + Send + 'static,
) -> Samples {
    let path = path.to_owned();
    Box::new((0..count).map(move |_| match next()? {
        Some(value) => Ok(player.millivolts(value)),
        None => Err(Error::in_file(&path, "became shorter while in use: run again")),
    }))
}
