//! From the names of columns to what they hold.

use std::collections::BTreeSet;

use bellspec_exact::Party;

use crate::error::quoted;
use crate::listed;

/// These name settings only where no column has a name of the list below.
const WEAK_SETTING_WORDS: [&str; 8] =
    ["measurement", "observable", "pauli", "polariser", "polarizer", "theta", "hwp", "pol"];
const SETTING_WORDS: [&str; 11] = [
    "measurementsetting",
    "measurementbasis",
    "setting",
    "input",
    "basis",
    "bases",
    "choice",
    "question",
    "label",
    "angle",
    "in",
];
const OUTCOME_WORDS: [&str; 9] = [
    "measurementoutcome",
    "measurementresult",
    "outcome",
    "output",
    "result",
    "answer",
    "bitstring",
    "bit",
    "out",
];
const COUNT_WORDS: [&str; 15] = [
    "cc",
    "count",
    "n",
    "coincidence",
    "coincidencecount",
    "coinc",
    "frequency",
    "freq",
    "occurrence",
    "numbertrial",
    "numberevent",
    "ncount",
    "nevent",
    "ntrial",
    "cnt",
];
/// These name a count only where no column has a name of the list above. In the singular they number a trial.
const WEAK_COUNT_WORDS: [&str; 3] = ["shots", "events", "trials"];
const NAMES: [&[&str]; 6] = [
    &["alice"],
    &["bob"],
    &["charlie", "carol", "charles"],
    &["dave", "david", "daisy"],
    &["eve", "erin"],
    &["frank", "fred"],
];
/// The most parties that are looked for in names such as `N+-+`.
const MAX_WIDE_PARTIES: usize = 16;
/// The letters that stand for the parties' settings, in the usual order.
const SETTING_LETTERS: &str = "xyzwvu";

/// Where a table keeps what. Settings and outcomes have one column for each party, or one for all.
#[derive(Clone, Debug, Default)]
pub(super) struct Columns {
    pub names: Vec<String>,
    pub settings: Vec<usize>,
    pub outcomes: Vec<usize>,
    pub count: Option<usize>,
    /// In a table with one row for each list of settings: the column of counts for each list of outcomes.
    pub wide: Vec<(usize, String)>,
}

/// Why names are not a header.
pub(super) enum NoHeader {
    /// They do not look like one.
    Unlike,
    /// They do, but do not fit the inequality.
    Unfit(String),
}

/// Whose column it is: a number that orders the parties, or none for all of them.
type Owner = Option<usize>;

impl Columns {
    pub fn from_names(names: &[String], parties: Option<usize>) -> Result<Self, NoHeader> {
        let keys: Vec<String> = names.iter().map(|name| key(name)).collect();
        let owners = |owner: fn(&str) -> Option<Owner>| -> Vec<(Owner, usize)> {
            keys.iter().enumerate().filter_map(|(column, key)| Some((owner(key)?, column))).collect()
        };
        let (mut settings, mut outcomes) = (owners(setting_owner), owners(outcome_owner));
        if settings.is_empty() {
            settings = owners(weak_setting_owner);
        }
        // The name of a column for all parties yields to a plainer one: an `angle` beside a `setting` is swept.
        if settings.iter().filter(|(owner, _)| owner.is_none()).count() > 1 {
            settings.retain(|&(owner, column)| {
                owner.is_some() || !["angle", "label"].contains(&keys[column].as_str())
            });
        }
        let parties = parties.unwrap_or_else(|| parties_named(names, &settings, &outcomes));
        // `C+-` holds coincidences, and not the outcomes of party C.
        outcomes.retain(|&(_, column)| wide_outcomes(&names[column], parties).is_none());
        let wide = names
            .iter()
            .enumerate()
            .filter_map(|(column, name)| Some((column, wide_outcomes(name, parties)?)));
        let wide: Vec<_> = if outcomes.is_empty() { wide.collect() } else { Vec::new() };
        if settings.is_empty() || (outcomes.is_empty() && wide.len() < 2) {
            return Err(NoHeader::Unlike);
        }
        // Past three parties the letters have no one order: w, x, y, z and x, y, z, u, v are both in use.
        let letters: String = settings.iter().map(|&(_, column)| keys[column].as_str()).collect();
        if letters.len() == settings.len()
            && letters.len() > 3
            && (letters.starts_with("xyz") || letters.ends_with("wxyz"))
        {
            settings.iter_mut().for_each(|(owner, column)| *owner = Some(*column));
        }

        let named = |matches: &dyn Fn(&str) -> bool| {
            (0..keys.len()).filter(|&column| matches(&keys[column])).collect()
        };
        let mut counts: Vec<usize> =
            named(&|key| COUNT_WORDS.contains(&key.strip_suffix('s').unwrap_or(key)));
        if counts.is_empty() {
            counts = named(&|key| WEAK_COUNT_WORDS.contains(&key));
        }
        if let ([first, second, ..], true) = (&counts[..], wide.is_empty()) {
            return Err(NoHeader::Unfit(format!(
                "both `{}` and `{}` may be the count",
                names[*first], names[*second]
            )));
        }
        Ok(Self {
            names: names.to_vec(),
            settings: in_order(settings, parties, "settings", names)?,
            outcomes: if wide.is_empty() {
                in_order(outcomes, parties, "outcomes", names)?
            } else {
                Vec::new()
            },
            count: counts.first().copied().filter(|_| wide.is_empty()),
            wide,
        })
    }

