//! What to measure, and how often, to certify a wanted fidelity.
//!
//! The fidelity bound is inverted for the Bell value that is needed. The number of trials is then the
//! least for which the confidence bound of the analysis reaches that value, at a total loss that the
//! noisy source stays below with the wanted probability. That quantile is Gaussian: a plan is a forecast,
//! and proves nothing.

use super::forecast::{self, Aim, SampledLosses, least};
use super::noisy::NoisySource;
use super::statistics::risk;
use super::{Assumption, Counts, Lists};
use crate::bound::{decimal, significant};
use crate::{Error, Result, Rounding, SelfTest, Setting, Spec, Surd};

/// Each step of Newton's method solves one fidelity program.
const NEWTON_STEPS: usize = 4;

/// Unless it is given, a sample has this many times the lists that endless shots would need.
const SPARE_LISTS: u64 = 2;

/// What is expected of the experiment and of its analysis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanOptions {
    /// The weight of the target against white noise: 1 by default.
    pub visibility: f64,
    /// The confidence of the claim: 0.99 by default.
    pub confidence: f64,
    /// The chance that the experiment reaches the claim: 0.9 by default.
    pub power: f64,
    /// The model that the analysis will use: equal blocks by default. Blocks that are too many are sampled.
    pub assumption: Assumption,
    /// The number of lists of settings to draw, which implies [`Assumption::Sampled`]. By default the plan chooses it.
    pub lists: Option<usize>,
    /// The seed of those lists: 0 by default. Pick one at random.
    pub seed: u64,
    /// For each qubit, the chance that it is replaced by white noise. It is empty by default.
    pub depolarising: Vec<f64>,
}

impl Default for PlanOptions {
    fn default() -> Self {
        Self {
            visibility: 1.0,
            confidence: 0.99,
            power: 0.9,
            assumption: Assumption::Blocks,
            lists: None,
            seed: 0,
            depolarising: Vec::new(),
        }
    }
}

/// An experiment that is expected to certify a fidelity.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The lists of settings to measure. It is empty if each trial draws its own from too many.
    pub settings: Vec<Vec<Setting>>,
    /// The trials at each of them, or their mean if the settings are random.
    pub shots: Vec<u64>,
    /// The number of lists that were drawn, if they are a sample.
    pub lists: Option<usize>,
    /// The Bell value of the noisy source.
    pub expected_value: f64,
    /// The fidelity that endless trials would certify, with the same extraction and rows.
    pub fidelity_limit: f64,
    /// The Bell value that the confidence bound must reach.
    pub needed_value: f64,
    /// The number of trials in all.
    pub trials: u64,
    pub(crate) chosen: Lists,
}

impl Plan {
    /// Plans for a fidelity, to be proven by `self_test`. A plan is a forecast, and proves nothing.
    ///
    /// # Errors
    /// [`Error::Invalid`] if an option is out of range, if the source is too noisy for any number of trials,
    /// or if it breaks a side constraint of the spec. Otherwise as for [`SelfTest::bound`].
    pub fn new(spec: &Spec, self_test: &SelfTest, fidelity: f64, options: &PlanOptions) -> Result<Self> {
        let risk = risk(options.confidence)? / if self_test.has_patches() { 2.0 } else { 1.0 };
        let trivial = self_test.ideal().trivial_fidelity();
        if !(trivial - 1e-12..1.0).contains(&fidelity) {
            return Err(Error::Invalid(format!(
                "the wanted fidelity must lie below 1, and above that of a product state, about {}: {fidelity} does not",
                six_decimals(trivial - 1e-12, Rounding::Up)
            )));
        }
        if !(0.5..1.0).contains(&options.power) {
            return Err(Error::Invalid(format!(
                "the power is at least 0.5 and below 1, not {}",
                options.power
            )));
        }
        let source = NoisySource::new(spec, self_test.ideal(), options.visibility, &options.depolarising)?;
        if let Some(broken) = source.broken_constraint()? {
            return Err(Error::Invalid(format!(
                "{broken}, and a fidelity bound holds only for a source that meets the constraints"
            )));
        }
        let chosen = Lists::choose(spec, options.assumption, options.lists)?;
        let (sign, assumption) = (spec.sense().sign(), chosen.assumption(options.assumption));
        // The plan with no trials yet, for a source with this value of the oriented expression.
        let aiming = |value: f64| {
            let plan =
                Self::without_trials(spec, self_test, fidelity, sign * value, chosen.clone(), options)?;
            let aim = Aim { value: sign * plan.needed_value, risk, power: options.power, assumption };
            Ok::<_, Error>((plan, aim))
        };
        match &chosen {
            Lists::All(lists) => {
                let scored = forecast::scored(source, lists)?;
                let (plan, aim) = aiming(scored.value() - scored.margin)?;
                let each = forecast::trials_at_each(&scored, aim).ok_or_else(|| plan.too_close(fidelity))?;
                Ok(plan.with_shots(lists.iter().map(|list| (list.clone(), each))))
            }
            Lists::Afresh(sampling) => {
                let losses = SampledLosses::new(source, sampling)?;
                let (plan, aim) = aiming(losses.value())?;
                let trials = least(Counts::MAX_TRIALS, |trials| losses.suffice(trials, 1.0, aim));
                Ok(Self { trials: trials.ok_or_else(|| plan.too_close(fidelity))?, ..plan })
            }
            Lists::Sample(sampling) => {
                let losses = SampledLosses::new(source, sampling)?;
                let ((plan, aim), most) = (aiming(losses.value())?, sampling.most_draws() as u64);
                let fewest = least(most, |draws| losses.suffice(draws, f64::INFINITY, aim)).ok_or_else(|| {
                    Error::Invalid(format!(
                        "no sample of up to {most} lists of settings reaches {fidelity}: ask for less, or draw the \
                         settings in each trial, with the option `assume=random`"
                    ))
                })?;
                let lists = options.lists.unwrap_or((SPARE_LISTS * fewest).min(most) as usize);
                let draws = sampling.sample(options.seed, lists)?;
                let shots =
                    least(Counts::MAX_TRIALS / most, |shots| losses.suffice(lists as u64, shots as f64, aim));
                let shots = shots.ok_or_else(|| {
                    let why = format!(
                        "no number of shots at {lists} lists reaches {fidelity}, since the devices could fail at the \
                         others. It takes at least {fewest}, and {} need far fewer shots",
                        SPARE_LISTS * fewest
                    );
                    Error::option("lists", why)
                })?;
                let plan = plan.with_shots(draws.into_iter().map(|(list, count)| (list, count * shots)));
                Ok(Self { lists: Some(lists), ..plan })
            }
        }
    }

