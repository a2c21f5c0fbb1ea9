//! Specs back to text that parses to an equal spec.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use num_traits::One;

use super::lines::lines;
use super::operator::{Operator, product_text, reading_order};
use crate::expression::all_alike;
use crate::surd::signed_sum;
use crate::{Constraint, Expression, Party, Relation, Scenario, Sense, Spec, State, Surd, Term};

/// Up to this many parties, a symmetric expression outside the bracket notation is written out.
const MOST_PARTIES_WRITTEN_OUT: usize = 2;
/// Up to this many parties, the rows of the bracket notation are short, and each party's entry is listed.
const FEW_PARTIES: usize = 12;
/// The width at which a long sum goes on to a new line.
const LINE_WIDTH: usize = 100;

/// How much of the language a text uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    /// What every checker of version-1 certificates reads.
    Original,
    /// Also `symmetric full [...]`, `rest:` and the names of lattices.
    Compact,
}

impl Syntax {
    /// The most parties that those checkers read.
    pub const ORIGINAL_PARTIES: usize = 100;
}

impl Spec {
    /// The spec as the text of a `.bell` file, which parses back to an equal spec.
    pub fn to_source(&self) -> String {
        self.to_source_using(self.syntax())
    }

    pub(crate) fn to_source_using(&self, syntax: Syntax) -> String {
        self.source_with(&self.expression().text(syntax), syntax)
    }

    /// The original syntax, unless the spec is past it anyway.
    pub(crate) fn syntax(&self) -> Syntax {
        let is_wide = self.scenario().party_count() > Syntax::ORIGINAL_PARTIES;
        if is_wide || self.state().is_some_and(State::has_newer_name) {
            Syntax::Compact
        } else {
            Syntax::Original
        }
    }

    /// The text of the spec, with its expression already written.
    pub(crate) fn source_with(&self, expression: &str, syntax: Syntax) -> String {
        let mut statements = scenario_statements(self, syntax);
        statements.push(match (self.declared_bound(), self.sense()) {
            (Some(bound), sense) => format!("inequality: {expression} {} {bound}", sense.relation()),
            (None, Sense::Maximise) => format!("inequality: {expression}"),
            (None, Sense::Minimise) => format!("minimise: {expression}"),
        });
        statements.extend(
            self.constraints().iter().map(|constraint| format!("given: {}", constraint.text(syntax))),
        );
        let description = Some(self.description()).filter(|text| !text.is_empty());
        let comments = description
            .into_iter()
            .flat_map(lines)
            .map(|line| format!("// {line}").trim_end().to_owned() + "\n");
        comments
            .chain(statements.iter().map(|statement| wrapped(statement) + ";\n"))
            .chain([self.target_source_using(syntax)])
            .collect()
    }

    /// The statements `state` and `measurements`, as far as the spec has them.
    #[doc(hidden)]
    pub fn target_source(&self) -> String {
        self.target_source_using(self.syntax())
    }

    fn target_source_using(&self, syntax: Syntax) -> String {
        let state = self.state().map(|state| match syntax {
            Syntax::Original => format!("state: {state:#}"),
            Syntax::Compact => format!("state: {state}"),
        });
        let measurements = self.measurements().map(|lists| {
            let lists = lists.iter().map(|list| format!("[{}]", joined(list, ", ")));
            format!("measurements: {}", per_party(lists, syntax))
        });
        state.iter().chain(&measurements).map(|statement| wrapped(statement) + ";\n").collect()
    }
}

/// `parties`, `settings` and `outcomes`, as far as the terms alone would not give the scenario back.
fn scenario_statements(spec: &Spec, syntax: Syntax) -> Vec<String> {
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
            per_party(shape.iter().map(|settings| settings.len().to_string()), syntax)
        ));
    }
    if !scenario.is_binary() {
        let outcomes = shape.iter().map(|counts| match counts.iter().all(|&count| count == counts[0]) {
            true => counts[0].to_string(),
            false => format!("[{}]", joined(counts, ", ")),
        });
        statements.push(format!("outcomes: {}", per_party(outcomes, syntax)));
    }
    statements
}

