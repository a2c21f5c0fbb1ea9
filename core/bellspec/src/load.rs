//! What a user means by SPEC: a name in the catalogue, a member of a family, or a `.bell` file.

use std::path::Path;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use bellspec_exact::{BareTarget, MAX_SPEC_BYTES, Spec, SpecError, parse_number, text};

use crate::local::{best_local_model, local_bound};
use crate::{Error, Place, Progress, Result, Silent, catalog};

/// The most characters that are shown on either side of a mistake, and of the mistake itself.
const CONTEXT: usize = 120;

const ONLY_A_STATE: &str = "\nA spec with only a state serves `certify` with the option `correlators`, which fits \
    the inequality, and `classify`. `design` makes an inequality for a state.";

/// The spec of a catalogue name (`chsh`), a family's member (`mermin(12)`, `tilted-chsh(1/2)`) or a file.
///
/// A file's declared bound is checked, and a mistake is shown on its line. A name comes before a file of
/// the same name, which `./chsh` reaches.
///
/// # Errors
/// [`Error::File`] if the file cannot be read, and [`Error::Invalid`] for an unknown name, a mistake in the
/// text or a declared bound that is false.
pub fn load_spec(name_or_path: impl AsRef<Path>) -> Result<Spec> {
    load_spec_with(name_or_path, &Silent)
}

/// Like [`load_spec`], and hands each warning about a file to [`Progress::warning`].
///
/// # Errors
/// As [`load_spec`], and [`Error::Cancelled`].
pub fn load_spec_with(name_or_path: impl AsRef<Path>, progress: &dyn Progress) -> Result<Spec> {
    let spec = load_unchecked(name_or_path.as_ref(), progress).and_then(|loaded| loaded.checked(progress));
    spec.map_err(Error::into_invalid)
}

/// A spec whose declared bound is yet to be checked, with the text that it came from.
pub(crate) struct Unchecked {
    pub spec: Spec,
    text: Option<Text>,
}

struct Text {
    source: String,
    file: Option<String>,
}

/// Loads a spec, and leaves its declared bound to [`Unchecked::checked`].
pub(crate) fn load_unchecked(path: &Path, progress: &dyn Progress) -> Result<Unchecked> {
    match locate(path)? {
        Located::Built(spec) => Ok(Unchecked::built(spec)),
        Located::File(Text { source, file }) => Unchecked::parse(source, file, progress),
    }
}

enum Located {
    Built(Spec),
    File(Text),
}

fn locate(path: &Path) -> Result<Located> {
    let name = path.to_string_lossy();
    if let Some(spec) = catalog::get(&name) {
        return Ok(Located::Built(spec.clone()));
    }
    if !path.exists() {
        if let Some(member) = family_member(&name) {
            return member.map(Located::Built);
        }
        if !name.contains(['/', '\\', '.']) {
            return Err(unknown_name(&name));
        }
    }
    let source =
        text::read_file(path, MAX_SPEC_BYTES).map_err(|source| Error::File { path: path.into(), source })?;
    Ok(Located::File(Text { source, file: Some(name.into_owned()) }))
}

/// A spec for a job in which data can take the place of the inequality.
#[cfg(feature = "solvers")]
pub(crate) enum Loaded {
    Spec(Spec),
    Target(BareTarget),
}

#[cfg(feature = "solvers")]
impl Loaded {
    pub fn named(path: &Path, progress: &dyn Progress) -> Result<Self> {
        match locate(path)? {
            Located::Built(spec) => Ok(Self::Spec(spec)),
            Located::File(Text { source, file }) => Self::parse(source, file, progress),
        }
    }

    pub fn parse(source: String, file: Option<String>, progress: &dyn Progress) -> Result<Self> {
        let text = Text { source, file };
        match BareTarget::parse(&text.source).map_err(|mistake| text.refusal(mistake))? {
            Some(target) => Ok(Self::Target(target)),
            None => Unchecked::parse(text.source, text.file, progress)?.checked(progress).map(Self::Spec),
        }
    }

    /// The spec, if it has an inequality.
    pub fn spec(&self) -> Option<&Spec> {
        if let Self::Spec(spec) = self { Some(spec) } else { None }
    }

    pub fn scenario(&self) -> Option<&crate::Scenario> {
        match self {
            Self::Spec(spec) => Some(spec.scenario()),
            Self::Target(target) => target.scenario.as_ref(),
        }
    }

    pub fn party_count(&self) -> usize {
        match self {
            Self::Spec(spec) => spec.scenario().party_count(),
            Self::Target(target) => target.state.qubits(),
        }
    }

    pub fn constraints(&self) -> &[crate::Constraint] {
        match self {
            Self::Spec(spec) => spec.constraints(),
            Self::Target(target) => &target.constraints,
        }
    }
}

impl Unchecked {
    /// A spec that has no text. Whoever built it answers for its declared bound.
    pub fn built(spec: Spec) -> Self {
        Self { spec, text: None }
    }

