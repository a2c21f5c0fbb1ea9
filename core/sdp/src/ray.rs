//! Rays, the only evidence on which a problem is called infeasible.
//!
//! A Y ⪰ 0 with Fᵢ•Y = 0 and F₀•Y > 0 shows that no x is feasible, since X•Y would be negative. An x with
//! Σ Fᵢxᵢ ⪰ 0 and c·x < 0 shows that no Y is feasible.
//!
//! A solver that heads for a large optimum looks just like one that runs along a ray, if its errors are compared
//! with the size of its point. So each sum here is compared with the sizes of its own terms: it must vanish because
//! they cancel, and not because they are small. No scaling of a variable, a row or the objective changes that test.

use crate::solution::{Scales, combination};
use crate::vector::{dot, largest};
use crate::{BlockMatrix, BlockShape, Entry, Error, Problem, Solution, Status};

/// What must vanish may keep this share of its terms.
const TOLERANCE: f64 = 1e-11;
/// The objective of a ray must stand this far above its other errors, and above rounding.
const CLEARANCE: f64 = 1e4;
/// A ray is reported with an objective this many times larger than the data suggest for an optimum.
const LENGTH: f64 = 1e9;
/// A search for a ray goes nearly as far as the arithmetic allows.
pub(crate) const SEARCH_TOLERANCE: f64 = 1e-12;

/// The side of a problem that may have no feasible point.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Primal,
    Dual,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Primal, Self::Dual];

    /// The verdict of infeasibility, with its ray, if this point holds one.
    pub fn verdict(self, problem: &Problem, point: &Solution) -> Option<Solution> {
        self.verdict_from(problem, point, point)
    }

    /// Looks for a ray by solving a problem that is always feasible and bounded. This gives a far more accurate
    /// ray than a solver that has run off to infinity.
    pub fn search(
        self,
        problem: &Problem,
        point: &Solution,
        solve: impl FnOnce(&Problem) -> Result<Solution, Error>,
    ) -> Result<Option<Solution>, Error> {
        match self.least_shift(problem).and_then(|shifted| solve(&shifted)) {
            Ok(mut found) => {
                found.x.truncate(problem.variables());
                found.dual.truncate(problem.blocks().len());
                Ok(self.verdict_from(problem, &found, point))
            }
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(_) => Ok(None),
        }
    }

    /// `point`, with the ray that `candidate` holds in the place of its Y or its x.
    fn verdict_from(self, problem: &Problem, candidate: &Solution, point: &Solution) -> Option<Solution> {
        let scales = Scales::of(problem);
        let length = LENGTH * scales.primal * scales.dual;
        let (status, x, dual) = match self {
            Self::Primal => {
                (Status::PrimalInfeasible, point.x.clone(), ray_in_y(problem, &candidate.dual, length)?)
            }
            Self::Dual => {
                (Status::DualInfeasible, ray_in_x(problem, &candidate.x, length)?, point.dual.clone())
            }
        };
        Some(Solution { status, ..Solution::measure(problem, x, dual, point.iterations) })
    }

    /// Minimise t ≥ −1 subject to Σ Fᵢxᵢ − F₀ + tI ⪰ 0, whose Y is a ray if t > 0. For the dual side the
    /// constraints are Σ Fᵢxᵢ + tI ⪰ 0 and c·x ≤ −1, and x is a ray if t ≤ 0. F₀ and c are scaled to size 1.
    fn least_shift(self, problem: &Problem) -> Result<Problem, Error> {
        let (shift, extra) = (problem.variables() as u32 + 1, problem.blocks().len() as u32);
        let diagonal = |matrix, block, row, value| Entry { matrix, block, row, column: row, value };
        let mut entries: Vec<_> = problem.entries().filter(|entry| entry.matrix > 0).copied().collect();
        for (block, shape) in (0..).zip(problem.blocks()) {
            entries.extend((0..shape.order() as u32).map(|row| diagonal(shift, block, row, 1.0)));
        }
        entries.extend([diagonal(shift, extra, 0, 1.0), diagonal(0, extra, 0, -1.0)]);
        let mut blocks = [problem.blocks(), &[BlockShape::Diagonal(1)]].concat();
        if self == Self::Primal {
            let size = largest(problem.matrix(0).iter().map(|entry| entry.value));
            entries
                .extend(problem.matrix(0).iter().map(|entry| Entry { value: entry.value / size, ..*entry }));
        } else {
            let size = largest(problem.objective().iter().copied());
            blocks.push(BlockShape::Diagonal(1));
            entries.push(diagonal(0, extra + 1, 0, 1.0));
            entries.extend((1..).zip(problem.objective()).map(|(i, c)| diagonal(i, extra + 1, 0, -c / size)));
        }
        Problem::new(blocks, (1..=shift).map(|variable| f64::from(variable == shift)).collect(), entries)
    }
}

/// What another solver's point shows, whatever that solver says of it.
pub(crate) fn judged(problem: &Problem, point: Solution) -> Solution {
    let mut sides = Side::BOTH.into_iter().filter(|_| point.status != Status::Optimal);
    sides.find_map(|side| side.verdict(problem, &point)).unwrap_or(point)
}

