//! A way to match a spec's parties, settings and outcomes with those of a file.

use bellspec_exact::moments::LetterMap;
use bellspec_exact::{Operator, Written};

use crate::experiment::Counts;
use crate::experiment::counts::OTHER_SETTING;
use crate::{Constraint, Party, Result, Scenario, Setting, Spec, State};

/// For each party of the spec, the file's party, settings and outcomes that play its part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Relabelling(pub Vec<PartyImage>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct PartyImage {
    pub party: Party,
    /// For each of the spec's settings, the file's setting, and the file's outcome for each of the spec's.
    pub settings: Vec<(Setting, Vec<u8>)>,
}

/// An exchange of two of the file's labels. These generate all relabellings of the parties' own labels.
#[derive(Clone, Copy, Debug)]
pub(super) enum Exchange {
    Settings(Party, Setting, Setting),
    Outcomes(Party, Setting, u8, u8),
}

impl Relabelling {
    /// Gives the spec's parties to these, and leaves every setting and outcome its number.
    pub fn of_parties(spec: &Scenario, images: &[Party]) -> Self {
        let image = |(own, &party): (Party, &Party)| {
            let setting = |setting| (setting, (0..spec.outcomes(own, setting)).map(|a| a as u8).collect());
            PartyImage { party, settings: spec.settings(own).map(setting).collect() }
        };
        Self(spec.parties().zip(images).map(image).collect())
    }

    /// Whether the file has each setting that is used, and no outcome of it that the spec lacks.
    pub fn fits(&self, file: &Scenario) -> bool {
        self.0.iter().all(|PartyImage { party, settings }| {
            settings.iter().all(|(setting, outcomes)| {
                usize::from(setting.0) < file.settings(*party).len()
                    && file.outcomes(*party, *setting) <= outcomes.len()
            })
        })
    }

    pub fn exchanged(&self, exchange: Exchange) -> Self {
        fn swapped<T: Copy + PartialEq>(label: T, first: T, second: T) -> T {
            [(first, second), (second, first)]
                .into_iter()
                .find(|pair| pair.0 == label)
                .map_or(label, |pair| pair.1)
        }
        let (Exchange::Settings(party, ..) | Exchange::Outcomes(party, ..)) = exchange;
        let mut next = self.clone();
        let images =
            next.0.iter_mut().filter(|image| image.party == party).flat_map(|image| &mut image.settings);
        for (setting, outcomes) in images {
            match exchange {
                Exchange::Settings(_, first, second) => *setting = swapped(*setting, first, second),
                Exchange::Outcomes(_, own, a, b)
                    if own == *setting && usize::from(a.max(b)) < outcomes.len() =>
                {
                    outcomes.iter_mut().for_each(|outcome| *outcome = swapped(*outcome, a, b));
                }
                Exchange::Outcomes(..) => {}
            }
        }
        next
    }

    /// The relabelling after an exchange of the spec's own labels, made at every party that has them. The
    /// exchange's party does not count.
    pub fn exchanged_everywhere(&self, exchange: Exchange) -> Self {
        let mut next = self.clone();
        for PartyImage { settings, .. } in &mut next.0 {
            let outcomes =
                |setting: Setting| settings.get(usize::from(setting.0)).map(|(_, outcomes)| outcomes.len());
            match exchange {
                Exchange::Settings(_, a, b) if outcomes(a).is_some() && outcomes(a) == outcomes(b) => {
                    settings.swap(a.0.into(), b.0.into());
                }
                Exchange::Outcomes(_, own, a, b) if outcomes(own) > Some(a.max(b).into()) => {
                    settings[usize::from(own.0)].1.swap(a.into(), b.into());
                }
                _ => {}
            }
        }
        next
    }

    /// Writes a product in the file's labels into `image`, and tells whether its sign changes.
    pub fn product(&self, product: &[Operator], image: &mut [Operator]) -> bool {
        let mut negated = false;
        for (factor, PartyImage { party, settings }) in product.iter().zip(&self.0) {
            image[party.0] = match *factor {
                Operator::Identity => Operator::Identity,
                Operator::Observable(own) => {
                    let (setting, outcomes) = &settings[usize::from(own.0)];
                    negated ^= outcomes[0] == 1;
                    Operator::Observable(*setting)
                }
                Operator::Projector(own, outcome) => {
                    let (setting, outcomes) = &settings[usize::from(own.0)];
                    Operator::Projector(*setting, outcomes[usize::from(outcome)])
                }
            };
        }
        negated
    }

    /// For each of the file's parties, the settings that are used, in order.
    pub fn used_settings(&self) -> Vec<Vec<Setting>> {
        let mut used = vec![Vec::new(); self.0.len()];
        for PartyImage { party, settings } in &self.0 {
            used[party.0] = settings.iter().map(|(setting, _)| *setting).collect();
            used[party.0].sort();
        }
        used
    }

