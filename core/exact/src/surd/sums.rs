//! Sums with exact coefficients, as text of the spec language.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::Surd;
use super::radicand::SHORT_BITS;

/// `a*x - b*y + ...` from coefficients and the symbols that they multiply. An empty symbol is 1.
pub(crate) fn signed_sum<'a>(terms: impl IntoIterator<Item = (&'a Surd, String)>) -> String {
    signed_sum_with(terms, Surd::to_string, "*")
}

/// [`signed_sum`] with another way to write a number, and another sign for times.
pub(crate) fn signed_sum_with<'a>(
    terms: impl IntoIterator<Item = (&'a Surd, String)>,
    number: impl Fn(&Surd) -> String,
    times: &str,
) -> String {
    let mut text = String::new();
    for (coefficient, symbol) in terms.into_iter().filter(|(coefficient, _)| !coefficient.is_zero()) {
        let single = coefficient.terms().len() == 1;
        let negative = single && coefficient.sign().is_lt();
        let size = if negative { -coefficient } else { coefficient.clone() };
        text += match (text.is_empty(), negative) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let number = if single { number(&size) } else { format!("({})", number(&size)) };
        text += &match (symbol.is_empty(), size.is_one()) {
            (true, _) => number,
            (false, true) => symbol,
            (false, false) => format!("{number}{times}{symbol}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}

/// [`signed_sum`], or the same over one denominator if that is shorter, as in `(x + y)/sqrt(2)`.
pub(crate) fn sum_over_denominator(terms: &[(&Surd, String)]) -> String {
    let plain = signed_sum(terms.iter().cloned());
    let factored = denominator(terms.iter().map(|(coefficient, _)| *coefficient)).map(|(value, text)| {
        let numerators: Vec<_> = terms.iter().map(|(coefficient, _)| *coefficient * &value).collect();
        let sum = signed_sum(numerators.iter().zip(terms.iter().map(|(_, symbol)| symbol.clone())));
        match numerators.iter().filter(|numerator| !numerator.is_zero()).count() {
            1 => format!("{sum}/{text}"),
            _ => format!("({sum})/{text}"),
        }
    });
    factored.filter(|factored| factored.len() < plain.len()).unwrap_or(plain)
}

/// The least √n that turns each number into ± the root of an integer, with its text, if all is short.
fn denominator<'a>(mut numbers: impl Iterator<Item = &'a Surd>) -> Option<(Surd, String)> {
    let square = numbers.try_fold(BigInt::one(), |common, number| {
        let short = number.terms().len() <= 1 && number.bits() <= SHORT_BITS / 2;
        let square = short.then(|| number * number)?.to_rational()?;
        Some(common.lcm(square.denom())).filter(|common| common.bits() <= SHORT_BITS)
    })?;
    let root = Surd::sqrt(&BigRational::from_integer(square.clone()))?;
    let text = root.to_rational().map_or_else(|| format!("sqrt({square})"), |whole| whole.to_string());
    Some((root, text))
}