    /// The columns of a table with no header: settings, outcomes, and perhaps a count.
    pub fn unnamed(width: usize, parties: usize) -> Option<Self> {
        (width / 2 == parties).then(|| Self {
            names: (1..=width).map(|column| format!("column {column}")).collect(),
            settings: (0..parties).collect(),
            outcomes: (parties..2 * parties).collect(),
            count: (width > 2 * parties).then_some(2 * parties),
            wide: Vec::new(),
        })
    }

    /// The columns that are read.
    pub fn used(&self) -> impl Iterator<Item = usize> + '_ {
        let wide = self.wide.iter().map(|(column, _)| column);
        self.settings.iter().chain(&self.outcomes).chain(&self.count).chain(wide).copied()
    }

    /// The names of the others.
    pub fn ignored(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.names.iter().map(String::as_str).collect();
        self.used().for_each(|column| names[column] = "");
        names.retain(|name| !name.is_empty());
        names
    }

    pub fn describe(&self) -> String {
        let list = |columns: &[usize]| {
            let owned = |(party, &column): (usize, &usize)| match columns.len() {
                1 => quoted(&self.names[column]),
                _ => format!("{} ({})", quoted(&self.names[column]), Party(party)),
            };
            listed(columns.iter().enumerate().map(owned))
        };
        let rest = match self.count {
            _ if !self.wide.is_empty() => {
                format!("{} columns of counts, one for each outcome", self.wide.len())
            }
            Some(count) => format!("outcomes in {}; counts in {}", list(&self.outcomes), list(&[count])),
            None => format!("outcomes in {}; one trial a row", list(&self.outcomes)),
        };
        let mut text = format!("settings in {}; {rest}", list(&self.settings));
        if !self.ignored().is_empty() {
            text += &format!("; not read: {}", listed(self.ignored().into_iter().map(quoted)));
        }
        text
    }
}

/// The number of parties that a header shows. With one column for all settings and one for all outcomes,
/// any number will do.
fn parties_named(names: &[String], settings: &[(Owner, usize)], outcomes: &[(Owner, usize)]) -> usize {
    let owned = |columns: &[(Owner, usize)]| columns.iter().filter(|(owner, _)| owner.is_some()).count();
    let is_wide = |&parties: &usize| names.iter().filter_map(|name| wide_outcomes(name, parties)).count() > 1;
    let wide = (2..=MAX_WIDE_PARTIES).find(is_wide);
    Some(owned(settings)).filter(|&owned| owned > 1).or(wide).unwrap_or(owned(outcomes).max(2))
}

/// The places of the names that give each party's setting, if there are such.
pub(super) fn setting_columns<'a>(
    names: impl Iterator<Item = &'a String>,
    parties: Option<usize>,
) -> Option<Vec<usize>> {
    let names: Vec<String> = names.cloned().collect();
    let owners = |owner: fn(&str) -> Option<Owner>| -> Vec<(Owner, usize)> {
        names.iter().enumerate().filter_map(|(column, name)| Some((owner(&key(name))?, column))).collect()
    };
    let owned = Some(owners(setting_owner))
        .filter(|owned| !owned.is_empty())
        .unwrap_or_else(|| owners(weak_setting_owner));
    let parties = parties.unwrap_or_else(|| parties_named(&[], &owned, &[]));
    in_order(owned, parties, "settings", &names).ok().filter(|columns| columns.len() == parties)
}

