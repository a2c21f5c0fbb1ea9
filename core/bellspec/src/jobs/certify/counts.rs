//! The claim of one experiment's counts: for the spec as it stands, for the form that a search finds, or for
//! a test that is fitted to a part of the trials.

use rustc_hash::FxHashMap;

use super::job::{Job, Tested};
use super::{Certified, Relabelled};
use crate::experiment::{
    AnalysisOptions, Assumption, Counts, Dataset, Evidence, Form, Forms, Recording, Split,
};
use crate::fidelity::patches;
use crate::{Error, Result, Spec};

/// A relabelling is pointed out if its p-value, which pays for the search, is below this.
const WORTH_POINTING_OUT: f64 = 0.05;

/// Counts are sparse if this share of the trials has one list of outcomes, such as "no click".
const SPARSE: f64 = 0.9;

/// The forms of a spec are searched for up to this many parties.
const MOST_RELABELLED: usize = 32;

/// The catalogue is searched, and another form of a spec pointed out, for up to this many.
const MOST_UNASKED: usize = 14;

/// An experiment that is one of `experiments`, which share the error probability.
pub(super) struct Experiment<'a> {
    pub job: &'a Job<'a>,
    pub recording: &'a Recording,
    pub experiments: f64,
}

/// The form that shows the strongest violation.
struct Picked {
    form: Form,
    tried: f64,
    evidence: Evidence,
}

