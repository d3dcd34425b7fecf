//! Builds firmware from a copy of the checkout's source.

use anyhow::{Context, Result, ensure};
use heartrig_toolchain::{Builder, Recipe};
use std::fs;
use std::path::{Path, PathBuf};

pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the crate is in a workspace")
}

fn copy_tree(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from).with_context(|| format!("cannot read {}", from.display()))? {
        let entry = entry?;
        match entry.path().is_dir() {
            true if entry.file_name() == "target" => {}
            true => copy_tree(&entry.path(), &to.join(entry.file_name()))?,
            false => _ = fs::copy(entry.path(), to.join(entry.file_name()))?,
        }
    }
    Ok(())
}

/// The register-level `ecg` image for the F767. Each edit is a file, its old text and the new.
pub fn build(edits: &[(&str, &str, &str)]) -> Result<PathBuf> {
    let copy = sources()?;
    for (file, old, new) in edits {
        let text = fs::read_to_string(copy.path().join(file)).with_context(|| format!("cannot read {file}"))?;
        ensure!(text.contains(old), "firmware/{file} no longer holds `{old}`");
        fs::write(copy.path().join(file), text.replacen(old, new, 1))?;
    }
    build_in(copy.path(), "ecg", &["register", "f767"])
}

pub fn sources() -> Result<tempfile::TempDir> {
    let copy = tempfile::tempdir()?;
    copy_tree(&checkout().join("firmware"), copy.path()).map(|()| copy)
}

pub fn build_in(sources: &Path, package: &str, features: &[&str]) -> Result<PathBuf> {
    let work = std::env::var_os("HEARTRIG_BUILD_DIR");
    let work = work.map_or_else(|| checkout().join("target/heartrig/firmware"), PathBuf::from);
    let features = features.iter().map(|&name| name.into()).collect();
    let recipe = Recipe { package: package.into(), features, target: "thumbv7em-none-eabihf".into() };
    Ok(Builder::new(sources, &work).build(&recipe, &|line| eprintln!("{line}"))?.elf)
}
