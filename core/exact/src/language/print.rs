//! Specs back to text that parses to an equal spec.

use std::fmt::{self, Write};

use num_traits::One;

use super::lines::lines;
use super::operator::{Operator, product_text, reading_order};
use crate::expression::all_alike;
use crate::surd::signed_sum;
use crate::{Constraint, Expression, Party, Relation, Scenario, Sense, Spec, Surd};

/// Up to this many parties, a symmetric expression outside the bracket notation is written out.
const MOST_PARTIES_WRITTEN_OUT: usize = 2;
/// The width at which a long sum goes on to a new line.
const LINE_WIDTH: usize = 100;

impl Spec {
    /// The spec as the text of a `.bell` file, which parses back to an equal spec.
    pub fn to_source(&self) -> String {
        self.source_with(&self.expression().to_string())
    }

    /// The text of the spec, with its expression already written.
    pub(crate) fn source_with(&self, expression: &str) -> String {
        let mut statements = scenario_statements(self);
        statements.push(match (self.declared_bound(), self.sense()) {
            (Some(bound), sense) => format!("inequality: {expression} {} {bound}", sense.relation()),
            (None, Sense::Maximise) => format!("inequality: {expression}"),
            (None, Sense::Minimise) => format!("minimise: {expression}"),
        });
        statements.extend(self.constraints().iter().map(|constraint| format!("given: {constraint}")));
        let description = Some(self.description()).filter(|text| !text.is_empty());
        let comments = description
            .into_iter()
            .flat_map(lines)
            .map(|line| format!("// {line}").trim_end().to_owned() + "\n");
        comments
            .chain(statements.iter().map(|statement| wrapped(statement) + ";\n"))
            .chain([self.target_source()])
            .collect()
    }

    /// The statements `state` and `measurements`, as far as the spec has them.
    #[doc(hidden)]
    pub fn target_source(&self) -> String {
        let state = self.state().map(|state| format!("state: {state}"));
        let measurements = self.measurements().map(|lists| {
            format!(
                "measurements: {}",
                per_party(lists.iter().map(|list| format!("[{}]", joined(list, ", "))))
            )
        });
        state.iter().chain(&measurements).map(|statement| wrapped(statement) + ";\n").collect()
    }
}

/// `parties`, `settings` and `outcomes`, as far as the terms alone would not give the scenario back.
fn scenario_statements(spec: &Spec) -> Vec<String> {
    let (expression, scenario) = (spec.expression(), spec.scenario());
    let shape = scenario.shape();
    let mut statements = Vec::new();
    let mut used: Vec<_> = shape.iter().map(|settings| vec![false; settings.len()]).collect();
    for (term, _) in expression.stored_terms() {
        for (party, letter) in term.iter().enumerate().filter_map(|(party, letter)| Some((party, (*letter)?)))
        {
            used[if expression.is_symmetric() { 0 } else { party }][usize::from(letter.setting.0)] = true;
        }
    }
    used.truncate(if expression.is_symmetric() { 1 } else { shape.len() });
    let mut expressions =
        spec.constraints().iter().map(|constraint| &constraint.expression).chain([expression]);
    let has_orbits = expressions.any(|expression| uses_orbits(expression) && !uses_rows(expression));
    if has_orbits || used.iter().any(|settings| !settings.contains(&true)) {
        statements.push(format!("parties: {}", shape.len()));
    }
    if used.iter().flatten().any(|used| !used) {
        statements.push(format!(
            "settings: {}",
            per_party(shape.iter().map(|settings| settings.len().to_string()))
        ));
    }
    if !scenario.is_binary() {
        let outcomes = shape.iter().map(|counts| match counts.iter().all(|&count| count == counts[0]) {
            true => counts[0].to_string(),
            false => format!("[{}]", joined(counts, ", ")),
        });
        statements.push(format!("outcomes: {}", per_party(outcomes)));
    }
    statements
}

fn per_party(entries: impl Iterator<Item = String>) -> String {
    let entries: Vec<_> = entries.collect();
    if entries.iter().all(|entry| *entry == entries[0]) {
        return entries[0].clone();
    }
    joined(entries.iter().enumerate().map(|(party, entry)| format!("{}: {entry}", Party(party))), ", ")
}

