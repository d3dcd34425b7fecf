//! Asks git which commit a project is at.

use heartrig_report::Checkout;
use std::path::Path;
use std::process::Command;

/// What heartrig itself writes, into `outputs`, does not make the tree dirty.
pub fn of(project: &Path, outputs: &[&Path]) -> Checkout {
    let Some(top) = project.ancestors().find(|folder| folder.join(".git").exists()) else { return Checkout::NotGit };
    let git = |arguments: &[&str]| {
        let mut command = Command::new("git");
        // A git hook sets these for its own repository.
        command.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE").env_remove("GIT_INDEX_FILE");
        let output = command.arg("--no-optional-locks").args(arguments).current_dir(project).output().ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
    };
    // The commit of a checkout that ignores the project says nothing about it.
    if project != top && git(&["check-ignore", "--quiet", "."]).is_some() {
        return Checkout::NotGit;
    }
    let commit = git(&["rev-parse", "--verify", "HEAD"]).map(|commit| commit.trim().to_owned());
    let status = git(&["status", "--porcelain", "-z", "--untracked-files=all"]);
    let (Some(commit), Some(status)) = (commit, status) else { return Checkout::Unknown };
    let outputs: Vec<_> = outputs.iter().filter_map(|folder| dunce::canonicalize(folder).ok()).collect();
    let is_output = |file: &str| outputs.iter().any(|out| !project.starts_with(out) && top.join(file).starts_with(out));
    match status.split_terminator('\0').all(|entry| entry.strip_prefix("?? ").is_some_and(is_output)) {
        true => Checkout::Clean { commit },
        false => Checkout::Dirty { commit },
    }
}
