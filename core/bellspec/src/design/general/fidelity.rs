//! The search for the measurements whose correlators prove the highest fidelity for a noisy target.
//!
//! The fidelity program minimises f·y over moments y with Γ(y) ⪰ 0, where the known correlators are fixed moments.
//! The angles enter only through f and those correlators. So one relaxation serves for all angles, and the gradient is
//! that of the Lagrangian f·y − Y•Γ(y) at the solution. Nothing here is proven: it only proposes measurements.

use std::f64::consts::FRAC_PI_2;

use bellspec_exact::moments::{Algebra, Block, Quotient, Symmetry, Word};
use bellspec_exact::reduction::FixedExtraction;
use bellspec_sdp::{BlockShape, Entry, InteriorPoint, Problem, Solver};

use super::ascent::{Ascent, Point, gradient};
use super::frames::Frame;
use super::products::{Strategy, turned};
use super::starts::{self, Choice, Sample, climbed, distinct, ranked, sampled};
use super::terms::Terms;
use crate::design::options::DesignOptions;
use crate::design::result::not_a_spec;
use crate::reduction::{Layout, RowSet, monomial, path_words, term_words};
use crate::strategy::lanczos::dot;
use crate::{Error, ExtractionChoice, FidelityOptions, Progress, Result, Scenario};

/// Past this many qubits, one solve takes as long as the whole search should.
pub(in crate::design) const MAX_QUBITS: usize = 4;
/// The same for the extraction `mixed`.
const MAX_MIXED_QUBITS: usize = 3;
/// Without noise the program has no interior, and every choice that self-tests proves 1.
const MAX_VISIBILITY: f64 = 0.999;
const TOLERANCE: f64 = 1e-5;
const MAX_FRAMES: usize = 4;

/// The best measurements that are found, from `by_ratio` among other starts.
pub(super) fn best(
    terms: &Terms,
    frames: &[Frame],
    by_ratio: Option<&Choice>,
    visibility: f64,
    options: &DesignOptions,
    fidelity: &FidelityOptions,
) -> Result<Choice> {
    let (qubits, progress) = (terms.qubits, options.progress);
    // Turning a party's measurements exchanges the two swap circuits, so one of them stands for both.
    let extractions: &[_] = match fidelity.extraction {
        ExtractionChoice::SwapReversed => &[FixedExtraction::Reversed],
        choice if choice == ExtractionChoice::Swap || qubits > MAX_MIXED_QUBITS => &[FixedExtraction::Swap],
        ExtractionChoice::Best => &[FixedExtraction::Swap, FixedExtraction::Mixed],
        _ => &[FixedExtraction::Mixed],
    };
    let non_orthogonal = options.non_orthogonal;
    let states: Vec<_> = frames.iter().take(MAX_FRAMES).map(|frame| &frame.state[..]).collect();
    let mut best: Vec<Sample> = Vec::new();
    for &extraction in extractions {
        let model = Model::new(terms, extraction, visibility.min(MAX_VISIBILITY), progress)?;
        let landscape = |frame: usize, angles: &[f64]| model.point(&frames[frame].state, angles);
        let is_cheap = model.free_moments < 200;
        let (tries, climbs) = if is_cheap { (64, 6) } else { (16, 2) };
        // Of the regular choices, those come first that turn the fewest parties.
        let mut choices = starts::regular(&states, non_orthogonal);
        choices.truncate(tries / 2);
        choices.extend(starts::random(tries, states.len(), qubits, non_orthogonal));
        let known =
            distinct(&best, 2).into_iter().map(|(frame, point)| Choice { frame, angles: point.place });
        choices.splice(0..0, by_ratio.cloned().into_iter().chain(known));
        let samples = sampled("trying measurements for the fidelity", progress, &choices, &landscape)?;
        let ascent = Ascent { step: 0.15, tolerance: 2e-5, evaluations: if is_cheap { 24 } else { 12 } };
        let tops =
            climbed("improving the fidelity", progress, &distinct(&samples, climbs), ascent, &landscape)?;
        best = ranked([best, tops].concat());
    }
    let (frame, top) = best.swap_remove(0);
    Ok(Choice { frame, angles: top.place })
}

