//! An inequality for a given state.

mod ratio;
mod visibility;

use std::fmt;
use std::path::{Path, PathBuf};

use bellspec_data::edges::Edges;
use serde::Serialize;

pub use self::ratio::{AngleRatio, DesignCheck, DesignedForRatio};
pub use self::visibility::DesignedForVisibility;
use super::{Answer, DataSource, Extracting, Solving};
use crate::load::mistake_in;
use crate::strategy::lanczos::dot;
use crate::{
    Complex64, DesignOptions, Error, Letter, Measurement, Party, Progress, Result, Spec, State, Surd, Term,
    design_for_visibility, parse_angle, ratio_plot, write_text,
};

/// What [`design`] is asked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DesignRequest {
    /// The state as a spec writes it, such as `w(4)` or `|000> + 2*|111>`. For a graph state it may also be the
    /// name of a file of edges, or their list, as in `[[0, 1], [1, 2]]`.
    pub state: String,
    /// The angle of every party's first measurement from Z toward X, such as `pi/4`. By default the best
    /// measurements are searched for.
    pub angle: Option<String>,
    /// Whether to leave out the terms of one party.
    pub no_marginals: bool,
    /// The most parties in one term.
    pub max_bodies: Option<usize>,
    /// Whether exchanging the two settings must leave the inequality as it is.
    pub exchangeable: bool,
    /// Whether to keep to a symmetric inequality, with the same measurements in the XZ plane at every party.
    pub symmetric: bool,
    /// Whether to search the angle between each party's two measurements too.
    pub non_orthogonal: bool,
    /// A visibility at which to prove the highest fidelity, in place of seeking the highest ratio Q/L.
    pub visibility: Option<Surd>,
    /// The fidelity program for that visibility.
    pub extracting: Extracting,
    /// A file for the spec.
    pub output: Option<PathBuf>,
    /// A file for the plot of Q/L against the angle.
    pub svg: Option<PathBuf>,
}

impl DesignRequest {
    /// The request with its defaults.
    pub fn new(state: impl ToString) -> Self {
        Self {
            state: state.to_string(),
            angle: None,
            no_marginals: false,
            max_bodies: None,
            exchangeable: false,
            symmetric: false,
            non_orthogonal: false,
            visibility: None,
            extracting: Extracting::default(),
            output: None,
            svg: None,
        }
    }

    fn state(&self, progress: &dyn Progress) -> Result<State> {
        let mistake = match State::parse(&self.state) {
            Ok(state) => return Ok(state),
            Err(error) => mistake_in("the state", &self.state, error),
        };
        let (path, bare) = (Path::new(&self.state), self.state.replace(char::is_whitespace, ""));
        let looks_like_file = !self.state.contains(['|', '(', '['])
            && path.extension().is_some_and(|own| own.to_string_lossy().starts_with(char::is_alphabetic));
        let source = match () {
            () if path.is_file() || looks_like_file || self.state == "-" => DataSource::from(path),
            () if bare.starts_with("[[") || bare.starts_with("[(") => DataSource::Text(self.state.clone()),
            () => return Err(mistake),
        };
        let graph = source.read(progress, |bytes| Edges::read(bytes))?;
        graph.warnings.iter().for_each(|warning| progress.warning(warning));
        Ok(State::graph(graph.vertices, graph.edges.into_iter().map(|(from, to)| (Party(from), Party(to))))?)
    }

    fn options<'a>(&self, progress: &'a dyn Progress) -> Result<DesignOptions<'a>> {
        if self.svg.is_some() && (self.angle.is_some() || self.visibility.is_some()) {
            let problem = "it plots a scan of Q/L, and there is none with the option `angle` or the option `visibility`";
            return Err(Error::option("svg", problem));
        }
        if self.exchangeable && self.visibility.is_some() {
            return Err(Error::option("exchangeable", "it does not go with the option `visibility`"));
        }
        let angle = self
            .angle
            .as_deref()
            .map(parse_angle)
            .transpose()
            .map_err(|error| Error::option("angle", error))?;
        let options = DesignOptions::default()
            .no_marginals(self.no_marginals)
            .exchangeable(self.exchangeable)
            .symmetric(self.symmetric)
            .non_orthogonal(self.non_orthogonal);
        let options = angle.into_iter().fold(options, DesignOptions::angle_over_pi);
        Ok(self.max_bodies.into_iter().fold(options, DesignOptions::max_bodies).progress(progress))
    }
}

/// The answer of [`design`].
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Designed {
    /// The inequality with the highest ratio Q/L.
    ForRatio(Box<DesignedForRatio>),
    /// The inequality that proves the most at a visibility.
    ForVisibility(Box<DesignedForVisibility>),
}

