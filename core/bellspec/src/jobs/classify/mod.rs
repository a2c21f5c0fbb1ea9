//! Is this behaviour local, and is it quantum?

mod request;
mod result;
mod text;

pub use self::request::ClassifyRequest;
pub use self::result::{Classification, LocalPart, QuantumLimit};
use super::{Answer, DataSource};
pub use crate::classify::{PureStrategy, Realisation};
use crate::classify::{of_counts, of_estimates, of_exact_data};
use crate::files::verified_text;
use crate::linear_data::{LinearData, Row};
use crate::load::Loaded;
use crate::{Error, NpaOptions, Progress, Result, write_text};

const CHOSEN_FROM_DATA: &str =
    "// This inequality was chosen after seeing data. A confidence level holds for it only on new data.\n";

/// Decides whether some local model has the data, and whether some quantum strategy does.
///
/// A local model is checked exactly. A nonlocal behaviour comes with an inequality that it violates and with its
/// critical visibility, and one that is not quantum with a certificate. Every verdict is an answer, and no error.
///
/// ```
/// use bellspec::Silent;
/// use bellspec::jobs::{ClassifyRequest, DataSource, classify};
///
/// let means = "A1*B1 = 0.625\nA1*B2 = 0.625\nA2*B1 = 0.625\nA2*B2 = -0.625";
/// let answer = classify(&ClassifyRequest::new(DataSource::Text(means.into())), &Silent)?;
/// assert_eq!((answer.local, answer.quantum), (Some(false), Some(true)));
/// assert_eq!(answer.critical_visibility, Some(0.8));
/// # Ok::<(), bellspec::Error>(())
/// ```
///
/// # Errors
/// If the spec, the data or an option is at fault, and [`Error::TooLarge`] if the correlators are past the limits
/// of the test of locality.
pub fn classify(request: &ClassifyRequest, progress: &dyn Progress) -> Result<Answer<Classification>> {
    Answer::of(progress, |progress| {
        request.check()?;
        let spec = request.spec.as_ref().map(|spec| spec.load_for_data(progress)).transpose()?;
        let options = request.level.iter().cloned().fold(request.solving.npa(progress), NpaOptions::level);
        let mut found = match &request.data {
            Some(source) => from_counts(request, source, spec.as_ref(), &options)?,
            None => from_linear_data(request, spec.as_ref(), &options)?,
        };
        write(request, &mut found, progress)?;
        Ok(found)
    })
}

fn from_linear_data(
    request: &ClassifyRequest,
    spec: Option<&Loaded>,
    options: &NpaOptions,
) -> Result<Classification> {
    let (scenario, progress) = (spec.and_then(Loaded::scenario), options.settings.progress);
    let given = spec.map_or(&[][..], Loaded::constraints);
    let mut data = match (&request.correlators, scenario) {
        (Some(source), _) => {
            let (scenario, means) = source.means(scenario, progress)?;
            LinearData::of_means(&scenario, means)?
        }
        (None, Some(scenario)) if !given.is_empty() => {
            LinearData { scenario: scenario.clone(), rows: Vec::new() }
        }
        (None, _) => {
            let why = "give it, or the option `data`, since the spec has no side constraints to classify";
            return Err(Error::option("correlators", why));
        }
    };
    data.rows.extend(given.iter().map(Row::of_constraint));
    Ok(match data.has_errors() {
        true => Classification::new(
            &data.scenario,
            of_estimates(&data, request.confidence, options)?,
            Some(request.confidence),
        ),
        false => Classification::new(&data.scenario, of_exact_data(&data, options)?, None),
    })
}

fn from_counts(
    request: &ClassifyRequest,
    source: &DataSource,
    spec: Option<&Loaded>,
    options: &NpaOptions,
) -> Result<Classification> {
    let progress = options.settings.progress;
    let recording = source.recording(spec.map(Loaded::party_count), &request.reading, progress)?;
    let own = spec.and_then(Loaded::spec);
    if spec.is_some_and(|spec| !spec.constraints().is_empty()) {
        progress.warning("the side constraints of the spec play no part in the verdict on counts");
    }
    let dataset = own.map_or_else(|| recording.as_recorded(), |spec| recording.dataset(spec))?;
    let scenario = dataset.counts().scenario();
    let analysis = request.analysing.options_in(scenario, request.confidence)?;
    let classified = |counts: &crate::experiment::Counts| -> Result<_> {
        let verdict =
            of_counts(&dataset.with_counts(|_| Ok(counts.clone()), None)?, own, analysis.clone(), options)?;
        Ok(Classification::new(scenario, verdict, Some(request.confidence)))
    };
    let mut found = classified(dataset.counts())?;
    let question = dataset.open_question().unwrap_or("how the file is read");
    for other in dataset.readings().iter().filter(|other| *other != dataset.counts()) {
        let other = classified(other)?;
        if (other.local, other.quantum) != (found.local, found.quantum) {
            return Err(Error::Invalid(format!("the answer depends on {question}")));
        }
        progress.warning(&format!(
            "the verdict holds however the file is read, but its grounds may depend on {question}"
        ));
    }
    (found.trials, found.reading) = (Some(dataset.counts().trials()), dataset.notes().to_vec());
    Ok(found)
}

/// Both files are made before the first is written.
fn write(request: &ClassifyRequest, found: &mut Classification, progress: &dyn Progress) -> Result<()> {
    let proof =
        request.certificate.as_ref().and(found.certificate.as_ref()).map(verified_text).transpose()?;
    let remark = if found.confidence.is_some() { CHOSEN_FROM_DATA } else { "" };
    let spec = found.spec.as_ref().map(|spec| format!("{remark}{spec}"));
    progress.proceed()?;
    for (kind, path, text, why) in [
        ("certificate", &request.certificate, proof, "only the answer \"not quantum\" has one"),
        ("inequality", &request.output, spec, "no violated one was found"),
    ] {
        match (path, text) {
            (Some(path), Some(text)) => {
                write_text(path, &text)?;
                found.files.push((kind, path.display().to_string()));
            }
            (Some(path), None) => {
                progress.warning(&format!("no {kind} is written to {}: {why}", path.display()))
            }
            (None, _) => {}
        }
    }
    Ok(())
}
