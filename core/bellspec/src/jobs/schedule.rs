//! What an experiment measures: its lists of settings, and each party's measurements. Nothing is solved.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use bellspec_data::counts::{settings_label, settings_name};
use serde::Serialize;

use super::{Answer, SpecSource};
use crate::experiment::{Assumption, Lists, write_programs};
use crate::{Error, Ideal, Measurement, Party, Progress, Result, Setting, Spec};

/// The lists that are drawn if nothing says how many.
const DEFAULT_LISTS: usize = 200;
/// With more parties, a list is printed as one word, and parties that measure alike share a line.
const FEW_PARTIES: usize = 12;
/// The most lines of lists that are printed, for few parties and for many. The JSON has them all.
const MOST_LINES: (usize, usize) = (64, 8);
/// A list of more parties is cut short.
const LONGEST_LABEL: usize = 160;

/// What [`schedule`] lists.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScheduleRequest {
    /// The spec that the experiment will test.
    pub spec: SpecSource,
    /// The model under which the counts will be analysed. Blocks that are too many to measure are sampled.
    pub assume: Assumption,
    /// The number of lists of settings to draw. It implies [`Assumption::Sampled`].
    pub lists: Option<usize>,
    /// The seed of those lists. Without one, a random one is taken and reported.
    pub seed: Option<u64>,
    /// The folder to write the measurements to as OpenQASM 3, one program for each list.
    pub qasm: Option<PathBuf>,
}

impl ScheduleRequest {
    /// All the lists that the inequality needs, or a sample of 200 if they are too many.
    pub fn new(spec: impl Into<SpecSource>) -> Self {
        Self { spec: spec.into(), assume: Assumption::Blocks, lists: None, seed: None, qasm: None }
    }
}

/// The measurements of an experiment.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Schedule {
    /// The lists to measure: each party's setting, counted from 1. It is empty if each trial draws its own from too many.
    pub settings: Vec<Vec<u16>>,
    /// How often each list was drawn, or 1. Its shots should be in that proportion, and must be at least as many.
    pub draws: Vec<u64>,
    /// Each party's measurements, in the spec language.
    pub measurements: Vec<Vec<String>>,
    /// For qubits, the Bloch vector of each setting of each party. Outcome 0 is +1 along it.
    pub axes: Option<Vec<Vec<[f64; 3]>>>,
    /// The options with which to analyse the counts.
    #[serde(flatten)]
    pub analysis: Analysis,
    /// The OpenQASM programs that were written, in the order of `settings`.
    pub qasm: Vec<String>,
    /// How each trial draws its list, if they are too many to list.
    #[serde(skip)]
    drawn: Option<String>,
}

/// How the settings were chosen, as [`certify`](super::certify) must be told.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The model of the rounds.
    pub assumption: Assumption,
    /// The number of lists that were drawn for a sample.
    pub lists: Option<usize>,
    /// Their seed.
    pub seed: Option<u64>,
    /// The distribution of random settings, unless it is uniform.
    pub probabilities: Option<&'static str>,
}

/// Lists what to measure, and writes it as OpenQASM if that is asked for.
///
/// # Errors
/// [`Error::BadOption`] for an option that does not fit the spec, as [`Ideal::of_any_size`] for a spec that has no
/// target, and [`Error::File`].
pub fn schedule(request: &ScheduleRequest, progress: &dyn Progress) -> Result<Answer<Schedule>> {
    Answer::of(progress, |progress| {
        let spec = request.spec.load(progress)?;
        let lists = Lists::choose(&spec, request.assume, request.lists)?;
        let count = request.lists.unwrap_or(DEFAULT_LISTS);
        let analysis = Analysis::new(&lists, request.assume, count, seed_or_random(request.seed));
        analysis.warn_of_unused(request.seed, progress);
        Schedule::new(&spec, &Ideal::of_any_size(&spec)?, &lists, analysis, request.qasm.as_deref(), progress)
    })
}

/// A fixed default would give every laboratory the same lists, which a device could be tuned to.
pub(super) fn seed_or_random(seed: Option<u64>) -> u64 {
    seed.unwrap_or_else(|| rand::random::<u32>().into())
}

impl Schedule {
    pub(super) fn new(
        spec: &Spec,
        ideal: &Ideal,
        lists: &Lists,
        analysis: Analysis,
        qasm: Option<&Path>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (count, seed) = analysis.lists.zip(analysis.seed).unwrap_or_default();
        let (draws, drawn): (BTreeMap<Vec<Setting>, u64>, _) = match lists {
            Lists::All(all) => (all.iter().map(|list| (list.clone(), 1)).collect(), None),
            Lists::Sample(sampling) => (sampling.sample(seed, count)?, None),
            Lists::Afresh(sampling) => (BTreeMap::new(), Some(sampling.describe())),
        };
        let (settings, draws): (Vec<_>, Vec<_>) = draws.into_iter().unzip();
        let own_axes = |own: &Vec<nalgebra::Vector3<f64>>| own.iter().map(|&axis| axis.into()).collect();
        let axes: Vec<Vec<[f64; 3]>> = ideal.measurements().iter().map(own_axes).collect();
        let written = qasm.map(|folder| {
            ideal.require_qubits("the option `qasm`")?;
            if settings.is_empty() {
                return Err(Error::option(
                    "qasm",
                    "the lists of settings are too many: draw some with the option `lists`",
                ));
            }
            write_programs(folder, &settings, &axes, progress)
        });
        let stated =
            spec.measurements().map_or_else(|| ideal.to_measurements(), |stated| Ok(stated.to_vec()))?;
        Ok(Self {
            settings: settings
                .iter()
                .map(|list| list.iter().map(|setting| setting.0 + 1).collect())
                .collect(),
            draws,
            measurements: stated.iter().map(|own| own.iter().map(Measurement::to_string).collect()).collect(),
            axes: ideal.is_qubits().then_some(axes),
            analysis,
            qasm: written.transpose()?.iter().flatten().map(|path| path.display().to_string()).collect(),
            drawn,
        })
    }

