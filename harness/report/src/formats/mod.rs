//! Each way to show results. They all take their figures from `tables` and their messages from `remarks`.

pub(crate) mod csv;
pub(crate) mod html;
pub(crate) mod junit;
pub(crate) mod markdown;
pub(crate) mod sizes;
pub(crate) mod terminal;
