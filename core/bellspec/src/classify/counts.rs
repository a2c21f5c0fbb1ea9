//! The verdict on an experiment's counts, for any number of trials.
//!
//! A "no" is a confidence bound on some inequality's value that lies past its local or its quantum bound. The
//! inequalities come from up to four sources, which share the error probability evenly: the spec, the search of
//! the catalogue, and the two programs of locality and of the hierarchy, solved for a fifth of the trials and
//! tested on the rest. A "yes" says only that a model fits the pooled means, in which nothing signals.

use super::estimates::{NOT_SIGNIFICANT, Nearest, nearest};
use super::pooled::pooled_means;
use super::quantum::{Exclusion, Quantumness, Search};
use super::realisation::realise;
use super::verdict::{Local, Verdict, Violation};
use super::witness::{Witness, with_local_bound};
use crate::bound::nearest_decimal;
use crate::experiment::{
    Among, AnalysisOptions, Assumption, Dataset, Evidence, Form, Forms, Split, decimals_for, risk, signalling,
};
use crate::linear_data::LinearData;
use crate::{
    Error, Expression, Letter, NpaOptions, Result, Scenario, SeeSawOptions, Sense, Spec, Term, see_saw,
};

/// So many of the most significant inequalities are compared with their quantum bounds.
const COMPARED: usize = 3;

/// No strategy is said to fit counts that pass the best known one of an inequality by so many standard errors.
const TOO_FAR: f64 = 2.5;

const SIGNALLING: &str = "the counts show signalling, which no local model and no quantum strategy has";

struct Experiment<'a> {
    dataset: &'a Dataset,
    /// With the share of one source of inequalities.
    analysis: AnalysisOptions,
    /// The trials for fitting and for testing, unless they cannot be split.
    split: Option<Split>,
    options: &'a NpaOptions<'a>,
}

/// An inequality with its statistics.
struct Tested {
    violation: Violation,
    evidence: Evidence,
}

/// `own` is an inequality that was fixed before the counts were seen.
pub(crate) fn of_counts(
    dataset: &Dataset,
    own: Option<&Spec>,
    analysis: AnalysisOptions,
    options: &NpaOptions,
) -> Result<Verdict> {
    analysis.check_not_sampled()?;
    let (counts, progress) = (dataset.counts(), options.settings.progress);
    let (sources, risk) = (3.0 + f64::from(own.is_some()), risk(analysis.confidence)?);
    // A device with memory could make the two parts depend on each other.
    let split = Split::new(counts, 0).ok().filter(|_| analysis.assumption != Some(Assumption::Memory));
    let experiment =
        Experiment { dataset, analysis: AnalysisOptions { choices: sources, ..analysis }, split, options };
    let mut tested = experiment.inequalities(own)?;
    tested.sort_by(|a, b| a.evidence.p_value.log10().total_cmp(&b.evidence.p_value.log10()));
    let shown = tested.iter().find(|tested| tested.violation.is_shown());
    if let Some(tested) = shown.or(tested.first()) {
        let mut evidence = tested.evidence.clone();
        evidence.take_advice_on_signs();
        evidence.warnings.iter().for_each(|warning| progress.warning(warning));
    }
    dataset.warnings().iter().for_each(|warning| progress.warning(warning));
    let signals = signalling(counts).inspect(|warning| progress.warning(warning)).is_some();

    let estimates = pooled_means(counts);
    let near = match &estimates {
        Ok(means) => unless_too_large(nearest(means, means.joint_errors(risk), progress))?,
        Err(why) => Err(why.clone()),
    };
    let of_estimates = |witness: &Witness| {
        Some(Violation::new(witness.spec.clone(), witness.value(estimates.as_ref().ok()?)))
    };
    let local = match (shown, near) {
        (Some(shown), near) => {
            let mut violation = shown.violation.clone();
            let other = if let Ok(Nearest::Nonlocal(witness)) = &near { of_estimates(witness) } else { None };
            let visibilities =
                [violation.critical_visibility.take(), other.and_then(|other| other.critical_visibility)];
            Local::Violated(Violation {
                critical_visibility: visibilities.into_iter().flatten().min(),
                ..violation
            })
        }
        (None, _) if signals => Local::Open(None, SIGNALLING.into()),
        (None, Ok(Nearest::Local(model, width))) => {
            let verdict = Verdict::new(Local::Model(model), Quantumness::Local);
            return Ok(Verdict { within_errors: Some(width), ..verdict });
        }
        (None, Ok(Nearest::Nonlocal(_))) => {
            let is_violated =
                |tested: &&Tested| Some(&tested.violation.value) > tested.violation.spec.declared_bound();
            Local::Open(
                tested.iter().find(is_violated).map(|tested| tested.violation.clone()),
                NOT_SIGNIFICANT.into(),
            )
        }
        (None, Ok(Nearest::Negative(_) | Nearest::Contradictory(_))) => {
            Local::Open(None, "the pooled means are far from those of any behaviour".into())
        }
        (None, Err(why)) => Local::Open(None, why),
    };
    let mut verdict = experiment.with_quantumness(
        local,
        &tested,
        estimates.and_then(|means| if signals { Err(SIGNALLING.into()) } else { Ok(means) }),
    )?;
    let grounds =
        shown.or(tested.first()).into_iter().flat_map(|tested| tested.evidence.assumptions.iter().cloned());
    verdict.assumptions.splice(0..0, grounds);
    verdict.assumptions.push(format!(
        "The inequality was chosen from the data, and the confidence bound and the p-value pay for that: {sources} \
         ways to choose it share the error probability."
    ));
    Ok(verdict)
}