/// Another solver's point, unless it is neither an optimum nor a ray and a search with `solve` finds a ray.
pub(crate) fn or_search(
    problem: &Problem,
    point: Solution,
    solve: impl Fn(&Problem) -> Result<Solution, Error>,
) -> Result<Solution, Error> {
    if point.status == Status::Inaccurate && !point.is_usable() {
        for side in Side::BOTH {
            if let Some(verdict) = side.search(problem, &point, &solve)? {
                return Ok(verdict);
            }
        }
    }
    Ok(point)
}

/// A sum, and the sum of the sizes of its terms.
#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    size: f64,
}

impl Sum {
    /// What is left of the terms, from −1 to 1. It is not a number if they have overflowed.
    fn share(self) -> f64 {
        if self.size == 0.0 {
            self.value
        } else if self.size.is_finite() {
            self.value / self.size
        } else {
            f64::NAN
        }
    }
}

/// The largest error that a ray may have if its objective is this share of its terms.
fn allowed_error(objective: f64) -> Option<f64> {
    (objective >= CLEARANCE * f64::EPSILON).then(|| TOLERANCE.min(objective / CLEARANCE))
}

/// A diverging point is a ray plus a part that stays finite, so its small components are tried as zeros. These are
/// the sizes below which they are, each of which drops more than the one before.
fn cutoffs(sizes: &[f64]) -> Vec<f64> {
    let top = largest(sizes.iter().copied());
    let mut cutoffs: Vec<_> =
        [0.0].into_iter().chain((1..=24).rev().map(|power| top * 0.1f64.powi(power))).collect();
    cutoffs.dedup_by_key(|cutoff| sizes.iter().filter(|&size| size < cutoff).count());
    cutoffs
}

/// The ray in `dual`, scaled so that F₀•Y is `length`.
fn ray_in_y(problem: &Problem, dual: &[BlockMatrix], length: f64) -> Option<Vec<BlockMatrix>> {
    let diagonal =
        |block: &BlockMatrix| Vec::from_iter((0..block.order()).map(|row| block.get(row, row).max(0.0)));
    let diagonals: Vec<_> = dual.iter().map(diagonal).collect();
    cutoffs(&diagonals.concat()).into_iter().find_map(|cutoff| {
        let root = |&entry: &f64| if entry < cutoff { 0.0 } else { entry.sqrt() };
        let roots: Vec<Vec<_>> =
            diagonals.iter().map(|diagonal| diagonal.iter().map(root).collect()).collect();
        let kept = |block: usize, row: usize, column: usize| {
            if roots[block][row].min(roots[block][column]) > 0.0 { dual[block].get(row, column) } else { 0.0 }
        };
        let mut products = vec![Sum::default(); problem.variables() + 1];
        for entry in problem.entries() {
            let [matrix, block, row, column] = entry.indices();
            let weight = entry.value * if row == column { 1.0 } else { 2.0 };
            products[matrix].value += weight * kept(block, row, column);
            products[matrix].size += weight.abs() * roots[block][row] * roots[block][column];
        }
        let allowed = allowed_error(products[0].share())?;
        if !products[1..].iter().all(|product| product.share().abs() <= allowed) {
            return None;
        }
        let scaled = |block: usize, scale: f64| {
            BlockMatrix::from_fn(dual[block].shape(), |row, column| scale * kept(block, row, column))
        };
        (0..dual.len())
            .all(|block| is_positive(&scaled(block, 1.0), &roots[block], allowed))
            .then(|| (0..dual.len()).map(|block| scaled(block, length / products[0].value)).collect())
    })
}

/// The ray in `x`, scaled so that c·x is −`length`.
fn ray_in_x(problem: &Problem, x: &[f64], length: f64) -> Option<Vec<f64>> {
    let costs = problem.objective();
    let size = |index: usize| {
        let entries = problem.matrix(index + 1).iter().map(|entry| entry.value);
        x[index].abs() * largest(entries.chain([costs[index]]))
    };
    let sizes: Vec<_> = (0..x.len()).map(size).collect();
    cutoffs(&sizes).into_iter().find_map(|cutoff| {
        let kept: Vec<_> =
            x.iter().zip(&sizes).map(|(&x, &size)| if size < cutoff { 0.0 } else { x }).collect();
        let gain = Sum {
            value: -dot(costs, &kept),
            size: costs.iter().zip(&kept).map(|(c, x)| (c * x).abs()).sum(),
        };
        let allowed = allowed_error(gain.share())?;
        let mut diagonals: Vec<_> = problem.blocks().iter().map(|shape| vec![0.0; shape.order()]).collect();
        for entry in problem.entries().filter(|entry| entry.matrix > 0 && entry.row == entry.column) {
            let [matrix, block, row, _] = entry.indices();
            diagonals[block][row] += (entry.value * kept[matrix - 1]).abs();
        }
        let roots = diagonals.into_iter().map(|diagonal| Vec::from_iter(diagonal.into_iter().map(f64::sqrt)));
        (combination(problem, 0.0, &kept).iter().zip(roots))
            .all(|(block, roots)| is_positive(block, &roots, allowed))
            .then(|| kept.iter().map(|x| x * (length / gain.value)).collect())
    })
}

/// Whether a block is positive to within `allowed`, in units where each row has the size in `roots`. A row of no size
/// must be zero.
fn is_positive(block: &BlockMatrix, roots: &[f64], allowed: f64) -> bool {
    let relative = |row: usize, column: usize| match block.get(row, column) {
        0.0 => 0.0,
        entry => entry / roots[row] / roots[column],
    };
    BlockMatrix::from_fn(block.shape(), relative).negativity() <= allowed
}
