//! The images that a run compares on one board: `[[variants]]`, or else heartrig's driver sets.

use super::images::{Origin, Variant};
use super::options::distinct;
use crate::config::{Config, DRIVER_SETS, VariantConfig};
use crate::error::Error;
use heartrig_boards::{BoardSpec, UnknownName};
use heartrig_toolchain::Recipe;

/// The variants with these names, or else all. `built_in` gives the recipe for a driver set.
pub fn select(
    names: &[String],
    config: &Config,
    board: &BoardSpec,
    built_in: &dyn Fn(&str) -> Result<Recipe, Error>,
) -> Result<Vec<Variant>, Error> {
    let (what, known) = match &config.variants[..] {
        [] => ("driver set", DRIVER_SETS.map(String::from).to_vec()),
        listed => ("variant", listed.iter().map(|variant| variant.name.get_ref().clone()).collect()),
    };
    let variant = |name: &String| {
        let index = known.iter().position(|known| known == name).ok_or_else(|| UnknownName::new(what, name, &known))?;
        let listed = config.variants.get(index);
        let origin = match listed.map(|listed| origin(listed, board, config)).transpose()?.flatten() {
            Some(origin) => origin,
            None => Origin::of_recipe(built_in(name)?, config),
        };
        Ok(Variant::new(name, listed.map_or(0, |_| index as u32 + 1), origin))
    };
    distinct(names, &known).iter().map(variant).collect()
}

/// None for one of heartrig's own driver sets.
fn origin(listed: &VariantConfig, board: &BoardSpec, config: &Config) -> Result<Option<Origin>, Error> {
    let fill = |text: &String| text.replace("{chip}", board.short_chip());
    if let Some(elf) = &listed.elf {
        let build = listed.build.as_ref().map(|line| (fill(line), config.source.folder()));
        return Ok(Some(Origin::Path { elf: config.source.resolve(fill(elf)), build }));
    }
    let Some(package) = listed.package.clone() else { return Ok(None) };
    let target = listed.target.clone().or(board.kind.map(|kind| kind.target.into())).ok_or_else(|| {
        let cause = format!("give `{}` the Rust `target` for the {} of {}", listed.name, board.chip(), board.name);
        config.source.mistake(listed.name.span(), cause)
    })?;
    let features = listed.features.iter().flatten().map(fill).collect();
    Ok(Some(Origin::of_recipe(Recipe { package, features, target }, config)))
}

/// How to build one of heartrig's applications for a board.
pub fn recipe(application: &str, drivers: &str, board: &BoardSpec) -> Result<Recipe, Error> {
    let kind = board.kind.ok_or_else(|| {
        Error::Options(format!(
            "heartrig has no `{drivers}` image for the {} of {}; give your own with --firmware, or list \
             [[variants]] in heartrig.toml",
            board.chip(),
            board.name
        ))
    })?;
    let features = vec![drivers.into(), kind.feature.into()];
    Ok(Recipe { package: application.into(), features, target: kind.target.into() })
}
