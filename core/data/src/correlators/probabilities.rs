//! Tables of probabilities, with the settings in columns.

use super::Cells;
use super::sum::probability;
use super::uncertainty::is_error_name;

/// The columns of a table such as `x,y,a,b,p` or `x,y,P++,P+-,P-+,P--`.
pub(super) struct Probabilities {
    settings: Vec<usize>,
    /// Each party's outcome, unless the names of the probabilities give them.
    outcomes: Vec<usize>,
    /// Each column of probabilities, with the outcomes in its name.
    values: Vec<(usize, Vec<String>)>,
    error: Option<usize>,
}

impl Probabilities {
    pub fn of(names: &[String]) -> Option<Self> {
        let names: Vec<String> = names.iter().map(|name| name.to_lowercase()).collect();
        let places = |letters: &str| -> Vec<usize> {
            letters
                .chars()
                .map_while(|letter| names.iter().position(|name| *name == letter.to_string()))
                .collect()
        };
        let (settings, outcomes) = (places("xyzw"), places("abcd"));
        let value = |(place, name): (usize, &String)| {
            if !outcomes.is_empty() {
                let is_plain =
                    ["p", "prob", "probability"].contains(&name.as_str()) || name.starts_with("p(");
                return is_plain.then(|| (place, Vec::new()));
            }
            let labels = name.strip_prefix('p')?.trim_matches(['_', '(', ')']);
            let are_labels = labels.chars().all(|label| label.is_ascii_digit() || "+-".contains(label));
            (are_labels && labels.len() == settings.len())
                .then(|| (place, labels.chars().map(String::from).collect()))
        };
        let values: Vec<_> = names.iter().enumerate().filter_map(value).collect();
        let error = names.iter().position(|name| is_error_name(name));
        let is_clear = match outcomes.len() {
            0 => values.len() > 1 && error.is_none(),
            parties => parties == settings.len() && values.len() == 1,
        };
        (settings.len() > 1 && is_clear).then_some(Self { settings, outcomes, values, error })
    }

    /// The probabilities in a row, unless it lacks a setting or an outcome.
    pub fn row(&self, cells: &[String]) -> Option<Vec<Cells>> {
        let pick = |places: &[usize]| {
            places.iter().map(|&place| cells.get(place).cloned()).collect::<Option<Vec<_>>>()
        };
        let (settings, outcomes) = (pick(&self.settings)?, pick(&self.outcomes)?);
        let filled = |place: usize| cells.get(place).filter(|cell| !cell.is_empty()).cloned();
        let known = self.values.iter().filter_map(|(place, named)| Some((filled(*place)?, named)));
        known
            .map(|(value, named)| {
                let name = probability(if named.is_empty() { &outcomes } else { named }, &settings)?;
                Some((name, Some(value), self.error.and_then(filled)))
            })
            .collect()
    }
}
