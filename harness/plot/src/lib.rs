//! Thins signals and draws them as SVG, for the HTML report and for a fixture's plot.
//!
//! ```text
//! samples -> Extremes -> Chart -> paths, which the report's template or a Page lays out
//! ```

mod chart;
mod extremes;
mod labels;
mod page;

pub use chart::{Chart, bar, marks};
pub use extremes::Extremes;
pub use labels::{short, time_ticks};
pub use page::{Page, Strip};
