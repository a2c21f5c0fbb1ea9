//! A state of N qubits that no exchange of parties changes, as Σ dₖ|Dₖ⟩ over the Dicke states with k ones.
//!
//! The mean of a product of observables O is Σ aₖ*·aₗ times the coefficient of xᵏyˡ in
//! ∏ (O₀₀ + O₁₀·x + O₀₁·y + O₁₁·xy), where aₖ = dₖ/√C(N, k) is the amplitude of one ket. A symmetric expression is
//! summed in the same pass, with one more variable for each setting.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::Vector3;
use num_complex::Complex64;
use statrs::function::factorial::ln_binomial;

use super::Axes;
use crate::strategy::lanczos::top_eigenpair;
use crate::{Error, Expression, Result, Term};

/// The most multiplications for one expression.
const MAX_COST: f64 = 4e9;

type Matrix = [[Complex64; 2]; 2];

#[derive(Clone, Debug)]
pub(crate) struct Symmetric {
    /// The normalised amplitudes of the Dicke states with 0 to N ones.
    pub amplitudes: Vec<Complex64>,
}

impl Symmetric {
    /// From the amplitude of one ket with each number of ones, unless floats cannot hold them.
    pub fn from_kets(kets: &[Complex64]) -> Option<Self> {
        let qubits = kets.len() - 1;
        let largest = kets.iter().map(|own| own.norm()).fold(0.0, f64::max);
        let scaled = |(ones, own): (usize, &Complex64)| own / largest * root_of_binomial(qubits, ones);
        let amplitudes: Vec<_> = kets.iter().enumerate().map(scaled).collect();
        let norm = amplitudes.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
        norm.is_normal().then(|| Self { amplitudes: amplitudes.iter().map(|own| own / norm).collect() })
    }

    pub fn qubits(&self) -> usize {
        self.amplitudes.len() - 1
    }

    /// The numbers of ones that occur, with their amplitudes.
    fn support(&self) -> impl Iterator<Item = (usize, Complex64)> + Clone {
        self.amplitudes.iter().copied().enumerate().filter(|(_, own)| *own != Complex64::ZERO)
    }

    pub fn excess_of(&self, expression: &Expression, axes: &Axes) -> Result<f64> {
        let terms = expression.stored_terms().filter(|(term, _)| term.iter().any(Option::is_some));
        let open = self.open_counts();
        let excess: f64 = if expression.is_symmetric() {
            let counters = Counters::new(terms.clone().map(|(term, _)| term), axes[0].len());
            check_cost(&open, counters.size * counters.limits.len() as f64)?;
            let factors = |party: usize| counters.factors(&axes[party]);
            let sums = self.means(&open, counters.size as usize, &factors);
            terms.map(|(term, value)| value.to_f64() * sums[counters.index(term)]).sum()
        } else {
            check_cost(&open, terms.clone().count() as f64)?;
            let mean = |term: &Term| {
                let axis =
                    |party: usize| term[party].map(|letter| &axes[party][usize::from(letter.setting.0)]);
                self.means(&open, 1, &|party| {
                    vec![Factor { matrix: matrix(axis(party)), stride: 0, period: 1 }]
                })[0]
            };
            terms.map(|(term, value)| value.to_f64() * mean(term)).sum()
        };
        Some(excess).filter(|excess| excess.is_finite()).ok_or_else(too_large)
    }

    /// After each number of parties, which numbers of ones can still lead to one that occurs.
    fn open_counts(&self) -> Vec<Vec<bool>> {
        let last: Vec<_> = self.amplitudes.iter().map(|own| *own != Complex64::ZERO).collect();
        let earlier = |later: &Vec<bool>| {
            (later.len() > 1).then(|| later.windows(2).map(|pair| pair[0] || pair[1]).collect())
        };
        let mut open: Vec<_> = std::iter::successors(Some(last), earlier).collect();
        open.reverse();
        open
    }