/// The fidelity program for one extraction, with no symmetry of the target used.
struct Model<'a> {
    extraction: FixedExtraction,
    visibility: f64,
    progress: &'a dyn Progress,
    blocks: Vec<Block>,
    /// For each product of 1, σz, σx and σxσz, numbered in base 4, the moments of its pull-back.
    pull_backs: Vec<Vec<(usize, f64)>>,
    roles: Vec<Role>,
    free_moments: usize,
}

/// What a moment is to the program.
#[derive(Clone, Copy)]
enum Role {
    /// The mean of this product, which for the product 0 is the constant.
    Known(usize),
    /// The variable with this number.
    Free(usize),
}

impl<'a> Model<'a> {
    fn new(
        terms: &Terms,
        extraction: FixedExtraction,
        visibility: f64,
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        let scenario = Scenario::uniform(terms.qubits, 2, 2).map_err(not_a_spec)?;
        let (symmetry, (fewest, lead)) = (Symmetry::trivial(&scenario), extraction.smallest_rows());
        // An even number of words halves the blocks at every party.
        let rows =
            RowSet::Product(vec![path_words(fewest.next_multiple_of(2), lead).collect(); terms.qubits]);
        let layout = Layout::plain(&scenario, symmetry.clone(), &rows)?.with_rows(&scenario, &rows)?;
        let mut quotient = Quotient::new(Algebra::new(&scenario, &symmetry)?, &symmetry)?;
        let blocks = layout.rows.expand(&mut quotient, &|_| {})?;
        let count = quotient.moment_count();
        let mut moment = |words: &[Word]| {
            let (monomial, _) = monomial(words, &symmetry, &mut quotient.algebra);
            let found = quotient
                .moment(&monomial)?
                .map(|(moment, _)| moment as usize)
                .filter(|&moment| moment < count);
            found.ok_or_else(|| Error::Failed("the rows do not hold the fidelity".into()))
        };
        let mut known = vec![None; count];
        for product in terms.products().chain([0]) {
            known[moment(&term_words(&scenario, &terms.term(product)))?] = Some(Role::Known(product));
        }
        let mut free_moments = 0;
        let mut next_free = || {
            free_moments += 1;
            Role::Free(free_moments - 1)
        };
        let roles = known.into_iter().map(|role| role.unwrap_or_else(&mut next_free)).collect();
        let in_moments = |sum: Vec<(Vec<Word>, f64)>| {
            sum.into_iter().map(|(words, share)| Ok((moment(&words)?, share))).collect()
        };
        let pull_backs =
            pull_backs(extraction, terms.qubits).into_iter().map(in_moments).collect::<Result<_>>()?;
        Ok(Self { extraction, visibility, progress, blocks, pull_backs, roles, free_moments })
    }

    fn point(&self, state: &[f64], angles: &[f64]) -> Result<Point> {
        self.progress.proceed()?;
        let (objective, mut moments) = self.data(state, angles);
        let solver = InteriorPoint::default().with_tolerance(TOLERANCE);
        let solution = solver
            .solve_until(&self.problem(&objective, &moments)?, &|_| {}, &|| self.progress.is_cancelled())?;
        for (moment, role) in moments.iter_mut().zip(&self.roles) {
            if let Role::Free(variable) = role {
                *moment = solution.x[*variable];
            }
        }
        // The rate at which the minimum grows with each known moment.
        let mut rates = objective.clone();
        for (block, dual) in self.blocks.iter().zip(&solution.dual) {
            for entry in &block.entries {
                let copies = if entry.row == entry.column { 1.0 } else { 2.0 };
                let weight = copies * dual.get(entry.row as usize, entry.column as usize);
                rates[entry.moment as usize] -= weight * entry.coefficient as f64 / block.order as f64;
            }
        }
        let lagrangian = |angles: &[f64]| {
            let (objective, known) = self.data(state, angles);
            dot(&objective, &moments) + dot(&rates, &known)
        };
        let value = if solution.is_usable() { dot(&objective, &moments) } else { -1.0 };
        Ok(Point { place: angles.to_vec(), value, gradient: gradient(angles, &lagrangian) })
    }

