//! Formulas and messages as the reader of a report wants them, who has no command line.

use bellspec_exact::Written;

use crate::{Sense, Spec, Surd, spell_options};

/// A longer inequality than this is cut short. The report also holds the whole spec.
const MOST_TERMS: usize = 100;

/// A longer exact number than this is rounded.
const LONGEST_NUMBER: usize = 14;

/// The inequality written out, such as `⟨A₁B₁⟩ + ⟨A₁B₂⟩ + ⟨A₂B₁⟩ − ⟨A₂B₂⟩ ≤ 2`.
pub(super) fn formula(spec: &Spec) -> String {
    let Ok(written) = spec.written() else { return spec.expression().to_string() };
    let mut text = String::from("B =");
    for (index, (factors, coefficient)) in written.terms().iter().take(MOST_TERMS).enumerate() {
        let name = product(&Written::name(factors));
        let size = match number(&coefficient.abs()) {
            one if one == "1" && !name.is_empty() => String::new(),
            sum if sum.contains(' ') => format!("({sum})\u{a0}"),
            size => size + if name.is_empty() { "" } else { "\u{a0}" },
        };
        let sign = match (coefficient.sign().is_lt(), index) {
            (true, _) => "−\u{a0}",
            (false, 0) => "",
            (false, _) => "+\u{a0}",
        };
        text += &format!(" {sign}{size}{name}");
    }
    if written.terms().len() > MOST_TERMS {
        text += &format!(" + {} more terms", written.terms().len() - MOST_TERMS);
    }
    let relation = if spec.sense() == Sense::Maximise { '≤' } else { '≥' };
    text.extend(spec.local_bound().ok().map(|local| format!(" {relation}\u{a0}{}", number(local.value()))));
    text + if spec.constraints().is_empty() { "" } else { " without the side constraints" }
}

fn number(number: &Surd) -> String {
    // The root goes above the bar, since 1/2√3 would be read as 1/(2√3).
    let term = |term: &str| {
        let (factor, root) = term
            .split_once("sqrt(")
            .map_or((term, ""), |(factor, root)| (factor.trim_end_matches('*'), root));
        let (above, below) = factor.split_at(factor.find('/').unwrap_or(factor.len()));
        match root.strip_suffix(')') {
            Some(root) => format!(
                "{}√{root}{below}",
                if ["1", "-1"].contains(&above) { above.trim_end_matches('1') } else { above }
            ),
            None => term.to_owned(),
        }
    };
    let exact = number.to_string().split(' ').map(term).collect::<Vec<_>>().join(" ");
    let text =
        if exact.chars().count() <= LONGEST_NUMBER { exact } else { format!("{:.6}…", number.to_f64()) };
    text.replace('-', "−")
}

/// `A1*B2` as `⟨A₁B₂⟩`, and `P(A1=0, B2=1)` as `P(A₁=0, B₂=1)`.
pub(super) fn product(name: &str) -> String {
    let (mut text, mut lowered) = (String::new(), false);
    for character in name.chars().filter(|&character| character != '*') {
        match character.to_digit(10).filter(|_| lowered).and_then(|digit| char::from_u32('₀' as u32 + digit))
        {
            Some(subscript) => text.push(subscript),
            None => {
                lowered = character.is_alphabetic();
                text.push(if character == ' ' { '\u{a0}' } else { character });
            }
        }
    }
    if text.is_empty() || text.starts_with("P(") { text } else { format!("⟨{text}⟩") }
}

/// A message with its options in plain words, and quotation marks for its backticks.
pub(super) fn for_readers(message: &str) -> String {
    let plain = spell_options(message, |name, value| {
        format!(
            "the option “{}{}”",
            name.replace('_', " "),
            value.map(|value| format!(": {value}")).unwrap_or_default()
        )
    });
    let mut marks = ['“', '”'].into_iter().cycle();
    plain
        .chars()
        .map(|character| if character == '`' { marks.next().unwrap_or('"') } else { character })
        .collect()
}

/// Text with the spec language's kets, roots, products and signs as they are printed on paper.
pub(super) fn with_symbols(text: &str) -> String {
    let word = |word: &str| match word {
        "<=" => "≤".into(),
        ">=" => "≥".into(),
        "-" => "−".into(),
        _ if word.contains('|') => {
            word.replace('>', "⟩").replace("sqrt(2)", "√2").replace("sqrt", "√").replace('*', "")
        }
        _ if word.contains('*')
            && word.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || "*-".contains(c)) =>
        {
            let (sign, rest) = word.strip_prefix('-').map_or(("", word), |rest| ("−", rest));
            let (factor, letters) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
            format!("{sign}{}{}", factor.trim_end_matches('*'), product(letters))
        }
        _ => word.to_owned(),
    };
    text.split(' ').map(word).collect::<Vec<String>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_stands_above_the_bar() {
        for (text, typeset) in [
            ("(1 + 3*sqrt(3))/2", "1/2 + 3√3/2"),
            ("-sqrt(2)/3", "−√2/3"),
            ("11*sqrt(2)", "11√2"),
            ("sqrt(5)", "√5"),
        ] {
            assert_eq!(number(&crate::parse_number(text).unwrap()), typeset);
        }
    }
}
