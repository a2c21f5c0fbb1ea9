//! Maps of counts among other text, as a program prints them or a log keeps them.
//!
//! Each map becomes a record. Its fields are the pairs such as `x=0` or `basis: XXY` in the text that leads up
//! to it, and its `name` is a label that stands there alone.

use bellspec_text::LINE_ENDS;

use super::{Match, json};
use crate::error::quoted;
use crate::table::{cleaned, is_comment, with_primes};
use crate::tree::{Kind, Tree, Value};
use crate::{Error, Result};

/// Words that a label follows.
const LABEL_WORDS: [&str; 6] = ["setting", "settings", "basis", "bases", "observable", "label"];

pub(super) fn recognise(beginning: &str) -> Match {
    let pieces: Vec<_> = pieces(beginning).map_while(Result::ok).take(8).collect();
    // Plain JSON has only punctuation between and after its values.
    let is_text = |line: &str| !is_comment(line) && line.contains(char::is_alphanumeric);
    let has_text = pieces.iter().skip(1).any(|(before, _)| bellspec_text::lines(before).any(is_text));
    let has_counts = pieces.iter().any(|(_, value)| value.as_ref().is_some_and(Value::holds_counts));
    match json::recognise(beginning) {
        _ if !has_counts => Match::No,
        Match::No => Match::Possible,
        Match::Sure if is_within_list(pieces[0].0) => Match::No,
        Match::Possible if beginning.contains("defaultdict(") => Match::Possible,
        found if has_text => found,
        _ => Match::No,
    }
}

/// Whether the text before a map has opened a bracket around it.
fn is_within_list(before: &str) -> bool {
    before.matches(['[', '(']).count() > before.matches([']', ')']).count()
}

pub(super) fn read(text: &str) -> Result<Tree> {
    let (mut values, mut names, mut preamble) = (Vec::new(), Vec::new(), String::new());
    let mut skipped = Vec::new();
    for piece in pieces(text) {
        let (before, value) = piece?;
        if let Some(stray) = bellspec_text::lines(before).find(|line| has_stray_counts(line)) {
            return Err(Error::malformed(format!(
                "{} has counts outside the braces of a map",
                quoted(stray.trim())
            )));
        }
        names.push(before.to_owned());
        // What follows a map on its own line is about that map.
        let (after, before) = match (values.last_mut(), before.find(LINE_ENDS)) {
            (Some(_), Some(end)) => before.split_at(end),
            (Some(_), None) if value.is_none() => (before, ""),
            _ => ("", before),
        };
        if let Some(Value { kind: Kind::Map(entries), line }) = values.last_mut() {
            let is_new = |(key, _): &(String, String)| entries.iter().all(|(known, _)| known != key);
            let more: Vec<_> = fields_of(after).into_iter().filter(is_new).collect();
            entries.extend(more.into_iter().map(|(key, text)| (key, Value::text(text, *line))));
        }
        let Some(value) = value else { break };
        if !value.holds_counts() {
            skipped.push(value.line);
            continue;
        }
        let line = value.line;
        let mut entries: Vec<_> =
            fields(before).into_iter().map(|(key, text)| (key, Value::text(text, line))).collect();
        if values.is_empty() && entries.is_empty() {
            before.trim().clone_into(&mut preamble);
        }
        entries.push(("counts".into(), value));
        values.push(Value::map(entries, line));
    }
    let mut tree = Tree { preamble, names, ..Tree::new(values, "text") };
    tree.warnings.extend(skipped.first().map(|line| {
        format!(
            "{} map(s) hold no counts by bit strings, and are not read, the first at line {line}",
            skipped.len()
        )
    }));
    let is_commented = |line: &&str| is_comment(line) && line.contains('{');
    let commented = (1..).zip(bellspec_text::lines(text)).find(|(_, line)| is_commented(line));
    tree.warnings.extend(
        commented.map(|(number, _): (u64, _)| {
            format!("the map at line {number} is commented out, and is not used")
        }),
    );
    Ok(tree)
}

/// Whether a line has the end of a map, as in `'11': 408}`, whose beginning is lost.
fn has_stray_counts(line: &str) -> bool {
    let is_entry = |(place, _): (usize, &str)| {
        line[..place].strip_suffix(['\'', '"']).is_some_and(|key| key.ends_with(['0', '1']))
            && line[place + 1..].trim_start().starts_with(|letter: char| letter.is_ascii_digit())
    };
    !is_comment(line) && line.match_indices(':').any(is_entry)
}

/// Each value with the text before it, and at last the text that is left.
fn pieces(text: &str) -> impl Iterator<Item = Result<(&str, Option<Value>)>> {
    let (mut rest, mut line) = (Some(text), 1);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let Some(start) = next_value(text) else { return Some(Ok((text, None))) };
        let before = &text[..start];
        line += before.matches(LINE_ENDS).count() as u64 - before.matches("\r\n").count() as u64;
        Some(json::first_value(&text[start..], line).map(|(value, after, end)| {
            (rest, line) = (Some(after), end);
            (before, Some(value).filter(|value| !matches!(value.kind, Kind::Text(_))))
        }))
    })
}

