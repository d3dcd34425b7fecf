//! What an image was built with, and where its sources are.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, at};
use crate::toolchain::cargo_home;
use crate::{Builder, Recipe};

/// Cargo's release profile, where the workspace says nothing else.
const DEFAULTS: [(&str, &str); 5] = [
    ("opt-level", "3"),
    ("lto", "false"),
    ("codegen-units", "16"),
    ("debug-assertions", "false"),
    ("overflow-checks", "false"),
];

impl Builder {
    /// The recipe's target and the workspace's release profile.
    pub fn settings(&self, recipe: &Recipe) -> Result<BTreeMap<String, String>, Error> {
        let path = self.sources.join("Cargo.toml");
        let manifest: toml::Table = toml::from_slice(&fs::read(&path).map_err(at(&path))?)
            .map_err(|error| Error::Sources { path: self.sources.clone(), reason: format!("Cargo.toml: {error}") })?;
        let mut settings = BTreeMap::from(DEFAULTS.map(|(name, value)| (name.to_owned(), value.to_owned())));
        settings.insert("target".into(), recipe.target.clone());
        let profile = manifest.get("profile").and_then(|profiles| profiles.get("release")?.as_table());
        // Build scripts are not in the image.
        for (name, value) in profile.into_iter().flatten().filter(|(name, _)| *name != "build-override") {
            settings.insert(name.clone(), value.as_str().map_or_else(|| value.to_string(), Into::into));
        }
        Ok(settings)
    }

    /// Undoes the remapping of a source file's path in an image.
    pub fn locate(&self, path: &Path) -> PathBuf {
        let under = |prefix: &str, folder: Option<PathBuf>| Some(folder?.join(path.strip_prefix(prefix).ok()?));
        under("/cargo", cargo_home())
            .or_else(|| under("/target", Some(self.work.join("build"))))
            .or_else(|| Some(self.sources.join(path)).filter(|file| file.exists()))
            .unwrap_or_else(|| path.to_owned())
    }
}
