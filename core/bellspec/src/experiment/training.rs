//! Trials that are set aside to fit the test, so that the rest can be analysed as if it had been fixed.

use bellspec_exact::Operator;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Binomial, Distribution};

use super::observed::{Observed, mean_of};
use super::statistics::Forecast;
use super::{AnalysisOptions, Counts};
use crate::bound::nearest_decimal;
use crate::fidelity::best_inequality;
use crate::{
    Correlators, Error, ExtractionChoice, FidelityOptions, Letter, Result, SelfTest, Spec, Surd, Term,
};

/// One trial in so many is for training.
const PARTS: u64 = 5;

/// Inequalities are fitted to the training means shrunk by so many standard errors. That puts them inside
/// the quantum set, and keeps the fit from chasing their noise.
const SHRINKAGES: [f64; 3] = [0.5, 2.0, 6.0];

/// With more parties the program of all the means has no symmetry to make it affordable.
const MOST_PARTIES: usize = 4;

/// An experiment's trials, each put in one of two parts by a seeded coin.
pub(crate) struct Split {
    pub training: Counts,
    pub test: Counts,
}

impl Split {
    pub fn new(counts: &Counts, seed: u64) -> Result<Self> {
        // With the seed alone, every experiment would get the same luck in each count, and so a bias.
        let reseeded =
            |seed: u64, (.., count): (_, _, u64)| ChaCha8Rng::seed_from_u64(seed).next_u64() ^ count;
        let mut random = ChaCha8Rng::seed_from_u64(counts.iter().fold(seed, reseeded));
        let (mut training, mut test) = (Counts::new(counts.scenario()), Counts::new(counts.scenario()));
        for (settings, outcomes, count) in counts.iter() {
            let coins =
                Binomial::new(count, 1.0 / PARTS as f64).map_err(|error| Error::Failed(error.to_string()))?;
            let set_aside = coins.sample(&mut random);
            training.add(settings, outcomes, set_aside)?;
            test.add(settings, outcomes, count - set_aside)?;
        }
        if [&training, &test].iter().any(|part| part.histograms().len() < counts.histograms().len()) {
            return Err(Error::option("tailor", "some settings have too few trials to be split in two"));
        }
        Ok(Self { training, test })
    }

    /// The training counts, multiplied up to about as many as the test has.
    pub(super) fn expected_test(&self) -> Result<Counts> {
        let mut scaled = Counts::new(self.training.scenario());
        self.training
            .iter()
            .try_for_each(|(settings, outcomes, n)| scaled.add(settings, outcomes, n * (PARTS - 1)))?;
        Ok(scaled)
    }

    /// The inequality from which the training trials let one expect the highest fidelity: one that is fitted
    /// to them, or `None` for the spec's own.
    pub fn fitted_inequality(
        &self,
        spec: &Spec,
        analysis: &AnalysisOptions,
        options: &FidelityOptions,
    ) -> Result<Option<Spec>> {
        let (parties, progress) = (spec.scenario().party_count(), options.settings.progress);
        if !spec.scenario().is_binary() || crate::Ideal::of(spec).is_ok_and(|ideal| !ideal.is_qubits()) {
            return Ok(None);
        }
        if parties > MOST_PARTIES {
            progress.warning(&format!(
                "with more than {MOST_PARTIES} parties only the score is fitted, not the inequality"
            ));
            return Ok(None);
        }
        let quick = options.fixed_or(if parties < MOST_PARTIES {
            ExtractionChoice::Mixed
        } else {
            ExtractionChoice::Swap
        });
        let quick = options.extraction(if quick == ExtractionChoice::Optimised {
            ExtractionChoice::Mixed
        } else {
            quick
        });
        let quick = quick.prove(true);
        let fewest = self.training.sizes().into_values().fold(f64::INFINITY, f64::min);
        let own = self.expected_fidelity(spec, 0.0, analysis, &quick);
        let (mut best, mut highest) = (None, own.ok().flatten().unwrap_or(0.0));
        for shrinkage in SHRINKAGES {
            let means = self.means(1.0 - (shrinkage / fewest.sqrt()).min(0.5));
            let fitted =
                means.and_then(|means| best_inequality(spec, &means, &quick)).map(|(_, fitted)| fitted);
            progress.proceed()?;
            // Means that are still not quantum, or a target that has no self-test, leave the spec's inequality.
            let Ok(fitted) = fitted else { continue };
            // A fit flatters the trials that it was made on, by about their standard error.
            if let Ok(Some(fidelity)) = self.expected_fidelity(&fitted, 1.0, analysis, &quick)
                && fidelity > highest
            {
                (best, highest) = (Some(fitted), fidelity);
            }
        }
        progress.proceed().map(|()| best)
    }

    /// The fidelity at the expected confidence bound less so many standard errors, unless it is trivial.
    fn expected_fidelity(
        &self,
        spec: &Spec,
        doubt: f64,
        analysis: &AnalysisOptions,
        options: &FidelityOptions,
    ) -> Result<Option<f64>> {
        let error = Observed::new(&spec.written()?, &self.training)?.error;
        let excess = spec.sense().sign() * (Forecast::new(spec, self, analysis)?.bound - doubt * error);
        let value = spec.expression().constant() + Surd::from_f64(excess).unwrap_or_default();
        let bound = SelfTest::new(spec, options)?.for_any_target().bound(&value)?;
        Ok((!bound.is_trivial()).then(|| bound.fidelity().to_f64()))
    }

    /// Every correlator that the training trials measure, times a visibility.
    fn means(&self, visibility: f64) -> Result<Correlators> {
        let (scenario, mut terms) = (self.training.scenario(), vec![Term::new()]);
        for party in scenario.parties() {
            let letters =
                || [None].into_iter().chain(scenario.settings(party).map(|s| Some(Letter::observable(s))));
            terms = terms
                .iter()
                .flat_map(|term| letters().map(|letter| [&term[..], &[letter]].concat()))
                .collect();
        }
        let measured = terms.into_iter().skip(1).filter_map(|term| {
            let mean = mean_of(&Operator::of_term(scenario, &term), &self.training)?;
            Some((term, nearest_decimal(visibility * mean, 9)))
        });
        Correlators::new(scenario, measured)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Scenario, Setting};

    /// Everyone uses the default seed, so the luck of the coin must differ from one experiment to the next.
    #[test]
    fn one_seed_splits_similar_experiments_as_independent_coins_would() {
        let luck = |other: u64| {
            let mut counts = Counts::new(&Scenario::uniform(1, 1, 2).unwrap());
            counts.add(&[Setting(0)], &[0], 1_000_000).unwrap();
            counts.add(&[Setting(0)], &[1], 1_000_000 + other).unwrap();
            let set_aside = Split::new(&counts, 0).unwrap().training.iter().next().unwrap().2;
            (set_aside as f64 - 200_000.0) / 400.0
        };
        let lucks: Vec<_> = (0..2500).map(luck).collect();
        let [mean, square] = [1, 2].map(|power| lucks.iter().map(|z| z.powi(power)).sum::<f64>() / 2500.0);
        assert!(mean.abs() < 0.07 && (square - 1.0).abs() < 0.1, "{mean}, {square}");
    }
}
