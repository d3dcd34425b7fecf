//! Runs a command line from `heartrig.toml`.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// How much of a failed command's messages is shown.
const TAIL_LINES: usize = 20;

/// `line` as the shell would run it in `folder`, with no input.
pub fn command(line: &str, folder: &Path) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(line).current_dir(folder).stdin(Stdio::null());
    command
}

/// Runs it to its end. Its output goes to `output`, or else with its messages into the error.
pub fn finish(command: &mut Command, output: Option<File>, limit: Option<Duration>) -> Result<(), String> {
    let run = || {
        // A file, as a pipe that nobody reads would fill up.
        let mut log = tempfile::tempfile()?;
        let output = output.map_or_else(|| log.try_clone(), Ok)?;
        let (mut child, started) = (command.stdout(output).stderr(log.try_clone()?).spawn()?, Instant::now());
        let cause = loop {
            match (child.try_wait()?, limit) {
                (Some(status), _) if status.success() => return Ok(Ok(())),
                (Some(status), _) => break format!("failed ({status})"),
                (None, Some(limit)) if started.elapsed() > limit => {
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
