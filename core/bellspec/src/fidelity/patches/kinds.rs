//! Solves each kind of patch once: the least slope a with 1 − (its operator) ≤ a·(the loss of its terms).

use std::collections::BTreeMap;

use bellspec_exact::Budget;
use bellspec_exact::certificate::{Factor, Number, Part, PatchKind, PatchOperator, PatchQubit, Relaxation};
use bellspec_exact::moments::{Algebra, Alphabet, Polynomial, Symmetry, Word};
use bellspec_exact::reduction::{Invariants, Layout, RowSet, path_words, products, ratio};

use super::channels::Extraction;

use crate::bound::decimal;
use crate::fidelity::program::objective_form;
use crate::program::{Given, Normalised, Program, SolveOptions};
use crate::{Error, Party, Reduction, Result, Rounding, Spec, Surd};

/// The numbers of a [`Shape`] are multiples of one over this.
const UNITS: f64 = 1e15;

/// The slope is that of the tangent at this relative loss.
const TANGENT_LOSS: f64 = 1e-4;

/// A tangent that misses the maximum by less than this share of its slope is kept.
const NEGLIGIBLE_GAP: f64 = 2e-8;

/// The fewest words at a party.
const FEWEST_WORDS: usize = 3;

/// All that the inequality of a patch depends on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape {
    pub extractions: Vec<Extraction>,
    pub generators: Vec<Vec<usize>>,
    pub anticommutators: Vec<usize>,
    pub guard: Option<usize>,
    pub terms: BTreeMap<Vec<u16>, i64>,
    /// The quantum maximum of the terms.
    pub maximum: i64,
    pub method: Method,
}

/// How a sum of squares is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Method {
    /// By a program in which all parties but the first may be permuted.
    Star,
    /// By a program.
    General,
    /// By a program for the slope 1, which bounds the terms themselves.
    Maximum,
}

/// A proven inequality: its left side is at most slope·loss + gap.
pub(super) struct Solved {
    pub kind: PatchKind,
    pub slope: f64,
    pub gap: f64,
    pub reduction: Reduction,
}

/// The kinds that have been solved.
pub(super) struct Kinds<'a> {
    pub solved: Vec<Solved>,
    places: BTreeMap<Shape, usize>,
    qubits: BTreeMap<Extraction, PatchQubit>,
    settings: SolveOptions<'a>,
}

/// A number in the units of a [`Shape`].
pub(super) fn in_units(number: f64) -> i64 {
    (number * UNITS).round() as i64
}

fn exact(units: i64) -> Number {
    Number(Surd::fraction(units, UNITS as i64).unwrap_or_default())
}

/// A number with few enough decimals for a certificate.
pub(super) fn short(number: &Surd, side: Rounding) -> Number {
    let scale = Surd::from(10i64.pow(18));
    let units = match side {
        Rounding::Down => (number * &scale).floor(),
        Rounding::Up => -(-(number * &scale)).floor(),
    };
    Number(Surd::from(units) * scale.inverse().unwrap_or_default())
}

impl<'a> Kinds<'a> {
    pub fn new(settings: SolveOptions<'a>) -> Self {
        Self { solved: Vec::new(), places: BTreeMap::new(), qubits: BTreeMap::new(), settings }
    }

    /// The place of a shape's kind, which is solved if it is new.
    pub fn place(&mut self, shape: Shape) -> Result<usize> {
        if let Some(&place) = self.places.get(&shape) {
            return Ok(place);
        }
        let solved = self.solve(&shape)?;
        self.solved.push(solved);
        self.places.insert(shape, self.solved.len() - 1);
        Ok(self.solved.len() - 1)
    }

    fn solve(&mut self, shape: &Shape) -> Result<Solved> {
        let mut qubits = Vec::new();
        for &extraction in &shape.extractions {
            let qubit = self.qubits.get(&extraction).cloned().map_or_else(|| extraction.qubit(), Ok)?;
            qubits.push(self.qubits.entry(extraction).or_insert(qubit).clone());
        }
        let Shape { generators, anticommutators, guard, .. } = shape.clone();
        let terms: Vec<_> =
            shape.terms.iter().map(|(letters, &value)| (exact(value), letters.clone())).collect();
        let (spec, maximum) = (PatchKind::spec(qubits.len(), &terms)?, exact(shape.maximum).0);
        let operator = PatchOperator {
            qubits: &qubits,
            generators: &generators,
            anticommutators: &anticommutators,
            guard,
        };
        let (layout, rows) = lay_out(shape, &spec, operator)?;
        let relaxation = Relaxation::new(&spec, &layout.symmetry, &layout.rows, &operator, &|_| ())?;
        let (slope, factors) = match shape.method {
            Method::Maximum => self.at_slope(&relaxation, 1.0)?,
            Method::Star | Method::General => self.least_slope(&relaxation, maximum.to_f64())?,
        };
        let slope = short(&decimal(slope), Rounding::Up);
        let intercept = short(&relaxation.intercept(&slope.0, &[], &factors)?, Rounding::Down);
        let gap = (Surd::from(1) - &slope.0 * &maximum - intercept.0.clone()).to_f64();
        let reduction = Reduction::new(spec.scenario(), &rows, &layout, &relaxation);
        let Layout { symmetry, rows, .. } = layout;
        let part = Part { slope, intercept, multipliers: None, factors };
        Ok(Solved {
            slope: part.slope.0.to_f64(),
            gap,
            reduction,
            kind: PatchKind { qubits, generators, anticommutators, guard, terms, symmetry, rows, part },
        })
    }

