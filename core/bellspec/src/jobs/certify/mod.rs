//! From a Bell value, an experiment's counts or a set of correlators to a proven fidelity.

mod counts;
mod files;
mod groups;
mod job;
mod means;
mod patches;
mod request;
mod result;
mod target;
mod text;

use self::job::Job;
pub use self::request::CertifyRequest;
pub use self::result::{Certified, Choice, Group, Inequality, Observation, Relabelled, Statistics};
use super::{Answer, SpecSource};
use crate::load::Loaded;
use crate::{Progress, Result};

/// Proves a lower bound on the fidelity of the state with a target, with no trust in the devices.
///
/// ```
/// use bellspec::jobs::{CertifyRequest, DataSource, certify};
/// use bellspec::{ExtractionChoice, Silent};
///
/// let mut request = CertifyRequest::new("mermin3");
/// request.value = Some("3.4".parse()?);
/// request.extracting.extraction = ExtractionChoice::Mixed;
/// let answer = certify(&request, &Silent)?;
/// assert!(answer.proven && answer.fidelity > Some(0.6673));
///
/// // With counts and no spec, the inequality is found among the catalogue's.
/// let table = "x,y,N++,N+-,N-+,N--\n0,0,70,430,430,70\n0,1,430,70,70,430\n1,0,430,70,70,430\n1,1,430,70,70,430";
/// let mut request = CertifyRequest::default();
/// request.data = Some(DataSource::Text(table.into()));
/// request.extracting.effort = 0.0;
/// println!("{}", certify(&request, &Silent)?);
/// # Ok::<(), bellspec::Error>(())
/// ```
///
/// # Errors
/// If the spec, the data or an option is at fault, if the value is proven to be impossible, or if the
/// method does not cover the spec. A bound that certifies nothing is no error.
pub fn certify(request: &CertifyRequest, progress: &dyn Progress) -> Result<Answer<Certified>> {
    Answer::of(progress, |progress| {
        request.check()?;
        let load = |spec: &SpecSource| match request.correlators {
            Some(_) => spec.load_for_data(progress),
            None => spec.load(progress).map(Loaded::Spec),
        };
        let spec = request.spec.as_ref().map(load).transpose()?;
        let job = Job::new(request, spec.as_ref().and_then(Loaded::spec), progress);
        let mut certified = match (&request.data, &request.correlators) {
            (Some(source), _) => groups::each(&job, source)?,
            (None, Some(source)) => match &spec {
                Some(Loaded::Target(target)) => means::certify_target(&job, target, source)?,
                _ => means::certify(&job, source)?,
            },
            (None, None) => job.with_value()?,
        };
        files::write(&job, &mut certified)?;
        Ok(certified)
    })
}
