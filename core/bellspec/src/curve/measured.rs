//! The bounds on the measurements as functions of the Bell value.

use crate::progress::WithoutStages;
use crate::{FidelityOptions, MeasurementBound, MeasurementTest, Result, Spec, Surd};

/// The most Bell values at which to solve, and the number that share one effort.
const MOST_SOLVED: usize = 21;
const SHARING: f64 = 7.0;

/// For each party, its bounds at several Bell values. Each is a pair of lines that hold at all of them.
#[derive(Clone, Debug, Default)]
pub(super) struct Measured(Vec<Vec<MeasurementBound>>);

impl Measured {
    /// Solves at the values, or at some of them if they are many. The last is always among them.
    pub fn new(spec: &Spec, values: &[Surd], options: &FidelityOptions) -> Result<Self> {
        let (progress, mut parties) =
            (options.settings.progress, vec![Vec::new(); spec.scenario().party_count()]);
        let (quiet, solved) =
            (WithoutStages(progress), values.iter().rev().step_by(values.len().div_ceil(MOST_SOLVED)));
        progress.stage("the measurements", Some(solved.len() as u64));
        let test = MeasurementTest::new(spec, &options.effort(options.effort / SHARING).progress(&quiet))?;
        for (done, value) in (1..).zip(solved) {
            parties
                .iter_mut()
                .zip(test.bound(value)?.parties())
                .for_each(|(own, bound)| own.push(bound.clone()));
            progress.reached(done);
        }
        Ok(Self(parties))
    }

    /// Each party's best bounds at a value.
    pub fn at(&self, value: &Surd) -> Vec<MeasurementBound> {
        self.0
            .iter()
            .map(|own| own.iter().fold(own[0].clone(), |best, next| best.best_at(next, value)))
            .collect()
    }
}