    /// The coefficients of the mean of ∏ over the parties of Σ matrix·t^stride, as a polynomial in t.
    fn means(&self, open: &[Vec<bool>], size: usize, factors: &dyn Fn(usize) -> Vec<Factor>) -> Vec<f64> {
        let mut sums = BTreeMap::from([((0, 0), vec![Complex64::ZERO; size])]);
        sums.values_mut().for_each(|polynomial| polynomial[0] = Complex64::ONE);
        for (party, open) in open[1..].iter().enumerate() {
            let (factors, mut next) = (factors(party), BTreeMap::new());
            for (&(left, right), polynomial) in &sums {
                for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    let is_open = open[left + row] && open[right + column];
                    for factor in
                        factors.iter().filter(|own| is_open && own.matrix[row][column] != Complex64::ZERO)
                    {
                        let sum = next
                            .entry((left + row, right + column))
                            .or_insert_with(|| vec![Complex64::ZERO; size]);
                        for (to, from) in sum.chunks_mut(factor.period).zip(polynomial.chunks(factor.period))
                        {
                            let shifted = to[factor.stride..].iter_mut().zip(from);
                            shifted.for_each(|(to, from)| *to += factor.matrix[row][column] * from);
                        }
                    }
                }
            }
            sums = next;
        }
        let ket = |ones: usize| self.amplitudes[ones] / root_of_binomial(self.qubits(), ones);
        let mut means = vec![0.0; size];
        for ((left, right), polynomial) in sums {
            let weight = ket(left).conj() * ket(right);
            means.iter_mut().zip(polynomial).for_each(|(mean, own)| *mean += (weight * own).re);
        }
        means
    }

    /// The largest fidelity of a product state. The nearest one has all its qubits alike (Hübener et al., Phys. Rev. A
    /// 80, 032324), so two angles are searched: on a grid, and then from its best points.
    pub fn with_product_states(&self) -> f64 {
        let qubits = self.qubits();
        let weighted: Vec<_> =
            self.support().map(|(ones, own)| (ones, own * root_of_binomial(qubits, ones))).collect();
        let fidelity = |[half, phase]: [f64; 2]| {
            let term = |&(ones, own): &(usize, Complex64)| {
                own * half.cos().powi((qubits - ones) as i32)
                    * half.sin().powi(ones as i32)
                    * Complex64::cis(phase * ones as f64)
            };
            weighted.iter().map(term).sum::<Complex64>().norm_sqr()
        };
        let (rows, columns) = (16 + 8 * qubits.isqrt(), 16 + 8 * qubits.isqrt());
        let steps = [FRAC_PI_2 / rows as f64, 2.0 * PI / columns as f64];
        let best_in_row = |row: usize| {
            let points = (0..columns).map(|column| [row as f64 * steps[0], column as f64 * steps[1]]);
            points
                .map(|point| (fidelity(point), point))
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or_default()
        };
        let mut starts: Vec<_> = (0..=rows).map(best_in_row).collect();
        starts.sort_by(|a, b| b.0.total_cmp(&a.0));
        let climb = |&(mut best, mut point): &(f64, [f64; 2])| {
            let mut scale = 1.0;
            while scale > 1e-9 {
                let moves = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];
                let near = moves
                    .map(|own: [f64; 2]| [0, 1].map(|axis| point[axis] + scale * steps[axis] * own[axis]));
                match near
                    .into_iter()
                    .map(|own| (fidelity(own), own))
                    .find(|own| own.0 > best * (1.0 + 1e-15))
                {
                    Some(higher) => (best, point) = higher,
                    None => scale /= 2.0,
                }
            }
            best
        };
        starts.iter().take(8).map(climb).fold(0.0, f64::max).min(1.0)
    }

    /// The largest squared Schmidt coefficient over all cuts.
    pub fn with_biseparable_states(&self) -> f64 {
        (1..=self.qubits() / 2).map(|side| self.top_schmidt_weight(side)).reduce(f64::max).unwrap_or(1.0)
    }

    /// The largest squared Schmidt coefficient between so many parties and the others.
    pub fn top_schmidt_weight(&self, side: usize) -> f64 {
        let (qubits, rest) = (self.qubits(), self.qubits() - side);
        let split = |(ones, own): (usize, Complex64)| {
            (ones.saturating_sub(rest)..=ones.min(side)).map(move |here| {
                let share = root_of_binomial(side, here) * root_of_binomial(rest, ones - here)
                    / root_of_binomial(qubits, ones);
                (here, ones - here, own * share)
            })
        };
        let entries: Vec<_> = self.support().flat_map(split).collect();
        // A complex vector is its real and imaginary parts in turn.
        let reduced_state = |vector: &[f64]| {
            let (mut other, mut image) = (vec![Complex64::ZERO; rest + 1], vec![0.0; vector.len()]);
            for &(row, column, entry) in &entries {
                other[column] += entry.conj() * Complex64::new(vector[2 * row], vector[2 * row + 1]);
            }
            for &(row, column, entry) in &entries {
                let own = entry * other[column];
                (image[2 * row], image[2 * row + 1]) = (image[2 * row] + own.re, image[2 * row + 1] + own.im);
            }
            image
        };
        let start = (1..=2 * side + 2).map(|index| 1.5 + (index as f64).sin()).collect();
        top_eigenpair(&reduced_state, start, &[], 1e-12).value.min(1.0)
    }
}

