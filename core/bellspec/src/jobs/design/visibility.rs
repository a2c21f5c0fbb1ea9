//! A design for a visibility, as the job reports it.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::{measurement_texts, place, term_names};
use crate::bound::{Side, float_toward};
use crate::design::listed;
use crate::{RobustDesign, Surd};

/// The inequality that proves the highest fidelity for a target mixed with white noise.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DesignedForVisibility {
    /// The value of the target without noise, over the local bound. It is numerical.
    pub ratio: f64,
    /// The angle of party A's first measurement within the plane of its two, over π.
    pub angle_over_pi: f64,
    /// The coefficients in the order of the `symmetric [...]` notation or of `terms`.
    pub coefficients: Vec<f64>,
    /// The term of each coefficient, such as `A1*C2`, if an exchange of parties changes the inequality.
    pub terms: Option<Vec<String>>,
    /// Whether the inequality is symmetric, with the measurements at that angle in the XZ plane at every party.
    pub symmetric: bool,
    /// Each party's two measurements, as a spec writes them.
    pub measurements: Vec<Vec<String>>,
    /// The visibility.
    pub visibility: f64,
    /// The Bell value of the noisy target.
    pub value: f64,
    /// The bound on the fidelity at that value.
    pub fidelity: f64,
    /// Whether that is proven.
    pub proven: bool,
    /// The extraction that gave it.
    pub extraction: String,
    /// What the inequality with the best Q/L proves for the same noisy target, if that was worked out.
    pub best_ratio_fidelity: Option<f64>,
    /// The text of the spec.
    pub spec: String,
    #[serde(skip)]
    design: RobustDesign,
    #[serde(skip)]
    exact_visibility: Surd,
    #[serde(skip)]
    output: Option<PathBuf>,
}

impl DesignedForVisibility {
    /// `output` is the file that gets the spec, which is otherwise part of the text.
    pub(super) fn new(design: RobustDesign, visibility: &Surd, output: Option<PathBuf>) -> Self {
        let (spec, bound) = (design.spec(), design.bound());
        let (coefficients, terms) = listed(spec.expression());
        Self {
            ratio: design.ratio(),
            angle_over_pi: design.angle_over_pi().to_f64(),
            coefficients: coefficients.iter().flatten().map(Surd::to_f64).collect(),
            terms: terms.as_deref().map(term_names),
            symmetric: design.is_symmetric(),
            measurements: measurement_texts(spec.measurements().unwrap_or_default()),
            visibility: visibility.to_f64(),
            value: float_toward(bound.value(), spec.sense().toward_violation()),
            fidelity: bound.fidelity().to_f64(),
            proven: bound.fidelity().is_proven(),
            extraction: bound.extraction().into(),
            best_ratio_fidelity: design.by_ratio_bound().map(|rival| rival.fidelity().to_f64()),
            spec: format!("// Designed by bellspec for the visibility {visibility:#}.\n{}", spec.to_source()),
            design,
            exact_visibility: visibility.clone(),
            output,
        }
    }

    /// The design itself, with its [`Spec`](crate::Spec) and its certificate.
    pub fn design(&self) -> &RobustDesign {
        &self.design
    }
}

impl fmt::Display for DesignedForVisibility {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (design, bound) = (&self.design, self.design.bound());
        writeln!(
            out,
            "At the visibility {:#} this inequality has the value {}, which proves a fidelity of at least {}\n\
             with the extraction `{}`. Q/L = {:.8} (numerical) {}.",
            self.exact_visibility,
            bound.value().to_decimal(8, design.spec().sense().toward_violation()),
            bound.fidelity(),
            self.extraction,
            self.ratio,
            place(self.symmetric, design.angle_over_pi())
        )?;
        if let Some(rival) = design.by_ratio_bound() {
            let ratio = design.by_ratio().ratio();
            writeln!(out, "The one with the best Q/L, {ratio:.8}, proves {}.", rival.fidelity())?;
        }
        if bound.is_trivial() {
            writeln!(out, "That is no better than the trivial fidelity, which is numerical.")?;
        }
        match &self.output {
            Some(path) => writeln!(out, "Wrote {}.", path.display()),
            None => write!(out, "\n{}", self.spec),
        }
    }
}
