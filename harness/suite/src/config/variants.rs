//! `[[variants]]` in `heartrig.toml`: which images a run compares.

use super::source::Source;
use crate::error::Error;
use serde::Deserialize;
use toml::Spanned;

/// The variants of a file that lists none.
pub const DRIVER_SETS: [&str; 2] = ["hal", "register"];

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VariantConfig {
    pub name: Spanned<String>,
    pub elf: Option<String>,
    pub build: Option<String>,
    pub package: Option<String>,
    pub features: Option<Vec<String>>,
    pub target: Option<String>,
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
}

pub fn check(variants: &[VariantConfig], source: &Source) -> Result<(), Error> {
    for (index, variant) in variants.iter().enumerate() {
        source.check_name(&variant.name)?;
        let twice = variants[..index].iter().any(|earlier| earlier.name == variant.name);
        if let Some(cause) = if twice { Some("is listed twice; rename one") } else { variant.mistake() } {
            return Err(source.mistake(variant.name.span(), format!("the variant `{}` {cause}", variant.name)));
        }
    }
    Ok(())
}
