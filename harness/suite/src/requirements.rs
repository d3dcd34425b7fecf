//! `[requirements]` in `heartrig.toml`, and the cases that cover them.

use crate::config::Config;
use crate::plan::Work;
use crate::{Error, is_built_in};
use heartrig_results::Requirement;
use serde::Deserialize;
use std::collections::BTreeSet;
use std::path::Path;
use toml::Spanned;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Declared {
    text: Spanned<String>,
    /// The one application that it is about.
    app: Option<Spanned<String>>,
    /// The built-in cases that cover it.
    #[serde(default)]
    checks: Vec<Spanned<String>>,
}

/// Refuses IDs that `config`, or else the nearest `heartrig.toml`, would refuse in a fixture.
pub fn check_requirements(config: Option<&Path>, ids: &[String]) -> Result<(), Error> {
    if ids.is_empty() || (config.is_none() && !Config::exists()) {
        return Ok(());
    }
    let config = Config::find(config)?;
    ids.iter().find_map(|id| config.undeclared(id)).map_or(Ok(()), |cause| Err(Error::Usage(cause)))
}

impl Config {
    /// A project that declares nothing traces nothing, so that it can borrow another's fixtures.
    fn undeclared(&self, id: &str) -> Option<String> {
        let known: Vec<_> = self.requirements.keys().map(|id| id.get_ref().as_str()).collect();
        (!known.is_empty() && !known.contains(&id)).then(|| {
            let (path, known) = (self.path.display(), known.join(", "));
            format!(
                "the requirement `{id}` is not declared; add it to [requirements] in {path}, or name one of {known}"
            )
        })
    }

    pub fn check_requirements(&self, works: &[Work]) -> Result<(), Error> {
        for (id, Declared { text, app, checks }) in &self.requirements {
            app.iter().try_for_each(|name| self.check_app(name))?;
            if id.get_ref().trim().is_empty() || text.get_ref().trim().is_empty() {
                return Err(self.mistake(text.span(), "a requirement needs an ID and a `text`; fill them in"));
            }
            if let Some(check) = checks.iter().find(|check| !is_built_in(check.get_ref())) {
                let built_in = crate::apps::ALL.iter().flat_map(|app| app.checks()).map(|check| check.name);
                let known = Vec::from_iter(built_in.chain([crate::session::NAME, crate::telemetry::OUTAGE])).join(", ");
                let mend = format!("name one of {known}; a fixture names its requirements in its own manifest");
                return Err(self.mistake(check.span(), format!("`{check}` is no built-in case; {mend}")));
            }
        }
        let mut fixtures = works.iter().filter_map(Work::fixture);
        Ok(fixtures.try_for_each(|fixture| fixture.check_requirements(|id| self.undeclared(id)))?)
    }

    fn requirements_of(&self, app: &str) -> impl Iterator<Item = (&Spanned<String>, &Declared)> {
        self.requirements.iter().filter(move |(_, own)| own.app.as_ref().is_none_or(|name| name.get_ref() == app))
    }

    pub fn declared(&self, app: &str) -> BTreeSet<Requirement> {
        let all = self.requirements_of(app);
        all.map(|(id, own)| Requirement { id: id.get_ref().clone(), text: own.text.get_ref().clone() }).collect()
    }

    pub fn covered_by(&self, app: &str, work: &Work) -> BTreeSet<String> {
        let covers = |id: &str, declared: &Declared| match work {
            Work::Fixture(fixture) => fixture.requirements().any(|own| own == id),
            Work::Record(_) => false,
            Work::Session(..) | Work::Check(..) | Work::Outage(_) => {
                declared.checks.iter().any(|check| check.get_ref() == work.name())
            }
        };
        let all = self.requirements_of(app).map(|(id, declared)| (id.get_ref(), declared));
        all.filter(|(id, declared)| covers(id, declared)).map(|(id, _)| id.clone()).collect()
    }
}
