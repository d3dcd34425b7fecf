//! Runs a command line from `heartrig.toml`: with `sh` on Unix, and with `cmd` on Windows.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// How much of a failed command's messages is shown.
const TAIL_LINES: usize = 20;

/// `line` as the shell would run it in `folder`, with no input.
pub fn command(line: &str, folder: &Path) -> Command {
    let mut command = system::shell(line);
    command.current_dir(folder).stdin(Stdio::null());
    command
}

/// Waits until no other thread or process has its turn in `folder`, and has it until the file is dropped.
/// It gives none where the file system has no locks: one process alone needs none.
pub fn take_turn(folder: &Path) -> Option<File> {
    let file = system::lock_file(folder).ok()?;
    file.lock().is_ok().then_some(file)
}

/// Runs it to its end. Its output goes to `output`, or else with its messages into the error.
pub fn finish(command: &mut Command, output: Option<File>, limit: Option<Duration>) -> Result<(), String> {
    let run = || {
        // A file, as a pipe that nobody reads would fill up.
        let mut log = tempfile::tempfile()?;
        let output = output.map_or_else(|| log.try_clone(), Ok)?;
        let mut child = command.stdout(output).stderr(log.try_clone()?).spawn()?;
        let started = Instant::now();
        #[cfg(windows)]
        let job = system::Job::around(&child);
        let cause = loop {
            match (child.try_wait()?, limit) {
                (Some(status), _) if status.success() => return Ok(Ok(())),
                (Some(status), _) => break format!("failed ({status})"),
                (None, Some(limit)) if started.elapsed() > limit => {
                    #[cfg(windows)]
                    let _ = job.map(system::Job::kill);
                    child.kill().and_then(|()| child.wait())?;
                    break format!("did not end within {} s; raise `timeout_s` if it needs longer", limit.as_secs());
                }
                (None, _) => std::thread::sleep(Duration::from_millis(5)),
            }
        };
        let mut bytes = Vec::new();
        log.rewind().and_then(|()| log.read_to_end(&mut bytes))?;
        let text = String::from_utf8_lossy(&bytes);
        let tail = text.lines().skip(text.lines().count().saturating_sub(TAIL_LINES));
        Ok(Err(tail.fold(cause, |all, line| format!("{all}\n{line}"))))
    };
    run().unwrap_or_else(|error: std::io::Error| Err(format!("cannot be run: {error}")))
}

#[cfg(unix)]
mod system {
    use std::fs::File;
    use std::path::Path;
    use std::process::Command;

    pub fn shell(line: &str) -> Command {
        let mut command = Command::new("sh");
        command.arg("-c").arg(line);
        command
    }

    pub fn lock_file(folder: &Path) -> std::io::Result<File> {
        File::open(folder)
    }
}

#[cfg(windows)]
mod system {
    use std::fs::File;
    use std::hash::{DefaultHasher, Hash, Hasher};
    use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
    use std::os::windows::process::CommandExt;
    use std::path::Path;
    use std::process::{Child, Command};
    use std::ptr;
    use windows_sys::Win32::System::JobObjects::{AssignProcessToJobObject, CreateJobObjectW, TerminateJobObject};

    pub fn shell(line: &str) -> Command {
        let mut command = Command::new("cmd");
        // cmd does not know the `\"` with which `arg` would escape a quote. With /S it takes away the
        // outer pair of quotes and leaves the rest as typed. /D skips the user's AutoRun commands.
        command.raw_arg(format!("/D /S /C \"{line}\""));
        command
    }

    /// Windows cannot lock a folder, so a file stands for it, outside the user's project.
    pub fn lock_file(folder: &Path) -> std::io::Result<File> {
        let mut hasher = DefaultHasher::new();
        folder.canonicalize()?.hash(&mut hasher);
        let path = std::env::temp_dir().join(format!("heartrig-{:016x}.lock", hasher.finish()));
        File::options().create(true).write(true).truncate(false).open(path)
    }

    /// A process and those that it starts. cmd runs each program as a child, which would outlive it.
    pub struct Job(OwnedHandle);

    impl Job {
        /// A program that the child has started before this call stays outside.
        pub fn around(child: &Child) -> Option<Self> {
            // SAFETY: both arguments may be null, and the result is null or a new handle that nothing else owns.
            let job = unsafe { HandleOrNull::from_raw_handle(CreateJobObjectW(ptr::null(), ptr::null())) };
            let job = OwnedHandle::try_from(job).ok()?;
            // SAFETY: `job` and `child` keep both handles open during the call.
            let is_assigned = unsafe { AssignProcessToJobObject(job.as_raw_handle(), child.as_raw_handle()) } != 0;
            is_assigned.then_some(Self(job))
        }

        pub fn kill(self) {
            // SAFETY: `self` keeps the handle open during the call.
            unsafe { TerminateJobObject(self.0.as_raw_handle(), 1) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_reach_the_shell_as_typed_and_a_failure_shows_its_messages() {
        let folder = tempfile::tempdir().unwrap();
        let line = r#"echo one> "a b.txt" && echo two&& exit 3"#;
        let error = finish(&mut command(line, folder.path()), None, None).unwrap_err();
        assert!(error.starts_with("failed") && error.ends_with("3)\ntwo"), "{error}");
        assert_eq!(std::fs::read_to_string(folder.path().join("a b.txt")).unwrap().trim(), "one");
    }

    #[test]
    fn a_turn_keeps_others_out_until_it_is_dropped() {
        let folder = tempfile::tempdir().unwrap();
        let other = system::lock_file(folder.path()).unwrap();
        let turn = take_turn(folder.path()).unwrap();
        assert!(other.try_lock().is_err());
        drop(turn);
        other.lock().unwrap();
    }

    #[cfg(windows)]
    #[test]
    fn the_time_limit_also_ends_what_the_shell_has_started() {
        let (mut reader, writer) = std::io::pipe().unwrap();
        let output = File::from(std::os::windows::io::OwnedHandle::from(writer));
        let line = r#"cmd /C "ping -n 60 127.0.0.1 & echo survived""#;
        let error = finish(&mut command(line, Path::new(".")), Some(output), Some(Duration::from_secs(2))).unwrap_err();
        assert!(error.starts_with("did not end within 2 s"), "{error}");
        // The pipe ends when the last program that holds it has ended.
        let mut said = Vec::new();
        reader.read_to_end(&mut said).unwrap();
        assert!(!String::from_utf8_lossy(&said).contains("survived"));
    }
}