    /// For each party, its image and the map of its letters, as the relabelled spec numbers them. Every
    /// setting has two outcomes.
    pub fn letter_maps(&self) -> Vec<(usize, LetterMap)> {
        let used = self.used_settings();
        let map = |PartyImage { party, settings }: &PartyImage| {
            let letter = |(setting, outcomes): &(Setting, Vec<u8>)| {
                (i32::from(place_among(&used[party.0], *setting).0) + 1) * (1 - 2 * i32::from(outcomes[0]))
            };
            (party.0, LetterMap(settings.iter().map(letter).collect()))
        };
        self.0.iter().map(map).collect()
    }

    /// The spec in the file's labels. The settings that it does not use are left out of the numbering.
    pub fn spec(&self, spec: &Spec) -> Result<Spec> {
        let (mut compact, used) = (self.clone(), self.used_settings());
        let mut shape: Vec<_> = used.iter().map(|settings| vec![0; settings.len()]).collect();
        for PartyImage { party, settings } in &mut compact.0 {
            for (setting, outcomes) in settings {
                *setting = place_among(&used[party.0], *setting);
                shape[party.0][usize::from(setting.0)] = outcomes.len();
            }
        }
        let in_place: Vec<_> = spec.scenario().parties().collect();
        if compact == Self::of_parties(spec.scenario(), &in_place) {
            return Ok(spec.clone());
        }
        compact.onto(spec, &Scenario::new(&shape)?)
    }

    /// The same, where every setting of `scenario` is used.
    fn onto(&self, spec: &Spec, scenario: &Scenario) -> Result<Spec> {
        let written = |written: Written| {
            let term = |(product, value): &(Vec<Operator>, crate::Surd)| {
                let mut image = product.clone();
                let negated = self.product(product, &mut image);
                (image, if negated { -value } else { value.clone() })
            };
            Written::new(scenario, written.terms().iter().map(term))
        };
        let constraint = |given: &Constraint| {
            let expression = written(Written::of(&given.expression)?).to_expression()?;
            Ok(Constraint { expression, relation: given.relation })
        };
        let mut image = Spec::from_written(&written(spec.written()?), spec.sense())?
            .with_constraints(spec.constraints().iter().map(constraint).collect::<Result<_>>()?)?;
        image = spec.declared_bound().cloned().into_iter().try_fold(image, Spec::with_declared_bound)?;
        if let Some(state) = spec.state() {
            image = image.with_state(self.state(state)?)?;
        }
        if let Some(lists) = spec.measurements() {
            let mut images = vec![Vec::new(); lists.len()];
            for (list, PartyImage { party, settings }) in lists.iter().zip(&self.0) {
                images[party.0] = list.clone();
                for (measurement, (setting, outcomes)) in list.iter().zip(settings) {
                    images[party.0][usize::from(setting.0)] = measurement.relabelled(outcomes);
                }
            }
            image = image.with_measurements(images)?;
        }
        let title = spec.description().lines().next().unwrap_or("An inequality");
        Ok(image.with_description(&format!("{title}, relabelled to match the data")))
    }

    fn state(&self, state: &State) -> Result<State> {
        if self.0.is_sorted_by_key(|image| image.party) {
            return Ok(state.clone());
        }
        let (amplitudes, own) = (state.dense()?, state.dimensions());
        let mut dimensions = own.clone();
        self.0.iter().zip(&own).for_each(|(image, &dimension)| dimensions[image.party.0] = dimension);
        let source = |ket: usize| {
            self.0.iter().zip(&own).fold(0, |index, (image, dimension)| {
                dimension * index
                    + ket / dimensions[image.party.0 + 1..].iter().product::<usize>() % dimension
            })
        };
        let permuted: Vec<_> = (0..amplitudes.len()).map(|ket| amplitudes[source(ket)].clone()).collect();
        let same = dimensions == own && permuted == amplitudes;
        Ok(if same { state.clone() } else { State::of_qudits(&dimensions, permuted)? })
    }

    /// A file's counts, numbered as for the relabelled spec.
    pub fn counts(&self, counts: &Counts, scenario: &Scenario) -> Result<Counts> {
        let (used, mut renumbered) = (self.used_settings(), Counts::new(scenario));
        for (settings, outcomes, count) in counts.iter() {
            let settings: Vec<_> =
                settings.iter().zip(&used).map(|(&own, used)| place_among(used, own)).collect();
            renumbered.add(&settings, outcomes, count)?;
        }
        Ok(renumbered)
    }
}

pub(super) fn place_among(used: &[Setting], setting: Setting) -> Setting {
    used.binary_search(&setting).map_or(OTHER_SETTING, |place| Setting(place as u16))
}
