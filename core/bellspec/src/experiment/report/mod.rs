//! A claim, or those of several experiments, as one web page that needs no other file.

mod typeset;

use bellspec_templates::Template;
use serde::Serialize;

use self::typeset::{for_readers, formula, product, with_symbols};
use super::counts::settings_name;
use super::observed::with_error;
use super::{Claim, Dataset, Evidence};
use crate::files::verified_text;
use crate::{Curve, Error, FidelityPlot, Result, Rounding, Spec, Surd};

/// A table of terms or of settings has at most this many rows.
const MOST_ROWS: usize = 100;

/// The decimals of a fidelity that has a statistical error. More would mean nothing.
pub(crate) const FIDELITY_DECIMALS: usize = 3;

/// What a report says. The template escapes all of it but the figures.
#[derive(Default, Serialize)]
pub(crate) struct Page {
    pub title: String,
    pub verdict: String,
    pub certifies: bool,
    pub warnings: Vec<String>,
    /// How the inequality was arrived at.
    pub remarks: Vec<String>,
    pub results: Vec<(&'static str, String)>,
    /// A table of several experiments, its headings first.
    pub groups: Vec<Vec<String>>,
    /// SVG, with its caption.
    pub figures: Vec<(String, &'static str)>,
    /// A graph state's patches: as SVG, in sentences, and as a table with its headings first.
    pub graph: Option<String>,
    pub patched: String,
    pub patches: Vec<Vec<String>>,
    pub assumptions: Vec<String>,
    /// What is proven about the measurements, in sentences and as a table with its headings first.
    measured: String,
    measurements: Vec<Vec<String>>,
    formula: String,
    spec: String,
    terms: Vec<[String; 4]>,
    notes: Vec<String>,
    blocks: Vec<(String, String)>,
    certificates: Vec<SavedCertificate>,
    version: &'static str,
}

#[derive(Serialize)]
struct SavedCertificate {
    label: String,
    encoded: String,
    size: String,
}

impl Claim {
    /// The report: the claim, its assumptions, the curve with the experiment on it, and the certificate.
    /// `dataset` is the file that the evidence came from, if there was one.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the curve is about another spec than the claim.
    pub fn to_html(&self, title: &str, curve: &Curve, dataset: Option<&Dataset>) -> Result<String> {
        Page::of_claim(self, Some(curve), dataset)?.render(title)
    }
}

impl Page {
    /// The page of an experiment for which no fidelity is claimed.
    pub fn of_evidence(spec: &Spec, evidence: &Evidence, dataset: Option<&Dataset>) -> Self {
        let mut page = Self {
            verdict: evidence.violation().into(),
            warnings: evidence.warnings.clone(),
            results: evidence.rounded_summary(),
            assumptions: evidence.assumptions.clone(),
            ..Self::default()
        };
        let row = |term: &super::ObservedTerm| {
            let trials = term.trials.map(|trials| trials.to_string()).unwrap_or_default();
            let coefficient = with_error(term.coefficient, None);
            [product(&term.term), coefficient, with_error(term.value, term.error), trials]
                .map(|cell| cell.replace('-', "−"))
        };
        page.terms = evidence.terms.iter().take(MOST_ROWS).map(row).collect();
        if evidence.terms.len() > MOST_ROWS {
            page.terms.push([
                format!("{} more", evidence.terms.len() - MOST_ROWS),
                "".into(),
                "".into(),
                "".into(),
            ]);
        }
        page.show_spec(spec);
        dataset.into_iter().for_each(|dataset| page.show_data(dataset));
        page
    }

    pub fn of_claim(claim: &Claim, curve: Option<&Curve>, dataset: Option<&Dataset>) -> Result<Self> {
        let (bound, evidence) = (claim.bound(), claim.evidence());
        let (fidelity, proven) = (bound.fidelity(), bound.fidelity().is_proven());
        let mut page = evidence
            .map_or_else(Self::default, |evidence| Self::of_evidence(&bound.given_spec, evidence, dataset));
        if evidence.is_none() {
            page.results.push(("Bell value", format!("{:#}", bound.value())));
            page.show_spec(&bound.given_spec);
        }
        let decimals = claim.meaningful_decimals();
        let ((slope, intercept), unproven) = (bound.exact_line(), if proven { "" } else { " (not proven)" });
        // The rounding of the slope is paid for in the intercept, so that the line stays true.
        let short = crate::bound::significant(slope, 6, Rounding::Down);
        let (constant, reach) = (bound.spec.expression().constant(), bound.spec.expression().reach());
        let lost = slope - &short;
        let intercept: Surd = intercept + &(&lost * &(constant - reach));
        let under = if bound.conditions().is_empty() { "" } else { ", under the side constraints" };
        let line = format!("F ≥ {short:#} B + {}{under}{unproven}", intercept.to_decimal(6, Rounding::Down));
        page.results.extend([
            ("fidelity", format!("{} {fidelity:.decimals$}", if proven { "at least" } else { "about" })),
            (
                "trivial fidelity",
                format!(
                    "{:.decimals$} (numerical), {}",
                    bound.ideal.trivial_fidelity(),
                    bound.ideal.trivial_clause()
                ),
            ),
        ]);
        page.results.extend(claim.schmidt_row(decimals));
        page.results.extend([
            ("extraction", bound.extraction().to_owned()),
            ("for any Bell value B", line.replace("+ -", "− ")),
        ]);
        (page.verdict, page.certifies) = (claim.verdict_to(decimals), proven && !bound.is_trivial());
        (page.warnings, page.assumptions) = (claim.warnings().cloned().collect(), claim.assumptions());
        (page.measured, page.measurements) = (claim.measurement_verdict(), claim.measurement_table(decimals));
        page.figures.extend(curve.map(|curve| figure(claim, curve)).transpose()?);
        page.attach("the certificate", claim)?;
        Ok(page)
    }

    pub fn show_spec(&mut self, spec: &Spec) {
        (self.formula, self.spec) = (formula(spec), spec.to_written_source());
    }

    pub fn show_notes(&mut self, notes: &[String]) {
        self.notes = notes.to_vec();
    }

    fn show_data(&mut self, dataset: &Dataset) {
        let sizes = dataset.counts().sizes();
        let listed = sizes
            .iter()
            .take(MOST_ROWS)
            .map(|(settings, size)| (settings_name(settings), format!("{size} trials")));
        let more = (sizes.len() > MOST_ROWS)
            .then(|| ("…".to_owned(), format!("{} more settings", sizes.len() - MOST_ROWS)));
        self.blocks = listed.chain(more).collect();
        self.show_notes(dataset.notes());
    }

    /// Puts a claim's certificate into the page, if it has one.
    pub fn attach(&mut self, label: &str, claim: &Claim) -> Result<()> {
        let text = claim.bound().certificate().map(verified_text).transpose()?;
        self.certificates.extend(text.map(|text| SavedCertificate {
            label: label.into(),
            encoded: percent_encoded(&text),
            size: format!("{} kB", text.len().div_ceil(1000)),
        }));
        Ok(())
    }

    pub fn render(mut self, title: &str) -> Result<String> {
        (self.title, self.version) = (title.into(), env!("CARGO_PKG_VERSION"));
        let lists = [&mut self.warnings, &mut self.remarks, &mut self.assumptions, &mut self.notes]
            .into_iter()
            .flatten();
        let cells = self.results.iter_mut().map(|(_, text)| text).chain(self.groups.iter_mut().flatten());
        lists.chain(cells).chain([&mut self.verdict]).for_each(|text| *text = for_readers(text));
        let results = self.groups.iter_mut().flat_map(|row| row.iter_mut().skip(1));
        results
            .chain(&mut self.warnings)
            .chain([&mut self.verdict])
            .for_each(|text| *text = with_symbols(text));
        bellspec_templates::render(Template::REPORT, &self)
            .map_err(|error| Error::Failed(format!("the report could not be filled in: {error}")))
    }
}

fn figure(claim: &Claim, curve: &Curve) -> Result<(String, &'static str)> {
    let (bound, evidence) = (claim.solved(), claim.evidence());
    if ![&bound.spec, &bound.given_spec].contains(&curve.spec()) {
        return Err(Error::Invalid("the curve is about another spec than the claim".into()));
    }
    let (label, observed) = match evidence {
        Some(evidence) => ("this experiment, to its confidence bound", Some(evidence.exact_value.clone())),
        None => ("this Bell value", None),
    };
    let values: Vec<_> = observed.into_iter().chain([bound.value().clone()]).collect();
    let plot = FidelityPlot::default().curve("lower bound", curve).ceiling(true);
    let plot = plot.exact_experiment(label, &values, bound.fidelity().to_f64());
    let caption = match bound.fidelity().is_proven() {
        true => {
            "The proven lower bound on the fidelity against the Bell value. The ceiling is the most that any method could prove."
        }
        false => "The solver's estimate of the lower bound on the fidelity, against the Bell value.",
    };
    Ok((plot.to_svg()?, caption))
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
