//! The two arithmetics of the simplex method, floating and exact, and the inverse of its basis in each.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::Surd;

/// A float below this in size is a zero that was rounded.
const TOLERANCE: f64 = 1e-9;

/// The bits that a float keeps when it becomes a coefficient for the search over strategies.
const SEARCH_BITS: i32 = 40;

pub(super) trait Number: Clone + PartialOrd + Zero + One {
    /// Whether the arithmetic rounds.
    const IS_ROUNDED: bool;

    fn of(integer: i8) -> Self;
    /// Adds `first` × `second`.
    fn add_product(&mut self, first: &Self, second: &Self);
    fn minus(&self, other: &Self) -> Self;
    /// `None` for 0, and for an exact number with too many square roots.
    fn inverse(&self) -> Option<Self>;
    /// The sign, which is that of 0 for a float within rounding of it.
    fn sign(&self) -> Ordering;
    fn size(&self) -> f64;
    /// Exact numbers that are in about the same proportion.
    fn as_coefficients(numbers: Vec<Self>) -> Vec<Surd>;

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero();
        product.add_product(self, other);
        product
    }
}

impl Number for f64 {
    const IS_ROUNDED: bool = true;

    fn of(integer: i8) -> Self {
        integer.into()
    }

    fn add_product(&mut self, first: &Self, second: &Self) {
        *self += first * second;
    }

    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    fn inverse(&self) -> Option<Self> {
        Some(self.recip()).filter(|inverse| inverse.is_finite())
    }

    fn sign(&self) -> Ordering {
        if self.abs() <= TOLERANCE { Ordering::Equal } else { self.total_cmp(&0.0) }
    }

    fn size(&self) -> f64 {
        self.abs()
    }

    fn as_coefficients(numbers: Vec<Self>) -> Vec<Surd> {
        let largest = numbers.iter().fold(TOLERANCE, |largest, number| number.abs().max(largest));
        numbers
            .iter()
            .map(|number| Surd::from((number / largest * 2f64.powi(SEARCH_BITS)).round() as i64))
            .collect()
    }
}

impl Number for Surd {
    const IS_ROUNDED: bool = false;

    fn of(integer: i8) -> Self {
        i64::from(integer).into()
    }

    fn add_product(&mut self, first: &Self, second: &Self) {
        if !first.is_zero() && !second.is_zero() {
            *self += &(first * second);
        }
    }

    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    fn inverse(&self) -> Option<Self> {
        Surd::inverse(self)
    }

    fn sign(&self) -> Ordering {
        Surd::sign(self)
    }

    fn size(&self) -> f64 {
        self.to_f64().abs()
    }

    fn as_coefficients(numbers: Vec<Self>) -> Vec<Surd> {
        numbers
    }
}

pub(super) fn dot<N: Number>(first: &[N], second: &[N]) -> N {
    let mut sum = N::zero();
    first.iter().zip(second).for_each(|(a, b)| sum.add_product(a, b));
    sum
}

/// The inverse of a basis B, which starts as −1.
pub(super) trait Inverse<N> {
    /// B⁻¹·column.
    fn of_column(&self, column: &[N]) -> Vec<N>;
    /// row·B⁻¹.
    fn of_row(&self, row: &[N]) -> Vec<N>;
    /// Puts `column` in the basis at `place`, where its image is not 0. `None` if the numbers cannot be divided.
    fn replace(&mut self, place: usize, column: &[N], image: &[N]) -> Option<()>;
}

/// The inverse as it is.
pub(super) struct Dense<N>(Vec<Vec<N>>);

impl<N: Number> Dense<N> {
    pub fn new(order: usize) -> Self {
        Self(
            (0..order)
                .map(|row| (0..order).map(|column| N::of(-i8::from(row == column))).collect())
                .collect(),
        )
    }
}

impl<N: Number> Inverse<N> for Dense<N> {
    fn of_column(&self, column: &[N]) -> Vec<N> {
        self.0.iter().map(|row| dot(row, column)).collect()
    }

    fn of_row(&self, weights: &[N]) -> Vec<N> {
        let mut sum = vec![N::zero(); weights.len()];
        for (weight, row) in weights.iter().zip(&self.0).filter(|(weight, _)| !weight.is_zero()) {
            sum.iter_mut().zip(row).for_each(|(sum, entry)| sum.add_product(weight, entry));
        }
        sum
    }

