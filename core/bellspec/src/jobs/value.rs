//! A Bell value as a request gives it: a number, or a share of the ideal value.

use std::str::FromStr;

use crate::bound::nearest_significant;
use crate::{Error, Ideal, Result, Spec, Surd, parse_number};

/// The digits of the ideal value that are not rounding noise.
const DIGITS: i32 = 12;

/// A Bell value. It is read from text such as `3.4`, `2*sqrt(2)` or `98%`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BellValue {
    /// The value itself.
    Exact(Surd),
    /// This share of the value that the target and its measurements give, the constant term included. 1 is all of it.
    Share(Surd),
}

impl BellValue {
    /// The number that it stands for in a spec.
    ///
    /// # Errors
    /// For a share, as [`Ideal::of_any_size`].
    pub fn in_spec(&self, spec: &Spec) -> Result<Surd> {
        match self {
            Self::Exact(value) => Ok(value.clone()),
            Self::Share(share) => {
                let excess = Surd::from_f64(Ideal::of_any_size(spec)?.excess()).unwrap_or_default();
                Ok(share * &(spec.expression().constant() + nearest_significant(&excess, DIGITS)))
            }
        }
    }
}

impl From<Surd> for BellValue {
    fn from(value: Surd) -> Self {
        Self::Exact(value)
    }
}

impl FromStr for BellValue {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text| {
            parse_number(text).map_err(|error| {
                Error::Invalid(format!(
                    "a Bell value is a number such as 3.4 or 2*sqrt(2), or a share such as 98%: {error}"
                ))
            })
        };
        Ok(match text.trim_end().strip_suffix('%') {
            Some(percent) => Self::Share(number(percent)? * Surd::fraction(1, 100).unwrap_or_default()),
            None => Self::Exact(number(text)?),
        })
    }
}
