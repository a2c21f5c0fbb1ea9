//! What a user means by SPEC: a name in the catalogue, a member of a family, or a `.bell` file.

use std::path::Path;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use bellspec_exact::{MAX_SPEC_BYTES, Spec, SpecError, parse_number, text};

use crate::{Error, Place, Progress, Result, Silent, catalog};

/// The most characters that are shown on either side of a mistake, and of the mistake itself.
const CONTEXT: usize = 120;

/// The spec of a catalogue name (`chsh`), a family's member (`mermin(12)`, `tilted-chsh(1/2)`) or a file.
///
/// A file's declared bound is checked, and a mistake is shown on its line. A name comes before a file of
/// the same name, which `./chsh` reaches.
pub fn load_spec(name_or_path: impl AsRef<Path>) -> Result<Spec> {
    load_spec_with(name_or_path, &Silent)
}

/// Like [`load_spec`], and hands each warning about a file to [`Progress::warning`].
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
    let name = path.to_string_lossy();
    if let Some(spec) = catalog::get(&name) {
        return Ok(Unchecked::built(spec.clone()));
    }
    if !path.exists() {
        if let Some(member) = family_member(&name) {
            return member.map(Unchecked::built);
        }
        if !name.contains(['/', '\\', '.']) {
            return Err(unknown_name(&name));
        }
    }
    let source =
        text::read_file(path, MAX_SPEC_BYTES).map_err(|source| Error::File { path: path.into(), source })?;
    Unchecked::parse(source, Some(name.into_owned()), progress)
}

impl Unchecked {
    /// A spec that has no text. Whoever built it answers for its declared bound.
    pub fn built(spec: Spec) -> Self {
        Self { spec, text: None }
    }

    pub fn parse(source: String, file: Option<String>, progress: &dyn Progress) -> Result<Self> {
        let text = Text { source, file };
        let spec = Spec::parse(&text.source).map_err(|mistake| text.refusal(mistake))?;
        spec.warnings().iter().for_each(|warning| progress.warning(&text.shown(warning)));
        Ok(Self { spec, text: Some(text) })
    }

    /// The spec, if its declared bound holds. One that is not attained gives a warning.
    pub fn checked(&self, progress: &dyn Progress) -> Result<Spec> {
        if let (Some(text), Some(_)) = (&self.text, self.spec.declared_bound()) {
            // The result is kept, and the check below reports a refusal at its place.
            let _ = crate::local_bound(&self.spec, progress);
            progress.proceed()?;
            let slack = self.spec.check_declared_bound().map_err(|mistake| text.refusal(mistake))?;
            slack.iter().for_each(|slack| progress.warning(&text.shown(slack)));
        }
        Ok(self.spec.clone())
    }
}

impl Text {
    fn shown(&self, remark: &SpecError) -> String {
        in_context(remark, &self.source, self.file.as_deref().unwrap_or("the spec"))
    }

    fn refusal(&self, mistake: SpecError) -> Error {
        let (line, column) = mistake.position(&self.source).map(|(l, c)| (l as u64, c as u64)).unzip();
        let place = Box::new(Place { file: self.file.clone(), line, column });
        Error::Spec { shown: self.shown(&mistake), mistake: Box::new(mistake), place }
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
    let (Some(span), Some((line, column))) = (error.span(), error.position(source)) else {
        return format!("{name}: {error}");
    };
    let on_line = |character: &char| !matches!(character, '\n' | '\r');
    let before: Vec<_> = source[..span.start].chars().rev().take_while(on_line).take(CONTEXT).collect();
    let mut shown: String = before.into_iter().rev().collect();
    let start = shown.len();
    shown.extend(source[span.clone()].chars().take_while(on_line).take(CONTEXT));
    let end = shown.len();
    shown.extend(source[span.start + end - start..].chars().take_while(on_line).take(CONTEXT));
    let snippet =
        Snippet::source(shown).line_start(line).annotation(AnnotationKind::Primary.span(start..end));
    let title = Level::ERROR.no_name().primary_title(format!("{name}:{line}:{column}: {error}"));
    let report = [title.element(snippet)];
    Renderer::plain().render(&report)
}
