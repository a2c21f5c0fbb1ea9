//! The local, quantum and no-signalling bounds of an inequality, all under its side constraints.

mod request;
mod result;
mod target;

pub use self::request::{BoundsRequest, Only};
pub use self::result::{Bounds, NotQuantum, NpaDetails};
pub use self::target::BoundsTarget;
use super::Answer;
use crate::bound::{Side, float_toward, without_constant};
use crate::files::verified_text;
use crate::local::best_local_model;
use crate::npa::refute;
use crate::{
    Error, FidelityOptions, Ideal, NpaLevel, NpaOptions, NpaProgram, Progress, QuantumBound, Result,
    SelfTest, Sense, Spec, Surd, local_bound, no_signalling_bound, quantum_upper_bound, see_saw, write_text,
};

/// The value of a large target is moved toward the local side by this share, which is more than its rounding error.
const ROUNDING: f64 = 1e-11;

/// Bounds an inequality: exactly for local models, from both sides for quantum theory, and numerically for
/// no-signalling. A bound that is out of reach, or cannot keep to the side constraints, is left out with
/// its reason, unless the request asks for it by name. That no quantum strategy meets the side constraints is
/// an answer, with its proof.
///
/// ```
/// use bellspec::Silent;
/// use bellspec::jobs::{BoundsRequest, bounds};
///
/// let chsh = bounds(&BoundsRequest::new("chsh"), &Silent)?;
/// assert_eq!(chsh.local, Some(2.0));
/// assert!(chsh.quantum_upper >= Some(8f64.sqrt()));
/// # Ok::<(), bellspec::Error>(())
/// ```
///
/// # Errors
/// If the spec or an option is at fault, or if a bound that was asked for by name cannot be found.
pub fn bounds(request: &BoundsRequest, progress: &dyn Progress) -> Result<Answer<Bounds>> {
    Answer::of(progress, |progress| {
        request.check()?;
        let spec = request.spec.load(progress)?;
        let mut job = Job { request, found: Bounds::none(spec.sense()), spec, progress };
        job.run()?;
        Ok(job.found)
    })
}

struct Job<'a> {
    request: &'a BoundsRequest,
    spec: Spec,
    progress: &'a dyn Progress,
    found: Bounds,
}

