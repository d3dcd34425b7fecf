//! The release's files, and a user's project made of them.

use crate::support::{copy_tree, root};
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// A path within the folder `promises`.
pub fn stored(name: &str) -> PathBuf {
    root().join("harness/cli/tests/harness/promises").join(name)
}

/// Each command of a stored terminal session, with the lines that it printed.
pub fn session(name: &str) -> Vec<(String, Vec<String>)> {
    let mut commands = Vec::new();
    for line in fs::read_to_string(stored(name)).unwrap().lines() {
        match line.strip_prefix("$ ") {
            Some(command) => commands.push((command.into(), Vec::new())),
            None => commands.last_mut().unwrap().1.push(line.into()),
        }
    }
    assert!(!commands.is_empty() && commands.iter().all(|(_, lines)| !lines.is_empty()), "{name} is cut short");
    commands
}

/// The released tree, with all of the stored fixtures.
pub fn released_project() -> TempDir {
    let project = TempDir::new().unwrap();
    copy_tree(&stored("released"), project.path());
    copy_tree(&stored("written/fixtures"), &project.path().join("fixtures"));
    for package in ["firmware/link", "examples/rust/firmware"].map(|folder| project.path().join(folder)) {
        fs::rename(package.join("Cargo.toml.txt"), package.join("Cargo.toml")).unwrap();
    }
    project
}

/// Puts today's `firmware`, with its links, in place of the released one.
pub fn upgrade_firmware(project: &Path) {
    fs::remove_dir_all(project.join("firmware")).unwrap();
    copy_tree(&root().join("firmware"), &project.join("firmware"));
}
