//! The files that `certify` writes. All are made before the first is written.

use std::path::{Path, PathBuf};

use super::job::Job;
use super::{Certified, CertifyRequest, Relabelled, groups};
use crate::experiment::Page;
use crate::files::verified_text;
use crate::jobs::DataSource;
use crate::plot::GroupPlot;
use crate::{Curve, CurveOptions, Error, Progress, Result, write_text};

/// The Bell values at which a report's curve is solved.
const REPORT_POINTS: usize = 9;

const CHOSEN_FROM_DATA: &str =
    "// This spec was chosen after seeing data. A confidence level holds for it only on new data.\n";

pub(super) fn write(job: &Job, certified: &mut Certified) -> Result<()> {
    let (request, mut files) = (job.request, Vec::new());
    if let Some(path) = &request.certificate {
        files.extend(for_each_result(certified, "certificate", path, |result| {
            result.claim.as_ref().and_then(|claim| claim.bound().certificate()).map(verified_text)
        })?);
    }
    if let Some(path) = &request.output {
        files.extend(for_each_result(certified, "inequality", path, |result| {
            result.tested.as_ref().map(|spec| {
                Ok(result.inequality.as_ref().map_or_else(
                    || spec.to_written_source(),
                    |found| {
                        if result.statistics.is_some() {
                            CHOSEN_FROM_DATA.to_owned() + &found.spec
                        } else {
                            found.spec.clone()
                        }
                    },
                ))
            })
        })?);
    }
    if let Some(path) = &request.report {
        files.push(("report", path.clone(), report(job, certified)?));
    }
    if let Some(path) = &request.svg {
        files.push(("plot", path.clone(), bell_values(certified)?));
    }
    job.progress.proceed()?;
    for (kind, path, text) in files {
        write_text(&path, &text)?;
        certified.files.push((kind, path.display().to_string()));
    }
    Ok(())
}

/// One file, or one for each group, numbered as the rows of the table are: `proof-1.json`, `proof-2.json`.
fn for_each_result(
    certified: &Certified,
    kind: &'static str,
    path: &Path,
    text: impl Fn(&Certified) -> Option<Result<String>>,
) -> Result<Vec<(&'static str, PathBuf, String)>> {
    let numbered = |row: usize| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{row}"));
        path.extension().into_iter().for_each(|extension| name.push(format!(".{}", extension.display())));
        path.with_file_name(name)
    };
    let groups = (1..)
        .zip(&certified.groups)
        .filter_map(|(row, group)| Some((numbered(row), &**group.answer.as_ref()?)));
    let results = [(path.to_owned(), certified)].into_iter().chain(groups);
    results.filter_map(|(path, result)| Some(text(result)?.map(|text| (kind, path, text)))).collect()
}

impl Certified {
    /// The web page that the option `report` writes, for the request that gave this result. It solves the
    /// page's curve, which takes about as long as the claim did.
    ///
    /// # Errors
    /// As [`Curve::new`], and [`Error::Failed`] if there is neither a claim nor an experiment.
    pub fn to_html(&self, request: &CertifyRequest, progress: &dyn Progress) -> Result<String> {
        report(&Job::new(request, None, progress), self)
    }
}

fn report(job: &Job, certified: &Certified) -> Result<String> {
    let page = if certified.groups.is_empty() { page(job, certified)? } else { page_of_groups(certified)? };
    page.render(&title(job))
}

fn title(job: &Job) -> String {
    let spec = Path::new(&job.name).file_name().map(|name| name.display().to_string());
    let data = job.request.data.iter().chain(&job.request.correlators).filter_map(DataSource::name);
    spec.into_iter()
        .chain(data)
        .reduce(|title, next| format!("{title}, {next}"))
        .unwrap_or_else(|| "an experiment".into())
}

