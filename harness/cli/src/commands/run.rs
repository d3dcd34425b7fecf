//! `heartrig run`.

use super::{ReadArguments, print};
use crate::exit::Exit;
use crate::progress::Progress;
use clap::ArgGroup;
use heartrig_report::Journal;
use heartrig_suite::{Options, Recording, Suite};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
#[command(group(
    ArgGroup::new("reading").args(["rate", "unit", "gain", "channel", "from", "to", "bpm"]).multiple(true).requires("recording")
))]
pub struct Arguments {
    /// Run only the cases whose name contains one of these
    #[arg(value_name = "FILTER")]
    filters: Vec<String>,
    /// A board to run on; may be repeated [default: virtual-f767]
    #[arg(long = "board", value_name = "NAME", value_delimiter = ',')]
    boards: Vec<String>,
    /// The application [default: ecg]
    #[arg(long, value_name = "NAME")]
    app: Option<String>,
    /// The application's detector [default: envelope]
    #[arg(long, value_name = "NAME")]
    detector: Option<String>,
    /// The driver sets [default: hal,register]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with = "firmware")]
    drivers: Vec<String>,
    /// Run this image in place of those that heartrig builds
    #[arg(long, value_name = "ELF")]
    firmware: Option<PathBuf>,
    /// The fixtures' folder
    #[arg(long, value_name = "DIR", conflicts_with = "recording")]
    fixtures: Option<PathBuf>,
    /// Play this file in place of the fixtures
    #[arg(long, value_name = "FILE")]
    recording: Option<PathBuf>,
    /// The recording's true mean rate; without it only agreement with the host is checked
    #[arg(long, value_name = "N")]
    bpm: Option<f64>,
    /// The folder for the results [default: target/heartrig]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The configuration [default: the nearest heartrig.toml]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Print the cases' names and run nothing
    #[arg(long)]
    list: bool,
    #[command(flatten)]
    read: ReadArguments,
}

impl From<Arguments> for Options {
    fn from(arguments: Arguments) -> Self {
        let mut options = Self::default();
        options.filters = arguments.filters;
        options.boards = arguments.boards;
        options.app = arguments.app;
        options.detector = arguments.detector;
        options.drivers = arguments.drivers;
        options.firmware = arguments.firmware;
        options.fixtures = arguments.fixtures;
        options.recording =
            arguments.recording.map(|path| Recording { path, read: arguments.read.into(), bpm: arguments.bpm });
        options.out = arguments.out;
        options.config = arguments.config;
        options
    }
}

pub fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let list = arguments.list;
    let options = Options::from(arguments);
    let suite = Arc::new(Suite::plan(&options)?);
    if suite.cases().is_empty() {
        match &options.filters[..] {
            [] => eprintln!("error: there is no case to run, as the fixtures' folder holds no fixture"),
            filters => {
                eprintln!("error: no case matches `{}`; `heartrig run --list` shows the names", filters.join("` or `"))
            }
        }
        return Ok(Exit::NoCase);
    }
    if list {
        suite.cases().iter().try_for_each(|case| print(case.name()))?;
        return Ok(Exit::Passed);
    }

    let journal = Arc::new(Journal::create(suite.out(), None)?);
    let progress = Arc::new(Progress::new(suite.cases().len()));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let done = runtime.block_on(suite.clone().run(journal.clone(), progress.clone()));
    progress.clear();
    done?;

    let results = journal.results();
    print(&heartrig_report::terminal(&results, console::colors_enabled()))?;
    print(&format!("results.json and junit.xml are in {}", suite.out().display()))?;
    Ok(Exit::of_results(&results))
}
