//! Whether the target really gives a designed inequality's quantum maximum. The program's conditions
//! are necessary for that, but not sufficient.

use std::f64::consts::PI;
use std::fmt;

use bellspec_exact::{Letter, Measurement, Spec};
use num_complex::Complex64;

use super::DesignOptions;
use crate::strategy::collective::Collective;
use crate::strategy::jacobi::{Matrix, eigenpairs};
use crate::{Error, NpaOptions, Result, SeeSawOptions, quantum_upper_bound, see_saw};

/// A value within this share of the target's counts as equal to it.
const TOLERANCE: f64 = 1e-7;
/// The see-saw over independent parties is run up to this many qubits.
const MAX_SEE_SAW_QUBITS: usize = 10;
/// The NPA bound is computed up to this many qubits.
const MAX_NPA_QUBITS: usize = 8;
/// An upper bound within this share of the target's value meets it.
const MET: f64 = 1e-6;

/// The result of one test of a design. Only the NPA bound is proven, and the other two are numerical.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The test: `top eigenvector`, `see-saw` or `NPA`.
    pub name: &'static str,
    /// What it showed.
    pub verdict: Verdict,
    /// The number to compare with Q/L: the highest eigenvalue of another state, the best value found,
    /// or the upper bound.
    pub value: Option<f64>,
    /// The finding, in words.
    pub detail: String,
}

/// What a test of a design showed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It agrees that the target gives the maximum.
    Passed,
    /// Another state does as well, or better.
    Failed,
    /// It neither confirms nor refutes.
    Inconclusive,
    /// It was too large to run.
    Skipped,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Inconclusive => "inconclusive",
            Self::Skipped => "skipped",
        })
    }
}

impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "The {} check: {}, {}.", self.name, self.verdict, self.detail)
    }
}

/// The checks that cost next to nothing, for choosing among angles.
pub(super) fn passes_quick_checks(
    collective: &Collective,
    coefficients: &[f64],
    angle_over_pi: f64,
    ratio: f64,
) -> bool {
    top_eigenvector(collective, coefficients, angle_over_pi, ratio).verdict == Verdict::Passed
        && collective.best_common_angle(coefficients).0 <= ratio * (1.0 + TOLERANCE)
}

/// The checks of a symmetric design, which never form anything of the size 2^N past the see-saw's limit.
pub(super) fn of_symmetric(
    spec: &Spec,
    collective: &Collective,
    angle_over_pi: f64,
    ratio: f64,
    options: &DesignOptions,
) -> Result<Vec<Check>> {
    let coefficients = Collective::coefficients(spec.expression())
        .ok_or_else(|| Error::Failed("the design is not a symmetric inequality with two settings".into()))?;
    let top = top_eigenvector(collective, &coefficients, angle_over_pi, ratio);
    if spec.scenario().party_count() <= MAX_SEE_SAW_QUBITS {
        return with_searches(top, spec, ratio, options);
    }
    let found = collective.best_common_angle(&coefficients).0;
    let search = best_found(found, " with the same measurements at every party", ratio);
    Ok(vec![top, search, upper_bound(spec, ratio, found, options)?])
}

/// The checks of any design of a few qubits. They read the spec alone, and nothing of the search that led to it.
pub(super) fn of_spec(spec: &Spec, ratio: f64, options: &DesignOptions) -> Result<Vec<Check>> {
    let measurements = spec.measurements().unwrap_or_default();
    let size = 1 << measurements.len();
    let mut operator = Matrix::zeros(size, size);
    for (term, coefficient) in spec.expression().expanded_terms()? {
        let factor = |(letter, own): (&Option<Letter>, &Vec<Measurement>)| {
            let Some(letter) = letter else { return Matrix::identity(2, 2) };
            let [x, y, z] = own[usize::from(letter.setting.0)].bloch();
            Matrix::from_row_slice(
                2,
                2,
                &[z.into(), Complex64::new(x, -y), Complex64::new(x, y), (-z).into()],
            )
        };
        let scalar = Matrix::from_element(1, 1, coefficient.to_f64().into());
        operator +=
            term.iter().zip(measurements).map(factor).fold(scalar, |product, next| product.kronecker(&next));
    }
    let values = eigenpairs(&operator).into_iter().map(|(value, _)| value).collect();
    with_searches(alone_on_top(values, ratio), spec, ratio, options)
}

fn with_searches(top: Check, spec: &Spec, ratio: f64, options: &DesignOptions) -> Result<Vec<Check>> {
    let found = see_saw(spec, &SeeSawOptions::default().progress(options.progress))?.value();
    Ok(vec![top, best_found(found, "", ratio), upper_bound(spec, ratio, found, options)?])
}

fn best_found(found: f64, scope: &str, ratio: f64) -> Check {
    let (verdict, detail) = match found > ratio * (1.0 + TOLERANCE) {
        true => (Verdict::Failed, format!("the search found another strategy that reaches {found:.8}")),
        false => (Verdict::Passed, format!("the best value found{scope} is {found:.8}")),
    };
    Check { name: "see-saw", verdict, value: Some(found), detail }
}

fn upper_bound(spec: &Spec, ratio: f64, attained: f64, options: &DesignOptions) -> Result<Check> {
    let check = |verdict, value, detail| Ok(Check { name: "NPA", verdict, value, detail });
    if spec.scenario().party_count() > MAX_NPA_QUBITS {
        return check(Verdict::Skipped, None, format!("since it is run for up to {MAX_NPA_QUBITS} qubits"));
    }
    let bound =
        quantum_upper_bound(spec, &NpaOptions::default().attained(attained).progress(options.progress))?;
    let limit = bound.value().to_f64();
    // A level that does not meet the value may just be too low, so it refutes nothing.
    let verdict = if limit <= ratio * (1.0 + MET) { Verdict::Passed } else { Verdict::Inconclusive };
    check(
        verdict,
        Some(limit),
        format!("no strategy exceeds {:.8} (level: {})", bound.value(), bound.level()),
    )
}

fn top_eigenvector(collective: &Collective, coefficients: &[f64], angle_over_pi: f64, ratio: f64) -> Check {
    let blocks = collective.blocks(coefficients, [angle_over_pi * PI, (angle_over_pi - 0.5) * PI]);
    alone_on_top(blocks.iter().flat_map(eigenpairs).map(|(value, _)| value).collect(), ratio)
}

/// The target is an eigenvector with the eigenvalue `ratio`. All other eigenvalues must lie lower.
fn alone_on_top(mut values: Vec<f64>, ratio: f64) -> Check {
    values.sort_by(|first, second| (first - ratio).abs().total_cmp(&(second - ratio).abs()));
    let rival = values[1..].iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let (verdict, detail) = if (values[0] - ratio).abs() > TOLERANCE * ratio {
        (Verdict::Failed, format!("rounding errors have moved the target's eigenvalue to {:.8}", values[0]))
    } else if rival < ratio * (1.0 - TOLERANCE) {
        (Verdict::Passed, format!("the next eigenvalue is {rival:.8}"))
    } else {
        (Verdict::Failed, format!("another state has the eigenvalue {rival:.8}"))
    };
    Check { name: "top eigenvector", verdict, value: Some(rival), detail }
}
