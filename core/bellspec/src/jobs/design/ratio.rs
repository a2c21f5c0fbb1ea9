//! A design for the highest ratio of quantum to local value, as the jobs report it.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::{angle_text, measurement_texts, place, term_names};
use crate::{Design, Surd};

/// The inequality with the highest Q/L. Its numbers are numerical, except those whose names end in `_exact`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DesignedForRatio {
    /// The target's value over the local bound.
    pub ratio: f64,
    /// The angle of party A's first measurement within the plane of its two, over π.
    pub angle_over_pi: f64,
    /// The coefficients in the order of the `symmetric [...]` notation or of `terms`, for the local bound 1.
    pub coefficients: Vec<f64>,
    /// The term of each coefficient, such as `A1*C2`, if an exchange of parties changes the inequality.
    pub terms: Option<Vec<String>>,
    /// Whether the inequality is symmetric, with the measurements at that angle in the XZ plane at every party.
    pub symmetric: bool,
    /// Each party's two measurements, as a spec writes them.
    pub measurements: Vec<Vec<String>>,
    /// Whether a violation was found.
    pub violation: bool,
    /// The ratio, if it is proven optimal for these measurements.
    pub ratio_exact: Option<String>,
    /// The coefficients in that case.
    pub coefficients_exact: Option<Vec<String>>,
    /// The tests of whether the target gives the quantum maximum.
    pub checks: Vec<DesignCheck>,
    /// A higher ratio that was passed over, because another state does as well there.
    pub passed_over: Option<AngleRatio>,
    /// The scan over the angle, which is empty if the angle was given.
    pub scan: Vec<AngleRatio>,
    /// The text of the spec, if there is a violation.
    pub spec: Option<String>,
    #[serde(skip)]
    design: Design,
    #[serde(skip)]
    output: Option<PathBuf>,
}

/// One [`Check`](crate::Check) of a design.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DesignCheck {
    /// `top eigenvector`, `see-saw` or `NPA`.
    pub name: &'static str,
    /// `passed`, `failed`, `inconclusive` or `skipped`.
    pub verdict: String,
    /// The number to compare with the ratio.
    pub value: Option<f64>,
    /// The finding, in words.
    pub detail: String,
}

/// The highest ratio that was found at one angle.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct AngleRatio {
    /// The angle, over π.
    pub angle_over_pi: f64,
    /// Q/L.
    pub ratio: f64,
}

impl DesignedForRatio {
    /// `output` is the file that gets the spec, which is otherwise part of the text.
    pub(in crate::jobs) fn new(design: Design, output: Option<PathBuf>) -> Self {
        let coefficients = || design.coefficients().iter().flatten();
        let checks = design.checks().iter().map(|check| DesignCheck {
            name: check.name,
            verdict: check.verdict.to_string(),
            value: check.value,
            detail: check.detail.clone(),
        });
        let point = |(angle_over_pi, ratio)| AngleRatio { angle_over_pi, ratio };
        Self {
            ratio: design.ratio(),
            angle_over_pi: design.angle_over_pi().to_f64(),
            coefficients: coefficients().map(Surd::to_f64).collect(),
            terms: design.terms().map(term_names),
            symmetric: design.is_symmetric(),
            measurements: measurement_texts(design.measurements()),
            violation: design.spec().is_some(),
            ratio_exact: design.exact_ratio().map(Surd::to_string),
            coefficients_exact: design.exact_ratio().map(|_| coefficients().map(Surd::to_string).collect()),
            checks: checks.collect(),
            passed_over: design.passed_over().map(point),
            scan: design.scan().iter().copied().map(point).collect(),
            spec: design.to_source(),
            design,
            output,
        }
    }

    /// The design itself, with its [`Spec`](crate::Spec).
    pub fn design(&self) -> &Design {
        &self.design
    }

    fn write_no_violation(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = &format!("the angle {}", angle_text(self.design.angle_over_pi()));
        // A proof at one angle says nothing of the others that were scanned.
        match self.design.exact_ratio().filter(|ratio| self.scan.is_empty() && **ratio <= 1.into()) {
            Some(ratio) => writeln!(
                out,
                "No violation at {place}: of the inequalities that meet the conditions, the best has exactly \
                 Q/L = {ratio}, which is proven."
            ),
            None => writeln!(
                out,
                "No violation was found at {}: the best inequality has Q/L = {:.8} (numerical).",
                if self.scan.is_empty() { place } else { "any angle scanned" },
                self.ratio
            ),
        }
    }
}

impl fmt::Display for DesignedForRatio {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(spec) = self.design.spec() else { return self.write_no_violation(out) };
        writeln!(out, "Q/L = {:.8} {}.", self.ratio, place(self.symmetric, self.design.angle_over_pi()))?;
        let scope = if self.symmetric { "at this angle" } else { "for these measurements" };
        match &self.ratio_exact {
            Some(ratio) => writeln!(out, "It is exactly {ratio}, and proven optimal {scope}.")?,
            None => writeln!(out, "It is numerical, and not proven optimal.")?,
        }
        self.design.checks().iter().try_for_each(|check| writeln!(out, "{check}"))?;
        match &self.output {
            Some(path) => writeln!(out, "Wrote {}.", path.display()),
            None => write!(out, "\n{}", spec.to_source()),
        }
    }
}
