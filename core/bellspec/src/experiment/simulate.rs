//! Seeded counts from the ideal experiment with noise.

use std::io::{self, Write};
use std::path::Path;

use bellspec_data::counts::settings_label;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Binomial;

use super::counts::Histogram;
use super::noisy::{self, NoisySource};
use super::{Assumption, Counts, Lists};
use crate::{Error, Ideal, Progress, Result, Setting, Silent, Spec};

/// The most trials that are drawn one by one, and the most outcomes in all of them. A file may hold as many.
const MAX_SHOTS: (u64, u64) = (4_000_000, 400_000_000);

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
    /// Whether the settings are drawn uniformly at random, instead of being run in equal blocks. They always are
    /// if their lists are too many, unless `lists` is given.
    pub random_settings: bool,
    /// The number of lists of settings that the seed draws, to share the trials equally.
    pub lists: Option<usize>,
    /// For each qubit, the chance that it is replaced by white noise. It is empty by default.
    pub depolarising: Vec<f64>,
}

impl Default for SimulationOptions {
    fn default() -> Self {
        Self {
            trials: 10_000,
            visibility: 1.0,
            seed: 0,
            random_settings: false,
            lists: None,
            depolarising: Vec::new(),
        }
    }
}

/// A simulated experiment.
#[derive(Clone, Debug)]
pub struct Simulation {
    counts: Counts,
    expected_value: f64,
    warnings: Vec<String>,
    pub(crate) lists: Lists,
    pub(crate) assumption: Assumption,
    rng: ChaCha8Rng,
}

impl Simulation {
    /// The most trials that are written as a log.
    pub const MAX_LOG: u64 = 1_000_000_000;

    /// Draws the counts. If the target is [written out](Ideal::is_written_out) and the settings are not sampled,
    /// the time does not grow with the number of trials.
    ///
    /// # Errors
    /// [`Error::Invalid`] or [`Error::BadOption`] if an option is out of range, or if `ideal` does not fit the spec.
    /// [`Error::TooLarge`] past the limit of trials that are drawn one by one, or if they cannot be drawn exactly.
    pub fn new(spec: &Spec, ideal: &Ideal, options: &SimulationOptions) -> Result<Self> {
        Self::with_progress(spec, ideal, options, &Silent)
    }

    /// The same, with a listener.
    ///
    /// # Errors
    /// As for [`new`](Self::new), and [`Error::Cancelled`].
    pub fn with_progress(
        spec: &Spec,
        ideal: &Ideal,
        options: &SimulationOptions,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let source = NoisySource::new(spec, ideal, options.visibility, &options.depolarising)?;
        let mut warnings = Vec::from_iter(source.broken_constraint()?);
        let asked = if options.random_settings { Assumption::Random } else { Assumption::Blocks };
        let (lists, assumption) = match Lists::choose(spec, asked, options.lists)? {
            Lists::Sample(sampling) if options.lists.is_none() => {
                warnings.push(format!(
                    "the {} combinations of settings are too many to run in blocks, so each trial draws its own, as with \
                     the option `random`. The option `lists` draws a few for many shots each",
                    sampling.lists_text()
                ));
                (Lists::Afresh(sampling), Assumption::Random)
            }
            lists => (lists, asked),
        };
        let (trials, parties) = (options.trials, spec.scenario().party_count() as u64);
        let most = MAX_SHOTS.0.min(MAX_SHOTS.1 / parties);
        if trials > most && (!ideal.is_written_out() || matches!(lists, Lists::Afresh(_))) {
            return Err(Error::TooLarge(format!(
                "these trials are drawn one by one, and for {parties} parties the limit is {most}, not {trials}"
            )));
        }

        let (mut rng, mut counts) = (ChaCha8Rng::seed_from_u64(options.seed), Counts::new(spec.scenario()));
        progress.stage("drawing trials", Some(trials));
        for (settings, size) in sizes(&lists, options, &mut rng)? {
            progress.reached(counts.trials());
            progress.proceed()?;
            if let Some(probabilities) = source.probabilities(&settings) {
                let drawn = multinomial(size, &probabilities, &mut rng).into_iter().enumerate();
                for (index, count) in drawn.filter(|&(_, count)| count > 0) {
                    counts.add(&settings, &noisy::outcomes(index, spec.scenario(), &settings), count)?;
                }
                continue;
            }
            let mut shot = source.shots(&settings)?;
            for done in 1..=size {
                counts.add(&settings, &shot(&mut rng), 1)?;
                if done % 256 == 0 {
                    progress.reached(counts.trials());
                    progress.proceed()?;
                }
            }
        }
        let (expected_value, assumption) = (source.mean(spec.expression())?, lists.assumption(assumption));
        Ok(Self { counts, expected_value, warnings, lists, assumption, rng })
    }