/// The reason in the place of a result that is out of reach.
fn unless_too_large<T>(result: Result<T>) -> Result<Result<T, String>> {
    match result {
        Err(error @ (Error::TooLarge(_) | Error::Failed(_))) => Ok(Err(error.to_string())),
        other => other.map(Ok),
    }
}

impl Experiment<'_> {
    fn inequalities(&self, own: Option<&Spec>) -> Result<Vec<Tested>> {
        let (counts, progress) = (self.dataset.counts(), self.options.settings.progress);
        let mut tested =
            Vec::from_iter(own.map(|spec| self.on_all_trials(spec.oriented(), 1.0)).transpose()?);
        let forms = unless_too_large(Forms::in_counts(Among::Catalogue, counts, progress))?;
        for form in forms.into_iter().flat_map(|forms| forms.best) {
            let expression = in_labels_of(counts.scenario(), &form);
            tested.extend(
                expression.map(|expression| self.on_all_trials(expression, form.shares)).transpose()?,
            );
        }
        if let Some((split, Ok(training))) =
            self.split.as_ref().map(|split| (split, pooled_means(&split.training)))
            && let Ok(Nearest::Nonlocal(witness)) = unless_too_large(nearest(&training, TOO_FAR, progress))?
        {
            tested.push(self.on_test_trials(&witness.spec, split)?);
        }
        Ok(tested)
    }

    fn on_all_trials(&self, expression: Expression, shares: f64) -> Result<Tested> {
        let spec = with_local_bound(Spec::new(expression, Sense::Maximise)?)?;
        let analysis = AnalysisOptions { choices: self.analysis.choices * shares, ..self.analysis.clone() };
        Ok(Tested::new(Evidence::from_dataset(&spec, self.dataset, &analysis)?, spec))
    }

    fn on_test_trials(&self, spec: &Spec, split: &Split) -> Result<Tested> {
        let test = self.dataset.with_counts(|_| Ok(split.test.clone()), None)?;
        let spec = with_local_bound(spec.clone())?;
        Ok(Tested::new(Evidence::after_training(&spec, &test, split, &self.analysis)?, spec))
    }

    /// `estimates` are the means that a strategy is to fit, or the reason why none is looked for.
    fn with_quantumness(
        &self,
        local: Local,
        tested: &[Tested],
        estimates: Result<LinearData, String>,
    ) -> Result<Verdict> {
        let progress = self.options.settings.progress;
        let excluded = |local, exclusion, tested: &Tested| {
            let assumptions = tested.evidence.assumptions.clone();
            Verdict { assumptions, ..Verdict::new(local, Quantumness::Excluded(Box::new(exclusion))) }
        };
        let mut estimates = estimates;
        for tested in tested.iter().take(COMPARED) {
            let Violation { spec, value, assured, error, .. } = &tested.violation;
            let Ok(best) = unless_too_large(see_saw(spec, &SeeSawOptions::default().progress(progress)))?
            else {
                continue;
            };
            let options = self.options.clone().attained(best.value());
            if assured.to_f64() > best.value()
                && let Ok(Some(exclusion)) = unless_too_large(Exclusion::of(spec, assured.clone(), &options))?
            {
                return Ok(excluded(local, exclusion, tested));
            }
            if value.to_f64() - TOO_FAR * error.unwrap_or(0.0) > best.value() {
                let why = "a value lies beyond the best quantum one that is known, but not significantly";
                estimates = estimates.and(Err(why.into()));
            }
        }
        let fitted = |width: f64| -> Result<_> {
            let found = estimates.iter().map(|means| realise(&means.within_errors(width), progress)).next();
            Ok(found.transpose()?.flatten().map(|strategy| (strategy, width)))
        };
        let realised = |local, (strategy, width)| Verdict {
            within_errors: Some(width),
            ..Verdict::new(local, Quantumness::Realised(strategy))
        };
        if let Some(found) = fitted(1.0)? {
            return Ok(realised(local, found));
        }
        if let Some((exclusion, tested)) = self.trained_exclusion()? {
            let local = match local {
                Local::Open(..) => Local::Violated(tested.violation.clone()),
                shown => shown,
            };
            return Ok(excluded(local, exclusion, &tested));
        }
        let means = match &estimates {
            Ok(means) => means,
            Err(why) => return Ok(Verdict::new(local, Quantumness::Open { level: None, why: why.clone() })),
        };
        let widest = means.joint_errors(risk(self.analysis.confidence)?);
        let data = &means.within_errors(widest);
        // Standard errors are too rough a guide to exclude anything, so no value is taken as assured.
        let assured = &|witness: &Witness| -witness.spec.expression().reach();
        let quantum =
            Search { data, hint: None, assured, realise: &|| realise(data, progress), options: self.options }
                .run()?;
        Ok(Verdict { within_errors: Some(widest), ..Verdict::new(local, quantum) })
    }

    /// A quantum limit that the training trials pass, if the others pass it significantly.
    fn trained_exclusion(&self) -> Result<Option<(Exclusion, Tested)>> {
        let Some((split, Ok(means))) =
            self.split.as_ref().map(|split| (split, pooled_means(&split.training)))
        else {
            return Ok(None);
        };
        let data = &means.within_errors(1.0);
        let search = Search {
            data,
            hint: None,
            assured: &|witness| witness.value(data),
            realise: &|| Ok(None),
            options: self.options,
        };
        let Quantumness::Excluded(exclusion) = search.run()? else { return Ok(None) };
        let tested = self.on_test_trials(&exclusion.spec, split)?;
        let options = self.options.clone().level(exclusion.bound.level().clone());
        Ok(Exclusion::of(&exclusion.spec, tested.violation.assured.clone(), &options)?
            .map(|exclusion| (exclusion, tested)))
    }
}

