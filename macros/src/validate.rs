//! From a declaration to a spec whose declared bound holds.

use std::path::PathBuf;

use bellspec_exact::{Budget, Spec};
use syn::{Attribute, Expr, ExprLit, Lit};

use crate::declaration::Declaration;
use crate::source::{Remark, Source};

pub struct Validated {
    pub spec: Spec,
    /// The comment at the top of the spec's own text, which its documentation is to repeat.
    pub comment: String,
    pub warnings: Vec<Remark>,
    /// The file, which the compiler must watch.
    pub path: Option<PathBuf>,
}

pub fn validate(declaration: &Declaration) -> Result<Validated, Remark> {
    let source = Source::of(declaration)?;
    let spec =
        Spec::parse_within(&source.text, Budget::CompileTime).map_err(|error| source.locate(&error))?;
    let slack =
        spec.check_declared_bound_within(Budget::CompileTime).map_err(|error| source.locate(&error))?;
    let warnings = spec.warnings().iter().chain(&slack).map(|warning| source.locate(warning)).collect();
    let comment = spec.description().to_owned();
    let spec =
        if comment.is_empty() { spec.with_description(&doc_text(&declaration.attributes)) } else { spec };
    Ok(Validated { spec, comment, warnings, path: source.path })
}

fn doc_text(attributes: &[Attribute]) -> String {
    let docs = attributes.iter().filter_map(|attribute| attribute.meta.require_name_value().ok());
    let lines = docs.filter(|doc| doc.path.is_ident("doc")).filter_map(|doc| match &doc.value {
        Expr::Lit(ExprLit { lit: Lit::Str(line), .. }) => Some(line.value().trim().to_owned()),
        _ => None,
    });
    lines.collect::<Vec<_>>().join("\n")
}
