//! What every formula of the language evaluates to: a sum of symbols with exact coefficients.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use num_traits::{One, Zero};

use super::SpecError;
use super::limits::{MAX_DIVISOR_TERMS, Meter};
use super::operator::Operator;
use super::parser::Parsed;
use crate::{Party, Scenario, State, Surd};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Symbol {
    One,
    Pi,
    /// X, Y or Z, as 0, 1 or 2.
    Pauli(usize),
    Ket(Vec<u8>),
    /// The normalised Dicke state of so many qubits and ones.
    Dicke(usize, usize),
    /// Operators of distinct parties, in the order of the parties.
    Product(Vec<(Party, Operator)>),
    /// The sum over the distinct ways to give these operators, which are sorted, to the parties.
    Orbit(Vec<Operator>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Monomial {
    pub symbol: Symbol,
    pub imaginary: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Formula {
    /// A term that cancels is kept, so that `A1 - A1` is still no number.
    pub terms: BTreeMap<Monomial, Surd>,
    /// Whether it holds a probability or a mean, two of which have no linear product.
    pub averaged: bool,
}

impl Formula {
    pub fn term(symbol: Symbol, imaginary: bool, coefficient: Surd) -> Self {
        Self { terms: [(Monomial { symbol, imaginary }, coefficient)].into(), averaged: false }
    }

    pub fn symbol(symbol: Symbol) -> Self {
        Self::term(symbol, false, Surd::one())
    }

    pub fn number(value: Surd) -> Self {
        Self::term(Symbol::One, false, value)
    }

    pub fn coefficient(&self, symbol: Symbol, imaginary: bool) -> Surd {
        self.terms.get(&Monomial { symbol, imaginary }).cloned().unwrap_or_default()
    }

    /// Whether it is a number, perhaps a complex one or a multiple of π.
    pub fn is_scalar(&self) -> bool {
        self.terms.keys().all(|monomial| matches!(monomial.symbol, Symbol::One | Symbol::Pi))
    }

    pub fn to_real(&self) -> Option<Surd> {
        let real = self.terms.keys().all(|monomial| monomial.symbol == Symbol::One && !monomial.imaginary);
        real.then(|| self.coefficient(Symbol::One, false))
    }

    pub fn negated(mut self) -> Self {
        self.terms.values_mut().for_each(|value| *value = -&*value);
        self
    }

    pub fn add(&mut self, other: Self, meter: &mut Meter) -> Parsed<()> {
        self.averaged |= other.averaged;
        other.terms.into_iter().try_for_each(|(monomial, value)| self.add_term(monomial, value, meter))
    }

    pub fn times(&self, other: &Self, meter: &mut Meter) -> Parsed<Self> {
        if self.averaged && other.averaged {
            return Err(SpecError::new(
                "a product of probabilities or of mean values is not linear: write the joint one, as in \
                 P(A1=0, B1=0) or A1*B1",
            ));
        }
        let mut product = Self { averaged: self.averaged || other.averaged, ..Self::default() };
        for (left, p) in &self.terms {
            for (right, q) in &other.terms {
                let symbol = left.symbol.times(&right.symbol)?;
                meter.spend(symbol.len() as u64 / 4 + u64::from(p.is_zero() || q.is_zero()))?;
                let value = meter.multiply(p, q)?;
                let value = if left.imaginary && right.imaginary { -value } else { value };
                product.add_term(
                    Monomial { symbol, imaginary: left.imaginary != right.imaginary },
                    value,
                    meter,
                )?;
            }
        }
        Ok(product)
    }

    /// 1/z = z̄/|z|², for a real or complex number.
    pub fn reciprocal(&self, meter: &mut Meter) -> Parsed<Self> {
        if self.terms.keys().any(|monomial| monomial.symbol != Symbol::One) {
            return Err(SpecError::new("only a number can be a divisor"));
        }
        if let Some(real) = self.to_real() {
            return Ok(Self::number(inverse(&real, meter)?));
        }
        let (re, im) = (self.coefficient(Symbol::One, false), self.coefficient(Symbol::One, true));
        let norm = meter.multiply(&re, &re)? + meter.multiply(&im, &im)?;
        let mut conjugate = Self::number(re);
        conjugate.add(Self::term(Symbol::One, true, -im), meter)?;
        conjugate.times(&Self::number(inverse(&norm, meter)?), meter)
    }

    fn add_term(&mut self, monomial: Monomial, value: Surd, meter: &mut Meter) -> Parsed<()> {
        match self.terms.entry(monomial) {
            Entry::Occupied(present) => meter.add(present.into_mut(), &value),
            Entry::Vacant(place) => {
                place.insert(value);
                meter.spend(1)
            }
        }
    }
}

fn inverse(number: &Surd, meter: &mut Meter) -> Parsed<Surd> {
    let terms = number.terms().len();
    if terms > MAX_DIVISOR_TERMS {
        return Err(SpecError::new(format!(
            "a divisor may hold at most {MAX_DIVISOR_TERMS} distinct square roots"
        )));
    }
    // Each root that is removed doubles both the number of terms and their length.
    let words = (number.bits() << terms) / 64;
    meter.spend((1 + words + (words / 4).pow(2)) << (2 * terms.saturating_sub(1)))?;
    let inverse = number.inverse().ok_or_else(|| SpecError::new("division by zero"))?;
    meter.check_size(&inverse)?;
    Ok(inverse)
}

impl Symbol {
    fn len(&self) -> usize {
        match self {
            Self::One | Self::Pi | Self::Pauli(_) | Self::Dicke(..) => 0,
            Self::Ket(bits) => bits.len() / 8,
            Self::Product(factors) => factors.len(),
            Self::Orbit(operators) => operators.len(),
        }
    }

    fn times(&self, other: &Self) -> Parsed<Self> {
        let refusal = match (self, other) {
            (Self::One, symbol) | (symbol, Self::One) => return Ok(symbol.clone()),
            (Self::Ket(left), Self::Ket(right)) if left.len() + right.len() <= Scenario::MAX_PARTIES => {
                return Ok(Self::Ket([left.as_slice(), right].concat()));
            }
            (Self::Ket(_), Self::Ket(_)) => return Err(State::too_many_qubits()),
            (Self::Product(left), Self::Product(right)) => {
                let mut factors = [left.as_slice(), right].concat();
                factors.sort();
                let Some(twice) = factors.windows(2).find(|pair| pair[0].0 == pair[1].0) else {
                    return Ok(Self::Product(factors));
                };
                &format!(
                    "party {} stands twice in this product, but makes only one measurement in a round",
                    twice[0].0
                )
            }
            (Self::Pauli(_), Self::Pauli(_)) => "a measurement is a sum of X, Y and Z, not a product of them",
            (Self::Dicke(..), _) | (_, Self::Dicke(..)) => "a named state can only be multiplied by a number",
            (Self::Pi, _) | (_, Self::Pi) => "pi can only be multiplied by a number",
            _ => "a symmetric sum can only be multiplied by a number",
        };
        Err(SpecError::new(refusal))
    }
}
