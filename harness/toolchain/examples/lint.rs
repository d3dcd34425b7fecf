//! Runs clippy on firmware, once for each comma-separated list of features.

use std::path::Path;
use std::process::ExitCode;

use heartrig_toolchain::{Builder, Error, Recipe};

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [sources, work, package, target, lists @ ..] = arguments.as_slice() else {
        eprintln!("usage: lint SOURCES WORK PACKAGE TARGET [FEATURE,FEATURE...]...");
        return ExitCode::from(2);
    };
    let builder = Builder::new(Path::new(sources), Path::new(work));
    let defaults = [String::new()];
    let mut code = ExitCode::SUCCESS;
    for list in if lists.is_empty() { &defaults } else { lists } {
        let recipe = Recipe {
            package: package.clone(),
            features: list.split_terminator(',').map(String::from).collect(),
            target: target.clone(),
        };
        if let Err(error) = builder.clippy(&recipe, &|line| eprintln!("{line}")) {
            eprintln!("error: {error}");
            match error {
                Error::Lint { .. } | Error::Compile { .. } => code = ExitCode::FAILURE,
                Error::Sources { .. } => return ExitCode::from(2),
                _ => return ExitCode::from(3),
            }
        }
    }
    code
}
