//! From a Bell value, an experiment's counts or a set of correlators to a proven fidelity.

mod request;
mod result;
mod text;

use std::path::Path;

pub use self::request::CertifyRequest;
pub use self::result::{Certified, Statistics, TailoredInequality};
use super::{Answer, DataSource};
use crate::bound::{Side, float_toward};
use crate::experiment::{Claim, Dataset, Evidence};
use crate::files::verified_text;
use crate::{
    Curve, CurveOptions, Error, FidelityOptions, Progress, Result, SelfTest, Spec, Surd, tailor, write_text,
};

/// The Bell values at which a report's curve is solved.
const REPORT_POINTS: usize = 9;

/// Proves a lower bound on the fidelity of the state with the spec's target, with no trust in the devices.
///
/// ```
/// use bellspec::jobs::{CertifyRequest, certify};
/// use bellspec::{ExtractionChoice, Silent, parse_number};
///
/// let mut request = CertifyRequest::new("mermin3");
/// request.value = Some(parse_number("3.4")?);
/// request.extracting.extraction = ExtractionChoice::Mixed;
/// let answer = certify(&request, &Silent)?;
/// assert!(answer.proven && answer.fidelity > Some(0.6673));
/// println!("{answer}");
/// # Ok::<(), bellspec::Error>(())
/// ```
///
/// # Errors
/// If the spec, the data or an option is at fault, if the value is proven to be impossible, or if the
/// method does not cover the spec. A bound that certifies nothing is no error.
pub fn certify(request: &CertifyRequest, progress: &dyn Progress) -> Result<Answer<Certified>> {
    Answer::of(progress, |progress| {
        request.check()?;
        let spec = request.spec.load(progress)?;
        let options = request.solving.fidelity(&request.extracting, progress);
        let job = Job { request, spec, options, progress };
        match &request.correlators {
            Some(source) => job.with_correlators(source),
            None => job.with_bell_value(),
        }
    })
}

struct Job<'a> {
    request: &'a CertifyRequest,
    spec: Spec,
    options: FidelityOptions<'a>,
    progress: &'a dyn Progress,
}

impl Job<'_> {
    fn with_bell_value(&self) -> Result<Certified> {
        let Self { request, spec, .. } = self;
        let (dataset, evidence) = self.evidence()?;
        let value = request.value.clone().unwrap_or_default();
        let claimed = SelfTest::new(spec, &self.options).and_then(|self_test| {
            let claim = match (&evidence, &request.solution) {
                (Some(evidence), _) => Claim::from_evidence(spec, &self_test, evidence.clone())?,
                (None, Some(solution)) => self_test.import(&value, solution)?.into(),
                (None, None) => self_test.bound(&value)?.into(),
            };
            Ok((self_test, claim))
        });
        let only_printed = request.report.is_none() && request.certificate.is_none();
        let (self_test, claim) = match (claimed, &evidence) {
            (Err(Error::Unsupported(why)), Some(evidence)) if only_printed => {
                evidence
                    .warnings
                    .iter()
                    .filter(|&other| *other != why)
                    .for_each(|w| self.progress.warning(w));
                self.progress.warning(&format!("no fidelity is certified: {why}"));
                return Ok(Certified::without_fidelity(evidence, dataset.as_ref(), why));
            }
            (claimed, _) => claimed?,
        };
        let ceiling = self_test.try_ceiling(claim.bound().value());
        let report = request.report.as_deref().map(|path| self.report(path, &claim, dataset.as_ref()));
        let files = self.write(&claim, report.transpose()?)?;
        Ok(Certified::new(claim, ceiling, dataset.as_ref(), files))
    }

    fn with_correlators(&self, source: &DataSource) -> Result<Certified> {
        let correlators = source.correlators(self.spec.scenario(), self.progress)?;
        let tailored = tailor(&self.spec, &correlators, &self.options)?;
        let claim = Claim::from(tailored.bound().clone());
        let output =
            self.request.output.as_deref().map(|path| ("inequality", path, tailored.spec().to_source()));
        let files = self.write(&claim, output)?;
        let no_ceiling = "a ceiling belongs to a Bell value, and the correlators say more than their value";
        let value = correlators.value_of(tailored.spec().expression()).unwrap_or_default();
        Ok(Certified::new(claim, Err(no_ceiling.into()), None, files).tailored(tailored.spec(), value))
    }

    /// The counts, if there are any, and the statistics, unless the value is exact.
    fn evidence(&self) -> Result<(Option<Dataset>, Option<Evidence>)> {
        let Self { request, spec, .. } = self;
        match (&request.data, &request.value, request.error) {
            (Some(source), ..) => {
                let analysis = request.analysing.options(spec, request.confidence)?;
                let dataset = source.counts(spec, &request.reading, self.progress)?;
                let evidence = Evidence::from_dataset(spec, &dataset, &analysis)?;
                Ok((Some(dataset), Some(evidence)))
            }
            (None, Some(value), Some(error)) => {
                // Beside a large constant, the nearest float may be a noticeably stronger violation.
                let moved = (value - &Surd::from_f64(value.to_f64()).unwrap_or_default()).abs().to_f64();
                let safe = || float_toward(value, spec.sense().toward_local());
                let value = if moved > 1e-9 * error { safe() } else { value.to_f64() };
                Ok((None, Some(Evidence::gaussian(spec, value, error, request.confidence)?)))
            }
            _ => Ok((None, None)),
        }
    }

    fn report<'p>(&self, path: &'p Path, claim: &Claim, dataset: Option<&Dataset>) -> Result<File<'p>> {
        let options =
            CurveOptions::from(self.options).points(REPORT_POINTS).searches(0).including(claim.bound());
        let mut title =
            Path::new(&self.request.spec.name()).file_name().unwrap_or_default().display().to_string();
        title.extend(self.request.data.iter().filter_map(DataSource::name).map(|data| format!(", {data}")));
        Ok(("report", path, claim.to_html(&title, &Curve::new(&self.spec, &options)?, dataset)?))
    }

    /// Passes on the warnings, and writes the certificate and one more file once both are ready.
    fn write(&self, claim: &Claim, other: Option<File>) -> Result<Vec<(&'static str, String)>> {
        claim.warnings().for_each(|warning| self.progress.warning(warning));
        let certificate = self.request.certificate.as_deref().zip(claim.bound().certificate());
        let certificate =
            certificate.map(|(path, proof)| verified_text(proof).map(|text| ("certificate", path, text)));
        let files = certificate.transpose()?.into_iter().chain(other);
        self.progress.proceed()?;
        files
            .map(|(kind, path, text)| write_text(path, &text).map(|()| (kind, path.display().to_string())))
            .collect()
    }
}

/// What a file is, where it goes, and its text.
type File<'a> = (&'static str, &'a Path, String);