    /// The slope of a line that reaches 1 at the maximum, and its squares.
    fn least_slope(&self, relaxation: &Relaxation, maximum: f64) -> Result<(f64, Vec<Factor>)> {
        let ((objective, bell), loss) = (forms(relaxation)?, TANGENT_LOSS * maximum);
        let program = Program::new(
            relaxation.blocks(),
            objective,
            vec![bell.at_least(maximum - loss)],
            &Given::default(),
        )?;
        let solution = program.solve("a patch", &self.settings)?;
        let slope = program.inequality_multipliers(&solution)[0] / bell.scale;
        let gap = 1.0 - program.minimum(&solution) - slope * loss;
        if gap <= NEGLIGIBLE_GAP * slope * maximum {
            return Ok((slope, program.factors(&solution, 1.0)));
        }
        // Where the curve bends as the power p of the loss, the last tangent is steeper by gap/loss·p/(p − 1).
        self.at_slope(relaxation, slope + 4.0 * gap / loss)
    }

    fn at_slope(&self, relaxation: &Relaxation, slope: f64) -> Result<(f64, Vec<Factor>)> {
        let (mut objective, bell) = forms(relaxation)?;
        objective.iter_mut().zip(&bell.form).for_each(|(own, term)| *own -= slope * bell.scale * term);
        let program = Program::new(relaxation.blocks(), objective, Vec::new(), &Given::default())?;
        Ok((slope, program.factors(&program.solve("a patch", &self.settings)?, 1.0)))
    }
}

fn forms(relaxation: &Relaxation) -> Result<(Vec<f64>, Normalised)> {
    let forms =
        objective_form(relaxation).zip(Normalised::new(relaxation.bell(), relaxation.matrix_moments()));
    forms.ok_or_else(|| Error::Failed("the rows of a patch do not hold its projector and its terms".into()))
}

/// The symmetry of a patch, on the fewest words whose products hold its operator.
fn lay_out(shape: &Shape, spec: &Spec, operator: PatchOperator) -> Result<(Layout, RowSet)> {
    let scenario = spec.scenario();
    let mut symmetry = Symmetry::trivial(scenario);
    if shape.method == Method::Star {
        symmetry.classes = vec![vec![0], (1..scenario.party_count()).collect()];
    }
    let mut algebra = Algebra::new(scenario, &symmetry)?;
    let exact = operator.polynomial(&mut algebra)?;
    let (alphabet, mut words) = (Alphabet::new(scenario, Party(0)), Vec::new());
    for class in &algebra.classes {
        let mut needed: Vec<_> = exact.polynomial.keys().flat_map(|own| &own[class.places.clone()]).collect();
        needed.sort_unstable();
        needed.dedup();
        let holds_all = |rows: &Vec<Word>| {
            let products = products(&alphabet, rows);
            needed.iter().all(|&&word| products.contains(class.lexicon.word(word)))
        };
        let is_even_handed = shape.extractions[class.parties[0].0].is_even_handed();
        let counts = (FEWEST_WORDS..).filter(|count| !is_even_handed || count % 2 == 1);
        let rows = counts.map(|count| path_words(count, 2).collect()).find(holds_all).unwrap_or_default();
        words.extend(vec![rows; class.parties.len()]);
    }
    let rounded: Polynomial<f64> = exact
        .polynomial
        .iter()
        .map(|(monomial, value)| (monomial.clone(), ratio(value, &exact.denominator)))
        .collect();
    let rows = RowSet::Product(words);
    let invariants = Invariants { expressions: &spec.expressions(), supports: &[], rows: &rows };
    Ok((Layout::complete(invariants, symmetry, algebra, &rounded, Budget::RunTime)?, rows))
}
