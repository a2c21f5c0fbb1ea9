//! The blocks of a moment matrix: each entry Re⟨vᵢ†vⱼ⟩ as an integer combination of moments.

use serde::{Deserialize, Serialize};

use super::tableau::{Gram, Multiplier, Tableaux, accumulate};
use super::{MAX_ENTRIES, Monomial, Operator, ProofError, Quotient, Tableau, require, within};

/// Stops a relaxation whose expansion would take minutes.
const MAX_MULTIPLICATIONS: usize = 500_000_000;

/// An operator on all parties: an integer combination of products of tableaux. The tableaux of a product
/// take up the parties one after another, class by class.
pub type Row = Vec<(i64, Vec<Tableau>)>;

/// The rows of a moment matrix, block by block.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rows {
    /// For each class, the operators that its tableaux hold.
    pub operators: Vec<Vec<Operator>>,
    /// The rows of each block. All products in a block have tableaux of the same shapes.
    pub blocks: Vec<Vec<Row>>,
}

/// A matrix that is positive semidefinite in every invariant quantum strategy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// The number of rows.
    pub order: usize,
    /// The lower triangle, by rows and then by columns.
    pub entries: Vec<Entry>,
}

/// One moment's share of one entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The row.
    pub row: u32,
    /// The column, at most the row.
    pub column: u32,
    /// The moment.
    pub moment: u32,
    /// Its coefficient.
    pub coefficient: i64,
}

impl Rows {
    /// The number of places in the lower triangles.
    pub fn triangle_size(&self) -> usize {
        self.blocks.iter().map(|rows| rows.len() * (rows.len() + 1) / 2).sum()
    }

    /// A lower bound on the multiplications in working out the blocks, unless entries vanish.
    pub(crate) fn least_multiplications(&self) -> usize {
        let of_block = |rows: &Vec<Row>| {
            let products: usize = rows.iter().map(Vec::len).sum();
            let factors = rows.iter().flatten().next().map_or(0, |(_, product)| product.len());
            products * products / 2 * (1 + factors)
        };
        self.blocks.iter().map(of_block).sum()
    }

    /// Works out every block, and tells `finished` how many are done.
    pub fn expand(
        &self,
        quotient: &mut Quotient,
        finished: &dyn Fn(usize),
    ) -> Result<Vec<Block>, ProofError> {
        self.expand_within(quotient, MAX_MULTIPLICATIONS * quotient.allowance, finished)
    }

    pub(crate) fn expand_within(
        &self,
        quotient: &mut Quotient,
        max_multiplications: usize,
        finished: &dyn Fn(usize),
    ) -> Result<Vec<Block>, ProofError> {
        within(self.triangle_size(), MAX_ENTRIES, "matrix entries")?;
        let classes = &mut quotient.algebra.classes;
        require(self.operators.len() == classes.len(), "each class needs one list of operators")?;
        let tableaux =
            self.operators.iter().zip(classes).map(|(list, class)| Tableaux::new(list, &mut class.lexicon));
        let tableaux = tableaux.collect::<Result<_, _>>()?;
        let monomial = quotient.algebra.one();
        let mut expander = Expander {
            quotient,
            tableaux,
            multiplier: Multiplier::new(max_multiplications),
            monomial,
            terms: Vec::new(),
            stored: 0,
        };
        let mut blocks = Vec::new();
        for rows in &self.blocks {
            blocks.push(expander.block(rows)?);
            finished(blocks.len());
        }
        Ok(blocks)
    }
}

struct Expander<'a> {
    quotient: &'a mut Quotient,
    tableaux: Vec<Tableaux>,
    multiplier: Multiplier,
    /// The product being assembled.
    monomial: Monomial,
    /// The entry being assembled, as (moment, coefficient) with repeats.
    terms: Vec<(u32, i64)>,
    stored: usize,
}

