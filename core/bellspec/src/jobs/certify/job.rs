//! What the three kinds of input share: the request, and the step from a Bell value to the result.

use super::{Certified, CertifyRequest, Relabelled};
use crate::bound::{Side, float_toward};
use crate::experiment::{Among, Claim, Dataset, Evidence, Form, QuantumRange};
use crate::fidelity::patches;
use crate::{Error, FidelityOptions, Progress, Result, SelfTest, Spec, Surd};

#[derive(Clone)]
pub(super) struct Job<'a> {
    pub request: &'a CertifyRequest,
    /// The spec that was asked for, if any was.
    pub spec: Option<&'a Spec>,
    pub name: String,
    pub progress: &'a dyn Progress,
}

/// The inequality that a claim is about, and how it was arrived at.
pub(super) struct Tested {
    pub spec: Spec,
    /// The form that a search picked, with the number that it could have picked.
    pub form: Option<(Form, f64)>,
    /// Whether the coefficients were fitted, so that the target is not expected to reach the maximum.
    pub fitted: bool,
}

impl Tested {
    pub fn as_given(spec: &Spec) -> Self {
        Self { spec: spec.clone(), form: None, fitted: false }
    }

    pub fn as_found(form: Form, tried: f64) -> Self {
        Self { spec: form.spec.clone(), form: Some((form, tried)), fitted: false }
    }
}

impl<'a> Job<'a> {
    pub fn new(request: &'a CertifyRequest, spec: Option<&'a Spec>, progress: &'a dyn Progress) -> Self {
        let name = request.spec.as_ref().map(|spec| spec.name()).unwrap_or_default();
        Self { request, spec, name, progress }
    }

    pub fn options(&self) -> FidelityOptions<'a> {
        self.request.solving.fidelity(&self.request.extracting, self.progress)
    }

    /// The spec, if it is to be tested as it stands.
    pub fn fixed_spec(&self) -> Option<&'a Spec> {
        self.spec.filter(|_| !self.request.relabel)
    }

    /// The inequalities that a search chooses from.
    pub fn among(&self) -> Among<'_> {
        self.spec.map_or(Among::Catalogue, |spec| Among::FormsOf(spec, &self.name))
    }

    /// The error for a file that measures none of them.
    pub fn nothing_fits(&self, scenario: &crate::Scenario) -> Error {
        Error::Invalid(match self.spec {
            Some(spec) => format!(
                "the file measures no form of {}: that has {}, and the file has {scenario}, or lacks some of their \
                 combinations. Leave out the spec to try the whole catalogue",
                self.name,
                spec.scenario()
            ),
            None => format!(
                "the file has {scenario}, and no inequality of the catalogue was found that needs only the \
                 combinations of settings that it measures. Write the inequality in a .bell file, and give that as the spec"
            ),
        })
    }

    /// Warns of a relabelling before anything else is said.
    pub fn point_out(&self, relabelled: Option<Relabelled>) -> Option<Relabelled> {
        relabelled.inspect(|other| self.progress.warning(&other.warning()))
    }

    pub fn with_value(&self) -> Result<Certified> {
        let (Some(spec), Some(value)) = (self.spec, &self.request.value) else {
            return Err(Error::option("value", "it needs a spec"));
        };
        let value = &value.in_spec(spec)?;
        if let Some(error) = self.request.error {
            let evidence =
                Evidence::gaussian(spec, safe_float(spec, value, error), error, self.request.confidence)?;
            return self.with_evidence(Tested::as_given(spec), evidence, None);
        }
        let self_test = SelfTest::new(spec, &self.options())?;
        let bound = match &self.request.solution {
            Some(solution) => self_test.import(value, solution)?,
            None => self_test.bound(value)?,
        };
        let ceiling = self_test.try_ceiling(bound.value());
        self.with_claim(bound.into(), ceiling)
    }

    /// The result of a claim, with the measurements tested if that is asked for.
    pub fn with_claim(&self, claim: Claim, ceiling: Result<f64, String>) -> Result<Certified> {
        claim.warnings().for_each(|warning| self.progress.warning(warning));
        match self.request.measurements.then(|| claim.with_measurements(&self.options())).transpose() {
            Ok(tested) => Ok(Certified::new(tested.unwrap_or(claim), ceiling)),
            Err(error @ (Error::Unsupported(_) | Error::TooLarge(_) | Error::Failed(_))) => {
                self.progress.warning(&format!("nothing is certified about the measurements: {error}"));
                let mut certified = Certified::new(claim, ceiling);
                certified.omitted.insert("measurements", error.to_string());
                Ok(certified)
            }
            Err(error) => Err(error),
        }
    }

    /// The fidelity at the confidence bound, or the statistics alone where the method does not cover the spec.
    pub fn with_evidence(
        &self,
        tested: Tested,
        mut evidence: Evidence,
        dataset: Option<Dataset>,
    ) -> Result<Certified> {
        let form =
            tested.form.as_ref().map(|(form, _)| form).filter(|form| !tested.fitted && form.carries_proofs());
        // A proof by patches is not renamed, but made for the form itself.
        let form = form.filter(|form| !patches::are_used(&form.original, &self.options()));
        let solved = form.map_or(&tested.spec, |form| &form.original);
        let claimed = SelfTest::new(solved, &self.options()).and_then(|self_test| {
            let self_test = if tested.fitted { self_test.for_any_target() } else { self_test };
            let claim = match form {
                Some(form) => Claim::for_form(form, &self_test, evidence.clone())?,
                None => Claim::from_evidence(solved, &self_test, evidence.clone())?,
            };
            Ok((self_test.try_ceiling(claim.bound().value()), claim))
        });
        let certified = match claimed {
            Ok((ceiling, claim)) => self.with_claim(claim, ceiling)?,
            Err(error @ (Error::Unsupported(_) | Error::TooLarge(_)))
                if self.may_leave_out_fidelity(&error) =>
            {
                let why = error.to_string();
                evidence.warnings.retain(|warning| *warning != why);
                evidence.warnings.push(format!("no fidelity is certified: {why}"));
                evidence.warnings.iter().for_each(|warning| self.progress.warning(warning));
                evidence.quantum = QuantumRange::of(solved, self.progress);
                Certified::without_fidelity(evidence, why)
            }
            Err(error) => return Err(error),
        };
        Ok(certified.about(tested).with_dataset(dataset))
    }

    fn may_leave_out_fidelity(&self, error: &Error) -> bool {
        // With many outcomes or parties the statistics are often within reach where the fidelity is not.
        let is_large =
            |shape: &crate::Scenario| !shape.is_binary() || shape.party_count() > crate::Ideal::MAX_QUBITS;
        let may_be_large = self.spec.is_none_or(|spec| is_large(spec.scenario()));
        self.request.certificate.is_none() && (may_be_large || matches!(error, Error::Unsupported(_)))
    }
}

/// A Bell value as a float. Beside a large constant, the nearest one may be a noticeably stronger violation.
pub(super) fn safe_float(spec: &Spec, value: &Surd, error: f64) -> f64 {
    let moved = (value - &Surd::from_f64(value.to_f64()).unwrap_or_default()).abs().to_f64();
    if moved > 1e-9 * error { float_toward(value, spec.sense().toward_local()) } else { value.to_f64() }
}
