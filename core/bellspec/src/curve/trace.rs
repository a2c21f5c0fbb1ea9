//! Chooses the Bell values at which to solve, and collects the lines.

use super::envelope::{Envelope, Line};
use super::span::Span;
use crate::{Error, Progress, Result, Rounding, SelfTest, Spec, Surd};

const MAX_NEWTON_STEPS: usize = 6;
/// A Newton step below this share of the span ends the search for a crossing.
const CONVERGED: f64 = 1e-5;

pub(super) struct Trace<'a> {
    pub span: &'a Span,
    pub envelope: Envelope,
    pub warnings: Vec<String>,
    /// The spec, with its target stated.
    spec: Spec,
    progress: &'a dyn Progress,
    steps: u64,
}

impl<'a> Trace<'a> {
    /// Solves at each of the values, of which there are at least two.
    pub fn new(
        self_test: &SelfTest,
        span: &'a Span,
        values: &[Surd],
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        progress.stage("the curve", Some(values.len() as u64));
        // The strongest violation comes first, since that is the one that may be refused.
        let first = self_test.bound(&span.to)?;
        let envelope = Envelope::new(span.sign, (&first).into());
        let mut trace = Self {
            span,
            envelope,
            warnings: first.warnings().to_vec(),
            spec: first.spec,
            progress,
            steps: 1,
        };
        for value in values.iter().filter(|&value| *value != span.to) {
            trace.solve(self_test, value)?;
        }
        Ok(trace)
    }

    /// Adds lines that were found elsewhere.
    pub fn include(&mut self, known: &[(Spec, Line)]) -> Result<()> {
        if known.iter().any(|(spec, _)| *spec != self.spec) {
            return Err(Error::Invalid("a curve cannot include a bound that is about another spec".into()));
        }
        known.iter().for_each(|(_, line)| self.envelope.add(line.clone()));
        Ok(())
    }

    pub fn stage(&mut self, name: &str, steps: Option<u64>) {
        self.progress.stage(name, steps);
        self.steps = 0;
    }

    /// Adds the line of one more Bell value.
    pub fn solve(&mut self, self_test: &SelfTest, value: &Surd) -> Result<()> {
        self.progress.proceed()?;
        let bound = &self_test.bound(value)?;
        self.envelope.add(bound.into());
        for warning in bound.warnings() {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
        self.steps += 1;
        self.progress.reached(self.steps);
        Ok(())
    }

    /// Where the envelope meets a threshold, or the target's value if it does not before that.
    fn crossing(&self, threshold: f64) -> Surd {
        let crossing = self
            .envelope
            .crossing(threshold, self.span.reach)
            .and_then(|excess| self.span.value_near(excess, self.span.toward_violation));
        let crossing = crossing.filter(|value| self.span.up_to_target(value));
        crossing.unwrap_or_else(|| self.span.ideal.clone())
    }

    /// Newton's method: the bound is convex in the Bell value, and each line is a tangent.
    pub fn refine_crossing(&mut self, self_test: &SelfTest, threshold: f64) -> Result<()> {
        for _ in 0..MAX_NEWTON_STEPS {
            let value = self.crossing(threshold);
            self.solve(self_test, &value)?;
            if (self.crossing(threshold) - value).to_f64().abs() <= CONVERGED * self.span.width() {
                break;
            }
        }
        Ok(())
    }

    /// Solves at values spread over the part of the curve that is above the trivial fidelity. The last
    /// is that part's weak end, which the earlier lines have moved outward by then.
    pub fn search(&mut self, self_test: &SelfTest, count: usize) -> Result<()> {
        let span = self.span;
        let oriented = |value: &Surd| span.sign * span.excess(value);
        let (from, to) = (oriented(&span.from), oriented(&span.to));
        for index in (0..count).rev() {
            let start = oriented(&self.crossing(self_test.ideal().trivial_fidelity())).max(from).min(to);
            let share = if count == 1 { 0.3 } else { index as f64 / (count as f64 - 0.5) };
            let value = span.value_near(span.sign * (start + share * (to - start)), Rounding::Down);
            self.solve(self_test, value.as_ref().unwrap_or(&span.to))?;
        }
        Ok(())
    }
}
