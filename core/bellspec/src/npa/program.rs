//! One level of the hierarchy for one spec: built, then solved here or elsewhere, then proven.

use std::path::Path;
use std::sync::Arc;

use bellspec_exact::Sense;
use bellspec_exact::certificate::{BellValue, Certificate, Claim, Number, Relaxation};
use bellspec_exact::moments::Word;
use bellspec_exact::reduction::{Level, product_name};
use bellspec_sdp::{Solution, Status};

use super::{Moments, NpaLevel, NpaOptions, QuantumBound, outcomes};
use crate::bound::shortened;
use crate::irreducible::{Decomposition, Proof};
use crate::program::{Export, Given, Normalised, Program, SolveOptions, lost_accuracy};
use crate::reduction::{Layout, RowSet, monomial, npa_layout, term_words};
use crate::{Bound, Error, Reduction, Result, Rounding, Spec, Surd};

/// A message spells out no term of more parties.
const MOST_PARTIES_NAMED: usize = 26;

/// The NPA relaxation of a spec at one level.
pub struct NpaProgram<'a> {
    spec: Spec,
    level: NpaLevel,
    layout: Layout,
    relaxation: Relaxation,
    /// The solver's blocks, where they are not the relaxation's, and the way from them to the relaxation's.
    decomposed: Option<(Decomposition, Proof)>,
    reduction: Reduction,
    /// The expression as the form that is minimised.
    bell: Normalised,
    program: Program,
    settings: SolveOptions<'a>,
}

impl<'a> NpaProgram<'a> {
    /// Builds the relaxation at `level`, whatever level the options hold.
    pub fn new(spec: &Spec, level: &NpaLevel, options: &NpaOptions<'a>) -> Result<Self> {
        let rows = level.rows(spec)?;
        Self::build(
            spec,
            level.clone(),
            &rows,
            npa_layout(spec, &rows, options.settings.symmetry)?,
            options.settings,
        )
    }

    pub(super) fn build(
        spec: &Spec,
        level: NpaLevel,
        rows: &RowSet,
        layout: Layout,
        settings: SolveOptions<'a>,
    ) -> Result<Self> {
        let smaller = outcomes::decomposed(spec, rows, &layout, &settings)?.and_then(|(whole, proof)| {
            let layout =
                Layout { symmetry: proof.symmetry.clone(), rows: proof.rows.clone(), ..layout.clone() };
            Some((settings.relaxation(spec, &layout, &BellValue).ok()?, layout, (whole, proof)))
        });
        let (relaxation, layout, decomposed) = match smaller {
            Some((relaxation, layout, decomposed)) => (relaxation, layout, Some(decomposed)),
            None => (settings.relaxation(spec, &layout, &BellValue)?, layout, None),
        };
        let too_low = || too_low(spec, &level, &layout, &relaxation);
        let sign = -spec.sense().sign();
        let bell = Normalised::new(relaxation.bell(), relaxation.matrix_moments())
            .ok_or_else(too_low)?
            .oriented(sign);
        let given = Given::new(spec, &relaxation, settings.progress)?.ok_or_else(too_low)?;
        let (program, reduction, bell) = match &decomposed {
            Some((whole, _)) => {
                let (bell, blocks) =
                    (whole.normalised(spec.expression())?.oriented(sign), whole.blocks.iter());
                let program =
                    Program::of_floats(&blocks.collect::<Vec<_>>(), bell.form.clone(), Vec::new(), &given)?;
                (program, whole.reduction(rows.plain_moments(spec.scenario())), bell)
            }
            None => {
                let program = Program::new(relaxation.blocks(), bell.form.clone(), Vec::new(), &given)?;
                (program, Reduction::new(spec.scenario(), rows, &layout, &relaxation), bell)
            }
        };
        Ok(Self {
            spec: spec.clone(),
            level,
            layout,
            relaxation,
            decomposed,
            reduction,
            bell,
            program,
            settings,
        })
    }

    /// The symmetry used, and the program's size.
    pub fn reduction(&self) -> &Reduction {
        &self.reduction
    }

    pub(super) fn seconds(&self) -> f64 {
        self.program.cost().seconds
    }

    /// Solves the program.
    pub fn solve(self) -> Result<QuantumBound> {
        let solution = self.program.solve(&format!("level {}", self.level), &self.settings)?;
        self.conclude(&solution)
    }

    /// The program, for another solver.
    pub fn export(self) -> Export {
        let comments =
            vec![format!("bellspec: quantum bound at level {}", self.level), self.reduction.to_string()];
        self.program.export(self.bell.constant, self.bell.scale, comments)
    }

