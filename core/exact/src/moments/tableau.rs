//! Rows for n alike parties, and their inner products, without writing out n-fold products.
//!
//! A tableau holds one operator in each of n boxes, and each box is a party. It stands for the operator
//!
//!   v_T = Σ over the distinct ways T′ to reorder each line of T of ⊗ over the columns of T′, antisymmetrised.
//!
//! With xₐ_b = oₐ†o_b, two tableaux of one shape have, in a strategy that permutations leave alone,
//!
//!   ⟨v_S†v_T⟩ = (Π column heights!) · Σ_S′ Σ_T′ Π over the columns of det x[column of S′, column of T′].
//!
//! The factor in front is the same throughout a block, and is left out. Semistandard tableaux give the
//! Schur–Weyl blocks, but any tableaux give a positive matrix.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Lexicon, Monomial, Polynomial, ProofError, Word, WordId, require, within};

/// An integer combination of one party's words.
pub type Operator = Vec<(i64, Word)>;

/// Lines of boxes, each box the index of an [`Operator`].
pub type Tableau = Vec<Vec<u32>>;

/// A polynomial in the words of as many parties as the tableaux have boxes.
pub(super) type Gram = Rc<[(Monomial, i64)]>;

/// A determinant of this order has 2^16 minors.
const MAX_HEIGHT: usize = 16;

/// The inner products of one class's tableaux, remembered because large ones share their parts.
pub(super) struct Tableaux {
    operators: Vec<Vec<(i64, WordId)>>,
    tableaux: Vec<Tableau>,
    ids: FxHashMap<Tableau, usize>,
    products: FxHashMap<(usize, usize), Gram>,
    /// The size of `products`, with its terms.
    stored: usize,
}

/// Multiplies coefficients, up to a limit on how often.
pub(super) struct Multiplier {
    count: usize,
    limit: usize,
}

impl Multiplier {
    pub fn new(limit: usize) -> Self {
        Self { count: 0, limit }
    }

    pub fn multiply(&mut self, left: i64, right: i64) -> Result<i64, ProofError> {
        self.count += 1;
        within(self.count, self.limit, "steps in its expansion")?;
        left.checked_mul(right).ok_or(OVERFLOW)
    }
}

const OVERFLOW: ProofError = ProofError::TooLarge { what: "bits in a coefficient", limit: 63 };

pub(super) fn accumulate(sum: &mut i64, term: i64) -> Result<(), ProofError> {
    *sum = sum.checked_add(term).ok_or(OVERFLOW)?;
    Ok(())
}

impl Tableaux {
    pub fn new(operators: &[Operator], lexicon: &mut Lexicon) -> Result<Self, ProofError> {
        let known = operators.iter().flatten().all(|(_, word)| lexicon.accepts(word));
        require(known, "an operator holds something that is not a reduced word")?;
        let mut interned =
            |operator: &Operator| operator.iter().map(|(c, word)| (*c, lexicon.intern(word))).collect();
        let operators = operators.iter().map(&mut interned).collect();
        Ok(Self {
            operators,
            tableaux: Vec::new(),
            ids: FxHashMap::default(),
            products: FxHashMap::default(),
            stored: 0,
        })
    }

    /// The id of a tableau from outside.
    pub fn admit(&mut self, tableau: &Tableau) -> Result<usize, ProofError> {
        let filled = !tableau.is_empty() && tableau.iter().all(|line| !line.is_empty() && line.is_sorted());
        let known = tableau.iter().flatten().all(|&operator| (operator as usize) < self.operators.len());
        within(tableau.len(), MAX_HEIGHT, "lines in a tableau")?;
        require(filled && known, "a tableau needs sorted, non-empty lines of known operators")?;
        Ok(self.intern(tableau))
    }

    fn intern(&mut self, tableau: &Tableau) -> usize {
        self.ids.get(tableau).copied().unwrap_or_else(|| {
            self.ids.insert(tableau.clone(), self.tableaux.len());
            self.tableaux.push(tableau.clone());
            self.tableaux.len() - 1
        })
    }

