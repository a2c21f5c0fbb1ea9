//! The search for a quantum strategy that has the data, and for the measurements that give them on a known state.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI, TAU};

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

use super::fit::{Fit, Freedom};
use super::model::{Model, Part, Square, spectral_sum, weight};
use super::table::Table;
use crate::bound::nearest_decimal;
use crate::linear_data::LinearData;
use crate::{Measurement, Progress, Result, Scenario, State};

/// A strategy has the data if it misses none by more than this.
const ACCURACY: f64 = 1e-10;
/// What floating point leaves in doubt of a value.
const ROUNDING: f64 = 1e-14;

/// The multiplications that a search may spend, which take some seconds.
const BUDGET: f64 = 1e10;
/// The numbers of parts that are tried, each with so many starts.
const PARTS: [(usize, usize); 5] = [(1, 8), (2, 4), (4, 2), (8, 2), (16, 1)];
/// The most amplitudes of a state.
const MOST_AMPLITUDES: f64 = 4096.0;

/// The random starts for measurements in one plane.
const PLANE_STARTS: usize = 8;
/// Measurements that are tried later must lower the squared misfit to this share, and by more than rounding.
const CLEARLY_BETTER: (f64, f64) = (0.5, 1e-12);

/// A quantum strategy that has the data: a shared random number picks white noise, or one of the parts.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Realisation {
    /// No datum is missed by more than this, in units of its largest coefficient. It is a floating-point result.
    pub accuracy: f64,
    /// The dimension of each party in a part.
    pub dimension: usize,
    /// The weight of white noise, in which all outcomes are uniformly random.
    pub noise: f64,
    /// The parts.
    pub parts: Vec<PureStrategy>,
}

/// A pure state with projective measurements. A complex number is its real and its imaginary part.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PureStrategy {
    /// Its weight in the mixture.
    pub weight: f64,
    /// The normalised state, party A the most significant digit.
    pub state: Vec<[f64; 2]>,
    /// The projectors by rows: for each party, each of its settings, and each outcome.
    pub measurements: Vec<Vec<Vec<Projector>>>,
}

type Projector = Vec<Vec<[f64; 2]>>;

/// A strategy within every row's interval, if a seeded search of limited length finds one.
pub(super) fn realise(data: &LinearData, progress: &dyn Progress) -> Result<Option<Realisation>> {
    let (table, scenario) = (Table::of(data)?, &data.scenario);
    let (fit, mut random) = (Fit::new(&table, Freedom::All), ChaCha8Rng::seed_from_u64(0));
    let least = scenario.shape().concat().into_iter().max().unwrap_or(2);
    // Jordan's lemma splits any strategy with two settings and two outcomes into strategies on qubits.
    let qubits_suffice = least == 2 && scenario.shape().iter().all(|settings| settings.len() <= 2);
    let mut dimensions = if qubits_suffice { vec![2] } else { vec![least, 2 * least] };
    dimensions.retain(|&dimension| (dimension as f64).powi(scenario.party_count() as i32) <= MOST_AMPLITUDES);
    progress.stage("looking for a quantum strategy", None);
    for &dimension in &dimensions {
        let mut budget = BUDGET / dimensions.len() as f64;
        for parts in PARTS.into_iter().flat_map(|(parts, starts)| std::iter::repeat_n(parts, starts)) {
            if budget <= 0.0 {
                break;
            }
            let model =
                fit.descend(Model::random(scenario, dimension, parts, &mut random), &mut budget, progress)?;
            let model = fit.finish(model, &mut budget, progress)?;
            let miss = fit.largest_miss(&model);
            if miss + ROUNDING <= ACCURACY {
                return Ok(Some(Realisation::new(scenario, &model, miss + ROUNDING)));
            }
        }
    }
    Ok(None)
}

