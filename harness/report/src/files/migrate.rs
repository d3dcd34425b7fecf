//! Fills in what older files leave out.

use heartrig_results::{Baseline, Outcome, Results};

/// Before results had `selectable_acquisition`, one application had that choice, and was known by its name.
fn had_selectable_acquisition(app: &str, acquisition: &Option<String>) -> bool {
    app == "ecg" && acquisition.is_some()
}

pub(super) fn results(results: &mut Results) {
    for case in &mut results.cases {
        case.selectable_acquisition |= had_selectable_acquisition(&case.app, &case.acquisition);
        // Before results had `interrupted`, only the message said so.
        case.interrupted |= case.outcome == Outcome::Skipped && case.message == "the run was interrupted";
    }
    for image in &mut results.images {
        image.selectable_acquisition |= had_selectable_acquisition(&image.app, &image.acquisition);
        // An image need not say that its board is virtual, but its cases do.
        image.is_virtual |= results.cases.iter().any(|case| case.is_virtual && case.board == image.board);
    }
    results.limits.baseline.iter_mut().for_each(baseline);
}

pub(super) fn baseline(baseline: &mut Baseline) {
    for image in &mut baseline.images {
        image.selectable_acquisition |= had_selectable_acquisition(&image.app, &image.acquisition);
    }
}