fn per_party(entries: impl Iterator<Item = String>, syntax: Syntax) -> String {
    let entries: Vec<_> = entries.collect();
    let mut counts = BTreeMap::<_, usize>::new();
    entries.iter().for_each(|entry| *counts.entry(entry).or_default() += 1);
    if counts.len() == 1 {
        return entries[0].clone();
    }
    let commonest = counts.into_iter().max_by_key(|(_, count)| *count);
    let rest = commonest
        .filter(|(_, count)| syntax == Syntax::Compact && *count > FEW_PARTIES)
        .map(|(entry, _)| entry);
    let named = (0..).map(Party).zip(&entries).filter(|(_, entry)| Some(*entry) != rest);
    let named = named.map(|(party, entry)| format!("{party}: {entry}"));
    joined(named.chain(rest.map(|entry| format!("rest: {entry}"))), ", ")
}

fn joined<T: fmt::Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// Breaks a long statement after a row, a vector or an item of a long list, or before a sign outside round brackets
/// or after a ket.
fn wrapped(statement: &str) -> String {
    let is_list = statement.starts_with("state: graph(") || statement.contains("symmetric full [");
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
        let after_item = is_list && pieces.last().is_some_and(|piece| piece.ends_with(','));
        if after_row
            || after_item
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
        && parties <= FEW_PARTIES.max(expression.stored_terms().len())
}

impl Expression {
    /// `symmetric [...]` for the expression's rows, and its constant term.
    pub(crate) fn bracket_text(&self, rows: &[Vec<Surd>]) -> String {
        let rows = format!("symmetric [{}]", joined(rows.iter().map(|row| joined(row, ", ")), "; "));
        signed_sum([(&Surd::one(), rows), (&self.constant(), String::new())])
    }

    /// `symmetric full [...]` for the expression's last row, and its other terms.
    pub(crate) fn full_text(&self, row: &[Surd]) -> String {
        let (one, others) = (Surd::one(), self.stored_terms().filter(|(term, _)| term[0].is_none()));
        let full = (&one, format!("symmetric full [{}]", joined(row, ", ")));
        signed_sum([full].into_iter().chain(self.term_texts(others, true)))
    }

    fn text(&self, syntax: Syntax) -> String {
        let parties = self.scenario().party_count();
        let has_few_others = || self.stored_terms().filter(|(term, _)| term[0].is_none()).count() < parties;
        let compact = syntax == Syntax::Compact && parties > FEW_PARTIES;
        if let Some(row) = self.full_row().filter(|_| compact && has_few_others()) {
            return self.full_text(&row);
        }
        if let Some(rows) = uses_rows(self).then(|| self.symmetric_rows()).flatten() {
            return self.bracket_text(&rows);
        }
        signed_sum(match (!uses_orbits(self)).then(|| self.all_terms().ok()).flatten() {
            Some(terms) => self.term_texts(terms.iter().map(|(term, value)| (&**term, *value)), false),
            None => self.term_texts(self.stored_terms(), true),
        })
    }

    /// Each coefficient with the text of its term, or of the term's orbit, in reading order.
    fn term_texts<'a, 'b>(
        &self,
        terms: impl Iterator<Item = (&'b Term, &'a Surd)>,
        as_orbits: bool,
    ) -> Vec<(&'a Surd, String)> {
        let placed = terms.map(|(term, value)| {
            let mut product = Operator::of_term(self.scenario(), term);
            if as_orbits {
                product.retain(|&operator| operator != Operator::Identity);
            }
            let text = match product_text(&product) {
                text if as_orbits && !text.is_empty() => format!("symmetric({text})"),
                text => text,
            };
            (reading_order(&product), (value, text))
        });
        BTreeMap::from_iter(placed).into_values().collect()
    }
}

/// Prints the expression in the spec language.
impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text(Syntax::Compact))
    }
}

impl Constraint {
    fn text(&self, syntax: Syntax) -> String {
        let relation = match self.relation {
            Relation::Zero => "=",
            Relation::NonNegative => ">=",
        };
        format!("{} {relation} 0", self.expression.text(syntax))
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text(Syntax::Compact))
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
        let lists =
            per_party(shape.iter().map(|counts| format!("[{}]", joined(counts, ", "))), Syntax::Compact);
        write!(out, ", with the outcomes of each setting {lists}")
    }
}