    /// The inner product of two tableaux of one shape.
    pub fn inner(
        &mut self,
        pair: (usize, usize),
        lexicon: &mut Lexicon,
        multiplier: &mut Multiplier,
    ) -> Result<Gram, ProofError> {
        if let Some(known) = self.products.get(&pair) {
            return Ok(known.clone());
        }
        let (left, right) = (self.tableaux[pair.0].clone(), self.tableaux[pair.1].clone());
        let mut sum = Polynomial::<i64>::default();
        if let ([line], [other]) = (left.as_slice(), right.as_slice())
            && let ([a], [b]) = (line.as_slice(), other.as_slice())
        {
            for &(p, u) in &self.operators[*a as usize] {
                for &(q, w) in &self.operators[*b as usize] {
                    if let Some(word) = lexicon.inner(u, w) {
                        accumulate(
                            sum.entry(Monomial::from_elem(word, 1)).or_default(),
                            multiplier.multiply(p, q)?,
                        )?;
                    }
                }
            }
        } else {
            let (left, right) = (self.splits(&left, true)?, self.splits(&right, false)?);
            for (&(_, left_head, left_rest), &(sign, head, rest)) in
                left.iter().flat_map(|l| right.iter().map(move |r| (l, r)))
            {
                let heads = self.inner((left_head, head), lexicon, multiplier)?;
                let rests = self.inner((left_rest, rest), lexicon, multiplier)?;
                multiplier.multiply(1, 1)?;
                for ((u, p), (w, q)) in
                    heads.iter().flat_map(|head| rests.iter().map(move |rest| (head, rest)))
                {
                    let mut monomial: Monomial = u.iter().chain(w).copied().collect();
                    monomial.sort_unstable();
                    let product = multiplier.multiply(*p, *q)?;
                    accumulate(sum.entry(monomial).or_default(), multiplier.multiply(sign, product)?)?;
                    within(self.stored + sum.len(), super::MAX_ENTRIES, "terms in its expansion")?;
                }
            }
        }
        let gram: Gram = sum.into_iter().filter(|(_, coefficient)| *coefficient != 0).collect();
        self.stored += 1 + gram.len();
        within(self.stored, super::MAX_ENTRIES, "terms in its expansion")?;
        self.products.insert(pair, gram.clone());
        Ok(gram)
    }

    /// The ways to cut a tableau of several boxes in two, as (sign, head, rest). The head is a choice of
    /// first column; for a single column it is one box, as in Laplace's expansion along the top row.
    fn splits(&mut self, tableau: &Tableau, top_only: bool) -> Result<Vec<(i64, usize, usize)>, ProofError> {
        let mut splits = Vec::new();
        if tableau.iter().all(|line| line.len() == 1) {
            for taken in 0..if top_only { 1 } else { tableau.len() } {
                let mut rest = tableau.clone();
                splits.push((if taken % 2 == 0 { 1 } else { -1 }, vec![rest.remove(taken)], rest));
            }
        } else {
            splits.push((1, Tableau::new(), Tableau::new()));
            for line in tableau {
                let firsts = (0..line.len()).filter(|&k| k == 0 || line[k] != line[k - 1]);
                let mut longer = Vec::new();
                for (taken, (_, column, rest)) in
                    firsts.flat_map(|k| splits.iter().map(move |split| (k, split)))
                {
                    // A column that repeats an operator has determinant 0.
                    if !column.contains(&vec![line[taken]]) {
                        let (mut column, mut rest, mut shorter) =
                            (column.clone(), rest.clone(), line.clone());
                        column.push(vec![shorter.remove(taken)]);
                        rest.extend((!shorter.is_empty()).then_some(shorter));
                        longer.push((1, column, rest));
                        within(longer.len(), 10_000, "columns to choose in one tableau")?;
                    }
                }
                splits = longer;
            }
        }
        Ok(splits.iter().map(|(sign, head, rest)| (*sign, self.intern(head), self.intern(rest))).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::moments::Alphabet;
    use crate::{Party, Scenario};

    #[test]
    fn two_parties_match_the_products_written_out() {
        let mut lexicon = Lexicon::new(Alphabet::new(&Scenario::uniform(1, 2, 2).unwrap(), Party(0)));
        let mut tableaux = Tableaux::new(&[vec![(1, vec![])], vec![(1, vec![1])]], &mut lexicon).unwrap();
        let mut norm = |tableau: Tableau| {
            let id = tableaux.admit(&tableau).unwrap();
            let gram = tableaux.inner((id, id), &mut lexicon, &mut Multiplier::new(100)).unwrap();
            let mut terms: Vec<_> = gram.iter().map(|(words, c)| (words.to_vec(), *c)).collect();
            terms.sort();
            terms
        };
        // (A1 + B1)² = 2 + 2·A1·B1, and (A1 − B1)² / 2! = 1 − A1·B1.
        assert_eq!(norm(vec![vec![0, 1]]), [(vec![0, 0], 2), (vec![1, 1], 2)]);
        assert_eq!(norm(vec![vec![0], vec![1]]), [(vec![0, 0], 1), (vec![1, 1], -1)]);
    }
}
