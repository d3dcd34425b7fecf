//! The chips that probe-rs knows.

use probe_rs::config::Registry;
use std::sync::LazyLock;

/// Shared, as each copy of probe-rs's chip database takes tens of megabytes.
pub(crate) static CHIPS: LazyLock<Registry> = LazyLock::new(Registry::from_builtin_families);

/// Why a name is not that of a chip that we can drive.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's message says it")]
pub enum ChipError {
    #[error("`{name}` does not name one chip that probe-rs knows; give a full name, such as {}", nearest.join(", "))]
    Inexact { name: String, nearest: Vec<String> },
    #[error("probe-rs knows no chip like `{name}`; `probe-rs chip list` shows the names")]
    Unknown { name: String },
    #[error("the first core of the {chip} is not a Cortex-M, and the link needs one")]
    NotCortexM { chip: String },
}

/// The full name of the Cortex-M chip that `name` stands for.
pub fn find_chip(name: &str) -> Result<String, ChipError> {
    let chip = CHIPS.get_target_by_name(name).map_err(|_| {
        // The longest start of the name that any chip has gives the nearest ones.
        let starts = (4..=name.len()).rev().filter_map(|length| name.get(..length));
        match starts.map(|start| CHIPS.search_chips(start)).find(|near| !near.is_empty()) {
            Some(near) => ChipError::Inexact { name: name.into(), nearest: near.into_iter().take(8).collect() },
            None => ChipError::Unknown { name: name.into() },
        }
    })?;
    match chip.cores.first().is_some_and(|core| core.core_type.is_cortex_m()) {
        true => Ok(chip.name),
        false => Err(ChipError::NotCortexM { chip: chip.name }),
    }
}

#[cfg(test)]
mod tests {
    use super::find_chip;

    #[test]
    fn a_name_is_completed_or_refused_with_its_neighbours() {
        assert_eq!(find_chip("nrf52840_xxaa").as_deref(), Ok("nRF52840_xxAA"));
        assert!(find_chip("nRF52841").unwrap_err().to_string().contains("nRF52840_xxAA"));
        assert!(find_chip("STM32F4").unwrap_err().to_string().contains("give a full name"));
        assert!(find_chip("").unwrap_err().to_string().contains("knows no chip"));
        assert!(find_chip("esp32c3").is_err());
    }
}
