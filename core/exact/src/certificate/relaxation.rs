//! A spec written in the moments of a symmetry, and the bound that a sum of squares proves about it.

use std::iter::once;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::{Factor, Objective, Operator};
use crate::moments::{Block, ProofError, Quotient, ReducedIndexMap, Rows, Symmetry, require};
use crate::{Expression, Relation, Sense, Spec, Surd};

/// A linear function of the moments. Moment 0 is the constant 1.
pub type Linear<C> = FxHashMap<u32, C>;

/// Everything in a proof but the squares, checked as it is built.
#[derive(Clone, Debug)]
pub struct Relaxation {
    spec: Spec,
    blocks: Vec<Block>,
    quotient: Quotient,
    /// The moments below this number are those that the blocks hold.
    matrix_moments: usize,
    bell: Linear<Surd>,
    constraints: Vec<Linear<Surd>>,
    objective: Operator,
    is_compiled: bool,
}

impl Relaxation {
    /// The relaxation that bounds `objective` under the spec's side constraints. `finished` hears how many
    /// blocks are done.
    pub fn new(
        spec: &Spec,
        symmetry: &Symmetry,
        rows: &Rows,
        objective: &dyn Objective,
        finished: &dyn Fn(usize),
    ) -> Result<Self, ProofError> {
        let mut quotient = Quotient::for_spec(spec, symmetry)?;
        quotient.max_moments = objective.max_moments();
        quotient.allowance = objective.allowance();
        let blocks = rows.expand(&mut quotient, finished)?;
        Self::with_blocks(spec, symmetry, quotient, blocks, objective)
    }

    /// The same with a share of the work, for a proof that has many relaxations.
    pub(super) fn within(
        spec: &Spec,
        symmetry: &Symmetry,
        rows: &Rows,
        objective: &dyn Objective,
        max_multiplications: usize,
    ) -> Result<Self, ProofError> {
        let mut quotient = Quotient::for_spec(spec, symmetry)?;
        let blocks = rows.expand_within(&mut quotient, max_multiplications, &|_| ())?;
        Self::with_blocks(spec, symmetry, quotient, blocks, objective)
    }

    /// The same relaxation from blocks that [`Rows::expand`] wrote out earlier, for this symmetry. They are
    /// believed, so the checker never comes this way. That the symmetry fixes the spec and the objective is
    /// checked as ever.
    pub fn from_index_map(
        spec: &Spec,
        symmetry: &Symmetry,
        map: &ReducedIndexMap,
        objective: &dyn Objective,
    ) -> Result<Self, ProofError> {
        let quotient = map.quotient(spec.scenario(), symmetry)?;
        let relaxation = Self::with_blocks(spec, symmetry, quotient, map.blocks.clone(), objective)?;
        Ok(Self { is_compiled: true, ..relaxation })
    }

    fn with_blocks(
        spec: &Spec,
        symmetry: &Symmetry,
        mut quotient: Quotient,
        blocks: Vec<Block>,
        objective: &dyn Objective,
    ) -> Result<Self, ProofError> {
        let matrix_moments = quotient.moment_count();
        let mut invariant = |expression: &Expression| quotient.invariant(&symmetry.aligned(expression)?);
        let bell = invariant(spec.expression())?;
        let constraints =
            spec.constraints().iter().map(|given| invariant(&given.expression)).collect::<Result<_, _>>()?;
        let objective = objective.operator(spec, &mut quotient)?;
        Ok(Self {
            spec: spec.clone(),
            blocks,
            quotient,
            matrix_moments,
            bell,
            constraints,
            objective,
            is_compiled: false,
        })
    }

    /// Whether its blocks come [from an index map](Self::from_index_map).
    pub fn is_compiled(&self) -> bool {
        self.is_compiled
    }

    /// The blocks of the moment matrix.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The number of moments in the blocks, the identity included. Any higher moment lies outside them.
    pub fn matrix_moments(&self) -> usize {
        self.matrix_moments
    }

    /// The moments by their monomials.
    pub fn quotient(&self) -> &Quotient {
        &self.quotient
    }

    /// The spec's expression.
    pub fn bell(&self) -> &Linear<Surd> {
        &self.bell
    }

    /// The left sides of the side constraints.
    pub fn constraints(&self) -> &[Linear<Surd>] {
        &self.constraints
    }

    /// The objective.
    pub fn objective(&self) -> &Operator {
        &self.objective
    }