impl Realisation {
    fn new(scenario: &Scenario, model: &Model, miss: f64) -> Self {
        let pairs =
            |vector: &[Complex64], scale: f64| vector.iter().map(|x| [x.re * scale, x.im * scale]).collect();
        let projectors = |(basis, outcomes): (&Square, usize)| {
            let projector = |outcome| spectral_sum(basis, |j| f64::from(j % outcomes == outcome));
            (0..outcomes)
                .map(|outcome| projector(outcome).iter().map(|row| pairs(row, 1.0)).collect())
                .collect()
        };
        let part = |Part { state, bases }: &Part| PureStrategy {
            weight: weight(state),
            state: pairs(state, weight(state).sqrt().recip()),
            measurements: (bases.iter().zip(scenario.shape()))
                .map(|(bases, outcomes)| bases.iter().zip(outcomes).map(projectors).collect())
                .collect(),
        };
        Self {
            accuracy: 10f64.powi(miss.log10().ceil() as i32),
            dimension: model.dimension,
            noise: model.noise.powi(2),
            parts: model.parts.iter().filter(|part| weight(&part.state) > 0.0).map(part).collect(),
        }
    }
}

/// The measurements that come nearest to the data on a state of qubits with white noise. They lie in the XZ or
/// the XY plane, and are Pauli measurements unless others are clearly better.
pub(crate) fn measurements_for(
    state: &State,
    data: &LinearData,
    progress: &dyn Progress,
) -> Result<Vec<Vec<Measurement>>> {
    let (table, scenario, state) = (Table::of(data)?, &data.scenario, state.to_f64()?);
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let model = |plane: Freedom, angle: &mut dyn FnMut(usize) -> f64| {
        let of_party =
            |party| (0..scenario.settings(party).len()).map(|k| in_plane(plane, angle(k))).collect();
        let part = Part { state: state.clone(), bases: scenario.parties().map(of_party).collect() };
        Model { dimension: 2, parts: vec![part], noise: 0.1 }.normalised()
    };
    let mut best: Option<(f64, Model)> = None;
    let mut consider = |misfit: f64, model: Model| {
        if best.as_ref().is_none_or(|(least, _)| misfit < CLEARLY_BETTER.0 * least - CLEARLY_BETTER.1) {
            best = Some((misfit, model));
        }
    };
    let planes = [Freedom::AboutY, Freedom::AboutZ];
    for (plane, order) in
        planes.into_iter().flat_map(|plane| [(plane, [0.0, FRAC_PI_2]), (plane, [FRAC_PI_2, 0.0])])
    {
        let start = model(plane, &mut |setting| order.get(setting).copied().unwrap_or(PI / 4.0));
        let fit = Fit::new(&table, Freedom::WeightOnly);
        let found = fit.descend(start, &mut { BUDGET }, progress)?;
        consider(fit.misfit(&found), found);
    }
    for plane in planes {
        let (fit, mut budget, mut found) = (Fit::new(&table, plane), BUDGET, Vec::new());
        for _ in 0..PLANE_STARTS {
            let model =
                fit.descend(model(plane, &mut |_| random.random_range(0.0..TAU)), &mut budget, progress)?;
            found.push((fit.misfit(&model), model));
        }
        found
            .into_iter()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .into_iter()
            .for_each(|(misfit, model)| consider(misfit, model));
    }
    let bases = best.into_iter().flat_map(|(_, model)| model.parts).flat_map(|part| part.bases);
    bases.map(|own| own.iter().map(measurement).collect()).collect()
}

/// The basis at an angle from Z toward X, or from X toward Y.
fn in_plane(plane: Freedom, angle: f64) -> Square {
    let (sin, cos) = (angle / 2.0).sin_cos();
    let (half, phase) = (Complex64::from(FRAC_1_SQRT_2), Complex64::from_polar(FRAC_1_SQRT_2, angle));
    match plane {
        Freedom::AboutZ => vec![vec![half, phase], vec![half, -phase]],
        _ => vec![vec![cos.into(), sin.into()], vec![(-sin).into(), cos.into()]],
    }
}

fn measurement(basis: &Square) -> Result<Measurement> {
    let observable = spectral_sum(basis, |j| if j == 0 { 1.0 } else { -1.0 });
    let axis = [observable[1][0].re, observable[1][0].im, observable[0][0].re];
    Ok(Measurement::from_paulis(axis.map(|part| nearest_decimal(part, 12)))?)
}
