//! Keeps `results.json` and `junit.xml` complete while a run goes on.

use super::atomic::replace;
use super::{serial_logs, write};
use crate::error::Error;
use crate::{merge, retries};
use heartrig_results::{Case, Image, Requirement, Results, Value};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

const STATE: &str = ".journal.json";
const LOCK: &str = ".journal.lock";

/// A run's results so far, written anew after each case, so that a kill loses no finished case.
#[derive(Debug)]
pub struct Journal {
    dir: PathBuf,
    state: Mutex<State>,
}

/// Each case keeps its own figures, so that a retry can take them back, and so that the sums do
/// not depend on which case finished first.
#[derive(Debug, Serialize, Deserialize)]
struct State {
    shared_run: Option<String>,
    entries: BTreeMap<String, Entry>,
    images: Vec<Image>,
    #[serde(default)]
    requirements: BTreeSet<Requirement>,
    /// Stand in for the cases that have not ended yet.
    #[serde(skip)]
    awaited: BTreeMap<String, Case>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Entry {
    case: Case,
    image: Option<Image>,
}

impl Journal {
    /// Creates `dir` if need be, and replaces the results in it with empty ones. With `shared_run`,
    /// it keeps those of the same ID instead, and all processes with that ID add to the same files.
    pub fn create(dir: &Path, shared_run: Option<&str>) -> Result<Self, Error> {
        fs::create_dir_all(dir).map_err(Error::io("create the folder", dir))?;
        write::remove_reports(dir)?;
        let state = State {
            shared_run: shared_run.map(Into::into),
            entries: BTreeMap::new(),
            images: Vec::new(),
            requirements: BTreeSet::new(),
            awaited: BTreeMap::new(),
        };
        let journal = Self { dir: dir.into(), state: Mutex::new(state) };
        journal.update(|_| Ok(()))?;
        Ok(journal)
    }

    /// Lists these records until cases of their names are recorded, so that the results of a run
    /// that was killed cannot pass for complete. Not for a shared run.
    pub fn await_cases(&self, cases: impl IntoIterator<Item = Case>) -> Result<(), Error> {
        self.update(|state| {
            state.awaited.extend(cases.into_iter().map(|case| (case.name.clone(), case)));
            Ok(())
        })
    }

    /// Adds requirements, so that the results list them even if no case covers them.
    pub fn declare(&self, requirements: BTreeSet<Requirement>) -> Result<(), Error> {
        if requirements.is_subset(&self.state().requirements) {
            return Ok(());
        }
        self.update(|state| {
            state.requirements.extend(requirements);
            Ok(())
        })
    }

    /// Adds a case, with the figures that this case alone measured on its image.
    ///
    /// In a shared run, a case that is recorded again replaces its earlier attempt, whose outcome
    /// stays in `retries`; in any other run that is an error. If the image is another build than
    /// that of the other cases, the case is kept without its figures, and that is an error too.
    pub fn record(&self, mut case: Case, image: Option<Image>) -> Result<(), Error> {
        drop_non_finite(&mut case);
        let name = case.name.clone();
        self.update(|state| {
            let added = state.add(case, image);
            serial_logs::save(&state.entries[&name].case, &self.dir).and(added)
        })
    }

    /// The results as this journal last wrote them.
    pub fn results(&self) -> Results {
        self.state().results()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, change: impl FnOnce(&mut State) -> Result<(), Error>) -> Result<(), Error> {
        let mut state = self.state();
        let lock = state.shared_run.is_some().then(|| self.lock()).transpose()?;
        if lock.is_some() {
            self.catch_up(&mut state)?;
        }
        let changed = change(&mut state);
        if lock.is_some() {
            replace(&self.dir, STATE, serde_json::to_vec(&*state).map_err(io::Error::other))?;
        }
        write::write_record(&state.results(), &self.dir)?;
        changed
    }

    /// The system lets go of the lock when the file closes, also if the process is killed.
    fn lock(&self) -> Result<File, Error> {
        let path = self.dir.join(LOCK);
        let file = File::options().create(true).write(true).truncate(false).open(&path);
        file.and_then(|file| file.lock().map(|()| file)).map_err(Error::io("lock", &path))
    }

    /// Takes in what the run's other processes have recorded.
    fn catch_up(&self, state: &mut State) -> Result<(), Error> {
        #[derive(Deserialize)]
        struct Owner {
            shared_run: Option<String>,
        }
        let path = self.dir.join(STATE);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
            read => read.map_err(Error::io("read", &path))?,
        };
        // What another run left behind need not be readable: it may be another release's.
        if serde_json::from_slice::<Owner>(&bytes).is_ok_and(|owner| owner.shared_run == state.shared_run) {
            *state = serde_json::from_slice(&bytes).map_err(io::Error::other).map_err(Error::io("read", &path))?;
        }
        Ok(())
    }
}

impl State {
    fn add(&mut self, mut case: Case, mut image: Option<Image>) -> Result<(), Error> {
        if self.shared_run.is_none() && self.entries.contains_key(&case.name) {
            return Err(Error::DuplicateCase { name: case.name });
        }
        if let Some(Entry { case: earlier, .. }) = self.entries.remove(&case.name) {
            let attempt = retries::earlier_attempt(&earlier);
            case.retries.splice(..0, earlier.retries.into_iter().chain([attempt]));
        }
        let same_build = merge::add_up(self.figures().chain(&image)).map(drop);
        if let Err(error) = &same_build {
            case.notes.push(error.to_string());
            image = None;
        }
        self.entries.insert(case.name.clone(), Entry { case, image });
        self.images = merge::add_up(self.figures())?;
        same_build
    }

    fn figures(&self) -> impl Iterator<Item = &Image> {
        self.entries.values().filter_map(|entry| entry.image.as_ref())
    }

    fn results(&self) -> Results {
        let mut cases: BTreeMap<_, _> = self.awaited.iter().collect();
        cases.extend(self.entries.iter().map(|(name, entry)| (name, &entry.case)));
        let cases = cases.into_values().cloned().collect();
        Results { cases, images: self.images.clone(), requirements: self.requirements.clone(), ..Results::default() }
    }
}

/// JSON has no NaN or infinity, and a firmware that gives one must not spoil the file.
fn drop_non_finite(case: &mut Case) {
    let Case { measured, reference, double, host, notes, .. } = case;
    for (source, values) in
        [("target", measured), ("reference", reference), ("double-precision", double), ("host", host)]
    {
        values.retain(|name, value| {
            let bad = match value {
                Value::Integer(_) => None,
                Value::Number(number) => Some(*number).filter(|number| !number.is_finite()),
                Value::Times(times) => times.iter().copied().find(|time| !time.is_finite()),
            };
            notes.extend(bad.map(|bad| format!("the {source} output `{name}` is left out, as it holds {bad}")));
            bad.is_none()
        });
    }
}
