//! A spec with its settings arranged for channels to qubits, which use each party's first two.
//!
//! Settings that no term uses are left out, so they change nothing. The proof is then carried back to the spec's
//! own names.

use bellspec_exact::moments::{LetterMap, Quotient, Symmetry};

use super::kraus::RealIdeal;
use super::{Correlators, ExtractionChoice, FidelityBound};
use crate::irreducible::pairs;
use crate::strategy::jacobi::Matrix;
use crate::strategy::used_settings;
use crate::{
    Constraint, Error, Expression, Ideal, Letter, Measurement, Party, Result, Scenario, Setting, Spec,
};

/// Two angles that are this close count as equal.
const SAME: f64 = 1e-6;

pub(super) struct Arrangement {
    /// The arranged spec, with its target stated.
    pub spec: Spec,
    pub ideal: Ideal,
    /// The spec as it was given, and its settings in their new order, unless nothing has changed.
    given: Option<(Spec, Vec<Vec<Setting>>)>,
}

/// The Bloch vectors of some settings, if all of them are ±1 observables of qubits.
pub(super) fn bloch_vectors(ideal: &Ideal, settings: &[Vec<Setting>]) -> Option<Vec<Vec<[f64; 3]>>> {
    let of_party = |(all, own): (&Vec<Vec<Matrix>>, &Vec<Setting>)| {
        own.iter().map(|setting| bloch(&all[usize::from(setting.0)])).collect()
    };
    ideal.projectors().iter().zip(settings).map(of_party).collect()
}

fn bloch(projectors: &[Matrix]) -> Option<[f64; 3]> {
    let [plus, _] = projectors else { return None };
    let is_line = plus.nrows() == 2 && (plus.trace().re - 1.0).abs() < 0.5;
    is_line.then(|| [2.0 * plus[(1, 0)].re, 2.0 * plus[(1, 0)].im, plus[(0, 0)].re - plus[(1, 1)].re])
}

impl Arrangement {
    /// Keeps the settings in use. A named circuit takes the first two of them, and `Best` the best two if the
    /// target is written out.
    pub fn new(spec: &Spec, ideal: &Ideal, used: &[Vec<Setting>], choice: ExtractionChoice) -> Result<Self> {
        let mut settings = used.to_vec();
        if choice == ExtractionChoice::Best && ideal.is_written_out() && used.iter().any(|own| own.len() > 2)
        {
            let fronts = RealIdeal::candidates(ideal, used).into_iter().filter_map(|real| best_pairs(&real));
            let best = fronts.reduce(|best, next| if next.0 < best.0 - SAME { next } else { best });
            for (own, [first, second]) in
                settings.iter_mut().zip(best.map(|(_, pairs)| pairs).unwrap_or_default())
            {
                own[..=first].rotate_right(1);
                own[1..=second].rotate_right(1);
            }
        }
        let axes = bloch_vectors(ideal, &settings).ok_or_else(|| {
            Error::Unsupported(format!(
                "the extraction `{choice}` needs qubits and measurements with two outcomes of one level each: \
                 option `extraction=best` suits any target"
            ))
        })?;
        if spec
            .scenario()
            .parties()
            .zip(&settings)
            .all(|(party, own)| spec.scenario().settings(party).eq(own.iter().copied()))
        {
            return Ok(Self { spec: spec.clone(), ideal: ideal.clone(), given: None });
        }
        let measurement = |(party, own): (usize, &Vec<Setting>)| -> Result<Vec<_>> {
            Ok(match spec.measurements() {
                Some(lists) => {
                    own.iter().map(|setting| lists[party][usize::from(setting.0)].clone()).collect()
                }
                None => {
                    axes[party].iter().map(|&axis| Measurement::from_bloch(axis)).collect::<Result<_, _>>()?
                }
            })
        };
        let measurements = settings.iter().enumerate().map(measurement).collect::<Result<_>>()?;
        let shape: Vec<_> = settings.iter().map(|own| vec![2; own.len()]).collect();
        let arranged =
            moved(spec, &Scenario::new(&shape)?, |party, setting| place(&settings[party], setting))?
                .with_measurements(measurements)?;
        Ok(Self {
            ideal: Ideal::of_any_size(&arranged)?,
            spec: arranged,
            given: Some((spec.clone(), settings)),
        })
    }

    /// The same with the unused settings kept behind the others, since data may say something about them.
    pub fn for_data(spec: &Spec, ideal: &Ideal, choice: ExtractionChoice) -> Result<Self> {
        let mut settings = used_settings(spec);
        for (party, own) in spec.scenario().parties().zip(&mut settings) {
            own.extend(
                spec.scenario().settings(party).filter(|setting| !own.contains(setting)).collect::<Vec<_>>(),
            );
        }
        Self::new(spec, ideal, &settings, choice)
    }

    /// Data in the new names, where every setting has one.
    pub fn renamed(&self, correlators: &Correlators) -> Result<Correlators> {
        let Some((_, settings)) = &self.given else { return Ok(correlators.clone()) };
        let letter = |(letter, own): (&Option<Letter>, &Vec<Setting>)| {
            letter.map(|letter| Letter::observable(place(own, letter.setting)))
        };
        correlators.mapped(self.spec.scenario(), |term| Some(term.iter().zip(settings).map(letter).collect()))
    }

