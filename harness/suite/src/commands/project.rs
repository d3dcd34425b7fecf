//! Questions to `heartrig.toml` from the commands that run no case. Most work outside a project too.

use crate::config::Config;
use crate::error::Error;
use crate::footprint;
use heartrig_boards::BoardSpec;
use heartrig_results::Image;
use heartrig_toolchain::Builder;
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
    Ok(Config::find_if_any(config)?.map_or_else(|| "target/heartrig".into(), |config| config.out()))
}

/// Refuses IDs that `config`, or else the nearest `heartrig.toml`, would refuse in a fixture.
pub fn check_requirements(config: Option<&Path>, ids: &[String]) -> Result<(), Error> {
    if ids.is_empty() {
        return Ok(());
    }
    let Some(Config { requirements, source, .. }) = Config::find_if_any(config)? else { return Ok(()) };
    ids.iter().find_map(|id| requirements.undeclared(id, &source)).map_or(Ok(()), |cause| Err(Error::Options(cause)))
}

/// The boards' names, the built-in ones first.
pub fn board_names(config: Option<&Path>) -> Result<Vec<String>, Error> {
    Ok(Config::find(config)?.boards()?.into_iter().map(|spec| spec.name).collect())
}

/// What `heartrig boards` shows. Serial numbers are looked up in order to write the file, so it need not exist.
pub fn inventory(config: Option<&Path>) -> Result<String, Error> {
    let boards = Config::find_if_any(config)?.map_or_else(|| Ok(BoardSpec::built_in()), |config| config.boards())?;
    Ok(heartrig_boards::inventory(&boards))
}

/// Measures any Cortex-M image, without a board. With `chip`, it notes that chip's memory too.
pub fn size(path: &Path, chip: Option<&str>, config: Option<&Path>) -> Result<Image, Error> {
    let without_sources = || Builder::new(Path::new(""), Path::new(""));
    let builder = Config::find_if_any(config)?.map_or_else(without_sources, |config| config.builder());
    let elf = std::fs::read(path).map_err(Error::path("read", path))?;
    footprint::explain(path, &elf, chip, &builder)
}
