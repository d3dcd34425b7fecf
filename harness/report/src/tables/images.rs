//! What each image costs, beside the last one: register level, if that ran.

use super::{Cell, Number, Role, Table};
use crate::words::{Setup, Variant};
use crate::{Image, Task};

pub(super) fn table(setup: Setup, mut images: Vec<&Image>) -> Option<Table> {
    images.sort_by_key(|image| Variant::of_drivers(&image.drivers));
    let (yardstick, others) = images.split_last()?;
    let label = |image: &Image| Variant::of_drivers(&image.drivers).to_string();
    let mut header = vec!["figure".into(), "unit".into()];
    header.extend(images.iter().map(|image| label(image)));
    header.extend(others.iter().map(|image| format!("{} - {}", label(image), label(yardstick))));

    let row = |name: &str, unit: &str, decimals, of: &dyn Fn(&Image) -> Option<f64>| {
        let number = |value| Number { value, decimals };
        let change = |(value, base): (f64, f64)| {
            Cell::Change(number(value - base), (base != 0.0).then(|| (value - base) / base * 100.0))
        };
        let mut cells = vec![Cell::Text(name.into()), Cell::Text(unit.into())];
        cells.extend(
            images.iter().map(|image| of(image).map_or(Cell::Missing, |value| Cell::Figure(number(value), None))),
        );
        cells.extend(others.iter().map(|image| of(image).zip(of(yardstick)).map_or(Cell::Missing, change)));
        cells
    };
    let mut rows = vec![
        row("text", "bytes", 0, &|image| Some(image.text as f64)),
        row("data", "bytes", 0, &|image| Some(image.data as f64)),
        row("bss", "bytes", 0, &|image| Some(image.bss as f64)),
        // Zero means that no case got as far as measuring it.
        row("stack, peak", "bytes", 0, &|image| (image.stack_peak > 0).then_some(image.stack_peak as f64)),
    ];

    let mut names = Vec::<&str>::new();
    for task in images.iter().flat_map(|image| &image.tasks) {
        if task.calls > 0 && !names.contains(&task.name.as_str()) {
            names.push(&task.name);
        }
    }
    let estimated = images.iter().any(|image| image.is_virtual);
    let unit = if estimated { "cycles (estimate)" } else { "cycles" };
    for name in &names {
        rows.push(row(&format!("{name}, mean"), unit, 1, &|image| Some(ran(image, name)?.cycles_mean)));
        rows.push(row(&format!("{name}, worst"), unit, 0, &|image| Some(ran(image, name)?.cycles_max as f64)));
    }
    let uneven = others.iter().any(|image| image.cases != yardstick.cases);
    let footnote =
        "The images finished different numbers of cases, so their stack and cycles are not of the same work.";
    Some(Table {
        role: Role::Static,
        title: format!("Images of {setup}"),
        header,
        rows,
        footnote: uneven.then(|| footnote.into()),
    })
}

fn ran<'a>(image: &'a Image, name: &str) -> Option<&'a Task> {
    image.tasks.iter().find(|task| task.name == name && task.calls > 0)
}