fn page(job: &Job, certified: &Certified) -> Result<Page> {
    let dataset = certified.dataset.as_ref();
    let mut page = match (&certified.claim, &certified.statistics, &certified.tested) {
        (Some(claim), ..) => {
            let options =
                CurveOptions::from(job.options()).points(REPORT_POINTS).searches(0).including(claim.solved());
            let options = options.measurements(claim.measurements().is_some());
            let curve = match Curve::new(&claim.solved().given_spec, &options) {
                // The target need not violate an inequality that was fitted to another state.
                Err(Error::Invalid(why)) => {
                    job.progress.warning(&format!("the report has no curve: {why}"));
                    None
                }
                curve => Some(curve?),
            };
            Page::of_claim(claim, curve.as_ref(), dataset)?
        }
        (None, Some(statistics), Some(spec)) => Page::of_evidence(spec, &statistics.evidence, dataset),
        _ => return Err(Error::Failed("there is nothing to report".into())),
    };
    page.remarks = certified.remarks();
    page.graph = certified.picture_of_patches();
    (page.patched, page.patches) = (certified.verdict_of_patches(), certified.table_of_patches(None));
    page.warnings.splice(0..0, certified.relabelled.iter().map(Relabelled::warning));
    Ok(page)
}

fn page_of_groups(certified: &Certified) -> Result<Page> {
    let column = certified.by.as_deref().unwrap_or_default();
    let answers = || certified.groups.iter().filter_map(|group| Some((&group.group, group.answer.as_ref()?)));
    let mut page = Page::default();
    (page.verdict, page.groups) = (certified.verdict_of_groups(), certified.table_of_groups());
    page.certifies = answers().any(|(_, answer)| answer.proven && answer.trivial == Some(false));
    page.warnings = groups::warnings(column, &certified.groups);
    page.figures.push((
        bell_values(certified)?,
        "Each experiment's Bell value. Its bar reaches to the confidence bound.",
    ));
    if answers().any(|(_, answer)| answer.fidelity.is_some()) {
        page.figures.push((
            fidelities(certified)?,
            "Each experiment's lower bound on the fidelity. One below the trivial fidelity is drawn at it.",
        ));
    }
    if let Some(spec) = shared(certified, |result| result.tested.clone()) {
        page.show_spec(&spec);
    }
    let [assumptions, notes] = certified.lists();
    page.assumptions = assumptions;
    page.show_notes(&notes);
    for (name, answer) in answers() {
        answer
            .claim
            .iter()
            .try_for_each(|claim| page.attach(&format!("the certificate for {column} = {name}"), claim))?;
    }
    Ok(page)
}

/// What all groups that have a result agree on.
fn shared<T: PartialEq>(certified: &Certified, part: impl Fn(&Certified) -> Option<T>) -> Option<T> {
    let mut parts = certified.groups.iter().filter_map(|group| group.answer.as_deref()).map(part);
    let first = parts.next()?;
    parts.all(|other| other == first).then_some(first)?
}

fn plot<'a>(certified: &'a Certified, bar: impl Fn(&Certified) -> Option<(f64, f64)>) -> GroupPlot<'a> {
    let groups =
        certified.groups.iter().map(|group| (group.group.as_str(), group.answer.as_deref().and_then(&bar)));
    GroupPlot {
        column: certified.by.as_deref().unwrap_or_default(),
        quantity: "",
        legend: "",
        groups: groups.collect(),
        level: None,
    }
}

fn bell_values(certified: &Certified) -> Result<String> {
    let local = |result: &Certified| result.statistics.as_ref().map(|statistics| statistics.local_bound);
    // Different inequalities share an axis only in units of their local bounds.
    let common = shared(certified, local);
    let plot = plot(certified, |result| {
        let (statistics, unit) =
            (result.statistics.as_ref()?, if common.is_some() { 1.0 } else { local(result)? });
        Some((statistics.evidence.value / unit, statistics.bell_lower / unit)).filter(|bar| bar.0.is_finite())
    });
    let quantity = if common.is_some() { "Bell value" } else { "Bell value / local bound" };
    let level = Some(("local bound", common.unwrap_or(1.0)));
    GroupPlot { quantity, legend: "observed, to the confidence bound", level, ..plot }.to_svg()
}

fn fidelities(certified: &Certified) -> Result<String> {
    let plot = plot(certified, |result| {
        let fidelity = result.fidelity?.max(result.trivial_fidelity?);
        Some((fidelity, fidelity))
    });
    let rounded = |result: &Certified| result.trivial_fidelity.map(|fidelity| (fidelity * 1e9).round() / 1e9);
    let level = shared(certified, rounded).map(|fidelity| ("trivial fidelity (numerical)", fidelity));
    let legend = if certified.proven { "proven lower bound" } else { "lower bound, not proven" };
    GroupPlot { quantity: "Fidelity", legend, level, ..plot }.to_svg()
}
