//! A fidelity bound with the evidence that it rests on, in sentences that can be quoted.

use super::report::FIDELITY_DECIMALS;
use super::statistics::ISOLATION;
use super::{Evidence, Form};
use crate::bound::rounded_up;
use crate::{
    Error, FidelityBound, FidelityOptions, Ideal, MeasurementBounds, MeasurementTest, Result, SelfTest,
    Sense, Spec,
};

/// A longer target than this is not printed.
const LONGEST_TARGET: usize = 60;

/// The decimals of a fidelity in full.
const DECIMALS: usize = 7;

/// What a Bell value, or an experiment, proves about the state.
///
/// Everything that it says is taken from its bound, so it cannot mix two specs.
#[derive(Clone, Debug)]
pub struct Claim {
    bound: FidelityBound,
    evidence: Option<Evidence>,
    /// The bound as it was solved, if that was in other labels.
    solved: Option<FidelityBound>,
    measurements: Option<MeasurementBounds>,
}

/// The claim of a Bell value that is taken as exact.
impl From<FidelityBound> for Claim {
    fn from(bound: FidelityBound) -> Self {
        Self { bound, evidence: None, solved: None, measurements: None }
    }
}

impl Claim {
    /// The same as `Claim::from(bound)`. The bound knows its own spec and target, so the others are not used.
    pub fn new(_spec: &Spec, _ideal: &Ideal, bound: FidelityBound) -> Self {
        bound.into()
    }

    /// Bounds the fidelity at the confidence bound of the Bell value.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the spec, the self-test and the evidence are not about one inequality, or if
    /// even the confidence bound is beyond quantum theory. [`Error::Unsupported`] if the counts break a side
    /// constraint, since the bound would rest on it.
    pub fn from_evidence(spec: &Spec, self_test: &SelfTest, evidence: Evidence) -> Result<Self> {
        let tested = self_test.spec();
        let same_target = spec.state().is_none() || spec.state() == tested.state();
        if !(evidence.is_about(spec) && evidence.is_about(tested) && same_target) {
            return Err(mixed_up());
        }
        Self::at_confidence_bound(self_test, evidence)
    }

    fn at_confidence_bound(self_test: &SelfTest, mut evidence: Evidence) -> Result<Self> {
        let tested = self_test.spec();
        if let Some(broken) = evidence.broken_constraint.clone().filter(|_| !tested.constraints().is_empty())
        {
            return Err(Error::Unsupported(broken));
        }
        // No Bell value is weaker than the terms can add up to, whatever the statistics say.
        let (constant, reach) = (tested.expression().constant(), tested.expression().reach());
        let value = match tested.sense() {
            Sense::Maximise => evidence.bound.clone().max(constant - reach),
            Sense::Minimise => evidence.bound.clone().min(constant + reach),
        };
        let bound = self_test.bound(&value).map_err(|error| match error {
            Error::AboveQuantumMaximum { limit, .. } => Error::Invalid(format!(
                "the data contradict the assumptions: the Bell value is {:.6}, and even its confidence bound \
                 {:#} lies beyond the quantum limit {limit}. Look for signalling, discarded trials, \
                 corrected counts or misread settings",
                evidence.value, evidence.bound
            )),
            other => other,
        })?;
        evidence.quantum = Some(self_test.quantum_range());
        Ok(Self { evidence: Some(evidence), ..bound.into() })
    }

    /// The claim for a form of an inequality, from the self-test of the original.
    pub(crate) fn for_form(form: &Form, original: &SelfTest, evidence: Evidence) -> Result<Self> {
        if !evidence.is_about(&form.spec) || *original.spec() != form.original {
            return Err(mixed_up());
        }
        let claim = Self::at_confidence_bound(original, evidence)?;
        Ok(Self { bound: form.bound(&claim.bound)?, solved: Some(claim.bound), ..claim })
    }

