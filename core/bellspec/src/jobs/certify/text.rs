//! `certify`'s result in words: the verdict, a table under it, and the assumptions.

use std::fmt;

use super::{Certified, TailoredInequality};
use crate::{Complex64, FidelityBound, Ideal, Rounding, Surd};

/// How much of a worked-out target is printed.
const MOST_KETS: usize = 8;

impl fmt::Display for Certified {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(TailoredInequality { inequality, relation, value, .. }) = &self.tailored {
            writeln!(out, "The correlators give {value:#} for the inequality\n    {inequality}{relation}")?;
        }
        let evidence = self.statistics.as_ref().map(|statistics| &statistics.evidence);
        let mut rows = evidence.map(|evidence| evidence.summary()).unwrap_or_default();
        match &self.claim {
            Some(claim) => {
                writeln!(out, "{}", claim.verdict())?;
                rows.extend(self.rows(claim.bound()));
            }
            None => {
                writeln!(out, "{}", evidence.map_or("", |evidence| evidence.violation()))?;
                rows.push(("fidelity", "none".into()));
            }
        }
        rows.iter().chain(&self.files).try_for_each(|(name, value)| write!(out, "\n  {name:<18}{value}"))?;
        let Some(statistics) = &self.statistics else { return Ok(()) };
        let lists = [("Assumptions", &statistics.assumptions), ("The file was read as", &statistics.reading)];
        let mut lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
        lists.try_for_each(|(heading, items)| write!(out, "\n\n{heading}:\n  - {}", items.join("\n  - ")))
    }
}

impl Certified {
    fn rows(&self, bound: &FidelityBound) -> Vec<(&'static str, String)> {
        let mut rows = Vec::new();
        if bound.given_spec.state().is_none() {
            rows.push(("target", largest_kets(&bound.ideal)));
        }
        let trivial = bound.ideal.trivial_fidelity();
        rows.push(("trivial fidelity", format!("{trivial:.7} (numerical), which a product state has")));
        if let Some(ceiling) = self.ceiling {
            // The last bits are noise, which must not round 1/2 up.
            let ceiling = Surd::from_f64(ceiling - 1e-13).unwrap_or_default().to_decimal(7, Rounding::Up);
            rows.push(("ceiling", format!("{ceiling} (numerical), the most that any method could prove")));
        } else if let (Some(reason), None) = (self.omitted.get("ceiling"), &self.tailored) {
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
    let qubits = ideal.measurements().len();
    let mut kets: Vec<_> =
        ideal.state().iter().enumerate().filter(|(_, amplitude)| amplitude.norm() >= 5e-5).collect();
    kets.sort_by_key(|(_, amplitude)| -(amplitude.norm() * 1e4).round() as i64);
    let ket = |&(index, amplitude): &(usize, &Complex64)| match amplitude.im.abs() < 5e-5 {
        true => format!("{:+.4}|{index:0qubits$b}>", amplitude.re),
        false => format!("+({amplitude:.4})|{index:0qubits$b}>"),
    };
    let shown: Vec<_> = kets.iter().take(MOST_KETS).map(ket).collect();
    shown.join(" ") + if kets.len() > MOST_KETS { " + smaller terms" } else { "" }
}
