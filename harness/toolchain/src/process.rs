//! Running other programs: a clean environment and a time limit.

use std::env;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

/// A command without the build settings of the cargo, nextest or clippy run around us.
pub(crate) fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    for (name, _) in env::vars_os() {
        if name.to_str().is_some_and(leaks) {
            command.env_remove(name);
        }
    }
    command.stdin(Stdio::null());
    command
}

fn leaks(name: &str) -> bool {
    // These say where crates come from, not how they are compiled.
    const KEPT: [&str; 5] = ["CARGO_HOME", "CARGO_HTTP_", "CARGO_NET_", "CARGO_REGISTR", "CARGO_SOURCE_"];
    const PREFIXES: [&str; 6] = ["CARGO", "__CARGO", "CLIPPY_", "NEXTEST", "RUSTC", "RUSTDOC"];
    const NAMES: [&str; 5] = ["RUSTFLAGS", "MAKEFLAGS", "MFLAGS", "OUT_DIR", "SYSROOT"];
    let starts = |prefix: &&str| name.starts_with(prefix);
    NAMES.contains(&name) || (PREFIXES.iter().any(starts) && !KEPT.iter().any(starts))
}

/// Returns what `command` prints, or why it failed. It is killed when `limit` has passed.
pub(crate) fn run(command: &mut Command, limit: Duration) -> Result<String, String> {
    let program = command.get_program().display().to_string();
    supervise(command, limit).map_err(|error| format!("{program}: {error}"))
}

fn supervise(command: &mut Command, limit: Duration) -> io::Result<String> {
    // Files, because a pipe would fill up, or be held open by a killed program's children.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut child = command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
    let start = Instant::now();
    loop {
        match child.try_wait()? {
            Some(status) if status.success() => return text(stdout),
            Some(status) => {
                let said = text(stderr)?;
                let cause = said.split("Stack backtrace:").next().unwrap_or_default().trim();
                return Err(io::Error::other(format!("{cause} ({status})")));
            }
            None if start.elapsed() >= limit => {
                child.kill()?;
                child.wait()?;
                return Err(io::Error::other(format!("stopped after {limit:?}")));
            }
            None => thread::sleep(Duration::from_millis(2)),
        }
    }
}

fn text(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).trim().to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn build_settings_go_and_download_settings_stay() {
        for name in [
            "RUSTFLAGS",
            "CARGO_ENCODED_RUSTFLAGS",
            "CARGO_PROFILE_RELEASE_LTO",
            "CARGO_MAKEFLAGS",
            "RUSTC_WORKSPACE_WRAPPER",
        ] {
            assert!(leaks(name), "{name}");
        }
        for name in ["CARGO_HOME", "CARGO_NET_OFFLINE", "RUSTUP_TOOLCHAIN", "PATH"] {
            assert!(!leaks(name), "{name}");
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_program_that_hangs_is_stopped() {
        let error = run(command("sleep").arg("600"), Duration::ZERO).unwrap_err();
        assert!(error.contains("sleep: stopped after"), "{error}");
    }
}