    pub fn parse(source: String, file: Option<String>, progress: &dyn Progress) -> Result<Self> {
        let text = Text { source, file };
        let spec = Spec::parse(&text.source).map_err(|mistake| match BareTarget::parse(&text.source) {
            Ok(Some(_)) => {
                refusal(text.shown(&mistake) + ONLY_A_STATE, &text.source, text.file.clone(), mistake)
            }
            _ => text.refusal(mistake),
        })?;
        spec.warnings().iter().for_each(|warning| progress.warning(&text.shown(warning)));
        Ok(Self { spec, text: Some(text) })
    }

    /// The spec, if its declared bound holds. One that is not attained gives a warning.
    pub fn checked(&self, progress: &dyn Progress) -> Result<Spec> {
        if let (Some(text), Some(declared)) = (&self.text, self.spec.declared_bound()) {
            // The results are kept, and the check below reports a refusal at its place.
            if local_bound(&self.spec, progress).is_ok_and(|plain| plain.value() != declared) {
                let _ = best_local_model(&self.spec, progress);
            }
            progress.proceed()?;
            let slack = self.spec.check_declared_bound().map_err(|mistake| text.refusal(mistake))?;
            slack.iter().for_each(|slack| progress.warning(&text.shown(slack)));
        }
        Ok(self.spec.clone())
    }
}

/// A mistake in a part of a spec that was given on its own, such as a state. `name` says what the text is.
#[cfg(feature = "solvers")]
pub(crate) fn mistake_in(name: &str, source: &str, mistake: SpecError) -> Error {
    refusal(in_context(&mistake, source, name), source, None, mistake)
}

fn refusal(shown: String, source: &str, file: Option<String>, mistake: SpecError) -> Error {
    let (line, column) = mistake.position(source).map(|(l, c)| (l as u64, c as u64)).unzip();
    Error::Spec { shown, mistake: Box::new(mistake), place: Box::new(Place { file, line, column }) }
}

impl Text {
    fn shown(&self, remark: &SpecError) -> String {
        in_context(remark, &self.source, self.file.as_deref().unwrap_or("the spec"))
    }

    fn refusal(&self, mistake: SpecError) -> Error {
        refusal(self.shown(&mistake), &self.source, self.file.clone(), mistake)
    }
}

/// `mermin(12)`, or `mermin12` and `tilted-chsh:0.5`, which need no quotes in a shell.
fn family_member(name: &str) -> Option<Result<Spec>> {
    let (family, rest) = catalog::FAMILIES.iter().find_map(|family| {
        let (start, rest) = name.split_at_checked(family.name().len())?;
        start.replace('_', "-").eq_ignore_ascii_case(family.name()).then_some((family, rest))
    })?;
    let plain_count = !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit());
    let parameter = rest.strip_prefix(':').or((plain_count || rest.starts_with('(')).then_some(rest))?;
    let refusal = |error: &dyn std::error::Error| Error::Invalid(format!("{}: {error}", family.signature()));
    let number = parse_number(parameter).map_err(|error| refusal(&error));
    Some(number.and_then(|number| family.member(&number).map_err(|error| refusal(&error))))
}

fn unknown_name(name: &str) -> Error {
    let stem = name.split(['(', ':']).next().unwrap_or(name);
    let families = catalog::FAMILIES.iter();
    let known = families.clone().map(|family| family.name()).chain(catalog::entries().map(|(name, _)| name));
    let file = format!("{name}.bell");
    let suggestion = Path::new(&file).exists().then_some(file).or_else(|| {
        let close = text::closest(stem, known)?;
        Some(
            families
                .clone()
                .find(|family| family.name() == close)
                .map_or(close.into(), |family| family.signature()),
        )
    });
    let hint = suggestion.map_or(String::new(), |close| format!(" Did you mean `{close}`?"));
    Error::Invalid(format!(
        "`{name}` is neither a file nor a name in the catalogue.{hint} `bellspec list` has the names."
    ))
}

/// The message, and under it the line with carets. Of a very long line only the part near them is shown.
fn in_context(error: &SpecError, source: &str, name: &str) -> String {
    let (Some(span), Some((line, column)), Some(whole)) =
        (error.span(), error.position(source), error.line_span(source))
    else {
        return format!("{name}: {error}");
    };
    let before: Vec<_> = source[whole.start..span.start].chars().rev().take(CONTEXT).collect();
    let mut shown: String = before.into_iter().rev().collect();
    let start = shown.len();
    shown.extend(source[span.start..span.end.min(whole.end)].chars().take(CONTEXT));
    let end = shown.len();
    shown.extend(source[span.start + end - start..whole.end].chars().take(CONTEXT));
    let snippet =
        Snippet::source(shown).line_start(line).annotation(AnnotationKind::Primary.span(start..end));
    let title = Level::ERROR.no_name().primary_title(format!("{name}:{line}:{column}: {error}"));
    let report = [title.element(snippet)];
    Renderer::plain().render(&report)
}