    /// Proves the bound from the solution that CSDP or SDPA wrote for the [export](Self::export).
    pub fn import(self, solution: impl AsRef<Path>) -> Result<QuantumBound> {
        let solution = self.program.read_solution(solution.as_ref())?;
        self.conclude(&solution)
    }

    fn conclude(self, solution: &Solution) -> Result<QuantumBound> {
        if solution.status != Status::Optimal && self.proves_contradiction(solution) {
            return Err(Error::Invalid(format!(
                "no quantum strategy meets the side constraints, as NPA level {} proves",
                self.level
            )));
        }
        let excess = self.bell.scale * self.program.minimum(solution);
        let numerical = self.bell.constant + excess;
        let (value, certificate) = match self.settings.prove {
            true => self.prove(solution).map(|(value, certificate)| (value, Some(certificate)))?,
            false => (Bound::Estimate(numerical), None),
        };
        let loss = match &value {
            Bound::Proven(bound) => (bound.exact() - &self.spec.expression().constant()).to_f64() - excess,
            Bound::Estimate(_) => 0.0,
        };
        let warnings = lost_accuracy(solution, loss / self.bell.scale, &value)?;
        let moments = Moments {
            scenario: self.spec.scenario().clone(),
            symmetry: self.layout.symmetry,
            quotient: self.relaxation.quotient().clone(),
            values: self.program.moments(solution),
            unitary: self.decomposed.map(|(whole, _)| Arc::new(whole)),
        };
        Ok(QuantumBound {
            value,
            numerical,
            level: self.level,
            certificate,
            reduction: self.reduction,
            moments,
            warnings,
        })
    }

    /// Whether the dual, taken as a ray, proves that 0 is positive wherever the side constraints hold.
    fn proves_contradiction(&self, solution: &Solution) -> bool {
        if self.spec.constraints().is_empty() {
            return false;
        }
        let multipliers = self.program.ray_multipliers(self.relaxation.blocks(), solution);
        let floor =
            self.relaxation.intercept(&Surd::default(), &multipliers, &self.program.factors(solution, 1.0));
        floor.is_ok_and(|floor| floor.sign().is_gt())
    }

    fn prove(&self, solution: &Solution) -> Result<(Bound, Certificate)> {
        let weight = self.bell.scale.abs();
        let multipliers = self.program.given_multipliers(self.relaxation.blocks(), solution, weight);
        let factors = match &self.decomposed {
            Some((whole, proof)) => {
                proof.factors(whole, &solution.dual, &self.program.squares_target(solution), weight)
            }
            None => self.program.factors(solution, weight),
        };
        let side = if self.spec.sense() == Sense::Maximise { Rounding::Up } else { Rounding::Down };
        let limit = shortened(&self.relaxation.quantum_limit(&multipliers, &factors)?, side);
        let multipliers = multipliers.into_iter().map(Number).collect();
        let claim = Claim::QuantumBound { limit: Number(limit.clone()), multipliers };
        let certificate = Certificate::new(
            &self.spec,
            claim,
            self.layout.symmetry.clone(),
            self.layout.rows.clone(),
            factors,
        );
        Ok((Bound::proven(limit, side), certificate))
    }
}

/// The error that names a term outside the moment matrix.
pub(super) fn too_low(spec: &Spec, level: &NpaLevel, layout: &Layout, relaxation: &Relaxation) -> Error {
    let mut quotient = relaxation.quotient().clone();
    let terms = spec.expressions().into_iter().flat_map(|expression| match expression.expanded_terms() {
        Ok(terms) => terms.into_iter().map(|(term, _)| term).collect::<Vec<_>>(),
        Err(_) => expression.stored_terms().map(|(term, _)| term.clone()).collect(),
    });
    let terms: Vec<_> = terms.map(|term| term_words(spec.scenario(), &term)).collect();
    let outside = terms.iter().find(|words| {
        let (monomial, _) = monomial(words, &layout.symmetry, &mut quotient.algebra);
        matches!(quotient.moment(&monomial), Ok(Some((moment, _))) if moment as usize >= relaxation.matrix_moments())
    });
    let name = |words: &Vec<Word>| match words.iter().filter(|word| !word.is_empty()).count() {
        ..=MOST_PARTIES_NAMED => product_name(spec.scenario(), words),
        parties => format!("of {parties} parties"),
    };
    Error::Invalid(format!(
        "level {level} is too low: its moment matrix does not contain the term {}; level {} or local1 contains every term",
        outside.map(name).unwrap_or_default(),
        Level::lowest_length(spec)
    ))
}