/// The places of the names that give each party's outcome, if all of them do.
pub(super) fn outcome_columns(names: &[String], parties: Option<usize>) -> Option<Vec<usize>> {
    let owned =
        names.iter().enumerate().map(|(column, name)| Some((Some(outcome_owner(&key(name))??), column)));
    in_order(owned.collect::<Option<_>>()?, parties.unwrap_or(names.len()), "outcomes", names)
        .ok()
        .filter(|columns| columns.len() > 1)
}

/// Whether a column holds the outcomes of all parties.
pub(super) fn is_outcome_name(name: &str) -> bool {
    outcome_owner(&key(name)) == Some(None)
}

pub(super) fn is_count_name(name: &str) -> bool {
    let key = key(name);
    COUNT_WORDS.contains(&key.strip_suffix('s').unwrap_or(&key)) || WEAK_COUNT_WORDS.contains(&key.as_str())
}

fn in_order(
    mut columns: Vec<(Owner, usize)>,
    parties: usize,
    what: &str,
    names: &[String],
) -> Result<Vec<usize>, NoHeader> {
    if columns.iter().any(|(owner, _)| owner.is_some()) {
        columns.retain(|(owner, _)| owner.is_some());
    }
    columns.sort_unstable();
    let distinct = columns.windows(2).all(|pair| pair[0].0 != pair[1].0);
    if matches!(columns[..], [(None, _)]) || (columns.len() == parties && distinct) {
        return Ok(columns.into_iter().map(|(_, column)| column).collect());
    }
    let found = listed(columns.iter().map(|&(_, column)| quoted(&names[column])));
    Err(NoHeader::Unfit(format!(
        "the experiment has {parties} parties, but the columns of {what} are {found}"
    )))
}

/// A name in lower case, with nothing but letters and digits, and without a remark such as `(0/1)`.
fn key(name: &str) -> String {
    let letters = |text: &str| -> String {
        text.to_lowercase()
            .replace("'s", "")
            .replace(" of ", "")
            .chars()
            .filter(|letter| letter.is_alphanumeric())
            .collect()
    };
    match name.split_once(['(', '[']) {
        Some((before, remark))
            if party_number(&letters(remark)).is_none() || remark.contains(['/', '±', ',']) =>
        {
            letters(before)
        }
        Some((before, _))
            if matches!(
                setting_owner(&letters(before)).or(outcome_owner(&letters(before))),
                Some(Some(_))
            ) =>
        {
            letters(before)
        }
        _ => letters(name),
    }
}

fn setting_owner(key: &str) -> Option<Owner> {
    match key {
        "xy" | "xyz" => Some(None),
        _ if key.len() == 1 => SETTING_LETTERS.find(key).map(Some),
        _ => owner_beside(key, &SETTING_WORDS, &['x', 's']),
    }
}

fn weak_setting_owner(key: &str) -> Option<Owner> {
    let greek = [["alpha", "α"], ["beta", "β"], ["gamma", "γ"]].iter().position(|names| names.contains(&key));
    // An angle with no party is what a sweep varies.
    let is_setting =
        |owner: &Owner| owner.is_some() || WEAK_SETTING_WORDS[..3].iter().any(|word| key.starts_with(word));
    greek.map(Some).or_else(|| owner_beside(key, &WEAK_SETTING_WORDS, &['θ']).filter(is_setting))
}

fn outcome_owner(key: &str) -> Option<Owner> {
    match key {
        "ab" | "abc" => Some(None),
        "a" | "b" | "c" | "d" | "e" | "f" => Some(party_number(key)),
        _ => named_party(key).map(Some).or_else(|| owner_beside(key, &OUTCOME_WORDS, &['a', 'o'])),
    }
}

