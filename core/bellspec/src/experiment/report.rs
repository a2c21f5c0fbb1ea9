//! A claim as one web page that needs no other file.

use bellspec_templates::Template;
use serde_json::json;

use super::counts::settings_name;
use super::{Claim, Dataset};
use crate::files::verified_text;
use crate::{Curve, Error, FidelityPlot, Result};

/// The table of trials lists this many combinations of settings.
const MAX_BLOCKS: usize = 64;

impl Claim {
    /// The report: the claim, its assumptions, the curve with the experiment on it, and the certificate.
    /// `dataset` is the file that the evidence came from, if there was one.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the curve is about another spec than the claim.
    pub fn to_html(&self, title: &str, curve: &Curve, dataset: Option<&Dataset>) -> Result<String> {
        let (bound, evidence) = (self.bound(), self.evidence());
        if ![&bound.spec, &bound.given_spec].contains(&curve.spec()) {
            return Err(Error::Invalid("the curve is about another spec than the claim".into()));
        }
        let used = bound.value().to_f64();
        let plot = FidelityPlot::default().curve("lower bound", curve).ceiling(true).experiment(
            if evidence.is_some() { "this experiment, to its confidence bound" } else { "this Bell value" },
            evidence.map_or(used, |evidence| evidence.value),
            evidence.map(|_| used),
            bound.fidelity().to_f64(),
        );

        let mut results =
            evidence.map_or(vec![("Bell value", bound.value().to_string())], |evidence| evidence.summary());
        let (slope, intercept) = bound.exact_line();
        let proven = bound.fidelity().is_proven();
        results.extend([
            ("fidelity", format!("{} {}", if proven { "at least" } else { "about" }, bound.fidelity())),
            ("trivial fidelity", format!("{:.7} (numerical)", bound.ideal.trivial_fidelity())),
            ("extraction", bound.extraction().to_owned()),
            (
                "for any Bell value B",
                format!("F ≥ {slope} B + {intercept}{}", if proven { "" } else { " (not proven)" })
                    .replace("+ -", "− "),
            ),
        ]);

        let sizes = dataset.map(|dataset| dataset.counts().sizes()).unwrap_or_default();
        let blocks = sizes
            .iter()
            .take(MAX_BLOCKS)
            .map(|(settings, size)| (settings_name(settings), format!("{size} trials")));
        let more = (sizes.len() > MAX_BLOCKS)
            .then(|| ("…".to_owned(), format!("{} more settings", sizes.len() - MAX_BLOCKS)));
        let certificate = bound.certificate().map(verified_text).transpose()?.unwrap_or_default();
        let values = json!({
            "title": title,
            "verdict": self.verdict(),
            "certifies": proven && !bound.is_trivial(),
            "warnings": self.warnings().collect::<Vec<_>>(),
            "results": results,
            "curve": plot.to_svg()?,
            "assumptions": self.assumptions(),
            "spec": bound.given_spec.to_source(),
            "notes": dataset.map_or(&[][..], Dataset::notes),
            "blocks": blocks.chain(more).collect::<Vec<_>>(),
            "certificate": percent_encoded(&certificate),
            "certificate_size": format!("{} kB", certificate.len().div_ceil(1000)),
            "version": env!("CARGO_PKG_VERSION"),
        });
        bellspec_templates::render(Template::REPORT, &values)
            .map_err(|error| Error::Failed(format!("the report could not be filled in: {error}")))
    }
}

/// Text for a `data:` address, with nothing left in it that HTML would escape.
fn percent_encoded(text: &str) -> String {
    let mut encoded = String::with_capacity(text.len());
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.,:[]".contains(&byte) {
            encoded.push(byte.into());
        } else {
            encoded += &format!("%{byte:02X}");
        }
    }
    encoded
}
