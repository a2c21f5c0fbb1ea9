//! The measurement fidelity with a Kraus channel, for any settings and outcomes.
//!
//! It is linear in the channel of one party, so a single program finds the best channel of a degree.

use bellspec_exact::certificate::{
    FidelityProof, IdealMeasurement, MeasuringChannel, PartyOperator, PartyProof, Relaxation,
};
use bellspec_exact::reduction::ratio;
use num_complex::Complex64;

use super::channel::Channel;
use super::cone::{Cone, Gradient};
use super::covariance::Covariance;
use super::degrees::{Degrees, EXACT, LOWEST};
use super::frames::RealIdeal;
use super::matrices::adjoint;
use super::program::{in_integers, shrunk_frame, written_channels};
use super::stage::Stage;
use super::witness::Witness;
use super::{PATIENCE, covariance, too_large};
use crate::fidelity::measurements::{LineProgram, Proofs};
use crate::irreducible::{Space, Word};
use crate::program::SolveOptions;
use crate::strategy::jacobi::{Matrix, eigenpairs};
use crate::{Ideal, Party, Result, Setting, Spec};

/// A party's bounds cost about this many solves.
const SOLVES: f64 = 5.0;

pub(in crate::fidelity) struct KrausMeasurements {
    spec: Spec,
    parties: Vec<PartyTest>,
}

struct PartyTest {
    stage: Stage,
    cone: Cone,
    incompatibility: LineProgram,
}

impl KrausMeasurements {
    pub fn new(
        spec: &Spec,
        ideal: &Ideal,
        used: &[Vec<Setting>],
        effort: f64,
        settings: &SolveOptions,
    ) -> Result<Self> {
        let covariance = covariance(spec, ideal, used)?;
        let seconds = effort.max(1.0) / (SOLVES * used.len() as f64);
        let test = |party| PartyTest::new(spec, &covariance, party, seconds, settings);
        Ok(Self { parties: (0..used.len()).map(test).collect::<Result<_>>()?, spec: spec.clone() })
    }

    pub fn prove(&self, excess: f64, settings: &SolveOptions) -> Result<Proofs> {
        let proofs = self.parties.iter().map(|own| own.prove(excess, settings)).collect::<Result<_>>()?;
        let entries =
            self.parties.iter().enumerate().map(|(party, own)| (own.stage.proof.symmetry.clone(), party));
        Ok((self.spec.clone(), entries.collect(), proofs))
    }
}

impl PartyTest {
    fn new(
        spec: &Spec,
        all: &Covariance,
        party: usize,
        seconds: f64,
        settings: &SolveOptions,
    ) -> Result<Self> {
        let covariance = all.subgroup(|action| action.parties[party].0 == party);
        let lowest = Degrees::lowest(covariance.clone(), Witness::whole(&covariance.ideal));
        // The party's rows hold one projector more than its channel does.
        let rows = |degree: usize, others: usize| {
            let of_party =
                (0..lowest.of_party.len()).map(|own| if own == party { degree + 1 } else { others });
            Degrees { of_party: of_party.collect(), ..lowest.clone() }
        };
        let cone = |degree| {
            let spaces = Space::of_degree(party, &covariance.symmetries.unitaries[party], degree);
            Cone::new(&covariance, &spaces, None, vec![party], settings)
        };
        let (mut degree, mut others, limit) = (LOWEST, 2, SOLVES * PATIENCE * seconds);
        if rows(degree, others).seconds() > limit {
            return Err(too_large(
                rows(degree, others).moments(),
                rows(degree, others).seconds().is_finite(),
            ));
        }
        while rows(degree + 1, others).seconds() <= limit
            && cone(degree)?.nearest_to_identity(&covariance, settings)?.0 < 1.0 - EXACT
        {
            degree += 1;
        }
        loop {
            let next = if others < degree { (degree, others + 1) } else { (degree + 1, others) };
            if rows(next.0, next.1).seconds() > if others < LOWEST { limit / SOLVES } else { seconds } {
                break;
            }
            (degree, others) = next;
        }
        let stage = Stage::new(spec, &rows(degree, others), settings)?;
        let used = &covariance.symmetries.labels().settings[party];
        let incompatibility =
            line_program(&stage, &PartyOperator::incompatibility(spec.scenario(), Party(party), used))?;
        Ok(Self { cone: cone(degree)?, stage, incompatibility })
    }

