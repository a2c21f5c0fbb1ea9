//! A job's answer, with the parts that its JSON leaves out: the certificate, the report and the plot.

use std::sync::{Arc, Mutex};

use bellspec::jobs::{self, Bounds, Certified, CertifyRequest, Classification, CurveRequest, Curves};
use bellspec::{Certificate, Error, Progress, Result};
use bellspec_cli::Output;
use pyo3::prelude::*;

use crate::errors::with_keywords;
use crate::task::{Done, Task, locked};

/// A job's answer.
#[pyclass(frozen, module = "bellspec._native")]
pub struct Answer {
    /// The command's text, with keywords in the place of flags.
    #[pyo3(get)]
    text: String,
    /// The command's JSON.
    #[pyo3(get)]
    json: String,
    /// The same with keywords in the place of flags.
    #[pyo3(get)]
    fields: String,
    /// False if the answer is that a check failed.
    #[pyo3(get)]
    passed: bool,
    output: Arc<Mutex<Output>>,
}

impl Answer {
    pub fn new(output: Output) -> Self {
        Self {
            text: with_keywords(output.text()),
            json: output.json().to_string(),
            fields: output.json_spelled(with_keywords).to_string(),
            passed: output.passed(),
            output: Arc::new(Mutex::new(output)),
        }
    }
}

#[pymethods]
impl Answer {
    /// The text of the certificate, if the answer has one.
    fn certificate(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| certificate(&locked(&self.output)).map(Certificate::to_json))
    }

    /// Starts to make a claim's report as HTML, or a curve's plot as SVG.
    fn draw(&self) -> PyResult<Task> {
        let output = Arc::clone(&self.output);
        Task::start(move |progress| draw(&locked(&output), progress).map(Done::Text))
    }
}

fn result<T: 'static>(output: &Output) -> Option<&T> {
    output.part::<jobs::Answer<T>>().map(|answer| &**answer)
}

fn certificate(output: &Output) -> Option<&Certificate> {
    if let Some(certified) = result::<Certified>(output) {
        certified.claim.as_ref()?.bound().certificate()
    } else if let Some(bounds) = result::<Bounds>(output) {
        let refutation = bounds.not_quantum.as_ref().map(|found| &found.certificate);
        refutation.or_else(|| bounds.npa.as_ref()?.bound.certificate())
    } else {
        result::<Classification>(output)?.certificate.as_ref()
    }
}

fn draw(output: &Output, progress: &dyn Progress) -> Result<String> {
    if let Some((certified, request)) = result::<Certified>(output).zip(output.part::<CertifyRequest>()) {
        certified.to_html(request, progress)
    } else if let Some((curves, request)) = result::<Curves>(output).zip(output.part::<CurveRequest>()) {
        curves.to_svg(request)
    } else {
        Err(Error::Unsupported("this result has neither a report nor a plot".into()))
    }
}