impl Tested {
    fn new(evidence: Evidence, spec: Spec) -> Self {
        let value =
            nearest_decimal(evidence.value, decimals_for(evidence.error.unwrap_or(0.0)).max(9) as u32);
        let (error, assured, p_value) = (evidence.error, evidence.bound.clone(), Some(evidence.p_value));
        Self { violation: Violation { error, assured, p_value, ..Violation::new(spec, value) }, evidence }
    }
}

/// A form's expression, to be maximised, with the settings as the file numbers them.
fn in_labels_of(scenario: &Scenario, form: &Form) -> Option<Expression> {
    let (place, oriented) = (form.settings(), form.spec.oriented());
    let in_file = |(party, letter): (crate::Party, &Option<Letter>)| {
        let Some(letter) = letter else { return Some(None) };
        let setting = scenario.settings(party).find(|&own| place(party.0, own) == Some(letter.setting))?;
        let is_alike =
            scenario.outcomes(party, setting) == oriented.scenario().outcomes(party, letter.setting);
        is_alike.then_some(Some(Letter { setting, ..*letter }))
    };
    let terms = oriented.expanded_terms().ok()?.into_iter().map(|(term, value)| {
        Some((scenario.parties().zip(&term).map(in_file).collect::<Option<Term>>()?, value.clone()))
    });
    Expression::new(scenario.clone(), terms.collect::<Option<Vec<_>>>()?).ok()
}
