//! What starts the ADCs. Each family numbers its triggers in its own way, and differently for each group.

use super::{Access, Refusal};
use crate::model::Family;

/// An ADC's two groups of channels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Regular,
    Injected,
}

/// The F1's code for SWSTART.
pub const F1_SOFTWARE: u32 = 7;

impl Group {
    /// The timers whose trigger output is modelled, as their codes and their numbers.
    fn timers(self, family: Family) -> &'static [(u32, usize)] {
        match (family, self) {
            (Family::F1, Group::Regular) => &[(4, 3)],
            (Family::F1, Group::Injected) => &[],
            (Family::F4, Group::Regular) => &[(6, 2), (8, 3)],
            (Family::F4, Group::Injected) => &[(3, 2), (9, 4), (11, 5)],
            (Family::F7, Group::Regular) => &[(11, 2), (12, 4), (4, 5), (13, 6)],
            (Family::F7, Group::Injected) => &[(2, 2), (5, 4), (12, 5), (14, 6)],
        }
    }

    /// The trigger's code in a value of CR2, if the group listens to a trigger.
    pub fn code(self, family: Family, control: u32) -> Option<u32> {
        let (code, edge) = match (family, self) {
            (Family::F1, Group::Regular) => ((control >> 17) & 7, (control >> 20) & 1),
            (Family::F1, Group::Injected) => return None,
            (_, Group::Regular) => ((control >> 24) & 15, (control >> 28) & 3),
            (_, Group::Injected) => ((control >> 16) & 15, (control >> 20) & 3),
        };
        (edge != 0).then_some(code)
    }

    /// Whether `TIM<number>` starts it.
    pub fn listens_to(self, number: usize, family: Family, control: u32) -> bool {
        self.code(family, control).is_some_and(|code| self.timers(family).contains(&(code, number)))
    }

    /// Refuses a trigger that would never come here.
    pub fn check(self, family: Family, control: u32) -> Access {
        let timers = self.timers(family);
        let is_known =
            |code: &u32| timers.iter().any(|timer| timer.0 == *code) || (family, *code) == (Family::F1, F1_SOFTWARE);
        let Some(code) = self.code(family, control).filter(|code| !is_known(code)) else { return Ok(()) };
        let known = Vec::from_iter(timers.iter().map(|(code, number)| format!("{code} for TIM{number}")));
        Err(Refusal::Rule(format!(
            "the virtual board has no model of the ADC's trigger {} = {code}; on this chip the timers' trigger \
             outputs are {}. For any other trigger, run this image on a physical board",
            if self == Group::Regular { "EXTSEL" } else { "JEXTSEL" },
            known.join(", ")
        )))
    }
}