    fn replace(&mut self, place: usize, _: &[N], image: &[N]) -> Option<()> {
        let inverse = image[place].inverse()?;
        let pivot: Vec<_> = self.0[place].iter().map(|entry| entry.times(&inverse)).collect();
        for (row, factor) in self.0.iter_mut().zip(image).filter(|(_, factor)| !factor.is_zero()) {
            let factor = N::zero().minus(factor);
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| entry.add_product(&factor, pivot));
        }
        self.0[place] = pivot;
        Some(())
    }
}

/// The inverse of a rational basis, as integers over one determinant. Every division in an update is then
/// exact, and no fraction has to be reduced.
pub(super) struct Adjugate {
    entries: Vec<Vec<BigInt>>,
    determinant: BigInt,
    /// What each row of the basis is multiplied by to become whole.
    scales: Vec<BigRational>,
}

impl Adjugate {
    pub fn new(scales: Vec<BigInt>) -> Self {
        let determinant: BigInt = scales.iter().product();
        let mut entries = vec![vec![BigInt::zero(); scales.len()]; scales.len()];
        (0..scales.len()).for_each(|place| entries[place][place] = -&determinant / &scales[place]);
        Self { entries, determinant, scales: scales.into_iter().map(BigRational::from_integer).collect() }
    }

    fn scaled(&self, vector: &[Surd]) -> Vec<Surd> {
        vector.iter().zip(&self.scales).map(|(entry, scale)| entry.scaled(scale)).collect()
    }

    fn times(&self, column: &[BigInt]) -> Vec<BigInt> {
        let used = |row: &Vec<BigInt>| {
            row.iter().zip(column).filter(|(_, x)| !x.is_zero()).map(|(a, x)| a * x).sum()
        };
        self.entries.iter().map(used).collect()
    }

    /// Applies a map of integers to each square root's part of a vector, and divides by the determinant.
    fn by_roots(&self, vector: &[Surd], map: impl Fn(&[BigInt]) -> Vec<BigInt>) -> Vec<Surd> {
        let mut parts = BTreeMap::<&BigUint, Vec<BigRational>>::new();
        for (place, entry) in vector.iter().enumerate() {
            for (radicand, share) in entry.terms() {
                parts.entry(radicand).or_insert_with(|| vec![BigRational::zero(); vector.len()])[place] =
                    share.clone();
            }
        }
        let mut image = vec![Surd::zero(); vector.len()];
        for (radicand, shares) in parts {
            let root = Surd::sqrt(&BigInt::from(radicand.clone()).into()).unwrap_or_default();
            let common = common_denominator(&shares);
            let integers: Vec<_> =
                shares.iter().map(|share| share.numer() * (&common / share.denom())).collect();
            let denominator = common * &self.determinant;
            for (entry, numerator) in image.iter_mut().zip(map(&integers)) {
                *entry += &root.scaled(&BigRational::new(numerator, denominator.clone()));
            }
        }
        image
    }
}

pub(super) fn common_denominator<'a>(numbers: impl IntoIterator<Item = &'a BigRational>) -> BigInt {
    numbers.into_iter().fold(BigInt::one(), |common, number| {
        &common * BigRational::new(common.clone(), number.denom().clone()).denom()
    })
}

impl Inverse<Surd> for Adjugate {
    fn of_column(&self, column: &[Surd]) -> Vec<Surd> {
        self.by_roots(&self.scaled(column), |integers| self.times(integers))
    }

    fn of_row(&self, row: &[Surd]) -> Vec<Surd> {
        self.scaled(&self.by_roots(row, |weights| {
            let used = || weights.iter().zip(&self.entries).filter(|(weight, _)| !weight.is_zero());
            (0..weights.len()).map(|place| used().map(|(weight, row)| weight * &row[place]).sum()).collect()
        }))
    }

    fn replace(&mut self, place: usize, column: &[Surd], _: &[Surd]) -> Option<()> {
        let whole = |entry: &Surd| {
            entry.to_rational().filter(BigRational::is_integer).map(|entry| entry.to_integer())
        };
        let image = self.times(&self.scaled(column).iter().map(whole).collect::<Option<Vec<_>>>()?);
        let pivot = self.entries[place].clone();
        for (_, (row, factor)) in self.entries.iter_mut().zip(&image).enumerate().filter(|(k, _)| *k != place)
        {
            for (entry, pivot) in row.iter_mut().zip(&pivot).filter(|(a, b)| !a.is_zero() || !b.is_zero()) {
                *entry = (&*entry * &image[place] - factor * pivot) / &self.determinant;
            }
        }
        self.determinant = image[place].clone();
        Some(())
    }
}
