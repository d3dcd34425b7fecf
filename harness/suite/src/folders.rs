//! What the commands that manage fixtures need to know of the suite.

use crate::config::Config;
use crate::{Error, apps, session};
use std::path::{Path, PathBuf};

/// Whether there is a `heartrig.toml` at or above the current folder.
pub fn has_config() -> bool {
    Config::exists()
}

/// The fixtures' folder of `config`, or else of the nearest `heartrig.toml`.
pub fn fixtures_folder(config: Option<&Path>) -> Result<PathBuf, Error> {
    Ok(Config::find(config)?.fixtures())
}

/// The default folder for output. Outside a project, it is below the current folder.
pub fn out_folder(config: Option<&Path>) -> Result<PathBuf, Error> {
    if config.is_none() && !Config::exists() {
        return Ok("target/heartrig".into());
    }
    Ok(Config::find(config)?.out())
}

/// Whether a case that is no fixture has this name, so that a run would refuse such a fixture.
pub fn is_built_in(name: &str) -> bool {
    [session::NAME, crate::telemetry::OUTAGE].contains(&name)
        || apps::ALL.iter().flat_map(|app| app.checks()).any(|check| check.name == name)
}
