//! The steps from a problem to its symmetry and its blocks.

use super::fidelity::ratio;
use super::invariants::Invariants;
use super::labels::LabelledTerms;
use super::row_set::RowSet;
use super::{classes, flips, involutions, relabellings, sectors};
use crate::certificate::PartyOperator;
use crate::moments::{Algebra, Polynomial, ProofError, Quotient, Rows, Symmetry, Word};
use crate::{Budget, Scenario};

/// A symmetry, and the rows of the blocks into which it splits a moment matrix.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The symmetry.
    pub symmetry: Symmetry,
    /// The rows of each block.
    pub rows: Rows,
    /// The order of the group that the relabellings generate, up to flips.
    pub relabelling_order: f64,
}

impl Layout {
    /// Searches for the symmetry of a problem with no fidelity in it, and lays out the blocks.
    ///
    /// # Errors
    /// If there are too many rows or terms, or if the search is too long for compile time.
    pub fn search(invariants: Invariants, budget: Budget) -> Result<Self, ProofError> {
        let symmetry = classes::find(invariants, &|_, _, _| true)?;
        let algebra = Algebra::new(invariants.scenario(), &symmetry)?;
        Self::complete(invariants, symmetry, algebra, &Polynomial::default(), budget)
    }

    /// The same for a problem with an operator of party A alone, which keeps that party apart.
    ///
    /// # Errors
    /// As for [`search`](Self::search).
    pub fn for_party(
        invariants: Invariants,
        operator: &PartyOperator,
        budget: Budget,
    ) -> Result<Self, ProofError> {
        let symmetry = classes::find(invariants, &|first, _, _| first.0 > 0)?;
        let mut algebra = Algebra::new(invariants.scenario(), &symmetry)?;
        let term = |(word, numerator): (&Word, _)| {
            let mut monomial = algebra.one();
            monomial[0] = algebra.classes[0].lexicon.intern(word);
            (monomial, ratio(numerator, &operator.denominator))
        };
        let polynomial = operator.terms.iter().map(term).collect();
        Self::complete(invariants, symmetry, algebra, &polynomial, budget)
    }

    /// Adds flips and relabellings to the classes that `algebra` has. `fidelity` is known only to rounding.
    ///
    /// # Errors
    /// As for [`search`](Self::search).
    pub fn complete(
        invariants: Invariants,
        mut symmetry: Symmetry,
        mut algebra: Algebra,
        fidelity: &Polynomial<f64>,
        budget: Budget,
    ) -> Result<Self, ProofError> {
        let mut labels = LabelledTerms::new(invariants, &symmetry, &mut algebra)?;
        labels.add_rounded(fidelity);
        symmetry.flips = flips::find(&algebra, &labels);
        let (relabellings, relabelling_order) = relabellings::find(&algebra, &labels, budget)?;
        symmetry.relabellings = relabellings;
        Self::new(invariants.scenario(), symmetry, relabelling_order, invariants.rows)
    }

    fn new(
        scenario: &Scenario,
        symmetry: Symmetry,
        relabelling_order: f64,
        set: &RowSet,
    ) -> Result<Self, ProofError> {
        let mut rows = sectors::lay_out(set, &symmetry, &quotient(scenario, &symmetry)?, true)?;
        involutions::split(&mut rows, &symmetry);
        Ok(Self { symmetry, rows, relabelling_order })
    }

    /// One block, for a symmetry with no generator.
    ///
    /// # Errors
    /// If there are too many rows.
    pub fn plain(scenario: &Scenario, symmetry: Symmetry, set: &RowSet) -> Result<Self, ProofError> {
        let rows = sectors::lay_out(set, &symmetry, &quotient(scenario, &symmetry)?, false)?;
        Ok(Self { symmetry, rows, relabelling_order: 1.0 })
    }

    /// The same symmetry on other rows. If it does not keep them, that only strengthens the relaxation.
    ///
    /// # Errors
    /// If there are too many rows.
    pub fn with_rows(&self, scenario: &Scenario, set: &RowSet) -> Result<Self, ProofError> {
        Self::new(scenario, self.symmetry.clone(), self.relabelling_order, set)
    }

    /// The class of each party.
    pub fn class_of_each(&self) -> impl Iterator<Item = usize> {
        let classes = &self.symmetry.classes;
        (0..self.symmetry.alignment.len())
            .filter_map(|party| classes.iter().position(|class| class.contains(&party)))
    }

    /// The number of elements of the symmetry group.
    pub fn group_order(&self) -> f64 {
        let permutations: f64 =
            self.symmetry.classes.iter().flat_map(|class| 1..=class.len()).map(|k| k as f64).product();
        permutations * 2f64.powi(self.symmetry.flips.len() as i32) * self.relabelling_order
    }
}

fn quotient(scenario: &Scenario, symmetry: &Symmetry) -> Result<Quotient, ProofError> {
    Quotient::new(Algebra::new(scenario, symmetry)?, symmetry)
}
