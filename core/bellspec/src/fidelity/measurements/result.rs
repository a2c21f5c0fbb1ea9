//! What a Bell value proves about the measurements.

use bellspec_exact::certificate::{FidelityProof, MeasurementProofs, MeasurementStatement};

use crate::irreducible::{pairs, product_of};
use crate::strategy::jacobi::{Matrix, eigenpairs};
use crate::{Bound, Certificate, Error, Ideal, Party, Result, Rounding, Setting, Spec, Surd};

/// The most deterministic answers of one party that are tried.
const MOST_ANSWERS: f64 = 1e5;

/// The bounds on each party's measurements at one Bell value, with their proofs.
#[derive(Clone, Debug)]
pub struct MeasurementBounds {
    parties: Vec<MeasurementBound>,
    proofs: MeasurementProofs,
}

/// The bounds on one party's measurements. Both are proven.
///
/// The *measurement fidelity* is the mean over the settings of Σₐ Re⟨Pₐ·Λ*(Qₐ)⟩, where P are the device's
/// projectors, Q the ideal ones, and Λ some channel from the device to a trusted system. The *incompatibility* is
/// the mean over the pairs of settings of Σ⟨|[P, P′]|²⟩, which for two observables is ⟨|[Z, X]|²⟩/4.
#[derive(Clone, Debug)]
pub struct MeasurementBound {
    statement: MeasurementStatement,
    value: Surd,
    classical_fidelity: f64,
    ideal_incompatibility: f64,
    method: &'static str,
}

impl MeasurementBounds {
    /// The results are the checker's own.
    pub(super) fn new(proofs: MeasurementProofs, spec: &Spec, ideal: &Ideal, value: Surd) -> Result<Self> {
        let failed = |error| {
            Error::Failed(format!("the bounds on the measurements would not pass the checker: {error}"))
        };
        let bound = |(statement, entry): (MeasurementStatement, &bellspec_exact::certificate::PartyEntry)| {
            let own = |setting: &Setting| ideal.projectors()[entry.party][usize::from(setting.0)].clone();
            let projectors: Vec<_> = statement.settings.iter().map(own).collect();
            MeasurementBound {
                classical_fidelity: classical_fidelity(&projectors),
                ideal_incompatibility: incompatibility(&projectors, ideal, entry.party),
                method: if matches!(proofs.proofs[entry.proof].fidelity, FidelityProof::Jordan(_)) {
                    "jordan"
                } else {
                    "kraus"
                },
                value: value.clone(),
                statement,
            }
        };
        let parties =
            proofs.verify(spec).map_err(failed)?.into_iter().zip(&proofs.parties).map(bound).collect();
        Ok(Self { parties, proofs })
    }

    /// The bounds, in the order of the parties.
    pub fn parties(&self) -> &[MeasurementBound] {
        &self.parties
    }

    /// A certificate of the state's fidelity for the same inequality, with these proofs added.
    pub fn added_to(&self, certificate: &Certificate) -> Certificate {
        certificate.clone().with_measurements(self.proofs.clone())
    }
}

impl MeasurementBound {
    /// The party.
    pub fn party(&self) -> Party {
        self.statement.party
    }

    /// The Bell value that the bounds are for.
    pub fn value(&self) -> &Surd {
        &self.value
    }

    /// The lower bound on the measurement fidelity. It is not clamped, and may be below the classical one.
    pub fn fidelity(&self) -> Bound {
        Bound::proven(self.statement.fidelity.at(&self.value), Rounding::Down)
    }

    /// The lower bound on the incompatibility, which is 0 for a classical device.
    pub fn incompatibility(&self) -> Bound {
        Bound::proven(self.statement.incompatibility.at(&self.value).max(Surd::default()), Rounding::Down)
    }

    /// The highest measurement fidelity of a device whose measurements commute. It is numerical.
    pub fn classical_fidelity(&self) -> f64 {
        self.classical_fidelity
    }

    /// The incompatibility of the ideal measurements on the target. It is numerical.
    pub fn ideal_incompatibility(&self) -> f64 {
        self.ideal_incompatibility
    }

    /// What the better of its lines and another's give at some Bell value.
    pub(crate) fn best_at(&self, other: &Self, value: &Surd) -> Self {
        let mut best = Self { value: value.clone(), ..self.clone() };
        let (own, other) = (&mut best.statement, &other.statement);
        for (own, other) in
            [(&mut own.fidelity, &other.fidelity), (&mut own.incompatibility, &other.incompatibility)]
        {
            if other.at(value) > own.at(value) {
                own.clone_from(other);
            }
        }
        best
    }

    /// The kind of the channel, which is made for the measurements and is not the state's: `jordan` or `kraus`.
    pub fn channel(&self) -> &'static str {
        self.method
    }

    /// The settings, the ideal measurements, and the lines that hold at every Bell value.
    pub fn statement(&self) -> &MeasurementStatement {
        &self.statement
    }
}

/// A classical device knows all its outcomes, and its channel prepares the state that is likeliest to give them.
/// With too many outcomes to try, 1 stands in, which no bound passes.
fn classical_fidelity(settings: &[Vec<Matrix>]) -> f64 {
    if settings.iter().map(|own| own.len() as f64).product::<f64>() > MOST_ANSWERS {
        return 1.0;
    }
    let top = |answers: Vec<&Matrix>| {
        let sum = answers[1..].iter().fold(answers[0].clone(), |sum, projector| sum + *projector);
        eigenpairs(&sum).pop().map_or(0.0, |(value, _)| value)
    };
    let answers = product_of(settings.iter().map(|own| own.iter().collect()));
    answers.into_iter().map(top).fold(0.0, f64::max) / settings.len() as f64
}

fn incompatibility(settings: &[Vec<Matrix>], ideal: &Ideal, party: usize) -> f64 {
    let (state, order) = (ideal.state(), ideal.dimensions()[party]);
    let step: usize = ideal.dimensions()[party + 1..].iter().product();
    let amplitude = |level: usize, rest: usize| state[(rest / step * order + level) * step + rest % step];
    let state = Matrix::from_fn(order, state.len() / order, amplitude);
    let of_pair = |[first, second]: [usize; 2]| -> f64 {
        let projectors = settings[first].iter().flat_map(|p| settings[second].iter().map(move |q| (p, q)));
        projectors
            .map(|(p, q)| ((p * q - q * p) * &state).iter().map(|entry| entry.norm_sqr()).sum::<f64>())
            .sum()
    };
    pairs(settings.len()).map(of_pair).sum::<f64>() / pairs(settings.len()).count() as f64
}
