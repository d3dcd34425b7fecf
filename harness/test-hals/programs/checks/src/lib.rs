//! What the programs share: how a check is chosen and reported, and what it may expect of the parts in `parts.toml`.
//!
//! Each check starts from a reset. It reports values with their bounds, and the host judges them.
#![no_std]

pub mod analog;
pub mod buses;
pub mod debug;
mod mailbox;
pub mod system;
pub mod time;

pub use mailbox::{finish, resets, run};

/// The checks of a program, each named by its path.
#[macro_export]
macro_rules! list {
    ($($(#[$condition:meta])* $module:ident::$check:ident),* $(,)?) => {
        &[$($(#[$condition])* (concat!(stringify!($module), "::", stringify!($check)), $module::$check as fn())),*]
    };
}

/// Reports a value that must lie between two bounds, which are included.
pub fn within(what: &str, value: impl Into<u32>, least: u32, most: u32) {
    mailbox::print(format_args!("{what}\t{}\t{least}\t{most}\n", value.into()));
}

pub fn near(what: &str, value: impl Into<u32>, expected: u32, slack: u32) {
    within(what, value, expected.saturating_sub(slack), expected + slack);
}

pub fn equal(what: &str, value: impl Into<u32>, expected: u32) {
    near(what, value, expected, 0);
}

pub fn holds(what: &str, is_so: bool) {
    equal(what, is_so, 1);
}

/// Reports how many items are right before the first wrong one, and that one.
pub fn same<T: Copy + PartialEq + Into<u32>>(what: &str, items: &[T], expected: &[T]) {
    let right = items.iter().zip(expected).take_while(|(item, expected)| item == expected).count();
    equal(what, right as u32, items.len().max(expected.len()) as u32);
    if let (Some(&item), Some(&expected)) = (items.get(right), expected.get(right)) {
        equal("the first wrong item", item, expected.into());
    }
}