    /// How the trials are shared among the lists, to follow their number. `each` is the trials of one draw.
    pub(super) fn sharing(&self, each: &str) -> String {
        let lists = self.settings.len();
        match (&self.drawn, self.analysis.lists.zip(self.analysis.seed), self.analysis.assumption) {
            (Some(how), ..) => format!("each at a combination that is drawn {how},"),
            (_, Some((draws, seed)), _) if draws > lists => format!(
                "{each} for each of the {draws} draws of the seed {seed}, which gave these {lists} combinations:"
            ),
            (_, Some((_, seed)), _) => {
                format!("{each} at each of these {lists} combinations, which the seed {seed} drew:")
            }
            (_, _, Assumption::Blocks) => format!("{each} at each of these {lists} combinations:"),
            _ => format!("each at one of these {lists} combinations, drawn uniformly at random:"),
        }
    }

    /// The lists, the measurements and the files.
    pub(super) fn write_details(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parties = self.measurements.len();
        let most = if parties > FEW_PARTIES { MOST_LINES.1 } else { MOST_LINES.0 };
        for (list, &draws) in self.settings.iter().zip(&self.draws).take(most) {
            let list: Vec<_> = list.iter().map(|setting| Setting(setting - 1)).collect();
            let is_word = (FEW_PARTIES + 1..=LONGEST_LABEL).contains(&parties);
            let times = if draws > 1 { format!("  ({draws} draws)") } else { String::new() };
            writeln!(out, "  {}{times}", if is_word { settings_label(&list) } else { settings_name(&list) })?;
        }
        if self.settings.len() > most {
            let with_seed =
                self.analysis.seed.map(|seed| format!(", with the option `seed={seed}`")).unwrap_or_default();
            writeln!(out, "  and {} more, which the JSON lists{with_seed}", self.settings.len() - most)?;
        }
        writeln!(out, "{}with the measurements", if self.settings.is_empty() { "" } else { "\n" })?;
        if parties > FEW_PARTIES {
            self.write_shared_measurements(out)?;
        }
        for (party, own) in self.measurements.iter().enumerate().filter(|_| parties <= FEW_PARTIES) {
            let named = (1..).zip(own).map(|(setting, name)| format!("{}{setting} = {name}", Party(party)));
            let named: Vec<_> = named.collect();
            let is_long = named.iter().any(|text| text.contains("basis("));
            writeln!(out, "  {}", named.join(if is_long { "\n  " } else { ",  " }))?;
        }
        match &self.qasm[..] {
            [] => Ok(()),
            [only] => writeln!(out, "\nThe OpenQASM program is {only}."),
            [first, .., last] => writeln!(out, "\nThe OpenQASM programs are {first} to {last}."),
        }
    }

    fn write_shared_measurements(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut kinds = BTreeMap::<&[String], Vec<Party>>::new();
        self.measurements
            .iter()
            .enumerate()
            .for_each(|(party, own)| kinds.entry(own).or_default().push(Party(party)));
        let mut kinds = Vec::from_iter(kinds);
        kinds.sort_by_key(|(_, parties)| parties[0]);
        for (own, parties) in kinds.iter().take(MOST_LINES.1) {
            let named: Vec<_> =
                (1..).zip(*own).map(|(setting, name)| format!("{setting} = {name}")).collect();
            let whose = match kinds.len() {
                1 => "every party".to_owned(),
                _ => bellspec_data::listed(parties.iter().map(Party::to_string)),
            };
            writeln!(out, "  {}  for {whose}", named.join(",  "))?;
        }
        if kinds.len() > MOST_LINES.1 {
            writeln!(out, "  and {} more kinds, which the JSON lists", kinds.len() - MOST_LINES.1)?;
        }
        Ok(())
    }
}

impl Analysis {
    pub(super) fn new(lists: &Lists, asked: Assumption, count: usize, seed: u64) -> Self {
        let (assumption, probabilities) = (lists.assumption(asked), lists.probabilities());
        let (lists, seed) = (assumption == Assumption::Sampled).then_some((count, seed)).unzip();
        Self { assumption, lists, seed, probabilities }
    }

    pub(super) fn warn_of_unused(&self, given_seed: Option<u64>, progress: &dyn Progress) {
        if given_seed.is_some() && self.seed.is_none() {
            progress.warning(
                "the option `seed` is not used, since no lists are drawn: the option `lists` draws some",
            );
        }
    }
}

/// The options, for a sentence.
impl fmt::Display for Analysis {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.lists.zip(self.seed), self.probabilities) {
            (Some((lists, seed)), _) => write!(out, "the option `lists={lists}`, the option `seed={seed}`"),
            (_, Some(name)) => {
                write!(out, "the option `assume={}`, the option `probabilities={name}`", self.assumption)
            }
            _ => write!(out, "the option `assume={}`", self.assumption),
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "Run the trials, {}", self.sharing("equally many"))?;
        self.write_details(out)?;
        write!(
            out,
            "\nThen give `certify` the counts, with {}.\nWith the option `fidelity`, `plan` says how many trials are needed.",
            self.analysis
        )
    }
}