impl Experiment<'_> {
    pub fn certify(&self) -> Result<Certified> {
        match (self.job.request.tailor, self.job.fixed_spec()) {
            (true, _) => self.after_training(),
            (false, Some(spec)) => self.as_it_stands(spec),
            (false, None) => self.after_search(),
        }
    }

    /// Advises a fitted score where the usual one has no power, because nearly every trial ends alike.
    fn with_usual_score(&self, tested: Tested, evidence: Evidence, dataset: Dataset) -> Result<Certified> {
        let commonest = || {
            let mut totals = FxHashMap::<_, u64>::default();
            dataset
                .counts()
                .iter()
                .for_each(|(_, outcomes, count)| *totals.entry(outcomes).or_default() += count);
            totals.into_values().max().unwrap_or(0) as f64 / dataset.counts().trials() as f64
        };
        if !evidence.is_significant()
            && matches!(evidence.assumption, Some(Assumption::Blocks | Assumption::Random))
            && (SPARSE..1.0).contains(&commonest())
        {
            self.job.progress.warning(
                "nearly every trial has the same outcomes, and the usual score wastes most of such data: the option `tailor` fits one to them",
            );
        }
        self.job.with_evidence(tested, evidence, Some(dataset))
    }

    /// The options for counts in their own labels.
    fn analysis(&self, counts: &Counts) -> Result<AnalysisOptions> {
        let request = self.job.request;
        let options = request.analysing.options_in(counts.scenario(), request.confidence)?;
        Ok(AnalysisOptions { choices: self.experiments, seed: request.seed, ..options })
    }

    fn as_it_stands(&self, spec: &Spec) -> Result<Certified> {
        let dataset = self.read_for(spec)?;
        let mut analysis = self.analysis(dataset.counts())?;
        // The patches of a graph state get half of the error probability.
        let has_patches = patches::are_used(spec, &self.job.options());
        analysis.choices *= if has_patches { 2.0 } else { 1.0 };
        let mut evidence = Evidence::from_dataset(spec, &dataset, &analysis)?;
        let relabelled =
            if evidence.is_significant() { None } else { self.violated_relabelling(Some(evidence.excess())) };
        if let Some(other) = &relabelled {
            let signs = evidence.take_advice_on_signs().map(|advice| format!(". As it stands, {advice}"));
            self.job.progress.warning(&(other.warning() + &signs.unwrap_or_default()));
        }
        let mut certified = self.with_usual_score(Tested::as_given(spec), evidence, dataset)?;
        certified.relabelled = relabelled;
        if has_patches {
            certified.bound_patches_by_counts()?;
        }
        Ok(certified)
    }

    /// The counts in a spec's own labels. If the file does not fit them and would fit others, the error says so.
    fn read_for(&self, spec: &Spec) -> Result<Dataset> {
        self.recording.dataset(spec).map_err(|error| match self.violated_relabelling(None) {
            Some(relabelled) => {
                Error::Invalid(format!("{relabelled}\nAs it stands, the spec does not fit the file: {error}"))
            }
            None => error,
        })
    }

    /// A form of the spec that the data violate, and whose value lies further beyond the local bound than `own`.
    fn violated_relabelling(&self, own: Option<f64>) -> Option<Relabelled> {
        self.job.spec.filter(|spec| spec.scenario().party_count() <= MOST_UNASKED)?;
        let Picked { form, evidence, .. } = self.pick(&self.recording.as_recorded().ok()?).ok()?;
        let gain = own.map(|own| evidence.excess() - own);
        let violated = evidence.p_value.to_f64() < WORTH_POINTING_OUT && gain.is_none_or(|gain| gain > 1e-9);
        violated.then(|| Relabelled::new(&form, evidence.value, evidence.error))
    }

    fn after_search(&self) -> Result<Certified> {
        let recorded = self.recording.as_recorded()?;
        let Picked { mut form, tried, .. } = self.pick(&recorded)?;
        form.adopt_measurements(recorded.setting_names());
        let dataset = renumbered(&recorded, &form)?;
        let analysis = form.analysis(self.analysis(recorded.counts())?, recorded.counts());
        let evidence = Evidence::from_dataset(&form.spec, &dataset, &analysis)?;
        form.shares *= self.experiments;
        self.with_usual_score(Tested::as_found(form, tried), evidence, dataset)
    }

    /// The best form, which must come to the same however the file is read.
    fn pick(&self, recorded: &Dataset) -> Result<Picked> {
        let first = self.pick_in(recorded.counts(), recorded)?;
        for counts in &recorded.readings()[1..] {
            let other = self.pick_in(counts, recorded)?;
            let same = other.form.name == first.form.name
                && (other.evidence.value - first.evidence.value).abs() < 1e-9;
            if !same {
                return Err(open_question(recorded, "the answer"));
            }
        }
        Ok(first)
    }

    fn pick_in(&self, counts: &Counts, file: &Dataset) -> Result<Picked> {
        self.analysis(counts)?.check_not_sampled()?;
        let parties = counts.scenario().party_count();
        let (most, sought) = match self.job.spec {
            Some(_) => (MOST_RELABELLED, "a form of the spec"),
            None => (MOST_UNASKED, "an inequality"),
        };
        if parties > most {
            return Err(Error::TooLarge(format!(
                "the file has {parties} parties, and {sought} is looked for up to {most}: give the spec that the \
                 experiment was planned for, such as `mermin({parties})`, to test as it stands"
            )));
        }
        let Forms { best, tried } = Forms::in_counts(self.job.among(), counts, self.job.progress)?;
        let mut picked: Option<((bool, f64), Picked)> = None;
        for form in best {
            let evidence = Evidence::from_counts(
                &form.spec,
                &form.counts(counts)?,
                &form.analysis(self.analysis(counts)?, counts),
            )?;
            // Where nothing is significant, the bounds differ more by their methods than by the data.
            let value = if evidence.is_significant() { evidence.bound.to_f64() } else { evidence.value };
            let share = (evidence.is_significant(), form.share_of_violation(value)?);
            if picked.as_ref().is_none_or(|(highest, _)| share > *highest) {
                picked = Some((share, Picked { form, tried, evidence }));
            }
        }
        // A mistyped label makes one more setting, which only the labels show.
        picked.map(|(_, picked)| picked).ok_or_else(|| {
            let (error, names) = (self.job.nothing_fits(counts.scenario()), listed(file.setting_names()));
            Error::Invalid(format!("{error}. The settings were read as {names}"))
        })
    }

    /// The training trials make every choice, so the others pay for none.
    fn after_training(&self) -> Result<Certified> {
        let whole =
            self.job.fixed_spec().map_or_else(|| self.recording.as_recorded(), |spec| self.read_for(spec))?;
        self.analysis(whole.counts())?.check_not_sampled()?;
        if whole.readings().iter().any(|other| other != whole.counts()) {
            return Err(open_question(&whole, "a fitted test uses each party's own outcomes, so it"));
        }
        let mut split = Split::new(whole.counts(), self.job.request.seed)?;
        let mut dataset = whole.with_counts(|_| Ok(split.test.clone()), None)?;
        let mut analysis = self.analysis(whole.counts())?;
        let mut tested = match self.job.fixed_spec() {
            Some(spec) => Tested::as_given(spec),
            None => {
                let Picked { mut form, tried, .. } = self.pick_in(&split.training, &whole)?;
                form.shares = 1.0;
                analysis = form.analysis(analysis, whole.counts());
                form.shares = self.experiments;
                form.adopt_measurements(whole.setting_names());
                split = Split { training: form.counts(&split.training)?, test: form.counts(&split.test)? };
                dataset = renumbered(&dataset, &form)?;
                Tested::as_found(form, tried)
            }
        };
        if let Some(fitted) = split.fitted_inequality(&tested.spec, &analysis, &self.job.options())? {
            (tested.spec, tested.fitted) = (fitted, true);
        }
        let evidence = Evidence::after_training(&tested.spec, &dataset, &split, &analysis)?;
        let missed = self.job.fixed_spec().is_some() && !evidence.is_significant();
        let relabelled =
            missed.then(|| self.violated_relabelling(None)).flatten().filter(|other| other.is_relabelled);
        let relabelled = self.job.point_out(relabelled);
        let (spec, fitted) = (tested.spec.clone(), tested.fitted);
        let mut certified = self.job.with_evidence(tested, evidence, Some(dataset))?.stating(&spec, fitted);
        (certified.training_trials, certified.relabelled) = (Some(split.training.trials()), relabelled);
        Ok(certified)
    }
}

/// A file's counts as a form numbers them, with a note if it leaves some settings out.
fn renumbered(recorded: &Dataset, form: &Form) -> Result<Dataset> {
    let names = form.used_names(recorded.setting_names());
    let note = (names != recorded.setting_names()).then(|| {
        format!("the inequality uses only these settings, which it numbers from 1: {}", listed(&names))
    });
    recorded.with_counts(|counts| form.counts(counts), note)
}

/// Each party's labels for its settings.
fn listed(names: &[Vec<String>]) -> String {
    let list =
        |(party, names): (usize, &Vec<String>)| format!("{}: {}", crate::Party(party), names.join(", "));
    let more = if names.len() > 8 { "; and so on" } else { "" };
    names.iter().enumerate().take(8).map(list).collect::<Vec<_>>().join("; ") + more
}

fn open_question(dataset: &Dataset, subject: &str) -> Error {
    Error::Invalid(format!(
        "{subject} depends on {}",
        dataset.open_question().unwrap_or("how the file is read")
    ))
}