    /// The fidelity's coefficients, and the known moments with 0 for the others.
    fn data(&self, state: &[f64], angles: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let strategy = Strategy::new(state, angles);
        let correlators = strategy.correlators();
        let known = self.roles.iter().map(|role| match *role {
            Role::Known(0) => 1.0,
            Role::Known(product) => self.visibility * correlators[product],
            Role::Free(_) => 0.0,
        });
        // The extraction's σz lies on the first measurement, or a quarter turn from the second, or in between.
        let axis = |opening: &f64| match self.extraction {
            FixedExtraction::Swap => opening / 2.0,
            FixedExtraction::Reversed => FRAC_PI_2 - opening / 2.0,
            FixedExtraction::Mixed => FRAC_PI_2 / 2.0,
        };
        let target = turned(&strategy.state, &strategy.openings.iter().map(axis).collect::<Vec<_>>());
        let mut objective = vec![0.0; self.roles.len()];
        for (product, pull_back) in self.pull_backs.iter().enumerate() {
            let parties = |kind: usize| {
                (0..strategy.openings.len())
                    .map(|place| (product >> (2 * place + kind) & 1) << place)
                    .sum::<usize>()
            };
            let (z, x) = (parties(0), parties(1));
            // Its σx is then −X, since the second measurement lies behind the first.
            let sign = |ket: usize| (-1f64).powi(((ket & z).count_ones() + x.count_ones()) as i32);
            let mean: f64 = (0..target.len()).map(|ket| sign(ket) * target[ket ^ x] * target[ket]).sum();
            pull_back
                .iter()
                .for_each(|&(moment, share)| objective[moment] += mean * share / target.len() as f64);
        }
        (objective, known.collect())
    }

    fn problem(&self, objective: &[f64], known: &[f64]) -> Result<Problem> {
        let mut entries = Vec::new();
        for (index, block) in (0..).zip(&self.blocks) {
            for entry in &block.entries {
                let (matrix, weight) = match self.roles[entry.moment as usize] {
                    Role::Known(_) => (0, -known[entry.moment as usize]),
                    Role::Free(variable) => (variable as u32 + 1, 1.0),
                };
                let value = weight * entry.coefficient as f64 / block.order as f64;
                entries.push(Entry { matrix, block: index, row: entry.column, column: entry.row, value });
            }
        }
        let costs = objective.iter().zip(&self.roles).filter(|(_, role)| matches!(role, Role::Free(_)));
        let shapes = self.blocks.iter().map(|block| BlockShape::Dense(block.order)).collect();
        Ok(Problem::new(shapes, costs.map(|(cost, _)| *cost).collect(), entries)?)
    }
}

/// For each product of 1, σz, σx and σxσz, the products of words in its pull-back with their coefficients.
fn pull_backs(extraction: FixedExtraction, qubits: usize) -> Vec<Vec<(Vec<Word>, f64)>> {
    let channel = extraction.channel();
    let (own, mut sums) = (channel.pull_backs(), vec![vec![(Vec::new(), 1.0)]]);
    for _ in 0..qubits {
        let times = |sum: &[(Vec<Word>, f64)], factor: &[(i64, Word)]| {
            let pairs = sum.iter().flat_map(|term| factor.iter().map(move |next| (term, next)));
            let product = |((words, share), (numerator, word)): (&(Vec<Word>, f64), &(i64, Word))| {
                (
                    [&words[..], std::slice::from_ref(word)].concat(),
                    share * *numerator as f64 / channel.denominator as f64,
                )
            };
            pairs.map(product).collect()
        };
        sums = sums.iter().flat_map(|sum| own.iter().map(|factor| times(sum, factor))).collect();
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Silent;

    #[test]
    fn the_dual_gives_the_gradient() {
        let (terms, angles) = (Terms::new(2, &DesignOptions::default()).unwrap(), [0.1, 0.7, 1.5, 1.4]);
        for extraction in FixedExtraction::ALL {
            let model = Model::new(&terms, extraction, 0.97, &Silent).unwrap();
            let at = |index: usize, shift: f64| {
                let mut angles = angles;
                angles[index] += shift;
                model.point(&[0.8, 0.0, 0.0, 0.6], &angles).unwrap()
            };
            for (index, rate) in at(0, 0.0).gradient.iter().enumerate() {
                let expected = (at(index, 0.01).value - at(index, -0.01).value) / 0.02;
                assert!((rate - expected).abs() < 5e-3, "{extraction:?}: {rate} for {expected}");
            }
        }
    }
}
