//! Lends out a board's rigs, so that cases on several threads never share one.

use crate::spec::BoardSpec;
use heartrig_runner::{Image, Rig};
use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, PoisonError, atomic::AtomicBool};

/// A board, and its rigs.
pub struct Pool {
    /// The board.
    pub spec: BoardSpec,
    /// The last case used up its retries on a failing rig.
    pub given_up: AtomicBool,
    /// The SHA-256 of each image whose last case failed by hanging in start-up.
    pub hung_images: Mutex<BTreeSet<String>>,
    /// A single board's queue for cases, so that the watchdog
    /// times none that only waits. True once a call has hung, and so keeps the rig for good.
    pub turn: tokio::sync::Mutex<bool>,
    state: Mutex<State>,
    returned: Condvar,
}

#[derive(Default)]
struct State {
    idle: Vec<Rig>,
    lent: usize,
}

/// Counts a rig as back even if its borrower panics, so that nobody waits for it for ever.
struct Loan<'a>(&'a Pool);

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner).lent -= 1;
        self.0.returned.notify_one();
    }
}

impl Pool {
    /// No rig is made until one is wanted.
    pub fn new(spec: BoardSpec) -> Self {
        Self {
            spec,
            given_up: AtomicBool::new(false),
            hung_images: Mutex::default(),
            turn: false.into(),
            state: Mutex::default(),
            returned: Condvar::new(),
        }
    }

    /// Does `work` on a rig, if possible one that holds `image`. Unless the board is a single
    /// one, there are as many as are wanted.
    pub fn with_rig<T>(&self, image: &Image, work: impl FnOnce(&mut Rig) -> T) -> T {
        let lock = || self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let busy = |state: &mut State| self.spec.is_single() && state.lent > 0;
        let mut state = self.returned.wait_while(lock(), busy).unwrap_or_else(PoisonError::into_inner);
        let best = state.idle.iter().position(|rig| rig.holds(image)).or(state.idle.len().checked_sub(1));
        let idle = best.map(|index| state.idle.swap_remove(index));
        state.lent += 1;
        drop(state);

        let _loan = Loan(self);
        let mut rig = idle.unwrap_or_else(|| self.spec.rig());
        let result = work(&mut rig);
        lock().idle.push(rig);
        result
    }

    /// Closes the idle rigs' probes, and with that gives up the board's lock.
    pub fn close(&self) {
        self.state.lock().unwrap_or_else(PoisonError::into_inner).idle.iter_mut().for_each(Rig::disconnect);
    }
}