/// The party that stands before or after one of the words, or after one of the initials.
fn owner_beside(key: &str, words: &[&str], initials: &[char]) -> Option<Owner> {
    let beside = |word: &&str| {
        let plural = format!("{word}s");
        let rests = [
            key.strip_prefix(&plural),
            key.strip_prefix(word),
            key.strip_suffix(&plural),
            key.strip_suffix(word),
        ];
        rests
            .into_iter()
            .flatten()
            .find_map(|rest| if rest.is_empty() { Some(None) } else { party_number(rest).map(Some) })
    };
    let after_initial = || {
        let rest = key.strip_prefix(initials).filter(|rest| !SETTING_LETTERS.contains(rest))?;
        party_number(rest).map(Some)
    };
    words.iter().find_map(beside).or_else(after_initial)
}

fn party_number(key: &str) -> Option<usize> {
    let key = ["party", "qubit", "q"].iter().find_map(|word| key.strip_prefix(word)).unwrap_or(key);
    let letter = || "abcdefgh".find(key).or(SETTING_LETTERS.find(key)).filter(|_| key.len() == 1);
    named_party(key).or_else(letter).or_else(|| key.parse().ok())
}

fn named_party(key: &str) -> Option<usize> {
    NAMES.iter().position(|names| names.contains(&key))
}

pub(super) const LACKS_OUTCOMES: &str =
    "some combination of outcomes has no column of counts: add it, with zeros if it was never seen";

/// Whether columns for the outcomes of all parties leave some combination out.
pub(super) fn lacks_outcomes(wide: &[(usize, String)]) -> bool {
    let Some((_, first)) = wide.first() else { return false };
    let seen = |party: usize| {
        wide.iter().map(|(_, outcomes)| outcomes.as_bytes()[party]).collect::<BTreeSet<_>>().len().max(2)
    };
    (0..first.len()).map(seen).fold(1, usize::saturating_mul) > wide.len()
}

/// The outcomes in a name such as `N+-`, `C_01`, `|01>`, `Npm` or `HV`.
pub(super) fn wide_outcomes(name: &str, parties: usize) -> Option<String> {
    let name: String =
        name.to_lowercase().chars().filter(|letter| !" _(),[]{}|>⟩".contains(*letter)).collect();
    let words = ["coincidences", "coinc", "counts", "count", "cc", "n", "c"];
    let outcomes = words.iter().find_map(|word| name.strip_prefix(word)).unwrap_or(&name);
    let outcomes = outcomes.replace(['p', 'h'], "+").replace(['m', 'v'], "-");
    let alike = outcomes.bytes().all(|byte| byte.is_ascii_digit())
        || outcomes.bytes().all(|byte| b"+-".contains(&byte));
    (alike && outcomes.len() == parties).then_some(outcomes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn columns(header: &str, parties: usize) -> Option<Vec<usize>> {
        let names: Vec<String> = header.split(',').map(str::to_owned).collect();
        Some(Columns::from_names(&names, Some(parties)).ok()?.used().collect())
    }

    #[test]
    fn the_usual_names_are_known_in_any_order() {
        for header in [
            "b,y,a,x,Count",
            "Output Bob,Input Bob,Output Alice,Input Alice,N",
            "bob_outcome,bob_basis,alice_outcome,alice_basis,coincidences",
            "a2,x2,a1,x1,shots",
            "Result (B),Setting (B),Result (A),Setting (A),counts (raw)",
            "b (±1),y (0/1),a (±1),x (0/1),Number of trials",
            "Bob's output,Bob's input,Alice's output,Alice's input,freq",
        ] {
            assert_eq!(columns(header, 2), Some(vec![3, 1, 2, 0, 4]), "{header}");
        }
        assert_eq!(columns("w,x,y,z,a,b,c,d", 4), Some((0..8).collect()));
        assert_eq!(columns("x,y,z,w,a,b,c,d", 4), Some((0..8).collect()));
        assert_eq!(columns("shot,time,x,y,a,b", 2), Some(vec![2, 3, 4, 5]));
    }

    #[test]
    fn names_that_do_not_fit_are_refused() {
        for header in ["x,y,z,a,b,c", "x,x,a,b", "x,y,a", "x,y,a,b,n,count", "Bell test,run 2"] {
            assert_eq!(columns(header, 2), None, "{header}");
        }
    }
}