    /// The same claim with bounds on the measurements, which its certificate then holds too. They rest on the same
    /// Bell value, so its confidence covers them all at once.
    ///
    /// # Errors
    /// As for [`MeasurementTest::new`] and [`MeasurementTest::bound`].
    pub fn with_measurements(&self, options: &FidelityOptions) -> Result<Self> {
        let FidelityBound { spec, given_spec, .. } = &self.bound;
        let bounds = MeasurementTest::new(spec, options)?.bound(self.bound.value())?;
        let certificate = self.bound.certificate().map(|certificate| bounds.added_to(certificate));
        let bound = self.bound.restated(given_spec.clone(), spec.clone(), certificate);
        Ok(Self { bound, measurements: Some(bounds), ..self.clone() })
    }

    /// The bounds on the measurements, if they were [asked for](Self::with_measurements).
    pub fn measurements(&self) -> Option<&MeasurementBounds> {
        self.measurements.as_ref()
    }

    /// The bound in the labels that it was solved in, which a curve through it must have too.
    pub(crate) fn solved(&self) -> &FidelityBound {
        self.solved.as_ref().unwrap_or(&self.bound)
    }

    /// The decimals of the fidelity that a reader needs: few if it has a statistical error, unless it takes
    /// more to show that it lies above a threshold or below 1.
    pub(crate) fn meaningful_decimals(&self) -> usize {
        let (fidelity, ideal) = (self.bound.fidelity().to_f64(), &self.bound.ideal);
        let thresholds = ideal.schmidt_thresholds().iter().copied().chain([ideal.trivial_fidelity()]);
        let gaps = thresholds.map(|threshold| fidelity - threshold).chain([1.0 - fidelity]);
        let least = gaps.filter(|&gap| gap > 0.0).fold(1.0, f64::min);
        let needed = (0.31 - least.log10()).ceil() as usize;
        if self.evidence.is_some() { needed.clamp(FIDELITY_DECIMALS, DECIMALS) } else { DECIMALS }
    }

    /// The bound on the fidelity.
    pub fn bound(&self) -> &FidelityBound {
        &self.bound
    }

    /// The statistics, unless the Bell value was taken as exact.
    pub fn evidence(&self) -> Option<&Evidence> {
        self.evidence.as_ref()
    }

    /// The least Schmidt rank that the bound proves, or `None` if the bound is not proven. Rank r means that the
    /// state is no mixture of pure states that each have a lower rank across some cut. So 2 is genuine multipartite
    /// entanglement, and 1 says nothing.
    pub fn schmidt_rank(&self) -> Option<usize> {
        self.bound.fidelity().is_proven().then(|| self.rank_shown_by(DECIMALS))
    }

    /// A fidelity is called above a numerical threshold only if that shows in the decimals of both.
    fn rank_shown_by(&self, decimals: usize) -> usize {
        self.bound.ideal.schmidt_rank(self.bound.fidelity().to_f64(), 2.0 * 10f64.powi(-(decimals as i32)))
    }

    /// The row of a table that gives the proven Schmidt rank, for a target that can show more than entanglement.
    pub(crate) fn schmidt_row(&self, decimals: usize) -> Option<(&'static str, String)> {
        let thresholds = self.bound.ideal.schmidt_thresholds();
        let rank =
            self.schmidt_rank().filter(|_| thresholds.len() > 1).map(|_| self.rank_shown_by(decimals))?;
        let shown = if rank > 1 { format!("at least {rank}") } else { "nothing shown".into() };
        let next = thresholds.get(rank - 1).filter(|&&threshold| threshold < 1.0 - 1e-9).map(|&threshold| {
            format!(
                "; rank {} needs a fidelity above {:.decimals$} (numerical)",
                rank + 1,
                rounded_up(threshold, decimals)
            )
        });
        Some(("Schmidt rank", shown + &next.unwrap_or_default()))
    }

    /// The result, in a few lines. A bound that is not proven concludes nothing.
    pub fn verdict(&self) -> String {
        self.verdict_to(DECIMALS)
    }

