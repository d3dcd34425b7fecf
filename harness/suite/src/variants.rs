//! `[[variants]]` in `heartrig.toml`: which images a run compares.

use crate::boards::Spec;
use crate::config::Config;
use crate::error::{Error, unknown};
use crate::images::{Origin, Variant};
use crate::plan::distinct;
use heartrig_toolchain::Recipe;
use serde::Deserialize;
use toml::Spanned;

const DRIVER_SETS: [&str; 2] = ["hal", "register"];

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VariantConfig {
    name: Spanned<String>,
    elf: Option<String>,
    build: Option<String>,
    package: Option<String>,
    features: Option<Vec<String>>,
    target: Option<String>,
}

impl VariantConfig {
    fn mistake(&self) -> Option<&'static str> {
        Some(match (&self.elf, &self.package) {
            (Some(_), Some(_)) => "has an `elf` and a `package`; give one of them",
            (None, _) if self.build.is_some() => "has a `build` command; give the `elf` that it makes",
            (_, None) if self.features.is_some() || self.target.is_some() => {
                "has `features` or a `target`; give the `package` that they are for"
            }
            (None, None) if !DRIVER_SETS.contains(&self.name.get_ref().as_str()) => {
                "is neither `hal` nor `register`; give its `elf` or its `package`"
            }
            _ => return None,
        })
    }

    /// None for one of heartrig's own driver sets.
    fn origin(&self, board: &Spec, config: &Config) -> Result<Option<Origin>, Error> {
        let fill = |text: &String| text.replace("{chip}", board.short_chip());
        if let Some(elf) = &self.elf {
            let build = self.build.as_ref().map(|line| (fill(line), config.folder()));
            return Ok(Some(Origin::Path { elf: config.file(&fill(elf)), build }));
        }
        let Some(package) = self.package.clone() else { return Ok(None) };
        let target = self.target.clone().or(board.kind.map(|kind| kind.target.into())).ok_or_else(|| {
            let cause = format!("give `{}` the Rust `target` for the {} of {}", self.name, board.chip(), board.name);
            config.mistake(self.name.span(), cause)
        })?;
        let features = self.features.iter().flatten().map(fill).collect();
        Ok(Some(Origin::of_recipe(Recipe { package, features, target }, config)))
    }
}

impl Config {
    pub fn check_variants(&self) -> Result<(), Error> {
        for (index, variant) in self.variants.iter().enumerate() {
            self.check_name(&variant.name)?;
            let twice = self.variants[..index].iter().any(|earlier| earlier.name == variant.name);
            if let Some(cause) = if twice { Some("is listed twice; rename one") } else { variant.mistake() } {
                return Err(self.mistake(variant.name.span(), format!("the variant `{}` {cause}", variant.name)));
            }
        }
        Ok(())
    }

    pub fn first_variant(&self) -> String {
        self.variants.first().map_or(DRIVER_SETS[0], |variant| variant.name.get_ref()).into()
    }

    /// The variants with these names, or else all. `built_in` gives the recipe for a driver set.
    pub fn variants(
        &self,
        names: &[String],
        board: &Spec,
        built_in: &dyn Fn(&str) -> Result<Recipe, Error>,
    ) -> Result<Vec<Variant>, Error> {
        let (what, known) = match &self.variants[..] {
            [] => ("driver set", DRIVER_SETS.map(String::from).to_vec()),
            listed => ("variant", listed.iter().map(|variant| variant.name.get_ref().clone()).collect()),
        };
        let variant = |name: &String| {
            let index = known.iter().position(|known| known == name).ok_or_else(|| unknown(what, name, &known))?;
            let listed = self.variants.get(index);
            let origin = match listed.map(|listed| listed.origin(board, self)).transpose()?.flatten() {
                Some(origin) => origin,
                None => Origin::of_recipe(built_in(name)?, self),
            };
            Ok(Variant::new(name, listed.map_or(0, |_| index as u32 + 1), origin))
        };
        distinct(names, &known).iter().map(variant).collect()
    }
}
