//! What a text is that holds no counts, and the one step that helps.

use crate::Error;
use crate::correlators::Means;
use crate::formats::PAIR_THE_TAGS;
use crate::table::{Head, is_comment, words_of};
use crate::tree::Tree;

pub(super) const PROBABILITIES: &str = "these are probabilities or rates, which do not say how many trials there were: give the \
    raw counts in a column named `count`";
const CORRELATORS: &str = "these are correlators, and no counts: give the file with the option `correlators`";

/// Whether a column's name says that it holds probabilities or rates.
pub(super) fn is_probability(name: &str) -> bool {
    let words = [
        "p",
        "prob",
        "probs",
        "probability",
        "probabilities",
        "fraction",
        "percent",
        "percentage",
        "rate",
        "hz",
        "cps",
    ];
    name.contains('%') || words_of(name).iter().any(|word| words.contains(&word.as_str()))
}

/// The error for a table that is something else, if that can be told.
pub(super) fn of_table(head: &Head) -> Option<Error> {
    let text: String = head.lines.iter().map(|(_, line)| format!("{line}\n")).collect();
    let names = || head.lines.iter().filter(|(_, line)| !is_comment(line)).take(3).map(|(_, line)| line);
    let has = |wanted: &[&str]| {
        names().any(|line| words_of(line).iter().any(|word| wanted.contains(&word.as_str())))
    };
    let has_probabilities = names().any(|line| line.split([',', ';', '\t', '|']).skip(1).any(is_probability));
    let why = match crate::formats::other_text(head) {
        Some(error) => return Some(error),
        None if Means::read_any(text.as_bytes()).is_ok_and(|(_, means)| means.others().is_empty()) => {
            CORRELATORS.into()
        }
        None if has(&["timetag", "timetags", "tag", "tags", "ps"])
            || (has(&["channel", "ch", "detector"]) && has(&["time", "timestamp", "t"]))
            || are_time_tags(head) =>
        {
            format!("these are time tags, and not yet trials: {PAIR_THE_TAGS}")
        }
        None if has_probabilities && !has(&["count", "counts", "n", "coincidences"]) => PROBABILITIES.into(),
        None => return None,
    };
    Some(Error::malformed(why))
}

/// The same for a tree.
pub(super) fn of_tree(tree: &Tree) -> Option<Error> {
    if tree.values.iter().any(|value| value.holds_counts() && value.get("spec").is_none()) {
        return None;
    }
    if tree.values.iter().any(|value| {
        value.get("spec").is_some() && (value.get("version").is_some() || value.get("format").is_some())
    }) {
        return Some(Error::malformed("this is a certificate, and holds no counts: check it with `verify`"));
    }
    Means::from_tree(tree, None).is_ok().then(|| Error::malformed(CORRELATORS))
}

/// Whether the lines are one or two numbers, of which one is large and only grows.
fn are_time_tags(head: &Head) -> bool {
    let largest = |line: &str| {
        let numbers: Option<Vec<u64>> = line
            .split([',', ';', '\t', ' '])
            .filter(|cell| !cell.is_empty())
            .map(|cell| cell.parse().ok())
            .collect();
        numbers.filter(|numbers| numbers.len() <= 2)?.into_iter().max()
    };
    let tags: Vec<u64> = head.lines.iter().filter_map(|(_, line)| largest(line)).collect();
    tags.len() > 4 && 2 * tags.len() > head.lines.len() && tags.is_sorted() && tags[tags.len() - 1] > 10_000
}