/// Designs an inequality for a state of qubits that local unitaries make real, and writes the files that are asked
/// for. The answer has not [passed](Answer::passed) if a check finds that another state does as well.
///
/// # Errors
/// As [`design`](crate::design()) and [`design_for_visibility`]. Also [`Error::Spec`] for a mistake in the state,
/// [`Error::BadOption`] for options that do not fit together, and [`Error::File`] for a file that cannot be written.
pub fn design(request: &DesignRequest, progress: &dyn Progress) -> Result<Answer<Designed>> {
    let answer = Answer::of(progress, |progress| {
        let state = request.state(progress)?;
        let options = request.options(progress)?;
        Ok(match &request.visibility {
            None => Designed::ForRatio(for_ratio(request, &state, &options, progress)?.into()),
            Some(visibility) => {
                let solving = Solving::default();
                let fidelity = solving.fidelity(&request.extracting, progress);
                let found = design_for_visibility(&state, visibility, &options, &fidelity)?;
                found.bound().warnings().iter().for_each(|warning| progress.warning(warning));
                warn_of_changes(found.spec(), &state, request, progress);
                let designed = DesignedForVisibility::new(found, visibility, request.output.clone());
                progress.proceed()?;
                request.output.iter().try_for_each(|path| write_text(path, &designed.spec))?;
                Designed::ForVisibility(designed.into())
            }
        })
    });
    Ok(answer?.failed_if(
        |designed| matches!(designed, Designed::ForRatio(found) if found.design().fails_a_check()),
    ))
}

fn for_ratio(
    request: &DesignRequest,
    state: &State,
    options: &DesignOptions,
    progress: &dyn Progress,
) -> Result<DesignedForRatio> {
    let found = crate::design(state, options)?;
    if let Some((angle, ratio)) = found.passed_over() {
        progress.warning(&format!(
            "the angle {angle:.8}*pi gives Q/L = {ratio:.8}, but there another state does as well as the target \
             (both numerical)"
        ));
    }
    found.spec().iter().for_each(|spec| warn_of_changes(spec, state, request, progress));
    if found.fails_a_check() {
        progress.warning("a check failed: numerically, this inequality does not single out the state");
    }
    let plot = request
        .svg
        .as_ref()
        .map(|path| ratio_plot(&request.state, &found).map(|svg| (path, svg)))
        .transpose()?;
    let designed = DesignedForRatio::new(found, request.output.clone());
    progress.proceed()?;
    match (&request.output, &designed.spec) {
        (Some(path), Some(source)) => write_text(path, source)?,
        (Some(path), None) => {
            progress.warning(&format!("there is no inequality to write to {}", path.display()))
        }
        (None, _) => {}
    }
    plot.iter().try_for_each(|(path, svg)| write_text(path, svg))?;
    Ok(designed)
}

/// Says where a spec is not quite what was asked for.
fn warn_of_changes(spec: &Spec, state: &State, request: &DesignRequest, progress: &dyn Progress) {
    if let Some(written) = spec.state().filter(|written| *written != state)
        && let (Ok(written), Ok(given)) = (written.to_f64(), state.to_f64())
    {
        let overlap: Complex64 = written.iter().zip(given).map(|(x, y)| x.conj() * y).sum();
        progress.warning(&format!(
            "the amplitudes look rounded: no frame makes them exactly real. The spec has the nearest state that is real \
             in some frame, whose fidelity with the given one falls short of 1 by {:.1e}",
            (1.0 - overlap.norm_sqr()).max(f64::EPSILON)
        ));
    }
    let is_oblique = |pair: &Vec<Measurement>| dot(&pair[0].bloch(), &pair[1].bloch()).abs() > 1e-9;
    if !request.non_orthogonal && spec.measurements().is_some_and(|all| all.iter().any(is_oblique)) {
        progress.warning(
            "no orthogonal measurements were found that single out the state, so these are not orthogonal, and a \
             certified fidelity may stay below 1 even at the maximum",
        );
    }
}

/// Each party's measurements as a spec writes them.
fn measurement_texts(measurements: &[Vec<Measurement>]) -> Vec<Vec<String>> {
    measurements.iter().map(|own| own.iter().map(Measurement::to_string).collect()).collect()
}

fn term_names(terms: &[Term]) -> Vec<String> {
    let letter = |(party, letter): (usize, &Option<Letter>)| {
        letter.map(|letter| format!("{}{}", Party(party), letter.setting))
    };
    terms
        .iter()
        .map(|term| term.iter().enumerate().filter_map(letter).collect::<Vec<_>>().join("*"))
        .collect()
}

/// The measurements in a few words: by their angle, if all parties have the same one.
fn place(is_symmetric: bool, angle_over_pi: &Surd) -> String {
    if is_symmetric {
        format!("at the angle {}", angle_text(angle_over_pi))
    } else {
        "with the spec's measurements".into()
    }
}

/// An angle as the option `angle` reads it.
fn angle_text(over_pi: &Surd) -> String {
    if over_pi.terms().len() > 1 { format!("({over_pi})*pi") } else { format!("{over_pi}*pi") }
}

impl fmt::Display for Designed {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ForRatio(designed) => designed.fmt(out),
            Self::ForVisibility(designed) => designed.fmt(out),
        }
    }
}
