//! The highest of several lines F ≥ aB + b, each of which holds at every Bell value.
//!
//! A Bell value that is a float is its excess over the expression's constant.

use crate::fidelity::ExactLine;
use crate::{Bound, FidelityBound, Surd};

/// A threshold is known to better than this, so a fidelity this much higher is above it.
const MARGIN: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(super) struct Line {
    exact: ExactLine,
    floats: (f64, f64),
    pub extraction: String,
}

impl From<&FidelityBound> for Line {
    fn from(bound: &FidelityBound) -> Self {
        let (slope, intercept) = bound.exact_line();
        let at_constant = slope * &bound.spec.expression().constant() + intercept.clone();
        Self {
            exact: bound.line.clone(),
            floats: (slope.to_f64(), at_constant.to_f64()),
            extraction: bound.extraction().to_owned(),
        }
    }
}

impl Line {
    pub fn at(&self, value: &Surd) -> Bound {
        self.exact.at(value)
    }

    pub fn height(&self, excess: f64) -> f64 {
        self.floats.0 * excess + self.floats.1
    }
}

/// At least one line.
#[derive(Clone, Debug)]
pub(super) struct Envelope {
    /// +1 if a higher Bell value is more nonlocal, else −1.
    sign: f64,
    lines: Vec<Line>,
}

impl Envelope {
    pub fn new(sign: f64, first: Line) -> Self {
        Self { sign, lines: vec![first] }
    }

    pub fn add(&mut self, line: Line) {
        self.lines.push(line);
    }

    pub fn is_proven(&self) -> bool {
        self.lines.iter().all(|line| line.exact.proven)
    }

    pub fn highest(&self, excess: f64) -> &Line {
        let higher = |best: &'_ Line, line: &'_ Line| line.height(excess) > best.height(excess);
        self.lines.iter().fold(&self.lines[0], |best, line| if higher(best, line) { line } else { best })
    }

    /// The weakest excess within `reach` of 0 from which on the envelope is above `threshold`. Under side
    /// constraints a line may be flat, and above it everywhere.
    pub fn crossing(&self, threshold: f64, reach: f64) -> Option<f64> {
        let rising = self.lines.iter().map(|line| line.floats).filter(|(slope, _)| self.sign * slope >= 0.0);
        let oriented = rising.map(|(slope, intercept)| (threshold + MARGIN - intercept) / slope.abs());
        let weakest = oriented.filter(|&oriented| oriented < f64::INFINITY).reduce(f64::min)?;
        Some(self.sign * weakest.max(-reach))
    }
}