    fn prove(&self, excess: f64, settings: &SolveOptions) -> Result<PartyProof> {
        let (Self { stage, cone, .. }, party) = (self, self.cone.parties[0]);
        let (covariance, moments) = (&stage.degrees.covariance, stage.whole.variables());
        let program = stage.program(
            cone.objective(vec![0.0; moments]),
            &cone.blocks(&self.gradient(), moments),
            excess,
        )?;
        let mut channels = Channel::none(&covariance.ideal.dimensions());
        cone.channel(&program.solve("for the channel of the measurements", settings)?.dual)
            .spread(covariance, &mut channels);
        let symmetries = &covariance.symmetries;
        let channel = written_channels(&channels[party..=party], &symmetries.unitaries[party..])?.1.remove(0);
        let (_, frame) = shrunk_frame(&covariance.ideal.frames[party]);
        let extraction =
            MeasuringChannel { ideal: ideal_measurements(&covariance.ideal, party), frame, channel };
        let used = &symmetries.labels().settings[party];
        let (operator, _) = PartyOperator::fidelity(stage.spec.scenario(), Party(party), used, &extraction)?;
        let part = |own: &LineProgram| {
            let program = stage.program(own.form.clone(), &[], excess)?;
            let solution = program.solve("for the measurements", settings)?;
            own.part(&stage.bell, &program, &solution, stage.dual(&program, &solution))
        };
        let fidelity = FidelityProof::Kraus { part: part(&line_program(stage, &operator)?)?, extraction };
        Ok(PartyProof {
            rows: stage.proof.rows.clone(),
            incompatibility: part(&self.incompatibility)?,
            fidelity,
        })
    }

    /// The measurement fidelity as a linear function of the channel.
    fn gradient(&self) -> Gradient {
        let (whole, party) = (&self.stage.whole, self.cone.parties[0]);
        let (letters, ideal) =
            (&whole.symmetries.unitaries[party], &self.stage.degrees.covariance.ideal.projectors[party]);
        let (order, mut words) = (ideal[0][0].nrows(), vec![Word::ONE; whole.symmetries.unitaries.len()]);
        let of_word = |word: Word| {
            let mut forms = vec![vec![Complex64::ZERO; whole.variables()]; order * order];
            for (setting, outcome) in letters.outcomes() {
                for (letter, factor) in letters.projector((setting, outcome)) {
                    words[party] = letters.product(letter, word);
                    for (pair, form) in forms.iter_mut().enumerate() {
                        let weight = factor * ideal[setting][outcome][(pair / order, pair % order)].re
                            / ideal.len() as f64;
                        whole
                            .moments
                            .get(&words)
                            .iter()
                            .for_each(|(variable, own)| form[*variable as usize] += weight * own);
                    }
                }
            }
            (word, forms)
        };
        self.cone.words().into_iter().map(of_word).collect()
    }
}

fn line_program(stage: &Stage, operator: &PartyOperator) -> Result<LineProgram> {
    let (mut form, mut words) =
        (vec![0.0; stage.whole.variables()], vec![Vec::new(); stage.degrees.of_party.len()]);
    for (word, numerator) in &operator.terms {
        words[operator.party.0].clone_from(word);
        stage.whole.add_product(&mut form, &words, ratio(numerator, &operator.denominator))?;
    }
    let relaxation =
        Relaxation::new(&stage.spec, &stage.proof.symmetry, &stage.proof.rows, operator, &|_| ())?;
    Ok(LineProgram { relaxation, form })
}

/// A party's ideal measurements in the spec's basis, with all their symmetry.
fn ideal_measurements(ideal: &RealIdeal, party: usize) -> Vec<IdealMeasurement> {
    let frame = &ideal.frames[party];
    let span = |projector: &Matrix| -> Vec<_> {
        let pairs = eigenpairs(&(adjoint(frame) * projector * frame)).into_iter();
        pairs.filter(|(value, _)| *value > 0.5).map(|(_, vector)| vector).collect()
    };
    let measurement = |projectors: &Vec<Matrix>| {
        let spans: Vec<_> = projectors.iter().map(span).collect();
        IdealMeasurement { ranks: spans.iter().map(Vec::len).collect(), vectors: in_integers(spans.concat()) }
    };
    ideal.projectors[party].iter().map(measurement).collect()
}
