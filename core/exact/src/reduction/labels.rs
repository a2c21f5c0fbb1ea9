//! The terms that a symmetry must map onto one another, with their coefficients reduced to labels.

use crate::moments::{Algebra, Monomial, Polynomial, ProofError, Symmetry};
use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::invariants::Invariants;
use super::row_set::{RowSet, monomial};
use crate::Surd;

/// Rounded coefficients this close count as equal. The proof pays for the difference.
const TOLERANCE: f64 = 1e-9;

/// What a symmetry may not change about a term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Label {
    /// Equal for coefficients of equal size.
    pub size: usize,
    /// `None` where the sign does not matter.
    pub negative: Option<bool>,
}

/// One labelled set of monomials for each thing that must stay fixed.
pub(super) struct LabelledTerms(pub Vec<Polynomial<Label>>);

const UNSIGNED: Label = Label { size: 0, negative: None };

impl LabelledTerms {
    pub fn new(
        invariants: Invariants,
        symmetry: &Symmetry,
        algebra: &mut Algebra,
    ) -> Result<Self, ProofError> {
        let mut sets = Vec::new();
        for expression in invariants.expressions {
            let mut sizes = FxHashMap::<Surd, usize>::default();
            let labelled =
                algebra.polynomial(&symmetry.aligned(expression)?)?.into_iter().map(|(monomial, value)| {
                    let next = sizes.len();
                    (
                        monomial,
                        Label {
                            size: *sizes.entry(value.abs()).or_insert(next),
                            negative: Some(value < Surd::zero()),
                        },
                    )
                });
            sets.push(labelled.collect());
        }
        for support in invariants.supports {
            let terms = symmetry.aligned(support)?;
            let terms = terms.expanded_terms()?;
            sets.push(terms.iter().map(|(term, _)| (algebra.monomial(term), UNSIGNED)).collect());
        }
        sets.push(
            Self::rows(invariants.rows, symmetry, algebra).into_iter().map(|row| (row, UNSIGNED)).collect(),
        );
        Ok(Self(sets))
    }

    /// Enough rows to decide whether a relabelling keeps all of them.
    fn rows(rows: &RowSet, symmetry: &Symmetry, algebra: &mut Algebra) -> Vec<Monomial> {
        match rows {
            RowSet::Level { extra, .. } => {
                extra.iter().map(|row| monomial(row, symmetry, algebra).0).collect()
            }
            RowSet::Product(local) => {
                let (one, mut monomials) = (algebra.one(), Vec::new());
                for class in &mut algebra.classes {
                    for word in &local[class.parties[0].0] {
                        let mut monomial = one.clone();
                        monomial[class.places.end - 1] = class.lexicon.intern(word);
                        monomials.push(monomial);
                    }
                }
                monomials
            }
        }
    }

    /// Adds a polynomial whose coefficients are known only to rounding.
    pub fn add_rounded(&mut self, polynomial: &Polynomial<f64>) {
        let mut terms: Vec<_> = polynomial.iter().collect();
        terms.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let (mut size, mut last, mut set) = (0, 0.0, Polynomial::default());
        for (monomial, &value) in terms {
            size += usize::from(value.abs() - last > TOLERANCE);
            last = value.abs();
            if size > 0 {
                set.insert(monomial.clone(), Label { size, negative: Some(value < 0.0) });
            }
        }
        self.0.push(set);
    }

    /// Every term, with the index of its set.
    pub fn terms(&self) -> impl Iterator<Item = (usize, &Monomial, Label)> {
        let sets = self.0.iter().enumerate();
        sets.flat_map(|(set, terms)| terms.iter().map(move |(monomial, label)| (set, monomial, *label)))
    }
}