    /// The target in a few words.
    pub(crate) fn target(&self) -> String {
        let spec = &self.bound.given_spec;
        // The two differ by local unitaries at most.
        let states =
            spec.state().into_iter().flat_map(|state| [state].into_iter().chain(self.bound.spec.state()));
        let mut names = states.map(ToString::to_string);
        names.find(|name| name.len() <= LONGEST_TARGET).unwrap_or_else(|| {
            if spec.state().is_some() { "the target state" } else { "the Bell operator's best state" }.into()
        })
    }

    pub(crate) fn verdict_to(&self, decimals: usize) -> String {
        let (spec, ideal) = (&self.bound.given_spec, &self.bound.ideal);
        let target = self.target();
        let (fidelity, trivial) = (self.bound.fidelity(), self.bound.is_trivial());
        let proven = fidelity.is_proven();
        let provided = self.conditions().map(|all| format!(",\nprovided that {all}")).unwrap_or_default();
        let mut text = match &self.evidence {
            None => format!(
                "A Bell value of {:#} or {} {} a fidelity of at least {fidelity:.decimals$} with {target},\n\
                 up to local operations, with no {}assumption about the devices or their dimension{provided}.",
                self.bound.value(),
                if spec.sense() == Sense::Maximise { "more" } else { "less" },
                if proven { "proves" } else { "suggests" },
                if provided.is_empty() { "" } else { "further " },
            ),
            Some(evidence) if trivial => {
                return format!(
                    "At {}, this experiment certifies nothing{} beyond the trivial fidelity,\n\
                     {}: {:.decimals$} (numerical). {}",
                    evidence.confidence_level(),
                    if self.bound.regions.is_some() { " about the whole state" } else { "" },
                    ideal.trivial_clause(),
                    ideal.trivial_fidelity(),
                    evidence.violation()
                );
            }
            Some(evidence) => format!(
                "With {}, {} a fidelity of at least {fidelity:.decimals$}\n\
                 with {target}, up to local operations{provided}.",
                evidence.confidence_level(),
                if proven {
                    "the average state has"
                } else {
                    "the solver suggests that the average state has"
                },
            ),
        };
        if trivial {
            text += &format!(
                "\nThat is no better than the trivial fidelity, {}: it certifies nothing.",
                ideal.trivial_clause()
            );
        } else if let rank @ 2.. = self.rank_shown_by(decimals) {
            text += &format!(
                "\nThat is above {:.decimals$} (numerical), so {} {}entanglement.",
                ideal.entanglement_threshold(),
                if proven { "the state has" } else { "a proof of it would show" },
                if spec.scenario().party_count() > 2 { "genuine multipartite " } else { "" }
            );
            if rank > 2 {
                let many = spec.scenario().party_count() > 2;
                text += &format!(
                    "\nIt is also above {:.decimals$} (numerical), so {} a Schmidt rank of at least {rank}{}.",
                    ideal.schmidt_thresholds()[rank - 2],
                    if proven { "the state has" } else { "a proof of it would show" },
                    match many {
                        true =>
                            " across every cut:\nit is no mixture of states that each have a lower rank across some cut",
                        false => ":\nit is no mixture of states of a lower rank",
                    }
                );
            }
        }
        text
    }

    /// All that the claim rests on, in sentences.
    pub fn assumptions(&self) -> Vec<String> {
        let exact = || {
            let given =
                self.conditions().map(|conditions| format!("The side constraints hold: {conditions}."));
            let always = [ISOLATION.into(), "The Bell value is exact: it has no statistical error.".into()];
            always.into_iter().chain(given).collect()
        };
        self.evidence.as_ref().map_or_else(exact, |evidence| evidence.assumptions.clone())
    }

    /// What speaks against the claim, from the data and from the solver.
    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        self.evidence.iter().flat_map(|evidence| &evidence.warnings).chain(self.bound.warnings())
    }

    fn conditions(&self) -> Option<String> {
        self.bound
            .conditions()
            .iter()
            .map(ToString::to_string)
            .reduce(|all, next| format!("{all} and {next}"))
    }
}

fn mixed_up() -> Error {
    Error::Invalid(
        "the spec, the self-test and the evidence must be about one inequality and one target".into(),
    )
}
