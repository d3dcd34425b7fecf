//! The command outside its checkout. `ci/check-install` also goes through `cargo install`.

use crate::support::{CLEAN_CSV, heartrig, root};
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{text}{}", String::from_utf8_lossy(&output.stderr));
    text
}

#[test]
fn an_empty_folder_gets_the_reference_suite_and_then_its_own_fixtures() {
    let (folder, cache) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    // Debian's compiler, where that is the one in use, stays within reach.
    #[cfg(unix)]
    {
        let ours = cache.path().join("heartrig");
        std::fs::create_dir(&ours).unwrap();
        for entry in heartrig_suite::cache_folder().unwrap().read_dir().into_iter().flatten().flatten() {
            if !entry.file_name().to_string_lossy().starts_with("suite-") {
                std::os::unix::fs::symlink(entry.path(), ours.join(entry.file_name())).unwrap();
            }
        }
    }
    let say = |arguments: &[&str]| {
        succeed(heartrig().current_dir(&folder).env("XDG_CACHE_HOME", cache.path()).args(arguments))
    };

    assert!(say(&["fixture", "list"]).contains("real-supine"));
    assert!(say(&["run", "072-bpm::register"]).contains("1 passed"));
    assert!(folder.path().join("target/heartrig/report.html").is_file());

    say(&["fixture", "add", root().join(CLEAN_CSV).to_str().unwrap(), "--name", "mine"]);
    let cases = say(&["run", "--list"]);
    assert!(cases.contains("::mine::hal") && !cases.contains("real-supine"), "{cases}");
}

#[test]
fn the_release_archive_runs_without_a_toolchain() {
    let folder = TempDir::new().unwrap();
    let mut release = Command::new(root().join("ci/release"));
    release.arg(folder.path()).env("HEARTRIG", heartrig().get_program());
    let archive = succeed(release.envs(heartrig().get_envs().filter_map(|(name, value)| Some((name, value?)))));
    succeed(Command::new("tar").current_dir(&folder).args(["-xf", archive.trim()]));
    let top = Path::new(archive.trim().trim_end_matches(".tar.gz"));
    for file in ["udev/70-heartrig.rules", "completions/heartrig.bash", "LICENSE-MIT", "fixtures/README.md"] {
        assert!(top.join(file).metadata().unwrap().len() > 500, "{file}");
    }

    let mut command = Command::new(top.join("heartrig"));
    command.current_dir(&folder).env_clear().env("PATH", "/nowhere");
    let text = succeed(command.args(["profile", "--board", "virtual-f407", "synth-040-bpm"]));
    assert!(text.contains("2 passed") && text.contains("Task times"), "{text}");
    assert!(folder.path().join("target/heartrig/results.json").is_file());

    let mut command = Command::new(top.join("heartrig"));
    let lacking = command.current_dir(&folder).args(["run", "--board", "virtual-f411", "--detector", "wavelet"]);
    let said = String::from_utf8(lacking.output().unwrap().stderr).unwrap();
    assert!(said.contains("no ready-made image") && said.contains("heartrig build"), "{said}");
}
