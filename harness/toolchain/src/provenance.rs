//! What an image was built with, and where its sources are.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, at};
use crate::toolchain::{Toolchain, cargo_home};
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

    /// Undoes the remapping of paths in an image that `compiler` built. It downloads nothing, and
    /// never offers another compiler's standard library.
    pub fn locator(&self, compiler: &str) -> impl Fn(&Path) -> PathBuf + use<> {
        let (library, home) = (Toolchain::library_of(compiler), cargo_home());
        let (sources, output) = (self.sources.clone(), self.work.join("build"));
        move |path| {
            let under = |prefix: &str, folder: Option<&PathBuf>| Some(folder?.join(path.strip_prefix(prefix).ok()?));
            // A ready-made `core` is under /rustc/COMMIT.
            let shipped = || {
                let rest: PathBuf = path.strip_prefix("/rustc").ok()?.iter().skip(1).collect();
                Some(library.as_ref()?.join(rest))
            };
            (under("/rust", library.as_ref()).or_else(shipped))
                .or_else(|| under("/cargo", home.as_ref()))
                .or_else(|| under("/target", Some(&output)))
                .or_else(|| Some(sources.join(path)).filter(|file| file.exists()))
                .unwrap_or_else(|| path.to_owned())
        }
    }
}
