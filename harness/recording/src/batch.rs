//! Adds fixtures to a folder, all or none.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::{Draft, Error, Fixture, manifest};

const LONGEST_NAME: usize = 64;

/// New fixtures, held in a hidden folder that runs pass over. Dropping it adds none of them.
#[derive(Debug)]
pub struct Batch {
    dir: PathBuf,
    stage: TempDir,
    replace: bool,
    names: Vec<String>,
}

impl Batch {
    /// Starts adding to the fixtures in `dir`, which is created if need be. With `replace`, a new
    /// fixture takes the place of one with the same name.
    pub fn new(dir: &Path, replace: bool) -> Result<Self, Error> {
        if dir.join(manifest::FILE_NAME).exists() {
            return Err(Error::in_file(dir, "is one fixture: give the folder that holds it"));
        }
        let stage = fs::create_dir_all(dir).and_then(|()| TempDir::with_prefix_in(".adding-", dir));
        Ok(Self { dir: dir.into(), stage: stage.map_err(|e| Error::write(dir, e))?, replace, names: Vec::new() })
    }

    /// Writes `draft`, with its plot. The fixture returned describes it, but can be played only
    /// when loaded after `commit`.
    pub fn add(&mut self, name: &str, draft: &Draft) -> Result<Fixture, Error> {
        check_name(name)?;
        self.occupied(name)?;
        let folder = self.stage.path().join(name);
        fs::create_dir(&folder).map_err(|e| Error::write(&folder, e))?;
        let fixture = draft.write(&folder, name)?;
        self.names.push(name.into());
        Ok(fixture)
    }

    /// Moves every fixture into place. On an error, the folder is put back as it was.
    pub fn commit(self) -> Result<(), Error> {
        let mut moves = Vec::new();
        for name in &self.names {
            if self.occupied(name)? {
                moves.push((self.dir.join(name), self.stage.path().join(format!(".old-{name}"))));
            }
            moves.push((self.stage.path().join(name), self.dir.join(name)));
        }
        for (done, (from, to)) in moves.iter().enumerate() {
            // Renaming fails on a folder with content, so a fixture added meanwhile is safe too.
            let Err(cause) = fs::rename(from, to) else { continue };
            if moves[..done].iter().rev().try_for_each(|(from, to)| fs::rename(to, from)).is_err() {
                let message = format!("holds the old fixtures, which could not be put back after: {cause}");
                return Err(Error::in_file(&self.stage.keep(), message));
            }
            return Err(Error::write(to, cause));
        }
        Ok(())
    }

    /// Whether a fixture that may be replaced has this name. Anything else there is an error.
    fn occupied(&self, name: &str) -> Result<bool, Error> {
        let path = self.dir.join(name);
        match (path.symlink_metadata().is_ok(), path.join(manifest::FILE_NAME).is_file()) {
            (false, _) => Ok(false),
            (true, true) if self.replace => Ok(true),
            (true, true) => Err(Error::in_file(&path, "already exists: give another --name, or --force to replace it")),
            (true, false) => Err(Error::in_file(&path, "already exists and is no fixture: give another --name")),
        }
    }
}

/// A name is one folder's, and valid on every system that the fixtures may be checked out on.
fn check_name(name: &str) -> Result<(), Error> {
    let base = name.split('.').next().unwrap_or_default().to_lowercase();
    let numbered = base.strip_suffix(|c: char| c.is_ascii_digit());
    let device = matches!(base.as_str(), "con" | "prn" | "aux" | "nul") || matches!(numbered, Some("com" | "lpt"));
    let plain = name.starts_with(char::is_alphanumeric)
        && name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c))
        && !name.ends_with('.');
    if plain && !device && name.chars().count() <= LONGEST_NAME {
        return Ok(());
    }
    Err(Error::Setting(format!(
        "{name:?} cannot name a fixture: give --name up to {LONGEST_NAME} letters, digits, `-`, `_` and `.`, with a letter or digit first, and no device name of Windows"
    )))
}