/// One party's operator, which raises the power of t by `stride`, but never past a multiple of `period`.
struct Factor {
    matrix: Matrix,
    stride: usize,
    period: usize,
}

/// The digits of a power of t: how many parties have the identity, and how many each setting.
struct Counters {
    /// The largest count of each in any term.
    limits: Vec<usize>,
    /// The one that the others determine.
    implied: usize,
    size: f64,
}

impl Counters {
    fn new<'a>(terms: impl Iterator<Item = &'a Term>, settings: usize) -> Self {
        let mut limits = vec![0; settings + 1];
        for term in terms {
            limits
                .iter_mut()
                .zip(counts(term, settings))
                .for_each(|(limit, count)| *limit = count.max(*limit));
        }
        let implied = (0..limits.len()).max_by_key(|&kind| limits[kind]).unwrap_or(0);
        let size =
            limits.iter().map(|&limit| limit as f64 + 1.0).product::<f64>() / (limits[implied] as f64 + 1.0);
        Self { limits, implied, size }
    }

    /// The stride and the period of each digit.
    fn digits(&self) -> impl Iterator<Item = (usize, usize)> {
        self.limits.iter().enumerate().scan(1, |stride, (kind, limit)| {
            Some(match kind == self.implied {
                true => (0, self.size as usize),
                false => (std::mem::replace(stride, *stride * (limit + 1)), *stride),
            })
        })
    }

    fn factors(&self, axes: &[Vector3<f64>]) -> Vec<Factor> {
        let matrices = [None].into_iter().chain(axes.iter().map(Some)).map(matrix);
        let used = matrices.zip(self.digits()).zip(&self.limits).filter(|(_, limit)| **limit > 0);
        used.map(|((matrix, (stride, period)), _)| Factor { matrix, stride, period }).collect()
    }

    fn index(&self, term: &Term) -> usize {
        counts(term, self.limits.len() - 1)
            .into_iter()
            .zip(self.digits())
            .map(|(count, digit)| count * digit.0)
            .sum()
    }
}

fn counts(term: &Term, settings: usize) -> Vec<usize> {
    let mut counts = vec![0; settings + 1];
    term.iter().for_each(|letter| counts[letter.map_or(0, |own| usize::from(own.setting.0) + 1)] += 1);
    counts
}

/// The observable along an axis, or the identity.
fn matrix(axis: Option<&Vector3<f64>>) -> Matrix {
    axis.map_or([[Complex64::ONE, Complex64::ZERO], [Complex64::ZERO, Complex64::ONE]], |axis| {
        [[axis.z.into(), Complex64::new(axis.x, -axis.y)], [Complex64::new(axis.x, axis.y), (-axis.z).into()]]
    })
}

fn root_of_binomial(n: usize, k: usize) -> f64 {
    if k == 0 || k == n { 1.0 } else { (ln_binomial(n as u64, k as u64) / 2.0).exp() }
}

fn check_cost(open: &[Vec<bool>], work: f64) -> Result<()> {
    let pairs: f64 =
        open.iter().map(|own| (own.iter().filter(|&&is_open| is_open).count() as f64).powi(2)).sum();
    if 4.0 * pairs * work <= MAX_COST { Ok(()) } else { Err(too_large()) }
}

fn too_large() -> Error {
    Error::TooLarge("the Bell operator has too many terms for a symmetric state of this size".into())
}
