//! Locks, signals and the watchdog. A virtual board with a `lock` is shared as a physical one is.

use super::{expect, finish, report};
use crate::support::*;
use heartrig_report::Journal;
use heartrig_results::{Case, Outcome};
use heartrig_runner::ProbeLock;
use heartrig_suite::{Observer, Options, Recording, Suite};
use std::fs::File;
use std::io::{BufRead, BufReader, Lines};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, ChildStderr, Command, Stdio};
use std::sync::Arc;
use tempfile::TempDir;

/// Minutes of work, so that a signal finds the job under way however late a busy machine sends it.
const LONG: [&str; 6] = ["synth", "real", "--inject", "memory,dac", "--link", "probe,serial"];

/// `left` and `alias` are one board; `other` is a second.
struct Project(TempDir, String);

struct Job {
    child: Child,
    said: Lines<BufReader<ChildStderr>>,
    out: TempDir,
}

impl Project {
    fn new() -> Self {
        let table = |name, lock| format!("[boards.{name}]\nkind = 'virtual-f767'\nlock = '{lock}'\n");
        let (folder, path) = config(&[table("left", "one"), table("alias", "one"), table("other", "two")].concat());
        Self(folder, path)
    }

    fn command(&self, name: &str) -> Command {
        let mut command = heartrig();
        command.env("HEARTRIG_LOCK_DIR", self.0.path().join("locks")).env("USER", "ci");
        command.args([name, "--config", &self.1]);
        command
    }

    fn start(&self, boards: &str, more: &[&str]) -> Job {
        let (mut command, out) = (self.command("run"), TempDir::new().unwrap());
        command.args(["--drivers", "register", "--board", boards, "--out"]).arg(out.path()).args(more);
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        Job { said: BufReader::new(child.stderr.take().unwrap()).lines(), child, out }
    }

    /// A job on `left` that is past its first case, with many to go.
    fn busy(&self) -> Job {
        let mut job = self.start("left", &LONG);
        job.hear("left::ecg::");
        job
    }
}

impl Job {
    fn hear(&mut self, phrase: &str) -> String {
        let mut before = Vec::new();
        let lines = self.said.by_ref().map(Result::unwrap);
        let line = lines.inspect(|line| before.push(line.clone())).find(|line| line.contains(phrase));
        line.unwrap_or_else(|| panic!("no `{phrase}` in {before:#?}"))
    }

    fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    fn end(&mut self) -> (Option<i32>, Vec<Outcome>) {
        self.said.by_ref().for_each(drop);
        let code = self.child.wait().unwrap().code();
        let results = heartrig_report::load(&self.out.path().join("results.json")).unwrap();
        (code, results.cases.iter().map(|case| case.outcome).collect())
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        // A test that fails must not leave a stopped process behind.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_signal_keeps_what_finished_and_marks_the_rest() {
    let project = Project::new();
    let planned = finish(project.command("run").args(["--list", "--drivers", "register"]).args(LONG)).1;
    for (signal, expected) in [("INT", 130), ("TERM", 143)] {
        let mut job = project.busy();
        job.signal(signal);
        let (code, outcomes) = job.end();
        assert_eq!((code, outcomes.len()), (Some(expected), planned.lines().count()));
        assert!(outcomes[0] < Outcome::Skipped && outcomes.iter().max() == Some(&Outcome::Skipped), "{outcomes:?}");
        expect(report(&[job.out.path()], job.out.path()), 130, &["The run was interrupted"]);
    }
    assert_eq!(project.start("left", &SHORT).end(), (Some(0), vec![Outcome::Pass]));
}

#[test]
fn a_waiter_names_the_holder_and_gets_the_board_after_a_kill() {
    let project = Project::new();
    let mut holder = project.busy();
    holder.signal("STOP");
    let who = format!("held by user ci, pid {}, in {}, since 2", holder.child.id(), root().display());
    expect(finish(&mut project.command("boards")), 0, &[&who, "free"]);
    let mode = |path| std::fs::metadata(project.0.path().join(path)).unwrap().permissions().mode() & 0o7777;
    assert_eq!((mode("locks"), mode("locks/virtual-one.lock")), (0o1777, 0o666), "other users need these");

    let mut impatient = project.start("left", &SHORT);
    impatient.hear(&format!("Waiting for left, which is {who}"));
    impatient.signal("INT");
    assert_eq!(impatient.end(), (Some(130), vec![Outcome::Skipped]));

    // A board that is taken does not hold up the job's other one.
    let mut patient = project.start("alias,other", &SHORT);
    patient.hear("other::ecg::");
    let so_far = heartrig_report::load(&patient.out.path().join("results.json")).unwrap().cases;
    assert!(so_far.iter().map(|case| case.outcome).eq([Outcome::Skipped, Outcome::Pass]));
    holder.signal("KILL");
    let (code, outcomes) = holder.end();
    assert!(code.is_none() && outcomes.iter().any(|&outcome| outcome < Outcome::Skipped), "{outcomes:?}");
    assert!(outcomes.contains(&Outcome::Skipped), "a killed run must not look complete");
    assert_eq!(patient.end(), (Some(0), vec![Outcome::Pass; 2]));
}

#[test]
fn a_second_signal_does_not_wait() {
    let project = Project::new();
    let mut job = project.busy();
    // Stopped, so that both are there when it goes on.
    ["STOP", "INT", "TERM", "CONT"].into_iter().for_each(|signal| job.signal(signal));
    assert!(!job.said.by_ref().any(|line| line.unwrap().starts_with("skipped")), "it went on to the other cases");
    let (code, outcomes) = job.end();
    assert!(matches!(code, Some(130 | 143)) && outcomes.contains(&Outcome::Skipped), "{code:?} {outcomes:?}");
}

#[test]
fn two_names_for_one_board_take_turns() {
    assert_eq!(Project::new().start("left,alias", &SHORT).end(), (Some(0), vec![Outcome::Pass; 2]));
}

#[test]
fn a_lock_that_cannot_be_had_is_an_error() {
    let project = Project::new();
    File::create(project.0.path().join("locks")).unwrap();
    let mut job = project.start("left", &SHORT);
    job.hear("set HEARTRIG_LOCK_DIR");
    assert_eq!(job.end(), (Some(3), vec![Outcome::Error]));
}

/// Never returns from hearing that a board is taken, which it hears from within the opening of a probe.
struct Stuck;

impl Observer for Stuck {
    fn say(&self, line: &str) {
        if line.contains("which is held by") {
            loop {
                std::thread::park();
            }
        }
    }

    fn finished(&self, _: &Case) {}
}

#[test]
fn a_call_that_never_returns_is_an_error_and_the_run_ends() {
    let (folder, path) = config("[boards.stuck]\nkind = 'virtual-f767'\nlock = 'watchdog-test'\nwatchdog_s = 1");
    let lock = ProbeLock::new(|_| Ok(()));
    lock.acquire("virtual-watchdog-test").unwrap();
    let mut options = Options::default();
    (options.config, options.boards) = (Some(path.into()), vec!["stuck".into()]);
    options.firmware = Some(firmware("register,f767", &[]));
    options.links = vec![heartrig::Link::Probe, heartrig::Link::Serial];
    options.recording = Some(Recording { path: root().join(CLEAN_CSV), read: Default::default(), bpm: None });

    let journal = Arc::new(Journal::create(folder.path(), None).unwrap());
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime
        .block_on(
            Arc::new(Suite::plan(&options, &heartrig_apps::catalog()).unwrap()).run(journal.clone(), Arc::new(Stuck)),
        )
        .unwrap();
    let cases = journal.results().cases;
    assert!(cases.iter().all(|case| case.outcome == Outcome::Error));
    assert!(cases[0].message.contains("did not return within 1 s"), "{}", cases[0].message);
    assert!(cases[1].message.contains("an earlier call"), "{}", cases[1].message);
}
