//! The labels of a table's rows and columns. They may order the settings of an axis. They never decide whose
//! settings these are, but must agree with the layout.

use bellspec_exact::Party;

use crate::error::quoted;
use crate::{Error, Result};

/// A label that names a party: `B2`, `P(A1=0)`, `y=1`, `Bob 2`.
pub(super) struct Label {
    party: Party,
    setting: Option<usize>,
}

impl Label {
    pub fn of(text: &str) -> Option<Self> {
        let text = text.trim_start_matches("P(").trim_start_matches(['<', '⟨', '$']);
        let (name, rest) =
            text.split_at(text.find(|letter: char| !letter.is_alphabetic()).unwrap_or(text.len()));
        let rest = rest.trim_start_matches(['_', '{', '=', ' ']);
        let number =
            rest[..rest.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(rest.len())].parse().ok();
        let among = |names: [&str; 3], name: &str| names.iter().position(|known| *known == name).map(Party);
        let party = among(["alice", "bob", "charlie"], &name.to_lowercase())
            .or(among(["A", "B", "C"], name).filter(|_| stands_alone(rest)));
        let numbered = among(["x", "y", "z"], name).or(Party::from_name(name).filter(|_| name.len() == 1));
        match (party, numbered.filter(|_| number.is_some()), among(["a", "b", "c"], name)) {
            (Some(party), ..) | (_, Some(party), _) => Some(Self { party, setting: number }),
            // A small letter may number a setting or an outcome.
            (.., Some(party)) if number.is_some() => Some(Self { party, setting: None }),
            _ => None,
        }
    }
}

/// Whether no other word follows a party's letter, as one does in `A table`.
fn stands_alone(rest: &str) -> bool {
    !rest.starts_with(char::is_alphabetic)
}

/// What the layout says about one axis.
pub(super) struct Axis<'a> {
    /// `rows` or `columns`.
    pub name: &'a str,
    /// The number of parties in the whole table.
    pub parties: usize,
    /// The parties whose settings or outcomes the axis runs over.
    pub owners: Vec<Party>,
    /// The place of the marginals.
    pub marginal: Option<usize>,
    /// Whether each place is another setting of one party.
    pub is_one_place_a_setting: bool,
    /// Whether the slowest index is a setting.
    pub starts_with_setting: bool,
}

impl Axis<'_> {
    /// Where each place belongs, if the labels number the settings in another order.
    pub fn order(&self, labels: &[String]) -> Option<Vec<usize>> {
        let places: Vec<usize> = (0..labels.len()).filter(|&place| Some(place) != self.marginal).collect();
        let setting =
            |place: usize| Label::of(&labels[place]).filter(|label| label.party == self.owners[0])?.setting;
        let mut sorted: Vec<(usize, usize)> =
            places.iter().map(|&place| Some((setting(place)?, place))).collect::<Option<_>>()?;
        if !self.is_one_place_a_setting || sorted.is_sorted() {
            return None;
        }
        sorted.sort_unstable();
        let mut order: Vec<usize> = (0..labels.len()).collect();
        sorted.iter().zip(places).for_each(|(&(_, from), to)| order[from] = to);
        Some(order)
    }

    /// Refuses labels that show the table to be transposed, out of order, or longer than its coefficients.
    pub fn check(&self, labels: &[String]) -> Result<()> {
        let name = self.name;
        let known = |text: &str| Label::of(text).filter(|label| label.party.0 < self.parties);
        let labels = labels.iter().enumerate().filter(|(place, _)| Some(*place) != self.marginal);
        let names_parties = labels.clone().any(|(_, text)| known(text).is_some());
        let mut last_setting = None;
        for (step, (place, text)) in labels.enumerate() {
            let refusal = |why: &str| {
                Err(Error::malformed(format!("the {name} have the label {}, {why}", quoted(text))))
            };
            match known(text) {
                Some(Label { party, .. }) if !self.owners.contains(&party) => {
                    return refusal("but the axes give them to another party: is the table transposed?");
                }
                Some(Label { setting: Some(setting), party })
                    if self.starts_with_setting && party == self.owners[0] =>
                {
                    let in_order =
                        |last| setting == last + 1 || (setting >= last && !self.is_one_place_a_setting);
                    if !last_setting
                        .replace(setting)
                        .map_or(setting <= 1 || !self.is_one_place_a_setting, in_order)
                    {
                        return refusal(
                            "which is out of order: every setting must stand there once, from the first",
                        );
                    }
                }
                Some(_) => {}
                // A label may span the outcomes of its setting.
                None if text.is_empty() && step > 0 && !self.is_one_place_a_setting => {}
                None if names_parties || text.is_empty() || text == "1" => {
                    let found = if text.is_empty() {
                        "no label".into()
                    } else {
                        format!("the label {}", quoted(text))
                    };
                    return Err(Error::malformed(format!(
                        "number {} of the {name} has {found}, which names no setting. If it holds the marginals, \
                         say where they stand with the option `marginals`, and else remove it",
                        place + 1
                    )));
                }
                None => {}
            }
        }
        Ok(())
    }
}