impl Expander<'_> {
    fn block(&mut self, rows: &[Row]) -> Result<Block, ProofError> {
        let shapes = |product: &[Tableau]| -> Vec<Vec<usize>> {
            product.iter().map(|tableau| tableau.iter().map(Vec::len).collect()).collect()
        };
        require(!rows.is_empty() && !rows.iter().any(Vec::is_empty), "a block or a row is empty")?;
        let shape = shapes(&rows[0][0].1);
        let owners = self.owners(&shape)?;
        let mut admitted = Vec::new();
        for row in rows {
            let mut products = Vec::new();
            for (coefficient, product) in row {
                require(shapes(product) == shape, "the tableaux of a block differ in shape")?;
                let ids =
                    product.iter().zip(&owners).map(|(tableau, &class)| self.tableaux[class].admit(tableau));
                products.push((*coefficient, ids.collect::<Result<Vec<_>, _>>()?));
            }
            admitted.push(products);
        }
        let (mut entries, mut factors) = (Vec::new(), Vec::new());
        for (row, lefts) in admitted.iter().enumerate() {
            for (column, rights) in admitted[..=row].iter().enumerate() {
                for ((p, left), (q, right)) in lefts.iter().flat_map(|l| rights.iter().map(move |r| (l, r))) {
                    factors.clear();
                    for ((&s, &t), &class) in left.iter().zip(right).zip(&owners) {
                        let lexicon = &mut self.quotient.algebra.classes[class].lexicon;
                        factors.push(self.tableaux[class].inner((s, t), lexicon, &mut self.multiplier)?);
                    }
                    let coefficient = self.multiplier.multiply(*p, *q)?;
                    self.multiply_out(&factors, 0, coefficient)?;
                }
                self.store(row as u32, column as u32, &mut entries)?;
            }
        }
        Ok(Block { order: rows.len(), entries })
    }

    /// The class of each tableau. Together they must fill each class exactly.
    fn owners(&self, shapes: &[Vec<usize>]) -> Result<Vec<usize>, ProofError> {
        let algebra = &self.quotient.algebra;
        let (mut owners, mut start) = (Vec::new(), 0);
        for shape in shapes {
            let end = start + shape.iter().sum::<usize>();
            owners.extend(
                algebra
                    .classes
                    .iter()
                    .position(|class| class.places.contains(&start) && end <= class.places.end),
            );
            start = end;
        }
        let fits = owners.len() == shapes.len() && start == algebra.party_count();
        require(fits, "the tableaux of a row do not fill the classes")?;
        Ok(owners)
    }

    fn multiply_out(&mut self, factors: &[Gram], place: usize, coefficient: i64) -> Result<(), ProofError> {
        let Some((first, rest)) = factors.split_first() else {
            let mut sorted = self.monomial.clone();
            self.quotient.algebra.sort(&mut sorted);
            if let Some((moment, negated)) = self.quotient.moment(&sorted)? {
                self.terms
                    .push((moment, self.multiplier.multiply(coefficient, if negated { -1 } else { 1 })?));
            }
            return within(self.terms.len(), MAX_ENTRIES, "terms in one entry");
        };
        for (words, factor) in first.iter() {
            self.monomial[place..place + words.len()].copy_from_slice(words);
            let product = self.multiplier.multiply(coefficient, *factor)?;
            self.multiply_out(rest, place + words.len(), product)?;
        }
        Ok(())
    }

    fn store(&mut self, row: u32, column: u32, entries: &mut Vec<Entry>) -> Result<(), ProofError> {
        self.terms.sort_unstable_by_key(|(moment, _)| *moment);
        for run in self.terms.chunk_by(|a, b| a.0 == b.0) {
            let mut coefficient = 0;
            run.iter().try_for_each(|(_, term)| accumulate(&mut coefficient, *term))?;
            if coefficient != 0 {
                entries.push(Entry { row, column, moment: run[0].0, coefficient });
                self.stored += 1;
            }
        }
        self.terms.clear();
        within(self.stored, MAX_ENTRIES * self.quotient.allowance, "matrix entries")
    }
}