impl Job<'_> {
    fn run(&mut self) -> Result<()> {
        let request = self.request;
        let (npa, attained) = match self.spec.sense() {
            Sense::Maximise => (Only::Upper, Only::Lower),
            Sense::Minimise => (Only::Lower, Only::Upper),
        };
        let wanted = |bound| request.only.is_none_or(|only| only == bound);
        let npa_asked = request.level.is_some() || request.certificate.is_some() || request.moments;
        let with_npa = wanted(npa) || request.certificate.is_some() || (npa_asked && wanted(Only::Upper));
        // A level that is given goes first, since it may be too high or too low. So do side constraints, which
        // may leave no strategy to look for.
        let npa_first = with_npa && (request.level.is_some() || !self.spec.constraints().is_empty());
        let early = if npa_first { self.npa_bound(npa, npa_asked, None)? } else { None };
        if wanted(Only::Local) {
            self.local()?;
        }
        let may_attain = wanted(attained) && self.found.not_quantum.is_none();
        let value = if may_attain { self.see_saw(attained)? } else { None };
        let bound = if with_npa && !npa_first { self.npa_bound(npa, npa_asked, value)? } else { early };
        if let Some(bound) = bound {
            self.npa(bound)?;
        }
        self.use_large_target(npa, attained)?;
        if wanted(Only::NoSignalling) {
            self.no_signalling()?;
        }
        if request.target {
            self.found.target = Some(BoundsTarget::of(&self.spec, &request.see_saw_options(self.progress))?);
        }
        Ok(())
    }

    /// Where the searches were out of reach, a large target gives a value that is attained, and its self-test a limit.
    fn use_large_target(&mut self, limit: Only, attained: Only) -> Result<()> {
        let (spec, sense) = (&self.spec, self.spec.sense());
        let [lacks_limit, lacks_value] =
            [limit, attained].map(|end| self.found.omitted.contains_key(end.key()));
        let is_wanted = (lacks_limit || lacks_value) && spec.constraints().is_empty();
        let is_large = || spec.scenario().party_count() > Ideal::MAX_QUBITS;
        let Some(Ok(ideal)) = (is_wanted && is_large()).then(|| Ideal::of_any_size(spec)) else {
            return Ok(());
        };
        let options = FidelityOptions::default().effort(0.0).progress(self.progress);
        if let Some(Ok(self_test)) = lacks_limit.then(|| SelfTest::new(spec, &options)) {
            self.found.set_limit(limit.key(), self_test.quantum_range().limit);
        }
        if lacks_value {
            let value = self.with_constant(ideal.excess() - sense.sign() * ROUNDING * ideal.excess().abs());
            self.found.set_attained(value.clone(), float_toward(&value, sense.toward_local()), 2);
            self.found.set_by_target(attained.key());
        }
        self.progress.proceed()
    }

    /// A bound that nobody asked for by name may be out of reach, and the others are still worth having.
    fn optional<T>(
        &mut self,
        bound: Only,
        name: &str,
        insisted: bool,
        result: Result<T>,
    ) -> Result<Option<T>> {
        self.progress.proceed()?;
        let out_of_reach = |error: &Error| match error {
            Error::Failed(_) => bound == Only::NoSignalling,
            other => matches!(other, Error::TooLarge(_) | Error::Unsupported(_)),
        };
        match result {
            Err(error) if out_of_reach(&error) && !insisted && self.request.only.is_none() => {
                self.progress.warning(&format!("no {name}: {error}"));
                self.found.omitted.insert(bound.key(), error.to_string());
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    fn npa_bound(
        &mut self,
        end: Only,
        insisted: bool,
        attained: Option<f64>,
    ) -> Result<Option<QuantumBound>> {
        let options =
            attained.into_iter().fold(self.request.solving.npa(self.progress), NpaOptions::attained);
        let bound = match &self.request.level {
            Some(level) => self.at_level(level),
            None => quantum_upper_bound(&self.spec, &options),
        };
        let bound = self.unless_refuted(bound);
        Ok(self.optional(end, "NPA bound", insisted, bound)?.flatten())
    }

    fn at_level(&self, level: &NpaLevel) -> Result<QuantumBound> {
        let options = self.request.solving.npa(self.progress);
        match &self.request.solution {
            Some(solution) => NpaProgram::new(&self.spec, level, &options)?.import(solution),
            None => quantum_upper_bound(&self.spec, &options.level(level.clone())),
        }
    }

    /// The NPA bound, or `None` once it is proven that no quantum strategy meets the side constraints. A solver
    /// that fails or loses accuracy is the sign of that.
    fn unless_refuted(&mut self, bound: Result<QuantumBound>) -> Result<Option<QuantumBound>> {
        let is_doubtful = match &bound {
            Ok(bound) => !bound.warnings().is_empty(),
            Err(error) => matches!(error, Error::Invalid(_) | Error::Failed(_)),
        };
        if !is_doubtful || self.spec.constraints().is_empty() || self.request.solution.is_some() {
            return bound.map(Some);
        }
        let options = self
            .request
            .level
            .iter()
            .cloned()
            .fold(self.request.solving.npa(self.progress), NpaOptions::level);
        let Ok(Some(refutation)) = refute(&self.spec, &options) else { return bound.map(Some) };
        if let Some(path) = &self.request.certificate {
            write_text(path, &verified_text(&refutation.certificate)?)?;
        }
        self.found.set_not_quantum(refutation, self.request.certificate.clone());
        Ok(None)
    }

    fn local(&mut self) -> Result<()> {
        local_bound(&self.spec, self.progress)?;
        let model = best_local_model(&self.spec, self.progress).map(Option::<&_>::cloned);
        match self.optional(Only::Local, "local bound", false, model)? {
            Some(Some(model)) => self.found.set_local(model),
            Some(None) => self.found.set_no_local_model(),
            None => {}
        }
        Ok(())
    }

    fn see_saw(&mut self, end: Only) -> Result<Option<f64>> {
        let found = see_saw(&without_constant(&self.spec)?, &self.request.see_saw_options(self.progress));
        let Some(found) = self.optional(end, "see-saw", self.request.dimension.is_some(), found)? else {
            return Ok(None);
        };
        let value = self.with_constant(found.value());
        let float = float_toward(&value, self.spec.sense().toward_local());
        self.found.set_attained(value, float, found.dimension());
        Ok(Some(float))
    }

    fn npa(&mut self, bound: QuantumBound) -> Result<()> {
        bound.warnings().iter().for_each(|warning| self.progress.warning(warning));
        if let (Some(path), Some(certificate)) = (&self.request.certificate, bound.certificate()) {
            write_text(path, &verified_text(certificate)?)?;
        }
        self.found.set_npa(bound, self.request.certificate.clone(), self.request.moments);
        Ok(())
    }

    fn no_signalling(&mut self) -> Result<()> {
        let bound = no_signalling_bound(&without_constant(&self.spec)?);
        if let (Err(Error::Invalid(why)), Some(_)) = (&bound, &self.found.not_quantum) {
            self.found.omitted.insert(Only::NoSignalling.key(), why.clone());
            return Ok(());
        }
        if let Some(bound) = self.optional(Only::NoSignalling, "no-signalling bound", false, bound)? {
            self.found.set_no_signalling(self.with_constant(bound));
        }
        Ok(())
    }

    /// The numerical methods work without the constant, which may be too large for a float to hold both.
    fn with_constant(&self, excess: f64) -> Surd {
        self.spec.expression().constant() + Surd::from_f64_decimal(excess).unwrap_or_default()
    }
}
