//! `classify`'s result in words: the verdict, and under it the grounds for each half.

use std::fmt;

use super::{Classification, LocalPart, QuantumLimit};
use crate::classify::Violation;
use crate::experiment::with_error;
use crate::{Bound, Rounding, Surd};

/// How many parts of a local model are printed. The JSON has them all.
const MOST_PARTS: usize = 32;

/// An exact number is printed as it is if it is no longer than this.
const LONGEST_EXACT: usize = 16;

impl fmt::Display for Classification {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let trials = self.trials.map(|trials| ("trials", trials.to_string()));
        let facts =
            [("scenario", self.scenario.clone())].into_iter().chain(trials).chain(self.files.iter().cloned());
        let mut paragraphs = vec![self.verdict(), self.on_locality(), self.on_quantumness(), rows(facts)];
        let lists = [("Assumptions", &self.assumptions), ("The file was read as", &self.reading)];
        let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
        paragraphs.extend(lists.map(|(heading, items)| format!("{heading}:\n  - {}", items.join("\n  - "))));
        paragraphs.retain(|paragraph| !paragraph.is_empty());
        out.write_str(&paragraphs.join("\n\n"))
    }
}

fn rows(rows: impl IntoIterator<Item = (&'static str, String)>) -> String {
    rows.into_iter().map(|(name, value)| format!("  {name:<21}{value}")).collect::<Vec<_>>().join("\n")
}

/// The decimals that show two numbers to differ.
fn decimals_between(first: &Surd, second: &Surd) -> usize {
    (1.0 - (first - second).abs().to_f64().log10()).clamp(7.0, 60.0) as usize
}

/// A short exact number as it is, and any other with so many decimals.
fn number(exact: &Surd, decimals: usize, side: Rounding) -> String {
    match format!("{exact:#}") {
        short if short.len() > LONGEST_EXACT => exact.to_decimal(decimals, side),
        short if short.contains(['/', '(']) => format!("{short} ≈ {}", exact.to_decimal(decimals, side)),
        short => short,
    }
}

/// An estimated visibility, with the decimals that tell it from 1.
fn estimate(visibility: f64) -> String {
    let decimals = if visibility < 1.0 { (2.0 - (1.0 - visibility).log10()).max(4.0) as usize } else { 0 };
    format!("{visibility:.decimals$}  (estimate)")
}

impl Classification {
    fn with_confidence(&self) -> String {
        let method = if self.trials.is_some() { "" } else { " (Gaussian approximation)" };
        let percent = |confidence: f64| (confidence * 1e14 + 0.1).floor() / 1e12;
        self.confidence
            .map(|level| format!(", with {}% confidence{method}", percent(level)))
            .unwrap_or_default()
    }

    fn verdict(&self) -> String {
        let (sure, is_statistical) = (self.with_confidence(), self.confidence.is_some());
        match (self.local, self.quantum) {
            (Some(true), _) if is_statistical => {
                "The data are consistent with a local model. That does not show \
                that the source is local:\nfinite data cannot tell it from a nonlocal one that lies close by."
                    .into()
            }
            (Some(true), _) => "The data are local, and so quantum.".into(),
            _ if self.signals => format!("The data signal{sure}, so they are neither local nor quantum."),
            _ if self.no_signalling == Some(false) => {
                format!(
                    "The data are neither local nor quantum{sure}: no probabilities without signalling have them."
                )
            }
            (Some(false), Some(false)) => format!("The data are neither local nor quantum{sure}."),
            (local, quantum) => {
                let first = match local {
                    Some(_) => format!("The data are nonlocal{sure}."),
                    None => "Whether the data are local is open.".into(),
                };
                let second = match (quantum, &self.strategy) {
                    (Some(false), _) => format!("They are not quantum{sure}."),
                    (None, _) => "Whether they are quantum is open.".into(),
                    (_, Some(strategy)) if !is_statistical => {
                        format!("They are quantum, to within {:.0e}.", strategy.accuracy)
                    }
                    _ => "They are consistent with a quantum strategy.".into(),
                };
                format!("{first} {second}")
            }
        }
    }

    /// What a model or a strategy is said to have.
    fn fitted_means(&self) -> String {
        let means = if self.trials.is_some() { "each pooled mean" } else { "each mean" };
        match self.within_errors {
            Some(0.0) => format!("{means} exactly"),
            Some(width) => {
                format!("{means} to within {:.2} standard errors", (width * 100.0).ceil() / 100.0)
            }
            None => "the data exactly".into(),
        }
    }

    fn on_locality(&self) -> String {
        let open = self.omitted.get("local").map(|why| format!("No verdict on locality: {why}."));
        let model = self.model.as_ref().map(|parts| {
            let part = |LocalPart { weight, weight_exact, strategy, .. }: &LocalPart| match weight_exact.len()
            {
                ..=LONGEST_EXACT => format!("  {weight_exact:<LONGEST_EXACT$}  {strategy}"),
                _ => format!("  {weight:<LONGEST_EXACT$.7e}  {strategy}"),
            };
            let more = (parts.len() > MOST_PARTS).then(|| format!("  and {} more", parts.len() - MOST_PARTS));
            let lines: Vec<_> = parts.iter().take(MOST_PARTS).map(part).chain(more).collect();
            format!("This mixture has {}:\n{}", self.fitted_means(), lines.join("\n"))
        });
        let relation =
            self.broken_relation.as_ref().map(|relation| format!("Without signalling,\n    {relation}."));
        let violation = self.violation.as_ref().map(|violation| self.on_violation(violation));
        [open, model, relation, violation].into_iter().flatten().collect::<Vec<_>>().join("\n")
    }

    fn on_violation(&self, violation: &Violation) -> String {
        let Violation { spec, value, error, assured, p_value, critical_visibility, .. } = violation;
        let bound = spec.declared_bound().cloned().unwrap_or_default();
        let decimals = decimals_between(assured, &bound);
        let (assured, mut lines) = (number(assured, decimals, Rounding::Down), Vec::new());
        if self.confidence.is_some() {
            lines.push(("Bell value", with_error(value.to_f64(), *error)));
            lines.push(("confidence bound", format!("at least {assured}")));
            lines.extend(p_value.map(|p_value| ("p-value", format!("{p_value} against local models"))));
            lines.extend(critical_visibility.iter().map(|v| ("critical visibility", estimate(v.to_f64()))));
        } else {
            lines.push(("Bell value", format!("at least {assured}")));
            let visibility =
                critical_visibility.iter().map(|visibility| number(visibility, decimals, Rounding::Up));
            lines.extend(visibility.map(|visibility| ("critical visibility", visibility)));
        }
        format!("Every local model obeys\n    {} <= {bound}\n{}", spec.expression(), rows(lines))
    }

    fn on_quantumness(&self) -> String {
        if let Some(QuantumLimit { inequality, bound, value, .. }) = &self.quantum_limit
            && let Bound::Proven(limit) = bound.value()
        {
            let decimals = decimals_between(value, limit.exact());
            let lines = [
                ("value", format!("at least {}", number(value, decimals, Rounding::Down))),
                ("proof", format!("NPA level {}", bound.level())),
            ];
            return format!(
                "Every quantum strategy obeys\n    {inequality} <= {limit:.decimals$}\n{}",
                rows(lines)
            );
        }
        if let Some(strategy) = &self.strategy {
            let states = if strategy.parts.len() == 1 {
                "a pure state".into()
            } else {
                format!("{} pure states", strategy.parts.len())
            };
            let what = format!(
                "A strategy of white noise and {states}, in dimension {} at each party,",
                strategy.dimension
            );
            return match self.confidence {
                Some(_) => format!("{what}\nhas {} (numerical).", self.fitted_means()),
                None => format!(
                    "{what}\nmisses no datum by more than {:.0e} (numerical). Data that lie closer than that to the quantum set, \
                     but outside it,\nwould get the same answer.",
                    strategy.accuracy
                ),
            };
        }
        let Some(why) = self.omitted.get("quantum") else { return String::new() };
        let level =
            self.level.as_ref().map(|level| format!("\nThe data pass NPA level {level} (numerical)."));
        format!("No verdict on quantum theory: {why}.{}", level.unwrap_or_default())
    }
}
