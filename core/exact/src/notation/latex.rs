//! An inequality as LaTeX.

use num_traits::{One, Signed};

use super::Notation;
use crate::language::operator::Operator;
use crate::surd::signed_sum_with;
use crate::{Party, Spec, SpecError, Surd};

impl Spec {
    /// The inequality as a LaTeX formula. With no declared bound it is the expression alone.
    ///
    /// # Errors
    /// If the notation cannot state the inequality, or if it would have too many terms.
    pub fn to_latex(&self, notation: Notation) -> Result<String, SpecError> {
        let expression = self.expression();
        let terms = match notation {
            Notation::Symmetric => {
                let row = |row: &Vec<Surd>| row.iter().map(number).collect::<Vec<_>>().join(r",\ ");
                let rows: Vec<_> = match expression.lone_wide_row() {
                    Some(last) => vec![r"0,\ 0".into(), r"\dots".into(), row(&last)],
                    None => expression.required_symmetric_rows()?.iter().map(row).collect(),
                };
                let bracket = format!(r"\left[ {} \right]", rows.join(r";\ "));
                vec![(bracket, Surd::one()), (String::new(), expression.constant())]
            }
            _ => expression
                .terms_in(notation)?
                .into_iter()
                .map(|(term, value)| (product(&term), value))
                .collect(),
        };
        let sum = signed_sum_with(terms.iter().map(|(symbol, value)| (value, symbol.clone())), number, r"\,");
        let relation = if self.sense() == crate::Sense::Maximise { r"\le" } else { r"\ge" };
        Ok(self.declared_bound().map_or(sum.clone(), |bound| format!("{sum} {relation} {}", number(bound))))
    }
}

fn number(value: &Surd) -> String {
    let parts = value.terms().map(|(radicand, coefficient)| {
        let root = if radicand.is_one() { String::new() } else { format!(r"\sqrt{{{radicand}}}") };
        (Surd::from(coefficient.clone()), root)
    });
    let rational = |size: &Surd| match (size.to_string().contains('/'), size.to_rational()) {
        (true, Some(size)) => format!(r"\frac{{{}}}{{{}}}", size.numer().abs(), size.denom()),
        _ => size.to_string(),
    };
    let parts: Vec<_> = parts.collect();
    signed_sum_with(parts.iter().map(|(value, root)| (value, root.clone())), rational, "")
}

fn product(operators: &[Operator]) -> String {
    let (mut observables, mut events) = (Vec::new(), Vec::new());
    for (party, operator) in (0..).map(Party).zip(operators) {
        match operator {
            Operator::Identity => {}
            Operator::Observable(setting) => observables.push(format!("{party}_{{{setting}}}")),
            Operator::Projector(setting, outcome) => events.push(format!("{party}_{{{setting}}}={outcome}")),
        }
    }
    match (observables.is_empty(), events.is_empty()) {
        (true, true) => String::new(),
        (true, false) => format!("P({})", events.join(", ")),
        (false, _) => format!(r"\langle {} \rangle", observables.join(" ")),
    }
}