    /// A bound for any inequality of the new names in the given ones, where every setting has both.
    pub fn restored_bound(&self, bound: FidelityBound, ideal: Ideal) -> Result<FidelityBound> {
        let Some((given, settings)) = &self.given else { return Ok(bound) };
        let measurements =
            given.measurements().map_or_else(|| ideal.to_measurements(), |lists| Ok(lists.to_vec()))?;
        let spec =
            moved(&bound.spec, given.scenario(), |party, setting| settings[party][usize::from(setting.0)])?;
        let spec = bound
            .spec
            .declared_bound()
            .cloned()
            .into_iter()
            .try_fold(spec.with_measurements(measurements)?, Spec::with_declared_bound)?;
        let maps = settings
            .iter()
            .map(|own| LetterMap(own.iter().map(|setting| i32::from(setting.0) + 1).collect()));
        let certificate =
            bound.certificate().map(|own| own.renamed(&spec, &maps.enumerate().collect::<Vec<_>>()));
        Ok(FidelityBound { ideal: ideal.into(), ..bound.restated(spec.clone(), spec, certificate) })
    }

    /// The spec and the symmetry for a certificate in the given names, if those differ.
    ///
    /// A certificate can only exchange parties that have the same settings. Where unused ones stand in the way, its
    /// spec gets more of them, which changes nothing in the theorem.
    pub fn restored(&self, symmetry: &Symmetry) -> Result<Option<(Spec, Symmetry)>> {
        let Some((given, settings)) = &self.given else { return Ok(None) };
        let scenario = given.scenario();
        let own = extended(symmetry, scenario, settings);
        if scenario.is_binary() && Quotient::for_spec(given, &own).is_ok() {
            return Ok(Some((given.clone(), own)));
        }
        Ok(Some((self.padded()?, self.padded_symmetry(symmetry)?)))
    }

    /// The given spec, with so many unused settings that all parties are alike.
    pub fn padded(&self) -> Result<Spec> {
        let Some((given, _)) = &self.given else { return Ok(self.spec.clone()) };
        moved(given, &padded(given.scenario())?, |_, setting| setting)
    }

    /// A symmetry of the arranged spec in the names of the [padded](Self::padded) one.
    pub fn padded_symmetry(&self, symmetry: &Symmetry) -> Result<Symmetry> {
        let Some((given, settings)) = &self.given else { return Ok(symmetry.clone()) };
        Ok(extended(symmetry, &padded(given.scenario())?, settings))
    }
}

fn place(settings: &[Setting], setting: Setting) -> Setting {
    Setting(settings.iter().position(|&own| own == setting).unwrap_or(0) as u16)
}

fn padded(scenario: &Scenario) -> Result<Scenario> {
    let most = scenario.parties().map(|party| scenario.settings(party).len()).max().unwrap_or(0);
    Ok(Scenario::uniform(scenario.party_count(), most, 2)?)
}

/// For each party the two real settings that are nearest to orthogonal, and the sum of their overlaps.
fn best_pairs(real: &RealIdeal) -> Option<(f64, Vec<[usize; 2]>)> {
    let of_party = |own: &Vec<Vec<Matrix>>| {
        let axes: Vec<_> =
            own.iter().map(|setting| bloch(setting).filter(|axis| axis[1].abs() < SAME)).collect();
        let overlaps = pairs(axes.len()).filter_map(|pair| {
            let (first, second) = axes[pair[0]].zip(axes[pair[1]])?;
            Some(((first[0] * second[0] + first[2] * second[2]).abs(), pair))
        });
        overlaps.reduce(|best, next| if next.0 < best.0 - SAME { next } else { best })
    };
    let (overlaps, pairs): (Vec<f64>, _) = real.projectors.iter().map(of_party).collect::<Option<_>>()?;
    Some((overlaps.iter().sum(), pairs))
}

/// The inequality, the side constraints and the target in another scenario of observables.
fn moved(spec: &Spec, scenario: &Scenario, place: impl Fn(usize, Setting) -> Setting) -> Result<Spec> {
    let expression = |expression: &Expression| -> Result<Expression> {
        let letter = |(party, letter): (usize, Option<Letter>)| {
            letter.map(|own| Letter::observable(place(party, own.setting)))
        };
        let terms = expression.expanded_terms()?.into_iter();
        let terms =
            terms.map(|(term, value)| (term.into_iter().enumerate().map(letter).collect(), value.clone()));
        Ok(Expression::new(scenario.clone(), terms)?)
    };
    let constraint = |given: &Constraint| {
        Ok(Constraint { expression: expression(&given.expression)?, relation: given.relation })
    };
    let bare = Spec::new(expression(spec.expression())?, spec.sense())?;
    let bare = bare.with_constraints(spec.constraints().iter().map(constraint).collect::<Result<_>>()?)?;
    Ok(spec
        .state()
        .cloned()
        .into_iter()
        .try_fold(bare, Spec::with_state)?
        .with_description(spec.description()))
}

/// A symmetry of the arranged spec in a scenario that has its settings at these places, and more.
fn extended(symmetry: &Symmetry, scenario: &Scenario, settings: &[Vec<Setting>]) -> Symmetry {
    let count = |party: usize| scenario.settings(Party(party)).len() as i32;
    let mut extended = symmetry.clone();
    for (party, (map, own)) in extended.alignment.iter_mut().zip(settings).enumerate() {
        let mut unused = own.len() as i32 + 1..;
        let image = |setting| {
            own.iter().position(|&used| used == setting).map(|place| map.0[place]).or_else(|| unused.next())
        };
        *map = LetterMap(scenario.settings(Party(party)).filter_map(image).collect());
    }
    for ((_, map), class) in
        extended.relabellings.iter_mut().flat_map(|g| g.iter_mut().zip(&symmetry.classes))
    {
        map.0.extend(map.0.len() as i32 + 1..=count(class[0]));
    }
    extended
}