/// Where the next map begins, with any `Counter(` and `[` around it.
fn next_value(text: &str) -> Option<usize> {
    let opens_map = |&(place, _): &(usize, &str)| {
        let inside = text[place + 1..].trim_start();
        let key = inside
            .char_indices()
            .take(24)
            .find(|&(_, letter)| letter == ':')
            .map_or("", |(end, _)| &inside[..end]);
        let is_key = inside.starts_with(['"', '\'', '(', '“', '‘'])
            || key.trim().parse::<i64>().is_ok()
            || inside.starts_with("np.");
        let own_line = || text[..place].rsplit(LINE_ENDS).next().unwrap_or_default();
        (is_key || inside.starts_with(['}', '#', '/'])) && !is_comment(own_line())
    };
    let (place, _) = text.match_indices('{').find(opens_map)?;
    let outside = &text[..place];
    let call = outside
        .strip_suffix("<class 'int'>, ")
        .unwrap_or(outside)
        .strip_suffix('(')
        .map(|call| call.trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '.'));
    let mut before = call.unwrap_or(outside);
    while let Some(outside) = before.trim_end().strip_suffix('[') {
        before = outside;
    }
    Some(before.len())
}

/// What the last line with words says of the counts that follow. If that is only `Counts:`, the line above speaks.
fn fields(before: &str) -> Vec<(String, String)> {
    let mut lines = before
        .rsplit(LINE_ENDS)
        .filter(|line| line.contains(char::is_alphanumeric) && !line.starts_with("```"));
    let last = lines.next().unwrap_or_default();
    let found = fields_of(last);
    let is_bare = !last.contains(char::is_numeric) && last.split_whitespace().count() <= 2;
    if found.is_empty() && is_bare { fields_of(lines.next().unwrap_or_default()) } else { found }
}

fn fields_of(line: &str) -> Vec<(String, String)> {
    let line = with_primes(&cleaned(line)).replace(" = ", "=").replace(", ", ",");
    let mut words: Vec<&str> = Vec::new();
    for word in line.split([' ', '\t', ';', '|']) {
        let parts: Vec<&str> = if word.matches('=').count() > 1 || !word.contains(['(', '[']) {
            word.split(',').collect()
        } else {
            vec![word]
        };
        let is_list = parts
            .iter()
            .skip(1)
            .all(|part| !part.contains('=') && (1..=4).contains(&part.trim_end_matches(':').len()));
        words.extend(if is_list { vec![word] } else { parts });
    }
    let bare = |word: &str| {
        word.trim_matches(|letter| {
            ":=,#*`\"->".contains(letter) && (letter != '-' || !word.contains(char::is_numeric))
        })
        .to_owned()
    };
    words.retain(|word| !bare(word).is_empty());
    let (mut fields, mut labels): (Vec<(String, String)>, Vec<String>) = (Vec::new(), Vec::new());
    let has_label = words.iter().any(|word| is_label(&bare(word)));
    for (place, word) in words.iter().enumerate() {
        let (name, next) =
            (bare(word), words.get(place + 1).map(|next| bare(next)).filter(|next| !next.contains('=')));
        let is_word = name.chars().all(char::is_alphabetic) && !is_label(&name);
        let pair = match (name.split_once('='), next) {
            (Some((key, value)), _) => Some((
                key.trim_start_matches(['(', '[']).to_owned(),
                value.trim_end_matches([')', ']']).to_owned(),
            )),
            (None, Some(next))
                if LABEL_WORDS.contains(&name.to_lowercase().as_str())
                    && !has_label
                    && next.len() > 1
                    && !next.contains("ount") =>
            {
                Some(("setting".into(), next))
            }
            (None, Some(next)) if is_word && word.ends_with(':') && place + 2 < words.len() => {
                Some((name.clone(), next))
            }
            _ => None,
        };
        fields
            .extend(pair.filter(|(key, _)| key != "counts" && fields.iter().all(|(known, _)| known != key)));
        labels.extend(is_label(&name).then_some(name));
    }
    match (&labels[..], &words[..]) {
        ([label], _) => fields.push(("name".into(), label.clone())),
        ([], [word])
            if fields.is_empty() && (word.contains(['_', ',']) || bare(word).parse::<u64>().is_ok()) =>
        {
            fields.push(("name".into(), bare(word)));
        }
        _ => {}
    }
    fields
}

/// Whether a word can only be a label of settings: `XXY`, `A1B2`, `AB` or `a'b`.
fn is_label(word: &str) -> bool {
    let word = word.trim_matches(['(', ')', '[', ']', '<', '>']);
    let letters: String = word.chars().filter(|letter| letter.is_alphabetic()).collect();
    let is_paulis = word.chars().all(|letter| "XYZIWV".contains(letter)) && word.contains(['X', 'Y', 'Z']);
    let is_parties = word.chars().all(|letter| letter.is_alphanumeric() || "',*_".contains(letter))
        && "abcdefgh".starts_with(&letters.to_lowercase());
    letters.len() > 1 && (is_paulis || is_parties)
}