    /// Finds the Bell value that proves the fidelity.
    fn without_trials(
        spec: &Spec,
        self_test: &SelfTest,
        fidelity: f64,
        expected_value: f64,
        chosen: Lists,
        options: &PlanOptions,
    ) -> Result<Self> {
        let sign = spec.sense().sign();
        let mut bound = self_test.bound(&decimal(expected_value))?;
        let fidelity_limit = bound.fidelity().to_f64();
        if (bound.spec.expression(), bound.spec.sense()) != (spec.expression(), spec.sense()) {
            return Err(Error::Invalid("the self-test is that of another inequality".into()));
        }
        if fidelity_limit <= fidelity {
            return Err(Error::Invalid(format!(
                "at a visibility of {} the Bell value is about {}. With this extraction and these \
                 rows that gives a fidelity bound of {}, so no number of trials reaches {fidelity}",
                options.visibility,
                value_text(expected_value, None),
                six_decimals(fidelity_limit, Rounding::Down)
            )));
        }
        // Each line proves the fidelity at the next value, so the steps stay on the safe side.
        let mut needed_value = expected_value;
        for step in 1..=NEWTON_STEPS {
            let (slope, offset) = bound.line();
            let next = (fidelity - offset) / slope;
            let gain = sign * (needed_value - next);
            if gain > 0.0 && gain.is_finite() {
                needed_value = next;
            }
            if step == NEWTON_STEPS || gain < 0.005 * sign * (expected_value - needed_value) {
                break;
            }
            bound = self_test.bound(&decimal(needed_value))?;
        }
        let (settings, shots) = Default::default();
        Ok(Self {
            settings,
            shots,
            lists: None,
            expected_value,
            fidelity_limit,
            needed_value,
            trials: 0,
            chosen,
        })
    }

    fn with_shots(self, shots: impl Iterator<Item = (Vec<Setting>, u64)>) -> Self {
        let (settings, shots): (_, Vec<u64>) = shots.unzip();
        Self { settings, trials: shots.iter().sum(), shots, ..self }
    }

    fn too_close(&self, fidelity: f64) -> Error {
        Error::Invalid(format!(
            "no number of trials up to the limit of 1e15 reaches {fidelity}: it is too close to the {} that endless \
             trials would give",
            self.fidelity_limit
        ))
    }
}

/// A number for a sentence, rounded so that the sentence stays true.
pub(crate) fn six_decimals(number: f64, side: Rounding) -> String {
    Surd::from_f64_decimal(number).unwrap_or_default().to_decimal(6, side)
}

/// A Bell value with six decimals, or with seven digits if it is huge. It is rounded to the nearest, or to one `side`.
pub(crate) fn value_text(value: f64, side: Option<Rounding>) -> String {
    match (value.abs() < 1e15, side) {
        (true, Some(side)) => six_decimals(value, side),
        (true, None) => format!("{value:.6}"),
        (false, Some(side)) => scientific(&Surd::from_f64(value).unwrap_or_default(), 7, side),
        (false, None) => format!("{value:.6e}"),
    }
}

/// A number such as `5.357543e300`, with at most 15 digits.
pub(super) fn scientific(number: &Surd, digits: usize, side: Rounding) -> String {
    format!("{:.*e}", digits - 1, significant(number, digits as i32, side).to_f64())
}