    /// A b for which the objective is at least slope·B + b in every quantum strategy that meets the side
    /// constraints. Each of them has a multiplier.
    pub fn intercept(
        &self,
        slope: &Surd,
        multipliers: &[Surd],
        factors: &[Factor],
    ) -> Result<Surd, ProofError> {
        require(multipliers.len() == self.constraints.len(), "each side constraint needs one multiplier")?;
        for (multiplier, constraint) in multipliers.iter().zip(self.spec.constraints()) {
            let allowed = constraint.relation == Relation::Zero || *multiplier >= Surd::zero();
            require(allowed, "the multiplier of an inequality is negative")?;
        }
        // O − slope·B − Σ λ·C ≥ floor, and each λ·C is at least 0.
        let penalties = multipliers.iter().map(|multiplier| -multiplier).zip(&self.constraints);
        self.floor(&once((-slope, &self.bell)).chain(penalties).collect::<Vec<_>>(), factors)
    }

    /// A value that no quantum strategy under the side constraints passes: from below, or from above
    /// for a `>=` inequality.
    pub fn quantum_limit(&self, multipliers: &[Surd], factors: &[Factor]) -> Result<Surd, ProofError> {
        let is_zero = self.objective.numerators.is_empty() && self.objective.error.is_zero();
        require(is_zero, "a quantum bound has no objective but the Bell value")?;
        let slope = if self.spec.sense() == Sense::Maximise { Surd::one() } else { -Surd::one() };
        Ok(-(&slope * &self.intercept(&slope, multipliers, factors)?))
    }

    /// A lower bound on the objective + Σ weight·expression.
    fn floor(&self, terms: &[(Surd, &Linear<Surd>)], factors: &[Factor]) -> Result<Surd, ProofError> {
        require(factors.len() == self.blocks.len(), "each block needs one factor")?;
        self.blocks.iter().zip(factors).try_for_each(|(block, factor)| factor.check(block.order))?;
        // Everything is a multiple of 1 / (denominator · 2^bits), so the sums need no fractions.
        let bits = factors.iter().map(|factor| -2 * factor.exponent).fold(0, i32::max);
        let Operator { numerators, error, denominator } = &self.objective;
        let mut remainder: Linear<BigInt> =
            numerators.iter().map(|(&moment, value)| (moment, value << bits)).collect();
        let mut loss = error << bits;
        let mut squares = Linear::<BigInt>::default();
        for (block, factor) in self.blocks.iter().zip(factors) {
            for (moment, value) in sum_of_squares(block, factor) {
                *squares.entry(moment).or_default() += value << (bits + 2 * factor.exponent);
            }
        }
        squares
            .into_iter()
            .for_each(|(moment, value)| *remainder.entry(moment).or_default() -= value * denominator);
        let unit = BigRational::new_raw(BigInt::one(), denominator << bits);
        let mut mixed = Linear::<Surd>::from_iter([(0, Surd::zero())]);
        for (weight, expression) in terms {
            expression
                .iter()
                .for_each(|(&moment, value)| *mixed.entry(moment).or_default() += &(weight * value));
        }
        let mut floor = Surd::zero();
        for (moment, value) in mixed {
            let value = value + Surd::from(remainder.remove(&moment).unwrap_or_default()).scaled(&unit);
            floor += &if moment == 0 { value } else { -value.abs() };
        }
        remainder.values().for_each(|value| loss += value.abs());
        Ok(floor - Surd::from(loss).scaled(&unit))
    }
}

/// Σᵢⱼ (L·Lᵀ)ᵢⱼ Γᵢⱼ in the moments, for the factor's integers L.
fn sum_of_squares(block: &Block, factor: &Factor) -> Linear<BigInt> {
    let mut sums = Linear::<(i128, BigInt)>::default();
    for entry in block.entries.chunk_by(|a, b| (a.row, a.column) == (b.row, b.column)) {
        let (row, column) = (entry[0].row as usize, entry[0].column as usize);
        // Fewer than 2^13 products below 2^106 each: see `Factor::check` and `MAX_ENTRIES`.
        let products =
            factor.rows[row].iter().zip(&factor.rows[column]).map(|(&p, &q)| i128::from(p) * i128::from(q));
        let gram = products.sum::<i128>() * if row == column { 1 } else { 2 };
        for term in entry {
            let (small, large) = sums.entry(term.moment).or_default();
            match gram.checked_mul(term.coefficient.into()).and_then(|product| small.checked_add(product)) {
                Some(sum) => *small = sum,
                None => *large += BigInt::from(gram) * term.coefficient,
            }
        }
    }
    sums.into_iter().map(|(moment, (small, large))| (moment, large + small)).collect()
}
