//! Gathers a case's evidence, and keeps this machine's paths out of its record.

use crate::apps::Subject;
use crate::plan::Work;
use crate::verdict::value_limits;
use crate::{Case, Inject, Suite, checkout, dac};
use heartrig_recording::Fixture;
use heartrig_report::{Checksums, Evidence, Hardware};
use heartrig_runner::{AnalogLoop, Identity};
use object::{Object, ObjectSection};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::Arc;

impl Suite {
    /// All but the compiler and the hardware, which are known once the case has run.
    pub(crate) fn evidence(&self, case: &Case) -> Evidence {
        let played = match &case.work {
            Work::Fixture(fixture) | Work::Record(fixture) | Work::Outage(fixture) => std::slice::from_ref(fixture),
            Work::Session(_, fixtures) => fixtures,
            Work::Check(..) => &[],
        };
        let checksums = |fixture: &Arc<Fixture>| {
            let (signal, manifest) = (fixture.checksum().into(), fixture.manifest_checksum().map(Into::into));
            (fixture.name().into(), Checksums { signal, manifest })
        };
        let ask = || checkout::of(&self.project(), &[self.out(), &self.config.out(), &self.config.build_folder()]);
        Evidence {
            heartrig: env!("CARGO_PKG_VERSION").into(),
            checkout: self.checkout.get_or_init(ask).clone(),
            compiler: None,
            hardware: None,
            fixtures: played.iter().map(checksums).collect(),
            tolerances: self.tolerances(case),
            requirements: self.config.covered_by(self.subject.name(), &case.work),
        }
    }

    fn tolerances(&self, case: &Case) -> BTreeMap<String, f64> {
        let mut limits = Vec::new();
        if matches!(self.subject, Subject::BuiltIn(_)) && !matches!(case.work, Work::Check(..)) {
            limits.push(("target_from_host_bits", 0.0));
        }
        if let Some((fixture, judge)) = case.work.fixture().zip(self.subject.judge()) {
            limits.extend(judge.tolerances(fixture, &self.config.tolerance, &case.detector));
        }
        if case.inject == Inject::Dac {
            limits.push(("dac_from_line_codes", self.config.tolerance.dac_codes.0));
            limits.push(("dac_noise_strays_percent", crate::strays::MOST_PERCENT));
            limits.push(("dac_noise_strays_bands", crate::strays::MOST_BANDS));
            limits.push(("dac_sample_rate_percent", 100.0 * dac::RATE_TOLERANCE));
            limits.extend(AnalogLoop::LIMITS);
        }
        let mut limits: BTreeMap<_, _> = limits.into_iter().map(|(name, limit)| (name.into(), limit)).collect();
        if let Some((fixture, judge)) = case.work.fixture().zip(self.subject.judge()) {
            for (name, due, limit) in value_limits(judge, fixture, &self.config.tolerance) {
                // The others stand above already.
                if name != "bpm" && judge.value_limit(name, due) != Some(limit) {
                    limits.insert(format!("{name}_from_reference"), limit);
                }
            }
        }
        if let Subject::Own(own) = &self.subject {
            limits.extend(own.limits());
        }
        limits
    }

    fn project(&self) -> PathBuf {
        let folder = self.config.folder();
        dunce::canonicalize(&folder).unwrap_or(folder)
    }

    /// The path from the project's folder, or else the file's name.
    pub(crate) fn portable_path(&self, path: &str) -> String {
        let path = dunce::canonicalize(path).unwrap_or_else(|_| path.into());
        let name = Path::new(path.file_name().unwrap_or_default());
        path.strip_prefix(self.project()).unwrap_or(name).display().to_string().replace(MAIN_SEPARATOR, "/")
    }

    /// The record as it may be handed to others.
    pub(crate) fn portable(&self, mut record: heartrig_report::Case) -> heartrig_report::Case {
        let (project, home) = (self.project(), std::env::home_dir());
        for text in [&mut record.message]
            .into_iter()
            .chain(&mut record.notes)
            .chain(&mut record.weakened)
            .chain(&mut record.retries)
        {
            *text = without_paths(text, &project, home.as_deref());
        }
        record
    }
}

/// From the image itself, so that it is true of one that was built elsewhere.
pub fn compiler(elf: &[u8]) -> Option<String> {
    let comment = String::from_utf8_lossy(object::File::parse(elf).ok()?.section_by_name(".comment")?.data().ok()?);
    let names: BTreeSet<_> =
        comment.split('\0').filter(|name| !name.is_empty() && !name.starts_with("Linker")).collect();
    (!names.is_empty()).then(|| Vec::from_iter(names).join("; "))
}

pub fn hardware(Identity { probe, probe_serial, chip, idcode }: Identity) -> Hardware {
    Hardware { probe, probe_serial, chip, idcode }
}

/// Paths in the project become relative, and others keep their last part. Devices stay whole.
/// What is left of a path has `/` between its parts on every system.
fn without_paths(text: &str, project: &Path, home: Option<&Path>) -> String {
    let mut text = text.to_owned();
    // These two first, as they may hold spaces.
    for (folder, short) in [(Some(project), ""), (home, "/home/")] {
        let Some(folder) = folder.filter(|folder| folder.is_absolute() && folder.parent().is_some()) else { continue };
        let (prefix, old) = (format!("{}{MAIN_SEPARATOR}", folder.display()), std::mem::take(&mut text));
        let mut rest = old.as_str();
        while let Some((before, after)) = rest.split_once(&prefix) {
            text += before;
            text += if text.chars().next_back().is_none_or(ends_word) { short } else { &prefix };
            let (tail, after) = after.split_at(after.find(ends_word).unwrap_or(after.len()));
            text += &tail.replace(MAIN_SEPARATOR, "/");
            rest = after;
        }
        text += rest;
    }
    let is_rooted = |folder: &str| folder.starts_with('/') || Path::new(folder).is_absolute();
    let shorten = |word: &str| match word.rsplit_once(std::path::is_separator) {
        Some((folder, name)) if is_rooted(folder) && folder.len() > 1 && !word.starts_with("/dev/") => {
            format!("…/{name}")
        }
        _ => word.into(),
    };
    text.split_inclusive(ends_word).map(shorten).collect()
}

fn ends_word(c: char) -> bool {
    c.is_whitespace() || "`'\"()[]=".contains(c)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(windows)]
    #[test]
    fn no_folder_of_the_machine_is_left() {
        let text = r"C:\Users\a b\rig\src\x.rs:3 (C:\Users\a b\.cargo\y.rs) `D:\srv/z.elf` \\.\COM10, OK\r\n";
        let short = without_paths(text, Path::new(r"C:\Users\a b\rig"), Some(Path::new(r"C:\Users\a b")));
        assert_eq!(short, r"src/x.rs:3 (…/y.rs) `…/z.elf` \\.\COM10, OK\r\n");
    }

    #[cfg(unix)]
    #[test]
    fn no_folder_of_the_machine_is_left() {
        let text = "/home/a b/rig/src/x.rs:3 (/home/a b/.cargo/y.rs) `/srv/z.elf` /dev/ttyACM0, 1 / 2, a/b";
        let short = without_paths(text, Path::new("/home/a b/rig"), Some(Path::new("/home/a b")));
        assert_eq!(short, "src/x.rs:3 (…/y.rs) `…/z.elf` /dev/ttyACM0, 1 / 2, a/b");
    }
}