    /// The counts.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// The true Bell value of the simulated source.
    pub fn expected_value(&self) -> f64 {
        self.expected_value
    }

    /// Where the simulated source differs from what was asked for, as in a side constraint that it breaks.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The table of counts. Settings count from 1, and outcomes from 0. Past twelve parties, the settings are one
    /// word such as `1221`, and so are the outcomes, as `+--+`. Party A is first in both.
    pub fn to_csv(&self) -> String {
        let mut text = self.header() + ",count\n";
        text.extend(
            self.counts
                .iter()
                .map(|(settings, outcomes, count)| format!("{},{count}\n", row(settings, outcomes))),
        );
        text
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
        writeln!(out, "{}", self.header())?;
        progress.stage("writing trials", Some(self.counts.trials()));
        let mut written = 0;
        let mut write = |row: &str| {
            if written % (1 << 14) == 0 {
                progress.reached(written);
                progress.proceed().map_err(io::Error::other)?;
            }
            written += 1;
            out.write_all(row.as_bytes())
        };
        let (mut rng, is_random) = (self.rng.clone(), self.assumption == Assumption::Random);
        if self.counts.scenario().party_count() > Ideal::MAX_QUBITS || matches!(self.lists, Lists::Afresh(_))
        {
            // Few trials are alike, so an urn would be slow.
            let each = self
                .counts
                .iter()
                .flat_map(|(settings, outcomes, n)| (0..n).map(move |_| (settings, outcomes)));
            let mut trials = Vec::from_iter(each);
            for block in trials.chunk_by_mut(|one, other| is_random || std::ptr::eq(one.0, other.0)) {
                block.shuffle(&mut rng);
            }
            return trials
                .into_iter()
                .try_for_each(|(settings, outcomes)| write(&(row(settings, outcomes) + "\n")));
        }
        let rows_of = |(settings, histogram): (&Vec<Setting>, &Histogram)| {
            let rows: Vec<_> =
                histogram.iter().map(|(outcomes, &count)| (count, row(settings, outcomes) + "\n")).collect();
            (histogram.values().sum(), rows)
        };
        let mut blocks: Vec<(u64, Vec<(u64, String)>)> =
            self.counts.histograms().iter().map(rows_of).collect();
        for left in (1..=self.counts.trials()).rev() {
            let (rows, size) = take(&mut blocks, if is_random { rng.random_range(0..left) } else { 0 });
            write(take(rows, rng.random_range(0..size)).0)?;
        }
        Ok(())
    }

    fn header(&self) -> String {
        match self.counts.scenario().party_count() {
            2 => "x,y,a,b".into(),
            3 => "x,y,z,a,b,c".into(),
            parties if parties > Ideal::MAX_QUBITS => "settings,outcomes".into(),
            parties => {
                let names = |initial| (1..=parties).map(move |party| format!("{initial}{party}"));
                names('x').chain(names('a')).collect::<Vec<_>>().join(",")
            }
        }
    }
}

/// The number of trials at each list of settings.
fn sizes(lists: &Lists, options: &SimulationOptions, rng: &mut impl Rng) -> Result<Vec<(Vec<Setting>, u64)>> {
    let (trials, seed) = (options.trials, options.seed);
    let draws: Vec<(Vec<Setting>, u64)> = match lists {
        Lists::All(all) => all.iter().map(|list| (list.clone(), 1)).collect(),
        Lists::Afresh(sampling) => Vec::from_iter(sampling.draw(seed, trials)),
        Lists::Sample(sampling) => Vec::from_iter(sampling.sample(seed, options.lists.unwrap_or(0))?),
    };
    let total = draws.iter().map(|(_, count)| count).sum::<u64>().max(1);
    if !(total..=Counts::MAX_TRIALS).contains(&trials) {
        return Err(Error::Invalid(format!(
            "{total} lists of settings need from {total} to 1e15 trials, not {trials}"
        )));
    }
    if options.random_settings && matches!(lists, Lists::All(_)) {
        let sizes = multinomial(trials, &vec![1.0; draws.len()], rng);
        return Ok(draws.into_iter().map(|(list, _)| list).zip(sizes).collect());
    }
    let mut left_over = trials % total;
    let share = |(list, count): (_, u64)| {
        let extra = left_over.min(count);
        left_over -= extra;
        (list, trials / total * count + extra)
    };
    Ok(draws.into_iter().map(share).collect())
}

fn row(settings: &[Setting], outcomes: &[u8]) -> String {
    // Signs are read from party A on the left, whereas bits could be read from either end.
    if settings.len() > Ideal::MAX_QUBITS {
        let mut row = settings_label(settings) + ",";
        row.extend(outcomes.iter().map(|&outcome| if outcome == 0 { '+' } else { '-' }));
        return row;
    }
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
