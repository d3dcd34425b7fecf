//! Writes a plot once: a later case with an equal one has `plot_of`, the first one's name.

use crate::case::Case;
use serde::{Deserialize, Deserializer, Serializer};
use std::borrow::Cow;
use std::collections::BTreeMap;

pub fn serialize<S: Serializer>(cases: &[Case], serializer: S) -> Result<S::Ok, S::Error> {
    let mut owners = BTreeMap::<&str, Vec<&Case>>::new();
    let stored = cases.iter().map(|case| {
        let owners = owners.entry(&case.fixture).or_default();
        match owners.iter().find(|owner| case.plot.is_some() && owner.plot == case.plot) {
            Some(owner) => Cow::Owned(Case { plot: None, plot_of: Some(owner.name.clone()), ..case.clone() }),
            None => {
                owners.push(case);
                Cow::Borrowed(case)
            }
        }
    });
    serializer.collect_seq(stored)
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Case>, D::Error> {
    let mut cases = Vec::<Case>::deserialize(deserializer)?;
    let plots: BTreeMap<_, _> = cases.iter().filter_map(|case| Some((case.name.clone(), case.plot.clone()?))).collect();
    for case in &mut cases {
        // The owner may have been cut out of the file, which costs only a picture.
        if let Some(owner) = case.plot_of.take() {
            case.plot = plots.get(&owner).cloned();
        }
    }
    Ok(cases)
}

#[cfg(test)]
mod tests {
    use crate::{Case, Plot, Results, Trace};

    #[test]
    fn equal_plots_are_written_once_and_read_back_for_each_case() {
        let case = |name: &str, high| {
            let plot = Plot { stages: vec![Trace::new("stage-name", &[(0.0, high)], None)], ..Plot::default() };
            Case { name: name.into(), plot: Some(plot), ..Case::default() }
        };
        let results = Results { cases: vec![case("a", 1.0), case("b", 2.0), case("c", 1.0)], ..Results::default() };
        let json = serde_json::to_string(&results).unwrap();
        assert_eq!(json.matches("stage-name").count(), 2);
        assert_eq!(serde_json::from_str::<Results>(&json).unwrap(), results);
    }
}
