//! One level of the hierarchy for one spec: built, then solved here or elsewhere, then proven.

use std::path::Path;

use bellspec_exact::certificate::{BellValue, Certificate, Claim, Number, Relaxation};
use bellspec_exact::reduction::{Level, product_name};
use bellspec_exact::{Relation, Sense};
use bellspec_sdp::{Solution, Status};

use super::{Moments, NpaLevel, NpaOptions, QuantumBound};
use crate::bound::{decimal, shortened};
use crate::program::{Export, Normalised, Program, SolveOptions, lost_accuracy};
use crate::reduction::{Layout, RowSet, monomial, npa_layout, term_words};
use crate::{Bound, Error, Reduction, Result, Rounding, Spec};

/// The NPA relaxation of a spec at one level.
pub struct NpaProgram<'a> {
    spec: Spec,
    level: NpaLevel,
    layout: Layout,
    relaxation: Relaxation,
    reduction: Reduction,
    /// The expression as the form that is minimised.
    bell: Normalised,
    constraint_scales: Vec<f64>,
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
        let relaxation = settings.relaxation(spec, &layout, &BellValue)?;
        let normalised = |linear| {
            Normalised::new(linear, relaxation.matrix_moments())
                .ok_or_else(|| too_low(spec, &level, &layout, &relaxation))
        };
        let bell = normalised(relaxation.bell())?.oriented(-spec.sense().sign());
        let (mut inequalities, mut equalities, mut constraint_scales) = (Vec::new(), Vec::new(), Vec::new());
        for (linear, given) in relaxation.constraints().iter().zip(spec.constraints()) {
            let constraint = normalised(linear)?;
            constraint_scales.push(constraint.scale);
            if given.relation == Relation::Zero { &mut equalities } else { &mut inequalities }
                .push(constraint.minus(0.0));
        }
        let program = Program::new(relaxation.blocks(), bell.form.clone(), inequalities, &equalities)?;
        let reduction = Reduction::new(spec.scenario(), rows, &layout, &relaxation);
        Ok(Self {
            spec: spec.clone(),
            level,
            layout,
            relaxation,
            reduction,
            bell,
            constraint_scales,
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
        if solution.status == Status::PrimalInfeasible && !self.spec.constraints().is_empty() {
            return Err(Error::Invalid("no quantum strategy meets the side constraints".into()));
        }
        let numerical = self.bell.constant + self.bell.scale * self.program.minimum(solution);
        let (value, certificate) = match self.settings.prove {
            true => self.prove(solution).map(|(value, certificate)| (value, Some(certificate)))?,
            false => (Bound::Estimate(numerical), None),
        };
        let warnings = lost_accuracy(solution, (value.to_f64() - numerical) / self.bell.scale, &value)?;
        let moments = Moments {
            scenario: self.spec.scenario().clone(),
            symmetry: self.layout.symmetry,
            quotient: self.relaxation.quotient().clone(),
            values: self.program.moments(solution),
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

    fn prove(&self, solution: &Solution) -> Result<(Bound, Certificate)> {
        let weight = self.bell.scale.abs();
        let mut free = self.program.equality_multipliers(self.relaxation.blocks(), solution).into_iter();
        let mut signed = self.program.inequality_multipliers(solution).into_iter();
        let multiplier = |(given, scale): (&bellspec_exact::Constraint, &f64)| {
            let next = if given.relation == Relation::Zero { free.next() } else { signed.next() };
            decimal(next.unwrap_or(0.0) * weight / scale)
        };
        let multipliers: Vec<_> =
            self.spec.constraints().iter().zip(&self.constraint_scales).map(multiplier).collect();
        let factors = self.program.factors(solution, weight);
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
fn too_low(spec: &Spec, level: &NpaLevel, layout: &Layout, relaxation: &Relaxation) -> Error {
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
    Error::Invalid(format!(
        "level {level} is too low: its moment matrix does not contain the term {}; level {} or local1 contains every term",
        outside.map(|words| product_name(spec.scenario(), words)).unwrap_or_default(),
        Level::lowest_length(spec)
    ))
}
