//! The firmware's sources at one moment.
//!
//! Cargo compiles a copy of the very bytes that were hashed, so an edit during a build cannot
//! put an image under the wrong name. The copy always has the same path, so the compiler's flags
//! stay the same and third-party crates stay built.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use walkdir::{DirEntry, WalkDir};

use crate::error::{Error, at};

pub(crate) struct Snapshot {
    folder: PathBuf,
    files: BTreeMap<PathBuf, Vec<u8>>,
    /// Covers every file's relative path and contents.
    pub hash: String,
}

impl Snapshot {
    /// Reads every file in `sources`, leaving out build output and `work`.
    pub fn take(sources: &Path, work: &Path) -> Result<Snapshot, Error> {
        let folder = dunce::canonicalize(sources).map_err(at(sources))?;
        let refuse = |reason: &str| Err(Error::Sources { path: sources.to_owned(), reason: reason.to_owned() });
        if folder == work || folder.starts_with(work.join("sources")) {
            return refuse("the build would overwrite it; choose another work folder");
        }
        if !folder.join("Cargo.toml").is_file() {
            return refuse("it has no Cargo.toml");
        }
        if !folder.join("Cargo.lock").is_file() {
            return refuse("it has no Cargo.lock; run `cargo generate-lockfile` there");
        }
        let mut files = BTreeMap::new();
        let walk = WalkDir::new(&folder).min_depth(1).follow_links(true).into_iter();
        for entry in walk.filter_entry(|entry| entry.path() != work && !is_ignored(entry)) {
            let entry = match entry {
                Ok(entry) => entry,
                // Editors leave dangling links and short-lived files.
                Err(error) if error.io_error().is_some_and(|io| io.kind() == std::io::ErrorKind::NotFound) => {
                    continue;
                }
                Err(error) => {
                    let path = error.path().unwrap_or(&folder).to_owned();
                    return Err(at(&path)(error.into()));
                }
            };
            let path = entry.path();
            if entry.file_type().is_file()
                && let Ok(name) = path.strip_prefix(&folder)
            {
                files.insert(name.to_owned(), fs::read(path).map_err(at(path))?);
            }
        }
        let hash = hash(files.iter().flat_map(|(name, bytes)| [name.as_os_str().as_encoded_bytes(), bytes]));
        Ok(Snapshot { folder, files, hash })
    }

    /// Makes `copy` hold exactly these files, leaving alone the ones that are already right.
    pub fn write(&self, copy: &Path) -> Result<(), Error> {
        for entry in WalkDir::new(copy).min_depth(1).contents_first(true).into_iter().flatten() {
            let path = entry.path();
            if entry.file_type().is_dir() {
                // This fails, as it should, unless the folder is now empty.
                let _ = fs::remove_dir(path);
                continue;
            }
            let wanted = path.strip_prefix(copy).ok().and_then(|name| self.files.get(name));
            if wanted.is_none() || wanted != fs::read(path).ok().as_ref() {
                fs::remove_file(path).map_err(at(path))?;
            }
        }
        for (name, bytes) in &self.files {
            let path = copy.join(name);
            if !path.exists() {
                let parent = path.parent().unwrap_or(copy);
                fs::create_dir_all(parent).map_err(at(parent))?;
                fs::write(&path, bytes).map_err(at(&path))?;
            }
        }
        Ok(())
    }

    /// The packages that come from these files: in a lock file they are the ones with no source.
    pub fn own_packages(&self) -> Result<Vec<String>, Error> {
        let bytes = self.files.get(Path::new("Cargo.lock")).map_or(&[][..], Vec::as_slice);
        let lock: toml::Table = toml::from_slice(bytes)
            .map_err(|error| Error::Sources { path: self.folder.clone(), reason: format!("Cargo.lock: {error}") })?;
        let packages = lock.get("package").and_then(toml::Value::as_array).into_iter().flatten();
        Ok(packages
            .filter(|package| package.get("source").is_none())
            .filter_map(|package| Some(package.get("name")?.as_str()?.to_owned()))
            .collect())
    }
}

/// A `target` folder with no manifest beside it and no cache tag is a module, and is kept.
fn is_ignored(entry: &DirEntry) -> bool {
    let path = entry.path();
    entry.file_name() == ".git"
        || (entry.file_name() == "target"
            && entry.file_type().is_dir()
            && (path.with_file_name("Cargo.toml").exists() || path.join("CACHEDIR.TAG").exists()))
}

/// Sixteen hex digits. Lengths go in too, so that moving bytes between parts changes the result.
pub(crate) fn hash<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}
