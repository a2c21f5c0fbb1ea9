//! `certify`'s result in words: the verdict, a table under it, and the assumptions.

use std::fmt;

use super::{Certified, Choice, Inequality, Relabelled};
use crate::experiment::{Claim, Evidence, FIDELITY_DECIMALS, with_error};
use crate::{Complex64, Ideal, Rounding, State, Surd};

/// How much of a worked-out target is printed.
const MOST_KETS: usize = 8;

/// How many terms are printed. The JSON has them all.
const MOST_TERMS: usize = 32;

impl fmt::Display for Certified {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut paragraphs: Vec<_> = self.relabelled.iter().map(ToString::to_string).collect();
        let files = self.files.iter().cloned();
        if self.groups.is_empty() {
            paragraphs.extend([
                self.verdict(),
                self.inequality_text(),
                named(self.all_rows().into_iter().chain(files)),
            ]);
            paragraphs.extend(
                self.claim
                    .iter()
                    .flat_map(|claim| [claim.measurement_verdict(), columns(&claim.measurement_table(7))]),
            );
            paragraphs.extend([self.verdict_of_patches(), columns(&self.short_table_of_patches())]);
            paragraphs.push(columns(&self.table_of_terms()));
        } else {
            paragraphs.extend([self.verdict_of_groups(), columns(&self.table_of_groups()), named(files)]);
        }
        let lists = ["Assumptions", "The file was read as"].into_iter().zip(self.lists());
        let lists = lists.filter(|(_, items)| !items.is_empty());
        paragraphs.extend(lists.map(|(heading, items)| format!("{heading}:\n  - {}", items.join("\n  - "))));
        paragraphs.retain(|paragraph| !paragraph.is_empty());
        out.write_str(&paragraphs.join("\n\n"))
    }
}

impl fmt::Display for Relabelled {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { inequality, relation, name, .. } = self;
        let value = with_error(self.bell_value, self.bell_error);
        writeln!(
            out,
            "The data miss {name} as it is written, but violate this relabelling of it, with the value {value}:"
        )?;
        write!(out, "    {inequality}{relation}\nTo certify that form, use the option `relabel=auto`.")
    }
}

impl Relabelled {
    /// The same in one line.
    pub(super) fn warning(&self) -> String {
        let (Self { name, inequality, relation, .. }, value) =
            (self, with_error(self.bell_value, self.bell_error));
        format!(
            "the data violate a relabelling of {name}, {inequality}{relation}, with the value {value}: use the option `relabel=auto`"
        )
    }
}

