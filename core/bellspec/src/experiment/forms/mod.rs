//! Finds the inequality that a file violates, in whatever labels the laboratory used.
//!
//! A *form* of an inequality is what it becomes when parties, settings and outcomes are renamed. Picking a
//! form after seeing the data is sound if the error probability is divided among all that could have been
//! picked. Each family of inequalities gets an equal share, which its members and their forms share equally.

mod families;
mod frame;
mod means;
mod orbit;
mod outcomes;
mod relabelling;
mod search;

use bellspec_exact::Operator;

use self::means::FileMeans;
use self::relabelling::{Relabelling, place_among};
use self::search::best_form;
use super::statistics::terms_of;
use super::{AnalysisOptions, Counts};
use crate::strategy::used_settings;
use crate::{Error, FidelityBound, Ideal, Progress, Result, Scenario, Setting, Spec};

/// The inequalities to choose from.
#[derive(Clone, Copy)]
pub(crate) enum Among<'a> {
    Catalogue,
    /// The forms of one spec, which has this name.
    FormsOf(&'a Spec, &'a str),
}

/// The best form of one inequality.
#[derive(Clone)]
pub(crate) struct Form {
    /// The inequality's name in the catalogue, or its file.
    pub name: String,
    pub original: Spec,
    /// The same in the file's labels.
    pub spec: Spec,
    /// This form may use one in so many parts of the error probability.
    pub shares: f64,
    relabelling: Relabelling,
}

/// The best form of each inequality that the file measures.
pub(crate) struct Forms {
    pub best: Vec<Form>,
    /// The number of all forms that could have been picked.
    pub tried: f64,
}

impl Forms {
    /// Searches a file, whose means `mean` gives in the labels of `scenario`.
    pub fn find(
        among: Among,
        scenario: &Scenario,
        mean: &dyn Fn(&[Operator]) -> Option<f64>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let families = match among {
            Among::Catalogue => families::for_scenario(scenario)?,
            Among::FormsOf(spec, _) if spec.scenario().party_count() != scenario.party_count() => Vec::new(),
            Among::FormsOf(spec, name) => vec![vec![(name.to_owned(), spec.clone())]],
        };
        progress.stage("looking for the inequality", None);
        let (mut means, mut searched) = (FileMeans::new(scenario, mean), Vec::new());
        for family in families {
            let mut members = Vec::new();
            for (name, spec) in family {
                let found = best_form(&spec, &mut means, progress)?;
                members.extend((found.forms > 0.0).then_some((name, spec, found)));
            }
            searched.extend((!members.is_empty()).then_some(members));
        }
        let (families, mut forms) = (searched.len() as f64, Self { best: Vec::new(), tried: 0.0 });
        for members in searched {
            let count = members.len() as f64;
            for (name, original, found) in members {
                forms.tried += found.forms;
                let Some((relabelling, _)) = found.best else { continue };
                let (spec, shares) = (relabelling.spec(&original)?, families * count * found.forms);
                forms.best.push(Form { name, original, spec, shares, relabelling });
            }
        }
        Ok(forms)
    }

    /// Searches counts.
    pub fn in_counts(among: Among, counts: &Counts, progress: &dyn Progress) -> Result<Self> {
        if let Among::FormsOf(spec, _) = among
            && let Err(Error::Invalid(why)) = terms_of(spec.expression(), counts.histograms().len() as f64)
        {
            return Err(Error::Invalid(format!(
                "{why}. For a sample of them, the spec is tested as it stands"
            )));
        }
        let mean = |product: &[Operator]| super::observed::mean_of(product, counts);
        Self::find(among, counts.scenario(), &mean, progress)
    }
}

impl Form {
    /// How far a value lies on the way from the local bound to the target's value. It compares inequalities
    /// whose fidelities, being about different targets, cannot be compared.
    pub fn share_of_violation(&self, value: f64) -> Result<f64> {
        let (spec, sign) = (&self.original, self.original.sense().sign());
        let local = spec.local_bound()?.value().to_f64();
        let most = spec.expression().constant().to_f64() + sign * spec.expression().reach().to_f64();
        let ideal = Ideal::of(spec).map_or(most, |ideal| ideal.value());
        Ok(sign * (value - local) / (ideal - local).abs().max(f64::MIN_POSITIVE))
    }

    /// Whether the form differs from the inequality as it is named.
    pub fn is_relabelled(&self) -> bool {
        self.spec.expression() != self.original.expression()
    }

    /// Whether a proof for the original can be renamed into one for this form. With more than two outcomes a
    /// relabelling need not take letters to letters, and with unused settings a proof may have more of them. Then the
    /// form is solved as it stands.
    pub fn carries_proofs(&self) -> bool {
        let (scenario, used) = (self.original.scenario(), used_settings(&self.original));
        scenario.is_binary()
            && scenario.parties().all(|party| scenario.settings(party).len() == used[party.0].len())
    }

    /// A bound for the original inequality as the same bound for this form. The extractions depend on the order
    /// of the settings, so this keeps the result from depending on a laboratory's labels.
    pub fn bound(&self, original: &FidelityBound) -> Result<FidelityBound> {
        let stated = self.relabelling.spec(&original.spec)?;
        let certificate =
            original.certificate().map(|proof| proof.renamed(&stated, &self.relabelling.letter_maps()));
        let mut bound = original.restated(self.spec.clone(), stated, certificate);
        // A target that was worked out is printed from here, with its parties in the file's order.
        if self.spec.state().is_none() && self.is_relabelled() {
            bound.ideal = Ideal::of(&bound.spec)?.into();
        }
        Ok(bound)
    }

    /// Options that speak of the settings of `file`, for the settings as the form numbers them.
    pub fn analysis(&self, options: AnalysisOptions, file: &Counts) -> AnalysisOptions {
        let used = self.relabelling.used_settings();
        let rename =
            |list: &[Setting]| list.iter().zip(&used).map(|(&own, used)| place_among(used, own)).collect();
        let choices = options.choices * self.shares;
        AnalysisOptions { choices, ..options.renumbered(file, rename) }
    }

    /// A file's counts, numbered as the form's spec has them.
    pub fn counts(&self, counts: &Counts) -> Result<Counts> {
        self.relabelling.counts(counts, self.spec.scenario())
    }

    /// The number in the form's spec of a setting of the file, unless the form does not use it.
    pub fn settings(&self) -> impl Fn(usize, Setting) -> Option<Setting> + use<> {
        let used = self.relabelling.used_settings();
        move |party, setting| used[party].contains(&setting).then(|| place_among(&used[party], setting))
    }

    /// Of each party's names for its settings, those that the form uses.
    pub fn used_names(&self, names: &[Vec<String>]) -> Vec<Vec<String>> {
        let own = |(used, names): (Vec<Setting>, &Vec<String>)| {
            used.iter().filter_map(|setting| names.get(usize::from(setting.0)).cloned()).collect()
        };
        self.relabelling.used_settings().into_iter().zip(names).map(own).collect()
    }

    /// Takes over the file's measurements, if it calls its settings X, Y and Z.
    pub fn adopt_measurements(&mut self, names: &[Vec<String>]) {
        if let Some(spec) = frame::in_frame_of(&self.spec, &self.used_names(names)) {
            self.spec = spec;
        }
    }
}
