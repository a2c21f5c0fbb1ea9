//! Seeded counts from the ideal experiment with white noise.

use std::io::{self, Write};
use std::path::Path;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Binomial;

use super::counts::Histogram;
use super::{Counts, noisy};
use crate::{Error, Ideal, Progress, Result, Setting, Spec};

/// What to simulate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SimulationOptions {
    /// The number of trials in all: 10,000 by default.
    pub trials: u64,
    /// The weight of the target against white noise: 1 by default.
    pub visibility: f64,
    /// The same seed gives the same counts.
    pub seed: u64,
    /// Whether the settings are drawn uniformly at random, instead of being run in equal blocks.
    pub random_settings: bool,
}

impl Default for SimulationOptions {
    fn default() -> Self {
        Self { trials: 10_000, visibility: 1.0, seed: 0, random_settings: false }
    }
}

/// A simulated experiment.
#[derive(Clone, Debug)]
pub struct Simulation {
    counts: Counts,
    expected_value: f64,
    warnings: Vec<String>,
    random_settings: bool,
    rng: ChaCha8Rng,
}

impl Simulation {
    /// The most trials that are written as a log.
    pub const MAX_LOG: u64 = 1_000_000_000;

    /// Draws the counts, in a time that does not grow with the number of trials.
    ///
    /// # Errors
    /// [`Error::Invalid`] if an option is out of range, or if `ideal` does not fit the spec.
    /// [`Error::TooLarge`] past 2²² probabilities.
    pub fn new(spec: &Spec, ideal: &Ideal, options: &SimulationOptions) -> Result<Self> {
        let blocks = noisy::probabilities(spec, ideal, options.visibility)?;
        let (trials, lists) = (options.trials, blocks.len() as u64);
        if !(lists.max(1)..=Counts::MAX_TRIALS).contains(&trials) {
            return Err(Error::Invalid(format!(
                "{lists} lists of settings need from {lists} to 1e15 trials, not {trials}"
            )));
        }
        let mut rng = ChaCha8Rng::seed_from_u64(options.seed);
        let sizes = match options.random_settings {
            true => multinomial(trials, &vec![1.0; blocks.len()], &mut rng),
            false => (0..lists).map(|block| trials / lists + u64::from(block < trials % lists)).collect(),
        };
        let mut counts = Counts::new(spec.scenario());
        for ((settings, probabilities), size) in blocks.iter().zip(sizes) {
            for (index, count) in multinomial(size, probabilities, &mut rng).into_iter().enumerate() {
                counts.add(settings, &noisy::outcomes(index, spec.scenario(), settings), count)?;
            }
        }
        let expected_value = noisy::mean(spec.expression(), ideal, options.visibility)?;
        let warnings = noisy::broken_constraint(spec, ideal, options.visibility)?.into_iter().collect();
        Ok(Self { counts, expected_value, warnings, random_settings: options.random_settings, rng })
    }

    /// The counts.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// The true Bell value of the simulated source.
    pub fn expected_value(&self) -> f64 {
        self.expected_value
    }

    /// Where the simulated source differs from what the spec states: a side constraint that it breaks.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The table of counts. Settings count from 1, and outcomes from 0.
    pub fn to_csv(&self) -> String {
        let rows = self
            .counts
            .iter()
            .map(|(settings, outcomes, count)| format!("{},{count}\n", row(settings, outcomes)));
        format!("{},count\n{}", self.header(), rows.collect::<String>())
    }

    /// Writes the same trials one to a row, in a random order that keeps blocks together.
    ///
    /// # Errors
    /// [`Error::TooLarge`] past [`MAX_LOG`](Self::MAX_LOG), [`Error::File`] and [`Error::Cancelled`]. The file
    /// is then left as it was.
    pub fn write_log(&self, path: &Path, progress: &dyn Progress) -> Result<()> {
        if self.counts.trials() > Self::MAX_LOG {
            return Err(Error::TooLarge(format!("the limit for a log is {} trials", Self::MAX_LOG)));
        }
        bellspec_sdp::write_atomically(path, |out| self.log(out, progress))
            .or_else(|source| progress.proceed().and(Err(Error::File { path: path.into(), source })))
    }

    fn log(&self, out: &mut dyn Write, progress: &dyn Progress) -> io::Result<()> {
        let trials = self.counts.trials();
        let rows_of = |(settings, histogram): (&Vec<Setting>, &Histogram)| {
            let rows: Vec<_> =
                histogram.iter().map(|(outcomes, &count)| (count, row(settings, outcomes) + "\n")).collect();
            (histogram.values().sum(), rows)
        };
        let mut blocks: Vec<(u64, Vec<(u64, String)>)> =
            self.counts.histograms().iter().map(rows_of).collect();
        let mut rng = self.rng.clone();
        writeln!(out, "{}", self.header())?;
        progress.stage("writing trials", Some(trials));
        for written in 0..trials {
            let ticket = if self.random_settings { rng.random_range(0..trials - written) } else { 0 };
            let (rows, size) = take(&mut blocks, ticket);
            out.write_all(take(rows, rng.random_range(0..size)).0.as_bytes())?;
            if written % (1 << 18) == 0 {
                progress.reached(written);
                progress.proceed().map_err(io::Error::other)?;
            }
        }
        Ok(())
    }

    fn header(&self) -> String {
        match self.counts.scenario().party_count() {
            2 => "x,y,a,b".into(),
            3 => "x,y,z,a,b,c".into(),
            parties => {
                let names = |initial| (1..=parties).map(move |party| format!("{initial}{party}"));
                names('x').chain(names('a')).collect::<Vec<_>>().join(",")
            }
        }
    }
}

fn row(settings: &[Setting], outcomes: &[u8]) -> String {
    settings
        .iter()
        .map(Setting::to_string)
        .chain(outcomes.iter().map(u8::to_string))
        .collect::<Vec<_>>()
        .join(",")
}

/// Takes ball number `ticket` out of an urn. Gives its kind, and how many of that kind there were.
fn take<T>(urn: &mut [(u64, T)], mut ticket: u64) -> (&mut T, u64) {
    let mut place = 0;
    while ticket >= urn[place].0 {
        ticket -= urn[place].0;
        place += 1;
    }
    let (left, kind) = &mut urn[place];
    *left -= 1;
    (kind, *left + 1)
}

/// Shares trials out by halves, with one binomial draw at each split.
fn multinomial(trials: u64, weights: &[f64], rng: &mut impl Rng) -> Vec<u64> {
    if weights.len() == 1 || trials == 0 {
        return vec![trials; weights.len()];
    }
    let (first, second) = weights.split_at(weights.len() / 2);
    let (in_first, in_second): (f64, f64) = (first.iter().sum(), second.iter().sum());
    let drawn =
        Binomial::new(trials, in_first / (in_first + in_second)).map_or(0, |binomial| rng.sample(binomial));
    [multinomial(drawn, first, rng), multinomial(trials - drawn, second, rng)].concat()
}
