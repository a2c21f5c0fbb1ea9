//! What a file says about one linear function of the probabilities.

use bellspec_exact::{Expression, Surd};

/// The mean of a sum of correlators and probabilities, or an interval in which it lies.
#[derive(Clone, Debug, PartialEq)]
pub struct Datum {
    /// The quantity in the spec language, in the terms that the file uses.
    pub name: String,
    /// The same in the basis of letters.
    pub expression: Expression,
    /// The mean is at least this.
    pub lower: Option<Surd>,
    /// The mean is at most this. A mean that is given as one number has it at both ends.
    pub upper: Option<Surd>,
    /// The standard error of such a number.
    pub error: Option<f64>,
}

impl Datum {
    /// The mean, if it is given as one number.
    pub fn mean(&self) -> Option<&Surd> {
        self.lower.as_ref().filter(|_| self.lower == self.upper)
    }
}