fn named(rows: impl Iterator<Item = (&'static str, String)>) -> String {
    rows.map(|(name, value)| format!("  {name:<18}{value}")).collect::<Vec<_>>().join("\n")
}

/// A table whose columns are as wide as their cells.
fn columns(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let line = |row: &Vec<String>| {
        let cells =
            row.iter().enumerate().map(|(column, cell)| format!("  {cell:<0$}", width(column).unwrap_or(0)));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

impl Certified {
    fn evidence(&self) -> Option<&Evidence> {
        self.statistics.as_ref().map(|statistics| &statistics.evidence)
    }

    fn verdict(&self) -> String {
        let violation = || self.evidence().map_or("", Evidence::violation).to_owned();
        self.claim.as_ref().map_or_else(violation, |claim| claim.verdict())
    }

    /// The inequality, unless it is the one that was given, and how it was arrived at.
    fn inequality_text(&self) -> String {
        let Some(Inequality { inequality, relation, .. }) = &self.inequality else { return String::new() };
        let heading = match &self.tailored_value {
            Some(value) => format!("The correlators give {value} for the inequality"),
            None => "The inequality is".into(),
        };
        [format!("{heading}\n    {inequality}{relation}")]
            .into_iter()
            .chain(self.remarks())
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// How the inequality was arrived at, in sentences.
    pub(super) fn remarks(&self) -> Vec<String> {
        let fitted = self.inequality.as_ref().is_some_and(|inequality| inequality.fitted);
        let choice = self.choice.iter().map(|Choice { form_of, forms_tried, risk_share, is_relabelled }| {
            let subject = if fitted { "The target is that of" } else { "It is" };
            let relabelled = if *is_relabelled { ", relabelled to match the data" } else { "" };
            let paid = match (self.training_trials, &self.statistics) {
                (Some(_), _) => " The training trials alone made that choice.".into(),
                (None, Some(_)) if *risk_share < 1.0 && !fitted => format!(
                    "\nThe confidence bound and the p-value pay for that choice: this form has 1/{:.0} of the error probability.",
                    risk_share.recip()
                ),
                _ => String::new(),
            };
            format!("{subject} {form_of}{relabelled}, the best of {forms_tried} forms that were tried.{paid}")
        });
        let training = self.training_trials.map(|trials| match fitted {
            true => format!(
                "The coefficients were fitted to {trials} training trials, which have no part in the claim."
            ),
            false => format!(
                "Only the score was fitted to the {trials} training trials, and the inequality was kept."
            ),
        });
        choice.chain(training).collect()
    }

    fn all_rows(&self) -> Vec<(&'static str, String)> {
        let mut rows = self.evidence().map(Evidence::summary).unwrap_or_default();
        if let (Some(observation), Some(spec), None) = (&self.observation, &self.tested, self.evidence()) {
            let value = with_error(observation.bell_value, None);
            let local = spec
                .local_bound()
                .map(|local| format!(", against the local bound {local}"))
                .unwrap_or_default();
            rows.push(("observed value", format!("{value} for the inequality before the fit{local}")));
        }
        rows.extend(
            self.claim.as_ref().map_or_else(|| vec![("fidelity", "none".into())], |claim| self.rows(claim)),
        );
        rows
    }

    fn table_of_terms(&self) -> Vec<Vec<String>> {
        let terms = self.evidence().map_or(&[][..], |evidence| &evidence.terms);
        let signed = |text: String| if text.starts_with('-') { text } else { format!(" {text}") };
        let rows = terms.iter().take(MOST_TERMS).map(|term| {
            let (coefficient, mean) =
                (with_error(term.coefficient, None), with_error(term.value, term.error));
            let trials = term.trials.map(|trials| trials.to_string());
            [term.term.clone(), signed(coefficient), signed(mean)].into_iter().chain(trials).collect()
        });
        let headings = terms.first().map(|first| {
            ["term", "coefficient", " observed"]
                .into_iter()
                .chain(first.trials.map(|_| "trials"))
                .map(String::from)
                .collect()
        });
        let more = (terms.len() > MOST_TERMS).then(|| vec![format!("{} more", terms.len() - MOST_TERMS)]);
        headings.into_iter().chain(rows).chain(more).collect()
    }

    /// The assumptions and the notes on the file. Those of several groups stand once each.
    pub(super) fn lists(&self) -> [Vec<String>; 2] {
        let results =
            [self].into_iter().chain(self.groups.iter().filter_map(|group| group.answer.as_deref()));
        let mut lists = [Vec::new(), Vec::new()];
        for statistics in results.filter_map(|result| result.statistics.as_ref()) {
            for (list, own) in lists.iter_mut().zip([&statistics.assumptions, &statistics.reading]) {
                own.iter().for_each(|item| list.extend((!list.contains(item)).then(|| item.clone())));
            }
        }
        lists
    }

    /// The different targets of the groups.
    fn targets_of_groups(&self) -> Vec<String> {
        let targets = self.groups.iter().filter_map(|group| group.answer.as_ref()?.target());
        targets.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    fn target(&self) -> Option<String> {
        let (claim, trivial) = (self.claim.as_ref()?, self.trivial_fidelity?);
        let name = match &self.choice {
            Some(choice) if !claim.target().contains(['|', '(']) => {
                format!("the target of {}", choice.form_of)
            }
            _ => claim.target(),
        };
        Some(format!("{name}, whose trivial fidelity is {trivial:.3} (numerical)"))
    }

    pub(super) fn verdict_of_groups(&self) -> String {
        let evidence: Vec<_> =
            self.groups.iter().filter_map(|group| group.answer.as_ref()?.evidence()).collect();
        let level = evidence.first().map(|evidence| evidence.confidence_level()).unwrap_or_default();
        let target = match self.targets_of_groups().as_slice() {
            [only] => format!(", for {only}"),
            _ => String::new(),
        };
        let mut answers = self.groups.iter().filter_map(|group| group.answer.as_ref());
        let doubled = match answers.any(|answer| answer.has_observed_patches()) {
            true => ", and by 2 for the patches, which the JSON lists",
            false => "",
        };
        let significant = evidence.iter().filter(|evidence| evidence.is_significant()).count();
        format!(
            "The violation is significant in {significant} of {} experiments. With {level}, all the bounds below hold at\n\
             once, and each p-value is multiplied by the number of experiments{doubled}. A fidelity is a lower bound, up to local\n\
             operations{target}.",
            self.groups.len()
        )
    }

    /// The headings, and a row for each group.
    fn measurement_fidelities(&self) -> String {
        let parties = self.claim.iter().filter_map(Claim::measurements).flat_map(|bounds| bounds.parties());
        let texts = parties.map(|own| format!("{:.FIDELITY_DECIMALS$}", own.fidelity()));
        texts.reduce(|all, next| format!("{all}, {next}")).unwrap_or_else(|| "none".into())
    }

    pub(super) fn table_of_groups(&self) -> Vec<Vec<String>> {
        let targets_differ = self.targets_of_groups().len() > 1;
        let searched = self
            .groups
            .iter()
            .any(|group| group.answer.as_ref().is_some_and(|answer| answer.inequality.is_some()));
        let measured = self
            .groups
            .iter()
            .filter_map(|group| group.answer.as_ref())
            .any(|answer| !answer.measurements.is_empty());
        let headings = [
            self.by.as_deref().unwrap_or_default(),
            "trials",
            "Bell value",
            "confidence bound",
            "p-value",
            "fidelity",
        ];
        let headings = headings
            .into_iter()
            .chain(measured.then_some("measurement fidelity of each party"))
            .chain(searched.then_some("inequality"))
            .chain(targets_differ.then_some("target"))
            .map(String::from)
            .collect();
        let cells = |answer: &Certified| -> Option<Vec<String>> {
            let evidence = answer.evidence()?;
            let fidelity = match &answer.claim {
                Some(claim) if claim.bound().is_trivial() => "trivial".into(),
                Some(claim) => {
                    let given = if answer.given.is_empty() { "" } else { ", under the side constraints" };
                    format!(
                        "{:.*}{given}",
                        claim.meaningful_decimals().max(FIDELITY_DECIMALS),
                        claim.bound().fidelity()
                    )
                }
                None => "none".into(),
            };
            let inequality = answer.inequality.as_ref().map(|found| match &answer.choice {
                _ if found.fitted => "fitted".into(),
                Some(choice) if found.inequality.len() > 40 => choice.form_of.clone(),
                _ => format!("{}{}", found.inequality, found.relation),
            });
            let trials = evidence.trials.unwrap_or(0).to_string();
            let own = [
                trials,
                evidence.value_with_error(),
                evidence.rounded_bound(),
                format!("{:.2}", evidence.p_value),
                fidelity,
            ];
            Some(
                own.into_iter()
                    .chain(measured.then(|| answer.measurement_fidelities()))
                    .chain(inequality)
                    .chain(answer.target().filter(|_| targets_differ))
                    .collect(),
            )
        };
        let rows = self.groups.iter().map(|group| {
            let cells = group.answer.as_deref().and_then(cells).unwrap_or_else(|| vec!["no result".into()]);
            [group.group.clone()].into_iter().chain(cells).collect()
        });
        [headings].into_iter().chain(rows).collect()
    }

    fn rows(&self, claim: &Claim) -> Vec<(&'static str, String)> {
        let (bound, mut rows) = (claim.bound(), Vec::new());
        if bound.given_spec.state().is_none() {
            rows.push(("target", largest_kets(&bound.ideal)));
        }
        let trivial = bound.ideal.trivial_fidelity();
        rows.push((
            "trivial fidelity",
            format!("{trivial:.7} (numerical), {}", bound.ideal.trivial_clause()),
        ));
        rows.extend(claim.schmidt_row(7));
        if let Some(ceiling) = self.ceiling {
            // The last bits are noise, which must not round 1/2 up.
            let ceiling = Surd::from_f64(ceiling - 1e-13).unwrap_or_default().to_decimal(7, Rounding::Up);
            rows.push(("ceiling", format!("{ceiling} (numerical), the most that any method could prove")));
        } else if let (Some(reason), None) = (self.omitted.get("ceiling"), &self.tailored_value) {
            rows.push(("ceiling", format!("none: {reason}")));
        }
        let (slope, intercept) = bound.exact_line();
        let sign = if intercept.sign().is_lt() { '-' } else { '+' };
        let given = if self.given.is_empty() { "" } else { ", under the side constraints" };
        let proven = if self.proven { "" } else { " (not proven)" };
        rows.extend([
            ("extraction", bound.extraction().into()),
            ("for any value B", format!("F >= {slope} * B {sign} {}{given}{proven}", intercept.abs())),
            ("relaxation", bound.reduction().to_string()),
        ]);
        rows
    }
}

/// A target that was worked out, to four decimals.
fn largest_kets(ideal: &Ideal) -> String {
    if !ideal.is_written_out() {
        return format!("ghz({}), up to local unitaries", ideal.dimensions().len());
    }
    let label = |index| State::ket_label(ideal.dimensions(), index);
    let mut kets: Vec<_> =
        ideal.state().iter().enumerate().filter(|(_, amplitude)| amplitude.norm() >= 5e-5).collect();
    kets.sort_by_key(|(_, amplitude)| -(amplitude.norm() * 1e4).round() as i64);
    let ket = |&(index, amplitude): &(usize, &Complex64)| match amplitude.im.abs() < 5e-5 {
        true => format!("{:+.4}|{}>", amplitude.re, label(index)),
        false => format!("+({amplitude:.4})|{}>", label(index)),
    };
    let shown: Vec<_> = kets.iter().take(MOST_KETS).map(ket).collect();
    let text = shown.join(" ") + if kets.len() > MOST_KETS { " + smaller terms" } else { "" };
    match ideal.dimensions().iter().all(|&dimension| dimension == 2) {
        true => text,
        false => format!("{text}, in the dimensions {:?}", ideal.dimensions()),
    }
}
