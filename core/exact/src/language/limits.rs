//! The sizes past which a spec is refused, and the meter that keeps reading one short.
//!
//! The limits stop a short text from growing into something huge. What is written out in full pays its own
//! way, so that the text that a spec or a number prints is read back.

use super::SpecError;
use crate::Surd;

/// The longest text of a spec, in bytes.
pub const MAX_SPEC_BYTES: usize = 16 << 20;
/// The deepest nesting of brackets and functions.
pub(super) const MAX_NESTING: usize = 100;
/// The most digits in a number as typed: enough for [`MAX_WRITTEN_BITS`], printed as a decimal.
pub(super) const MAX_DIGITS: usize = 20_000;
/// The largest power, of ten or of anything else.
pub(super) const MAX_POWER: usize = 1000;
/// The most side constraints.
pub(super) const MAX_CONSTRAINTS: usize = 10_000;
/// The most factors in all terms of one `symmetric [...]`.
pub(super) const MAX_FACTORS: usize = 32_000_000;
/// The longest numerator or denominator that arithmetic may produce.
const MAX_BITS: u64 = 8192;
/// The same in a text that is long enough to write it out.
const MAX_WRITTEN_BITS: u64 = 1 << 16;
/// The most distinct square roots in one number.
const MAX_ROOTS: u64 = 64;
/// The same in a text that is long enough to write them out.
const MAX_WRITTEN_ROOTS: u64 = 4096;
/// The steps that one byte of a token pays for at run time. No printed spec needs more.
const STEPS_PER_BYTE: u64 = 16;
/// The most terms in a divisor, whose inverse can have exponentially many.
pub(super) const MAX_DIVISOR_TERMS: usize = 4;

/// How much work may go into a spec.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Budget {
    /// For optimised code: the library and the command line.
    RunTime,
    /// For the macro, which the compiler runs unoptimised.
    CompileTime,
}

/// Counts operations on short exact numbers, a longer number counting for more.
pub(crate) struct Meter {
    limit: u64,
    spent: u64,
    steps_per_byte: u64,
    /// The bytes of all tokens so far.
    written: u64,
}

impl Meter {
    pub(crate) fn new(budget: Budget) -> Self {
        let (limit, steps_per_byte) = match budget {
            Budget::RunTime => (2_000_000, STEPS_PER_BYTE),
            Budget::CompileTime => (400_000, 0),
        };
        Self { limit, spent: 0, steps_per_byte, written: 0 }
    }

    /// Credits a token of this length. No credit is saved up, so one product never takes more than the limit.
    pub(super) fn earn(&mut self, bytes: usize) {
        self.written += bytes as u64;
        self.spent = self.spent.saturating_sub(self.steps_per_byte * bytes as u64);
    }

    /// Whether so many steps would leave half of the limit.
    pub(super) fn can_spare(&self, steps: u64) -> bool {
        self.spent.saturating_add(steps) <= self.limit / 2
    }

    pub(crate) fn spend(&mut self, steps: u64) -> Result<(), SpecError> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent > self.limit {
            return Err(SpecError::new(format!(
                "the spec is too large: multiplying it out takes more than the limit of {} steps",
                self.limit
            )));
        }
        Ok(())
    }

    /// Pays for having read a number.
    pub(super) fn read(&mut self, number: &Surd) -> Result<(), SpecError> {
        self.check_size(number)?;
        self.spend(cost(number, &Surd::default()) - 1)
    }

    /// The product, paid for and within the limits on numbers.
    pub(crate) fn multiply(&mut self, left: &Surd, right: &Surd) -> Result<Surd, SpecError> {
        self.spend((left.terms().len() * right.terms().len()) as u64 * cost(left, right))?;
        let product = left * right;
        self.check_size(&product)?;
        Ok(product)
    }

    /// Adds to a sum, paid for and within the limits on numbers.
    pub(crate) fn add(&mut self, sum: &mut Surd, term: &Surd) -> Result<(), SpecError> {
        self.spend(term.terms().len() as u64 * cost(sum, term))?;
        *sum += term;
        self.check_size(sum)
    }

    pub(super) fn check_size(&self, number: &Surd) -> Result<(), SpecError> {
        // A digit holds less than 4 bits, and a root with its sign takes at least 6 bytes.
        let bits = (4 * self.written).clamp(MAX_BITS, MAX_WRITTEN_BITS);
        let roots = (self.written / 6).clamp(MAX_ROOTS, MAX_WRITTEN_ROOTS);
        if number.bits() > bits {
            return Err(SpecError::new(format!(
                "this number is too large: the limit is {bits} binary digits"
            )));
        }
        if number.terms().len() as u64 > roots {
            return Err(SpecError::new(format!(
                "this number holds more than the limit of {roots} square roots"
            )));
        }
        Ok(())
    }
}

/// A fraction is reduced bit by bit, which costs far more than arithmetic on integers.
fn cost(left: &Surd, right: &Surd) -> u64 {
    let bits = left.bits() + right.bits();
    let whole = left.terms().chain(right.terms()).all(|(_, coefficient)| coefficient.is_integer());
    if whole { 1 + bits / 256 } else { 1 + bits / 32 + (bits / 256).pow(2) }
}
