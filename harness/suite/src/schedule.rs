//! Runs cases side by side. probe-rs blocks, so each board gets a thread.

use crate::{Case, Error, Suite};
use heartrig_report::Journal;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, PoisonError};
use tokio::task::JoinSet;

/// Hears of a run's progress, from any thread.
pub trait Observer: Send + Sync {
    /// Something that takes a while has begun, such as a build.
    fn say(&self, line: &str);
    /// A case has ended, and is in the journal.
    fn finished(&self, case: &heartrig_report::Case);
}

impl Suite {
    /// Builds the images, and then runs every case.
    pub async fn run(self: Arc<Self>, journal: Arc<Journal>, observer: Arc<dyn Observer>) -> Result<(), Error> {
        // Virtual boards share the machine's cores; a physical one has a queue of its own.
        let mut queues = BTreeMap::<Option<&str>, VecDeque<Case>>::new();
        for case in self.cases() {
            let spec = &case.board.spec;
            self.prepare(case, &|line| observer.say(line))?;
            queues.entry((!spec.is_virtual).then_some(&spec.name)).or_default().push_back(case.clone());
        }

        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let mut workers = JoinSet::new();
        for (physical, queue) in queues {
            let threads = if physical.is_some() { 1 } else { cores.min(queue.len()) };
            let queue = Arc::new(Mutex::new(queue));
            for _ in 0..threads {
                let (suite, queue, journal, observer) =
                    (self.clone(), queue.clone(), journal.clone(), observer.clone());
                workers.spawn_blocking(move || {
                    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).pop_front();
                    while let Some(case) = next() {
                        observer.finished(&suite.run_case(&case, &journal, &|line| observer.say(line))?);
                    }
                    Ok(())
                });
            }
        }
        workers.join_all().await.into_iter().collect()
    }
}
