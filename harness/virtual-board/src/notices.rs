//! What a board has to tell that does not stop its core: the gaps in its models that the firmware met, and notes.

use std::collections::HashMap;

/// A FIFO or a RAM has thousands of registers, and its first few say all that there is to say.
const MOST_REGISTERS: usize = 4;
/// A text may hold a value that the firmware chose, so there is no end to different ones.
const MOST_TEXTS: usize = 32;

/// A gap or a note.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    /// The peripheral that it is about, by its name in the chip's table.
    pub peripheral: &'static str,
    /// The firmware needs what is not modelled, so nothing that follows can be trusted. Otherwise it is a note.
    pub is_gap: bool,
    /// A sentence without its full stop.
    pub text: String,
    /// The core at the access that brought it about. None if it came later, with an event or a transfer by DMA.
    pub core: Option<CoreState>,
}

/// What a debugger needs to find the calls that led to an instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CoreState {
    /// r0 to r15.
    pub registers: [u32; 16],
    /// The address of the first word of `stack`, which is a multiple of 256.
    pub stack_address: u32,
    /// The RAM around and above the stack pointer.
    pub stack: Vec<u32>,
}

/// The notices so far, each once. They outlast a reset.
#[derive(Default)]
pub struct Notices {
    /// Each with whether it came of the access in hand.
    list: Vec<(Notice, bool)>,
    /// The bits of each register that a gap has named.
    named: HashMap<u32, u32>,
    /// For each peripheral without a model, how many of its registers were used.
    registers: Vec<(&'static str, usize)>,
    /// The peripherals whose gaps the user accepts.
    pub ignored: Vec<&'static str>,
    /// The chip is carrying out events, so the core's instruction has nothing to do with what happens.
    pub is_in_event: bool,
}

impl Notices {
    pub fn count(&self) -> usize {
        self.list.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Notice> {
        self.list.iter().map(|(notice, _)| notice)
    }

    /// Says whether it is news. A gap in a peripheral that is ignored becomes a note.
    pub fn add(&mut self, peripheral: &'static str, mut is_gap: bool, mut text: String) -> bool {
        if is_gap && self.ignored.contains(&peripheral) {
            (is_gap, text) = (false, format!("ignored in {peripheral}: {text}"));
        }
        let alike = || self.iter().filter(|old| old.peripheral == peripheral && old.is_gap == is_gap);
        let count = alike().count();
        if count > MOST_TEXTS || alike().any(|old| old.text == text) {
            return false;
        } else if count == MOST_TEXTS {
            text = format!("more {} of {peripheral} are left out", if is_gap { "gaps" } else { "notes" });
        }
        self.list.push((Notice { peripheral, is_gap, text, core: None }, !self.is_in_event && count < MOST_TEXTS));
        true
    }

    pub fn withdraw(&mut self, text: &str) {
        self.list.retain(|(notice, _)| notice.text != text);
    }

    /// Those of these bits of a register that no gap has named yet.
    pub fn new_bits(&mut self, address: u32, bits: u32) -> u32 {
        let named = self.named.entry(address).or_default();
        bits & !std::mem::replace(named, *named | bits)
    }

    /// Counts a new register of a peripheral without a model, and says whether it is among those to be named.
    pub fn count_register(&mut self, peripheral: &'static str) -> bool {
        let place = self.registers.iter().position(|&(name, _)| name == peripheral).unwrap_or_else(|| {
            self.registers.push((peripheral, 0));
            self.registers.len() - 1
        });
        self.registers[place].1 += 1;
        self.registers[place].1 <= MOST_REGISTERS
    }

    /// Gives the core's state to the notices from `first` on that came of its access.
    pub fn place(&mut self, first: usize, core: &CoreState) {
        for (notice, _) in self.list[first..].iter_mut().filter(|(_, is_of_access)| *is_of_access) {
            notice.core = Some(core.clone());
        }
    }

    /// Hands them over. Whatever the firmware does again is then news again.
    pub fn take(&mut self) -> Vec<Notice> {
        self.named.clear();
        let rest = self.registers.drain(..).filter(|&(_, count)| count > MOST_REGISTERS).map(|(peripheral, count)| {
            let text = format!("the virtual board has no model of {} more of its registers", count - MOST_REGISTERS);
            Notice { peripheral, is_gap: true, text, core: None }
        });
        self.list.drain(..).map(|(notice, _)| notice).chain(rest).collect()
    }
}
