//! A relaxation that holds the fidelity after all channels of some degree.

use bellspec_sdp::Solution;

use super::degrees::Degrees;
use super::witness::Role;
use crate::bound::decimal;
use crate::fidelity::bounding::Dual;
use crate::irreducible::{Decomposition, Proof, Sector, Space, Word, product_of};
use crate::program::{FloatBlock, Form, Given, Normalised, Program, SolveOptions};
use crate::{Reduction, Relation, Result, Spec, Surd};

/// An equality among the side constraints is solved as two inequalities with this much room between them.
const ROOM: f64 = 1e-8;

pub(super) struct Stage {
    /// The spec, with its target stated.
    pub spec: Spec,
    pub degrees: Degrees,
    pub whole: Decomposition,
    pub proof: Proof,
    pub reduction: Reduction,
    /// Oriented so that its form grows with the violation.
    pub bell: Normalised,
    given: Vec<Normalised>,
}

impl Stage {
    pub fn new(spec: &Spec, degrees: &Degrees, settings: &SolveOptions) -> Result<Self> {
        let whole =
            Decomposition::new(degrees.covariance.symmetries.clone(), sectors(degrees), settings.progress)?;
        let bell = whole.normalised(spec.expression())?.oriented(spec.sense().sign());
        let given = spec
            .constraints()
            .iter()
            .map(|given| whole.normalised(&given.expression))
            .collect::<Result<_>>()?;
        Ok(Self {
            spec: spec.clone(),
            degrees: degrees.clone(),
            proof: Proof::new(&whole)?,
            reduction: whole.reduction(None),
            whole,
            bell,
            given,
        })
    }

    pub fn without_symmetry(&self, settings: &SolveOptions) -> Result<Self> {
        let covariance = self.degrees.covariance.subgroup(|_| false);
        Self::new(&self.spec, &Degrees { covariance, ..self.degrees.clone() }, settings)
    }

    /// The program that minimises an objective at a Bell value, with some more blocks before its own.
    pub fn program(&self, objective: Form, more: &[FloatBlock], excess: f64) -> Result<Program> {
        let mut inequalities = vec![self.bell.at_least(excess)];
        for (own, given) in self.given.iter().zip(self.spec.constraints()) {
            let form = own.at_least(-own.constant);
            let with_room = |sign: f64| {
                (0..).zip(&form).map(|(k, value)| sign * value + ROOM * f64::from(k == 0)).collect()
            };
            match given.relation {
                Relation::Zero => inequalities.extend([with_room(1.0), with_room(-1.0)]),
                Relation::NonNegative => inequalities.push(form),
            }
        }
        Program::of_floats(
            &more.iter().chain(&self.whole.blocks).collect::<Vec<_>>(),
            objective,
            inequalities,
            &Given::default(),
        )
    }

    /// The squares and the side constraints' multipliers in the solution of a program with no more blocks.
    pub fn dual(&self, program: &Program, solution: &Solution) -> Dual {
        let factors = self.proof.factors(&self.whole, &solution.dual, &program.squares_target(solution), 1.0);
        Dual { factors, multipliers: self.multipliers(&program.inequality_multipliers(solution)[1..]) }
    }

    fn multipliers(&self, of_inequalities: &[f64]) -> Vec<Surd> {
        let mut rest = of_inequalities.iter();
        let mut next = || rest.next().copied().unwrap_or(0.0);
        let multiplier = |(own, given): (&Normalised, &crate::Constraint)| {
            decimal(if given.relation == Relation::Zero { next() - next() } else { next() } / own.scale)
        };
        self.given.iter().zip(self.spec.constraints()).map(multiplier).collect()
    }
}

/// The sectors that hold each term of the witness, and every term of the inequality.
fn sectors(degrees: &Degrees) -> Vec<Sector> {
    let (unitaries, terms) =
        (|| degrees.covariance.symmetries.unitaries.iter().enumerate(), &degrees.witness.terms);
    let mut sectors = Vec::new();
    for term in terms {
        sectors.extend(product_of(unitaries().map(|(party, letters)| match term.roles[party] {
            Role::Measures(outcome) => {
                vec![Space { party, projector: Some(outcome), words: vec![Word::ONE] }]
            }
            Role::Held | Role::Absent => Space::of_degree(party, letters, degrees.in_term(term, party)),
        })));
    }
    if degrees.witness.read.iter().any(Option::is_some) {
        sectors.extend(product_of(unitaries().map(|(party, letters)| Space::of_degree(party, letters, 2))));
    }
    sectors.into_iter().map(Sector::of_spaces).collect()
}