fn joined<T: fmt::Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// Breaks a long statement after a row or a vector, or before a sign outside round brackets or after a ket.
fn wrapped(statement: &str) -> String {
    let mut pieces = vec![String::new()];
    let (mut round, mut square) = (0usize, 0usize);
    for word in statement.split(' ') {
        let after_row = pieces.last().is_some_and(|piece| piece.ends_with(';') || piece.ends_with("],"));
        let after_vector =
            pieces.last().is_some_and(|piece| piece.ends_with(">,")) && !word.starts_with("rest");
        let after_ket = pieces.last().is_some_and(|piece| piece.ends_with('>'));
        // A vector stays on one line unless it is too long for any.
        let in_short_vector =
            square > 0 && pieces.last().is_some_and(|piece| piece.len() < 2 * LINE_WIDTH / 3);
        let after_ket = after_ket && !in_short_vector;
        if after_row
            || after_vector
            || word.starts_with("basis(")
            || ((after_ket || round + square == 0) && matches!(word, "+" | "-"))
        {
            pieces.push(String::new());
        }
        round = round + word.matches('(').count() - word.matches(')').count();
        square = square + word.matches('[').count() - word.matches(']').count();
        if let Some(piece) = pieces.last_mut() {
            let _ = write!(piece, " {word}");
        }
    }
    let (mut text, mut width) = (String::new(), 0);
    for piece in pieces {
        let starts_basis = piece.contains("basis(") && statement.len() > LINE_WIDTH;
        if width > 0 && (starts_basis || width + piece.len() > LINE_WIDTH) {
            text += "\n   ";
            width = 3;
        }
        text += &piece;
        width += piece.len();
    }
    text.trim_start().to_owned()
}

fn uses_orbits(expression: &Expression) -> bool {
    expression.is_symmetric() && expression.scenario().party_count() > MOST_PARTIES_WRITTEN_OUT
}

/// The bracket notation serves unless a many-party expression would be nearly all zeros in it.
fn uses_rows(expression: &Expression) -> bool {
    let parties = expression.scenario().party_count();
    uses_orbits(expression)
        && expression.fits_symmetric_notation()
        && parties <= 12.max(expression.stored_terms().len())
}

impl Expression {
    /// `symmetric [...]` for the expression's rows, and its constant term.
    pub(crate) fn bracket_text(&self, rows: &[Vec<Surd>]) -> String {
        let rows = format!("symmetric [{}]", joined(rows.iter().map(|row| joined(row, ", ")), "; "));
        signed_sum([(&Surd::one(), rows), (&self.constant(), String::new())])
    }
}

/// Prints the expression in the spec language.
impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(rows) = self.symmetric_rows().filter(|_| uses_rows(self)) {
            return out.write_str(&self.bracket_text(&rows));
        }
        let operators = |term: &[_]| Operator::of_term(self.scenario(), term);
        let mut terms: Vec<_> = match self.expanded_terms().ok().filter(|_| !uses_orbits(self)) {
            Some(terms) => terms.into_iter().map(|(term, value)| (operators(&term), value, false)).collect(),
            None => self.stored_terms().map(|(term, value)| (operators(term), value, true)).collect(),
        };
        for (term, ..) in terms.iter_mut().filter(|(.., orbit)| *orbit) {
            term.retain(|&operator| operator != Operator::Identity);
        }
        terms.sort_by_cached_key(|(term, ..)| reading_order(term));
        out.write_str(&signed_sum(terms.iter().map(|(term, value, orbit)| match product_text(term) {
            text if *orbit && !text.is_empty() => (*value, format!("symmetric({text})")),
            text => (*value, text),
        })))
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relation = match self.relation {
            Relation::Zero => "=",
            Relation::NonNegative => ">=",
        };
        write!(out, "{} {relation} 0", self.expression)
    }
}

/// Prints the shape in words, such as "3 parties, 2 settings each, 2 outcomes".
impl fmt::Display for Scenario {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shape = self.shape();
        write!(out, "{}", super::counted(shape.len(), "party"))?;
        if all_alike(self) && shape[0].iter().all(|&count| count == shape[0][0]) {
            return write!(
                out,
                ", {} each, {} outcomes",
                super::counted(shape[0].len(), "setting"),
                shape[0][0]
            );
        }
        let lists = per_party(shape.iter().map(|counts| format!("[{}]", joined(counts, ", "))));
        write!(out, ", with the outcomes of each setting {lists}")
    }
}
